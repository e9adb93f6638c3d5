"""Laws that are worked out for one solution, from a block's spares, load and repair."""

from abc import abstractmethod
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, Self

import numpy as np

from rbd.base.errors import InputError
from rbd.base.values import Expr, Value
from rbd.laws.law import Array, Curves, Law

SIMULATE = "Simulate the model instead: rbd simulate, or rbd.simulate."


class NoMethod(InputError):
    """The model is sound, but has no exact method."""

    def __init__(self, why: str) -> None:
        super().__init__(f"There is no exact method for {why}. {SIMULATE}")

    @classmethod
    def saying(cls, message: str) -> Self:
        error = cls("")
        error.args = (message,)
        return error


class Derived(Law):
    """It stands for a whole block, or for several. To change a value, bind the blocks and derive it again."""

    _data: str  # what it was derived from, in the words of a DOT file
    _note: str | None = None
    _ready = True  # it has all its values, and a method

    def __init__(self, data: str, **fields: Any) -> None:
        self.__dict__.update(_data=data, **{f"_{key}": value for key, value in fields.items()})

    @abstractmethod
    def _own_curves(self, times: Array) -> Array: ...

    @classmethod
    def _curves(cls, laws: Sequence[Self], times: Array) -> Curves:
        p, q, f = np.array([law._own_curves(times) for law in laws]).transpose(1, 0, 2)
        return p, q, f

    def _formula(self, t: Expr) -> Expr:
        raise InputError(
            f"There is no formula in time for {self._data}: it is solved numerically. "
            "Ask for the formula in block probabilities, or for the numbers."
        )

    def _mean(self) -> float | None:
        """The mean life, where that is known without integrating."""
        return None

    def _identity(self) -> Hashable:
        return id(self)

    def _values(self) -> Sequence[Value]:
        return []

    def _bind(self, values: Mapping[str, object]) -> Law:
        return self

    def __repr__(self) -> str:
        return self._data


class Unsolved(Derived):
    """The structure around it can still be asked about. Its numbers raise the error."""

    _why: str
    _ready = False

    def _own_curves(self, times: Array) -> Array:
        raise NoMethod(self._why)

    def _formula(self, t: Expr) -> Expr:
        raise NoMethod(self._why)
