"""The checked contents of a block diagram, which solvers, writers and drawings read."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from rbd.base.errors import counted, quoted
from rbd.model.contents import Attributed, Contents
from rbd.model.sketch.sketch import Attributes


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


@dataclass(frozen=True, kw_only=True)
class Structure(Contents):
    nodes: Mapping[Hashable, Node]
    edges: Sequence[Edge]
    source: Hashable
    sink: Hashable

    def summary(self, top: str | None = None) -> str:
        return f"{counted(len(self.blocks), 'block')} from {quoted(self.source)} to {quoted(self.sink)}"

    def places(self) -> list[str]:
        """The name of each block, once for each place in which it stands."""
        everywhere: list[Node | Edge] = [*self.nodes.values(), *self.edges]
        return [place.block for place in everywhere if place.block is not None]

    def block_styles(self) -> list[tuple[str, Attributes]]:
        everywhere: list[Node | Edge] = [*self.nodes.values(), *self.edges]
        return [(place.block, place.style) for place in everywhere if place.style and place.block is not None]

    def graph_attributes(self) -> dict[str, Any]:
        # A lone block is both terminals, which can only be inferred.
        terminals = {} if self.source == self.sink else {"source": self.source, "sink": self.sink}
        return {**super().graph_attributes(), **terminals}

    def attributed(self) -> Attributed:
        data = self.block_attributes()
        on_nodes = [self.blocks[node.block] for node in self.nodes.values() if node.block is not None]
        only_on_edges = bool(self.blocks) and not on_nodes
        label_makes_block = all(block.life is None for block in on_nodes)

        def common(place: Node | Edge) -> dict[str, Any]:
            if place.block is None:
                return dict(place.style)
            return {"block": place.block, **data[place.block], **place.style}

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
