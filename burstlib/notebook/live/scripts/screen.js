// A sheet with two axes.

import { FRAME, GRID, Sheet } from "./sheet.js";
import { numbered } from "./text.js";

const DIGIT = 6.3; // pixels across

const longest = (marks) => Math.max(0, ...marks.map(([, [[text]]]) => text.length));
const along = ([low, high], from, to) => (x) => from + ((x - low) / (high - low)) * (to - from);
export const clamp = (x, [low, high]) => Math.max(low, Math.min(high, x));

export class Screen extends Sheet {
  constructor(canvas, axes) {
    super(canvas);
    this.axes = axes;
    this.shown = axes.map(({ limits }) => [...limits]);
  }

  place([x, y]) {
    return [this.x(x), this.y(y)];
  }

  // The point under a pixel, or else the nearest one within the axes.
  pointAt([x, y]) {
    const { left, right, top, bottom, shown } = this;
    const point = [along([left, right], ...shown[0])(x), along([bottom, top], ...shown[1])(y)];
    return point.map((value, axis) => clamp(value, shown[axis]));
  }

  // An axis widens to hold the values, and creeps back to its own limits.
  fit(axis, values) {
    let [low, high] = this.axes[axis].limits;
    for (const value of values.filter(Number.isFinite)) {
      [low, high] = [Math.min(low, value), Math.max(high, value)];
    }
    const eased = this.shown[axis].map((end, i) => end + 0.1 * ([low, high][i] - end));
    this.shown[axis] = [Math.min(low, eased[0]), Math.max(high, eased[1])];
  }

  clear() {
    this.wipe();
    const { pen, shown, width, height } = this;
    const [right, top, bottom] = [width - 16, 14, height - 46];
    const upright = numbered(this.axes[1].pieces, shown[1], (bottom - top) / 28);
    const left = Math.max(56, 24 + DIGIT * longest(upright.marks));
    let level = numbered(this.axes[0].pieces, shown[0], (right - left) / 55);
    const room = Math.max(55, 12 + DIGIT * longest(level.marks));
    level = numbered(this.axes[0].pieces, shown[0], (right - left) / room);
    Object.assign(this, { left, right, top, bottom });
    [this.x, this.y] = [along(shown[0], left, right), along(shown[1], bottom, top)];
    const frame = [[left, top - 6], [left, bottom + 6], [right, bottom + 6], [right, top - 6]];
    const rule = (...box) => Object.assign(pen, { fillStyle: GRID }).fillRect(...box);
    for (const [value, text] of level.marks) {
      this.write(text, [this.x(value), bottom + 17], { size: 12, halo: true });
      rule(this.x(value), top - 6, 1, bottom - top + 12);
    }
    for (const [value, text] of upright.marks) {
      this.write(text, [left - 5, this.y(value)], { size: 12, hold: [1, 0.5] });
      rule(left, this.y(value), right - left, 1);
    }
    this.write(level.label, [(left + right) / 2, height - 12]);
    pen.rotate(-Math.PI / 2);
    this.write(upright.label, [-(top + bottom) / 2, 9]);
    pen.rotate(Math.PI / 2);
    this.stroke(frame.slice(0, 3), { color: FRAME });
    this.confine(frame.map(([x, y]) => [x === right ? x + 6 : x, y]));
  }

  // A run, from the time `tonicFrom` on in the tonic colour. A dot marks the present.
  run(points, tonicFrom, colors) {
    const pixels = points.map(({ at }) => this.place(at));
    const split = points.findLastIndex(({ t }) => t < tonicFrom);
    this.stroke(pixels.slice(0, split + 1), { color: colors.bursting });
    this.stroke(pixels.slice(Math.max(0, split)), { color: colors.tonic });
    this.dot(pixels.at(-1), 3.5, colors.equilibrium);
  }

  upright(x, color) {
    this.stroke([[this.x(x), 0], [this.x(x), this.height]], { color, width: 1.5 });
  }
}
