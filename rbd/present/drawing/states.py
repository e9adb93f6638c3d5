"""A state graph: a circle for each state, shaded and ringed twice if it is down, and a rate on each arrow."""

import math
from collections import Counter, defaultdict

from rbd.base.quantities import spelling
from rbd.model.sketch.sketch import Attributes
from rbd.model.states.rules import States
from rbd.present.drawing import styles, wording
from rbd.present.drawing.captions import Captions
from rbd.present.drawing.layout.frames import Frames
from rbd.present.drawing.layout.graph import Graph, Link, Spot
from rbd.present.drawing.layout.scene import Scene, Shape
from rbd.present.drawing.layout.states import State, Transition, lay_out_states
from rbd.present.drawing.marks import Marks
from rbd.present.drawing.placing import Placing
from rbd.present.drawing.text import Line, label, wrapped

_TEXT_WIDTH, _RATE_WIDTH = 72, 120
_DOWN = "#d9dee4"
_ROUNDEST = 76  # the largest circle; more text gets an ellipse
_RING = 3.0


def state_scene(graph: States, marks: Marks, *, data: bool, limit: int) -> Scene:
    return lay_out_states(*_symbols(graph, marks, data), limit)


def state_graph(graph: States, marks: Marks, placed: Placing, *, data: bool) -> Graph:
    """For a layout other than the textbook's."""
    states, transitions, frames = _symbols(graph, marks, data)
    spots = [
        Spot(Scene(shapes=[state.shape]), state.clusters, position=placed.positions.get(name))
        for name, state in zip(graph.law.states, states, strict=True)
    ]
    links = [Link(a, b, look, True, words=words if words.width else None) for a, b, words, look in transitions]
    return Graph(spots, links, frames, min(graph.law.initial))


def _symbols(graph: States, marks: Marks, data: bool) -> tuple[list[State], list[Transition], Frames]:
    law, captions = graph.law, Captions(graph, marks, data=data, width=_TEXT_WIDTH)
    frames, homes = styles.frames_of(graph)
    rates = defaultdict(list)
    for tail, head, rate in law.transitions():
        rates[tail, head].append(wording.value_text(rate, graph.time_unit))
    transitions = [
        _transition(tail, head, " + ".join(terms) if data else None, graph.arrow_styles.get(ends, {}))
        for (tail, head), terms in rates.items()
        for ends in [(law.states[tail], law.states[head])]
    ]

    texts = []
    for i, name in enumerate(law.states):
        chance = law.initial.get(i)
        start = None if chance is None else "start" if chance == 1 else f"start {wording.number(chance)}"
        title = captions.title(str(name), graph.state_styles.get(name, {}), name, 10)
        texts.append([*title, *captions.small([start]), *captions.findings(str(i))])
    width, height = _common_size(texts, max(Counter(end for ends in rates for end in ends).values(), default=0))

    states = []
    for i, (name, up, lines) in enumerate(zip(law.states, law.up.tolist(), texts, strict=True)):
        own = styles.box_look(graph.state_styles.get(name, {}))
        look = {**({} if up else {"fillcolor": _DOWN}), **own, "shape": "ellipse"}
        shape = Shape(width, height, look | {"class": "state up", "label": label(lines)}, name=str(name))
        if not up:  # the outer ring is the shape, since arrows end on it; it is drawn over the inner one
            inner = Shape(width - 2 * _RING, height - 2 * _RING, look | {"class": "ring"})
            shape = shape._replace(look={**shape.look, "class": "state down", "fillcolor": "none"}, parts=[inner])
        states.append(State(shape, homes.get(name, ()), i in law.initial, not up))
    return states, transitions, frames


def state_legend(graph: States, *, data: bool) -> list[str]:
    down = ["A double ring marks a state in which the system is down."] * (not graph.law.up.all())
    bare = [spelling(rate, graph.time_unit) is None for rate in graph.law.rates]
    which = "Rates" if all(bare) else "Rates without a unit"
    return [" ".join(down + [f"{which} are in 1{wording.per(graph.time_unit)}."] * (data and any(bare)))]


def _transition(tail: int, head: int, rate: str | None, style: Attributes) -> Transition:
    own = styles.own_label(style, "")
    lines = wrapped(own, _RATE_WIDTH, styles.SMALL) if own and rate not in (own, wording.expression(own)) else []
    lines += wrapped(rate or "", _RATE_WIDTH, 10)
    words = styles.words(lines, {"class": "rate", **styles.font_look(style)})
    return Transition(tail, head, words, {"class": "arrow", **styles.wire_look(style)})


def _common_size(texts: list[list[Line]], arrows: int) -> tuple[float, float]:
    """Of the least circle, or else ellipse, that holds each text and has room for the ends of so many arrows."""
    corners = []
    for lines in texts:
        y = -(whole := sum(line.height for line in lines)) / 2
        for line in lines:
            corners.append((line.width / 2, max(abs(y), abs(y + line.height))))
            y += line.height
        corners.append((0, whole / 2))
    least = min(max(20, 2.5 * arrows), 60)
    up = across = max(least, _RING + 2 + max(math.hypot(*corner) for corner in corners))
    if 2 * up > max(_ROUNDEST, 2 * least):
        up = max(least, 1.45 * max(y for _, y in corners) + _RING + 2)
        across = max(up, _RING + 2 + max(x / math.sqrt(1 - (y / (up - _RING - 2)) ** 2) for x, y in corners))
    return math.ceil(across / 2) * 4, math.ceil(up / 2) * 4
