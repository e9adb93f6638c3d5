"""Laws made of others: causes of failure that compete, and rates that take turns."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Self

import numpy as np

from rbd.base.errors import InputError, quoted
from rbd.base.values import POSITIVE_TIME, RATE, Expr, Value, as_expr, as_text, number_of
from rbd.laws.law import Array, Curves, Law, Turn, curves
from rbd.laws.named import NAMED


class Competing(Law):
    """A unit that fails by the first of several independent causes, such as sudden failure and drift: `a * b`."""

    _causes: tuple[Law, ...]

    def __init__(self, laws: Iterable[Law]) -> None:
        causes = tuple(cause for law in laws for cause in (law._causes if isinstance(law, Competing) else [law]))
        for cause in causes:
            if not isinstance(cause, (*NAMED.values(), DutyCycle)):
                raise InputError(f"{quoted(cause)} cannot compete with another law. Make each a block, in series.")
        self.__dict__["_causes"] = causes

    @classmethod
    def _curves(cls, laws: Sequence[Self], times: Array) -> Curves:
        rows = []
        for law in laws:
            p, q, f = np.ones_like(times), np.zeros_like(times), np.zeros_like(times)
            for own_p, own_q, own_f in curves(law._causes, times).transpose(1, 0, 2):
                p, q, f = p * own_p, q + p * own_q, f * own_p + p * own_f
            rows.append([p, np.minimum(q, 1), f])
        p, q, f = np.array(rows).transpose(1, 0, 2)
        return p, q, f

    def _formula(self, t: Expr) -> Expr:
        return math.prod(cause._formula(t) for cause in self._causes)

    def _turns(self) -> list[Turn]:
        return [turn for cause in self._causes for turn in cause._turns()]

    def _identity(self) -> Hashable:
        return "competing", self._causes

    def _values(self) -> Sequence[Value]:
        return [value for cause in self._causes for value in cause._values()]

    def _bind(self, values: Mapping[str, object]) -> Law:
        return Competing(cause._bind(values) for cause in self._causes)

    def __str__(self) -> str:
        return " * ".join(map(str, self._causes))

    def __repr__(self) -> str:
        return " * ".join(map(repr, self._causes))


class DutyCycle(Law):
    """Phases, each a duration and a rate, that take turns from the moment at which the unit starts to work."""

    _phases: tuple[tuple[float, float], ...]
    _starts: Array  # of each phase, and of the next cycle
    _exposures: Array  # the rate, integrated up to each of those

    def __init__(self, phases: Iterable[tuple[object, object]]) -> None:
        checked = tuple((number_of("duration", d, POSITIVE_TIME), number_of("rate", r, RATE)) for d, r in phases)
        starts, exposures = np.cumsum([(0, 0), *((d, d * r) for d, r in checked)], axis=0).T
        self.__dict__.update(_phases=checked, _starts=starts, _exposures=exposures)

    def _own_curves(self, times: Array) -> Array:
        cycles, since = np.divmod(np.minimum(times, 1e300), self._starts[-1])
        exposure = cycles * self._exposures[-1] + np.interp(since, self._starts, self._exposures)
        rate = np.array([rate for _, rate in self._phases])[np.searchsorted(self._starts, since, "right") - 1]
        return np.array([np.exp(-exposure), -np.expm1(-exposure), rate * np.exp(-exposure)])

    @classmethod
    def _curves(cls, laws: Sequence[Self], times: Array) -> Curves:
        p, q, f = np.array([law._own_curves(times) for law in laws]).transpose(1, 0, 2)
        return p, q, f

    def _formula(self, t: Expr) -> Expr:
        import sympy

        cycle, whole = as_expr(float(self._starts[-1])), as_expr(float(self._exposures[-1]))
        since = sympy.Mod(t, cycle)
        spent = (
            sympy.Min(sympy.Max(since - as_expr(start), 0), as_expr(duration)) * as_expr(rate)
            for start, (duration, rate) in zip(self._starts.tolist(), self._phases, strict=False)
        )
        return sympy.exp(-whole * ((t - since) / cycle) - sum(spent))

    def _turns(self) -> list[Turn]:
        return [Turn(start, float(self._starts[-1])) for start in self._starts[:-1].tolist()]

    def _identity(self) -> Hashable:
        return "duty_cycle", self._phases

    def _values(self) -> Sequence[Value]:
        return []

    def _bind(self, values: Mapping[str, object]) -> Law:
        return self

    def __repr__(self) -> str:
        return f"duty_cycle({', '.join(f'{as_text(d)}: {as_text(r)}' for d, r in self._phases)})"

    __str__ = __repr__
