"""What the readers of failure logs, test records and parts lists share."""

import unicodedata
from collections import defaultdict
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from rbd.formats.columns import Column, folded
from rbd.formats.tables import Table
from rbd.model.errors import InputError, listed, names, quoted
from rbd.model.law import Array
from rbd.model.quantities import HOURS, Kind, time_unit

BLOCK = ["block", "component", "equipment", "assembly", "part", "type", "блок"]
_MEASURES = ("cycles", "km", "miles", "demands", "starts", "operations", "revolutions")


def refuse_rows(table: Table | Column, bad: Any, what: str, remedy: str = "Correct it, or remove the row") -> None:
    if np.any(bad):
        first, *others = np.flatnonzero(bad).tolist()
        more = f" See also line {listed([str(table.lines[row]) for row in others])}." if others else ""
        raise InputError(f"{table.where(first)}: {what}. {remedy}.{more}")


def amounts(column: Column, kind: Kind | Literal["count"], unit: str = HOURS, *, blank: float | None = None) -> Array:
    """Numbers that are 0 or more."""
    values = column.in_unit(None).numbers(blank=blank) if kind == "count" else column.numbers(kind, unit, blank=blank)
    if (bad := (values < 0) | ((values != np.floor(values)) & (kind == "count"))).any():
        under = f" under {quoted(column.header)}" * bool(column.header)
        wrong = "is negative" if values[bad.argmax()] < 0 else "is no whole number"
        refuse_rows(column, bad, f"{quoted(column.texts[int(bad.argmax())])}{under} {wrong}")
    return values


def unit_of(column: Column | None, wanted: str | None, notes: list[str] | None = None) -> str:
    """The unit to read a column of times in: that wanted, else its own measure of use, else hours."""
    own = None if column is None else column.unit or next((x for x in _MEASURES if x == folded(column.header)), None)
    measure = own is not None and time_unit(own) in _MEASURES
    unit = time_unit(wanted or (own if own and measure else HOURS))
    if column is not None and own and measure and time_unit(own) != unit:
        raise InputError(f"{column.file}: its times are in {own}, which cannot be converted to {unit}. Work in {own}.")
    if column is not None and own and notes is not None and not wanted and time_unit(own) != unit:
        note = f"{column.file}: its times are converted from {own} to hours."
        notes += [note] * (note not in notes)
    return unit


def rows_by_name(column: Column) -> dict[str, NDArray[np.intp]]:
    """Names that differ only in letter case, spacing or a last full stop are one, as first written."""
    refuse_rows(column, [not text for text in column.texts], f"the {quoted(column.header)} is missing")
    first: dict[str, str] = {}
    name = {text: first.setdefault(name_key(text), str(text)) for text in dict.fromkeys(column.texts)}
    rows = defaultdict(list)
    for row, text in enumerate(column.texts):
        rows[name[text]].append(row)
    return {name: np.array(numbers) for name, numbers in rows.items()}


def name_key(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().rstrip(".,;").split())


def note(table: Table, text: str) -> None:
    table.notes.append(f"{table.file}: {text}")


def unread(table: Table) -> list[str]:
    return [f"{table.file}: these columns are not read: {names(unused)}."] if (unused := table.unused()) else []
