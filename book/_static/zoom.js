// deno-lint-ignore-file no-undef -- it uses the page's own names
// A figure opens large at a tap, or at Enter or Space. A tap, Esc or the button closes it.
addEventListener("DOMContentLoaded", () => {
  const dialog = document.createElement("dialog");
  dialog.className = "figure-zoom";
  dialog.ariaLabel = "Enlarged figure";
  dialog.innerHTML = '<div tabindex="0" autofocus></div><button type="button">Close</button>';
  dialog.addEventListener("click", () => dialog.close());
  // Sphinx would take Esc for itself.
  dialog.addEventListener("keydown", (event) => event.stopPropagation());
  document.body.append(dialog);
  const view = dialog.firstChild;

  // `across` and `down` say which part of a figure too large for the screen comes into view.
  function enlarge(figure, across = 0, down = 0) {
    const large = Object.assign(new Image(), { src: figure.src, alt: figure.alt });
    const drawnWidth = figure.getAttribute("width") ?? figure.naturalWidth;
    large.style.setProperty("--drawn-width", `${drawnWidth}px`);
    large.style.setProperty("--shape", figure.width / figure.height);
    view.replaceChildren(large);
    dialog.showModal();
    view.scrollTo(
      across * view.scrollWidth - view.clientWidth / 2,
      down * view.scrollHeight - view.clientHeight / 2,
    );
  }

  for (const figure of document.querySelectorAll("article .cell_output img")) {
    Object.assign(figure, { tabIndex: 0, role: "button", ariaHasPopup: "dialog" });
    figure.addEventListener("click", ({ offsetX, offsetY }) => {
      enlarge(figure, offsetX / figure.width, offsetY / figure.height);
    });
    figure.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      enlarge(figure);
    });
  }
});
