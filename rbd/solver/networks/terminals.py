"""Networks with more than two terminals.

Each terminal but the source has a wire to one voter, which needs them all and feeds the sink alone.
So every rule and method for two terminals holds for them. Here that voter is found again, for what
only many terminals allow.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from rbd.solver.circuit import WORKING, Node
from rbd.solver.networks.network import PERFECT, SINK, SOURCE, Edge, Network, Shape, Vertex
from rbd.solver.networks.splitting import components


class Gathering(NamedTuple):
    voter: Vertex
    inputs: list[Edge]  # one from each terminal
    output: Edge


def _gathering(edges: Sequence[Edge], needs: Mapping[Vertex, int]) -> Gathering | None:
    last = [edge for edge in edges if edge[1] == SINK] if needs else []
    if len(last) != 1 or (voter := last[0][0]) not in needs:
        return None
    inputs = [edge for edge in edges if voter in edge[:2] and edge[1] != SINK]
    if len(inputs) != needs[voter] or any(two_way or tail == voter for tail, _, _, two_way in inputs):
        return None
    return Gathering(voter, inputs, last[0])


def split_among_terminals(network: Network) -> tuple[list[Node], list[Network]] | None:
    """Blocks and networks that are independent and in series; or None, if nothing is gained. It must be pruned.

    A cut vertex with a terminal beyond it must be live, and so is a terminal too. Each biconnected
    component then stands alone. The block of a terminal must work, and so is a wire in all its places.
    """
    if not network.needs or (found := _gathering(everything := network.edges(), network.needs)) is None:
        return None
    voter, inputs, output = found
    parent, component = components(network, network.links.keys() - {voter, SINK})
    first = {v: members[0] for v, members in component.items()} | {SOURCE: SOURCE}
    edges: dict[Vertex, list[Edge]] = defaultdict(list)  # by the first vertex of their component
    for edge in everything:
        if voter not in edge[:2]:
            u, v = first[edge[0]], first[edge[1]]
            edges[u if parent.get(u) == edge[1] else v].append(edge)
    given = {edge[0] for edge in inputs} - {SOURCE}
    terminals = given | {parent[v] for v in edges}  # in a pruned network, each component leads to one
    required = {edge[2] for edge in (*inputs, output)} | {network.blocks.get(v, WORKING) for v in (*terminals, voter)}
    required |= {own[0][2] for own in edges.values() if len(own) == 1}
    required.discard(WORKING)
    parts = [(parent[v], component[v], own) for v, own in edges.items() if len(own) > 1]
    is_split = len(parts) != 1 or len(edges) != 1
    if is_split and _share_a_block(network, parts, required):
        parts, terminals = [(SOURCE, list(parent), [edge for own in edges.values() for edge in own])], given
        is_split = False
    if not (is_split or required or len(given) < len(inputs)):
        return None
    return sorted(required), [_part(network, *part, terminals, required) for part in parts]


def _share_a_block(
    network: Network, parts: Sequence[tuple[Vertex, list[Vertex], list[Edge]]], required: set[Node]
) -> bool:
    shared, met = network.shared.keys() - required, set[Node]()
    for _, inner, edges in parts if shared else ():
        own = shared.intersection([*(edge[2] for edge in edges), *map(network.blocks.get, inner)])
        if own & met:
            return True
        met |= own
    return False


def _part(
    network: Network, source: Vertex, inner: list[Vertex], edges: list[Edge], terminals: set[Vertex], wires: set[Node]
) -> Network:
    def placed(block: Node) -> Node:
        return WORKING if block in wires else block

    number = {v: i for i, v in enumerate(sorted(inner), SINK + 1)}
    vertices = [(WORKING, 1)] * 2 + [(placed(network.blocks.get(v, WORKING)), network.needs.get(v, 1)) for v in number]
    voter = len(vertices)
    inputs = [(i, voter, WORKING, False) for v, i in number.items() if v in terminals]
    number[source] = SOURCE
    links = [(number[u], number[v], placed(block), two_way) for u, v, block, two_way in edges]
    return Network(
        network.circuit, [*vertices, (WORKING, len(inputs))], [*links, *inputs, (voter, SINK, WORKING, False)]
    )


def undirected(shape: Shape) -> tuple[Shape, list[Vertex]] | None:
    """The core as links that conduct both ways, and the terminals that they must join; or None, if it is not that."""
    vertices, edges = shape
    needs = {v: need for v, (_, need) in enumerate(vertices) if need > 1}
    if not needs:
        return None if any(not both and min(u, v) > SINK for u, v, _, both in edges) else (shape, [SOURCE, SINK])
    if len(needs) > 1 or (found := _gathering(edges, needs)) is None:
        return None
    voter, inputs, output = found
    terminals = [SOURCE, *(edge[0] for edge in inputs)]
    links = [edge for edge in edges if voter not in edge[:2]]
    blocks = {*(edge[2] for edge in (*inputs, output)), *(vertices[v][0] for v in (*terminals, voter))}
    if blocks != {PERFECT} or len(set(terminals)) < len(terminals) or not all(e[3] or e[0] == SOURCE for e in links):
        return None
    number = {v: i for i, v in enumerate(v for v in range(len(vertices)) if v not in (SINK, voter))}
    renumbered = tuple((number[u], number[v], block, True) for u, v, block, _ in links)
    return Shape(tuple(vertices[v] for v in number), renumbered), [number[v] for v in terminals]
