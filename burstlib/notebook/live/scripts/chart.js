// A chart over two parameters, on which a click runs that cell.

import { grasp } from "./gestures.js";
import { Panel } from "./panel.js";
import { Player } from "./player.js";
import { clamp, Screen } from "./screen.js";
import { INK, Sheet } from "./sheet.js";
import { least } from "./steering.js";
import { Twin } from "./twin.js";

export function chart(box, model) {
  const panel = new Panel(box, "Live chart"), { setup } = panel, { grid, verdicts, codes } = setup;
  // The still picture is the chart. Each axis of the grid has its places on it, from 0 to 1.
  const picture = box.querySelector("img"), sheet = new Sheet(panel.canvas("chart"));
  sheet.holdsPicture = true;
  sheet.canvas.style.aspectRatio = setup.shape;
  const trace = panel.canvas("trace");
  const side = new Screen(panel.canvas("side"), setup.twin ? Twin.axes(setup) : setup.plane);
  if (setup.twin) panel.key(Twin.styles(setup));
  const chosen = grid.map(({ first }) => first);
  let twin = null, drawnFor = "";

  const sliders = grid.map((axis, i) => panel.slider(axis, (k) => choose(chosen.with(i, k))));
  const player = new Player(panel, model, trace, {
    oneColor: Boolean(setup.twin),
    restarted() {
      twin = setup.twin && new Twin(player.cell);
      sliders.forEach((show, i) => show(chosen[i]));
    },
    stepped: () => twin?.follow(),
    remark: () => `On the chart: ${verdicts[codes[chosen[0]][chosen[1]]]}.`,
    draw(rhythm) {
      if (twin) twin.draw(player, side);
      else player.drawPlane(side, rhythm);
      const view = JSON.stringify([chosen, panel.layouts, picture.complete]);
      if (view === drawnFor) return;
      drawnFor = view;
      sheet.wipe();
      if (picture.naturalWidth) sheet.pen.drawImage(picture, 0, 0, sheet.width, sheet.height);
      const pixel = [sheet.width, sheet.height].map((size, i) => size * grid[i].places[chosen[i]]);
      for (const [radius, color] of [[8.3, "white"], [7, INK], [5.7, "white"]]) {
        sheet.dot(pixel, radius, "transparent", color);
      }
    },
  });

  function choose(indices) {
    const kept = indices.map((k, i) => clamp(k, [0, grid[i].values.length - 1]));
    if (kept.every((k, i) => k === chosen[i])) return;
    kept.forEach((k, i) => {
      chosen[i] = k;
      player.params[grid[i].parameter] = grid[i].values[k];
    });
    player.restart();
  }
  function chooseAt(pixel) {
    choose([sheet.width, sheet.height].map((size, i) => {
      const { places } = grid[i];
      return least([...places.keys()], (k) => Math.abs(size * places[k] - pixel[i]));
    }));
  }
  grasp(sheet.canvas, "Chart. The arrow keys choose a cell.", {
    press: chooseAt,
    drag: chooseAt,
    nudge: (right, up) =>
      choose(
        grid.map(({ places }, i) => chosen[i] + [right, -up][i] * Math.sign(places[1] - places[0])),
      ),
  });
  picture.addEventListener("load", () => panel.wake());
  player.start("Click the chart to run that cell.", { twin: () => twin });
}
