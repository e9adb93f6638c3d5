"""A small state graph in closed form. The arithmetic is rational, so nothing is lost to cancellation.

Without a cycle, each state's probability follows from those before it, as a sum of c t^m exp(-a t).
With one, it is the inverse of a Laplace transform.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from typing import Self, TypeAlias

import sympy
from sympy.polys.matrices import DomainMatrix

from rbd.base.arithmetic import Operation, worked_out
from rbd.base.errors import TooLargeError
from rbd.base.held_parts import LAPLACE, OverRoots, held, named
from rbd.base.values import Expr, Parameter, Value, as_expr, as_text
from rbd.laws.markov import Markov

Arrows: TypeAlias = Mapping[tuple[int, int], Expr]  # from a tail and a head to the rate
Weights: TypeAlias = Mapping[int, Expr]  # of states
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
    def __init__(
        self, initial: Sequence[Expr], arrows: Arrows, up: Collection[int], lost: Weights | None = None
    ) -> None:
        """`lost` holds the rates at which states are left for others that are not followed."""
        if len(initial) > _MOST_STATES:
            raise _too_large(len(initial))
        self.up, self._initial, self._arrows = {*up}, initial, arrows
        self._into: list[dict[int, Expr]] = [{} for _ in initial]
        self._leaving = [sympy.sympify((lost or {}).get(state, 0)) for state in range(len(initial))]
        for (tail, head), rate in arrows.items():
            self._into[head][tail] = rate
            self._leaving[tail] += rate
        self._leaving = [sympy.expand(rate) for rate in self._leaving]
        try:
            self._order: list[int] | None = list(TopologicalSorter(dict(enumerate(self._into))).static_order())
        except CycleError:
            self._order = None

    @classmethod
    def of(cls, law: Markov, *, until_down: bool = False) -> Self:
        """With `until_down`, no down state is ever left."""
        if len(law.up) > _MOST_STATES:
            raise _too_large(len(law.up))
        up, arrows = {i for i, up in enumerate(law.up.tolist()) if up}, defaultdict[tuple[int, int], Expr](int)
        for tail, head, rate in law.transitions():
            if rate != 0 and (tail in up or not until_down):
                arrows[tail, head] += exact(rate)
        return cls([exact(law.initial.get(i, 0.0)) for i in range(len(law.up))], arrows, up)

    def chance(self, t: Expr, *, failure: bool, reserve: Expr = 0) -> Expr:
        down = [state for state in range(len(self._initial)) if state not in self.up]
        if reserve != 0:
            stays = staying(self._arrows, down, down, reserve)
            found = delayed(lambda at: self.weighed(stays, at), t, reserve)
            return found if failure else sympy.piecewise_fold(1 - found)
        if failure and t is not sympy.oo:
            steady, rest = (1 - self.chance(t, failure=False)).as_independent(*t.free_symbols, as_Add=True)
            return sympy.factor(steady) + rest if t.free_symbols else steady + rest
        return self.weighed(dict.fromkeys(down if failure else self.up, sympy.S.One), t)

    def frequency(self, t: Expr, reserve: Expr = 0) -> Expr:
        failing = {(i, j): rate for (i, j), rate in self._arrows.items() if i in self.up and j not in self.up}
        down = [state for state in range(len(self._initial)) if state not in self.up]
        stays, weights = staying(self._arrows, down, {j for _, j in failing}, reserve), defaultdict[int, Expr](int)
        for (tail, head), rate in failing.items():
            weights[tail] += rate * stays[head]
        return delayed(lambda at: self.weighed(weights, at), t, reserve)

    def weighed(self, weights: Weights, t: Expr) -> Expr:
        """The sum of the states' probabilities, each times its weight."""
        stand_ins = {x: sympy.Dummy() for x in weights.values() if x.has(sympy.Function, sympy.Float)}
        (found,) = self.in_time([{state: stand_ins.get(x, x) for state, x in weights.items()}], t)
        return found.xreplace({dummy: x for x, dummy in stand_ins.items()})

    def in_time(self, sums: Collection[Weights], t: Expr) -> list[Expr]:
        """Several such sums. `t` may be infinity."""
        if t == sympy.oo:
            return [sympy.factor(sympy.cancel(LAPLACE * x).subs(LAPLACE, 0)) for x in self.transforms(sums)]
        if self._order is None:
            return [self._inverse(transform, t) for transform in self.transforms(sums)]
        decays = self._decays(self._order)
        formulas = []
        for weights in sums:
            powers: dict[Expr, dict[int, Expr]] = defaultdict(lambda: defaultdict(int))
            for state, weight in weights.items():
                for (a, m), c in decays[state].items():
                    powers[a][m] += weight * c
            terms = {a: sum(sympy.factor(c) * t**m for m, c in own.items()) for a, own in powers.items()}
            formulas.append(_sum_of_decays({a: factor for a, factor in terms.items() if factor != 0}, t))
        return formulas

    def moment(self, power: int) -> Expr:
        """The mean of the time to failure, or of its square."""
        if self._order is None:
            transform = sympy.cancel(self.transforms([dict.fromkeys(self.up, sympy.S.One)])[0])
            (top, slope_of_top), (bottom, slope_of_bottom) = (
                (x.subs(LAPLACE, 0), x.diff(LAPLACE).subs(LAPLACE, 0)) for x in sympy.fraction(transform)
            )
            if bottom == 0:
                return sympy.oo
            return sympy.factor(
                top / bottom if power == 1 else 2 * (top * slope_of_bottom - slope_of_top * bottom) / bottom**2
            )
        stays = dict(enumerate(self._initial))
        for _ in range(power):
            before, stays = stays, {}
            for state in (state for state in self._order if state in self.up):
                entries = before[state] + sum(stays.get(tail, 0) * rate for tail, rate in self._into[state].items())
                if entries != 0 and self._leaving[state] == 0:
                    return sympy.oo
                stays[state] = entries and entries / sympy.factor(self._leaving[state])
                if sympy.count_ops(stays[state]) > _MOST_TERMS:
                    raise _too_large(len(self._initial))
        return power * sympy.Add(*stays.values())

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

    def transforms(self, sums: Collection[Weights]) -> list[Expr]:
        size = len(self._initial)
        matrix = sympy.Matrix(size, size + 1, lambda i, j: self._initial[i] if j == size else -self._into[i].get(j, 0))
        for i, leaving in enumerate(self._leaving):
            matrix[i, i] = LAPLACE + leaving
        symbols = len(matrix.free_symbols)
        if size > _MOST_CYCLIC or math.comb(size + symbols - 2, symbols - 1) > _MOST_TERMS:
            raise _too_large(size)
        whole = DomainMatrix.from_Matrix(matrix)
        tops, bottom = whole[:, :size].solve_den(whole[:, size:])
        numerators, denominator = tops.to_Matrix(), whole.domain.to_sympy(bottom)
        return [sympy.cancel(sum(numerators[i] * x for i, x in weights.items()) / denominator) for weights in sums]

    def _inverse(self, transform: Expr, t: Expr) -> Expr:
        """The sum of the residues of transform * exp(s t)."""
        s = LAPLACE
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
                terms.append(_over_roots(factor, top / (rest * sympy.diff(factor, s)), t))
        return sympy.Add(*terms)


def staying(arrows: Arrows, inside: Collection[int], starts: Collection[int], duration: Expr) -> dict[int, Expr]:
    """From each start, the chance of not leaving these states within the duration."""
    if duration == 0:
        return dict.fromkeys(starts, sympy.S.One)
    place, lost = {state: i for i, state in enumerate(inside)}, defaultdict[int, Expr](int)
    within = {}
    for (tail, head), rate in arrows.items():
        if tail in place and head in place:
            within[place[tail], place[head]] = rate
        elif tail in place:
            lost[place[tail]] += rate
    return {
        start: Symbolic([sympy.Integer(x == start) for x in place], within, place.values(), lost).chance(
            duration, failure=False
        )
        for start in starts
    }


def delayed(curve: Callable[[Expr], Expr], t: Expr, delay: Expr) -> Expr:
    if delay == 0 or t is sympy.oo:
        return curve(t)
    return sympy.Piecewise((0, t < delay), (curve(held(t - delay)), True))


def _sum_of_decays(factors: Mapping[Expr, Expr], t: Expr) -> Expr:
    """From each rate to what multiplies exp(-rate t). Terms that have one denominator share it."""
    bottoms = {sympy.denom(factor) for factor in factors.values()}
    common = bottoms.pop() if len(bottoms) == 1 < len(factors) and 0 not in factors else sympy.S.One
    common = sympy.S.One if common.is_Number else common
    return sympy.Add(*(x * common * sympy.exp(-sympy.factor(a) * t) for a, x in factors.items())) / common


def in_powers(polynomial: Expr) -> Expr:
    """Of the transform's variable, each with its coefficient in factors."""
    return sympy.Add(*(sympy.factor(c) * LAPLACE**k for (k,), c in sympy.Poly(polynomial, LAPLACE).terms()))


def _over_roots(polynomial: Expr, weight: Expr, t: Expr) -> Expr:
    """The sum of weight * exp(s t) over the roots s, which are distinct."""
    s = LAPLACE
    if polynomial.free_symbols == {s}:
        terms = []
        for root in sympy.Poly(polynomial, s).nroots(n=100, maxsteps=2000):
            at_root = sympy.expand(weight.subs(s, root).evalf(100)).as_coefficients_dict()
            x, y = root.as_real_imag()
            for factor, value in at_root.items() if y >= 0 else ():  # one that is not real stands for its conjugate too
                symbols, unit = factor.as_independent(sympy.I, as_Add=False)
                wave = (2 * (sympy.cos(y * t) if unit == 1 else -sympy.sin(y * t))) if y else int(unit == 1)
                terms.append(sympy.N(value * symbols * wave * sympy.exp(x * t), 30))
        return sympy.Add(*terms)
    if sympy.degree(polynomial, s) > 2:
        top, bottom = sympy.fraction(weight)
        return OverRoots(in_powers(polynomial), in_powers(top) / sympy.Mul(*map(_tidy, sympy.Mul.make_args(bottom))), t)
    a, b, c = sympy.Poly(polynomial, s).all_coeffs()
    # At either root the weight is (u + v s) / (2 a s + b), and the roots add up to -b / a.
    top, bottom = sympy.fraction(sympy.cancel(weight * (2 * a * s + b)))
    linear = sympy.rem(top * sympy.invert(bottom, polynomial, s), polynomial, s).expand()
    u, v = (sympy.factor(linear.coeff(s, k) / a) for k in (0, 1))
    gap, half = sympy.sqrt(named("D", sympy.expand(b * b - 4 * a * c))[0]), 1 / held(2 * a)
    first, second = named("s", *(sympy.Mul(-1, b + sign * gap, half) for sign in (-1, 1)))
    rest = sympy.factor(u - v * b / a)
    by_other = sympy.count_ops(rest) < sympy.count_ops(u) or rest == 0
    u, v = (rest, -v) if by_other else (u, v)
    common = v if u == 0 else u if v == 0 else sympy.denom(v) ** -1
    u, v = (sympy.factor(x / common) for x in (u, v))
    if u == 0 and by_other:  # so that the first term is positive
        common, v = -common, -v
    x, y = (u + v * (other if by_other else own) for own, other in ((first, second), (second, first)))
    return sympy.Mul(common, x * sympy.exp(first * t) - y * sympy.exp(second * t), 1 / (first - second))


def _tidy(factor: Expr) -> Expr:
    return in_powers(factor) if factor.is_Add else factor
