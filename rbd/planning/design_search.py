"""The search for spares where only solving the whole model tells what a design is worth.

That is so for the MTTF, for trees with negation, and where repair or a dependence ties the blocks
together. More spares may then do harm, so nothing short of trying every design is a proof.
"""

from collections.abc import Callable, Iterator
from itertools import islice, permutations
from typing import NamedTuple, TypeAlias

import numpy as np

from rbd.base.arrays import Array
from rbd.base.budget import Budget, Exhausted
from rbd.base.errors import BudgetError
from rbd.planning.front_search import searching
from rbd.planning.fronts import ROUNDING, Indices, unbeaten
from rbd.planning.goal import Pair, badness

_MOST_SOLVED = 3000  # designs, for the exchanges and again for the proof
_WEIGHED = 10  # of the most promising blocks, and as many others, at each greedy step
_NO_GAIN = 1e-9

Spares: TypeAlias = tuple[int, ...]


class Designs(NamedTuple):
    spares: Indices  # [design, block]
    figures: Array  # [(cost, good, bad), design]
    proven: bool
    notes: tuple[str, ...] = ()

    @property
    def best(self) -> Pair:
        return float(self.figures[1, -1]), float(self.figures[2, -1])


class Task(NamedTuple):
    prices: Array
    limits: Indices
    target: Pair | None
    cap: float  # on the cost
    budget: Budget

    def most(self, block: int) -> int:
        return int(min(self.limits[block], self.cap * (1 + ROUNDING) / self.prices[block]))

    def met(self, pair: Pair) -> bool:
        return self.target is not None and badness(pair) <= badness(self.target) + ROUNDING

    def front(self, designs: Designs) -> Designs:
        """Those that no other beats, up to the first that meets the target."""
        kept = unbeaten(*designs.figures)
        last = next((i for i, (_, p, q) in enumerate(designs.figures.T[kept]) if self.met((p, q))), len(kept))
        return designs._replace(spares=designs.spares[kept[: last + 1]], figures=designs.figures[:, kept[: last + 1]])


def by_solving(task: Task, solve: Callable[[Spares], Pair]) -> Designs:
    search = _Search(task, solve)
    try:
        search.greedy()
        if not (proven := search.every_design()):
            search.exchange()
            proven = search.every_design()
    except (Exhausted, BudgetError):
        if not search.known or (task.target and not task.met(search.front().best)):
            raise
        return search.front()._replace(notes=("The budget of time ran out, so this is the best design so far.",))
    return search.front()._replace(proven=proven)


class _Search:
    def __init__(self, task: Task, solve: Callable[[Spares], Pair]) -> None:
        self.task, self._solve, self._poll = task, solve, searching(task.budget)
        self.known: dict[Spares, Pair] = {}
        self.cap = task.cap  # falls to the cost of the cheapest design that meets the target
        self.blocks = range(len(task.prices))

    def cost(self, design: Spares) -> float:
        return float(self.task.prices @ design)

    def allowed(self, design: Spares) -> bool:
        inside = all(0 <= n <= most for n, most in zip(design, self.task.limits, strict=True))
        return inside and self.cost(design) <= self.cap * (1 + ROUNDING)

    def judge(self, design: Spares) -> float:
        if design not in self.known:
            self._poll(0)
            self.known[design] = self._solve(design)
            if self.task.met(self.known[design]):
                self.cap = min(self.cap, self.cost(design))
        return badness(self.known[design])

    def front(self) -> Designs:
        figures = np.array([(self.cost(design), *pair) for design, pair in self.known.items()]).T
        return self.task.front(Designs(np.array(list(self.known), dtype=np.intp), figures, proven=False))

    def greedy(self) -> None:
        design: Spares = (0,) * len(self.blocks)
        self.judge(design)
        gains: dict[int, float] = {}  # as last weighed, the longest ago first
        while not self.task.met(self.known[design]):
            open_ = [i for i in gains or self.blocks if self.allowed(_moved(design, i))]
            if gains:
                open_ = list({*open_[:_WEIGHED], *sorted(open_, key=gains.__getitem__)[-_WEIGHED:]})
            for i in open_:
                gains.pop(i, None)
                gains[i] = (self.judge(design) - self.judge(_moved(design, i))) / self.task.prices[i]
            best = max(open_, key=gains.__getitem__, default=None)
            if best is None or gains[best] * self.task.prices[best] < _NO_GAIN:
                return
            design = _moved(design, best)

    def exchange(self) -> None:
        """From the best designs down: one spare more, one fewer, or one moved to another block."""
        limit, seen = len(self.known) + _MOST_SOLVED, set()
        while design := next((x for x in map(tuple, self.front().spares[::-1].tolist()) if x not in seen), None):
            seen.add(design)
            steps = [*((i, None) for i in self.blocks), *((None, i) for i in self.blocks)]
            for up, down in [*steps, *permutations(self.blocks, 2)]:
                if len(self.known) >= limit:
                    return
                if (down is None or design[down]) and self.allowed(near := _moved(design, up, down)):
                    self.judge(near)

    def every_design(self) -> bool:
        """Tries all that the cap allows, the cheapest first, if they are few enough."""
        designs = list(islice(self._affordable(), _MOST_SOLVED + 1))
        if len(designs) > _MOST_SOLVED:
            return False
        for design in sorted(designs, key=self.cost):
            if self.allowed(design):
                self.judge(design)
        return True

    def _affordable(self) -> Iterator[Spares]:
        stack: list[tuple[Spares, int]] = [((0,) * len(self.blocks), 0)]
        while stack:
            design, first = stack.pop()
            yield design
            left = self.cap * (1 + ROUNDING) - self.cost(design)
            more = (i for i in self.blocks[first:] if design[i] < self.task.limits[i] and self.task.prices[i] <= left)
            stack += [(_moved(design, i), i) for i in more]


def _moved(design: Spares, up: int | None, down: int | None = None) -> Spares:
    return tuple(n + (i == up) - (i == down) for i, n in enumerate(design))
