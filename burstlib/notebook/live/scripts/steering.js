// How the reader turns, moves and magnifies the cameras on a canvas, all together.

import { grasp } from "./gestures.js";

const DEGREES_PER_PIXEL = 0.4, DEGREES_PER_KEY = 5, PIXELS_PER_KEY = 15, ZOOM_STEP = 1.6;

export const least = (items, cost) => items.reduce((best, x) => (cost(x) < cost(best) ? x : best));

// The wheel and a pinch close in on the nearest of `landmarks(camera)`. Keys and buttons close in
// on `focus(camera)`.
export function steer(panel, cameras, landmarks, focus) {
  const all = (action) => (...given) => {
    for (const camera of cameras) action(camera, ...given);
    panel.wake();
  };
  const zoomBy = (factor) => all((camera) => camera.magnify(factor, focus(camera), true));
  const [zoomIn, zoomOut] = [zoomBy(ZOOM_STEP), zoomBy(1 / ZOOM_STEP)];
  const goHome = all((camera) => camera.goHome());
  grasp(
    cameras[0].canvas,
    "State space. Arrow keys turn it, and with Shift move it. + and − zoom.",
    {
      drag: all((camera, _, move, shift) => {
        if (shift) camera.shift(...move);
        else camera.turn(...move.map((pixels) => pixels * DEGREES_PER_PIXEL));
      }),
      nudge: all((camera, right, up, shift) => {
        if (shift) camera.shift(right * PIXELS_PER_KEY, -up * PIXELS_PER_KEY);
        else camera.turn(right * DEGREES_PER_KEY, -up * DEGREES_PER_KEY);
      }),
      zoom: all((camera, factor, [x, y]) => {
        const placed = [focus(camera), ...landmarks(camera)].map((at) => [at, camera.place(at)]);
        camera.magnify(factor, least(placed, ([, [u, v]]) => Math.hypot(u - x, v - y))[0], false);
      }),
      keys: { "+": zoomIn, "=": zoomIn, "-": zoomOut, Home: goHome },
    },
  );
  panel.button("Zoom in", zoomIn);
  panel.button("Zoom out", zoomOut);
  panel.button("First view", goHome);
}
