"""Phase portraits."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ..analyses.equilibria import Equilibrium
from ..analyses.manifolds import Box, Manifold
from ..analyses.phase_planes import PhasePlane, phase_plane
from ..analyses.run import Points
from ..arguments import instance
from ..equations.model import Model
from ..equations.typeset import latex_name
from .annotating import arrows, limits_like, require_axes
from .free_space import label_where_free, shares_of_axes
from .palette import COLORS, styled
from .runs import label_axes, phase

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D

FIELD_SPACING = 0.27  # inches between the field's arrows
NULLCLINE_STYLES: tuple[dict[str, Any], ...] = (
    {"color": COLORS["rest"], "linestyle": "-"},
    {"color": COLORS["slow"], "linestyle": (0, (6, 1.5, 1, 1.5))},
)
ORBIT_COLOR = "#333333"


def portrait(
    ax: Axes,
    model: Model | PhasePlane,
    window: Box | None = None,
    *,
    starts: Sequence[Sequence[float]] | None = None,
    duration: float | None = None,
    field: bool = True,
    nullclines: bool = True,
    separatrices: bool = True,
    labels: bool = True,
) -> None:
    """A phase portrait: direction field, nullclines, equilibria, separatrices and orbits.

    Stable manifolds are pink and unstable ones blue. Equilibria are marked as by
    `equilibrium`. Each kind of curve and mark also has an entry for `legend`.

    Args:
        model: A model, or what `phase_plane` found for one.
        window, starts, duration: As in `phase_plane`. `starts=[]` draws no orbits.
        field, nullclines, separatrices: Whether to draw these.
        labels: Name the nullclines and separatrices, where there is most room beside them.
    """
    require_axes(ax, flat_for="A portrait")
    if not isinstance(model, PhasePlane):
        options: dict[str, Any] = {"starts": starts, "duration": duration}
        window = {} if window is None else window
        plane = phase_plane(model, window, separatrices=separatrices, **options)
    elif any(given is not None for given in (window, starts, duration)):
        raise ValueError("A PhasePlane has its own window, starts and duration: leave them out.")
    else:
        plane = model
    names = list(plane.window)
    label_axes(ax, plane.model, names)
    xlim, ylim = limits_like(ax, *plane.window.values())
    ax.set(xlim=xlim, ylim=ylim)
    first_line = len(ax.lines)
    if field:
        _direction_field(ax, plane)
    named: dict[str, list[Line2D]] = {}
    voltage_first = sorted(names, key=lambda name: name != plane.model.voltage)
    for name, style in zip(voltage_first if nullclines else (), NULLCLINE_STYLES, strict=False):
        text = f"${latex_name(name)}$-nullcline"
        named[text] = [
            ax.plot(*piece.T, linewidth=1.2, label=text, zorder=1.8, **style)[0]
            for piece in plane.nullclines[name]
        ]
    for orbit in plane.orbits:
        _orbit(ax, orbit, names)
    for half in (*plane.stable_manifolds, *plane.unstable_manifolds) if separatrices else ():
        line = _separatrix(ax, half, names)
        named.setdefault(str(line.get_label()), []).append(line)
    for point in plane.equilibria:
        equilibrium(ax, point, *names)
    if labels:
        label_where_free(ax, named, list(ax.lines)[first_line:])


def equilibrium(ax: Axes, point: Equilibrium, *names: str, **style: Any) -> None:
    """Mark an equilibrium by its kind, in the space of two or three names.

    A node is a disc and a focus a diamond, filled if stable and open if not. A saddle is an open
    cross, and a point that is not hyperbolic is a half-filled disc.
    """
    instance("point", point, Equilibrium)
    label_axes(ax, point.model, names)
    ax.plot(*([point[name]] for name in names), **equilibrium_style(point.kind, **style))


def equilibrium_style(kind: str, /, **style: Any) -> dict[str, Any]:
    marker, size = ("X", 8.5) if "saddle" in kind else ("D", 6) if "focus" in kind else ("o", 7)
    undecided = kind == "not hyperbolic"
    ink = styled(style, color="black")["color"]
    return styled(
        style,
        marker=marker,
        markersize=size,
        markerfacecolor=ink if kind.startswith("stable") or undecided else "white",
        markerfacecoloralt="white",
        markeredgecolor=ink,
        fillstyle="left" if undecided else "full",
        linestyle="",
        label=kind,
        zorder=5,
    )


def _direction_field(ax: Axes, plane: PhasePlane) -> None:
    inches = np.array(ax.bbox.size) / ax.figure.dpi
    counts = np.clip(inches / FIELD_SPACING, 5, 40).astype(int)
    shares = np.stack(np.meshgrid(*((np.arange(n) + 0.5) / n for n in counts)), axis=-1)
    x, y = (ax.transScale + ax.transLimits).inverted().transform(shares.reshape(-1, 2)).T
    across, up = plane.field(x, y)
    speed = np.hypot(across, up)
    moving = np.isfinite(speed) & (speed > 0)
    # Matplotlib finds an angle by a step along the vector, which a logarithmic axis needs short.
    ends = np.array(list(plane.window.values()))
    lows = ends[[ax.get_xscale() == "log", ax.get_yscale() == "log"], 0]
    length = np.min(lows / np.abs(ends).max(), initial=1)
    ax.quiver(
        *(values[moving] for values in (x, y)),
        *(length * rate[moving] / speed[moving] for rate in (across, up)),
        angles="xy",
        pivot="middle",
        units="inches",
        scale_units="inches",
        scale=2 * length / FIELD_SPACING,
        width=0.007,
        headwidth=5,
        headlength=6,
        headaxislength=5,
        color="0.72",
        zorder=1,
        gid="direction field",
    )


def _separatrix(ax: Axes, half: Manifold, names: list[str]) -> Line2D:
    text, role = ("$W^s$", "saddle") if half.stable else ("$W^u$", "bursting")
    phase(ax, half, *names, color=COLORS[role], linewidth=1.4, label=text, zorder=2.2)
    arrows(ax, _first_stretches(ax, ax.lines[-1]), reverse=half.stable)
    return ax.lines[-1]


def _orbit(ax: Axes, orbit: Points, names: list[str]) -> None:
    path = np.column_stack([orbit[name] for name in names])
    after_resets = np.flatnonzero(np.diff(orbit.t) == 0) + 1
    if after_resets.size:
        gaps = np.full((len(after_resets), 2), np.nan)
        jumps = np.stack([path[after_resets - 1], path[after_resets], gaps], axis=1)
        ax.plot(*jumps.reshape(-1, 2).T, ":", color=ORBIT_COLOR, linewidth=0.7, label="reset")
    broken = np.insert(path, after_resets, np.nan, axis=0)
    (line,) = ax.plot(*broken.T, color=ORBIT_COLOR, linewidth=0.7)
    arrows(ax, _first_stretches(ax, line))


def _first_stretches(ax: Axes, line: Line2D) -> list[float]:
    """Places for arrows early on a curve, before it winds onto something and hides them."""
    points = np.clip(shares_of_axes(ax, line), 0, 1)
    inside = np.all((points > 0) & (points < 1), axis=1)
    length = np.nansum(np.hypot(*np.diff(points, axis=0).T)[inside[1:] | inside[:-1]])
    if length < 0.05:
        return []
    return [min(0.5, 0.15 / length), *([0.75 / length] if length > 1 else [])]
