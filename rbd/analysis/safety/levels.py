"""The bands of the safety integrity levels, the peak of a saw-tooth, and the time that it spends in each band."""

import math
import re
from collections.abc import Callable, Collection

import numpy as np

from rbd.base.arrays import Array
from rbd.base.errors import InputError, quoted
from rbd.base.values import Domain, quantity_of
from rbd.numerics.over_time import Turn

LIMITS = (1e-1, 1e-2, 1e-3, 1e-4)  # SIL n is a PFDavg below the nth
PER_HOUR = 1e-4  # times those, for the PFH
MOST_TURNS = 200_000
_ACROSS, _FINER = np.linspace(0, 1, 7), np.linspace(0, 1, 17)


def level_of(value: float, scale: float = 1.0) -> int:
    """0 for none. A value that is within the error of an integral of a limit does not get the better level."""
    return sum(value * (1 + 1e-8) < limit * scale for limit in LIMITS)


def limit_of(target: object) -> float:
    """The PFDavg to stay below, from a number or from a level such as "SIL 2"."""
    if not (found := re.fullmatch(r"(?i)\s*sil[ -]?(.*?)\s*", str(target))):
        return quantity_of("target", target, "number", domain=Domain(lambda x: 0 < x < 1, 'a PFDavg, or "SIL 2"'))
    if found[1] not in ("1", "2", "3", "4"):
        raise InputError(f"There is no level {quoted(target)}. Give one from SIL 1 to SIL 4.")
    return LIMITS[int(found[1]) - 1]


def edges_of(turns: Collection[Turn], span: float, least: int = 64) -> Array | None:
    """Times between which a curve is smooth; None if they are too many."""
    if sum(span / every for _, every in turns if every) > MOST_TURNS:
        return None
    again = (time + every * np.arange((span - time) // every + 1) if every else [time] for time, every in turns)
    return np.unique(np.concatenate([np.linspace(0, span, least + 1), *again]).clip(0, span))


def across(edges: Array, shares: Array = _ACROSS) -> Array:
    """[stretch, point], from just after each edge up to the next."""
    low, high = edges[:-1, None], edges[1:, None]
    times = np.minimum(np.maximum(low + (high - low) * shares, low * (1 + 1e-13)), high)
    times[:, -1] = edges[1:]
    return times


def peak_and_bands(curve: Callable[[Array], Array], edges: Array) -> tuple[float, float, list[float]]:
    """The highest value, when it comes first, and the share of the time at each level from 0 to 4."""
    values = curve(times := across(edges))
    stretch, point = np.unravel_index(np.argmax(values >= values.max() * (1 - 1e-10)), values.shape)
    near, own = times[stretch], values[stretch]
    for _ in range(6):  # it may lie between two points
        near = np.linspace(near[max(point - 1, 0)], near[min(point + 1, len(near) - 1)], len(_FINER))
        point = np.argmax(own := curve(near))
        if near[point] in (times[stretch, 0], times[stretch, -1]):
            break
    limits = np.array(LIMITS)[:, None, None]
    above = values * (1 + 1e-12) >= limits
    lengths = (np.diff(times) * (above[..., 1:] & above[..., :-1])).sum(axis=(1, 2))
    level, row, column = np.nonzero(above[..., 1:] != above[..., :-1])
    if len(level):
        low, high = times[row, column], times[row, column + 1]
        crossing = _crossings(curve, low, high, limits[level, 0] / (1 + 1e-12))
        lengths += np.bincount(level, np.where(above[level, row, column], crossing - low, high - crossing), len(LIMITS))
    shares = np.diff([0, *lengths, math.fsum(np.diff(times).ravel())]) / edges[-1]
    return float(own[point]), float(near[point]), np.round(shares, 9).clip(0, 1).tolist()


def _crossings(curve: Callable[[Array], Array], low: Array, high: Array, limits: Array) -> Array:
    """Each stretch is narrowed, until a straight line is as good as the curve."""
    rows = np.arange(len(low))
    for _ in range(3):
        times = np.linspace(low, high, len(_FINER), axis=1)
        excess = curve(times) - limits
        after = np.maximum(np.argmax((excess >= 0) != (excess[:, :1] >= 0), axis=1), 1)
        low, high = times[rows, after - 1], times[rows, after]
    before, past = abs(excess[rows, after - 1]), abs(excess[rows, after])
    return np.array(low + (high - low) * before / np.maximum(before + past, 1e-300))
