"""Chooses the kernel's method for a core, by how wide the core is for each.

A sweep is linear in a core's length. Elimination follows a core that branches like a tree, and the
recurrence over sets of vertices takes a small one, however dense. The sweep alone has branches,
from which formulas and minimal sets are read, so another is taken only where it is far cheaper.
"""

import math
import time
from contextlib import suppress

from rbd.base.budget import Poll
from rbd.solver import kernel
from rbd.solver.networks.network import PERFECT, SINK, SOURCE, Core
from rbd.solver.networks.terminals import undirected

CHEAP = 2e6  # states of a sweep that is taken without a look at the others
STATES_PER_PRODUCT = 30.0  # what a step of elimination must save, of the sweep's guess
STATES_PER_TERM = 10.0  # the same for the sets of vertices, whose whole cost comes again with each time
_TERMS_PER_SECOND = 1e8  # on a slow machine
_MOST_VERTICES = 26


def has_shared_blocks(core: Core) -> bool:
    vertices, edges = core.shape
    return sum(block != PERFECT for block, _ in vertices) + sum(edge[2] != PERFECT for edge in edges) > len(core.blocks)


class Widths:
    """A core as the kernel takes it, and what each method would cost, in states of a sweep."""

    def __init__(self, core: Core, memory: int, until: float, poll: Poll) -> None:
        both_ways = undirected(core.shape)
        (vertices, edges), terminals = both_ways or (core.shape, [SOURCE, SINK])
        self._network = kernel.Network(vertices, edges, terminals, len(core.blocks), both_ways is None)
        self._memory, self._poll = memory, poll
        self._rivals: list[tuple[float, kernel.Elimination | kernel.Subsets]] = []
        if both_ways and not has_shared_blocks(core):
            elimination = kernel.Elimination(self._network, memory, poll)
            if elimination.work < math.inf:
                self._rivals.append((STATES_PER_PRODUCT * elimination.work, elimination))
            terms = 3 ** len(vertices) / 4 if len(vertices) <= _MOST_VERTICES else math.inf
            if terms < _TERMS_PER_SECOND * (until - time.monotonic()):
                with suppress(kernel.NoRoom):
                    self._rivals.append((STATES_PER_TERM * terms, kernel.Subsets(self._network, memory)))
            self._rivals.sort(key=lambda rival: rival[0])
        self._sweep: kernel.Sweep | None = None

    def sweep(self, poll: Poll) -> kernel.Sweep:
        """With its order chosen. Raises `NoRoom` if none is narrow enough."""
        if self._sweep is None:
            rival = max(self._rivals[0][0], CHEAP) if self._rivals else math.inf
            self._sweep = kernel.Sweep(self._network, self._memory, rival, poll)
        return self._sweep

    def narrower(self, poll: Poll) -> kernel.Part | None:
        """The core, solved by a method that is far cheaper than the sweep, if there is one and it fits in memory."""
        states = math.inf
        if self._rivals:
            with suppress(kernel.NoRoom):
                states = self.sweep(self._poll).work
        while self._rivals and states > max(self._rivals[0][0], CHEAP):
            _, part = self._rivals.pop(0)
            self._sweep = None  # its order was not worth a long search, and may now be
            with suppress(kernel.NoRoom):
                if isinstance(part, kernel.Elimination):
                    part.record(poll)
                return part
        return None
