"""A formula multiplied out, or in factors. The arithmetic is exact, and has a limit on its size.

Whatever is no sum, product or whole power is masked by a variable of its own, such as one for exp(-rate t).
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, Self

import sympy

from rbd.base.errors import TooLargeError
from rbd.base.held_parts import Held
from rbd.base.values import Expr
from rbd.dependence.chains.symbolic import exact
from rbd.solver.terms import Terms

_MOST_TERMS, _MOST_WORK, _MOST_VARIABLES = 2000, 3_000_000, 1000
_FEW_VARIABLES, _FEW_OPERATIONS, _FEW_TERMS = 6, 400, 150  # with which factoring is quick


def _too_large() -> TooLargeError:
    return TooLargeError(
        f"The model is too large to be multiplied out: it would have over {_MOST_TERMS:,} terms. "
        "Ask for the nested formula, or for the number instead."
    )


def rational(number: Expr) -> Expr:
    """The decimal that a float stands for."""
    if not number.is_Float:
        return number
    return exact(float(number)) if sympy.Float(float(number)) == number else sympy.Rational(str(number))


class _Masks:
    def __init__(self, *, fractions: bool) -> None:
        """With `fractions` a divisor stays one, and a decimal is masked, so that it is kept as it was given."""
        self.variables: dict[Expr, Expr] = {}
        self._fractions, self._known = fractions, dict[Expr, Expr]()

    def _variable(self, part: Expr) -> Expr:
        return self.variables.setdefault(part, sympy.Dummy())

    def on(self, expr: Expr) -> Expr:
        if expr not in self._known:
            self._known[expr] = self._on(expr)
        return self._known[expr]

    def _on(self, expr: Expr) -> Expr:
        if expr.is_Rational or (expr.is_Float and not self._fractions):
            return rational(expr)
        if expr.is_Float and expr < 0:
            return -self._variable(-expr)
        if expr.is_Add or expr.is_Mul:
            return expr.func(*map(self.on, expr.args))
        if expr.is_Pow and expr.exp.is_Integer:
            if expr.exp > 0 or self._fractions:
                return self.on(expr.base) ** expr.exp
            return self._variable(1 / expr.base) ** -expr.exp
        if isinstance(expr, sympy.exp) and (times := expr.args[0].as_coeff_Mul()[0]).is_Integer and abs(times) < 200:
            return self._variable(sympy.exp(expr.args[0] / -times)) ** -times if times < 0 else self._variable(expr)
        return self._variable(expr)

    def off(self, expr: Expr) -> Expr:
        return expr.xreplace({variable: part for part, variable in self.variables.items()})


def is_small(expr: Expr, most: int) -> bool:
    """Whether it has at most so many parts, when it is written out."""
    stack = [expr]
    while stack and most >= 0:
        stack += stack.pop().args
        most -= 1
    return not stack


def size_of(expr: Expr) -> int:
    """About the signs and letters that it takes to write."""
    if isinstance(expr, Held) and not expr.stem:
        return size_of(expr.meaning)
    if not expr.args:
        return int(expr != -1)
    return sum(map(size_of, expr.args)) + (len(expr.args) - 1 if expr.is_Add else int(not expr.is_Mul))


def tidied(expr: Expr) -> Expr:
    """In factors, where few laws make it up, and that is shorter."""
    if not expr.free_symbols or not is_small(expr, _FEW_OPERATIONS):
        return expr
    masks = _Masks(fractions=True)
    masked = masks.on(expr)
    if len(masks.variables) > _FEW_VARIABLES or any(abs(x.exp) > 24 for x in masked.atoms(sympy.Pow)):
        return expr
    try:
        for side in sympy.fraction(sympy.together(masked)):
            if len(Polynomials.of_formula(side, _FEW_TERMS)) > _FEW_TERMS:
                return expr
    except TooLargeError:
        return expr
    return min(expr, masks.off(sympy.factor(masked)), key=size_of)


class Polynomials:
    """One polynomial, and the algebra that leads to it."""

    def __init__(self, parts: Iterable[Expr], most: int) -> None:
        self._masks, self._most, self._work = _Masks(fractions=False), most, 0
        self._masked = list(map(self._masks.on, parts))
        if len(self._masks.variables) > _MOST_VARIABLES:
            raise _too_large()
        self._ring, *variables = sympy.ring(list(self._masks.variables.values()), sympy.QQ)
        self._known = dict(zip(self._masks.variables.values(), variables, strict=True))
        self._place: dict[int, int] = {}
        self._whole = self._ring.zero

    @classmethod
    def of_terms(cls, terms: Terms, chance: Callable[[int], Expr], most: int = _MOST_TERMS) -> Self:
        numbers = terms.blocks()
        made = cls(map(chance, numbers), most)
        made._place = {number: i for i, number in enumerate(numbers)}
        made._whole = terms.whole(made)
        return made

    @classmethod
    def of_formula(cls, expr: Expr, most: int = _MOST_TERMS) -> Self:
        made = cls([expr], most)
        made._whole = made._of(made._masked[0])
        return made

    def __len__(self) -> int:
        return len(self._whole)

    def products(self) -> Iterator[tuple[Expr, Expr]]:
        """Each term, as what multiplies an exponential, and the exponent of that."""
        parts = [(x, None) if not isinstance(x, sympy.exp) else (x, _exponent(x)) for x in self._masks.variables]
        for powers, number in self._whole.terms():
            own = [(*part, k) for part, k in zip(parts, powers, strict=True) if k]
            factor = sympy.Mul(sympy.QQ.to_sympy(number), *(x**k for x, exponent, k in own if exponent is None))
            yield factor, sympy.Add(*(k * exponent for _, exponent, k in own if exponent is not None))

    def written(self, power: Expr = None, of: Expr = None) -> Expr:
        """All of it, or what a power of one symbol multiplies. Only fractions share their exponential."""
        factors = defaultdict(list)
        for factor, exponent in self.products():
            if power is None or not (factor := factor / power).has(of):
                factors[exponent].append(factor)
        terms = []
        for exponent, own in factors.items():
            whole, decay = sympy.Add(*own), sympy.exp(exponent)
            divided = any(x.base.is_Add and x.exp.is_negative for x in whole.atoms(sympy.Pow))
            terms += [x * decay for x in sympy.Add.make_args(tidied(whole) if divided else whole)]
        return sympy.Add(*terms)

    def _of(self, expr: Expr) -> Any:
        if expr not in self._known:
            if expr.is_Rational:
                found = self._ring(expr)
            elif expr.is_Pow:
                found = self._power(self._of(expr.base), int(expr.exp))
            else:
                found = (self.one_of if expr.is_Add else self.all_of)(list(map(self._of, expr.args)))
            self._known[expr] = found
        return self._known[expr]

    def _power(self, base: Any, exponent: int) -> Any:
        if len(base) > 1 and exponent > self._most // 5:
            raise _too_large()
        return base**exponent if len(base) == 1 else self.all_of([base] * exponent)

    def _times(self, a: Any, b: Any) -> Any:
        self._work += len(a) * len(b)
        if self._work > _MOST_WORK or len(product := a * b) > self._most:
            raise _too_large()
        return product

    def constant(self, value: int) -> Any:
        return self._ring(value)

    def block(self, number: int) -> Any:
        return self._of(self._masked[self._place[number]])

    def all_of(self, parts: Sequence[Any]) -> Any:
        product = self._ring.one
        for part in parts:
            product = self._times(product, part)
        return product

    def any_of(self, parts: Sequence[Any]) -> Any:
        return 1 - self.all_of([1 - part for part in parts])

    def choice(self, condition: Any, then: Any, otherwise: Any) -> Any:
        return otherwise + self._times(condition, then - otherwise)

    def one_of(self, parts: Sequence[Any]) -> Any:
        if len(whole := sum(parts, self._ring.zero)) > self._most:
            raise _too_large()
        return whole


def _exponent(decay: Expr) -> Expr:
    """As a sum with exact coefficients, so that like terms meet."""
    terms = (x.as_coeff_Mul() for x in sympy.Add.make_args(sympy.expand_mul(decay.args[0], deep=False)))
    return sympy.Add(*(rational(number) * rest for number, rest in terms))
