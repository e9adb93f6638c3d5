"""Factoring on the special elements that a user names, before anything else is done."""

from collections.abc import Callable, Mapping, Sequence

from rbd.solver.circuit import FAILED, WORKING, Circuit, Node
from rbd.solver.steps import Condition, Remainder, Split

MOST_NAMED = 12


def factor_on(
    special: Sequence[Node],
    circuit: Circuit,
    solve: Callable[[Mapping[Node, Node]], Node],
    shown: Callable[[Mapping[Node, Node]], Remainder | Condition],
    *values: Node,
) -> Node:
    """`solve` and `shown` take the model with some blocks fixed as WORKING or FAILED. `values` fix the first ones."""
    fixed = dict(zip(special, values, strict=False))
    if len(values) == len(special):
        return solve(fixed)
    x = special[len(values)]
    works, failed = (factor_on(special, circuit, solve, shown, *values, value) for value in (WORKING, FAILED))
    node = circuit.branch(x, works, failed)
    if works != failed:
        circuit.record(node, lambda: Split(shown(fixed), x, works, failed))
    return node
