"""The figures of a solution that can be plotted, and their names on an axis."""

from collections.abc import Sequence

import numpy as np

from rbd.analysis.solution import Solution
from rbd.base.budget import Budget, within_budget
from rbd.base.errors import InputError
from rbd.laws.law import Array
from rbd.present.plots.chart import Series

UP, DOWN = ("reliability", "availability"), ("unreliability", "unavailability")
OF_LIFE = ("reliability", "unreliability", "density", "hazard")  # these end with the first failure
IN_TIME: tuple[str, ...] = (*UP, *DOWN, "density", "hazard")
IN_TIME += ("mean_availability", "mean_unavailability", "failure_frequency", "expected_failures")
OVERALL = ("mttf", "steady_availability", "steady_unavailability", "mtbf", "mean_down_time")  # one number each
LOGARITHMIC = (*DOWN, "mean_unavailability", "steady_unavailability")
CERTAIN = "certain bounds"
_NAMES = {
    "reliability": "Reliability",
    "unreliability": "Unreliability",
    "availability": "Availability",
    "unavailability": "Unavailability",
    "density": "Failure density (1/{})",
    "hazard": "Hazard (1/{})",
    "mean_availability": "Mean availability",
    "mean_unavailability": "Mean unavailability",
    "failure_frequency": "Failure frequency (1/{})",
    "expected_failures": "Expected failures",
    "mttf": "MTTF ({})",
    "steady_availability": "Steady availability",
    "steady_unavailability": "Steady unavailability",
    "mtbf": "MTBF ({})",
    "mean_down_time": "Mean down time ({})",
}
_AT_ONCE = 64  # times between two looks at the budget


def axis_label(what: str, unit: str, time: float | None = None) -> str:
    return at_time(_NAMES[what].format(unit), time, unit)


def at_time(words: str, time: float | None, unit: str) -> str:
    return words if time is None else f"{words} at {time:.10g} {unit}"


def is_timed(solution: Solution) -> bool:
    return solution._numbers.timed


def probabilities(solutions: Sequence[Solution]) -> tuple[str, str]:
    """The names of the chances of being up and down that all of these have."""
    side = any(solution._no_life for solution in solutions)
    return UP[side], DOWN[side]


def only_fixed(what: str) -> InputError:
    name = "MTTF" if what == "mttf" else what.replace("_", " ")
    return InputError(f"The model has only fixed probabilities, and so no {name}. Give its blocks rates or lives.")


def series_of(label: str, solution: Solution, what: str, times: Array, budget: Budget) -> Series:
    """The line, or the certain bounds where the solution is not exact."""
    if what not in (*UP, *DOWN) and not is_timed(solution):
        raise only_fixed(what)
    bounded = not solution.exact and what in (*UP, *DOWN)
    evaluate = getattr(solution, f"{what}_bounds" if bounded else what)
    poll, parts = budget.poll("finding the curve", budget.moment(1)), []
    with within_budget("finding the curve"):
        for first in range(0, len(times), _AT_ONCE):
            poll(first / len(times))
            parts.append(np.array(evaluate(times[first : first + _AT_ONCE])))
    values = np.concatenate(parts, axis=-1)
    if bounded:
        return Series(label, times.tolist(), None, (values[0], values[1]), CERTAIN)
    return Series(label, times.tolist(), values)
