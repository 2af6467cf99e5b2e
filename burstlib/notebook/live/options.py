"""The arguments that live figures share, checked and put into the form that the scripts read."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ... import arguments as check
from ...analyses.cycle_branches import CycleBranch
from ...analyses.cycles import Cycle
from ...analyses.dissection import Dissection
from ...analyses.equilibria import Equilibrium, EquilibriumBranch
from ...analyses.protocol import Pulse
from ...analyses.run import Points
from ...arguments import Array
from ...equations.inline_tex import as_mathtext, as_spoken, pieces
from ...equations.model import Model

Ranges = Mapping[str, tuple[float, float]]
FEWEST_SLIDER_STEPS = 100
CELL_OPTIONS = (
    "pulses",
    "timed",
    "window",
    "speed",
    "limits",
    "labels",
    "gap",
    "seed",
    "dt",
    "hysteresis",
)


def checked_mapping(name: str, given: Any) -> Mapping[Any, Any]:
    check.instance(name, {} if given is None else given, Mapping)
    return given or {}


def checked_ranges(name: str, given: Ranges | None, choices: Sequence[str], what: str) -> Ranges:
    ranges = {}
    for key, ends in checked_mapping(name, given).items():
        check.index_of(key, choices, f"{what} in {name}")
        pair = check.finite_vector(f"{name}[{key!r}]", ends).tolist()
        if len(pair) != 2 or not 0 < pair[1] - pair[0] < math.inf:
            raise ValueError(f"{name}[{key!r}] must be a pair (low, high): {check.brief(ends)}.")
        ranges[key] = (pair[0], pair[1])
    return ranges


def checked_sliders(model: Model, given: Ranges | None) -> Ranges:
    sliders = checked_ranges("sliders", given, list(model.params), "parameter")
    for name, (low, high) in sliders.items():
        if not low <= model.params[name] <= high:
            raise ValueError(
                f"The model has {name} = {model.params[name]:g}, outside its slider's range. "
                "Widen the range, or change the model by with_params (by with_initial, if this "
                "is a frozen variable)."
            )
    return sliders


def checked_pulses(model: Model, given: Mapping[str, Pulse] | None) -> Mapping[str, Pulse]:
    pulses = checked_mapping("pulses (a button's text, then its Pulse)", given)
    for text, pulse in pulses.items():
        check.instance("A button's text", text, str)
        check.instance(f"pulses[{check.brief(text)}]", pulse, Pulse)
        check.index_of(pulse.parameter, model.params, "parameter")
    return pulses


def check_options(options: Mapping[str, Any], *further: str) -> None:
    """The keywords that a figure passes on to its running cell."""
    for name in options:
        check.index_of(name, [*CELL_OPTIONS, *further], "option")


def checked_alt(alt: str | None, default: str) -> str:
    if not (alt is None or (isinstance(alt, str) and alt.strip())):
        raise ValueError("alt must describe the picture in words.")
    return alt or default


def checked_names(model: Model, argument: str, names: Any, count: int) -> list[str]:
    """Two or three variables or expressions."""
    if not (isinstance(names, tuple | list) and len(names) == count):
        wanted = "a pair of names" if count == 2 else "three names"
        raise ValueError(f"{argument} must be {wanted}, not {check.brief(names)}.")
    for name in names:
        model.system.quantity(name)
    return list(names)


def results_in(given: Any, argument: str) -> Iterator[Any]:
    """The results in nested lists, with a dissection's branches in its place."""
    if isinstance(given, Dissection):
        yield from (*given.equilibria, *([given.cycles] if given.cycles else []))
    elif isinstance(given, list | tuple):
        for item in given:
            yield from results_in(item, argument)
    elif isinstance(given, EquilibriumBranch | CycleBranch | Cycle | Equilibrium | Points):
        yield given
    elif given is not None:
        raise ValueError(f"{argument} takes results such as branches, not {check.brief(given)}.")


def axis(text: str, limits: Sequence[float] = ()) -> dict[str, Any]:
    """A label in every form that a figure needs, with a range."""
    spoken, ends = as_spoken(text), [float(end) for end in limits]
    return {"label": text, "pieces": pieces(text), "spoken": spoken, "limits": ends}


def label_still(ax: Any, axes: Sequence[dict[str, Any]]) -> None:
    ax.set(**{f"{x}label": as_mathtext(own["label"]) for x, own in zip("xyz", axes, strict=False)})


class Labels:
    """The caller's labels for these names and the parameters, or else the typeset names."""

    def __init__(self, model: Model, given: Mapping[str, str] | None, names: Sequence[str]) -> None:
        self.model, self.given = model, checked_mapping("labels", given)
        for name, text in self.given.items():
            check.index_of(name, [*names, *model.params], "name in labels")
            check.instance(f"labels[{name!r}]", text, str)

    def text(self, name: str) -> str:
        return self.given.get(name, self.model.axis_label(name))

    def axis(self, name: str, limits: Sequence[float] = ()) -> dict[str, Any]:
        return axis(self.text(name), limits)

    def control(self, name: str) -> dict[str, Any]:
        return {**self.axis(name), "parameter": list(self.model.params).index(name)}

    def sliders(self, ranges: Ranges, finer: int = 1) -> list[dict[str, Any]]:
        """A step is a power of ten, so that round values can be reached."""
        found = []
        for name, (low, high) in ranges.items():
            power = math.floor(math.log10((high - low) / (finer * FEWEST_SLIDER_STEPS)) + 1e-9)
            found.append(
                self.control(name) | {"min": low, "max": high, "step": float(f"1e{power}")}
            )
        return found


def extent(values: Array) -> tuple[float, float]:
    """The range of some values with a margin, which is wider if they hardly vary."""
    finite = values[np.isfinite(values)]
    low, high = (float(finite.min()), float(finite.max())) if len(finite) else (0.0, 0.0)
    margin = max(0.05 * (high - low), 0.05 * abs(high) - (high - low)) or 1.0
    return low - margin, high + margin
