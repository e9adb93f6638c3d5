"""How a symbol's name and a number are written in a formula."""

import math
import re

import sympy

from rbd.base.values import Expr, as_text

_NAMES = "alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi rho sigma tau phi chi psi omega"
GREEK = dict(zip(_NAMES.split(), "αβγδεζηθκλμνξρστφχψω", strict=True))
GREEK |= {name.title(): GREEK[name].upper() for name in "gamma delta theta lambda xi sigma phi psi omega".split()}
_SPELT = GREEK | {"lam": "λ", "lamda": "λ", "lmbda": "λ", "Lam": "Λ", "µ": "μ"}
_NUMBERED = re.compile(r"([^\W\d_]+)([0-9]+)")
_OWN_DIGITS = 9  # a number with no more is taken to be one that a person wrote


def letters_of(name: str) -> tuple[str, str]:
    """Its letter, or its word, and its subscript: λ and 2 for `lam2`."""
    head, _, tail = name.partition("_")
    if not head or not tail:
        head, tail = name, ""
    if (found := _NUMBERED.fullmatch(head)) and (found[1] in _SPELT or len(found[1]) == 1):
        head, tail = found[1], ",".join(filter(None, [found[2], tail]))
    return _SPELT.get(head, head), tail


def decimal_of(number: Expr, digits: int, *, keep_own: bool) -> str:
    """Of a number that is not negative. One near 1 has these digits of its distance from 1."""
    if not 1e-300 < number < 1e300:
        return str(sympy.Float(number, digits)) if number else "0"
    if 0 < (gap := abs(1 - number)) < 0.01:
        wanted = max(digits, min(digits, 11) - math.floor(sympy.log(gap, 10).evalf()))
        if (text := str(sympy.Float(number, wanted)).rstrip("0")) != "1." and not is_own(number):
            return text
    own = is_own(number) and (keep_own or gap < 0.01)
    return as_text(float(f"{float(number):.{15 if own else digits}g}"))


def is_own(number: Expr) -> bool:
    short = f"{float(number):.{_OWN_DIGITS}g}"
    return short == f"{float(number):.15g}" and (short != "1" or number == 1)
