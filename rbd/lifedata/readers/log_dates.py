"""The ages of units, from their dates in service."""

from typing import Any, NamedTuple

import numpy as np

from rbd.base.arrays import Array
from rbd.base.errors import InputError, quoted
from rbd.formats.tables.columns import Column
from rbd.formats.tables.dates import moment_of, moments_of
from rbd.formats.tables.table import Table
from rbd.lifedata.readers.log_columns import note, refuse_rows

INSTALLED = [
    *("installed", "installed on", "in service", "start date", "install date", "commissioned"),
    *("installation date", "date installed", "in service date"),
]
FAILED_ON = ["failed on", "failure date", "date failed", "date of failure"]
REMOVED = ["removed", "removed on", "end date", "removal date", "last seen", "date removed", "exit date"]


class Service(NamedTuple):
    """The columns of dates. Where there is `failed_on` beside `last`, a unit with only the latter was suspended."""

    first: Column
    last: Column
    failed_on: Column | None


class Ages(NamedTuple):
    age: Array
    working: Any  # for each row, whether the dates alone show that it had not failed
    entry: Array | None


def ages_of(
    table: Table, dates: Service, entered: Column | None, unit: str, since: str | None, until: str | None
) -> Ages:
    given = {key: column for key, column in (dates._asdict() | {"entered": entered}).items() if column is not None}
    found = dict(zip(given, moments_of(list(given.values()), unit, table.notes), strict=True))
    start, end = found["first"], found["last"]
    running = working = np.isnan(end)
    if dates.failed_on is not None:
        refuse_rows(table, end < found["failed_on"], f"the unit fails after its {quoted(dates.last.header)}")
        working = np.isnan(found["failed_on"])
        end, running = np.where(working, end, found["failed_on"]), running & working
        note(table, f"a unit with no date under {quoted(dates.failed_on.header)} is read as a suspension.")
    refuse_rows(table, np.isnan(start), f"the date under {quoted(dates.first.header)} is missing")
    if until is None:
        refuse_rows(table, running, "the unit is still in service", "Give the date of the log with --until")
    else:
        end[running] = moment_of(str(until), "until", unit)
    refuse_rows(table, end < start, "the unit's service ends before it starts")
    note(table, "ages are calendar time between the dates, as if the units ran day and night.")
    watched = found.get("entered")
    if since is not None:
        if entered is not None:
            raise InputError(f"{table.file}: --since and {quoted(entered.header)} each give the entry. Keep one.")
        watched = np.full(len(start), moment_of(str(since), "since", unit))
    return Ages(end - start, working, None if watched is None else np.fmax(watched - start, 0))
