"""The options that these commands share, and the printing of their answers."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Annotated, Any

import typer

from rbd.base.result import Data
from rbd.base.units import HOURS, Kind
from rbd.base.values import quantity_of
from rbd.cli import output
from rbd.cli.options import option
from rbd.cli.output import Answer

Confidence = Annotated[str, option("--confidence", "LEVEL", "Of the limits.")]
OneSided = Annotated[bool, typer.Option("--one-sided", help="Each limit holds at that level on its own.")]
At = Annotated[
    list[str] | None, typer.Option("--time", "-t", metavar="T", help="Give P at this time. May be repeated.")
]
TimeUnit = Annotated[str | None, option("--time-unit", "UNIT", "The unit to work in.  [default: h]")]
By = Annotated[str | None, option("--by", "COLUMN", 'The column that names the blocks; "" to pool all rows.')]
BlockTable = Annotated[
    str | None, typer.Option("--output", "-o", metavar="FILE", help="Save the blocks' data as a table, for --data.")
]

DIGITS = 6


def number(flag: str, text: str | None, kind: Kind = "number", unit: str = HOURS) -> Any:
    return None if text is None else quantity_of(flag, text, kind, unit)


def levels(confidence: str, one_sided: bool) -> Data:
    return {"confidence": number("--confidence", confidence), "one_sided": one_sided}


def limits_are(level: Mapping[str, Any]) -> str:
    return f"{'One' if level['one_sided'] else 'Two'}-sided limits at confidence {level['confidence']:g}."


def answer_of(
    headline: str, figures: Data, given: Data | None = None, unit: str | None = HOURS, notes: Iterable[str] = ()
) -> Answer:
    """`given` is for the data alone: in the text, the headline says it."""
    data = {"time_unit": unit, **(given or {}), **figures, "notes": [*notes, *figures.get("notes", ())]}
    return Answer(data, partial(print_figures, figures), headline=headline)


def print_figures(figures: Data) -> None:
    """The single ones, those with limits, each list as a table, and last the text for a model."""
    filled = {key: value for key, value in figures.items() if value is not None and value != [] and key != "notes"}
    single = {key: x for key, x in filled.items() if not isinstance(x, tuple | list)}
    output.print_pairs({output.label(key): x for key, x in single.items() if not key.startswith("dot")}, DIGITS)
    print_limits({output.label(key): value for key, value in filled.items() if isinstance(value, tuple)})
    for rows in (rows for rows in filled.values() if isinstance(rows, list)):
        output.print_rows(rows, DIGITS)
    output.print_pairs({output.label(key): x for key, x in single.items() if key.startswith("dot")})


def print_limits(figures: Mapping[str, Any]) -> None:
    output.print_rows([{"": name, **limits._asdict()} for name, limits in figures.items()], DIGITS)


def as_bounds(value: Any) -> Any:
    """Bounds as text, rounded away from each other so that they hold as printed."""
    if isinstance(value, tuple):
        return type(value)(*output.between(value).split(" to "))
    if isinstance(value, dict):
        return {key: as_bounds(inner) for key, inner in value.items()}
    return [as_bounds(inner) for inner in value] if isinstance(value, list) else value
