"""A block diagram's symbols, and the arcs that join them."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import NamedTuple

from rbd.model.block import service_of
from rbd.model.diagrams.data import Edge, Node, Structure
from rbd.model.sketch.sketch import Attributes
from rbd.present.drawing import redundancy, styles, wording
from rbd.present.drawing.captions import Captions, common_size
from rbd.present.drawing.layout import groups
from rbd.present.drawing.layout.arcs import Arcs, Piece, Vertex, shared_clusters
from rbd.present.drawing.layout.diagram import lay_out
from rbd.present.drawing.layout.routes import with_route
from rbd.present.drawing.layout.scene import Scene, Shape, alone
from rbd.present.drawing.marks import Marks
from rbd.present.drawing.text import Line, label, size_of, wrapped

_TEXT_WIDTH = 132
_MOST_UNITS = 5  # of a group that is drawn unit by unit


def diagram_scene(structure: Structure, marks: Marks, *, data: bool, limit: int) -> Scene:
    return _Diagram(_with_two_way_edges(structure), marks, data).scene(limit)


def _with_two_way_edges(structure: Structure) -> Structure:
    """One edge for each two that are alike but for their direction."""
    edges: list[Edge] = []
    single: dict[tuple[Hashable, Hashable, str | None], int] = {}
    for edge in structure.edges:
        twin = None if edge.two_way else single.pop((edge.head, edge.tail, edge.block), None)
        if twin is not None and edges[twin].style == edge.style:
            edges[twin] = edges[twin]._replace(two_way=True)
            continue
        if edge.block is not None and not edge.two_way and edge.tail != edge.head:
            single[edge.tail, edge.head, edge.block] = len(edges)
        edges.append(edge)
    return replace(structure, edges=edges)


class _Place(NamedTuple):
    """A block where it stands. It is one box; or where it can be opened, one for each unit, with a caption below."""

    name: str
    look: dict[str, str]
    closed: list[Line]
    units: Sequence[list[Line]] = ()
    below: Sequence[Line] = ()


class _Diagram:
    def __init__(self, structure: Structure, marks: Marks, data: bool) -> None:
        self.structure, self.marks = structure, marks
        self.captions = Captions(structure, marks, data=data, width=_TEXT_WIDTH)
        self.frames, self.homes = styles.frames_of(structure)
        self.arcs = Arcs(Vertex(), Vertex())
        links = [edge for edge in structure.edges if edge.tail != edge.head]
        self.inputs = Counter([*(edge.head for edge in links), *(edge.tail for edge in links if edge.two_way)])
        self.two_way = {end for edge in structure.edges if edge.two_way for end in edge[:2]}
        # A junction is named where blocks are named after it.
        self.named = {end for e in structure.edges if _is_link(e) for end in e[:2]}
        looks = [styles.wire_look(edge.style) for edge in structure.edges if edge.block is None]
        self.pen = looks[0] if looks and looks.count(looks[0]) == len(looks) else {}

        self.on_nodes = {name: self._place(x, name) for name, x in structure.nodes.items() if x.block is not None}
        self.on_edges = {i: self._place(x, "") for i, x in enumerate(structure.edges) if x.block is not None}
        places = [*self.on_nodes.values(), *self.on_edges.values()]
        self.size = common_size((lines for place in places for lines in place.units or [place.closed]), (64, 36))

    def scene(self, limit: int) -> Scene:
        structure, arcs = self.structure, self.arcs
        rank = {name: i for i, name in enumerate(structure.nodes)}
        doors = {name: self._node(name, node, rank[name]) for name, node in structure.nodes.items()}
        for i, edge in enumerate(structure.edges):
            tail, head, piece = doors[edge.tail][1], doors[edge.head][0], self._edge(i, edge)
            if edge.tail == edge.head:  # it carries nothing, and must not look like one more input
                head = arcs.vertex()
            arcs.add(tail, head, piece, edge.two_way)
        arcs.add(arcs.source, doors[structure.source][0], Piece("wire"))
        arcs.add(doors[structure.sink][1], arcs.sink, Piece("wire"))
        terminals = [self._terminal(structure.source, "in"), self._terminal(structure.sink, "out")]
        scene = lay_out(arcs, terminals, self.frames, limit)
        if self.pen:
            scene.wires = [wire._replace(look=self.pen) for wire in scene.wires]
        if self.marks.route:
            lit = {self.captions.identity(name)["class"] for name in self.marks.heavy}
            scene.wires = with_route(scene, lit | {"voter", "switch", "terminal"}, self.marks.pen)
        return scene

    def _place(self, place: Node | Edge, node: Hashable) -> _Place:
        assert place.block is not None
        captions, name = self.captions, place.block
        block = self.structure.blocks[name]
        look = styles.box_look(place.style) | self.marks.look(name) | captions.identity(name)
        title = captions.title(name, place.style, node)
        if isinstance(place, Edge) and _is_link(place) and "label" not in place.style and size_of(title)[0] > 60:
            title = wrapped(f"{place.tail}-\n{place.head}", _TEXT_WIDTH, 10)
        if isinstance(place, Node) and self.named:  # a network's nodes stand out from its links
            look.setdefault("fillcolor", styles.TINT)
        lines = [*title, *captions.unit(block)]
        rest = [*captions.service(block), *captions.ties(name)]
        rest += [*captions.small([styles.own_label(place.style, node, "xlabel")]), *captions.findings(name)]
        votes = isinstance(place, Node) and (place.k or 1) > 1 and node in self.two_way
        needs = [f"needs {place.k} of {self.inputs[node]} inputs"] if isinstance(place, Node) and votes else []
        closed = [*lines, *captions.small(needs), *captions.group(block), *rest]
        if wording.standby(block):
            look = redundancy.waiting(look)
        if not 1 < block.units <= _MOST_UNITS or service_of(block).shorts:
            return _Place(name, look, closed)
        spares, spare = wording.spares(block), [*lines, *captions.small([f"{service_of(block).spare} spare"])]
        return _Place(name, look, closed, [lines] * (block.units - spares) + [spare] * spares, rest)

    def _box(self, name: str, look: dict[str, str], lines: list[Line]) -> Shape:
        width, height = size_of(lines)
        look = {**look, "label": label(lines)}
        return Shape(max(self.size[0], width + 12), max(self.size[1], height + 8), look, name=name)

    def _block(self, place: _Place) -> Shape:
        block = self.structure.blocks[place.name]
        shape, spares = self._box(place.name, place.look, place.closed), wording.spares(block)
        if block.units > 1:
            look = (redundancy.waiting(place.look) if spares else place.look) | {"class": "units"}
            shape = shape._replace(parts=[Shape(shape.width - 6 * i, shape.height, look, 0, -3 * i) for i in (2, 1)])
        opened = None
        if place.units:
            looks = [place.look] * (block.units - spares) + [redundancy.waiting(place.look)] * spares
            boxes = [self._box(place.name, look, lines) for look, lines in zip(looks, place.units, strict=True)]
            opened = redundancy.units(boxes, block.need, spares)
        if wording.standby(block):
            opened = redundancy.behind_switch(opened or alone(shape))
        if opened and place.below:
            opened = groups.captioned(opened, styles.words(place.below))
        return shape._replace(opened=opened)

    def _node(self, name: Hashable, node: Node, rank: int) -> tuple[Vertex, Vertex]:
        """The vertices at which wires enter and leave it."""
        arcs, home, votes = self.arcs, self.homes.get(name, ()), (node.k or 1) > 1
        place = self.on_nodes.get(name)
        if place and name in self.two_way:
            entry = arcs.vertex(Vertex(self._block(place), votes, None, home, rank))
        elif votes:
            voter = redundancy.voter(node.k or 1, self.inputs[name], {} if place else styles.box_look(node.style))
            if not place and name != self.structure.sink and (text := self._text(name, node.style)):
                voter = voter._replace(caption=styles.remark(text, node.style, 60))
            entry = arcs.vertex(Vertex(voter, True, None, home, rank))
        elif place or name in (self.structure.source, self.structure.sink):
            entry = arcs.vertex()
        else:
            text = self._text(name, node.style)
            entry = arcs.vertex(Vertex(name=styles.remark(text, node.style), clusters=home) if text else None)
        if not place or name in self.two_way:
            return entry, entry
        arcs.add(entry, exit := arcs.vertex(), Piece("block", rank, home, shape=self._block(place)))
        return entry, exit

    def _text(self, name: Hashable, style: Attributes) -> str | None:
        own = styles.own_label(style, name, "xlabel") or styles.own_label(style, name)
        return str(name) if own is None and name in self.named else own

    def _edge(self, number: int, edge: Edge) -> Piece:
        rank = len(self.structure.nodes) + number
        if place := self.on_edges.get(number):
            home = shared_clusters(self.homes.get(end, ()) for end in (edge.tail, edge.head))
            return Piece("block", rank, home or (), shape=self._block(place))
        look = {} if self.pen else styles.wire_look(edge.style)
        if text := styles.own_label(edge.style, "") or styles.own_label(edge.style, "", "xlabel"):
            return Piece("scene", rank, scene=groups.labelled_wire(styles.remark(text, edge.style), look))
        return Piece("wire", rank, look=look)

    def _terminal(self, name: Hashable, usual: str) -> Shape:
        node = self.structure.nodes[name]
        style = node.style if node.block is None else {}
        lines = wrapped(usual if node.block is not None else styles.own_label(style, name) or str(name), 90, 10)
        width, height = size_of(lines)
        look = {"fillcolor": styles.TINT, **styles.box_look(style), "style": "rounded,filled", "class": "terminal"}
        return Shape(max(width + 16, 32), height + 12, look | {"label": label(lines)})


def _is_link(edge: Edge) -> bool:
    """Whether its block is named after its ends."""
    return edge.block == f"{edge.tail}-{edge.head}"
