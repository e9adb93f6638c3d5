"""The first float at which something holds. Floats are in the order of their bit patterns, so it needs no guess."""

from collections.abc import Callable
from typing import Any

import numpy as np

from rbd.base.arrays import Array
from rbd.base.budget import pulse
from rbd.base.values import complement
from rbd.numerics.life_moments import Survival

TAILS = np.array([1e-55, 1e-20, 1e-8, 1e-3, 0.1])


def first_float(
    holds: Callable[[Array], Any], count: int, low: float = 0.0, high: float = np.inf, tries: int = 1
) -> Array:
    """For each of `count` searches, the first above `low`, or else `high`. `holds` is given [search, try]."""

    def floats(places: Any) -> Array:
        return np.array(np.copysign(abs(places).view(np.float64), places))

    below, above = (np.full(count, abs(end)).view(np.int64) * (-1 if end < 0 else 1) for end in (low, high))
    while ((gap := (above - below).view(np.uint64)[:, None]) > 1).any():
        pulse()
        steps = np.maximum(gap // np.uint64(tries + 1), 1) * np.arange(1, tries + 1, dtype=np.uint64)
        tried = below[:, None] + np.minimum(steps, gap).view(np.int64)
        passed = holds(floats(tried))
        below, above = (
            np.where(passed, below[:, None], tried).max(axis=1),
            np.where(passed, tried, above[:, None]).min(axis=1),
        )
        below = np.minimum(below, above)
    return floats(above)


def life_at(survival: Survival, levels: Array) -> Array:
    """The first time at which P has fallen to each level: 0 if P(0) is no higher, and infinity if it never does."""
    lost = np.array([complement(float(level)) for level in levels])[:, None]

    def fallen(times: Array) -> Array:
        p, q = (curve.reshape(times.shape) for curve in survival(times.ravel()))
        return np.where(lost < 0.5, q >= lost, p <= levels[:, None])

    # A level that P only tends to is met by rounding alone.
    p_end, q_end = survival(np.array([np.inf]))
    passed = np.where(lost[:, 0] < 0.5, q_end > lost[:, 0], p_end < levels)
    lives = np.where(passed, first_float(fallen, len(levels), tries=8), np.inf)
    return np.where(fallen(np.zeros((len(levels), 1)))[:, 0], 0.0, lives)


def quantiles(survival: Survival, tails: Array = TAILS) -> Array:
    """The times, in rising order, at which Q has risen by each of these, P is a half, and P is each of them."""
    lost, few = survival(np.zeros(1))[1][0], len(tails)

    def past(times: Array) -> Array:
        p, q = survival(times[:, 0])
        return np.append(q[:few] - lost >= tails * (1 - lost), p[few:] <= np.append(0.5, tails[::-1]) * (1 - lost))[
            :, None
        ]

    return np.sort(np.maximum(first_float(past, 2 * few + 1), 1e-300))
