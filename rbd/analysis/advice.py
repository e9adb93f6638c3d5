"""What to tell a user whose model has no exact method. Advice is given only where it works."""

from collections.abc import Iterable

from rbd.base.errors import located, quoted
from rbd.dependence.derived_laws import SIMULATE
from rbd.laws.markov import Markov
from rbd.laws.open_psa_expressions import TimeExpression
from rbd.laws.tested import FullPeriodicTest
from rbd.model.block import Block
from rbd.model.common_cause import Share
from rbd.model.contents import Contents


def _obstacle(model: Contents, blocks: Iterable[Block]) -> tuple[str, str] | None:
    """What keeps these blocks from being simulated, and what to do about it."""
    for block in blocks:
        life = block.life._law if isinstance(block.life, Share) else block.life
        place = located(model.block_where.get(block.name, ""), f"block {quoted(block.name)}")
        if isinstance(life, Markov) and model.stop_when_down:
            return f"{place}: its state graph cannot be stopped", "Take stop_when_down off the graph."
        if type(life) in (FullPeriodicTest, TimeExpression):
            return (
                f"{place}: {life!r} gives a probability, and not the events behind it",
                f"Give {quoted(block.name)} a life law, glm, periodic_test or periodic_test_repair instead.",
            )
    return None


def cannot_simulate(model: Contents, blocks: Iterable[Block]) -> str | None:
    return (found := _obstacle(model, blocks)) and found[0]


def remedy(model: Contents, blocks: Iterable[Block]) -> str:
    return found[1] if (found := _obstacle(model, blocks)) else SIMULATE
