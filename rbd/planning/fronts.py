"""Cost-reliability fronts: the designs that no other beats on both counts.

A system gains from every gain of an independent part. So each point of its front is made of points
of its parts' fronts, and all else can be dropped as the parts are joined.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from rbd.base.arrays import Array
from rbd.base.budget import Poll

Indices: TypeAlias = NDArray[np.intp]

ROUNDING = 1e-12  # relative: costs or probabilities that are closer than this are equal
_MOST_POINTS, _MOST_KEPT = 50_000, 10**7  # of one front; of all the fronts on the way to it
_MOST_PAIRS, _PAIRS_AT_ONCE = 2 * 10**7, 10**6


@dataclass(frozen=True)
class Front:
    """Points by rising cost and falling Q. The first costs nothing."""

    cost: Array
    p: Array
    q: Array
    parts: Sequence[tuple["Front", Indices]] = ()  # for each part, its point in each of these
    name: Hashable = None  # of the decision, if the front is that of one
    options: Indices | None = None  # its option at each point
    complete: bool = True

    def __len__(self) -> int:
        return len(self.cost)

    def at(self, points: Indices) -> "Front":
        parts = [(part, own[points]) for part, own in self.parts]
        options = None if self.options is None else self.options[points]
        return replace(self, cost=self.cost[points], p=self.p[points], q=self.q[points], parts=parts, options=options)

    def decisions(self) -> dict[Hashable, Indices]:
        """The option that each decision takes at each point."""
        chosen, stack = {}, [(self, np.arange(len(self)))]
        while stack:
            front, points = stack.pop()
            if front.options is not None:
                chosen[front.name] = front.options[points]
            stack += [(part, own[points]) for part, own in front.parts]
        return chosen


def log_odds(p: Array, q: Array) -> Array:
    """Rises with Q, and keeps the digits of whichever of P and Q is small."""
    with np.errstate(divide="ignore"):
        odds: Array = np.clip(np.log(q) - np.log(p), -1e3, 1e3)
    return odds


def unbeaten(cost: Array, p: Array, q: Array) -> Indices:
    order = np.argsort(cost, kind="stable")
    odds = log_odds(p, q)[order]
    order = order[np.append(True, odds[1:] < np.minimum.accumulate(odds)[:-1] - ROUNDING / 100)]
    kept: Indices = order[np.append(np.diff(cost[order]) > ROUNDING * cost[order][1:], True)]
    return kept


def front_of(name: Hashable, cost: Array, p: Array, q: Array) -> Front:
    """From the options of one decision."""
    return Front(cost, p, q, name=name, options=np.arange(len(cost))).at(unbeaten(cost, p, q))


def thinned(front: Front, most: int) -> Front:
    if len(front) <= most:
        return front
    return replace(front.at(np.linspace(0, len(front) - 1, most).round().astype(np.intp)), complete=False)


def joined(fronts: Sequence[Front], cap: float, *, series: bool, poll: Poll = lambda done: None) -> Front:
    """Independent parts in series or in parallel, up to a cost."""
    whole, *others = sorted(fronts, key=len, reverse=True)
    most = max(min(_MOST_POINTS, _MOST_KEPT // len(fronts)), 100)
    for i, other in enumerate(reversed(others)):
        poll(i / len(others))
        whole = thinned(_pair(whole, thinned(other, max(_MOST_PAIRS // len(whole), 2)), cap, series), most)
    return whole


def _pair(a: Front, b: Front, cap: float, series: bool) -> Front:
    def figures(i: Indices, j: Indices) -> tuple[Array, Array, Array]:
        if series:
            return a.cost[i] + b.cost[j], a.p[i] * b.p[j], a.q[i] + a.p[i] * b.q[j]
        return a.cost[i] + b.cost[j], a.p[i] + a.q[i] * b.p[j], a.q[i] * b.q[j]

    i = j = np.zeros(0, dtype=np.intp)
    step = max(_PAIRS_AT_ONCE // len(a), 1)
    for first in range(0, len(b), step):
        more_j, more_i = np.nonzero(b.cost[first : first + step, None] + a.cost <= cap * (1 + ROUNDING))
        i, j = np.append(i, more_i), np.append(j, more_j + first)
        kept = unbeaten(*figures(i, j))
        i, j = i[kept], j[kept]
    return Front(*figures(i, j), parts=[(a, i), (b, j)], complete=a.complete and b.complete)
