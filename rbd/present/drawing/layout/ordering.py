"""Orders the lanes of a mesh from top to bottom, so that few wires cross.

A lane is a ladder of vertices in one layer, or an arc that runs straight through several.
Barycentre sweeps from several starts give an order of each layer, in which no two arcs change places.
"""

import random
from bisect import bisect_right, insort
from collections.abc import Sequence
from dataclasses import dataclass, field

from rbd.base.errors import TooLargeError
from rbd.present.drawing.layout.arcs import Arc, Vertex
from rbd.present.drawing.layout.columns import Columns

Item = Vertex | Arc
_PLACES = 10  # of vertices and arcs in layers, that are as much work as one symbol
_SWEEPS = 7
_EFFORT = 150_000  # places in layers, over all sweeps and starts


@dataclass
class Layers:
    """Vertices are in the even layers. An arc is in every layer between those of its ends."""

    lanes: list[list[list[Item]]]
    ends: dict[Arc, tuple[Vertex, Vertex]]  # left, right
    sides: dict[Vertex, tuple[list[Arc], list[Arc]]] = field(default_factory=dict)  # its arcs to the left and right

    def items(self, layer: int) -> list[Item]:
        return [item for lane in self.lanes[layer] for item in lane]

    def beside(self, item: Item, side: int, there: dict[Item, int]) -> Sequence[Item]:
        """What it is joined to in the next layer on one side, 0 for the left, whose items are `there`."""
        if isinstance(item, Vertex):
            return self.sides[item][side]
        return [item if item in there else self.ends[item][side]]

    def positions(self, layer: int) -> dict[Item, int]:
        return {item: i for i, item in enumerate(self.items(layer))}

    def crossings(self) -> int:
        count = 0
        for layer in range(1, len(self.lanes)):
            there = self.positions(layer - 1)
            seen: list[int] = []
            for item in self.items(layer):
                for position in sorted(there[other] for other in self.beside(item, 0, there)):
                    count += len(seen) - bisect_right(seen, position)
                    insort(seen, position)
        return count

    def sweep(self, side: int) -> None:
        """Sorts each layer by its neighbour on this side."""
        count = len(self.lanes)
        for layer in range(count - 2, -1, -1) if side else range(1, count):
            there = self.positions(layer + (1 if side else -1))
            keys, key = [], -1.0
            for lane in self.lanes[layer]:
                pulls = [(i, there[other]) for i, item in enumerate(lane) for other in self.beside(item, side, there)]
                if pulls:  # a lane with no wire on that side stays behind the one above it
                    key = sum(position for _, position in pulls) / len(pulls)
                    if len(lane) > 1 and sum(i * (position - key) for i, position in pulls) < -1e-9:
                        lane = lane[::-1]
                keys.append((key, lane))
            self.lanes[layer] = [lane for _, lane in sorted(keys, key=lambda pair: pair[0])]

    def untangle(self) -> int:
        """Gives the number of crossings. The first start is the model's own order, which wins a tie."""
        rng = random.Random(0)
        best, fewest = self.lanes, None
        for start in range(max(1, min(60, _EFFORT // (_SWEEPS * sum(map(len, self.lanes)))))):
            if start:
                self.lanes = [rng.sample(layer, len(layer)) for layer in best]
                if start % 2:  # keeps one half of the best, and sweeps the other into line with it
                    cut = rng.randrange(len(best))
                    self.lanes[:cut] = best[:cut]
            for sweep in range(_SWEEPS):
                self.sweep(sweep % 2)
                count = self.crossings()
                if fewest is None or count < fewest:
                    best, fewest = list(self.lanes), count
                if not fewest:
                    return 0
        self.lanes = best
        return fewest or 0


def layers_of(placed: Columns, arcs: list[Arc], limit: int) -> Layers:
    column = placed.of
    level = [arc for arc in arcs if column[arc.tail] != column[arc.head]]
    places = len(column) + sum(2 * abs(column[arc.tail] - column[arc.head]) - 1 for arc in level)
    if places > _PLACES * limit:
        raise TooLargeError(
            f"The drawing has a mesh of {len(arcs):,} links whose wires are too long to be followed. "
            f"Draw a part of it; or give --limit {2 * places // _PLACES}."
        )
    layers = Layers([[] for _ in range(2 * max(column.values()) + 1)], {}, {vertex: ([], []) for vertex in column})
    for ladder in placed.ladders:
        layers.lanes[2 * column[ladder[0]]].append(list(ladder))
    for arc in level:
        left, right = sorted((arc.tail, arc.head), key=column.__getitem__)
        layers.ends[arc] = left, right
        layers.sides[left][1].append(arc)
        layers.sides[right][0].append(arc)
        for layer in range(2 * column[left] + 1, 2 * column[right]):
            layers.lanes[layer].append([arc])
    return layers
