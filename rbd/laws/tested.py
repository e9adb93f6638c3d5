"""The laws that Open-PSA adds. Those with repair give an unavailability, and no life."""

import math
from collections.abc import Sequence
from typing import Any, ClassVar, Self

import numpy as np

from rbd.base.arithmetic import product
from rbd.base.arrays import Array
from rbd.base.errors import InputError
from rbd.base.values import POSITIVE, POSITIVE_TIME, PROBABILITY, RATE, TIME, Domain, Expr
from rbd.laws.law import Curves, NamedLaw
from rbd.laws.named import Domains, Weibull
from rbd.numerics.over_time import Turn, turns_around


class ShiftedWeibull(NamedLaw):
    """No failure before `shift`, and the Weibull law from then on."""

    _keyword = "shifted_weibull"
    _domains: ClassVar[Domains] = {"shape": POSITIVE, "scale": POSITIVE_TIME, "shift": TIME}

    @staticmethod
    def _numeric(t: Array, shape: Array, scale: Array, shift: Array) -> Curves:
        p, q, f = Weibull._numeric(np.maximum(t - shift, 0), shape, scale)
        return p, q, np.where(t > shift, f, 0.0)

    @staticmethod
    def _symbolic(t: Expr, shape: Expr, scale: Expr, shift: Expr) -> Expr:
        import sympy

        return sympy.Piecewise((1, t <= shift), (Weibull._symbolic(t - shift, shape, scale), True))

    def _turns(self) -> list[Turn]:
        shape, scale, shift = self._numbers()
        early = [Turn(shift + scale * x) for x in (0, 1e-9, 1e-6, 1e-3, 0.1, 1, 10)]
        return [*early, *turns_around(shift + scale, scale / shape)]


class Glm(NamedLaw):
    """Failed at the start with the chance `gamma`; then failing and repaired at constant rates."""

    _keyword = "glm"
    _domains: ClassVar[Domains] = {"gamma": PROBABILITY, "rate": RATE, "repair_rate": RATE}

    def __init__(self, *given: object) -> None:
        super().__init__(*given)
        self.__dict__["_lasting"] = self.__dict__["repair_rate"] == 0

    @staticmethod
    def _numeric(t: Array, gamma: Array, rate: Array, repair_rate: Array) -> Curves:
        total = rate + repair_rate
        exposure, total = np.where(total > 0, total * t, 0.0), np.where(total > 0, total, 1.0)
        fresh, mixed = np.exp(-exposure), -np.expm1(-exposure)
        p = (1 - gamma) * fresh + repair_rate / total * mixed
        return p, gamma * fresh + rate / total * mixed, rate * p

    @staticmethod
    def _symbolic(t: Expr, gamma: Expr, rate: Expr, repair_rate: Expr) -> Expr:
        return _settling(t, 1 - gamma, repair_rate, rate)

    def _failure(self, t: Expr) -> Expr:
        return _settling(t, *self._spelt())

    def _frequency(self, t: Expr) -> Expr:
        return self._spelt()[1] * self._formula(t)


def _settling(t: Expr, start: Expr, entering: Expr, leaving: Expr) -> Expr:
    """The probability of one of two states, which may be asked for at infinity."""
    import sympy

    if (both := entering + leaving) == 0:
        return start
    inverse = any(power.exp.is_negative for power in both.atoms(sympy.Pow)) and not both.has(sympy.Float)
    end, rest = (sympy.factor(x / both) if inverse else x / both for x in (entering, leaving))
    fresh = 0 if t is sympy.oo else sympy.exp(-both * t)
    if start == 0 or leaving == 0:
        return end * (1 - fresh) + start * fresh
    return end + (rest if start == 1 else start - end) * fresh


def after_tests(first: float, interval: float, rates: list[float]) -> list[Turn]:
    """Each test, and the short spells after it in which what it began at these rates dies down."""
    spells = [k / rate for rate in rates for k in (1, 6, 36) if 20 * k < rate * interval]
    return [Turn(first + spell, interval) for spell in (0, *spells)]


class PeriodicTest(NamedLaw):
    """A failure stays hidden until the next test, which takes no time and mends it at once."""

    _keyword = "periodic_test"
    _domains: ClassVar[Domains] = {"rate": RATE, "interval": POSITIVE_TIME, "first": TIME}
    _lasting = False

    @staticmethod
    def _numeric(t: Array, rate: Array, interval: Array, first: Array) -> Curves:
        since = np.mod(t - first, interval)
        exposure = rate * np.where(t <= first, t, np.where(since == 0, interval, since))
        return np.exp(-exposure), -np.expm1(-exposure), rate * np.exp(-exposure)

    @staticmethod
    def _symbolic(t: Expr, rate: Expr, interval: Expr, first: Expr) -> Expr:
        import sympy

        since = interval - sympy.Mod(first - t, interval)
        return sympy.Piecewise((sympy.exp(-rate * t), t <= first), (sympy.exp(-rate * since), True))

    def _frequency(self, t: Expr) -> Expr:
        return self._spelt()[0] * self._formula(t)

    def _turns(self) -> list[Turn]:
        rate, interval, first = self._numbers()
        return after_tests(first, interval, [rate])


class FullPeriodicTest(NamedLaw):
    """A chain of three states (available, failed unseen, in repair) through tests and the spells between."""

    _keyword = "periodic_test_full"
    _domains: ClassVar[Domains] = {
        "rate": RATE,
        "test_rate": RATE,
        "repair_rate": RATE,
        "interval": POSITIVE_TIME,
        "first": TIME,
        "test_failure": PROBABILITY,
        "duration": TIME,
        "available": Domain(lambda x: x in (0, 1), "1 if it is available during a test, and otherwise 0"),
        "coverage": PROBABILITY,
        "bad_restart": PROBABILITY,
    }
    _lasting = False

    def __init__(self, *given: object) -> None:
        super().__init__(*given)
        duration, interval = self.__dict__.get("duration"), self.__dict__["interval"]
        if isinstance(duration, float) and isinstance(interval, float) and duration > interval:
            raise InputError(f"a test lasts {duration:g}, but they come every {interval:g}. Shorten the test.")

    def _in_full(self) -> list[Any]:
        return self._numbers()

    @classmethod
    def _curves(cls, laws: Sequence[Self], times: Array) -> Curves:
        p, q, f = np.array([cls._numeric(times, *law._in_full()) for law in laws]).transpose(1, 0, 2)
        return p, q, f

    @staticmethod
    def _numeric(t: Array, *values: float) -> Curves:
        """Of one law. Each matrix has a layer for each time. f leaves out what fails as a test begins."""
        from scipy.special import exprel

        rate, test_rate, repair_rate, interval, first, test_failure, duration, available, coverage, bad_restart = values

        def layers(*rows: list[Any]) -> Array:
            return np.stack(np.broadcast_arrays(*(x for row in rows for x in row)), axis=-1).reshape(-1, 3, 3)

        def repairing(time: Any) -> list[Any]:
            slower, gap = min(rate, repair_rate), abs(rate - repair_rate)
            sound = (1 - bad_restart) * repair_rate * time * np.exp(-slower * time) * exprel(-gap * time)
            return [sound, np.maximum(-np.expm1(-repair_rate * time) - sound, 0), np.exp(-repair_rate * time)]

        def spell(time: Any) -> Array:
            return layers([np.exp(-rate * time), -np.expm1(-rate * time), 0], [0, 1, 0], repairing(time))

        def test(time: Any) -> Array:
            broken = test_failure - (1 - test_failure) * np.expm1(-test_rate * time)
            passed = (1 - test_failure) * np.exp(-test_rate * time)
            found = [1 - coverage, coverage]
            return layers([passed, *(broken * x for x in found)], [0, *found], repairing(time))

        periods, since = np.divmod(np.where((first < t) & (t < math.inf), t - first, 0), interval)
        state, power = spell(np.minimum(t, first))[:, :1], test(duration) @ spell(interval - duration)
        while periods.any():
            periods, odd = np.divmod(periods, 2)
            state[odd > 0] = state[odd > 0] @ power
            power = power @ power
            power /= power.sum(axis=2, keepdims=True)
        after = state @ test(np.minimum(since, duration)) @ spell(np.maximum(since - duration, 0))
        p, hidden, mending = np.where((t > first)[:, None, None], after, state)[:, 0].T
        q = hidden + mending
        tested, mended = (t > first) & (since <= duration), state[:, 0, 2] * repairing(since)[0]
        passing = available * state[:, 0, 0] * (1 - test_failure) * np.exp(-test_rate * since)
        f = np.where(tested & (duration > 0), rate * mended + test_rate * passing, rate * p)
        if not available:  # only a unit that was in repair is not under test
            p = np.where(tested, mended, p)
            q = np.where(tested, 1 - p, q)
        p, q, f = np.where(t < math.inf, [p, q, f], math.nan)
        return p, q, f

    def sudden(self) -> Turn | None:
        """The starts of its tests, if a unit can go down at that very moment."""
        _, _, _, interval, first, test_failure, duration, available, *_ = self._in_full()
        return Turn(first, interval) if test_failure or (duration and not available) else None

    def _turns(self) -> list[Turn]:
        rate, test_rate, repair_rate, interval, first, _, duration, *_ = self._in_full()
        starts = {first, first + duration}
        return [turn for start in starts for turn in after_tests(start, interval, [rate, test_rate, repair_rate])]

    @staticmethod
    def _symbolic(t: Expr, *_: Expr) -> Expr:
        raise InputError("A periodic test with a repair time has no formula in time. Ask for the one in probabilities.")


class RepairedPeriodicTest(FullPeriodicTest):
    """Tests take no time and find every failure, and the repair then takes its time."""

    _keyword = "periodic_test_repair"
    _domains: ClassVar[Domains] = {
        key: FullPeriodicTest._domains[key] for key in ("rate", "repair_rate", "interval", "first")
    }

    def _in_full(self) -> list[Any]:
        rate, repair_rate, interval, first = self._numbers()
        return [rate, 0, repair_rate, interval, first, 0, 0, 1, 1, 0]


def share_of_rate(law: PeriodicTest | FullPeriodicTest, share: float) -> NamedLaw:
    """The same tests, with this share of each way of failing."""
    failures = ("rate", "test_rate", "test_failure")
    return type(law)(*(product(share, vars(law)[key]) if key in failures else vars(law)[key] for key in law._domains))


EVENT_LAWS: dict[str, type[NamedLaw]] = {
    law._keyword: law for law in (ShiftedWeibull, Glm, PeriodicTest, RepairedPeriodicTest, FullPeriodicTest)
}
