"""Refuses a failure log that would give a wrong fit if part of it were passed over."""

import re

from rbd.base.arrays import Array
from rbd.base.errors import InputError, quoted
from rbd.formats.tables.columns import Column, folded
from rbd.formats.tables.dates import NOTHING, holds_dates
from rbd.formats.tables.table import Table
from rbd.lifedata.readers.log_columns import is_numeric, note, refuse_numbering, untaken
from rbd.lifedata.readers.log_dates import FAILED_ON, INSTALLED, REMOVED
from rbd.lifedata.readers.log_outcomes import COUNT, STATUS, SUSPENSIONS

SERIAL = ["unit", "machine", "serial", "serial number", "serial no", "asset", "tag", "unit id", "system"]
_OF_SURVIVORS = re.compile("(?i)surviv|risk|remain|working|running|censor|suspen")
_OF_ENTRY = {"entry", "entered", "start", "initial", "prior", "previous", "starting"}
_OF_AGE = {"age", "time", "date", "hours", "days", "weeks", "months", "years", "cycles", "km", "miles", "late"}
_A_TIME = re.compile(r"[<>≥(]? ?[0-9][0-9.,e ]*(?:[+*)]|[a-zA-Z])?")


def refuse_time_as_header(table: Table) -> None:
    """500+ is no number, so at the top of a column it passes for a header."""
    for text in (*table.headers, *table.title.split()[-1:]):
        if _A_TIME.fullmatch(text) and (text in table.headers or "+" in text) and not table.has("time"):
            raise InputError(
                f"{table.file}:{table.header_line}: {quoted(text)} looks like a unit's time, but stands where the "
                'header is expected. Put a header with "time" right above the first unit.'
            )


def refuse_other_entry(column: Column, ages: Array) -> None:
    """A column "entry" may number the rows, and "late entry" may say yes or no."""
    if not column.unit and not re.search("(?i)age|time", column.header):
        remedy = 'If these are ages, head it "entry age"'
        refuse_numbering(column, ages, remedy)
        if ages.any() and set(column.texts) <= {"", "0", "1"}:
            raise InputError(
                f"{column.file}: the column {quoted(column.header)} seems to say which units entered late, and not "
                f"when. {remedy}; otherwise put the ages there."
            )


def refuse_unread(table: Table, *, told: bool, all_counted: bool, seeks_entry: bool) -> None:
    """Survivors that are passed over make the life look too short, and late entries too long."""
    for column in untaken(table):
        header, numeric = column.header, is_numeric(column)
        survivors = _OF_SURVIVORS.search(header) and not all_counted and not table.has(*SUSPENSIONS, *STATUS)
        if numeric and (survivors or (not told and "fail" in header.lower())):
            remedy = (
                'Give the counts of each row under "failures" and "suspensions", or all the units on test with --units'
            )
        elif not told and not numeric and _tells_survivors(column):
            remedy = 'Add a column "status" with F for a failure and S for a unit that still worked'
        elif seeks_entry and _may_be_entry(table, column):
            remedy = (
                'If units were watched only from a later age, give that age under "entry", and the age at the end '
                'under "time". Otherwise add --entry ""'
            )
        elif folded(header) in ("weight", "weights") and not table.has(*COUNT) and "".join(column.texts).isdigit():
            remedy = 'If it counts units, head it "count"'
        else:
            continue
        raise InputError(
            f"{table.file}: the column {quoted(header)} is not read, but may bear on the fit. {remedy}; or remove it."
        )


def _tells_survivors(column: Column) -> bool:
    if folded(column.header) in map(folded, (*REMOVED, *FAILED_ON, "failed")):
        return not NOTHING.isdisjoint(map(str.lower, column.texts))
    return (
        re.search("(?i)surviv|censor|suspen|still|running$|working$", column.header) is not None
        and len(set(column.texts)) == 2
    )


def _may_be_entry(table: Table, column: Column) -> bool:
    words = set(re.findall(r"[^\W_]+", column.header.lower()))
    named = words & _OF_ENTRY and (len(words) == 1 or words & _OF_AGE or column.unit in ("h", "d"))
    if not (named or "trunc" in column.header.lower()) or ("start" in words and table.has("end", "end time", "stop")):
        return False
    if holds_dates(column):
        return table.has(*INSTALLED) and "start" not in words
    if {"yes", "true", "y"} & {text.lower() for text in set(column.texts)}:
        return True
    return is_numeric(column) and re.search("[1-9]", "".join(column.texts)) is not None


def note_repeated_units(table: Table) -> None:
    for column in filter(None, (table.peek(word) for word in SERIAL if table.index(word) not in table.taken)):
        if len(set(filled := [*filter(None, column.texts)])) < len(filled):
            note(table, f"some rows have the same {quoted(column.header)}, but each is read as a life of its own.")
