"""Simulate and analyse bursting neurons, or any system of differential equations."""

from . import models, plots
from .analyses.bursts import Bursts, find_bursts
from .analyses.expressions import evaluate, right_hand_side
from .analyses.protocol import Pulse
from .analyses.run import Points, Run
from .analyses.simulation import simulate
from .analyses.sweeps import Sweep, sweep
from .equations.model import Model
from .equations.parser import EquationError
from .notebook.checks import Check, CheckError, check_table
from .notebook.sliders import explore
from .notebook.style import use_style
from .plots import COLORS
from .solvers.problem import SimulationError

__all__ = [
    "COLORS",
    "Bursts",
    "Check",
    "CheckError",
    "EquationError",
    "Model",
    "Points",
    "Pulse",
    "Run",
    "SimulationError",
    "Sweep",
    "check_table",
    "evaluate",
    "explore",
    "find_bursts",
    "models",
    "plots",
    "right_hand_side",
    "simulate",
    "sweep",
    "use_style",
]
