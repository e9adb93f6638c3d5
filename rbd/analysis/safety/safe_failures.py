"""What safe failures give: the rate of spurious trips, and the safe failure fraction.

A safe failure makes a channel call for a trip until it is repaired. K out of N trips when K call for it, and a series
when any of its members does. A common cause of safe failures trips the function at once.
"""

import math
from collections.abc import Sequence

import numpy as np

from rbd.analysis.safety.subsystems import Part
from rbd.analysis.solution.view import View
from rbd.base.budget import pulse
from rbd.dependence.evaluation import hot_groups
from rbd.dependence.tested.faults import mean_repair, number, typical
from rbd.laws.law import values_of
from rbd.model.block import Block, service_of
from rbd.solver.circuit import WORKING, Circuit, Kind, Node


def safe_failure_fraction(blocks: Sequence[Block]) -> float | None:
    """The lowest among these channels."""
    found = []
    for block in blocks:
        if channel := service_of(block).channel:
            seen, hidden = number(channel.lambda_s) + number(channel.lambda_dd), number(values_of(block.life)[0])
            found += [seen / (seen + hidden)] if seen + hidden else []
    return min(found, default=None)


def spurious_trips(view: View, part: Part) -> tuple[float | None, bool]:
    """For each unit of time that the plant runs, in the long run; and whether that is only an upper bound."""
    channels = {block.name: x for block in part.blocks if (x := service_of(block).channel) and x.lambda_s is not None}
    if not channels:
        return None, False
    own = {name: number(channel.lambda_s) for name, channel in channels.items()}
    common = 0.0
    for shock in {channel.shock for channel in channels.values() if channel.shock}:
        members = [name for name, channel in channels.items() if channel.shock == shock]
        common += (rate := number(shock.beta) * typical([own[name] for name in members]))
        own |= {name: max(own[name] - rate, 0.0) for name in members}
    every_one = common + sum(block.units * own.get(block.name, 0.0) for block in part.blocks)
    if (calm := _while_calm(view, part)) is None:
        return every_one, True
    program, variables = calm[0].program([calm[1]]), view.systems.variables
    blocks = [variables[n] for n in program.blocks]
    if all(block.need == 1 for block in blocks) and program.kinds.isdisjoint({Kind.AT_LEAST, Kind.PARALLEL}):
        return common + sum(block.units * own.get(block.name, 0.0) for block in blocks), False
    table = np.empty((3, len(blocks), 1))
    for row, block in enumerate(blocks):
        if (rate := own.get(block.name, 0.0)) and mean_repair(block) in (None, 0, math.inf):
            return every_one, True
        odds = rate and rate * (mean_repair(block) or 0)
        table[:, row] = hot_groups(np.array([[1], [odds], [rate]]) / (1 + odds), block.units, _calm(block))
    p, _, f = program.evaluate(range(len(blocks)), table, pulse)[0, 0].tolist()
    return common + f / p, False


def _calm(block: Block) -> int:
    return block.units - block.need + 1


def _while_calm(view: View, part: Part) -> tuple[Circuit, Node] | None:
    """A circuit that works while there is no trip; None where the logic is more than series, parallel and votes."""
    given, calm = view.systems.given.circuit, Circuit(len(view.systems.variables))
    new: dict[Node, Node] = {}
    for node in given.below(part.logic):
        kind, count, inputs = given.gates[node]
        own = [new[x] for x in inputs]
        if kind in (Kind.BLOCK, Kind.CONSTANT):
            new[node] = node if kind == Kind.BLOCK else WORKING
        elif kind in (Kind.SERIES, Kind.PARALLEL):
            new[node] = calm.series(own)
        elif kind == Kind.AT_LEAST:
            new[node] = calm.at_least(len(own) - count + 1, own)
        else:
            return None
    return calm, calm.series(new[node] for node in part.logic)
