"""Series-parallel convolution: replace a group by one equivalent block, and repeat.

Parallel edges are convolved as they are added (`Network.add`). Here a vertex with two neighbours
becomes an edge between them. A block that stands in several places is never convolved with
another, since the equivalent block would not be independent of the rest.
"""

from rbd.solver.circuit import WORKING, Node
from rbd.solver.networks.network import SINK, Edge, Network, Vertex, conducts
from rbd.solver.networks.wiring import tidy_wires


def convolve(network: Network) -> None:
    """Reduces the network as far as it goes. One pass takes linear time, whatever the depth."""
    _separate_voters(network)
    while True:
        shared = len(network.shared)
        pending = list(network.links)[::-1]
        while pending:
            v = pending.pop()
            neighbours = network.links.get(v)
            if v > SINK and neighbours is not None and len(neighbours) <= 2 and _bypass(network, v):
                pending += neighbours
        if len(network.shared) < shared:  # a block is down to one place, and can now be convolved
            for u, v in [edge[:2] for edge in network.edges()]:
                if len(network.links[u][v]) > 1:
                    for edge in network.unlink(u, v):
                        network.add(*edge)
        elif len(network.links) == 2 or not tidy_wires(network):
            return


def _separate_voters(network: Network) -> None:
    """Gives a voter with several outputs a junction to fan out from, so it can have two neighbours."""
    for v in list(network.needs):
        bundles = network.links[v]
        outputs = [other for other, bundle in bundles.items() if all(edge[0] == v for edge in bundle)]
        if len(outputs) > 1 and not any(edge[3] for bundle in bundles.values() for edge in bundle):
            fan = network.new_vertex()
            for other in outputs:
                for _, _, block, _ in network.unlink(v, other):
                    network.add(fan, other, block, False)
            network.add(v, fan, WORKING, False)


def _bypass(network: Network, v: Vertex) -> bool:
    """Replaces a vertex that has two neighbours at most, if that can be done."""
    if len(network.links[v]) < 2:
        network.remove(v)  # a dead end
        return True
    (a, left), (b, right) = network.links[v].items()
    need = network.needs.get(v, 1)
    if need == 1 and len(left) == len(right) == 1:
        first, second = left[0], right[0]
        forward, backward = (conducts(first, a) and conducts(second, v), conducts(second, b) and conducts(first, v))
        if not (forward or backward):
            network.remove(v)
            return True
        return _replace(network, v, (a, b) if forward else (b, a), left, second, two_way=forward and backward)

    # What needs both neighbours live cannot help either, so each way is judged on its own.
    ways = []
    for start, near, far, end in ((a, left, right, b), (b, right, left, a)):
        inputs = [edge for edge in near if conducts(edge, start)]
        outputs = [edge for edge in far if conducts(edge, v)]
        if len(inputs) >= need and outputs:
            ways.append(((start, end), inputs, outputs))
    if not ways:
        network.remove(v)
        return True
    if len(ways) == 1:
        ends, inputs, outputs = ways[0]
        return len(outputs) == 1 and _replace(network, v, ends, inputs, outputs[0], two_way=False)
    edges = left + right
    if network.is_junction(v) and len(edges) == 4 and not any(e[3] or e[2] in network.shared for e in edges):
        if any(len(inputs) != 1 or len(outputs) != 1 for _, inputs, outputs in ways):
            return False
        network.take(v)  # two one-way lanes
        for ends, inputs, outputs in ways:
            network.add(*ends, network.circuit.series((inputs[0][2], outputs[0][2])), False)
        return True
    return False


def _replace(
    network: Network, v: Vertex, ends: tuple[Vertex, Vertex], inputs: list[Edge], output: Edge, *, two_way: bool
) -> bool:
    """Puts one edge in place of v: its vote on the inputs, its block and the output, in series."""
    circuit, shared = network.circuit, network.shared
    votes = [edge[2] for edge in inputs]
    rest = [network.blocks.get(v, WORKING), output[2]]
    block: Node
    if shared and any(part in shared for part in votes + rest):
        distinct = set(votes + rest) - {WORKING}
        if len(distinct) > 1 or len(votes) > 1:
            return False
        (block,) = distinct
        shared[block] += 1  # the new place; the old ones are released with v
    else:
        vote = votes[0] if len(votes) == 1 else circuit.at_least(network.needs.get(v, 1), votes)
        block = circuit.series((vote, *rest))
    network.remove(v)
    network.add(*ends, block, two_way)
    return True
