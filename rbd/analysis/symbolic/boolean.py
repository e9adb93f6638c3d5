"""The structure function as a sympy Boolean, in which a block's name is true while it works."""

import itertools
import math

import sympy

from rbd.analysis.solution.view import View
from rbd.analysis.symbolic.formula import DEEPEST
from rbd.base.errors import TooLargeError
from rbd.base.values import Expr
from rbd.solver.circuit import Kind, Node
from rbd.solver.steps import SumOfProducts
from rbd.solver.terms import flattened, lowered

_MOST_WRITTEN = 1_000_000


def boolean(view: View, form: str) -> Expr:
    """`view` is by the logic method, with its working kept."""
    view.require_exact()
    circuit, root = view.solved.circuit, view.solved.root
    if form == "disjoint":
        circuit, root = lowered(circuit, root, len(view.blocks))
    steps = {node: step for node, step in (circuit.steps or {}).items() if isinstance(step, SumOfProducts)}
    known: dict[Node, Expr] = {}
    sizes: dict[Node, tuple[int, int]] = {}  # symbols written, and depth
    for node, inputs in flattened(circuit, root, {node: step.nodes() for node, step in steps.items()}):
        kind, number, _ = circuit.gates[node]
        parts = [known[x] for x in inputs]
        times = (
            len(steps[node].products)
            if node in steps
            else math.comb(len(parts), number)
            if kind == Kind.AT_LEAST
            else 1
        )
        sizes[node] = times * sum(sizes[x][0] for x in inputs) or 1, 1 + max((sizes[x][1] for x in inputs), default=0)
        if sizes[node][0] > _MOST_WRITTEN or sizes[node][1] > DEEPEST:
            raise TooLargeError(
                "The structure function is too large for one expression. List the minimal paths instead."
            )
        if node in steps:
            products = ([known[x] if works else ~known[x] for x, works in product] for product in steps[node].products)
            known[node] = sympy.Or(*(sympy.And(*product) for product in products))
        elif kind == Kind.BLOCK:
            known[node] = sympy.Symbol(view.blocks[number].name)
        else:
            known[node] = _gate(kind, number, parts)
    return known[root]


def _gate(kind: Kind, number: int, parts: list[Expr]) -> Expr:
    if kind == Kind.BRANCH:
        return parts[0] & parts[1] | ~parts[0] & parts[2]
    if kind == Kind.AT_LEAST:
        return sympy.Or(*(sympy.And(*some) for some in itertools.combinations(parts, number)))
    if kind == Kind.CONSTANT:
        return sympy.true if number else sympy.false
    return {Kind.SERIES: sympy.And, Kind.PARALLEL: sympy.Or, Kind.NOT: sympy.Not}[kind](*parts)
