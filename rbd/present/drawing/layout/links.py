"""Leads the links between spots that have their places: straight if nothing is in the way, and otherwise bowed."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rbd.base.arrays import Array
from rbd.present.drawing.layout import curves
from rbd.present.drawing.layout.graph import Graph, Link
from rbd.present.drawing.layout.room import COVERS, STRIKES, Room
from rbd.present.drawing.layout.scene import Run, Shape

_BENDS = (0, *(way * size for size in (10, 20, 32, 46, 64, 90, 125) for way in (1, -1)))
_ALONG = np.array([0.5, *(0.5 + way * step for step in np.arange(0.04, 0.4, 0.04) for way in (-1, 1))])
_TWINS = 18.0  # between the middles of links that join the same two spots


class Course(NamedTuple):
    cost: float
    curve: Array
    bend: float
    label: Shape | None = None  # its block or its words, in place
    time: float = 0.5  # on the curve, of the label


class Links:
    def __init__(self, graph: Graph, centres: Array, room: Room) -> None:
        """The first boxes in the `room` are the spots."""
        self.graph, self.centres, self.room = graph, centres, room
        self.twins = defaultdict(list)
        for i, link in enumerate(graph.links):
            self.twins[frozenset(link[:2])].append(i)
        self.courses: dict[int, Course] = {}
        for i in range(len(graph.links)):
            self._lead(i, labelled=False)

    def label(self) -> None:
        """The shortest links have the least choice, and go first."""
        lengths = [math.dist(self.centres[link.tail], self.centres[link.head]) for link in self.graph.links]
        for i in np.argsort(lengths, kind="stable").tolist():
            self._lead(i, labelled=True)
            if label := self.courses[i].label:
                self.room.take(label.extent)

    def _lead(self, i: int, *, labelled: bool) -> None:
        link, best = self.graph.links[i], None
        others = [self.courses[j].bend for j in self.twins[frozenset(link[:2])] if j != i and j in self.courses]
        for cost, curve, bend in self._choices(i):
            if best and best.cost <= cost:
                break
            cost += COVERS * any(abs(bend - other) < _TWINS - 1 for other in others)
            cost += 3 * STRIKES * self.room.struck(curves.at(curve, curves.times_along(curve)), link[:2])
            course = Course(cost, curve, bend)
            if labelled and (link.block or link.words) and not (best and best.cost <= cost):
                course = self._labelled(i, course)
            best = course if best is None or course.cost < best.cost else best
        assert best is not None
        self.courses[i] = best
        self.room.lay(i, curves.at(best.curve, curves.times_along(best.curve)))

    def _choices(self, i: int) -> Iterator[tuple[float, Array, float]]:
        """Each with its cost, the least first, and its bend as seen from the end with the lower number."""
        link = self.graph.links[i]
        start, end, twins = self.centres[link.tail], self.centres[link.head], self.twins[frozenset(link[:2])]
        if link.tail == link.head:
            label = link.block or link.words
            reach = max(self.graph.spots[link.tail].size) / 2 + 30 + (label.width if label else 0)
            for turn in range(8 * len(twins)):
                yield turn, curves.looped(start, reach * (1 + turn // 8), (turn - 2) * math.pi / 4), turn * _TWINS
            return
        blocks = [block for j in twins if (block := self.graph.links[j].block)]
        step = max([_TWINS, *(2 * _across(block, end - start) + 8 for block in blocks)])
        usual = (twins.index(i) - (len(twins) - 1) / 2) * step
        for more in _BENDS:
            bend = usual + more
            yield abs(more) / 5 + 2 * bool(more), curves.bowed(start, end, bend * np.sign(link.head - link.tail)), bend

    def _labelled(self, i: int, course: Course) -> Course:
        link = self.graph.links[i]
        shape = link.block or link.words
        assert shape is not None
        times, centres = _ALONG, curves.at(course.curve, _ALONG)
        if not link.block:
            along = curves.at(course.curve, _ALONG + 0.01) - centres
            aside = np.array([(y, -x) / np.hypot(x, y) * (_across(shape, np.array([x, y])) + 3) for x, y in along])
            outwards = -1 if course.bend * (link.head - link.tail) < 0 else 1
            times, centres = np.tile(times, 2), np.vstack([centres + outwards * aside, centres - outwards * aside])
        costs = (
            self.room.costs(shape, centres, i) + 5 * np.abs(times - 0.5) + 2 * (np.arange(len(times)) >= len(_ALONG))
        )
        best = int(costs.argmin())
        label = shape.moved(*centres[best].tolist())
        return course._replace(cost=course.cost + costs[best], label=label, time=float(times[best]))

    def runs(self) -> Iterator[Run]:
        """Each wire, from outline to outline."""
        for i, link in enumerate(self.graph.links):
            _, curve, _, label, time = self.courses[i]
            start = curves.leaving(curve, self._shapes(link.tail), 0, time if link.tail == link.head else 1)
            stop = curves.leaving(curve, self._shapes(link.head), 1, time if link.tail == link.head else 0)
            if link.block and label:
                yield Run(
                    curves.piece(curve, start, curves.leaving(curve, [label], time, 0), arrow=False), link.look, False
                )
                start = curves.leaving(curve, [label], time, 1)
            yield Run(curves.piece(curve, start, stop, arrow=link.arrow), link.look, link.arrow)

    def _shapes(self, spot: int) -> list[Shape]:
        return [shape.moved(*self.centres[spot].tolist()) for shape in self.graph.spots[spot].scene.shapes]


def room_between(link: Link) -> tuple[float, float]:
    """What its ends must leave free, across or down."""
    label, ends = link.block or link.words, 6.0 + 14 * link.arrow
    return (label.width + ends, label.height + ends) if label else (ends, ends)


def _across(shape: Shape, along: Array) -> float:
    """How far it reaches to each side of a line in this direction through its centre."""
    return float((abs(along[1]) * shape.width + abs(along[0]) * shape.height) / np.hypot(*along) / 2)
