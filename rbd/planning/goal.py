"""The figure of a system that a decision aims at, and how a changed model is judged by it.

Every figure is held as a pair (good, bad): P and Q, or the MTTF and 1. So one order serves them all.
"""

import math
from dataclasses import dataclass
from typing import Any, Self, TypeAlias

import numpy as np

from rbd.analysis.solution import Solution
from rbd.analysis.times import times_of
from rbd.base.budget import Budget
from rbd.base.errors import InputError, names
from rbd.base.units import exact_quantity, quantity_of
from rbd.base.values import POSITIVE, complement
from rbd.laws.tested import FullPeriodicTest, PeriodicTest
from rbd.model.as_model import AnyModel
from rbd.planning.fronts import log_odds
from rbd.planning.independence import mended, tie_in, up_and_down
from rbd.planning.subjects import INSIDE, choice_of

MEASURES = (
    *("reliability", "unreliability", "availability", "unavailability"),
    *("steady-availability", "steady-unavailability", "mttf"),
)
Pair: TypeAlias = tuple[float, float]


def badness(pair: Pair) -> float:
    return float(log_odds(*np.array(pair)))


def figure_name(of: str, time: float | None = None) -> str:
    words = of.replace("-", " ").replace("mttf", "MTTF")
    return words if time is None else f"{words} at {time:.10g}"


def _tested(model: AnyModel) -> list[str]:
    return [name for name, block in model.blocks.items() if isinstance(block.life, PeriodicTest | FullPeriodicTest)]


@dataclass(frozen=True)
class Goal:
    of: str
    time: float | None
    top: str | None
    budget: Budget

    @classmethod
    def of_model(cls, model: AnyModel, of: str, time: Any, top: str | None, budget: Budget) -> Self:
        of = choice_of("of", of, MEASURES)
        if of == "mttf" or of.startswith("steady"):
            if time is not None:
                raise InputError(f"The {of} belongs to no time. Leave the time out.")
            return cls(of, None, top, budget)
        time = model._structure.default_time if time is None else quantity_of("time", time, "time", model.time_unit)
        return cls(of, time, top, budget)

    @property
    def of_failure(self) -> bool:
        return self.of.removeprefix("steady-").startswith("un")

    @property
    def words(self) -> str:
        return figure_name(self.of)

    def target(self, given: Any, unit: str) -> Pair:
        if self.of == "mttf":
            return quantity_of("target", given, "time", unit, POSITIVE), 1.0
        value = quantity_of("target", given, "number", domain=INSIDE)
        other = complement(exact_quantity(given, "number", unit) if isinstance(given, str) else given)
        return (other, value) if self.of_failure else (value, other)

    def figure(self, pair: Pair) -> float:
        return float(pair[self.of_failure])

    def text(self, pair: Pair) -> str:
        """For a message. A probability near 1 shows how near."""
        near_one = self.of != "mttf" and not self.of_failure and 0 < pair[1] < 1e-7
        return f"1 - {pair[1]:.6g}" if near_one else f"{self.figure(pair):.10g}"

    def solve(self, model: AnyModel) -> Solution:
        solution = Solution(model, "auto", self.budget.part(1), top=self.top)
        solution._require_exact()
        return solution

    def pair(self, solution: Solution) -> Pair:
        if self.of == "mttf":
            if (mean := solution.mttf()) is None:
                solution._require_life()
                raise InputError("The model has only fixed probabilities, and no MTTF. Aim at its reliability.")
            return mean, 1.0
        if self.of.endswith("reliability"):
            return solution.reliability(self.time), solution.unreliability(self.time)
        pair = up_and_down(solution, math.inf if self.of.startswith("steady") else self.time)
        if math.isnan(sum(pair)):
            cause = names(_tested(solution.model)) or "a block"
            raise InputError(
                f"The availability does not settle, as that of {cause} keeps changing. Aim at its value at a time."
            )
        return pair

    def moment(self, model: AnyModel) -> float | None:
        """The time at which the figure is the circuit's value for independent blocks. None if it is no such thing."""
        if self.of == "mttf" or tie_in(model) or (self.of.endswith("reliability") and mended(model)):
            return None
        if not self.of.startswith("steady"):
            return float(times_of(self.time, None, needed=False))
        return None if _tested(model) else math.inf

    def misread(self, target: Pair) -> list[str]:
        """A note for a target that looks like a probability of failure."""
        if self.of == "mttf" or self.of_failure or target[0] >= 0.5:
            return []
        other = self.of.replace("rel", "unrel").replace("ava", "unava")
        return [f"The target {target[0]:g} is taken as a {self.words}. For a chance of failure, give --of {other}."]
