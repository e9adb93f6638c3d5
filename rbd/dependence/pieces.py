"""Blocks that depend on each other, made one block: the smallest part of the circuit that holds them and
shares nothing with the rest. What is left is independent again."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from rbd.model.coupling import merged_sets
from rbd.solver.circuit import FAILED, WORKING, Circuit, Kind, Node


class Piece(NamedTuple):
    root: Node
    numbers: list[int]  # of its blocks, with any that the circuit does not read
    stands_for: list[Node]  # one node; or inputs of one series or parallel, of which `root` is the same
    neutral: Node = WORKING


def blocks_under(circuit: Circuit, node: Node) -> set[int]:
    return {circuit.gates[x].number for x in circuit.below([node]) if circuit.gates[x].kind == Kind.BLOCK}


def inputs_of(circuit: Circuit, node: Node, kind: Kind) -> list[Node]:
    """What the node is a series, or a parallel, of, at any depth; or itself."""
    found, stack = [], [node]
    while stack:
        if circuit.gates[x := stack.pop()].kind == kind:
            stack += reversed(circuit.gates[x].inputs)
        else:
            found.append(x)
    return found


class _Modules:
    """Dutuit and Rauzy's test: a node is a module if all below it is met only while it is being visited."""

    def __init__(self, circuit: Circuit, root: Node) -> None:
        self._circuit = circuit
        self.first: dict[Node, int] = {}
        self.end: dict[Node, int] = {}
        self.parent: dict[Node, Node] = {}
        last: dict[Node, int] = {}
        stack, clock = [(root, root)], 0
        while stack:
            (node, parent), clock = stack.pop(), clock + 1
            if node < 0:
                self.end[~node] = last[~node] = clock
            elif node > WORKING:
                last[node] = clock
                if node not in self.first:
                    self.first[node], self.parent[node] = clock, parent
                    stack += [(~node, node), *((x, node) for x in circuit.gates[node].inputs)]
        span: dict[Node, tuple[int, int]] = {}
        self.modules = set()
        for node in self.end:
            below = [span[x] for x in circuit.gates[node].inputs if x > WORKING] or [(self.first[node], 0)]
            low, high = min(x for x, _ in below), max(x for _, x in below)
            if low >= self.first[node] and high < self.end[node]:
                self.modules.add(node)
            span[node] = min(low, self.first[node]), max(high, last[node])

    def piece(self, numbers: set[int]) -> Piece | None:
        circuit = self._circuit
        leaves = [leaf for leaf in map(circuit.block, numbers) if leaf in self.first]
        if not leaves:
            return None
        node, latest = min(leaves, key=self.first.__getitem__), max(map(self.first.__getitem__, leaves))
        while node not in self.modules or self.end[node] < latest:
            node = self.parent[node]
        kind, chosen, root = circuit.gates[node].kind, [node], node
        if kind in (Kind.SERIES, Kind.PARALLEL):
            taken = set()
            for leaf in leaves:
                path = [leaf]
                while path[-1] != node:
                    path.append(self.parent[path[-1]])
                taken.add(next(x for x in reversed(path) if circuit.gates[x].kind != kind))
            root = circuit.rebuilt(circuit.gates[node], chosen := sorted(taken))
        numbers = numbers | blocks_under(circuit, root)
        return Piece(root, sorted(numbers), chosen, FAILED if kind == Kind.PARALLEL else WORKING)


def pieces_of(circuit: Circuit, root: Node, sets: Iterable[set[int]]) -> list[Piece]:
    """Pieces with no block in common, each of which holds whole sets."""
    modules, groups = _Modules(circuit, root), merged_sets(sets)
    while True:
        pieces = [(modules.piece(group), group) for group in groups]
        grown = merged_sets(set(piece.numbers) if piece else group for piece, group in pieces)
        if len(grown) == len(groups):
            return sorted((piece for piece, _ in pieces if piece), key=lambda piece: piece.numbers)
        groups = grown


def merged(circuit: Circuit, root: Node, pieces: Sequence[Piece], size: int) -> tuple[Circuit, Node, list[Piece | int]]:
    """A new circuit; and for each of its blocks the piece that it is, or its number among the `size` old ones."""
    home = {number: piece for piece in pieces for number in piece.numbers}
    parts = [
        home.get(number, number) for number in range(size) if number not in home or home[number].numbers[0] == number
    ]
    fresh = Circuit(len(parts))
    new = {FAILED: FAILED, WORKING: WORKING}
    for number, part in enumerate(parts):
        if isinstance(part, Piece):
            new |= dict.fromkeys(part.stands_for, part.neutral)
        new[part.stands_for[0] if isinstance(part, Piece) else circuit.block(part)] = fresh.block(number)
    for node in circuit.below([root], dict.fromkeys(new, ())):
        if node not in new:
            gate = circuit.gates[node]
            inputs = [new[x] for x in gate.inputs]
            is_core = gate.kind == Kind.CORE
            new[node] = fresh.core(circuit.parts[gate.number], inputs) if is_core else fresh.rebuilt(gate, inputs)
    fresh.steps = None if circuit.steps is None else {}
    return fresh, new[root], parts
