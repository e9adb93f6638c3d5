"""What every life law does, and how the laws of many blocks are evaluated together."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, ClassVar, NamedTuple, NoReturn, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rbd.base.values import Domain, Expr, Parameter, Value, as_expr, as_text, bound, value_of

Array: TypeAlias = NDArray[np.float64]
Curves: TypeAlias = tuple[Array, Array, Array]  # P, Q and the density


class Turn(NamedTuple):
    """A time at which a curve jumps or turns sharply, and the period after which it does so again, if it does."""

    time: float
    period: float = 0.0


def turns_around(middle: float, width: float) -> list[Turn]:
    """For a law whose failures crowd into a stretch that is short beside its age."""
    return [Turn(middle + k * width) for k in (-30, -12, -5, -2, 0, 2, 5, 12)] if width < middle / 12 else []


class Law(ABC):
    """How one unit fails. Laws are immutable, and equal if they say the same."""

    _timed = True
    _bound = False  # it is a bound on a law that is only partly known, and may have steps
    _lasting = True  # a unit that has failed stays so. Otherwise the curves are A, U and the failure frequency
    _error = 0.0  # relative, of curves that are found by a numerical method and not to full precision

    @classmethod
    @abstractmethod
    def _curves(cls, laws: Sequence[Self], times: Array) -> Curves:
        """P, Q and f, each found on its own, with a row for each law and a column for each time."""

    @abstractmethod
    def _formula(self, t: Expr) -> Expr:
        """P(t) in sympy."""

    @abstractmethod
    def _identity(self) -> Hashable: ...

    @abstractmethod
    def _values(self) -> Sequence[Value]: ...

    @abstractmethod
    def _bind(self, values: Mapping[str, object]) -> "Law": ...

    def _turns(self) -> list[Turn]:
        """Where an integral over time must break. It needs all its values."""
        return []

    def _attribute(self) -> tuple[str, object]:
        """The attribute of a graph, and its value, that gives a block this law."""
        return "life", self

    def _parameters(self) -> list[str]:
        return [value.name for value in self._values() if isinstance(value, Parameter)]

    def __mul__(self, other: "Law") -> "Law":
        """The law of a unit that fails by whichever of two independent causes comes first."""
        from rbd.laws.combined import Competing

        return Competing([self, other]) if isinstance(other, Law) else NotImplemented

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Law) and self._identity() == other._identity())

    def __hash__(self) -> int:
        return hash(self._identity())

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("A life law cannot be changed. Make a new one.")


class NamedLaw(Law):
    """A law with a name in DOT and a fixed list of parameters, which become its attributes."""

    _keyword: ClassVar[str]
    _domains: ClassVar[dict[str, Domain]]

    def __init__(self, *given: object) -> None:
        for (key, domain), value in zip(self._domains.items(), given, strict=True):
            self.__dict__[key] = value_of(key, value, domain)

    @staticmethod
    @abstractmethod
    def _numeric(t: Array, /, *parameters: Any, **_: Any) -> Curves: ...

    @staticmethod
    @abstractmethod
    def _symbolic(t: Expr, /, *parameters: Any, **_: Any) -> Expr: ...

    @classmethod
    def _curves(cls, laws: Sequence[Self], times: Array) -> Curves:
        columns = np.array([law._values() for law in laws], dtype=float).T[:, :, None]
        p, q, f = cls._numeric(times, *columns)
        return p, q, np.where(np.isnan(f), 0.0, f)  # far in the tail f is infinity times zero

    def _formula(self, t: Expr) -> Expr:
        return self._symbolic(t, *map(as_expr, self._values()))

    def _identity(self) -> Hashable:
        return self._keyword, *self._values()

    def _values(self) -> Sequence[Value]:
        return [self.__dict__[key] for key in self._domains]

    def _bind(self, values: Mapping[str, object]) -> Law:
        return type(self)(*(bound(value, values) for value in self._values()))

    def _numbers(self) -> list[Any]:
        return list(self._values())

    def _arguments(self) -> str:
        return ", ".join(f"{key}={as_text(self.__dict__[key])}" for key in self._domains)

    def __str__(self) -> str:
        return f"{self._keyword}({self._arguments()})"

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self._arguments()})"


def curves(laws: Sequence[Law], times: Array) -> Array:
    """P, Q and f, indexed by [which, law, time]. The laws of one class share one numpy call."""
    rows: dict[type[Law], list[int]] = defaultdict(list)
    for row, law in enumerate(laws):
        rows[type(law)].append(row)
    table = np.empty((3, len(laws), len(times)))
    with np.errstate(all="ignore"):
        for kind, members in rows.items():
            for which, curve in enumerate(kind._curves([laws[row] for row in members], times)):
                table[which, members] = curve
    return table
