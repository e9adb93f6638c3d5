"""Reliability block diagrams and fault trees: the exact formula, the numbers and the drawing.

The names in `__all__`, here and in `lifedata` and `planning`, are the public interface. All else is private.
"""

from typing import TYPE_CHECKING, Any

from rbd._api.converting import from_logic, to_diagram, to_fault_tree, to_logic, to_state_graph
from rbd._api.documents import explain, export
from rbd._api.drawing import draw
from rbd._api.files import load, save
from rbd._api.life_data import load_failures, load_parts, plot_fit
from rbd._api.plots import plot
from rbd._api.redundancy import gain, standby
from rbd._api.reports import report
from rbd._api.sampling import simulate, uncertainty
from rbd._api.solving import solve
from rbd._api.structure import (
    bounds,
    classify,
    effectiveness,
    importance,
    minimal_cuts,
    minimal_paths,
    reliability_polynomial,
)
from rbd.analysis.bounds import Bounds
from rbd.analysis.classification import Classification
from rbd.analysis.gain import Gain
from rbd.analysis.importance import Importance
from rbd.analysis.minimal_sets import MinimalSets
from rbd.analysis.simulation.estimates import Estimate
from rbd.analysis.simulation.run import Simulation
from rbd.analysis.solution import Solution
from rbd.analysis.uncertainty import Uncertainty
from rbd.model.block import Block
from rbd.model.builders import k_of_n, parallel, series
from rbd.model.diagram import Diagram
from rbd.model.errors import BudgetError, Error, InputError, TooLargeError
from rbd.model.fault_tree import FaultTree
from rbd.model.gates import Event, Gate, HouseEvent
from rbd.model.laws import Exponential, Gamma, Lognormal, Mixture, Normal, Rayleigh, TruncatedNormal, Weibull
from rbd.model.state_graph import StateGraph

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

if TYPE_CHECKING:
    from rbd import lifedata, planning

    t: Any
    __version__: str
else:

    def __getattr__(name):
        """`t`, the sympy symbol for time, `__version__` and the two packages cost an import, so come on demand."""
        if name in ("lifedata", "planning"):
            from importlib import import_module

            return import_module(f"rbd.{name}")
        if name == "t":
            import sympy

            return sympy.Symbol("t")
        if name == "__version__":
            from importlib.metadata import version

            return version("rbd")
        raise AttributeError(f"module 'rbd' has no attribute {name!r}")
