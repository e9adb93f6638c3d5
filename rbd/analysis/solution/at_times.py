"""The solved circuit over its blocks, and its figures at any time."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Any, Self, cast, overload

import numpy as np
from numpy.typing import ArrayLike

from rbd.analysis import repair
from rbd.analysis.advice import remedy
from rbd.analysis.notes import missing_numbers, never_repaired
from rbd.analysis.preparing import prepare
from rbd.analysis.times import plain, times_in
from rbd.base.budget import GIB, RAN_OUT, Budget
from rbd.base.errors import BudgetError, Error, InputError
from rbd.base.values import Expr, as_expr
from rbd.dependence.choose import Methods, System, comes_back, notes_on_methods, unsolved
from rbd.dependence.derived_laws import SIMULATE, NoMethod
from rbd.dependence.evaluation import Numbers
from rbd.laws.law import Array, Law, Turn
from rbd.model.as_model import AnyModel
from rbd.model.block import Block
from rbd.model.trees.fault_tree import FaultTree
from rbd.numerics import life_moments as moments
from rbd.solver.circuit import Circuit, Kind
from rbd.solver.networks.solve import Solved, solved

P, Q, F = range(3)
_ROUNDING = 1e-11  # relative; bounds are widened by it, so that rounding cannot break them
_SMALLEST = 1e-305  # a probability below it has begun to lose digits


class AtTimes:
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
        self.notes = (*prepared.notes, *self._notes_on_methods(), *never_repaired(self._sources))

    def _arrange(self, given: Solved, methods: Methods) -> None:
        self._given, self._methods = given, methods
        apart = System(given, methods.apart(), [(block,) for block in methods.blocks])
        joined = methods.available(given, self._coherent)
        self._hold(joined or apart)
        self._apart: AtTimes | None = None if joined is None else self._view(apart)

    def _hold(self, system: System) -> None:
        self._system, self._solved, self._blocks = system, system.solved, system.blocks
        self._moments: dict[bool, moments.Moments] = {}
        self._no_life = comes_back(system, self._coherent)  # why P is not the reliability, if it is not

    @contextmanager
    def _working(self, task: str, seconds: float | None = None) -> Iterator[None]:
        """Within the solution's budget, afresh, or within so many seconds. Advice to simulate is given if it works."""
        budget = self._budget if seconds is None else Budget(seconds, self._budget.memory / GIB, self._budget.progress)
        try:
            with budget.holding(task, afresh=True):
                yield
        except Error as error:
            error.args = (self._advised(str(error)),)
            raise

    def _advised(self, message: str) -> str:
        return message.replace(SIMULATE, remedy(self.model._structure, self._methods.blocks))

    def _times(self, time: Any, *, needed: bool = True) -> Array:
        return times_in(self.model._structure, time, needed=needed)

    def _copy(self) -> Self:
        other = object.__new__(type(self))
        cached = {name for name in vars(self) if isinstance(getattr(type(self), name, None), cached_property)}
        other.__dict__ = {name: value for name, value in vars(self).items() if name not in cached}
        return other

    def _view(self, system: System) -> Self:
        """The figures of another system, for the same model. It is never solved further."""
        other = self._copy()
        other._hold(system)
        other.exact, other._apart = system.solved.program.exact, None
        other.__dict__["_until_failure"] = None
        return other

    def _with_circuit(self, circuit: Circuit, root: int) -> Self:
        """The figures of another circuit over the same blocks."""
        return self._view(self._system._replace(solved=solved(circuit, root, "auto", None)))

    def _with_blocks(self, blocks: list[Block]) -> Self:
        """With other values in the model's blocks. The structure is not solved again."""
        other = self._copy()
        other._arrange(self._given, Methods(self.model._structure, blocks))
        return other

    @property
    def _structural(self) -> Self:
        """Over the model's own blocks, even where some are solved as one."""
        return cast(Self, self._apart or self)

    @property
    def _lasting(self) -> Self | None:
        """The solution whose P is the reliability. It may have no method."""
        # Not cached: a reference to itself would keep the kernel's memory until the collector runs.
        return self._until_failure if self._no_life else self

    @cached_property
    def _until_failure(self) -> Self | None:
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
        return why and self._advised(
            f"{self._no_life} Its reliability and MTTF are not solved: {why[0].lower()}{why[1:]}"
        )

    @property
    def _has_reliability(self) -> bool:
        return not self._no_reliability

    def _require_life(self) -> None:
        if self._no_reliability:
            raise InputError(self._no_reliability + " Or ask for the availability." * (not unsolved(self._system)))

    @property
    def _life(self) -> Self:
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

    @overload
    def availability(self, time: float | None = None) -> float: ...
    @overload
    def availability(self, time: Sequence[float] | Array) -> Array: ...
    def availability(self, time: ArrayLike | None = None) -> Any:
        """The probability of being up at this time."""
        return plain(self._at(time)[P])

    @overload
    def unavailability(self, time: float | None = None) -> float: ...
    @overload
    def unavailability(self, time: Sequence[float] | Array) -> Array: ...
    def unavailability(self, time: ArrayLike | None = None) -> Any:
        """The probability of being down at this time: that of a fault tree's top event."""
        return plain(self._at(time)[Q])

    @overload
    def reliability(self, time: float | None = None) -> float: ...
    @overload
    def reliability(self, time: Sequence[float] | Array) -> Array: ...
    def reliability(self, time: ArrayLike | None = None) -> Any:
        """P(t): the probability of no system failure up to this time."""
        return plain(self._life._at(time)[P])

    @overload
    def unreliability(self, time: float | None = None) -> float: ...
    @overload
    def unreliability(self, time: Sequence[float] | Array) -> Array: ...
    def unreliability(self, time: ArrayLike | None = None) -> Any:
        """Q(t) = 1 - P(t), found on its own, so that it keeps its digits down to 1e-300."""
        return plain(self._life._at(time)[Q])

    @overload
    def density(self, time: float | None = None) -> float: ...
    @overload
    def density(self, time: Sequence[float] | Array) -> Array: ...
    def density(self, time: ArrayLike | None = None) -> Any:
        """f(t) = -dP/dt."""
        return plain(self._life._at(time, density=True)[F])

    @overload
    def hazard(self, time: float | None = None) -> float: ...
    @overload
    def hazard(self, time: Sequence[float] | Array) -> Array: ...
    def hazard(self, time: ArrayLike | None = None) -> Any:
        """h(t) = f(t) / P(t). It is nan where P is 0, or too small for a float."""
        return plain(hazard_of(self._life._at(time, density=True)))

    def reliability_bounds(self, time: ArrayLike | None = None) -> tuple[Any, Any]:
        """A lower and an upper bound on P(t) that are certain to hold. They are equal if `exact`."""
        return self._life._bounds(time, P)

    def unreliability_bounds(self, time: ArrayLike | None = None) -> tuple[Any, Any]:
        """A lower and an upper bound on Q(t) that are certain to hold. They are equal if `exact`."""
        return self._life._bounds(time, Q)

    def availability_bounds(self, time: ArrayLike | None = None) -> tuple[Any, Any]:
        """The same for the availability."""
        return self._bounds(time, P)

    def unavailability_bounds(self, time: ArrayLike | None = None) -> tuple[Any, Any]:
        """The same for the unavailability."""
        return self._bounds(time, Q)

    @cached_property
    def _sources(self) -> list[Block]:
        """The model's blocks that bear on it."""
        return [block for number in sorted(self._solved.program.blocks) for block in self._system.sources[number]]

    @cached_property
    def _lacks_data(self) -> str | None:
        return missing_numbers(self.model._structure, self._sources)

    @cached_property
    def _lacks_numbers(self) -> str | None:
        return self._lacks_data or self._advised(unsolved(self._system) or "") or None

    @cached_property
    def _numbers(self) -> Numbers:
        if self._lacks_numbers:
            raise InputError(self._lacks_numbers) if self._lacks_data else NoMethod.saying(self._lacks_numbers)
        return Numbers(self._solved.program, self._blocks)

    @property
    def _only_law(self) -> Law | None:
        """That of the one unit that the system is, if it is one."""
        kind, number, _ = self._solved.circuit.gates[self._solved.root]
        return self._blocks[number].life if kind == Kind.BLOCK and self._blocks[number].units == 1 else None

    def _laws(self) -> list[Law | None]:
        return [repair.whole_law(self._blocks[number].life) for number in self._solved.program.blocks]

    def _turns(self) -> set[Turn]:
        read = [self._blocks[number] for number in self._solved.program.blocks]
        return repair.turns_of(self._sources, read, self.model._structure.time_reserve)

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
        if (undefined := np.isnan(values[F])).any():
            values[F, ...] = np.where(undefined, self._density_at_zero(), values[F])
        values[F, ...] = np.maximum(values[F], 0)
        return values

    def _density_at_zero(self) -> float:
        """The limit, where a block's own density starts infinite. Near 0, f is a power of t."""
        nearer, near = self._pass([1e-200, 1e-100], density=True, upper=False)[F]
        return float(near) if math.isclose(nearer, near, rel_tol=1e-6) else 0.0 if nearer < near else math.inf

    def _pass(self, time: ArrayLike | None, *, density: bool, upper: bool) -> Array:
        numbers = self._numbers
        times = self._times(time, needed=numbers.timed)
        with self._working("finding the numbers"):
            values = numbers.at(times.ravel(), self._budget.poll("evaluating"), density=density, upper=upper)
        return np.array(values[0].T).reshape(3, *times.shape)

    def _bounds(self, time: ArrayLike | None, which: int) -> tuple[Any, Any]:
        if self.exact:
            value = plain(self._at(time)[which])
            return value, value
        lower, upper = (self._pass(time, density=False, upper=side == (which == P))[which] for side in (False, True))
        return plain(lower * (1 - _ROUNDING)), plain(np.minimum(upper * (1 + _ROUNDING), 1))


def as_time(time: float) -> Expr:
    import sympy

    return sympy.oo if time == math.inf else as_expr(time)


def hazard_of(values: Array) -> Array:
    with np.errstate(all="ignore"):
        return np.where(values[P] > _SMALLEST, values[F] / values[P], np.nan)
