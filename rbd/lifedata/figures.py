"""What the results of life data share in their `to_dict`."""

from typing import Any

from rbd.base.arrays import times_of
from rbd.base.errors import BudgetError
from rbd.base.result import Data, Result, rows_of
from rbd.base.units import HOURS
from rbd.base.values import as_text
from rbd.laws.law import Law
from rbd.laws.named import Exponential, Fixed, Weibull
from rbd.numerics.life_moments import NoIntegral


def attribute(law: Law) -> str:
    """The law as a block's attribute in DOT, to six digits."""
    if isinstance(law, Fixed):
        key, value = min(zip("pq", law.chances(), strict=True), key=lambda pair: float(str(pair[1])))
        return f'{key}="{short(value)}"'
    if isinstance(law, Exponential):
        return f'rate="{short(law.rate)}"'
    assert isinstance(law, Weibull)
    return f'life="{Weibull(short(law.shape), short(law.scale))}"'


def short(value: Any) -> str:
    return as_text(float(f"{value:.6g}"))


def in_dot(result: Any) -> Data:
    return {"dot": attribute(result.law), "dot_worst": attribute(result.worst)}


def times_asked(time: Any, unit: str = HOURS) -> list[float]:
    return [] if time is None else times_of(time, None, needed=True, unit=unit).ravel().tolist()


def bounds_of(known: Any, overall: list[str], up: str, times: list[float]) -> Data:
    """Of a unit or a system that is partly known."""
    found: Data = dict.fromkeys(("overrun", "excess", "steady_availability", "steady_unavailability", "mttf"))
    notes = list(known.notes)
    for key in (*overall, "mttf"):
        try:
            found[key] = getattr(known, key)()
        except (BudgetError, NoIntegral) as error:
            notes.append(str(error))
    results = [{"time": t, **{key: getattr(known, key)(t) for key in (up, f"un{up}")}} for t in times]
    return found | {
        "results": results,
        "notes": notes + ["For the bounds at a time, add --time T."] * (not (times or overall)),
    }


class Columns(Result):
    """A result whose fields are arrays of one length."""

    def _figures(self) -> Data:
        return {"results": rows_of(vars(self))}
