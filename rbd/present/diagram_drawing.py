"""A block diagram as a Graphviz graph: left to right, with every block a box."""

from collections import Counter
from collections.abc import Hashable
from typing import Any

import networkx as nx
import pydot

from rbd.model.structure import Edge, Node, Structure
from rbd.present.columns import columns
from rbd.present.junction_dots import BEND, with_dots
from rbd.present.labels import FAINT, INK, caption, data_lines, new_drawing, own_label, own_style, wrapped

_MOST_RIGHT_ANGLED = 150  # edges; Graphviz takes too long to route more at right angles
_DOT = {"shape": "point", "width": "0.07", "fillcolor": INK}


def diagram_drawing(structure: Structure, *, data: bool) -> pydot.Dot:
    return _Drawing(with_dots(structure), data).finished()


def _can_be_square(structure: Structure) -> bool:
    """Graphviz lays right-angled wires on top of each other where they cross, or run from a fork to a join.
    The picture would then show joints that do not exist."""
    if len(structure.edges) > _MOST_RIGHT_ANGLED:
        return False
    graph = nx.DiGraph([edge[:2] for edge in structure.edges if edge.block is None and not edge.two_way])
    dots = {name for name, node in structure.nodes.items() if node.block is None}
    if any(u in dots and v in dots and graph.out_degree(u) > 1 and graph.in_degree(v) > 1 for u, v in graph.edges):
        return False
    return bool(nx.is_planar(nx.Graph([(structure.source, structure.sink), *(edge[:2] for edge in structure.edges)])))


class _Drawing:
    def __init__(self, structure: Structure, data: bool) -> None:
        self.structure, self.data = structure, data
        self.ids = {name: f"n{i}" for i, name in enumerate(structure.nodes)}
        self.column = columns(structure)
        self.square = _can_be_square(structure)
        self.dot = new_drawing(
            structure.style, rankdir="LR", splines="ortho" if self.square else "polyline", ranksep="0.4", newrank="true"
        )
        self.cause_of = {member: cause.name for cause in structure.causes for member in cause.members}
        self.home: dict[Hashable, pydot.Graph] = {}
        self.inputs = Counter(edge.head for edge in structure.edges if edge.tail != edge.head)
        self.inputs.update(edge.tail for edge in structure.edges if edge.two_way and edge.tail != edge.head)

    def finished(self) -> pydot.Dot:
        self.frames()
        for name, node in self.structure.nodes.items():
            self.home.get(name, self.dot).add_node(pydot.Node(self.ids[name], **self.node(name, node)))
        for number, edge in enumerate(self.structure.edges):
            self.edge(f"e{number}", edge)
        return self.dot

    def frames(self) -> None:
        frames: dict[str | None, Any] = {None: self.dot}
        for number, cluster in enumerate(self.structure.clusters.values()):
            style: dict[str, Any] = {"style": "dashed", "color": FAINT, "fontcolor": FAINT, "fontsize": "10"}
            style |= own_style(cluster.attributes, "color", "fillcolor", "bgcolor", "fontcolor", "penwidth", "style")
            label = caption(wrapped(own_label(cluster.attributes, "") or "", 40))
            frames[cluster.name] = frame = pydot.Cluster(str(number), label=label, labeljust="l", margin="12", **style)
            frames[cluster.parent].add_subgraph(frame)
            self.home.update(dict.fromkeys(cluster.nodes, frame))

    def box(self, place: Node | Edge, block_name: str, node_name: Hashable) -> dict[str, Any]:
        block = self.structure.blocks[block_name]
        lines = wrapped(own_label(place.style, node_name) or block_name)
        small = data_lines(block, data=self.data, cause=self.cause_of.get(block_name))
        if isinstance(place, Node) and (place.k or 1) > 1:
            small.insert(0, f"votes {self.vote(node_name, place)}")
        style = own_style(place.style, "color", "fillcolor", "fontcolor", "penwidth", "style")
        if "style" in style and "filled" not in style["style"]:
            style["style"] += ",filled"
        elif "style" in style and "fillcolor" not in style:
            style["fillcolor"] = style.get("color", "lightgrey")
        group = {"peripheries": "2"} if block.units > 1 else {}
        return {"label": caption(lines, small), "width": "1.15", "height": "0.55", **group, **style}

    def vote(self, name: Hashable, node: Node) -> str:
        return f"{node.k}/{self.inputs[name]}"

    def node(self, name: Hashable, node: Node) -> dict[str, Any]:
        if node.block is not None:
            return self.box(node, node.block, name)
        if (node.k or 1) > 1:
            label = caption([self.vote(name, node)], wrapped(str(name)) if name == self.structure.sink else [])
            return {"shape": "circle", "label": label, "margin": "0.02", "width": "0.45"}
        if node.style is BEND:
            return {**_DOT, "width": "0.01"}
        text = own_label(node.style, name)
        if name in (self.structure.source, self.structure.sink):
            label = caption(wrapped(text or str(name)))
            return {"shape": "box", "style": "rounded", "label": label, "width": "0.4", "height": "0.3"}
        return {**_DOT, "xlabel": caption([], wrapped(text))} if text else _DOT

    def edge(self, name: str, edge: Edge) -> None:
        """Lays the edge from left to right, or upright between two nodes of one column."""
        ends = [edge.tail, edge.head]
        backwards = self.column[edge.tail] > self.column[edge.head]
        upright = self.column[edge.tail] == self.column[edge.head] and edge.tail != edge.head
        path = [self.ids[end] for end in (ends[::-1] if backwards else ends)]
        home = self.home.get(edge.tail)
        home = home if home is not None and home is self.home.get(edge.head) else self.dot
        style: dict[str, Any] = own_style(edge.style, "color", "penwidth", "style")
        if edge.block is not None:
            path.insert(1, name)
            home.add_node(pydot.Node(name, **self.box(edge, edge.block, "")))
            style = {}
        elif text := own_label(edge.style, ""):
            style["xlabel"] = caption([], wrapped(text))
        if self.structure.nodes[edge.head].style is BEND:
            style["weight"] = "20"
        if upright and not self.home:
            rank = pydot.Subgraph(rank="same")
            for member in path:
                rank.add_node(pydot.Node(member))
            self.dot.add_subgraph(rank)
        for step in range(len(path) - 1):
            last = step == (0 if backwards else len(path) - 2)
            self.dot.add_edge(pydot.Edge(path[step], path[step + 1], **style, **self.arrows(edge, backwards, last)))

    def arrows(self, edge: Edge, backwards: bool, last: bool) -> dict[str, Any]:
        """A one-way edge has an arrow on its box, or else at its head. A two-way edge has none,
        and nor has a wire that runs to the right into a dot.
        """
        head = self.structure.nodes[edge.head]
        plain = edge.block is None and head.block is None and (head.k or 1) == 1 and edge.head != self.structure.sink
        into_dot = self.square and plain and self.column[edge.tail] < self.column[edge.head]
        if edge.two_way or into_dot or last == (edge.block is not None):
            return {}
        return {"dir": "back", "arrowtail": "normal"} if backwards else {"arrowhead": "normal"}
