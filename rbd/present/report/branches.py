"""A circuit with one kind of node, "if x works ... else ...", which a few lines of script can evaluate."""

from rbd.analysis.solution.view import View
from rbd.solver.circuit import FAILED, WORKING, Kind, Node
from rbd.solver.terms import lowered


def branches(view: View) -> tuple[list[Node], Node]:
    """Three nodes for each branch, and the root. Nodes are numbered: failed, working, the blocks, the branches."""
    first = 2 + len(view.blocks)
    circuit, root = lowered(view.solved.circuit, view.solved.root, len(view.blocks))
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
