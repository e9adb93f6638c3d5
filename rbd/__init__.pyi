from . import lifedata, planning
from ._api.converting import from_logic, to_diagram, to_fault_tree, to_logic, to_state_graph
from ._api.documents import explain, export
from ._api.files import load, save
from ._api.life_data import load_failures, load_parts, plot_fit
from ._api.sampling import simulate, uncertainty
from ._api.solving import solve
from ._api.structure import (
    bounds,
    classify,
    effectiveness,
    importance,
    minimal_cuts,
    minimal_paths,
    reliability_polynomial,
)
from .analysis.bounds import Bounds
from .analysis.classification import Classification
from .analysis.gain import Gain
from .analysis.importance import Importance
from .analysis.minimal_sets import MinimalSets
from .analysis.simulation.estimates import Estimate
from .analysis.simulation.run import Simulation
from .analysis.solution import Solution
from .analysis.standby_builder import gain, standby
from .analysis.symbolic.time_symbol import t
from .analysis.uncertainty import Uncertainty
from .base.errors import BudgetError, Error, InputError, TooLargeError
from .laws.named import Exponential, Gamma, Lognormal, Mixture, Normal, Rayleigh, TruncatedNormal, Weibull
from .model.block import Block
from .model.diagrams.builders import k_of_n, parallel, series
from .model.diagrams.diagram import Diagram
from .model.states.state_graph import StateGraph
from .model.trees.builders import Event, Gate, HouseEvent
from .model.trees.fault_tree import FaultTree
from .present.drawing.draw import draw
from .present.plots.plot import plot
from .present.report.report import report

__all__ = [
    "Block",
    "Bounds",
    "BudgetError",
    "Classification",
    "Diagram",
    "Error",
    "Estimate",
    "Event",
    "Exponential",
    "FaultTree",
    "Gain",
    "Gamma",
    "Gate",
    "HouseEvent",
    "Importance",
    "InputError",
    "Lognormal",
    "MinimalSets",
    "Mixture",
    "Normal",
    "Rayleigh",
    "Simulation",
    "Solution",
    "StateGraph",
    "TooLargeError",
    "TruncatedNormal",
    "Uncertainty",
    "Weibull",
    "bounds",
    "classify",
    "draw",
    "effectiveness",
    "explain",
    "export",
    "from_logic",
    "gain",
    "importance",
    "k_of_n",
    "lifedata",
    "load",
    "load_failures",
    "load_parts",
    "minimal_cuts",
    "minimal_paths",
    "parallel",
    "planning",
    "plot",
    "plot_fit",
    "reliability_polynomial",
    "report",
    "save",
    "series",
    "simulate",
    "solve",
    "standby",
    "t",
    "to_diagram",
    "to_fault_tree",
    "to_logic",
    "to_state_graph",
    "uncertainty",
]

__version__: str
