"""Rewords Open-PSA's expressions so that other tools accept them, and find in them what rbd does.

rbd takes a draw that is out of range at the end of the range. SCRAM refuses a file in which one may occur, so the
file says with <min> and <max> what rbd does anyway.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rbd.base.arrays import Array
from rbd.base.errors import InputError
from rbd.formats.open_psa.reader import DEFAULT_TIME
from rbd.laws.open_psa_expressions import DEVIATES, NUMBER, OPERATIONS, PARAMETER, Expression, apply, without_parameters
from rbd.model.trees.deviates import LEAST, is_drawn, sigma_of

Range = tuple[float, float]
CHANCE, FROM_ZERO, ABOVE_ZERO, ANY = (0.0, 1.0), (0.0, math.inf), (LEAST, math.inf), (-math.inf, math.inf)

# What SCRAM asks of each argument.
_ARGUMENTS: dict[tuple[str, int], Sequence[Range]] = {
    ("exponential", 2): [FROM_ZERO] * 2,
    ("GLM", 4): [CHANCE, ABOVE_ZERO, FROM_ZERO, FROM_ZERO],
    ("Weibull", 4): [ABOVE_ZERO] * 2 + [FROM_ZERO] * 2,
    ("periodic-test", 4): [ABOVE_ZERO] * 2 + [FROM_ZERO] * 2,
    ("periodic-test", 5): [ABOVE_ZERO, FROM_ZERO, ABOVE_ZERO, FROM_ZERO, FROM_ZERO],
    ("periodic-test", 11): [
        *(ABOVE_ZERO, FROM_ZERO, FROM_ZERO, ABOVE_ZERO, FROM_ZERO),
        *(CHANCE, ABOVE_ZERO, ANY, CHANCE, CHANCE, FROM_ZERO),
    ],
    **{(op, 1): [ABOVE_ZERO] for op in ("log", "log10")},
    **{(op, 1): [(-1.0, 1.0)] for op in ("asin", "acos")},
    ("sqrt", 1): [FROM_ZERO],
}
_SEVERAL = ("add", "sub", "mul", "div", "min", "max", "mean", "and", "or")
_TRUTHS = ("not", "and", "or", "eq", "df", "lt", "gt", "leq", "geq")
_FAR = 6  # standard deviations: one draw in 1e9 lies beyond


def term(op: str, *arguments: Expression | float) -> Expression:
    return apply(op, [x if isinstance(x, Expression) else number(x) for x in arguments])


def number(value: float) -> Expression:
    return Expression(NUMBER, value=float(value))


def parameter(name: str, value: Expression) -> Expression:
    return replace(term(PARAMETER, value), name=name)


class Portable:
    """Remembers the range of each expression that it has met."""

    def __init__(self) -> None:
        self._ranges: dict[Expression, Range] = {}

    def within(self, x: Expression, allowed: Range) -> Expression:
        low, high = self.range(x)
        positive = without_parameters(x).op in ("lognormal-deviate", "gamma-deviate")
        if low < allowed[0] and not (positive and allowed[0] == LEAST):
            x = term("max", allowed[0], x)
        return term("min", allowed[1], x) if high > allowed[1] else x

    def reworded(self, x: Expression) -> Expression:
        """For an expression whose arguments are reworded already."""
        op, arguments = x.op, x.arguments
        if op in DEVIATES:
            return _deviate(x)
        if op in _SEVERAL and len(arguments) == 1:
            return term(op, *arguments * 2) if op in _TRUTHS else arguments[0]
        if op == "mod":
            return self._remainder(x)
        if op == "div":
            return self._quotient(x)
        if op == "pow" and self.range(arguments[1])[0] <= 0 <= self.range(arguments[0])[1]:
            if self.range(arguments[0])[0] < 0:
                raise InputError("the base of a <pow> may be 0 or less, which other tools refuse. Bound it with <max>.")
            arguments = (self.within(arguments[0], ABOVE_ZERO), arguments[1])
        elif ranges := _ARGUMENTS.get((op, len(arguments))):
            arguments = tuple(map(self.within, arguments, ranges))
            arguments = self._test_in_interval(list(arguments)) if len(arguments) == 11 else arguments
        return x if arguments == x.arguments else apply(op, arguments)

    def _quotient(self, x: Expression) -> Expression:
        """The range of a divisor must not hold 0. Where it runs across, the sign is taken apart."""
        arguments, signs = list(x.arguments), []
        for i, divisor in enumerate(x.arguments[1:], 1):
            low, high = self.range(divisor)
            if low < 0 <= high:
                signs.append(term("ite", term("lt", once := _written_once(divisor), 0), -1, 1))
                divisor = term("abs", once)
            arguments[i] = divisor if high < 0 else self.within(divisor, ABOVE_ZERO)
        quotient = x if tuple(arguments) == x.arguments else apply("div", arguments)
        return term("mul", quotient, *signs) if signs else quotient

    def _test_in_interval(self, arguments: list[Expression]) -> tuple[Expression, ...]:
        interval, duration = arguments[3], arguments[6]
        shortest, longest = self.range(interval)[0], self.range(duration)[1]
        if longest > shortest:
            if not is_drawn(duration):
                arguments[3] = term("max", duration, interval)
            elif not is_drawn(interval):
                arguments[6] = term("min", interval, duration)
            else:
                raise InputError("a test may be drawn longer than its interval. Give one of the two as a number.")
        return tuple(arguments)

    def _remainder(self, x: Expression) -> Expression:
        """SCRAM's <mod> is that of whole numbers."""
        if not is_drawn(x) and all(part.value is not None and part.value.is_integer() for part in x.arguments):
            return x
        whole, divisor = map(_written_once, x.arguments)
        times = _written_once(self.reworded(term("div", whole, divisor)))
        count = term("ite", term("lt", times, 0), term("ceil", times), term("floor", times))
        rest = term("sub", whole, term("mul", divisor, count))
        return term("max", 0, term("min", term("abs", divisor), rest)) if self.range(whole)[0] >= 0 else rest

    def range(self, x: Expression) -> Range:
        """From the ends of its arguments' ranges, as SCRAM finds it, and never narrower."""
        if x not in self._ranges:
            low, high = self._range(x)
            self._ranges[x] = (low, high) if low <= high else ANY
        return self._ranges[x]

    def _range(self, x: Expression) -> Range:
        op = x.op
        if not x.arguments:
            return (0.0, DEFAULT_TIME) if x.value is None else (x.value, x.value)
        if op in DEVIATES:
            return _range_of_draws(x)
        ranges = [self.range(argument) for argument in x.arguments]
        if op == PARAMETER:
            return ranges[0]
        if op not in OPERATIONS or op in _TRUTHS:
            return CHANCE
        if op in ("sin", "cos", "acos", "asin", "atan"):
            return (-1.0, 1.0) if op[0] != "a" else (0.0, math.pi) if op == "acos" else (-math.pi / 2, math.pi / 2)
        if op in ("ite", "switch", "mean"):
            ends = np.array(ranges if op == "mean" else [*ranges[1::2], ranges[-1]])
        else:
            with np.errstate(all="ignore"):
                ends = _corners(*ranges[0]) if ranges[1:] else OPERATIONS[op][1](_corners(*ranges[0]))
                for other in ranges[1:]:
                    ends = OPERATIONS[op][1](_corners(ends.min(), ends.max())[:, None], _corners(*other))
        return float(ends.min()), float(ends.max())


def _corners(low: float, high: float) -> Array:
    return np.array([low, min(max(low, 0.0), high), high])  # <abs> and <pow> turn at 0


def _range_of_draws(x: Expression) -> Range:
    a, b = (float(argument.value or 0) for argument in x.arguments[:2])
    if x.op == "uniform-deviate":
        return a, b
    if x.op == "normal-deviate":
        return a - _FAR * b, a + _FAR * b
    if x.op == "lognormal-deviate":
        sigma = sigma_of(x)
        return 0.0, (x.value or 0) * math.exp(max(_FAR * sigma - sigma**2 / 2, 0))
    return CHANCE if x.op == "beta-deviate" and b >= max(a, 20) else FROM_ZERO  # SCRAM's own end may pass 1


def _deviate(x: Expression) -> Expression:
    first, second = x.arguments[:2]
    if any(map(is_drawn, (first, *x.arguments[1::2]) if x.op == "histogram" else x.arguments)):
        raise InputError(
            f"the arguments of <{x.op}> are drawn themselves, and other tools would take their means. "
            "Give them as numbers."
        )
    if x.op == "histogram":
        return _histogram(*map(_written_once, x.arguments))
    no_spread = first.value == second.value if x.op == "uniform-deviate" else x.arguments[2:] and second.value == 1
    return first if no_spread else x


def _histogram(lowest: Expression, *bins: Expression) -> Expression:
    """SCRAM reads the values of a <histogram> as weights. So a point is drawn, and <switch> finds its bin.

    Where nothing is drawn, the point is the middle of the range. No draw hits that, so it can stand for the mean.
    """
    edges, values = bins[::2], bins[1::2]
    point = parameter("point", term("uniform-deviate", lowest, edges[-1]))
    areas = [term("mul", term("sub", b, a), x) for a, b, x in zip((lowest, *edges), edges, values, strict=False)]
    mean = term("div", term("add", 0, *areas), term("sub", edges[-1], lowest))
    cases = [part for edge, x in zip(edges[:-1], values, strict=False) for part in (term("leq", point, edge), x)]
    return term("switch", term("eq", point, term("mean", lowest, edges[-1])), mean, *cases, values[-1])


def _written_once(x: Expression) -> Expression:
    return parameter(x.op, x) if x.arguments and x.op != PARAMETER else x
