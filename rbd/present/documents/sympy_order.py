"""Prints sympy formulas in an engineer's order: 1 - x and not -x + 1, and blocks as in the diagram."""

import math
from collections.abc import Iterable
from typing import Any

import sympy
from sympy.printing.str import StrPrinter

from rbd.base.values import Expr, as_text


class Order:
    """Sorts sums and products by the first block in each part."""

    def __init__(self, symbols: Iterable[Expr]) -> None:
        self._rank: dict[Expr, float] = {symbol: i for i, symbol in enumerate(symbols)}

    def rank(self, expr: Expr) -> float:
        if expr not in self._rank:
            self._rank[expr] = min(map(self.rank, expr.args), default=math.inf)
        return self._rank[expr]

    def terms(self, expr: Expr) -> list[Expr]:
        """Positive terms first, and of two branches the one in which the special element works."""
        return sorted(
            expr.args,
            key=lambda term: (_negative(term), not term.is_Number, -self._bare(term), self.rank(term), _size(term)),
        )

    def factors(self, expr: Expr) -> list[Expr]:
        return sorted(expr.args, key=lambda f: (not f.is_Number, f.is_Add and not _is_complement(f), self.rank(f)))

    @staticmethod
    def _bare(term: Expr) -> bool:
        return any(factor.is_Symbol for factor in sympy.Mul.make_args(term))


def _negative(term: Expr) -> bool:
    return bool(term.as_coeff_Mul()[0].is_negative)


def _is_complement(expr: Expr) -> bool:
    return len(expr.args) == 2 and expr.args[0] == 1 and (-expr.args[1]).is_Symbol


def _size(expr: Expr) -> int:
    return sum(1 + len(arg.args) for arg in expr.args)


def float_text(number: Expr) -> str:
    """Fifteen digits, or as many as show that a number is not 1."""
    gap = abs(1 - abs(number))
    if 0 < gap < 1e-3:
        digits = 12 - math.floor(sympy.log(gap, 10).evalf())
        return str(sympy.Float(number, digits)).rstrip("0")
    return as_text(float(f"{float(number):.15g}")) if 1e-300 < abs(number) < 1e300 else str(sympy.Float(number, 15))


class TextPrinter(StrPrinter):  # type: ignore[misc]
    def __init__(self, order: Order) -> None:
        super().__init__({"order": "none"})
        self._ordering = order

    def _as_ordered_terms(self, expr: Expr, order: object = None) -> list[Expr]:
        return self._ordering.terms(expr)

    def _print_Mul(self, expr: Expr) -> Any:
        return super()._print_Mul(sympy.Mul._from_args(self._ordering.factors(expr)))

    def _print_Float(self, expr: Expr) -> str:
        return float_text(expr)
