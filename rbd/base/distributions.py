"""A value that is known only as a distribution, such as `lognormal(mean=1e-4, error_factor=3)`."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, Self

from rbd.base.errors import InputError, did_you_mean, quoted
from rbd.base.names import symbol_name
from rbd.base.value_grammar import arguments_of, call_of

_Z95 = 1.6448536269514722  # an error factor is the 95th percentile over the median


class Deviate(NamedTuple):
    """A distribution in Open-PSA's terms, in which all are drawn."""

    op: str
    arguments: tuple[float, ...]
    mean: float


def _lognormal(mu: float, sigma: float) -> Deviate | None:
    return Deviate("lognormal-deviate", (mu, sigma), math.exp(mu + sigma**2 / 2)) if sigma > 0 else None


def _by_median(median: float, factor: float) -> Deviate | None:
    return _lognormal(math.log(median), math.log(factor) / _Z95) if median > 0 and factor > 1 else None


def _by_mean(mean: float, factor: float) -> Deviate | None:
    made = _by_median(mean * math.exp(-((math.log(factor) / _Z95) ** 2) / 2), factor) if factor > 1 else None
    return made and made._replace(mean=mean)


# Each way to write one: its parameters, its maker, which gives None for bad values, and what good ones are.
_FORMS: dict[str, list[tuple[str, Callable[[float, float], Deviate | None], str]]] = {
    "lognormal": [
        ("mean error_factor", _by_mean, "a mean above 0 and an error factor above 1"),
        ("median error_factor", _by_median, "a median above 0 and an error factor above 1"),
        ("mu sigma", _lognormal, "a sigma above 0"),
    ],
    "normal": [("mean sd", lambda m, sd: Deviate("normal-deviate", (m, sd), m) if sd > 0 else None, "an sd above 0")],
    "uniform": [
        ("low high", lambda a, b: Deviate("uniform-deviate", (a, b), (a + b) / 2) if a < b else None, "low below high")
    ],
    "gamma": [
        (
            "shape rate",
            lambda k, rate: Deviate("gamma-deviate", (k, 1 / rate), k / rate) if min(k, rate) > 0 else None,
            "two numbers above 0",
        )
    ],
    "beta": [
        (
            "alpha beta",
            lambda a, b: Deviate("beta-deviate", (a, b), a / (a + b)) if min(a, b) > 0 else None,
            "two numbers above 0",
        )
    ],
}


class Uncertain(float):
    """As a number it is its mean. Those of one name are drawn once; one without a name is drawn for each block."""

    deviate: Deviate
    name: str
    given: tuple[float, ...] = ()  # its parameters, as they were read
    _written: str

    def __new__(cls, deviate: Deviate, name: str, written: str) -> Self:
        made = super().__new__(cls, deviate.mean)
        made.deviate, made.name, made._written = deviate, name, written
        return made

    def __reduce__(self) -> tuple[Any, ...]:
        return Uncertain, (self.deviate, self.name, self._written)

    def named(self, name: str) -> "Uncertain":
        return self if self.name else Uncertain(self.deviate, name, self._written)

    @property
    def key(self) -> str:
        """Under which `bound` looks for a value to put in its place."""
        return f"~{id(self)}"

    @property
    def text(self) -> str:
        return f"{self.name} ~ {self._written}" if self.name else self._written

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Uncertain) and self.text == other.text

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self.text)


def uncertain_of(text: str, number: Callable[[str, str], float]) -> Uncertain | None:
    """None if the text is not in the shape of a distribution. `number` reads the value of a key."""
    name, _, rest = (part.strip() for part in text.rpartition("~"))
    if (call := call_of(rest)) is None:
        return None
    kind, inside = call
    if (name := symbol_name(name)) and (not name.isidentifier() or name == "t"):
        raise InputError(f"{quoted(name)} cannot name a distribution. Use letters, digits and _, and not t.")
    if kind not in _FORMS:
        raise InputError(
            f"{quoted(rest)} is not a number, and there is no distribution {quoted(kind)}.{did_you_mean(kind, _FORMS)} "
            f"A value may be one of: {', '.join(_FORMS)}. A life law goes in life=."
        )
    for keys, make, sound in _FORMS[kind]:
        # A lognormal's first number may be a mean, a median or mu, so it must be named.
        if (given := arguments_of(inside, keys.split())) is None or (
            kind == "lognormal" and "=" not in inside.split(",")[0]
        ):
            continue
        values = {key: number(key, value) for key, value in given.items()}
        try:
            deviate = make(*values.values())
        except OverflowError:
            deviate = None
        if deviate is None or not math.isfinite(deviate.mean):
            raise InputError(f"{quoted(rest)} is out of range. Give it {sound}.")
        shown = ", ".join(f"{key}={repr(value).removesuffix('.0')}" for key, value in values.items())
        made = Uncertain(deviate, name, f"{kind}({shown})")
        made.given = tuple(values.values())
        return made
    forms = [f"{kind}({', '.join(f'{key}=...' for key in keys.split())})" for keys, _, _ in _FORMS[kind]]
    raise InputError(f"{quoted(rest)} has the wrong parameters. Write {' or '.join(forms)}.")
