"""Certain bounds for the cores that could not be solved within the budget.

Two routes are taken, with growing effort, and at each time the better of them counts:

- a truncated sweep, which leaves the least likely states undecided. It is tight where a core is
  only a little too wide;
- narrow networks that are surely worse and surely better (`narrowing`). They work at any width.

Both give circuits, so the bounds hold at every time, and not only the one that guided them.
"""

import time
from collections.abc import Iterator, Sequence

from rbd.base.budget import Budget, Exhausted, memory_as_budget
from rbd.base.errors import counted
from rbd.solver.circuit import Circuit, Node
from rbd.solver.networks.cores import Cores, Measure
from rbd.solver.networks.narrowing import Narrowing
from rbd.solver.networks.network import Core
from rbd.solver.steps import InKernel, Remainder

_GRACE = 0.5  # seconds that the bounds get even when the budget is spent
_SHARE = 0.97  # of the budget; the rest is for the numbers
GROWTH = 4  # of the work, from one round to the next


def bounding_deadline(budget: Budget) -> float:
    return max(budget.moment(_SHARE), time.monotonic() + _GRACE)


def bracket(unsolved: Sequence[tuple[Node, Core]], cores: Cores, measure: Measure) -> None:
    """Bounds each unknown node. The routes take turns, and each stops when its next round cannot fit."""
    cores.until = bounding_deadline(cores.budget)
    brackets = [_Bracket(node, core, cores, len(unsolved)) for node, core in unsolved]
    routes = [route for b in brackets for route in (b.narrow("lower"), b.narrow("upper"), b.truncate(measure))]
    while routes:
        for route in routes[:]:
            start = time.monotonic()
            if start > cores.until:
                return
            try:
                with memory_as_budget():
                    next(route)
            except (Exhausted, StopIteration):
                routes.remove(route)
                continue
            now = time.monotonic()
            if now + GROWTH * (now - start) > cores.until:
                routes.remove(route)


class _Bracket:
    def __init__(self, node: Node, core: Core, cores: Cores, rivals: int) -> None:
        self.node, self.core, self.cores = node, core, cores
        self.memory = max(cores.budget.memory - cores.held, 0) // rivals
        self.best: dict[str, dict[str, Node]] = {"lower": {}, "upper": {}}  # by side and route
        self.settled = False

    @property
    def circuit(self) -> Circuit:
        return self.cores.circuit

    def improve(self, side: str, route: str, node: Node) -> None:
        self.best[side][route] = node
        self.circuit.bound(self.node, list(self.best["lower"].values()), list(self.best["upper"].values()))

    def narrow(self, side: str) -> Iterator[None]:
        narrowing = Narrowing(self.core)
        budget = Budget(None, max(self.memory // 8, 1) / 2**30, self.cores.budget.progress)
        width = 1
        while width < narrowing.widest and not self.settled:
            network = (narrowing.lower if side == "lower" else narrowing.upper)(width, self.circuit)
            cores = Cores(self.circuit, "kernel", budget, self.cores.until, None)
            self.improve(side, "narrow", cores.reduce(network))
            width += 3 if cores.held < 2**19 else 2 if cores.held < 2**22 else 1
            yield

    def truncate(self, measure: Measure) -> Iterator[None]:
        sweep = self.cores.plan(self.core)
        task = f"bounding a core of {counted(len(self.core.blocks), 'block')}"
        poll = self.cores.budget.poll(task, self.cores.until)
        guide = measure(self.circuit.program(self.core.blocks), poll)[:, -1].tolist()
        states = 256
        while not self.settled and 8 * states * len(self.core.blocks) < self.memory // 2:
            part = sweep.truncated(states, guide, poll)
            node = self.circuit.core(part, self.core.blocks)
            if part.exact:
                self.circuit.record(node, lambda: InKernel(Remainder(*self.core.placed())))
                self.circuit.settle(self.node, node)
                self.settled = True
                return
            self.improve("lower", "truncated", node)
            self.improve("upper", "truncated", node)
            states *= GROWTH
            yield
