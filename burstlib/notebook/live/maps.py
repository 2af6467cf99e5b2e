"""The kinds of one-dimensional map that a live cobweb takes, each in one form."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import sympy

from ... import arguments as check
from ...analyses.expressions import evaluate_at
from ...analyses.onto_maps import OntoMap
from ...analyses.return_maps import ReturnMap, moved_onto
from ...analyses.run import Points
from ...arguments import Array
from ...continuation.arclength import typical_sizes
from ...equations.model import Model
from ...equations.system import TIME
from .cell import equations, solver_setup
from .options import Ranges

CURVE_POINTS, PILOT_STARTS = 1025, 33
# The intervals of a first graph, and the steps in which a period is sought.
FOR_FORMULAS = {"intervals": 500, "mostSteps": 5000}
FOR_FLOWS = {"intervals": 48, "mostSteps": 400}


@dataclass(frozen=True)
class IntervalMap:
    """A map of the quantity `name`: as a function of arrays here, and as maps.js needs it."""

    model: Model
    name: str
    bounds: tuple[float, float]
    step: Callable[[Array], Array]
    setup: dict[str, Any]
    equations: str


def interval_map(rule: Any, window: Ranges | None, curve: Any) -> IntervalMap:
    if curve is not None and not isinstance(rule, ReturnMap):
        raise ValueError("curve is for a ReturnMap; leave it out.")
    if isinstance(rule, OntoMap):
        name, bounds = _checked_window(window or {rule.model.voltage: rule.bounds})
        check.index_of(name, [rule.model.voltage], "variable in window")
        section = ReturnMap(rule.model, f"{name}'")
        return _of_flow(section, name, bounds, rule.curve, rule.bounds)
    if isinstance(rule, ReturnMap):
        name, bounds = _checked_window(window)
        return _of_flow(rule, name, bounds, _checked_curve(rule, name, curve), bounds)
    if isinstance(rule, Model) and rule.iterated:
        return _of_formula(rule, *_checked_window(window))
    raise ValueError(
        f"A live cobweb takes a Map, a ReturnMap or an OntoMap, not {check.brief(rule)}. "
        "Write a formula as text, as in bl.Map(\"x' = r*x*(1 - x)\", {'r': 3}, {'x': 0.1})."
    )


def _checked_window(window: Any) -> tuple[str, tuple[float, float]]:
    if not (hasattr(window, "items") and len(window) == 1):
        raise ValueError("window must give the range of one variable, as in {'x': (0, 1)}.")
    ((name, ends),) = window.items()
    return name, check.interval(f"window[{name!r}]", ends)


def _of_formula(model: Model, name: str, bounds: tuple[float, float]) -> IntervalMap:
    if len(model.variables) != 1:
        raise ValueError(
            f"A cobweb needs a map of one variable, and this has {len(model.variables)}."
        )
    check.index_of(name, model.variables, "variable in window")
    if model.field.rates[0].has(TIME):
        raise ValueError("The map depends on t, so it has no single graph. Make t a parameter.")

    def step(x: Array) -> Array:
        return evaluate_at(model, f"{name}'", {name: x})

    setup = {"params": model.parameter_values.tolist(), **FOR_FORMULAS}
    return IntervalMap(model, name, bounds, step, setup, equations(model))


def _checked_curve(section: ReturnMap, name: str, curve: Any) -> Callable[[Array], Any]:
    variables = section.model.variables
    if section.backward:
        raise ValueError("A live cobweb follows the flow forward: leave out backward=True.")
    if curve is None and len(variables) == 2 and name in variables:
        return lambda x: section.on_section(**{name: x})
    if not callable(curve):
        raise ValueError(
            f"The section has more than one coordinate. Give curve, a function from values of "
            f"{name} to states, such as lambda {name if name in variables else 'x'}: "
            "section.on_section(...)."
        )
    return curve


def _starts(section: ReturnMap, name: str, curve: Callable[[Array], Any], x: Array) -> Array:
    found, model = curve(x), section.model
    states = check.finite_array("curve", found.states if isinstance(found, Points) else found)
    if states.shape != (len(x), len(model.variables)):
        raise ValueError(
            f"curve must give a row ({', '.join(model.variables)}) for each value of {name}."
        )
    if not np.allclose(Points(model, 0 * x, states, ())[name], x, 0, 1e-6 * np.abs(x).max()):
        raise ValueError(
            f"The states that curve gives must have the values of {name} that it gets."
        )
    return states


def _of_flow(
    section: ReturnMap,
    name: str,
    bounds: tuple[float, float],
    curve: Callable[[Array], Any],
    domain: tuple[float, float],
) -> IntervalMap:
    model = section.model
    coordinate = model.system.quantity(name)
    starts = partial(_starts, section, name, curve)
    table = starts(np.linspace(*domain, CURVE_POINTS))
    sizes = typical_sizes(table) * [not coordinate.has(x) for x in model.field.variables]
    if not np.any(section.geometry(table)[1] * sizes, axis=1).all():
        raise ValueError(f"{name} fixes the section itself. Put a coordinate along it in window.")

    def returns(x: Array) -> Points:
        return section(moved_onto(section, starts(x), sizes))

    def step(x: Array) -> Array:
        inside, images = (domain[0] <= x) & (x <= domain[1]), np.full(len(x), np.nan)
        if inside.any():
            images[inside] = returns(x[inside])[name]
        return images

    times = returns(np.linspace(*domain, PILOT_STARTS)).t
    if np.isnan(times).all():
        raise ValueError("No start in the window returns to the section. Choose another window.")
    height = section.direction * (
        model.system.quantity(section.expression) - sympy.Float(section.level)
    )
    setup = solver_setup(model, table) | FOR_FLOWS
    setup["window"] = float(np.nanmedian(times))
    setup["section"] = {
        "starts": [[float(f"{value:.11g}") for value in state] for state in table],
        "range": domain,
        "weights": sizes.tolist(),
        "mostSteps": int(section.max_steps),
        "longestTime": float(section.t_max),
    }
    return IntervalMap(model, name, bounds, step, setup, equations(model, [name], height=[height]))
