"""Simulate and analyse bursting neurons, or any system of differential equations."""

from . import models, plots
from .analyses.attractors import Attractor, find_attractors
from .analyses.averaging import AveragedEquation, AveragedZero, average
from .analyses.basins import Basins, find_basins
from .analyses.branches import Branch, ConvergenceError, SpecialPoint
from .analyses.burst_classes import Transition
from .analyses.bursts import Bursts, find_bursts
from .analyses.curves import BifurcationCurve, Loop, continue_bifurcation
from .analyses.cycle_branches import CycleBranch, continue_cycles
from .analyses.cycles import Cycle, find_cycle
from .analyses.dissection import Dissection, dissect
from .analyses.ensembles import Ensemble, ensemble
from .analyses.equilibria import (
    Equilibrium,
    EquilibriumBranch,
    continue_equilibria,
    find_equilibrium,
)
from .analyses.expressions import evaluate, right_hand_side
from .analyses.iteration import MapSweep, Orbit, iterate, sweep_map
from .analyses.lyapunov import Lyapunov, largest_lyapunov
from .analyses.manifolds import Manifold, stable_manifold, unstable_manifold
from .analyses.onto_maps import OntoMap, onto_map
from .analyses.orbit_diagrams import OrbitDiagram, orbit_diagram
from .analyses.periodic_points import PeriodicOrbit, periodic_points
from .analyses.phase_planes import PhasePlane, phase_plane
from .analyses.protocol import Pulse
from .analyses.return_maps import FixedPoint, ReturnMap, Returns
from .analyses.run import Points, Run
from .analyses.simulation import simulate
from .analyses.spike_counts import CountDistribution, count_distribution
from .analyses.sweeps import Sweep, sweep
from .equations.model import Map, Model
from .equations.parser import EquationError
from .notebook.checks import Check, Claim
from .notebook.closing_table import CheckError, check_table
from .notebook.live import live, live_chart, live_cobweb, live_plane, live_sketch, live_space
from .notebook.sliders import explore
from .notebook.style import use_style
from .plots import COLORS
from .recordings.reading import read_trace
from .recordings.trace import Samples, Trace
from .solvers.problem import Noise, SimulationError

__all__ = [
    "COLORS",
    "Attractor",
    "AveragedEquation",
    "AveragedZero",
    "Basins",
    "BifurcationCurve",
    "Branch",
    "Bursts",
    "Check",
    "CheckError",
    "Claim",
    "ConvergenceError",
    "CountDistribution",
    "Cycle",
    "CycleBranch",
    "Dissection",
    "Ensemble",
    "EquationError",
    "Equilibrium",
    "EquilibriumBranch",
    "FixedPoint",
    "Loop",
    "Lyapunov",
    "Manifold",
    "Map",
    "MapSweep",
    "Model",
    "Noise",
    "OntoMap",
    "Orbit",
    "OrbitDiagram",
    "PeriodicOrbit",
    "PhasePlane",
    "Points",
    "Pulse",
    "ReturnMap",
    "Returns",
    "Run",
    "Samples",
    "SimulationError",
    "SpecialPoint",
    "Sweep",
    "Trace",
    "Transition",
    "average",
    "check_table",
    "continue_bifurcation",
    "continue_cycles",
    "continue_equilibria",
    "count_distribution",
    "dissect",
    "ensemble",
    "evaluate",
    "explore",
    "find_attractors",
    "find_basins",
    "find_bursts",
    "find_cycle",
    "find_equilibrium",
    "iterate",
    "largest_lyapunov",
    "live",
    "live_chart",
    "live_cobweb",
    "live_plane",
    "live_sketch",
    "live_space",
    "models",
    "onto_map",
    "orbit_diagram",
    "periodic_points",
    "phase_plane",
    "plots",
    "read_trace",
    "right_hand_side",
    "simulate",
    "stable_manifold",
    "sweep",
    "sweep_map",
    "unstable_manifold",
    "use_style",
]
