"""The formula of a group of hot units."""

import math

import sympy

from rbd.base.errors import TooLargeError, quoted
from rbd.base.values import Expr
from rbd.model.block import Block

_MOST_GROUP_TERMS = 2000


def group(block: Block, x: Expr, rest: Expr, *, failure: bool) -> Expr:
    """A block's probability from one unit's, x, and its complement: the binomial sum, where it is a group."""
    n = block.units
    k = n - block.need + 1 if failure else block.need
    if k == n:
        return x**n
    if k == 1:
        return 1 - rest**n
    if min(n - k + 1, k) > _MOST_GROUP_TERMS:
        raise TooLargeError(
            f"The group {quoted(block.name)} is too large for a formula: its sum would have over "
            f"{_MOST_GROUP_TERMS:,} terms. Its numbers are still exact."
        )
    counts = range(k, n + 1) if n - k < max(k, 12) else range(k)
    total = sympy.Add(*(sympy.Mul(math.comb(n, j), x**j, rest ** (n - j)) for j in counts))
    return total if counts[0] else 1 - total


def group_frequency(block: Block, p: Expr, q: Expr, frequency: Expr) -> Expr:
    """It fails when a unit does, while just enough of them work."""
    n, k = block.units, block.need
    return sympy.Mul(k * math.comb(n, k), frequency, p ** (k - 1), q ** (n - k))
