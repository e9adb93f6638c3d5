"""The figure of a system that a decision aims at, and how a changed model is judged by it.

Every figure is held as a pair (good, bad): P and Q, or the MTTF and 1. So one order serves them all.
"""

import math
from dataclasses import dataclass, field
from typing import Any, Self, TypeAlias

import numpy as np

from rbd.analysis.figures import FIGURES, figures_by, spelt
from rbd.analysis.safety.levels import limit_of
from rbd.analysis.solution.life import mttf
from rbd.analysis.solution.repair import means
from rbd.analysis.solution.solution import view_of
from rbd.analysis.solution.view import View
from rbd.base.arrays import times_of
from rbd.base.budget import Budget
from rbd.base.errors import InputError, names
from rbd.base.units import exact_quantity
from rbd.base.values import POSITIVE, complement, quantity_of
from rbd.laws.tested import FullPeriodicTest, PeriodicTest
from rbd.model.as_model import AnyModel, contents_of
from rbd.model.block import service_of
from rbd.planning.fronts import log_odds
from rbd.planning.independence import mended, tie_in, up_and_down
from rbd.planning.subjects import INSIDE, choice_of

MEASURES = [name.replace("_", "-") for name in figures_by("goal")]
Pair: TypeAlias = tuple[float, float]


def badness(pair: Pair) -> float:
    return float(log_odds(*np.array(pair)))


def figure_name(of: str, time: float | None = None) -> str:
    words = FIGURES[spelt(of)].words
    return words if time is None else f"{words} at {time:.10g}"


def _tested(model: AnyModel) -> list[str]:
    return [
        name
        for name, block in model.blocks.items()
        if service_of(block).channel or isinstance(block.life, PeriodicTest | FullPeriodicTest)
    ]


@dataclass(frozen=True)
class Goal:
    of: str
    time: float | None
    top: str | None
    budget: Budget
    _first: list[View] = field(default_factory=list, compare=False)

    @classmethod
    def of_model(cls, model: AnyModel, of: str, time: Any, top: str | None, budget: Budget) -> Self:
        of = choice_of("of", "pfd-avg" if spelt(of) == "pfd_avg" else of, MEASURES)
        if of == "mttf" or of.startswith("steady"):
            if time is not None:
                raise InputError(f"The {of} belongs to no time. Leave the time out.")
            return cls(of, None, top, budget)
        time = contents_of(model).default_time if time is None else quantity_of("time", time, "time", model.time_unit)
        return cls(of, time, top, budget)

    @property
    def of_failure(self) -> bool:
        return self.of.removeprefix("steady-").startswith(("un", "pfd"))

    @property
    def words(self) -> str:
        return figure_name(self.of)

    def target(self, given: Any, unit: str) -> Pair:
        if self.of == "mttf":
            return quantity_of("target", given, "time", unit, POSITIVE), 1.0
        if self.of == "pfd-avg":  # a level is met only below its limit, by more than an integral's error
            return 1 - (limit := limit_of(given) * (1 - 1e-7)), limit
        value = quantity_of("target", given, "number", domain=INSIDE)
        other = complement(exact_quantity(given, "number", unit) if isinstance(given, str) else given)
        return (other, value) if self.of_failure else (value, other)

    def figure(self, pair: Pair) -> float:
        return float(pair[self.of_failure])

    def text(self, pair: Pair) -> str:
        """For a message. A probability near 1 shows how near."""
        near_one = self.of != "mttf" and not self.of_failure and 0 < pair[1] < 1e-7
        return f"1 - {pair[1]:.6g}" if near_one else f"{self.figure(pair):.{6 if self.of == 'pfd-avg' else 10}g}"

    def solve(self, model: AnyModel) -> View:
        """All the models of one goal differ only in their data."""
        if not self._first:
            self._first.append(view := view_of(model, self.top, self.budget.part(1)))
        else:
            view = self._first[0].what_if(model)
        view.require_exact()
        return view

    def pair(self, view: View) -> Pair:
        if self.of == "mttf":
            if (mean := mttf(view.life, None)) is None:
                raise InputError("The model has only fixed probabilities, and no MTTF. Aim at its reliability.")
            return mean, 1.0
        if self.of == "pfd-avg":
            up, down, _ = means(view, self.time, counted=False)
            return float(up), float(down)
        if self.of.endswith("reliability"):
            return up_and_down(view.life, self.time)
        pair = up_and_down(view, math.inf if self.of.startswith("steady") else self.time)
        if math.isnan(sum(pair)):
            cause = names(_tested(view.model)) or "a block"
            raise InputError(
                f"The availability does not settle, as that of {cause} keeps changing. Aim at its value at a time."
            )
        return pair

    def moment(self, model: AnyModel) -> float | None:
        """The time at which the figure is the circuit's value for independent blocks. None if it is no such thing."""
        in_cause = not set(_tested(model)).isdisjoint(
            x for cause in contents_of(model).causes if cause.split == "rate" for x in cause.members
        )
        if (
            self.of in ("mttf", "pfd-avg")
            or in_cause
            or tie_in(model)
            or (self.of.endswith("reliability") and mended(model))
        ):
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
