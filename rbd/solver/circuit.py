"""The circuit: a shared DAG of series, parallel, k-of-n and factoring nodes.

Invariant: the inputs of a series, parallel, k-of-n or core node have no block in common, and
neither has a special element with its two branches. That is why one pass is exact.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple, TypeAlias

import numpy as np

from rbd.base.arrays import Array
from rbd.base.budget import Poll
from rbd.solver import kernel
from rbd.solver.steps import Record

Node: TypeAlias = int
FAILED: Node = 0
WORKING: Node = 1


class Kind(IntEnum):
    """As in kernel/circuit.hpp, which says what `number` and `inputs` mean for each."""

    CONSTANT = 0
    BLOCK = 1
    SERIES = 2
    PARALLEL = 3
    AT_LEAST = 4
    BRANCH = 5
    CORE = 6
    BETWEEN = 7
    NOT = 8
    MIX = 9


class Gate(NamedTuple):
    kind: Kind
    number: int
    inputs: tuple[Node, ...]


@dataclass(frozen=True)
class Program:
    """The part of a circuit that some outputs need, held by the kernel."""

    circuit: kernel.Circuit
    blocks: list[int]  # the model's blocks that it reads, in the order in which it wants them
    outputs: int
    exact: bool
    kinds: frozenset[Kind]

    def evaluate(self, rows: Sequence[int], table: Array, poll: Poll, *, upper: bool = False) -> Array:
        """[output, case, (P, Q, f)], from table[(P, Q and perhaps f), rows[block], case]."""
        density = table[2] if len(table) > 2 else None
        values = self.circuit.evaluate(np.asarray(rows, dtype=np.int64), table[0], table[1], density, upper, poll)
        return values.reshape(self.outputs, table.shape[2], 3)


class Circuit:
    """Builds nodes. Constants are folded away, and equal nodes are one."""

    def __init__(self, blocks: int) -> None:
        self.gates = [Gate(Kind.CONSTANT, 0, ()), Gate(Kind.CONSTANT, 1, ())]
        self.gates += [Gate(Kind.BLOCK, number, ()) for number in range(blocks)]
        self.parts: list[kernel.Part] = []
        self.steps: dict[Node, Record] | None = None  # the working, if it is to be kept
        self._known: dict[Gate, Node] = {}

    @staticmethod
    def block(number: int) -> Node:
        return number + 2

    def record(self, node: Node, step: Callable[[], Record]) -> None:
        """Notes how a node came about, unless it is older than something that the step speaks of."""
        if self.steps is not None and self.gates[node].inputs and max((noted := step()).nodes(), default=0) < node:
            self.steps[node] = noted

    def added(self, kind: Kind, number: int, inputs: tuple[Node, ...]) -> Node:
        gate = Gate(kind, number, inputs)
        node = self._known.setdefault(gate, len(self.gates))
        if node == len(self.gates):
            self.gates.append(gate)
        return node

    def _group(self, kind: Kind, inputs: Iterable[Node], neutral: Node, decisive: Node) -> Node:
        kept = sorted([node for node in inputs if node != neutral])
        if len(kept) < 2 or kept[0] == decisive:
            return kept[0] if kept else neutral
        return self.added(kind, 0, tuple(kept))

    def series(self, inputs: Iterable[Node]) -> Node:
        return self._group(Kind.SERIES, inputs, WORKING, FAILED)

    def parallel(self, inputs: Iterable[Node]) -> Node:
        return self._group(Kind.PARALLEL, inputs, FAILED, WORKING)

    def at_least(self, k: int, inputs: Sequence[Node]) -> Node:
        k -= inputs.count(WORKING)
        kept = sorted(node for node in inputs if node > WORKING)
        if k <= 0 or k > len(kept):
            return WORKING if k <= 0 else FAILED
        if k in (1, len(kept)):
            return self.parallel(kept) if k == 1 else self.series(kept)
        return self.added(Kind.AT_LEAST, k, tuple(kept))

    def branch(self, x: Node, works: Node, failed: Node) -> Node:
        """P = p_x * P(x works) + q_x * P(x failed)."""
        if x == WORKING or works == failed:
            return works
        if x == FAILED:
            return failed
        if failed == FAILED:
            return self.series((x, works))
        if works == WORKING:
            return self.parallel((x, failed))
        return self.added(Kind.BRANCH, 0, (x, works, failed))

    def negation(self, node: Node) -> Node:
        if node <= WORKING:
            return WORKING - node
        kind, _, inputs = self.gates[node]
        return inputs[0] if kind == Kind.NOT else self.added(Kind.NOT, 0, (node,))

    def core(self, part: kernel.Part, inputs: Sequence[Node]) -> Node:
        self.parts.append(part)
        return self.added(Kind.CORE, len(self.parts) - 1, tuple(inputs))

    def mix(self, cases: Iterable[tuple[Node, Node]]) -> Node:
        """Each is a case, and what holds in it. The cases exclude each other, and one of them holds."""
        return self.added(Kind.MIX, 0, tuple(node for case in cases for node in case))

    def late_block(self, number: int) -> Node:
        """One that the circuit was not made with. `renumbered` puts it in its place."""
        return self.added(Kind.BLOCK, number, ())

    def unknown(self) -> Node:
        """A node that may be anything from failed to working, until `bound` says more."""
        self.gates.append(Gate(Kind.BETWEEN, 0, ()))
        return len(self.gates) - 1

    def bound(self, unknown: Node, lower: Sequence[Node], upper: Sequence[Node]) -> None:
        self.gates[unknown] = Gate(Kind.BETWEEN, len(lower), (*lower, *upper))

    def settle(self, unknown: Node, exact: Node) -> None:
        self.gates[unknown] = Gate(Kind.SERIES, 0, (exact,))

    def rebuilt(self, gate: Gate, inputs: Sequence[Node]) -> Node:
        """A node like `gate`, with other inputs."""
        if gate.kind in (Kind.CORE, Kind.MIX):
            return self.added(gate.kind, gate.number, tuple(inputs))
        if gate.kind == Kind.NOT:
            return self.negation(*inputs)
        if gate.kind == Kind.SERIES:
            return self.series(inputs)
        if gate.kind == Kind.PARALLEL:
            return self.parallel(inputs)
        return self.branch(*inputs) if gate.kind == Kind.BRANCH else self.at_least(gate.number, inputs)

    def copy(self) -> "Circuit":
        other = Circuit(0)
        other.gates, other.parts, other._known = list(self.gates), list(self.parts), dict(self._known)
        return other

    def renumbered(self, root: Node, blocks: int) -> tuple["Circuit", Node]:
        """Only what the root needs, in a circuit of so many blocks."""
        fresh, new = Circuit(blocks), {FAILED: FAILED, WORKING: WORKING}
        fresh.parts, fresh.steps = list(self.parts), None if self.steps is None else {}
        for node in self.below([root]):
            if (gate := self.gates[node]).kind == Kind.BLOCK:
                new[node] = fresh.block(gate.number)
            elif gate.inputs:
                new[node] = fresh.rebuilt(gate, [new[x] for x in gate.inputs])
        return fresh, new[root]

    def blocks_under(self, node: Node) -> set[int]:
        return {self.gates[x].number for x in self.below([node]) if self.gates[x].kind == Kind.BLOCK}

    def inputs_of(self, node: Node, kind: Kind) -> list[Node]:
        """What the node is a series, or a parallel, of, at any depth; or itself."""
        found, stack = [], [node]
        while stack:
            if self.gates[x := stack.pop()].kind == kind:
                stack += reversed(self.gates[x].inputs)
            else:
                found.append(x)
        return found

    def below(self, outputs: Sequence[Node], instead: Mapping[Node, Sequence[Node]] = {}) -> list[Node]:
        """The outputs and all that they depend on, each node after its inputs, or after those named `instead`."""
        order: list[Node] = []
        seen: set[Node] = set()
        stack = list(outputs)
        while stack:
            node = stack.pop()
            if node < 0:
                order.append(~node)
            elif node not in seen:
                seen.add(node)
                stack.append(~node)
                stack += instead.get(node, self.gates[node].inputs)[::-1]
        return order

    def program(self, outputs: Sequence[Node]) -> Program:
        place: dict[Node, int] = {}
        nodes: list[tuple[int, int, list[int]]] = []
        blocks: list[int] = []
        parts: list[kernel.Part] = []
        for node in self.below(outputs):
            kind, number, inputs = self.gates[node]
            if kind == Kind.BLOCK:
                blocks.append(number)
                number = len(blocks) - 1
            elif kind == Kind.CORE:
                parts.append(self.parts[number])
                number = len(parts) - 1
            place[node] = len(nodes)
            nodes.append((int(kind), number, [place[node] for node in inputs]))
        kinds = frozenset(map(Kind, {node[0] for node in nodes}))
        circuit = kernel.Circuit(nodes, parts, [place[node] for node in outputs])
        return Program(circuit, blocks, len(outputs), Kind.BETWEEN not in kinds, kinds)
