"""Text and styles for Graphviz. A user's text is always escaped, and never runs or loads anything."""

import html
import re
import textwrap
from collections.abc import Sequence
from typing import Any

import pydot

from rbd.model.block import Block
from rbd.model.errors import printable
from rbd.model.laws import Fixed, Mixture
from rbd.model.naming import label_text
from rbd.model.sketch import Attributes
from rbd.model.values import as_text

FONT = "Helvetica"
INK, FAINT = "#1f2933", "#52606d"
_COLUMNS, _MOST_LINES = 22, 8

# The only attributes of a user's that reach a drawing. Links, images and files are not among them.
_COLOUR = re.compile(r"#[0-9A-Fa-f]{6}([0-9A-Fa-f]{2})?|[A-Za-z]+[0-9]*")
_KEPT = {
    "color": _COLOUR,
    "fillcolor": _COLOUR,
    "bgcolor": _COLOUR,
    "fontcolor": _COLOUR,
    "penwidth": re.compile(r"[0-9](\.[0-9]+)?"),
    "style": re.compile(r"((solid|dashed|dotted|bold|rounded|filled)[, ]*)+"),
}


def own_style(style: Attributes, *keys: str) -> dict[str, str]:
    return {key: str(style[key]) for key in keys if key in style and _KEPT[key].fullmatch(str(style[key]))}


def own_label(style: Attributes, name: object) -> str | None:
    if "label" not in style or style["label"] == "\\N":
        return None
    return label_text(style["label"]).replace("\\N", str(name))


def wrapped(text: str, columns: int = _COLUMNS) -> list[str]:
    lines = [part for line in text[:1000].splitlines() for part in textwrap.wrap(printable(line), columns)]
    return lines if len(lines) <= _MOST_LINES else [*lines[: _MOST_LINES - 1], "…"]


def caption(lines: Sequence[str], small: Sequence[str] = ()) -> str:
    """An HTML-like label: some lines, and below them some in small print."""

    def joined(texts: Sequence[str]) -> str:
        return "<BR/>".join(html.escape(text).replace("\\", "&#92;&#92;") for text in texts)

    rows = [joined(lines)] if lines else []
    if small:
        rows.append(f'<FONT POINT-SIZE="9" COLOR="{FAINT}">{joined(small)}</FONT>')
    if len(rows) < 2:
        return f"<{rows[0]}>" if rows else '""'
    cells = "".join(f"<TR><TD>{row}</TD></TR>" for row in rows)
    return f'<<TABLE BORDER="0" CELLSPACING="0" CELLPADDING="1">{cells}</TABLE>>'


def data_lines(block: Block, *, data: bool, cause: str | None, failure: bool = False) -> list[str]:
    """The small print of a block. With `failure`, a fixed probability is shown as q."""
    lines = [f"{block.need} of {block.units} needed"] if block.units > 1 else []
    if block.life is not None and data:
        key, value = block.life._attribute()
        if failure and isinstance(block.life, Fixed):
            key, value = "q", block.life._chances()[1]
        text = as_text(value) if isinstance(value, float) else re.sub(r"\w+=", "", str(value))
        text = re.sub(r"\d+\.\d{7,}", _shortened, text)
        if key != "life":
            lines.append(f"{key} = {text}")
        else:
            lines += text.replace(" + ", "\n+ ").splitlines() if isinstance(value, Mixture) else wrapped(text, 30)
    return lines + (wrapped(f"common cause: {cause}", 30) if cause else [])


def _shortened(number: re.Match[str]) -> str:
    short = f"{float(number[0]):.7g}"
    return number[0] if short == "1" else short


def new_drawing(style: Attributes, **layout: Any) -> pydot.Dot:
    """An empty drawing, with the model's title. Its mark tells a reader that it is no model."""
    dot = pydot.Dot(
        "drawing",
        graph_type="digraph",
        rbd_drawing="true",
        nodesep="0.3",
        pad="0.15",
        margin="0",
        fontname=FONT,
        labelloc="t",
        **layout,
    )
    if title := own_label(style, ""):
        dot.set("label", caption(wrapped(title, 70)))
    dot.set_node_defaults(
        shape="box", style="filled", fillcolor="white", color=INK, fontcolor=INK, fontname=FONT, fontsize="11"
    )
    dot.set_edge_defaults(color=INK, arrowsize="0.6", arrowhead="none", fontname=FONT, fontsize="9")
    return dot
