"""A small state graph in closed form. The arithmetic is rational, so nothing is lost to cancellation.

Without a cycle, each state's probability follows from those before it, as a sum of c t^m exp(-a t).
With one, it is the inverse of a Laplace transform.
"""

import math
from collections import defaultdict
from collections.abc import Collection
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from typing import TypeAlias

import sympy
from sympy.polys.matrices import DomainMatrix

from rbd.base.arithmetic import Operation, worked_out
from rbd.base.errors import TooLargeError
from rbd.base.values import Expr, Parameter, Value, as_expr, as_text
from rbd.laws.markov import Markov

_Decays: TypeAlias = dict[tuple[Expr, int], Expr]  # from a and m to c
_MOST_STATES, _MOST_CYCLIC = 64, 16
_MOST_TERMS = 3000  # that a determinant could have, or that the terms of a sum have in all


def exact(value: Value) -> Expr:
    """A number's decimal digits; or 1/3000, where those are only that fraction rounded."""
    if isinstance(value, Parameter | Operation):
        return as_expr(value) if isinstance(value, Parameter) else worked_out(value, exact)
    value = float(value)
    plain = Fraction(value).limit_denominator(10**9)
    if len(as_text(value)) <= 14:
        return sympy.Rational(as_text(value))
    return sympy.Rational(plain if math.isclose(plain, value, rel_tol=4e-16) else f"{value:.15g}")


def _too_large(states: int) -> TooLargeError:
    return TooLargeError(
        f"A state graph of {states:,} states with these rates is too large for a closed form. Its numbers are still "
        "exact. Give some symbols values, or ask for the formula in block probabilities."
    )


class Symbolic:
    def __init__(self, law: Markov, *, until_down: bool = False) -> None:
        """With `until_down`, no down state is ever left."""
        if len(law.up) > _MOST_STATES:
            raise _too_large(len(law.up))
        self.up = {i for i, up in enumerate(law.up.tolist()) if up}
        self._initial = [exact(law.initial.get(i, 0.0)) for i in range(len(law.up))]
        self._into: list[dict[int, Expr]] = [defaultdict(int) for _ in law.up]
        self._leaving = [sympy.Integer(0) for _ in law.up]
        for tail, head, rate in law.transitions():
            if rate != 0 and (tail in self.up or not until_down):
                self._into[head][tail] += exact(rate)
                self._leaving[tail] = sympy.expand(self._leaving[tail] + exact(rate))
        try:
            self._order: list[int] | None = list(TopologicalSorter(dict(enumerate(self._into))).static_order())
        except CycleError:
            self._order = None
        self._s = sympy.Dummy("s")

    def in_time(self, groups: Collection[Collection[int]], t: Expr) -> list[Expr]:
        """The probability of each of these sets of states. `t` may be infinity."""
        if t == sympy.oo:
            return [sympy.factor(sympy.cancel(self._s * x).subs(self._s, 0)) for x in self._transforms(groups)]
        if self._order is None:
            return [self._inverse(transform, t) for transform in self._transforms(groups)]
        decays = self._decays(self._order)
        formulas = []
        for states in groups:
            powers: dict[Expr, dict[int, Expr]] = defaultdict(lambda: defaultdict(int))
            for (a, m), c in (term for state in states for term in decays[state].items()):
                powers[a][m] += c
            terms = [(a, sum(sympy.factor(c) * t**m for m, c in own.items())) for a, own in powers.items()]
            formulas.append(sympy.Add(*(factor * sympy.exp(-sympy.factor(a) * t) for a, factor in terms)))
        return formulas

    def mean_life(self) -> Expr:
        if self._order is None:
            top, bottom = sympy.fraction(sympy.cancel(self._transforms([self.up])[0]))
            return (
                sympy.oo if (at_zero := bottom.subs(self._s, 0)) == 0 else sympy.factor(top.subs(self._s, 0) / at_zero)
            )
        stays: dict[int, Expr] = {}
        for state in (state for state in self._order if state in self.up):
            entries = self._initial[state] + sum(stays.get(tail, 0) * rate for tail, rate in self._into[state].items())
            if entries != 0 and self._leaving[state] == 0:
                return sympy.oo
            stays[state] = entries and entries / sympy.factor(self._leaving[state])
            if sympy.count_ops(stays[state]) > _MOST_TERMS:
                raise _too_large(len(self._initial))
        return sympy.Add(*stays.values())

    def _decays(self, order: list[int]) -> dict[int, _Decays]:
        found: dict[int, _Decays] = {}
        work = 0
        for state in order:
            b = self._leaving[state]
            own: _Decays = defaultdict(int, {(b, 0): self._initial[state]})
            for tail, rate in self._into[state].items():
                for (a, m), c in found[tail].items():
                    if (gap := sympy.expand(b - a)) == 0:
                        own[b, m + 1] += rate * c / (m + 1)
                        continue
                    for k in range(m + 1):
                        own[a, m - k] += (last := rate * c * (-1) ** k * math.perm(m, k) / gap ** (k + 1))
                    own[b, 0] -= last
            work += sum(sympy.count_ops(c) for c in own.values() if c and c.free_symbols)
            if work > _MOST_TERMS:
                raise _too_large(len(order))
            found[state] = {key: tidy for key, c in own.items() if (tidy := sympy.factor(c)) != 0}
        return found

    def _transforms(self, groups: Collection[Collection[int]]) -> list[Expr]:
        size = len(self._initial)
        matrix = sympy.Matrix(size, size + 1, lambda i, j: self._initial[i] if j == size else -self._into[i].get(j, 0))
        for i, leaving in enumerate(self._leaving):
            matrix[i, i] = self._s + leaving
        symbols = len(matrix.free_symbols)
        if size > _MOST_CYCLIC or math.comb(size + symbols - 2, symbols - 1) > _MOST_TERMS:
            raise _too_large(size)
        whole = DomainMatrix.from_Matrix(matrix)
        tops, bottom = whole[:, :size].solve_den(whole[:, size:])
        numerators, denominator = tops.to_Matrix(), whole.domain.to_sympy(bottom)
        return [sympy.cancel(sum(numerators[i] for i in states) / denominator) for states in groups]

    def _inverse(self, transform: Expr, t: Expr) -> Expr:
        """The sum of the residues of transform * exp(s t)."""
        s = self._s
        top, bottom = sympy.fraction(transform)
        terms = []
        for factor, times in sympy.factor_list(bottom, s)[1]:
            if not factor.has(s):
                continue
            rest, degree = sympy.cancel(bottom / factor**times), sympy.degree(factor, s)
            if degree == 1:
                (root,) = sympy.roots(factor, s)
                near = top / rest / sympy.LC(factor, s) ** times
                weights = [sympy.factor(sympy.diff(near, s, k).subs(s, root)) / math.factorial(k) for k in range(times)]
                powers = sum(w * t**m / math.factorial(m) for m, w in enumerate(reversed(weights)))
                terms.append(powers * sympy.exp(sympy.factor(root) * t))
            elif times > 1:
                raise _too_large(len(self._initial))
            else:
                terms.append(_over_roots(factor, top / (rest * sympy.diff(factor, s)), s, t))
        return sympy.Add(*terms)


def _over_roots(polynomial: Expr, weight: Expr, s: Expr, t: Expr) -> Expr:
    """The sum of weight * exp(s t) over the roots s, which are distinct."""
    if polynomial.free_symbols == {s}:
        terms = []
        for root in sympy.Poly(polynomial, s).nroots(n=100, maxsteps=2000):
            (a, b), (x, y) = weight.subs(s, root).evalf(100).as_real_imag(), root.as_real_imag()
            if y >= 0:  # a root that is not real stands for its conjugate too
                wave = 2 * (a * sympy.cos(y * t) - b * sympy.sin(y * t)) if y else a
                terms.append(sympy.N(wave * sympy.exp(x * t), 30))
        return sympy.Add(*terms)
    if sympy.degree(polynomial, s) > 2:
        x = sympy.Symbol("s" if "s" not in map(str, weight.free_symbols - {s}) else "s_root")
        return sympy.RootSum(polynomial.subs(s, x), sympy.Lambda(x, weight.subs(s, x) * sympy.exp(x * t)), x)
    a, b, c = sympy.Poly(polynomial, s).all_coeffs()
    # At either root the weight is (u + v s) / (2 a s + b), which is plus or minus the square root below.
    top, bottom = sympy.fraction(sympy.cancel(weight * (2 * a * s + b)))
    linear = sympy.rem(top * sympy.invert(bottom, polynomial, s), polynomial, s)
    gap = sympy.sqrt(sympy.expand(b * b - 4 * a * c))
    roots = {sign: (sign * gap - b) / (2 * a) for sign in (1, -1)}
    return sum(sign * sympy.factor(linear).subs(s, root) / gap * sympy.exp(root * t) for sign, root in roots.items())
