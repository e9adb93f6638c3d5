"""A formula for a program: in plain sympy, with nothing held."""

import sympy

from rbd.analysis.solution.formulas import Question, checked_digits
from rbd.analysis.solution.view import View
from rbd.analysis.symbolic.formula import Equations
from rbd.analysis.symbolic.statement import statement
from rbd.base.held_parts import released
from rbd.base.values import Expr


def in_plain_sympy(view: View, asked: Question, digits: object, *, one: bool) -> Equations:
    checked_digits(digits)
    in_probabilities = asked.of.timed and asked.time is None and asked.of.side is not None  # nothing is held there
    return plain_equations(statement(view, asked, one=one).equations, digits, held=not in_probabilities)


def plain_equations(equations: Equations, digits: object, *, held: bool) -> Equations:
    most, known = checked_digits(digits), dict[Expr, Expr]()

    def plain(value: Expr) -> Expr:
        value = released(value, known) if held else value
        if most is None:
            return value
        long = (x for x in value.atoms(sympy.Float, sympy.Rational) if x.is_Float or x.q > 100)
        return value.xreplace({x: sympy.Float(f"{float(x):.{most}g}") for x in long})

    return [(name, plain(value)) for name, value in equations]
