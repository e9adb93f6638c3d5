"""The simplified equations of IEC 61508-6, Annex B, for K out of N like channels."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from rbd.base.values import Expr
from rbd.dependence.tested.faults import channel_of, mean_repair, number
from rbd.laws.law import values_of
from rbd.model.block import Block


class Voted(NamedTuple):
    need: int
    units: int
    data: Mapping[str, float]  # by their symbols; what does not apply is left out

    def figures(self) -> tuple[float, float]:
        """PFDavg, and the failure frequency in the model's unit of time."""
        found = _equations(self.need, self.units, self.data, lambda name, value: value)
        return found["PFD"], found["PFH"]

    def steps(self) -> list[tuple[Expr, Expr, float]]:
        """Each letter, its formula in those before it and in the symbols of the data, and its value."""
        import sympy

        symbols = {name: sympy.Symbol(name) for name in self.data}
        formulas = _equations(self.need, self.units, symbols, lambda name, value: sympy.Symbol(name))
        values = _equations(self.need, self.units, self.data, lambda name, value: value)
        return [(sympy.Symbol(name), sympy.sympify(x), values[name]) for name, x in formulas.items()]

    @property
    def exposure(self) -> float:
        """The largest product of a rate and the time for which its failures stay. The equations take it to be small."""
        get = self.data.get
        coverage, partial = get("C", float("T" in self.data)), get("C_p", 0)
        hidden = partial * get("T_p", 0) + (coverage - partial) * get("T", 0) + (1 - coverage) * get("H", 0)
        return get("lambda_DU", 0) * (hidden + get("MRT", 0)) + get("lambda_DD", 0) * get("MTTR", 0)


def voted(need: int, blocks: Sequence[Block], span: float) -> Voted | None:
    """`need` is of all their units. None unless they are alike, and a common cause strikes all of them or none."""
    units, (first, *others) = sum(block.units for block in blocks), (_data(block, span) for block in blocks)
    shocks = {channel_of(block).shock for block in blocks}
    if first is None or any(other != first for other in others) or len(shocks) > 1:
        return None
    if (shock := shocks.pop()) and len(shock.undetected) != len(blocks):
        return None
    if shock and need < units:
        first |= {"beta": number(shock.beta), "beta_D": number(shock.beta_d) * ("lambda_DD" in first)}
    return Voted(need, units, {name: x for name, x in first.items() if x or name in ("C", "lambda_DU")})


def _data(block: Block, span: float) -> dict[str, float] | None:
    channel, mttr = channel_of(block), mean_repair(block)
    if mttr is None:
        return None
    data = {"lambda_DU": number(values_of(block.life)[0])}
    data |= {"lambda_DD": detected, "MTTR": mttr} if (detected := number(channel.lambda_dd)) else {}
    if channel.test_interval is None:
        return data | {"H": span}
    data |= {"T": number(channel.test_interval), "MRT": number(channel.mrt, mttr)}
    data |= {"C": coverage, "H": span} if (coverage := number(channel.test_coverage, 1.0)) < 1 else {}
    if partial := min(number(channel.partial_coverage), coverage):
        data |= {"C_p": partial, "T_p": number(channel.partial_interval)}
    return data


def _equations(need: int, units: int, data: Mapping[str, Any], named: Callable[[str, Any], Any]) -> dict[str, Any]:
    """In numbers or in symbols. `named` gives what stands for a result in the equations after it."""
    found: dict[str, Any] = {}

    def let(name: str, value: Any) -> Any:
        found[name] = value
        return named(name, value)

    du, dd, beta, beta_d, mrt, mttr, partial = (
        data.get(name, 0) for name in ("lambda_DU", "lambda_DD", "beta", "beta_D", "MRT", "MTTR", "C_p")
    )
    hidden = data["T" if "T" in data else "H"]  # twice the mean time until a hidden failure is found
    if "C" in data or partial:
        coverage = data.get("C", 1)
        rest = (coverage - partial) * hidden + (1 - coverage) * data.get("H", 0)
        hidden = let("T_e", partial * data.get("T_p", 0) + rest)
    whole, fatal = let("lambda_D", du + dd) if dd else du, units - need + 1
    downs = []
    for i in range(1, fatal + 1):
        down = hidden / (i + 1) + mrt
        downs.append(let(f"t_{i}", du / whole * down + dd / whole * mttr if dd else down))
    if fatal == 1:
        return found | {"PFD": units * whole * downs[0], "PFH": units * du}
    alone = let("lambda_I", (1 - beta) * du + (1 - beta_d) * dd) if beta or beta_d else whole
    # N!/(K - 1)! is taken a factor at a time, since for a large group it would overflow alone.
    before = math.prod([(units - i) * alone * down for i, down in enumerate(downs[:-1])])
    common = beta_d * dd * mttr + beta * du * (hidden / 2 + mrt)
    return found | {
        "PFD": before * need * alone * downs[-1] + common,
        "PFH": before * need * (1 - beta) * du + beta * du,
    }
