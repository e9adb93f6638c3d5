"""A circuit with one kind of node, "if x works ... else ...", which a few lines of script can evaluate."""

from rbd.analysis.solution import Solution
from rbd.analysis.terms import lowered
from rbd.solver import kernel
from rbd.solver.circuit import FAILED, WORKING, Kind, Node


def fits(solution: Solution, most: int) -> bool:
    """Whether it has at most so many branches. This is known without writing them out."""
    circuit, size = solution._solved.circuit, 0
    for node in circuit.below([solution._solved.root]):
        kind, number, inputs = circuit.gates[node]
        if kind == Kind.CORE:
            try:
                size += len(circuit.parts[number].branches(most - size, lambda done: None)[0])
            except kernel.NoRoom:
                return False
        elif kind == Kind.AT_LEAST:
            size += number * (len(inputs) - number + 1)
        elif inputs:
            size += 1 if kind in (Kind.BRANCH, Kind.NOT) else len(inputs) - 1
        if size > most:
            return False
    return True


def branches(solution: Solution) -> tuple[list[Node], Node]:
    """Three nodes for each branch, and the root. Nodes are numbered: failed, working, the blocks, the branches."""
    first = 2 + len(solution._blocks)
    circuit, root = lowered(solution._solved.circuit, solution._solved.root, len(solution._blocks))
    triples: list[Node] = []
    place: dict[Node, Node] = {}

    def branch(x: Node, works: Node, failed: Node) -> Node:
        triples.extend((x, works, failed))
        return first + len(triples) // 3 - 1

    for node in circuit.below([root]):
        kind, _, old = circuit.gates[node]
        inputs = [place[x] for x in old]
        if kind == Kind.BRANCH:
            place[node] = branch(*inputs)
        elif kind == Kind.NOT:
            place[node] = branch(inputs[0], FAILED, WORKING)
        else:
            place[node] = inputs[0] if inputs else node
            for x in inputs[1:]:
                place[node] = branch(x, place[node], FAILED) if kind == Kind.SERIES else branch(x, WORKING, place[node])
    return triples, place[root]
