"""The checked contents of a block diagram, which solvers, writers and drawings read."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from rbd.base.errors import counted, names, quoted
from rbd.base.names import Names
from rbd.model.contents import Attributed, Contents
from rbd.model.diagrams.many_terminals import ALL, as_text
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
    others: tuple[Hashable, ...] = ()  # further terminals, which must be live as the sink must

    @property
    def terminals(self) -> tuple[Hashable, ...]:
        return self.source, *self.others, self.sink

    def joined(self) -> str:
        """What the working blocks must join, in words."""
        named = self.terminals[1:] if self.directed else self.terminals
        if not self.others:
            return f"{quoted(self.source)} to {quoted(self.sink)}"
        ends = f"all {len(self.nodes):,} nodes" if len(self.terminals) == len(self.nodes) else names(named)
        return f"{quoted(self.source)} to {ends}" if self.directed else ends

    def with_one_sink(self) -> "Structure":
        """The same system between two terminals: all that it had but the source feed a voter that needs them all."""
        if not self.others:
            return self
        sink = Names(map(str, self.nodes)).unique("out")
        nodes = {**self.nodes, sink: Node(None, len(self.others) + 1, {})}
        edges = [*self.edges, *(Edge(name, sink, None, False, {}) for name in self.terminals[1:])]
        return replace(self, nodes=nodes, edges=edges, sink=sink, others=(), directed=True)

    def summary(self, top: str | None = None) -> str:
        way = "between" if self.others and not self.directed else "from"
        return f"{counted(len(self.blocks), 'block')} {way} {self.joined()}"

    def format(self) -> int:
        return 2 if self.others else super().format()

    def places(self) -> list[str]:
        """The name of each block, once for each place in which it stands."""
        everywhere: list[Node | Edge] = [*self.nodes.values(), *self.edges]
        return [place.block for place in everywhere if place.block is not None]

    def block_styles(self) -> list[tuple[str, Attributes]]:
        everywhere: list[Node | Edge] = [*self.nodes.values(), *self.edges]
        return [(place.block, place.style) for place in everywhere if place.style and place.block is not None]

    def graph_attributes(self) -> dict[str, Any]:
        if self.others:
            source = {"source": self.source} if self.directed else {}
            return {**super().graph_attributes(), **source, "terminals": self._terminals_attribute()}
        # A lone block is both terminals, which can only be inferred.
        terminals = {} if self.source == self.sink else {"source": self.source, "sink": self.sink}
        return {**super().graph_attributes(), **terminals}

    def _terminals_attribute(self) -> str | list[Hashable]:
        if len(self.terminals) == len(self.nodes):
            return ALL
        ordered = sorted(self.terminals, key=str)
        return as_text(map(str, ordered)) if all(isinstance(name, str) for name in ordered) else ordered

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
        named = set() if self.others and len(self.terminals) == len(self.nodes) else set(self.terminals)
        for name, node in self.nodes.items():
            nodes[name] = attributes = common(node)
            if node.k is not None:
                attributes["k"] = node.k
            elif node.block is None and not only_on_edges and name not in named:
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
