"""Drawings of models. rbd lays them out itself, and Graphviz only sets the text and writes the picture.

pydot is slow to import, so this module imports the others where it uses them.
"""

from typing import TYPE_CHECKING, Any

from rbd.present.drawing.options import Options

if TYPE_CHECKING:
    import pydot

FORMATS = {".svg": "svg", ".png": "png", ".pdf": "pdf", ".dot": "dot", ".gv": "dot"}


def render(drawing: "pydot.Dot", format: str) -> bytes:
    from rbd.present.drawing import rendering

    return rendering.render(drawing, format)


def pictures(subject: Any, format: str, **options: Any) -> list[bytes]:
    """Of a model or a solution: one, or one for each page.

    In SVG each shape of a block is a group of the class `block`, whose `data-block` is its index in `model.blocks`.
    """
    from rbd.present.drawing.drawings import drawings

    return [render(drawing, format) for drawing in drawings(subject, Options(**options))]


def picture(subject: Any, format: str, **options: Any) -> bytes:
    (only,) = pictures(subject, format, **options)
    return only
