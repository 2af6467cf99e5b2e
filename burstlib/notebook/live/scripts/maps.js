// A one-dimensional map as a function: a formula, or the return of a flow to a section.

import { Cell } from "./cell.js";
import { Breakdown } from "./solver.js";

const STEPS_PER_RETURN = 20; // at least, at the usual time of a return
const NEAR_THRESHOLD = 1e-9;

// The function gives NaN where the map is not defined.
export function mapAt(setup, model, params) {
  const out = [0], value = (formula, state) => (formula(0, state, params, out), out[0]);
  if (!setup.section) return (x) => value(model.rates, [x]);
  const { starts, range: [low, high], weights, mostSteps, longestTime } = setup.section;
  const height = (state) => value(model.height, state);

  // A slider may have moved the section. The least change of the other variables gets back to it.
  function onSection(state) {
    for (let n = 0; n < 4; n++) {
      const here = height(state);
      const slopes = weights.map((w, i) =>
        w && (height(state.with(i, state[i] + 1e-7 * w)) - here) / 1e-7
      );
      const steepness = slopes.reduce((sum, slope) => sum + slope * slope, 0);
      if (steepness) state = state.map((x, i) => x - (here * slopes[i] * weights[i]) / steepness);
    }
    return state;
  }

  function start(x) {
    const place = ((x - low) / (high - low)) * (starts.length - 1);
    const k = Math.min(Math.floor(place), starts.length - 2);
    const state = onSection(starts[k].map((a, i) => a + (place - k) * (starts[k + 1][i] - a)));
    const level = value(model.level, state), reset = [];
    if (
      !setup.resets ||
      Math.abs(state[setup.voltage] - level) > NEAR_THRESHOLD * (1 + Math.abs(level))
    ) {
      return state;
    }
    model.reset(0, state, params, reset);
    return reset;
  }

  return (x) => {
    if (!(x >= low && x <= high)) return NaN;
    const cell = new Cell({ ...setup, params, state: start(x) }, model);
    cell.longest = setup.window / STEPS_PER_RETURN;
    const arrived = (state) => height(state) >= 0;
    try {
      for (let steps = 0; steps < mostSteps && cell.t < longestTime; steps++) {
        const below = cell.t > 0 && !arrived(cell.y); // the start is not its own next crossing
        if (cell.step(Infinity, below ? arrived : null)) return value(model.view, cell.y);
      }
    } catch (error) {
      if (!(error instanceof Breakdown)) throw error;
    }
    return NaN;
  };
}
