"""P, the density and the hazard from a sample alone, with no law assumed."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rbd.lifedata.arguments import amounts, choice, normal_above, poisson_limits, tail_of
from rbd.lifedata.sample import Sample, sample_of
from rbd.model.errors import InputError
from rbd.model.law import Array
from rbd.model.values import count_of


@dataclass(frozen=True, eq=False)
class KaplanMeier:
    """What `kaplan_meier` returns: arrays with an entry for each time at which P(t) falls."""

    time: Array
    at_risk: Array
    failures: Array
    reliability: Array
    standard_error: Array
    lower: Array
    upper: Array


@dataclass(frozen=True, eq=False)
class LifeTable:
    """What `life_table` returns: arrays with an entry for each bin. `reliability` is at the bin's end."""

    start: Array
    end: Array
    at_risk: Array
    failures: Array
    reliability: Array
    standard_error: Array
    density: Array
    hazard: Array


@dataclass(frozen=True, eq=False)
class FailureFlow:
    """What `failure_flow` returns: arrays with an entry for each bin."""

    start: Array
    end: Array
    failures: Array
    flow: Array
    lower: Array
    upper: Array


def kaplan_meier(data: Sample | ArrayLike, *, confidence: float = 0.9) -> KaplanMeier:
    """The product-limit estimate of P(t), with Greenwood's error and two-sided limits on the log-log scale.

    A unit that is suspended at the time of a failure was at risk of it. The failures of a bin count
    at its end. Where P is 0 the error and the limits are nan.

    Examples
    --------
    >>> kaplan_meier(Sample([10, 20, 30, 40], failed=[1, 0, 1, 0])).reliability
    array([0.75 , 0.375])
    """
    sample, z = sample_of(data), normal_above(tail_of(confidence))
    if sample._bins is not None:
        bins = life_table(sample)
        time, at_risk, failures = (row[bins.failures > 0] for row in (bins.end, bins.at_risk, bins.failures))
    else:
        _require_times(sample)
        time, failures = sample._seen
        at_risk = sample._beyond(time)
    p, error = _product(at_risk, failures)
    with np.errstate(all="ignore"):
        spread = np.exp(z * error / p / -np.log(p))
        return KaplanMeier(time, at_risk, failures, p, error, p**spread, p ** (1 / spread))


def life_table(data: Sample | ArrayLike, bins: ArrayLike | None = None, *, hazard: str = "mean") -> LifeTable:
    """The empirical P, density and hazard in bins.

    Parameters
    ----------
    data : Sample or array of failure times
    bins : int or array of edges, optional
        By default the bins of grouped data, or 1 + log2(failures) equal ones up to the last failure.
    hazard : {"mean", "start"}
        Whether the failures of a bin are divided by the mean number at risk in it, or the number at its start.

    Notes
    -----
    A unit suspended inside a bin counts as half at risk in it, and one suspended at its end as whole.

    Examples
    --------
    >>> life_table(Sample.grouped([0, 100, 200], [2, 4], suspensions=44)).density
    array([0.0004, 0.0008])
    """
    sample, by_mean = sample_of(data), choice("hazard", hazard, ["mean", "start"]) == "mean"
    edges = _edges(sample, bins)
    ended = np.isfinite(sample._end)
    place = np.maximum(np.searchsorted(edges, sample._end) - 1, 0)  # bins are (start, end]
    inside = sample._end <= edges[-1]
    if (sample._start[inside] < edges[place[inside]]).any() or (sample._start[ended & ~inside] < edges[-1]).any():
        raise InputError("The bins start after a failure, or cut through a group. Start at 0, and keep groups whole.")
    failures = np.bincount(place[inside], sample._count[inside], len(edges) - 1).astype(float)
    times, counts = sample._suspended
    taken_out = np.append(0, np.cumsum(counts))
    left_by_start = taken_out[np.searchsorted(times, edges[:-1], "right")]
    left_before_end = taken_out[np.searchsorted(times, edges[1:], "left")]
    at_risk = sample.units - (np.cumsum(failures) - failures) - (left_by_start + left_before_end) / 2
    p, error = _product(at_risk, failures)
    width = np.diff(edges)
    with np.errstate(all="ignore"):
        density = np.append(1, p[:-1]) * np.where(failures, failures / at_risk, 0) / width
        rate = failures / (width * (at_risk - by_mean * failures / 2))
    unknown = np.where((at_risk == 0) & (p > 0), np.nan, 1)  # no unit was watched so far
    return LifeTable(edges[:-1], edges[1:], at_risk, failures, p * unknown, error * unknown, density * unknown, rate)


def failure_flow(
    data: Sample | ArrayLike, units: int, bins: ArrayLike | None = None, *, confidence: float = 0.9
) -> FailureFlow:
    """The failures for each unit and each unit of time, in bins, where failed units are repaired or replaced.

    `data` holds the times of all the failures of `units` units, from their common start. `bins` is as for
    `life_table`. The limits are those of a Poisson count, two-sided.

    Examples
    --------
    >>> failure_flow(Sample.grouped([0, 100, 200], [2, 4]), units=50).flow
    array([0.0004, 0.0008])
    """
    sample, tail = sample_of(data), tail_of(confidence)
    if sample.failures < sample.units:
        raise InputError("The flow is of units that all stay in service. Give the failures alone, with no suspensions.")
    table = life_table(sample, bins)
    exposure = count_of("units", units, 10**12) * (table.end - table.start)
    lower, upper = np.transpose([poisson_limits(count, tail) for count in table.failures])
    return FailureFlow(table.start, table.end, table.failures, *(x / exposure for x in (table.failures, lower, upper)))


def turnbull(sample: Sample) -> tuple[Array, Array]:
    """Times, and P just after each, where intervals overlap: the self-consistent estimate, fine enough to plot."""
    ends = np.unique(sample._end)
    first = np.where(
        sample._start == sample._end,
        np.searchsorted(ends, sample._start),
        np.searchsorted(ends, sample._start, "right"),
    )
    past = np.searchsorted(ends, sample._end, "right")
    mass = np.where(np.isin(np.arange(len(ends)), first) | (ends == ends[-1]), 1.0, 1e-3)
    for _ in range(2000):
        total = np.append(0, np.cumsum(mass))
        share = sample._count / sample.units / (total[past] - total[first])
        steps = np.bincount(first, share, len(ends) + 1) - np.bincount(past, share, len(ends) + 1)
        before, mass = mass, mass * np.cumsum(steps)[:-1]
        if abs(mass - before).sum() < 1e-6:
            break
    kept = np.isfinite(ends) & (mass > 0.01 / sample.units)
    return ends[kept], np.maximum(1 - np.cumsum(mass), 0)[kept]


def overlaps(sample: Sample) -> bool:
    """Whether the order of the failures is unknown."""
    return sample._bins is None and bool(sample._between[2].size)


def _require_times(sample: Sample) -> None:
    if overlaps(sample):
        raise InputError(
            "The intervals overlap, or are mixed with single times, so the order of the failures is unknown. "
            "Fit a law, or group them into common bins."
        )


def _edges(sample: Sample, bins: ArrayLike | None) -> Array:
    if bins is not None and np.ndim(bins):
        edges = amounts("bins", bins)
        if len(edges) < 2 or (np.diff(edges) <= 0).any():
            raise InputError("The edges of the bins do not rise. Give two or more, in order.")
        return edges
    if sample._bins is not None:
        if bins is not None:
            raise InputError("The data is grouped already. Leave out the number of bins.")
        return sample._bins
    _require_times(sample)
    last = sample._seen[0][-1] if sample.failures else sample._start[-1]
    if not last:
        raise InputError("All the failures are at time 0, so there is nothing to put in bins. Check the times.")
    number = 1 + math.ceil(math.log2(max(sample.failures, 1))) if bins is None else count_of("bins", bins, 10**5)
    return np.linspace(0.0, float(last), number + 1)


def _product(at_risk: Array, failures: Array) -> tuple[Array, Array]:
    with np.errstate(all="ignore"):
        p: Any = np.cumprod(np.where(failures, 1 - failures / at_risk, 1))
        return p, p * np.sqrt(np.cumsum(np.where(failures, failures / at_risk / (at_risk - failures), 0)))
