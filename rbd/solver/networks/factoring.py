"""Factoring on a special element: short it in one copy, remove it in the other, convolve each.

An element is fixed by changing its block to WORKING or FAILED, in all its places at once. Nothing
is contracted here, so a directed edge opens no path that does not exist.
"""

from collections import Counter
from collections.abc import Callable

from rbd.base.budget import Exhausted
from rbd.solver.circuit import FAILED, WORKING, Circuit, Node
from rbd.solver.networks.network import PERFECT, SINK, Core, Network
from rbd.solver.networks.reduction import Reduction
from rbd.solver.networks.series_parallel import convolve
from rbd.solver.steps import Remainder, Split

_MOST_TRIED = 14  # elements of one core
_DEEPEST = 100  # special elements, one inside another


class Factoring(Reduction):
    def __init__(self, circuit: Circuit, tick: Callable[[Core], None]) -> None:
        """`tick` is called for each new remainder, and may raise `Exhausted`."""
        super().__init__(circuit)
        self._tick = tick
        self._known: dict[Core, Node] = {}
        self._depth = 0

    def solve_core(self, core: Core) -> Node:
        """Split on a special element x: P = p_x * P(x works) + q_x * P(x failed)."""
        if core not in self._known:
            if self._depth == _DEEPEST:
                raise Exhausted("depth")
            self._tick(core)
            x = special_element(core, self.circuit)
            self._depth += 1
            try:
                works = self.reduce(fixed(core, x, WORKING, self.circuit))
                failed = self.reduce(fixed(core, x, FAILED, self.circuit))
            finally:
                self._depth -= 1
            node = self._known[core] = self.circuit.branch(core.blocks[x], works, failed)
            self.circuit.record(node, lambda: Split(Remainder(*core.placed()), core.blocks[x], works, failed))
        return self._known[core]


def fixed(core: Core, x: int, state: Node, circuit: Circuit) -> Network:
    return Network.of(circuit, Core(core.shape, (*core.blocks[:x], state, *core.blocks[x + 1 :])))


def special_element(core: Core, circuit: Circuit) -> int:
    """The element after which the two copies collapse furthest. Of equals, the most central one."""
    vertices, edges = core.shape
    places = Counter([block for block, _ in vertices] + [edge[2] for edge in edges])
    del places[PERFECT]
    outer = [edge for edge in edges if min(edge[:2]) <= SINK]
    at_terminal = {edge[2] for edge in outer} | {vertices[max(edge[:2])][0] for edge in outer}
    # A large core is worked from its terminals inwards, where remainders most often meet again.
    tried = sorted(places, key=lambda x: (-places[x], x not in at_terminal, x))[:_MOST_TRIED]

    def left_after(x: int) -> float:
        left = 0.0
        for state in (WORKING, FAILED):
            network = fixed(core, x, state, circuit)
            convolve(network)
            if network.result() is None:
                left += (len(network.blocks) + sum(edge[2] != WORKING for edge in network.edges())) ** 3
        return left

    return min(tried, key=lambda x: (left_after(x), x in at_terminal))
