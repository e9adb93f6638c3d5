"""The figures of a system that comes back up."""

import math
from collections.abc import Hashable
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rbd.analysis import repair
from rbd.analysis.notes import missing_numbers
from rbd.analysis.solution.at_times import AtTimes, F, P, Q, as_time
from rbd.analysis.times import plain
from rbd.base.budget import interrupted
from rbd.base.errors import InputError
from rbd.dependence.chains.law import ChainLaw
from rbd.dependence.derived_laws import NoMethod
from rbd.dependence.rates import is_mended
from rbd.dependence.renewal.renewal import Renewal
from rbd.laws.law import Array
from rbd.laws.open_psa_expressions import TimeExpression
from rbd.laws.tested import FullPeriodicTest, PeriodicTest
from rbd.model.states.state_graph import StateGraph
from rbd.numerics.over_time import totals


class RepairFigures(AtTimes):
    def steady_availability(self) -> float | None:
        """The availability in the long run. None if nothing is repaired, or if tests keep it from settling."""
        return self._steady(P)

    def steady_unavailability(self) -> float | None:
        """The same for the unavailability, with its own digits."""
        return self._steady(Q)

    def mean_availability(self, time: ArrayLike | None = None) -> Any:
        """The expected share of the time from 0 to this one during which it is up."""
        return plain(self._means(time)[0][P])

    def mean_unavailability(self, time: ArrayLike | None = None) -> Any:
        """The same for being down: for a safety function, the average probability of failure on demand."""
        return plain(self._means(time)[0][Q])

    def failure_frequency(self, time: ArrayLike = math.inf) -> Any:
        """The expected system failures per unit of time, at this time. By default in the long run."""
        self._require_frequency()
        if np.isinf(self._times(time)).any() and not self._settles:
            raise InputError("Periodic tests keep the failure frequency from settling. Give a time.")
        return plain(self._at(time, density=True)[F])

    def expected_failures(self, time: ArrayLike | None = None) -> Any:
        """The expected number of system failures from 0 to this time."""
        self._require_frequency()
        return plain(self._means(time, True)[1])

    def mtbf(self) -> float | None:
        """The mean up time between two system failures, in the long run. None as for `steady_availability`."""
        return self._per_failure(P)

    def mean_down_time(self) -> float | None:
        """The mean length of an outage, in the long run. None as for `steady_availability`."""
        return self._per_failure(Q)

    def maintainability(self, time: ArrayLike) -> Any:
        """The probability that an outage of the system ends within this time, in the long run."""
        times = self._times(time)
        self._require_numbers()
        one = self._only_law
        law = one if isinstance(one, Renewal) else self._methods.whole_chain(self._given, self._coherent)
        with self._working("finding the maintainability"):
            return plain(repair.mended_within(law, times.ravel()).reshape(times.shape))

    def mission_availability(self, duration: ArrayLike, start: float = math.inf) -> Any:
        """The probability of being up at `start`, and of staying so for `duration`.

        By default the mission starts in the long run.
        """
        durations, begin = self._times(duration), float(self._times(start))
        if begin == 0 or not self._no_life:
            return self.reliability(begin + durations)
        self._require_numbers()
        if self.model._structure.time_reserve:
            raise NoMethod("a mission that starts later, with a time reserve")

        def through(length: float) -> float:
            law = partial(repair.through_mission, start=begin, duration=length)
            with self._working("finding the mission availability"):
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
            from rbd.dependence.chains.symbolic import Symbolic

            at = time if hasattr(time, "free_symbols") else as_time(float(self._times(time)))
            each = [[state] for state in range(len(graph._states))]
            with interrupted("finding the formulas"):
                return dict(zip(graph._states, Symbolic(graph).in_time(each, at), strict=True))
        assert isinstance(law, ChainLaw)
        times = self._times(time)
        table = np.zeros((len(graph._states), times.size))
        with self._working("solving the state graph"):
            for column, moment in enumerate(times.ravel().tolist()):
                table[law._chain.kept, column] = law._chain.at(moment)
        return dict(zip(graph._states, map(plain, table.reshape(-1, *times.shape)), strict=True))

    @cached_property
    def _repaired(self) -> bool:
        return any(map(is_mended, self._sources))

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
            raise NoMethod.saying(self._advised(str(NoMethod(self._no_frequency))))

    def _require_numbers(self) -> None:
        self._require_exact()
        if problem := missing_numbers(
            self.model._structure, [self._methods.blocks[i] for i in self._given.program.blocks]
        ):
            raise InputError(problem)

    def _means(self, time: ArrayLike | None, counted: bool = False) -> tuple[Array, Array]:
        """The means of P and Q from 0 to each time; and, if they are `counted`, the failures."""
        model, numbers = self.model._structure, self._numbers
        times, aim = self._times(time, needed=numbers.timed), max(1e-9, 3 * numbers.error)
        with self._working("finding the means"):
            p, q, f = totals(partial(self._at, density=counted), times, self._turns(), aim)
        if counted:
            f = f + repair.sudden_failures(self.unavailability, times, self._sources, model.time_reserve)
        parts = np.where(times > 0, [p, q], self._at(0 * times)[:2])
        return parts / parts.sum(axis=0), f
