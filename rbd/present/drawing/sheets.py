"""Puts a scene on a sheet, with its title and legend, as a Graphviz graph in which everything has its position."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any

import pydot

from rbd.model.sketch.sketch import Attributes
from rbd.present.drawing import styles
from rbd.present.drawing.layout.joints import joints, runs
from rbd.present.drawing.layout.scene import Box, Look, Point, Scene, Shape, around
from rbd.present.drawing.marks import Marks
from rbd.present.drawing.rendering import CORNERS, Drawing, new_drawing
from rbd.present.drawing.text import Line, label, size_of, wrapped

_A4 = 842.0, 595.0
_MARGIN, _PAGE_MARGIN, _APART = 10.0, 30.0, 14.0
_ARROW = 6.0  # the length of an arrowhead
_IN_A_LINE = 500  # points; Graphviz reads no line of over 16 KB
_PLAIN_NAME = re.compile(r"(?!(?i:node|edge|graph|digraph|subgraph|strict)$)([A-Za-z][A-Za-z0-9_]{0,60}|[0-9]{1,9})")


def sheet(flat: Scene, style: Attributes, marks: Marks, *, dots: bool, page: str | None = None) -> Drawing:
    """`dots` marks the joints of wires. With a `page`, which is its footer, the sheet is A4."""
    box = flat.bounds()
    width = max(box.width, 300)
    shapes = list(flat.shapes)
    if title := styles.own_label(style, ""):
        words = styles.words(wrapped(title, width, 13, bold=True))
        shapes.append(words.moved((box.left + box.right) / 2, box.top - _APART - words.height / 2))
    shapes += _legend(marks, box.left, box.bottom + _APART, width)
    box = around([box, *(shape.box for shape in shapes)]).grown(_MARGIN)

    drawing = new_drawing(layout="nop2", outputorder="nodesfirst", pad="0", **styles.sheet_look(style))
    if page is not None:
        scale = max(
            1, *(side / (paper - 2 * _PAGE_MARGIN) for side, paper in zip((box.width, box.height), _A4, strict=True))
        )
        left, top = (box.left + box.right - _A4[0] * scale) / 2, box.top - _PAGE_MARGIN * scale
        box = Box(left, top, left + _A4[0] * scale, top + _A4[1] * scale)
        footer = styles.words([Line(page, round(9 * scale, 1))], {"fontcolor": styles.FAINT})
        shapes.append(footer.moved((box.left + box.right) / 2, box.bottom - _PAGE_MARGIN * scale * 0.7))
        drawing.set("size", f"{_A4[0] / 72:.4f},{_A4[1] / 72:.4f}")
    drawing.is_exact, drawing.notes = marks.exact, marks.notes
    canvas = _Canvas(drawing, box)
    for shape in shapes:
        canvas.shape(shape)
    for curve, look, arrow in [*runs(flat.wires), *flat.curves]:
        canvas.curve(curve, {"class": "wire", **look}, arrow=arrow)
    named = [(round(s.x, 2), round(s.y, 2)) for s in flat.shapes if s.look.get("class") == "junction"]
    for x, y in dict.fromkeys([*joints(flat.wires), *named]) if dots else ():
        canvas.shape(Shape(4, 4, {"class": "junction", "shape": "circle", "fillcolor": styles.INK}, x, y))
    return drawing


def _legend(marks: Marks, left: float, top: float, width: float) -> Iterator[Shape]:
    if lines := [line for text in marks.legend for line in wrapped(text, max(width, 420), 9)]:
        words = styles.words(lines, flush_left=True)
        yield words.moved(left + words.width / 2, top + words.height / 2)
        top += words.height + 6
    swatches = [(fill, [Line(text, styles.SMALL)]) for fill, text in marks.scale]
    step = max((size_of(text)[0] + 12 for _, text in swatches), default=0)
    for i, (fill, text) in enumerate(swatches):
        look = {"class": "scale", "fillcolor": fill, "penwidth": "0.5", "label": label(text)}
        yield Shape(step, 16, look, left + step * (i + 0.5), top + 8)


class _Canvas:
    """Graphviz's y grows upwards. Its sheet is what the nodes cover, so two unseen ones hold the corners."""

    def __init__(self, drawing: Drawing, box: Box) -> None:
        self.drawing, self.box = drawing, box
        self.numbers, self.taken = count(), set[str]()
        drawing.set_node_defaults(shape="box", fixedsize="shape", margin="0", label='""')
        for name, corner in zip(CORNERS, (box[:2], box[2:]), strict=True):
            drawing.add_node(pydot.Node(name, pos=self._at([corner]), style="invis", width="0.01", height="0.01"))

    def _at(self, points: Sequence[Sequence[float]], before: str = "") -> str:
        places = [f"{round(x - self.box.left, 2):.8g},{round(self.box.bottom - y, 2):.8g}" for x, y in points]
        lines = (" ".join(places[i : i + _IN_A_LINE]) for i in range(0, len(places), _IN_A_LINE))
        return '"' + before + " \\\n".join(lines) + '"'

    def shape(self, shape: Shape) -> None:
        for part in shape.parts:
            self.shape(part.moved(shape.x, shape.y))
        for stroke in shape.strokes:
            self.curve([(shape.x + x, shape.y + y) for x, y in stroke], {"class": "symbol", **shape.pen})
        if not shape.width:
            return
        name = shape.name if shape.name not in self.taken and _PLAIN_NAME.fullmatch(shape.name) else None
        self.taken.add(shape.name)
        look: dict[str, Any] = {"width": f"{shape.width / 72:.4f}", "height": f"{shape.height / 72:.4f}", **shape.look}
        node = pydot.Node(name or f"_{next(self.numbers)}", pos=self._at([(shape.x, shape.y)]), **look)
        self.drawing.add_node(node)

    def curve(self, points: list[Point], look: Look, *, arrow: bool = False) -> None:
        attributes: dict[str, Any] = {"pos": self._at(points), **look}
        if arrow:
            (x0, y0), (x1, y1) = points[-4], points[-1]
            back = min(_ARROW / math.hypot(x1 - x0, y1 - y0), 1)
            base = x1 + (x0 - x1) * back, y1 + (y0 - y1) * back
            # Graphviz stops the head short of its tip, so the line runs on to there, and comes back to the base.
            attributes |= {"pos": self._at([points[-1], *points, points[-1], base, base], "e,"), "arrowhead": "normal"}
        self.drawing.add_edge(pydot.Edge(CORNERS[0], CORNERS[0], **attributes))
