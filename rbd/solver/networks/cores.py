"""Solves cores exactly: small ones by factoring, for a short formula, and large ones in the kernel."""

import math
import time
from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeAlias

from rbd.base.arrays import Array
from rbd.base.budget import Budget, Exhausted, Poll, memory_as_budget
from rbd.base.errors import counted
from rbd.solver import kernel
from rbd.solver.circuit import FAILED, WORKING, Circuit, Gate, Node, Program
from rbd.solver.gates.logic import Logic
from rbd.solver.gates.reduction import LogicReduction
from rbd.solver.logic_method import LogicMethod
from rbd.solver.minimising import Minimiser
from rbd.solver.networks.as_gates import Gated
from rbd.solver.networks.factoring import Factoring
from rbd.solver.networks.network import Core, Network, Shape
from rbd.solver.networks.reduction import Reduction
from rbd.solver.networks.terminals import undirected
from rbd.solver.networks.widths import Widths, has_shared_blocks
from rbd.solver.steps import InKernel, Record, Remainder, Split

# Evaluates a program for the cases that are likely to be asked for: [output, case, (P, Q, f)].
Measure: TypeAlias = Callable[[Program, Poll], Array]

SMALL = 14  # blocks of a core that is still factored
_SMALL_EDGES = 60
_SHORT_TRY = 300_000  # steps
_HOPELESS = 1e13  # states
_ALLOWANCE = 5000  # edges of all the remainders that are factored before the kernel takes over


class _Template(NamedTuple):
    """A shape, factored in a circuit of its own."""

    gates: list[tuple[Node, Gate]]
    root: Node
    records: dict[Node, Record]


class Cores(Reduction):
    """Raises `Exhausted` for a core that it cannot finish by the moment `until`."""

    def __init__(self, circuit: Circuit, method: str, budget: Budget, until: float, measure: Measure | None) -> None:
        """Without `measure`, a core whose levels do not fit in memory counts as unfinished."""
        super().__init__(circuit)
        self.budget, self.until = budget, until
        self._method, self._measure = method, measure
        self._widths: dict[Shape, Widths] = {}
        self._parts: dict[Shape, kernel.Part | None] = {}  # None where it was not finished
        self._templates: dict[Shape, _Template] = {}
        self._minimiser = Minimiser()
        self._allowance = _ALLOWANCE
        self.held = 0  # bytes

    def shortcut(self, core: Core) -> Node | None:
        """Factors each small shape once, and copies the result wherever the shape comes again."""
        if self._method in ("kernel", "logic") or len(core.blocks) > SMALL or len(core.shape.edges) > _SMALL_EDGES:
            return None
        if core.shape not in self._templates:
            if self._allowance < 0:
                return None
            self._templates[core.shape] = self._template(core.shape, len(core.blocks))
        gates, root, records = self._templates[core.shape]
        nodes = dict(enumerate((FAILED, WORKING, *core.blocks)))
        for node, gate in gates:
            nodes[node] = self.circuit.rebuilt(gate, [nodes[i] for i in gate.inputs])
        for node, record in records.items():
            self.circuit.record(nodes[node], partial(_copied, record, nodes))
        return nodes[root]

    def _template(self, shape: Shape, blocks: int) -> _Template:
        def tick(remainder: Core) -> None:
            self._allowance -= len(remainder.shape.edges)

        circuit = Circuit(blocks)
        circuit.steps = None if self.circuit.steps is None else {}
        core = Core(shape, tuple(map(circuit.block, range(blocks))))
        root = Factoring(circuit, tick).reduce(Network.of(circuit, core))
        records = circuit.steps or {}
        used = circuit.below([root], {x: [*step.nodes(), *circuit.gates[x].inputs] for x, step in records.items()})
        gates = [(node, circuit.gates[node]) for node in used if circuit.gates[node].inputs]
        return _Template(gates, root, {node: records[node] for node in used if node in records})

    def solve_core(self, core: Core) -> Node:
        with memory_as_budget():
            if self._method == "factoring":
                return self._factor(core)
            if self._method == "logic":
                poll = self._poll("expanding", core)
                return LogicMethod(self.circuit, core.blocks, self._minimiser, poll).of_core(core)
            node = self._as_logic(core) if self._parts.get(core.shape) is None else None
            return self._in_kernel(core) if node is None else node

    def _as_logic(self, core: Core) -> Node | None:
        """Shared blocks and voters widen a sweep. Gates get a short try, and a long one if the sweep is dear."""
        if not has_shared_blocks(core) and (
            all(need == 1 for _, need in core.shape.vertices) or undirected(core.shape)
        ):
            return None
        logic = Logic(self.circuit)
        if (root := Gated(*core.placed(), logic).as_literal()) is None:
            return None
        until = min(self.until, time.monotonic() + self.budget.seconds / 2)
        reduction = LogicReduction(logic, self._method, self.budget, until, _SHORT_TRY)
        reduction.held = self.held
        if self._method == "auto":
            root = reduction.reduce(root)
        if root < 0:
            try:
                work = self.plan(core).work
            except kernel.NoRoom:
                work = math.inf
            if work > 20 * _SHORT_TRY:
                reduction.most_steps = work / 20
                root = reduction.reduce(root)
        self.held = reduction.held
        return logic.node(root) if root >= 0 else None

    def _factor(self, core: Core) -> Node:
        poll = self._poll("factoring", core)
        edges = 0

        def tick(remainder: Core) -> None:
            nonlocal edges
            edges += len(remainder.shape.edges)
            if 200 * edges + 400 * len(self.circuit.gates) > self.budget.memory:  # bytes, roughly
                raise Exhausted("memory")
            poll(1 - len(remainder.blocks) / len(core.blocks))

        return Factoring(self.circuit, tick).solve_core(core)

    def _poll(self, doing: str, core: Core) -> Poll:
        return self.budget.poll(f"{doing} a core of {counted(len(core.blocks), 'block')}", self.until)

    def _widths_of(self, core: Core) -> Widths:
        if core.shape not in self._widths:
            memory = max(self.budget.memory - self.held, 0)
            self._widths[core.shape] = Widths(core, memory, self.until, self._poll("ordering", core))
        return self._widths[core.shape]

    def plan(self, core: Core) -> kernel.Sweep:
        """The core's sweep, with its order chosen."""
        return self._widths_of(core).sweep(self._poll("ordering", core))

    def _in_kernel(self, core: Core) -> Node:
        if (part := self._parts.get(core.shape)) is None:
            if core.shape in self._parts:
                raise Exhausted("time")  # it has been tried
            self._parts[core.shape] = None
            part = self._widths_of(core).narrower(self._poll("solving", core)) or self._swept(core)
            self._parts[core.shape] = part
            self.held += part.bytes
        node = self.circuit.core(part, core.blocks)
        self.circuit.record(node, lambda: InKernel(Remainder(*core.placed())))
        return node

    def _swept(self, core: Core) -> kernel.Sweep:
        sweep = self.plan(core)
        # The guess at the work may be far too high, so even a hopeless core gets a short try.
        until = self.until if sweep.work < _HOPELESS else min(self.until, time.monotonic() + self.budget.seconds / 5)
        poll = self.budget.poll(f"solving a core of {counted(len(core.blocks), 'block')}", until)
        try:
            if not sweep.record(poll):
                if self._measure is None:
                    raise Exhausted("memory")
                # The numbers flow through the rest, which shows that it fits, and are kept.
                self._measure(self.circuit.program([self.circuit.core(sweep, core.blocks)]), poll)
        except BaseException:
            sweep.clear()
            raise
        return sweep


def _copied(record: Record, new: dict[Node, Node]) -> Split:
    assert isinstance(record, Split) and isinstance(record.whole, Remainder)
    return Split(record.whole.renamed(new), new[record.x], new[record.works], new[record.failed])
