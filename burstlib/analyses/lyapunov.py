"""How fast neighbouring orbits part."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .. import arguments as check
from ..arguments import Array
from ..display import Result, spread
from ..equations.calculus import stretching
from ..equations.model import Map, Model
from ..progress import progress_bar
from ..solvers import explicit
from ..solvers.problem import FINISHED, MAX_STEPS, Outcome, check_output_size
from .grids import STARTS, TRIAL, checked_axes, grid_jobs, vary, warn_of_failures
from .iteration import displaced, growth_along
from .noise import plan_noise
from .protocol import RTOL, one_cell
from .simulation import raise_if_failed
from .workers import run_jobs

BLOCKS = 20
SAMPLES_PER_BLOCK = 25


@dataclass(frozen=True, repr=False, eq=False)
class Lyapunov(Result):
    """An exponent per unit time, with its standard `error`.

    `running` is the estimate as it stood at each of the times `t`. For a grid, `value` and
    `error` are arrays with an axis for each entry of `over`, and NaN where a run broke down;
    only then are `model` and `over` kept.
    """

    value: Any
    error: Any
    t: Array
    running: Array
    model: Model | None = None
    over: dict[str, Array] = field(default_factory=dict)

    def summary(self) -> dict[str, str]:
        if np.ndim(self.value):
            return {"largest exponents": spread(self.value), "errors": spread(self.error)}
        return {"largest exponent": f"{self.value:.4g} ± {self.error:.2g}"}


def largest_lyapunov(
    model: Model,
    t_end: float,
    *,
    transient: float = 0.0,
    seed: int = 0,
    rtol: float = RTOL,
    atol: float | None = None,
    max_step: float | None = None,
    max_steps: int = MAX_STEPS,
    dt: float | None = None,
    over: Mapping[str, Any] | None = None,
    common_noise: bool = False,
) -> Lyapunov:
    """The mean growth rate of an infinitesimal displacement, from `transient` to `t_end`.

    It is positive for chaos, zero on a cycle and negative at rest. The displacement follows
    the exact linearised equations, across resets too, and is rescaled as it goes. The error
    comes from the scatter among 20 equal blocks of time, so each block should span many bursts.
    For a `Map`, time is the number of steps.

    Args:
        seed: Chooses the displacement's first direction, and the noise. With noise the exponent
            says how fast two cells part that receive the same noise.
        over: A grid of cells, which run side by side. The rest are as for `sweep`.

    Example:
        >>> logistic = bl.Map("x' = 4*x*(1 - x)", initial={"x": 0.3})
        >>> round(bl.largest_lyapunov(logistic, 10_000).value, 2)
        0.69
    """
    check.instance("model", model, Model)
    if isinstance(model, Map):
        if over is not None:
            raise ValueError("For a map's exponent over a grid, use sweep_map.")
        return exponent_from_growth(
            *growth_along(model, t_end, transient, seed, BLOCKS * SAMPLES_PER_BLOCK)
        )
    problem = one_cell(
        model,
        t_end,
        transient=transient,
        rtol=rtol,
        atol=atol,
        max_step=max_step,
        max_steps=max_steps,
    )
    axes = {} if over is None else checked_axes(model, over, (), (TRIAL, STARTS))
    noise = plan_noise(model, problem, axes, seed=seed, dt=dt, hysteresis=0, common=common_noise)
    size, shape = len(model.variables), [len(axis) for axis in axes.values()]
    samples = BLOCKS * (1 if axes else SAMPLES_PER_BLOCK)
    times = np.linspace(problem.record_from, problem.ends[0], samples + 1)
    count = math.prod(shape)
    check_output_size(count * len(times))
    problem = replace(problem, noise=noise, level=np.inf, level_parameter=-1)

    def solve(values: dict[str, Array], report: Callable[[float], None]) -> Outcome:
        cells = vary(model, problem, values) if values else problem
        stretched = replace(
            cells,
            field=stretching(model.field),
            states=displaced(cells.states, seed),
            atol=np.append(np.full(size, problem.atol), np.full(size + 1, problem.rtol)),
            sample_times=np.tile(times, (len(cells.ends), 1)),
        )
        return explicit.solve(stretched, report)

    if not axes:
        with progress_bar("largest_lyapunov", 1.0) as bar:
            outcome = solve({}, lambda done: bar.update(min(done, 1.0) - bar.n))
        raise_if_failed(model, outcome)
        return exponent_from_growth(times, _growth(outcome)[0])
    growth, status, reached = np.empty((count, len(times))), np.empty(count, int), np.empty(count)
    for items, done in run_jobs("largest_lyapunov", grid_jobs(solve, axes, 256), count, None):
        growth[items], status[items], reached[items] = (
            _growth(done),
            done.status,
            done.times,
        )
    warn_of_failures(status, reached, axes)
    growth[status != FINISHED] = np.nan
    return replace(exponent_from_growth(times, growth.reshape(*shape, -1)), model=model, over=axes)


def _growth(outcome: Outcome) -> Array:
    """The log of the displacement's length, for each cell at each sample time."""
    displacements = outcome.samples[..., outcome.samples.shape[2] // 2 : -1]
    length = np.maximum(np.linalg.norm(displacements, axis=2), np.finfo(float).tiny)
    return outcome.samples[..., -1] + np.log(length)


def exponent_from_growth(times: Array, growth: Array) -> Lyapunov:
    growth, elapsed, edges = growth - growth[..., :1], times - times[0], len(times) // BLOCKS
    rates = np.diff(growth[..., ::edges]) / np.diff(elapsed[::edges])
    running = growth[..., 1:] / elapsed[1:]
    value, error = running[..., -1], rates.std(axis=-1, ddof=1) / np.sqrt(BLOCKS)
    if growth.ndim == 1:
        value, error = float(value), float(error)
    return Lyapunov(value, error, times[1:], running)
