"""Turns stretches of wire into Bezier curves, with a dot at every joint and a hop at every crossing."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from rbd.present.drawing.layout.scene import Look, Point, Run, Wire

HOP = 4.0  # radius
ROUND = 0.5523  # of the radius: how far a quarter circle's control points are from its ends


def straight(*points: Point) -> list[Point]:
    """Straight lines, as a chain of Bezier curves."""
    return [points[0], *(point for a, b in pairwise(points) for point in (a, b, b))]


def joints(wires: Sequence[Wire]) -> list[Point]:
    return [point for point, there in _ends(wires).items() if len(there) > 2]


def restyled(wires: Sequence[Wire]) -> list[Wire]:
    """With the look of a stretch carried on both ways, as far as the next joint or shape."""
    ends, found = _ends(wires), list(wires)
    waiting = [i for i, wire in enumerate(wires) if wire.look]
    while waiting:
        wire = found[waiting.pop()]
        for there in (ends[wire.start], ends[wire.end]):
            for i in [i for i in there if len(there) == 2 and not found[i].look]:
                found[i] = found[i]._replace(look=wire.look)
                waiting.append(i)
    return found


def runs(wires: Sequence[Wire]) -> Iterator[Run]:
    """Each goes from one joint, shape or arrowhead to the next."""
    ends, taken = _ends(wires), set()
    uprights = sorted((a[0], *sorted((a[1], b[1]))) for a, b, _, _ in wires if a[0] == b[0])
    xs = [upright[0] for upright in uprights]

    def onward(point: Point, look: Look) -> Iterator[Point]:
        while len(ends[point]) == 2 and (rest := [i for i in ends[point] if i not in taken]):
            wire = wires[rest[0]]
            if wire.arrow or wire.look != look:
                return
            taken.add(rest[0])
            yield (point := wire.end if wire.start == point else wire.start)

    for i in sorted(range(len(wires)), key=lambda i: not wires[i].arrow):
        if i in taken:
            continue
        taken.add(i)
        start, end, look, arrow = wires[i]
        points = [*reversed(list(onward(start, look))), start, end, *(() if arrow else onward(end, look))]
        curve = points[:1]
        for (x0, y0), (x1, y1) in pairwise(_corners(points)):
            between = uprights[bisect_right(xs, min(x0, x1)) : bisect_left(xs, max(x0, x1))]
            way = 1 if x0 < x1 else -1
            for x in [x for x, top, bottom in between if top < y0 < bottom][::way]:
                curve += straight(curve[-1], (x - way * HOP, y0))[1:] + _hop(x, y0, way)
            curve += straight(curve[-1], (x1, y1))[1:]
        yield Run(curve, look, arrow)


def _ends(wires: Sequence[Wire]) -> dict[Point, list[int]]:
    ends = defaultdict(list)
    for i, wire in enumerate(wires):
        ends[wire.start].append(i)
        ends[wire.end].append(i)
    return ends


def _corners(points: list[Point]) -> list[Point]:
    turns = [b for a, b, c in zip(points, points[1:], points[2:], strict=False) if a[0] != c[0] and a[1] != c[1]]
    return [points[0], *turns, points[-1]]


def _hop(x: float, y: float, way: int) -> list[Point]:
    arch = [(-1, ROUND), (-ROUND, 1), (0, 1), (ROUND, 1), (1, ROUND), (1, 0)]
    return [(x + way * HOP * dx, y - HOP * dy) for dx, dy in arch]
