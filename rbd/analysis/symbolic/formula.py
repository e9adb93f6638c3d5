"""The formula in sympy, nested as an engineer writes it, or as named equations."""

import itertools
import math
from collections.abc import Collection, Sequence

import numpy as np
import sympy

from rbd.analysis.symbolic.groups import group
from rbd.analysis.symbolic.polynomials import MOST_SYMBOLS, Polynomials, too_large
from rbd.analysis.symbolic.symbols import identifiers
from rbd.base.errors import InputError, TooLargeError
from rbd.base.values import Expr, as_expr
from rbd.dependence.chains.law import ChainLaw
from rbd.dependence.chains.symbolic import exact
from rbd.dependence.joint import Case
from rbd.laws.law import Law, curves, is_lasting, is_timed, values_of
from rbd.laws.named import ConstantRate
from rbd.laws.tested import Glm
from rbd.model.block import Block
from rbd.solver.terms import Terms

# sympy walks an expression by recursion, and as a tree.
MOST_WRITTEN, DEEPEST = 200_000, 60
_READABLE = 150  # blocks written in one expression


class Formula:
    """P or A, or else Q or U: in the blocks' probabilities, or with their laws at the time `time`."""

    def __init__(
        self, terms: Terms, blocks: Sequence[Block], parameters: Collection[str], time: Expr, letter: str
    ) -> None:
        self._terms, self._blocks, self._time, self._letter = terms, blocks, time, letter
        self._failure = letter in "QU"
        self._identifiers = identifiers(blocks, parameters)
        self._taken = {*parameters, str(time)}

    def is_readable(self) -> bool:
        written, depth = self._terms.extent()
        return written <= _READABLE and depth <= 20

    def nested(self) -> Expr:
        written, depth = self._terms.extent()
        if written > MOST_WRITTEN or depth > DEEPEST:
            why = f"be {depth:,} brackets deep" if depth > DEEPEST else f"name blocks over {MOST_WRITTEN:,} times"
            raise TooLargeError(
                f"As one expression the formula would {why}. "
                "Ask for it as named equations: equations(), or --form equations."
            )
        return self._terms.whole(self)

    def expanded(self) -> Expr:
        units = {number: self._unit(number) for number in self._terms.blocks()}
        stand_ins = {unit: sympy.Dummy() for unit in units.values()}
        if len(stand_ins) > MOST_SYMBOLS:
            raise too_large()
        ring = sympy.ring(list(stand_ins.values()), sympy.QQ)[0]
        algebra = Polynomials(
            ring, {n: stand_ins[unit] for n, unit in units.items()}, self._blocks, failure=self._failure
        )
        polynomial = self._terms.whole(algebra)
        if (
            sum(
                math.prod(len(sympy.Add.make_args(u)) ** k for u, k in zip(stand_ins, powers, strict=True))
                for powers in polynomial
            )
            > 50_000
        ):
            return polynomial.as_expr(*stand_ins)  # the laws are sums themselves, and stay in their brackets
        return sympy.expand(polynomial.as_expr(*stand_ins), power_exp=False, power_base=False, log=False)

    def equations(self) -> list[Expr]:
        letter = self._letter
        numbered = (f"{letter}_{n}" for n in itertools.count(1))
        free = (sympy.Symbol(name) for name in numbered if name not in self._taken)
        whole = sympy.Symbol(f"{letter}_system" if letter in self._taken else letter)
        pairs = self._terms.equations(self, lambda: next(free))
        return [sympy.Eq(whole if name is None else name, value, evaluate=False) for name, value in pairs]

    def legend(self) -> dict[Expr, Block]:
        numbers = (n for n in self._terms.blocks() if self._time is None or self._blocks[n].life is None)
        return {self._symbol(number): self._blocks[number] for number in numbers}

    def _symbol(self, number: int) -> Expr:
        return sympy.Symbol(f"{'q' if self._fails(number) else 'p'}_{self._identifiers[number]}")

    def _fails(self, number: int) -> bool:
        return self._failure and not isinstance(self._blocks[number].life, Case)

    def _unit(self, number: int) -> Expr:
        life = self._blocks[number].life
        if self._time is None or life is None:
            return self._symbol(number)
        p = _limit(life) if self._time is sympy.oo else life.formula(self._time)
        return 1 - p if self._fails(number) else p

    def constant(self, value: int) -> Expr:
        return sympy.Integer(value)

    def block(self, number: int) -> Expr:
        block = self._blocks[number]
        return group(block, self._unit(number), lambda terms: sympy.Add(*terms), failure=self._failure)

    def all_of(self, parts: Sequence[Expr]) -> Expr:
        return sympy.Mul(*parts)

    def any_of(self, parts: Sequence[Expr]) -> Expr:
        return 1 - sympy.Mul(*(1 - part for part in parts))

    def choice(self, condition: Expr, then: Expr, otherwise: Expr) -> Expr:
        return condition * then + (1 - condition) * otherwise

    def one_of(self, parts: Sequence[Expr]) -> Expr:
        return sympy.Add(*parts)


def _limit(life: Law) -> Expr:
    if isinstance(life, Glm) and not is_lasting(life):
        _, rate, repair_rate = map(exact, values_of(life))
        return repair_rate / (rate + repair_rate)
    if isinstance(life, ChainLaw) or not is_timed(life):
        return life.formula(sympy.oo)
    if life.parameters and isinstance(life, ConstantRate):
        return sympy.Integer(0)
    if (
        life.parameters
        or not getattr(life, "ready", True)
        or math.isnan(p := curves([life], np.array([np.inf]))[0, 0, 0])
    ):
        raise InputError(f"There is no formula for the long run of {life}. Set its symbols, or give a time.")
    return as_expr(float(p))
