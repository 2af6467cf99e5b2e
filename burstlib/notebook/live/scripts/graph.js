// The graph of a one-dimensional map, ever finer where it is steep.

// These four are shares of the interval.
const STEEP = 1 / 40, BENT = 1 / 1500, NARROWEST = 1e-8, NUDGE = 1e-5;
const MOST_POINTS = 6000;

export class Graph {
  constructor(map, [low, high]) {
    Object.assign(this, { map, low, high, span: high - low, points: [], fixedPoints: null });
  }

  *sample(intervals) {
    for (let k = 0; k <= intervals; k++) {
      const x = Math.min(this.high, this.low + (this.span * k) / intervals);
      this.points.push([x, this.map(x)]);
      yield;
    }
  }

  // Whether the graph changes too much, within sight, from point k to the next for a straight line.
  steep(k) {
    const { low, high, span } = this, [[, a], [, b]] = this.points.slice(k, k + 2);
    if (Number.isFinite(a) !== Number.isFinite(b)) return true;
    const [first, second] = [a, b].map((y) =>
      Math.max(low - span / 10, Math.min(high + span / 10, y))
    );
    return Math.abs(second - first) > STEEP * span;
  }

  bent(k) {
    if (k < 1 || k > this.points.length - 2) return false;
    const [[x0, y0], [x1, y1], [x2, y2]] = this.points.slice(k - 1, k + 2);
    const aside = Math.abs((x1 - x0) * (y2 - y0) - (y1 - y0) * (x2 - x0)) /
      Math.hypot(x2 - x0, y2 - y0);
    // Beside a point that comes nearest to the diagonal, the graph may cross it and come back.
    const [before, here, after] = [y0 - x0, y1 - x1, y2 - x2].map((gap) => gap / (y1 - x1));
    if (Math.min(before, after) >= here && Math.max(before, after) > 2 * here) return true;
    return aside > BENT * this.span && Math.abs(y1 - this.low) < 2 * this.span;
  }

  // It may be dropped at any yield, and started again.
  *refine() {
    for (let more = !this.fixedPoints; more;) {
      more = false;
      for (let k = 0; k < this.points.length - 1 && this.points.length < MOST_POINTS; k++) {
        const [[a], [b]] = this.points.slice(k, k + 2), middle = (a + b) / 2;
        if (b - a < NARROWEST * this.span || !(this.steep(k) || this.bent(k) || this.bent(k + 1))) {
          continue;
        }
        this.points.splice(++k, 0, [middle, this.map(middle)]);
        more = true;
        yield;
      }
    }
    this.fixedPoints ??= yield* this.crossings();
  }

  get unresolved() {
    return this.points.length >= MOST_POINTS;
  }

  // On the left and on the right. Where one side is missing, the other stands for it.
  slopes(x) {
    const { map, low, high } = this, y = map(x), nudge = NUDGE * this.span;
    const sides = [x - nudge, x + nudge].filter((u) =>
      (u < low || u > high) === (x < low || x > high)
    );
    const found = sides.map((u) => (map(u) - y) / (u - x)).filter(Number.isFinite);
    return [found[0], found.at(-1)];
  }

  // Whether a whole stretch of the graph lies on the diagonal.
  get onDiagonal() {
    return this.points.some(([x, y], k) => {
      const [u, v] = this.points[k + 1] ?? [];
      return x === y && u === v && u - x > NUDGE * this.span;
    });
  }

  *crossings() {
    if (this.onDiagonal) return [];
    const { points, map, span } = this, found = [], side = ([x, y]) => Math.sign(y - x);
    for (let k = 0; k < points.length; k++) {
      let [a, b = a] = points.slice(k, k + 2);
      if (side(a) === 0) b = a;
      else if (side(a) * side(b) !== -1 || this.steep(k)) continue;
      while (b[0] - a[0] > NARROWEST * span / 100) {
        const x = (a[0] + b[0]) / 2, middle = [x, map(x)];
        if (x === a[0] || x === b[0]) break;
        if (side(middle) === side(a)) a = middle;
        else b = middle;
        yield;
      }
      if (!(Math.abs(b[1] - a[1]) < BENT * span)) continue; // a small jump over the diagonal
      const [x] = a, [left, right] = this.slopes(x), slope = (left + right) / 2;
      const corner = Math.abs(right - left) > 0.05 * (1 + Math.abs(slope));
      // An orbit near a corner stays on a side with a positive slope, and else changes sides.
      const stable = Math.max(left, right) < 1 && left * right < 1;
      found.push({ x, slope, corner, stable });
    }
    return found;
  }

  // Stretches to draw solid, and the jumps between them, or whatever is too narrow to tell from one.
  get pieces() {
    const solid = [[]], jumps = [];
    this.points.forEach((point, k) => {
      const next = this.points[k + 1];
      if (Number.isFinite(point[1])) solid.at(-1).push(point);
      if (!(next && this.steep(k))) return;
      solid.push([]);
      jumps.push([point, next]);
    });
    return { solid, jumps };
  }
}
