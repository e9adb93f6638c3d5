"""Narrow networks that bound a wide one.

The system is coherent, so taking vertices away can only lower its reliability, and fusing
vertices into one perfect junction can only raise it. That holds whatever the blocks' data.
"""

from collections import defaultdict
from collections.abc import Iterable

from rbd.solver.circuit import FAILED, WORKING, Circuit
from rbd.solver.networks.network import SINK, SOURCE, Core, Network, Vertex

Steps = dict[Vertex, list[Vertex]]


class Narrowing:
    """Sorts a core's vertices into layers, by their distance from the nearer terminal."""

    def __init__(self, core: Core) -> None:
        self._vertices, self._edges = core.placed()
        onward: Steps = defaultdict(list)
        back: Steps = defaultdict(list)
        around: Steps = defaultdict(list)
        for u, v, _, two_way in self._edges:
            around[u].append(v)
            around[v].append(u)
            for tail, head in ((u, v), (v, u)) if two_way else ((u, v),):
                onward[tail].append(head)
                back[head].append(tail)
        from_source, to_sink = _distances(onward, [SOURCE]), _distances(back, [SINK])
        off_route = _distances(around, _route(onward, from_source, to_sink))
        layers: dict[tuple[bool, int], list[Vertex]] = defaultdict(list)
        for v in sorted(range(SINK + 1, len(self._vertices)), key=off_route.__getitem__):
            nearer_source = from_source[v] <= to_sink[v]
            layers[nearer_source, from_source[v] if nearer_source else to_sink[v]].append(v)
        self._layers = list(layers.values())
        self.widest = max(map(len, self._layers), default=0)

    def lower(self, width: int, circuit: Circuit) -> Network:
        """Of each layer, only the `width` vertices closest to one short path."""
        vertices = list(self._vertices)
        for layer in self._layers:
            for v in layer[width:]:
                vertices[v] = (FAILED, 1)
        return Network(circuit, vertices, self._edges)

    def upper(self, width: int, circuit: Circuit) -> Network:
        """Each layer of more than `width` vertices fused into one."""
        vertices, fused = list(self._vertices), {}
        for layer in self._layers:
            if len(layer) > width:
                for v in layer:
                    vertices[v], fused[v] = (WORKING, 1), layer[0]
        edges = [(fused.get(u, u), fused.get(v, v), block, both) for u, v, block, both in self._edges]
        return Network(circuit, vertices, edges)


def _distances(steps: Steps, starts: Iterable[Vertex]) -> dict[Vertex, int]:
    distance = dict.fromkeys(starts, 0)
    queue = list(distance)
    for u in queue:
        for v in steps[u]:
            if v not in distance:
                distance[v] = distance[u] + 1
                queue.append(v)
    return distance


def _route(onward: Steps, from_source: dict[Vertex, int], to_sink: dict[Vertex, int]) -> list[Vertex]:
    """A short path that keeps to the middle, where the most others run beside it."""
    remaining = {v: (to_sink[v], -from_source[v]) for v in to_sink}
    ahead = {v: [w for w in onward[v] if remaining[w] < remaining[v]] for v in remaining}
    share = dict.fromkeys(remaining, 0.0)  # of a random walk from the source that never turns back
    share[SOURCE] = 1.0
    for v in sorted(remaining, key=remaining.__getitem__, reverse=True):
        for w in ahead[v]:
            share[w] += share[v] / len(ahead[v])
    route = [SOURCE]
    while route[-1] != SINK:
        route.append(max(ahead[route[-1]], key=lambda w: (w == SINK, len(ahead[w]), share[w])))
    return route
