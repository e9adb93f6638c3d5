"""Numbers, symbols, distributions and arithmetic in failure data. Text is parsed, and never evaluated."""

import math
import numbers
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from datetime import timedelta
from decimal import Context, Decimal
from functools import partial
from typing import Any, TypeAlias, TypeGuard

from rbd.base.arithmetic import Operation, combined, from_sympy, leaves_of, parsed, worked_out, written
from rbd.base.distributions import Uncertain, uncertain_of
from rbd.base.errors import InputError, quoted
from rbd.base.names import symbol_name
from rbd.base.quantities import Converted, Quantity, spelling
from rbd.base.quantities import InHours as InHours
from rbd.base.units import HOURS, Kind, as_written, exact_quantity, split_quantity, unit_meant, unit_of
from rbd.base.value_grammar import call_of

NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,6})?"
_NUMBER = re.compile(NUMBER)
_NOT_NUMBERS = {"nan", "inf", "infinity", "none", "null", "true", "false"}
_NO_SUM = re.compile(
    r"[0-9]+([-/])[0-9]+\1[0-9]+|(?!1-)[0-9.,]+(?:[eE][-+]?[0-9]+)?-[0-9.,]+(?:[eE][-+]?[0-9]+)?[^-+*/]*"
)
_POWERS = {"number": 0, "time": 1, "rate": -1}
_DECIMALS = Context(prec=400)
_UNIT: ContextVar[str | None] = ContextVar("unit", default=None)
_SPELT = ContextVar("spelt", default=True)
_SHOWN_IN: ContextVar[str | None] = ContextVar("shown in", default=None)

Expr: TypeAlias = Any  # a sympy expression; sympy is imported only where one is built


@dataclass(frozen=True)
class Parameter:
    """A symbol in place of a number. A caller's own sympy symbol is kept, with its assumptions."""

    name: str
    symbol: Expr = field(default=None, compare=False, repr=False)

    @property
    def key(self) -> str:
        """Under which `bound` looks for its value."""
        return self.name

    def __str__(self) -> str:
        return self.name


Value: TypeAlias = float | Parameter | Operation


@dataclass(frozen=True)
class Domain:
    holds: Callable[[float], bool]
    remedy: str
    kind: Kind = field(default="number", compare=False)  # which units its text may have


PROBABILITY = Domain(lambda x: 0 <= x <= 1, "a probability from 0 to 1")
POSITIVE = Domain(lambda x: x > 0, "a number above 0")
NOT_NEGATIVE = Domain(lambda x: x >= 0, "a number that is 0 or more")
REAL = Domain(lambda x: True, "a finite number")
TIME, POSITIVE_TIME = replace(NOT_NEGATIVE, kind="time"), replace(POSITIVE, kind="time")
RATE, POSITIVE_RATE = replace(NOT_NEGATIVE, kind="rate"), replace(POSITIVE, kind="rate")


@contextmanager
def times_in(unit: str, *, spelt: bool = False) -> Iterator[None]:
    """Within it, text with a unit is converted to this one, however deep in a law it stands. Outside, to hours.

    With `spelt`, which is for a model's data, such a number remembers its text.
    """
    token, other = _UNIT.set(unit), _SPELT.set(spelt)
    try:
        yield
    finally:
        _UNIT.reset(token)
        _SPELT.reset(other)


def current_unit() -> str:
    return _UNIT.get() or HOURS


def value_of(key: str, given: Any, domain: Domain) -> Value:
    """The number, the symbol, the distribution or the arithmetic of those that `given` stands for."""
    if isinstance(given, Operation):
        return _checked(key, given, domain)
    if getattr(given, "args", None) and getattr(given, "free_symbols", None):
        return _checked(key, from_sympy(key, given, lambda x: _single(key, x, REAL)), domain)
    try:
        return _single(key, given, domain)
    except InputError:
        if not _is_arithmetic(given):
            raise
    return arithmetic_of(key, given, domain)


def _is_arithmetic(given: object) -> bool:
    """A date is not, nor a range, nor a number for each unit of time that is misspelt."""
    if not isinstance(given, str) or not re.search(r"[\w)%]\s*[-+*/^·×−]", given) or _NO_SUM.fullmatch(given.strip()):
        return False
    found = split_quantity(given, ".")
    return not (found and re.fullmatch(r"/ ?\w{3,}", found[1]) and unit_meant(found[1].lstrip("/ ")))


def arithmetic_of(key: str, text: str, domain: Domain) -> Value:
    value, power = parsed(key, text, lambda part: _leaf(key, part, domain), current_unit())
    if power and power != _POWERS[domain.kind]:
        wanted = "a plain number" if domain.kind == "number" else f"a {domain.kind}"
        raise InputError(f"{key}={quoted(text)} has units that do not make {wanted}. Check them.")
    value = _checked(key, value, domain, text)
    if power and is_number(value) and _SPELT.get():
        return (InHours if isinstance(value, InHours) else Quantity)(value, text, current_unit())  # type: ignore[no-any-return]
    return value


def _leaf(key: str, given: object, domain: Domain) -> tuple[Value, int | None]:
    """In arithmetic, a number may have a unit of any kind."""
    found = split_quantity(given, ".") if isinstance(given := as_written(given), str) else None
    unit = unit_of(found[1], current_unit()) if found and found[1] else None
    value = _single(key, given, replace(REAL, kind=unit.kind if unit else domain.kind))
    return value, _POWERS[unit.kind] if unit else 0 if is_number(value) else None


def _checked(key: str, value: Value, domain: Domain, text: str = "") -> Value:
    if symbols_in(value):
        return value
    try:
        number = float(value)  # type: ignore[arg-type]
    except ZeroDivisionError:
        number = math.nan
    if not (math.isfinite(number) and domain.holds(number)):
        raise InputError(
            f"{key}={quoted(text or as_text(value))} is {number:g}, and out of range. Give {domain.remedy}."
        )
    return value


def is_number(value: object) -> TypeGuard[float]:
    return isinstance(value, float) and not isinstance(value, Uncertain)


def symbols_in(*values: Value) -> list[str]:
    return [leaf.name for value in values for leaf in leaves_of(value) if isinstance(leaf, Parameter)]


def _single(key: str, given: Any, domain: Domain) -> Value:
    if isinstance(given, Parameter):
        return given
    is_symbol = getattr(given, "is_Symbol", False)
    text = str(given).strip()
    name = symbol_name(text)
    if is_symbol or (isinstance(given, str) and name.isidentifier() and text.lower() not in _NOT_NUMBERS):
        if text == "t":
            raise InputError(f"{key}=t cannot be used, because t is the time. Give the symbol another name.")
        if not name.isidentifier():
            raise InputError(f"{key}={quoted(text)} is no plain name. Use letters, digits and _ in a symbol.")
        if is_symbol and name != text:
            given = type(given)(name, **given.assumptions0)
        return Parameter(name, given if is_symbol else None)
    drawn = given if isinstance(given, Uncertain) else _uncertain(text, domain.kind)
    if drawn is None:
        return _number(key, given, domain, ", or the name of a symbol")
    if not domain.holds(float(drawn)):
        raise InputError(
            f"{key}={quoted(drawn.text)} has the mean {drawn:g}, which is out of range. Give {domain.remedy}."
        )
    return drawn


def _uncertain(text: str, kind: Kind) -> Uncertain | None:
    def number(key: str, given: str) -> float:
        return number_of(
            key, given, replace(REAL, kind=kind) if key in ("mean", "median", "sd", "low", "high") else REAL
        )

    return uncertain_of(text, number) if text.endswith(")") else None


def number_of(key: str, given: Any, domain: Domain) -> float:
    try:
        return _number(key, given, domain)
    except InputError:
        if not (_is_arithmetic(given) and is_number(value := arithmetic_of(key, given, domain))):
            raise
        return value


def quantity_of(key: str, given: object, kind: Kind, unit: str = HOURS, domain: Domain = NOT_NEGATIVE) -> float:
    """An argument or an option: a number, a duration, or text with a unit. Errors begin with `key`."""
    with times_in(unit):
        return float(number_of(key, given, replace(domain, kind=kind)))


def _number(key: str, given: object, domain: Domain, alternative: str = "") -> float:
    in_words = not isinstance(given, timedelta)  # its text is in seconds, which nobody wrote
    number = _as_float(given := as_written(given))
    if isinstance(given, str) and math.isnan(number):
        number = _spelt(key, given, domain.kind, remembered=in_words)
    elif type(given) is Converted and _SPELT.get():
        number = Quantity(number, given.given, current_unit())
    if not math.isfinite(number):
        raise InputError(f"{key}={quoted(given)} is not a number. Give {domain.remedy}{alternative}.")
    if not domain.holds(number):
        raise InputError(f"{key}={quoted(str(given).strip())[1:-1]} is out of range. Give {domain.remedy}.")
    return number if isinstance(number, Quantity) and number else number + 0.0  # no minus zero


def _spelt(key: str, text: str, kind: Kind, *, remembered: bool) -> float:
    """With a decimal comma, a power of ten, a per cent sign or a unit; NaN if it begins with no number."""
    try:
        if (found := split_quantity(text)) is None:
            return math.nan
        number = float(exact_quantity(text, kind, current_unit()))
    except InputError as error:
        raise InputError(f"{key}={error}") from None
    if not found[1] or kind == "number":
        return number
    made: float = (Quantity if _UNIT.get() else InHours)(number, text * (remembered and _SPELT.get()), current_unit())
    return made


def numbers_of(key: str, given: Any, domain: Domain) -> list[float]:
    """From a number, a sequence, or text with spaces, semicolons or a comma and a space between the numbers."""
    if isinstance(given, str):
        given = re.split(r"\s*;\s*|,?\s+|(?<=[0-9]),(?=0?\.[0-9])", re.sub(r"(?<=[0-9])\s%", "%", given.strip()))
    return [number_of(key, x, domain) for x in (given if isinstance(given, Iterable) else [given])]


def _as_float(given: Any) -> float:
    if getattr(given, "shape", None) == ():  # numpy's
        given = given.item()
    if isinstance(given, Quantity):
        return given
    if isinstance(given, str):
        return float(given) if _NUMBER.fullmatch(given.strip()) else math.nan
    if isinstance(given, bool) or not (isinstance(given, numbers.Real | Decimal) or hasattr(given, "evalf")):
        return math.nan
    try:
        return float(given)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def truth_of(key: str, given: object) -> bool:
    text = str(given).strip().lower()
    if text not in ("true", "false", "1", "0"):
        raise InputError(f"{key}={quoted(given)} is neither true nor false. Give one of them.")
    return text in ("true", "1")


def count_of(key: str, given: object, most: int = 10**6) -> int:
    whole = Domain(lambda x: x.is_integer() and 1 <= x <= most, f"a whole number from 1 to {most:,}")
    return int(number_of(key, given, whole))


def complement(given: object) -> float:
    """1 - x for the decimal digits of x, so that p=0.999999999999 gives q=1e-12 and no noise."""
    if isinstance(given, numbers.Rational):
        return (int(given.denominator) - int(given.numerator)) / int(given.denominator)
    if isinstance(given, str) and not _NUMBER.fullmatch(given.strip()):
        given = exact_quantity(given)
    digits = given if isinstance(given, str | Decimal) else repr(_as_float(given))
    return float(_DECIMALS.subtract(1, Decimal(digits)))


def bound(value: Value, values: Mapping[str, object]) -> object:
    """A distribution that is given to a symbol takes its name, and so is drawn once for all its uses."""
    if isinstance(value, Operation):

        def leaf(x: Value) -> Value:
            key, given = getattr(x, "name", "") or "value", bound(x, values)
            read = partial(_leaf, key, domain=REAL)
            found: Value = (parsed(key, str(given), read, current_unit()) if _is_arithmetic(given) else read(given))[0]
            return found

        return worked_out(value, leaf, combined)
    if isinstance(value, Uncertain):
        return values.get(value.key, value)
    if not isinstance(value, Parameter):
        return value
    given = values.get(value.name, value)
    if isinstance(given, str) and given.strip().endswith(")") and call_of(given):
        return f"{value.name} ~ {given}"
    return given.named(value.name) if isinstance(given, Uncertain) else given


def as_attribute(value: object) -> object:
    """As it stands in a graph: a symbol by its name, and a distribution as its text."""
    if isinstance(value, Parameter):
        return value.name if value.symbol is None else value.symbol
    return (
        as_text(value)
        if isinstance(value, Uncertain | Operation)
        else float(value)
        if isinstance(value, Quantity)
        else value
    )


def as_text(value: Value) -> str:
    """The shortest text that reads back as the same value."""
    if type(value) is not float and (unit := _SHOWN_IN.get()) and (given := _with_units(value, unit)):
        return given
    if isinstance(value, Uncertain):
        return value.text
    if isinstance(value, Operation):
        return written(value, as_text)
    text = str(value)
    return text if isinstance(value, Parameter) else re.sub(r"e\+?(-?)0*", r"e\1", text.removesuffix(".0"))


def as_given(thing: object, unit: str) -> str:
    """The text of a value or a named law of a model in this unit, with each time and rate as it was given."""
    token = _SHOWN_IN.set(unit)
    try:
        return as_text(thing) if isinstance(thing, float | Operation) else str(thing)
    finally:
        _SHOWN_IN.reset(token)


def _with_units(value: Value, unit: str) -> str | None:
    if not isinstance(value, Uncertain):
        return spelling(value, unit)
    spelt = (spelling(x, unit) for x in value.given)
    return re.sub(r"(?<==)[^,)]+", lambda number: next(spelt, None) or number[0], value.text)


def as_expr(value: Value) -> Expr:
    import sympy

    if isinstance(value, Operation):
        return worked_out(value, as_expr)
    if isinstance(value, Parameter):
        return sympy.Symbol(value.name) if value.symbol is None else value.symbol
    return sympy.Integer(int(value)) if value.is_integer() and abs(value) < 1e15 else sympy.Float(float(value))
