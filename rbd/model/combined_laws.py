"""Laws made of others: causes of failure that compete, and rates that take turns."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Self

import numpy as np

from rbd.model.errors import InputError, quoted
from rbd.model.law import Array, Curves, Law, curves
from rbd.model.laws import NAMED, Exponential
from rbd.model.values import POSITIVE_TIME, RATE, Expr, Value, as_text, number_of


class Competing(Law):
    """A unit that fails by the first of several independent causes, such as sudden failure and drift: `a * b`."""

    _causes: tuple[Law, ...]

    def __init__(self, laws: Iterable[Law]) -> None:
        causes = tuple(cause for law in laws for cause in (law._causes if isinstance(law, Competing) else [law]))
        for cause in causes:
            if not isinstance(cause, tuple(NAMED.values())):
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


class DutyCycle(Exponential):
    """The mean rate over a cycle of phases, each a duration and a rate. It is exact at the end of every cycle."""

    _phases: tuple[tuple[float, float], ...]

    def __init__(self, phases: Iterable[tuple[object, object]]) -> None:
        checked = tuple((number_of("duration", d, POSITIVE_TIME), number_of("rate", r, RATE)) for d, r in phases)
        super().__init__(math.fsum(d * r for d, r in checked) / math.fsum(d for d, _ in checked))
        self.__dict__["_phases"] = checked

    def _bind(self, values: Mapping[str, object]) -> Law:
        return self

    def _attribute(self) -> tuple[str, object]:
        return "life", self

    def __repr__(self) -> str:
        return f"duty_cycle({', '.join(f'{as_text(d)}: {as_text(r)}' for d, r in self._phases)})"

    __str__ = __repr__
