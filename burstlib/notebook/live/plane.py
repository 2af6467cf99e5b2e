"""A phase plane in which the reader starts orbits, beside its bifurcation diagram."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ... import arguments as check
from ... import plots
from ...analyses.cycle_branches import CycleBranch
from ...analyses.cycles import Cycle
from ...analyses.equilibria import EquilibriumBranch
from ...analyses.phase_planes import PhasePlane, crossing_time, phase_plane
from ...equations.inline_tex import pieces
from ...equations.model import Model
from ...equations.typeset import latex_name
from ...plots.branches import ring, stable_between
from ...plots.palette import COLORS
from ...plots.portraits import NULLCLINE_STYLES, equilibrium_style
from .cell import equations, solver_setup
from .options import Labels, Ranges, checked_alt, checked_sliders, label_still, results_in
from .page import new_figure, publish, still_picture

KINDS = ("stable node", "unstable node", "stable focus", "unstable focus", "saddle")
MOST_ORBITS, RING_POINTS = 6, 160
Branches = list[EquilibriumBranch | CycleBranch]


def live_plane(
    model: Model,
    window: Ranges,
    *,
    sliders: Ranges | None = None,
    diagram: Any = (),
    starts: Sequence[Sequence[float]] | None = None,
    duration: float | None = None,
    labels: Mapping[str, str] | None = None,
    alt: str | None = None,
) -> None:
    """Show a phase plane in which a click or a drag starts an orbit.

    The field, nullclines, equilibria and separatrices follow the sliders. As in `phase_plane`,
    further variables are frozen and noise is left out. A frozen variable may have a slider.

    Args:
        window: The ranges of two variables, the horizontal one first.
        sliders: The range of each parameter that the reader may change.
        diagram: Branches of equilibria and cycles in one parameter, or a `Dissection`. The
            reader drags that parameter along them. Its slider, if given, sets the range shown.
        starts, duration: As in `phase_plane`, for up to six orbits.
        labels, alt: As in `live`.
    """
    plane = phase_plane(model, window, starts=starts, duration=duration)
    if len(plane.orbits) > MOST_ORBITS:
        raise ValueError(f"starts may hold {MOST_ORBITS} pairs, and it has {len(plane.orbits)}.")
    model, names = plane.model, list(plane.window)
    branches = _checked_branches(model, diagram)
    ranges = dict(checked_sliders(model, sliders))
    if branches and (parameter := branches[0].parameter) not in ranges:
        values = np.concatenate([branch.values for branch in branches])
        whole = {parameter: (float(values.min()), float(values.max()))}
        ranges = {**checked_sliders(model, whole), **ranges}
    texts = Labels(model, labels, ["t", *names])
    duration = crossing_time(plane) if duration is None else float(duration)
    corners = np.array([plane.window[name] for name in model.variables]).T
    styles, key = _styles(
        names, model.voltage, any(isinstance(branch, CycleBranch) for branch in branches)
    )
    setup: dict[str, Any] = solver_setup(model, corners) | {
        "alt": checked_alt(alt, "The phase plane of {} and {}.".format(*names)),
        "window": duration,
        "swapped": names[0] != model.variables[0],
        "traced": names.index(model.voltage),
        "starts": [[float(orbit[name][0]) for name in names] for orbit in plane.orbits],
        "sliders": texts.sliders(ranges, finer=3),
        "plane": [texts.axis(name, ends) for name, ends in plane.window.items()],
        "trace": [texts.axis("t", (0, duration)), texts.axis(model.voltage, window[model.voltage])],
        "styles": styles,
        "key": key,
    }

    figure = new_figure(3.6 if branches else 4.0)
    panels = figure.subplots(1, 1 + bool(branches), squeeze=False)[0]
    plots.portrait(panels[-1], plane)
    if branches:
        parameter = branches[0].parameter
        axes = [texts.axis(parameter, ranges[parameter]), setup["trace"][1]]
        setup["diagram"], marks = _diagram(panels[0], plane, branches, axes)
        key += marks
        for branch in branches:
            for cycle in _cycles_at(branch, model.params[parameter]):
                plots.phase(panels[1], cycle, *names, color=COLORS["tonic"], zorder=2.5)
    label_still(panels[-1], setup["plane"])
    publish("plane", setup, equations(model), still_picture(figure))


def _cycles_at(branch: EquilibriumBranch | CycleBranch, value: float) -> list[Cycle]:
    return branch.at(value) if isinstance(branch, CycleBranch) else []


def _held(model: Model, varied: str) -> list[str]:
    """The other parameters on which a diagram depends."""
    used = {symbol.name for rate in model.field.rates for symbol in rate.free_symbols}
    return [name for name in model.params if name in used and name != varied]


def _checked_branches(model: Model, diagram: Any) -> Branches:
    branches = list(results_in(diagram, "diagram"))
    for branch in branches:
        if not isinstance(branch, EquilibriumBranch | CycleBranch):
            raise ValueError(f"diagram takes branches, and not a {type(branch).__name__}.")
        if branch.model.system.rates != model.system.rates:
            raise ValueError(
                "A branch in diagram belongs to other equations than the phase plane's. Continue "
                f"the model of {' and '.join(model.variables)} alone, such as a fast_subsystem()."
            )
        check.index_of(branch.parameter, model.params, "parameter in diagram")
        if branch.parameter != branches[0].parameter:
            raise ValueError("The branches in diagram must all vary the same parameter.")
        for name in _held(model, branch.parameter):
            if branch.model.params[name] != (value := model.params[name]):
                raise ValueError(
                    f"A branch in diagram has {name} = {branch.model.params[name]:g}, and the "
                    f"model has {value:g}. Continue the model that you show."
                )
    return branches


def _styles(
    names: list[str], voltage: str, has_cycles: bool
) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """How plane.js draws each part, and the entries of its legend."""
    from matplotlib.lines import Line2D

    from .scene import line_style, mark_style

    def line(role: str, width: float, dashes: str = "-") -> dict[str, Any]:
        return line_style(Line2D([], [], color=COLORS[role], linewidth=width, ls=dashes))

    styles: dict[str, Any] = {
        "nullclines": [line_style(Line2D([], [], lw=1.2, **style)) for style in NULLCLINE_STYLES],
        "separatrices": [line("bursting", 1.4), line("saddle", 1.4)],
        "cycles": [line("tonic", 2.4, "--"), line("tonic", 2.4)],
        "orbits": [line("equilibrium", 0.8) | {"color": "#00000050"}, line("equilibrium", 0.8)],
        "start": mark_style(Line2D([], [], marker="s", ms=6, color=COLORS["pulse"], mec="white")),
        "marks": {
            kind: mark_style(Line2D([], [], **equilibrium_style(kind)))
            for kind in (*KINDS, "not hyperbolic")
        },
    }
    styles["nullclines"][1]["dashes"] = [9, 3, 2, 3]
    if names[0] != voltage:  # its nullcline keeps its style on either axis
        styles["nullclines"].reverse()
    named = [
        (f"${latex_name(x)}$-nullcline", y)
        for x, y in zip(names, styles["nullclines"], strict=True)
    ]
    named += zip(("$W^u$", "$W^s$"), styles["separatrices"], strict=True)
    named += [("cycle", styles["cycles"][1])] * has_cycles
    named += [("orbit", styles["orbits"][1]), ("its start", styles["start"])]
    return styles, [style | {"name": pieces(text)} for text, style in named]


def _diagram(
    ax: Any, plane: PhasePlane, branches: Branches, axes: list[dict[str, Any]]
) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """Draws the still diagram. Returns the live one, and legend entries for its special points."""
    from .scene import mark_style, shapes_in

    model, parameter = plane.model, branches[0].parameter
    for branch in branches:
        color = COLORS["tonic" if isinstance(branch, CycleBranch) else "equilibrium"]
        plots.branch(ax, branch, model.voltage, color=color)
    (low, high), (bottom, top) = (axis["limits"] for axis in axes)
    ax.set(xlim=(low, high), ylim=(bottom, top))
    label_still(ax, axes)
    diagram = {
        "parameter": list(model.params).index(parameter),
        "held": [list(model.params).index(name) for name in _held(model, parameter)],
        "axes": axes,
        "shapes": shapes_in(ax),
        "cycles": [_rings(x, plane, low, high) for x in branches if isinstance(x, CycleBranch)],
    }
    marks = {
        line.get_label(): line
        for line in ax.lines
        if line.get_linestyle() == "None" and low <= line.get_xdata()[0] <= high
    }
    ax.axvline(model.params[parameter], color=COLORS["pulse"], linewidth=1.2)
    if marks:
        ax.figure.legend(marks.values(), marks.keys(), loc="outside upper center", ncols=4)
    return diagram, [mark_style(line) | {"name": pieces(text)} for text, line in marks.items()]


def _rings(branch: CycleBranch, plane: PhasePlane, low: float, high: float) -> dict[str, Any]:
    """The cycles that the slider can reach, and the stability of each stretch between two."""
    from .scene import rounded

    values, spans = branch.values, np.diff(list(plane.window.values())).ravel()
    reached = (np.maximum(values[:-1], values[1:]) >= low) & (
        np.minimum(values[:-1], values[1:]) <= high
    )
    wanted = np.append(reached, False) | np.append(False, reached)
    return {
        "values": values.tolist(),
        "rings": [
            rounded(ring(cycle, list(plane.window), RING_POINTS).T, 10 * spans) if keep else None
            for cycle, keep in zip(branch.solutions, wanted, strict=True)
        ],
        "stable": stable_between(branch),
    }
