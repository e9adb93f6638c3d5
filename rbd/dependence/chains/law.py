"""A state graph as the law of a block, or of several that depend on each other."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from rbd.base.arithmetic import worked_out
from rbd.base.arrays import Array
from rbd.base.values import Expr, Value, as_expr
from rbd.dependence.derived_laws import Derived
from rbd.dependence.rates import rates_of
from rbd.laws.markov import Markov
from rbd.model.block import Block, service_of

if TYPE_CHECKING:
    from rbd.dependence.chains.chain import Chain, Curves


class ChainLaw(Derived):
    build: Callable[[], Markov]  # put off, since it may be long work that nobody asks for
    reserve: Value = 0.0  # it counts as down only once it has been so for this long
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

    def _formula(self, t: Expr) -> Expr:
        from rbd.dependence.chains.symbolic import Symbolic

        if self.reserve != 0:
            return super()._formula(t)
        if self.group is not None and self._lasting and (known := _textbook(self.group, t)) is not None:
            return known
        solver = Symbolic(self.graph)
        return solver.in_time([solver.up], t)[0]


def _textbook(block: Block, t: Expr) -> Expr | None:
    """Cold or warm spares, in the form that the books give, which also holds as the rates tend to each other."""
    import sympy

    service, (rate, _, dead), spares = service_of(block), rates_of(block), block.units - block.need
    if not rate or dead != 0 or service.switch_rate != 0 or service.load_factors or spares > 100 or t == sympy.oo:
        return None
    own, p = worked_out(rate, as_expr), as_expr(service.switch_p)
    whole, dormant = block.need * own, own if service.spare == "hot" else as_expr(service.dormant_rate)
    if dormant == 0:
        terms = [(p * whole * t) ** i / math.factorial(i) for i in range(spares + 1)]
    else:
        waited, ratio = 1 - sympy.exp(-dormant * t), p * whole / dormant
        terms = [sympy.Mul(*(j + ratio for j in range(i))) / math.factorial(i) * waited**i for i in range(spares + 1)]
    return sympy.exp(-whole * t) * sympy.Add(*terms)
