"""A wire between any two points, as one cubic Bezier curve: an array of its four control points."""

import math
from collections.abc import Sequence

import numpy as np

from rbd.base.arrays import Array
from rbd.present.drawing.layout.joints import straight
from rbd.present.drawing.layout.scene import Point, Shape

_STEP, _MOST_SAMPLES = 4.0, 600
_CORNER = 12.0  # the radius that Graphviz gives a rounded box
_STUB = 7.0  # the straight end of an arrow


def bowed(start: Array, end: Array, bend: float) -> Array:
    """Its middle is `bend` to one side of the straight line."""
    along = end - start
    aside = np.array([along[1], -along[0]]) / np.hypot(*along) * bend * 4 / 3
    return np.array([start, start + along / 3 + aside, end - along / 3 + aside, end])


def looped(centre: Array, reach: float, angle: float) -> Array:
    out, back = (centre + 1.6 * reach * np.array([math.cos(a), math.sin(a)]) for a in (angle - 0.55, angle + 0.55))
    return np.array([centre, out, back, centre])


def at(curve: Array, times: Array) -> Array:
    t, s = times[:, None], 1 - times[:, None]
    points: Array = np.hstack([s**3, 3 * t * s**2, 3 * t**2 * s, t**3]) @ curve
    return points


def times_along(curve: Array) -> Array:
    """At which its points are a few apart."""
    length = np.hypot(*np.diff(curve, axis=0).T).sum()
    return np.linspace(0, 1, min(int(length / _STEP) + 8, _MOST_SAMPLES))


def leaving(curve: Array, shapes: Sequence[Shape], start: float, stop: float) -> float:
    """The time at which it is last in any of the shapes, on its way from `start` to `stop`."""
    for _ in range(3):
        times = np.linspace(start, stop, 40)
        points = at(curve, times)
        within = np.flatnonzero(np.any([_holds(shape, points) for shape in shapes], axis=0)[:-1])
        if not len(within):
            break
        start, stop = times[within[-1]], times[within[-1] + 1]
    return float(start)


def _holds(shape: Shape, points: Array) -> Array:
    if "rounded" in shape.look.get("style", "") and shape.look.get("shape", "box") == "box":
        radius = min(_CORNER, shape.width / 3, shape.height / 3)
        past = np.abs(points - (shape.x, shape.y)) - (shape.width / 2 - radius, shape.height / 2 - radius)
        within: Array = np.hypot(*np.maximum(past, 0).T) <= radius
        return within
    away = np.abs(points - (shape.x, shape.y)) / (max(shape.width, 1e-9) / 2, max(shape.height, 1e-9) / 2)
    held: Array = (np.hypot(*away.T) if shape.look.get("shape") in ("circle", "ellipse") else away.max(axis=1)) <= 1
    return held


def piece(curve: Array, start: float, stop: float, *, arrow: bool) -> list[Point]:
    """As a chain of curves. For an arrowhead, it ends in a straight one."""
    if arrow:
        tip, speed = at(curve, np.array([stop]))[0], np.hypot(*_slope(curve, stop))
        stop = max(stop - _STUB / max(speed, 1e-9), (start + stop) / 2)
    first, last = at(curve, np.array([start, stop]))
    third = (stop - start) / 3
    controls = [first, first + _slope(curve, start) * third, last - _slope(curve, stop) * third, last]
    chain = [(float(x), float(y)) for x, y in controls]
    return chain + straight(chain[-1], (float(tip[0]), float(tip[1])))[1:] if arrow else chain


def _slope(curve: Array, t: float) -> Array:
    slope: Array = 3 * np.array([(1 - t) ** 2, 2 * t * (1 - t), t**2]) @ np.diff(curve, axis=0)
    return slope
