"""Maximum likelihood for censored samples. A unit that entered late counts given that it worked at its entry.

A simplex search on a condensed sample finds the neighbourhood of the maximum. Newton's method on
the whole sample then finds the maximum, proves that it is one, and gives the information matrix. Its
differences are taken along the axes of that matrix, so neither the unit of time nor a ridge matters.
"""

import itertools
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from rbd.base.arrays import Array
from rbd.lifedata.families import FAMILIES, Family
from rbd.lifedata.sample import Sample

_CONDENSED = 400  # records of each kind
_WIDEST = 30.0  # a standard error of a logarithm beyond which the data says nothing of the parameter
_STEEPEST = 50.0  # a part of a mixture with a larger shape is a spike on a few failures
_ALL = 14.0  # the log-odds of a defective share that the search has driven to 1
_UNLIKELIEST = 1e6  # -ln P at an entry, beyond which rounding swamps what happened after it


class Maximum(NamedTuple):
    free: Array
    covariance: Array
    log_likelihood: float


def log_likelihood(family: Family, free: Array, sample: Sample) -> float:
    with np.errstate(all="ignore"):
        parameters = family.parameters(free)
        (seen, failures), (suspended, suspensions), (start, end, counts) = (
            sample._failed_at,
            sample._suspended,
            sample._between,
        )
        total = (failures * family.log_f(seen, *parameters)).sum()
        if suspensions.size:
            total += (suspensions * log_survival(family, free, suspended)).sum()
        if counts.size:
            before, after = log_survival(family, free, start), log_survival(family, free, end)
            total += (counts * (before + np.log(-np.expm1(after - before)))).sum()
        if sample.late_entries:
            at_entry = log_survival(family, free, sample._entered[0])
            total -= (sample._entered[1] * at_entry).sum() if at_entry[-1] > -_UNLIKELIEST else math.inf
    return float(total) if math.isfinite(total) else -math.inf


def log_survival(family: Family, free: Array, times: Array) -> Array:
    """ln P. Every unit is taken to work at time 0, so the normal law's share below 0 fails just after."""
    with np.errstate(all="ignore"):
        return np.where(times > 0, family.log_p(times, *family.parameters(free)), 0.0)


def maximise(family: Family, sample: Sample) -> Maximum | None:
    """None where the likelihood has no maximum to find."""
    from scipy.optimize import minimize

    small = _condensed(sample)
    found: list[Maximum] = []
    with np.errstate(all="ignore"):
        for start in _starts(family, small):
            simplex = np.vstack([start, start + 0.2 * np.eye(len(start))])
            settings = {"initial_simplex": simplex, "xatol": 1e-4, "fatol": 1e-5, "maxfev": 400 * len(start)}
            near = minimize(lambda x: -log_likelihood(family, x, small), start, method="Nelder-Mead", options=settings)
            if any(abs(near.x - top.free).max() < 1e-2 for top in found) or (family.of_defective and near.x[0] > _ALL):
                continue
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
    if own := family.of_defective:
        least, (mean, sd) = sample.failures / sample.units, moments(counts)
        yield family.free((least, *own.from_moments(mean, sd)))
        for share, later in ((least, 1), (least**0.5, 2), ((1 + least) / 2, 3)):  # more may be yet to fail
            yield family.free((share, *own.from_moments(later * mean, later * min(sd, 0.7 * mean))))
        return
    exposure = float(sample._count @ sample._middles / sample.failures)
    guesses = [moments(counts), (exposure, 0.7 * exposure)]
    if sample.late_entries:  # the short lives are missing, so the law may be much earlier and wider than the failures
        guesses += [(mean, 0.7 * mean) for mean in (sample._time_watched / sample.failures, guesses[0][0]) if mean > 0]
    starts = [family.free(family.from_moments(*guess)) for guess in guesses]
    starts.sort(key=lambda start: -log_likelihood(family, start, sample))
    yield from starts[: 2 if sample.late_entries else 1]


def _condensed(sample: Sample) -> Sample:
    """Neighbouring records of one kind are merged at their mean, so that a search costs the same at any size."""
    if max(len(sample._count), len(sample._entered[0])) <= 3 * _CONDENSED:
        return sample
    start, end, count, entry = _paired(sample)
    seen, suspended, parts = start == end, np.isinf(end), []
    between = ~seen & ~suspended
    for rows in (seen, suspended, between & (start == 0), between & (start > 0)):
        if rows.any():  # the groups are smallest in the two tails
            first = np.unique((rows.sum() * np.sin(np.linspace(0, np.pi / 2, _CONDENSED)[:-1]) ** 2).astype(int))
            total = np.add.reduceat(count[rows], first)
            means = (np.add.reduceat((side * count)[rows], first) / total for side in (start, end, entry))
            parts.append([*means, total])
    start, end, entry, count = np.concatenate(parts, axis=1)
    return Sample.intervals(start, np.maximum(start, end), count, entry=np.minimum(entry, np.nextafter(start, 0)))


def _paired(sample: Sample) -> tuple[Array, Array, Array, Array]:
    """The start, end, count and entry of records in which the first to enter is the first to leave.

    That leaves the likelihood as it is, and makes neighbours in one age neighbours in the other.
    """
    ages, counts = sample._entered
    left, entered = np.cumsum(sample._count), np.cumsum(np.append(sample.units - sample.late_entries, counts))
    ranks = np.union1d(left, np.minimum(entered[entered > 0], left[-1]))
    record, entry = np.searchsorted(left, ranks), np.searchsorted(entered[:-1], ranks)
    return sample._start[record], sample._end[record], np.diff(ranks, prepend=0), np.append(0, ages)[entry]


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
