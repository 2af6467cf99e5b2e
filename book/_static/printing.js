// deno-lint-ignore-file no-undef -- it uses the page's own names
// A folded solution would be missing on paper.
addEventListener("beforeprint", () => {
  const folded = document.querySelectorAll("details.solution:not([open])");
  folded.forEach((solution) => (solution.open = true));
  addEventListener("afterprint", () => folded.forEach((solution) => (solution.open = false)), {
    once: true,
  });
});
