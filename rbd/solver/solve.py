"""From a diagram to its circuit."""

from collections.abc import Hashable
from dataclasses import dataclass

from rbd.model.errors import InputError, did_you_mean, listed, quoted
from rbd.model.structure import Structure
from rbd.solver.bracketing import bracket
from rbd.solver.budget import Budget, Exhausted
from rbd.solver.circuit import WORKING, Circuit, Kind, Node, Program
from rbd.solver.cores import Cores, Measure
from rbd.solver.network import SINK, SOURCE, Core, Network, Vertex

METHODS = ("auto", "factoring", "kernel")
_EXACT_SHARE = 0.85  # of the budget; the rest is kept for bounds


@dataclass(frozen=True)
class Solved:
    circuit: Circuit
    root: Node
    program: Program
    method: str  # the strongest that was needed
    ran_out: str | None  # time, memory or depth, if the circuit holds only bounds


def network_of(structure: Structure) -> tuple[Network, dict[Hashable, Vertex]]:
    """The network, over a new circuit whose blocks are numbered as in the model, and each node's vertex."""
    circuit = Circuit(len(structure.blocks))
    block_of: dict[str | None, Node] = {name: circuit.block(i) for i, name in enumerate(structure.blocks)}
    block_of[None] = WORKING
    vertex = {name: v for v, name in enumerate(structure.nodes, SINK + 1)}
    vertices = [(WORKING, 1), (WORKING, 1), *((block_of[node.block], node.k or 1) for node in structure.nodes.values())]
    first, last = vertex[structure.source], vertex[structure.sink]
    edges = [(SOURCE, first, WORKING, False), (last, SINK, WORKING, False)]
    for tail, head, block, two_way, _ in structure.edges:
        u, v = vertex[tail], vertex[head]
        if two_way or (v != first and u != last):
            edges.append((u, v, block_of[block], two_way))
    return Network(circuit, vertices, edges), vertex


class _Patient(Cores):
    """Leaves a node unknown where a core cannot be solved, and goes on with the rest."""

    def __init__(self, circuit: Circuit, method: str, budget: Budget, measure: Measure) -> None:
        super().__init__(circuit, method, budget, budget.moment(_EXACT_SHARE), measure)
        self.unsolved: list[tuple[Node, Core]] = []
        self.ran_out: str | None = None

    def solve_core(self, core: Core) -> Node:
        try:
            return super().solve_core(core)
        except Exhausted as stop:
            self.ran_out = self.ran_out or str(stop)
            self.unsolved.append((self.circuit.unknown(), core))
            return self.unsolved[-1][0]


def solve_network(network: Network, method: str, budget: Budget, measure: Measure) -> Solved:
    if method not in METHODS:
        raise InputError(
            f"There is no method {quoted(method)}.{did_you_mean(method, METHODS)} The methods are {listed(METHODS)}."
        )
    circuit = network.circuit
    cores = _Patient(circuit, method, budget, measure)
    root = cores.reduce(network)
    if cores.unsolved:
        bracket(cores.unsolved, cores, measure)
    program = circuit.program([root])
    if not program.exact:
        used = "bounds"
    elif Kind.SWEEP in program.kinds:
        used = "kernel"
    else:
        used = "factoring" if method == "factoring" or Kind.BRANCH in program.kinds else "convolution"
    return Solved(circuit, root, program, used, None if program.exact else cores.ran_out)
