"""Follow a curve of solutions by Keller's pseudo-arclength method, and find points on it.

The unknowns form one vector `u` whose last entry is the parameter. There is one equation
fewer than unknowns; a hyperplane through the current guess supplies the missing one.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Protocol

import numpy as np

from ..arguments import Array
from ..progress import progress_bar

LARGEST_TURN = 0.25  # radians between successive tangents
SMALLEST_STEP, CAREFUL_STEP = 1e-9, 1e-3
LARGEST_CORRECTION = 0.3
NOISE = 300  # times the tolerance
UNBOUNDED = 1e8  # times the size at the start


class Linearisation(Protocol):
    def solve(self, normal: Array) -> tuple[Array, Array]:
        """Newton's step inside the hyperplane, and the curve's direction out of it."""

    def spectrum(self) -> Any:
        """What decides stability here."""


class Equations(Protocol):
    @property
    def weights(self) -> Array:
        """The length of u is that of weights * u."""

    @property
    def tolerance(self) -> float:
        """On the length of Newton's last step."""

    def linearise(self, u: Array) -> Linearisation | None:
        """None where the equations cannot be evaluated."""

    def adapted(self, point: Point) -> Point:
        """The same point, with the scales and the mesh that suit the next step."""


@dataclass(frozen=True, eq=False)
class Point:
    equations: Any
    u: Array
    tangent: Array
    spectrum: Any

    @property
    def value(self) -> float:
        return float(self.u[-1])

    def length(self, vector: Array) -> float:
        return float(np.linalg.norm(self.equations.weights * vector))

    def turned_back(self) -> Point:
        return replace(self, tangent=-self.tangent)


class Arc(NamedTuple):
    """Two neighbouring points that share their equations."""

    start: Point
    end: Point


class Ending(NamedTuple):
    kind: str
    value: float
    precision: float = 0.0


def parameter_axis(size: int) -> Array:
    """The direction that makes `correct` hold the parameter fixed."""
    return np.append(np.zeros(size - 1), 1.0)


def correct(
    equations: Equations, guess: Array, direction: Array, iterations: int = 8
) -> Point | None:
    """Newton's method in the hyperplane through `guess` at right angles to `direction`."""
    weights, u = equations.weights, guess
    normal = weights**2 * direction / np.linalg.norm(weights * direction)
    previous = np.inf
    for _ in range(iterations):
        linear = equations.linearise(u)
        try:
            if linear is None:
                return None
            change, tangent = linear.solve(normal)
        except np.linalg.LinAlgError:
            return None
        size, speed = np.linalg.norm(weights * change), np.linalg.norm(weights * tangent)
        if not np.isfinite(size + speed):
            return None
        u = u + change * min(1.0, LARGEST_CORRECTION / max(float(size), 1e-300))
        # In an ill-conditioned problem the steps level off at the noise of the equations.
        if size < equations.tolerance or 0.7 * previous < size < NOISE * equations.tolerance:
            return Point(equations, u, tangent / speed, linear.spectrum())
        previous = float(size)
    return None


def generic(*shape: int) -> Array:
    """Fixed numbers without a pattern, so that no vector of the problem is orthogonal to them."""
    return np.cos(np.arange(1, np.prod(shape) + 1) ** 2).reshape(shape)


def on_curve(equations: Equations, u: Array) -> Point | None:
    """The point at a known solution, heading toward a larger parameter. It may be at a fold."""
    rough = correct(equations, u, generic(len(u)) / equations.weights, iterations=12)
    return rough and correct(equations, u, rough.tangent * np.copysign(1, rough.tangent[-1]))


def between(arc: Arc, share: float) -> Point | None:
    """The point about this share of the way along an arc, from a cubic guess."""
    start, end = arc
    chord = end.u - start.u
    length = start.length(chord)
    bulge = (1 - share) * (length * start.tangent - chord) - share * (length * end.tangent - chord)
    direction = (1 - share) * start.tangent + share * end.tangent
    guess = start.u + share * chord + share * (1 - share) * bulge
    return correct(start.equations, guess, direction)


def locate(arc: Arc, test: Callable[[Point], float]) -> tuple[Point, float, bool]:
    """The point where `test` changes sign, how well its parameter is known, and if that is well.

    Regula falsi with the Illinois modification. Each guess comes from the latest bracket,
    which keeps Newton's method on this curve even where another crosses it.
    """
    ends, values = list(arc), [test(arc.start), test(arc.end)]
    best = ends[int(abs(values[1]) < abs(values[0]))]
    if 0 in values:
        return best, 0.0, True
    moved, precision, last_side = np.inf, abs(arc.end.value - arc.start.value), -1
    for _ in range(60):
        share = float(np.clip(values[0] / (values[0] - values[1]), 1e-3, 1 - 1e-3))
        # The equations can be singular exactly at the root; then close in from one side.
        point = between(Arc(*ends), share) or between(Arc(*ends), 0.97 * share)
        if point is None:
            break
        value, moved = test(point), point.length(point.u - best.u)
        precision, best = abs(point.value - best.value), point
        if value == 0:
            return point, 0.0, True
        if moved < 1e-10:
            break
        side = int((value > 0) != (values[0] > 0))
        ends[side], values[side] = point, value
        values[1 - side] /= 2 if side == last_side else 1
        last_side = side
    return best, precision, bool(moved < 1e-6)


def at_value(arc: Arc, value: float) -> Point:
    point = locate(arc, lambda point: point.value - value)[0]
    exact = correct(point.equations, np.append(point.u[:-1], value), parameter_axis(len(point.u)))
    if exact is None or point.length(exact.u - point.u) > 1e-6:  # too near a fold to hold it fixed
        return point
    return replace(point, u=np.append(exact.u[:-1], value))


def _turn(start: Point, end: Point) -> float:
    """The angle between the tangents, or that which the chord implies if it is greater."""
    chord = (end.u - start.u) / start.length(end.u - start.u)
    return max(start.length(end.tangent - start.tangent), start.length(chord - start.tangent))


def _may_turn_outside(arc: Arc, bounds: tuple[float, float]) -> bool:
    start, end = arc
    reach = start.length(end.u - start.u) * abs(start.tangent[-1])
    inside = bounds[0] < start.value - reach and start.value + reach < bounds[1]
    return bool(start.tangent[-1] * end.tangent[-1] < 0 and not inside)


def follow(
    point: Point,
    bounds: tuple[float, float],
    largest_step: float,
    max_points: int,
    ending: Callable[[Arc], Ending | None],
    step_limit: Callable[[Point], float] = lambda point: np.inf,
    meets_another: Callable[[Arc], bool] = lambda arc: False,
) -> tuple[list[Arc], Ending]:
    """Go on from `point` along its tangent, until something named ends the curve.

    A long step can hop between two curves that nearly touch, which looks like a crossing. So
    wherever an arc `meets_another` curve, it is taken again in short steps.
    """
    arcs: list[Arc] = []
    step, renewed = largest_step / 8, False
    with progress_bar("continuation", max_points) as bar:
        while len(arcs) < max_points:
            step = min(step, largest_step, step_limit(point))
            reached = correct(point.equations, point.u + step * point.tangent, point.tangent)
            turn = _turn(point, reached) if reached else np.inf
            hasty = reached and step > CAREFUL_STEP and meets_another(Arc(point, reached))
            if reached is None or turn > LARGEST_TURN or hasty:
                step /= 2
                if step >= SMALLEST_STEP:
                    continue
                # A tangent carried over from another mesh can be so far off that all steps "turn".
                fresh = None if renewed else correct(point.equations, point.u, point.tangent)
                if fresh is None or point.length(fresh.tangent - point.tangent) < LARGEST_TURN / 2:
                    return arcs, Ending("no_convergence", point.value)
                point = replace(point, tangent=fresh.tangent)
                step, renewed = largest_step / 8, True
                continue
            arc = Arc(point, reached)
            if _may_turn_outside(arc, bounds):
                tip = locate(arc, lambda point: point.tangent[-1])[0]
                if not bounds[0] <= tip.value <= bounds[1]:
                    arc, reached = Arc(point, tip), tip
            if not bounds[0] <= reached.value <= bounds[1]:
                edge = bounds[int(reached.value > bounds[1])]
                if point.value != edge:
                    arcs.append(Arc(point, at_value(arc, edge)))
                return arcs, Ending("range", edge)
            arcs.append(arc)
            bar.update()
            if end := ending(arc):
                return arcs, end
            step *= float(np.clip(0.5 * LARGEST_TURN / max(turn, 1e-9), 0.7, 1.6))
            point, renewed = reached.equations.adapted(reached), False
    return arcs, Ending("max_points", point.value)


def both_ways(
    first: Point,
    walk: Callable[..., tuple[list[Arc], Ending]],
    ending: Callable[[Arc], Ending | None] = lambda arc: None,
) -> tuple[list[Arc], Ending, list[Arc], Ending]:
    """`walk` backward and forward, or once around a closed curve. For unknowns without a mesh."""

    def any_ending(arc: Arc) -> Ending | None:
        start, end = arc
        if first.length(end.u - first.u) > UNBOUNDED:
            return Ending("unbounded", end.value)
        out, back = start.length(first.u - start.u), start.length(end.u - first.u)
        if out > 0 and out + back < 1.02 * start.length(end.u - start.u):
            return Ending("closed", first.value)
        return ending(arc)

    forward, after = walk(first, ending=any_ending)
    if after.kind != "closed":
        return *walk(first.turned_back(), ending=any_ending), forward, after
    last = forward[-1].start
    return [], after, [*forward[:-1], Arc(last, replace(first, equations=last.equations))], after


def typical_sizes(*states: Array) -> Array:
    """A scale for each variable, so that millivolts and micromoles count alike."""
    sizes = np.abs(np.vstack(states)).max(axis=0)
    return np.where(sizes > max(1e-11 * sizes.max(), 1e-15), sizes, rough_sizes(sizes))


def rough_sizes(states: Array) -> Array:
    """Scales from one state (or each of many), where a variable may just be passing zero."""
    largest = np.abs(states).max(axis=-1, keepdims=True)
    return np.where(largest > 1e-12, np.maximum(np.abs(states), 0.01 * largest), 1.0)
