"""Many integrals at once, each to its own relative precision. scipy's quad takes one value at a time."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray

from rbd.model.law import Array

Indices: TypeAlias = NDArray[np.intp]
NODES, WEIGHTS = legendre.leggauss(16)
TO_SERIES = np.linalg.inv(legendre.legvander(NODES, len(NODES) - 1)).T
_MOST_PANELS = 2_000_000


class Rough(Exception):
    """The integrand is too rough for the precision that was asked."""


def nodes_in(low: Array, high: Array) -> Array:
    return np.array((low + high)[:, None] / 2 + (high - low)[:, None] / 2 * NODES)


def integrals(function: Callable[[Indices, Array], Array], edges: Array, aim: float, most: int = _MOST_PANELS) -> Array:
    """Of a function that is never negative, for each row of `edges`, from its first to its last.

    `function` is given a row's number and a row of points for each panel. Panels start as those
    between the edges, and are halved until they are right.
    """
    edges = np.sort(edges, axis=1)
    row, column = np.nonzero(edges[:, 1:] > edges[:, :-1])
    low, high, done = edges[row, column], edges[row, column + 1], np.zeros(len(edges))
    while len(row):
        if len(row) > most:
            raise Rough
        values, half = function(row, nodes_in(low, high)), (high - low) / 2
        areas, errors = half * (values @ WEIGHTS), half * abs(values @ TO_SERIES[:, -2:]).sum(axis=1)
        wanted = aim * (done + np.bincount(row, areas, len(edges)))[row] + 1e-290
        coarse = (errors > wanted) & (half > 1e-14 * abs(high))
        done += np.bincount(row[~coarse], areas[~coarse], len(edges))
        row, low, middle, high = row[coarse], low[coarse], (low + half)[coarse], high[coarse]
        row, low, high = np.append(row, row), np.append(low, middle), np.append(middle, high)
    return done
