"""The lives of a set of units: seen to the end, cut short, or known to an interval."""

import os
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from rbd.lifedata.arguments import amounts, same_length
from rbd.model.errors import InputError, counted, quoted
from rbd.model.law import Array
from rbd.model.quantities import HOURS


class Moments(NamedTuple):
    mean: float
    sd: float
    standard_error: float  # of the mean
    skewness: float
    excess: float


class Sample:
    """Times to failure, and the ages of units that had not failed when last seen (suspensions).

    Parameters
    ----------
    times : array of numbers
    failed : array of bool, optional
        False marks a suspension. By default every unit failed.
    counts : array of int, optional
        The units that each record stands for.

    Attributes
    ----------
    units, failures : int
    time_unit, notes
        Of a sample from a file: the unit of its times, and what was assumed in reading it.

    Examples
    --------
    >>> Sample([120, 340, 500], failed=[True, True, False], counts=[1, 1, 8])
    <Sample of 10 units: 2 failures, 8 suspensions>
    >>> Sample.grouped([0, 100, 200], [2, 4], suspensions=44)
    <Sample of 50 units: 6 failures, 44 suspensions>
    """

    time_unit: str = HOURS
    notes: tuple[str, ...] = ()

    # Each life lies in (start, end]. The two are equal for a failure that was seen, and the end of a
    # suspension is infinite. Records are distinct, and sorted by start and then by end.
    _start: Array
    _end: Array
    _count: Array
    _bins: Array | None = None  # the edges of grouped data, with those of its empty bins

    def __init__(self, times: ArrayLike, failed: ArrayLike | None = None, counts: ArrayLike | None = None) -> None:
        start = amounts("times", times)
        flags = np.ones(len(start)) if failed is None else amounts("failed", failed)
        same_length(times=start, failed=flags)
        if not np.isin(flags, (0, 1)).all():
            raise InputError("failed holds other values than true and false. Give false for each suspension.")
        self._keep(start, np.where(flags, start, np.inf), counts)

    @classmethod
    def intervals(cls, start: ArrayLike, end: ArrayLike, counts: ArrayLike | None = None) -> Self:
        """Units that worked at `start` and had failed by `end`. An infinite end marks a suspension."""
        low, high = amounts("start", start), amounts("end", end, endless=True)
        same_length(start=low, end=high)
        if (backward := np.flatnonzero(high < low)).size:
            i = backward[0]
            raise InputError(f"The interval from {low[i]:g} to {high[i]:g} ends before it starts. Swap its ends.")
        sample = object.__new__(cls)
        sample._keep(low, high, counts)
        return sample

    @classmethod
    def grouped(cls, edges: ArrayLike, failures: ArrayLike, suspensions: ArrayLike = 0) -> Self:
        """Failures counted in bins, with one edge more than there are bins.

        `suspensions` is the number of units that outlived the last bin, or for each bin the number
        that were taken out, still working, at its end.
        """
        ends, failed = amounts("edges", edges), amounts("failures", failures, counts=True)
        if len(ends) != len(failed) + 1 or not len(failed) or (np.diff(ends) <= 0).any():
            raise InputError(f"{counted(len(failed), 'bin')} need {len(failed) + 1} edges that rise. Give those.")
        left = amounts("suspensions", suspensions, counts=True)
        if np.ndim(suspensions) == 0:
            left = np.append(np.zeros(len(failed) - 1), left)
        same_length(failures=failed, suspensions=left)
        never = np.full(len(left), np.inf)
        return cls.intervals(np.append(ends[:-1], ends[1:]), np.append(ends[1:], never), np.append(failed, left))

    def _keep(self, start: Array, end: Array, counts: ArrayLike | None) -> None:
        count = np.ones(len(start)) if counts is None else amounts("counts", counts, counts=True)
        same_length(times=start, counts=count)
        if not count.any():
            raise InputError("The sample has no units. Give at least one time.")
        order = np.lexsort((end, start))
        start, end, count = start[order], end[order], count[order]
        first = np.flatnonzero(np.append(True, (start[1:] != start[:-1]) | (end[1:] != end[:-1])))
        start, end, count = start[first], end[first], np.add.reduceat(count, first)
        ended = np.isfinite(end)
        if ended.any() and (start < end)[ended].all() and (start[ended][1:] >= end[ended][:-1]).all():
            self._bins = np.union1d(start[ended], end[ended])
        self._start, self._end, self._count = start[count > 0], end[count > 0], count[count > 0]
        self.units, self.failures = int(count.sum()), int(count[ended].sum())

    @cached_property
    def _seen(self) -> tuple[Array, Array]:
        """The failures whose times are known, and their counts."""
        rows = self._start == self._end
        return self._start[rows], self._count[rows]

    @cached_property
    def _suspended(self) -> tuple[Array, Array]:
        rows = np.isinf(self._end)
        return self._start[rows], self._count[rows]

    @cached_property
    def _between(self) -> tuple[Array, Array, Array]:
        rows = (self._start < self._end) & np.isfinite(self._end)
        return self._start[rows], self._end[rows], self._count[rows]

    @cached_property
    def _middles(self) -> Array:
        """One time for each record: that of a suspension, or the middle of an interval."""
        return np.where(np.isinf(self._end), self._start, (self._start + self._end) / 2)

    def _beyond(self, times: Array, *, including: bool = True) -> Array:
        """The units known to be working at each time; or, without `including`, just after it."""
        rest = np.append(np.cumsum(self._count[::-1])[::-1], 0)
        return rest[np.searchsorted(self._start, times, "left" if including else "right")]

    def moments(self) -> Moments:
        """The mean, sd, standard_error (of the mean), skewness and excess of a sample with no suspensions.

        The variance of single times is divided by N - 1. That of bins is from their middles, by N.
        """
        if self.failures < self.units:
            raise InputError(
                f"The sample has {counted(self.units - self.failures, 'suspension')}, so its moments are unknown. "
                "Fit it by maximum likelihood."
            )
        weights = self._count / self.units
        mean = weights @ self._middles
        second, third, fourth = (weights @ (self._middles - mean) ** k for k in (2, 3, 4))
        with np.errstate(all="ignore"):
            sd = np.sqrt(second if self._between[2].size else second * self.units / (self.units - 1))
            return Moments(*map(float, (mean, sd, sd / self.units**0.5, third / second**1.5, fourth / second**2 - 3)))

    def _summary(self) -> str:
        kinds = f"{counted(self.failures, 'failure')}, {counted(self.units - self.failures, 'suspension')}"
        return f"{counted(self.units, 'unit')}: {kinds}"

    def __repr__(self) -> str:
        return f"<Sample of {self._summary()}>"


def sample_of(data: Any) -> Sample:
    if isinstance(data, str | os.PathLike):
        raise InputError(f"{quoted(data)} is no list of times. To read a file, use rbd.load_failures.")
    return data if isinstance(data, Sample) else Sample(data)
