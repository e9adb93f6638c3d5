"""What redundancy gains over a system without it."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rbd.analysis.minimal_sets import MinimalSets
from rbd.analysis.preparing import require_coherent
from rbd.analysis.solution import Solution
from rbd.analysis.times import plain
from rbd.base.budget import Budget
from rbd.base.errors import InputError, located
from rbd.laws.named import Fixed
from rbd.model.as_model import AnyModel, with_blocks
from rbd.model.block import Block
from rbd.model.diagrams.builders import series
from rbd.model.diagrams.diagram import Diagram
from rbd.model.service import Service
from rbd.model.states.state_graph import StateGraph


@dataclass(frozen=True, slots=True)
class Gain:
    """Ratios to the baseline, each above 1 where redundancy helps. One that does not apply is None."""

    baseline: AnyModel
    multiplicity: float
    """Spare units for each unit of the baseline."""
    reliability: Any
    """P / P of the baseline."""
    unreliability: Any
    """Q of the baseline / Q."""
    mttf: float | None
    """T / T of the baseline."""
    steady_unavailability: float | None
    """That of the baseline / that of the system."""


def _single(block: Block) -> Block:
    if block._service.standby_for is not None:
        return Block._of(block.name, Fixed("q", 1))
    kept = ("repair", "time_reserve", "initial", "short_rate", "short_q", "wiring", "modes")
    service = Service(**{key: getattr(block._service, key) for key in kept})
    return Block._of(block.name, block.life, block.need, block.need, service)


def without_redundancy(solution: Solution, time: Any, budget: Budget) -> Diagram:
    """The likeliest minimal path, with no spares in its groups."""
    model = solution.model
    if isinstance(model, StateGraph):
        raise InputError(
            located(
                model._structure.where, "a state graph has no spares to take away. Give a --baseline, or baseline=."
            )
        )
    require_coherent(model, solution.top, "Minimal paths", "Give a baseline to compare with.")
    blocks = {name: _single(block) for name, block in model.blocks.items()}
    bare: Any = replace(with_blocks(model, blocks)._structure, causes=(), stop_when_down=False, time_reserve=0.0)
    paths = Solution(model._with(bare), "auto", budget, top=solution.top)
    at = paths._numbers.typical_time() if time is None else float(np.max(solution._times(time)))
    best = next(iter(MinimalSets(paths, budget, paths=True, by="probability", time=at, limit=1)), None)
    if not best:
        raise InputError("The system has no path of blocks, and so no redundancy to gain from. Give a baseline.")
    chain = series([block for name, block in blocks.items() if name in best])
    return Diagram._with(replace(chain._structure, time_unit=model.time_unit, default_time=bare.default_time))


def gain(solution: Solution, baseline: Solution, time: Any) -> Gain:
    if solution.model.time_unit != baseline.model.time_unit:
        raise InputError("The model and its baseline have different units of time. Give both the same time_unit.")

    def ratio(top: Any, bottom: Any) -> Any:
        with np.errstate(all="ignore"):
            return None if top is None or bottom is None else plain(np.divide(top, bottom))

    time = solution.model._structure.default_time if time is None else time
    p = q = None
    if (time is not None or not solution._numbers.timed) and solution._has_reliability and baseline._has_reliability:
        p = ratio(solution.reliability(time), baseline.reliability(time))
        q = ratio(baseline.unreliability(time), solution.unreliability(time))
    own, theirs = (sum(block.units for block in x.model.blocks.values()) for x in (solution, baseline))
    down = ratio(baseline.steady_unavailability(), solution.steady_unavailability())
    return Gain(baseline.model, own / max(theirs, 1) - 1, p, q, ratio(solution.mttf(), baseline.mttf()), down)
