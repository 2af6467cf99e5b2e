// A state space that turns, with a cell running through it and the same moment on its trace.

import { document } from "./browser.js";
import { Camera } from "./camera.js";
import { grasp } from "./gestures.js";
import { Panel } from "./panel.js";
import { Player } from "./player.js";

const DEGREES_PER_PIXEL = 0.4, DEGREES_PER_KEY = 5, PIXELS_PER_KEY = 15, ZOOM_STEP = 1.6;
const TAIL = 1 / 60, NUDGE = 1 / 300; // of the window
const HINT =
  "Drag the box to turn it. Drag along the trace to stop at a moment, and zoom in on it.";

const least = (items, cost) => items.reduce((best, x) => (cost(x) < cost(best) ? x : best));

export function space(box, model) {
  const panel = new Panel(box, "Live state space"), { setup } = panel;
  const camera = new Camera(panel.canvas("space"), setup.plane, setup.view);
  // The shapes are drawn again only when the view changes.
  const backdrop = new Camera(document.createElement("canvas"), setup.plane, setup.view);
  const [labels, shapes] = [true, false].map((wanted) =>
    setup.shapes.filter(({ kind }) => (kind === "text") === wanted)
  );
  let drawnFor = "", chosen = null;

  const path = () => player.recording.path;
  const moment = () => chosen ?? path().at(-1);
  const player = new Player(panel, model, panel.canvas("strip"), {
    detail: 3,
    oneColor: true, // the tonic colour is that of the spiking manifold
    restarted: () => (chosen = null),
    stepped: () => (chosen = null),
    remark() {
      const moved = player.cell.knobs.some((value, i) => value !== setup.params[i]);
      return moved && shapes.length ? "Only the moving path follows the sliders." : "";
    },
    draw() {
      camera.wipe();
      const view = JSON.stringify([camera.view, panel.layouts, camera.sharpness]);
      if (view !== drawnFor) {
        [backdrop.view, drawnFor] = [camera.view, view];
        backdrop.wipe(camera.canvas);
        backdrop.frame();
        backdrop.confineIfZoomed();
        backdrop.draw(shapes);
      }
      camera.pen.drawImage(backdrop.canvas, 0, 0, camera.width, camera.height);
      camera.confineIfZoomed();
      camera.line({ points: path().map(({ at }) => at), color: setup.colors.bursting });
      camera.draw(labels);
      const { t } = moment(), color = setup.colors.pulse;
      const tail = path().filter((point) => point.t <= t && point.t >= t - TAIL * setup.window);
      for (const [sheet, at] of [[camera, ({ at }) => at], [player.trace, ({ t, v }) => [t, v]]]) {
        sheet.line({ points: tail.map(at), color, width: 2.4 });
        sheet.dot(sheet.place(at(moment())), 5, color, "white");
      }
    },
  });

  const then = (action) => (...given) => (action(...given), panel.wake());
  const zoomIn = then(() => camera.magnify(ZOOM_STEP, moment().at, true));
  const zoomOut = then(() => camera.magnify(1 / ZOOM_STEP, moment().at, true));
  const goHome = then(() => camera.goHome());
  grasp(camera.canvas, "State space. Arrow keys turn it, and with Shift move it. + and − zoom.", {
    drag: then((_, move, shift) =>
      shift ? camera.shift(...move) : camera.turn(...move.map((x) => x * DEGREES_PER_PIXEL))
    ),
    nudge: then((right, up, shift) => {
      if (shift) camera.shift(right * PIXELS_PER_KEY, -up * PIXELS_PER_KEY);
      else camera.turn(right * DEGREES_PER_KEY, -up * DEGREES_PER_KEY);
    }),
    zoom: then((factor, [x, y]) => {
      const curves = shapes.filter(({ kind }) => kind !== "surface").flatMap(({ points }) =>
        points
      );
      const points = [...path().map(({ at }) => at), ...curves].map((at) => [at, camera.place(at)]);
      camera.magnify(factor, least(points, ([, [u, v]]) => Math.hypot(u - x, v - y))[0], false);
    }),
    keys: { "+": zoomIn, "=": zoomIn, "-": zoomOut, Home: goHome },
  });

  function choose(point) {
    player.play(false);
    chosen = point ?? moment();
  }
  function chooseAt(pixel) {
    const [time] = player.trace.pointAt(pixel);
    choose(least(path(), ({ t }) => Math.abs(t - time)));
  }
  grasp(player.trace.canvas, "Trace. The left and right arrow keys move the marked moment.", {
    press: chooseAt,
    drag: chooseAt,
    nudge(right, _, shift) {
      const time = moment().t + right * NUDGE * setup.window * (shift ? 0.1 : 1);
      choose(right > 0 ? path().find(({ t }) => t >= time) : path().findLast(({ t }) => t <= time));
    },
  });
  panel.button("Zoom in", zoomIn);
  panel.button("Zoom out", zoomOut);
  panel.button("First view", goHome);
  player.start(HINT, { camera, trace: player.trace, moment, path });
}
