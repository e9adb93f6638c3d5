"""The figures of the time to the first failure. Each is None where the system has no life."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from rbd.analysis.solution.view import View
from rbd.base.arrays import Array, array_of, plain
from rbd.base.budget import pulse
from rbd.base.errors import InputError, quoted
from rbd.dependence.derived_laws import Derived
from rbd.numerics.bisection import life_at
from rbd.numerics.life_moments import ACCEPTED, Moments, NoIntegral, Survival, moments


def mttf(view: View, seconds: float | None) -> float | None:
    view.require_exact()
    if (life := view.ageing) is None:
        return None
    with view.working("finding the MTTF", seconds):
        if isinstance(law := life.only_law, Derived) and (mean := law.mean()) is not None:
            return mean
    return _moments(life, seconds).mean


def mttf_bounds(view: View, seconds: float | None) -> tuple[float, float] | None:
    if view.exact:
        return None if (mean := mttf(view, seconds)) is None else (mean, mean)
    if not view.ages:
        return None
    margin = 10 * max(ACCEPTED, view.numbers.error)
    return _moments(view, seconds).mean * (1 - margin), _moments(view, seconds, upper=True).mean * (1 + margin)


def life_sd(view: View, seconds: float | None) -> float | None:
    view.require_exact()
    if (life := view.ageing) is None:
        return None
    if (sd := _moments(life, seconds).sd) is None:
        raise NoIntegral("P(t) falls too slowly, or too roughly, for the standard deviation to be found.")
    return sd


def time_of(view: View, reliability: Any, seconds: float | None) -> Any:
    view.require_exact()
    levels = array_of(reliability, "reliability")
    if not ((levels > 0) & (levels < 1)).all():
        raise InputError(f"reliability={quoted(reliability)} has no life. Give a level between 0 and 1, such as 0.9.")
    if (life := view.ageing) is None:
        return None
    with _survival(life, "finding the life", seconds, upper=False) as survival:
        return plain(life_at(survival, levels.ravel()).reshape(levels.shape))


@contextmanager
def _survival(life: View, task: str, seconds: float | None, *, upper: bool) -> Iterator[Survival]:
    def survival(times: Array) -> tuple[Array, Array]:
        pulse()
        p, q, _ = life.numbers.at(times, pulse, upper=upper)[0].T
        return p, q

    with life.working(task, seconds):
        yield survival


def _moments(life: View, seconds: float | None, *, upper: bool = False) -> Moments:
    if upper not in life.moments:
        with _survival(life, "finding the MTTF", seconds, upper=upper) as survival:
            life.moments[upper] = moments(survival, life.numbers.error, life.turns())
    return life.moments[upper]
