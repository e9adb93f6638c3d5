"""A solved model, and everything that can be asked of it."""

import math
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike

from rbd.analysis import moments, repair
from rbd.analysis.chains.law import ChainLaw
from rbd.analysis.convolution.renewal import Renewal
from rbd.analysis.derived import Derived, NoMethod
from rbd.analysis.effective import Methods, System, comes_back, notes_on_methods, unsolved
from rbd.analysis.life import life_at
from rbd.analysis.notes import missing_numbers
from rbd.analysis.numbers import Numbers
from rbd.analysis.preparing import RAN_OUT, prepare
from rbd.analysis.rates import is_mended
from rbd.analysis.terms import Terms
from rbd.model.block import Block
from rbd.model.errors import BudgetError, Error, InputError, quoted
from rbd.model.event_laws import FullPeriodicTest, PeriodicTest
from rbd.model.expression import TimeExpression
from rbd.model.fault_tree import FaultTree
from rbd.model.law import Array, Law
from rbd.model.reading import AnyModel
from rbd.model.state_graph import StateGraph
from rbd.model.values import NOT_NEGATIVE, Expr, as_expr, number_of
from rbd.solver.budget import Budget, Exhausted, memory_as_budget
from rbd.solver.circuit import Circuit, Kind
from rbd.solver.solve import Solved, solved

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
        self.model, self.top, self._budget, self._coherent = model, prepared.top, budget, prepared.coherent
        self.exact, self.method = prepared.solved.program.exact, prepared.solved.method
        self._arrange(prepared.solved, prepared.methods)
        self.notes = (*prepared.notes, *self._notes_on_methods())

    def _arrange(self, given: Solved, methods: Methods) -> None:
        self._given, self._methods = given, methods
        apart = System(given, methods.apart(), [(block,) for block in methods.blocks])
        joined = methods.available(given, self._coherent)
        self._hold(joined or apart)
        self._apart = None if joined is None else self._view(apart)

    def _hold(self, system: System) -> None:
        self._system, self._solved, self._blocks = system, system.solved, system.blocks
        self._moments: dict[bool, moments.Moments] = {}
        self._no_life = comes_back(system, self._coherent)  # why P is not the reliability, if it is not

    def _copy(self) -> "Solution":
        other = object.__new__(Solution)
        cached = {name for name, member in vars(Solution).items() if isinstance(member, cached_property)}
        other.__dict__ = {name: value for name, value in vars(self).items() if name not in cached}
        return other

    def _view(self, system: System) -> "Solution":
        """The figures of another system, for the same model. It is never solved further."""
        other = self._copy()
        other._hold(system)
        other.exact, other._apart = system.solved.program.exact, None
        other.__dict__["_lasting"] = None if other._no_life else other
        return other

    def _with_circuit(self, circuit: Circuit, root: int) -> "Solution":
        """The figures of another circuit over the same blocks."""
        return self._view(self._system._replace(solved=solved(circuit, root, "auto", None)))

    def _with_blocks(self, blocks: list[Block]) -> "Solution":
        """With other values in the model's blocks. The structure is not solved again."""
        other = self._copy()
        other._arrange(self._given, Methods(self.model._structure, blocks, self._budget))
        return other

    @property
    def _structural(self) -> "Solution":
        """Over the model's own blocks, even where some are solved as one."""
        return self._apart or self

    @cached_property
    def _lasting(self) -> "Solution | None":
        """The solution whose P is the reliability. It may have no method."""
        if not self._no_life:
            return self
        if not self.exact:
            return None
        other = self._copy()
        other._coherent = True  # in a part that has negation, the state graph stops at the first failure
        return other._view(self._methods.lasting(self._given, self._coherent))

    @cached_property
    def _no_reliability(self) -> str | None:
        """Why it is not solved, if it is not."""
        if not self._no_life:
            return None
        lasting = self._lasting
        why = "no state graph is solved here." if lasting is None else unsolved(lasting._system)
        return why and f"{self._no_life} Its reliability and MTTF are not solved: {why[0].lower()}{why[1:]}"

    @property
    def _has_reliability(self) -> bool:
        return not self._no_reliability

    def _require_life(self) -> None:
        if self._no_reliability:
            raise InputError(f"{self._no_reliability} Or ask for the availability.")

    @property
    def _life(self) -> "Solution":
        self._require_life()
        return self._lasting or self

    def _notes_on_methods(self) -> list[str]:
        notes = notes_on_methods(self._system)
        if self._no_reliability:
            return [*notes, self._no_reliability]
        if self._no_life:
            notes.append(f"{self._no_life} Its reliability, which counts the first failure, is not its availability.")
            notes += notes_on_methods(self._life._system, joined=False)
        return list(dict.fromkeys(notes))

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
        return plain(self._life._at(time)[_P])

    @overload
    def unreliability(self, time: float | None = None) -> float: ...
    @overload
    def unreliability(self, time: Sequence[float] | Array) -> Array: ...
    def unreliability(self, time: ArrayLike | None = None) -> Any:
        """Q(t) = 1 - P(t), found on its own, so that it keeps its digits down to 1e-300."""
        return plain(self._life._at(time)[_Q])

    @overload
    def density(self, time: float | None = None) -> float: ...
    @overload
    def density(self, time: Sequence[float] | Array) -> Array: ...
    def density(self, time: ArrayLike | None = None) -> Any:
        """f(t) = -dP/dt."""
        return plain(self._life._at(time, density=True)[_F])

    @overload
    def hazard(self, time: float | None = None) -> float: ...
    @overload
    def hazard(self, time: Sequence[float] | Array) -> Array: ...
    def hazard(self, time: ArrayLike | None = None) -> Any:
        """h(t) = f(t) / P(t). It is nan where P is 0, or too small for a float."""
        return plain(hazard_of(self._life._at(time, density=True)))

    def reliability_bounds(self, time: ArrayLike | None = None) -> tuple[Any, Any]:
        """A lower and an upper bound on P(t) that are certain to hold. They are equal if `exact`."""
        return self._life._bounds(time, _P)

    def unreliability_bounds(self, time: ArrayLike | None = None) -> tuple[Any, Any]:
        """A lower and an upper bound on Q(t) that are certain to hold. They are equal if `exact`."""
        return self._life._bounds(time, _Q)

    def availability_bounds(self, time: ArrayLike | None = None) -> tuple[Any, Any]:
        """The same for the availability."""
        return self._bounds(time, _P)

    def unavailability_bounds(self, time: ArrayLike | None = None) -> tuple[Any, Any]:
        """The same for the unavailability."""
        return self._bounds(time, _Q)

    def mttf(self, *, budget: float | None = None) -> float | None:
        """The mean time to failure: the integral of P(t).

        It is infinite if blocks that never fail can carry the system, and None if the model has
        only fixed probabilities, or if a note says that the reliability is not solved. With repair it is
        the time to the first failure. Past `budget` seconds, `BudgetError` is raised.
        """
        self._require_exact()
        if (life := self._ageing) is None:
            return None
        with within_budget("finding the MTTF"):
            if isinstance(law := life._only_law, Derived) and (mean := law._mean()) is not None:
                return mean
        return life._life_moments(budget, upper=False).mean

    def mttf_bounds(self, *, budget: float | None = None) -> tuple[float, float] | None:
        """A lower and an upper bound on the MTTF. They are equal if `exact`."""
        if self.exact:
            return None if (mean := self.mttf(budget=budget)) is None else (mean, mean)
        if not self._timed:
            return None
        margin = 10 * max(moments.ACCEPTED, self._numbers.error)
        lower, upper = (self._life_moments(budget, upper=side).mean for side in (False, True))
        return lower * (1 - margin), upper * (1 + margin)

    def life_sd(self, *, budget: float | None = None) -> float | None:
        """The standard deviation of the time to failure. Otherwise as `mttf`."""
        self._require_exact()
        if (life := self._ageing) is None:
            return None
        if (sd := life._life_moments(budget, upper=False).sd) is None:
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
        if (life := self._ageing) is None:
            return None
        with life._survival("finding the life", budget, upper=False) as survival:
            return plain(life_at(survival, levels.ravel()).reshape(levels.shape))

    def steady_availability(self) -> float | None:
        """The availability in the long run. None if nothing is repaired, or if tests keep it from settling."""
        return self._steady(_P)

    def steady_unavailability(self) -> float | None:
        """The same for the unavailability, with its own digits."""
        return self._steady(_Q)

    def mean_availability(self, time: ArrayLike | None = None) -> Any:
        """The expected share of the time from 0 to this one during which it is up."""
        return plain(self._means(time)[0][_P])

    def mean_unavailability(self, time: ArrayLike | None = None) -> Any:
        """The same for being down: for a safety function, the average probability of failure on demand."""
        return plain(self._means(time)[0][_Q])

    def failure_frequency(self, time: ArrayLike = math.inf) -> Any:
        """The expected system failures per unit of time, at this time. By default in the long run."""
        self._require_frequency()
        if np.isinf(array_of(time, "time")).any() and not self._settles:
            raise InputError("Periodic tests keep the failure frequency from settling. Give a time.")
        return plain(self._at(time, density=True)[_F])

    def expected_failures(self, time: ArrayLike | None = None) -> Any:
        """The expected number of system failures from 0 to this time."""
        self._require_frequency()
        return plain(self._means(time, True)[1])

    def mtbf(self) -> float | None:
        """The mean up time between two system failures, in the long run. None as for `steady_availability`."""
        return self._per_failure(_P)

    def mean_down_time(self) -> float | None:
        """The mean length of an outage, in the long run. None as for `steady_availability`."""
        return self._per_failure(_Q)

    def maintainability(self, time: ArrayLike) -> Any:
        """The probability that an outage of the system ends within this time, in the long run."""
        times = times_of(time, None, needed=True)
        self._require_numbers()
        one = self._only_law
        law = one if isinstance(one, Renewal) else self._methods.whole_chain(self._given, self._coherent)
        with within_budget("finding the maintainability"):
            return plain(repair.mended_within(law, times.ravel()).reshape(times.shape))

    def mission_availability(self, duration: ArrayLike, start: float = math.inf) -> Any:
        """The probability of being up at `start`, and of staying so for `duration`.

        By default the mission starts in the long run.
        """
        durations, begin = times_of(duration, None, needed=True), float(times_of(start, None, needed=True))
        if begin == 0 or not self._no_life:
            return self.reliability(begin + durations)
        self._require_numbers()
        if self.model._structure.time_reserve:
            raise NoMethod("a mission that starts later, with a time reserve")

        def through(length: float) -> float:
            law = partial(repair.through_mission, start=begin, duration=length)
            with within_budget("finding the mission availability"):
                system = self._methods.in_parts(self._given, self._coherent, law)
            return self._view(system).availability(begin + length)

        return plain(np.vectorize(through, otypes=[float])(durations))

    def state_probabilities(self, time: Any = math.inf) -> dict[Hashable, Any]:
        """Of a `StateGraph`: each state's probability at a time, by default in the long run.

        With `rbd.t`, or while rates are symbols, they are formulas.
        """
        if not isinstance(self.model, StateGraph):
            raise InputError("Only a state graph has states. Make one with rbd.to_state_graph, and solve that.")
        graph, law = self.model._structure.law, self._blocks[0].life
        if hasattr(time, "free_symbols") or self.model.parameters:
            from rbd.analysis.chains.symbolic import Symbolic

            at = time if hasattr(time, "free_symbols") else _moment(float(times_of(time, None, needed=True)))
            each = [[state] for state in range(len(graph._states))]
            return dict(zip(graph._states, Symbolic(graph).in_time(each, at), strict=True))
        assert isinstance(law, ChainLaw)
        times = times_of(time, None, needed=True)
        table = np.zeros((len(graph._states), times.size))
        with within_budget("solving the state graph"):
            for column, moment in enumerate(times.ravel().tolist()):
                table[law._chain.kept, column] = law._chain.at(moment)
        return dict(zip(graph._states, map(plain, table.reshape(-1, *times.shape)), strict=True))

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
        if of == "mttf":
            from rbd.analysis.mttf_formula import mttf_formula

            life = self._life
            if any(isinstance(law, ChainLaw) for law in life._laws()):
                return self._methods.mean_life(self._given, life._only_law)
            return mttf_formula(life._terms("reliability"), life._blocks)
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
        if of not in ("reliability", "unreliability", "availability", "unavailability", "steady_availability"):
            raise InputError(
                f"There is no formula of {quoted(of)}. Ask for (un)reliability, (un)availability, "
                "steady_availability or mttf."
            )
        self._require_exact()
        return self._failure_terms if of.startswith("un") else self._success_terms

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
        from rbd.analysis.formula import Formula

        if time is not None and of.endswith("reliability") and self._no_life:
            return self._life._formula(time, of)
        if of == "steady_availability":
            time = _moment(math.inf)
        if time is not None and not hasattr(time, "free_symbols"):
            time = as_expr(number_of("time", time, NOT_NEGATIVE, ", or the symbol rbd.t"))
        return Formula(self._terms(of), self._blocks, self.model.parameters, time, self._letter(of))

    @cached_property
    def _lacks_numbers(self) -> str | None:
        used = sorted(self._solved.program.blocks)
        sources = [block for number in used for block in self._system.sources[number]]
        return missing_numbers(self.model._structure, sources) or unsolved(self._system)

    @cached_property
    def _numbers(self) -> Numbers:
        if self._lacks_numbers:
            raise (NoMethod if self._lacks_numbers == unsolved(self._system) else InputError)(self._lacks_numbers)
        return Numbers(self._solved.program, self._blocks)

    @cached_property
    def _timed(self) -> bool:
        """Whether the system has a life to speak of."""
        ages = self._numbers.timed or any(block.life is not None and block.life._timed for block in self._blocks)
        return ages and not self._no_life

    @property
    def _ageing(self) -> "Solution | None":
        """The solution that has the system's life, if it has one."""
        return self._lasting if self._has_reliability and self._life._timed else None

    @property
    def _only_law(self) -> Law | None:
        """That of the one unit that the system is, if it is one."""
        kind, number, _ = self._solved.circuit.gates[self._solved.root]
        return self._blocks[number].life if kind == Kind.BLOCK and self._blocks[number].units == 1 else None

    def _laws(self) -> list[Law | None]:
        return [repair.whole_law(self._blocks[number].life) for number in self._solved.program.blocks]

    @cached_property
    def _repaired(self) -> bool:
        sources = (block for number in self._solved.program.blocks for block in self._system.sources[number])
        return any(map(is_mended, sources))

    @cached_property
    def _settles(self) -> bool:
        return not any(isinstance(law, PeriodicTest | FullPeriodicTest | TimeExpression) for law in self._laws())

    def _steady(self, which: int) -> float | None:
        return float(self._at(math.inf)[which]) if self._repaired and self._settles else None

    def _per_failure(self, which: int) -> float | None:
        if (share := self._steady(which)) is None:
            return None
        frequency = self.failure_frequency()
        return share / frequency if frequency else math.inf if share else None

    @cached_property
    def _no_frequency(self) -> str | None:
        if not self._coherent:
            return "the failure frequency of a tree with negation"
        if any(isinstance(law, FullPeriodicTest | TimeExpression) for law in self._laws()):
            return "the failure frequency of an event that is given only by its unavailability"
        return None

    def _require_frequency(self) -> None:
        if self._no_frequency:
            raise NoMethod(self._no_frequency)

    def _require_numbers(self) -> None:
        self._require_exact()
        if problem := missing_numbers(
            self.model._structure, [self._methods.blocks[i] for i in self._given.program.blocks]
        ):
            raise InputError(problem)

    def _means(self, time: ArrayLike | None, counted: bool = False) -> tuple[Array, Array]:
        """The means of P and Q from 0 to each time; and, if they are `counted`, the failures."""
        model, numbers = self.model._structure, self._numbers
        times = times_of(time, model.default_time, needed=numbers.timed)
        blocks = [block for number in self._solved.program.blocks for block in self._system.sources[number]]
        p, q, f = repair.totals(partial(self._at, density=counted), times, blocks, model.time_reserve, numbers.error)
        if counted:
            f = f + repair.sudden_failures(self.unavailability, times, blocks, model.time_reserve)
        parts = np.where(times > 0, [p, q], self._at(0 * times)[:2])
        return parts / parts.sum(axis=0), f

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
                self._moments[upper] = moments.moments(survival, self._numbers.error)
        return self._moments[upper]


def _moment(time: float) -> Expr:
    import sympy

    return sympy.oo if time == math.inf else as_expr(time)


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
