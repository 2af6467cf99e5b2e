// The last window of a run, thinned to what a screen can show.

import { COLUMNS } from "./cell.js";

const MOST_POINTS = 6000, ASIDE = 0.003, APART = 0.01; // the last two as shares of the axes

export class Recording {
  // A `detail` above 1 keeps more of the path, for a picture that can be magnified.
  constructor(cell, detail = 1) {
    Object.assign(this, { cell, detail, columns: [], path: [] });
    this.spans = cell.setup.plane.map(({ limits }) => Math.abs(limits[1] - limits[0]));
    cell.onPoint = () => this.add();
    this.add();
  }

  add() {
    const { cell: { t, y, p, pulsed, setup, model }, columns, path } = this;
    const v = y[setup.voltage], index = Math.floor((t * COLUMNS) / setup.window);
    if (columns.at(-1)?.index !== index) columns.push({ index, t, low: v, high: v });
    const column = columns.at(-1);
    if (v < column.low) Object.assign(column, { low: v, rising: false });
    if (v > column.high) Object.assign(column, { high: v, rising: true });
    column.pulsed ||= pulsed;
    while (columns[0].t < t - setup.window) columns.shift();

    const point = { t, v, at: [] };
    model.view(t, y, p, point.at);
    if (this.needless(path.at(-2), path.at(-1), point)) path.pop();
    path.push(point);
    while (path.length > MOST_POINTS * this.detail || path[0].t < t - setup.window) path.shift();
  }

  // The middle of three points is not needed unless the path bends there.
  needless(a, b, c) {
    if (!a || c.t - a.t >= this.cell.setup.window / (100 * this.detail)) return false;
    let before = 0, after = 0, ahead = 0;
    this.spans.forEach((span, i) => {
      const [first, second] = [(b.at[i] - a.at[i]) / span, (c.at[i] - b.at[i]) / span];
      before += first * first;
      after += second * second;
      ahead += first * second;
    });
    const straight = ahead >= 0 && before - ahead ** 2 / after <= (ASIDE / this.detail ** 2) ** 2;
    return straight || before < (APART / this.detail) ** 2;
  }

  // The voltage against time, as points like those of the path.
  get trace() {
    const { t, v } = this.path.at(-1);
    const points = this.columns.flatMap(({ t, low, high, rising }) =>
      (rising ? [low, high] : [high, low]).map((v) => ({ t, at: [t, v] }))
    );
    return [...points, { t, at: [t, v] }];
  }
}
