"""The house style, and the only way by which a model's own attributes reach a drawing.

Each is matched against a pattern. Links, images, fonts and files are not among them.
"""

import re
from collections.abc import Sequence

from rbd.model.contents import Contents
from rbd.model.sketch.blocks import label_text
from rbd.model.sketch.sketch import Attributes
from rbd.present.drawing.graphviz import is_dark
from rbd.present.drawing.layout.frames import Frames
from rbd.present.drawing.layout.scene import PLAIN, Look, Shape
from rbd.present.drawing.text import Line, label, size_of, wrapped

FONT = "Arial,Liberation Sans,Helvetica,sans-serif"  # the first three have the same widths
INK, FAINT, TINT = "#1f2933", "#52606d", "#eef2f6"
SMALL = 8.5  # the size of small print
UNSEEN: Look = {"color": "none", "style": ""}  # a shape with no outline and no fill

_ONE_COLOUR = r"#[0-9A-Fa-f]{6}([0-9A-Fa-f]{2})?|#[0-9A-Fa-f]{3}|(/[A-Za-z0-9]*/)?[A-Za-z0-9]+|([0-9.]+[, ]+){2}[0-9.]+"
_COLOUR = re.compile(_ONE_COLOUR)
_KEPT = {
    "color": _COLOUR,
    "fillcolor": _COLOUR,
    "bgcolor": _COLOUR,
    "fontcolor": _COLOUR,
    "colorscheme": re.compile(r"[A-Za-z0-9]+"),
    "penwidth": re.compile(r"[0-9](\.[0-9]+)?"),
}
_LINES = ("solid", "dashed", "dotted", "bold")


def _kept(style: Attributes, *keys: str) -> dict[str, str]:
    given = {key: str(style[key]) for key in ("colorscheme", *keys) if key in style}
    return {key: value for key, value in given.items() if len(value) < 50 and _KEPT[key].fullmatch(value)}


def _styles(style: Attributes, *known: str) -> list[str]:
    return [word for word in known if word in re.findall(r"\w+", str(style.get("style", "")))]


def wire_look(style: Attributes) -> dict[str, str]:
    lines = _styles(style, *_LINES)
    return _kept(style, "color", "penwidth") | ({"style": ",".join(lines)} if lines else {})


def box_look(style: Attributes) -> dict[str, str]:
    look = _kept(style, "color", "fillcolor", "fontcolor", "penwidth")
    if _styles(style, "filled"):
        look.setdefault("fillcolor", look.get("color", "lightgrey"))
    if "fillcolor" in look and is_dark(look["fillcolor"], look.get("colorscheme", "")):
        look.setdefault("fontcolor", "#ffffff")
    lines = _styles(style, *_LINES, "rounded")
    return look | ({"style": ",".join([*lines, "filled"])} if lines else {})


def font_look(style: Attributes) -> dict[str, str]:
    return _kept(style, "fontcolor")


def sheet_look(style: Attributes) -> dict[str, str]:
    return _kept(style, "bgcolor")


def own_label(style: Attributes, name: object, key: str = "label") -> str | None:
    if key not in style or style[key] == "\\N":
        return None
    return label_text(style[key]).replace("\\N", str(name))


def words(lines: Sequence[Line], look: Look = PLAIN, *, flush_left: bool = False) -> Shape:
    """Text with nothing around it."""
    kind = "text left" if flush_left else "text"
    return Shape(*size_of(lines), {"class": kind, **UNSEEN, "label": label(lines, flush_left=flush_left), **look})


def remark(text: str, style: Attributes, width: float = 100) -> Shape:
    """Small print beside a wire or a junction."""
    return words(wrapped(text, width, SMALL), {"fontcolor": FAINT} | font_look(style))


def frames_of(contents: Contents) -> tuple[Frames, dict[object, tuple[str, ...]]]:
    """Also gives the clusters that each node is in, outermost first."""
    titles: dict[str, Shape] = {}
    looks: dict[str, Look] = {}
    paths: dict[str, tuple[str, ...]] = {}
    homes: dict[object, tuple[str, ...]] = {}
    for name, cluster in contents.clusters.items():
        style = cluster.attributes
        lines = wrapped(own_label(style, "") or "", 160, 9, bold=True)
        look = {"color": FAINT, "penwidth": "0.7", **box_look({"fillcolor": style.get("bgcolor", ""), **style})}
        titles[name] = words(lines, {"fontcolor": FAINT} | font_look(look), flush_left=True)
        outline = _styles(style, *_LINES, "rounded") or ["dashed"]
        looks[name] = {**look, "class": "frame", "style": ",".join(outline + ["filled"] * ("fillcolor" in look))}
        paths[name] = (*paths.get(cluster.parent or "", ()), name)
        homes.update(dict.fromkeys(cluster.nodes, paths[name]))
    return Frames(titles, looks, paths), homes
