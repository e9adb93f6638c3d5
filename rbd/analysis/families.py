"""Counts and lists the sets of a zero-suppressed decision diagram, without ever writing them all out."""

import heapq
import itertools
import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from rbd.base.arrays import Array


class Family:
    """Node 0 holds no set, and node 1 the empty set. Any other holds the sets of its `low` node,
    and those of its `high` node with its block added.
    """

    def __init__(self, nodes: Any, root: int) -> None:
        self._nodes: list[list[int]] = [[], [], *nodes.tolist()]
        self._root = root

    @cached_property
    def count(self) -> int:
        counts = [0, 1]
        for _, high, low in self._nodes[2:]:
            counts.append(counts[high] + counts[low])
        return counts[self._root]

    @cached_property
    def _sizes(self) -> tuple[list[int], list[int]]:
        """For each node, its smallest set's size; and a bit for each size from there up that occurs."""
        least, masks = [len(self._nodes), 0], [0, 1]
        for _, high, low in self._nodes[2:]:
            size = min(least[high] + 1, least[low])
            least.append(size)
            masks.append(masks[high] << least[high] + 1 - size | masks[low] << least[low] - size)
        return least, masks

    @property
    def smallest(self) -> int | None:
        return self._sizes[0][self._root] if self._root else None

    @property
    def largest(self) -> int:
        return (self.smallest or 0) + self._sizes[1][self._root].bit_length() - 1

    def power_sums(self, chances: Array, powers: int) -> Array:
        """The sum over the sets of their probability, of its square, and so on."""
        raised = chances[:, None] ** np.arange(1, powers + 1)
        sums = np.zeros((len(self._nodes), powers))
        sums[1] = 1
        with np.errstate(over="ignore"):
            for n, (block, high, low) in enumerate(self._nodes[2:], 2):
                sums[n] = np.minimum(raised[block] * sums[high] + sums[low], 1e300)
        return np.array(sums[self._root])

    def by_size(self) -> dict[int, int]:
        """A node's counts are the digits of one long integer, so that adding them is one addition."""
        width, least = self.count.bit_length(), self._sizes[0]
        last_use = {child: n for n, node in enumerate(self._nodes) for child in node[1:]}
        digits = {0: 0, 1: 1}
        for n, (_, high, low) in enumerate(self._nodes[2:], 2):
            digits[n] = (digits[high] << width * (least[high] + 1 - least[n])) + (
                digits[low] << width * (least[low] - least[n])
            )
            for child in {high, low} - {0, 1}:
                if last_use[child] == n:
                    del digits[child]
        counts, rest, size = {}, digits[self._root], least[self._root]
        while rest:
            if count := rest & (1 << width) - 1:
                counts[size] = count
            rest, size = rest >> width, size + 1
        return counts

    def smallest_first(self) -> Iterator[list[int]]:
        least, masks = self._sizes

        def holds(node: int, size: int) -> bool:
            return size >= least[node] and bool(masks[node] >> size - least[node] & 1)

        for size in range(least[self._root], least[self._root] + masks[self._root].bit_length()):
            chosen: list[int] = []
            stack = [(self._root, 0)] if holds(self._root, size) else []
            while stack:
                node, length = stack.pop()
                del chosen[length:]
                while len(chosen) < size:
                    block, high, low = self._nodes[node]
                    node = low
                    if holds(high, size - len(chosen) - 1):
                        if holds(low, size - len(chosen)):
                            stack.append((low, len(chosen)))
                        chosen.append(block)
                        node = high
                yield list(chosen)

    def likeliest_first(self, chances: Sequence[float]) -> Iterator[list[int]]:
        """Each node's best set is known, so every step of the search leads straight to the next set."""
        cost = [-math.log(chance) if chance > 0 else 1e6 for chance in chances]
        best = [math.inf, 0.0]
        for block, high, low in self._nodes[2:]:
            best.append(min(cost[block] + best[high], best[low]))
        ticket = itertools.count()
        heap: list[tuple[float, int, float, int, Any]] = [(best[self._root], 0, 0.0, self._root, None)] * bool(
            self._root
        )
        while heap:
            _, _, spent, node, chosen = heapq.heappop(heap)
            while node > 1:
                block, high, low = self._nodes[node]
                options = (spent + cost[block], high, (block, chosen)), (spent, low, chosen)
                (spent, node, chosen), other = options if cost[block] + best[high] <= best[low] else options[::-1]
                if other[1]:
                    heapq.heappush(heap, (other[0] + best[other[1]], next(ticket), other[0], other[1], other[2]))
            blocks = []
            while chosen:
                block, chosen = chosen
                blocks.append(block)
            yield blocks
