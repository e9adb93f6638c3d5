"""A model's structure function, worked out straight from its graph or gates, with no reduction.

A value is a long integer with one bit for each case, so that many cases take one pass.
"""

from collections import deque
from collections.abc import Mapping, Sequence
from typing import Protocol

from rbd.solver.circuit import FAILED, WORKING, Circuit, Node
from rbd.solver.gates.logic import TRUE, Literal, Logic
from rbd.solver.networks.network import SINK, SOURCE, Edge


class StructureFunction(Protocol):
    blocks: list[int]  # those that it reads, with neighbours near each other

    def works(self, up: Mapping[int, int], every: int) -> int:
        """The cases in which the system works, from those in which each block does. `every` holds all."""


def cases_with_at_least(need: int, inputs: Sequence[int], every: int) -> int:
    enough = [every] + [0] * need
    for i, x in enumerate(inputs):
        for j in range(min(need, i + 1), max(need - len(inputs) + i, 0), -1):
            enough[j] |= enough[j - 1] & x
    return enough[need]


def _number(node: Node) -> int:
    return node - Circuit.block(0)


class OfDiagram:
    def __init__(self, vertices: Sequence[tuple[Node, int]], edges: Sequence[Edge]) -> None:
        self._vertices = vertices
        self._inputs: list[list[tuple[int, Node]]] = [[] for _ in vertices]
        self._outputs: list[list[int]] = [[] for _ in vertices]
        for tail, head, block, two_way in edges:
            for u, v in ((tail, head), (head, tail))[: 1 + two_way] if tail != head else ():
                self._inputs[v].append((u, block))
                self._outputs[u].append(v)
        met, seen = [SOURCE], {SOURCE}
        for u in met:
            for v in self._outputs[u]:
                if v not in seen:
                    seen.add(v)
                    met.append(v)
        rank = {v: i for i, v in enumerate(met)}
        placed = [(rank[v], 1, vertices[v][0]) for v in met]
        placed += [(rank[u], 2, block) for v in met for u, block in self._inputs[v] if u in rank]
        self.blocks = list(dict.fromkeys(_number(block) for _, _, block in sorted(placed) if block > WORKING))

    def works(self, up: Mapping[int, int], every: int) -> int:
        def cases(block: Node) -> int:
            return up.get(_number(block), 0) if block > WORKING else 0 if block == FAILED else every

        live = [0] * len(self._vertices)
        live[SOURCE] = every
        queue = deque(dict.fromkeys(self._outputs[SOURCE]))
        queued = set(queue)
        while queue:
            queued.remove(v := queue.popleft())
            block, need = self._vertices[v]
            now = cases(block) & cases_with_at_least(need, [live[u] & cases(x) for u, x in self._inputs[v]], every)
            if now != live[v]:
                live[v] = now
                fresh = [w for w in dict.fromkeys(self._outputs[v]) if w not in queued]
                queued.update(fresh)
                queue += fresh
        return live[SINK]


class OfGates:
    def __init__(self, logic: Logic, root: Literal) -> None:
        self._root = root
        self._gates = [(gate, logic.gates[gate]) for gate in logic.below(root)]
        leaves = [root, *(x for _, vote in reversed(self._gates) for x in vote.inputs)]
        self.blocks = list(dict.fromkeys(_number(x >> 1) for x in leaves if x > TRUE))

    def works(self, up: Mapping[int, int], every: int) -> int:
        value = {0: 0} | {2 * Circuit.block(block): up[block] for block in self.blocks}

        def cases(x: Literal) -> int:
            return value[x & ~1] ^ every if x & 1 else value[x]

        for gate, (need, inputs) in self._gates:
            value[gate] = cases_with_at_least(need, [cases(x) for x in inputs], every)
        return cases(self._root)
