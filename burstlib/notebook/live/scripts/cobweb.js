// A cobweb whose start and parameters the reader drags, beside its sequence of iterates.

import { grasp } from "./gestures.js";
import { Graph } from "./graph.js";
import { Knobs } from "./knobs.js";
import { mapAt } from "./maps.js";
import { Orbit } from "./orbit.js";
import { Panel } from "./panel.js";
import { clamp, Screen } from "./screen.js";
import { written } from "./text.js";
import { Work } from "./work.js";

const NUDGE = 0.005, MOST_LISTED = 5;
const STEEPEST = 200; // a difference no longer measures a slope beyond this

function fate({ values, period, ended, unstable, last }) {
  const count = values.length - 1,
    cycle = period > 1 ? `period ${period}` : `the fixed point ${written(last, 4)}`;
  if (ended) return `Ends after ${count} step${count === 1 ? "" : "s"}`;
  if (period) return unstable ? `Lands on ${cycle}, which is unstable` : `Settles on ${cycle}`;
  return period === null ? "…" : `No period found in ${count} steps`;
}

function landmarks(graph, smooth) {
  const fixed = graph.fixedPoints ?? [];
  if (graph.onDiagonal) return "a whole interval of fixed points";
  if (fixed.length > MOST_LISTED) return `${fixed.length} fixed points`;
  const slopes = fixed.map(({ slope, corner }) => {
    if (Math.abs(slope) > STEEPEST) return "steep";
    return corner ? (smooth ? "at a sharp bend" : "a corner") : written(slope, 3);
  });
  return fixed.length &&
    `slope at the fixed point${fixed.length > 1 ? "s" : ""}: ${slopes.join(", ")}`;
}

function remark({ graph, ended, unstable, last }, section) {
  if (section && ended && clamp(last, section.range) !== last) {
    return `At ${written(last, 4)} the orbit has left the map's interval.`;
  }
  if (ended === "undefined") return `The map is not defined at ${written(last, 4)}.`;
  if (ended) return "The orbit blew up.";
  if (unstable) return "That may be due to rounding.";
  return graph.unresolved ? "The graph has too much detail to draw in full." : "";
}

const staircase = (orbit) => orbit.flatMap((x, n) => (n ? [[orbit[n - 1], x], [x, x]] : [[x, x]]));

export function cobweb(box, model) {
  const panel = new Panel(box, "Live cobweb"), { setup } = panel, { steps, styles, colors } = setup;
  const screen = new Screen(panel.canvas("web"), setup.plane);
  const sequence = new Screen(panel.canvas("sequence"), setup.trace), bounds = screen.shown[0];
  panel.key(Object.values(styles).filter(({ name }) => name));
  let start, shown = null;

  function* firstPicture(graph, params) {
    const orbit = new Orbit(graph, start);
    if (!graph.points.length) yield* graph.sample(setup.intervals);
    yield* orbit.extend(steps);
    shown = { params, graph, orbit };
    yield true;
  }
  const work = new Work(panel, function* () {
    const params = [...knobs.values], same = shown?.params?.every((x, i) => x === params[i]);
    const graphOf = (draft) => new Graph(mapAt({ ...setup, draft }, model, params), bounds);
    // A flow is slow to solve, so a draft keeps up with a moving slider.
    if (setup.section && !same) yield* firstPicture(graphOf(true), null);
    yield* firstPicture(same ? shown.graph : graphOf(false), params);
    yield* shown.graph.refine();
    yield* shown.orbit.settle(setup.mostSteps);
  });
  const knobs = new Knobs(panel, () => work.restart());
  function moveStart(x) {
    start = clamp(x, bounds);
    work.restart();
  }
  const reset = () => (knobs.reset(), moveStart(setup.start));
  panel.button("Reset", reset);
  grasp(screen.canvas, "Cobweb. The arrow keys move its start.", {
    press: (pixel) => moveStart(screen.pointAt(pixel)[0]),
    drag: (pixel) => moveStart(screen.pointAt(pixel)[0]),
    nudge: (right, up, shift) =>
      moveStart(start + (right + up) * (bounds[1] - bounds[0]) * NUDGE * (shift ? 0.1 : 1)),
  });

  function draw() {
    const { graph, orbit: { values, period, ended } } = shown, early = values.slice(0, steps + 1);
    const late = period === null || ended ? [] : values.slice(-(period || steps) - 1);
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
    const facts = [`start ${written(values[0], 4)}`, landmarks(graph, setup.section)];
    panel.report([fate(shown.orbit), facts.filter(Boolean).join(" · ")], styles.late.color);
    panel.say(remark(shown.orbit, setup.section));
  }

  reset();
  box.live = { screen, result: () => shown };
  panel.start(() => work.advance(draw), "Drag sideways over the graph to move the start.");
}
