"""Draw results on Matplotlib axes. Keywords go to `Axes.plot`."""

from .palette import COLORS
from .runs import legend, phase, regimes, trace

__all__ = ["COLORS", "legend", "phase", "regimes", "trace"]
