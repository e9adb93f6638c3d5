"""Where a node's attributes say that it stands. A position has no bearing on any answer, so none is refused here."""

import math
import re
from collections.abc import Mapping
from typing import Any

_LONGITUDE, _LATITUDE = ("longitude", "lon", "long", "lng"), ("latitude", "lat")
DEGREES = frozenset(_LONGITUDE + _LATITUDE)  # in any case
_NUMPY = re.compile(r"np\.\w+\(([^()]*)\)")  # as a tuple of numpy's numbers is printed
_LONGEST, _FARTHEST = 200, 1e100


def coordinates(pos: Any) -> tuple[float, ...] | None:
    """Two or three numbers: a sequence, DOT's "x,y" or "x,y!", or a sequence as networkx prints it in a file."""
    if isinstance(pos, str):
        text = _NUMPY.sub(r"\1", pos).strip().removesuffix("!") if len(pos) <= _LONGEST else ""
        pos = re.split(r"\s*,\s*|\s+", text.strip("()[] "))
    try:
        found = tuple(float(pos[i]) for i in range(len(pos))) if 2 <= len(pos) <= 3 else ()
    except (TypeError, ValueError, LookupError, OverflowError):
        return None
    return found if found and all(abs(x) < _FARTHEST for x in found) else None


def pos_text(pos: Any) -> Any:
    """A sequence as DOT spells it. Anything else stays as it is."""
    found = None if isinstance(pos, str) else coordinates(pos)
    return pos if found is None else ",".join(repr(x).removesuffix(".0") for x in found)


def degrees_in(style: Mapping[str, Any]) -> tuple[Any, Any] | None:
    """Its longitude and latitude as they are given, if either is."""
    said = {key.lower(): value for key, value in style.items()}
    east, north = (next((said[key] for key in keys if key in said), None) for keys in (_LONGITUDE, _LATITUDE))
    return None if east is None and north is None else (east, north)


def projected(degrees: list[tuple[float, ...]]) -> list[tuple[float, float]]:
    """True to scale at the middle latitude. The globe is cut in the widest gap, so a Pacific network stays whole."""
    if not degrees:
        return []
    easts, norths = sorted(point[0] % 360 for point in degrees), [point[1] for point in degrees]
    _, west = max(((east - easts[i - 1]) % 360, east) for i, east in enumerate(easts))
    shrink = max(math.cos(math.radians(min(norths) + max(norths)) / 2), 0.1)
    return [((point[0] % 360 - west) % 360 * shrink, point[1]) for point in degrees]
