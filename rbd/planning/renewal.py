"""How often a unit fails, if each failure is met at once with a new unit.

The life is put on a lattice in a way that keeps its mean, and sums of lives are then products of
Fourier transforms. The lattice is refined until two in a row agree.
"""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from rbd.base.arrays import Array
from rbd.base.errors import TooLargeError
from rbd.laws.law import Law, curves, turns_of, values_of
from rbd.laws.named import ConstantRate, constant_rate
from rbd.laws.repair_times import Constant
from rbd.laws.tested import FullPeriodicTest, Glm, PeriodicTest
from rbd.numerics.life_moments import Moments, moments
from rbd.numerics.quadrature import gauss

WITH_A_RATE = Glm | PeriodicTest | FullPeriodicTest  # laws of availability, with a constant rate of failure inside
_AIM, _ACCEPTED = 1e-7, 1e-4  # between two lattices, relative to the largest figure
_STEPS = [2**power for power in range(10, 19)]
_DAMPING = 1e-3  # at the end of the time. What wraps round a transform four times as long is 1e-12 of itself
_MOST_COUNT = 20_000


def rate_of(law: ConstantRate) -> float:
    return float(constant_rate(law, values_of(law)[0]))


@lru_cache(maxsize=256)
def moments_of(law: Law) -> Moments:
    def survival(times: Array) -> tuple[Array, Array]:
        p, q, _ = curves([law], times)[:, 0]
        return p, q

    return moments(survival, turns=turns_of(law))


def mean_of(law: Law) -> float:
    if isinstance(law, ConstantRate):
        return 1 / rate if (rate := rate_of(law)) else math.inf
    return float(vars(law)["time"]) if isinstance(law, Constant) else moments_of(law).mean


def renewal_function(law: Law, time: float) -> tuple[float, float]:
    """H(t), the mean number of failures so far; and its slope, the flow of failures."""
    if isinstance(law, ConstantRate):
        return rate_of(law) * time, rate_of(law)

    def on(steps: int) -> Array:
        pairs = (_transforms(law, time * (1 + step), steps, settled=False) for step in (-1e-5, 0, 1e-5))
        before, now, after = ((last / (1 - life)).real.sum() for life, last in pairs)
        return np.array([now, max(after - before, 0) / 2e-5])

    mean, slope = _refined(on, law, time).tolist()
    return mean, slope / time


def renewal_counts(law: Law, time: float, *, settled: bool = False) -> Array:
    """The chances of 0, 1, 2, ... failures. The unit starts new; or, if `settled`, at the age found in the long run."""

    def on(steps: int) -> Array:
        life, terms = _transforms(law, time, steps, settled=settled)
        at_least = [terms.real.sum()]
        while at_least[-1] > 1e-11 * at_least[0]:
            if len(at_least) > _MOST_COUNT:
                raise _too_long(law, time)
            kept = abs(terms) > 1e-18 * at_least[0]
            life = life[kept]
            terms = terms[kept] * life
            at_least.append(terms.real.sum())
        return np.array(at_least)

    at_least = np.minimum.accumulate(np.clip(_refined(on, law, time), 0, 1)) if time else np.zeros(0)
    return -np.diff(at_least, prepend=1, append=0)


def _transforms(law: Law, time: float, steps: int, *, settled: bool) -> tuple[Array, Array]:
    """G and L, such that the sum of L G^k is the chance of more than k failures within the time."""
    step = time / steps

    def mean_q(edges: Array) -> Array:
        times, weights = gauss(3, edges[:-1], edges[1:])
        return np.array(np.average(curves([law], times.ravel())[1, 0].reshape(times.shape), 1, weights + 1e-320))

    below = mean_q(np.linspace(0, time + step, steps + 2))
    early = np.geomspace(1e-12, 1, 120)  # the density may start infinite
    below[0] = mean_q(step * early) @ np.diff(early)
    if settled:
        first = np.append(0, np.cumsum(1 - below[:-1])) * step / moments_of(law).mean
    else:
        first = curves([law], np.linspace(0, time, steps + 1))[1, 0]
        first[0] /= 2  # half of what the lattice puts at the very end lies beyond it
    damping = _DAMPING ** (np.arange(steps + 1) / steps)
    life, last = (np.fft.rfft(values * damping, 4 * steps) for values in (np.diff(below, prepend=0), first))
    last *= np.resize([1, 1j, -1, -1j], len(last)) / (2 * steps * _DAMPING)  # the inverse transform, at the end
    last[[0, -1]] /= 2
    return life, last  # type: ignore[return-value]


def _refined(on: Callable[[int], Array], law: Law, time: float) -> Array:
    coarse, error = on(_STEPS[0]), math.inf
    for steps in _STEPS[1:]:
        fine = on(steps)
        size = max(len(fine), len(coarse))
        error = abs(np.pad(fine, (0, size - len(fine))) - np.pad(coarse, (0, size - len(coarse)))).max()
        coarse = fine
        if error <= _AIM * fine.max():
            break
    if not error <= _ACCEPTED * coarse.max():
        raise _too_long(law, time)
    return coarse


def _too_long(law: Law, time: float) -> TooLargeError:
    return TooLargeError(f"The time {time:g} holds too many lives of {law} to count them. Take a shorter time.")
