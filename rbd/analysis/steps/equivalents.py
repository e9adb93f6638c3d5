"""The data of the blocks in a step's graph."""

from collections.abc import Collection
from functools import cached_property
from typing import Any

import numpy as np

from rbd.analysis.solution.view import View, all_turns
from rbd.base.arrays import Array
from rbd.base.budget import pulse
from rbd.dependence.derived_laws import Curve, Equivalent
from rbd.dependence.evaluation import Numbers
from rbd.dependence.systems import Systems
from rbd.laws.law import Law, is_lasting
from rbd.laws.named import Fixed
from rbd.model.block import Block, block_of, service_of
from rbd.model.coupling import coupled_sets
from rbd.numerics.over_time import Turn
from rbd.solver.circuit import Kind, Node
from rbd.solver.networks.solve import solved


class _Part:
    """What an equivalent block stands for: a node of the solved circuit, taken as a system of its own."""

    def __init__(self, whole: View, node: Node) -> None:
        self._whole, self._node = whole, node

    def __reduce__(self) -> tuple[Any, ...]:
        return _Part, (self._whole, self._node)

    @cached_property
    def view(self) -> View:
        whole = self._whole
        logic = solved(whole.reduced.solved.circuit, self._node, "auto", None)
        if whole.independent:
            return whole.with_system(whole.system._replace(solved=logic), None)
        systems = Systems(whole.contents, whole.systems.variables, logic, coherent=whole.coherent, before=whole.systems)
        return whole.with_system(systems.available, None)

    @cached_property
    def numbers(self) -> Numbers:
        return Numbers(self.view.solved.program, self.view.blocks)

    def curves(self, times: Array) -> Array:
        return np.transpose(self.numbers.at(times, pulse, density=True)[0])

    def turns(self) -> list[Turn]:
        view = self.view
        sources = [x for number in view.solved.program.blocks for x in view.sources_of(number)]
        return list(all_turns(sources, view.read, view.contents.time_reserve))


class Equivalents:
    """Blocks that depend on each other have data while they all stand in the graph, and once they are all in one block.

    In between, neither they nor the blocks made from them have any, since a solution would take them as independent.
    """

    def __init__(self, whole: View, root: Node) -> None:
        self._whole, self._logic, variables = whole, whole.reduced.solved, whole.compiled.variables
        self._unread = {name for name, _ in whole.contents.unread()}
        self._is_one = not whole.independent and (whole.contents.stop_when_down or whole.contents.time_reserve)
        self._tied = {name: tied for tied in coupled_sets(variables) for name in tied}
        self._root, self._read = root, self._under(root)

    def _under(self, node: Node) -> set[str]:
        return {self._whole.systems.variables[number].name for number in self._logic.circuit.blocks_under(node)}

    def block(self, node: Node, name: str, standing: Collection[str]) -> Block:
        """`standing` has the names of all the blocks of its graph."""
        kind, number, _ = self._logic.circuit.gates[node]
        if kind != Kind.BLOCK:
            return block_of(name, self._law(node, name))
        block = self._whole.systems.variables[number]
        tied = self._tied.get(name, {name})
        if self._is_one or self._unread & {None, name} or not all(self._is_own(x) and x in standing for x in tied):
            return block_of(name, self._law(node, name))
        return block

    def _is_own(self, name: str) -> bool:
        """Whether it is as the model has it. Common causes and the present state give data that no graph can spell."""
        own, used = self._whole.contents.blocks.get(name), self._whole.compiled.variables[name]
        return own is not None and (own.life, service_of(own)) == (used.life, service_of(used))

    def _law(self, node: Node, name: str) -> Law | None:
        under = self._under(node)
        ties = {id(tied): tied for x in under if (tied := self._tied.get(x))}.values()
        if (self._is_one and node != self._root) or any((tied & self._read) - under for tied in ties):
            return None
        if self._unread & {None, *under, *(x for tied in ties for x in tied)}:
            return None
        part = _Part(self._whole, node)
        blocks = part.view.read
        if any(x.life is None or x.parameters or not getattr(x.life, "ready", True) for x in blocks):
            return None
        if not (part.numbers.timed or self._whole.contents.time_reserve):
            p, q, _ = part.curves(np.zeros(1))[:, 0].tolist()
            return Fixed("p", p) if p < q else Fixed("q", q)
        lasting = self._whole.coherent and all(is_lasting(x.life) for x in blocks)
        kind = Equivalent if lasting else Curve
        return kind(f"the law of {name}", part=part, lasting=lasting, _error=part.numbers.error)
