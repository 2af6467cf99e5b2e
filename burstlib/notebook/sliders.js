// Shows the precomputed frame that belongs to the sliders' positions.
(function (box) {
  const sliders = box.querySelectorAll("input");
  const frames = box.querySelectorAll("img");
  function show() {
    let chosen = 0;
    for (const slider of sliders) {
      const texts = JSON.parse(slider.dataset.texts);
      chosen = chosen * texts.length + Number(slider.value);
      slider.nextElementSibling.textContent = texts[slider.value];
      slider.setAttribute("aria-valuetext", texts[slider.value]);
    }
    frames.forEach((frame, index) => (frame.hidden = index !== chosen));
  }
  box.addEventListener("input", show);
  window.addEventListener("pageshow", show); // a browser may restore the sliders' positions
  show();
})(document.currentScript.parentElement);
