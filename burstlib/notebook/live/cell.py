"""A model as the scripts run it: its equations, and the setup of a cell that keeps running."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy

from ... import arguments as check
from ...analyses.bursts import find_bursts
from ...analyses.noise import plan_noise
from ...analyses.protocol import RTOL, Pulse, one_cell
from ...analyses.run import Run
from ...analyses.simulation import simulate
from ...arguments import Array
from ...equations import javascript
from ...equations.model import Model
from ...solvers.problem import MAX_STEPS, Noise
from .defaults import choose_controls, choose_window
from .options import (
    Labels,
    Ranges,
    checked_names,
    checked_pulses,
    checked_ranges,
    checked_sliders,
    extent,
)

FEWEST_SAMPLES = 1000


def equations(model: Model, view: Sequence[str] = (), **further: Sequence[sympy.Expr]) -> str:
    """The model's functions as JavaScript. `view` names what the axes show."""
    field, level = model.field, model.spike[1] if model.spike else math.inf
    return javascript.functions(
        field,
        rates=field.rates,
        reset=field.after_reset,
        level=[sympy.Symbol(level) if isinstance(level, str) else sympy.Float(level)],
        noise=[factor for _, factor in field.noise],
        view=[model.system.quantity(name) for name in view],
        **further,
    )


def solver_setup(model: Model, states: Array, noise: Noise | None = None) -> dict[str, Any]:
    """What cell.js needs, except a window. `states` are some that the model will visit."""
    sizes = np.abs(states).max(axis=0)
    return {
        "state": model.initial_state.tolist(),
        "params": model.parameter_values.tolist(),
        # Near zero, a variable's error is measured against this.
        "scales": (1e-3 * np.where(sizes > 0, np.minimum(sizes, 1), 1)).tolist(),
        "voltage": model.variables.index(model.voltage),
        "resets": bool(model.field.after_reset),
        "noise": noise
        and {
            "variables": [index for index, _ in model.field.noise],
            "key": noise.key,
            "dt": noise.dt,
            "hysteresis": noise.hysteresis,
        },
    }


def checked_plane(model: Model, plane: Sequence[str] | None) -> list[str]:
    if plane is not None:
        return checked_names(model, "plane", plane, 2)
    others = [name for name in (*model.slow, *model.variables) if name != model.voltage]
    return [others[0], model.voltage] if others else [model.voltage, f"{model.voltage}'"]


@dataclass(frozen=True)
class RunningCell:
    """What player.js needs, and the first window as burstlib computes it."""

    setup: dict[str, Any]
    run: Run
    regime: str
    labels: Labels


def running_cell(
    model: Model,
    view: Sequence[str],
    *,
    seconds_per_window: float = 8,
    varied: Ranges | None = None,
    sliders: Ranges | None = None,
    pulses: Mapping[str, Pulse] | None = None,
    timed: bool = False,
    window: float | None = None,
    speed: float | None = None,
    limits: Ranges | None = None,
    labels: Mapping[str, str] | None = None,
    gap: float | None = None,
    seed: int = 0,
    dt: float | None = None,
    hysteresis: float | None = None,
) -> RunningCell:
    """The options are those of `live`. `varied` holds parameters that change without a slider."""
    controls = checked_sliders(model, sliders), checked_pulses(model, pulses)
    limits = checked_ranges("limits", limits, [model.voltage, *view], "axis")
    texts = Labels(model, labels, ["t", model.voltage, *view])
    if timed and not model.spike:
        raise ValueError("A timed pulse waits for a spike: give the model spike=(name, level).")
    gap = None if gap is None else check.positive("gap", gap)
    speed = None if speed is None else check.positive("speed", speed)
    window = choose_window(model) if window is None else check.positive("window", window)

    ranges = {**controls[0], **(varied or {})}
    noise = _noise(model, window, ranges, controls[1], seed=seed, dt=dt, hysteresis=hysteresis)
    held = {"seed": seed, "dt": noise.dt, "hysteresis": noise.hysteresis} if noise else {}
    run = simulate(model, window, max_step=window / FEWEST_SAMPLES, **held)  # type: ignore[arg-type]
    if sliders is None and pulses is None:
        controls = choose_controls(run, window)
    bursts = find_bursts(run, gap=gap) if model.spike else None

    def axis(name: str) -> dict[str, Any]:
        return texts.axis(name, limits.get(name) or extent(run[name]))

    setup = {
        **solver_setup(model, run.states, noise),
        "counts": model.spike is not None,
        "window": window,
        "speed": speed or window / seconds_per_window,
        "gap": gap or (bursts.gap if bursts and math.isfinite(bursts.gap) else None),
        "seekGap": gap is None,
        "timed": bool(timed),
        "sliders": texts.sliders(controls[0]),
        "pulses": [
            {"label": text, "parameter": list(model.params).index(pulse.parameter)}
            | {name: float(getattr(pulse, name)) for name in ("start", "duration", "amplitude")}
            for text, pulse in controls[1].items()
        ],
        "trace": [texts.axis("t", (0, window)), axis(model.voltage)],
        "plane": [axis(name) for name in view],
        "unit": f" {model.units['t']}" if "t" in model.units else "",
    }
    return RunningCell(setup, run, bursts.regime if bursts else "", texts)


def _noise(
    model: Model, window: float, sliders: Ranges, pulses: Mapping[str, Pulse], **choices: Any
) -> Noise | None:
    """One step and hysteresis for the sliders' whole range, where the noise may start at zero."""
    problem = one_cell(
        model,
        window,
        transient=0,
        rtol=RTOL,
        atol=None,
        max_step=None,
        max_steps=MAX_STEPS,
        pulses=tuple(pulses.values()),
    )
    return plan_noise(model, problem, {x: np.array(ends) for x, ends in sliders.items()}, **choices)
