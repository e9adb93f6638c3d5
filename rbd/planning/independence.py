"""When a figure of a system is the value of its circuit for the chances of its blocks, each found on its own.

Waiting spares, switches and repair within one block do not stand in the way. Ties between blocks do.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from rbd.analysis.solution.solution import view_of
from rbd.analysis.solution.view import View
from rbd.base.arrays import Array
from rbd.dependence.evaluation import Numbers
from rbd.dependence.processes import WITHIN_A_BLOCK, Feature, processes_of, unhandled
from rbd.dependence.rates import is_mended
from rbd.laws.markov import Markov
from rbd.model.as_model import AnyModel, as_model, contents_of
from rbd.model.block import Block, block_of, service_of


def tie_in(model: AnyModel) -> str | None:
    """What keeps the blocks from being independent inputs with two states, if anything does."""
    return unhandled(processes_of(model.blocks.values(), contents_of(model)), WITHIN_A_BLOCK & ~Feature.MODES)


def mended(model: AnyModel) -> list[str]:
    """The blocks that can come back up."""
    return [name for name, block in model.blocks.items() if is_mended(block)]


def bare(model: AnyModel) -> AnyModel:
    """The same structure with plain blocks. It is good for its circuit, and not for its numbers."""
    if not tie_in(model) and all(service_of(block).plain for block in model.blocks.values()):
        return model
    blocks = {name: block_of(name, x.life, x.units, x.need) for name, x in model.blocks.items()}
    return as_model(replace(contents_of(model), blocks=blocks, stop_when_down=False, time_reserve=0.0))


def chances_of(blocks: Sequence[Block], time: float) -> Array:
    """[(P, Q), block]: of being up and down, each on its own. At an infinite time, in the long run."""
    direct = np.array([service_of(block).plain and not isinstance(block.life, Markov) for block in blocks], dtype=bool)
    chances = np.empty((2, len(blocks)))
    if direct.any():
        numbers = Numbers.for_blocks([block for block, plain in zip(blocks, direct, strict=True) if plain])
        chances[:, direct] = numbers.at(np.array([time]), lambda done: None)[:, 0, :2].T
    for i in np.flatnonzero(~direct).tolist():
        block = blocks[i]
        chances[:, i] = _alone(block_of("block", block.life, block.units, block.need, service_of(block)), time)
    return chances


@lru_cache(maxsize=1024)
def _alone(block: Block, time: float) -> tuple[float, float]:
    return up_and_down(view_of(block), time)


def up_and_down(view: View, time: float | None) -> tuple[float, float]:
    p, q, _ = view.at(time).tolist()
    return p, q
