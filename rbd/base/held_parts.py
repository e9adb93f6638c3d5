"""Parts of a formula that sympy must leave as they are, so that a reader finds them again. `released` lets them go."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import sympy

from rbd.base.values import Expr

LAPLACE = sympy.Dummy("s")  # the variable of a transform
_ANY_TIME = sympy.Dummy("t", positive=True)


class Held(sympy.Dummy):  # type: ignore[misc]
    """With a `stem` it is written under that name, and defined once. Without one it is written where it stands."""

    stem: str
    meaning: Expr
    family: Sequence["Held"]  # those that are numbered together


@lru_cache(maxsize=10_000, typed=True)
def named(stem: str, *meanings: Expr) -> Sequence[Held]:
    family = [Held(stem) for _ in meanings]
    for part, meaning in zip(family, meanings, strict=True):
        part.stem, part.meaning, part.family = stem, meaning, family
    return family


def held(value: Expr) -> Expr:
    """A user's number, which sympy would otherwise work into others: (t/8000)**1.5 is no 1.4e-6*t**1.5."""
    return value if value.is_Symbol or value in (0, 1) else named("", value)[0]


def unnamed(expr: Expr) -> Expr:
    """With each named part written where it stands."""
    parts = [x for x in expr.atoms(Held) if x.stem]
    return unnamed(expr.xreplace({x: x.meaning for x in parts})) if parts else expr


class Phi(sympy.Function):  # type: ignore[misc]
    """The standard normal distribution function."""

    def fdiff(self, argindex: int = 1) -> Expr:
        return Bell(*self.args)


class Bell(sympy.Function):  # type: ignore[misc]
    """Its density."""


class OverRoots(sympy.Function):  # type: ignore[misc]
    """Of a polynomial, a weight and a time: the sum of weight * exp(s time) over its roots s, which are distinct."""

    def _eval_derivative(self, x: Expr) -> Expr:
        polynomial, weight, time = self.args
        return OverRoots(polynomial, LAPLACE * weight, time) * time.diff(x)


def upper_tail(z: Expr, root_of_2: Expr) -> Expr:
    """1 - Phi(z), in a form that keeps its digits."""
    return sympy.erfc(z / root_of_2, evaluate=False) / 2


def _over_roots(polynomial: Expr, weight: Expr, time: Expr) -> Expr:
    taken = {x.name for x in sympy.Tuple(polynomial, weight, time).free_symbols - {LAPLACE}}
    s = sympy.Symbol("s_root" if "s" in taken else "s")
    term = sympy.Lambda(s, weight.xreplace({LAPLACE: s}) * sympy.exp(s * time))
    return sympy.RootSum(polynomial.xreplace({LAPLACE: s}), term, s)


_IN_PLAIN_SYMPY: dict[type, Any] = {
    Phi: lambda z: 1 - upper_tail(z, sympy.sqrt(2)),
    Bell: lambda z: sympy.exp(-(z**2) / 2) / sympy.sqrt(2 * sympy.pi),
    OverRoots: _over_roots,
}


def released(expr: Expr, known: dict[Expr, Expr] | None = None) -> Expr:
    """In plain sympy. `known` serves several expressions that have parts in common."""
    known = {} if known is None else known
    if isinstance(expr, Held):
        return released(expr.meaning, known)
    if not expr.args:
        return expr
    if expr not in known:
        parts = [released(part, known) for part in expr.args]
        changed = any(new is not old for new, old in zip(parts, expr.args, strict=True))
        build = _IN_PLAIN_SYMPY.get(type(expr), expr.func if changed else None)
        known[expr] = expr if build is None else build(*parts)
    return known[expr]


def at_time(formula: Callable[[Expr], Expr], time: Expr) -> Expr:
    """For a formula that needs a symbol for its time. A held part may hide that symbol, so all are released."""
    return released(formula(_ANY_TIME)).subs(_ANY_TIME, time)
