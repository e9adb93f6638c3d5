"""From an attribute such as `rate=1e-4` or `life="weibull(2, 900)"` to a law."""

import re

from rbd.model.errors import InputError, did_you_mean, listed, quoted
from rbd.model.event_laws import EVENT_LAWS
from rbd.model.law import Law
from rbd.model.laws import NAMED, Exponential, FailuresInTime, Fixed, MeanLife, Mixture
from rbd.model.scipy_law import from_scipy
from rbd.model.values import NUMBER, POSITIVE, value_of

LAW_KEYS = frozenset({"p", "q", "rate", "mttf", "mtbf", "fit", "life"})

_TERM = re.compile(rf"\s*(?:(?P<share>{NUMBER}|\w+)\s*\*\s*)?(?P<name>\w+)\s*\((?P<arguments>[^()]*)\)\s*")


def law_of(key: str, given: object) -> Law:
    if key in ("p", "q"):
        return Fixed(key, given)
    if key == "rate":
        return Exponential(given)
    if key in ("mttf", "mtbf"):
        return MeanLife(value_of(key, given, POSITIVE))
    if key == "fit":
        return FailuresInTime(given)
    if isinstance(given, Law):
        return given
    if isinstance(given, str):
        return _parse(given)
    if hasattr(given, "dist") and hasattr(given, "sf"):
        return from_scipy(given)
    raise InputError(
        f"life={quoted(given)} is not a life law. "
        "Give one such as rbd.Weibull(shape=1.5, scale=8000), or a frozen scipy.stats distribution."
    )


def _parse(text: str) -> Law:
    terms, position = [], 0
    while match := _TERM.match(text, position):
        terms.append((match["share"], _call(match["name"], match["arguments"])))
        position = match.end() + 1
        if match.end() == len(text):
            if len(terms) == 1 and terms[0][0] is None:
                return terms[0][1]
            if all(share is not None for share, _ in terms):
                return Mixture(terms)
        if not text.startswith("+", match.end()):
            break
    raise InputError(
        f'life={quoted(text)} cannot be read. Write a law such as "weibull(shape=1.5, scale=8000)", '
        'or a mixture such as "0.3*exponential(0.005) + 0.7*weibull(2, 900)".'
    )


def _call(name: str, text: str) -> Law:
    law = NAMED.get(name.lower()) or EVENT_LAWS.get(name.lower())
    if law is None:
        raise InputError(
            f"there is no life law {quoted(name)}.{did_you_mean(name, NAMED)} "
            f"The laws are {listed(list(NAMED), most=len(NAMED))}."
        )
    keys = list(law._domains)
    arguments = [argument.rpartition("=") for argument in text.split(",")]
    given = {}
    for default, (key, _, value) in zip(keys, arguments, strict=False):
        given[key.strip().lower() or default] = value.strip()
    if len(arguments) != len(keys) or given.keys() != set(keys):
        raise InputError(
            f"{quoted(f'{name}({text})')} has the wrong parameters. "
            f"Write {law._keyword}({', '.join(f'{key}=...' for key in keys)})."
        )
    return law(*(given[key] for key in keys))
