"""Adds junctions for a drawing's sake, so that a box has one wire on each side.

The diagram that results has the same structure function.
"""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import replace

from rbd.model.structure import Edge, Node, Structure
from rbd.present.columns import columns

BEND = {"bend": True}  # the style of a junction that only keeps a wire straight until it is out of a frame


def with_dots(structure: Structure) -> Structure:
    column = columns(structure)
    nodes = dict(structure.nodes)
    clusters = {name: replace(cluster, nodes=list(cluster.nodes)) for name, cluster in structure.clusters.items()}
    home = {node: cluster for cluster in clusters.values() for node in cluster.nodes}
    onward = [e for e in structure.edges if not e.two_way and column[e.tail] < column[e.head]]
    others = [e for e in structure.edges if e.two_way or column[e.tail] >= column[e.head]]

    def dot(beside: list[Hashable]) -> Hashable:
        nodes[name := object()] = Node(None, None, {})
        if (cluster := home.get(beside[0])) and all(home.get(node) is cluster for node in beside):
            cluster.nodes.append(name)
        return name

    def is_box(name: Hashable) -> bool:
        return nodes[name].block is not None or name in (structure.source, structure.sink)

    def wire(tail: Hashable, head: Hashable) -> Edge:
        return Edge(tail, head, None, False, {})

    # Nodes with the same wires coming in, as in {a b} -> {c d}, share one dot.
    joins: dict[Hashable, tuple[list[Edge], list[Hashable]]] = {}
    edges = []
    for head, inputs in _grouped(onward, 1).items():
        if len(inputs) == 1 or (nodes[head].k or 1) > 1:
            edges += inputs
            continue
        plain = all(edge.block is None and not edge.style for edge in inputs)
        joins.setdefault(frozenset(edge.tail for edge in inputs) if plain else (head,), (inputs, []))[1].append(head)
    for inputs, heads in joins.values():
        if len(heads) == 1 and not is_box(heads[0]):
            edges += inputs
            continue
        join = dot(heads)
        for i, edge in enumerate(inputs):
            if edge.tail in home and edge.block is None and home[edge.tail] is not home.get(heads[0]):
                nodes[bend := object()] = Node(None, None, BEND)
                edges.append(edge._replace(head=bend))
                inputs[i] = edge._replace(tail=bend)
        edges += [*(edge._replace(head=join) for edge in inputs), *(wire(join, head) for head in heads)]

    for tail, outputs in _grouped(edges, 0).items():
        if len(outputs) > 1 and (is_box(tail) or (nodes[tail].k or 1) > 1):
            fork = dot([tail])
            outputs = [wire(tail, fork), *(edge._replace(tail=fork) for edge in outputs)]
        others += outputs
    return replace(structure, nodes=nodes, edges=others, clusters=clusters)


def _grouped(edges: list[Edge], end: int) -> dict[Hashable, list[Edge]]:
    groups = defaultdict(list)
    for edge in edges:
        groups[edge.head if end else edge.tail].append(edge)
    return groups
