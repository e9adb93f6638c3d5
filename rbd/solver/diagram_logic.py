"""A diagram as gates, where it has no loop once it is convolved.

A list of paths, or a vote among blocks that share their supplies, is wide as a network and easy as
logic. Each place is convolved here as if it were a block of its own, which keeps the function.
"""

from collections.abc import Sequence

from rbd.solver.circuit import FAILED, WORKING, Circuit, Kind, Node
from rbd.solver.convolution import convolve
from rbd.solver.logic import FALSE, TRUE, Literal, Logic, leaf
from rbd.solver.network import SINK, SOURCE, Core, Edge, Network
from rbd.solver.splitting import prune


def unshared(vertices: Sequence[tuple[Node, int]], edges: Sequence[Edge]) -> tuple[Network, list[Node]]:
    """A network in a new circuit whose blocks are the places; and what really stands in each."""
    places: list[Node] = []

    def own(block: Node) -> Node:
        if block <= WORKING:
            return block
        places.append(block)
        return Circuit.block(len(places) - 1)

    own_vertices = [(own(block), need) for block, need in vertices]
    own_edges = [(u, v, own(block), two_way) for u, v, block, two_way in edges]
    return Network(Circuit(len(places)), own_vertices, own_edges), places


def as_logic(core: Core, logic: Logic) -> Literal | None:
    """True when the core conducts; or None if it has a loop or a two-way edge."""
    network, places = unshared(*core.placed())
    convolve(network)
    if not prune(network):
        return FALSE
    edges = network.edges()
    if any(edge[3] for edge in edges):
        return None
    circuit = network.circuit
    value = {FAILED: FALSE, WORKING: TRUE}
    for node in circuit.below([*network.blocks.values(), *(edge[2] for edge in edges)]):
        kind, number, inputs = circuit.gates[node]
        if kind == Kind.BLOCK:
            value[node] = leaf(places[number])
        elif inputs:
            need = {Kind.SERIES: len(inputs), Kind.PARALLEL: 1}.get(kind, number)
            value[node] = logic.at_least(need, [value[x] for x in inputs])

    waiting = dict.fromkeys(network.links, 0)
    for _, head, _, _ in edges:
        waiting[head] += 1
    votes: dict[int, list[Literal]] = {SOURCE: [TRUE]}
    ready = [SOURCE]
    for v in ready:
        live = logic.all_of([logic.at_least(network.needs.get(v, 1), votes[v]), value[network.blocks.get(v, WORKING)]])
        if v == SINK:
            return live
        for tail, head, block, _ in (edge for bundle in network.links[v].values() for edge in bundle):
            if tail == v:
                votes.setdefault(head, []).append(logic.all_of([live, value[block]]))
                waiting[head] -= 1
                ready += [head] * (waiting[head] == 0)
    return None
