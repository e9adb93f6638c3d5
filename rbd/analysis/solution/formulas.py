"""The figures that have formulas, and what a user may ask of one. sympy is imported only when it is answered."""

from typing import Any, NamedTuple

from rbd.analysis.figures import FIGURES, OF_SAFETY, spelt
from rbd.analysis.notes import not_modelled
from rbd.analysis.solution.view import View
from rbd.base.errors import InputError, did_you_mean, listed, quoted
from rbd.base.values import count_of
from rbd.dependence.derived_laws import NoMethod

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


def question(of: object, time: Any = None, form: str = "auto", block: object = None) -> Question:
    if (key := spelt(of)) not in IN_SYMBOLS:
        if key in OF_SAFETY:
            raise InputError("The formulas of a safety function are those of Annex B. rbd sil and rbd.sil give them.")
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


def require_laws(view: View) -> None:
    """For a formula in time, which may have symbols, and blocks without data."""
    if problem := not_modelled(view.contents, view.sources):
        raise InputError(problem)
    if view.unsolved:
        raise NoMethod.saying(view.unsolved)
