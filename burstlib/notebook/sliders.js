// deno-lint-ignore-file no-undef -- it uses the page's own names
// Shows the precomputed frame that belongs to the sliders' positions.
(function (box) {
  const sliders = box.querySelectorAll("input");
  const frames = [...box.querySelectorAll("img")];
  // The book keeps hidden frames in files, and their addresses in data-src.
  function load(frame) {
    if (!frame.hasAttribute("src")) frame.src = frame.dataset.src;
  }
  function show() {
    let chosen = 0;
    for (const slider of sliders) {
      const texts = JSON.parse(slider.dataset.texts);
      chosen = chosen * texts.length + Number(slider.value);
      slider.nextElementSibling.textContent = texts[slider.value];
      slider.setAttribute("aria-valuetext", texts[slider.value]);
    }
    load(frames[chosen]);
    // The last picture stays until this one has arrived, or has failed to.
    box.setAttribute("aria-busy", !frames[chosen].complete);
    if (frames[chosen].complete) frames.forEach((frame, k) => (frame.hidden = k !== chosen));
  }
  for (const name of ["input", "load", "error"]) box.addEventListener(name, show, true);
  for (const slider of sliders) {
    for (const name of ["pointerenter", "focus", "input"]) {
      slider.addEventListener(name, () => frames.forEach(load), { once: true });
    }
  }
  addEventListener("pageshow", show); // a browser may restore the sliders' positions
  show();
})(document.currentScript.parentElement);
