"""The symbols of redundancy in a block diagram: voters, switches, and groups drawn unit by unit."""

from collections.abc import Sequence

from rbd.present.drawing.layout import groups
from rbd.present.drawing.layout.joints import straight
from rbd.present.drawing.layout.scene import PLAIN, Look, Scene, Shape, alone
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


def behind_switch(scene: Scene, *, switch: bool = True) -> Scene:
    """After an open contact; or after as much wire, to stand in line with those that have one."""
    whole = Scene(_SWITCH + _LEAD + scene.width)
    whole.put(scene, _SWITCH + _LEAD, 0)
    whole.wire((_SWITCH if switch else 0, 0), (_SWITCH + _LEAD, 0))
    if switch:
        end = _SWITCH / 2 - 2
        rings = [Shape(4, 4, {"class": "contact", "shape": "circle"}, x) for x in (-end, end)]
        blade = straight((1.8 - end, -1), (end, -10))
        contact = Shape(_SWITCH, 20, {**UNSEEN, "class": "switch"}, strokes=[blade], parts=rings)
        whole.put(alone(contact), 0, 0)
    return whole


def units(boxes: Sequence[Shape], need: int, spares: int) -> Scene:
    """The last `spares` of them wait."""
    scenes = [alone(box) for box in boxes]
    if spares:
        scenes = [behind_switch(scene, switch=i >= len(boxes) - spares) for i, scene in enumerate(scenes)]
    if len(scenes) == need:
        return groups.series(scenes)
    return groups.parallel(scenes) if need == 1 else groups.vote(scenes, voter(need, len(boxes)))
