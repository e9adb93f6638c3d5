"""Decides which way each edge of a diagram is laid, by giving every node a column."""

from collections.abc import Hashable

import networkx as nx

from rbd.model.structure import Structure


def columns(structure: Structure) -> dict[Hashable, tuple[int, int]]:
    """Keys that sort the nodes from left to right. Joined nodes with equal keys stand in one column.

    One-way edges run to the right, unless they close a loop. Among nodes that can all reach each
    other, as in an undirected network, the distance from where the signal enters decides.
    """
    graph = nx.DiGraph()
    graph.add_nodes_from(structure.nodes)
    for tail, head, _, two_way, _ in structure.edges:
        for u, v in ((tail, head), (head, tail)) if two_way else ((tail, head),):
            if v != structure.source and u != structure.sink:
                graph.add_edge(u, v)
    parts = nx.condensation(graph)
    part_of = parts.graph["mapping"]
    order = {part: i for i, part in enumerate(nx.topological_sort(parts))}
    order[part_of[structure.source]], order[part_of[structure.sink]] = -1, len(order)
    inside = nx.DiGraph([(u, v) for u, v in graph.edges if part_of[u] == part_of[v]])
    entrances = [v for v in inside if any(part_of[u] != part_of[v] for u in graph.pred[v])]
    distance = {v: i for i, layer in enumerate(nx.bfs_layers(inside, entrances)) for v in layer}
    return {v: (order[part_of[v]], distance.get(v, -1 - i) if v in inside else 0) for i, v in enumerate(graph)}
