"""Bifurcation diagrams, and the slow manifolds that a burst moves along."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ..analyses.branches import Branch, special_by_place
from ..analyses.curves import BifurcationCurve
from ..analyses.cycle_branches import CycleBranch
from ..analyses.cycles import Cycle
from ..analyses.equilibria import EquilibriumBranch
from ..analyses.run import Points
from ..arguments import Array, instance
from .palette import COLORS, styled
from .runs import label_axes, phase

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MARKS = {
    "fold": ("o", "fold"),
    "fold_of_cycles": ("o", "fold of cycles"),
    "hopf": ("s", "Hopf"),
    "branch": ("X", "branch point"),
    "homoclinic": ("D", "homoclinic"),
    "snic": ("P", "SNIC"),
    "period_doubling": ("v", "period doubling"),
    "torus": ("^", "torus"),
    "cusp": ("^", "cusp"),
    "bautin": ("*", "Bautin"),
    "bogdanov_takens": ("h", "Bogdanov–Takens"),
    "fold_hopf": ("p", "fold-Hopf"),
}
CURVE_COLORS = {
    "fold": "equilibrium",
    "hopf": "pulse",
    "homoclinic": "bursting",
    "fold_of_cycles": "tonic",
    "period_doubling": "slow",
}
RING_POINTS = 80


def stable_between(branch: Branch[Any]) -> list[bool]:
    """The stability between each point of a branch and the next."""
    special, stable = special_by_place(branch), branch.stable
    # Stability at a special point is a matter of rounding, so ask its neighbour.
    return [bool(stable[k + 1] if k in special else stable[k]) for k in range(len(branch) - 1)]


def curve(ax: Axes, branch: Branch[Any], *columns: Array, marks: bool = True, **style: Any) -> None:
    """Any quantities along a branch, solid where stable, with its special points marked."""
    is_cycle = isinstance(branch, CycleBranch)
    style = styled(style, color=COLORS["cycle" if is_cycle else "equilibrium"])
    places = {place: point.kind for place, point in special_by_place(branch).items()}
    solid = stable_between(branch)
    cuts = [0, *(np.flatnonzero(np.diff(solid)) + 1), len(solid)]
    for start, end in zip(cuts, cuts[1:] if solid else [], strict=False):
        own = {"linestyle": "-" if solid[start] else "--", **style}
        if not solid[start] and any(solid):
            own.pop("label", None)
        ax.plot(*(column[start : end + 1] for column in columns), **own)
    for k, kind in places.items() if marks else ():
        marker, label = MARKS["fold_of_cycles" if is_cycle and kind == "fold" else kind]
        fill = style["color"] if is_cycle else "white"
        spot = ([column[k]] for column in columns)
        ax.plot(*spot, marker, color=fill, markeredgecolor="black", label=label, zorder=5)


def branch(ax: Axes, result: Branch[Any], name: str | None = None, **style: Any) -> None:
    """A variable or expression against the parameter; for cycles, its least and greatest value."""
    instance("The result to plot", result, Branch)
    name = name or result.model.voltage
    if isinstance(result, CycleBranch):
        curve(ax, result, result.values, result.maximum(name), **{"label": "cycles", **style})
        style["label"] = None
        curve(ax, result, result.values, result.minimum(name), **style)
    elif isinstance(result, EquilibriumBranch):
        curve(ax, result, result.values, result[name], **{"label": "equilibria", **style})
    else:
        raise ValueError("To plot a curve in two parameters, use bifurcation_curve.")
    label_axes(ax, result.model, (result.parameter, name))


def bifurcation_curve(ax: Axes, result: BifurcationCurve, **style: Any) -> None:
    """A curve in the plane of its two parameters, with its special points marked."""
    instance("The result to plot", result, BifurcationCurve)
    label_axes(ax, result.model, result.parameters)
    style = styled(style, color=COLORS[CURVE_COLORS[result.kind]], label=MARKS[result.kind][1])
    ax.plot(*(result[name] for name in result.parameters), **style)
    for point in result.special:
        marker, label = MARKS[point.kind]
        spot = (point.params[name] for name in result.parameters)
        ax.plot(*spot, marker, ms=9, color="white", markeredgecolor="black", label=label, zorder=5)


def quiescent_manifold(ax: Axes, equilibria: EquilibriumBranch, *names: str, **style: Any) -> None:
    """A branch of equilibria in the space of two or three names, its parameter among them."""
    instance("equilibria", equilibria, EquilibriumBranch)
    label_axes(ax, equilibria.model, names)
    curve(ax, equilibria, *(equilibria[name] for name in names), **{"label": "equilibria", **style})


def ring(cycle: Cycle, names: Sequence[str], points: int = RING_POINTS) -> Array:
    """Points evenly spaced along the orbit from its voltage peak, so that neighbours line up."""
    states = cycle.orbit.states[:-1]
    order = np.roll(np.arange(len(states)), -np.argmax(cycle[cycle.model.voltage][:-1]))
    order = np.append(order, order[0])
    steps = np.diff(states[order], axis=0) / np.maximum(np.ptp(states, axis=0), 1e-300)
    length = np.append(0, np.cumsum(np.linalg.norm(steps, axis=1)))
    even = np.linspace(0, length[-1], points)
    return np.array([np.interp(even, length, cycle[name][order]) for name in names])


def spiking_manifold(ax: Any, cycles: CycleBranch, *names: str, color: str | None = None) -> None:
    """The surface that a branch of cycles sweeps out, on 3D axes or as a shadow on 2D ones."""
    instance("cycles", cycles, CycleBranch)
    label_axes(ax, cycles.model, names)
    color = color or COLORS["cycle"]
    if len(names) == 3:
        rings = np.stack([ring(cycle, names) for cycle in cycles.solutions], axis=1)
        ax.plot_surface(*rings, color=color, alpha=0.25, linewidth=0, rcount=80, ccount=RING_POINTS)
    elif names[0] == cycles.parameter:
        low, high = cycles.minimum(names[1]), cycles.maximum(names[1])
        ax.fill_between(cycles.values, low, high, color=color, alpha=0.15, linewidth=0)
        branch(ax, cycles, names[1], color=color)
    else:
        for cycle in cycles.solutions:
            ax.plot(*ring(cycle, names), color=color, linewidth=0.5, alpha=0.6)


def dissection(
    ax: Axes,
    equilibria: EquilibriumBranch,
    cycles: CycleBranch,
    run: Points,
    *names: str,
    arrows: int | Sequence[float] = 0,
) -> None:
    """Both manifolds under a trajectory; by default the voltage against the slow variable."""
    instance("equilibria", equilibria, EquilibriumBranch)
    names = names or (equilibria.parameter, equilibria.model.voltage)
    spiking_manifold(ax, cycles, *names)
    quiescent_manifold(ax, equilibria, *names)
    style: dict[str, Any] = {"color": COLORS["bursting"], "linewidth": 0.6, "label": "trajectory"}
    phase(ax, run, *names, arrows=arrows, **style)
