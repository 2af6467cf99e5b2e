"""The map from one voltage minimum to the next, along a branch of the full system's cycles."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
import scipy

from .. import arguments as check
from ..arguments import Array
from ..continuation.arclength import typical_sizes
from ..display import Result, listed, spread
from ..equations.model import Model
from ..solvers.problem import check_output_size
from .cycle_branches import CycleBranch
from .cycles import Cycle
from .lyapunov import BLOCKS, SAMPLES_PER_BLOCK, Lyapunov, exponent_from_growth
from .return_maps import ReturnMap, moved_onto

FIRST_INTERVALS = 64
MOST_POINTS = 50_000
# These two are shares of the interval of voltages.
SAME_MINIMUM = 1e-6  # cycles crowd together at a homoclinic end
JUMP = 1e-9  # a wall narrower than this is not resolved further


@dataclass(frozen=True, repr=False, eq=False)
class OntoMap(Result):
    """A one-dimensional map: call it with voltages. It is NaN outside `bounds`.

    Attributes:
        voltages, images: The computed points of the graph, which crowd on its walls.
        curve: The state at the minimum of each cycle, as a function of that minimum.
    """

    model: Model
    curve: scipy.interpolate.CubicSpline
    tolerance: float
    voltages: Array
    images: Array

    @cached_property
    def _graph(self) -> scipy.interpolate.PPoly:
        return _spline(self.voltages, self.images)

    @property
    def bounds(self) -> tuple[float, float]:
        return float(self.voltages[0]), float(self.voltages[-1])

    def __call__(self, voltages: Any) -> Array:
        return self._graph(check.finite_array("voltages", voltages))[()]

    def slope(self, voltages: Any) -> Array:
        return self._graph(check.finite_array("voltages", voltages), 1)[()]

    def with_params(self, **params: float) -> OntoMap:
        """The map at other parameters, from the same curve of starts."""
        return _resolved(self.model.with_params(**params), self.curve, self.tolerance)

    def preimages(self, voltage: float) -> Array:
        """Every voltage that is mapped to this one, lowest first."""
        return self._graph.solve(check.finite("voltage", voltage))

    @property
    def fixed_points(self) -> Array:
        """Where the graph meets the diagonal, lowest first."""
        return _spline(self.voltages, self.images - self.voltages).roots()

    @property
    def multipliers(self) -> Array:
        """The slope at each fixed point."""
        return self.slope(self.fixed_points)

    @property
    def critical_points(self) -> Array:
        """The peaks and valleys of the graph, lowest voltage first. Mere ripples do not count."""
        near = self.voltages[_turns(self.images, 100 * self.tolerance * np.ptp(self.voltages))]
        flat = self._graph.derivative().roots()
        return np.array([flat[np.nanargmin(np.abs(flat - voltage))] for voltage in near])

    def orbit(self, start: float, steps: int) -> Array:
        """The start and its next `steps` images."""
        check_output_size(steps := check.count("steps", steps))
        (low, high), graph, orbit = self.bounds, self._graph, [check.finite("start", start)]
        for step in range(steps):
            if not low <= orbit[-1] <= high:
                raise ValueError(
                    f"After {step} steps the orbit is at {orbit[-1]:g}, outside the map's interval "
                    f"({low:g}, {high:g}). Start inside it, or continue the cycles further."
                )
            orbit.append(float(graph(orbit[-1])))
        return np.array(orbit)

    def lyapunov(self, start: float, steps: int = 2000, *, transient: int = 100) -> Lyapunov:
        """The mean of log|slope| over `steps` iterates after the transient, with its error."""
        transient = check.count("transient", transient, least=0)
        samples = BLOCKS * SAMPLES_PER_BLOCK
        steps = check.count("steps", steps, least=samples)
        slopes = self.slope(self.orbit(start, transient + steps)[transient:-1])
        growth = np.append(0, np.cumsum(np.log(np.maximum(np.abs(slopes), 1e-150))))
        times = np.linspace(0, steps, samples + 1).astype(int)
        return exponent_from_growth(transient + times, growth[times])

    def summary(self) -> dict[str, str]:
        label = self.model.label(self.model.voltage)
        return {
            label: f"{spread(self.voltages)} ({len(self.voltages)} points)",
            "images": spread(self.images),
            "fixed points": listed(self.fixed_points) or "none",
            "multipliers": listed(self.multipliers) or "none",
            "critical points": listed(self.critical_points) or "none",
        }


def onto_map(model: Model, cycles: CycleBranch, *, tolerance: float = 1e-6) -> OntoMap:
    """The next minimum of the voltage as a function of the last, on transients too.

    The cycles' lowest points form a curve, on which the voltage fixes the whole state. Starts
    on it are followed under `model` to their next minimum. That lies only near the curve, so
    the map is an approximation. The method is that of Channell, Cymbalyuk and Shilnikov (2007).

    Args:
        cycles: Cycles of the full system, each with one minimum, which rises or falls steadily
            along the branch. Continue them in a parameter of a slow equation.
        tolerance: The graph's distance from the computed points, as a share of the interval.

    Example:
        >>> cell = bl.models.leech(2009, V_shift=-26)
        >>> tonic = bl.simulate(cell.with_initial(V=-31, m=0.1, h=0.08), 20)
        >>> cycles = bl.continue_cycles(cell, "V_shift", (-26.5, 0), start=tonic)
        >>> bl.onto_map(cell.with_params(V_shift=-24), cycles).fixed_points.round(2)
        array([-40.07, -32.77, -30.99])
    """
    check.instance("model", model, Model)
    check.instance("cycles", cycles, CycleBranch)
    if not 1e-9 <= check.finite("tolerance", tolerance) <= 1e-3:
        raise ValueError(f"tolerance must be between 1e-9 and 1e-3, not {tolerance:g}.")
    if cycles.model.variables != model.variables:
        raise ValueError(
            f"The cycles have the variables {', '.join(cycles.model.variables)}, and the model "
            f"has {', '.join(model.variables)}. Continue a cycle of the full system."
        )
    states = cycles.collect(lambda cycle: _lowest_state(cycle, model.voltage))
    minima = states[:, model.variables.index(model.voltage)]
    least = SAME_MINIMUM * np.ptp(minima)
    first_move = minima[np.argmax(np.abs(minima - minima[0]) > least)] - minima[0]
    onward = np.sign(first_move) * minima
    if (back := np.maximum.accumulate(onward) - onward > least).any():
        turn = cycles.values[np.argmax(onward[: np.argmax(back)])]
        raise ValueError(
            f"The minimum of {model.voltage} is not monotone along the branch: it turns back near "
            f"{cycles.parameter} = {turn:g}, so it does not fix the "
            "state. Continue over a range that leaves the turn out."
        )
    order = np.argsort(minima)
    order = order[np.diff(minima[order], prepend=-np.inf) > least]
    if len(order) < 4 or np.ptp(minima) < 1e-8 * np.abs(minima).max():
        raise ValueError("The branch needs four cycles with different minima. Widen its range.")
    return _resolved(model, scipy.interpolate.CubicSpline(minima[order], states[order]), tolerance)


def _lowest_state(cycle: Cycle, voltage: str) -> Array:
    values = cycle[voltage][1:-1]
    if len(_turns(np.roll(values, -values.argmax()), 1e-3 * np.ptp(values))) > 1:
        raise ValueError(
            f"A cycle on the branch has several minima of {voltage}. Continue an orbit with one "
            "spike, over a range in which it gains no more."
        )
    falling = cycle.orbit.states[1:-1][values.argmin() - 3]
    return ReturnMap(cycle.model, f"{voltage}'")(falling).states[0]


def _turns(values: Array, least: float) -> list[int]:
    """Where a sequence turns round, having moved by more than `least` before and after."""
    turns, extreme, direction = [], 0, 0.0
    for index, value in enumerate(values):
        change = value - values[extreme]
        if change * direction > 0:
            extreme = index
        elif abs(change) > least:
            turns.append(extreme)
            extreme, direction = index, np.sign(change)
    return turns[1:]


def _resolved(model: Model, curve: scipy.interpolate.CubicSpline, tolerance: float) -> OntoMap:
    """Halve intervals until the spline through their ends predicts their midpoints."""
    section, span = ReturnMap(model, f"{model.voltage}'"), np.ptp(curve.x)
    x = np.linspace(curve.x[0], curve.x[-1], 2 * FIRST_INTERVALS + 1)  # odd entries are midpoints
    y = _next_minima(section, curve, x)
    while len(x) <= MOST_POINTS:
        graph, widths = _spline(x[::2], y[::2]), np.diff(x[::2])
        across = np.abs(graph(x[1::2]) - y[1::2]) / np.hypot(1, np.diff(y[::2]) / widths)
        steep = np.abs(np.diff(y[::2])) > span / FIRST_INTERVALS * 2
        split = np.repeat(((across > tolerance * span) | steep) & (widths > JUMP * span), 2)
        if not split.any():
            return OntoMap(model, curve, tolerance, x, y)
        places, new = np.flatnonzero(split) + 1, (x[:-1] + x[1:])[split] / 2
        x, y = np.insert(x, places, new), np.insert(y, places, _next_minima(section, curve, new))
    raise ValueError(f"The graph is not resolved by {MOST_POINTS:,} points. Raise tolerance.")


def _next_minima(
    section: ReturnMap, curve: scipy.interpolate.CubicSpline, voltages: Array
) -> Array:
    model, starts = section.model, curve(voltages)
    sizes = typical_sizes(curve(curve.x)) * (np.array(model.variables) != model.voltage)
    images = section(moved_onto(section, starts, sizes))[model.voltage]
    if np.isnan(images).any():
        raise ValueError(
            f"The start at {model.voltage} = {voltages[np.isnan(images)][0]:g} reaches no further "
            "minimum, so there is no map at these parameters. The cell may come to rest."
        )
    return images


def _spline(x: Array, y: Array) -> scipy.interpolate.PPoly:
    """A cubic spline that crosses the narrowest intervals in straight lines, lest it ring."""
    pieces = np.array([0 * x[1:], 0 * x[1:], np.diff(y) / np.diff(x), y[:-1]])
    jumps = np.flatnonzero(np.diff(x) <= JUMP * np.ptp(x))
    for before, after in pairwise([-1, *jumps, len(x) - 1]):
        if after > before + 1:
            part = slice(before + 1, after + 1)
            pieces[:, before + 1 : after] = scipy.interpolate.CubicSpline(x[part], y[part]).c
    return scipy.interpolate.PPoly(pieces, x, extrapolate=False)
