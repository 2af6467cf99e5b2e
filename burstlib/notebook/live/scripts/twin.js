// A second trial of a running cell, with the same noise and a slightly different start.

import { Cell } from "./cell.js";
import { Recording } from "./recording.js";
import { plain } from "./text.js";

const BLOCKS_PER_WINDOW = 4, WINDOWS = 20; // for which the distance is shown
const FLOOR = 1e-3; // of the first displacement; below it lies the solver's own error

export class Twin {
  static axes({ trace: [time], twin, window }) {
    const first = Math.round(Math.log10(Math.abs(twin)));
    const pieces = [...plain("log"), ["10", false, "_"], ...plain(" distance")];
    const limits = [first - 1, first + 4];
    return [{ ...time, limits: [0, WINDOWS * window] }, { pieces, limits }];
  }

  // The first trial is wide, so that it shows on both sides of a second that keeps with it.
  static styles({ colors, noise }) {
    return [
      { kind: "line", color: colors.cycle, width: 3, name: plain("one trial") },
      {
        kind: "line",
        color: colors.pulse,
        name: plain(noise ? "another, with the same noise" : "another"),
      },
    ];
  }

  constructor(leader) {
    const { setup, model } = leader, { state, voltage, twin } = setup;
    this.cell = new Cell({ ...setup, state: state.with(voltage, state[voltage] + twin) }, model);
    Object.assign(this, { leader, setup, recording: new Recording(this.cell), distances: [] });
    this.block = { start: 0, sum: 0 };
  }

  // The distance is the root mean square difference of the two voltages, over a block of time.
  follow() {
    const { cell, leader, block, distances, setup: { voltage, window, twin } } = this;
    const elapsed = leader.t - cell.t;
    while (cell.t < leader.t) cell.step(leader.t);
    // Just at a reset, the two differ by the whole jump, however small their lag.
    const jumping = this.setup.resets && leader.train.latest === leader.t;
    if (!jumping) block.sum += elapsed * (cell.y[voltage] - leader.y[voltage]) ** 2;
    if (cell.t - block.start < window / BLOCKS_PER_WINDOW) return;
    const distance = Math.sqrt(block.sum / (cell.t - block.start));
    distances.push([cell.t, Math.log10(Math.max(distance, Math.abs(twin) * FLOOR))]);
    if (distances.length > BLOCKS_PER_WINDOW * WINDOWS) distances.shift();
    this.block = { start: cell.t, sum: 0 };
  }

  draw({ trace, recording }, side) {
    const { cell: { t }, distances, setup: { window, colors } } = this;
    Twin.styles(this.setup).forEach((style, k) => {
      trace.line({ ...style, points: [recording, this.recording][k].trace.map(({ at }) => at) });
    });
    side.shown[0] = [Math.max(0, t - WINDOWS * window), Math.max(t, WINDOWS * window)];
    side.fit(1, distances.map(([, size]) => size));
    side.clear();
    side.line({ points: distances, color: colors.equilibrium, width: 1.3 });
  }
}
