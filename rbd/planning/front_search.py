"""The cost-reliability front of a circuit, from the fronts of its blocks.

The circuit is cut into modules, which share no block with the rest. Series and parallel modules are
joined exactly. Any other is a core, whose inputs' points are searched together: first greedily and
by small changes, then by branch and bound, which proves the front if it ends within its allowance.
The allowance counts work and not seconds, so that a model always gets the same answer.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np

from rbd.base.arrays import Array
from rbd.base.budget import Budget, Poll
from rbd.base.errors import TooLargeError
from rbd.planning.fronts import ROUNDING, Front, Indices, joined, log_odds, unbeaten
from rbd.solver import kernel
from rbd.solver.circuit import WORKING, Circuit, Kind, Node, Program

_WORK = 4e8  # nodes times designs, for each of the two stages, shared among the cores
_MOST_CELLS = 2**21  # of one table of inputs by designs


def searching(budget: Budget) -> Poll:
    return budget.poll("searching designs", budget.moment(1))


def birnbaum(program: Program, p: Array, q: Array, budget: Budget) -> Array:
    """With the blocks in the program's order."""
    rows = np.arange(len(p), dtype=np.int64)
    try:
        slopes = program.circuit.gradient(rows, p[:, None].copy(), q[:, None].copy(), budget.memory, lambda done: None)
    except kernel.NoRoom:
        raise TooLargeError("The model is too large to weigh its blocks in the memory allowed. Allow more.") from None
    return slopes.ravel()


class Core:
    """A node of a circuit as a function of some nodes below it. A design is a point of each one's front."""

    def __init__(self, circuit: Circuit, root: Node, fronts: Mapping[Node, Front], budget: Budget) -> None:
        own = Circuit(len(fronts))
        own.parts = circuit.parts
        twin = {node: own.block(i) for i, node in enumerate(fronts)} | {0: 0, 1: 1}
        self.size = 0.0
        for node in circuit.below([root], dict.fromkeys(fronts, ())):
            if node not in twin:
                kind, number, inputs = circuit.gates[node]
                twin[node] = own.added(kind, number, tuple(twin[x] for x in inputs))
                self.size += len(inputs) * (number if kind == Kind.AT_LEAST else 1)
                if kind == Kind.CORE:
                    self.size += circuit.parts[number].bytes / 8
        self.program, self.budget = own.program([twin[root]]), budget
        self.poll = searching(budget)
        listed = list(fronts.values())
        self.fronts = [listed[i] for i in self.program.blocks]
        self.size += 10 * len(self.fronts)
        self.last = np.array([len(front) - 1 for front in self.fronts], dtype=np.intp)
        self._first = np.cumsum(self.last + 1) - self.last - 1
        self._table = np.hstack([np.zeros((3, 0)), *([front.cost, front.p, front.q] for front in self.fronts)])
        self.work = 0.0

    def cost(self, designs: Indices) -> Array:
        costs: Array = self._table[0, designs + self._first].sum(axis=-1)
        return costs

    def chances(self, designs: Indices) -> Array:
        """[(P, Q), design], from [design, input]."""
        self.work += self.size * len(designs)
        step = max(_MOST_CELLS // max(len(self.fronts), 1), 1)
        parts = [np.zeros((0, 2))]
        for first in range(0, len(designs), step):
            table = np.ascontiguousarray(self._table[1:].take((designs[first : first + step] + self._first).T, axis=1))
            self.poll(0)
            parts.append(self.program.evaluate(range(len(self.fronts)), table, self.poll)[0, :, :2])
        return np.concatenate(parts).T

    def greedy(self, cap: float) -> Iterator[Indices]:
        """Designs in a row, each with the step that gains the most for its cost."""
        design = np.zeros(len(self.fronts), dtype=np.intp)
        while True:
            yield design.copy()
            self.poll(0)
            cost, p, q = self._table[:, design + self._first]
            next_cost, next_p, next_q = self._table[:, np.minimum(design + 1, self.last) + self._first]
            open_ = np.flatnonzero((design < self.last) & (cost.sum() + next_cost - cost <= cap * (1 + ROUNDING)))
            if not len(open_):
                return
            gain = birnbaum(self.program, p, q, self.budget) * np.where(q < p, q - next_q, next_p - p)
            design[open_[np.argmax(gain[open_] / (next_cost - cost)[open_])]] += 1

    def front(self, cap: float, allowance: float) -> Front:
        self._designs, self._figures = np.zeros((0, len(self.fronts)), dtype=np.intp), np.zeros((3, 0))
        self._offer(np.array(list(self.greedy(cap))), cap)
        self._improve(cap, allowance)
        proven = self._branch_and_bound(cap, self.work + allowance)
        cost, p, q = self._figures
        complete = proven and all(front.complete for front in self.fronts)
        return Front(cost, p, q, parts=list(zip(self.fronts, self._designs.T, strict=True)), complete=complete)

    def _offer(self, designs: Indices, cap: float) -> None:
        """Adds to the front those that earn a place."""
        designs = designs[self.cost(designs) <= cap * (1 + ROUNDING)]
        figures = np.hstack([self._figures, np.vstack([self.cost(designs), self.chances(designs)])])
        kept = unbeaten(*figures)
        self._designs, self._figures = np.vstack([self._designs, designs])[kept], figures[:, kept]

    def _improve(self, cap: float, limit: float) -> None:
        """Tries, from each design of the front, every step up or down; then every exchange of two steps."""
        free = np.flatnonzero(self.last)
        steps = np.zeros((len(free), len(self.fronts)), dtype=np.intp)
        steps[np.arange(len(free)), free] = 1
        moves = np.vstack([steps, -steps])
        for exchanging in (False, True):
            if exchanging:
                if len(free) ** 2 * len(self.fronts) > _MOST_CELLS:
                    return
                moves = np.vstack([moves, *(step - steps for step in steps)])
            seen: set[bytes] = set()
            at_once = max(int(min(_MOST_CELLS / max(moves.size, 1), limit / 20 / (self.size * len(moves) + 1))), 1)
            while self.work < limit:
                fresh = [design for design in self._designs[::-1] if design.tobytes() not in seen][:at_once]
                if not fresh:
                    break
                seen.update(design.tobytes() for design in fresh)
                near = (np.array(fresh)[:, None] + moves).reshape(-1, len(self.fronts))
                self._offer(near[((near >= 0) & (near <= self.last)).all(axis=1)], cap)

    def _branch_and_bound(self, cap: float, limit: float) -> bool:
        """Fixes one input after another. A branch ends if, with all the rest at their best for free, it is beaten."""
        spending = [front.cost[point] for front, point in zip(self.fronts, self._designs[-1], strict=True)]
        order = [i for i in np.argsort(spending, kind="stable")[::-1] if self.last[i]]
        stack = [(0, np.zeros((1, len(self.fronts)), dtype=np.intp))] if order else []
        while stack:
            if self.work > limit:
                return False
            depth, designs = stack.pop()
            points = self.last[order[depth]] + 1
            at_once = max(int(min(_MOST_CELLS / len(self.fronts), limit / 40 / self.size) / points), 1)
            if len(designs) > at_once:
                stack.append((depth, designs[at_once:]))
            designs = np.repeat(designs[:at_once], points, axis=0)
            designs[:, order[depth]] = np.resize(np.arange(points), len(designs))
            if depth + 1 == len(order):
                self._offer(designs, cap)
            elif len(hopeful := self._hopeful(designs, order[depth + 1 :], cap)):
                stack.append((depth + 1, hopeful))
        return True

    def _hopeful(self, designs: Indices, rest: Sequence[int], cap: float) -> Indices:
        """Those that, with more spent on the rest, may yet beat the front.

        A design can only matter at a cost at which the front is worse than the best that it can become.
        """
        cost, odds = self._figures[0], log_odds(*self._figures[1:])
        spent = self.cost(designs)
        ceiling = np.full(len(designs), cap * (1 + ROUNDING))
        for _ in range(3):
            kept = spent <= ceiling
            designs, spent, ceiling = designs[kept], spent[kept], ceiling[kept]
            best = designs.copy()
            for i in rest:
                best[:, i] = np.searchsorted(self.fronts[i].cost, ceiling - spent, side="right") - 1
            matched = np.searchsorted(-odds, -log_odds(*self.chances(best)))  # the first point that is as good
            ceiling = np.minimum(ceiling, np.append(cost * (1 - ROUNDING) - 1e-300, np.inf)[matched])
        return designs[spent <= ceiling]


def circuit_front(circuit: Circuit, root: Node, blocks: Mapping[Node, Front], cap: float, budget: Budget) -> Front:
    """`blocks` has a front for each block that the circuit reads. The system must be coherent."""
    is_module = _modules(circuit, root, blocks)
    inputs: dict[Node, list[Node]] = dict.fromkeys(blocks, [])  # noqa: RUF024
    joins, stack = set(), [root]
    while stack:
        if (node := stack.pop()) in blocks:
            continue
        kind, _, below = circuit.gates[node]
        if kind in (Kind.SERIES, Kind.PARALLEL) and all(map(is_module, below)):
            joins.add(node)
        inputs[node] = _nearest(circuit, node, is_module)
        stack += inputs[node]
    cores = len(inputs) - len(blocks) - len(joins)
    fronts = dict(blocks)
    for node in circuit.below([root], inputs):
        if node in joins:
            series = circuit.gates[node].kind == Kind.SERIES
            fronts[node] = joined([fronts[x] for x in inputs[node]], cap, series=series, poll=searching(budget))
        elif node not in blocks:
            core = Core(circuit, node, {x: fronts[x] for x in inputs[node]}, budget)
            fronts[node] = core.front(cap, _WORK / min(cores, 10))
    return fronts[root]


def _modules(circuit: Circuit, root: Node, blocks: Mapping[Node, Front]) -> Callable[[Node], bool]:
    """A module's descendants are all met between entering and leaving it (Dutuit and Rauzy).

    One that a better block makes worse, as below a negation, is left as a part of its core.
    """
    first: dict[Node, int] = {}
    last: dict[Node, int] = {}
    left: dict[Node, int] = {}
    stack, clock = [root], 0
    while stack:
        node, clock = stack.pop(), clock + 1
        if node < 0:
            left[~node] = clock
            continue
        last[node] = clock
        if first.setdefault(node, clock) == clock:
            stack += [~node, *(x for x in circuit.gates[node].inputs if x > WORKING)]
    span: dict[Node, tuple[int, int]] = {}
    modules = []
    for node in left:
        below = [span[x] for x in circuit.gates[node].inputs if x > WORKING]
        if all(first[node] < earliest and latest < left[node] for earliest, latest in below):
            modules.append(node)
        span[node] = min([first[node], *(x[0] for x in below)]), max([last[node], *(x[1] for x in below)])
    program = circuit.program(modules)
    ends = np.array(
        [[front.p[[0, -1]], front.q[[0, -1]]] for front in (blocks[circuit.block(i)] for i in program.blocks)]
    )
    table = np.ascontiguousarray(ends.reshape(-1, 2, 2).transpose(1, 0, 2))
    values = program.evaluate(range(len(program.blocks)), table, lambda done: None)
    worst, best = log_odds(values[..., 0], values[..., 1]).T
    return {node for node, gains in zip(modules, best <= worst, strict=True) if gains or node in blocks}.__contains__


def _nearest(circuit: Circuit, node: Node, is_module: Callable[[Node], bool]) -> list[Node]:
    """The modules that are met first on the way down from a node."""
    found, seen, stack = [], {0, 1}, list(circuit.gates[node].inputs[::-1])
    while stack:
        if (below := stack.pop()) not in seen:
            seen.add(below)
            if is_module(below):
                found.append(below)
            else:
                stack += circuit.gates[below].inputs[::-1]
    return found
