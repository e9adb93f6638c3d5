"""Draws a model, and renders the drawing with the Graphviz that pygraphviz carries."""

import warnings
from typing import TYPE_CHECKING

from rbd.formats.files import PathLike, choose_format, protect_inputs, write_whole
from rbd.model.diagram import Diagram
from rbd.model.errors import Error, TooLargeError

if TYPE_CHECKING:
    import pydot

FORMATS = {".svg": "svg", ".png": "png", ".pdf": "pdf", ".dot": "dot", ".gv": "dot"}
MOST_DRAWN = 4000  # nodes and edges; Graphviz cannot be interrupted, and takes minutes beyond
_DPI, _MOST_PIXELS = 144, 16000


def draw(model: Diagram, path: PathLike | None, format: str | None, *, data: bool) -> "pydot.Dot":
    from rbd.present.diagram_drawing import diagram_drawing

    structure = model._structure
    chosen = choose_format(path, format, FORMATS, "dot")
    protect_inputs(path, structure.files)
    size = len(structure.nodes) + len(structure.edges)
    if path is not None and chosen != "dot" and size > MOST_DRAWN:
        raise TooLargeError(
            f"The diagram has {size:,} nodes and edges, and at most {MOST_DRAWN:,} are laid out. "
            "Draw a part of it, or write the drawing as DOT."
        )
    drawing = diagram_drawing(structure, data=data)
    if path is not None:
        write_whole(path, render(drawing, chosen))
    return drawing


def render(drawing: "pydot.Dot", format: str) -> bytes:
    if format == "dot":
        return drawing.to_string().encode()
    import pygraphviz

    graph = pygraphviz.AGraph(string=drawing.to_string())
    if format == "png":
        graph.graph_attr.update(dpi=_DPI, size=f"{_MOST_PIXELS // _DPI},{_MOST_PIXELS // _DPI}")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # its remarks on fonts and colours
        try:
            picture: bytes = graph.draw(format=format, prog="dot")
        except (OSError, ValueError) as error:
            raise Error(f"Graphviz could not draw the model ({error}). Write the drawing as DOT instead.") from None
    return picture
