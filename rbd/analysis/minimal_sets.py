"""Minimal cuts and minimal paths."""

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import islice

from rbd.analysis.families import Family
from rbd.analysis.importance import block_chances
from rbd.analysis.solution import Solution
from rbd.base.budget import Budget, Exhausted
from rbd.base.errors import BudgetError, InputError, TooLargeError, counted, quoted
from rbd.base.values import Domain, number_of
from rbd.solver import kernel

_WHOLE = Domain(lambda x: x.is_integer() and x >= 0, "a whole number that is 0 or more")


class MinimalSets:
    """What `rbd.minimal_cuts` and `rbd.minimal_paths` return.

    Iterating gives each set as a frozenset of block names, one at a time. `len` is the number that
    will come, which `max_order` and `limit` may make smaller than `count`.

    Attributes
    ----------
    count : int
        The number of all the sets.
    by_order : dict
        The number of all the sets of each size.
    complete : bool
        Whether iterating gives them all.
    """

    def __init__(
        self,
        solution: Solution,
        budget: Budget,
        *,
        paths: bool,
        by: str = "order",
        time: float | None = None,
        max_order: int | None = None,
        limit: int | None = None,
    ) -> None:
        if by not in ("order", "probability"):
            raise InputError(f"Sets cannot be listed by {quoted(by)}. Use order or probability.")
        most = 2**31 if max_order is None else min(int(number_of("max_order", max_order, _WHOLE)), 2**31)
        self._limit = None if limit is None else min(int(number_of("limit", limit, _WHOLE)), 2**62)
        solution = solution._structural
        self._solution, self._paths, self._by, self._time = solution, paths, by, time
        self._noun = "path" if paths else "cut"
        solution._require_exact()
        program = solution._solved.program
        poll = budget.poll(f"finding the minimal {self._noun}s", budget.moment(1))
        try:
            whole, short = program.circuit.minimal_sets(paths, most, budget.memory, poll)
        except kernel.NoRoom:
            raise TooLargeError(
                f"The minimal {self._noun}s do not fit in the memory allowed. Allow more with memory."
            ) from None
        except Exhausted:
            raise BudgetError(
                f"The budget of time ran out in finding the minimal {self._noun}s. Allow more with budget."
            ) from None
        self._whole = Family(*whole)
        self._listed = self._whole if max_order is None else Family(*short)
        self._names = [solution._blocks[number].name for number in program.blocks]
        self.count = self._whole.count
        self._length = min(self._listed.count, self.count if self._limit is None else self._limit)
        self.complete = self._length == self.count
        if by == "probability":
            self._chances  # noqa: B018 (what is missing is said now, and not at the first set)

    @cached_property
    def by_order(self) -> dict[int, int]:
        return self._whole.by_size()

    @cached_property
    def _chances(self) -> list[float]:
        chances: list[float] = block_chances(self._solution, self._time)[0 if self._paths else 1].tolist()
        return chances

    def _sets(self) -> Iterator[list[int]]:
        family = self._listed
        return islice(
            family.smallest_first() if self._by == "order" else family.likeliest_first(self._chances), self._limit
        )

    def __iter__(self) -> Iterator[frozenset[str]]:
        return (frozenset([self._names[i] for i in blocks]) for blocks in self._sets())

    def __len__(self) -> int:
        return self._length

    def __bool__(self) -> bool:
        return self._length > 0

    def weighted(self) -> Iterator[tuple[frozenset[str], float, float]]:
        """Each set with its probability, and its share of the system's.

        For a cut these are the chance that all its blocks have failed, and that over the system's
        unavailability; for a path, the same for working. Sets overlap, so shares may add up to over 1.
        """
        chances, solution = self._chances, self._solution
        total = solution.availability(self._time) if self._paths else solution.unavailability(self._time)
        for blocks in self._sets():
            chance = math.prod([chances[i] for i in blocks], start=1.0)
            yield frozenset([self._names[i] for i in blocks]), chance, chance / total if total else math.nan

    def __repr__(self) -> str:
        shown = "" if self.complete else f"the first {self._length:,} of "
        return f"<MinimalSets: {shown}{counted(self.count, 'minimal ' + self._noun)}>"
