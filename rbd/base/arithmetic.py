"""Arithmetic in a value, such as `2*(1 - c)*lambda`. Text is parsed, and never evaluated."""

import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from rbd.base.distributions import Uncertain
from rbd.base.errors import InputError, quoted
from rbd.base.units import unit_of
from rbd.base.value_grammar import call_of, refuse_if_long, split

MOST_SIGNS = 200  # in one value
OVER_A_LETTER = re.compile(r"/\s*[^\W\dhч]\s*$")  # lam/d is taken for a symbol, and not for a day
_SIGNS = str.maketrans("·×−", "**-")
_MINUS = "−"  # before a value, once it is told from that between two
_POWER = re.compile(r"(\(.*\)|[\w.]+)\s*\^\s*([0-9]{1,3})", re.DOTALL)
_DO = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}

# A value, and the power of time in its unit: 1 for a time, -1 for a rate, and None where a symbol hides it.
_Read = tuple[Any, int | None]


@dataclass(frozen=True)
class Operation:
    """It holds a symbol or a distribution. As a number, it has each distribution at its mean."""

    sign: str
    left: Any
    right: Any

    def __float__(self) -> float:
        return float(worked_out(self))


def combined(sign: str, left: Any, right: Any) -> Any:
    """Plain numbers are worked out at once, and 0 and 1 are folded away."""
    if sign == "/" and right == 0:
        raise InputError("a value is divided by 0. Correct it.")
    if type(left) is float is type(right):
        return _DO[sign](left, right)
    if isinstance(left, float) and isinstance(right, float) and Uncertain not in (type(left), type(right)):
        return type(right if type(left) is float else left)(_DO[sign](left, right))
    if sign == "*" and 0 in (left, right):
        return 0.0
    if right == (sign in "*/"):
        return left
    return right if sign in "*+" and left == (sign == "*") else Operation(sign, left, right)


def product(*factors: Any) -> Any:
    result = 1.0
    for factor in factors:
        result = combined("*", result, factor)
    return result


def total(*terms: Any) -> Any:
    if len(terms) > 2:  # in halves, so that a long sum is not deep
        return combined("+", total(*terms[: len(terms) // 2]), total(*terms[len(terms) // 2 :]))
    return combined("+", *terms) if len(terms) == 2 else terms[0] if terms else 0.0


def worked_out(value: Any, leaf: Callable[[Any], Any] = float, do: Callable[..., Any] | None = None) -> Any:
    """With `leaf` of each leaf; and with `do` of each sign and its sides, or else with Python's operators."""
    if not isinstance(value, Operation):
        return leaf(value)
    sides = worked_out(value.left, leaf, do), worked_out(value.right, leaf, do)
    return _DO[value.sign](*sides) if do is None else do(value.sign, *sides)


def leaves_of(value: Any) -> list[Any]:
    return [*leaves_of(value.left), *leaves_of(value.right)] if isinstance(value, Operation) else [value]


def written(value: Any, leaf: Callable[[Any], str], inside: int = 0) -> str:
    if not isinstance(value, Operation):
        return text if re.fullmatch(r"[\w.]+(e-\d+)?", text := leaf(value)) or not inside else f"({text})"
    level = 1 if value.sign in "+-" else 3
    sign = f" {value.sign} " if level == 1 else value.sign
    text = f"{written(value.left, leaf, level)}{sign}{written(value.right, leaf, level + 1)}"
    return f"({text})" if inside > level else text


def parsed(key: str, text: str, leaf: Callable[[str], _Read], unit: str) -> _Read:
    if len(re.findall(r"[-+*/(]", text := text.translate(_SIGNS))) > MOST_SIGNS:
        raise InputError(f"{key}={quoted(text)} has over {MOST_SIGNS} signs. Shorten it.")
    refuse_if_long(key, text)

    def read(part: str) -> _Read:
        if not part.strip() or part.count("(") != part.count(")"):
            raise InputError(f"{key}={quoted(text)} lacks a value or a bracket. Complete it.")
        if "^" in part and re.fullmatch(r"\s*10\s*\^\s*[-+]?[0-9]+\s*", part):
            return leaf(part)
        for signs in ("+-", "*/"):
            if pieces := [(len(xs[-1]), sign, xs) for sign in signs if len(xs := split(part, sign)) > 1 and xs[0]]:
                _, sign, (*before, last) = min(pieces)  # the last sign is applied last
                per = sign == "/" and not OVER_A_LETTER.search(f"/{last}") and unit_of(last.strip("() "), unit)
                if per and per.kind == "time":
                    return joined("*", read(sign.join(before)), leaf(f"1/{last}"))
                return joined(sign, read(sign.join(before)), read(last))
        if (part := part.strip()).startswith(_MINUS):
            return joined("-", (0.0, 0), read(part[1:]))
        if power := _POWER.fullmatch(part):
            base, times = read(power[1]), int(power[2])
            if len(leaves_of(base[0])) * times > MOST_SIGNS:
                raise InputError(f"{key}={quoted(text)} has too high a power. Lower it.")
            return product(*[base[0]] * times), base[1] and base[1] * times
        if part.startswith("(") and part.endswith(")") and call_of("f" + part):
            return read(part[1:-1])
        return leaf(part.replace(_MINUS, "-"))

    def joined(sign: str, left: _Read, right: _Read) -> _Read:
        (a, m), (b, n) = left, right
        if sign in "+-" and m and n and m != n:
            raise InputError(f"{key}={quoted(text)} adds a time and a rate. Check its units.")
        power = None if m is None or n is None else {"*": m + n, "/": m - n}.get(sign, m or n)
        return combined(sign, a, b), power

    return read(re.sub(r"(^|[-+*/(])\s*-", rf"\1{_MINUS}", text.replace("**", "^")))


def from_sympy(key: str, given: Any, leaf: Callable[[Any], Any]) -> Any:
    if given.is_Symbol or not given.free_symbols:
        return leaf(given)
    if given.is_Add or given.is_Mul:
        return (total if given.is_Add else product)(*(from_sympy(key, x, leaf) for x in given.args))
    if given.is_Pow and given.exp.is_Integer and abs(given.exp) <= 10:
        power = product(*[from_sympy(key, given.base, leaf)] * abs(int(given.exp)))
        return power if given.exp > 0 else combined("/", 1.0, power)
    raise InputError(f"{key}={quoted(given)} cannot be used. Give sums, products and quotients of symbols.")
