// A long computation, spread over frames so that the page stays responsive.

const WORK_MS = 14, MOST_PIECES = 2000; // in a frame; the second, should the clock be coarse

export class Work {
  // `compute` is a generator function. It yields often, and yields true once there is a picture.
  constructor(panel, compute) {
    Object.assign(this, { panel, compute, job: null, shown: true, pictures: 0, drawnFor: "" });
    this.restart();
  }

  restart() {
    this.wanted = true;
    this.panel.root.ariaBusy = "true";
    this.panel.wake();
  }

  // One frame's share. It calls `draw` only if that would show something new, since drawing takes
  // time from the work. Returns whether there is more to do.
  advance(draw) {
    // Under a steady drag, a job that was dropped at once would never show anything.
    if (this.wanted && this.shown) {
      [this.job, this.wanted, this.shown] = [this.compute(), false, false];
    }
    const deadline = performance.now() + WORK_MS;
    for (let n = 0; this.job && n < MOST_PIECES && performance.now() < deadline; n++) {
      const { done, value } = this.job.next();
      if (done || value === true) [this.shown, this.pictures] = [true, this.pictures + 1];
      if (done) this.job = null;
      if (this.wanted && this.shown) break;
    }
    const state = `${this.pictures} ${this.panel.layouts}`;
    if (this.pictures && state !== this.drawnFor) draw();
    this.drawnFor = state;
    const busy = Boolean(this.job) || this.wanted;
    this.panel.root.ariaBusy = String(busy);
    return busy;
  }
}
