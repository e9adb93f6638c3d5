"""The data of the blocks in a step's graph."""

from functools import cached_property

import numpy as np

from rbd.analysis.solution.view import View, all_turns
from rbd.base.arrays import Array
from rbd.base.budget import pulse
from rbd.dependence.derived_laws import Derived
from rbd.dependence.evaluation import Numbers
from rbd.laws.law import Law, is_lasting
from rbd.laws.named import Fixed
from rbd.model.block import Block, block_of
from rbd.model.coupling import coupled_sets
from rbd.numerics.over_time import Turn
from rbd.solver.circuit import Kind, Node


class Equivalent(Derived):
    """The law of an equivalent block, which is that of its node in the solved circuit."""

    view: View
    node: Node

    def _own_curves(self, times: Array) -> Array:
        return np.transpose(self._numbers.at(times, pulse, density=True)[0])

    @cached_property
    def _numbers(self) -> Numbers:
        return Numbers(self.view.solved.circuit.program([self.node]), self.view.blocks)

    def _turns(self) -> list[Turn]:
        numbers = self.view.solved.circuit.blocks_under(self.node)
        return list(
            all_turns([self.view.systems.variables[n] for n in numbers], [self.view.blocks[n] for n in numbers], 0)
        )

    def __getstate__(self) -> dict[str, object]:
        return {key: value for key, value in vars(self).items() if key != "_numbers"}


class Equivalents:
    """A block that depends on others has no probability by itself. It has no data, nor has any block made from it."""

    def __init__(self, view: View) -> None:
        self._view, variables = view.structure, view.compiled.variables
        whole = not view.independent and (view.contents.stop_when_down or view.contents.time_reserve)
        unread = {name for name, _ in view.contents.unread()}
        self._bare = set(variables) if whole or None in unread else unread.union(*coupled_sets(variables))

    def block(self, node: Node, name: str) -> Block:
        kind, number, _ = self._view.solved.circuit.gates[node]
        if kind != Kind.BLOCK:
            return block_of(name, self._law(node, name))
        return block_of(name, None) if name in self._bare else self._view.systems.variables[number]

    def _law(self, node: Node, name: str) -> Law | None:
        view = self._view
        program = view.solved.circuit.program([node])
        blocks = [view.blocks[number] for number in program.blocks]
        if any(
            x.life is None or x.parameters or not getattr(x.life, "ready", True) or x.name in self._bare for x in blocks
        ):
            return None
        numbers = Numbers(program, view.blocks)
        if not numbers.timed:
            p, q = numbers.at(np.zeros(1), pulse)[0, 0, :2].tolist()
            return Fixed("p", p) if p < q else Fixed("q", q)
        lasting = view.coherent and all(is_lasting(x.life) for x in blocks)
        return Equivalent(f"the law of {name}", view=view, node=node, lasting=lasting, _error=numbers.error)
