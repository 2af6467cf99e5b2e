// The one solver of every live figure.

const EXACT = { tolerance: 1e-8, halvings: 30 }, DRAFT = { tolerance: 1e-4, halvings: 10 };

// Dormand and Prince's pair of orders 5 and 4. The last row of WEIGHTS is the step itself.
const NODES = [0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1];
const WEIGHTS = [
  [],
  [1 / 5],
  [3 / 40, 9 / 40],
  [44 / 45, -56 / 15, 32 / 9],
  [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729],
  [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656],
  [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
];
const ERROR = [71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40];

// A run that cannot go on. The message completes "The run ...".
export class Breakdown extends Error {}

export class Solver {
  // `rates` takes t, the state and the parameters, and fills its last argument. `window` is a
  // typical length of a run, and near zero a variable's error is measured against `scales`.
  constructor(rates, { state, params, scales, window, draft }) {
    const vector = () => new Float64Array(state.length);
    Object.assign(this, { rates, scales, window, t: 0, h: window * (draft ? 1e-3 : 1e-6) });
    Object.assign(this, draft ? DRAFT : EXACT);
    [this.y, this.p] = [Float64Array.from(state), Float64Array.from(params)];
    [this.next, this.forcing, this.slopes] = [vector(), vector(), NODES.map(vector)];
  }

  // Put the state after a step of length h in `next`. Returns its error, in tolerances.
  attempt(h) {
    const { t, y, p, next, slopes, forcing } = this;
    for (let stage = 0; stage < NODES.length; stage++) {
      for (let i = 0; i < y.length; i++) {
        let slope = NODES[stage] * forcing[i];
        for (let j = 0; j < stage; j++) slope += WEIGHTS[stage][j] * slopes[j][i];
        next[i] = y[i] + h * slope;
      }
      this.rates(t + NODES[stage] * h, next, p, slopes[stage]);
    }
    let worst = 0;
    for (let i = 0; i < y.length; i++) {
      let error = 0;
      for (let j = 0; j < ERROR.length; j++) error += ERROR[j] * slopes[j][i];
      const size = this.scales[i] + Math.abs(y[i]);
      worst = Math.max(worst, Math.abs(h * error) / (this.tolerance * size));
    }
    return Number.isNaN(worst) ? Infinity : worst;
  }

  // Try a step of at most `longest` that does not pass `stop`. Returns its length, or 0.
  propose(longest, stop) {
    const wish = Math.min(this.h, longest), h = Math.min(wish, stop - this.t);
    const error = this.attempt(h);
    if (h === wish || error > 1) this.h = h * Math.min(5, Math.max(0.2, 0.9 * error ** -0.2));
    if (this.h < 1e-15 * (this.t + this.window) || this.y.some((x) => !(Math.abs(x) < 1e100))) {
      throw new Breakdown("blew up");
    }
    return error > 1 ? 0 : h;
  }

  // Cut a proposed step back to the moment at which `happened` becomes true of `next`.
  shorten(h, happened) {
    for (let short = 0, halvings = 0; halvings < this.halvings; halvings++) {
      const middle = (short + h) / 2;
      this.attempt(middle);
      if (happened()) h = middle;
      else short = middle;
    }
    this.attempt(h);
    return h;
  }

  accept(h, stop) {
    this.t = h === stop - this.t ? stop : this.t + h;
    this.y.set(this.next);
  }
}
