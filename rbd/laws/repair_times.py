"""The laws that only a repair time may have, beside the life laws."""

from typing import ClassVar

import numpy as np

from rbd.base.arrays import Array
from rbd.base.errors import InputError
from rbd.base.values import POSITIVE_TIME, TIME, Expr, Value
from rbd.laws.law import Curves, NamedLaw
from rbd.laws.named import Domains
from rbd.numerics.over_time import Turn


class Constant(NamedLaw):
    _keyword = "constant"
    _domains: ClassVar[Domains] = {"time": TIME}
    time: Value

    @staticmethod
    def _numeric(t: Array, time: Array) -> Curves:
        return np.where(t < time, 1.0, 0.0), np.where(t < time, 0.0, 1.0), np.zeros((len(time), len(t)))

    @staticmethod
    def _symbolic(t: Expr, time: Expr) -> Expr:
        import sympy

        return sympy.Piecewise((1, t < time), (0, True))

    def _turns(self) -> list[Turn]:
        return [Turn(*self._numbers())]


class Uniform(NamedLaw):
    _keyword = "uniform"
    _domains: ClassVar[Domains] = {"low": TIME, "high": POSITIVE_TIME}

    def __init__(self, *given: object) -> None:
        super().__init__(*given)
        low, high = self._values()
        if isinstance(low, float) and isinstance(high, float) and low >= high:
            raise InputError(f"uniform runs from {low:g} to {high:g}. Give the lower end first.")

    @staticmethod
    def _numeric(t: Array, low: Array, high: Array) -> Curves:
        span = high - low
        return np.clip((high - t) / span, 0, 1), np.clip((t - low) / span, 0, 1), ((low <= t) & (t < high)) / span

    @staticmethod
    def _symbolic(t: Expr, low: Expr, high: Expr) -> Expr:
        import sympy

        return sympy.Min(1, sympy.Max(0, (high - t) / (high - low)))

    def _turns(self) -> list[Turn]:
        return [Turn(end) for end in self._numbers()]


REPAIR_LAWS: dict[str, type[NamedLaw]] = {law._keyword: law for law in (Constant, Uniform)}
