"""Drops what lies on no path between the terminals, and splits the rest at its cut vertices."""

from typing import NamedTuple

from rbd.solver.circuit import WORKING, Node
from rbd.solver.networks.network import SINK, SOURCE, Core, Edge, Network, Vertex, freeze


class Section(NamedTuple):
    """What lies between one cut vertex and the next."""

    start: Vertex
    end: Vertex
    inner: list[Vertex]


def prune(network: Network) -> list[Section]:
    """Removes the vertices that cannot matter. Returns the sections, or none if there is no path."""
    live = reach_forward(network)
    useful = _reach_backward(network, live) if SINK in live else set()
    sections = _sections(network, useful) if useful else []
    kept = {SOURCE, SINK}
    for section in sections:
        kept.add(section.end)
        kept.update(section.inner)
    if len(kept) < len(network.links):
        for v in [v for v in network.links if v not in kept]:
            network.remove(v)
    return sections


def reach_forward(network: Network) -> set[Vertex]:
    """The vertices that are live when every block works."""
    missing = dict(network.needs)
    live, stack = {SOURCE}, [SOURCE]
    while stack:
        u = stack.pop()
        for v, bundle in network.links[u].items():
            if v in live:
                continue
            for tail, _, _, two_way in bundle:
                if two_way or tail == u:
                    if missing.get(v, 1) == 1:
                        live.add(v)
                        stack.append(v)
                        break
                    missing[v] -= 1
    return live


def _reach_backward(network: Network, live: set[Vertex]) -> set[Vertex]:
    useful, stack = {SINK}, [SINK]
    while stack:
        v = stack.pop()
        for u, bundle in network.links[v].items():
            if u in useful or u not in live:
                continue
            for tail, _, _, two_way in bundle:
                if two_way or tail == u:
                    useful.add(u)
                    stack.append(u)
                    break
    return useful


def components(network: Network, vertices: set[Vertex]) -> tuple[dict[Vertex, Vertex], dict[Vertex, list[Vertex]]]:
    """For each of these vertices but the source: its parent, and its biconnected component (Hopcroft and Tarjan).

    A component is listed without the vertex that it hangs from, which is the parent of its first.
    """
    links = network.links
    depth, low, parent = {SOURCE: 0}, {SOURCE: 0}, {}
    stack = [(SOURCE, iter(links[SOURCE]))]
    while stack:
        u, neighbours = stack[-1]
        for v in neighbours:
            if v in depth:
                if depth[v] < low[u]:
                    low[u] = depth[v]
            elif v in vertices:
                depth[v] = low[v] = len(stack)
                parent[v] = u
                stack.append((v, iter(links[v])))
                break
        else:
            stack.pop()
            if stack and low[u] < low[parent[u]]:
                low[parent[u]] = low[u]
    component: dict[Vertex, list[Vertex]] = {}
    for v, u in parent.items():
        component[v] = [] if low[v] >= depth[u] else component[u]
        component[v].append(v)
    return parent, component


def _sections(network: Network, vertices: set[Vertex]) -> list[Section]:
    """The biconnected components on the way from the source to the sink.

    Any other component hangs from one vertex. It is live only if that vertex is, and cannot help it.
    """
    parent, component = components(network, vertices)
    sections, end = [], SINK
    while end != SOURCE:
        start = parent[component[end][0]]
        sections.append(Section(start, end, sorted(v for v in component[end] if v != end)))
        end = start
    return sections[::-1]


def split(network: Network, sections: list[Section]) -> tuple[list[Node], list[Core]]:
    """Blocks and cores that are independent and in series. Sections that share a block stay one."""
    edges = _edges_by_section(network, sections)
    last_use = {}
    for i, section in enumerate(sections if network.shared else ()):
        last_use.update(dict.fromkeys(_shared_in(network, section, edges[i]), i))
    blocks, cores = [], []
    start, inner, joined, reach = SOURCE, [], [], 0
    for i, section in enumerate(sections):
        inner += section.inner
        joined += edges[i]
        end, block = section.end, network.blocks.get(section.end, WORKING)
        if network.shared:
            reach = max([reach, *(last_use[block] for block in _shared_in(network, section, edges[i]))])
        # A voter or a shared block cannot be a terminal, so it gets a wire to a new one.
        needs_wire = end in network.needs or block in network.shared
        if reach > i or (needs_wire and i == len(sections) - 2 and [e[2] for e in edges[-1]] == [WORKING]):
            inner.append(end)
            continue
        if needs_wire:
            wire = (end, -1, WORKING, False)
            cores.append(freeze(start, -1, [*inner, end], [*joined, wire], network.blocks, network.needs))
        else:
            blocks.append(block)
            cores.append(freeze(start, end, inner, joined, network.blocks, network.needs))
        start, inner, joined = end, [], []
    return blocks, cores


def _edges_by_section(network: Network, sections: list[Section]) -> list[list[Edge]]:
    number = {SOURCE: 0}
    for i, section in enumerate(sections):
        number[section.end] = i
        for v in section.inner:
            number[v] = i
    edges: list[list[Edge]] = [[] for _ in sections]
    for edge in network.edges():
        edges[max(number[edge[0]], number[edge[1]])].append(edge)
    return edges


def _shared_in(network: Network, section: Section, edges: list[Edge]) -> list[Node]:
    blocks = [network.blocks.get(v, WORKING) for v in (*section.inner, section.end)]
    return [block for block in blocks + [edge[2] for edge in edges] if block in network.shared]
