"""Routes the wires between two layers of a mesh: each net gets an upright trunk on a track."""

from collections.abc import Sequence
from typing import NamedTuple

from rbd.present.drawing.layout.scene import Scene

TRACK = 12.0  # from one to the next
_CLEAR = 7.0  # level wires that are nearer than this must not run side by side


class Net(NamedTuple):
    """The heights at which one junction's wires meet the two sides of the channel."""

    left: Sequence[float]
    right: Sequence[float]

    @property
    def heights(self) -> list[float]:
        return [*self.left, *self.right]


def channel(nets: Sequence[Net]) -> Scene:
    """Where one net enters at the height at which another leaves, its trunk must come first.
    A net in a cycle of such demands gets two trunks, with a level wire between them where nothing else runs.
    """
    level = [net for net in nets if len(set(net.heights)) == 1]
    bent = [net for net in nets if len(set(net.heights)) > 1]
    links: list[tuple[int, int, float]] = []
    while isinstance(order := _in_order(bent, links), int):
        net, taken = bent[order], [y for other in (*level, *bent) for y in other.heights] + [y for *_, y in links]
        middle = (min(net.heights) + max(net.heights)) // 2
        free = (middle + way * step for step in range(10**6) for way in (1, -1))
        links.append((order, len(bent), next(y for y in free if all(abs(y - other) >= _CLEAR for other in taken))))
        bent[order] = Net(net.left, [])
        bent.append(Net([], net.right))

    stops = [net.heights for net in bent]
    for first, second, y in links:
        stops[first].append(y)
        stops[second].append(y)
    spans = [(min(heights) - _CLEAR, max(heights) + _CLEAR) for heights in stops]
    track: dict[int, int] = {}
    for i in order:
        beside = (j for j in track if spans[j][0] < spans[i][1] and spans[i][0] < spans[j][1])
        track[i] = max((track[j] for j in beside), default=0) + 1

    scene = Scene(TRACK * (max(track.values(), default=0) + 1))
    for net in level:
        scene.wire((0, net.left[0]), (scene.width, net.left[0]))
    for i, net in enumerate(bent):
        x = TRACK * track[i]
        scene.trunk(x, stops[i])
        for y in net.left:
            scene.wire((0, y), (x, y))
        for y in net.right:
            scene.wire((x, y), (scene.width, y))
    for first, second, y in links:
        scene.wire((TRACK * track[first], y), (TRACK * track[second], y))
    return scene


def _in_order(nets: Sequence[Net], links: Sequence[tuple[int, int, float]]) -> list[int] | int:
    """The nets from left to right, or else one that is in a cycle."""
    after: list[set[int]] = [set() for _ in nets]
    entering: dict[float, list[tuple[float, int]]] = {}
    for i, net in enumerate(nets):
        for y in net.left:
            entering.setdefault(y // _CLEAR, []).append((y, i))
    for i, net in enumerate(nets):
        for y in net.right:
            near = (pin for step in (-1, 0, 1) for pin in entering.get(y // _CLEAR + step, ()))
            after[i].update(j for other, j in near if j != i and abs(y - other) < _CLEAR)
    for first, second, _ in links:
        after[second].add(first)

    def passed(pins: Sequence[float], net: Net) -> int:
        top, bottom = min(net.heights), max(net.heights)
        return sum(top <= y <= bottom for y in pins)

    # How many more wires cross with a net's trunk first than with it last.
    regret = [
        sum(
            passed(net.right, other) + passed(other.left, net) - passed(net.left, other) - passed(other.right, net)
            for other in nets
        )
        for net in nets
    ]
    order: dict[int, None] = {}
    waiting = sorted(range(len(nets)), key=regret.__getitem__)
    while waiting:
        ready = next((i for i in waiting if after[i] <= order.keys()), None)
        if ready is None:
            seen, i = set(), waiting[0]
            while i not in seen:
                seen.add(i)
                i = min(after[i] - order.keys())
            return i
        order[ready] = None
        waiting.remove(ready)
    return list(order)
