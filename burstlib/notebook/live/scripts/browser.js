// The browser's own names. They are listed so that the linter can tell them from a misspelling.

export const {
  document,
  getComputedStyle,
  IntersectionObserver,
  matchMedia,
  Path2D,
  requestAnimationFrame,
  ResizeObserver,
} = globalThis;
