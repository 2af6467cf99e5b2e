// Numbers and labels as a book prints them. A label's pieces are those of
// equations/inline_tex.py: text, whether it is italic, and "_" or "^" for scripts.

import { document } from "./browser.js";

export function written(x, digits) {
  const value = Number(x.toPrecision(digits)), tiny = value && Math.abs(value) < 1e-4;
  const [factor, exponent] = (tiny ? value.toExponential() : String(value)).split(/e\+?/);
  const raised = exponent?.replace(/./g, (digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[digit] ?? "⁻");
  const text = raised ? `${factor}×10${raised}`.replace(/^(-?)1×/, "$1") : factor;
  return text.replace("-", "−");
}

export const plain = (text) => [[text, false, ""]];

export function add(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

// Text that has not changed is left alone, or a screen reader would announce it in every frame.
export const write = (node, text) => node.textContent === text || (node.textContent = text);

export function addLabel(parent, pieces) {
  const name = add(parent, "span");
  for (const [textContent, italic, script] of pieces) {
    const place = [...script].reduce((node, mark) => add(node, mark === "_" ? "sub" : "sup"), name);
    add(place, italic ? "i" : "span", { textContent });
  }
}

// Round values between two limits: about `most` of them, but two at least.
function ticks(limits, most) {
  const [low, high] = [Math.min(...limits), Math.max(...limits)];
  const least = (high - low) / Math.max(2, most), power = 10 ** Math.floor(Math.log10(least));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= least);
  const first = Math.ceil(low / step - 1e-9), last = Math.floor(high / step + 1e-9);
  if (last <= first && most < 8) return ticks(limits, most + 1);
  return Array.from({ length: last - first + 1 }, (_, n) => (first + n) * step);
}

// The ticks of an axis with their texts, and its label. A very large or small unit joins the label.
export function numbered(pieces, limits, most) {
  const power = Math.floor(Math.log10(Math.max(...limits.map(Math.abs))));
  const unit = power < -3 || power > 5 ? Number(`1e${power}`) : 1;
  return {
    marks: ticks(limits, most).map((value) => [value, plain(written(value / unit, 9))]),
    label: unit === 1 ? pieces : [...pieces, ...plain(" / 10"), [written(power, 3), false, "^"]],
  };
}
