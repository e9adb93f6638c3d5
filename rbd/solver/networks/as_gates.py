"""A diagram as gates, where it has no loop once it is convolved.

A list of paths, or a vote among blocks that share their supplies, is wide as a network and easy as
logic. Each place is convolved here as if it were a block of its own, which keeps the function.
"""

from collections.abc import Sequence
from functools import cached_property

from rbd.solver.circuit import FAILED, WORKING, Circuit, Kind, Node
from rbd.solver.gates.logic import FALSE, TRUE, Literal, Logic, leaf
from rbd.solver.networks.network import SINK, SOURCE, Edge, Network, Vertex
from rbd.solver.networks.series_parallel import convolve
from rbd.solver.networks.splitting import prune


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


class Gated:
    """A network, convolved, with a literal for each of the places that are left."""

    def __init__(self, vertices: Sequence[tuple[Node, int]], edges: Sequence[Edge], logic: Logic) -> None:
        self._logic = logic
        self._network, self._places = unshared(vertices, edges)
        convolve(self._network)
        self._joined = bool(prune(self._network))
        self._edges = self._network.edges()

    @cached_property
    def _value(self) -> dict[Node, Literal]:
        circuit, value = self._network.circuit, {FAILED: FALSE, WORKING: TRUE}
        for node in circuit.below([*self._network.blocks.values(), *(edge[2] for edge in self._edges)]):
            kind, number, inputs = circuit.gates[node]
            if kind == Kind.BLOCK:
                value[node] = leaf(self._places[number])
            elif inputs:
                need = {Kind.SERIES: len(inputs), Kind.PARALLEL: 1}.get(kind, number)
                value[node] = self._logic.at_least(need, [value[x] for x in inputs])
        return value

    def _vertex(self, v: Vertex) -> tuple[Literal, int]:
        return self._value[self._network.blocks.get(v, WORKING)], self._network.needs.get(v, 1)

    def as_literal(self) -> Literal | None:
        """True when it conducts; or None if it has a loop or a two-way edge."""
        if not self._joined:
            return FALSE
        if any(edge[3] for edge in self._edges):
            return None
        logic, links = self._logic, self._network.links
        waiting = dict.fromkeys(links, 0)
        for _, head, _, _ in self._edges:
            waiting[head] += 1
        votes: dict[int, list[Literal]] = {SOURCE: [TRUE]}
        ready = [SOURCE]
        for v in ready:
            works, need = self._vertex(v)
            live = logic.all_of([logic.at_least(need, votes[v]), works])
            if v == SINK:
                return live
            for tail, head, block, _ in (edge for bundle in links[v].values() for edge in bundle):
                if tail == v:
                    votes.setdefault(head, []).append(logic.all_of([live, self._value[block]]))
                    waiting[head] -= 1
                    ready += [head] * (waiting[head] == 0)
        return None

    def as_network(self) -> tuple[list[tuple[Literal, int]], list[tuple[int, int, Literal]]]:
        """Each vertex with the inputs that it needs, the source and the sink first; and the edges, each one way."""
        number = {v: i for i, v in enumerate(dict.fromkeys([SOURCE, SINK, *self._network.links]))}
        ways = ((ends, block) for u, v, block, two_way in self._edges for ends in ((u, v), (v, u))[: 1 + two_way])
        return [self._vertex(v) for v in number], [(number[u], number[v], self._value[x]) for (u, v), x in ways]
