// The mouse, fingers and keys on a canvas. The wheel and an upright swipe still scroll the page.

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const SLOP = 6; // pixels that a finger may move before its direction counts

// `on` may hold press(pixel), drag(pixel, move, shift), nudge(right, up, shift),
// zoom(factor, pixel), and `keys`, a function for each further key.
export function grasp(canvas, label, on) {
  Object.assign(canvas, { tabIndex: 0, role: "application", ariaLabel: label });
  canvas.parentElement.role = "group";
  canvas.style.touchAction = on.zoom ? "pan-y" : "pan-y pinch-zoom";
  const pointers = new Map();
  function pixelOf({ clientX, clientY }) {
    const { left, top } = canvas.getBoundingClientRect();
    return [clientX - left, clientY - top];
  }

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    // A finger may only have come to scroll, so its press waits.
    const pointer = { at: pixelOf(event), held: event.pointerType === "mouse" };
    pointers.set(event.pointerId, pointer);
    canvas.setPointerCapture(event.pointerId);
    if (pointers.size > 1) pointers.forEach((finger) => (finger.pinched = true));
    if (pointer.held) on.press?.(pointer.at);
  });
  canvas.addEventListener("pointermove", (event) => {
    const pointer = pointers.get(event.pointerId), at = pixelOf(event);
    if (!pointer) return;
    const move = [at[0] - pointer.at[0], at[1] - pointer.at[1]];
    if (pointer.pinched) {
      const other = [...pointers.values()].find((finger) => finger !== pointer)?.at;
      const apart = ([x, y]) => Math.max(SLOP, Math.hypot(x - other[0], y - other[1]));
      if (other) on.zoom?.(apart(at) / apart(pointer.at), at.map((x, i) => (x + other[i]) / 2));
    } else {
      if (!pointer.held && Math.abs(move[0]) < Math.max(SLOP, Math.abs(move[1]))) return;
      if (!pointer.held) on.press?.(pointer.at);
      pointer.held = true;
      on.drag?.(at, move, event.shiftKey);
    }
    pointer.at = at;
  });
  canvas.addEventListener("pointerup", (event) => {
    const pointer = pointers.get(event.pointerId);
    if (pointer && !pointer.held && !pointer.pinched) on.press?.(pointer.at);
  });
  for (const name of ["pointerup", "pointercancel"]) {
    canvas.addEventListener(name, (event) => pointers.delete(event.pointerId));
  }

  canvas.addEventListener("wheel", (event) => {
    if (!(on.zoom && (event.ctrlKey || event.metaKey))) return; // a touchpad's pinch sets ctrlKey
    event.preventDefault();
    on.zoom(Math.exp(-Math.max(-30, Math.min(30, event.deltaY)) / 100), pixelOf(event));
  }, { passive: false });
  canvas.addEventListener("keydown", (event) => {
    const { key, shiftKey, ctrlKey, metaKey, altKey } = event;
    const action = ARROWS[key] ? () => on.nudge(...ARROWS[key], shiftKey) : on.keys?.[key];
    if (!action || ctrlKey || metaKey || altKey) return;
    event.preventDefault();
    event.stopPropagation();
    action();
  });
}
