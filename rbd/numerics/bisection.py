"""The life at a given reliability: the first time at which P(t) has fallen to it."""

import numpy as np

from rbd.base.values import complement
from rbd.laws.law import Array
from rbd.numerics.life_moments import Survival

_CUTS = np.arange(1, 9)  # times tried in each pass


def life_at(survival: Survival, levels: Array) -> Array:
    """0 where P(0) is no higher, and infinity where P never falls so far.

    Positive floats are in the order of their bit patterns, so searching those needs no first guess.
    """
    lost = np.array([complement(float(level)) for level in levels])[:, None]

    def fallen(times: Array) -> Array:
        p, q = (curve.reshape(times.shape) for curve in survival(times.ravel()))
        return np.where(lost < 0.5, q >= lost, p <= levels[:, None])

    ends = np.tile([0.0, np.inf], (len(levels), 1))
    at_once = fallen(ends)[:, 0]
    low, high = ends.view(np.int64).T
    while (high - low > 2 * len(_CUTS)).any():
        tried = low[:, None] + (high - low)[:, None] // (len(_CUTS) + 1) * _CUTS
        down = fallen(tried.view(np.float64))
        low = np.where(down, low[:, None], tried).max(axis=1)
        high = np.where(down, tried, high[:, None]).min(axis=1)
    # A level that P only tends to is met by rounding alone.
    p_end, q_end = survival(np.array([np.inf]))
    passed = np.where(lost[:, 0] < 0.5, q_end > lost[:, 0], p_end < levels)
    return np.where(at_once, 0.0, np.where(passed, high.view(np.float64), np.inf))
