"""Requirements on figures, such as `unreliability < 1e-3`. One holds only where it is certain to."""

import operator
import re
from collections.abc import Iterable, Sequence
from typing import Any

from rbd.analysis.figures import Figure, figure_named
from rbd.analysis.results import sink_of
from rbd.analysis.safety.levels import PER_HOUR, limit_of
from rbd.analysis.solution.view import P, Q, View
from rbd.base.errors import InputError, quoted
from rbd.base.result import Data
from rbd.base.values import NOT_NEGATIVE, PROBABILITY, complement, quantity_of
from rbd.laws.law import is_bound

_FORM = re.compile(r"\s*([^<>=≤≥]+?)\s*(<=?|>=?|≤|≥)\s*([^<>=≤≥]+?)(?:\s+at\s+([^<>=≤≥]+?))?\s*")
_TESTS = {"<": operator.lt, "<=": operator.le, "≤": operator.le, ">": operator.gt, ">=": operator.ge, "≥": operator.ge}
_INTEGRALS = 1e-8  # the relative error that is allowed for in what is found by quadrature


def parts_of(text: str) -> tuple[str, Any, str, str | None]:
    """The figure, the comparison, the limit and the time."""
    if not isinstance(text, str) or len(text) > 500 or not (match := _FORM.fullmatch(text)):
        raise InputError(
            f"The requirement {quoted(text)} cannot be read. Write a figure, < or >, and a value, "
            'as in "unreliability < 1e-3" or "availability > 99.9 % at 1 year".'
        )
    return match[1], _TESTS[match[2]], match[3], match[4]


class Requirement:
    def __init__(self, text: str, unit: str, mode: str = "low") -> None:
        """The `mode` of demand says whether a SIL is that of the PFDavg or of the PFH."""
        name, self._test, value, time = parts_of(text)
        if name.lower() == "sil":
            if self._test is not operator.ge:
                raise InputError(f'{quoted(text)} cannot be checked. Ask for a level or better, as in "sil >= 2".')
            limit = limit_of(f"SIL {value}") * (1 if mode == "low" else PER_HOUR)
            name, self._test, value = "pfd_avg" if mode == "low" else "pfh", operator.lt, f"{limit:.0e}"
        self.text, self.figure = text.strip(), figure_named(name)
        key, domain = f"in {quoted(self.text)}, the limit", NOT_NEGATIVE if self.figure.side is None else PROBABILITY
        self._limit = quantity_of(key, value, self.figure.kind, self.figure.unit_in(unit), domain)
        self._time = None if time is None else quantity_of(f"in {quoted(self.text)}, the time", time, "time", unit)
        if time is not None and not self.figure.timed:
            raise InputError(f"In {quoted(self.text)}, the {self.figure.words} belongs to no time. Leave the time out.")

    def verdicts(self, view: View, times: Sequence[float]) -> list[Data]:
        """At its own time, or else at each of these. `holds` is None where the bounds leave it open."""
        figure = self.figure
        if not figure.timed:
            return [self._verdict(view, None)]
        if self._time is None and not times and view.contents.default_time is None and view.numbers.timed:
            steady = " For the long run, name the steady figure." * view.repaired
            raise InputError(f'{quoted(self.text)} needs a time. Give one with --time, or add "at 1000" to it.{steady}')
        moments: Sequence[float | None] = (
            [self._time] if self._time is not None else times or [view.contents.default_time]
        )
        return [self._verdict(view, time) for time in moments]

    def _verdict(self, view: View, time: float | None) -> Data:
        figure, limit = self.figure, self._limit
        row = {
            "requirement": self.text,
            "figure": figure.name,
            "time": time,
            "top": view.top,
            "sink": sink_of(view.model),
        }
        if not (view.exact or figure.bounded) or (not view.exact and figure.of_life and view.no_life):
            return row | {"value": None, "bounds": None, "holds": None}
        if (bounds := figure.bounds(view, time)) is None:
            why = view.no_reliability if figure.of_life and view.no_reliability else ""
            raise InputError(
                why
                or f"The model has no {figure.words}, so {quoted(self.text)} cannot be checked. Name another figure."
            )
        ends, test = _widened(view, figure, bounds), self._test
        if figure.side == P and bounds[0] > 0.5:  # near 1, only what it lacks has the digits
            other = figure_named(re.sub("(avail|reli)", r"un\1", figure.name))
            ends = [-x for x in _widened(view, other, other.bounds(view, time) or bounds)]
            limit = -complement(limit)
        passed = [test(end, limit) for end in ends]
        holds = all(passed) or (None if any(passed) else False)
        return row | {
            "value": bounds[0] if view.exact else None,
            "bounds": None if view.exact else bounds,
            "holds": holds,
        }


def _widened(view: View, figure: Figure, bounds: tuple[float, float]) -> list[float]:
    """By the error of numerical methods. With a law that is only partly known, the truth may be anything better."""
    margin = max(10 * view.error, 0 if figure.timed == figure.bounded and "mean_" not in figure.name else _INTEGRALS)
    lower, upper = bounds[0] * (1 - margin), bounds[1] * (1 + margin)
    if any(is_bound(block.life) for block in view.sources):
        better_above = figure.side == P or figure.name in ("mttf", "rrf")
        return [lower if better_above else 0.0, upper if figure.side == Q else float("inf")]
    return [lower, upper]


def verdicts_on(views: Iterable[View], given: Any, times: Sequence[float], mode: str = "low") -> list[Data]:
    texts = [given] if isinstance(given, str) else list(given or ())
    return [
        x
        for view in views
        for text in texts
        for x in Requirement(text, view.model.time_unit, mode).verdicts(view, times)
    ]
