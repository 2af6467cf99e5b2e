// A cell that runs in time with the reader's clock, with its trace, its readout and its buttons.

import { matchMedia } from "./browser.js";
import { Cell } from "./cell.js";
import { Knobs } from "./knobs.js";
import { Recording } from "./recording.js";
import { describe } from "./rhythm.js";
import { Screen } from "./screen.js";
import { Breakdown } from "./solver.js";
import { write, written } from "./text.js";

const FRAME_STEPS = 5000, FRAME_MS = 8; // past either, the model falls behind and the page does not

export class Player {
  // The figure has draw(rhythm), for all but the trace. It may have a `detail` for its recording,
  // restarted() and stepped(), and remark() for a line of its own below the buttons.
  constructor(panel, model, canvas, figure) {
    const { setup } = panel;
    Object.assign(this, { panel, setup, model, figure, params: [...setup.params], message: "" });
    this.trace = new Screen(canvas, setup.trace);
    this.playing = !matchMedia("(prefers-reduced-motion: reduce)").matches;
    panel.readout.hidden = !setup.counts;
    this.knobs = new Knobs(panel, (parameter, value) => {
      this.cell.turn(parameter, value);
      // A paused figure shows at once where the change leads.
      if (!this.playing) this.goal = this.cell.t + setup.window;
      panel.wake();
    });
    for (const pulse of setup.pulses) {
      const press = () => (this.cell.press(pulse), (this.message = ""), panel.wake());
      panel.button(pulse.label, press, "live-pulse");
    }
    this.pause = panel.button("Pause", () => this.play(!this.playing), "live-pause");
    panel.button("Reset", () => this.restart());
  }

  // `handles` join the cell in `box.live`, which is there for the console and for tests.
  start(hint, handles = {}) {
    this.restart();
    this.panel.box.live = Object.defineProperty(handles, "cell", { get: () => this.cell });
    handles.skip = (time) => {
      this.advance(this.cell.t + time);
      this.goal = this.cell.t;
      this.draw();
    };
    this.panel.start((seconds) => this.frame(seconds), hint);
  }

  play(playing) {
    [this.playing, this.goal] = [playing, this.cell.t];
    this.panel.wake();
  }

  // By default the screen fills at once, so that a paused cell has something to show.
  restart(lead = this.setup.window, message = "") {
    this.cell = new Cell({ ...this.setup, params: this.params }, this.model);
    this.recording = new Recording(this.cell, this.figure.detail);
    Object.assign(this, { goal: lead, message });
    this.figure.restarted?.();
    this.knobs.reset();
    this.panel.wake();
  }

  advance(until, mayGoOn = () => true) {
    const { cell, figure } = this;
    try {
      for (let steps = 0; cell.t < until && mayGoOn(steps); steps++) {
        cell.step();
        figure.stepped?.();
      }
    } catch (error) {
      if (!(error instanceof Breakdown)) throw error;
      this.playing &&= cell.train.epoch > 0; // left alone, it would only happen again
      this.restart(0, `The run ${error.message} at t = ${written(cell.t, 4)}, and has been reset.`);
    }
  }

  frame(seconds) {
    const { speed, window } = this.setup, deadline = performance.now() + FRAME_MS;
    if (this.playing) {
      const due = Math.min(this.goal, this.cell.t) + speed * Math.min(seconds, 0.1);
      this.goal = Math.max(this.goal, due);
    }
    const mayGoOn = (steps) => steps < FRAME_STEPS && (steps % 64 || performance.now() < deadline);
    this.advance(this.goal, mayGoOn);
    // Time that was lost is not made up.
    if (this.playing && this.goal > window) this.goal = Math.min(this.goal, this.cell.t);
    this.draw();
    return this.playing || this.cell.t < this.goal;
  }

  draw() {
    const { cell, trace, panel, recording, playing, setup: { window, colors, unit } } = this;
    const rhythm = cell.train.rhythm(cell.t), points = recording.trace;
    trace.shown[0] = [Math.max(0, cell.t - window), Math.max(cell.t, window)];
    trace.fit(1, points.map(({ at }) => at[1]));
    trace.clear();
    trace.pen.fillStyle = colors.pulse + "40";
    const pulsed = recording.columns.filter(({ pulsed }) => pulsed);
    for (const x of new Set(pulsed.map(({ t }) => Math.round(trace.x(t))))) {
      trace.pen.fillRect(x, 0, 1, trace.height);
    }
    trace.run(points, this.figure.oneColor ? Infinity : rhythm.from ?? Infinity, colors);
    panel.report(describe(rhythm, unit), colors[rhythm.regime] ?? colors.rest);
    this.figure.draw(rhythm);

    write(this.pause, playing ? "Pause" : "Play");
    let note = cell.waiting ? "The pulse is waiting for the next burst." : "";
    if (!playing && (cell.waiting || cell.pulses.length)) note = "Press Play to deliver the pulse.";
    panel.say(this.message || note || (this.figure.remark?.() ?? ""));
  }

  drawPlane(screen, rhythm) {
    const { path } = this.recording;
    [0, 1].forEach((axis) => screen.fit(axis, path.map(({ at }) => at[axis])));
    screen.clear();
    screen.run(path, rhythm.from ?? Infinity, this.setup.colors);
  }
}
