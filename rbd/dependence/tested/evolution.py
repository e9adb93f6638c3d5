"""The probabilities of a state graph whose states jump at periodic tests.

Between two tests they follow exp(G s), which is put together from its values at powers of 2 and a short series of
Jensen's method. Every term of those is positive, so a small probability keeps its digits. Where the tests have a
common period, a late time is reached by powers of that period's matrix.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from rbd.base.arrays import Array
from rbd.base.budget import make_room, pulse
from rbd.base.errors import TooLargeError
from rbd.numerics.over_time import Turn, common_period
from rbd.numerics.quadrature import Indices

_FEW, _MOST = 3000, 200_000  # tests: those that are simply visited; and the most, where they have no common period
_CELLS = 2**22
_TERMS = 11  # of the series, beyond the steps that lead to the furthest state
_ONE_THREAD = 250_000  # multiplications, up to which BLAS wakes no threads


def _product(rows: Array, matrix: Array) -> Array:
    """In pieces where the matrix is small, since threads would then cost more than they save."""
    if not 16 <= (step := _ONE_THREAD // matrix.size) < len(rows):
        return rows @ matrix
    return np.vstack([rows[first : first + step] @ matrix for first in range(0, len(rows), step)])


class Evolution:
    def __init__(self, rates: Array, tests: Sequence[tuple[Turn, Indices]], depth: int) -> None:
        """It starts in state 0. Each test has the state that it leads to from each; `depth` arrows reach any."""
        self._size, self._tests, self._terms = len(rates), tests, _TERMS + depth
        leaving = rates.sum(axis=1)
        self._generator, self._pace = rates - np.diag(leaving), max(float(leaving.max()), 1e-200)
        self._step = rates / self._pace + np.diag(1 - leaving / self._pace)
        self._shortest = 2.0 ** math.floor(math.log2(1 / (8 * self._pace)))
        self._powers: list[Array] = []
        self._until, self._moments, self._after = 0.0, np.zeros(1), np.eye(1, self._size)
        self._density = sum(1 / every for (_, every), _ in tests)
        self._begun = max((first for (first, _), _ in tests), default=0.0)
        self._period = common_period([test for test, _ in tests])
        repeats = tests and self._period * self._density < _MOST / 10
        self._near = self._begun + max(_FEW / self._density, 2 * self._period) if repeats else math.inf

    def at(self, times: Array, columns: Array) -> Array:
        """[column, time]: the sum of the states' probabilities times a column; at a test, just before it."""
        found = np.full((columns.shape[1], len(times)), np.nan)
        for some, locate in ((times <= self._near, self._early), (times > self._near, self._late)):
            if len(places := np.flatnonzero(some & np.isfinite(times))):
                own = times[places]
                found[:, places] = self._since(*locate(own, np.maximum(own - 2 * np.spacing(own), 0)), columns).T
        return found

    def states(self, time: float) -> Array:
        times, locate = np.array([time]), self._early if time <= self._near else self._late
        if time == math.inf:
            return np.full(self._size, np.nan)
        starts, row, spans = locate(times, np.maximum(times - 2 * np.spacing(times), 0))
        return np.array(self._moved(starts[row], spans)[0])

    def _since(self, starts: Array, row: Indices, spans: Array, columns: Array) -> Array:
        """Spans that differ only in their last digits share one exponential, and the slope makes up the rest."""
        digits, power = np.frexp(spans)
        shared, span = np.unique(np.ldexp(np.round(digits * 2**32) / 2**32, power), return_inverse=True)
        rest, (size, width) = np.where(spans * self._pace < 1e9, spans - shared[span], 0)[:, None], columns.shape
        used, row = np.unique(row, return_inverse=True)
        both = np.array([starts[used], _product(starts[used], self._generator)])
        found, step = np.empty((len(spans), width)), max(_CELLS // (max(size, 2 * len(used)) * width), 1)
        for first in range(0, len(shared), step):
            some, own = shared[first : first + step], np.flatnonzero((first <= span) & (span < first + step))
            ends = self._moved(np.tile(columns.T, (len(some), 1)), np.repeat(some, width), backwards=True)
            if len(used) * len(some) < 8 * len(own):
                value, slope = _product(ends, both.reshape(-1, size).T).T.reshape(2, len(used), len(some), width)[
                    :, row[own], span[own] - first
                ]
                found[own] = value + rest[own] * slope
                continue
            for part in np.array_split(own, 1 + len(own) * size * width // _CELLS):
                start = both[0, row[part]] + rest[part] * both[1, row[part]]
                found[part] = np.einsum("ts,tcs->tc", start, ends.reshape(len(some), width, size)[span[part] - first])
        return found

    def _moved(self, rows: Array, spans: Array, *, backwards: bool = False) -> Array:
        """Each row times exp(G s) for its span; or that times the row."""
        whole, rest = np.divmod(np.minimum(spans, 1e300 * min(self._shortest, 1)), self._shortest)
        rows, level = self._series(rows, rest, self._step.T if backwards else self._step), 0
        while whole.any():
            whole, odd = np.divmod(whole, 2)
            if len(some := np.flatnonzero(odd)):
                rows[some] = _product(rows[some], self._power(level).T if backwards else self._power(level))
            level += 1
        return rows

    def _series(self, rows: Array, spans: Array, step: Array) -> Array:
        jumps, total = (self._pace * spans)[:, None], rows
        for k in range(self._terms, 0, -1) if spans.any() else ():
            pulse()
            total = rows + jumps / k * _product(total, step)
        return np.array(total * np.exp(-jumps))

    def _power(self, level: int) -> Array:
        while len(powers := self._powers) <= level:
            pulse()
            make_room(8 * self._size**2 * (len(powers) + 4))
            shortest = np.full(self._size, self._shortest)
            new = powers[-1] @ powers[-1] if powers else self._series(np.eye(self._size), shortest, self._step)
            self._powers = [*powers, new / new.sum(axis=1, keepdims=True)]
        return self._powers[level]

    def _through(self, rows: Array, gaps: Array, tests: Indices) -> Iterator[Array]:
        """The rows just after each of these tests."""
        size, (lengths, length) = self._size, np.unique(gaps, return_inverse=True)
        steps = None
        if len(lengths) * size**2 <= 4 * _CELLS and (size <= 40 or len(lengths) * size <= 8 * len(gaps) * len(rows)):
            steps = self._moved(np.tile(np.eye(size), (len(lengths), 1)), np.repeat(lengths, size))
        places = [(heads + size * np.arange(len(rows))[:, None]).ravel() for _, heads in self._tests]
        for i, test in zip(length.tolist(), tests.tolist(), strict=True):
            pulse()
            if steps is not None:
                rows = rows @ steps[i * size : (i + 1) * size]
            elif lengths[i]:
                rows = self._moved(rows, np.full(len(rows), lengths[i]))
            rows = np.asarray(np.bincount(places[test], rows.ravel(), rows.size), dtype=float).reshape(rows.shape)
            yield rows

    def _tests_within(self, low: float, high: float) -> tuple[Array, Indices]:
        """The moments of the tests after `low` and up to `high`, in order, and the test at each."""
        moments: list[Any] = [np.empty(0)]
        for (first, every), _ in self._tests:
            own = first + every * np.arange(max((low - first) // every - 1, 0), (high - first) // every + 2)
            moments.append(own[(low < own) & (own <= high)])
        tests = np.repeat(np.arange(len(self._tests)), [len(own) for own in moments[1:]])
        order = np.argsort(every_one := np.concatenate(moments), kind="stable")
        return every_one[order], tests[order]

    def _early(self, times: Array, before: Array) -> tuple[Array, Indices, Array]:
        """The states just after tests; and for each time, its row among those, and the time since."""
        if (until := float(times.max())) > self._until:
            if sum(max(until - first, 0) / every for (first, every), _ in self._tests) > _MOST:
                raise TooLargeError(f"The time spans over {_MOST:,} tests with no common period. Give a shorter one.")
            moments, tests = self._tests_within(self._until, until)
            make_room(16 * self._size * (len(moments) + len(self._moments)))
            new = self._through(self._after[-1:], np.diff(moments, prepend=self._moments[-1]), tests)
            self._after = np.vstack([self._after, *new])
            self._until, self._moments = until, np.append(self._moments, moments)
        row = np.maximum(np.searchsorted(self._moments, before) - 1, 0)
        return self._after, row, times - self._moments[row]

    @cached_property
    def _cycle(self) -> tuple[float, Array, Array, Indices, Array]:
        """When a period begins, which is between two tests; the states then; its tests' offsets; and its matrix."""
        moments = np.append(self._begun, self._tests_within(self._begun, self._begun + 1.5 * self._period)[0])
        widest = int(np.argmax(np.diff(moments)))
        begin = np.array([(moments[widest] + moments[widest + 1]) / 2])
        starts, row, span = self._early(begin, begin)
        moments, tests = self._tests_within(begin[0], begin[0] + self._period)
        offsets, whole = np.append(0, moments - begin), np.eye(self._size)
        for whole in self._through(np.eye(self._size), np.diff(offsets), tests):  # noqa: B007 (the last is wanted)
            pass
        whole = self._moved(whole, np.full(self._size, self._period - offsets[-1]))
        return float(begin[0]), self._moved(starts[row], span), offsets, tests, whole

    def _late(self, times: Array, before: Array) -> tuple[Array, Indices, Array]:
        """The same, by whole periods."""
        begin, start, offsets, tests, power = self._cycle
        periods, within = np.divmod(before - begin, self._period)
        counts, count = np.unique(periods, return_inverse=True)
        rows = np.repeat(start, len(counts), axis=0)
        while counts.any():
            pulse()
            power = power / power.sum(axis=1, keepdims=True)
            counts, odd = np.divmod(counts, 2)
            rows[odd > 0] = rows[odd > 0] @ power
            power = power @ power
        last = np.maximum(np.searchsorted(offsets, within) - 1, 0)
        pairs, row = np.unique(last * len(rows) + count, return_inverse=True)
        starts, (after, own) = rows[pairs % len(rows)], np.divmod(pairs, len(rows))
        for i, moved in enumerate(self._through(rows, np.diff(offsets)[: last.max()], tests[: last.max()]), 1):
            starts[after == i] = moved[own[after == i]]
        return starts, row, within - offsets[last] + (times - before)
