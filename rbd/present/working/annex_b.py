"""The simplified equations of a subsystem, each with its value."""

import sympy

from rbd.analysis.safety.annex_b import Voted
from rbd.base.values import as_text
from rbd.present.documents.notation import Box, joined, number, row, sign
from rbd.present.documents.typesetter import Typesetter

MEANINGS = {
    "lambda_DU": "the rate of dangerous undetected failures of one channel",
    "lambda_DD": "the rate of dangerous detected failures",
    "beta": "the share of the undetected ones that has a common cause",
    "beta_D": "the share of the detected ones that has a common cause",
    "T": "the interval between proof tests",
    "C": "the share that a proof test finds",
    "T_p": "the interval between partial tests",
    "C_p": "the share that a partial test finds",
    "H": "the mission time, for which what no test finds stays",
    "MRT": "the mean repair time after a test",
    "MTTR": "the mean time to restore after a detected failure",
    "T_e": "the interval of the test that finds a failure, on average",
    "lambda_D": "the rate of all dangerous failures",
    "lambda_I": "the rate at which a channel fails alone",
}
_ORDER = [*("beta", "beta_D", "C_p", "C", "lambda_DU", "lambda_DD", "lambda_D", "lambda_I"), "T_p", "T", "T_e", "H"]


def _setter() -> Typesetter:
    return Typesetter(map(sympy.Symbol, [*_ORDER, "MRT", "MTTR"]))


def _value(value: float, digits: int) -> Box:
    return number(as_text(float(f"{value:.{digits}g}" if value >= 0.01 else f"{value:.{digits - 1}e}")))


def symbol(name: str) -> Box:
    return _setter().set(sympy.Symbol(name))


def data_of(voted: Voted) -> list[Box]:
    """A line for the failures, and one for the tests and the repairs."""
    given = {x: row(symbol(x), sign("="), _value(voted.data[x], 9)) for x in MEANINGS if x in voted.data}
    lines = ([box for x, box in given.items() if x.startswith(("lambda", "beta")) == first] for first in (True, False))
    return [joined(sign(","), line) for line in lines]


def equations_of(voted: Voted) -> list[Box]:
    setter = _setter()
    return [row(setter.equation(x, formula), sign("="), _value(value, 5)) for x, formula, value in voted.steps()]
