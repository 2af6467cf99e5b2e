"""The map from one crossing of a section to the next."""

from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import scipy
import sympy

from .. import arguments as check
from ..arguments import Array
from ..continuation.arclength import rough_sizes
from ..display import Result
from ..equations import calculus
from ..equations.model import Model
from ..equations.system import TIME
from ..progress import progress_bar
from ..solvers import explicit
from ..solvers.evaluate import evaluator
from ..solvers.problem import CROSSING, HALTED, LOG_STATE, Outcome, Problem, logs_by_cell
from .branches import ConvergenceError, require_autonomous_flow
from .cycles import Cycle, find_cycle
from .protocol import tolerances
from .run import Points
from .simulation import raise_if_reset_failed

ON_THE_SECTION = 1e-5  # a start this near, in typical sizes, is not its own next crossing
ON_THE_THRESHOLD = 1e-9


@dataclass(frozen=True, repr=False, eq=False)
class Returns(Points):
    """Crossings of a section. `t` is the time since the start, and `resets` counts those passed."""

    resets: Array


@dataclass(frozen=True)
class ReturnMap:
    """The Poincare map of the section `expression = level`, crossed upward.

    `ReturnMap(cell, "V'")` samples each minimum of V, where its rate passes zero upward.
    States are arrays with `model.variables` along the last axis; results are `Returns`.

    A reset that jumps over the section does not cross it. The threshold itself may be the
    section, which gives the map from spike to spike, with states as just before the reset.

    Args:
        direction: -1 for downward crossings.
        t_max, max_steps: Give up on a start after this time in all, or after this many solver
            steps without a return.
        backward: Follow the flow into the past, which gives the inverse map.

    Example:
        >>> section = bl.ReturnMap(bl.models.circle_circle(), "u2", direction=-1)
        >>> section([[-2.5, -6, 0], [-2.5, -7.3, 0]]).resets
        array([10., 12.])
    """

    model: Model
    expression: str
    level: float = 0.0
    _: KW_ONLY
    direction: int = 1
    t_max: float = 1e9
    max_steps: int = 30_000
    rtol: float = 1e-11
    backward: bool = False

    def __post_init__(self) -> None:
        require_autonomous_flow(self.model)
        if self.backward and self.model.reset:
            raise ValueError("The model has a reset, which cannot be followed backward.")
        check.finite("level", self.level)
        check.positive("t_max", self.t_max)
        check.count("max_steps", self.max_steps)
        tolerances(self.rtol, None)
        if self.direction not in (1, -1):
            raise ValueError(f"direction must be 1 or -1, not {check.brief(self.direction)}.")
        if not self._height.has(*self.model.field.variables):
            raise ValueError(f"The section {self.expression!r} must depend on a variable.")
        if self._height.has(TIME):
            raise ValueError(f"The section {self.expression!r} must not depend on t.")

    @cached_property
    def _field(self) -> calculus.Field:
        return calculus.backward(self.model.field) if self.backward else self.model.field

    @property
    def _sign(self) -> int:
        return -self.direction if self.backward else self.direction

    @cached_property
    def _height(self) -> sympy.Expr:
        """Rises through the section as `_field` is followed."""
        return sympy.Mul(self._sign, self.model.system.quantity(self.expression), evaluate=False)

    def geometry(self, states: Array) -> tuple[Array, Array, Array]:
        """The height above the section, its gradient, and the velocity."""
        field, size = self._field, len(self.model.variables)
        trees = (self._height, *calculus.derivatives((self._height,), field.variables))
        values = evaluator(field, trees + field.rates)(states, self.model.parameter_values)
        return (
            values[..., 0] - self._sign * self.level,
            values[..., 1 : 1 + size],
            values[..., 1 + size :],
        )

    def _states(self, states: Any) -> Array:
        array = check.finite_array(
            "states", states.states if isinstance(states, Points) else states
        )
        if array.ndim == 0 or array.shape[-1] != len(self.model.variables) or not array.size:
            raise ValueError(f"Each state needs a value for {', '.join(self.model.variables)}.")
        return array.reshape(-1, array.shape[-1])

    def _launch(self, states: Array) -> tuple[Array, Array, Array]:
        """Reset the starts that are on the threshold. Also gives which, and the derivative."""
        field, params, size = self._field, self.model.parameter_values, states.shape[1]
        if not field.after_reset:
            return states, np.zeros(len(states), bool), np.tile(np.eye(size), (len(states), 1, 1))
        slopes = calculus.derivatives(field.after_reset, field.variables)
        values = evaluator(field, (field.threshold, *field.after_reset, *slopes))(states, params)
        gap = np.abs(states[:, field.trigger] - values[:, 0])
        fires = gap < ON_THE_THRESHOLD * rough_sizes(states)[:, field.trigger]
        jacobians = values[:, 1 + size :].reshape(-1, size, size)
        return (
            np.where(fires[:, None], values[:, 1 : 1 + size], states),
            fires,
            np.where(fires[:, None, None], jacobians, np.eye(size)),
        )

    def _fly(self, starts: Any, returns: int, log: bool = False, nudged: bool = False) -> Outcome:
        """The solver's state is the model's, its derivative if `nudged`, and what is tracked."""
        states, fired, jacobians = self._launch(self._states(starts))
        height, gradient, velocity = self.geometry(states)
        scale, level = rough_sizes(states), self._sign * self.level
        reach = np.sum(np.abs(gradient) * scale, axis=1)
        with np.errstate(all="ignore"):
            time_to_section = np.abs(height / np.sum(gradient * velocity, axis=1))
            near = time_to_section * np.abs(velocity / scale).max(axis=1) < ON_THE_SECTION
        field, sizes = self._field, scale.min(axis=0)
        if nudged:
            field = calculus.variational(field, ())
            states = np.hstack([states, jacobians.reshape(len(states), -1)])
            sizes = np.append(sizes, 1e4 * np.outer(sizes, 1 / sizes))
        field = calculus.tracking(field, self._height)
        tracked = level + np.where(near, np.maximum(height, 0), height)
        used = slice(len(field.variables))  # without a reset there is no count of them
        problem = Problem(
            field,
            np.column_stack([states, tracked, fired])[:, used],
            np.tile(self.model.parameter_values, (len(states), 1)),
            np.full(len(states), self.t_max),
            self.rtol,
            1e-2 * self.rtol * np.append(sizes, [np.nanmax(reach, initial=1e-100), 1])[used],
            watched=states.shape[1],
            level=level,
            halt_at_crossing=check.count("returns", returns),
            log_events=log,
            max_steps=int(self.max_steps),
        )
        with progress_bar("return map", len(states)) as bar:
            outcome = explicit.solve(
                problem, lambda done: bar.update(min(done, len(states)) - bar.n)
            )
        raise_if_reset_failed(self.model, outcome)
        outcome.states[outcome.status != HALTED] = np.nan
        return outcome

    def _landed(self, times: Array, rows: Array) -> Returns:
        """Slide along the flow onto the section, to remove the tracked height's own error."""
        states = rows[:, : len(self.model.variables)]
        height, gradient, velocity = self.geometry(states)
        with np.errstate(all="ignore"):
            early = -height / np.sum(gradient * velocity, axis=1)
        resets = rows[:, -1] * bool(self.model.reset) + 0.0
        return Returns(self.model, times + early, states + early[:, None] * velocity, (), resets)

    def __call__(self, states: Any, returns: int = 1) -> Returns:
        """Where each start crosses the section for the `returns`-th time; NaN if it never does."""
        outcome = self._fly(states, returns)
        return self._landed(outcome.times, outcome.states)

    def orbits(self, states: Any, returns: int) -> list[Returns]:
        """For each start its next `returns` crossings, or as many as it makes."""
        logs = logs_by_cell(self._fly(states, returns, log=True))
        parts = [log[log[:, 0] == CROSSING] for log in logs]
        return [self._landed(rows[:, 2], rows[:, LOG_STATE:]) for rows in parts]

    def derivative(self, states: Any, returns: int = 1) -> Array:
        """The map's Jacobian: entry [k, i, j] is d(variable i)/d(variable j) for start k.

        It comes from the linearised equations. A nudged orbit reaches each reset, and the
        section, early or late, and those shifts in time are part of the derivative.
        """
        ends, size = self._fly(states, returns, nudged=True).states, len(self.model.variables)
        at_fixed_time = ends[:, size : size + size * size].reshape(-1, size, size)
        _, gradient, velocity = self.geometry(ends[:, :size])
        early = gradient[:, None] @ at_fixed_time / np.sum(gradient * velocity, 1)[:, None, None]
        return at_fixed_time - velocity[..., None] * early

    def on_section(self, **values: Any) -> Points:
        """States on the section, from all variables but one, which is solved for."""
        names = self.model.variables
        for name in values:
            check.index_of(name, names, "variable")
        if len(values) != len(names) - 1:
            raise ValueError(f"Give all but one of {', '.join(names)}; the last is solved for.")
        columns = [check.finite_array(x, values.get(x, self.model.initial[x])) for x in names]
        states = np.stack(np.broadcast_arrays(*columns), axis=-1).reshape(-1, len(names))
        free = next(index for index, name in enumerate(names) if name not in values)
        with np.errstate(all="ignore"):
            for _ in range(50):
                height, gradient, _ = self.geometry(states)
                states[:, free] -= (change := height / gradient[:, free])
                if np.all(np.abs(change) / rough_sizes(states)[:, free] <= 1e-12):
                    return Points(self.model, np.zeros(len(states)), states, ())
        raise ConvergenceError(
            f"Solving {self.expression} = {self.level:g} for {names[free]!r} did not converge "
            "for some of these values. The section may not reach them; or leave out another name."
        )

    def fixed_point(self, near: Any) -> "FixedPoint":
        """The fixed point near a state, or where a cycle crosses the section."""
        forward = replace(self, backward=False)
        if isinstance(near, Cycle):
            cycle = find_cycle(self.model, near)
        else:
            (orbit,) = forward.orbits(self._states(near)[:1], 2)
            if len(orbit) < 2:
                raise ConvergenceError("This start does not return to the section; try another.")
            start = self.model.with_state(forward._launch(self._states(near))[0][0])
            on_time = abs(orbit.t[1] / orbit.t[0] - 2) < 0.5  # so the start was on the section
            period = orbit.t[0] if on_time else orbit.t[1] - orbit.t[0]
            cycle = find_cycle(start, period=period)
        heights = forward.geometry(cycle.orbit.states)[0]
        rising = np.flatnonzero((heights[:-1] < 0) & (heights[1:] >= 0) & (np.diff(cycle.t) > 0))
        if len(rising) != 1:
            raise ValueError(
                f"The cycle crosses this section {len(rising)} times in that direction, and a "
                "fixed point needs exactly one crossing. Choose another section."
            )
        state = forward(cycle.orbit.states[1:-1][rising[0] - 2]).states
        basis = scipy.linalg.null_space(forward.geometry(state)[1])
        values, vectors = np.linalg.eig(basis.T @ forward.derivative(state)[0] @ basis)
        directions = (basis @ vectors[:, np.argsort(-np.abs(values))]).T
        return FixedPoint(forward, cycle, state[0], directions)


@dataclass(frozen=True, repr=False, eq=False)
class FixedPoint(Result):
    """Where a cycle meets a section. `directions` holds an eigenvector for each multiplier."""

    map: ReturnMap
    cycle: Cycle
    state: Array
    directions: Array

    @property
    def multipliers(self) -> Array:
        return self.cycle.multipliers

    def __getitem__(self, expression: str) -> float:
        return float(Points(self.map.model, np.zeros(1), self.state[None], ())[expression][0])

    def summary(self) -> dict[str, str]:
        model, facts = self.map.model, self.cycle.summary()
        state = {model.label(name): f"{self[name]:.8g}" for name in model.variables}
        return {**state, **{key: facts[key] for key in ("period", "multipliers", "stability")}}


def moved_onto(section: ReturnMap, states: Array, sizes: Array) -> Array:
    """States near the section, put on it by the least change. A variable of size 0 stays."""
    weights = sizes**2
    for _ in range(4):
        height, gradient, _ = section.geometry(states)
        states = states - (height / (gradient**2 @ weights))[:, None] * gradient * weights
    return states
