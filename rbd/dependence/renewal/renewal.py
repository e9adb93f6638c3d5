"""One unit that is as new after each repair, with any laws, and perhaps a time reserve.

The first failure is integrated directly. The later ones solve the renewal equation on a lattice,
whose step is halved until the answer stands. A time is shared between the two nearest points so
that its mean is kept, and so a repair far shorter than a step still counts in full.
"""

import math
from functools import cached_property

import numpy as np

from rbd.base.arithmetic import worked_out
from rbd.base.arrays import Array
from rbd.base.budget import make_room, pulse
from rbd.base.values import Value
from rbd.dependence.derived_laws import Derived, NoMethod
from rbd.dependence.renewal.measures import Function, Measure, density_of_sum, law_curve
from rbd.laws.law import Law, survival_of, turns_of
from rbd.laws.repair_times import Constant
from rbd.numerics.bisection import quantiles
from rbd.numerics.over_time import Turn, totals
from rbd.numerics.quadrature import Rough, gauss, integrals

_ERROR = 1e-6
_FEWEST, _MOST = 2**9, 2**19  # points of a lattice
_FINE_TAILS = np.concatenate(
    [np.logspace(-60, -20, 20, endpoint=False), np.logspace(-20, -1, 90), np.arange(5, 20) / 40]
)


class Renewal(Derived):
    """With `lasting`, the time to the first outage that outlasts the reserve. Otherwise the availability."""

    _error = _ERROR
    note = "by the renewal equation, to about 6 digits of the unavailability"
    life: Law
    repair: Law
    reserve: Value
    starts_down: bool

    @cached_property
    def unit(self) -> "_Unit":
        return _Unit(self.life, self.repair, worked_out(self.reserve), self.starts_down, self._lasting)

    def _own_curves(self, times: Array) -> Array:
        if any(turn.period for turn in turns_of(self.life)) and np.isfinite(times).any():
            raise NoMethod(f"{self.derived_from}: a duty cycle with repair, unless its mean rate is given in its place")
        try:
            return self.unit.curves(times)
        except Rough:
            raise NoMethod(f"{self.derived_from}: the renewal equation does not settle at these times") from None

    def _turns(self) -> list[Turn]:
        """The end of the first repair; and the waves of failures of a regular life, for as long as they stay apart."""
        unit, own = self.unit, turns_of(self.repair)
        ends = [Turn(time - unit.reserve) for time, _ in own if time > unit.reserve]
        lives = [time for time, period in turns_of(self.life) if not period]
        spread, cycle = float(np.ptp(lives) if lives else math.inf), unit.up_time + unit.repair_time
        waves = range(1, int(min((4 * cycle / spread) ** 2, 300))) if spread else ()
        return [*ends, *(Turn(time + k * cycle) for k in waves for time in lives)]

    def mean(self) -> float | None:
        return self.unit.mean_life() if self._lasting else None


def _area(function: Function, breaks: Array) -> float:
    """From 0 to the last break."""
    edges = np.log(np.append(1e-305, breaks))[None, :]
    return float(integrals(lambda _, u: np.exp(u) * function(np.exp(u)), edges, 1e-12)[0])


class _Unit:
    """All is reckoned at the time less the reserve, at which an outage must have begun to count."""

    def __init__(self, life: Law, repair: Law, reserve: float, starts_down: bool, lasting: bool) -> None:
        self.reserve, self.lasting, self.starts_down, self.delay = reserve, lasting, starts_down, 0.0
        self.works, self.failed, self.failing = (law_curve(life, which) for which in range(3))
        self.mending, self.mended = law_curve(repair, 0), law_curve(repair, 1)
        self.lives, self.repairs = (quantiles(survival_of(law), _FINE_TAILS) for law in (life, repair))
        self.overrun = float(self.mending(np.array([reserve]))[0]) if reserve else 1.0  # however short the repair
        self.overruns = np.maximum(self.repairs - reserve, 1e-300)
        if max(self.lives[-1], self.repairs[-1]) > 1e290:
            raise Rough
        self.turns, self.repair_time = turns_of(life), _area(self.mending, self.repairs)
        self.up_time = self.lasting_from(0.0)
        if self.lives[-1] * 1e-60 > 1e-9 * self.up_time or self.repairs[-1] * 1e-60 > 1e-9 * self.repair_time + 1e-300:
            raise Rough  # a mean may be infinite
        self.excess = _area(lambda y: self.mending(reserve + y), self.overruns)
        if starts_down and isinstance(repair, Constant) and not lasting:
            self.delay = worked_out(repair.time)
        self.lattices: dict[tuple[float, int], Array] = {}

    def mean_life(self) -> float:
        if not self.overrun:
            return math.inf
        return (self.up_time + self.repair_time - self.excess) / self.overrun - self.up_time * self.starts_down

    def lasts_from_any_time(self, duration: float) -> float:
        return self.lasting_from(duration) / (self.up_time + self.repair_time)

    def lasting_from(self, age: float) -> float:
        """The integral of the life's P from this age on."""
        ends = np.maximum(self.lives - age, 1e-300)
        if not any(turn.period for turn in self.turns):
            return _area(lambda y: self.works(age + y), ends)
        turns = [Turn((time - age) % period, period) for time, period in self.turns if period]
        return float(totals(lambda y: self.works(age + y)[None], ends[-1:], turns, 1e-11)[0, 0])

    def still(self, y: Array) -> Array:
        """The chance that it counts as down, a reserve and y after a failure."""
        return np.full_like(y, self.overrun) if self.lasting else self.mending(self.reserve + y)

    def curves(self, times: Array) -> Array:
        since = times - self.reserve
        q, f, decay = np.zeros((3, len(times)))
        if self.lasting and (since > 2 * (self.up_time + self.repair_time)).any():
            start, hazard = self.tail
            decay = np.where((since > start) & (hazard > 0), hazard * (since - start), 0)
            since = np.minimum(since, start)
        elif not self.lasting:
            cycle = self.up_time + self.repair_time
            q[np.isinf(times)], f[np.isinf(times)] = self.excess / cycle, self.overrun / cycle
        if (begun := np.isfinite(since) & (since >= self.delay)).any():
            q[begun], f[begun] = self.at(since[begun] - self.delay)
        if self.starts_down:
            first = np.isfinite(since) & (since >= 0)
            q[first] += self.still(since[first])
        p = np.where(q < 1 - 1e-9, 1 - q, 0)
        return np.array([p * np.exp(-decay), np.minimum(q - p * np.expm1(-decay), 1), f * np.exp(-decay)])

    @cached_property
    def tail(self) -> tuple[float, float]:
        """A time from which the hazard is constant, and that hazard."""
        start = 2.0 ** math.ceil(math.log2(2 * (self.up_time + self.repair_time)))
        while True:
            q, f = self.at(start * np.array([0.55, 0.7, 0.85, 1]))
            p = 1 - q - self.overrun * self.starts_down
            if p[-1] < 1e-9:
                return start, 1e3 / start
            if np.ptp(f / p) <= _ERROR * max(0.3, 1e-3 / p[-1]) * (f / p)[-1]:
                return start, float((f / p)[-1])
            start *= 2

    def at(self, times: Array) -> Array:
        """Down by a failure after time 0; and the frequency of that."""
        values = np.zeros((2, len(times)))
        if not self.starts_down or self.delay:
            life = Measure(float(self.failed(np.zeros(1))[0]), self.failing, self.lives[::16])
            later = np.maximum(times, 1e-300)
            if self.lasting:
                values[0] = self.overrun * self.failed(times)
            else:
                values[0] = density_of_sum(life, Measure(0, self.still, self.overruns[::16]), later)
                values[0, times == 0] = life.atom * self.still(np.zeros(1))
            values[1] = self.overrun * self.failing(times) if self.overrun else 0
        ends = 2.0 ** np.ceil(np.log2(np.maximum(times, 1e-300)))
        again = (self.failed(times) > _ERROR / 1000) | (self.starts_down and not self.delay)
        for end in np.unique(ends[again & (times > 1e-250)]).tolist():
            values[:, ends == end] += self.later_failures(end, times[ends == end], values[:, ends == end])
        return values

    def later_failures(self, end: float, times: Array, first: Array) -> Array:
        # A nearly periodic unit keeps its rhythm for long, and a coarse lattice would blur it unseen.
        spread = sum(float(np.ptp(own[[len(own) // 2 - 10, len(own) // 2 + 10]])) for own in (self.lives, self.repairs))
        cycle, size = self.up_time + self.repair_time, _FEWEST
        while end / size > spread and end * spread**2 < 5 * cycle**3 and size <= _MOST:
            size *= 2
        coarse = None
        while size <= _MOST:
            fine = _interpolated(self.lattice(end, size), times / end * size)
            # In a trough between waves of failures, the error is taken beside the crests.
            beside = first + np.maximum(fine, 1e-5 * self.lattice(end, size).max(axis=1, keepdims=True))
            if coarse is not None and (abs(fine - coarse) <= _ERROR * beside + 1e-300).all():
                return np.maximum(fine + (fine - coarse) / 3, 0)
            coarse, size = fine, 2 * size
        raise Rough

    def lattice(self, end: float, size: int) -> Array:
        if (end, size) not in self.lattices:
            pulse()
            make_room(400 * size)
            if sum(size for _, size in self.lattices) > 8 * _MOST:
                self.lattices.clear()
            self.lattices[end, size] = self.solved(end / size, size + 3)
        return self.lattices[end, size]

    def solved(self, step: float, count: int) -> Array:
        from scipy import fft

        lost = self.overrun * self.lasting  # the share of repairs after which there is no next cycle
        lives = _Cells(step, count, self.lives)
        repairs = _Cells(step, count, np.append(self.repairs, self.reserve))
        works, failed = lives.means(self.works), lives.means(self.failed)
        mending = repairs.means(lambda x: np.maximum(self.mending(x) - lost, 0))
        kept = float(self.mended(np.array([self.reserve]))[0]) if self.lasting else 1.0
        mended = repairs.means(lambda x: np.minimum(self.mended(x), kept))
        overruns = _Cells(step, count, self.overruns)
        whole, late = overruns.means(self.still), overruns.means(self.still, tilted=True)
        still = whole - late + np.append(0, late[:-1])

        # Transforms are taken inside the unit circle, so that what wraps round the end is negligible.
        length = fft.next_fast_len(3 * count, real=True)
        damping = np.exp(-30 / length * np.arange(count))
        gap = -np.expm1(-(30 + 2j * np.pi * np.arange(length // 2 + 1)) / length)
        f, g, f_tail, g_tail, k = (
            fft.rfft(x * damping, length)
            for x in (_masses(works, failed, 1), _masses(mending, mended, kept), works, mending, still)
        )
        later = f * g / (gap * (f_tail + f * g_tail) + f * lost) * (1 if self.starts_down and not self.delay else f)
        return np.array([fft.irfft(x, length)[:count] / damping for x in (later * k, later * self.overrun / step)])


class _Cells:
    """The steps of a lattice, cut again where a law changes quickly."""

    def __init__(self, step: float, count: int, breaks: Array) -> None:
        cuts = np.concatenate([np.arange(count + 1.0), 2 ** np.arange(-40, 4, 0.25), breaks / step])
        cuts = np.unique(cuts[cuts <= count])
        self._cell, self._step = cuts[:-1].astype(np.intp), step
        self._points, self._weights = gauss(4, cuts[:-1], cuts[1:])

    def means(self, function: Function, *, tilted: bool = False) -> Array:
        """With `tilted`, under a weight that rises from 0 to 1 across each step."""
        weights = self._weights * (self._points - self._cell[:, None]) if tilted else self._weights
        return np.bincount(self._cell, (function(self._points * self._step) * weights).sum(axis=1)).astype(float)


def _masses(above: Array, below: Array, whole: float) -> Array:
    return np.where(below < whole / 2, np.diff(below, prepend=0), -np.diff(above, prepend=whole))


def _interpolated(rows: Array, places: Array) -> Array:
    """By the cubic through the four nearest points."""
    first = places.astype(np.intp) - 1
    x = places - first
    return np.array(
        sum(rows[:, first + i] * math.prod((x - j) / (i - j) for j in range(4) if j != i) for i in range(4))
    )
