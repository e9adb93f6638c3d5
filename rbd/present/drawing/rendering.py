"""Turns a drawing into a picture, with the Graphviz that pygraphviz carries."""

import io
import re
from collections.abc import Sequence
from typing import Any

import pydot

from rbd.model.errors import names
from rbd.present.drawing.graphviz import graph_of, letters_without_font
from rbd.present.drawing.styles import FONT, INK

_DPI, _LONGEST, _MOST_PIXELS = 144, 30_000, 10**8


class Drawing(pydot.Dot):
    """A `pydot.Dot` whose `write_svg`, `write_png` and `write_pdf` need no Graphviz to be installed."""

    def create(self, prog: Any = None, format: str = "ps", encoding: str | None = None) -> Any:
        if prog in (None, "dot") and format in ("svg", "png", "pdf"):
            return render(self, format)
        return super().create(prog, format, encoding)

    def _repr_svg_(self) -> str:
        return render(self, "svg").decode()


def new_drawing(**attributes: Any) -> Drawing:
    """Its mark tells a reader that it is no model."""
    drawing = Drawing("drawing", graph_type="digraph", rbd_drawing="true", margin="0", fontname=FONT, **attributes)
    drawing.set_node_defaults(style="filled", fillcolor="white", color=INK, fontcolor=INK, fontname=FONT, fontsize="11")
    drawing.set_edge_defaults(color=INK, fontcolor=INK, arrowsize="0.6", arrowhead="none", fontname=FONT, fontsize="9")
    return drawing


def render(drawing: pydot.Dot, format: str) -> bytes:
    text = drawing.to_string()
    if format == "dot":
        return text.encode()
    with graph_of(text) as graph:
        program = graph.graph_attr.get("layout") or "dot"
        if format == "png" and not graph.graph_attr.get("dpi"):
            graph.graph_attr["dpi"] = _resolution(graph, program)
        picture: bytes = graph.draw(format=format, prog=program)
    return _plain_svg(picture) if format == "svg" else picture


def lacking_fonts(drawings: Sequence[pydot.Dot], format: str) -> str | None:
    """A note, if letters come out as empty boxes. An SVG takes its fonts from the machine that shows it."""
    if format not in ("png", "pdf"):
        return None
    text = "".join(str(node.get("label")) for drawing in drawings for node in drawing.get_nodes())
    if not (letters := letters_without_font(text, FONT)):
        return None
    return (
        f"No font on this machine has {names(letters)}, which the {format.upper()} shows as boxes. "
        "Install one that has, such as Noto Sans for that script; or write SVG."
    )


def _resolution(graph: Any, program: str) -> int:
    """Lower for a sheet that would not fit in memory."""
    if program == "dot":
        graph.layout(program)
        corner = graph.graph_attr["bb"].split(",")[2:]
    else:
        corner = [
            graph.get_node("_bottom_right").attr["pos"].split(",")[0],
            graph.get_node("_top_left").attr["pos"].split(",")[1],
        ]
    width, height = (max(float(side), 1) / 72 for side in corner)
    return max(1, int(min(_DPI, _LONGEST / max(width, height), (_MOST_PIXELS / width / height) ** 0.5)))


def _plain_svg(svg: bytes) -> bytes:
    """Without the ids, titles and comments that only repeat the names of nodes, and with each block's number."""
    svg = re.sub(rb"<!DOCTYPE[^>]*>\n|<!--.*?-->\n|<title>[^<]*</title>\n", b"", svg, flags=re.DOTALL)
    svg = re.sub(rb'<g id="(?:node|edge|graph)\d+"', b"<g", svg)
    svg = re.sub(rb'<g class="node(?! text left)[^"]*">.*?</g>', _centred, svg, flags=re.DOTALL)
    return re.sub(rb'<g class="node block b(\d+)"', rb'<g class="node block" data-block="\1"', svg)


def _centred(node: re.Match[bytes]) -> bytes:
    """Graphviz centres a line by its start, which is right only in the font of this machine."""
    group = node[0]
    shape = re.search(rb' (?:cx|points|d)="([^"]+)"', group)
    heights = re.findall(rb'<text [^>]*? y="([^"]+)"', group)
    if not shape or len(set(heights)) < len(heights):  # a restyled label may have several pieces in a line
        return group
    xs = [float(x) for x in re.findall(rb"(-?[0-9.]+),", shape[1]) or [shape[1]]]
    middle = b'text-anchor="middle" x="%.2f"' % ((min(xs) + max(xs)) / 2)
    return re.sub(rb'text-anchor="start" x="[^"]+"', middle, group)


def as_one_pdf(pages: Sequence[bytes]) -> bytes:
    if len(pages) == 1:
        return pages[0]
    from pypdf import PdfWriter

    writer = PdfWriter()
    for page in pages:
        writer.append(io.BytesIO(page))
    writer.write(whole := io.BytesIO())
    return whole.getvalue()
