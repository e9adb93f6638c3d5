"""Whether a structure is simple or complex, and its reliability polynomial by the number of failures."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from rbd.analysis.minimal_sets import MinimalSets
from rbd.analysis.preparing import require_coherent
from rbd.analysis.solution import Solution
from rbd.base.budget import Budget
from rbd.base.errors import TooLargeError
from rbd.base.values import Expr

_MOST_WORK = 2 * 10**10  # terms times blocks squared


@dataclass(frozen=True)
class Classification:
    k_max: int
    """The most failures that the system can survive: its blocks, less its shortest path. -1 if it never works."""
    k_min: int
    """The fewest failures that can fail it: its smallest cut. One more than its blocks if it never fails."""

    @property
    def simple(self) -> bool:
        """Whether only the number of failures matters, and not which they are."""
        return self.k_max + 1 == self.k_min


def classify(solution: Solution, budget: Budget) -> Classification:
    require_coherent(solution.model, solution.top, "Kmax and Kmin", "Ask for the reliability polynomial instead.")
    n = len(solution._structural._blocks)
    path, cut = (MinimalSets(solution, budget, paths=paths)._whole.smallest for paths in (True, False))
    return Classification(-1 if path is None else n - path, n + 1 if cut is None else cut)


class _Integers:
    """Polynomials in q, each held as its value at a q so large that the coefficients are its digits."""

    def __init__(self, q: int) -> None:
        self._p = 1 - q

    def constant(self, value: int) -> int:
        return value

    def block(self, number: int) -> int:
        return self._p

    def all_of(self, parts: Sequence[int]) -> int:
        return math.prod(parts)

    def any_of(self, parts: Sequence[int]) -> int:
        return 1 - math.prod(1 - part for part in parts)

    def choice(self, condition: int, then: int, otherwise: int) -> int:
        return otherwise + condition * (then - otherwise)


def working_states(solution: Solution) -> list[int]:
    """The number of states in which the system works, with 0, 1, 2, ... blocks failed."""
    n, terms = len(solution._structural._blocks), solution._structural._terms("availability")
    if len(terms.terms) * n**2 * max(n // 20, 1) > _MOST_WORK:
        raise TooLargeError("The model is too large for its reliability polynomial. Count its cuts by order instead.")
    base = 2 ** (2 * n + 2)  # no coefficient is beyond 3^n
    value, powers = terms.whole(_Integers(base)), []
    for _ in range(n + 1):
        value, digit = divmod(value + base // 2, base)
        powers.append(digit - base // 2)
    # q^j is q^j (p + q)^(n - j).
    return [sum(powers[j] * math.comb(n - j, k - j) for j in range(k + 1) if powers[j]) for k in range(n + 1)]


def polynomial(counts: Sequence[int]) -> Expr:
    import sympy

    p, q = sympy.symbols("p q")
    return sympy.Add(*(count * p ** (len(counts) - 1 - k) * q**k for k, count in enumerate(counts)))
