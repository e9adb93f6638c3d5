"""The MTTF in closed form, where every law is exponential, a mixture of such, or fixed.

P(t) is then a polynomial in one exp(-rate t) for each distinct rate, and each of its terms
c exp(-L t) integrates to c / L. The arithmetic is rational, so nothing is lost to cancellation.
"""

from collections.abc import Sequence

import sympy

from rbd.analysis.symbolic.polynomials import MOST_SYMBOLS, Polynomials
from rbd.base.errors import InputError, TooLargeError, quoted
from rbd.base.values import Expr
from rbd.dependence.chains.symbolic import exact
from rbd.laws.combined import Share
from rbd.laws.law import Law, values_of
from rbd.laws.named import ConstantRate, Fixed, Mixture, constant_rate
from rbd.model.block import Block
from rbd.solver.terms import Terms


def mttf_formula(terms: Terms, blocks: Sequence[Block]) -> Expr:
    decays: dict[Expr, Expr] = {}  # from a rate to the symbol for exp(-rate t)
    units = {}
    for number in terms.blocks():
        block = blocks[number]
        unit = None if block.life is None else _unit(block.life, decays)
        if unit is None:
            what = "no failure data" if block.life is None else f"the law {block.life}"
            raise InputError(
                f"The MTTF has a closed form only for exponential laws, and block {quoted(block.name)} has {what}. "
                f"{'Give it a rate, such as rate=lambda_1' if block.life is None else 'Ask for the number instead'}."
            )
        units[number] = unit
    if len(decays) > MOST_SYMBOLS:
        raise TooLargeError(
            f"A closed-form MTTF takes at most {MOST_SYMBOLS:,} distinct rates. Ask for the number instead."
        )
    # Rates in whole proportion, such as l and 2 l, give like terms, which sympy adds up at the end.
    others = sorted(set().union(*(unit.free_symbols for unit in units.values())) - set(decays.values()), key=str)
    ring = sympy.ring([*decays.values(), *others], sympy.QQ)[0]
    polynomial = terms.whole(Polynomials(ring, units, blocks))
    fractions = []
    for powers, coefficient in polynomial.terms():
        rate = sympy.Add(*(power * rate for power, rate in zip(powers, decays, strict=False)))
        if rate == 0:
            return sympy.oo
        weight = sympy.Mul(*(symbol**power for symbol, power in zip(others, powers[len(decays) :], strict=True)))
        fractions.append(sympy.QQ.to_sympy(coefficient) * weight / rate)
    return sympy.Add(*fractions)


def _unit(life: Law, decays: dict[Expr, Expr], pace: Expr = 1) -> Expr | None:
    if isinstance(life, Share):
        share = exact(life.share)
        whole = _unit(life.law, decays, share if life.split == "rate" else 1)
        return whole if whole is None or life.split == "rate" else 1 - share * (1 - whole)
    if isinstance(life, Fixed):
        return exact(life.value) if life.key == "p" else 1 - exact(life.value)
    if isinstance(life, ConstantRate):
        rate = pace * constant_rate(life, exact(values_of(life)[0]))
        return decays.setdefault(rate, sympy.Dummy()) if rate != 0 else sympy.Integer(1)
    if isinstance(life, Mixture) and all(isinstance(law, ConstantRate) for _, law in life.parts):
        return sympy.Add(*(exact(share) * _unit(law, decays) for share, law in life.parts))
    return None
