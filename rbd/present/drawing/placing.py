"""Chooses a drawing's layout, from the one that is asked for and the positions that the model gives."""

from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

from rbd.base.errors import InputError, did_you_mean, listed, names, quoted
from rbd.model.sketch.positions import coordinates, degrees_in, projected
from rbd.model.sketch.sketch import Attributes
from rbd.present.drawing.layout.scene import Point
from rbd.present.drawing.options import LAYOUTS, TEXTBOOK

_KEEPING = ("neato", "fdp")  # the engines that can hold a node in its place


class Placing(NamedTuple):
    layout: str
    positions: Mapping[Any, Point] = {}  # those that are kept, with y growing downwards
    notes: tuple[str, ...] = ()


def layout_named(given: object) -> str | None:
    if given is None:
        return None
    if (name := str(given).strip().lower()) not in LAYOUTS:
        raise InputError(
            f"There is no layout {quoted(given)}.{did_you_mean(name, LAYOUTS)} Use one of {listed(list(LAYOUTS), 20)}."
        )
    return name


def own_layout(style: Attributes) -> str | None:
    """That which the graph's attribute `layout` names. Graphviz has more engines, and those are passed over."""
    return name if (name := str(style.get("layout")).strip().lower()) in LAYOUTS else None


def placing(layout: str | None, styles: Mapping[Any, Attributes]) -> Placing:
    """`styles` are those of the nodes that are drawn. Unless one is named, it is a map if most have their own place."""
    if layout is not None and layout not in _KEEPING:
        return Placing(layout)
    positions, bad = _positions(styles)
    notes = []
    if bad:
        notes.append(
            f'The position of {names(bad)} cannot be read, and is left out. Give two numbers, as in pos="6.1,50.8"; '
            "or a longitude and a latitude in degrees."
        )
    places = len(set(positions.values()))
    if layout is None and (places < 2 or 2 * places <= len(styles)):
        if places > 1:
            notes.append(
                f"Only {places:,} of the {len(styles):,} nodes have a position of their own, so the layout is the "
                "textbook's. To keep those positions, give --layout neato."
            )
        return Placing(TEXTBOOK, {}, tuple(notes))
    if places < 2:
        return Placing(layout or TEXTBOOK, {}, tuple(notes))
    if rest := [name for name in styles if name not in positions and name not in bad]:
        notes.append(f"Nodes without a position are set near their neighbours: {names(rest)}.")
    return Placing(layout or _KEEPING[0], positions, tuple(notes))


def _positions(styles: Mapping[Any, Attributes]) -> tuple[dict[Hashable, Point], list[Hashable]]:
    """Also gives the nodes whose position cannot be read. Degrees count only where they place more nodes than `pos`."""
    plain = {name: coordinates(style["pos"]) for name, style in styles.items() if "pos" in style}
    degrees = {name: coordinates(pair) for name, style in styles.items() if (pair := degrees_in(style))}
    on_earth = {name: x for name, x in degrees.items() if x and abs(x[0]) <= 360 and abs(x[1]) <= 90}
    found = {name: (x[0], x[1]) for name, x in plain.items() if x}
    if len(on_earth) > len(found) or not plain:
        found, plain = dict(zip(on_earth, projected(list(on_earth.values())), strict=True)), degrees
    return {name: (x, -y) for name, (x, y) in found.items()}, [name for name in plain if name not in found]
