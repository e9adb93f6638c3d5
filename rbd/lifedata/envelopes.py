"""The bounds that each kind of partial knowledge puts on L(t) = -ln P(t).

Each function gives the least and the most that L can be at the times, and nan where it says nothing.
Each bound is sharp: at any one time some law that has the knowledge reaches it, or comes as near as one likes.
"""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, NoReturn, Self, TypeAlias

import numpy as np

from rbd.base.arrays import Array
from rbd.base.errors import InputError
from rbd.base.values import Expr, Value
from rbd.laws.law import Curves, Law
from rbd.numerics.bisection import first_float

Sides: TypeAlias = tuple[Any, Any]
Shapes: TypeAlias = tuple[float, float]  # the class H(r, s): L / t**r never falls, and L / t**s never rises

ANY: Shapes = 0, math.inf


def by_moments(t: Array, mean: float, sd: float) -> Sides:
    """Cantelli's inequality, on both sides of the mean."""
    odds = (sd / (t - mean)) ** 2
    return np.where(t > mean, np.log1p(1 / odds), np.nan), np.where(t < mean, np.log1p(odds), np.nan)


def by_point(t: Array, time: float, spent: float, shapes: Shapes) -> Sides:
    """L(time) = spent. The Weibull curves through the point, of the class's two shapes, cross there."""
    flat, steep = (spent * (t / time) ** shape for shape in shapes)
    return np.where(t < time, steep, flat), np.where(t < time, flat, steep)


def by_mean(t: Array, mean: float, shapes: Shapes) -> Sides:
    """The two curves of `by_point` are laws of the class themselves, with its longest and shortest mean life.

    So L(t) is possible just if the mean lies between theirs. With no class this is Markov's inequality.
    """
    if shapes == ANY:
        return np.log(np.maximum(t / mean, 1)), np.nan
    flat, steep = shapes
    least, most = _spent(mean / t, flat, steep), _spent(mean / t, steep, flat)
    at_start = math.inf if flat == 0 else 0.0
    return np.where(t > 0, least, 0), np.where(t > 0, most, at_start)


def by_hazard(t: Array, mean: float, *, rising: bool) -> Sides:
    """What a hazard that only rises, or only falls, adds to its class (Barlow and Marshall)."""
    if rising:
        return np.nan, np.where(t < mean, t / mean, np.nan)
    return np.where(t < mean, t / mean, 1 + np.log(t / mean)), np.nan


def mean_through(spent: Any, before: float, after: float) -> Any:
    """The mean life, in units of t, of the curve with this L(t) and these shapes before and after t."""
    from scipy.special import gamma, gammainc, gammaincc

    def part(shape: float, share: Any) -> Any:
        return gamma(1 + 1 / shape) * share(1 / shape, spent) * spent ** (-1 / shape)

    if before in ANY:
        head = np.exp(-spent) if before == 0 else 1.0
    else:
        head = np.where(spent < 1e-9, 1 - spent / (1 + before), part(before, gammainc))
    return head + (math.inf if after == 0 else 0.0 if after == math.inf else part(after, gammaincc))


def _spent(mean: Array, before: float, after: float) -> Array:
    """Inverts `mean_through`, which falls."""
    spent = first_float(lambda x: ~(mean_through(x[:, 0], before, after) > mean)[:, None], len(mean))
    return np.where(spent <= 5e-324, 0.0, spent)


class Envelope(Law):
    """One side of what is known of a block, as a life law. It may have steps, which its density leaves out."""

    _bound = True
    _spent: Callable[[Array], Any]  # the least and the most of -ln P
    _knowledge: Any
    _side: str

    def __init__(self, spent: Callable[[Array], Any], knowledge: object, side: str) -> None:
        self.__dict__.update(_spent=spent, _knowledge=knowledge, _side=side)

    @classmethod
    def _curves(cls, laws: Sequence[Self], times: Array) -> Curves:
        around = np.outer([1 - 1e-7, 1, 1 + 1e-7], times).ravel()
        before, spent, after = np.stack(
            [law._spent(around)[law._side == "worst"].reshape(3, -1) for law in laws], axis=1
        )
        hazard = np.fmin(spent - before, after - spent) / (1e-7 * times)
        return np.exp(-spent), -np.expm1(-spent), np.nan_to_num(hazard * np.exp(-spent), posinf=0)

    def _formula(self, t: Expr) -> NoReturn:
        raise InputError(
            f"{self!r} has no formula in time. Ask for the formula in block probabilities, or for numbers."
        )

    def _identity(self) -> Hashable:
        return self._side, self._knowledge

    def _values(self) -> Sequence[Value]:
        return []

    def _bind(self, values: Mapping[str, object]) -> Law:
        return self

    def __repr__(self) -> str:
        return f"the {self._side} case of {self._knowledge!r}"
