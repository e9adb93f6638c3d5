"""Drawing a model."""

from typing import TYPE_CHECKING, Any

from rbd._api.files import model_of
from rbd.formats.files import PathLike
from rbd.present import drawing

if TYPE_CHECKING:
    import pydot


def draw(
    model: Any,
    path: PathLike | None = None,
    *,
    format: str | None = None,
    data_labels: bool = True,
    top: str | None = None,
) -> "pydot.Dot":
    """Draws a model, and returns the drawing, which can be restyled.

    With a `path` it is also written there. The suffix, or `format`, picks svg, png, pdf or dot.
    With `data_labels`, each block shows its failure data. With `top`, a tree is drawn from that gate.
    """
    return drawing.draw(model_of(model), path, format, top=top, data=data_labels)
