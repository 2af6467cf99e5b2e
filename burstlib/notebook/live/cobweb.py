"""A cobweb whose start and parameters the reader drags."""

import contextlib
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
import scipy

from ... import arguments as check
from ... import plots
from ...analyses.onto_maps import OntoMap
from ...analyses.return_maps import ReturnMap
from ...arguments import Array
from ...equations.inline_tex import pieces
from ...equations.model import Map
from ...plots.palette import COLORS
from .maps import IntervalMap, interval_map
from .options import Labels, Ranges, axis, checked_alt, checked_sliders, label_still
from .page import new_figure, publish, still_picture

MOST_STEPS = 400
GRAPH_POINTS, HALVINGS, STEEP = 200, 14, 1 / 40  # the last as a share of the window


def live_cobweb(
    rule: Map | ReturnMap | OntoMap,
    window: Ranges | None = None,
    *,
    sliders: Ranges | None = None,
    start: float | None = None,
    steps: int = 30,
    curve: Callable[[Array], Any] | None = None,
    labels: Mapping[str, str] | None = None,
    alt: str | None = None,
) -> None:
    """Show a cobweb whose start the reader drags, on a graph that follows the sliders.

    Args:
        rule: A `Map` of one variable, an `OntoMap`, or a `ReturnMap`. For the last two the
            browser solves the differential equations, from each point of the graph.
        window: The map's variable and its range, as in `{"x": (0, 1)}`. For a `ReturnMap` it
            may be an expression. An `OntoMap` needs none.
        start: The first value. By default a `Map`'s own, or else a point a quarter of the way
            along the window.
        steps: How many of the first steps are drawn.
        curve: For a `ReturnMap` in three or more variables, a function from an array of values
            to the states on the section that have them. It does not follow the sliders.
        sliders, labels, alt: As in `live`.
    """
    if (steps := check.count("steps", steps)) > MOST_STEPS:
        raise ValueError(f"steps may be {MOST_STEPS} at most, not {steps}.")
    mapped = interval_map(rule, window, curve)
    model, name, (low, high) = mapped.model, mapped.name, mapped.bounds
    ranges, texts = checked_sliders(model, sliders), Labels(model, labels, [name])
    if start is None:
        own = model.iterated and low <= model.initial[name] <= high
        start = model.initial[name] if own else low + (high - low) / 4
    if not low <= check.finite("start", start) <= high:
        raise ValueError(f"start must lie in the window, from {low:g} to {high:g}.")
    now, later = (axis(text + texts.text(name), (low, high)) for text in ("", "next "))
    setup = mapped.setup | {
        "alt": checked_alt(alt, f"A cobweb of the map of {name}, and its first {steps} steps."),
        "start": float(start),
        "steps": steps,
        "sliders": texts.sliders(ranges, finer=3),
        "plane": [now, later],
        "trace": [axis("step", (0, steps)), now],
        "styles": _styles(),
    }
    publish("cobweb", setup, mapped.equations, _still(mapped, setup))


def _styles() -> dict[str, Any]:
    from matplotlib.lines import Line2D

    from .scene import mark_style

    def fixed_point(fill: str, name: str) -> dict[str, Any]:
        mark = Line2D([], [], marker="o", ms=6.5, color="black", mfc=fill)
        return mark_style(mark) | {"name": pieces(name)}

    return {
        "graph": {"color": "black", "width": 1.8},
        "jump": {"width": 1, "dashes": [2, 3]},
        "early": {"kind": "line", "color": COLORS["bursting"], "name": pieces("first steps")},
        "late": {"kind": "line", "color": COLORS["pulse"], "name": pieces("last steps")},
        "stable": fixed_point("black", "stable"),
        "unstable": fixed_point("white", "unstable"),
    }


def _graph(mapped: IntervalMap) -> tuple[Array, Array, Array]:
    """Points of the graph, and the intervals between them that are still steep after halving."""
    x = np.linspace(*mapped.bounds, GRAPH_POINTS)
    y, span = mapped.step(x), np.ptp(x)
    for halvings in range(HALVINGS + 1):
        steep = np.flatnonzero(
            np.abs(np.diff(np.clip(y, x[0] - span, x[-1] + span))) > STEEP * span
        )
        if not 0 < len(steep) < 5 * GRAPH_POINTS or halvings == HALVINGS:
            break
        middles = (x[steep] + x[steep + 1]) / 2
        x, y = np.insert(x, steep + 1, middles), np.insert(y, steep + 1, mapped.step(middles))
    return x, y, steep


def _fixed_points(mapped: IntervalMap, x: Array, y: Array) -> Iterator[tuple[float, bool]]:
    """Where a graph crosses the diagonal, rather than jumps over it, and whether that is stable."""
    nudge = 1e-6 * np.ptp(x)

    def image(place: float) -> float:
        return float(mapped.step(np.array([place]))[0])

    for k in np.flatnonzero(np.sign(y - x)[:-1] * np.sign(y - x)[1:] <= 0):
        with contextlib.suppress(ValueError):  # the map is undefined somewhere in between
            fixed = scipy.optimize.brentq(lambda u: image(u) - u, *x[k : k + 2], xtol=nudge / 1000)
            if abs((height := image(fixed)) - fixed) < 100 * nudge:
                changes = np.abs(mapped.step(fixed + nudge * np.array([-1, 1])) - height)
                yield fixed, not np.any(changes >= nudge)


def _still(mapped: IntervalMap, setup: dict[str, Any]) -> str:
    orbit = [setup["start"]]
    while (
        len(orbit) <= setup["steps"] and abs(image := mapped.step(np.array(orbit[-1:]))[0]) < 1e100
    ):
        orbit.append(image)
    figure = new_figure(3.5)
    left, right = figure.subplots(1, 2, width_ratios=[3, 2])
    plots.cobweb(left, orbit, bounds=mapped.bounds)
    plots.arrows(left, near=[(orbit[0], np.mean(orbit[:2]))])
    left.plot(orbit[0], orbit[0], "o", color=COLORS["bursting"])
    x, y, jumps = _graph(mapped)
    left.plot(np.insert(x, jumps + 1, np.nan), np.insert(y, jumps + 1, np.nan), color="black")
    left.plot([x[jumps], x[jumps + 1]], [y[jumps], y[jumps + 1]], ":", color="black", linewidth=0.8)
    for fixed, stable in _fixed_points(mapped, x, y):
        left.plot(fixed, fixed, "ko", mfc="black" if stable else "white")
    right.plot(orbit, ".-", color=COLORS["bursting"], linewidth=0.6)
    right.set(xlim=(-0.5, setup["steps"] + 0.5), ylim=mapped.bounds)
    label_still(left, setup["plane"])
    label_still(right, setup["trace"])
    return still_picture(figure)
