"""Tidies perfect wires, so that groups which are drawn in other ways can be convolved.

`{a b} -> {c d}` is two parallel groups in series, though no vertex in it has two neighbours.
Every rule here keeps the structure function as it is.
"""

from collections import Counter, defaultdict

from rbd.solver.circuit import WORKING
from rbd.solver.networks.network import SINK, SOURCE, Network, Vertex, conducts

_MOST_PAIRS = 64  # of a junction's neighbours, among which a needless edge is sought


def tidy_wires(network: Network) -> bool:
    """Returns whether anything changed."""
    if not any(edge[2] == WORKING for edge in network.edges()):
        return False
    changes = [rule(network) for rule in (_contract, _drop_shortcuts, _merge_twins, _gather_inputs)]
    return any(changes)


def _only(network: Network, v: Vertex, other: Vertex, *, outgoing: bool) -> bool:
    """Whether all that leaves v, or all that enters it, passes between it and `other`."""
    return not any(
        conducts(edge, v if outgoing else third)
        for third, bundle in network.links[v].items()
        if third != other
        for edge in bundle
    )


def _contract(network: Network) -> bool:
    """Makes one vertex of the two ends of a wire, where that opens no new path."""
    changed = False
    pending = [edge for edge in network.edges() if edge[2] == WORKING]
    while pending:
        tail, head, _, two_way = wire = pending.pop()
        plain_tail, plain_head = tail not in network.blocks, head not in network.blocks
        if not (plain_tail or plain_head) or tail in network.needs or head in network.needs:
            continue
        if wire not in network.links.get(tail, {}).get(head, ()) or (tail, head) == (SOURCE, SINK):
            continue
        if not (
            (plain_tail and plain_head and (two_way or tail == SOURCE or head == SINK))
            or (plain_head and head != SINK and _only(network, head, tail, outgoing=False))
            or (plain_tail and tail != SOURCE and _only(network, tail, head, outgoing=True))
        ):
            continue
        # The end with more neighbours stays, which keeps the whole near-linear.
        kept, gone = sorted((tail, head), key=lambda v: (v > SINK, -len(network.links[v])))
        if gone in network.blocks:
            network.blocks[kept] = network.blocks[gone]
        for u, v, block, both in network.take(gone):
            u, v = kept if u == gone else u, kept if v == gone else v
            network.add(u, v, block, both)
            if block == WORKING:
                pending += [edge for edge in network.links[u].get(v, ()) if edge[2] == WORKING]
        changed = True
    return changed


def _drop_shortcuts(network: Network) -> bool:
    """Drops an edge beside a pair of wires, through a junction, that does the same."""
    changed = False
    for junction, bundles in network.links.items():
        if not network.is_junction(junction) or len(bundles) ** 2 > _MOST_PAIRS:
            continue
        wires = [(other, edge) for other, bundle in bundles.items() for edge in bundle if edge[2] == WORKING]
        feeds = {other for other, edge in wires if conducts(edge, other)}
        fed = {other for other, edge in wires if conducts(edge, junction) and other not in network.needs}
        for u in feeds:
            for v in fed:
                bundle = network.links[u].get(v)
                both_ways = v in feeds and u in fed
                if bundle and (both_ways or not any(conducts(edge, v) for edge in bundle)):
                    for edge in network.unlink(u, v):
                        network.release(edge[2])
                    changed = True
    return changed


def _merge_twins(network: Network) -> bool:
    """Blocks that are wired alike, to the same neighbours, are in parallel."""
    twins: dict[frozenset[tuple[Vertex, bool, bool]], list[Vertex]] = defaultdict(list)
    neighbours = {v: frozenset(network.links[v]) for v in network.blocks}
    alike = Counter(neighbours.values())
    for v, block in network.blocks.items():
        if alike[neighbours[v]] == 1 or block in network.shared or v in network.needs:
            continue
        edges = [(other, edge) for other, bundle in network.links[v].items() for edge in bundle]
        if all(e[2] == WORKING and not (other in network.needs and conducts(e, v)) for other, e in edges):
            twins[frozenset((other, conducts(e, v), conducts(e, other)) for other, e in edges)].append(v)
    groups = [group for group in twins.values() if len(group) > 1]
    for group in groups:
        network.blocks[group[0]] = network.circuit.parallel(network.blocks[v] for v in group)
        for v in group[1:]:
            network.take(v)
    return bool(groups)


def _gather_inputs(network: Network) -> bool:
    """Vertices that are wired to the same several inputs get them from one junction or voter."""
    alike: dict[tuple[int, tuple[Vertex, ...]], list[Vertex]] = defaultdict(list)
    wired: dict[Vertex, list[Vertex]] = defaultdict(list)
    unfit: set[Vertex] = set()
    for tail, head, block, two_way in network.edges():
        if two_way:
            unfit.update((tail, head))
        elif block == WORKING:
            wired[head].append(tail)
        else:
            unfit.add(head)
    for v, inputs in wired.items():
        if len(inputs) > 1 and v not in unfit:
            alike[network.needs.get(v, 1), tuple(sorted(inputs))].append(v)
    groups = {key: group for key, group in alike.items() if len(group) > 1}
    for (need, tails), group in groups.items():
        junction = network.new_vertex()
        if need > 1:
            network.needs[junction] = need
        for v in group:
            network.needs.pop(v, None)
            for tail in dict.fromkeys(tails):
                for edge in network.unlink(tail, v):
                    if edge[0] == v:
                        network.add(*edge)
            network.add(junction, v, WORKING, False)
        for tail in tails:
            network.add(tail, junction, WORKING, False)
    return bool(groups)
