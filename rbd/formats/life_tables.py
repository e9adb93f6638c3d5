"""Reads failure logs: single times, suspensions, dates in service, and failures counted in bins."""

import re
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rbd.formats.columns import Column, folded
from rbd.formats.dates import holds_dates, moment_of, moments_of
from rbd.formats.files import PathLike
from rbd.formats.log_columns import BLOCK, amounts, note, refuse_rows, rows_by_name, unit_of, unread
from rbd.formats.log_outcomes import COUNT, FAILURES, STATUS, SUSPENSIONS, WORDS, outcomes
from rbd.formats.tables import Table, read_table
from rbd.lifedata.sample import Sample
from rbd.model.bulk import in_bulk
from rbd.model.errors import InputError, counted, names, quoted
from rbd.model.law import Array
from rbd.model.quantities import split_quantity
from rbd.model.values import count_of

_TIME = [
    *("time", "times", "t", "life", "lifetime", "age", "ttf", "time to failure", "failure time", "failure times"),
    *("operating time", "operating hours", "running time", "running hours", "run time", "run hours", "duration"),
    *("hours", "days", "weeks", "months", "years", "cycles", "km", "miles", "наработка", "время"),
]
_SUSPENDED_AT = ["suspension time", "suspension times", "censoring time"]
_SURVIVORS = ["survivors", "surviving", "still working"]
_OF_SURVIVORS = re.compile("(?i)surviv|risk|remain|working|running|censor|suspen")
_START = ["start", "from", "lower", "left", "start time", "last good", "от"]
_END = ["end", "to", "upper", "right", "end time", "found failed", "до"]
_BIN = ["interval", "bin", "интервал"]
_INSTALLED = ["installed", "installed on", "in service", "start date", "install date", "commissioned"]
_REMOVED = ["removed", "removed on", "failed on", "end date", "failure date", "removal date", "last seen"]
HEADERS = [
    *_TIME,
    *COUNT,
    *FAILURES,
    *SUSPENSIONS,
    *STATUS,
    *_SURVIVORS,
    *_START,
    *_END,
    *_BIN,
    *_INSTALLED,
    *_REMOVED,
    *BLOCK,
]

_RANGE = re.compile(r"\s*(?:(?<![eE])[-–—]|\.\.+|…|\bto\b)\s*")
Flags = NDArray[np.bool_]
Rows = NDArray[np.intp]


class _Records(NamedTuple):
    """A life lies in (start, end], as in a Sample. `row` is the table's."""

    row: Rows
    start: Array
    end: Array
    units: Array


def read_failures(
    path: PathLike, *, sheet: str | int | None = None, encoding: str | None = None, **how: Any
) -> dict[str, Sample]:
    """A sample for each block; under "" if the table names none. The arguments are those of `rbd.load_failures`."""
    own = filter(None, [how.get("by"), how.get("column")])
    return samples_of(read_table(path, sheet=sheet, encoding=encoding, expect=[*HEADERS, *own]), **how)


@in_bulk()
def samples_of(
    table: Table,
    *,
    by: str | None = None,
    column: str | None = None,
    grouped: bool = False,
    units: int | None = None,
    until: str | None = None,
    time_unit: str | None = None,
) -> dict[str, Sample]:
    groups = _groups(table, by)
    log = _Log(table, time_unit)
    records = log.records(column, grouped, until)
    if units is not None and len(groups) > 1:
        raise InputError(
            f"{table.file}: the units on test are of one block, but it has {len(groups)}. Add rows instead."
        )
    _refuse_unread_counts(table, log, units)
    notes, samples = (*table.notes, *unread(table)), {}
    for name, rows in groups.items():
        start, end, count = (side[np.isin(records.row, rows)] for side in records[1:])
        try:
            if units is not None:
                start, end, count = _with_the_rest(start, end, count, count_of("units", units, 10**12))
            samples[name] = sample = Sample.intervals(start, end, count)
        except InputError as error:
            raise InputError(f"{table.file}: {f'block {quoted(name)}: ' if name else ''}{error}") from None
        sample.time_unit, sample.notes = log.unit, notes
        if sample._bins is not None and sample.failures == sample.units and units is None:
            sample.notes += (f"{table.file}: every unit is taken to have failed. If more were on test, give --units.",)
    return samples


def _groups(table: Table, by: str | None) -> dict[str, Rows]:
    everything = {"": np.arange(len(table))}
    column = None if by == "" else table.require(by) if by else table.first(*BLOCK)
    if column is None:
        return everything
    if by is None and all(folded(text) in WORDS and len(text) > 1 for text in set(column.texts)):  # "type" of record
        table._taken.discard(table.headers.index(column.header))
        return everything
    groups = rows_by_name(column)
    if by is None and 2 < len(table) == len(groups):
        table.notes.append(f"{table.file}: no two rows have one {quoted(column.header)}, so all are one sample.")
        return everything
    return groups


def _refuse_unread_counts(table: Table, log: "_Log", units: int | None) -> None:
    """Survivors that are passed over would make the life look too short."""
    for header in table.unused():
        survivors = _OF_SURVIVORS.search(header) and units is None and not table.has(*SUSPENSIONS, *STATUS)
        if (survivors or (not log.told and "fail" in header.lower())) and _is_numeric(
            table.peek_at(table.headers.index(header))
        ):
            raise InputError(
                f"{table.file}: the column {quoted(header)} is not read, but may bear on the fit. Give the counts of "
                'each row under "failures" and "suspensions", or all the units on test with --units; or remove it.'
            )


def _with_the_rest(start: Array, end: Array, count: Array, units: int) -> tuple[Array, Array, Array]:
    if units < count.sum():
        raise InputError(
            f"it has {counted(int(count.sum()), 'unit')}, more than the {units:,} on test. Check the number."
        )
    last = np.where(np.isinf(end), start, end).max()
    return np.append(start, last), np.append(end, np.inf), np.append(count, units - count.sum())


class _Log:
    def __init__(self, table: Table, unit: str | None) -> None:
        self.table, self._wanted, self.unit = table, unit, unit_of(None, unit)
        self.rows = np.arange(len(table))
        self.told = False  # whether a column says what failed

    def records(self, chosen: str | None, grouped: bool, until: str | None) -> _Records:
        table = self.table
        time = table.require(chosen) if chosen else table.column(*_TIME)
        alone = sum(map(bool, table.headers)) <= 1 and len(table._filled()) == 1
        if alone and not table.has(*_BIN, *_SUSPENDED_AT, *SUSPENSIONS):
            time = table.require(*_TIME, alone=True)
        if time is not None and holds_dates(time):
            raise InputError(
                f"{table.file}: the column {quoted(time.header)} holds dates, but a fit takes ages. "
                'Give the age of each unit, or the columns "installed" and "removed".'
            )
        ends = None if time is not None else self._ends()
        dated = ends is not None and holds_dates(ends[0])
        if until is not None and not dated:
            raise InputError(
                f"{table.file}: it has no dates in service, so the date {quoted(until)} is idle. Leave it out."
            )
        if time is not None and not table.has(*FAILURES) and (left := table.column(*_SURVIVORS)) is not None:
            return self._from_survivors(self._numbers(time), amounts(left, "count"))
        if time is None and ends is None and table.has("failures"):
            table.require(*_TIME)  # they may be times or counts
        if alone:
            failed, suspended = np.ones(len(table)), np.zeros(len(table))
        else:
            failed, suspended, self.told = outcomes(table, binned=grouped or (ends is not None and not dated))
        if ends is not None and not dated:
            return self._intervals(*ends, failed, suspended)
        if ends is not None:
            ages, cut_short = self._ages(*ends, until)
        else:
            time = time or self._only_numbers()
            if (other := table.column(*_SUSPENDED_AT)) is not None:
                return self._two_lists(time, other)
            ages, cut_short = self._times(time)
        if self.told:
            refuse_rows(table, cut_short & (failed > 0), "the unit is marked both as failed and as still working")
        failed, suspended = failed * ~cut_short, suspended + failed * cut_short
        if grouped:
            refuse_rows(table, (ages == 0) & (failed > 0), "no bin ends at time 0")
            edges = np.union1d([0], ages)
            return self._both(edges[np.maximum(np.searchsorted(edges, ages) - 1, 0)], ages, failed, suspended)
        if failed.max() > 1 and len(np.unique(np.diff(ages).round(9))) == 1 < len(ages) - 1:
            note(
                self.table,
                "the failures are taken to have come at these very times. If they are ends of bins, add --grouped.",
            )
        return self._both(ages, ages, failed, suspended)

    def _both(self, start: Array, end: Array, failed: Array, suspended: Array) -> _Records:
        """The failures of each row, and its suspensions, which left at its end."""
        left, open_ = suspended > 0, np.isinf(end)
        kept = (failed > 0) | (start < end)  # an empty bin is still a bin
        return _Records(
            np.append(self.rows[kept], self.rows[left]),
            np.append(start[kept], np.where(open_, start, end)[left]),
            np.append(end[kept], np.full(left.sum(), np.inf)),
            np.append(failed[kept], suspended[left]),
        )

    def _numbers(self, column: Column, blank: float | None = None) -> Array:
        self.unit = unit_of(column, self._wanted, self.table.notes)
        return amounts(column, "time", self.unit, blank=blank)

    def _times(self, column: Column) -> tuple[Array, Flags]:
        """500+ and >500 are suspensions."""
        marked = np.zeros(len(column), dtype=bool)
        if re.search(r"(?m)\+$|^>", column._joined):
            marked = np.array([text.endswith("+") or text.startswith(">") for text in column.texts])
            texts = [text.strip("+> ") if mark else text for text, mark in zip(column.texts, marked, strict=True)]
            column = replace(column, texts=texts)
        return self._numbers(column), marked

    def _from_survivors(self, times: Array, left: Array) -> _Records:
        """Counts of those still working, from the start of the test on."""
        rising = np.append(False, (np.diff(times) <= 0) | (np.diff(left) > 0))
        refuse_rows(self.table, rising, "the time does not rise, or the survivors do", "Give one test, in order")
        if times[0]:
            raise InputError(f"{self.table.where(0)}: the units at the start are missing. Add a row for the time 0.")
        failed = -np.diff(left, prepend=left[0])
        return self._both(np.append(0, times[:-1]), times, failed, left * (self.rows == self.rows[-1]))

    def _two_lists(self, failures: Column, suspensions: Column) -> _Records:
        if self.told or self.table.has(*COUNT):
            raise InputError(f"{self.table.file}: two columns of times go with no status and no counts. Keep one way.")
        seen, cut = self._numbers(failures, np.nan), self._numbers(suspensions, np.nan)
        start, end = np.append(seen, cut), np.append(seen, np.full(len(cut), np.inf))
        filled = ~np.isnan(start)
        return _Records(np.tile(self.rows, 2)[filled], start[filled], end[filled], np.ones(filled.sum()))

    def _ends(self) -> tuple[Column, Column] | None:
        table = self.table
        if (bins := table.column(*_BIN)) is not None and not table.has(*_START):
            parts = [_RANGE.split(text.strip("([])")) for text in bins.texts]
            refuse_rows(table, np.array([len(pair) != 2 for pair in parts]), "the bin is not written as 100-200")
            return replace(bins, texts=[pair[0] for pair in parts]), replace(bins, texts=[pair[1] for pair in parts])
        if (start := table.column(*_START, *_INSTALLED)) is None:
            return None
        failed_on = holds_dates(start) and not table.has(*_END, *_REMOVED) and table.column("failed")
        end = failed_on or table.require(*_END, *_REMOVED)
        if not holds_dates(start) and (table.has(*_INSTALLED) or table.has(*STATUS)):
            raise InputError(
                f"{table.file}: {names([start.header, end.header])} may be readings of a clock, or the ends of an "
                'interval. Give ages under "time"; or intervals under "start" and "end", with no end for a suspension.'
            )
        return start, end

    def _intervals(self, first: Column, last: Column, failed: Array, suspended: Array) -> _Records:
        last = replace(last, texts=["" if text.lower() in ("inf", "∞", "-") else text for text in last.texts])
        start, end = self._numbers(first, 0.0), self._numbers(last, np.inf)
        refuse_rows(self.table, end < start, "the interval ends before it starts")
        if not self.table.has(*COUNT, *FAILURES):
            note(
                self.table,
                f"each unit is taken to have failed between its {quoted(first.header)} and its {quoted(last.header)}.",
            )
        return self._both(start, end, failed, suspended)

    def _ages(self, first: Column, last: Column, until: str | None) -> tuple[Array, Flags]:
        start, end = moments_of(first, self.unit), moments_of(last, self.unit)
        running = np.isnan(end)
        refuse_rows(self.table, np.isnan(start), f"the date under {quoted(first.header)} is missing")
        if until is None:
            refuse_rows(self.table, running, "the unit is still in service", "Give the date of the log with --until")
        else:
            end[running] = moment_of(str(until), "until", self.unit)
        refuse_rows(self.table, end < start, "the unit's service ends before it starts")
        note(self.table, "ages are calendar time between the dates, as if the units ran day and night.")
        if not self.told:
            note(self.table, f"it has no status, so each date under {quoted(last.header)} is that of a failure.")
        return end - start, running

    def _only_numbers(self) -> Column:
        table = self.table
        free = [table.peek_at(index) for index in range(len(table.headers))]
        found = [i for i, each in enumerate(free) if i not in table._taken and _is_numeric(each)]
        if len(found) != 1:
            return table.require(*_TIME, alone=True)
        if sum(map(bool, table.headers)) > 1:
            note(self.table, f"the column {quoted(table.headers[found[0]])} is read as the times.")
        return table.at(found[0])


def _is_numeric(column: Column) -> bool:
    first = next(filter(None, column.texts), "")
    return not holds_dates(column) and split_quantity(first.lstrip(">"), ".") is not None
