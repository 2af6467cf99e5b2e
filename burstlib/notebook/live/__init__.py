"""Figures that the reader's browser computes, with no kernel behind them."""

from .chart import live_chart
from .cobweb import live_cobweb
from .plane import live_plane
from .scope import live
from .sketch import live_sketch
from .space import live_space

__all__ = ["live", "live_chart", "live_cobweb", "live_plane", "live_sketch", "live_space"]
