"""A group whose number of units is a symbol. It has formulas, and gets its numbers once the symbol has a value."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from rbd.base.errors import InputError
from rbd.base.values import Expr, Value, as_expr
from rbd.dependence.chains.law import spares_in_turn
from rbd.dependence.derived_laws import Derived
from rbd.dependence.rates import rate_of
from rbd.laws.law import Law, chance_in_sympy, frequency_in_sympy, is_lasting, is_timed
from rbd.model.block import Block, block_of, described, service_of, values_in
from rbd.model.service import PLAIN


class Counted(Derived):
    ready = False
    block: Block  # as it was given
    hot: bool
    unit: Law | None  # that of one hot unit, with its repair

    @property
    def size(self) -> tuple[Expr, Expr]:
        """Its units, and those that it needs."""
        units, need = service_of(self.block).size or (1.0, 1.0)
        return as_expr(units), as_expr(need)

    def index(self) -> Expr:
        import sympy

        return sympy.Symbol(next(x for x in ("i", "j", "m", "i_unit") if x not in self.parameters), integer=True)

    def of_hot_units(self, p: Expr, q: Expr, *, failure: bool) -> Expr:
        import sympy

        (n, k), i = self.size, self.index()
        if k == 1:
            return q**n if failure else 1 - q**n
        term = sympy.binomial(n, i) * p**i * q ** (n - i)
        return sympy.Sum(term, (i, 0, k - 1) if failure else (i, k, n))

    def deciding(self, p: Expr, q: Expr) -> Expr:
        """The slope of that, by the probability of one unit."""
        import sympy

        n, k = self.size
        return (n if k == 1 else k * sympy.binomial(n, k)) * p ** (k - 1) * q ** (n - k)

    def _chances(self, t: Expr) -> list[Expr]:
        if self.unit is None:
            raise InputError(f"The group with {self.derived_from} has no failure data. Give it a rate.")
        return [chance_in_sympy(self.unit, t, failure=side) for side in (False, True)]

    def _formula(self, t: Expr) -> Expr:
        import sympy

        if self.hot:
            return self.of_hot_units(*self._chances(t), failure=False)
        (n, k), i = self.size, self.index()
        lasts, term = spares_in_turn(self.block, k, t)
        return lasts * sympy.Sum(term(i), (i, 0, n - k))

    def _frequency(self, t: Expr) -> Expr:
        if not self.hot:
            (n, k), service = self.size, service_of(self.block)
            lasts, term = spares_in_turn(self.block, k, t)
            rate, p = -lasts.args[0] / t, as_expr(service.switch_p)
            last = (p * rate + (n - k) * as_expr(service.dormant_rate)) * lasts * term(n - k)
            return last + (1 - p) * rate * self._formula(t)
        slope = self.deciding(*self._chances(t))
        assert self.unit is not None
        return slope * frequency_in_sympy(self.unit, t)

    def _values(self) -> Sequence[Value]:
        return values_in(self.block)


def counted(block: Block, law_of_unit: Callable[[Block], Law]) -> Block | None:
    """As one block with the law of the whole group; None if it has more than hot units, or spares of one rate."""
    service, life = replace(service_of(block), size=None, cost=None), block.life
    hot = replace(service, repair=None, initial="up") == PLAIN
    waiting = replace(service, spare="hot", dormant_rate=0.0, switch_p=1.0) == PLAIN
    if not hot and not (waiting and life is not None and rate_of(life)):
        return None
    unit = life and law_of_unit(block_of(block.name, life, service=service if hot else PLAIN))
    fields = {"block": block, "hot": hot, "unit": unit, "timed": unit is None or is_timed(unit)}
    return block_of(block.name, Counted(described(block), **fields, lasting=is_lasting(unit)))
