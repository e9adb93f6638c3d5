"""A state graph as the law of a block, or of several that depend on each other."""

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from rbd.base.arithmetic import worked_out
from rbd.base.arrays import Array
from rbd.base.errors import TooLargeError
from rbd.base.values import Expr, Value, as_expr
from rbd.dependence.derived_laws import Derived
from rbd.dependence.rates import rates_of
from rbd.laws.law import values_of
from rbd.laws.markov import Markov
from rbd.laws.named import MeanLife
from rbd.model.block import Block, service_of

if TYPE_CHECKING:
    from rbd.dependence.chains.chain import Chain, Curves
    from rbd.dependence.chains.symbolic import Symbolic


class ChainLaw(Derived):
    build: Callable[[], Markov]  # put off, since it may be long work that nobody asks for
    reserve: Value = 0.0  # it counts as down only once it has been so for this long
    named: Callable[[], Markov] | None = None  # the same graph, with words for its states
    group: Block | None = None  # of which it is the law, if it is that of one

    @cached_property
    def graph(self) -> Markov:
        return self.build()

    @cached_property
    def chain(self) -> "Chain":
        from rbd.dependence.chains.chain import Chain

        return Chain.of(self.graph)

    @cached_property
    def _outputs(self) -> "Curves":
        """With a reserve, these are read that long before the time: down then, and staying so."""
        chain = self.chain
        if self.reserve == 0 or chain.up.all():
            return chain.curves(np.column_stack([chain.up, ~chain.up, chain.failing]))
        stays, leaves = chain.staying(~chain.up, worked_out(self.reserve))
        return chain.curves(np.column_stack([leaves, stays, chain.up * (chain.rates @ stays)]))

    def _own_curves(self, times: Array) -> Array:
        since = times - worked_out(self.reserve)
        p, q, f = np.where(since < 0, [[1], [0], [0]], self._outputs(np.maximum(since, 0)))
        return np.array([np.where(q < p, 1 - q, p), np.where(q < p, q, 1 - p), f])

    def mean(self) -> float | None:
        return self.chain.mean_life() if self._lasting and self.reserve == 0 else None

    @cached_property
    def symbolic(self) -> "Symbolic":
        from rbd.dependence.chains.symbolic import Symbolic

        return Symbolic.of(self.graph)

    @property
    def reserve_in_sympy(self) -> Expr:
        from rbd.base.held_parts import held

        return held(as_expr(self.reserve))

    def _formula(self, t: Expr) -> Expr:
        if self.group is not None and self._lasting and (known := _textbook(self.group, t)) is not None:
            return known
        return self.symbolic.chance(t, failure=False, reserve=self.reserve_in_sympy)

    def _failure(self, t: Expr) -> Expr:
        if self._lasting and self.reserve == 0:
            return 1 - self._formula(t)
        return self.symbolic.chance(t, failure=True, reserve=self.reserve_in_sympy)

    def _frequency(self, t: Expr) -> Expr:
        try:
            return self.symbolic.frequency(t, self.reserve_in_sympy)
        except TooLargeError:
            if self.group is None or not self._lasting:
                raise
            return super()._frequency(t)


def _textbook(block: Block, t: Expr) -> Expr | None:
    """Cold or warm spares, in the form that the books give, which also holds as the rates tend to each other."""
    import sympy

    service, (rate, _, dead), spares = service_of(block), rates_of(block), block.units - block.need
    if not rate or dead != 0 or service.switch_rate != 0 or service.load_factors or spares > 100 or t == sympy.oo:
        return None
    lasts, term = spares_in_turn(block, sympy.Integer(block.need), t)
    return lasts * sympy.Add(*(term(sympy.Integer(i)) for i in range(spares + 1)))


def spares_in_turn(block: Block, need: Expr, t: Expr) -> tuple[Expr, Callable[[Expr], Expr]]:
    """The chance that no working unit fails; and over that, the chance that the group works with so many lost."""
    import sympy

    from rbd.base.held_parts import held

    service, own = service_of(block), as_expr(rates_of(block).failure or 0.0)
    if isinstance(block.life, MeanLife):
        own = 1 / held(as_expr(values_of(block.life)[0]))
    whole, p = need * own, as_expr(service.switch_p)
    dormant = own if service.spare == "hot" else as_expr(service.dormant_rate)

    def term(i: Expr) -> Expr:
        if dormant == 0:
            return (p * whole * t) ** i / sympy.factorial(i)
        ratio, waited = p * whole / dormant, 1 - sympy.exp(-dormant * t)
        ways = sympy.Mul(*(j + ratio for j in range(i))) / sympy.factorial(i) if i.is_Integer else None
        return (sympy.binomial(ratio + i - 1, i) if ways is None else ways) * waited**i

    return sympy.exp(-whole * t), term
