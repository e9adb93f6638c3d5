"""Chooses the times at which a curve is worth looking at."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from rbd.analysis.solution import Solution
from rbd.laws.law import Array
from rbd.model.common_cause import Share
from rbd.present.plots.figures import OF_LIFE

POINTS = 201
_ROUND = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10)
_DECADES = 4  # of a logarithmic axis
_MOST_TESTS = 400
_EARLY = (0.03, 0.1, 0.25, 0.5)  # of the first step


def rounded_up(time: float) -> float:
    power = math.floor(math.log10(time))
    return next(found for step in _ROUND if (found := float(f"{step}e{power}")) >= time * (1 - 1e-9))


def time_of_change(solution: Solution, share: float) -> float:
    """A round time by which the system has gone this share of the way from its first state to its last."""

    def first_past(times: Array) -> int:
        return int(np.argmax(abs(down(times) - start) >= share * change))

    def down(times: Array) -> Array:
        return np.asarray(solution.unavailability_bounds(times)[1])

    decades = np.logspace(-9, 18, 28)
    start = down(np.zeros(1))[0]
    change = np.nanmax(abs(down(decades) - start))
    if not change:
        return 1.0
    steps = decades[first_past(decades)] / 10 * np.array(_ROUND)
    return rounded_up(steps[first_past(steps)])


def horizon(solution: Solution, what: str = "availability") -> float:
    """The model's own mission time; else some test intervals; else nearly the whole life, or the time to settle."""
    solution = solution._life if what in OF_LIFE else solution
    if (mission := solution.model._structure.default_time) is not None and mission > 0:
        return mission
    if tests := list(_tests([solution])):
        return rounded_up(max(first + 4 * interval for first, interval in tests))
    return time_of_change(solution, 0.999 if solution._no_life else 0.97)


def grid(solutions: Sequence[Solution], end: float, points: int = POINTS, *, log: bool = False) -> Array:
    """Even steps; finer ones at first, where repair may settle; and both sides of each periodic test."""
    steps = np.geomspace(end / 10**_DECADES, end, points) if log else np.linspace(0, end, points)
    times = [float(f"{time:.12g}") for time in steps[:-1]]
    if not log and points == POINTS and any(solution._repaired for solution in solutions):
        times += [float(f"{steps[1] * share:.12g}") for share in _EARLY]
    for first, interval in _tests(solutions):
        if (end - first) / interval < _MOST_TESTS - (len(times) - points) / 2:
            moments = np.arange(first, end, interval)
            times += [t for t in (*moments, *(moments + interval * 1e-6)) if steps[0] < t < end]
    return np.unique([*times, end])


def _tests(solutions: Iterable[Solution]) -> list[tuple[float, float]]:
    """The first time and the interval of each programme of periodic tests."""
    lives = (solution._blocks[number].life for solution in solutions for number in solution._solved.program.blocks)
    data = (vars(life._law if isinstance(life, Share) else life) for life in lives if life is not None)
    return sorted({(law["first"], law["interval"]) for law in data if "interval" in law}, key=lambda pair: -pair[1])
