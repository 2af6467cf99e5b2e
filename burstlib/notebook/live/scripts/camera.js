// A sheet with three axes, seen from a direction as in Matplotlib, but without perspective.
// Zooming narrows the axes and leaves the box as it is, so that its numbers stay in sight.

import { clamp } from "./screen.js";
import { FRAME, Sheet } from "./sheet.js";
import { numbered } from "./text.js";

const MOST_ZOOM = 64, MARGIN = [46, 42], BACK_EDGE = "#dddddd";
const SIDES = [[-0.5, -0.5], [-0.5, 0.5], [0.5, 0.5], [0.5, -0.5]];
const dot = (a, b) => a.reduce((sum, x, i) => sum + x * b[i], 0);

// A point of the box, from its place along one axis and along the other two.
function inBox(axis, own, [second, third]) {
  const point = [];
  [point[axis], point[(axis + 1) % 3], point[(axis + 2) % 3]] = [own, second, third];
  return point;
}

export class Camera extends Sheet {
  constructor(canvas, axes, home) {
    super(canvas);
    Object.assign(this, { axes, home });
    this.goHome();
  }

  goHome() {
    const { azimuth, elevation } = this.home;
    this.view = { azimuth, elevation, zoom: 1, centre: [0, 0, 0] };
  }

  // Each coordinate from -1/2 to 1/2 between its limits.
  shares(point) {
    return this.axes.map(({ limits: [a, b] }, i) => (point[i] - a) / (b - a) - 0.5);
  }

  turn(right, down) {
    this.view.azimuth -= right;
    this.view.elevation = clamp(this.view.elevation + down, [-90, 90]);
  }

  moveTo(centre) {
    const room = 0.5 - 0.5 / this.view.zoom ** 2;
    this.view.centre = centre.map((x) => clamp(x, [-room, room]));
  }

  shift(right, down) {
    const { directions: [across, up], scale, view, home: { aspect } } = this;
    const move = (i) => (right * across[i] - down * up[i]) / (scale * view.zoom * aspect[i] ** 2);
    this.moveTo(view.centre.map((x, i) => x - move(i)));
  }

  // The point stays where it is on the screen, unless it is to come to the `middle`.
  magnify(factor, point, middle) {
    const { view } = this, before = view.zoom;
    view.zoom = clamp(before * factor, [1, MOST_ZOOM]);
    const kept = middle ? 0 : before / view.zoom;
    this.moveTo(this.shares(point).map((x, i) => x + kept * (view.centre[i] - x)));
  }

  // Right, up and toward the eye, for a step across the box along each axis.
  directionsOf({ azimuth, elevation }) {
    const [a, e] = [azimuth, elevation].map((degrees) => (degrees * Math.PI) / 180);
    const [sinA, cosA, sinE, cosE] = [Math.sin(a), Math.cos(a), Math.sin(e), Math.cos(e)];
    return [[-sinA, cosA, 0], [-sinE * cosA, -sinE * sinA, cosE], [cosE * cosA, cosE * sinA, sinE]]
      .map((row) => row.map((x, i) => x * this.home.aspect[i]));
  }

  // The box fills the canvas, unless `home` gives it a place. It shrinks where a turn needs room.
  wipe(like) {
    super.wipe(like);
    const { home, width, height } = this;
    const extents = (view) =>
      this.directionsOf(view).slice(0, 2).map((row) => dot(row, row.map(Math.sign)));
    const room = home.size
      ? extents(home).map((extent) => extent * home.size * width)
      : [width - 1.7 * MARGIN[0], height - 1.7 * MARGIN[1]];
    const fitting = (view) => extents(view).map((extent, i) => room[i] / extent);
    this.scale = Math.min(...fitting(home), ...fitting(this.view));
    this.origin = home.middle?.map((share) => share * width) ??
      [width / 2 + MARGIN[0] / 4, height / 2 - MARGIN[1] / 4];
    this.directions = this.directionsOf(this.view);
  }

  project(inside) {
    const [right, up, near] = this.directions.map((row) => this.scale * dot(row, inside));
    return [this.origin[0] + right, this.origin[1] - up, near];
  }

  // The point in the middle of the box.
  get middle() {
    return this.axes.map(({ limits: [a, b] }, i) => a + (b - a) * (0.5 + this.view.centre[i]));
  }

  place(point) {
    const { zoom, centre } = this.view;
    return this.project(this.shares(point).map((x, i) => zoom * (x - centre[i])));
  }

  // The three far walls, which together cover the outline of the box.
  get walls() {
    return [0, 1, 2].map((axis) => {
      const far = this.directions[2][axis] > 0 ? -0.5 : 0.5;
      return SIDES.map((side) => this.project(inBox(axis, far, side)));
    });
  }

  confineIfZoomed() {
    if (this.view.zoom > 1) this.confine(...this.walls);
  }

  frame() {
    for (const wall of this.walls) this.stroke([...wall, wall[0]], { color: BACK_EDGE });
    [0, 1, 2].forEach((axis) => this.rule(axis));
  }

  // An axis is numbered along an edge of the outline: the third at the left, the others below.
  rule(axis) {
    const [dx, dy] = [this.directions[0][axis], -this.directions[1][axis]];
    const length = Math.hypot(dx, dy);
    if (length * this.scale < 24) return; // it is seen from its end
    const turn = (axis === 2 ? dy : dx) > 0 ? 1 : -1,
      out = [-turn * dy / length, turn * dx / length];
    const reach = (side) => dot(out, this.project(inBox(axis, 0, side)));
    const edge = SIDES.reduce((best, side) => (reach(side) > reach(best) + 1e-6 ? side : best));
    const beside = (own, gap) =>
      out.map((x, i) => this.project(inBox(axis, own, edge))[i] + gap * x);
    const hold = out.map((x) => 0.5 - 0.5 * clamp(1.5 * x, [-1, 1]));
    this.stroke([beside(-0.5, 0), beside(0.5, 0)], { color: FRAME });

    const { limits: [a, b], pieces } = this.axes[axis], { zoom, centre } = this.view;
    const ends = [-0.5, 0.5].map((own) => a + (b - a) * (0.5 + centre[axis] + own / zoom));
    let widest = 0;
    const most = (length * this.scale) / (28 + 30 * Math.abs(out[1]));
    const { marks, label } = numbered(pieces, ends, most);
    for (const [value, text] of marks) {
      const own = (value - ends[0]) / (ends[1] - ends[0]) - 0.5;
      this.stroke([beside(own, 0), beside(own, 4)], { color: FRAME });
      if (axis < 2 && Math.abs(own) > 0.47) continue; // its neighbour's number may be there
      widest = Math.max(widest, this.write(text, beside(own, 6), { size: 12, hold }));
    }
    const gap = 11 + widest * Math.abs(out[0]) + 12 * Math.abs(out[1]);
    if (axis < 2) return void this.write(label, beside(0, gap), { hold, halo: true });
    const [x, y] = beside(0, gap + 6);
    this.pen.rotate(-Math.PI / 2);
    this.write(label, [-y, Math.max(x, 8)]);
    this.pen.rotate(Math.PI / 2);
  }
}
