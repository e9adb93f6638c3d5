"""The fixed probability that a law gives at one time: that of an event with an exposure of its own."""

import math
from collections.abc import Hashable, Mapping, Sequence

import numpy as np

from rbd.base.arithmetic import worked_out
from rbd.base.values import TIME, Expr, Value, as_expr, as_text, bound, symbols_in, value_of
from rbd.laws.law import Law, curves
from rbd.laws.named import Fixed


class Exposed(Fixed):
    law: Law
    exposure: Value

    def __init__(self, law: Law, exposure: Value) -> None:
        p = q = math.nan
        if not symbols_in(exposure, *law._values()):
            p, q, _ = curves([law], np.array([float(worked_out(exposure))]))[:, 0, 0].tolist()
        self.__dict__.update(law=law, exposure=exposure, key="q", value=q, other=p)

    def _formula(self, t: Expr) -> Expr:
        return self._at_its_time(self.law._formula)

    def _failure(self, t: Expr) -> Expr:
        return self._at_its_time(self.law._failure)

    def _at_its_time(self, formula: Expr) -> Expr:
        from rbd.base.held_parts import at_time

        return at_time(formula, as_expr(self.exposure))

    def _identity(self) -> Hashable:
        return "exposed", self.law, self.exposure

    def _values(self) -> Sequence[Value]:
        return [*self.law._values(), self.exposure]

    def _bind(self, values: Mapping[str, object]) -> Law:
        return Exposed(self.law._bind(values), value_of("exposure", bound(self.exposure, values), TIME))

    def __repr__(self) -> str:
        return f"{self.law} at the time {as_text(self.exposure)}"

    __str__ = __repr__
