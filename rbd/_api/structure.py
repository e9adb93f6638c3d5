"""What the structure of a model tells: its cuts and paths, bounds, and the weight of each block."""

from typing import Any

from rbd._api.files import model_of
from rbd._api.solving import solution_of
from rbd.analysis import classification
from rbd.analysis.bounds import Bounds, PathCutBounds
from rbd.analysis.classification import Classification
from rbd.analysis.effectiveness import Worth
from rbd.analysis.effectiveness import effectiveness as expected_worth
from rbd.analysis.importance import Importance
from rbd.analysis.importance import importance as measures
from rbd.analysis.minimal_sets import MinimalSets
from rbd.analysis.solution import Solution
from rbd.base.budget import Budget


def minimal_cuts(
    model: Any,
    *,
    by: str = "order",
    max_order: int | None = None,
    limit: int | None = None,
    time: float | None = None,
    top: str | None = None,
    budget: float | None = None,
    memory: float | None = None,
) -> MinimalSets:
    """The minimal sets of blocks whose failure fails the system, while all others work.

    They are counted without being listed, and listed one at a time.

    Parameters
    ----------
    model : a model, or a Solution
    by : {"order", "probability"}
        Smallest first, or likeliest first.
    max_order, limit : int, optional
        List only those of so many blocks at most, and only so many.
    time : float, optional
        For the probabilities.
    top, budget, memory
        As for `solve`.

    Examples
    --------
    >>> import rbd
    >>> a, b, c = (rbd.Block(name) for name in "abc")
    >>> cuts = rbd.minimal_cuts(rbd.series(a, rbd.parallel(b, c)))
    >>> cuts.by_order, [sorted(cut) for cut in cuts]
    ({1: 1, 2: 1}, [['a'], ['b', 'c']])
    """
    limits = Budget(budget, memory)
    return MinimalSets(
        solution_of(model, top, limits), limits, paths=False, by=by, time=time, max_order=max_order, limit=limit
    )


def minimal_paths(
    model: Any,
    *,
    by: str = "order",
    max_order: int | None = None,
    limit: int | None = None,
    time: float | None = None,
    top: str | None = None,
    budget: float | None = None,
    memory: float | None = None,
) -> MinimalSets:
    """The minimal sets of blocks that keep the system up, while all others have failed. Otherwise as `minimal_cuts`."""
    limits = Budget(budget, memory)
    return MinimalSets(
        solution_of(model, top, limits), limits, paths=True, by=by, time=time, max_order=max_order, limit=limit
    )


def importance(model: Any, time: float | None = None, *, top: str | None = None) -> dict[str, Importance]:
    """Every block's measures of importance at one time, by name, with the most critical first.

    `model` may be a `Solution`, which is then not solved again.
    """
    return measures(solution_of(model, top, Budget(None)), time)


def bounds(
    model: Any,
    time: float | None = None,
    *,
    top: str | None = None,
    budget: float | None = 60.0,
    memory: float | None = None,
) -> Bounds:
    """Bounds on a coherent system from its minimal paths and cuts, with the usual approximations.

    Where the sets cannot be found within `budget` seconds, the bounds rest on some that share no block.
    """
    subject = model if isinstance(model, Solution) else model_of(model)
    with (limits := Budget(budget, memory)).holding("finding the bounds"):
        return Bounds(PathCutBounds(subject, top, limits), time)


def classify(model: Any, *, top: str | None = None) -> Classification:
    """Kmax, Kmin, and whether the structure is simple."""
    return classification.classify(solution_of(model, top, Budget(None)), Budget(None))


def reliability_polynomial(model: Any, *, top: str | None = None) -> Any:
    """P in sympy, if all blocks are alike: the working states by their number of failures, in `p` and `q`."""
    return classification.polynomial(classification.working_states(solution_of(model, top, Budget(None))))


def effectiveness(
    model: Any, worth: Worth, time: Any = None, *, approximate: bool = False, accrued: bool = False
) -> Any:
    """The expected worth of a system that degrades, at a time or an array of times.

    Parameters
    ----------
    worth : dict or callable
        From the set of blocks that work to that state's worth. States that a table leaves out have 0.
    approximate : bool
        Count single failures only. It is close while every q is far below 1 / n, and works at any size.
    accrued : bool
        Give the integral from 0 to the time: the worth of a long task.
    """
    return expected_worth(model_of(model)._structure, worth, time, approximate=approximate, accrued=accrued)
