"""Draw results on Matplotlib axes. Keywords go to `Axes.plot`."""

from .branches import branch, curve, dissection, quiescent_manifold, spiking_manifold
from .palette import COLORS
from .runs import legend, phase, regimes, trace

__all__ = [
    "COLORS",
    "branch",
    "curve",
    "dissection",
    "legend",
    "phase",
    "quiescent_manifold",
    "regimes",
    "spiking_manifold",
    "trace",
]
