"""Frozen scipy.stats distributions as life laws."""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, Self

import numpy as np

from rbd.base.arrays import Array
from rbd.base.errors import InputError
from rbd.base.values import Expr, as_text
from rbd.laws.law import Curves, Law
from rbd.laws.named import Gamma, Lognormal, MeanLife, Normal, Rayleigh, Weibull
from rbd.numerics.over_time import Turn

# With loc=0 these are laws of our own, which have a formula and can be saved.
_OWN: dict[str, Callable[..., Law]] = {
    "expon": MeanLife,
    "weibull_min": Weibull,
    "rayleigh": Rayleigh,
    "lognorm": lambda s, scale: Lognormal(math.log(scale), s),
    "gamma": lambda a, scale: Gamma(a, 1 / scale),
    "erlang": lambda a, scale: Gamma(a, 1 / scale),
}


class ScipyLaw(Law):
    """Any other distribution. It has numbers, but no formula of its own."""

    frozen: Any
    _arguments: tuple[tuple[str, float], ...]
    _family: Hashable

    def __init__(self, frozen: Any, arguments: Mapping[str, float], family: Hashable) -> None:
        self.__dict__.update(frozen=frozen, _arguments=tuple(arguments.items()), _family=family)

    @classmethod
    def _curves(cls, laws: Sequence[Self], times: Array) -> Curves:
        rows = [(*_sides(law.frozen, times), law.frozen.pdf(times)) for law in laws]
        p, q, f = np.array(rows).transpose(1, 0, 2)
        return p, q, np.where(np.isnan(f), 0.0, f)

    def _turns(self) -> list[Turn]:
        tails = np.array([0, 1e-12, 1e-6, 1e-2, 0.5])
        return [Turn(time) for time in (*self.frozen.ppf(tails), *self.frozen.isf(tails)) if math.isfinite(time)]

    def _formula(self, t: Expr) -> Expr:
        """An undefined function of t, which `evalf` and `lambdify` can still work out."""
        from sympy.utilities.lambdify import implemented_function

        parts = [self.frozen.dist.name, *(as_text(value) for _, value in self._arguments)]
        if not isinstance(self._family, str):
            parts.append(str(id(self.frozen)))
        name = "sf_" + "_".join(parts).replace(".", "p").replace("-", "m")
        return implemented_function(name, lambda x: self.frozen.sf(np.asarray(x, dtype=float)))(t)

    def _identity(self) -> Hashable:
        return "scipy", self._family, self._arguments

    def __repr__(self) -> str:
        arguments = ", ".join(f"{key}={as_text(value)}" for key, value in self._arguments)
        return f"scipy.stats.{self.frozen.dist.name}({arguments})"


def _sides(frozen: Any, times: Array) -> tuple[Array, Array]:
    """P and Q. scipy gives nan far out in some tails, and finds others as 1 - cdf, which loses their digits.

    There the density is integrated instead.
    """
    p, q = np.array([frozen.sf(times), frozen.cdf(times)], dtype=float)
    if (lost := np.isnan(p + q)).any():
        q[lost] = times[lost] > frozen.median()
        p[lost] = 1 - q[lost]
    coarse = (p < 1e-4) & (abs(1 - (1 - p) - p) <= 1e-13 * p) & (times > 0) & np.isfinite(times)
    for some in (
        np.array_split(np.flatnonzero(coarse), 1 + coarse.sum() // 2000) if frozen.support()[1] == np.inf else ()
    ):
        steps = np.arange(-4, 2.2, 1 / 32)  # the exp-sinh rule, over u = ln(x / t)
        u = np.exp(np.pi / 2 * np.sinh(steps))
        x = times[some, None] * np.exp(u)
        tail = np.nan_to_num(np.exp(np.log(x) + frozen.logpdf(x)), posinf=0) @ (u * np.pi / 64 * np.cosh(steps))
        p[some] = np.where(abs(tail - p[some]) < 1e-15, tail, p[some])
    return p, q


def from_scipy(frozen: Any) -> Law:
    from scipy import stats

    dist: Any = frozen.dist
    if not isinstance(frozen.dist, stats.rv_continuous):
        raise InputError(f"life is the discrete distribution {dist.name}. Give a continuous one.")
    keys = [*(dist.shapes or "").replace(",", " ").split(), "loc", "scale"]
    given = {"loc": 0, "scale": 1, **dict(zip(keys, frozen.args, strict=False)), **frozen.kwds}
    if any(np.ndim(value) for value in given.values()) or np.isnan(frozen.support()).any():
        raise InputError(f"scipy.stats.{dist.name} has invalid parameters. Give one valid number for each.")
    arguments = {key: float(given[key]) for key in keys}
    if type(frozen.dist) is not type(getattr(stats, str(dist.name), None)):
        return ScipyLaw(frozen, arguments, id(frozen))  # the caller's own subclass
    *shapes, loc, scale = arguments.values()
    if dist.name == "norm":
        return Normal(loc, scale)
    if dist.name in _OWN and loc == 0:
        return _OWN[dist.name](*shapes, scale)
    return ScipyLaw(frozen, arguments, dist.name)
