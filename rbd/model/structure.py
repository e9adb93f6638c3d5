"""The checked contents of a block diagram, which solvers, writers and drawings read."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from rbd.model.block import Block
from rbd.model.sketch import Attributes, Cluster

FORMAT_VERSION = 1


class Node(NamedTuple):
    block: str | None  # None for a junction
    k: int | None  # the live inputs that it needs, where that was given
    style: Attributes  # all that has no bearing on the answer


class Edge(NamedTuple):
    tail: Hashable
    head: Hashable
    block: str | None  # None for a wire
    two_way: bool
    style: Attributes


@dataclass(frozen=True)
class Structure:
    """Nothing in it is changed once it is made, so that models may share it."""

    nodes: Mapping[Hashable, Node]
    edges: Sequence[Edge]
    blocks: Mapping[str, Block]
    source: Hashable
    sink: Hashable
    directed: bool = True
    name: str = ""
    style: Attributes = field(default_factory=dict)
    clusters: Mapping[str, Cluster] = field(default_factory=dict)
    notes: Sequence[str] = ()
    where: str = ""  # for messages
    files: Sequence[str] = ()  # those that it was read from, which no drawing or formula may replace
    block_where: Mapping[str, str] = field(default_factory=dict)

    def places(self) -> list[str]:
        """The name of each block, once for each place in which it stands."""
        everywhere: list[Node | Edge] = [*self.nodes.values(), *self.edges]
        return [place.block for place in everywhere if place.block is not None]

    def graph_attributes(self) -> dict[str, Any]:
        # A lone block is both terminals, which can only be inferred.
        terminals = {} if self.source == self.sink else {"source": self.source, "sink": self.sink}
        return {"rbd_format": FORMAT_VERSION, **terminals, **self.style}

    def attributed(self) -> tuple[dict[Hashable, dict[str, Any]], list[tuple[Hashable, Hashable, dict[str, Any]]]]:
        """The nodes and edges, with attributes from which the rules give this structure again."""
        on_nodes = [self.blocks[node.block] for node in self.nodes.values() if node.block is not None]
        only_on_edges = bool(self.blocks) and not on_nodes
        label_makes_block = all(block.life is None for block in on_nodes)

        def common(place: Node | Edge) -> dict[str, Any]:
            if place.block is None:
                return dict(place.style)
            return {"block": place.block, **self.blocks[place.block]._attributes(), **place.style}

        nodes = {}
        for name, node in self.nodes.items():
            nodes[name] = attributes = common(node)
            if node.k is not None:
                attributes["k"] = node.k
            elif node.block is None and not only_on_edges and name not in (self.source, self.sink):
                attributes["shape"] = "point"
        edges = []
        for edge in self.edges:
            attributes = common(edge)
            if edge.two_way and self.directed:
                attributes["dir"] = "both"
            if edge.block is None and label_makes_block and "label" in attributes:
                attributes["xlabel"] = attributes.pop("label")
            edges.append((edge.tail, edge.head, attributes))
        return nodes, edges


class Names:
    """Hands out names that differ from each other and from those taken."""

    def __init__(self, pattern: str = "{}#{}") -> None:
        self.taken: set[Hashable] = set()
        self._pattern = pattern
        self._last: dict[str, int] = {}

    def unique(self, wanted: str) -> str:
        name = wanted
        while name in self.taken:
            self._last[wanted] = self._last.get(wanted, 1) + 1
            name = self._pattern.format(wanted, self._last[wanted])
        self.taken.add(name)
        return name
