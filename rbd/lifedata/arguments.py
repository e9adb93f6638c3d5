"""The checks and the quantiles that the methods of this package share."""

from collections.abc import Callable
from typing import Any

import numpy as np

from rbd.analysis.simulation.estimates import Estimate
from rbd.base.arrays import Array
from rbd.base.errors import InputError, did_you_mean, listed, quoted
from rbd.base.values import POSITIVE, Domain, number_of, quantity_of
from rbd.laws.law import Law, is_lasting, is_timed
from rbd.laws.parse import law_of

LEVEL = Domain(lambda x: 0 < x < 1, "a number between 0 and 1, such as 0.9")
RISK = Domain(lambda x: 0 < x < 0.5, "a number between 0 and 0.5, such as 0.1")
MOST_COUNTED = 1e15
_WHOLE = Domain(lambda x: x.is_integer() and 0 <= x <= MOST_COUNTED, "a whole number that is 0 or more")


def falling(estimate: Estimate, function: Callable[[Any], Any]) -> Estimate:
    """The estimate of a figure that falls as this one rises."""
    with np.errstate(divide="ignore", over="ignore"):
        values = [function(np.float64(x)) for x in (estimate.value, estimate.upper, estimate.lower)]
    return Estimate(*(x if np.ndim(x) else float(x) for x in values))


def span(key: str, given: object, domain: Domain = POSITIVE) -> float:
    """A length of time. Text with a unit is converted to hours."""
    time = quantity_of(key, given, "time", domain=domain)
    if time and not 1e-140 <= time <= 1e140:  # so that the ratio and the product of two stay floats
        raise InputError(f"{key}={time:g} is too {'short' if time < 1 else 'long'} to work with. Check its exponent.")
    return time


def numeric_law(key: str, given: object) -> Law:
    """A law, its text, a scipy distribution or a result that has a law; with no symbols in it."""
    try:
        law = law_of("life", given if isinstance(given, Law) else getattr(given, "law", given))
    except InputError as error:
        raise InputError(f"{key}: {str(error).removeprefix('life=')}") from None
    if law.parameters or not (is_timed(law) and is_lasting(law)):
        raise InputError(f"{key}: {quoted(law)} is no distribution in numbers. Give one such as normal(240, 25).")
    return law


def least(enough: Callable[[int], bool], first: int = 1) -> int:
    """The least whole number from `first` on that is enough, where all larger ones are too."""
    low, high = first - 1, first
    while not enough(high):
        low, high = high, 2 * high + 1
        if high > 1e13:
            raise InputError("That would take a sample of more than 1e12. Ask for less precision, or allow more risk.")
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if enough(middle) else (middle, high)
    return high


def whole(key: str, given: object) -> int:
    return int(number_of(key, given, _WHOLE))


def amounts(key: str, given: Any, *, counts: bool = False, endless: bool = False) -> Array:
    """A row of numbers, each 0 or more. One number is a row of one."""
    try:
        values: Array = np.atleast_1d(np.asarray(given, dtype=float)) + 0.0
        timed = np.asarray(given).dtype.kind in "mM"
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{key}={quoted(given)} is not a list of numbers. Give one.") from None
    if values.ndim != 1 or timed:
        raise InputError(f"{key} is not a plain list of numbers. Give one number for each record.")
    good = (values >= 0) & (np.isfinite(values) | endless)
    if counts:
        good &= values == np.floor(values)
    if not good.all():
        place = int(np.argmin(good))
        raise InputError(
            f"{key}[{place}] is {values[place]:g}. Give {'whole' if counts else 'finite'} numbers that are 0 or more."
        )
    if counts and values.max(initial=0) > MOST_COUNTED:
        raise InputError(f"{key}[{values.argmax()}] is {values.max():g}, which is too many. Give 1e15 at most.")
    return values


def same_length(**rows: Array) -> None:
    if len({len(row) for row in rows.values()}) > 1:
        sizes = listed([f"{key} has {len(row):,}" for key, row in rows.items()])
        raise InputError(f"The lists differ in length: {sizes}. Give one entry in each for every record.")


def choice(what: str, given: object, known: list[str]) -> str:
    name = str(given).strip().lower()
    if name not in known:
        raise InputError(
            f"There is no {what} {quoted(given)}.{did_you_mean(given, known)} Use one of {listed(known, most=20)}."
        )
    return name


def tail_of(confidence: object, one_sided: bool = False) -> float:
    """The chance that is left beyond each limit."""
    rest = 1 - number_of("confidence", confidence, LEVEL)
    if one_sided and rest > 0.5:
        raise InputError(f"confidence={confidence} is too low for one-sided limits. Give 0.5 or more, such as 0.9.")
    return rest if one_sided else rest / 2


def chi2_below(tail: float, freedom: float) -> float:
    """The chi-square value with `tail` below it."""
    from scipy.special import gammaincinv

    return 2 * float(gammaincinv(freedom / 2, tail)) if freedom else 0.0


def chi2_above(tail: float, freedom: float) -> float:
    from scipy.special import gammainccinv

    return 2 * float(gammainccinv(freedom / 2, tail))


def poisson_limits(count: float, tail: float, *, stopped_at_last: bool = False) -> tuple[float, float]:
    """On the mean of a Poisson count."""
    return chi2_below(tail, 2 * count) / 2, chi2_above(tail, 2 * count + (0 if stopped_at_last else 2)) / 2


def normal_above(tail: float) -> float:
    from scipy.special import ndtri

    return -float(ndtri(tail))
