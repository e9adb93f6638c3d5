"""Open-PSA's expressions: arithmetic over parameters and the mission time, and the law that one stands for.

An expression is a tree of known operations. A random deviate stands for its mean.
"""

import math
import operator
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any, Self

import numpy as np

from rbd.base.arrays import Array
from rbd.base.errors import InputError, quoted
from rbd.base.values import NOT_NEGATIVE, POSITIVE, Domain, Expr, as_expr
from rbd.laws.law import Curves, Law, curves
from rbd.laws.named import Exponential, Fixed, Mixture, Weibull
from rbd.laws.tested import FullPeriodicTest, Glm, PeriodicTest, RepairedPeriodicTest, ShiftedWeibull
from rbd.numerics.over_time import Turn

NUMBER, PARAMETER, TIME = "float", "parameter", "system-mission-time"
DEEPEST = 120
MOST_PARTS = 100_000  # that change with time, with each parameter written out where it is used
_ANY = range(1, 10**6)


def _folded(combine: Callable[[Any, Any], Any]) -> Callable[..., Any]:
    return lambda *values: reduce(combine, values)


def _switch(*values: Any) -> Any:
    result = values[-1]
    for case, value in reversed(list(zip(values[:-1:2], values[1::2], strict=True))):
        result = np.where(case, value, result)
    return result


def _histogram_mean(lowest: Any, *bins: Any) -> Any:
    widths = np.diff([lowest, *bins[::2]])
    return np.dot(widths, bins[1::2]) / widths.sum() if (widths > 0).all() else math.nan


# For each operation: the numbers of arguments that it takes, and what it does.
OPERATIONS: dict[str, tuple[Sequence[int], Callable[..., Any]]] = {
    **{name: ([1], getattr(np, name)) for name in ("abs", "cos", "cosh", "exp", "log", "log10", "sin", "sinh")},
    **{name: ([1], getattr(np, name)) for name in ("tan", "tanh", "sqrt", "ceil", "floor")},
    **{f"a{name}": ([1], getattr(np, f"arc{name}")) for name in ("cos", "sin", "tan")},
    "pi": ([0], lambda: math.pi),
    "neg": ([1], np.negative),
    "add": (_ANY, _folded(np.add)),
    "sub": (_ANY, _folded(np.subtract)),
    "mul": (_ANY, _folded(np.multiply)),
    "div": (_ANY, _folded(np.divide)),
    "min": (_ANY, _folded(np.minimum)),
    "max": (_ANY, _folded(np.maximum)),
    "mean": (_ANY, lambda *values: reduce(np.add, values) / len(values)),
    "mod": ([2], np.fmod),
    "pow": ([2], np.power),
    "not": ([1], np.logical_not),
    "and": (_ANY, lambda *values: reduce(np.logical_and, values, True)),
    "or": (_ANY, lambda *values: reduce(np.logical_or, values, False)),
    **{name: ([2], getattr(operator, name)) for name in ("eq", "lt", "gt")},
    **{name: ([2], getattr(operator, theirs)) for name, theirs in (("df", "ne"), ("leq", "le"), ("geq", "ge"))},
    "ite": ([3], _switch),
    "switch": (range(1, 10**6, 2), _switch),
    "uniform-deviate": ([2], lambda low, high: (low + high) / 2),
    "normal-deviate": ([2], lambda mean, sd: mean),
    "lognormal-deviate": ([2, 3], lambda a, b, *level: a if level else np.exp(a + b * b / 2)),
    "gamma-deviate": ([2], np.multiply),
    "beta-deviate": ([2], lambda alpha, beta: np.divide(alpha, alpha + beta)),
    "histogram": (range(3, 10**6, 2), _histogram_mean),
}
_SOUND: dict[str, tuple[Callable[..., bool], str]] = {
    "uniform-deviate": (lambda low, high: low <= high, "the lower end first"),
    "normal-deviate": (lambda mean, sd: sd > 0, "a standard deviation above 0"),
    "lognormal-deviate": (
        lambda a, b, *level: a > 0 and b >= 1 and 0 < level[0] < 1 if level else b > 0,
        "a mean above 0, an error factor from 1 up and a level below 1; or mu, and a sigma above 0",
    ),
    "gamma-deviate": (lambda *values: min(values) > 0, "two numbers above 0"),
    "beta-deviate": (lambda *values: min(values) > 0, "two numbers above 0"),
    "histogram": (lambda *values: not math.isnan(_histogram_mean(*values)), "edges that rise"),
}
DEVIATES = frozenset(name for name in OPERATIONS if name.endswith("-deviate") or name == "histogram")

# The laws, by name and number of arguments. The last argument is the time.
BUILT_INS: dict[tuple[str, int], Callable[..., Law]] = {
    ("exponential", 2): Exponential,
    ("GLM", 4): Glm,
    ("Weibull", 4): lambda scale, shape, shift: ShiftedWeibull(shape, scale, shift) if shift else Weibull(shape, scale),
    ("periodic-test", 4): PeriodicTest,
    ("periodic-test", 5): RepairedPeriodicTest,
    ("periodic-test", 11): FullPeriodicTest,
}
_BUILT_IN_NAMES = frozenset(name for name, _ in BUILT_INS)
_TURNING = ("lt", "gt", "leq", "geq", "min", "max", "sub")


@dataclass(frozen=True, eq=False)
class Expression:
    """Expressions share their parameters, so they are told apart by identity."""

    op: str
    arguments: tuple["Expression", ...] = ()
    value: float | None = None  # None if it changes with time
    name: str = ""  # of a parameter
    unit: str = ""
    depth: int = 0
    size: int = 1

    def parts(self) -> list["Expression"]:
        """Itself and all under it, each once, and after its arguments."""
        found, stack = {self: None}, [self]
        while stack:
            fresh = [argument for argument in dict.fromkeys(stack.pop().arguments) if argument not in found]
            found.update(dict.fromkeys(fresh))
            stack += fresh
        return sorted(found, key=lambda part: part.depth)


def argument_domains(op: str, count: int) -> list[Domain]:
    """Those of the arguments of a law; none for any other operation."""
    if op == "Weibull":
        return [POSITIVE, POSITIVE, NOT_NEGATIVE, NOT_NEGATIVE]
    law: Any = BUILT_INS.get((op, count))
    return [*law._domains.values(), NOT_NEGATIVE] if law else []


def is_operation(name: str) -> bool:
    return name in OPERATIONS or name in _BUILT_IN_NAMES


def apply(op: str, arguments: Sequence[Expression]) -> Expression:
    """Checks an operation, and works it out if it does not change with time."""
    values = [argument.value for argument in arguments]
    if op in _BUILT_IN_NAMES:
        counts = [count for name, count in BUILT_INS if name == op]
    else:
        counts = [1] if op == PARAMETER else list(OPERATIONS[op][0][:3])
    if len(values) not in (OPERATIONS[op][0] if op in OPERATIONS else counts):
        raise InputError(f"<{op}> has {len(values)} arguments. Give it {' or '.join(map(str, counts))}.")
    if (op in _BUILT_IN_NAMES and None in values[:-1]) or (op in DEVIATES and None in values):
        raise InputError(f"the parameters of <{op}> change with time, which is not supported. Make them constant.")
    if op in _SOUND and not _SOUND[op][0](*values):
        raise InputError(f"<{op}> has the arguments {', '.join(f'{x:g}' for x in values)}. Give it {_SOUND[op][1]}.")
    depth = 1 + max((argument.depth for argument in arguments), default=0)
    if depth > DEEPEST:
        raise InputError(f"the expression is over {DEEPEST} levels deep, with its parameters. Simplify it.")
    if op in _BUILT_IN_NAMES:
        BUILT_INS[op, len(values)](*values[:-1])  # checks them
    value = None if None in values else float(_work_out(op, values))
    size = 1 + sum(argument.size for argument in arguments if argument.value is None)
    if size > MOST_PARTS:
        raise InputError(f"the expression has over {MOST_PARTS:,} parts that change with time. Simplify it.")
    return Expression(op, tuple(arguments), value, depth=depth, size=size)


def _work_out(op: str, values: Sequence[Any]) -> Any:
    if op == PARAMETER:
        return values[0]
    if op in OPERATIONS:
        with np.errstate(all="ignore"):
            return np.asarray(OPERATIONS[op][1](*values), dtype=float)
    times = np.asarray(values[-1], dtype=float)
    q = curves([BUILT_INS[op, len(values)](*values[:-1])], times.ravel())[1, 0].reshape(times.shape)
    return np.where(times < 0, np.nan, q)


def law_of_expression(expression: Expression, event: str) -> Law:
    """The law of an event whose probability is this expression."""
    if expression.value is not None:
        return Fixed("q", expression.value)
    inner = without_parameters(expression)
    if inner.op in _BUILT_IN_NAMES and without_parameters(inner.arguments[-1]).op == TIME:
        return BUILT_INS[inner.op, len(inner.arguments)](*(argument.value for argument in inner.arguments[:-1]))
    return _mixture(inner, event) or TimeExpression(expression, event)


def _mixture(expression: Expression, event: str) -> Law | None:
    """A weighted sum of life laws is one itself, also when it is capped at 1."""
    if expression.op == "min" and len(expression.arguments) == 2 and expression.arguments[0].value == 1:
        expression = expression.arguments[1]
    terms = (
        [without_parameters(term) for term in expression.arguments if term.value != 0] if expression.op == "add" else []
    )
    if any(term.op != "mul" or len(term.arguments) != 2 for term in terms):
        return None
    try:
        return Mixture((term.arguments[0].value, law_of_expression(term.arguments[1], event)) for term in terms)
    except InputError:
        return None


def without_parameters(expression: Expression) -> Expression:
    while expression.op == PARAMETER:
        expression = expression.arguments[0]
    return expression


class TimeExpression(Law):
    """Any other function of time. It may fall as well as rise, so it is taken as an unavailability."""

    _lasting = False
    _expression: Expression
    _owner: str

    def __init__(self, expression: Expression, owner: str) -> None:
        self.__dict__.update(_expression=expression, _owner=owner)

    def _unavailability(self, times: Array) -> Array:
        known: dict[Expression, Any] = {}
        for part in self._expression.parts():
            if part.value is not None or part.op == TIME:
                known[part] = times if part.value is None else part.value
            else:
                known[part] = _work_out(part.op, [known[argument] for argument in part.arguments])
        q: Array = np.broadcast_to(known[self._expression], times.shape)
        if (wrong := ~((q >= 0) & (q <= 1))).any():
            raise InputError(
                f"The expression of {quoted(self._owner)} gives {q[wrong][0]:g} at the time "
                f"{times[wrong][0]:g}. Make it a probability from 0 to 1."
            )
        return q

    @classmethod
    def _curves(cls, laws: Sequence[Self], times: Array) -> Curves:
        q = np.array([law._unavailability(times) for law in laws])
        return 1 - q, q, np.zeros_like(q)

    def _formula(self, t: Expr) -> Expr:
        import sympy

        operations: dict[str, Any] = {op: _folded(getattr(operator, op)) for op in ("add", "sub", "mul", "pow")}
        operations |= {"div": _folded(operator.truediv), "neg": operator.neg, PARAMETER: lambda x: x}
        operations |= {"min": sympy.Min, "max": sympy.Max, "exp": sympy.exp, "log": sympy.log, "sqrt": sympy.sqrt}
        known: dict[Expression, Expr] = {}
        for part in self._expression.parts():
            values = [known[argument] for argument in part.arguments]
            if part.value is not None or part.op == TIME:
                known[part] = t if part.value is None else as_expr(part.value)
            elif part.op in _BUILT_IN_NAMES:
                law = BUILT_INS[part.op, len(values)](*(argument.value for argument in part.arguments[:-1]))
                known[part] = 1 - law._formula(values[-1])
            elif part.op in operations:
                known[part] = operations[part.op](*values)
            else:
                raise InputError(f"<{part.op}> of the time has no formula here. Ask for the one in probabilities.")
        return 1 - known[self._expression]

    def _turns(self) -> list[Turn]:
        """Those of the laws in it; and each number that the time may be compared with, in each of its periods."""
        timed = [part for part in self._expression.parts() if part.value is None]
        laws = (
            BUILT_INS[x.op, len(x.arguments)](*(y.value for y in x.arguments[:-1]))
            for x in timed
            if x.op in _BUILT_IN_NAMES
        )
        numbers = {abs(x.value) for part in timed if part.op in _TURNING for x in part.arguments if x.value is not None}
        periods = {abs(x.arguments[1].value or 0) for x in timed if x.op == "mod"}
        turns = [
            Turn(time, period) for time in (0, *numbers) for period in (0, *periods) if math.isfinite(time + period)
        ]
        return [*turns, *(turn for law in laws for turn in law._turns())]

    def _identity(self) -> Hashable:
        return self._expression

    def __repr__(self) -> str:
        return "an expression in time"
