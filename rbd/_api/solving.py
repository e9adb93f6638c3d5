"""Solving a model."""

from collections.abc import Hashable, Sequence
from typing import Any

from rbd._api.files import model_of
from rbd.analysis.solution import Solution
from rbd.base.budget import Budget, Progress


def solve(
    model: Any,
    *,
    source: Hashable = None,
    sink: Hashable = None,
    top: str | None = None,
    method: str = "auto",
    special: Sequence[str] = (),
    budget: float | None = None,
    memory: float | None = None,
    progress: Progress | None = None,
) -> Solution:
    """Reduces a model, once, to a solution from which numbers and formulas are read.

    Parameters
    ----------
    model : Diagram, FaultTree, Block, Gate, networkx graph, pydot.Dot or path
        It is never changed.
    source, sink : node, optional
        The terminals, in place of those that the model names.
    top : str, optional
        The gate of a fault tree to solve. It is needed only where there are several top gates.
    method : {"auto", "factoring", "kernel", "logic", "enumeration"}
        How to solve what convolution leaves. "auto" factors small cores, which gives the shortest
        formula, and sends large ones to the kernel.
    special : names of blocks, optional
        Special elements to factor on first, in this order.
    budget : float, optional
        Seconds, after which the solution holds certain bounds and is not `exact`. No limit by default.
    memory : float, optional
        GiB that the solver may hold, with the same effect. By default 3, or half of the machine's.
    progress : callable, optional
        Called during long work with a description of the task, and the share of it that is done.

    Examples
    --------
    >>> import rbd
    >>> pumps = rbd.parallel(rbd.Block("a", p=0.9), rbd.Block("b", p=0.9))
    >>> round(rbd.solve(pumps).reliability(), 12)
    0.99
    """
    limits = Budget(budget, memory, progress)
    return Solution(model_of(model, source, sink), method, limits, top=top, special=special)


def solution_of(model: Any, top: str | None, budget: Budget) -> Solution:
    if isinstance(model, Solution) and top in (None, model.top):
        return model
    return Solution(model_of(model), "auto", budget, top=top)
