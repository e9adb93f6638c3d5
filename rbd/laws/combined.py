"""Laws made of others: rates that take turns, a share of a law, and what is left of a life."""

from collections.abc import Hashable, Iterable, Mapping, Sequence

import numpy as np

from rbd.base.arithmetic import worked_out
from rbd.base.arrays import Array
from rbd.base.errors import InputError
from rbd.base.values import POSITIVE_TIME, RATE, TIME, Expr, Value, as_expr, as_text, bound, number_of, value_of
from rbd.laws.law import Law, curves
from rbd.laws.named import Rayleigh, Weibull, WeibullByRate
from rbd.numerics.over_time import Turn
from rbd.numerics.quadrature import gauss


class DutyCycle(Law):
    """Phases, each a duration and a rate, that take turns from the moment at which the unit starts to work."""

    _competes = True
    phases: tuple[tuple[float, float], ...]
    starts: Array  # of each phase, and of the next cycle
    exposures: Array  # the rate, integrated up to each of those

    def __init__(self, phases: Iterable[tuple[object, object]]) -> None:
        checked = tuple((number_of("duration", d, POSITIVE_TIME), number_of("rate", r, RATE)) for d, r in phases)
        starts, exposures = np.cumsum([(0, 0), *((d, d * r) for d, r in checked)], axis=0).T
        self.__dict__.update(phases=checked, starts=starts, exposures=exposures)

    def _own_curves(self, times: Array) -> Array:
        cycles, since = np.divmod(np.minimum(times, 1e300), self.starts[-1])
        exposure = cycles * self.exposures[-1] + np.interp(since, self.starts, self.exposures)
        rate = np.array([rate for _, rate in self.phases])[np.searchsorted(self.starts, since, "right") - 1]
        return np.array([np.exp(-exposure), -np.expm1(-exposure), rate * np.exp(-exposure)])

    def _formula(self, t: Expr) -> Expr:
        import sympy

        cycle, whole = as_expr(float(self.starts[-1])), as_expr(float(self.exposures[-1]))
        since = sympy.Mod(t, cycle)
        spent = (
            sympy.Min(sympy.Max(since - as_expr(start), 0), as_expr(duration)) * as_expr(rate)
            for start, (duration, rate) in zip(self.starts.tolist(), self.phases, strict=False)
        )
        return sympy.exp(-whole * ((t - since) / cycle) - sum(spent))

    def _frequency(self, t: Expr) -> Expr:
        import sympy

        since, ends = sympy.Mod(t, as_expr(float(self.starts[-1]))), self.starts[1:-1].tolist()
        conditions = [*(since < as_expr(end) for end in ends), True]
        return sympy.Piecewise(
            *zip((as_expr(rate) for _, rate in self.phases), conditions, strict=True)
        ) * self._formula(t)

    def _turns(self) -> list[Turn]:
        return [Turn(start, float(self.starts[-1])) for start in self.starts[:-1].tolist()]

    def _identity(self) -> Hashable:
        return "duty_cycle", self.phases

    def __repr__(self) -> str:
        return f"duty_cycle({', '.join(f'{as_text(d)}: {as_text(r)}' for d, r in self.phases)})"

    __str__ = __repr__


class Share(Law):
    """A share of a law's failures: of its probability, or of its rate, which slows its clock."""

    law: Law
    share: float
    split: str

    def __init__(self, law: Law, share: float, split: str) -> None:
        self.__dict__.update(law=law, share=share, split=split, _timed=law._timed, _lasting=law._lasting)

    def shape(self) -> Value:
        if isinstance(self.law, Weibull | WeibullByRate):
            return self.law.shape
        return 2.0 if isinstance(self.law, Rayleigh) else 1.0

    def _own_curves(self, times: Array) -> Array:
        share = self.share
        if self.split == "probability" or share == 0:
            p, q, f = curves([self.law], times)[:, 0]
            return np.array([1 - share + share * p, share * q, np.where(share, share * f, 0)])
        shape = float(self.shape())  # type: ignore[arg-type]
        pace = share ** (1 / shape)
        p, q, f = curves([self.law], pace * times)[:, 0]
        return np.array([p, q, pace * f])

    def _formula(self, t: Expr) -> Expr:
        if self.split == "probability":
            return 1 - self._failure(t)
        return self.law._formula(self._pace() * t)

    def _failure(self, t: Expr) -> Expr:
        return self._exact_share() * self.law._failure(t) if self.split == "probability" else 1 - self._formula(t)

    def _frequency(self, t: Expr) -> Expr:
        if self.split == "probability" or self.share == 0:
            return self._exact_share() * self.law._frequency(t)
        return self._pace() * self.law._frequency(t).xreplace({t: self._pace() * t})

    def _exact_share(self) -> Expr:
        import sympy

        return sympy.Rational(as_text(self.share))

    def _pace(self) -> Expr:
        return as_expr(self.share) ** (1 / as_expr(self.shape()))

    def _turns(self) -> list[Turn]:
        shape = float(self.shape())  # type: ignore[arg-type]
        pace = self.share ** (1 / shape) if self.split == "rate" and self.share else 1
        return [Turn(time / pace, period) for time, period in self.law._turns()]

    def _identity(self) -> Hashable:
        return self.law, self.share, self.split

    def _values(self) -> Sequence[Value]:
        return self.law._values()

    def _bind(self, values: Mapping[str, object]) -> Law:
        return Share(self.law._bind(values), self.share, self.split)

    def __repr__(self) -> str:
        return f"{self.share:.6g} of the {self.split} of {self.law}"


class Aged(Law):
    """The rest of the life of a unit that is known to work at an age: P(age + t) / P(age)."""

    law: Law
    age: Value

    def __init__(self, law: Law, age: Value) -> None:
        self.__dict__.update(law=law, age=age)

    def _own_curves(self, times: Array) -> Array:
        age = worked_out(self.age)
        (kept, lost, _), (p, q, f) = curves([self.law], np.array([age]))[:, 0, 0], curves([self.law], age + times)[:, 0]
        if not kept > 1e-290:
            raise InputError(f"No unit with the law {self.law} works at the age {age:g}. Give a lower age.")
        since = np.where(q < p, q - lost, kept - p)
        # Soon after that age the difference would lose its digits, so the density is integrated instead.
        soon = (since < 1e-4 * min(kept, lost)) & (times < 1e-3 * age)
        points, weights = gauss(10, 0 * times[soon], times[soon])
        since[soon] = (curves([self.law], age + points.ravel())[2, 0].reshape(points.shape) * weights).sum(axis=1)
        return np.array([p / kept, since.clip(0) / kept, f / kept])

    def _formula(self, t: Expr) -> Expr:
        return self.law._formula(self._age() + t) / self.law._formula(self._age())

    def _frequency(self, t: Expr) -> Expr:
        return self.law._frequency(t).xreplace({t: self._age() + t}) / self.law._formula(self._age())

    def _age(self) -> Expr:
        from rbd.base.held_parts import held

        return held(as_expr(self.age))

    def _turns(self) -> list[Turn]:
        later = ((time - worked_out(self.age), period) for time, period in self.law._turns())
        return [Turn(time % period if period else max(time, 0), period) for time, period in later]

    def _identity(self) -> Hashable:
        return "aged", self.law, self.age

    def _values(self) -> Sequence[Value]:
        return [*self.law._values(), self.age]

    def _bind(self, values: Mapping[str, object]) -> Law:
        return Aged(self.law._bind(values), value_of("initial_age", bound(self.age, values), TIME))

    def __repr__(self) -> str:
        return f"{self.law} from the age {as_text(self.age)}"


def underlying(law: Law | None) -> Law | None:
    """The law that a user gave, before a common cause took its share and an age its past."""
    return underlying(law.law) if isinstance(law, Share | Aged) else law
