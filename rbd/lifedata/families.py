"""The life laws as families to fit: their logarithms, and their parameters from two moments.

The engine's laws give P and f themselves, which are 0 in a float long before a likelihood is.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from rbd.base.arrays import Array
from rbd.laws.law import Law
from rbd.laws.named import Exponential, Gamma, Lognormal, Mixture, Normal, Rayleigh, TruncatedNormal, Weibull

_LOG_ROOT = math.log(2 * math.pi) / 2


@dataclass(frozen=True)
class Family:
    """Fits work on free coordinates: `mu` itself, the log-odds of `share`, and the logarithm of all others."""

    name: str
    keys: tuple[str, ...]
    law: Callable[..., Law]
    log_f: Callable[..., Array]
    log_p: Callable[..., Array]
    from_moments: Callable[[float, float], tuple[float, ...]]  # of the mean and the sd
    mean: Callable[..., Any]
    from_zero: bool = False  # whether a failure at time 0 has a finite density above 0
    of_defective: "Family | None" = None  # where only a share of the units can fail, the family of those

    def __reduce__(self) -> tuple[Any, ...]:
        return (with_share, (self.of_defective,)) if self.of_defective else (_named, (self.name,))

    def parameters(self, free: Array) -> list[Any]:
        return [
            x if key == "mu" else 1 / (1 + np.exp(-x)) if key == "share" else np.exp(x)
            for key, x in zip(self.keys, free, strict=True)
        ]

    def free(self, parameters: tuple[float, ...]) -> Array:
        pairs = zip(self.keys, parameters, strict=True)
        return np.array([x if key == "mu" else np.log(x / (1 - x) if key == "share" else x) for key, x in pairs])


def _named(name: str) -> Family:
    return FAMILIES[name]


def _special() -> Any:
    from scipy import special

    return special


def _weibull_f(t: Array, shape: float, scale: float) -> Any:
    u = np.log(t / scale)
    return np.log(shape / scale) + (shape - 1) * u - np.exp(shape * u)


def _weibull_p(t: Array, shape: float, scale: float) -> Any:
    return -((t / scale) ** shape)


def _weibull_mean(shape: float, scale: float) -> Any:
    return scale * _special().gamma(1 + 1 / shape)


def _weibull_from(mean: float, sd: float) -> tuple[float, float]:
    from scipy.optimize import brentq

    def excess(u: float) -> float:
        x = math.exp(-u)  # 1 / shape
        spread = math.lgamma(1 + 2 * x) - 2 * math.lgamma(1 + x) if x > 1e-5 else x * x * (math.pi**2 / 6 - 2.4041 * x)
        return spread - math.log1p((sd / mean) ** 2)

    shape = math.exp(brentq(excess, -5, 60, xtol=1e-14))
    return shape, mean / math.gamma(1 + 1 / shape)


def _normal_f(t: Array, mean: float, sd: float) -> Any:
    return -(((t - mean) / sd) ** 2) / 2 - np.log(sd) - _LOG_ROOT


def _normal_p(t: Any, mean: float, sd: float) -> Any:
    return _special().log_ndtr((mean - t) / sd)


def _mills(a: float) -> Any:
    return np.exp(-a * a / 2 - _LOG_ROOT - _special().log_ndtr(a))


def _truncated_from(mean: float, sd: float) -> tuple[float, float]:
    """nan where the sample is wider than half a normal law, the widest of the family."""
    from scipy.optimize import brentq

    def excess(a: float) -> float:
        return float(math.sqrt(1 - _mills(a) * (a + _mills(a))) / (a + _mills(a)) - sd / mean)

    if excess(0) <= 0:
        return math.nan, math.nan
    a = brentq(excess, 0, 2 * mean / sd, xtol=1e-14)
    return a * mean / (a + _mills(a)), mean / (a + _mills(a))


def _lognormal_from(mean: float, sd: float) -> tuple[float, float]:
    variance = math.log1p((sd / mean) ** 2)
    return math.log(mean) - variance / 2, math.sqrt(variance)


def _gamma_f(t: Array, shape: float, rate: float) -> Any:
    """Written round the mean, with Stirling's series, since the usual terms cancel at a large shape."""
    u = rate * t / shape
    if shape < 1000:
        peak = shape * np.log(shape) - shape - _special().gammaln(shape)
    else:
        peak = np.log(shape) / 2 - _LOG_ROOT - 1 / (12 * shape) + 1 / (360 * shape**3)
    return peak + shape * (np.log(u) - (u - 1)) - np.log(t)


def _gamma_p(t: Array, shape: float, rate: float) -> Any:
    x = np.asarray(rate * t)
    early = x < shape
    log_p = np.empty(x.shape)
    log_p[early] = np.log1p(-_special().gammainc(shape, x[early]))
    log_p[~early] = np.log(_special().gammaincc(shape, x[~early]))
    if (far := np.isinf(log_p) & ~early & np.isfinite(x)).any():  # the first terms of the tail's expansion
        log_p[far] = shape * np.log(x[far]) - x[far] - _special().gammaln(shape) - np.log(x[far] + 1 - shape)
    return log_p


def _mixed(part: Callable[..., Any]) -> Callable[..., Any]:
    def mixed(t: Array, share: float, *both: float) -> Any:
        return np.logaddexp(np.log(share) + part(t, *both[:2]), np.log1p(-share) + part(t, *both[2:]))

    return mixed


def with_share(family: Family) -> Family:
    """Only a share of the units is defective, and fails by this family. The others never do."""

    def log_p(t: Array, share: float, *own: float) -> Any:
        of_share = family.log_p(t, *own)
        q = share * -np.expm1(of_share)
        return np.where(q < 0.5, np.log1p(-q), np.logaddexp(np.log(share) + of_share, np.log1p(-share)))

    return Family(
        family.name,
        ("share", *family.keys),
        lambda share, *own: Mixture([(share, family.law(*own)), (round(1 - share, 15), Exponential(0))]),
        lambda t, share, *own: np.log(share) + family.log_f(t, *own),
        log_p,
        family.from_moments,
        lambda *_: np.float64(math.inf),
        family.from_zero,
        family,
    )


FAMILIES = {
    family.name: family
    for family in (
        Family(
            "exponential",
            ("rate",),
            Exponential,
            lambda t, rate: np.log(rate) - rate * t,
            lambda t, rate: -rate * t,
            lambda mean, sd: (1 / mean,),
            lambda rate: 1 / rate,
            from_zero=True,
        ),
        Family("weibull", ("shape", "scale"), Weibull, _weibull_f, _weibull_p, _weibull_from, _weibull_mean),
        Family(
            "lognormal",
            ("mu", "sigma"),
            Lognormal,
            lambda t, mu, sigma: _normal_f(np.log(t), mu, sigma) - np.log(t),
            lambda t, mu, sigma: _normal_p(np.log(t), mu, sigma),
            _lognormal_from,
            lambda mu, sigma: np.exp(mu + sigma**2 / 2),
        ),
        Family(
            "gamma",
            ("shape", "rate"),
            Gamma,
            _gamma_f,
            _gamma_p,
            lambda mean, sd: ((mean / sd) ** 2, mean / sd / sd),
            lambda shape, rate: shape / rate,
        ),
        Family(
            "normal",
            ("mean", "sd"),
            Normal,
            _normal_f,
            _normal_p,
            lambda mean, sd: (mean, sd),
            lambda mean, sd: mean * _special().ndtr(mean / sd) * (1 + sd / mean * _mills(mean / sd)),  # of P from 0 on
            from_zero=True,
        ),
        Family(
            "truncated_normal",
            ("mean", "sd"),
            TruncatedNormal,
            lambda t, mean, sd: _normal_f(t, mean, sd) - _normal_p(0, mean, sd),
            lambda t, mean, sd: _normal_p(t, mean, sd) - _normal_p(0, mean, sd),
            _truncated_from,
            lambda mean, sd: mean + sd * _mills(mean / sd),
            from_zero=True,
        ),
        Family(
            "rayleigh",
            ("sigma",),
            Rayleigh,
            lambda t, sigma: _weibull_f(t, 2, sigma * math.sqrt(2)),
            lambda t, sigma: -((t / sigma) ** 2) / 2,
            lambda mean, sd: (mean / math.sqrt(math.pi / 2),),
            lambda sigma: sigma * math.sqrt(math.pi / 2),
        ),
        Family(
            "mixture",
            ("share", "shape_1", "scale_1", "shape_2", "scale_2"),
            lambda share, a, b, c, d: Mixture([(share, Weibull(a, b)), (round(1 - share, 15), Weibull(c, d))]),
            _mixed(_weibull_f),
            _mixed(_weibull_p),
            lambda mean, sd: (math.nan,) * 5,
            lambda share, a, b, c, d: share * _weibull_mean(a, b) + (1 - share) * _weibull_mean(c, d),
        ),
    )
}
