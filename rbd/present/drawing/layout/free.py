"""Lays out a graph by one of Graphviz's engines, or as the user's map.

dot places everything. The other engines, like a map, only say where the nodes are: they know nothing of blocks on
links, so the room for those is made here.
"""

from collections.abc import Sequence

import numpy as np

from rbd.base.arrays import Array
from rbd.present.drawing.layout import curves
from rbd.present.drawing.layout.engines import ranked
from rbd.present.drawing.layout.graph import Graph, frames_around, with_spots
from rbd.present.drawing.layout.links import Links, room_between
from rbd.present.drawing.layout.points import points_of
from rbd.present.drawing.layout.room import COVERS, STRIKES, Room
from rbd.present.drawing.layout.scene import Box, Point, Scene
from rbd.present.drawing.layout.spreading import spread

_ZOOMS = (1, 1.2, 1.45, 1.8, 2.4, 3.4, 5)  # tried in turn while shapes cover each other
_FOR_WIRES, _FEW = 3, 300  # the first so many are also tried to free shapes of wires, where there are few links


def lay_out_graph(graph: Graph, engine: str) -> Scene:
    if engine == "dot":
        return _in_ranks(graph)
    points, sizes = points_of(graph, engine), _sizes(graph)
    between: dict[tuple[int, int], tuple[float, float]] = {}
    for link in graph.links:
        if link.tail != link.head:
            pair = min(link.tail, link.head), max(link.tail, link.head)
            between[pair] = max(between.get(pair, (0, 0)), room_between(link))
    tried: list[tuple[int, int, int, Scene]] = []
    for zoom in _ZOOMS:
        scene, costs = _around(graph, spread(points, sizes, between, zoom, exact=any(x.position for x in graph.spots)))
        covered, struck = (sum(cost >= least for cost in costs) for least in (COVERS, STRIKES))
        tried.append((covered, struck, len(tried), scene))
        if not covered and (struck <= len(costs) // 40 or len(tried) >= _FOR_WIRES or len(graph.links) > _FEW):
            break
    return min(tried)[-1]


def _in_ranks(graph: Graph) -> Scene:
    centres, frames, shapes, runs = ranked(graph)
    scene = with_spots(graph, centres, frames)
    scene.shapes += shapes
    scene.curves += runs
    if any(spot.caption for spot in graph.spots):
        room = Room([shape.extent for shape in scene.shapes if shape.look.get("class") != "frame"], len(runs))
        for i, run in enumerate(runs):
            pieces = (np.array(run.curve[j : j + 4]) for j in range(0, len(run.curve) - 1, 3))
            room.lay(i, np.vstack([curves.at(piece, curves.times_along(piece)) for piece in pieces]))
        _caption(scene, graph, centres, room)
    return scene


def _sizes(graph: Graph) -> Array:
    """With their frames, and some room for a caption."""
    sizes = []
    for spot in graph.spots:
        width, height = spot.size
        if frames := frames_around(spot, graph.frames):
            width, height = frames[-1].box.width, -2 * frames[-1].box.top
        more = (spot.caption.width / 2, spot.caption.height) if spot.caption else (0, 0)
        sizes.append((width + more[0], height + more[1]))
    return np.array(sizes)


def _around(graph: Graph, points: Array) -> tuple[Scene, list[float]]:
    """With the spots at these points. Also gives what each link and each caption is in the way of, as a cost."""
    centres = [(x, y) for x, y in points.tolist()]
    placed = list(zip(graph.spots, centres, strict=True))
    scene = with_spots(graph, centres, [x for spot, at in placed for x in frames_around(spot, graph.frames, *at)])
    titles = [shape.box for shape in scene.shapes if shape.look.get("class") == "text left"]
    room = Room([*(_box(spot.size, centre) for spot, centre in placed), *titles], len(graph.links))
    links = Links(graph, points, room)
    costs = _caption(scene, graph, centres, room)
    links.label()
    courses = [links.courses[i] for i in range(len(graph.links))]
    scene.shapes += [course.label for course in courses if course.label]
    scene.curves += links.runs()
    return scene, costs + [course.cost for course in courses]


def _caption(scene: Scene, graph: Graph, centres: Sequence[Point], room: Room) -> list[float]:
    found = [room.beside(_box(x.size, at), x.caption) for x, at in zip(graph.spots, centres, strict=True) if x.caption]
    scene.shapes += [words for words, _ in found]
    return [cost for _, cost in found]


def _box(size: tuple[float, float], centre: Point) -> Box:
    (width, height), (x, y) = size, centre
    return Box(x - width / 2, y - height / 2, x + width / 2, y + height / 2)
