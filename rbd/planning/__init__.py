"""From a solved model to decisions on its design, spares, maintenance and fault search."""

from rbd.planning.allocation import Allocation, Requirement, allocate
from rbd.planning.economics import LifetimeOptimum, Payback, Sections, best_sections, lifetime_optimum, payback
from rbd.planning.failure_flow import Renewals, expected_renewals
from rbd.planning.inspection import Inspections, inspection_times
from rbd.planning.intervals import Intervals, longest_intervals
from rbd.planning.redundancy import Design, Optimum, optimize
from rbd.planning.replacement import Replacement, replacement_age, technical_utilisation
from rbd.planning.search_trees import Search, SearchStep, fault_search
from rbd.planning.signal_flow import fault_table
from rbd.planning.signatures import Coverage, FaultTable, inspection_benefit
from rbd.planning.stock import Spares, Stock, spares

__all__ = [
    "Allocation",
    "Coverage",
    "Design",
    "FaultTable",
    "Inspections",
    "Intervals",
    "LifetimeOptimum",
    "Optimum",
    "Payback",
    "Renewals",
    "Replacement",
    "Requirement",
    "Search",
    "SearchStep",
    "Sections",
    "Spares",
    "Stock",
    "allocate",
    "best_sections",
    "expected_renewals",
    "fault_search",
    "fault_table",
    "inspection_benefit",
    "inspection_times",
    "lifetime_optimum",
    "longest_intervals",
    "optimize",
    "payback",
    "replacement_age",
    "spares",
    "technical_utilisation",
]
