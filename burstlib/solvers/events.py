"""Read crossings, extrema and samples off the polynomial that interpolates one step.

`work` is one lane's column of the work table, and theta runs from 0 to 1 across the step.
"""

import math

from ..arguments import Array
from .cache import helper
from .dop853 import DEGREE, STAGES, STEP, TIME, Layout
from .problem import CROSSING, LOG_STATE, MAXIMUM, MINIMUM, Outcome
from .records import Record
from .roots import NO_ROOT, next_sign_change

ROWS_A_STEP_CAN_LOG = 3 * DEGREE


@helper
def interpolate(work: Array, at: Layout, theta: float, state: Array) -> None:
    for index in range(at.size):
        change = 0.0
        for power in range(DEGREE - 1, -1, -1):
            change = (change + work[at.powers + power * at.size + index]) * theta
        state[index] = work[at.state + index] + change


@helper
def log_row(task: Record, log: Array, kind: float, cell: int, time: float) -> int:
    """Open a row of the log. The caller fills in the state."""
    row: int = task["log_rows"]
    task["log_rows"] += 1
    log[row, 0], log[row, 1], log[row, 2] = kind, cell, time
    return row


@helper
def locate_events(
    task: Record, out: Outcome, work: Array, at: Layout, lane: Record, scratch: Array
) -> float:
    """Record the step's events. Returns the theta of a crossing that cuts it short, if any."""
    watched, cell, degree = task["watched"], lane["cell"], scratch.shape[1] - 1
    time, step = work[TIME], work[STEP]
    recording = time >= task["record_from"]
    height, slope, spare = scratch[0], scratch[1], scratch[2]
    height[0] = work[at.state + watched] - lane["level"]
    for power in range(DEGREE):
        height[power + 1] = work[at.powers + power * at.size + watched]
        slope[power] = (power + 1) * height[power + 1]

    cut, below, last = NO_ROOT, height[0] < 0, work[at.trial + watched] - lane["level"]
    resume = 0.0 if math.isfinite(last) and not lane["hovering"] else 1.0
    while resume < 1 and cut == NO_ROOT:
        theta, resume = next_sign_change(height, degree, resume, below, last, spare)
        if below and theta != NO_ROOT:
            if recording:
                number, when = out.crossing_counts[cell], time + theta * step
                out.crossings[cell, number % out.crossings.shape[1]] = when
                out.crossing_counts[cell] = number + 1
                if task["halt_at_crossing"] > 0:
                    lane["steps"] = 0
                if task["log_events"]:
                    row = log_row(task, out.log, float(CROSSING), cell, when)
                    interpolate(work, at, theta, out.log[row, LOG_STATE:])
            if task["resets"] or out.crossing_counts[cell] == task["halt_at_crossing"]:
                cut = theta
        below = not below

    falling, last = work[at.slopes + watched] < 0, work[at.slopes + STAGES * at.size + watched]
    resume = 0.0 if recording and task["log_events"] else 1.0
    while resume < 1:
        theta, resume = next_sign_change(slope, degree - 1, resume, falling, last, spare)
        if theta < cut:
            kind = float(MINIMUM if falling else MAXIMUM)
            row = log_row(task, out.log, kind, cell, time + theta * step)
            interpolate(work, at, theta, out.log[row, LOG_STATE:])
        falling = not falling
    return cut


@helper
def take_samples(
    times: Array, samples: Array, work: Array, at: Layout, lane: Record, until: float
) -> None:
    while lane["sample"] < len(times) and times[lane["sample"]] <= until:
        theta = (times[lane["sample"]] - work[TIME]) / work[STEP]
        interpolate(work, at, theta, samples[lane["sample"]])
        lane["sample"] += 1
