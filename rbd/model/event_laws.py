"""The laws that Open-PSA adds. Those with repair give an unavailability, and no life."""

import math
from typing import ClassVar

import numpy as np

from rbd.model.errors import InputError
from rbd.model.law import Array, Curves, NamedLaw
from rbd.model.laws import Domains, Weibull
from rbd.model.values import POSITIVE, POSITIVE_TIME, PROBABILITY, RATE, TIME, Domain, Expr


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

        return Weibull._symbolic(sympy.Max(t - shift, 0), shape, scale)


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
        import sympy

        fresh = sympy.exp(-(rate + repair_rate) * t)
        return (1 - gamma) * fresh + (repair_rate / (rate + repair_rate) * (1 - fresh) if repair_rate != 0 else 0)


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

        return sympy.exp(-rate * sympy.Piecewise((t, t <= first), (interval - sympy.Mod(first - t, interval), True)))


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

    @classmethod
    def _numeric(cls, t: Array, *columns: Array) -> Curves:
        rows = np.hstack(columns).tolist()
        p, q = np.array([[cls._at(time, *row) for time in t.tolist()] for row in rows]).reshape(len(rows), -1, 2).T
        return p.T, q.T, np.zeros_like(p.T)

    @classmethod
    def _at(cls, t: float, *values: float) -> tuple[float, float]:
        rate, test_rate, repair_rate, interval, first, test_failure, duration, available, coverage, bad_restart = values

        def repairing(time: float) -> list[float]:
            from scipy.special import exprel

            slower, gap = min(rate, repair_rate), abs(rate - repair_rate)
            sound = (1 - bad_restart) * repair_rate * time * math.exp(-slower * time) * float(exprel(-gap * time))
            return [sound, max(-math.expm1(-repair_rate * time) - sound, 0), math.exp(-repair_rate * time)]

        def spell(time: float) -> Array:
            return np.array([[math.exp(-rate * time), -math.expm1(-rate * time), 0], [0, 1, 0], repairing(time)])

        def test(time: float) -> Array:
            broken = test_failure - (1 - test_failure) * math.expm1(-test_rate * time)
            passed = (1 - test_failure) * math.exp(-test_rate * time)
            found = [1 - coverage, coverage]
            return np.array([[passed, *(broken * x for x in found)], [0, *found], repairing(time)])

        if t == math.inf:
            return math.nan, math.nan
        state = spell(min(t, first))[0]
        if t > first:
            periods, since = divmod(t - first, interval)
            state = state @ np.linalg.matrix_power(test(duration) @ spell(interval - duration), int(periods))
            if since <= duration and not available:  # only a unit that was in repair is not under test
                up = state[2] * repairing(since)[0]
                return up, 1 - up
            state = state @ test(min(since, duration)) @ spell(max(since - duration, 0))
        return state[0], state[1] + state[2]

    @staticmethod
    def _symbolic(t: Expr, *_: Expr) -> Expr:
        raise InputError("A periodic test with a repair time has no formula in time. Ask for the one in probabilities.")


class RepairedPeriodicTest(FullPeriodicTest):
    """Tests take no time and find every failure, and the repair then takes its time."""

    _keyword = "periodic_test_repair"
    _domains: ClassVar[Domains] = {
        key: FullPeriodicTest._domains[key] for key in ("rate", "repair_rate", "interval", "first")
    }

    @classmethod
    def _at(cls, t: float, *values: float) -> tuple[float, float]:
        rate, repair_rate, interval, first = values
        return super()._at(t, rate, 0, repair_rate, interval, first, 0, 0, 1, 1, 0)


EVENT_LAWS: dict[str, type[NamedLaw]] = {
    law._keyword: law for law in (ShiftedWeibull, Glm, PeriodicTest, RepairedPeriodicTest, FullPeriodicTest)
}
