"""Fits life laws to a sample, and ranks them."""

import math
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rbd.analysis.life import life_at
from rbd.analysis.simulation.estimates import Estimate
from rbd.analysis.times import plain, times_of
from rbd.lifedata.arguments import LEVEL, chi2_above, choice, normal_above, tail_of
from rbd.lifedata.families import FAMILIES, Family
from rbd.lifedata.goodness import Goodness, goodness
from rbd.lifedata.likelihood import Maximum, log_likelihood, maximise
from rbd.lifedata.sample import Sample, sample_of
from rbd.model.errors import InputError, counted, listed
from rbd.model.law import Array, Law
from rbd.model.values import number_of

_FEWEST_TO_CHOOSE = 3
_FEW = 10  # failures, below which the limits are rough


class Fit:
    """A life law fitted to a sample: what `fit` returns. Printed, it is the law in DOT's syntax.

    Attributes
    ----------
    law
        What a block takes from `rbd.Block("pump", life=fit)`.
    name, method : str
    sample : Sample
    parameters : dict
    limits : dict
        A lower and an upper limit for each parameter, two-sided at `confidence`. All limits of a
        fit are those of large samples.
    log_likelihood, aicc : float
        The second is Akaike's criterion, corrected for small samples. Lower is better.
    goodness
        With the fields test, statistic, freedom, p_value, and Kolmogorov's distance.
    rejected : bool or None
        Whether the p-value is below `significance`. None if the data allows no test.
    """

    def __init__(
        self, family: Family, top: Maximum, sample: Sample, method: str, confidence: float, significance: float
    ) -> None:
        self._family, self._free, self._covariance = family, top.free, top.covariance
        self._z = normal_above(tail_of(confidence))
        self.name, self.method, self.sample = family.name, method, sample
        self.confidence, self.significance = confidence, significance
        error = self._z * np.sqrt(np.diag(top.covariance))
        with np.errstate(over="ignore"):
            values, lower, upper = (map(float, family.parameters(top.free + side * error)) for side in (0, -1, 1))
        self.parameters: dict[str, float] = dict(zip(family.keys, values, strict=True))
        self.limits: dict[str, tuple[float, float]] = dict(
            zip(family.keys, zip(lower, upper, strict=True), strict=True)
        )
        self.law: Law = family.law(*self.parameters.values())
        self.log_likelihood = top.log_likelihood
        k, spare = len(top.free), sample.units - len(top.free) - 1
        self.aicc = 2 * k - 2 * top.log_likelihood + (2 * k * (k + 1) / spare if spare > 0 else math.inf)

    @cached_property
    def goodness(self) -> Goodness:
        found = goodness(self._family, self._free, self._covariance, self.sample)
        if self.method == "moments" and self.sample._bins is None:
            # The test's distribution holds at the maximum of the likelihood, so the family is tested there.
            top = maximise(self._family, self.sample)
            tested = goodness(self._family, top.free, top.covariance, self.sample) if top else Goodness()
            return tested._replace(distance=found.distance)
        return found

    @property
    def rejected(self) -> bool | None:
        return None if self.goodness.p_value is None else self.goodness.p_value < self.significance

    def reliability(self, time: ArrayLike) -> Estimate:
        """P(t), with its lower and upper limit. They are found on the scale of ln(-ln P), so stay within 0 and 1."""
        times = times_of(time, None, needed=True)
        exposure, lower, upper = self._with_limits(lambda x: -self._family.log_p(times, *self._family.parameters(x)))
        return Estimate(*(plain(np.exp(-x)) for x in (exposure, upper, lower)))

    def life(self, reliability: float) -> Estimate:
        """The time at which P(t) falls to this level, with its lower and upper limit. 0.9 gives the B10 life."""
        level = np.array([number_of("reliability", reliability, LEVEL)])

        def life(free: Array) -> Any:
            def survival(times: Array) -> tuple[Array, Array]:
                log_p = self._family.log_p(times, *self._family.parameters(free))
                return np.exp(log_p), -np.expm1(log_p)

            return life_at(survival, level)[0]

        return Estimate(*map(float, self._with_limits(life)))

    def mttf(self) -> Estimate:
        """The mean life, with its lower and upper limit."""
        return Estimate(*map(float, self._with_limits(lambda x: self._family.mean(*self._family.parameters(x)))))

    def _with_limits(self, figure: Callable[[Array], Any]) -> tuple[Any, Any, Any]:
        """The delta method, on the logarithm of a figure that is 0 or more."""
        with np.errstate(all="ignore"):
            value = figure(self._free)
            steps = 1e-4 * np.linalg.cholesky(self._covariance).T
            slopes = [np.log(figure(self._free + step) / figure(self._free - step)) / 2e-4 for step in steps]
            spread = np.exp(self._z * np.sqrt(np.nansum(np.square(slopes), axis=0)))
            return value, value / spread, np.where(value > 0, value * spread, 0.0)

    def __str__(self) -> str:
        """Six digits, or as many more as keep each parameter within a hundredth of its standard error."""
        width = min((high - low) / abs(self.parameters[key] or 1) for key, (low, high) in self.limits.items())
        digits = min(max(6, 3 - math.floor(math.log10(width / self._z))), 17) if 0 < width < math.inf else 6
        return str(self._family.law(*(float(f"{value:.{digits}g}") for value in self.parameters.values())))

    def __repr__(self) -> str:
        return f"<Fit {self}>"


@dataclass(frozen=True)
class Ranking:
    """What `rank_laws` returns.

    Attributes
    ----------
    fits : tuple of Fit
        By AICc, the lowest first.
    best : Fit or None
        The first that is not rejected. None if no law fits.
    left_out : dict
        From each law that could not be fitted to the reason.
    notes : tuple of str
    """

    fits: tuple[Fit, ...]
    best: Fit | None
    left_out: dict[str, str]
    notes: tuple[str, ...]


def fit(
    data: Sample | ArrayLike,
    law: str | None = None,
    *,
    method: str = "likelihood",
    confidence: float = 0.9,
    significance: float = 0.1,
) -> Fit:
    """Fits a life law to a sample.

    Parameters
    ----------
    data : Sample or array of failure times
    law : str, optional
        "exponential", "weibull", "lognormal", "gamma", "normal", "truncated_normal", "rayleigh", or
        "mixture" for two Weibull laws. By default the best of all but the last; if none fits, the
        closest, with a warning.
    method : {"likelihood", "moments"}
        The method of moments takes no suspensions.
    confidence : float
        Of the limits, two-sided.
    significance : float
        The p-value below which a law is rejected.

    Examples
    --------
    >>> print(fit(Sample([450, 760, 1200, 1590, 2000], [1, 1, 1, 1, 0]), "weibull"))
    weibull(shape=1.86628, scale=1474.05)
    """
    ranking = rank_laws(data, law, method=method, confidence=confidence, significance=significance)
    if ranking.best is None and law is None:
        warnings.warn(ranking.notes[0], stacklevel=2)
    return ranking.best or ranking.fits[0]


def rank_laws(
    data: Sample | ArrayLike,
    laws: str | Iterable[str] | None = None,
    *,
    method: str = "likelihood",
    confidence: float = 0.9,
    significance: float = 0.1,
) -> Ranking:
    """Fits several laws, tests each, and ranks them. The arguments are those of `fit`.

    Examples
    --------
    >>> ranking = rank_laws([35, 110, 160, 420, 530, 870, 1400, 2300], ["normal", "exponential"])
    >>> [each.name for each in ranking.fits], ranking.best.name
    (['exponential', 'normal'], 'exponential')
    """
    named = [name for name in FAMILIES if name != "mixture"] if laws is None else laws
    families = list(dict.fromkeys(map(_family, [named] if isinstance(named, str) else named)))
    method = choice("method", method, ["likelihood", "moments"])
    levels = number_of("confidence", confidence, LEVEL), number_of("significance", significance, LEVEL)
    sample = _checked(data, method)
    if not families:
        raise InputError("No law is named. Name one or more, or leave the list out.")
    if len(families) > 1 and sample.failures < _FEWEST_TO_CHOOSE:
        raise InputError(
            f"With {counted(sample.failures, 'failure')} no law can be chosen: that takes {_FEWEST_TO_CHOOSE} or more. "
            "Name the law; the exponential needs only one failure."
        )
    fits, left_out = [], {}
    for family in families:
        try:
            fits.append(Fit(family, _estimate(family, sample, method), sample, method, *levels))
        except InputError as error:
            left_out[family.name] = str(error)
    if not fits:
        name, reason = next(iter(left_out.items()))
        raise InputError(f"The {name} law cannot be fitted: {reason}. {_reachable(FAMILIES[name], sample)}")
    fits.sort(key=lambda each: each.aicc)
    # A law that could not be tested does not win by that alone.
    best = next((each for each in fits if each.rejected is False or (each is fits[0] and not each.rejected)), None)
    return Ranking(tuple(fits), best, left_out, tuple(_notes(fits, best)))


def _notes(fits: list[Fit], best: Fit | None) -> Iterable[str]:
    first, sample = fits[0], fits[0].sample
    if best is None:
        yield (
            f"{'No law fits: each' if len(fits) > 1 else 'The law does not fit: it'} is rejected at the level "
            f"{first.significance:g}. The closest, {first}, misses the empirical P(t) by up to "
            f"{first.goodness.distance:.2g}. Look for several kinds of failure in the data"
            f"{'' if any(each.name == 'mixture' for each in fits) else ', or try the law mixture'}."
        )
        return
    if best is not first:
        yield f"The {first.name} law has the lowest AICc, but is rejected at the level {first.significance:g}."
    if best.rejected is None:
        yield f"The fit of the {best.name} law is not tested: there are too few failures or bins, or intervals overlap."
    if close := [each.name for each in fits if each is not best and each.aicc < best.aicc + 2 and not each.rejected]:
        yield f"The data hardly tells {best.name} from {listed(close)}. They may differ much outside its range."
    if sample.failures < _FEW:
        yield f"With {counted(sample.failures, 'failure')} the limits are rough, and likely too narrow."
    if best.name == "normal" and (start := best.reliability(0)[0]) < 0.999:
        yield f"The normal law starts at P(0) = {start:.3g}, so some units would fail at once."


def _family(name: object) -> Family:
    return FAMILIES[choice("life law", name, list(FAMILIES))]


def _checked(data: Sample | ArrayLike, method: str) -> Sample:
    sample = sample_of(data)
    total = float(sample._count @ sample._middles)
    if not total:
        raise InputError("All the times are 0. Give the age of each unit when it failed or was last seen.")
    if not sample.failures:
        raise InputError(
            f"There are no failures, so no law can be fitted. If the rate is constant, a total time of {total:.6g} "
            f"without one shows an MTTF above {2 * total / chi2_above(0.1, 2):.6g} with confidence 0.9: "
            "see `rbd test-plan life`."
        )
    if method == "moments":
        sample.moments()
    return sample


def _reachable(family: Family, sample: Sample) -> str:
    if family.name != "exponential" and (top := maximise(FAMILIES["exponential"], sample)):
        return f"Give more data, or name another law: the exponential has rate={math.exp(top.free[0]):.6g}."
    return "Give more data, with units that are known to have worked for some time."


def _estimate(family: Family, sample: Sample, method: str) -> Maximum:
    needed = 2 * len(family.keys) if family.name == "mixture" else len(family.keys)
    if sample.failures < needed:
        raise InputError(f"it takes {needed} failures or more, and the sample has {sample.failures}")
    if not family.from_zero and sample._end.min() == 0:
        raise InputError("it allows no failure at time 0")
    if len(family.keys) > 1 and sample._start[-1] <= sample._end.min():
        raise InputError("all the failures may have come at one time, so it has no spread to find")
    top = _by_moments(family, sample) if method == "moments" else maximise(family, sample)
    if top is None:
        raise InputError("the fit does not converge, as the likelihood has no peak within the law's range")
    if family.name == "mixture" and top.free[2] > top.free[4]:  # the earlier part comes first
        swap = np.eye(5)[[0, 3, 4, 1, 2]] * [-1, 1, 1, 1, 1]
        return Maximum(swap @ top.free, swap @ top.covariance @ swap.T, top.log_likelihood)
    return top


def _by_moments(family: Family, sample: Sample) -> Maximum:
    """The covariance is that of the sample's mean and sd, carried through to the parameters."""
    mean, sd, _, skewness, excess = sample.moments()
    if not sd > 0:
        raise InputError("the method of moments takes two different times or more")

    def free(shift: Array) -> Array:
        return family.free(family.from_moments(mean + sd * shift[0], sd * (1 + shift[1])))

    slopes = np.transpose([(free(step) - free(-step)) / 2e-5 for step in 1e-5 * np.eye(2)])
    if not np.isfinite(slopes).all():
        raise InputError("no one law of its kind has the sample's mean and sd")
    n = sample.units
    spread = np.array([[1, skewness / 2], [skewness / 2, (excess + 2 + 2 / (n - 1)) / 4]]) / n
    return Maximum(free(np.zeros(2)), slopes @ spread @ slopes.T, log_likelihood(family, free(np.zeros(2)), sample))
