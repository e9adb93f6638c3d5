"""The leading terms of Q: those with the fewest failures, which are all that count as failures become rare.

The circuit only multiplies and adds the probabilities of events that exclude each other, with P beside Q. So each
node's leading terms follow from those of its inputs, and nothing cancels. In a core, only the branches within so many
failures of its root are visited, so the exact formula may be of any length.
"""

import heapq
import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from itertools import islice
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rbd.base.budget import memory_allowed, pulse
from rbd.base.errors import TooLargeError
from rbd.solver import kernel
from rbd.solver.circuit import Circuit, Kind, Node
from rbd.solver.terms import Op, Term, Terms

_BRANCH = 64  # bytes, while a core is written out


class Leading(NamedTuple):
    """Its order is counted twice: in failures, and in powers of the time. A term that leads by either is kept."""

    failures: float
    power: float
    term: int


NEVER, ALWAYS = Leading(math.inf, math.inf, 0), Leading(0, 0, 1)
Sides: TypeAlias = tuple[Leading, Leading]  # of P and of Q


class LeadingTerms:
    def __init__(self) -> None:
        self._terms = [Term(Op.CONSTANT, 0, ()), Term(Op.CONSTANT, 1, ())]
        self._known: dict[Term, int] = {}

    def _added(self, term: Term) -> int:
        if (index := self._known.setdefault(term, len(self._terms))) == len(self._terms):
            self._terms.append(term)
        return index

    def leaf(self, number: int, failures: float, power: float) -> Leading:
        return Leading(failures, power, self._added(Term(Op.BLOCK, number, ())))

    def _times(self, a: Leading, b: Leading) -> Leading:
        if a.term < 2 or b.term < 2:
            return NEVER if a is NEVER or b is NEVER else a if b is ALWAYS else b
        return Leading(a.failures + b.failures, a.power + b.power, self._added(Term(Op.ALL, 0, (a.term, b.term))))

    def _plus(self, a: Leading, b: Leading) -> Leading:
        if a.failures < b.failures and a.power < b.power - 1e-9:
            return a
        if (b.failures < a.failures and b.power < a.power - 1e-9) or a is NEVER:
            return b
        return Leading(
            min(a.failures, b.failures), min(a.power, b.power), self._added(Term(Op.SUM, 0, (a.term, b.term)))
        )

    def _either(self, x: Sides, works: Leading, failed: Leading) -> Leading:
        return self._plus(self._times(x[0], works), self._times(x[1], failed))

    def of_circuit(self, circuit: Circuit, root: Node, block: Callable[[int], Sides]) -> Sides:
        found: dict[Node, Sides] = {}
        for node in circuit.below([root]):
            kind, number, inputs = circuit.gates[node]
            parts = [found[x] for x in inputs]
            if kind == Kind.BLOCK:
                p, q = block(number)
            elif kind == Kind.CONSTANT:
                p, q = (ALWAYS, NEVER) if number else (NEVER, ALWAYS)
            elif kind == Kind.NOT:
                q, p = parts[0]
            elif kind == Kind.BRANCH:
                p, q = (self._either(parts[0], parts[1][side], parts[2][side]) for side in (0, 1))
            elif kind == Kind.MIX:
                cases = list(zip(parts[::2], parts[1::2], strict=True))
                p, q = (self._sum(self._times(case[0], x[side]) for case, x in cases) for side in (0, 1))
            elif kind == Kind.CORE:
                p, q = self._of_core(circuit.parts[number], parts)
            else:
                p, q = self._at_least({Kind.SERIES: len(parts), Kind.PARALLEL: 1}.get(kind, number), parts)
            found[node] = (ALWAYS, q) if q.failures > 0 else (p, ALWAYS) if p.failures > 0 else (p, q)
        return found[root]

    def _sum(self, parts: Iterable[Leading]) -> Leading:
        total = NEVER
        for part in parts:
            total = self._plus(total, part)
        return total

    def _at_least(self, k: int, parts: Sequence[Sides]) -> Sides:
        """`counts[j]` is that just j of the inputs so far work; the last, that k or more do."""
        if k > (fatal := len(parts) - k + 1):
            return self._at_least(fatal, [(q, p) for p, q in parts])[::-1]
        counts = [ALWAYS] + [NEVER] * k
        for p, q in parts:
            pulse()
            last = self._plus(counts[k], self._times(counts[k - 1], p))
            counts = [self._either((p, q), counts[j - 1] if j else NEVER, counts[j]) for j in range(k)] + [last]
        return counts[k], self._sum(counts[:k])

    def _of_products(self, part: kernel.Searched, inputs: Sequence[Sides], side: int) -> Leading:
        found = [NEVER, ALWAYS, *(x for sides in inputs for x in sides)]
        lengths = dict.fromkeys(tuple(x[k] for x in found[2:]) for k in (0, 1))
        words, root = part.shortest(list(lengths), side == 0, pulse)
        rows = iter(words)
        products = (reduce(self._times, [found[x] for x in islice(rows, count)]) for count in rows)
        for first in products:
            found.append(self._plus(first, next(products)))
        return found[root]

    def _of_core(self, part: kernel.Part, inputs: Sequence[Sides]) -> Sides:
        if isinstance(part, kernel.Searched):
            return self._of_products(part, inputs, 0), self._of_products(part, inputs, 1)
        try:
            entries, root = part.branches(memory_allowed() // _BRANCH, pulse)
        except kernel.NoRoom:
            raise TooLargeError("The model is too large for leading terms in the memory allowed. Allow more.") from None
        sides = []
        for end in (1, 0):
            lengths = dict.fromkeys(tuple((p[k], q[k]) for p, q in inputs) for k in (0, 1))
            found = {end: ALWAYS}
            for node in sorted(set().union(*(_on_shortest_ways(entries, root, end, own) for own in lengths))):
                block, works, failed = entries[node - 3].tolist()
                found[node] = self._either(inputs[block], found.get(works, NEVER), found.get(failed, NEVER))
            sides.append(found.get(root, NEVER))
        return sides[0], sides[1]

    def terms(self, whole: Leading) -> Terms:
        """Only what it needs, with a sum in a sum, or a product in a product, made one."""
        uses = Counter([whole.term])
        for index in range(whole.term, -1, -1):
            if index in uses:
                uses.update(self._terms[index].inputs)
        flat: dict[int, list[int]] = {}
        for index in sorted(uses):
            op, _, inputs = self._terms[index]
            lists = [flat.pop(x) if self._terms[x].op is op and uses[x] == 1 else [x] for x in inputs]
            flat[index] = longest = max(lists, key=len, default=[])
            longest += [x for own in lists if own is not longest for x in own]
        place = {index: i for i, index in enumerate(flat)}
        return Terms.of([self._terms[i]._replace(inputs=tuple(place[x] for x in own)) for i, own in flat.items()])


def _on_shortest_ways(entries: NDArray[np.uint32], root: int, end: int, lengths: Sequence[Sequence[float]]) -> set[int]:
    """The branches between the root and that end, by Dijkstra's method. The first three nodes are ends."""
    distances, before, heap = {root: 0.0}, {root: list[int]()}, [(0.0, -root)]
    while heap and heap[0][0] <= distances.get(end, math.inf) + 1e-9:
        distance, node = heapq.heappop(heap)
        if (node := -node) < 3 or distance > distances[node]:
            continue
        if node % 4096 == 0:
            pulse()
        block, *heads = entries[node - 3].tolist()
        for head, length in zip(heads, lengths[block], strict=True):
            if (far := distance + length) < (known := distances.get(head, math.inf)) - 1e-9:
                distances[head], before[head] = far, [node]
                heapq.heappush(heap, (far, -head))
            elif far < known + 1e-9:
                before[head].append(node)
    found, stack = set(), list(before.get(end, ()))
    while stack:
        if (node := stack.pop()) not in found:
            found.add(node)
            stack += before[node]
    return found
