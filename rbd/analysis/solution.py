"""A solved model, and everything that can be asked of it."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike

from rbd.analysis import moments
from rbd.analysis.life import life_at
from rbd.analysis.notes import missing_numbers
from rbd.analysis.numbers import Numbers
from rbd.analysis.preparing import RAN_OUT, prepare
from rbd.analysis.terms import Terms
from rbd.model.errors import BudgetError, Error, InputError, quoted
from rbd.model.fault_tree import FaultTree
from rbd.model.law import Array
from rbd.model.reading import AnyModel
from rbd.model.values import NOT_NEGATIVE, Expr, as_expr, number_of
from rbd.solver.budget import Budget, Exhausted, memory_as_budget
from rbd.solver.circuit import Circuit
from rbd.solver.solve import solved

if TYPE_CHECKING:
    from rbd.analysis.formula import Formula

_P, _Q, _F = range(3)
_ROUNDING = 1e-11  # relative; bounds are widened by it, so that rounding cannot break them
_SMALLEST = 1e-305  # a probability below it has begun to lose digits


class Solution:
    """What `rbd.solve` returns.

    A `time` is a number or an array, in the unit of the model's data, and the answer has its
    shape. A model of fixed probabilities needs none.

    Attributes
    ----------
    model : Diagram or FaultTree
    top : str or None
        The gate of a fault tree that was solved.
    exact : bool
        False if the budget ran out. Only the bounds can then be asked for, and all else raises
        `BudgetError`.
    method : str
        The strongest that was needed: "convolution", "factoring" or "kernel"; "logic" or
        "enumeration", if asked for; or "bounds".
    notes : tuple of str
        What a reader of the answer should know about the model.
    """

    def __init__(
        self,
        model: AnyModel,
        method: str,
        budget: Budget,
        *,
        top: object = None,
        times: Sequence[float] = (),
        special: Sequence[str] = (),
        working: bool = False,
    ) -> None:
        """`times` are those that will be asked for, if they are known. `working` keeps the steps."""
        prepared = prepare(model, top, method, budget, times, special, working)
        self._blocks, self._solved, self._budget = prepared.blocks, prepared.solved, budget
        self._no_life, self._coherent = prepared.no_life, prepared.coherent
        self._moments: dict[bool, moments.Moments] = {}
        self.model, self.top, self.notes = model, prepared.top, prepared.notes
        self.exact, self.method = self._solved.program.exact, self._solved.method

    def _with_circuit(self, circuit: Circuit, root: int) -> "Solution":
        """The figures of another circuit over the same blocks."""
        other = object.__new__(Solution)
        cached = {name for name, member in vars(Solution).items() if isinstance(member, cached_property)}
        other.__dict__ = {name: value for name, value in vars(self).items() if name not in cached}
        other._solved, other._moments, other.exact = solved(circuit, root, "auto", None), {}, True
        return other

    def _summary(self) -> str:
        return self.model._summary(self.top) if isinstance(self.model, FaultTree) else self.model._summary()

    def __repr__(self) -> str:
        return f"<Solution for {self._summary()}: {f'exact, by {self.method}' if self.exact else 'bounds only'}>"

    def _repr_html_(self) -> str:
        from rbd.present.notebook import solution_as_html

        return solution_as_html(self)

    @overload
    def availability(self, time: float | None = None) -> float: ...
    @overload
    def availability(self, time: Sequence[float] | Array) -> Array: ...
    def availability(self, time: ArrayLike | None = None) -> Any:
        """The probability of being up at this time."""
        return plain(self._at(time)[_P])

    @overload
    def unavailability(self, time: float | None = None) -> float: ...
    @overload
    def unavailability(self, time: Sequence[float] | Array) -> Array: ...
    def unavailability(self, time: ArrayLike | None = None) -> Any:
        """The probability of being down at this time: that of a fault tree's top event."""
        return plain(self._at(time)[_Q])

    @overload
    def reliability(self, time: float | None = None) -> float: ...
    @overload
    def reliability(self, time: Sequence[float] | Array) -> Array: ...
    def reliability(self, time: ArrayLike | None = None) -> Any:
        """P(t): the probability of no system failure up to this time."""
        self._require_life()
        return plain(self._at(time)[_P])

    @overload
    def unreliability(self, time: float | None = None) -> float: ...
    @overload
    def unreliability(self, time: Sequence[float] | Array) -> Array: ...
    def unreliability(self, time: ArrayLike | None = None) -> Any:
        """Q(t) = 1 - P(t), found on its own, so that it keeps its digits down to 1e-300."""
        self._require_life()
        return plain(self._at(time)[_Q])

    @overload
    def density(self, time: float | None = None) -> float: ...
    @overload
    def density(self, time: Sequence[float] | Array) -> Array: ...
    def density(self, time: ArrayLike | None = None) -> Any:
        """f(t) = -dP/dt."""
        self._require_life()
        return plain(self._at(time, density=True)[_F])

    @overload
    def hazard(self, time: float | None = None) -> float: ...
    @overload
    def hazard(self, time: Sequence[float] | Array) -> Array: ...
    def hazard(self, time: ArrayLike | None = None) -> Any:
        """h(t) = f(t) / P(t). It is nan where P is 0, or too small for a float."""
        self._require_life()
        return plain(hazard_of(self._at(time, density=True)))

    def reliability_bounds(self, time: ArrayLike | None = None) -> tuple[Any, Any]:
        """A lower and an upper bound on P(t) that are certain to hold. They are equal if `exact`."""
        self._require_life()
        return self._bounds(time, _P)

    def unreliability_bounds(self, time: ArrayLike | None = None) -> tuple[Any, Any]:
        """A lower and an upper bound on Q(t) that are certain to hold. They are equal if `exact`."""
        self._require_life()
        return self._bounds(time, _Q)

    def availability_bounds(self, time: ArrayLike | None = None) -> tuple[Any, Any]:
        """The same for the availability."""
        return self._bounds(time, _P)

    def unavailability_bounds(self, time: ArrayLike | None = None) -> tuple[Any, Any]:
        """The same for the unavailability."""
        return self._bounds(time, _Q)

    def mttf(self, *, budget: float | None = None) -> float | None:
        """The mean time to failure: the integral of P(t).

        It is infinite if blocks that never fail can carry the system, and None if the model has
        only fixed probabilities, or if the system can come back up. Past `budget` seconds, `BudgetError` is raised.
        """
        self._require_exact()
        return self._life_moments(budget, upper=False).mean if self._timed else None

    def mttf_bounds(self, *, budget: float | None = None) -> tuple[float, float] | None:
        """A lower and an upper bound on the MTTF. They are equal if `exact`."""
        if not self._timed:
            return None
        margin = 0 if self.exact else 10 * moments.ACCEPTED
        lower, upper = (self._life_moments(budget, upper=side).mean for side in (False, not self.exact))
        return lower * (1 - margin), upper * (1 + margin)

    def life_sd(self, *, budget: float | None = None) -> float | None:
        """The standard deviation of the time to failure. Otherwise as `mttf`."""
        self._require_exact()
        if not self._timed:
            return None
        if (sd := self._life_moments(budget, upper=False).sd) is None:
            raise Error("P(t) falls too slowly, or too roughly, for the standard deviation to be found.")
        return sd

    def life(self, reliability: ArrayLike, *, budget: float | None = None) -> Any:
        """The time at which P(t) falls to this level: 0 if it starts no higher, inf if it stays above.

        None if the model has only fixed probabilities.
        """
        self._require_exact()
        levels = array_of(reliability, "reliability")
        if not ((levels > 0) & (levels < 1)).all():
            raise InputError(
                f"reliability={quoted(reliability)} has no life. Give a level between 0 and 1, such as 0.9."
            )
        if not self._timed:
            return None
        with self._survival("finding the life", budget, upper=False) as survival:
            return plain(life_at(survival, levels.ravel()).reshape(levels.shape))

    def formula(self, time: Expr = None, *, of: str = "reliability") -> Expr:
        """The formula in sympy, nested as an engineer writes it.

        Parameters
        ----------
        time : sympy expression or number, optional
            Without it, the formula is in block probabilities: `p_<block>`, or `q_<block>` for the
            unreliability, each that of one unit. With `rbd.t`, the blocks' laws are put in.
        of : {"reliability", "unreliability", "availability", "unavailability", "mttf"}
            The MTTF has a closed form where the laws are exponential and the model is small.

        Raises
        ------
        TooLargeError
            If one expression would be too long or too deep. `equations` still works.
        """
        if of == "mttf":
            from rbd.analysis.mttf_formula import mttf_formula

            self._require_life()
            return mttf_formula(self._terms("reliability"), self._blocks)
        return self._formula(time, of).nested()

    def equations(self, time: Expr = None, *, of: str = "reliability") -> list[Expr]:
        """The formula as a list of `sympy.Eq`, each of which may use those before it.

        The last gives the whole. Their total length is linear in the size of the circuit.
        """
        if of == "mttf":
            import sympy

            return [sympy.Eq(sympy.Symbol("MTTF"), self.formula(of=of), evaluate=False)]
        return self._formula(time, of).equations()

    def legend(self, time: Expr = None, *, of: str = "reliability") -> dict[Expr, str]:
        """From each block symbol of that formula to the block's name."""
        return {} if of == "mttf" else self._formula(time, of).legend()

    def _terms(self, of: str) -> Terms:
        if of not in ("reliability", "unreliability", "availability", "unavailability"):
            raise InputError(f"There is no formula of {quoted(of)}. Ask for (un)reliability, (un)availability or mttf.")
        self._require_exact()
        return self._failure_terms if of.startswith("un") else self._success_terms

    @cached_property
    def _success_terms(self) -> Terms:
        return Terms(self._solved.circuit, self._solved.root, len(self._blocks), failure=False)

    @cached_property
    def _failure_terms(self) -> Terms:
        return Terms(self._solved.circuit, self._solved.root, len(self._blocks), failure=True)

    def _formula(self, time: Expr, of: str) -> "Formula":
        from rbd.analysis.formula import Formula

        if time is not None and of.endswith("reliability"):
            self._require_life()
        if time is not None and not hasattr(time, "free_symbols"):
            time = as_expr(number_of("time", time, NOT_NEGATIVE, ", or the symbol rbd.t"))
        return Formula(self._terms(of), self._blocks, self.model.parameters, time, failure=of.startswith("un"))

    @cached_property
    def _lacks_numbers(self) -> str | None:
        used = sorted(self._solved.program.blocks)
        return missing_numbers(self.model._structure, [self._blocks[number] for number in used])

    @cached_property
    def _numbers(self) -> Numbers:
        if self._lacks_numbers:
            raise InputError(self._lacks_numbers)
        return Numbers(self._solved.program, self._blocks)

    @cached_property
    def _timed(self) -> bool:
        """Whether the system has a life to speak of."""
        ages = self._numbers.timed or any(block.life is not None and block.life._timed for block in self._blocks)
        return ages and not self._no_life

    def _require_life(self) -> None:
        if self._no_life:
            raise InputError(f"{self._no_life} Ask for the availability or the unavailability.")

    def _require_exact(self) -> None:
        if self._solved.ran_out:
            raise BudgetError(
                f"{RAN_OUT[self._solved.ran_out]}, so there is no exact answer. A larger budget or "
                "memory may help; or ask for the certain bounds: unavailability_bounds(), or `rbd solve`."
            )

    def _at(self, time: ArrayLike | None, *, density: bool = False) -> Array:
        """P, Q and f, each in the shape of `time`."""
        self._require_exact()
        values = self._pass(time, density=density, upper=False)
        if (undefined := np.isnan(values[_F])).any():
            values[_F, ...] = np.where(undefined, self._density_at_zero(), values[_F])
        values[_F, ...] = np.maximum(values[_F], 0)
        return values

    def _density_at_zero(self) -> float:
        """The limit, where a block's own density starts infinite. Near 0, f is a power of t."""
        nearer, near = self._pass([1e-200, 1e-100], density=True, upper=False)[_F]
        return float(near) if math.isclose(nearer, near, rel_tol=1e-6) else 0.0 if nearer < near else math.inf

    def _pass(self, time: ArrayLike | None, *, density: bool, upper: bool) -> Array:
        numbers = self._numbers
        times = times_of(time, self.model._structure.default_time, needed=numbers.timed)
        with within_budget("finding the numbers"):
            values = numbers.at(times.ravel(), self._budget.poll("evaluating"), density=density, upper=upper)
        return np.array(values[0].T).reshape(3, *times.shape)

    def _bounds(self, time: ArrayLike | None, which: int) -> tuple[Any, Any]:
        if self.exact:
            value = plain(self._at(time)[which])
            return value, value
        lower, upper = (self._pass(time, density=False, upper=side == (which == _P))[which] for side in (False, True))
        return plain(lower * (1 - _ROUNDING)), plain(np.minimum(upper * (1 + _ROUNDING), 1))

    @contextmanager
    def _survival(self, task: str, seconds: float | None, *, upper: bool) -> Iterator[moments.Survival]:
        budget = Budget(seconds, progress=self._budget.progress)
        poll = budget.poll(task, budget.moment(1))

        def survival(times: Array) -> tuple[Array, Array]:
            poll(0)
            p, q, _ = self._numbers.at(times, poll, upper=upper)[0].T
            return p, q

        with within_budget(task):
            yield survival

    def _life_moments(self, seconds: float | None, *, upper: bool) -> moments.Moments:
        if upper not in self._moments:
            with self._survival("finding the MTTF", seconds, upper=upper) as survival:
                self._moments[upper] = moments.moments(survival)
        return self._moments[upper]


def hazard_of(values: Array) -> Array:
    with np.errstate(all="ignore"):
        return np.where(values[_P] > _SMALLEST, values[_F] / values[_P], np.nan)


@contextmanager
def within_budget(task: str) -> Iterator[None]:
    try:
        with memory_as_budget():
            yield
    except Exhausted as stop:
        raise BudgetError(f"{RAN_OUT[str(stop)]} in {task}. Allow more with budget and memory.") from None


def times_of(time: ArrayLike | None, default: float | None, *, needed: bool) -> Array:
    time = default if time is None else time
    if time is None and needed:
        raise InputError("The model changes with time. Give one, as in reliability(1000) or --time 1000.")
    times = array_of(0 if time is None else time, "time")
    if not (times >= 0).all():
        raise InputError(f"time={times[~(times >= 0)].flat[0]:g} is out of range. Give a time that is 0 or more.")
    return times


def array_of(given: ArrayLike, what: str) -> Array:
    try:
        return np.asarray(np.asarray(given, dtype=float) + 0.0)  # no minus zero
    except (TypeError, ValueError):
        hint = " For a formula in time, use formula(rbd.t)." if hasattr(given, "free_symbols") else ""
        raise InputError(f"{what}={quoted(given)} is not a number. Give a number or an array of them.{hint}") from None


def plain(values: Array) -> Any:
    return float(values) if np.ndim(values) == 0 else values
