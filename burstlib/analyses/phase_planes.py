"""The landmarks of a phase plane: nullclines, equilibria, separatrices and sample orbits."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from .. import arguments as check
from ..arguments import Array
from ..continuation import steady
from ..display import Result
from ..equations.model import Model, require_flow
from ..solvers.problem import SimulationError
from .branches import require_autonomous_flow
from .equilibria import Equilibrium
from .expressions import evaluate_at
from .manifolds import Box, Manifold, stable_manifold, unstable_manifold
from .run import Points
from .simulation import simulate
from .zero_curves import CELLS, Function, common_zeros, zero_curves

CROSSINGS_OF_WINDOW = 8  # how long an orbit runs by default, at the slower variable's usual speed
DEFAULT_STARTS = ((0.15, 0.15), (0.85, 0.15), (0.85, 0.85), (0.15, 0.85))  # shares of the window
E_FOLDS_TO_LEAVE = 14  # a separatrix starts one part in a million from its saddle
MOST_EQUILIBRIA = 100
COMPASS = np.array([(x, y) for x in (0, -1, 1) for y in (0, -1, 1)])
ORBIT_POINTS, ORBIT_STEPS = 1500, 200_000


@dataclass(frozen=True, repr=False, eq=False)
class PhasePlane(Result):
    """What `phase_plane` found in a window.

    Attributes:
        model: The model of the two variables alone.
        window: The range of each variable, the horizontal one first.
        nullclines: For each variable, the pieces of its nullcline, as arrays of rows (x, y).
        equilibria: In order of the horizontal variable.
        stable_manifolds, unstable_manifolds: Two halves for each saddle.
        orbits: One for each start. One that blows up or stalls ends early.
    """

    model: Model
    window: dict[str, tuple[float, float]]
    nullclines: dict[str, list[Array]]
    equilibria: tuple[Equilibrium, ...]
    stable_manifolds: tuple[Manifold, ...]
    unstable_manifolds: tuple[Manifold, ...]
    orbits: tuple[Points, ...]

    def field(self, x: Array, y: Array) -> tuple[Array, Array]:
        """The rates of the horizontal and the vertical variable at these points."""
        across, up = _rates(self.model, list(self.window))
        return across(x, y), up(x, y)

    def summary(self) -> dict[str, str]:
        return {
            ", ".join(f"{name} = {point[name]:.6g}" for name in self.window): point.kind
            for point in self.equilibria
        } or {"equilibria": "none in the window"}


def phase_plane(
    model: Model,
    window: Box,
    *,
    starts: Sequence[Sequence[float]] | None = None,
    duration: float | None = None,
    separatrices: bool = True,
) -> PhasePlane:
    """The nullclines, equilibria, separatrices and some orbits in the plane of two variables.

    Any further variables are frozen at their initial values, and noise is left out. Orbits
    obey the model's reset; separatrices and equilibria end at its threshold. Nullclines are
    where a rate changes sign on a grid of 200 by 200 cells, so a smaller loop can be missed.

    Args:
        window: The ranges of two variables, the horizontal one first.
        starts: A pair of values, in that order, for each orbit. By default there are four.
        duration: How long orbits run, and separatrices once they have left their saddle. By
            default, the time in which the slower variable would cross the window eight times.
        separatrices: Whether to follow the saddles' manifolds.

    Example:
        >>> cell = bl.models.morris_lecar("snic", I=30)
        >>> plane = bl.phase_plane(cell, {"V": (-70, 40), "w": (-0.1, 0.6)})
        >>> [point.kind for point in plane.equilibria]
        ['stable node', 'saddle', 'unstable focus']
    """
    require_flow(model)
    window = _checked_window(model, window)
    names, box = list(window), np.array(list(window.values()))
    planar = _restricted(model, names)
    smooth = replace(planar, reset={}) if planar.reset else planar
    require_autonomous_flow(smooth)
    rates = _rates(smooth, names)
    points = _checked_starts(starts, planar, names, box)
    time = _crossing_time(rates, box) if duration is None else check.positive("duration", duration)

    nullclines = {name: zero_curves(rate, box) for name, rate in zip(names, rates, strict=True)}
    equilibria = _equilibria(smooth, names, rates, box)
    # A separatrix may leave the window and come back.
    reach = {name: (2 * low - high, 2 * high - low) for name, (low, high) in window.items()}
    for name, threshold in _threshold(planar).items():
        equilibria = tuple(point for point in equilibria if point[name] < threshold)
        reach[name] = reach[name][0], min(reach[name][1], threshold)
    saddles = [point for point in equilibria if separatrices and point.kind == "saddle"]
    stable: list[Manifold] = []
    unstable: list[Manifold] = []
    for saddle in saddles:
        leaving, arriving = time + E_FOLDS_TO_LEAVE / np.abs(saddle.eigenvalues.real)
        stable += stable_manifold(saddle, arriving, within=reach)
        unstable += unstable_manifold(saddle, leaving, within=reach)
    orbits = [_orbit(planar.with_initial(**dict(zip(names, x, strict=True))), time) for x in points]
    return PhasePlane(
        planar, window, nullclines, equilibria, tuple(stable), tuple(unstable), tuple(orbits)
    )


def _checked_window(model: Model, window: Box) -> dict[str, tuple[float, float]]:
    if len(model.variables) < 2:
        raise ValueError("A phase plane needs two variables, and this model has one.")
    if not isinstance(window, Mapping) or len(window) != 2:
        example = dict.fromkeys(model.variables[:2], (-1, 1))
        raise ValueError(f"window must give the ranges of two variables, as in {example}.")
    ranges = {}
    for name, ends in window.items():
        check.index_of(name, model.variables, "variable in window")
        ranges[name] = check.interval(f"window[{name!r}]", ends)
    return ranges


def _restricted(model: Model, names: list[str]) -> Model:
    model = model.without_noise() if model.noise else model
    others = [name for name in model.variables if name not in names]
    return replace(model, slow=others).fast_subsystem() if others else model


def _threshold(model: Model) -> dict[str, float]:
    """The level at which a variable is reset, if one is. No orbit gets beyond it."""
    if not (model.reset and model.spike):
        return {}
    name, level = model.spike
    return {name: model.params[level] if isinstance(level, str) else level}


def _checked_starts(
    starts: Sequence[Sequence[float]] | None, model: Model, names: list[str], box: Array
) -> Array:
    if starts is None:
        points = box[:, 0] + np.array(DEFAULT_STARTS) * np.ptp(box, axis=1)
        for name, threshold in _threshold(model).items():
            points = points[points[:, names.index(name)] < threshold]
        return points[np.isfinite([rate(*points.T) for rate in _rates(model, names)]).all(axis=0)]
    points = check.finite_array("starts", starts)
    if points.size and (points.ndim != 2 or points.shape[1] != 2):
        raise ValueError(f"starts must be a list of pairs ({names[0]}, {names[1]}).")
    return points.reshape(-1, 2)


def _rates(model: Model, names: list[str]) -> tuple[Function, Function]:
    def rate_of(name: str) -> Function:
        return lambda x, y: evaluate_at(model, f"{name}'", {names[0]: x, names[1]: y})

    return rate_of(names[0]), rate_of(names[1])


def crossing_time(plane: PhasePlane) -> float:
    """How long `phase_plane` lets orbits run by default."""
    box = np.array(list(plane.window.values()))
    return _crossing_time(_rates(plane.model, list(plane.window)), box)


def _crossing_time(rates: Sequence[Function], box: Array) -> float:
    grid = np.meshgrid(*(np.linspace(low, high, 20) for low, high in box))
    times = []
    for rate, span in zip(rates, np.ptp(box, axis=1), strict=True):
        speeds = np.abs(rate(*grid))
        if (moving := speeds[np.isfinite(speeds) & (speeds > 0)]).size:
            times.append(span / np.median(moving))
    return CROSSINGS_OF_WINDOW * float(max(times, default=1))


def _equilibria(
    model: Model, names: list[str], rates: tuple[Function, Function], box: Array
) -> tuple[Equilibrium, ...]:
    zeros, blurs = common_zeros(*rates, box)
    if len(zeros) > MOST_EQUILIBRIA or _form_a_curve(zeros / np.ptp(box, axis=1) * CELLS):
        raise ValueError(
            f"The window holds over {MOST_EQUILIBRIA} equilibria, or a whole curve of them. "
            "Choose a smaller window, or two variables that both move."
        )
    found = []
    order = [names.index(name) for name in model.variables]
    for zero, blur in zip(zeros, blurs, strict=True):
        moved = model.with_initial(**dict(zip(names, zero, strict=True)))
        found.append(Equilibrium(moved, _certain_eigenvalues(moved, blur[order])))
    return tuple(found)


def _form_a_curve(cells: Array) -> bool:
    """Whether some point has more close neighbours than a pitchfork would give it."""
    return bool(np.any(np.sum(np.abs(cells - cells[:, None]).max(axis=2) < 3, axis=1) > 4))


def _certain_eigenvalues(model: Model, blur: Array) -> Array:
    """With zero for each part that the state's uncertainty, a corner or rounding leaves open."""
    states = model.initial_state + COMPASS * blur
    matrices = [steady.jacobian(model.field, state, model.parameter_values) for state in states]
    if not np.isfinite(matrices[0]).all():
        return np.zeros(2)
    spectra = np.array([steady.sorted_eigenvalues(x) for x in matrices if np.isfinite(x).all()])
    values = spectra[0]
    doubt = np.ptp(spectra.real, axis=0) + 1e-13 * np.abs(values)
    real = np.where(np.abs(values.real) > doubt, values.real, 0)
    # Rounding splits a double eigenvalue by the square root of the machine's precision.
    turns = np.all(np.abs(spectra.imag) > 1e-7 * np.abs(spectra))
    return real + 1j * values.imag if turns else np.sort(real)[::-1]


def _orbit(model: Model, duration: float) -> Points:
    try:
        return simulate(model, duration, max_step=duration / ORBIT_POINTS, max_steps=ORBIT_STEPS)
    except SimulationError as error:
        if isinstance(error.run, Points) and len(error.run) > 1:
            return error.run
        raise
