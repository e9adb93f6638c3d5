"""Lays out what does not convolve, in layers with right-angled wires.

Vertices stand in columns. An arc is a rung within a column, or one level line that carries its piece between two.
All bends and crossings are in the channels between the layers, where there is nothing but wire.
"""

from collections.abc import Callable, Hashable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from rbd.base.errors import TooLargeError
from rbd.present.drawing.layout.arcs import Arc, Arcs, Piece, Vertex, named_dot
from rbd.present.drawing.layout.channels import Net, channel
from rbd.present.drawing.layout.columns import columns, left_to_right
from rbd.present.drawing.layout.frames import Frames
from rbd.present.drawing.layout.groups import ROW_GAP, WIDEST, upright
from rbd.present.drawing.layout.heights import Pull, heights
from rbd.present.drawing.layout.ordering import Item, layers_of
from rbd.present.drawing.layout.scene import Scene, Shape, alone

_PORT = 12  # between the wires on one side of a body
_ARROW = 12.0

# A flow is 1 where the signal runs only to the right, -1 where only to the left, and 0 where it may run either way.
# This gives the scene of a piece, turned round or not, in a place with that flow.
Scenes = Callable[[Piece, bool, int], Scene]


class Setting(NamedTuple):
    scenes: Scenes
    frames: Frames
    depth: int  # the number of frames that the mesh is in already
    limit: int  # the most symbols that the user allows, which also bounds the length of the wires
    flow: int  # through the mesh as a whole


def stages(mesh: Arcs, setting: Setting) -> Iterator[Scene]:
    """The mesh as a series, cut at each junction that all the signal passes."""
    order = left_to_right(mesh)
    place = {vertex: i for i, vertex in enumerate(order)}
    first = reach = 0
    for i, vertex in enumerate(order):
        if i and (vertex is mesh.sink or (reach == i and not vertex.body)):
            part = order[first : i + 1]
            arcs = [arc for v in part for arc in v.arcs if arc.tail is v and first <= place[arc.head] <= i]
            arrows = {arc: _needs_arrow(arc, part[0], part[-1]) for arc in sorted(arcs, key=lambda arc: arc.piece.rank)}
            if len(part) == 2 and len(arcs) == 1 and (arcs[0].two_way or arcs[0].tail is part[0]):
                scene = setting.scenes(
                    arcs[0].piece, arcs[0].tail is not part[0], setting.flow if arcs[0].two_way else 1
                )
                yield _arrowed(scene, False) if arrows[arcs[0]] else scene
            else:
                yield _narrowest(part, arrows, setting)
            if vertex.name and vertex is not mesh.sink:
                yield setting.scenes(named_dot(vertex), False, 0)
            first = i
        reach = max([reach, *(place[arc.other(vertex)] for arc in vertex.arcs)])


def _narrowest(order: list[Vertex], arrows: dict[Arc, bool], setting: Setting) -> Scene:
    """A group widens the whole of its layer, so a network may be far narrower with its groups opened again."""
    # The ends are shared with the next stages, so all vertices are stood in for.
    twin = {vertex: replace(vertex, arcs={}) for vertex in order}
    mesh = Arcs(twin[order[0]], twin[order[-1]], twin.values())
    mesh.source.name = mesh.sink.name = None
    arrowed = {mesh.add(twin[arc.tail], twin[arc.head], arc.piece, arc.two_way): arrow for arc, arrow in arrows.items()}
    scene = _Stage(list(twin.values()), arrowed, setting).scene()
    if scene.width > WIDEST and mesh.open_groups(setting.depth):
        arcs = sorted(mesh.all(), key=lambda arc: arc.piece.rank)
        with suppress(TooLargeError):
            other = _Stage(left_to_right(mesh), {arc: arrowed.get(arc, False) for arc in arcs}, setting).scene()
            return other if other.width < 0.9 * scene.width else scene
    return scene


class _Stage:
    def __init__(self, order: list[Vertex], arrows: dict[Arc, bool], setting: Setting) -> None:
        """`arrows` has every arc, with whether it needs an arrowhead."""
        self.first, self.last, self.arrows = order[0], order[-1], arrows
        scenes, self.frames, self.depth, limit, self.flow = setting
        best = None
        for rungs in (True, False):
            placed = columns(order, rungs=rungs)
            layers = layers_of(placed, list(self.arrows), limit)
            score = layers.untangle() + len(layers.lanes) / 2
            if best is None or score < best[0]:
                best = score, placed, layers
            if not placed.rungs or score == len(layers.lanes) / 2:
                break
        assert best is not None
        _, self.columns, self.layers = best
        self.ports: dict[tuple[Vertex, Arc], float] = {}
        self.bodies: dict[Vertex, Shape] = {}
        self.own: dict[Item, Scene] = {}
        self.layer: dict[Item, int] = {vertex: 2 * column for vertex, column in self.columns.of.items()}
        self.widths = [0.0] * len(self.layers.lanes)
        self._arc_scenes(scenes)
        self._vertex_scenes()

    def _arc_scenes(self, scenes: Scenes) -> None:
        """A long arc's piece goes into the layer that it widens least."""
        for arc, (left, right) in self.layers.ends.items():
            flow = self.flow if left is self.first or right is self.last else 0
            flow = flow if arc.two_way else 1 if arc.tail is left else -1
            scene = scenes(arc.piece, arc.tail is not left, flow)
            self.own[arc] = _arrowed(scene, arc.tail is not left) if self.arrows[arc] else scene
        spans = {arc: range(self.layer[u] + 1, self.layer[v], 2) for arc, (u, v) in self.layers.ends.items()}
        for arc, span in sorted(spans.items(), key=lambda pair: len(pair[1])):
            width, middle = self.own[arc].width, (span[0] + span[-1]) / 2
            _, _, layer = min((max(width - self.widths[i], 0), abs(i - middle), i) for i in span)
            self.layer[arc], self.widths[layer] = layer, max(self.widths[layer], width)

    def _vertex_scenes(self) -> None:
        for layer in range(0, len(self.widths), 2):
            for lane in self.layers.lanes[layer]:
                for i, vertex in enumerate(lane):
                    if isinstance(vertex, Vertex):
                        self.own[vertex] = self._vertex(vertex, rung_above=i > 0, rung_below=i < len(lane) - 1)
                        self.widths[layer] = max(self.widths[layer], self.own[vertex].width)
        for arc in self.columns.rungs.values():
            self.own[arc] = self._framed(alone(arc.piece.shape), arc.piece.clusters) if arc.piece.shape else Scene()
            layer = self.layer[arc.tail]
            self.widths[layer] = max(self.widths[layer], self.own[arc].width)

    def _framed(self, scene: Scene, clusters: tuple[str, ...] | None) -> Scene:
        return self.frames.around(scene, (clusters or ())[self.depth :], wired=False)

    def _vertex(self, vertex: Vertex, *, rung_above: bool, rung_below: bool) -> Scene:
        sides = self.layers.sides[vertex]
        if (body := vertex.body) is None:
            if (name := vertex.name) is None:
                return Scene(0, 2, 2)
            shift = name.width / 2 + 3 if rung_above and rung_below else 0
            down = 1 if rung_above and not rung_below else -1
            above, below = (name.height + 4, 2)[::-down]
            scene = Scene(name.width + 2 * shift, above, below)
            scene.shapes.append(name.moved(scene.width / 2 + shift, down * (name.height / 2 + 4)))
            scene.shapes.append(Shape(0, 0, {"class": "junction"}, scene.width / 2))
            return scene
        for side, arcs in enumerate(sides):
            if arcs:
                there = self.layers.positions(self.layer[vertex] + (1 if side else -1))
                for i, arc in enumerate(sorted(arcs, key=there.__getitem__)):
                    self.ports[vertex, arc] = _PORT * (i - (len(arcs) - 1) / 2)
        most = max(map(len, sides))
        if body.look.get("shape") == "circle" and most > 1:
            body = upright(body, _PORT * most + 16)
        elif (taller := _PORT * most + 4 - body.height) > 0:
            parts = [part._replace(height=part.height + taller) for part in body.parts]
            body = body._replace(height=body.height + taller, parts=parts)
        self.bodies[vertex] = body
        return self._framed(alone(body), vertex.clusters)

    def _rung(self, upper: Item, lower: Item) -> Arc | None:
        both = isinstance(upper, Vertex) and isinstance(lower, Vertex)
        return self.columns.rungs.get(frozenset((upper, lower))) if both else None  # type: ignore[arg-type]

    def _heights(self) -> dict[Hashable, float]:
        gaps: dict[tuple[Hashable, Hashable], float] = {}
        line = Scene()
        for layer in range(len(self.widths)):
            for upper, lower in pairwise(self.layers.items(layer)):
                top, bottom = (self.own[item] if self.layer[item] == layer else line for item in (upper, lower))
                gap = top.below + ROW_GAP + bottom.above
                if rung := self._rung(upper, lower):
                    half = max(self.own[rung].above, self.own[rung].below)
                    gap = top.below + bottom.above + (2 * half + 44 if half else 28)
                gaps[upper, lower] = max(gaps.get((upper, lower), 0), gap)
        pulls = [
            Pull(vertex, arc, self.ports.get((vertex, arc), 0), 3 if len(arcs) == 1 else 1)
            for vertex, sides in self.layers.sides.items()
            for arcs in sides
            for arc in arcs
        ]
        pulls += [Pull(arc.tail, arc.head, 0, 0.5) for arc in self.columns.rungs.values()]
        return heights([*self.layers.sides, *self.layers.ends], gaps, pulls)

    def scene(self) -> Scene:
        y = self._heights()
        whole = Scene()
        for layer, width in enumerate(self.widths):
            if layer:
                wires = channel(self._nets(layer, y))
                levels = [end[1] for wire in wires.wires for end in wire[:2]] or [0]
                wires.above, wires.below = -min(levels), max(levels)
                whole.put(wires, whole.width, 0)
                whole.width += wires.width
            left, whole.width = whole.width, whole.width + width
            items = self.layers.items(layer)
            for item in items:
                self._draw(whole, item, layer, left, y)
            for upper, lower in pairwise(items):
                if rung := self._rung(upper, lower):
                    self._draw_rung(whole, rung, left + width / 2, y)
        placed = Scene(whole.width, drop=y[self.last] - y[self.first])
        placed.put(whole, 0, -y[self.first])
        return placed

    def _nets(self, layer: int, y: dict[Hashable, float]) -> list[Net]:
        """Those of the channel to the left of a layer."""
        side = layer % 2  # of the vertices, on which the channel lies
        nets = []
        for item in self.layers.items(layer - side):
            if isinstance(item, Arc):
                nets.append(([y[item]], [y[item]]))
            elif item.body:
                nets += [([y[item] + self.ports[item, arc]], [y[arc]]) for arc in self.layers.sides[item][side]]
            elif arcs := self.layers.sides[item][side]:
                nets.append(([y[item]], [y[arc] for arc in arcs]))
        return [Net(near, far) if side else Net(far, near) for near, far in nets]

    def _draw(self, whole: Scene, item: Item, layer: int, left: float, y: dict[Hashable, float]) -> None:
        right, middle, level = whole.width, (left + whole.width) / 2, y[item]
        if self.layer[item] != layer:
            whole.wire((left, level), (right, level))
            whole.put(Scene(), left, level)
            return
        own = self.own[item]
        whole.put(own, middle - own.width / 2, level)
        if isinstance(item, Arc):
            whole.wire((left, level), (middle - own.width / 2, level))
            whole.wire((middle + own.width / 2, level), (right, level))
            return
        for edge, way, arcs in zip((left, right), (-1, 1), self.layers.sides[item], strict=True):
            if item.body:
                for port in (level + self.ports[item, arc] for arc in arcs):
                    whole.wire((edge, port), (middle + way * item.body.width / 2, port))
            elif arcs or item is (self.first if way < 0 else self.last):
                whole.wire((edge, level), (middle, level))

    def _draw_rung(self, whole: Scene, rung: Arc, x: float, y: dict[Hashable, float]) -> None:
        way = 1 if y[rung.tail] < y[rung.head] else -1
        start, end = (
            y[vertex] + sign * (self.bodies[vertex].height / 2 if vertex.body else 0)
            for vertex, sign in ((rung.tail, way), (rung.head, -way))
        )
        upper, lower = (rung.tail, rung.head)[::way]
        middle = (y[upper] + self.own[upper].below + y[lower] - self.own[lower].above) / 2
        tip = middle + way * 4
        if rung.piece.shape:
            whole.put(self.own[rung], x - self.own[rung].width / 2, middle)
            tip = middle - way * rung.piece.shape.height / 2
        whole.wire((x, start), (x, tip), look=rung.piece.look, arrow=not rung.two_way)
        whole.wire((x, 2 * middle - tip if rung.piece.shape else tip), (x, end), look=rung.piece.look)


def _needs_arrow(arc: Arc, first: Vertex, last: Vertex) -> bool:
    """A signal gains nothing by running back to the start of its stage, or back from the end."""
    return not arc.two_way and (arc.head.votes or not (arc.tail is first or arc.head is last))


def _arrowed(scene: Scene, backwards: bool) -> Scene:
    """With an arrowhead where the signal enters."""
    whole = Scene(scene.width + _ARROW)
    whole.put(scene, 0 if backwards else _ARROW, 0)
    start, end = (whole.width, scene.width) if backwards else (0, _ARROW)
    whole.wire((start, 0), (end, 0), arrow=True)
    return whole
