// The one drawing layer: lines, marks, surfaces and text on a canvas. A subclass says by `place`
// where a point of its space lies, in pixels. Shapes are those of scene.py.

import { getComputedStyle, Path2D } from "./browser.js";

const ARROWHEAD = [[0.55, 0], [-0.45, 0.33], [-0.25, 0], [-0.45, -0.33]];
const MOST_OPAQUE = 0.5; // surfaces hide nothing, so they need no sorting by depth
export const INK = "#222222";
export const FRAME = "#666666";
export const GRID = "#e8e8e8";

export class Sheet {
  constructor(canvas) {
    Object.assign(this, { canvas, pen: canvas.getContext("2d") });
  }

  place(point) {
    return point;
  }

  // `like` is the canvas whose size and type a hidden one takes.
  wipe(like = this.canvas) {
    const { canvas, pen } = this, { clientWidth: width, clientHeight: height } = like;
    // A picture that is shrunk to one pixel for each of the page's would lose its hairlines.
    const sharpness = this.holdsPicture ? 2 : Math.min(globalThis.devicePixelRatio, 2),
      face = getComputedStyle(like).fontFamily;
    Object.assign(this, { width, height, sharpness, face });
    [canvas.width, canvas.height] = [width * sharpness, height * sharpness];
    pen.scale(sharpness, sharpness);
    Object.assign(pen, { lineJoin: "bevel", imageSmoothingQuality: "high" });
  }

  outline(pixels) {
    this.pen.beginPath();
    for (const [x, y] of pixels) this.pen.lineTo(x, y);
  }

  // Whatever is drawn until the next `wipe` stays within these polygons.
  confine(...polygons) {
    const region = new Path2D();
    for (const pixels of polygons) {
      region.moveTo(...pixels[0]);
      for (const pixel of pixels) region.lineTo(...pixel);
    }
    this.pen.clip(region);
  }

  stroke(pixels, { color, width = 1, dashes = [] }) {
    const pen = Object.assign(this.pen, { strokeStyle: color, lineWidth: width });
    // Three lines of one device pixel are drawn far faster than a single wider one.
    const thin = width <= 1 && !dashes.length;
    if (thin) pen.lineWidth = 1 / this.sharpness;
    pen.setLineDash(dashes);
    for (const [right, down] of thin ? [[-0.3, -0.3], [0.3, 0], [0, 0.3]] : [[0, 0]]) {
      pen.beginPath();
      for (const [x, y] of pixels) pen.lineTo(x + right, y + down);
      pen.stroke();
    }
    pen.setLineDash([]);
  }

  fill(pixels, fillStyle) {
    this.outline(pixels);
    Object.assign(this.pen, { fillStyle }).fill();
  }

  dot([x, y], radius, fillStyle, edge = null) {
    const pen = Object.assign(this.pen, { fillStyle, strokeStyle: edge, lineWidth: 1.3 });
    pen.beginPath();
    pen.arc(x, y, radius, 0, 2 * Math.PI);
    pen.fill();
    if (edge) pen.stroke();
  }

  arrowhead([x, y], [dx, dy], color, size) {
    const [c, s] = [dx, dy].map((part) => (size * part) / Math.hypot(dx, dy));
    this.fill(ARROWHEAD.map(([u, v]) => [x + c * u - s * v, y + s * u + c * v]), color);
  }

  // `hold` is the share of the text's width, and of its height, that lies before the point.
  write(pieces, [x, y], { color = INK, size = 14, hold = [0.5, 0.5], halo = false } = {}) {
    const pen = Object.assign(this.pen, { fillStyle: color, strokeStyle: "white", lineWidth: 3 });
    const placed = pieces.map(([text, italic, script]) => {
      let small = size, baseline = y + size * (0.85 - hold[1]);
      for (const mark of script) {
        baseline += small * (mark === "_" ? 0.22 : -0.38);
        small *= 0.75;
      }
      const font = (pen.font = `${italic ? "italic " : ""}${small}px ${this.face}`);
      return { text, font, baseline, width: pen.measureText(text).width };
    });
    const whole = placed.reduce((sum, { width }) => sum + width, 0);
    x -= hold[0] * whole;
    if (halo && x + whole > 0 && x < this.width) {
      x = Math.max(2, Math.min(x, this.width - whole - 2));
    }
    for (const { text, font, baseline, width } of placed) {
      pen.font = font;
      if (halo) pen.strokeText(text, x, baseline);
      pen.fillText(text, x, baseline);
      x += width;
    }
    return whole;
  }

  draw(shapes) {
    for (const shape of shapes) this[shape.kind](shape);
  }

  // `arrows` are the numbers of the segments that carry a head, negative if it points back.
  line({ points, arrows = [], ...style }) {
    const pixels = points.map((point) => this.place(point));
    const size = 8.5 + 1.7 * (style.width ?? 1);
    this.stroke(pixels, style);
    for (const k of arrows) {
      const [a, b] = [pixels[Math.abs(k) - 1], pixels[Math.abs(k)]];
      const heading = [0, 1].map((i) => Math.sign(k) * (b[i] - a[i]));
      this.arrowhead([(a[0] + b[0]) / 2, (a[1] + b[1]) / 2], heading, style.color, size);
    }
  }

  marks({ points, outlines, fill, edge, half }) {
    for (const [x, y] of points.map((point) => this.place(point))) {
      for (const outline of outlines) {
        const pixels = outline.map(([right, up]) => [x + right, y - up]);
        this.fill(pixels, fill);
        if (half) this.fill(pixels.filter(([across]) => across <= x), edge);
        this.stroke(pixels, { color: edge, width: 1.2 });
      }
    }
  }

  // A face is a list of numbers of points. One seen from its edge is darker, as glass is.
  surface({ points, faces, color, opacity }) {
    const pixels = points.map((point) => this.place(point));
    for (const face of faces) {
      const corners = face.map((k) => pixels[k]);
      this.pen.globalAlpha = Math.min(opacity, MOST_OPAQUE) * (1.3 - 0.6 * facing(corners));
      this.fill(corners, color);
    }
    this.pen.globalAlpha = 1;
  }

  text({ point, lines, hold, shift = [0, 0], ...style }) {
    const [x, y] = this.place(point),
      size = style.size * (this.typeScale ?? (this.width < 480 ? 0.75 : 0.9));
    lines.forEach((pieces, k) => {
      const down = 1.15 * size * (k + 0.5 - hold[1] * lines.length);
      const at = [x + shift[0], y + shift[1] + down];
      this.write(pieces, at, { ...style, size, hold: [hold[0], 0.5], halo: true });
    });
  }
}

// The cosine of the angle between a face's normal and the line of sight, from pixels with depth.
function facing(corners) {
  const across = (from, to) => {
    const [a, b] = [from, to].map((share) => corners[Math.floor(share * corners.length)]);
    return [b[0] - a[0], b[1] - a[1], (b[2] ?? 0) - (a[2] ?? 0)];
  };
  const [[a, b, c], [d, e, f]] = [across(0, 0.5), across(0.25, 0.75)];
  return Math.abs(a * e - b * d) / Math.hypot(b * f - c * e, c * d - a * f, a * e - b * d) || 0;
}
