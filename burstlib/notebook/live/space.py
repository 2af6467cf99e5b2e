"""A state space that the reader turns, with a cell running through it."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ... import plots
from ...analyses.cycle_branches import CycleBranch
from ...analyses.cycles import Cycle
from ...analyses.equilibria import Equilibrium, EquilibriumBranch
from ...analyses.manifolds import Manifold
from ...analyses.run import Points
from ...analyses.simulation import simulate
from ...equations.model import Model, require_flow
from ...plots.annotating import require_axes
from ...plots.palette import COLORS
from ...solvers.problem import SimulationError
from .cell import RunningCell, equations, running_cell
from .options import axis, check_options, checked_alt, checked_names, label_still, results_in
from .page import new_figure, publish, still_picture

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PILOT_STEPS = 200_000
SECONDS_PER_WINDOW = 24  # slowly enough for the eye to follow one turn


def live_space(
    model: Model,
    names: Sequence[str] | None = None,
    *,
    show: Any = (),
    ax: Axes | None = None,
    alt: str | None = None,
    **options: Any,
) -> None:
    """Show a state space that turns and zooms, with the model running in it above its trace.

    One moment is marked in both, and dragging along the trace moves it.

    Args:
        names: Three variables or expressions, the upright one last. By default a slow
            variable, another variable and the voltage. With `ax` they must be given.
        show: What lies in the space: a `Dissection`, or a list of branches, cycles, equilibria,
            manifolds and runs.
        ax: Or 3D axes on which you have drawn it, with their labels, limits and view. Their
            figure becomes the still picture. What has `gid="still"` is shown only there.
        options: Those of `live`, except `plane`. By default there are no sliders or pulses,
            and a window takes 24 s.
    """
    from .scene import limits_of, shapes_in, view_of

    require_flow(model)
    check_options(options, "sliders")
    if ax is not None and names is None:
        raise ValueError("With ax, also give names: the three quantities that its axes show.")
    names = checked_names(model, "names", _usual_names(model) if names is None else names, 3)
    alt = checked_alt(alt, "An orbit in the space of {}, {} and {}.".format(*names))
    things = list(results_in(show, "show"))
    if ax is not None:
        _check_axes(ax, things)
    options = {"sliders": {}, "seconds_per_window": SECONDS_PER_WINDOW, **options}
    cell = running_cell(model, names, **options)
    space: Any = _drawn(cell, names, things) if ax is None else ax
    _widen(space, [(options.get("limits") or {}).get(name, ()) for name in names])
    drawn = space.get_xlabel(), space.get_ylabel(), space.get_zlabel()
    texts = [
        cell.labels.text(name) if name in cell.labels.given or not text else text
        for name, text in zip(names, drawn, strict=True)
    ]
    setup = cell.setup | {
        "alt": alt,
        "plane": [axis(*pair) for pair in zip(texts, limits_of(space), strict=True)],
        "shapes": shapes_in(space),
        "view": view_of(space),
    }
    picture = still_picture(
        space.figure, bbox_inches="tight", pad_inches=0.2 if ax is None else 0.1
    )
    publish("space", setup, equations(model, names), picture)


def _usual_names(model: Model) -> list[str]:
    others = dict.fromkeys(x for x in (*model.slow, *model.variables) if x != model.voltage)
    if len(others) < 2:
        raise ValueError(
            "The model has fewer than three variables. Use live_plane, or give three names, "
            "which may be expressions."
        )
    return [*list(others)[:2], model.voltage]


def _check_axes(ax: Any, things: list[Any]) -> None:
    require_axes(ax)
    if things:
        raise ValueError("Give show or ax, not both. The functions of bl.plots draw on ax.")
    if ax.name != "3d":
        raise ValueError("ax must be 3D axes, as from fig.add_subplot(projection='3d').")


def _widen(ax: Any, values: Sequence[Any]) -> None:
    from .scene import limits_of

    for letter, ends, own in zip("xyz", limits_of(ax), values, strict=True):
        both = np.append(ends, own)[np.isfinite(np.append(ends, own))]
        ax.set(**{f"{letter}lim": np.array([both.min(), both.max()])[np.argsort(ends)]})


def _at_ends_of_sliders(cell: RunningCell) -> Iterator[Points]:
    """Runs that show how much room the path may need. One that fails shows nothing."""
    model = cell.run.model.without_noise()
    for slider in cell.setup["sliders"]:
        for end in (slider["min"], slider["max"]):
            moved = model.with_params(**{list(model.params)[slider["parameter"]]: end})
            with contextlib.suppress(SimulationError):
                run = simulate(moved, cell.setup["window"], rtol=1e-6, max_steps=PILOT_STEPS)
                first_half = run.t <= run.t_end / 2
                # Nor does one that grows without bound: the first path would shrink to a dot.
                early, late = (np.abs(x).max(axis=0) for x in (run.states[first_half], run.states))
                if np.all(late <= 3 * early + 1e-300):
                    yield run


def _drawn(cell: RunningCell, names: list[str], things: list[Any]) -> Any:
    from .scene import STILL_ONLY

    ax: Any = new_figure(5.2).add_subplot(projection="3d")
    for thing in things:
        if isinstance(thing, CycleBranch):
            plots.spiking_manifold(ax, thing, *names, color=COLORS["tonic"])
        elif isinstance(thing, EquilibriumBranch):
            plots.quiescent_manifold(ax, thing, *names)
        elif isinstance(thing, Equilibrium):
            plots.equilibrium(ax, thing, *names)
        else:
            role = "tonic" if isinstance(thing, Cycle) else "rest"
            if isinstance(thing, Manifold):
                role = "saddle" if thing.stable else "cycle"
            path = [
                np.broadcast_to(thing[name], np.shape(thing[thing.model.voltage])) for name in names
            ]
            dashed = isinstance(thing, Cycle) and not thing.stable
            ax.plot(*path, "--" if dashed else "-", color=COLORS[role], linewidth=1.5)
            plots.arrows(ax, reverse=isinstance(thing, Manifold) and thing.stable)
    plots.phase(ax, cell.run, *names, arrows=3, color=COLORS["bursting"], gid=STILL_ONLY)
    for run in _at_ends_of_sliders(cell):
        _widen(ax, [run[name] for name in names])
    label_still(ax, cell.setup["plane"])
    ax.grid(False)
    ax.locator_params(nbins=4)
    ax.view_init(20, -70)
    ax.set_box_aspect((1.6, 1, 1), zoom=0.95)
    return ax
