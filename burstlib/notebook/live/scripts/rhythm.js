// The spikes so far, and the rhythm that they show.

import { written } from "./text.js";

const MOST_SPIKES = 8192;

export class Train {
  constructor(setup) {
    Object.assign(this, { setup, spikes: [], since: 0, latest: 0, epoch: 0 });
    this.gap = setup.gap ?? Infinity;
  }

  disturb() {
    this.epoch++; // two spikes of one epoch have no pulse or move of a slider between them
  }

  add(t) {
    this.spikes.push({ t, epoch: this.epoch });
    if (this.spikes.length > MOST_SPIKES) this.since = this.spikes.shift().t;
    this.latest = t;
    this.stale = this.setup.seekGap;
  }

  // As in find_bursts, the gap is the widest empty band among the intervals.
  seekGap() {
    const times = this.spikes.filter((spike) => spike.epoch === this.epoch).map(({ t }) => t);
    const sorted = Float64Array.from(times.slice(1), (t, i) => t - times[i]).sort();
    let widest = 1.5, found = 0;
    for (let n = Math.max(1, Math.ceil(sorted.length / 4)); n < sorted.length; n++) {
      const band = Math.min(sorted[n] / sorted[n - 1], n === sorted.length - 1 ? 3 : Infinity);
      if (band >= widest && sorted[n] >= 2 * sorted[(n - 1) >> 1]) [widest, found] = [band, n];
    }
    // One long interval is too little to overrule a gap that is known.
    if (found && (found < sorted.length - 1 || this.gap === Infinity)) {
      this.gap = Math.sqrt(sorted[found - 1] * sorted[found]);
    }
    this.stale = false;
  }

  rhythm(now) {
    if (this.stale) this.seekGap();
    const { spikes, gap } = this, patience = this.setup.window / 2, groups = [];
    let previous = this.since;
    for (const { t, epoch } of spikes) {
      const before = t - previous;
      if (before > gap || !groups.length) groups.push({ onset: t, count: 0, before, epoch });
      const group = groups.at(-1);
      group.count++;
      group.length = t - group.onset;
      group.disturbed = epoch !== group.epoch;
      previous = t;
    }
    const last = groups.at(-1), silence = now - this.latest, firing = silence <= gap;
    const interval = spikes.length > 1 ? this.latest - spikes.at(-2).t : 0;
    const intervals = spikes.slice(-5).map(({ t }, k, few) => t - few[k - 1]?.t).slice(1);
    // A burst has a pause on each side. Tonic firing that the reader ended is not one.
    const bursts = (firing ? groups.slice(0, -1) : groups)
      .filter((group) => group.before > gap && !(group.disturbed && group.length > patience));
    // A silence that the reader ended says nothing of how long the cell pauses.
    const pause = last && (spikes.at(-last.count - 1)?.epoch ?? 0) === last.epoch ? last.before : 0;
    const longest = Math.max(0, ...bursts.slice(-3).map((burst) => burst.length));

    if (!last || silence > Math.max(patience, 3 * interval, 3 * pause)) return { regime: "rest" };
    if (spikes.length < 2) return { regime: "waiting" };
    if (groups.length === 1 && firing) return { regime: "tonic", intervals, from: 0 };
    if (firing && last.length > Math.max(patience, 2 * longest)) {
      return { regime: "tonic", intervals, from: last.onset };
    }
    const lone = groups.slice(groups.findLastIndex((group) => group.count > 1) + 1);
    if (lone.length >= Math.min(4, spikes.length)) {
      return { regime: "tonic", intervals, from: lone[0].onset };
    }
    return {
      regime: "bursting",
      counts: bursts.slice(-8).map((burst) => burst.count),
      period: bursts.includes(groups.at(-2)) ? last.onset - groups.at(-2).onset : null,
      sofar: firing ? last.count : 0,
    };
  }
}

export function describe({ regime, intervals, counts, period, sofar }, unit) {
  if (regime === "rest") return ["At rest", "no recent spikes"];
  if (regime === "waiting") return ["One spike", "waiting for more"];
  if (regime === "tonic") {
    const even = Math.max(...intervals) < 1.02 * Math.min(...intervals);
    const texts = intervals.map((interval) => written(interval, 4));
    const detail = even ? `interval ${texts.at(-1)}` : `uneven intervals: ${texts.join(", ")}`;
    return ["Tonic spiking", detail + unit];
  }
  const count = counts.at(-1), facts = [`this burst: ${sofar || "–"}`];
  if (period) facts.unshift(`period ${written(period, 4)}${unit}`);
  if (counts.length > 1) facts.unshift(`recent: ${counts.join(" ")}`);
  const last = count ? `: ${count} spike${count > 1 ? "s" : ""} in the last burst` : "";
  return [`Bursting${last}`, facts.join(" · ")];
}
