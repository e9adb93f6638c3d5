"""The rate of a transition: sums, products and quotients of values, such as `2*(1 - c)*lambda`."""

import operator
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from rbd.base.distributions import Uncertain
from rbd.base.errors import InputError, quoted
from rbd.base.units import split_quantity, unit_of
from rbd.base.value_grammar import call_of, refuse_if_long, split
from rbd.base.values import (
    NOT_NEGATIVE,
    RATE,
    REAL,
    TIME,
    Parameter,
    Value,
    as_text,
    bound,
    current_unit,
    number_of,
    value_of,
)

MOST_SIGNS = 200  # in one rate
_OVER_A_LETTER = re.compile(r"/\s*[^\W\dhч]\s*$")  # 1/d is taken for a symbol, and not for a day
_SIGNS = str.maketrans("·×−", "**-")
_ANY_RATE = replace(REAL, kind="rate")
_DO = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}


@dataclass(frozen=True)
class Operation:
    sign: str
    left: "Rate"
    right: "Rate"


Rate: TypeAlias = Value | Operation


def combined(sign: str, left: Rate, right: Rate) -> Rate:
    """Plain numbers are worked out at once, and 0 and 1 are folded away."""
    if sign == "/" and right == 0:
        raise InputError("a rate is divided by 0. Correct it.")
    if type(left) is float and type(right) is float:
        return float(_DO[sign](left, right))
    if sign == "*" and 0 in (left, right):
        return 0.0
    if right == (sign in "*/"):
        return left
    return right if sign in "*+" and left == (sign == "*") else Operation(sign, left, right)


def product(*factors: Rate) -> Rate:
    result: Rate = 1.0
    for factor in factors:
        result = combined("*", result, factor)
    return result


def total(*terms: Rate) -> Rate:
    if len(terms) > 2:  # in halves, so that a long sum is not deep
        return combined("+", total(*terms[: len(terms) // 2]), total(*terms[len(terms) // 2 :]))
    return combined("+", *terms) if len(terms) == 2 else terms[0] if terms else 0.0


def worked_out(rate: Rate, leaf: Callable[[Any], Any] = float) -> Any:
    """With `leaf` of each value in it: as a number, or in sympy."""
    if isinstance(rate, Operation):
        return _DO[rate.sign](worked_out(rate.left, leaf), worked_out(rate.right, leaf))
    return leaf(rate)


def values_in(rate: Rate) -> list[Value]:
    return [*values_in(rate.left), *values_in(rate.right)] if isinstance(rate, Operation) else [rate]


def is_drawn_alone(rate: Rate) -> bool:
    """Whether it holds a distribution without a name, which is no other's draw, however alike they are written."""
    return type(rate) is not float and any(isinstance(x, Uncertain) and not x.name for x in values_in(rate))


def rate_bound(rate: Rate, values: Mapping[str, object]) -> Rate:
    def rebuilt(part: Rate) -> Rate:
        if isinstance(part, Operation):
            return combined(part.sign, rebuilt(part.left), rebuilt(part.right))
        key, given = part.name if isinstance(part, Parameter) else "rate", bound(part, values)
        if part is not rate and isinstance(given, str) and (found := split_quantity(given)) and _is_time(found[1]):
            return value_of(key, given, TIME)  # as in 1/mttr
        return _leaf(key, given)

    return _checked(rebuilt(rate))


def rate_text(rate: Rate, inside: int = 0) -> str:
    if not isinstance(rate, Operation):
        return as_text(rate) if not inside or re.fullmatch(r"[\w.]+(e-\d+)?", as_text(rate)) else f"({as_text(rate)})"
    level = 1 if rate.sign in "+-" else 3
    sign = f" {rate.sign} " if level == 1 else rate.sign
    text = f"{rate_text(rate.left, level)}{sign}{rate_text(rate.right, level + 1)}"
    return f"({text})" if inside > level else text


def rate_of(given: object) -> Rate:
    """From a number, a symbol, text, or a sympy expression."""
    if isinstance(given, Operation):
        return given
    if getattr(given, "args", None) and getattr(given, "free_symbols", None):
        return _checked(_from_sympy(given))
    try:
        if not (isinstance(given, str) and _OVER_A_LETTER.search(given)):
            return value_of("rate", given, RATE)
    except InputError:
        if not isinstance(given, str) or not re.search(r"[\w)]\s*[-+*/·×−]", given):
            raise
    given = given.translate(_SIGNS)
    if len(re.findall(r"[-+*/(]", given)) > MOST_SIGNS:
        raise InputError(f"rate={quoted(given)} has over {MOST_SIGNS} signs. Shorten it, or use several edges.")
    refuse_if_long("rate", given)
    return _checked(_from_text(given))


def _checked(rate: Rate) -> Rate:
    if not any(isinstance(value, Parameter) for value in values_in(rate)):
        number_of("rate", worked_out(rate), NOT_NEGATIVE)
    return rate


def _leaf(key: str, given: object) -> Value:
    """A factor is a rate or a plain number."""
    return value_of(key, given, REAL if isinstance(given, str) and given.rstrip().endswith("%") else _ANY_RATE)


def _from_text(text: str) -> Rate:
    if "^" in text and re.fullmatch(r"\s*10\s*\^\s*[-+]?[0-9]+\s*", text):
        return _leaf("rate", text)
    for signs in ("+-", "*/"):
        pieces = [(len(parts[-1]), sign, parts) for sign in signs if len(parts := split(text, sign)) > 1 and parts[0]]
        if pieces:
            _, sign, parts = min(pieces)  # the last sign is applied last
            left = _from_text(sign.join(parts[:-1]))
            if sign == "/" and not _OVER_A_LETTER.search("/" + parts[-1]) and _is_time(parts[-1]):
                return combined("*", left, _leaf("rate", f"1/{parts[-1]}"))
            return combined(sign, left, _from_text(parts[-1]))
    if (text := text.strip()).startswith("(") and text.endswith(")") and call_of("f" + text):
        return _from_text(text[1:-1])
    return _leaf("rate", text)


def _is_time(text: str) -> bool:
    unit = unit_of(text.strip("() "), current_unit())
    return unit is not None and unit.kind == "time"


def _from_sympy(given: Any) -> Rate:
    if given.is_Symbol or not given.free_symbols:
        return value_of("rate", given, REAL)
    if given.is_Add or given.is_Mul:
        return (total if given.is_Add else product)(*map(_from_sympy, given.args))
    if given.is_Pow and given.exp.is_Integer and abs(given.exp) <= 10:
        power = product(*[_from_sympy(given.base)] * abs(int(given.exp)))
        return power if given.exp > 0 else combined("/", 1.0, power)
    raise InputError(f"rate={quoted(given)} cannot be used. Give sums, products and quotients of symbols.")
