// An orbit of a one-dimensional map, and what it settles on.

const NEAR = 1e-3, SAME_POINT = 1e-6, ROUNDING = 1e-10; // as shares of the interval
const LONGEST_PERIOD = 64, BLOCK = 50, REPELS = 1.05;

export class Orbit {
  // `period` is null until it has been sought, and 0 if there is none.
  constructor(graph, start) {
    Object.assign(this, { graph, values: [start], ended: "", period: null, unstable: false });
  }

  *extend(steps) {
    for (let n = 0; n < steps && !this.ended; n++) {
      const next = this.graph.map(this.values.at(-1));
      if (Math.abs(next) < 1e100) this.values.push(next);
      else this.ended = Number.isNaN(next) ? "undefined" : "blew up";
      yield;
    }
  }

  *settle(mostSteps) {
    while (!this.ended && !this.repetition() && this.values.length <= mostSteps) {
      yield* this.extend(Math.min(BLOCK, mostSteps + 1 - this.values.length));
    }
    const period = this.ended ? 0 : this.repetition();
    let stretch = 1;
    for (const x of period ? this.values.slice(-period) : []) {
      stretch *= Math.min(...this.graph.slopes(x).map(Math.abs));
      yield;
    }
    Object.assign(this, { period, unstable: stretch > REPELS });
  }

  // The period of the latest steps, or 0. Neither a slow drift nor a dying swing has one.
  repetition() {
    const { values, graph: { span } } = this;
    // The greatest change over n steps, among `count` values that end so many steps ago.
    function change(n, count = n, ago = 0) {
      const places = Array.from({ length: count }, (_, k) => values.length - 1 - k - ago);
      return Math.max(...places.map((k) => Math.abs(values[k] - values[k - n]) / span));
    }
    for (let n = 1; n <= LONGEST_PERIOD; n++) {
      // If the changes go on shrinking in this ratio, their sum must be small too.
      const last = change(n), remaining = SAME_POINT * (1 - last / change(n, n, n));
      // A chaotic orbit may linger by a cycle for a few steps.
      if (!((last < ROUNDING || last < remaining) && change(n, BLOCK) < NEAR)) continue;
      const dying = [...Array(n).keys()].some((m) => n % m === 0 && change(m) < NEAR);
      return dying ? 0 : n;
    }
    return 0;
  }

  // The last value, without the digits that lie below what counts as settled.
  get last() {
    const unit = 10 ** Math.ceil(Math.log10(SAME_POINT * this.graph.span));
    return this.period ? Math.round(this.values.at(-1) / unit) * unit : this.values.at(-1);
  }
}
