"""The formulas of a solution."""

import math
from functools import cached_property
from typing import TYPE_CHECKING

from rbd.analysis.notes import not_modelled
from rbd.analysis.solution.at_times import AtTimes, as_time
from rbd.base.errors import InputError, quoted
from rbd.base.units import quantity_of
from rbd.base.values import Expr, as_expr
from rbd.dependence.chains.law import ChainLaw
from rbd.dependence.choose import unsolved
from rbd.dependence.derived_laws import NoMethod
from rbd.solver.terms import Terms

if TYPE_CHECKING:
    from rbd.analysis.symbolic.formula import Formula


class Formulas(AtTimes):
    def formula(self, time: Expr = None, *, of: str = "reliability") -> Expr:
        """The formula in sympy, nested as an engineer writes it.

        Parameters
        ----------
        time : sympy expression or number, optional
            Without it, the formula is in block probabilities: `p_<block>`, or `q_<block>` for the
            unreliability, each that of one unit. With `rbd.t`, the blocks' laws are put in.
        of : {"reliability", "unreliability", "availability", "unavailability", "mttf", "steady_availability"}
            The MTTF has a closed form where the laws are exponential and the model is small.

        Raises
        ------
        TooLargeError
            If one expression would be too long or too deep. `equations` still works.
        """
        if (of := _spelt(of)) == "mttf":
            from rbd.analysis.symbolic.mttf import mttf_formula

            life = self._life
            life._require_laws()
            if any(isinstance(law, ChainLaw) for law in life._laws()):
                return self._methods.mean_life(self._given, life._only_law)
            return mttf_formula(life._terms("reliability"), life._blocks)
        return self._formula(time, of).nested()

    def equations(self, time: Expr = None, *, of: str = "reliability") -> list[Expr]:
        """The formula as a list of `sympy.Eq`, each of which may use those before it.

        The last gives the whole. Their total length is linear in the size of the circuit.
        """
        if (of := _spelt(of)) == "mttf":
            import sympy

            return [sympy.Eq(sympy.Symbol("MTTF"), self.formula(of=of), evaluate=False)]
        return self._formula(time, of).equations()

    def legend(self, time: Expr = None, *, of: str = "reliability") -> dict[Expr, str]:
        """From each block symbol of that formula to the block's name."""
        return {} if (of := _spelt(of)) == "mttf" else self._formula(time, of).legend()

    def _terms(self, of: str) -> Terms:
        if of not in ("reliability", "unreliability", "availability", "unavailability", "steady_availability"):
            raise InputError(
                f"There is no formula of {quoted(of)}. Ask for (un)reliability, (un)availability, "
                "steady_availability or mttf."
            )
        self._require_exact()
        return self._failure_terms if of.startswith("un") else self._success_terms

    def _require_laws(self) -> None:
        """For a formula in time, which may have symbols, and blocks without data."""
        if problem := not_modelled(self.model._structure, self._sources):
            raise InputError(problem)
        if why := unsolved(self._system):
            raise NoMethod.saying(self._advised(why))

    def _letter(self, of: str) -> str:
        """An availability is not written as P, where it is not the reliability."""
        return ("AU" if of.endswith("availability") and self._no_life else "PQ")[of.startswith("un")]

    @cached_property
    def _success_terms(self) -> Terms:
        return Terms(self._solved.circuit, self._solved.root, len(self._blocks), failure=False)

    @cached_property
    def _failure_terms(self) -> Terms:
        return Terms(self._solved.circuit, self._solved.root, len(self._blocks), failure=True)

    def _formula(self, time: Expr, of: str) -> "Formula":
        from rbd.analysis.symbolic.formula import Formula

        if time is not None and of.endswith("reliability") and self._no_life:
            return self._life._formula(time, of)
        if of == "steady_availability":
            time = as_time(math.inf)
        if time is not None:
            self._require_laws()
        if time is not None and not hasattr(time, "free_symbols"):
            time = as_expr(quantity_of("time", time, "time", self.model.time_unit))
        return Formula(self._terms(of), self._blocks, self.model.parameters, time, self._letter(of))


def _spelt(figure: str) -> str:
    return str(figure).lower().replace("-", "_")
