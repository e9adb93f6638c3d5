"""The options that these commands share, and the printing of their answers."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated, Any

import typer

from rbd.base.errors import InputError, quoted
from rbd.base.units import HOURS, Kind, quantity_of
from rbd.base.values import as_text
from rbd.cli import output
from rbd.cli.planning.shared import option
from rbd.laws.law import Law
from rbd.laws.named import Exponential, Fixed, Weibull

Answer = dict[str, Any]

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

_WORDS = {"mttf": "MTTF", "mtbf": "MTBF", "mttr": "MTTR", "aicc": "AICc", "p_value": "p-value", "dot": "in DOT"}
_WORDS |= {"dot_worst": "in DOT, at the worse limit", "trend_p_value": "p-value of the trend"}


def number(flag: str, text: str | None, kind: Kind = "number", unit: str = HOURS) -> Any:
    return None if text is None else quantity_of(flag, text, kind, unit)


def pairs(flag: str, texts: Sequence[str] | None, form: str) -> list[tuple[str, str]]:
    """The values of an option that is written A=B."""
    found = [text.partition("=") for text in texts or ()]
    for first, _, second in found:
        if not (first.strip() and second.strip()):
            raise InputError(f"{flag} {quoted(first + '=' * bool(second) + second)} lacks a half. Write {flag} {form}.")
    return [(first.strip(), second.strip()) for first, _, second in found]


def levels(confidence: str, one_sided: bool) -> Answer:
    return {"confidence": number("--confidence", confidence), "one_sided": one_sided}


def limits_are(level: Mapping[str, Any]) -> str:
    return f"{'One' if level['one_sided'] else 'Two'}-sided limits at confidence {level['confidence']:g}."


def attribute(law: Law) -> str:
    """The law as a block's attribute in DOT, to six digits."""
    if isinstance(law, Fixed):
        key, value = min(zip("pq", law._chances(), strict=True), key=lambda pair: float(str(pair[1])))
        return f'{key}="{short(value)}"'
    if isinstance(law, Exponential):
        return f'rate="{short(law.rate)}"'
    assert isinstance(law, Weibull)
    return f'life="{Weibull(short(law.shape), short(law.scale))}"'


def short(value: Any) -> str:
    return as_text(float(f"{value:.6g}"))


def rows_of(table: Any, *keys: str) -> list[Answer]:
    """From a result that holds arrays of one length."""
    columns = {key: getattr(table, key).tolist() for key in keys or vars(table)}
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def plain(value: Any) -> Any:
    """A figure with limits becomes an object."""
    if hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, dict):
        return {key: plain(inner) for key, inner in value.items()}
    return [plain(inner) for inner in value] if isinstance(value, list) else value


def print_json(answer: Answer, notes: Iterable[str], unit: str | None = HOURS) -> None:
    output.print_json({"time_unit": unit, "notes": list(notes), **plain(answer)})


def show(
    headline: str,
    answer: Answer,
    json: bool,
    *,
    notes: Iterable[str] = (),
    given: Answer | None = None,
    unit: str | None = HOURS,
) -> None:
    """`given` is for the JSON alone: in the text, the headline says it."""
    output.print_notes(notes := list(dict.fromkeys(notes)))
    if json:
        print_json((given or {}) | answer, notes, unit)
    else:
        print(headline)
        print_answer(answer)


def print_answer(answer: Answer) -> None:
    """The single figures, those with limits, each list as a table, and last the text for a model."""
    filled = {key: value for key, value in answer.items() if value is not None and value != []}
    print_pairs({k: x for k, x in filled.items() if not isinstance(x, tuple | list) and not k.startswith("dot")})
    print_limits({label(key): value for key, value in filled.items() if isinstance(value, tuple)})
    for rows in filled.values():
        if isinstance(rows, list):
            print_rows(rows)
    print_pairs({key: value for key, value in filled.items() if key.startswith("dot")})


def print_pairs(figures: Answer) -> None:
    if figures:
        output.print_table([[label(key), cell(value)] for key, value in figures.items()], left=2, header=False)


def print_limits(figures: Mapping[str, Any]) -> None:
    if figures:
        header = ["", *next(iter(figures.values()))._fields]
        output.print_table([header, *([name, *map(cell, row)] for name, row in figures.items())], left=1)


def print_rows(rows: Sequence[Answer]) -> None:
    """A figure with limits takes several columns. Empty columns are left out."""
    columns: list[list[str]] = []
    for key in dict.fromkeys(key for row in rows for key in row):
        values: Any = [row.get(key) for row in rows]
        if hasattr(values[0], "_fields"):
            titles = [
                label(key) if x == "value" else x if len(values[0]) > 2 else f"{label(key)}, {x}"
                for x in values[0]._fields
            ]
            columns += [
                [title, *map(cell, side)] for title, side in zip(titles, zip(*values, strict=True), strict=True)
            ]
        elif any(value is not None for value in values):
            columns.append([label(key), *map(cell, values)])
    if columns:
        texts = [isinstance(value, str) for value in rows[0].values()]
        output.print_table(list(zip(*columns, strict=True)), left=[*texts, False].index(False))


def label(key: str) -> str:
    return _WORDS.get(key, key.replace("_", " "))


def cell(value: Any) -> str:
    """Six digits; near 1, as many as show four of what is lacking."""
    if isinstance(value, str | int):
        return str(value)
    if value is not None and 0.99 < value < 1:
        return f"{value:.{min(3 - int(f'{1 - value:e}'.split('e')[1]), 17)}f}".rstrip("0")
    return f"{value:.0f}" if value is not None and 1e5 <= value < 1e10 else output.figure(value, 6)


def outwards(value: Any) -> Any:
    """Bounds as text, rounded away from each other so that they hold as printed."""
    if isinstance(value, tuple):
        return type(value)(*output.between(value).split(" to "))
    if isinstance(value, dict):
        return {key: outwards(inner) for key, inner in value.items()}
    return [outwards(inner) for inner in value] if isinstance(value, list) else value
