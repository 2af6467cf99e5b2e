// A cobweb whose start and parameters the reader drags, beside its sequence of iterates.

import { grasp } from "./gestures.js";
import { Graph } from "./graph.js";
import { mapAt } from "./maps.js";
import { Panel } from "./panel.js";
import { clamp, Screen } from "./screen.js";
import { written } from "./text.js";
import { Work } from "./work.js";

const NUDGE = 0.005, MOST_LISTED = 5;
const STEEPEST = 200; // a difference no longer measures a slope beyond this

function slopeText({ slope, corner }, smooth) {
  if (Math.abs(slope) > STEEPEST) return "steep";
  return corner ? (smooth ? "at a sharp bend" : "a corner") : written(slope, 3);
}

const staircase = (orbit) => orbit.flatMap((x, n) => (n ? [[orbit[n - 1], x], [x, x]] : [[x, x]]));

export function cobweb(box, model) {
  const panel = new Panel(box, "Live cobweb"), { setup } = panel, { steps, styles, colors } = setup;
  const screen = new Screen(panel.canvas("web"), setup.plane);
  const sequence = new Screen(panel.canvas("sequence"), setup.trace), bounds = screen.shown[0];
  panel.key(Object.values(styles).filter(({ name }) => name));
  let params, start, shown = null;

  function* extend(state, length) {
    const { orbit, graph } = state;
    while (orbit.length <= length && !state.ended) {
      const next = graph.map(orbit.at(-1));
      if (Math.abs(next) < 1e100) orbit.push(next);
      else state.ended = Number.isNaN(next) ? "undefined" : "blew up";
      yield;
    }
  }
  const work = new Work(panel, function* () {
    const state = { params: [...params], orbit: [start], ended: "", period: null };
    const same = shown?.params.every((x, i) => x === params[i]);
    const graph =
      (state.graph = same ? shown.graph : new Graph(mapAt(setup, model, state.params), bounds));
    if (!same) yield* graph.sample(setup.intervals);
    yield* extend(state, steps);
    shown = state;
    yield true;
    yield* graph.refine();
    while (!state.ended && !graph.period(state.orbit) && state.orbit.length <= setup.mostSteps) {
      yield* extend(state, state.orbit.length + 49);
    }
    state.period = state.ended ? 0 : graph.period(state.orbit);
  });

  const sliders = setup.sliders.map((slider) => {
    const show = panel.slider(
      slider,
      (value) => ((params[slider.parameter] = value), work.restart()),
    );
    return () => show(params[slider.parameter]);
  });
  function moveStart(x) {
    start = clamp(x, bounds);
    work.restart();
  }
  function reset() {
    params = [...setup.params];
    sliders.forEach((restore) => restore());
    moveStart(setup.start);
  }
  panel.button("Reset", reset);
  grasp(screen.canvas, "Cobweb. The arrow keys move its start.", {
    press: (pixel) => moveStart(screen.pointAt(pixel)[0]),
    drag: (pixel) => moveStart(screen.pointAt(pixel)[0]),
    nudge: (right, up, shift) =>
      moveStart(start + (right + up) * (bounds[1] - bounds[0]) * NUDGE * (shift ? 0.1 : 1)),
  });

  function report({ orbit, ended, period, graph }) {
    const count = orbit.length - 1, last = written(orbit.at(-1), 4);
    let headline = period === null ? "…" : `No period found in ${count} steps`;
    if (period) {
      headline = period === 1
        ? `Settles on the fixed point ${last}`
        : `Settles on period ${period}`;
    }
    if (ended) headline = `Ends after ${count} step${count === 1 ? "" : "s"}`;
    const facts = [`start ${written(orbit[0], 4)}`], fixed = graph.fixedPoints ?? [];
    if (fixed.length > MOST_LISTED) facts.push(`${fixed.length} fixed points`);
    else if (fixed.length) {
      const slopes = fixed.map((point) => slopeText(point, setup.section)).join(", ");
      facts.push(`slope at the fixed point${fixed.length > 1 ? "s" : ""}: ${slopes}`);
    }
    panel.report([headline, facts.join(" · ")], styles.late.color);
    let note = graph.unresolved ? "The graph has too much detail to draw in full." : "";
    if (ended) {
      note = ended === "undefined" ? `The map is not defined at ${last}.` : "The orbit blew up.";
    }
    panel.say(note);
  }

  function draw() {
    const { graph, orbit, period, ended } = shown, early = orbit.slice(0, steps + 1);
    const late = period === null || ended ? [] : orbit.slice(-(period || steps) - 1);
    const { solid, jumps } = graph.pieces;
    screen.clear();
    screen.line({ points: bounds.map((x) => [x, x]), color: colors.rest });
    screen.line({ ...styles.early, points: staircase(early), arrows: early.length > 1 ? [1] : [] });
    screen.line({ ...styles.late, points: staircase(late), width: period ? 2 : 1 });
    for (const points of solid) screen.line({ ...styles.graph, points });
    for (const points of jumps) {
      screen.line({ ...styles.graph, ...(graph.fixedPoints && styles.jump), points });
    }
    for (const { x, stable } of graph.fixedPoints ?? []) {
      screen.marks({ ...styles[stable ? "stable" : "unstable"], points: [[x, x]] });
    }
    if (period === 1) screen.dot(screen.place(late), 7, "transparent", styles.late.color);
    screen.dot(screen.place([start, start]), 6, styles.early.color, "white");

    const points = early.map((x, n) => [n, x]);
    sequence.clear();
    sequence.line({ ...styles.early, points });
    for (const point of points) sequence.dot(sequence.place(point), 2, styles.early.color);
    report(shown);
  }

  reset();
  box.live = { screen, result: () => shown };
  panel.start(() => {
    const busy = work.advance();
    if (shown) draw();
    return busy;
  }, "Drag sideways over the graph to move the start.");
}
