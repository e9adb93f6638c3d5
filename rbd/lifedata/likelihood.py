"""Maximum likelihood for censored samples.

A simplex search on a condensed sample finds the neighbourhood of the maximum. Newton's method on
the whole sample then finds the maximum, proves that it is one, and gives the information matrix. Its
differences are taken along the axes of that matrix, so neither the unit of time nor a ridge matters.
"""

import itertools
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from rbd.lifedata.families import FAMILIES, Family
from rbd.lifedata.sample import Sample
from rbd.model.law import Array

_CONDENSED = 400  # records of each kind
_WIDEST = 30.0  # a standard error of a logarithm beyond which the data says nothing of the parameter
_STEEPEST = 50.0  # a part of a mixture with a larger shape is a spike on a few failures


class Maximum(NamedTuple):
    free: Array
    covariance: Array
    log_likelihood: float


def log_likelihood(family: Family, free: Array, sample: Sample) -> float:
    with np.errstate(all="ignore"):
        parameters = family.parameters(free)
        (seen, failures), (suspended, suspensions), (start, end, counts) = (
            sample._seen,
            sample._suspended,
            sample._between,
        )
        total = (failures * family.log_f(seen, *parameters)).sum()
        if suspensions.size:
            total += (suspensions * log_survival(family, free, suspended)).sum()
        if counts.size:
            before, after = log_survival(family, free, start), log_survival(family, free, end)
            total += (counts * (before + np.log(-np.expm1(after - before)))).sum()
    return float(total) if math.isfinite(total) else -math.inf


def log_survival(family: Family, free: Array, times: Array) -> Array:
    """ln P. Every unit is taken to work at time 0, so the normal law's share below 0 fails just after."""
    with np.errstate(all="ignore"):
        return np.where(times > 0, family.log_p(times, *family.parameters(free)), 0.0)


def maximise(family: Family, sample: Sample) -> Maximum | None:
    """None where the likelihood has no maximum to find."""
    from scipy.optimize import minimize

    small = _condensed(sample)
    found = []
    with np.errstate(all="ignore"):
        for start in _starts(family, small):
            simplex = np.vstack([start, start + 0.2 * np.eye(len(start))])
            settings = {"initial_simplex": simplex, "xatol": 1e-4, "fatol": 1e-5, "maxfev": 400 * len(start)}
            near = minimize(lambda x: -log_likelihood(family, x, small), start, method="Nelder-Mead", options=settings)
            top = _newton(family, small, near.x, None)
            if top and not (family.name == "mixture" and np.exp(top.free[[1, 3]]).max() > _STEEPEST):
                found.append(top)
        best = max(found, key=lambda top: top.log_likelihood, default=None)
        if best and small is not sample:
            best = _newton(family, sample, best.free, np.linalg.cholesky(best.covariance).astype(float))
    return best


def _starts(family: Family, sample: Sample) -> Iterator[Array]:
    ended = np.isfinite(sample._end)
    order = np.argsort(sample._middles[ended])
    times, counts = sample._middles[ended][order], sample._count[ended][order]

    def moments(weights: Array) -> tuple[float, float]:
        mean = np.average(times, weights=weights)
        return mean, max(mean * math.sqrt(np.average((times / mean - 1) ** 2, weights=weights)), 1e-9 * mean)

    if family.name == "mixture":
        for share in (0.1, 0.25, 0.5, 0.75, 0.9):
            early = np.diff(np.minimum(np.cumsum(counts), share * sample.failures), prepend=0)
            parts = [FAMILIES["weibull"].from_moments(*moments(part)) for part in (early, counts - early)]
            first, second = ((min(shape, 10), scale) for shape, scale in parts)
            yield family.free((share * sample.failures / sample.units, *first, *second))
        return
    exposure = sample._count @ sample._middles / sample.failures
    guesses = [moments(counts), (float(exposure), 0.7 * float(exposure))]
    starts = [family.free(family.from_moments(*guess)) for guess in guesses]
    yield max(starts, key=lambda start: log_likelihood(family, start, sample))


def _condensed(sample: Sample) -> Sample:
    """Neighbouring records of one kind are merged at their mean, so that a search costs the same at any size."""
    if len(sample._count) <= 3 * _CONDENSED:
        return sample
    parts = []
    start, end, between = sample._between
    left = start == 0
    for low, high, count in (
        (sample._seen[0], *sample._seen),
        (sample._suspended[0], np.full(len(sample._suspended[0]), np.inf), sample._suspended[1]),
        (start[left], end[left], between[left]),
        (start[~left], end[~left], between[~left]),
    ):
        if count.size:  # the groups are smallest in the two tails
            first = np.unique((len(count) * np.sin(np.linspace(0, np.pi / 2, _CONDENSED)[:-1]) ** 2).astype(int))
            total = np.add.reduceat(count, first)
            parts.append([*(np.add.reduceat(side * count, first) / total for side in (low, high)), total])
    return Sample.intervals(*np.concatenate(parts, axis=1))


def _newton(family: Family, sample: Sample, free: Array, axes: Array | None) -> Maximum | None:
    """`axes` has a column for each direction, about one standard error long."""

    def height(x: Array) -> float:
        return log_likelihood(family, x, sample)

    reach = 0.002 * sample.failures**0.25
    value = height(free)
    if not math.isfinite(value):
        return None
    axes = _first_axes(height, free, value) if axes is None else axes
    for _ in range(40):
        slope, bend = _differences(height, free, value, steps := axes * reach)
        if not np.isfinite(bend).all():
            return None
        sizes, directions = np.linalg.eigh(-bend / reach**2)
        turn = directions / np.sqrt(np.maximum(abs(sizes), 1e-4))
        move, axes = turn.T @ slope / reach, axes @ turn
        if abs(axes).max() > 1e4 * _WIDEST:
            return None
        if np.linalg.norm(move) < 1e-4 and sizes.min() > 0.9 and sizes.max() < 1.1:
            # Steps of half the length take the third derivative out of the last slope (Richardson).
            finer = np.array([height(free + step) - height(free - step) for step in steps.T / 2])
            covariance, free = axes @ axes.T, free + axes @ turn.T @ (4 * finer - slope) / 3 / reach
            return Maximum(free, covariance, height(free)) if np.diag(covariance).max() < _WIDEST**2 else None
        for part in 0.5 ** np.arange(20):
            if (higher := height(free + part * axes @ move)) >= value - 1e-13 * abs(value):
                free, value = free + part * axes @ move, higher
                break
    return None


def _first_axes(height: Callable[[Array], float], free: Array, value: float) -> Array:
    axes = np.eye(len(free))
    for axis in axes:
        while not 2 * value - height(free + axis) - height(free - axis) < 2 and axis.max() > 1e-13:
            axis /= 4
    return axes


def _differences(height: Callable[[Array], float], free: Array, value: float, steps: Array) -> tuple[Array, Array]:
    """The central first and second differences along the columns of `steps`."""
    up, down = (np.array([height(free + sign * step) for step in steps.T]) for sign in (1, -1))
    bend = np.diag(up + down - 2 * value)
    for i, j in itertools.combinations(range(len(free)), 2):
        both = steps[:, i] + steps[:, j]
        bend[i, j] = bend[j, i] = (height(free + both) + height(free - both) - 2 * value - bend[i, i] - bend[j, j]) / 2
    return (up - down) / 2, bend
