"""The rule that sorts a spike train into rest, tonic firing or bursts.

It uses only ratios of intervals, so it needs no time scale. It is compiled because a sweep
applies it to every cell.
"""

import math

import numpy as np

from ..arguments import Array
from ..solvers.cache import helper, kernel

REST, TONIC, BURSTING = range(3)
REGIMES = ("rest", "tonic", "bursting")

EMPTY_BAND = 1.5  # the shortest pause over the longest interval inside a burst
CONTRAST = 2.0  # a pause over the median interval inside a burst
TWO_HUMPS = 0.8  # share of the variance of log intervals that two classes must explain
FEWEST_FOR_HUMPS = 20
OUTLASTS = 3.0  # how many times longer than its precedents a stretch is taken to be final


@helper
def _split(ordered: Array) -> int:
    """How many of the sorted log intervals lie inside bursts; 0 if there is no second class."""
    total = len(ordered)
    best, widest = 0, math.log(EMPTY_BAND)
    for short in range(1, total):
        band = ordered[short] - ordered[short - 1]
        if short == total - 1:  # one long silence should not outvote regular pauses
            band = min(band, math.log(OUTLASTS))
        distinct = ordered[short] - ordered[(short - 1) // 2] >= math.log(CONTRAST)
        if band >= widest and distinct and 4 * short >= total:
            best, widest = short, band
    if best or total < FEWEST_FOR_HUMPS:
        return best

    # Noise or chaos can fill the band. Otsu's method still finds two humps, if there are two.
    mean = variance = deficit = 0.0
    for value in ordered:
        mean += value / total
    for value in ordered:
        variance += (value - mean) ** 2 / total
    explained = TWO_HUMPS * variance
    for short in range(1, total):
        deficit += mean - ordered[short - 1]
        between = deficit**2 / (short * (total - short))
        distance = deficit * total / (short * (total - short))
        if between > explained and distance >= math.log(CONTRAST) and 4 * short >= total:
            best, explained = short, between
    return best


@helper
def _last_stretch(spikes: Array, gap: float) -> float:
    """The last stretch of only short, or only long, intervals, over the longest before it."""
    since, longest = spikes[0], 0.0
    for index in range(1, len(spikes) - 1):
        if (spikes[index] - spikes[index - 1] > gap) != (spikes[index + 1] - spikes[index] > gap):
            since, longest = spikes[index], max(longest, spikes[index] - since)
    return float((spikes[-1] - since) / longest)


@kernel
def classify(
    spikes: Array, ordered: Array, t_start: float, t_end: float, gap: float, onsets: Array
) -> tuple[int, float, int, bool]:
    """Regime, gap, number of onsets, and whether the whole window shows that one regime.

    `ordered` holds the sorted logarithms of the intervals, and `gap` is NaN unless the caller
    has chosen one. The index of each spike that follows a silence longer than the gap is
    written to `onsets`; a complete burst lies between two of them.
    """
    if len(spikes) < 2:
        return REST, gap, 0, len(spikes) == 0
    longest = math.exp(ordered[-1])
    if math.isnan(gap):
        short = _split(ordered)
        gap = math.exp((ordered[short - 1] + ordered[short]) / 2) if short else math.inf
    paused = math.exp(ordered[0]) <= gap < longest

    found, previous = 0, t_start
    for index in range(len(spikes) if paused else 0):
        if spikes[index] - previous > gap:
            onsets[found] = index
            found += 1
        previous = spikes[index]
    if t_end - spikes[-1] > OUTLASTS * longest:
        return REST, gap, found, False
    if not paused:
        return TONIC, gap, 0, spikes[0] - t_start <= OUTLASTS * longest
    overrun = _last_stretch(spikes, gap)
    if overrun > OUTLASTS:
        return TONIC, gap, found, False
    return BURSTING, gap, found, found > 2 and overrun <= OUTLASTS / 2


def sort_train(
    spikes: Array, t_start: float, t_end: float, gap: float
) -> tuple[int, float, Array, bool]:
    """Regime, gap, the indices of burst onsets, and whether the regime is settled."""
    spikes, onsets = np.array(spikes, float), np.empty(len(spikes), np.int64)
    ordered = np.log(np.maximum(spikes[1:] - spikes[:-1], 1e-300))
    ordered.sort()
    regime, gap, found, settled = classify(spikes, ordered, t_start, t_end, gap, onsets)
    return regime, gap, onsets[:found], bool(settled)
