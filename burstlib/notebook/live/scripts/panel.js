// What surrounds every live figure: its controls, its messages, and frames while it is on screen.

import {
  document,
  IntersectionObserver,
  requestAnimationFrame,
  ResizeObserver,
} from "./browser.js";
import { Sheet } from "./sheet.js";
import { add, addLabel, write, written } from "./text.js";

export class Panel {
  constructor(box, ariaLabel) {
    this.setup = JSON.parse(box.dataset.setup);
    box.querySelector(".live-panel")?.remove(); // a copy of the page may hold a dead one
    const root = add(box, "div", { className: "live-panel", role: "group", ariaLabel });
    // JupyterLab would take the sliders' keys to move among its cells.
    root.addEventListener(
      "keydown",
      (event) => /^Arrow/.test(event.key) && event.stopPropagation(),
    );
    for (const part of ["hint", "screens", "readout", "sliders", "buttons", "status"]) {
      this[part] = add(root, "div", { className: `live-${part}` });
    }
    Object.assign(this.screens, { role: "img", ariaLabel: this.setup.alt });
    this.status.role = "status";
    this.lines = [add(this.readout, "strong"), add(this.readout, "span")];
    Object.assign(this, { box, root, visible: false, frame: 0, before: null, layouts: 0 });
  }

  canvas(kind) {
    return add(this.screens, "canvas", { className: `live-${kind}` });
  }

  // A legend below the screens: a sample of each shape that has a name.
  key(shapes) {
    const row = add(this.screens, "div", { className: "live-key" });
    this.samples = shapes.map((shape) => {
      const entry = add(row, "span"), sheet = new Sheet(add(entry, "canvas"));
      addLabel(entry, shape.name);
      const points = shape.kind === "line" ? [[0, 8], [26, 8]] : [[13, 8]];
      return () => (sheet.wipe(), sheet.draw([{ ...shape, points, arrows: [] }]));
    });
  }

  // Returns a function that shows a value. With `values`, the slider counts along them.
  slider({ pieces, spoken, min, max, step, values }, onInput) {
    const row = add(this.sliders, "label");
    addLabel(row, pieces);
    const range = values ? { min: 0, max: values.length - 1, step: 1 } : { min, max, step };
    const input = add(row, "input", { type: "range", ...range, ariaLabel: spoken });
    const shown = add(row, "span", { className: "live-value" });
    function show(value) {
      input.ariaValueText = shown.textContent = values
        ? written(values[value], 4)
        : written(value, 7);
    }
    input.oninput = () => (show(input.valueAsNumber), onInput(input.valueAsNumber));
    return (value) => ((input.value = value), show(value));
  }

  button(textContent, onclick, className = "") {
    return add(this.buttons, "button", { type: "button", textContent, onclick, className });
  }

  report(texts, color) {
    texts.forEach((text, index) => write(this.lines[index], text));
    this.readout.style.borderColor = color;
  }

  say(text) {
    write(this.status, text);
  }

  // `onFrame` gets the seconds since the last frame, and returns whether it wants another.
  start(onFrame, hint = "") {
    this.onFrame = onFrame;
    this.hint.textContent = hint;
    this.box.classList.add("live-running");
    const layOut = () => (this.layouts++, this.samples?.forEach((draw) => draw()), this.wake());
    document.fonts.addEventListener("loadingdone", layOut); // a canvas would keep a stand-in face
    new ResizeObserver(layOut).observe(this.screens);
    new IntersectionObserver((entries) => {
      this.visible = entries.at(-1).isIntersecting;
      this.wake();
    }).observe(this.root);
  }

  wake() {
    if (!this.visible || this.frame) return;
    this.frame = requestAnimationFrame((now) => {
      const shown = this.screens.clientWidth > 0;
      const busy = shown && this.onFrame((now - (this.before ?? now)) / 1000) && this.visible;
      [this.frame, this.before] = [0, busy ? now : null];
      if (busy) this.wake();
    });
  }
}
