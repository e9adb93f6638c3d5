"""Reads a drawing as a person would: from where its shapes and lines are. It shares no logic with rbd."""

import html
import re
from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import pairwise

import networkx as nx
import numpy as np

NEAR = 0.05


@dataclass(eq=False)
class Symbol:
    kind: str
    block: int | None
    lines: list
    attributes: dict
    box: tuple  # left, bottom, right, top

    @property
    def x(self):
        return (self.box[0] + self.box[2]) / 2

    @property
    def y(self):
        return (self.box[1] + self.box[3]) / 2

    def touches(self, point):
        left, bottom, right, top = self.box
        if self.attributes.get("shape") == "circle":
            return np.hypot(point[0] - self.x, point[1] - self.y) < (right - left) / 2 + NEAR
        return left - NEAR < point[0] < right + NEAR and bottom - NEAR < point[1] < top + NEAR

    def holds(self, other):
        return self.touches(other.box[:2]) and self.touches(other.box[2:])


@dataclass(eq=False)
class Line:
    points: list  # the ends of its Bezier curves
    arrow: bool
    heavy: bool

    @property
    def ends(self):
        return self.points[0], self.points[-1]


def _points(text):
    return [tuple(map(float, point.split(","))) for point in text.strip('"').removeprefix("e,").split()]


def _along(controls):
    """Points on a chain of Bezier curves, a few apart."""
    points = []
    for i in range(0, len(controls) - 1, 3):
        a, b, c, d = np.array(controls[i : i + 4])
        t = np.linspace(0, 1, 2 + int(np.hypot(*(d - a))) // 3)[:, None]
        points.append((1 - t) ** 3 * a + 3 * t * (1 - t) ** 2 * b + 3 * t**2 * (1 - t) * c + t**3 * d)
    return np.concatenate(points)


def _overlaps(boxes, others):
    """Which of these pairs share more than an edge."""
    a, b = np.array(boxes).reshape(-1, 1, 4), np.array(others).reshape(1, -1, 4)
    return ((a[..., :2] < b[..., 2:] - NEAR) & (b[..., :2] < a[..., 2:] - NEAR)).all(axis=2)


class Picture:
    def __init__(self, drawing):
        self.symbols, self.wires, self.arrows = [], [], []
        for node in drawing.get_nodes():
            if "class" in (attributes := node.get_attributes()):
                ((x, y),), kind = _points(attributes["pos"]), attributes["class"].split()
                across, up = (36 * float(attributes[side]) for side in ("width", "height"))
                lines = [
                    html.unescape(text) for text in re.findall(r">([^<>]+)<", f">{attributes.get('label', '')[1:-1]}<")
                ]
                block = int(kind[1][1:]) if kind[0] == "block" else None
                self.symbols.append(Symbol(kind[0], block, lines, attributes, (x - across, y - up, x + across, y + up)))
        for edge in drawing.get_edges():
            if (attributes := edge.get_attributes())["class"] == "arrow":
                self.arrows.append(_along(_points(attributes["pos"])[1:-3]))
            elif attributes["class"] == "wire":
                points, arrow = _points(attributes["pos"]), "arrowhead" in attributes
                points = points[1:-3:3] if arrow else points[::3]
                self.wires.append(Line(points, arrow, attributes.get("penwidth") == "2.6"))

    def of(self, *kinds):
        return [symbol for symbol in self.symbols if symbol.kind in kinds]

    def named(self, name):
        return [symbol for symbol in self.of("block", "event") if symbol.lines[:1] == [name]]

    def text(self):
        return " ".join(line for symbol in self.symbols for line in symbol.lines)

    def check_geometry(self):
        """Nothing overlaps, wires are level or upright, and they touch only at their ends or under a hop."""
        figures = self.of("house", "transfer")
        inside = [s for s in self.of("text") if any(other.touches((s.x, s.y)) for other in figures)]
        solid = [
            s
            for s in self.symbols
            if s.kind not in ("frame", "junction", "units", "contact", "ring") and s not in inside
        ]
        boxes = [symbol.box for symbol in solid]
        assert _overlaps(boxes, boxes).sum() == len(boxes), "shapes overlap"
        for frame in self.of("frame"):
            others = [*solid, *self.of("frame")]
            for i in np.flatnonzero(_overlaps([frame.box], [other.box for other in others])):
                assert frame.holds(others[i]) or others[i].holds(frame), "a frame cuts a shape"

        stretches = []
        for number, wire in enumerate(self.wires):
            for (x0, y0), (x1, y1) in pairwise(wire.points):
                if x0 == x1 or y0 == y1:
                    stretches.append((min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1), number))
                else:
                    assert max(abs(x1 - x0), abs(y1 - y0)) < 5, "a wire slants"
        lines = np.array(stretches).reshape(-1, 5)
        assert not _overlaps(lines[:, :4], boxes).any(), "a wire runs through a shape"
        for i, j in np.argwhere(np.triu(_overlaps(lines[:, :4] + [-1, -1, 1, 1], lines[:, :4]), 1)):
            if lines[i, 4] != lines[j, 4]:
                low, high = np.maximum(lines[i, :2], lines[j, :2]), np.minimum(lines[i, 2:4], lines[j, 2:4])
                ends = [self.wires[int(lines[k, 4])].ends for k in (i, j)]
                assert (low == high).all() and all(tuple(low) in pair for pair in ends), "wires touch"

    def transitions(self):
        """Each arrow's first and last state, with the words beside it. Checks that it meets nothing on its way."""
        states, found = self.of("state"), {}
        words = np.array([symbol.box for symbol in self.of("rate", "text")])
        centres = np.array([(state.x, state.y) for state in states])
        radii = np.array([state.box[2:] for state in states]) - centres
        for i, points in enumerate(self.arrows):
            away = np.linalg.norm((points[:, None] - centres) / radii, axis=2)
            assert away.min() > 0.99, "an arrow runs through a state"
            assert away[[0, -1]].min(axis=1).max() < 1.01, "an arrow ends on nothing"
            assert not _overlaps(np.hstack([points, points]), words).any(), "an arrow runs through words"
            found[i] = tuple(states[j].lines[0] for j in away[[0, -1]].argmin(axis=1))
        rates = dict.fromkeys(found.values(), "")
        for rate in self.of("rate"):
            nearest = np.argmin([np.linalg.norm(points - (rate.x, rate.y), axis=1).min() for points in self.arrows])
            rates[found[nearest]] += " ".join(rate.lines)
        assert len(rates) == len(self.arrows)
        return rates

    def check_dots(self):
        joints = {point for point, count in Counter(e for wire in self.wires for e in wire.ends).items() if count > 2}
        assert joints <= {(round(dot.x, 2), round(dot.y, 2)) for dot in self.of("junction")}

    def conducts(self, up):
        """In which states the signal gets through. `up` gives the states in which each block works, by its index.

        A wire conducts both ways unless it has an arrowhead. A voter counts the live wires that touch it.
        """
        parts = self.of("terminal", "block", "voter", "switch")
        source, sink = self.of("terminal")
        points = {end for wire in self.wires for end in wire.ends}
        pins = {part: [point for point in points if part.touches(point)] for part in parts}
        never = np.zeros_like(next(iter(up), np.zeros(1, dtype=bool)))
        live = defaultdict(lambda: never, dict.fromkeys(pins[source], ~never))
        steps = [pair for wire in self.wires for pair in (wire.ends, wire.ends[::-1])[: 2 - wire.arrow]]
        before = None
        while before != (before := sum(int(states.sum()) for states in live.values())):
            for start, end in steps:
                live[end] = live[end] | live[start]
            for part in parts:
                needs = re.search(r"needs (\d+) of \d+ inputs|^(\d+)/\d+$", " ".join(part.lines))
                on = sum(live[pin].astype(int) for pin in pins[part]) >= (int(needs[1] or needs[2]) if needs else 1)
                for pin in pins[part]:
                    live[pin] = live[pin] | (on if part.block is None else on & up[part.block])
        return live[pins[sink][0]]


def read_tree(pictures):
    """For each gate's name: its kind, its words, and the names of its inputs. Checks that transfers pair up."""
    gates, calls, targets = {}, set(), {}
    for picture in pictures:
        graph = nx.Graph(wire.ends for wire in picture.wires)
        nets = {point: i for i, net in enumerate(nx.connected_components(graph)) for point in net}

        def net(x, y, nets=nets):
            return nets.get((round(x, 2), round(y, 2)))

        def number(triangle, picture=picture):
            return next(s.lines[0] for s in picture.of("text") if triangle.touches((s.x, s.y)))

        boxes = [symbol for symbol in picture.of("event", "block") if symbol.lines]
        hanging = defaultdict(list)
        for box in boxes:
            hanging[net(box.x, box.box[3])].append(box.lines[0])
        symbols = {net(symbol.x, symbol.box[3]): symbol for symbol in picture.of("gate", "transfer")}
        for box in boxes:
            name, stem = " ".join(box.lines).removeprefix("more inputs of ").split()[0], net(box.x, box.box[1])
            symbol = symbols.get(stem)
            if symbol and symbol.kind == "gate":
                assert name not in gates, "a gate is developed twice"
                gates[name] = symbol.attributes["class"].split()[1], symbol.lines, hanging[net(box.x, symbol.box[1])]
            elif symbol:
                calls.add((number(symbol), name))
            elif stem in hanging:
                gates[name][2].extend(hanging[stem])
            for triangle in picture.of("transfer"):
                if abs(triangle.y - box.y) < NEAR and 0 < box.box[0] - triangle.box[2] < 8:
                    assert targets.setdefault(number(triangle), name) == name
    assert calls == set(targets.items())
    return {
        name: (kind, words, sorted(x for x in inputs if not x.startswith("more inputs")))
        for name, (kind, words, inputs) in gates.items()
    }
