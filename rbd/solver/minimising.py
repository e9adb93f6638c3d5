"""Minimises a condition with sympy, where it is within sympy's reach.

sympy lists the truth table and runs Quine and McCluskey's method, which takes about five times as long for each
further variable: 0.03 s for 7, 0.15 s for 8 and 1.5 s for 9.
"""

import itertools
import math
from collections.abc import Sequence
from typing import TypeAlias

from rbd.solver.circuit import Node
from rbd.solver.steps import Condition

MOST_VARIABLES = 8
MOST_TERMS = 300  # of the condition as it is written
_ALLOWANCE = 8 * 5**MOST_VARIABLES  # for one model, where a module of n variables takes 5^n

# Votes, each after its inputs, and the last is the whole. With n variables, 2i is variable i, 2(n + j) is vote j, and
# the next number is its negation. Like modules have the same form.
_Form: TypeAlias = tuple[tuple[int, tuple[int, ...]], ...]


class Minimiser:
    """One serves a whole model, so that like modules are minimised once."""

    def __init__(self) -> None:
        self._known: dict[tuple[int, _Form], frozenset[int]] = {}
        self._allowance = _ALLOWANCE

    def minimal(self, written: Condition | None, variables: Sequence[Node], *, coherent: bool) -> frozenset[int] | str:
        """The products, as in `Products`; or what keeps sympy from them, as in `SumOfProducts`.

        Absorption gives a coherent module the same form, so only those are held to the allowance.
        """
        if len(variables) > MOST_VARIABLES:
            return "variables"
        if written is None or sum(math.comb(len(x), need) for need, x in written.gates.values()) > 2 * MOST_TERMS:
            return "length"
        if (key := (len(variables), _form(written, variables))) not in self._known:
            if coherent and self._allowance < 5 ** len(variables):
                return "allowance"
            self._allowance -= coherent * 5 ** len(variables)
            self._known[key] = _by_sympy(*key)
        return self._known[key]


def _form(written: Condition, variables: Sequence[Node]) -> _Form:
    number = {signal: 2 * i for i, signal in enumerate([*(2 * node for node in variables), *written.gates])}
    votes = [*written.gates.values(), (1, (written.root,))]
    return tuple((need, tuple(number[x & ~1] | x & 1 for x in inputs)) for need, inputs in votes)


def _by_sympy(size: int, form: _Form) -> frozenset[int]:
    import sympy

    literals = [literal for x in sympy.symbols(f"x:{size}") for literal in (x, ~x)]
    for need, inputs in form:
        vote = sympy.Or(*(sympy.And(*some) for some in itertools.combinations([literals[x] for x in inputs], need)))
        literals += [vote, ~vote]
    least = sympy.simplify_logic(literals[-2], form="dnf", deep=False, force=True)
    if least in (True, False):
        return frozenset({0} if least else ())
    return frozenset(
        sum(1 << literals.index(x) for x in sympy.And.make_args(term)) for term in sympy.Or.make_args(least)
    )
