"""Enlarges a set of points until the shapes on them have room, and keeps its form.

One scale for both axes keeps it exactly. But the two nearest towns would then set the size of the whole map, so the
scale stops at what most need, and the few that are still crowded move apart along the lines between them.
"""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from rbd.base.arrays import Array

_GAP = 14.0  # between shapes
_SHEET = 800.0  # one that is not yet large
_AIRY = 1.25  # an engine's points are all about as crowded, and would all be tight
_MOST_STEPS = 150
_GOLDEN_ANGLE = 2.399963


def spread(
    points: Array, sizes: Array, between: Mapping[tuple[int, int], tuple[float, float]], zoom: float, *, exact: bool
) -> Array:
    """`between` is the further room that some pairs need, each with its lower number first. `zoom` enlarges more.

    With `exact`, no point moves unless that saves a large sheet.
    """
    if len(points) < 2:
        return np.zeros_like(points)
    points = _distinct((points - points.min(axis=0)) / (np.ptp(points, axis=0).max() or 1))
    crowd = _Crowd(sizes, between)
    pairs, factors = crowd.near(points)
    worst = np.zeros(len(points))
    np.maximum.at(worst, pairs, factors[:, None])
    # Where all are crowded, as in towns that lie far apart, the sheet is kept to an area that suits their number.
    side = float(np.median(crowd.sizes.max(axis=1)) + crowd.extra.max(initial=0))
    roomy = 3 * side * math.sqrt(len(points) / max(np.ptp(points, axis=0).min(), 1 / len(points)))
    usual = min(np.median(worst), roomy)
    points = points * zoom * (min(worst.max(), max(usual, _SHEET)) if exact else _AIRY * usual)
    for _ in range(_MOST_STEPS):
        pairs, factors = crowd.near(points)
        if not (tight := factors > 1 + 1e-9).any():
            return points
        first, second = pairs[tight].T
        push = (points[second] - points[first]) * (1.03 * factors[tight, None] - 1) / 2
        shares = np.sqrt(np.bincount(pairs[tight].ravel(), minlength=len(points)))[:, None]
        np.add.at(points, first, -push / shares[first])
        np.add.at(points, second, push / shares[second])
    larger: Array = points * max(crowd.near(points)[1].max(), 1)
    return larger


def _distinct(points: Array) -> Array:
    """Those that share a place are set around it."""
    seen: dict[tuple[float, ...], int] = {}
    for point in points:
        key = tuple(point.round(7))
        turn = seen[key] = seen.get(key, -1) + 1
        point += 1e-5 * math.sqrt(turn) * np.array([math.cos(turn * _GOLDEN_ANGLE), math.sin(turn * _GOLDEN_ANGLE)])
    return points


class _Crowd:
    def __init__(self, sizes: Array, between: Mapping[tuple[int, int], tuple[float, float]]) -> None:
        self.sizes = sizes + _GAP
        self.linked = np.array(list(between), dtype=np.int64).reshape(-1, 2)
        self.extra = np.array(list(between.values())).reshape(-1, 2)

    def near(self, points: Array) -> tuple[NDArray[np.int64], Array]:
        """The pairs that may collide, and how many times further apart each must be."""
        from scipy.spatial import KDTree

        count = len(points)
        tree = KDTree(scaled := points / self.sizes.max(axis=0))
        _, nearest = tree.query(scaled, min(count, 25), p=np.inf)
        pairs = np.column_stack([np.repeat(np.arange(count), nearest.shape[1]), nearest.ravel()])
        pairs = np.sort(pairs[pairs[:, 0] != pairs[:, 1]], axis=1)
        pairs = np.column_stack(np.divmod(np.unique(pairs @ (count, 1)), count))
        pairs = np.vstack([self.linked, pairs])
        needed = self.sizes[pairs].mean(axis=1)
        needed[: len(self.linked)] += self.extra
        apart = np.abs(points[pairs[:, 0]] - points[pairs[:, 1]])
        return pairs, (needed / np.maximum(apart, 1e-12)).min(axis=1)
