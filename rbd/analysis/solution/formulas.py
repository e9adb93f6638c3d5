"""The figures that have formulas, and what a user may ask of one. sympy is imported only when it is answered."""

from typing import TYPE_CHECKING, Any, NamedTuple

from rbd.analysis.figures import FIGURES, spelt
from rbd.analysis.notes import not_modelled
from rbd.analysis.solution.view import View
from rbd.base.bulk import in_bulk
from rbd.base.errors import InputError, did_you_mean, listed, quoted
from rbd.base.values import Expr, count_of
from rbd.dependence.derived_laws import NoMethod

if TYPE_CHECKING:
    from rbd.analysis.symbolic.statement import Statement

FORMS = ("auto", "nested", "expanded", "equations", "leading")


class InSymbols(NamedTuple):
    name: str
    words: str
    letter: str
    timed: bool
    of_life: bool
    side: int | None = None

    @property
    def moment(self) -> bool:
        return self.of_life and not self.timed

    def letter_in(self, view: View) -> str:
        """An availability is written as P, where it is the reliability."""
        return {"A": "P", "U": "Q"}.get(self.letter, self.letter) if not view.no_life else self.letter


IN_SYMBOLS = {
    x.name: InSymbols(x.name, x.words, x.letter, x.timed, x.of_life, x.side) for x in FIGURES.values() if x.letter
} | {
    "variance": InSymbols("variance", "variance of the life", "Var", timed=False, of_life=True),
    "birnbaum": InSymbols("birnbaum", "Birnbaum importance", "I", timed=True, of_life=False),
}


class Question(NamedTuple):
    of: InSymbols
    time: Any = None  # None for block probabilities
    form: str = "auto"
    block: object = None

    def answer(self, view: View, *, one: bool = False) -> "Statement":
        from rbd.analysis.symbolic.statement import statement

        with in_bulk():
            return statement(view, self, one=one)


def question(of: object, time: Any = None, form: str = "auto", block: object = None) -> Question:
    if (key := spelt(of)) not in IN_SYMBOLS:
        known = list(IN_SYMBOLS)
        raise InputError(
            f"There is no formula of {quoted(of)}.{did_you_mean(key, known)} Use one of {listed(known, len(known))}."
        )
    if form not in FORMS:
        raise InputError(f"There is no form {quoted(form)}. Use auto, nested, expanded, equations or leading.")
    if block is not None and key != "birnbaum":
        raise InputError("A block is named only for its importance. Ask for the formula of birnbaum, or leave it out.")
    return Question(IN_SYMBOLS[key], time, form, block)


def checked_digits(digits: object) -> int | None:
    if digits is not None and count_of("digits", digits) > 17:
        raise InputError(f"digits={digits} is more than the numbers have. Give 17 or fewer.")
    return None if digits is None else count_of("digits", digits)


def in_plain_sympy(view: View, asked: Question, digits: object, *, one: bool) -> list[tuple[Expr, Expr]]:
    import sympy

    from rbd.base.held_parts import released

    most, known = checked_digits(digits), dict[Expr, Expr]()
    found = asked.answer(view, one=one)

    def plain(value: Expr) -> Expr:
        value = value if asked.of.timed and asked.time is None and asked.of.side is not None else released(value, known)
        if most is None:
            return value
        long = (x for x in value.atoms(sympy.Float, sympy.Rational) if x.is_Float or x.q > 100)
        return value.xreplace({x: sympy.Float(f"{float(x):.{most}g}") for x in long})

    return [(name, plain(value)) for name, value in found.equations]


def require_laws(view: View) -> None:
    """For a formula in time, which may have symbols, and blocks without data."""
    if problem := not_modelled(view.contents, view.sources):
        raise InputError(problem)
    if view.unsolved:
        raise NoMethod.saying(view.unsolved)


def legend_of(view: View, asked: Question) -> dict[Expr, str]:
    from rbd.analysis.symbolic.statement import legend

    return {symbol: block.name for symbol, block in legend(view, asked).items()}
