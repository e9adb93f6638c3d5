"""Series and parallel groups in which each block stands once, and what each block's state says of its group."""

from collections import Counter
from collections.abc import Iterator, Mapping

import numpy as np

from rbd.base.arrays import Array
from rbd.solver.circuit import Circuit, Kind, Node


def groups_of(circuit: Circuit, root: Node) -> Iterator[list[Node]]:
    """The nodes of each largest such group, each after its inputs. Nothing else reads any but the last."""
    order = circuit.below([root])
    uses, inner, whole = Counter(x for node in order for x in circuit.gates[node].inputs), set[Node](), set[Node]()
    for node in order:
        kind, _, inputs = circuit.gates[node]
        grouped = kind in (Kind.SERIES, Kind.PARALLEL) and all(x in whole and uses[x] == 1 for x in inputs)
        if grouped or kind == Kind.BLOCK:
            whole.add(node)
            inner.update(inputs)
    return (circuit.below([node]) for node in sorted(whole - inner) if circuit.gates[node].inputs)


def given_each(circuit: Circuit, nodes: list[Node], chances: Mapping[Node, Array], ends: Array) -> dict[int, Array]:
    """A probability, given that each block works and that it has failed, from the same two `ends` for the group.

    `chances` holds each node's P and Q. Nothing is subtracted.
    """
    given, found = {nodes[-1]: ends}, {}
    for node in reversed(nodes):
        kind, number, inputs = circuit.gates[node]
        if kind == Kind.BLOCK:
            found[number] = given[node]
            continue
        turn = 1 if kind == Kind.SERIES else -1  # a parallel group is a series of failures
        (p, q), (kept, lost) = np.array([chances[x] for x in inputs]).T[::turn], given[node][::turn]
        (p_before, q_before), (p_after, q_after) = _before_each(p, q), _before_each(p[::-1], q[::-1])[:, ::-1]
        own = p_before * p_after * kept + (q_before + p_before * q_after) * lost
        given.update(zip(inputs, np.column_stack([own, np.full(len(own), lost)][::turn]), strict=True))
    return found


def _before_each(p: Array, q: Array) -> Array:
    """P and Q of the series of all earlier inputs."""
    works = np.concatenate([[1.0], np.cumprod(p[:-1])])
    return np.array([works, np.concatenate([[0.0], np.cumsum((works * q)[:-1])])])
