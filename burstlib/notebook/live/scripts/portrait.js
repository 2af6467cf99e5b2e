// All that a phase plane holds at one setting of its parameters. Points are in the model's units.

import { Cell } from "./cell.js";
import { Landmarks } from "./landmarks.js";
import { Breakdown } from "./solver.js";
import { written } from "./text.js";

const FEWEST_STEPS = 300, MOST_STEPS = 50_000, STEPS_PER_PIECE = 200;
const FIRST_OFFSET = 1e-6, E_FOLDS_TO_LEAVE = 14; // as in phase_planes.py

export class Portrait {
  constructor(setup, model, params) {
    Object.assign(this, { setup, model, params, separatrices: [] });
    [this.state, this.out] = [new Float64Array(2), new Float64Array(2)];
    this.spans = setup.plane.map(({ limits }) => limits[1] - limits[0]);
    const landmarks = new Landmarks((shares) => this.field(shares));
    this.nullclines = [0, 1].map((axis) =>
      landmarks.nullcline(axis).map((piece) => piece.map((shares) => this.point(shares)))
    );
    const found = landmarks.equilibria();
    this.tooMany = !found;
    this.equilibria = (found ?? []).map((rest) => ({ ...rest, at: this.point(rest.at) }))
      .filter(({ at }) => !this.beyondThreshold(at));
  }

  point(shares) {
    return shares.map((share, i) => this.setup.plane[i].limits[0] + share * this.spans[i]);
  }

  // From the order of the axes to that of the model's variables, or back.
  ordered([a, b]) {
    return this.setup.swapped ? [b, a] : [a, b];
  }

  // The rates at a place in the window, both as shares of it.
  field(shares) {
    const { state, out, spans, setup: { plane, swapped } } = this, first = +swapped;
    for (let i = 0; i < 2; i++) state[i ^ first] = plane[i].limits[0] + shares[i] * spans[i];
    this.model.rates(0, state, this.params, out);
    return [out[first] / spans[0], out[1 - first] / spans[1]];
  }

  beyondThreshold(point) {
    const state = this.ordered(point), level = [0];
    this.model.level(0, state, this.params, level);
    return this.setup.resets && state[this.setup.voltage] >= level[0];
  }

  // An orbit, in pieces between its resets, with the time as a point's third number.
  *follow(start, duration, model = this.model, lost = () => false) {
    const orbit = { pieces: [[[...start, 0]]], trouble: "" };
    if (this.beyondThreshold(start)) return { ...orbit, trouble: "starts beyond the threshold" };
    const setup = { ...this.setup, state: this.ordered(start), params: this.params };
    const cell = new Cell({ ...setup, window: duration }, model);
    cell.longest = duration / FEWEST_STEPS;
    cell.onPoint = (jumped) => {
      if (jumped) orbit.pieces.push([]);
      orbit.pieces.at(-1).push([...this.ordered(cell.y), cell.t]);
    };
    try {
      for (let steps = 1; cell.t < duration && !lost(orbit); steps++) {
        if (steps > MOST_STEPS) throw new Breakdown("needed too many steps, and ends");
        cell.step(duration);
        if (steps % STEPS_PER_PIECE === 0) yield;
      }
    } catch (error) {
      if (!(error instanceof Breakdown)) throw error;
      orbit.trouble = `${error.message} at t = ${written(cell.t, 4)}`;
    }
    return orbit;
  }

  *findSeparatrices() {
    const { model, spans, setup } = this, found = [];
    function backward(t, y, p, out) {
      model.rates(t, y, p, out);
      [out[0], out[1]] = [-out[0], -out[1]];
    }
    // A separatrix may leave the window and come back.
    const lost = ({ pieces }) =>
      pieces.length > 1 ||
      spans.some((span, i) =>
        Math.abs((pieces[0].at(-1)[i] - setup.plane[i].limits[0]) / span - 0.5) > 1.5
      );
    for (const { at, directions = [] } of this.equilibria) {
      for (const { rate, along } of directions) {
        const flow = rate < 0 ? { ...model, rates: backward } : model;
        const duration = setup.window + E_FOLDS_TO_LEAVE / Math.abs(rate);
        for (const side of [1, -1]) {
          const start = at.map((x, i) => x + side * FIRST_OFFSET * along[i] * spans[i]);
          const { pieces: [points] } = yield* this.follow(start, duration, flow, lost);
          found.push({ points, stable: rate < 0 });
        }
      }
    }
    this.separatrices = found;
  }

  // The diagram's cycles at this setting, each interpolated between two neighbours on a branch.
  get cycles() {
    const { diagram } = this.setup, value = this.params[diagram?.parameter];
    if (!this.onDiagram) return [];
    return diagram.cycles.flatMap(({ values, rings, stable }) =>
      stable.flatMap((stable, k) => {
        const share = (value - values[k]) / (values[k + 1] - values[k]);
        if (!(rings[k] && rings[k + 1] && share >= 0 && share < 1)) return [];
        const between = (point, n) => point.map((x, i) => x + share * (rings[k + 1][n][i] - x));
        return [{ points: rings[k].map(between), stable }];
      })
    );
  }

  get onDiagram() {
    const { diagram, params } = this.setup;
    return Boolean(diagram?.held.every((i) => params[i] === this.params[i]));
  }
}
