"""Many integrals at once, each to its own relative precision. scipy's quad takes one value at a time."""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeAlias

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray

from rbd.base.arrays import Array
from rbd.base.budget import make_room, pulse

Indices: TypeAlias = NDArray[np.intp]
_rule = cache(legendre.leggauss)
NODES, WEIGHTS = _rule(16)
TO_SERIES = np.linalg.inv(legendre.legvander(NODES, len(NODES) - 1)).T
_ENDS = np.array([-1, 1]) * (1 - 1e-9)
_TO_ENDS = TO_SERIES @ legendre.legvander(_ENDS, len(NODES) - 1).T
_MOST_BLURRED = 1e-4
_MOST_PANELS, _AT_ONCE = 2_000_000, 2000


class Rough(Exception):
    """The integrand is too rough for the precision that was asked."""


def gauss(order: int, low: Any, high: Any) -> tuple[Array, Array]:
    """The points and the weights of Gauss's rule, along a new last axis, for each panel."""
    (nodes, weights), half = _rule(order), np.asarray(high - low)[..., None] / 2
    return np.asarray(low)[..., None] + half * (1 + nodes), half * weights


def integrals(function: Callable[[Any, Array], Array], edges: Array, aim: float, **more: Any) -> Array:
    """Of a function that is never negative, for each row of `edges`, from its first to its last."""
    edges = np.sort(edges, axis=1)
    row, column = np.nonzero(edges[:, 1:] > edges[:, :-1])
    return of_panels(function, row, edges[row, column], edges[row, column + 1], aim, rows=len(edges), **more)


def of_panels(
    function: Callable[[Any, Array], Array],
    row: Indices,
    low: Array,
    high: Array,
    aim: float,
    *,
    rows: int = 0,
    check_ends: bool = False,
    shift: float = 0,
    beside: Any = 0,
) -> Array:
    """[..., row]: the sums over the panels of each row, which are halved until they are right.

    `function` is given each panel's row and its points, and may put axes before those. Gauss's rule stops short of a
    panel's ends: with `check_ends`, a jump or a spike cannot hide there. `shift` is what `function` adds to
    the points, and `beside` what the result will be added to.
    """
    rows, nodes = rows or int(row.max()) + 1, np.append(NODES, _ENDS) if check_ends else NODES
    done = blurred = np.zeros(rows)

    def by_row(areas: Array) -> Array:
        sums = [np.bincount(row, one, rows) for one in areas.reshape(-1, len(row))]
        return np.reshape(sums, (*areas.shape[:-1], rows))

    while len(row):
        if len(row) > _MOST_PANELS:
            raise Rough
        make_room(300 * len(row))
        half, parts = (high - low) / 2, []
        for some in (slice(i, i + _AT_ONCE) for i in range(0, len(row), _AT_ONCE)):
            pulse()
            values = function(row[some], (low + half)[some, None] + half[some, None] * nodes)
            inner, ends = values[..., : len(NODES)], values[..., len(NODES) :]
            error = abs(inner @ TO_SERIES[:, -2:]).sum(axis=-1)
            error += (1 - NODES[-1]) * abs(ends - inner @ _TO_ENDS).sum(axis=-1) if check_ends else 0
            parts.append([half[some] * (inner @ WEIGHTS), half[some] * error, np.ptp(values, axis=-1)])
        areas, errors, spans = np.concatenate(parts, axis=-1)
        noise = spans * 4 * np.spacing(abs(high) + shift)  # the points are rounded, and no rule can do better than that
        wanted = aim * (beside + done + by_row(areas))[..., row] + noise + 1e-290
        coarse = (errors > wanted).reshape(-1, len(row)).any(axis=0) & (half > 1e-14 * abs(high))
        done, blurred = (
            x + by_row(np.where(coarse, 0, y)) for x, y in ((done, areas), (blurred, np.fmin(noise, errors)))
        )
        row, low, middle, high = row[coarse], low[coarse], (low + half)[coarse], high[coarse]
        row, low, high = np.append(row, row), np.append(low, middle), np.append(middle, high)
    if (check_ends or shift) and (blurred.sum(axis=-1) > _MOST_BLURRED * done.sum(axis=-1) + 1e-290).any():
        raise Rough
    return done
