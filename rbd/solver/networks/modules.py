"""Finds modules: parts that meet the rest at two vertices only, and share no block with it.

Vertices are eliminated from a copy of the graph, least tangled first, and their neighbours joined.
One that has two neighbours when its turn comes closes a module: itself and the eliminated vertices
that it touches. Inner modules come out before outer ones, and the cost is near-linear. A module
may be missed, which makes the formula longer and never wrong.
"""

import heapq
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator

from rbd.solver.circuit import WORKING, Node
from rbd.solver.networks.network import SINK, Core, Network, Vertex, conducts, freeze

_MOST_NEIGHBOURS = 5


def replace_modules(network: Network, solve: Callable[[Core], Node]) -> bool:
    """Puts one edge in place of each module. Returns whether there was any."""
    found = False
    groups: dict[Vertex, list[Vertex]] = {}  # of eliminated vertices, by the last of each
    beside: dict[Vertex, list[Vertex]] = defaultdict(list)  # the groups that a vertex touches
    refused: dict[Vertex, int] = {}  # by a group's first vertex: its size when it was no module
    for v, neighbours in _eliminate(_graph(network)):
        parts = sorted((groups.pop(last) for last in beside.pop(v, ()) if last in groups), key=len)
        group = parts.pop() if parts else []
        for part in [*parts, [v]]:
            group += part
        if len(neighbours) == 2 and min(neighbours) >= 0 and len(group) >= 2 * refused.get(group[0], 0):
            if _replace(network, sorted(u for u in group if u >= 0), min(neighbours), max(neighbours), solve):
                found = True
                continue
            refused[group[0]] = len(group)
        groups[v] = group
        for u in neighbours:
            beside[u].append(v)
    return found


def _graph(network: Network) -> dict[Vertex, set[Vertex]]:
    """The neighbours of each vertex. A shared block is one more vertex, with a negative number."""
    graph = defaultdict(set, {v: set(bundles) for v, bundles in network.links.items()})
    if network.shared:
        places = [*network.blocks.items(), *((v, edge[2]) for edge in network.edges() for v in edge[:2])]
        for v, block in places:
            if block in network.shared:
                graph[v].add(-block)
                graph[-block].add(v)
    return graph


def _eliminate(graph: dict[Vertex, set[Vertex]]) -> Iterator[tuple[Vertex, set[Vertex]]]:
    """Vertices with their neighbours, those first whose elimination joins the fewest new pairs."""
    heap: list[tuple[int, int, Vertex]] = []
    current: dict[Vertex, tuple[int, int, Vertex]] = {}

    def offer(v: Vertex) -> None:
        neighbours = graph[v]
        size = len(neighbours)
        current.pop(v, None)
        if size <= _MOST_NEIGHBOURS and not 0 <= v <= SINK:
            unjoined = 0 if size <= 2 else size * (size - 1) - sum([len(neighbours & graph[u]) for u in neighbours])
            current[v] = entry = (unjoined, size, v)
            heapq.heappush(heap, entry)

    for v in graph:
        offer(v)
    while heap:
        entry = heapq.heappop(heap)
        v = entry[2]
        if current.get(v) is not entry:
            continue
        del current[v]
        neighbours = graph.pop(v)
        for u in neighbours:
            graph[u] |= neighbours
            graph[u] -= {u, v}
        for u in neighbours:
            offer(u)
        yield v, neighbours


def _replace(network: Network, inner: list[Vertex], a: Vertex, b: Vertex, solve: Callable[[Core], Node]) -> bool:
    """Replaces the part between a and b by one edge, if one edge can do all that it does."""
    if not inner:
        return False
    edges = [e for v in inner for u, bundle in network.links[v].items() if u < v or u in (a, b) for e in bundle]
    if network.shared:
        places = Counter([edge[2] for edge in edges] + [network.blocks.get(v, WORKING) for v in inner])
        if any(network.shared.get(block, count) != count for block, count in places.items()):
            return False
    at = {end: [edge for edge in edges if end in edge[:2]] for end in (a, b)}
    ways = []
    for start, end in ((a, b), (b, a)):
        arrivals = sum(edge[3] or edge[1] == end for edge in at[end])
        if arrivals and any(conducts(edge, start) for edge in at[start]):
            if arrivals > 1 and end in network.needs:
                return False  # the voter counts them one by one
            ways.append((start, end))
    two_way = len(ways) == 2
    if two_way and (any(v in network.needs for v in inner) or not all(edge[3] for edge in edges)):
        return False  # it conducts one way as one block, and the other way as another
    core = freeze(*(ways or [(a, b)])[0], inner, edges, network.blocks, network.needs)
    for v in inner:
        network.remove(v)
    if ways:
        network.add(*ways[0], solve(core), two_way)
    return True
