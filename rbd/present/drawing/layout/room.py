"""What a sheet holds so far, so that the next wire or label can go where it is least in the way."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from rbd.base.arrays import Array
from rbd.present.drawing.layout.scene import Box, Shape

COVERS, STRIKES = 1000.0, 30.0  # the cost of a shape on a shape, and of a wire through a shape
_MARGIN, _CLEAR = 2.5, 6.0  # around a label; and between a wire and a box that was there first
_NOWHERE = math.inf, math.inf, -math.inf, -math.inf
_AROUND = np.array([(0, -1), (1, 0), (0, 1), (-1, 0), (0.8, -0.9), (-0.8, -0.9), (0.8, 0.9), (-0.8, 0.9)])


class Room:
    def __init__(self, boxes: Sequence[Box], wires: int) -> None:
        """Boxes and wires are known by their numbers."""
        self._boxes = np.array(boxes, dtype=float).reshape(-1, 4)
        self._first = len(boxes)
        self._points = [np.empty((0, 2))] * wires
        self._reaches = np.array([_NOWHERE] * wires).reshape(-1, 4)

    def take(self, box: Box) -> None:
        self._boxes = np.vstack([self._boxes, box])

    def lay(self, wire: int, points: Array) -> None:
        """In place of its earlier course."""
        self._points[wire], self._reaches[wire] = points, (*points.min(axis=0), *points.max(axis=0))

    def struck(self, points: Array, ends: Sequence[int]) -> int:
        """How many boxes a wire through these points meets, apart from those at its ends."""
        near = _meeting(self._boxes, points.min(axis=0) - _CLEAR, points.max(axis=0) + _CLEAR)
        near[list(ends)] = False
        boxes = self._boxes[near] + np.outer(np.where(np.flatnonzero(near) < self._first, _CLEAR, 1), (-1, -1, 1, 1))
        return int(_meeting(boxes[:, None], points, points).any(axis=1).sum())

    def costs(self, shape: Shape, centres: Array, own: int = -1) -> Array:
        """Of setting the shape at each of the centres. The wire `own` may run through it."""
        extent = shape.extent.grown(_MARGIN)
        low, high = centres + extent[:2], centres + extent[2:]
        reach = low.min(axis=0), high.max(axis=0)
        boxes = self._boxes[_meeting(self._boxes, *reach)]
        costs: Array = COVERS * _meeting(boxes[:, None], low, high).sum(axis=0)
        if wires := [self._points[i] for i in np.flatnonzero(_meeting(self._reaches, *reach)) if i != own]:
            points, owners = np.vstack(wires), np.repeat(np.arange(len(wires)), list(map(len, wires)))
            near = ((points > reach[0]) & (points < reach[1])).all(axis=1)
            hit, where = np.nonzero(_meeting(np.tile(points[near], 2)[:, None], low, high))
            struck = np.unique(owners[near][hit] * len(centres) + where) % len(centres)
            costs += STRIKES * np.bincount(struck, minlength=len(centres))
        return costs

    def beside(self, box: Box, words: Shape) -> tuple[Shape, float]:
        """Sets the words next to the box. Also gives the cost of that."""
        reach = np.array([box.width + words.width, box.height + words.height]) / 2 + _MARGIN + 0.5
        steps = np.vstack([_AROUND * (reach + more) for more in (0, 5, 11)])
        costs = self.costs(words, centres := steps + box.centre) + np.arange(len(steps)) / 10
        placed = words.moved(*centres[costs.argmin()].tolist())
        self.take(placed.box)
        return placed, float(costs.min())


def _meeting(boxes: Array, low: Array, high: Array) -> NDArray[np.bool_]:
    met: NDArray[np.bool_] = (
        (boxes[..., 0] < high[..., 0])
        & (boxes[..., 1] < high[..., 1])
        & (low[..., 0] < boxes[..., 2])
        & (low[..., 1] < boxes[..., 3])
    )
    return met
