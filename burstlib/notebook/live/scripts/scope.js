// The live cell: an oscilloscope with a trace and a phase plane.

import { Panel } from "./panel.js";
import { Player } from "./player.js";
import { Screen } from "./screen.js";

export function scope(box, model) {
  const panel = new Panel(box, "Live cell");
  const trace = panel.canvas("trace"), plane = new Screen(panel.canvas("side"), panel.setup.plane);
  const player = new Player(panel, model, trace, {
    draw: (rhythm) => player.drawPlane(plane, rhythm),
  });
  player.start();
}
