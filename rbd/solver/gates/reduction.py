"""Takes gates apart into independent modules, and solves each: by factoring, or in the kernel."""

import math
from collections.abc import Iterator

import numpy as np

from rbd.base.budget import Budget, Exhausted, Poll, memory_as_budget
from rbd.base.errors import counted
from rbd.solver import kernel
from rbd.solver.circuit import Node
from rbd.solver.gates.logic import FALSE, TRUE, Literal, Logic, leaf
from rbd.solver.gates.simplifying import simplify
from rbd.solver.logic_method import LogicMethod
from rbd.solver.minimising import Minimiser
from rbd.solver.steps import InKernel, Split

_SMALL, _SMALL_GATES = 12, 24  # the leaves and the gates of a module that is still factored
_ALLOWANCE = 2000  # gates of all the remainders that are factored before the kernel takes over
ENTRANTS = kernel.Entrants.ALL  # the tests force each method on
SHORT_TRY = 30_000  # steps
_DEEPEST = 100  # special elements, one inside another


class LogicReduction:
    """Gives a leaf for what it solves. What it cannot finish by the moment `until` stays gates."""

    def __init__(self, logic: Logic, method: str, budget: Budget, until: float, most_steps: float = math.inf) -> None:
        self.logic, self.method, self.budget, self.until = logic, method, budget, until
        self.most_steps = most_steps  # of the kernel, for one module
        self.ran_out: str | None = None
        self.held = 0  # bytes
        self.tried: dict[Literal, tuple[kernel.Logic, list[Node]]] = {}  # modules that were too hard
        self._known: dict[Literal, Literal] = {}
        self._allowance, self._depth = _ALLOWANCE, 0
        self._minimiser = Minimiser()

    def reduce(self, root: Literal) -> Literal:
        logic = self.logic
        root = simplify(logic, root)
        if root >= 0:
            return root
        new: dict[Literal, Literal] = {}
        unsolved: set[Literal] = set()  # gates with a module under them that was too hard
        modules = set(_modules(logic, root))
        for gate in logic.below(root):
            vote = logic.gates[gate]
            new[gate] = logic.rebuilt(vote, [new.get(x & ~1, x & ~1) ^ (x & 1) for x in vote.inputs])
            if unsolved and any(x & ~1 in unsolved for x in vote.inputs):
                unsolved.add(gate)
            elif gate in modules:
                new[gate] = self._module(new[gate] if len(modules) == 1 else simplify(logic, new[gate]))
                if new[gate] < 0:
                    unsolved.add(gate)
        return new[root & ~1] ^ (root & 1)

    def _module(self, root: Literal) -> Literal:
        if root >= 0:
            return root
        vote = self.logic.gates[root & ~1]
        groups = _independent(self.logic, vote.inputs) if vote.is_and else []
        if len(groups) < 2:
            return self._core(root)
        parts = [self.logic.all_of(group) for group in groups]
        return simplify(self.logic, self.logic.all_of([self._core(x) if x < 0 else x for x in parts])) ^ (root & 1)

    def _core(self, root: Literal) -> Literal:
        gate = root & ~1
        if gate not in self._known:
            # The node must work while all blocks do, so the gate's negation may be what is solved.
            sign = not self.logic.at_rest(gate)
            try:
                with memory_as_budget():
                    self._known[gate] = leaf(self._solve(gate ^ sign)) ^ sign
            except Exhausted as stop:
                if self._depth:
                    raise
                self.ran_out = self.ran_out or str(stop)
                return root
        return self._known[gate] ^ (root & 1)

    def _solve(self, root: Literal) -> Node:
        gates = self.logic.below(root)
        leaves = [x for x in self.logic.uses(gates) if x > 0]
        poll = self.budget.poll(f"solving a module of {counted(len(gates), 'gate')}", self.until)
        if self.method == "logic":
            method = LogicMethod(self.logic.circuit, sorted(x >> 1 for x in leaves), self._minimiser, poll)
            return method.of_gates(self.logic, root)
        small = len(leaves) <= _SMALL and len(gates) <= _SMALL_GATES and self._allowance > 0
        if self.method == "factoring" or (self.method == "auto" and small):
            self._allowance -= len(gates)
            if not small:
                poll(self._depth / _DEEPEST)
            return self._factor(root, gates)
        gates_in_kernel, inputs = self.tried[root] = self.logic.for_kernel(root)
        part = self._in_kernel(gates_in_kernel, inputs, poll)
        if part is None:
            raise Exhausted("time")
        del self.tried[root]
        self.held += part.bytes
        node = self.logic.circuit.core(part, inputs)
        self.logic.circuit.record(node, lambda: InKernel(self.logic.condition(root)))
        return node

    def _in_kernel(self, gates: kernel.Logic, inputs: list[Node], poll: Poll) -> kernel.Part | None:
        """A module with flags gets a short try as it is, since that then serves for any values of theirs."""
        memory, flags = max(self.budget.memory - self.held, 0), self._flags_of(inputs, poll)
        if flags is None or self.most_steps < math.inf:
            return gates.solve(ENTRANTS, self.most_steps, memory, poll)
        return gates.solve(ENTRANTS, SHORT_TRY, memory, poll) or gates.flagged(flags, memory, poll)

    def _flags_of(self, inputs: list[Node], poll: Poll) -> list[kernel.Flag] | None:
        if not self.logic.flags:
            return None
        program = self.logic.circuit.program(inputs)
        p = np.array([[self.logic.flags.get(number, 0.5)] for number in program.blocks], dtype=float)
        works, fails, _ = program.evaluate(range(len(p)), np.array([p, 1 - p]), poll)[:, 0].T
        flags = [kernel.Flag(x) for x in np.where(fails == 0, 1, np.where(works == 0, 0, 2)).tolist()]
        return None if set(flags) == {kernel.Flag.FREE} else flags

    def _factor(self, root: Literal, gates: list[Literal]) -> Node:
        """Split on a special element x: P = p_x * P(x works) + q_x * P(x failed)."""
        logic = self.logic
        if self._depth == _DEEPEST:
            raise Exhausted("depth")
        if 500 * len(logic.gates) > self.budget.memory and self.method == "factoring":  # bytes, roughly
            raise Exhausted("memory")
        x = _special_element(logic, gates)
        self._depth += 1
        try:
            works, failed = (logic.node(self.reduce(logic.substituted(root, {x: value}))) for value in (TRUE, FALSE))
        finally:
            self._depth -= 1
        node = logic.circuit.branch(logic.node(x), works, failed)
        logic.circuit.record(node, lambda: Split(logic.condition(root), logic.node(x), works, failed))
        return node


def _special_element(logic: Logic, gates: list[Literal]) -> Literal:
    """The leaf with the most ways up to the root."""
    ways = {gates[-1]: 1}
    for gate in reversed(gates):
        for x in logic.gates[gate].inputs:
            ways[x & ~1] = ways.get(x & ~1, 0) + ways[gate]
    return max((x for x in ways if x > 0), key=lambda x: (ways[x], -x))


def _modules(logic: Logic, root: Literal) -> Iterator[Literal]:
    """The gates under which nothing is reached by any other way (Dutuit and Rauzy).

    A depth-first walk dates every visit. All that is under a module is visited only between the
    walk's entering it and leaving it.
    """
    first: dict[Literal, int] = {}
    last: dict[Literal, int] = {}
    left: dict[Literal, int] = {}
    stack, date = [(root & ~1, False)], 0
    while stack:
        signal, leaving = stack.pop()
        last[signal] = date = date + 1
        if leaving:
            left[signal] = date
        elif signal not in first:
            first[signal] = date
            if signal < 0:
                stack.append((signal, True))
                stack += [(x & ~1, False) for x in logic.gates[signal].inputs]
    for gate, leaving_date in left.items():
        inputs = [x & ~1 for x in logic.gates[gate].inputs]
        earliest, latest = min([first[x] for x in inputs]), max([last[x] for x in inputs])
        if first[gate] < earliest and latest < leaving_date:
            yield gate
        first[gate], last[gate] = min(first[gate], earliest), max(last[gate], latest)


def _independent(logic: Logic, inputs: tuple[Literal, ...]) -> list[list[Literal]]:
    """The inputs, in groups that have nothing in common."""
    owner: dict[Literal, int] = {}  # the first input from which a signal was reached
    leader = list(range(len(inputs)))

    def find(i: int) -> int:
        while leader[i] != i:
            leader[i] = leader[leader[i]]
            i = leader[i]
        return i

    for i, start in enumerate(inputs):
        stack = [start]
        while stack:
            signal = stack.pop() & ~1
            if signal not in owner:
                owner[signal] = i
                stack += logic.gates[signal].inputs if signal < 0 else ()
            elif owner[signal] != i:
                leader[find(owner[signal])] = i
    groups: dict[int, list[Literal]] = {}
    for i, x in enumerate(inputs):
        groups.setdefault(find(i), []).append(x)
    return list(groups.values())
