"""What stands for each block in a formula: its own symbol, or its law at a time or in the long run."""

import math
from collections.abc import Collection, Sequence
from typing import Protocol

import numpy as np
import sympy

from rbd.analysis.symbolic.groups import group, group_frequency
from rbd.analysis.symbolic.means import in_the_long_run
from rbd.analysis.symbolic.symbols import identifiers
from rbd.base.errors import InputError
from rbd.base.held_parts import at_time
from rbd.base.values import Expr, as_expr
from rbd.dependence.chains.law import ChainLaw
from rbd.dependence.counted import Counted
from rbd.dependence.joint import OneCase
from rbd.dependence.renewal.renewal import Renewal
from rbd.laws.combined import Aged, Share
from rbd.laws.law import Law, NamedLaw, chance_in_sympy, curves, frequency_in_sympy, is_lasting, is_timed
from rbd.laws.tested import Glm
from rbd.model.block import Block


class Leaves(Protocol):
    complements: dict[Expr, Expr]  # where a law has a better form of one than 1 - x

    def chance(self, number: int) -> Expr: ...
    def slope(self, number: int) -> Expr: ...


class Blocks:
    """Their P, or their Q. A block's slope is its density, or its failure frequency, with the letter given."""

    def __init__(
        self, blocks: Sequence[Block], parameters: Collection[str], time: Expr, *, failure: bool, slope: str = "f"
    ) -> None:
        self._blocks, self._time, self._failure, self._slope = blocks, time, failure, slope
        self.identifiers = identifiers(blocks, parameters)
        self.complements: dict[Expr, Expr] = {}
        self.legend: dict[Expr, Block] = {}
        self.place_of: dict[Expr, int] = {}
        self.names: dict[Expr, str] = {}  # for a block's formula, should it be written apart
        self._known: dict[int, tuple[Expr, Expr]] = {}

    def symbol(self, letter: str, number: int) -> Expr:
        self.legend[symbol := sympy.Symbol(f"{letter}_{self.identifiers[number]}")] = self._blocks[number]
        self.place_of[symbol] = number
        return symbol

    def law(self, number: int) -> Law | None:
        """That of one unit; None where it has a symbol."""
        life = self._blocks[number].life
        return None if self._time is None else life.unit if isinstance(life, Counted) and life.hot else life

    def has_symbol(self, number: int) -> bool:
        return self.law(number) is None

    def _fails(self, number: int) -> bool:
        return self._failure and not isinstance(self._blocks[number].life, OneCase)

    def _unit(self, number: int) -> tuple[Expr, Expr]:
        if (law := self.law(number)) is None:
            x = self.symbol("pq"[self._fails(number)], number)
            return (1 - x, x) if self._fails(number) else (x, 1 - x)
        if id(law) not in self._known:
            self._known[id(law)] = p, q = chances_of(law, self._time)
            self.complements |= {p: q, q: p} if p.free_symbols else {}
        return self._known[id(law)]

    def chance(self, number: int) -> Expr:
        block, failure = self._blocks[number], self._fails(number)
        if block.units == 1 and not _is_hot(block.life) and self.has_symbol(number):
            return self.symbol("pq"[failure], number)
        p, q = self._unit(number)
        for letter, value in (("p", p), ("q", q)):
            self.names.setdefault(value, f"{letter}_{self.identifiers[number]}")
        if isinstance(block.life, Counted) and block.life.hot:
            return block.life.of_hot_units(p, q, failure=failure)
        return group(block, *((q, p) if failure else (p, q)), failure=failure)

    def slope(self, number: int) -> Expr:
        block, law = self._blocks[number], self.law(number)
        own = self.symbol(self._slope, number) if law is None else frequency_of(law, self._time)
        if isinstance(block.life, Counted) and block.life.hot:
            return block.life.deciding(*self._unit(number)) * own
        return group_frequency(block, *self._unit(number), own)


def _is_hot(life: Law | None) -> bool:
    return isinstance(life, Counted) and life.hot


def chances_of(law: Law, time: Expr) -> tuple[Expr, Expr]:
    """P and Q. The time may be infinity."""
    if time is sympy.oo and not _has_a_limit(law):
        p, q, _ = _limits(law)
        return p, q
    return chance_in_sympy(law, time, failure=False), chance_in_sympy(law, time, failure=True)


def frequency_of(law: Law, time: Expr) -> Expr:
    if not is_timed(law):
        return sympy.S.Zero
    if time is sympy.oo:
        return frequency_in_sympy(law, time) if _has_a_limit(law) else _limits(law)[2]
    if time.is_Symbol:
        return frequency_in_sympy(law, time)
    return at_time(lambda t: frequency_in_sympy(law, t), time)


def _has_a_limit(law: Law) -> bool:
    """Whether its own formulas take an infinite time."""
    return isinstance(law, ChainLaw | Glm) or not is_timed(law)


def _limits(law: Law) -> tuple[Expr, Expr, Expr]:
    if isinstance(law, Renewal) and not is_lasting(law):
        try:
            return in_the_long_run(law)
        except InputError:
            if not law.ready:
                raise
    inner = law.law if isinstance(law, Aged) or (isinstance(law, Share) and law.share and law.split == "rate") else law
    if isinstance(law, Counted) or (law.parameters and is_lasting(law) and isinstance(inner, NamedLaw)):
        return sympy.S.Zero, sympy.S.One, sympy.S.Zero
    if not law.parameters and getattr(law, "ready", True):
        p, q, f = curves([law], np.array([np.inf]))[:, 0, 0].tolist()
        if not math.isnan(p):
            return as_expr(p), as_expr(q), as_expr(0.0 if is_lasting(law) else f)
    raise InputError(f"There is no formula for the long run of {law}. Set its symbols, or give a time.")
