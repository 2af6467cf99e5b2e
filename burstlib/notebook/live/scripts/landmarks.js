// The nullclines and equilibria of a field on the unit square, found as in zero_curves.py.

const CELLS = 120, HALVINGS = 12, NEWTON_STEPS = 60, NUDGE = 1e-6, SAME_POINT = 1e-5;
const SIDE = CELLS + 3; // one cell beyond the square, so that a curve along its edge is found
const NEIGHBOURS = [-SIDE, -1, 1, SIDE];
const MOST_STARTS = 2000;
export const MOST_EQUILIBRIA = 100;

const pointOf = (node) => [((node % SIDE) - 1) / CELLS, (Math.floor(node / SIDE) - 1) / CELLS];

export class Landmarks {
  // `field` gives the two rates at a point.
  constructor(field) {
    this.field = field;
    this.heights = [new Float64Array(SIDE * SIDE), new Float64Array(SIDE * SIDE)];
    for (let node = 0; node < SIDE * SIDE; node++) {
      [this.heights[0][node], this.heights[1][node]] = field(pointOf(node));
    }
  }

  // Where one rate vanishes between two nodes. A change of sign at a pole or a jump is no zero.
  zeroBetween(axis, a, b) {
    let [near, far] = [a, b].map((node) => [pointOf(node), this.heights[axis][node]]);
    const size = Math.max(Math.abs(near[1]), Math.abs(far[1]));
    for (let n = 0; n < HALVINGS; n++) {
      const point = near[0].map((x, i) => (x + far[0][i]) / 2), height = this.field(point)[axis];
      if (height > 0 === near[1] > 0) near = [point, height];
      else far = [point, height];
    }
    return Math.max(Math.abs(near[1]), Math.abs(far[1])) <= 0.05 * size ? near[0] : null;
  }

  // Lists of points, by marching squares.
  nullcline(axis) {
    const heights = this.heights[axis], crossings = new Map();
    const crossing = (a, b) => {
      const edge = Math.min(a, b) * 2 + (Math.abs(a - b) > 1 ? 1 : 0);
      if (!crossings.has(edge)) {
        crossings.set(edge, { at: this.zeroBetween(axis, a, b), links: [] });
      }
      return crossings.get(edge);
    };
    for (let node = 0; node < SIDE * (SIDE - 1); node++) {
      const ring = [node, node + 1, node + SIDE + 1, node + SIDE, node], found = [];
      if (node % SIDE === SIDE - 1) continue;
      for (let k = 0; k < 4; k++) {
        if (heights[ring[k]] > 0 !== heights[ring[k + 1]] > 0) {
          found.push(crossing(ring[k], ring[k + 1]));
        }
      }
      for (let k = 0; k < found.length; k += 2) {
        if (!(found[k].at && found[k + 1].at)) continue;
        found[k].links.push(found[k + 1]);
        found[k + 1].links.push(found[k]);
      }
    }
    const all = [...crossings.values()], pieces = [];
    for (let here of [...all.filter(({ links }) => links.length === 1), ...all]) {
      const piece = [here.at];
      for (let next; (next = here.links.pop()); here = next) {
        next.links.splice(next.links.indexOf(here), 1);
        piece.push(next.at);
      }
      if (piece.length > 1) pieces.push(piece);
    }
    return pieces;
  }

  // Whether a rate is no larger than its variation around a node.
  mayVanish(heights, node) {
    let variation = 0;
    for (const step of NEIGHBOURS) variation += Math.abs(heights[node + step] - heights[node]) || 0;
    return Math.abs(heights[node]) <= variation;
  }

  // The rows belong to the rates. At the edge of a function's domain a slope is one-sided.
  jacobian(point, spread = NUDGE) {
    const here = this.field(point);
    const columns = [0, 1].map((j) =>
      [1, -1].map((way) => this.field(point.with(j, point[j] + way * spread)))
    );
    return [0, 1].map((i) =>
      columns.map(([ahead, behind]) => {
        const slopes = [ahead[i] - here[i], here[i] - behind[i]].filter(Number.isFinite);
        return (slopes[0] + slopes.at(-1)) / (2 * spread);
      })
    );
  }

  newton(point) {
    for (let n = 0; n < NEWTON_STEPS && point.every((x) => Math.abs(x - 0.5) < 1); n++) {
      const [f, g] = this.field(point), [[a, b], [c, d]] = this.jacobian(point);
      if (f === 0 && g === 0) return point;
      const step = [d * f - b * g, a * g - c * f].map((x) => x / (a * d - b * c));
      point = point.map((x, i) => x - step[i]);
      if (Math.hypot(...step) < 1e-11) {
        // Across a jump the slope is huge, and the step tiny, though nothing vanishes.
        const sizes = this.jacobian(point, 1 / CELLS).map((row) => Math.hypot(...row));
        return this.field(point).every((rate, i) => Math.abs(rate) <= 1e-8 * sizes[i])
          ? point
          : null;
      }
    }
    return null;
  }

  // In order of the first coordinate. Null if they are too many to tell apart.
  equilibria() {
    const found = [], [first, second] = this.heights;
    for (let node = SIDE, starts = 0; node < SIDE * (SIDE - 1); node++) {
      if (!(this.mayVanish(first, node) && this.mayVanish(second, node))) continue;
      if (++starts > MOST_STARTS || found.length > MOST_EQUILIBRIA) return null;
      const point = this.newton(pointOf(node));
      if (!point?.every((x) => Math.abs(x - 0.5) <= 0.5 + 1e-9)) continue;
      const same = ([x, y]) => Math.hypot(x - point[0], y - point[1]) < SAME_POINT;
      if (!found.some(same)) found.push(point);
    }
    return found.sort((a, b) => a[0] - b[0]).map((at) => ({ at, ...this.linearised(at) }));
  }

  // The kind of an equilibrium, and for a saddle its two eigenvalues with their directions.
  linearised(point) {
    const [[a, b], [c, d]] = this.jacobian(point), trace = a + d, determinant = a * d - b * c;
    // What a small shift or a longer difference changes by its own size is not known.
    const doubts = [
      this.jacobian(point, 4 * NUDGE),
      this.jacobian(point.map((x) => x + NUDGE / 10)),
    ]
      .map(([[a, b], [c, d]]) => [a + d - trace, a * d - b * c - determinant].map(Math.abs));
    const known = (x, i, size) => Math.abs(x) > doubts[0][i] + doubts[1][i] + 1e-9 * size;
    const discriminant = trace * trace - 4 * determinant;
    if (!known(determinant, 1, Math.abs(a * d))) return { kind: "not hyperbolic" };
    if (determinant > 0) {
      if (!known(trace, 0, Math.sqrt(determinant))) return { kind: "not hyperbolic" };
      const turns = discriminant < -1e-7 * determinant;
      return { kind: `${trace < 0 ? "stable" : "unstable"} ${turns ? "focus" : "node"}` };
    }
    const directions = [-1, 1].map((sign) => {
      const rate = (trace + sign * Math.sqrt(discriminant)) / 2;
      const both = [[b, rate - a], [rate - d, c]].sort((u, v) =>
        Math.hypot(...v) - Math.hypot(...u)
      );
      return { rate, along: both[0].map((x) => x / Math.hypot(...both[0])) };
    });
    return { kind: "saddle", directions };
  }
}
