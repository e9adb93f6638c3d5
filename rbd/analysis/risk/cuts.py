"""The minimal cuts of a sequence or an end state: those of each of its terms, with their frequencies."""

import heapq
import math
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

from rbd.analysis.results import OfModel
from rbd.analysis.risk.outputs import Parts
from rbd.analysis.solution.view import Q
from rbd.base.errors import InputError, TooLargeError, counted
from rbd.base.result import Data
from rbd.base.values import NOT_NEGATIVE, number_of
from rbd.model.event_trees.study import Term

_MOST_LISTED = 10**6


class Cut(NamedTuple):
    events: frozenset[str]
    term: Term
    value: float  # its frequency, if the output has one; and otherwise its probability
    probability: float


class SequenceCuts(OfModel):
    """Has all that `MinimalSets` has. A set that follows several initiators is a cut for each."""

    def __init__(
        self, parts: Parts, sets_of: Callable[..., Any], by: str | None, time: Any, limit: int | None, cutoff: object
    ) -> None:
        """`sets_of` gives the sets of one view."""
        self._parts, self._time, self.model, self.top = parts, time, parts.model, parts.name
        self._lacks = None
        try:
            self._figure = parts.weights.figure(parts.terms)
            self._weights, self._chances = parts.weighed(time, self._figure), parts.weighed(time, "probability")
        except InputError as error:  # without data or a time, the sets are still what was asked for
            if time is not None or cutoff is not None or by == "probability":
                raise
            self._lacks, self._weights = str(error), [1.0] * len(parts.terms)
        self._by = by or ("order" if self._lacks else "probability")
        self._cutoff = least = None if cutoff is None else number_of("cutoff", cutoff, NOT_NEGATIVE)
        self._sets = [
            sets_of(view, by=self._by, cutoff=least and (min(least / weight, 2.0) if weight else 2.0))
            for view, weight in zip(parts.views, self._weights, strict=True)
        ]
        self.count = sum(x.count for x in self._sets)
        self._length = min(sum(x._length for x in self._sets), self.count if limit is None else int(limit))
        self.complete = self._length == self.count
        self.left_out: float | None = None
        self._lost: float | None = None
        if least is not None:
            sums = [[weight * x for x in sets._sums] for sets, weight in zip(self._sets, self._weights, strict=True)]
            self._lost, whole = map(math.fsum, zip(*sums, strict=True))
            self.left_out = self._lost / whole if whole else 0.0

    @property
    def notes(self) -> tuple[str, ...]:
        success = "A cut leaves out what has to succeed, so its figure and its share overstate it."
        return (*self._parts.notes, *[success] * (not all(view.coherent for view in self._parts.views)))

    @cached_property
    def by_order(self) -> dict[int, int]:
        return dict(sorted(sum((Counter(x.by_order) for x in self._sets), Counter[int]()).items()))

    def cuts(self) -> Iterator[Cut]:
        def of(i: int) -> Iterator[Cut]:
            term, sets = self._parts.terms[i], self._sets[i]
            if self._lacks:
                return (Cut(cut, term, math.nan, math.nan) for cut in sets)
            return (Cut(cut, term, self._weights[i] * x, self._chances[i] * x) for cut, x, _ in sets.weighted())

        key: Any = (lambda cut: len(cut.events)) if self._by == "order" else lambda cut: -cut.value
        return islice(heapq.merge(*map(of, range(len(self._sets))), key=key), self._length)

    @cached_property
    def total(self) -> float:
        """The exact figure of the output."""
        at = self._parts.time(self._time)
        return math.fsum(w * float(view.at(at)[Q]) for w, view in zip(self._weights, self._parts.views, strict=True))

    def __iter__(self) -> Iterator[frozenset[str]]:
        return (cut.events for cut in self.cuts())

    def __len__(self) -> int:
        return self._length

    def __bool__(self) -> bool:
        return self._length > 0

    def weighted(self) -> Iterator[tuple[frozenset[str], float, float]]:
        """Each set with its frequency, or its probability where there is none, and its share of the output's."""
        if self._lacks:
            raise InputError(self._lacks)
        return ((cut.events, cut.value, cut.value / self.total if self.total else math.nan) for cut in self.cuts())

    def _figures(self) -> Data:
        if self._length > _MOST_LISTED:
            raise TooLargeError(f"There are {counted(self._length, 'cut')} to list. Give a limit, or a higher cut-off.")
        cuts, study, notes = list(self.cuts()), self._parts.study, list(self.notes)
        if cuts and not self.complete:
            notes.append(f"The list is cut short, to {self._length:,} of {counted(self.count, 'cut')}. See --limit.")
        weighed = not self._lacks
        columns = {
            "initiating_events": [x.term.initiator for x in cuts],
            "phases": [x.term.phase for x in cuts] if any(x.term.phase for x in cuts) else None,
            "branches": [x.term.turns for x in cuts] if any(x.term.turns for x in cuts) else None,
            "probabilities": [x.probability for x in cuts] if weighed else None,
            "frequencies": [x.value for x in cuts] if weighed and self._figure == "frequency" else None,
            "shares": [x.value / self.total if self.total else math.nan for x in cuts] if weighed else None,
        }
        return {
            "top": self.top,
            "notes": notes,
            "count": self.count,
            "by_order": self.by_order,
            "complete": self.complete,
            "frequency_unit": f"per {study.period}",
            "time": None if self._time is None else float(study.times(self._time)),
            "cutoff": self._cutoff,
            "left_out": self.left_out,
            "left_out_sum": self._lost,
            "sets": [sorted(x.events) for x in cuts],
            **columns,
        }

    def __repr__(self) -> str:
        shown = "" if self.complete else f"the first {self._length:,} of "
        return f"<MinimalSets: {shown}{counted(self.count, 'minimal cut')}>"
