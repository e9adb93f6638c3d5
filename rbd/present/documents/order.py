"""The order in which a textbook writes terms and factors. Every format follows it."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from typing import Any, NamedTuple

import sympy

from rbd.base.held_parts import LAPLACE, Held, OverRoots
from rbd.base.values import Expr
from rbd.present.documents.lettering import letters_of

TIME = sympy.Symbol("t")
_DURATIONS = ("d", "t", "T", "τ")  # such a factor follows its rate
_DECAYING = 1e18  # the rank of an exponential: after all blocks, and before what has neither


class Product(NamedTuple):
    number: Expr
    powers: list[tuple[Expr, Expr]]  # each base and its exponent
    decay: Expr | None  # the exponent of e


class Order:
    """Sums and products of blocks follow the diagram. A polynomial runs by degree, and exponentials by their rate."""

    def __init__(self, symbols: Iterable[Expr]) -> None:
        self._rank: dict[Expr, float] = {symbol: i for i, symbol in enumerate(symbols)}
        self.labels: dict[Expr, Expr] = {}  # for parts that are written under a name

    def rank(self, expr: Expr) -> float:
        if (rank := self._rank.get(expr)) is None:
            rank = min(map(self.rank, expr.args), default=math.inf)
            rank = self._rank[expr] = min(rank, _DECAYING) if isinstance(expr, sympy.exp) else rank
        return rank

    def terms(self, expr: Expr) -> list[Product]:
        """A positive term leads. Of two branches, that in which the special element works is the first."""
        terms = [(term, self._split(term)) for term in expr.args]
        if len(terms) == 2 and terms[0][0] is sympy.S.One and is_negative(terms[1][1].number):
            return [terms[0][1], self._sorted(terms[1][1], by_name=False)]
        flat = not any(self._is_nested(*power) for _, product in terms for power in product.powers)
        if flat:
            terms.sort(key=lambda pair: _place_in_polynomial(pair[1]))
        else:
            terms.sort(key=lambda pair: self._place_of_branch(*pair))
        ordered = [self._sorted(product, by_name=flat) for _, product in terms]
        if len(ordered) > 2 and not ordered[0].powers and _is_a_count(expr):
            ordered = [*sorted(ordered[1:], key=lambda x: is_negative(x.number)), ordered[0]]
        first = next((i for i, product in enumerate(ordered) if not is_negative(product.number)), 0)
        return [ordered.pop(first), *ordered]

    def factors(self, expr: Expr) -> Product:
        return self._sorted(self._split(expr), by_name=False)

    def _is_nested(self, base: Expr, exponent: Expr) -> bool:
        return base.is_Add and not is_negative(exponent) and (self.rank(base) < math.inf or is_complement(base))

    def _place_of_branch(self, term: Expr, product: Product) -> Any:
        bare = product.decay is not None or any(base.is_Symbol for base, _ in product.powers)
        size = sum(1 + len(part.args) for part in term.args)
        return is_negative(product.number), not term.is_Number, not bare, self.rank(term), size

    def _split(self, expr: Expr) -> Product:
        """With its exponentials merged, and 1 - x for x - 1 where the sign allows."""
        if expr.is_Number:
            return Product(expr, [], None)
        number, powers, decays, stack = sympy.S.One, [], [], [expr]
        while stack:
            if (factor := stack.pop()).is_Mul:
                stack += factor.args
            elif factor.is_Number:
                number = factor if number is sympy.S.One else number * factor
            elif isinstance(factor, sympy.exp):
                decays.append(factor.args[0])
            else:
                base, exponent = factor.args if factor.is_Pow else (factor, sympy.S.One)
                if isinstance(base, sympy.exp):
                    decays.append(exponent * base.args[0])
                else:
                    powers.append((base if isinstance(base, Held) else self.labels.get(base, base), exponent))
        turnable = []
        for i, (base, exponent) in enumerate(powers):
            if base.is_Add and exponent.is_Integer and is_negative(base.args[0]):
                if all(map(is_negative, base.args)) or (base.args[0].is_Number and exponent.is_even):
                    number, powers[i] = number * (-1) ** exponent, (-base, exponent)
                elif base.args[0].is_Number:
                    turnable.append(i)
        for i in turnable[(len(turnable) + is_negative(number)) % 2 :]:
            number, powers[i] = -number, (-powers[i][0], powers[i][1])
        return Product(number, powers, _merged(tuple(decays)) if decays else None)

    def _sorted(self, product: Product, *, by_name: bool) -> Product:
        def place(power: tuple[Expr, Expr]) -> Any:
            base, rank = power[0], self.rank(power[0])
            if rank < _DECAYING:
                return 1, base.is_Add and not is_complement(base), _name(base) if by_name else rank
            if base.is_Symbol:
                late = is_time(base) or base is LAPLACE or letters_of(base.name)[0] in _DURATIONS
                return 2 if late else 0, False, _name(base)
            return 3 if is_timed(base) else 0, True, (not base.is_Function, _size(base), _names(base))

        if len(product.powers) > 1:
            product.powers.sort(key=place)
        return product


def is_negative(term: Expr) -> bool:
    lead = term.args[0] if term.is_Mul else term
    return bool(lead.p < 0 if lead.is_Rational else lead.is_Number and lead.is_extended_negative)


def is_time(expr: Expr) -> bool:
    """Also the time less a delay, where that is held."""
    return bool(expr.meaning.has(TIME) if isinstance(expr, Held) else expr.is_Symbol and expr.name == "t")


def is_timed(expr: Expr) -> bool:
    return any(map(is_time, expr.free_symbols))


def is_complement(expr: Expr) -> bool:
    if len(parts := expr.args) != 2 or parts[0] is not sympy.S.One or not parts[1].is_Mul:
        return False
    return len(rest := parts[1].args) == 2 and rest[0] is sympy.S.NegativeOne and rest[1].is_Symbol


def _is_a_count(expr: Expr) -> bool:
    """As n - k + 1 is."""
    signed = [term.as_coeff_Mul() for term in expr.args if not term.is_Integer]
    return all(rest.is_Symbol for _, rest in signed) and {number for number, _ in signed} == {1, -1}


def _size(expr: Expr) -> int:
    return 1 + sum(map(_size, expr.args))


@lru_cache(maxsize=4096)
def _name(symbol: Expr) -> Any:
    """q2 before q10, λ before μ however they are spelt, and the time last."""
    if isinstance(symbol, Held):
        return is_time(symbol), 2 * bool(symbol.stem), [symbol.stem, symbol.dummy_index]
    words = re.split(r"([0-9]{1,18})", "_".join(letters_of(symbol.name)))
    return is_time(symbol), 1, [int(x) if i % 2 else x for i, x in enumerate(words)]


def _names(expr: Expr) -> list[Any]:
    return sorted(map(_name, expr.free_symbols))


def _place_in_polynomial(term: Product) -> Any:
    """A transform runs from its highest power down."""
    counted = [(base, int(k) if k.is_Integer and base.is_Symbol and 0 < k < 100 else 0) for base, k in term.powers]
    names = [name for base, k in counted for name in _names(base) * max(k, 1)]
    rate, of_rate = (0.0, []) if term.decay is None else (_rate(term.decay), _names(term.decay))
    if any(isinstance(base, OverRoots) for base, _ in counted):
        rate = math.inf
    in_time = sum(k or is_timed(base) for base, k in counted if is_timed(base))
    return -sum(k for base, k in counted if base is LAPLACE), rate, of_rate, in_time, len(names), sorted(names)


@lru_cache(maxsize=4096)
def _rate(exponent: Expr) -> float:
    """With 1 for each symbol."""
    ones = {x: x.meaning if isinstance(x, Held) and x.meaning.is_Number else sympy.S.One for x in exponent.free_symbols}
    value = exponent.xreplace(ones).evalf()
    return float(f"{-float(value):.12g}") if value.is_Number and value.is_finite else math.inf


@lru_cache(maxsize=4096)
def _merged(exponents: tuple[Expr, ...]) -> Expr:
    """Their sum, with the rates of each function of the time in one bracket: -(a + b) t."""
    rates = defaultdict(list)
    for term in (term for exponent in exponents for term in sympy.Add.make_args(exponent)):
        factors = sympy.Mul.make_args(term)
        rates[sympy.Mul(*filter(is_timed, factors))].append(sympy.Mul(*(x for x in factors if not is_timed(x))))
    terms = []
    for time, own in rates.items():
        rate = sympy.Add(*own)
        rate = min(rate, sympy.expand_mul(rate), key=_size)
        whole, rest = rate.primitive() if rate.is_Add else (sympy.S.One, rate)
        parts = (whole, rest, time) if whole > 1 and whole.is_Integer else (rate, time)
        terms.append(sympy.Mul(*parts, evaluate=not rate.is_Add))
    return sympy.Add(*terms, evaluate=False)
