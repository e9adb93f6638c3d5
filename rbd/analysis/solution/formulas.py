"""The formulas of a solution."""

from typing import TYPE_CHECKING

from rbd.analysis.figures import Figure, figure_named
from rbd.analysis.notes import not_modelled
from rbd.analysis.solution.view import Q, View
from rbd.base.errors import InputError
from rbd.base.values import Expr, as_expr, quantity_of
from rbd.dependence.chains.law import ChainLaw
from rbd.dependence.derived_laws import NoMethod
from rbd.laws.law import is_timed

if TYPE_CHECKING:
    from rbd.analysis.symbolic.formula import Formula


def with_formula(of: object) -> Figure:
    return figure_named(of, "formula", "formula of")


def require_laws(view: View) -> None:
    """For a formula in time, which may have symbols, and blocks without data."""
    if problem := not_modelled(view.contents, view.sources):
        raise InputError(problem)
    if view.unsolved:
        raise NoMethod.saying(view.unsolved)


def letter_of(view: View, figure: Figure) -> str:
    """An availability is not written as P, where it is not the reliability."""
    return ("AU" if not figure.of_life and view.no_life else "PQ")[figure.side == Q]


def formula_of(view: View, time: Expr, figure: Figure) -> "Formula":
    import sympy

    from rbd.analysis.symbolic.formula import Formula

    letter, time = letter_of(view, figure), time if figure.timed else sympy.oo
    if time is None:
        view = view.spelt
    else:
        require_laws(view := view.life if figure.of_life else view)
        if not hasattr(time, "free_symbols"):
            time = as_expr(quantity_of("time", time, "time", view.model.time_unit))
    return Formula(view.terms(failure=figure.side == Q), view.blocks, view.model.parameters, time, letter)


def mean_life(view: View) -> Expr:
    from rbd.analysis.symbolic.mttf import mttf_formula
    from rbd.dependence.chains.symbolic import Symbolic

    require_laws(life := view.life)
    if not life.lacks_data:
        life.at(0.0)  # if there is no number either, that is what to say
    if all(block.life and not is_timed(block.life) for block in view.contents.blocks.values()):
        raise InputError("The model has only fixed probabilities, and so no MTTF. Give its blocks rates.")
    if not any(isinstance(block.life, ChainLaw) for block in life.read):
        return mttf_formula(life.terms(failure=False), life.blocks)
    if view.contents.time_reserve:
        raise InputError("With a time reserve the MTTF has no closed form here. Ask for the number instead.")
    graph = life.only_law.graph if isinstance(life.only_law, ChainLaw) else view.systems.state_graph("merged")
    return Symbolic(graph, until_down=True).mean_life()
