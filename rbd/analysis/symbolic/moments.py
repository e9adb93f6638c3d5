"""The MTTF and the variance of the life, in closed form.

P(t) is multiplied out into terms c t^m exp(-a t^b), each of which has an integral. A state graph gives its means by
itself, and so does a system that is one law.
"""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress

import sympy

from rbd.analysis.solution.view import View
from rbd.analysis.symbolic.leaves import Blocks
from rbd.analysis.symbolic.means import moment_of, time_to_overrun
from rbd.analysis.symbolic.polynomials import Polynomials, rational, tidied
from rbd.base.errors import Error, InputError, names, quoted
from rbd.base.held_parts import Held, Phi, held, released
from rbd.base.values import Expr, as_expr
from rbd.dependence.chains.law import ChainLaw, spares_in_turn
from rbd.dependence.chains.symbolic import Symbolic, exact
from rbd.dependence.counted import Counted
from rbd.dependence.rates import rate_of
from rbd.dependence.renewal.renewal import Renewal
from rbd.laws.law import chance_in_sympy, is_timed
from rbd.model.block import Block, service_of
from rbd.model.service import Service

_T = sympy.Dummy("t")
_DIGITS = 60  # of a number that is not rational, while terms cancel


class _NoIntegral(Exception):
    pass


def mean_life(view: View) -> Expr:
    return _as_a_number(_moment(view, 1), view)


def variance(view: View) -> Expr:
    if (size := _alone(view)) and (found := _of_any_size(*size, spread=True)) is not None:
        return found
    if (first := _moment(view, 1)) is sympy.oo:
        return first
    second = _moment(view, 2)
    if not view.model.parameters:
        return _as_a_number(second - first**2, view)
    return min(tidied(second - first**2), tidied(second) - tidied(first) ** 2, key=sympy.count_ops)


def _as_a_number(value: Expr, view: View) -> Expr:
    """Where it has no symbols, and is no fraction."""
    if view.model.parameters or (plain := released(value)).free_symbols:
        return value
    return plain if plain.is_Rational or plain is sympy.oo else sympy.Float(float(plain.evalf(30)))


def _alone(view: View) -> tuple[Counted, Expr] | None:
    """The system, where it is one group of any size with a constant rate; and that rate."""
    law = view.life.only_law
    if isinstance(law, Counted) and law.block.life and (rate := rate_of(law.block.life)):
        return law, exact(rate)
    return None


def _of_any_size(law: Counted, rate: Expr, *, spread: bool) -> Expr | None:
    """The life is a sum of exponential stages, and so are its mean and its variance."""
    (n, k), i, service, power = law.size, law.index(), service_of(law.block), 1 + spread
    if law.hot:
        return sympy.Sum(1 / i**power, (i, k, n)) / rate**power
    if service.switch_p != 1:
        return None
    if service.dormant_rate == 0:
        return (n - k + 1) / (k * rate) ** power
    return sympy.Sum(1 / (k * rate + i * exact(service.dormant_rate)) ** power, (i, 0, n - k))


def _moment(view: View, power: int) -> Expr:
    life = view.life
    if not life.lacks_data:
        life.at(0.0)  # if there is no number either, that is what to say
    if all(block.life and not is_timed(block.life) for block in view.contents.blocks.values()):
        raise InputError("The model has only fixed probabilities, and so no MTTF. Give its blocks rates.")
    if bare := [x.name for x in life.read if x.life is None or (isinstance(x.life, Counted) and not x.life.unit)]:
        raise InputError(
            f"The MTTF needs a law for each block, and block {quoted(bare[0])} has no failure data. "
            "Give it a rate, such as rate=lambda_1."
        )
    if (found := _of_one_law(view, power)) is not None:
        return found
    refusal: Error | None = None
    if any(isinstance(block.life, ChainLaw) for block in life.read) and not view.contents.time_reserve:
        try:
            return tidied(Symbolic.of(view.systems.state_graph("merged"), until_down=True).moment(power))
        except Error as error:
            refusal = error
    with suppress(_NoIntegral):
        return _term_by_term(life, power, numeric=not view.model.parameters)
    if refusal is not None and not isinstance(refusal, InputError):
        raise refusal
    ageing = [x.name for x in life.read if x.life and is_timed(x.life) and rate_of(x.life) is None]
    raise InputError(
        f"The {'variance' if power > 1 else 'MTTF'} has no closed form with the law of {names(ageing)} in this system. "
        "Ask for the number instead."
    )


def _of_one_law(view: View, power: int) -> Expr | None:
    law, sources = view.life.only_law, view.life.sources
    if isinstance(law, ChainLaw) and law.reserve == 0:
        if law.group is not None and (found := _of_cold_spares(law.group, power)) is not None:
            return tidied(found)
        return tidied(Symbolic.of(law.graph, until_down=True).moment(power))
    if isinstance(law, Renewal):
        return time_to_overrun(law) if power == 1 else None
    if (size := _alone(view)) and power == 1:
        return _of_any_size(*size, spread=False)
    if len(sources) == 1 and (found := _of_cold_spares(law.block if isinstance(law, Counted) else sources[0], power)):
        return found if law is not None else None
    return law and moment_of(law, power)


def _of_cold_spares(block: Block, power: int) -> Expr | None:
    """One unit at work, of any law: the life is the sum of the lives of those that are used."""
    service = service_of(block)
    if block.life is None or service != Service(
        "cold", switch_p=service.switch_p, cost=service.cost, size=service.size
    ):
        return None
    units, need = map(as_expr, service.size or (float(block.units), float(block.need)))
    first, last = moment_of(block.life, 1), moment_of(block.life, power)
    if need != 1 or first is None or last is None or first is sympy.oo:
        return None
    if (p := exact(service.switch_p)) == 1:
        used, pairs = units, units * (units - 1)
    elif units.is_Integer:
        used, pairs = sum(p**i for i in range(units)), sum(2 * i * p**i for i in range(units))
    else:
        return (1 - p**units) / (1 - p) * first if power == 1 else None
    return used * first if power == 1 else used * last + pairs * first**2


def _term_by_term(life: View, power: int, *, numeric: bool) -> Expr:
    leaves = Blocks(life.blocks, (), _T, failure=False)
    groups = {n: x for n in life.solved.program.blocks if isinstance(x := life.blocks[n].life, Counted)}
    if len(groups) > 1:
        raise _NoIntegral
    mark = sympy.Dummy()

    def chance(number: int) -> Expr:
        return mark if number in groups else released(leaves.chance(number)) if numeric else leaves.chance(number)

    sums: dict[Expr, list[Expr]] = defaultdict(list)
    for factor, exponent in Polynomials.of_terms(life.terms(failure=False), chance).products():
        sums[exponent].append(factor)
    plain, counted = [], []
    for exponent, factors in sums.items():
        whole = sympy.Add(*factors)
        for term in sympy.Add.make_args(whole if exponent != 0 or sympy.cancel(whole) != 0 else 0):
            if term.has(mark):
                counted.append((term / mark, exponent))
            elif term != 0:
                plain.append(_integral(power * _T ** (power - 1) * term, exponent, numeric=numeric))
    if any(x.has(sympy.oo, -sympy.oo) for x in plain):
        return sympy.oo
    whole = sympy.Add(*plain)
    for law in groups.values():
        weight, factor, decay, limits = _series(law)
        terms = [_integral(power * _T ** (power - 1) * x * factor, y + decay, numeric=False) for x, y in counted]
        return whole + sympy.Sum(weight * sympy.Add(*terms), limits)
    return whole if numeric else _gathered(whole)


def _gathered(whole: Expr) -> Expr:
    """A gamma function and its scale are written once."""
    return sympy.factor_terms(whole, clear=False) if whole.has(sympy.gamma, sympy.pi) else tidied(whole)


def _series(law: Counted) -> tuple[Expr, Expr, Expr, tuple[Expr, ...]]:
    """P(t) of a group of any size, as a sum of weight * factor * exp(decay) within limits."""
    (n, k), i = law.size, law.index()
    if not law.hot:
        if service_of(law.block).dormant_rate != 0:
            raise _NoIntegral
        lasts, term = spares_in_turn(law.block, k, _T)
        return term(i).subs(_T, 1), _T**i, lasts.args[0], (i, 0, n - k)
    if law.unit is None or not isinstance(unit := chance_in_sympy(law.unit, _T, failure=False), sympy.exp):
        raise _NoIntegral
    weight = (-1) ** (i - k) * sympy.binomial(n, i) * (1 if k == 1 else sympy.binomial(i - 1, k - 1))
    return weight, sympy.S.One, i * unit.args[0], (i, k, n)


def _has_time(expr: Expr) -> bool:
    return any(x is _T or (isinstance(x, Held) and _has_time(x.meaning)) for x in expr.free_symbols)


def _powers(expr: Expr) -> Iterator[tuple[Expr, Expr, Expr, Expr]]:
    """Each term as c (t / scale)^m; and first its product c / scale^m."""
    for term in sympy.Add.make_args(expr):
        constant, scale, power = [], sympy.S.One, sympy.S.Zero
        for factor in sympy.Mul.make_args(term):
            base, exponent = factor.as_base_exp()
            if not _has_time(factor):
                constant.append(factor)
            elif _has_time(exponent) or _has_time(base / _T) or (base is not _T and power != 0):
                raise _NoIntegral
            else:
                scale, power = scale if base is _T else _T / base, power + rational(exponent)
        yield (c := sympy.Mul(*constant)) / scale**power, c, scale, power


def _integral(factor: Expr, exponent: Expr, *, numeric: bool) -> Expr:
    """Of factor * exp(exponent), over all time."""
    ((weight, _, _, m),) = _powers(factor)
    by_shape = defaultdict(list)
    for term in _powers(-exponent):
        by_shape[term[3]].append(term)
    weight *= sympy.exp(-sympy.Add(*(term[0] for term in by_shape.pop(0, ()))))
    rates = {shape: sympy.Add(*(term[0] for term in terms)) for shape, terms in by_shape.items()}
    if not rates:
        return sympy.oo
    if rates.keys() == {1}:
        return weight * sympy.factorial(m) / sympy.factor_terms(rates[1]) ** (m + 1)
    if rates.keys() == {1, 2} and m.is_Integer:
        return weight * _linear_and_square(rates[1], rates[2], int(m))
    if len(rates) > 1:
        raise _NoIntegral
    ((shape, terms),) = by_shape.items()
    if numeric:
        rate = sympy.Add(*(c / scale.evalf(_DIGITS) ** shape for _, c, scale, _ in terms)).evalf(_DIGITS)
        return weight * sympy.gamma(1 + (m + 1) / shape).evalf(_DIGITS) / (m + 1) / rate ** ((m + 1) / shape)
    share = (m + 1) / (
        shape if shape == 2 or not shape.is_Number else held(shape if shape.is_Integer else shape.evalf())
    )
    if len(scales := {term[2] for term in terms}) == 1:
        times, rate = sympy.Add(*(term[1] for term in terms)).as_content_primitive()
        spread = scales.pop() ** (m + 1) * times**-share * _power_of_product(rate, -(m + 1) / shape)
    else:
        spread = rates[shape] ** -share
    return weight * sympy.gamma(1 + share) / (m + 1) * spread


def _power_of_product(product: Expr, power: Expr) -> Expr:
    """Its factors are positive."""
    pairs = (x.as_base_exp() for x in sympy.Mul.make_args(product))
    return sympy.Mul(*(base ** (exponent * power) for base, exponent in pairs))


def _linear_and_square(a: Expr, b: Expr, m: int) -> Expr:
    """The integral of t^m exp(-a t - b t^2), by parts."""
    sd = _power_of_product(2 * b, -sympy.S.Half)
    found = [sympy.S.Zero, sympy.sqrt(held(2 * sympy.pi)) * sd * sympy.exp((a * sd) ** 2 / 2) * (1 - Phi(a * sd))]
    for j in range(m):
        found.append((j * found[-2] + int(j == 0) - a * found[-1]) / (2 * b))
    return found[-1]
