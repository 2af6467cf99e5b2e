// A phase plane in which the reader starts orbits, beside its bifurcation diagram if it has one.

import { grasp } from "./gestures.js";
import { Knobs } from "./knobs.js";
import { MOST_EQUILIBRIA } from "./landmarks.js";
import { Panel } from "./panel.js";
import { Portrait } from "./portrait.js";
import { clamp, Screen } from "./screen.js";
import { Work } from "./work.js";

const MOST_ORBITS = 6, FIELD_SPACING = 28, GRAB = 12; // the last two in pixels
const FIELD = "#c4c4c4", NUDGE = 0.01;

// The numbers of the segments at which a curve has gone so many pixels within the axes.
function arrowsAt(screen, points, distances) {
  const arrows = [],
    inside = (point) => screen.shown.every((ends, i) => clamp(point[i], ends) === point[i]);
  for (let k = 1, gone = 0; k < points.length && arrows.length < distances.length; k++) {
    const [a, b] = [screen.place(points[k - 1]), screen.place(points[k])];
    if (inside(points[k])) gone += Math.hypot(b[0] - a[0], b[1] - a[1]);
    if (gone > distances[arrows.length]) arrows.push(k);
  }
  return arrows;
}

function drawField(screen, portrait) {
  const sizes = [screen.right - screen.left, screen.top - screen.bottom];
  const [columns, rows] = sizes.map((size) => Math.round(Math.abs(size) / FIELD_SPACING));
  for (let n = 0; n < columns * rows; n++) {
    const shares = [((n % columns) + 0.5) / columns, (Math.floor(n / columns) + 0.5) / rows];
    const heading = portrait.field(shares).map((rate, i) => rate * sizes[i]);
    const middle = screen.place(portrait.point(shares)), speed = Math.hypot(...heading);
    const [tail, tip] = [-6, 4].map((way) => middle.map((x, i) => x + (way * heading[i]) / speed));
    screen.stroke([tail, tip], { color: FIELD, width: 1.01 });
    screen.arrowhead(tip, heading, FIELD, 6);
  }
}

function drawPortrait(screen, portrait, orbits, styles) {
  function flowing(style, points, distances, way = 1) {
    const arrows = arrowsAt(screen, points, distances).map((k) => way * k);
    screen.line({ ...style, points, arrows });
  }
  screen.clear();
  drawField(screen, portrait);
  portrait.nullclines.forEach((pieces, axis) => {
    for (const points of pieces) screen.line({ ...styles.nullclines[axis], points });
  });
  for (const { points, stable } of portrait.separatrices) {
    flowing(styles.separatrices[+stable], points, [35, 220], stable ? -1 : 1);
  }
  for (const orbit of orbits) {
    const style = styles.orbits[+(orbit === orbits.at(-1))];
    orbit.pieces.forEach((points, k) => {
      flowing(style, points, k ? [] : [28, 170]);
      if (k) {
        screen.line({ ...style, dashes: [1, 3], points: [orbit.pieces[k - 1].at(-1), points[0]] });
      }
    });
  }
  for (const { points, stable } of portrait.cycles) flowing(styles.cycles[+stable], points, [80]);
  for (const { at, kind } of portrait.equilibria) {
    screen.marks({ ...styles.marks[kind], points: [at] });
  }
}

export function plane(box, model) {
  const panel = new Panel(box, "Live phase plane"), { setup } = panel;
  const { diagram, styles, colors } = setup;
  const branches = diagram && new Screen(panel.canvas("half"), diagram.axes);
  const screen = new Screen(panel.canvas(diagram ? "half" : "whole"), setup.plane);
  const trace = new Screen(panel.canvas("strip"), setup.trace);
  panel.key(setup.key);
  let starts, portrait = null, orbits = [];

  const work = new Work(panel, function* () {
    const same = portrait?.params.every((x, i) => x === knobs.values[i]);
    const next = same ? portrait : new Portrait(setup, model, [...knobs.values]), found = [];
    const wanted = [...starts];
    if (!same) yield* next.findSeparatrices();
    for (const start of wanted) {
      const known = same && orbits.find((orbit) => orbit.start === start);
      found.push(known || { start, ...(yield* next.follow(start, setup.window)) });
    }
    [portrait, orbits] = [next, found];
  });

  const knobs = new Knobs(panel, () => work.restart());
  function setStarts(points) {
    starts = points.slice(-MOST_ORBITS);
    work.restart();
  }
  const reset = () => (knobs.reset(), setStarts(setup.starts));
  panel.button("Clear orbits", () => setStarts([]));
  panel.button("Reset", reset);

  const newest = () => starts.at(-1) ?? screen.shown.map(([low, high]) => (low + high) / 2);
  const moveNewest = (point) => setStarts([...starts.slice(0, -1), point]);
  grasp(
    screen.canvas,
    "Phase plane. The arrow keys move the start of an orbit, and Enter keeps it.",
    {
      press([x, y]) {
        const held = (start) => Math.hypot(screen.x(start[0]) - x, screen.y(start[1]) - y) < GRAB;
        const grabbed = starts.findLast(held);
        setStarts([...starts.filter((start) => start !== grabbed), screen.pointAt([x, y])]);
      },
      drag: (pixel) => moveNewest(screen.pointAt(pixel)),
      nudge(right, up, shift) {
        const step = ([low, high]) => (high - low) * NUDGE * (shift ? 0.1 : 1);
        moveNewest(
          screen.shown.map((ends, i) => clamp(newest()[i] + [right, up][i] * step(ends), ends)),
        );
      },
      keys: { Enter: () => setStarts([...starts, [...newest()]]) },
    },
  );
  if (diagram) {
    const { parameter } = diagram,
      { min, max, step } = setup.sliders.find((x) => x.parameter === parameter);
    const rounded = (value) => Number((Math.round(value / step) * step).toPrecision(12));
    const slide = (value) => knobs.turn(parameter, clamp(rounded(value), [min, max]));
    grasp(branches.canvas, "Bifurcation diagram. The left and right arrow keys move along it.", {
      press: (pixel) => slide(branches.pointAt(pixel)[0]),
      drag: (pixel) => slide(branches.pointAt(pixel)[0]),
      nudge: (right, up) => slide(knobs.values[parameter] + (right + up) * step),
    });
  }

  function drawDiagram() {
    const value = portrait.params[diagram.parameter];
    branches.clear();
    branches.pen.globalAlpha = portrait.onDiagram ? 1 : 0.25;
    branches.draw(diagram.shapes);
    branches.pen.globalAlpha = 1;
    branches.upright(value, colors.pulse);
    for (const { at, kind } of portrait.equilibria) {
      branches.marks({ ...styles.marks[kind], points: [[value, at[setup.traced]]] });
    }
  }

  function draw() {
    drawPortrait(screen, portrait, orbits, styles);
    screen.marks({ ...styles.start, points: starts });
    if (diagram) drawDiagram();
    const latest = (orbits.at(-1)?.pieces ?? []).flat();
    const points = latest.map((point) => [point[2], point[setup.traced]]);
    trace.shown[1] = [...setup.trace[1].limits];
    if (!orbits.at(-1)?.trouble) trace.fit(1, points.map(([, v]) => v));
    trace.clear();
    trace.line({ ...styles.orbits[1], points });

    const kinds = portrait.equilibria.map(({ kind }) => kind), count = kinds.length;
    const cycles = portrait.cycles.map(({ stable }) => `${stable ? "stable" : "unstable"} cycle`);
    let headline = `${count || "No"} ${count === 1 ? "equilibrium" : "equilibria"} in view`;
    if (portrait.tooMany) headline = `Over ${MOST_EQUILIBRIA} equilibria, or a curve of them`;
    panel.report(
      [headline, [kinds.join(", "), ...cycles].filter(Boolean).join(" · ")],
      colors.rest,
    );
    const trouble = orbits.findLast(({ trouble }) => trouble)?.trouble;
    panel.say(
      [
        trouble && `An orbit ${trouble}.`,
        diagram && !portrait.onDiagram &&
        "The diagram and its cycles hold only until another slider moves.",
      ].filter(Boolean).join(" "),
    );
  }

  reset();
  box.live = { screen, branches, result: () => ({ portrait, orbits }) };
  const hint = "Click or drag in the phase plane to start an orbit.";
  panel.start(
    () => work.advance(draw),
    diagram ? `Drag the red line along the diagram. ${hint}` : hint,
  );
}
