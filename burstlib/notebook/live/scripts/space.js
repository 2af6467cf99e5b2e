// A state space that turns, with a cell running through it and the same moment on its trace.

import { document } from "./browser.js";
import { Camera } from "./camera.js";
import { grasp } from "./gestures.js";
import { Panel } from "./panel.js";
import { Player } from "./player.js";
import { least, steer } from "./steering.js";

const TAIL = 1 / 60, NUDGE = 1 / 300; // of the window
const ARROWS = 7; // in a window, each at a fixed time
const HINT =
  "Drag the box to turn it. Drag along the trace to stop at a moment, and zoom in on it.";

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
      const lost = camera.shares(moment().at).some((share) => Math.abs(share) > 0.7);
      if (lost) return "The path has left the box.";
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
      const stretch = ({ t }) => Math.floor((ARROWS * t) / setup.window + 0.5);
      const arrows = path().flatMap((
        x,
        k,
        all,
      ) => (k && stretch(x) > stretch(all[k - 1]) ? [k] : []));
      camera.line({ points: path().map(({ at }) => at), arrows, color: setup.colors.bursting });
      camera.draw(labels);
      const { t } = moment(), color = setup.colors.pulse;
      const tail = path().filter((point) => point.t <= t && point.t >= t - TAIL * setup.window);
      for (const [sheet, at] of [[camera, ({ at }) => at], [player.trace, ({ t, v }) => [t, v]]]) {
        sheet.line({ points: tail.map(at), color, width: 2.4 });
        sheet.dot(sheet.place(at(moment())), 5, color, "white");
      }
    },
  });

  const curves = shapes.filter(({ kind }) => kind !== "surface").flatMap(({ points }) => points);
  steer(panel, [camera], () => [...path().map(({ at }) => at), ...curves], () => moment().at);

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
  player.start(HINT, { camera, trace: player.trace, moment, path });
}
