"""The figures of the time to the first failure."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any, Self

from numpy.typing import ArrayLike

from rbd.analysis.solution.at_times import AtTimes
from rbd.analysis.times import array_of, plain
from rbd.base.budget import pulse
from rbd.base.errors import Error, InputError, quoted
from rbd.dependence.derived_laws import Derived
from rbd.laws.law import Array
from rbd.numerics import life_moments as moments
from rbd.numerics.bisection import life_at


class LifeFigures(AtTimes):
    def mttf(self, *, budget: float | None = None) -> float | None:
        """The mean time to failure: the integral of P(t).

        It is infinite if blocks that never fail can carry the system, and None if the model has
        only fixed probabilities, or if a note says that the reliability is not solved. With repair it is
        the time to the first failure. Past `budget` seconds, `BudgetError` is raised.
        """
        self._require_exact()
        if (life := self._ageing) is None:
            return None
        with self._working("finding the MTTF", budget):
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

    @cached_property
    def _timed(self) -> bool:
        """Whether the system has a life to speak of."""
        ages = self._numbers.timed or any(block.life is not None and block.life._timed for block in self._blocks)
        return ages and not self._no_life

    @property
    def _ageing(self) -> Self | None:
        """The solution that has the system's life, if it has one."""
        return self._lasting if self._has_reliability and self._life._timed else None

    @contextmanager
    def _survival(self, task: str, seconds: float | None, *, upper: bool) -> Iterator[moments.Survival]:
        def survival(times: Array) -> tuple[Array, Array]:
            pulse()
            p, q, _ = self._numbers.at(times, pulse, upper=upper)[0].T
            return p, q

        with self._working(task, seconds):
            yield survival

    def _life_moments(self, seconds: float | None, *, upper: bool) -> moments.Moments:
        if upper not in self._moments:
            with self._survival("finding the MTTF", seconds, upper=upper) as survival:
                self._moments[upper] = moments.moments(survival, self._numbers.error, self._turns())
        return self._moments[upper]
