"""Gives each vertex of a mesh a column, and picks the rungs: the arcs that stand upright within one column."""

import heapq
from collections import Counter
from typing import NamedTuple

import numpy as np

from rbd.present.drawing.layout.arcs import Arc, Arcs, Vertex


class Columns(NamedTuple):
    of: dict[Vertex, int]
    ladders: list[list[Vertex]]  # each vertex is in one, joined to the next by a rung
    rungs: dict[frozenset[Vertex], Arc]


def left_to_right(mesh: Arcs) -> list[Vertex]:
    """In the order of their voltage, were each arc a resistor, but along one-way arcs where no loop forbids it."""
    vertices = list(mesh.vertices)
    number = {vertex: i for i, vertex in enumerate(vertices)}
    conductance = np.eye(len(vertices)) * 1e-9  # a leak to the sink: dead ends lie beyond where they start
    current = np.full(len(vertices), 1e-9)
    for arc in mesh.all():
        ends = [number[arc.tail], number[arc.head]]
        conductance[np.ix_(ends, ends)] += [[1, -1], [-1, 1]]
    for end, level in ((mesh.source, 0), (mesh.sink, 1)):
        conductance[number[end]] = 0
        conductance[number[end], number[end]], current[number[end]] = 1, level
    voltage = np.linalg.solve(conductance, current).round(12).tolist()

    inputs = Counter(arc.head for arc in mesh.all() if not arc.two_way and arc.tail is not mesh.sink)
    order, placed = [], {mesh.sink}
    heap = [(-1, 0.0, number[mesh.source]), *((int(inputs[v] > 0), voltage[i], i) for i, v in enumerate(vertices))]
    heapq.heapify(heap)
    while heap:
        if (vertex := vertices[heapq.heappop(heap)[2]]) in placed:
            continue
        placed.add(vertex)
        order.append(vertex)
        for arc in vertex.arcs:
            if not arc.two_way and arc.tail is vertex:
                inputs[arc.head] -= 1
                heapq.heappush(heap, (int(inputs[arc.head] > 0), voltage[number[arc.head]], number[arc.head]))
    return [*order, mesh.sink]


def columns(order: list[Vertex], *, rungs: bool) -> Columns:
    """Each vertex goes as far left as it can. `order` runs from the source to the sink."""
    place = {vertex: i for i, vertex in enumerate(order)}
    column: dict[Vertex, int] = {}
    ladder: dict[Vertex, list[Vertex]] = {}
    upright: dict[frozenset[Vertex], Arc] = {}

    def fits(arc: Arc, vertex: Vertex) -> bool:
        other = arc.other(vertex)
        return (
            arc.piece.kind in ("wire", "block")
            and (arc.two_way or not (arc.piece.shape and arc.piece.shape.opened))
            and not (vertex.votes or other.votes or other is order[0])
            and other in (ladder[other][0], ladder[other][-1])
            and sum(place[a.other(other)] > place[other] for a in other.arcs) > 1
        )

    for vertex in order:
        before = [arc for arc in vertex.arcs if arc.other(vertex) in column]
        last = max((column[arc.other(vertex)] for arc in before), default=0)
        nearest = [arc for arc in before if column[arc.other(vertex)] == last]
        others = [arc.other(vertex) for arc in nearest]
        fed = len(before) > len(nearest) or (not vertex.body and all(arc.piece.kind == "wire" for arc in nearest))
        column[vertex], ladder[vertex] = last + 1, [vertex]
        if vertex is order[0]:
            column[vertex] = 0
        elif vertex is order[-1]:
            column[vertex] = max(column[other] for other in order[:-1]) + 1
        elif (
            rungs
            and fed
            and len(nearest) == len({id(ladder[other]) for other in others}) in (1, 2)
            and all(fits(arc, vertex) for arc in nearest)
        ):
            column[vertex] = last
            sides = [ladder[other] if ladder[other][-1] is other else ladder[other][::-1] for other in others]
            joined = [*sides[0], vertex, *(sides[1][::-1] if len(sides) > 1 else ())]
            ladder.update(dict.fromkeys(joined, joined))
            upright.update((frozenset((arc.tail, arc.head)), arc) for arc in nearest)
    ladders = list({id(steps): steps for steps in ladder.values()}.values())
    _shorten(column, ladders, order)
    return Columns(column, ladders, upright)


def _shorten(column: dict[Vertex, int], ladders: list[list[Vertex]], order: list[Vertex]) -> None:
    """Moves right what has more arcs to the right than to the left, and closes up the columns."""
    for steps in sorted(ladders, key=lambda steps: -column[steps[0]]):
        here = column[steps[0]]
        there = [column[arc.other(vertex)] for vertex in steps for arc in vertex.arcs]
        right = [other for other in there if other > here]
        if steps[0] is not order[0] and len(right) > sum(other < here for other in there):
            column.update(dict.fromkeys(steps, min(right) - 1))
    used = {old: new for new, old in enumerate(sorted(set(column.values())))}
    column.update({vertex: used[old] for vertex, old in column.items()})
