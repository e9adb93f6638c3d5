"""What the readers of failure logs, test records and parts lists share."""

import re
import unicodedata
from collections import defaultdict
from dataclasses import replace
from itertools import islice
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from rbd.base.arrays import Array
from rbd.base.errors import InputError, listed, names, quoted
from rbd.base.units import HOURS, Kind, split_quantity, time_unit
from rbd.formats.tables.columns import Column, folded, is_unit
from rbd.formats.tables.dates import NOTHING, holds_dates
from rbd.formats.tables.table import Table
from rbd.lifedata.arguments import MOST_COUNTED

BLOCK = ["block", "component", "equipment", "assembly", "part", "type", "блок"]
_MEASURES = ("cycles", "km", "miles", "demands", "starts", "operations", "revolutions")
_UNIT_WORDS = {"seconds", "minutes", "hours", "days", "weeks", "months", "years", *_MEASURES}
_UNITS = ["unit", "units", "time unit", "rate unit", "unit of measure", "uom"]
_NAMES_A_UNIT = re.compile(
    rf"(?i)\b(?:{'|'.join(sorted(_UNIT_WORDS - {'hours'}))}|fpmh|(?-i:FITs?)|million|per year)\b"
)
_TOTAL = re.compile(r"(?i)(?:(?:.{1,80} )?totals?|sub[- ]?totals?\b.*|total (?:of|for) .*|sum|summe|итого|всего):?")
_STATISTIC = re.compile(r"(?i)(?:mean|average|avg|median|mttf|mtbf|mttr|std\.? ?dev\.?|standard deviation):?")


def refuse_rows(table: Table | Column, bad: Any, what: str, remedy: str = "Correct it, or remove the row") -> None:
    if np.any(bad):
        first, *others = np.flatnonzero(bad).tolist()
        more = f" See also line {listed([str(table.lines[row]) for row in others])}." if others else ""
        raise InputError(f"{table.where(first)}: {what}. {remedy}.{more}")


def amounts(column: Column, kind: Kind | Literal["count"], unit: str = HOURS, *, blank: float | None = None) -> Array:
    """Numbers that are 0 or more."""
    values = column.in_unit(None).numbers(blank=blank) if kind == "count" else column.numbers(kind, unit, blank=blank)
    for bad, wrong in (
        (values < 0, "is negative"),
        (kind == "count" and values != np.floor(values), "is no whole number"),
        (np.isfinite(values) & (values > (MOST_COUNTED if kind == "count" else 1e100)), "is too large"),
    ):
        if np.any(bad):
            under = f" under {quoted(column.header)}" * bool(column.header)
            refuse_rows(column, bad, f"{quoted(column.texts[int(np.argmax(bad))])}{under} {wrong}")
    return values


def counts_of(table: Table, column: Column) -> Array:
    """The units or pieces of each row, under a header that may be that of the rows' own numbers."""
    values = amounts(column, "count")
    if folded(column.header) in ("n", "number"):
        refuse_numbering(column, values, 'If it does count, head it "count"')
        if folded(column.header) == "number" and values.max() > 1:
            note(table, f"{quoted(column.header)} is read as how many each row stands for.")
    return values


def refuse_numbering(column: Column, values: Array, remedy: str, fewest: int = 3) -> None:
    if len(values) >= fewest and (np.diff(values) == 1).all():
        raise InputError(
            f"{column.file}: the column {quoted(column.header)} rises by 1 in each row, so it may only number them. "
            f"{remedy}; otherwise remove it."
        )


def refuse_summaries(table: Table) -> None:
    """A subtotal or a mean would count as one more item."""
    firsts = [(row[0] or next(filter(None, row))).strip() for row in table.rows]
    rows = [i for i in range(len(firsts))[-6:] if _STATISTIC.fullmatch(firsts[i]) and firsts.count(firsts[i]) == 1]
    joined = "\n".join(firsts).lower()
    if any(word in joined for word in ("total", "sum", "итого", "всего")):  # quicker than to match each row
        rows += [i for i, text in enumerate(firsts) if _TOTAL.fullmatch(text)]
    if rows:
        what = f"the row {quoted(firsts[min(rows)])} seems to sum up others"
        refuse_rows(table, np.isin(np.arange(len(firsts)), rows), what, "Remove it, or give it another name")


def is_numeric(column: Column) -> bool:
    """Judged by its top, where one damaged cell must not hide it."""
    top = list(islice((text for text in column.texts if text.lower() not in (*NOTHING, "new")), 20))
    numbers = sum(split_quantity(text.lstrip(">"), ".") is not None for text in top)
    return not holds_dates(column) and 0 < len(top) <= 2 * numbers


def without(table: Table, column: Column) -> Table:
    """The same table, in which a column that has got its meaning is not found again under another."""
    table.taken.add(place := table.headers.index(column.header))
    return replace(table, headers=["" if i == place else header for i, header in enumerate(table.headers)])


def column_of_units(table: Table) -> Column | None:
    """One that says "days" or "FIT" in each row. A and D may be units too, but are more often the names of machines."""
    for column in filter(None, map(table.peek, _UNITS)):
        texts = set(column.texts) - {""}
        if all(is_unit(x) and not x.isdigit() for x in texts) and any(len(x) > 1 or x == "h" for x in texts):
            return table.at(table.headers.index(column.header))
    return None


def with_unit(table: Table, column: Column, units: Column | None) -> Column:
    """With the unit that a column of units gives it, or a word of its header, as in "Days to failure"."""
    words = _UNIT_WORDS.intersection(re.split(r"[\W_]+", column.header.lower()))
    if not column.unit and len(words) == 1:
        return column.in_unit(*words)
    if column.unit or holds_dates(column):
        return column
    if units is not None:
        pairs = zip(column.texts, units.texts, strict=True)
        return replace(column, texts=[type(x)(f"{x} {unit}") if x[-1:].isdigit() and unit else x for x, unit in pairs])
    if named := _NAMES_A_UNIT.search(table.title):
        note(table, f"its title says {quoted(named[0])}, but only a unit in a header or a cell is applied.")
    return column


def in_one_unit(table: Table, columns: list[Column], units: Column | None) -> list[Column]:
    """Columns that are readings of one clock. Where only some name its unit, the others have it too."""
    columns = [with_unit(table, column, units) for column in columns]
    stated = next((column for column in columns if column.unit), None)
    if stated is None or units is not None:
        return columns
    for column in columns:
        if not column.unit and time_unit(stated.unit or "") != HOURS:
            note(table, f"{quoted(column.header)} names no unit, so it is read in that of {quoted(stated.header)}.")
    return [column if column.unit else column.in_unit(stated.unit) for column in columns]


def unit_of(column: Column | None, wanted: str | None, notes: list[str] | None = None) -> str:
    """The unit to read a column of times in: that wanted, else its own measure of use, else hours."""
    own = None if column is None else column.unit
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
    if (whole := f"{table.file}: {text}") not in table.notes:
        table.notes.append(whole)


def note_rows(table: Table, rows: Any, text: str) -> None:
    if np.any(rows):
        note(table, f"{text} See line {listed([str(table.lines[row]) for row in np.flatnonzero(rows).tolist()])}.")


def untaken(table: Table) -> list[Column]:
    """The columns that nobody has asked for, and that hold something."""
    free = (table.peek_at(index) for index in range(len(table.headers)) if index not in table.taken)
    return [column for column in free if any(column.texts)]


def unread(table: Table) -> list[str]:
    notes = [f"{table.file}: these columns are not read: {names(unused)}."] if (unused := table.unused()) else []
    bare = [i for i, header in enumerate(table.headers) if not header and i not in table.taken]
    if filled := [str(i + 1) for i in bare if any(table.peek_at(i).texts)]:
        notes.append(f"{table.file}: these columns have no header, and are not read: number {listed(filled)}.")
    return notes
