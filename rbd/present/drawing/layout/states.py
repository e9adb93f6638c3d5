"""Lays out a state graph: states in columns, in the order in which they are reached, and curved arrows.

The arrows between two states run level for a stretch, with their rates beside them. They bend and cross only in the
channels next to the states, so that no arrow meets a rate.
"""

import math
from collections import deque
from collections.abc import Hashable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from rbd.present.drawing.layout.arcs import Arc, Arcs, Piece, Vertex
from rbd.present.drawing.layout.columns import Columns
from rbd.present.drawing.layout.frames import Frames
from rbd.present.drawing.layout.heights import Pull, evened, heights
from rbd.present.drawing.layout.joints import straight
from rbd.present.drawing.layout.ordering import Item, Layers, layers_of
from rbd.present.drawing.layout.scene import Look, Point, Run, Scene, Shape, alone

_APART = 10.0  # from the middle of a pair of arrows to each
_STATE_GAP, _ARROW_GAP = 36.0, 12.0
_STUB = 7.0  # the straight end of an arrow
_PORT = 9.0  # between the ends of arrows on a state
_LOOSE = 0.0005  # the pull of an arrow that passes a column, so that it bends and a chain of states does not
_STEEPEST = math.radians(58)


class State(NamedTuple):
    shape: Shape  # an ellipse
    clusters: tuple[str, ...]
    initial: bool
    down: bool


class Transition(NamedTuple):
    tail: int
    head: int
    words: Shape
    look: Look


class _Line(NamedTuple):
    """The level stretch of an arrow."""

    transition: Transition
    forward: bool
    offset: float  # below its lane


def lay_out_states(states: Sequence[State], transitions: Sequence[Transition], frames: Frames, limit: int) -> Scene:
    """No two transitions have the same tail and head."""
    flat = _Layout(states, transitions, frames, limit).scene()
    frames.finish(flat)
    return flat


def _orders(states: Sequence[State], transitions: Sequence[Transition]) -> Iterator[list[int]]:
    """By the fewest steps from the start, with the down states last; and as the model has them."""
    onward: list[list[int]] = [[] for _ in states]
    for tail, head, _, _ in transitions:
        onward[tail].append(head)
    steps = {i: 0 for i, state in enumerate(states) if state.initial}
    waiting = deque(steps)
    while waiting:
        for head in onward[tail := waiting.popleft()]:
            if head not in steps:
                steps[head] = steps[tail] + 1
                waiting.append(head)
    numbers = range(len(states))
    yield (first := sorted(numbers, key=lambda i: (states[i].down and steps.get(i) != 0, steps.get(i, math.inf))))
    if (second := sorted(numbers, key=lambda i: not states[i].initial)) != first:
        yield second


def _columns(order: Sequence[Vertex]) -> Columns:
    column: dict[Vertex, int] = {}
    for vertex in order:
        column[vertex] = 1 + max((column.get(arc.other(vertex), -1) for arc in vertex.arcs), default=-1)
    return Columns(column, [[vertex] for vertex in order], {})


def _length(placed: Columns, arcs: Sequence[Arc]) -> int:
    return sum(abs(placed.of[arc.tail] - placed.of[arc.head]) for arc in arcs)


class _Layout:
    layers: Layers

    def __init__(self, states: Sequence[State], transitions: Sequence[Transition], frames: Frames, limit: int) -> None:
        self.states = {Vertex(rank=i): state for i, state in enumerate(states)}
        vertices, graph = list(self.states), Arcs(Vertex(), Vertex())
        pairs: dict[frozenset[int], list[Transition]] = {}
        for transition in transitions:
            pairs.setdefault(frozenset(transition[:2]), []).append(transition)
        arcs = {
            graph.add(vertices[both[0].tail], vertices[both[0].head], Piece("wire")): both for both in pairs.values()
        }
        choices = (_columns([vertices[i] for i in order]) for order in _orders(states, transitions))
        placed = min(choices, key=lambda placed: _length(placed, list(arcs)))
        self.layers = layers_of(placed, list(arcs), limit)
        self.layers.untangle()

        self.lines: dict[Arc, list[_Line]] = {}
        self.own: dict[Item, Scene] = {}
        self.home: dict[Item, int] = {}  # the layer in which it has more than a line
        for vertex, state in self.states.items():
            self.own[vertex] = frames.around(alone(state.shape), state.clusters, wired=False)
            self.home[vertex] = 2 * placed.of[vertex]
        for arc, both in arcs.items():
            left, right = self.layers.ends[arc]
            apart = _APART * (len(both) - 1)
            self.lines[arc] = [_Line(x, ahead := x.tail == left.rank, -apart if ahead else apart) for x in both]
            self.own[arc] = self._rates(self.lines[arc])
            self.home[arc] = (self.home[left] + self.home[right]) // 2 | 1
        self.y = self._heights()

    @staticmethod
    def _rates(lines: Sequence[_Line]) -> Scene:
        """Above an arrow to the right, and below one to the left."""
        reach = max(line.offset for line in lines)
        scene = Scene(max(12, *(line.transition.words.width for line in lines)), reach, reach)
        for transition, forward, offset in lines:
            if (words := transition.words).width:
                y = offset + (words.height / 2 + 2) * (-1 if forward else 1)
                scene.put(alone(words), (scene.width - words.width) / 2, y)
        return scene

    def _heights(self) -> dict[Hashable, float]:
        gaps: dict[tuple[Hashable, Hashable], float] = {}
        for layer in range(len(self.layers.lanes)):
            for upper, lower in pairwise(self.layers.items(layer)):
                room = _STATE_GAP if isinstance(upper, Vertex) and isinstance(lower, Vertex) else _ARROW_GAP + 4
                gap = self._reach(upper, layer)[1] + room + self._reach(lower, layer)[0]
                gaps[upper, lower] = max(gaps.get((upper, lower), 0), gap)
        pulls = [
            Pull(vertex, arc, 0, 1 if self.home[ends[1]] - self.home[ends[0]] == 2 else _LOOSE)
            for arc, ends in self.layers.ends.items()
            for vertex in ends
        ]
        return evened(heights(list(self.own), gaps, pulls), gaps, pulls)

    def _reach(self, item: Item, layer: int) -> tuple[float, float]:
        if isinstance(item, Arc) and self.home[item] != layer:
            return (max(line.offset for line in self.lines[item]),) * 2
        return self.own[item].above, self.own[item].below

    def _spans(self) -> list[tuple[float, float]]:
        """The left and right edge of each layer. A channel is as wide as its steepest arrow needs."""
        spans, x = [], 0.0
        for layer in range(len(self.layers.lanes)):
            if layer:
                side = layer % 2
                vertices = (item for item in self.layers.items(layer - side) if isinstance(item, Vertex))
                drops = (abs(self.y[v] - self.y[arc]) for v in vertices for arc in self.layers.sides[v][side])
                x += 26 + 0.45 * max(drops, default=0) // 2 * 2
            own = (self.own[item].width for item in self.layers.items(layer) if self.home[item] == layer)
            spans.append((x, x := x + max(own, default=0)))
        return spans

    def scene(self) -> Scene:
        spans, whole = self._spans(), Scene()
        for item, own in self.own.items():
            whole.put(own, (sum(spans[self.home[item]]) - own.width) / 2, self.y[item])
        framed = {self.home[vertex] for vertex, state in self.states.items() if state.clusters}
        halves: dict[tuple[int, int], list[list[Point]]] = {}
        for side in (1, 0):
            for vertex in self.states:
                for line, curve in self._ends(vertex, side, spans, level=self.home[vertex] in framed):
                    halves.setdefault((line.transition.tail, line.transition.head), []).append(curve)
        flat = whole.flattened()
        for transition, forward, _ in (line for lines in self.lines.values() for line in lines):
            first, last = halves[transition.tail, transition.head][:: 1 if forward else -1]
            curve = [*first, *straight(first[-1], last[-1])[1:-1], *reversed(last)]
            flat.curves.append(Run(curve, transition.look, True))
        return flat

    def _ends(
        self, vertex: Vertex, side: int, spans: Sequence[tuple[float, float]], *, level: bool
    ) -> Iterator[tuple[_Line, list[Point]]]:
        """For each arrow on one side of a state, the curve from the state to its level stretch.

        In a column with frames it starts `level`, and so keeps clear of their titles.
        """
        lines = [(self.y[arc] + x.offset, x) for arc in self.layers.sides[vertex][side] for x in self.lines[arc]]
        if not lines:
            return
        lines.sort(key=lambda pair: pair[0])
        layer, way, shape = self.home[vertex], 1 if side else -1, self.states[vertex].shape
        x, y, across, up = sum(spans[layer]) / 2, self.y[vertex], shape.width / 2, shape.height / 2
        far = spans[layer + way][1 - side]
        wanted = [math.atan2(1.2 * (height - y), abs(far - x) - across + up) for height, _ in lines]
        for (height, line), angle in zip(lines, _spread(wanted, _PORT / up), strict=True):
            start = x + way * across * math.cos(angle), y + up * math.sin(angle)
            if level:
                stub, slope = (spans[layer][side] + way * _STUB, start[1]), 0.0
            else:
                slope = min(max(1.7 * (height - start[1]) / abs(far - start[0]), -1.6), 1.6)
                slope = slope if slope * angle >= 0 else 0
                stub = start[0] + way * _STUB / math.hypot(1, slope), start[1] + _STUB * slope / math.hypot(1, slope)
            third = (far - stub[0]) / 3
            bend = [(stub[0] + third, stub[1] + abs(third) * slope), (far - third, height), (far, height)]
            yield line, [*straight(start, stub), *bend]


def _spread(wanted: Sequence[float], least: float) -> list[float]:
    """Angles in the same order, as near to these as their least distance allows."""
    least = min(least, 2 * _STEEPEST / len(wanted))
    runs: list[list[float]] = []  # of neighbours that push each other apart
    for i, angle in enumerate(wanted):
        runs.append([min(max(angle, -_STEEPEST), _STEEPEST) - i * least])
        while len(runs) > 1 and sum(runs[-2]) / len(runs[-2]) > sum(runs[-1]) / len(runs[-1]):
            runs[-2:] = [runs[-2] + runs[-1]]
    most = _STEEPEST - (len(wanted) - 1) * least
    firsts = [min(max(sum(run) / len(run), -_STEEPEST), most) for run in runs for _ in run]
    return [first + i * least for i, first in enumerate(firsts)]
