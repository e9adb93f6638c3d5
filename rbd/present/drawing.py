"""Draws a model, and renders the drawing with the Graphviz that pygraphviz carries."""

import warnings
from typing import TYPE_CHECKING

from rbd.formats.files import PathLike, choose_format, protect_inputs, write_whole
from rbd.model.errors import Error, InputError, TooLargeError
from rbd.model.reading import AnyModel
from rbd.model.tree import Tree

if TYPE_CHECKING:
    import pydot

FORMATS = {".svg": "svg", ".png": "png", ".pdf": "pdf", ".dot": "dot", ".gv": "dot"}
MOST_DRAWN = 4000  # nodes and edges; Graphviz cannot be interrupted, and takes minutes beyond
_DPI, _MOST_PIXELS = 144, 16000


def draw(model: AnyModel, path: PathLike | None, format: str | None, *, top: str | None, data: bool) -> "pydot.Dot":
    from rbd.present.diagram_drawing import diagram_drawing
    from rbd.present.tree_drawing import tree_drawing

    structure = model._structure
    chosen = choose_format(path, format, FORMATS, "dot")
    protect_inputs(path, structure.files)
    if isinstance(structure, Tree):
        shown = structure.under(structure.tops if top is None else [structure.top(top)])
        size = len(shown) + sum(len(gate.inputs) for name, gate in structure.gates.items() if name in shown)
        most, part = MOST_DRAWN // 2, "Draw it from a lower gate with --top"  # shared events make it slower
    elif top is not None:
        raise InputError("A block diagram has no top gate. Leave it out.")
    else:
        size, most, part = len(structure.nodes) + len(structure.edges), MOST_DRAWN, "Draw a part of it"
    if path is not None and chosen != "dot" and size > most:
        raise TooLargeError(
            f"The model has {size:,} nodes and edges, and at most {most:,} are laid out. {part}, or draw it as DOT."
        )
    drawing = (
        tree_drawing(structure, shown, data=data)
        if isinstance(structure, Tree)
        else diagram_drawing(structure, data=data)
    )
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
