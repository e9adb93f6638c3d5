"""The symbols of redundancy in a block diagram: voters, switches, and groups drawn unit by unit."""

from collections.abc import Sequence

from rbd.present.drawing.layout import groups
from rbd.present.drawing.layout.figure import PLAIN, Figure, Look, Shape, alone
from rbd.present.drawing.layout.joints import straight
from rbd.present.drawing.styles import UNSEEN
from rbd.present.drawing.text import Line, label, size_of

_SWITCH, _LEAD = 22.0, 10.0  # its length, and that of the wire from it to its unit


def voter(need: int, inputs: int, look: Look = PLAIN) -> Shape:
    lines = [Line(f"{need}/{inputs}", 10)]
    size = max(size_of(lines)[0] + 12, 32)
    return Shape(size, size, {**look, "shape": "circle", "class": "voter", "label": label(lines)})


def waiting(look: Look) -> dict[str, str]:
    """The look of a box that is not at work until it is switched in."""
    kept = [word for word in look.get("style", "filled").split(",") if word in ("filled", "rounded", "bold")]
    return {**look, "style": ",".join(["dashed", *kept])}


def behind_switch(figure: Figure, *, switch: bool = True) -> Figure:
    """After an open contact; or after as much wire, to stand in line with those that have one."""
    whole = Figure(_SWITCH + _LEAD + figure.width)
    whole.put(figure, _SWITCH + _LEAD, 0)
    whole.wire((_SWITCH if switch else 0, 0), (_SWITCH + _LEAD, 0))
    if switch:
        end = _SWITCH / 2 - 2
        rings = [Shape(4, 4, {"class": "contact", "shape": "circle"}, x) for x in (-end, end)]
        blade = straight((1.8 - end, -1), (end, -10))
        contact = Shape(_SWITCH, 20, {**UNSEEN, "class": "switch"}, strokes=[blade], parts=rings)
        whole.put(alone(contact), 0, 0)
    return whole


def units(boxes: Sequence[Shape], need: int, spares: int) -> Figure:
    """The last `spares` of them wait."""
    figures = [alone(box) for box in boxes]
    if spares:
        figures = [behind_switch(figure, switch=i >= len(boxes) - spares) for i, figure in enumerate(figures)]
    if len(figures) == need:
        return groups.series(figures)
    return groups.parallel(figures) if need == 1 else groups.vote(figures, voter(need, len(boxes)))
