"""The record of a simulation."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arguments import Array, finite_array, index_of, instance
from ..display import Result, spread
from ..equations.model import Model
from ..solvers.evaluate import evaluator
from .protocol import Pulse


def evaluate(model: Model, expression: str, /, **values: Any) -> Array:
    """The value of an expression in a model's names; `"V'"` stands for the rate of V.

    Keywords give variables, parameters or `t` as numbers or arrays, which broadcast. The rest
    keep the model's own values.
    """
    instance("model", model, Model)
    known: dict[str, Any] = {"t": 0.0, **model.initial, **model.params}
    for name, value in values.items():
        index_of(name, known, "variable or parameter")
        known[name] = finite_array(name, value)
    inputs = np.stack(np.broadcast_arrays(*known.values()), axis=-1)
    function = evaluator(model.field, (model.system.quantity(expression),))
    first_parameter = 1 + len(model.variables)
    states, params = inputs[..., 1:first_parameter], inputs[..., first_parameter:]
    return function(states, params, inputs[..., 0])[..., 0][()]


@dataclass(frozen=True, repr=False, eq=False)
class Points(Result):
    """States at a sequence of times. `points["V"]` gives a variable, or any expression."""

    model: Model
    t: Array
    states: Array
    pulses: tuple[Pulse, ...]

    def __len__(self) -> int:
        return len(self.t)

    def __getitem__(self, expression: str) -> Array:
        if isinstance(expression, str) and expression in self.model.variables:
            return self.states[:, self.model.variables.index(expression)]
        values = dict(zip(self.model.variables, self.states.T, strict=True))
        for pulse in self.pulses:
            level = values.get(pulse.parameter, self.model.params[pulse.parameter])
            on = (pulse.start <= self.t) & (self.t < pulse.end)
            values[pulse.parameter] = level + pulse.amplitude * on
        return evaluate(self.model, expression, t=self.t, **values)

    def summary(self) -> dict[str, str]:
        ranges = {self.model.label(name): spread(self[name]) for name in self.model.variables}
        return {"points": str(len(self)), self.model.label("t"): spread(self.t), **ranges}


@dataclass(frozen=True, repr=False, eq=False)
class Run(Points):
    """A trace, `run.t` and `run["V"]`, with the events located along it.

    Attributes:
        spikes: The state at each spike (before the reset, if there is one).
        maxima, minima: The state at each smooth turning point of the spike variable.
        t_start, t_end: The recorded window.
        final: The value of each variable at `t_end`.
    """

    spikes: Points
    maxima: Points
    minima: Points
    t_start: float
    t_end: float
    final: dict[str, float]

    @property
    def spike_times(self) -> Array:
        return self.spikes.t

    def summary(self) -> dict[str, str]:
        return {**super().summary(), "spikes": str(len(self.spikes))}
