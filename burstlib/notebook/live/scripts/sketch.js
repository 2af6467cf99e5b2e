// A figure whose three-dimensional panels turn together. The rest of it is a picture behind them.

import { Camera } from "./camera.js";
import { Panel } from "./panel.js";
import { steer } from "./steering.js";
import { add } from "./text.js";

const SMALLEST_TYPE = 0.72; // as a share of its size in the figure

export function sketch(box) {
  const panel = new Panel(box, "Figure that turns"), { spaces, shape, width, behind } = panel.setup;
  const canvas = panel.canvas("sketch");
  Object.assign(canvas.style, { aspectRatio: shape, maxWidth: `${1.1 * width}px` });
  const picture = add(canvas, "img", { src: behind, hidden: true, onload: () => panel.wake() });
  const cameras = spaces.map(({ axes, view }) => new Camera(canvas, axes, view));
  const spaceOf = (camera) => spaces[cameras.indexOf(camera)];
  panel.readout.hidden = panel.status.hidden = true;
  steer(
    panel,
    cameras,
    (camera) => spaceOf(camera).shapes.flatMap(({ points = [] }) => points),
    (camera) => camera.middle,
  );

  box.live = { cameras };
  panel.start(() => {
    for (const camera of cameras) Object.assign(camera, { holdsPicture: true }).wipe();
    const [{ pen }] = cameras;
    if (picture.naturalWidth) pen.drawImage(picture, 0, 0, canvas.clientWidth, canvas.clientHeight);
    for (const camera of cameras) {
      camera.typeScale = Math.max(SMALLEST_TYPE, camera.width / width);
      pen.save();
      if (spaceOf(camera).framed) camera.frame();
      camera.confineIfZoomed();
      camera.draw(spaceOf(camera).shapes);
      pen.restore();
    }
  }, "Drag the picture to turn it.");
}
