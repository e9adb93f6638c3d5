"""What is found by random draws: histories of a system, and the spread of its figures."""

from typing import Any

from rbd._api.files import model_of
from rbd._api.solving import solution_of
from rbd.analysis import uncertainty as spreads
from rbd.analysis.simulation import run
from rbd.analysis.simulation.run import Simulation
from rbd.analysis.solution import Solution
from rbd.analysis.uncertainty import Uncertainty
from rbd.base.budget import Budget, Progress


def simulate(
    model: Any,
    time: Any = None,
    *,
    histories: int | None = None,
    precision: float | None = None,
    seed: int | None = None,
    confidence: float = 0.95,
    mttf: bool | None = None,
    top: str | None = None,
    workers: int = 1,
    executor: Any = None,
    budget: float | None = None,
    progress: Progress | None = None,
) -> Simulation:
    """Estimates a model's figures from random histories, for any laws, spares and crews, at any size.

    Parameters
    ----------
    time : number or array, optional
        Without one, only the MTTF is estimated.
    histories : int, optional
        10,000 by default. With `precision` it is the most that are run, by default 1e8.
    precision : float, optional
        Stop once half of each interval is within this share of its value: for the unreliability and
        the mean unavailability at the last time, and for the MTTF.
    seed : int, optional
        One seed gives one answer, whatever the workers. Without one, a seed is drawn and kept in the result.
    mttf : bool, optional
        Run each history on to its first failure. By default so, unless blocks are repaired and a time is given.
    workers : int
        Threads of this process.
    executor : optional
        Any `concurrent.futures` executor, or a Dask client, in their place.
    budget : float, optional
        Seconds, after which the histories so far give the answer.
    top, progress
        As for `solve`.

    Examples
    --------
    >>> from rbd import Block
    >>> found = simulate(Block("pump", rate=1e-3, units=2, spare="cold"), 1000, seed=1)
    >>> found.mttf.lower < 2000 < found.mttf.upper
    True
    """
    top = model.top if isinstance(model, Solution) and top is None else top
    return run.simulate(
        model_of(model),
        time,
        Budget(budget, None, progress),
        top=top,
        histories=histories,
        precision=precision,
        seed=seed,
        confidence=confidence,
        mttf=mttf,
        workers=workers,
        executor=executor,
    )


def uncertainty(
    model: Any,
    time: Any = None,
    *,
    of: str | None = None,
    samples: int | None = None,
    seed: int | None = None,
    top: str | None = None,
    budget: float | None = None,
    progress: Progress | None = None,
) -> Uncertainty:
    """The spread of a figure, where rates or probabilities are given as distributions.

    Parameters
    ----------
    of : str, optional
        "reliability", "availability", "mean_availability" or "steady_availability", each also with
        "un"; or "mttf". By default the unreliability, or the unavailability of a system that can come back up.
    samples : int, optional
        10,000 by default; or 1,000 where each must be solved by itself, as for the MTTF and for state graphs.
    seed, top, budget, progress
        As for `simulate`, but past the budget `BudgetError` is raised.

    Examples
    --------
    >>> from rbd import Block
    >>> found = uncertainty(Block("valve", q="uniform(0.1, 0.3)"), seed=1)
    >>> round(found.mean, 2), round(found.quantile(0.95), 2)
    (0.2, 0.29)
    """
    limits = Budget(budget, None, progress)
    return spreads.uncertainty(solution_of(model, top, limits), time, of, samples, seed, limits)
