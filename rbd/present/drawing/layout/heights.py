"""Gives each lane of a mesh its height, by a linear program that keeps wires short and straight."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from statistics import median
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

GRID = 2  # heights are multiples of it
_LEAST_STEP = 12  # a smaller step in a wire looks like a slip
_STIFF, _SLACK = 300.0, 4.0  # of a gap: how much harder it pushes than a wire pulls, and how far it may give


class Pull(NamedTuple):
    """A wire that is straight if `arc` is `offset` below `vertex`."""

    vertex: Hashable
    arc: Hashable
    offset: float
    weight: float


def heights(
    items: Sequence[Hashable], gaps: Mapping[tuple[Hashable, Hashable], float], pulls: Sequence[Pull]
) -> dict[Hashable, float]:
    """`gaps` are the least distances from an upper item to a lower one."""
    from scipy.optimize import linprog
    from scipy.sparse import coo_array

    gaps = {pair: -(-gap // (2 * GRID)) * 2 * GRID for pair, gap in gaps.items()}
    number = {item: i for i, item in enumerate(items)}
    cost = np.array([0.0] * len(items) + [pull.weight for pull in pulls])
    cells: list[tuple[int, int, int]] = []
    limits: list[float] = []
    for (upper, lower), gap in gaps.items():
        cells += [(len(limits), number[upper], 1), (len(limits), number[lower], -1)]
        limits.append(-gap)
        cost[[number[upper], number[lower]]] += -1e-3, 1e-3  # keeps together what no wire holds
    for bend, pull in enumerate(pulls, len(items)):
        for sign in (1, -1):
            row = len(limits)
            cells += [(row, number[pull.arc], sign), (row, number[pull.vertex], -sign), (row, bend, -1)]
            limits.append(sign * pull.offset)
    if not limits:
        return dict.fromkeys(items, 0.0)
    rows, columns, values = zip(*cells, strict=True)
    matrix = coo_array((values, (rows, columns)), shape=(len(limits), len(cost)))
    found = linprog(cost, A_ub=matrix, b_ub=limits, method="highs-ds").x
    y = {item: float(round(found[i] / GRID) * GRID) for item, i in number.items()}
    _centre(y, gaps, pulls)
    return y


def _centre(y: dict[Hashable, float], gaps: Mapping[tuple[Hashable, Hashable], float], pulls: Sequence[Pull]) -> None:
    """The program is as happy with a fork at one of its branches as half way between them. The eye is not.

    Whatever is joined by the only wire on a vertex's side moves as one.
    """
    body = {item: [item] for item in y}
    for vertex, arc, offset, weight in pulls:
        if weight > 1 and y[arc] == y[vertex] + offset and body[vertex] is not body[arc]:
            small, large = sorted((body[vertex], body[arc]), key=len)
            large += small
            body.update(dict.fromkeys(small, large))
    wires, fences = defaultdict(list), defaultdict(list)
    for vertex, arc, offset, _ in pulls:
        if body[vertex] is not body[arc]:
            wires[id(body[vertex])].append((vertex, arc, -offset))
            wires[id(body[arc])].append((arc, vertex, offset))
    for (upper, lower), gap in gaps.items():
        if body[upper] is not body[lower]:
            fences[id(body[upper])].append((upper, lower, gap, 1))
            fences[id(body[lower])].append((upper, lower, gap, -1))
    vertices = {pull.vertex for pull in pulls}
    for key, members in {id(members): members for members in body.values()}.items():
        if wires[key] and not vertices.isdisjoint(members) and all(own in vertices for own, _, _ in wires[key]):
            straight = [y[other] + offset - y[own] for own, other, offset in wires[key]]
            middle = median(straight) // GRID * GRID
            move = next((near for near in straight if abs(near - middle) < _LEAST_STEP), middle)
            if all(way * move <= y[lower] - y[upper] - gap for upper, lower, gap, way in fences[key]):
                for member in members:
                    y[member] += move


def evened(
    y: dict[Hashable, float], gaps: Mapping[tuple[Hashable, Hashable], float], pulls: Sequence[Pull]
) -> dict[Hashable, float]:
    """Moves towards the least sum of squares, which suits curves: it shares a drop out evenly, and keeps symmetry."""
    items = list(y)
    number = {item: i for i, item in enumerate(items)}
    if not pulls:
        return y
    ends = np.array([(number[pull.vertex], number[pull.arc]) for pull in pulls]).T
    weights = np.array([pull.weight for pull in pulls])
    upper, lower = np.array([(number[a], number[b]) for a, b in gaps], dtype=int).reshape(-1, 2).T
    least = np.array(list(gaps.values()))

    def strain(heights: NDArray[np.float64]) -> tuple[float, NDArray[np.float64]]:
        drop, squeeze = heights[ends[0]] - heights[ends[1]], np.maximum(least - heights[lower] + heights[upper], 0)
        slope = np.zeros(len(heights))
        for first, second, force in ((*ends, weights * drop), (upper, lower, _STIFF * squeeze)):
            slope += np.bincount(first, force, len(slope)) - np.bincount(second, force, len(slope))
        return (weights @ drop**2 + _STIFF * squeeze @ squeeze) / 2, slope

    from scipy.optimize import minimize

    options = {"maxiter": 3000, "ftol": 1e-13}
    found = minimize(strain, np.array(list(y.values())), jac=True, method="L-BFGS-B", options=options).x.round(1)
    for a, b, gap in sorted(zip(upper, lower, least, strict=True), key=lambda row: y[items[row[0]]]):
        found[b] = max(found[b], found[a] + gap - _SLACK)
    return dict(zip(y, found.tolist(), strict=True))
