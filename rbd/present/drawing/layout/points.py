"""Where each spot of a graph stands, on any scale: as its user says, or else as an engine does."""

import math
from collections import defaultdict

import numpy as np

from rbd.base.arrays import Array
from rbd.present.drawing.layout.engines import centres_by
from rbd.present.drawing.layout.graph import Graph

_BY_FORCES = ("neato", "fdp", "sfdp")  # their pictures have no up and down of their own
_WAYS = np.exp(2j * np.pi * np.arange(16) / 16)


def points_of(graph: Graph, engine: str) -> Array:
    if not any(spot.position for spot in graph.spots):
        found = np.array(centres_by(engine, graph, {}))
        return _turned(found, graph) if engine in _BY_FORCES else found
    known = _in_links(graph)
    neighbours = defaultdict(set)
    for tail, head, *_ in graph.links:
        neighbours[tail].add(head)
        neighbours[head].add(tail)
    # An engine would move a lone spot far out, since a map's distances are not those that it expects.
    for i in [i for i in neighbours if i not in known and neighbours[i] <= known.keys()]:
        if len(near := sorted(neighbours[i])) > 1:
            known[i] = sum(known[j] for j in near) / len(near)
        else:
            known[i] = _beside(known[near[0]], [known[j] for j in neighbours[near[0]] if j in known], [*known.values()])
    pinned = {i: (z.real, z.imag) for i, z in sorted(known.items())}
    return np.array([*pinned.values()] if len(pinned) == len(graph.spots) else centres_by(engine, graph, pinned))


def _in_links(graph: Graph) -> dict[int, complex]:
    """The user's positions, on a scale at which a link is about 1 long."""
    given = {i: complex(*spot.position) for i, spot in enumerate(graph.spots) if spot.position}
    origin = next(iter(given.values()))
    span = max(abs(z - origin) for z in given.values())
    lengths = [abs(given[a] - given[b]) for a, b, *_ in graph.links if a in given and b in given]
    usual = float(np.median(lengths)) if lengths else span / math.sqrt(len(graph.spots))
    return {i: (z - origin) / max(usual, span / 1000) for i, z in given.items()}


def _beside(spot: complex, linked: list[complex], others: list[complex]) -> complex:
    """Close to it, and away from its links and from other spots."""
    taken = np.array(
        [*(z for z in others if z != spot), *(spot + 0.6 * np.exp(1j * np.angle(z - spot)) for z in linked)]
    )
    choices = spot + 0.6 * _WAYS
    return complex(choices[np.abs(choices[:, None] - taken).min(axis=1).argmax()])


def _turned(points: Array, graph: Graph) -> Array:
    """So that the first spot is on the left, or in a tree on top."""
    z = (points - points.mean(axis=0)) @ (1, 1j)
    z *= np.exp(-1j * np.angle(z[graph.first])) * (-1j if graph.downwards else -1)
    return np.column_stack([z.real, z.imag])
