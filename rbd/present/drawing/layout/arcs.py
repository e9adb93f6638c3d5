"""A block diagram as arcs between vertices, convolved into series, parallel and voting groups.

Every step keeps the structure function, so that what is drawn is what is solved.
"""

from collections import defaultdict, deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Literal

from rbd.present.drawing.layout.groups import labelled_wire
from rbd.present.drawing.layout.scene import PLAIN, Look, Scene, Shape


@dataclass(eq=False)
class Piece:
    """What lies between two vertices. Each of its `parts` comes with whether it is turned round."""

    kind: Literal["wire", "block", "scene", "series", "parallel", "vote", "mesh"]
    rank: int = 0  # its place in the model, by which branches are sorted
    clusters: tuple[str, ...] | None = None  # those that hold all of it, outermost first; None suits any
    parts: Sequence[tuple["Piece", bool]] = ()
    shape: Shape | None = None  # of a block, or of a voter
    scene: Scene | None = None
    look: Look = field(default_factory=dict)
    mesh: "Arcs | None" = None
    vertex: "Vertex | None" = None  # what it was, before it was convolved

    @property
    def bare(self) -> bool:
        return self.kind == "wire" and not self.look


def group(kind: Literal["series", "parallel", "vote"], parts: Sequence[tuple[Piece, bool]]) -> Piece:
    if kind == "series":
        parts = [part for part in parts if not part[0].bare] or parts[:1]
    if len(parts) == 1 and not parts[0][1] and kind != "vote":
        return parts[0][0]
    ranks = [piece.rank for piece, _ in parts if piece.kind != "wire"] or [parts[0][0].rank]
    return Piece(kind, min(ranks), shared_clusters(piece.clusters for piece, _ in parts), parts)


def shared_clusters(paths: Iterable[tuple[str, ...] | None]) -> tuple[str, ...] | None:
    known = [path for path in paths if path is not None]
    if not known:
        return None
    return tuple(names[0] for names in zip(*known, strict=False) if len(set(names)) == 1)


@dataclass(eq=False)
class Vertex:
    """A junction, or with a `body` a block or a voter that each wire must reach on its own."""

    body: Shape | None = None
    votes: bool = False
    name: Shape | None = None
    clusters: tuple[str, ...] | None = None
    rank: int = 0
    arcs: dict["Arc", None] = field(default_factory=dict)


@dataclass(eq=False)
class Arc:
    tail: Vertex
    head: Vertex
    piece: Piece
    two_way: bool

    def other(self, end: Vertex) -> Vertex:
        return self.head if end is self.tail else self.tail

    def enters(self, end: Vertex) -> bool:
        return self.two_way or self.head is end

    def leaves(self, end: Vertex) -> bool:
        return self.two_way or self.tail is end


def named_dot(vertex: Vertex) -> Piece:
    """A junction in a wire's way, with its name above it."""
    assert vertex.name is not None
    scene = labelled_wire(vertex.name, PLAIN)
    scene.shapes.append(Shape(0, 0, {"class": "junction"}, scene.width / 2))
    return Piece("scene", vertex.rank, vertex.clusters, scene=scene, vertex=vertex)


class Arcs:
    def __init__(self, source: Vertex, sink: Vertex, vertices: Iterable[Vertex] = ()) -> None:
        self.source, self.sink = source, sink
        self.vertices = dict.fromkeys([source, *vertices, sink])

    def vertex(self, vertex: Vertex | None = None) -> Vertex:
        self.vertices[vertex := vertex or Vertex()] = None
        return vertex

    def add(self, tail: Vertex, head: Vertex, piece: Piece, two_way: bool = False) -> Arc:
        arc = Arc(tail, head, piece, two_way)
        tail.arcs[arc] = head.arcs[arc] = None
        return arc

    def remove(self, *arcs: Arc) -> None:
        for arc in arcs:
            del arc.tail.arcs[arc], arc.head.arcs[arc]

    def all(self) -> list[Arc]:
        return [arc for vertex in self.vertices for arc in vertex.arcs if arc.tail is vertex]

    def _is_end(self, vertex: Vertex) -> bool:
        return vertex is self.source or vertex is self.sink

    def join_junctions(self) -> None:
        """Makes one junction of those that are always live together, or that are only good for each other."""
        alike: dict[frozenset[Vertex], Vertex] = {}
        for vertex in list(self.vertices):
            inputs = [arc for arc in vertex.arcs if arc.enters(vertex)]
            plain = len(inputs) > 1 and all(arc.piece.bare and not arc.two_way for arc in inputs)
            if plain and vertex.body is None and vertex is not self.source:
                twin = alike.setdefault(frozenset(arc.tail for arc in inputs), vertex)
                if twin is not vertex:  # as in {a b} -> {c d}
                    self.remove(*inputs)
                    self.add(twin, vertex, Piece("wire"))
        for arc in self.all():
            tail, head = arc.tail, arc.head
            if not arc.piece.bare or tail.body or head.body or (tail.name and head.name):
                continue
            small, large = (tail, head) if len(tail.arcs) < len(head.arcs) else (head, tail)
            if (self._is_end(tail) and self._is_end(head)) or sum(a.other(small) is large for a in small.arcs) > 1:
                continue
            if arc.two_way or self._is_only_way(arc, small) or self._is_only_way(arc, large):
                self.remove(arc)
                self._merge(small, large)

    def find_bridges(self) -> bool:
        """A block that two wires feed, and that feeds both further on, is a bridge between them.

        It is how a bridge is written with blocks on nodes. Says whether there was one.
        """
        found = False
        for arc in self.all():
            entry, exit = arc.tail, arc.head
            if arc.piece.kind != "block" or arc.two_way or not len(entry.arcs) == len(exit.arcs) == 3:
                continue
            feeds, outlets = ([other for other in end.arcs if other is not arc] for end in (entry, exit))
            starts, ends = [feed.tail for feed in feeds], [outlet.head for outlet in outlets]
            if (
                all(other.piece.bare and not other.two_way for other in (*feeds, *outlets))
                and not any(vertex.body for vertex in (entry, exit, *starts, *ends))
                and not any(vertex.name or self._is_end(vertex) for vertex in (entry, exit))
                and len({entry, exit, *starts}) == len({entry, exit, *ends}) == 4
                and any(all(map(self._runs_on, feeds, both)) for both in (outlets, outlets[::-1]))
            ):
                self.remove(arc, *feeds, *outlets)
                del self.vertices[entry], self.vertices[exit]
                self.add(starts[0], starts[1], arc.piece, two_way=True)
                found = True
        return found

    def _runs_on(self, feed: Arc, outlet: Arc) -> bool:
        """Whether they meet at one junction, or at the two ends of a wire that nothing else joins or leaves."""
        start, end = feed.tail, outlet.head
        onward = [arc for arc in start.arcs if arc is not feed and arc.leaves(start)]
        inward = [arc for arc in end.arcs if arc is not outlet and arc.enters(end)]
        plain = onward == inward and len(onward) == 1 and onward[0].piece.bare
        return start is end or (plain and start is not self.sink and end is not self.source)

    def _is_only_way(self, arc: Arc, end: Vertex) -> bool:
        if end is arc.head:
            return end is not self.source and not any(a is not arc and a.enters(end) for a in end.arcs)
        return end is not self.sink and not any(a is not arc and a.leaves(end) for a in end.arcs)

    def _merge(self, lost: Vertex, kept: Vertex) -> None:
        for arc in lost.arcs:
            arc.tail, arc.head = (kept if end is lost else end for end in (arc.tail, arc.head))
        kept.arcs.update(lost.arcs)
        if lost.name:
            kept.name, kept.clusters = lost.name, lost.clusters
        self.source, self.sink = (kept if end is lost else end for end in (self.source, self.sink))
        del self.vertices[lost]

    def convolve(self) -> None:
        waiting = deque(self.vertices)
        queued = set(waiting)
        while waiting:
            queued.remove(vertex := waiting.popleft())
            if vertex in self.vertices:
                for touched in (*self._parallel(vertex), *self._series(vertex)):
                    if touched not in queued:
                        queued.add(touched)
                        waiting.append(touched)

    def _parallel(self, vertex: Vertex) -> list[Vertex]:
        bundles = defaultdict(list)
        for arc in vertex.arcs:
            if not (arc.head.votes or (arc.two_way and arc.tail.votes)):
                bundles[arc.other(vertex), None if arc.two_way else arc.tail].append(arc)
        touched = []
        for (other, _), arcs in bundles.items():
            if len(arcs) > 1:
                first = arcs[0]
                self.remove(*arcs)
                piece = group("parallel", [(arc.piece, arc.tail is not first.tail) for arc in arcs])
                self.add(first.tail, first.head, piece, first.two_way)
                touched.append(other)
        return touched

    def _series(self, vertex: Vertex) -> list[Vertex]:
        if vertex.votes:
            return self._vote(vertex)
        if len(vertex.arcs) != 2 or self._is_end(vertex):
            return []
        for first, second in (vertex.arcs, reversed(vertex.arcs)):
            tail, head = first.other(vertex), second.other(vertex)
            two_way = first.two_way and second.two_way
            if first.enters(vertex) and second.leaves(vertex) and tail is not head:
                parts = [(first.piece, first.head is not vertex), (second.piece, second.tail is not vertex)]
                if vertex.body:
                    parts.insert(
                        1, (Piece("block", vertex.rank, vertex.clusters, shape=vertex.body, vertex=vertex), False)
                    )
                elif vertex.name:
                    parts.insert(1, (named_dot(vertex), False))
                self.remove(first, second)
                del self.vertices[vertex]
                self.add(tail, head, group("series", parts), two_way)
                return [tail, head]
        return []

    def _vote(self, voter: Vertex) -> list[Vertex]:
        """A voter whose inputs all start at one vertex becomes a junction behind a voting group."""
        inputs = [arc for arc in voter.arcs if arc.enters(voter)]
        if len({arc.tail for arc in inputs}) != 1 or any(arc.two_way for arc in inputs):
            return []
        piece = group("vote", [(arc.piece, False) for arc in inputs])
        piece.shape, piece.clusters = voter.body, shared_clusters([piece.clusters, voter.clusters or None])
        voter.body, voter.votes, voter.clusters = None, False, None
        self.remove(*inputs)
        self.add(inputs[0].tail, voter, piece)
        return [inputs[0].tail, voter]

    def open_groups(self, depth: int) -> bool:
        """Undoes the convolving of two-way groups that have no frame beyond `depth`. Says whether there were any."""
        opened, waiting = False, self.all()
        while waiting:
            arc = waiting.pop()
            piece, tail = arc.piece, arc.tail
            plain = arc.two_way and not (tail.votes or arc.head.votes) and len(piece.clusters or ()) <= depth
            if not plain or piece.kind not in ("series", "parallel"):
                continue
            opened = True
            self.remove(arc)
            steps: list[tuple[Piece, bool]] = []
            ends = [tail]
            for part in piece.parts:
                if piece.kind == "parallel":
                    waiting.append(self._add_turned(tail, arc.head, part))
                    continue
                if len(steps) == len(ends) and not part[0].vertex:
                    ends.append(self.vertex())
                if part[0].vertex:
                    steps += [(Piece("wire"), False)] * (len(ends) - len(steps))
                    ends.append(self.vertex(replace(part[0].vertex, arcs={})))
                else:
                    steps.append(part)
            if piece.kind == "series":
                steps += [(Piece("wire"), False)] * (len(ends) - len(steps))
                for (start, end), step in zip(pairwise([*ends, arc.head]), steps, strict=True):
                    waiting.append(self._add_turned(start, end, step))
        return opened

    def _add_turned(self, start: Vertex, end: Vertex, part: tuple[Piece, bool]) -> Arc:
        piece, turned = part
        return self.add(end, start, piece, True) if turned else self.add(start, end, piece, True)

    def enclose(self, path: tuple[str, ...]) -> None:
        """Makes one arc of what is left of a cluster, if that has one way in and one way out."""

        def holds(clusters: tuple[str, ...] | None) -> bool:
            return clusters is not None and clusters[: len(path)] == path

        arcs = self.all()
        inside = {end for arc in arcs if holds(arc.piece.clusters) for end in (arc.tail, arc.head)}
        inside.update(vertex for vertex in self.vertices if holds(vertex.clusters))
        own = dict.fromkeys(
            arc
            for arc in arcs
            if holds(arc.piece.clusters) or (arc.piece.clusters is None and {arc.tail, arc.head} <= inside)
        )
        vertices = [vertex for vertex in self.vertices if vertex in inside]
        doors = [vertex for vertex in vertices if self._is_end(vertex) or any(arc not in own for arc in vertex.arcs)]
        if len(own) < 2 or len(doors) != 2 or any(v.body and (v in doors or not holds(v.clusters)) for v in vertices):
            return
        two_way = all(arc.two_way for arc in own)
        for entry, exit in (doors, doors[::-1]):
            back_in = any(arc.enters(entry) for arc in entry.arcs if arc in own)
            if two_way or not back_in or not any(arc.leaves(exit) for arc in exit.arcs if arc in own):
                self.remove(*own)
                twins = {entry: Vertex(), exit: Vertex()}
                rest = [vertex for vertex in vertices if vertex not in twins]
                mesh = Arcs(twins[entry], twins[exit], rest)
                for vertex in rest:
                    del self.vertices[vertex]
                for arc in own:
                    mesh.add(twins.get(arc.tail, arc.tail), twins.get(arc.head, arc.head), arc.piece, arc.two_way)
                self.add(entry, exit, Piece("mesh", min(arc.piece.rank for arc in own), path, mesh=mesh), two_way)
                self.convolve()
                return
