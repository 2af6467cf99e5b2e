"""One step of the Dormand-Prince 8(5,3) method, as vector code for a given field.

Method and error estimate: Hairer, Norsett and Wanner, Solving Ordinary Differential
Equations I. The coefficients come from SciPy. The routines share one work table with a column
for each lane; `Layout` names its rows.
"""

import functools
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial
from scipy.integrate import DOP853

from ..arguments import Array
from ..equations.calculus import Field
from ..equations.translate import write_function
from ..equations.vector_code import Lanes, Program, Routine, Rows

STAGES = 12  # the slope at the step's end is stage 12; three more serve the interpolant
ALL_STAGES = 16
DEGREE = 7
SAFETY, LEAST_FACTOR, GREATEST_FACTOR = 0.9, 0.2, 10.0

# Rows that hold one number for each lane. INPUT starts the field's arguments: t, state, params.
TIME, STEP, ERROR, FACTOR, COARSE_ERROR, RTOL, MAY_TURN, INPUT = range(8)


class Layout(NamedTuple):
    """The first row of each block. A block has a row for each variable, or several such sets."""

    size: int
    params: int
    atol: int
    state: int
    trial: int
    jumped: int
    slopes: int
    powers: int
    rows: int


class Routines(NamedTuple):
    """Addresses of compiled routines. Each takes the work table."""

    slope: int  # state -> first slope
    attempt: int  # state, first slope, STEP -> trial, ERROR, FACTOR, MAY_TURN
    interpolate: int  # an attempt's slopes -> coefficients of theta**1..7 in powers
    reset: int  # state -> jumped


def _layout(size: int, parameters: int) -> Layout:
    heights = [parameters, size, size, size, size, ALL_STAGES * size, DEGREE * size]
    return Layout(size, *np.cumsum([INPUT + 1 + size, *heights]).tolist())


def _interpolant_weights() -> Array:
    """Weights of the slopes in the coefficient of each power of theta = (t - t0) / step."""
    first, last = np.eye(ALL_STAGES)[[0, STAGES]]
    change = np.pad(DOP853.B, (0, ALL_STAGES - STAGES))
    nested = [change, first - change, 2 * change - first - last, *DOP853.D]
    weights, basis = np.zeros((DEGREE + 1, ALL_STAGES)), Polynomial([1.0])
    for index, row in enumerate(nested):
        basis *= Polynomial([1, -1] if index % 2 else [0, 1])
        weights[: index + 2] += np.outer(np.asarray(basis.coef, float), row)
    return weights[1:]


class Stepper:
    """The compiled routines for one field, lane count and watched variable."""

    def __init__(self, field: Field, width: int, watched: int) -> None:
        self.layout = _layout(len(field.variables), len(field.parameters))
        self._program = program = Program(width)
        self._rates = write_function(program, "rates", field.inputs, field.rates)
        jump = write_function(program, "jump", field.inputs, field.after_reset)
        self._write_at_state(program.routine("slope"), self._rates, self.layout.slopes)
        self._write_at_state(program.routine("reset"), jump, self.layout.jumped)
        self._write_attempt(program.routine("attempt"), watched)
        self._write_interpolate(program.routine("interpolate"))
        addresses = program.compile()
        self.routines = Routines(*(addresses[name] for name in Routines._fields))

    def _write_at_state(self, code: Routine, function: Routine, target: int) -> None:
        (work,) = code.tables
        work[INPUT] = work[TIME]
        with code.sliding(work, self.layout.size) as each:
            each[INPUT + 1] = each[self.layout.state]
        code.call(function, work.starting_at(INPUT), work.starting_at(target))

    def _slope_row(self, stage: int) -> int:
        return self.layout.slopes + stage * self.layout.size

    def _blend(self, each: Rows, weights: Array) -> Lanes:
        first, *rest = np.flatnonzero(weights).tolist()
        total = each[self._slope_row(first)] * weights[first]
        for stage in rest:
            total = each[self._slope_row(stage)].times_plus(weights[stage], total)
        return total

    def _write_stage(self, code: Routine, stage: int, node: float, weights: Array) -> None:
        (work,) = code.tables
        step = work[STEP]
        work[INPUT] = step.times_plus(node, work[TIME])
        with code.sliding(work, self.layout.size) as each:
            each[INPUT + 1] = self._blend(each, weights).times_plus(step, each[self.layout.state])
        code.call(self._rates, work.starting_at(INPUT), work.starting_at(self._slope_row(stage)))

    def _write_attempt(self, code: Routine, watched: int) -> None:
        (work,), at = code.tables, self.layout
        for stage in range(1, STAGES):
            self._write_stage(code, stage, DOP853.C[stage], DOP853.A[stage])
        self._write_stage(code, STAGES, 1.0, DOP853.B)

        work[ERROR] = work[COARSE_ERROR] = 0.0
        with code.sliding(work, at.size) as each:
            each[at.trial] = trial = each[INPUT + 1]
            magnitude = abs(trial).at_least(abs(each[at.state]))
            weight = work[STEP] / magnitude.times_plus(work[RTOL], each[at.atol])
            for row, weights in ((ERROR, DOP853.E5), (COARSE_ERROR, DOP853.E3)):
                part = self._blend(each, weights) * weight
                work[row] = part.times_plus(part, work[row])
        fine = work[ERROR]
        error = fine / (work[COARSE_ERROR].times_plus(0.01, fine + 1e-300) * at.size).sqrt()
        factor = SAFETY / error.sqrt().sqrt().sqrt()
        work[ERROR] = error
        work[FACTOR] = factor.if_above(LEAST_FACTOR, factor.at_most(GREATEST_FACTOR), LEAST_FACTOR)

        # The watched variable can only turn if its slopes, widened by a margin, include zero.
        slopes = [work[self._slope_row(stage) + watched] for stage in range(STAGES + 1)]
        low = functools.reduce(Lanes.at_most, slopes)
        high = functools.reduce(Lanes.at_least, slopes)
        work[MAY_TURN] = ((high - low) * 1.5).if_above(abs(high + low), 1.0, 0.0)

    def _write_interpolate(self, code: Routine) -> None:
        (work,), at = code.tables, self.layout
        for extra, (node, weights) in enumerate(zip(DOP853.C_EXTRA, DOP853.A_EXTRA, strict=True)):
            self._write_stage(code, STAGES + 1 + extra, node, weights)
        with code.sliding(work, at.size) as each:
            for power, weights in enumerate(_interpolant_weights()):
                each[at.powers + power * at.size] = self._blend(each, weights) * work[STEP]


@functools.lru_cache(maxsize=128)
def stepper(field: Field, width: int, watched: int) -> Stepper:
    return Stepper(field, width, watched)
