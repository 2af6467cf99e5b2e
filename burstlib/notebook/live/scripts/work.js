// A long computation, spread over frames so that the page stays responsive.

import { FRAME_MS } from "./panel.js";

const MOST_PIECES = 400; // in a frame, should the clock be coarse

export class Work {
  // `compute` is a generator function. It yields often, and yields true once there is a picture.
  constructor(panel, compute) {
    Object.assign(this, { panel, compute, job: null, shown: true });
    this.restart();
  }

  restart() {
    this.wanted = true;
    this.panel.root.ariaBusy = "true";
    this.panel.wake();
  }

  // Returns whether there is more to do.
  advance() {
    // Under a steady drag, a job that was dropped at once would never show anything.
    if (this.wanted && this.shown) {
      [this.job, this.wanted, this.shown] = [this.compute(), false, false];
    }
    const deadline = performance.now() + FRAME_MS;
    for (let n = 0; this.job && n < MOST_PIECES && performance.now() < deadline; n++) {
      const { done, value } = this.job.next();
      this.shown ||= done || value === true;
      if (done) this.job = null;
    }
    const busy = Boolean(this.job) || this.wanted;
    this.panel.root.ariaBusy = String(busy);
    return busy;
  }
}
