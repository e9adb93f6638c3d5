"""When a figure of a system is the value of its circuit for the chances of its blocks, each found on its own.

Waiting spares, switches and repair within one block do not stand in the way. Ties between blocks do.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from rbd.analysis.solution import Solution
from rbd.base.budget import Budget
from rbd.base.errors import names
from rbd.dependence.evaluation import Numbers
from rbd.dependence.rates import is_mended
from rbd.laws.law import Array
from rbd.laws.markov import Markov
from rbd.model.as_model import AnyModel
from rbd.model.block import Block
from rbd.model.coupling import coupled_sets
from rbd.model.diagrams.builders import series


def tie_in(model: AnyModel) -> str | None:
    """What keeps the blocks from being independent inputs with two states, if anything does."""
    if coupled := coupled_sets(model.blocks):
        return f"{names(sorted(coupled[0]))} depend on each other"
    if shorting := [name for name, block in model.blocks.items() if block._service.shorts]:
        return f"{names(shorting)} can fail in two ways"
    if model._structure.stop_when_down or model._structure.time_reserve:
        return "the system stops ageing while it is down, or has a time reserve"
    return None


def mended(model: AnyModel) -> list[str]:
    """The blocks that can come back up."""
    return [name for name, block in model.blocks.items() if is_mended(block)]


def bare(model: AnyModel) -> AnyModel:
    """The same structure with plain blocks. It is good for its circuit, and not for its numbers."""
    if not tie_in(model) and all(block._service.plain for block in model.blocks.values()):
        return model
    blocks = {name: Block._of(name, x.life, x.units, x.need) for name, x in model.blocks.items()}
    structure: Any = replace(model._structure, blocks=blocks, stop_when_down=False, time_reserve=0.0)
    return model._with(structure)


def chances_of(blocks: Sequence[Block], time: float) -> Array:
    """[(P, Q), block]: of being up and down, each on its own. At an infinite time, in the long run."""
    direct = np.array([block._service.plain and not isinstance(block.life, Markov) for block in blocks], dtype=bool)
    chances = np.empty((2, len(blocks)))
    if direct.any():
        numbers = Numbers.for_blocks([block for block, plain in zip(blocks, direct, strict=True) if plain])
        chances[:, direct] = numbers.at(np.array([time]), lambda done: None)[:, 0, :2].T
    for i in np.flatnonzero(~direct).tolist():
        block = blocks[i]
        chances[:, i] = _alone(Block._of("block", block.life, block.units, block.need, block._service), time)
    return chances


@lru_cache(maxsize=1024)
def _alone(block: Block, time: float) -> tuple[float, float]:
    return up_and_down(Solution(series(block), "auto", Budget(None)), time)


def up_and_down(solution: Solution, time: float | None) -> tuple[float, float]:
    if time == math.inf:
        return solution.availability(math.inf), solution.unavailability(math.inf)
    return solution.availability(time), solution.unavailability(time)
