// A model as it runs: its pulses, its noise, its spikes and their resets.

import { normal } from "./noise.js";
import { Train } from "./rhythm.js";
import { Breakdown, Solver } from "./solver.js";

export const COLUMNS = 1200; // of a trace; by default no step is longer than one

export class Cell extends Solver {
  constructor(setup, model) {
    super(model.rates, setup);
    Object.assign(this, { setup, model, tick: -1, longest: setup.window / COLUMNS });
    this.knobs = this.p.slice(); // the parameters without the pulses
    [this.level, this.factors, this.normals] = [[0], [], []];
    [this.pulses, this.waiting] = [[], null];
    this.train = new Train(setup);
  }

  turn(parameter, value) {
    this.knobs[parameter] = value;
    this.train.disturb();
  }

  press(button) {
    if (this.setup.timed) this.waiting = button;
    else this.schedule(button);
  }

  schedule(button) {
    if (this.pulses.some((pulse) => pulse.button === button)) return;
    const start = this.t + button.start;
    this.pulses.push({ button, start, end: start + button.duration });
  }

  // Set the pulses and the noise for the coming step. Returns the time at which they next change.
  drive() {
    const { t, p, setup: { noise } } = this;
    let stop = Infinity;
    p.set(this.knobs);
    this.pulsed = false;
    if (this.pulses.length) this.pulses = this.pulses.filter((pulse) => pulse.end > t);
    for (const { button, start, end } of this.pulses) {
      stop = Math.min(stop, t < start ? start : end);
      if (t < start) continue;
      p[button.parameter] += button.amplitude;
      this.pulsed = true;
      this.train.disturb();
    }
    this.model.level(t, this.y, p, this.level);
    if (!noise) return stop;

    // dW/dt is held at a normal number of variance 1/dt through each tick.
    this.model.noise(t, this.y, p, this.factors);
    this.noisy = this.factors.some((factor) => factor !== 0);
    const tick = Math.floor(t / noise.dt + 1e-6);
    if (tick !== this.tick) this.normals = noise.variables.map((i) => normal(noise.key, i, tick));
    this.tick = tick;
    noise.variables.forEach((i, n) => {
      this.forcing[i] = (this.factors[n] * this.normals[n]) / Math.sqrt(noise.dt);
    });
    return this.noisy ? Math.min(stop, (tick + 1) * noise.dt) : stop;
  }

  // Try one step. It ends early at `until`, at a spike, at the edge of a pulse, at a tick of the
  // noise, or where `arrived` becomes true of the state, and then returns true.
  step(until = Infinity, arrived = null) {
    const { setup, y, next } = this, v = setup.voltage;
    const stop = Math.min(this.drive(), until), level = this.level[0];
    if (setup.resets && y[v] >= level) throw new Breakdown("was left above its threshold");
    this.armed ??= y[v] < level; // after a noisy spike, the next counts only after a real fall
    if (y[v] < level - (this.noisy ? setup.noise.hysteresis : 0)) this.armed = true;

    let h = this.propose(this.longest, stop);
    if (!h) return false;
    const spikes = () => this.armed && y[v] < level && next[v] >= level;
    const happened = () => spikes() || arrived?.(next);
    if (happened()) h = this.shorten(h, happened);
    const [spiked, done] = [spikes(), Boolean(arrived?.(next))];
    this.accept(h, stop);
    this.onPoint?.(false);
    if (spiked && !done) this.fire();
    return done;
  }

  fire() {
    const interval = this.t - this.train.latest, gap = this.train.gap;
    if (interval < 1e-12 * this.setup.window) throw new Breakdown("fired without end");
    if (this.waiting && (interval > gap || gap === Infinity)) {
      this.schedule(this.waiting);
      this.waiting = null;
    }
    this.train.add(this.t);
    this.armed = false;
    if (!this.setup.resets) return;
    this.model.reset(this.t, this.next, this.p, this.y);
    this.armed = true;
    this.onPoint?.(true);
  }
}
