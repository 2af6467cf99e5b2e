"""What `live` chooses for a model when the caller does not: a window, a slider and two pulses."""

import math

import numpy as np

from ...analyses.bursts import find_bursts
from ...analyses.protocol import Pulse
from ...analyses.run import Run
from ...analyses.simulation import simulate
from ...arguments import Array
from ...equations.calculus import derivatives
from ...equations.model import Model
from ...solvers.evaluate import eigenvalue_sizes, evaluator
from ...solvers.problem import SimulationError

BURSTS_SHOWN, CYCLES_SHOWN, TIME_CONSTANTS_SHOWN = 3, 12, 10
ENOUGH_CYCLES, ENOUGH_POINTS, LONGER_PILOTS = 1500, 100_000, 8
PULSE_SHARE = 1 / 25  # of the window
MOST_SLIDERS = 3


def rounded(value: float, digits: int = 1) -> float:
    return float(f"{value:.{digits}g}")


def _rates(model: Model, state: Array) -> Array:
    """The sizes of the Jacobian's eigenvalues that are not zero, or else 1."""
    (rates,) = eigenvalue_sizes(model.field, state, model.parameter_values, 0.0)
    return rates[rates > 1e-9 * rates.max()] if rates.any() else np.ones(1)


def choose_window(model: Model) -> float:
    """A few bursts, a dozen cycles or the approach to rest, from ever longer runs without noise."""
    quiet, span = model.without_noise(), 100 / _rates(model, model.initial_state).max()
    for _ in range(LONGER_PILOTS):
        try:
            run = simulate(quiet, span, transient=span / 4, rtol=1e-7, max_steps=10 * ENOUGH_POINTS)
        except SimulationError as error:
            if error.time == 0:
                raise
            return rounded(error.time / 2)
        bursts = find_bursts(run) if model.spike else None
        if bursts and bursts.regime == "bursting" and bursts.settled:
            return rounded(BURSTS_SHOWN * bursts.periods.max(), 2)
        cycles = max(len(run.spikes), len(run.maxima))
        if cycles > ENOUGH_CYCLES or len(run) > ENOUGH_POINTS:
            break
        span *= 4
    if cycles > 2 and (len(run.spikes) > 2 or np.ptp(run[model.voltage]) > 1e-4):
        return rounded(CYCLES_SHOWN * (run.t_end - run.t_start) / cycles, 2)
    return rounded(TIME_CONSTANTS_SHOWN / _rates(model, run.states[-1]).min(), 2)


def choose_controls(
    run: Run, window: float
) -> tuple[dict[str, tuple[float, float]], dict[str, Pulse]]:
    """Sliders and pulses for an injected current: a parameter that only adds to dV/dt.

    A model without one gets sliders for its first parameters, other than those of its noise.
    """
    model, field = run.model, run.model.field
    in_noise = {symbol.name for _, factor in field.noise for symbol in factor.free_symbols}
    free = {name: value for name, value in model.params.items() if name not in in_noise}
    if not free:
        return {}, {}
    slopes = derivatives((model.system.rates[model.voltage],), field.parameters)
    gains = evaluator(field, slopes)(run.states[:1], model.parameter_values[None], 0.0).ravel()
    currents = {
        name: abs(gain)
        for name, slope, gain in zip(model.params, slopes, gains, strict=True)
        if name in free and slope.free_symbols <= set(field.parameters) and 0 < abs(gain) < math.inf
    }
    if not currents:
        first = list(free.items())[:MOST_SLIDERS]
        return {name: (x - (abs(x) / 2 or 1), x + (abs(x) / 2 or 1)) for name, x in first}, {}

    name = min(currents, key=lambda name: not name.lower().startswith("i"))
    duration, voltage = rounded(PULSE_SHARE * window), run[model.voltage]
    # Enough to match the voltage's own mean speed, and to carry a resting cell to its spike level.
    speed = np.abs(np.diff(voltage)).sum() / window
    level = model.params.get(model.spike[1], model.spike[1]) if model.spike else voltage[0]  # type: ignore[arg-type]
    least = (np.ptp(np.append(voltage, level)) or abs(voltage[0]) / 4 or 1) / duration
    size, value = rounded(max(speed / 2, least) / currents[name]), model.params[name]
    unit = f" {model.units[name]}" if name in model.units else ""
    return {name: (value - size, value + size)}, {
        f"Pulse {name} by {sign}{size:g}{unit}": Pulse(name, 0, duration, amplitude)
        for sign, amplitude in (("+", size), ("−", -size))
    }
