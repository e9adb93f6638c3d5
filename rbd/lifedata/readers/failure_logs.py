"""Reads failure logs: single times, suspensions, late entry, dates in service, and failures counted in bins."""

import re
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rbd.base.arrays import Array
from rbd.base.bulk import in_bulk
from rbd.base.errors import InputError, counted, names, quoted
from rbd.base.values import count_of
from rbd.formats.paths import PathLike
from rbd.formats.tables.columns import Column, folded
from rbd.formats.tables.dates import holds_dates
from rbd.formats.tables.table import Table, read_table
from rbd.lifedata.readers.log_columns import (
    BLOCK,
    amounts,
    column_of_units,
    in_one_unit,
    is_numeric,
    note,
    note_rows,
    refuse_rows,
    refuse_summaries,
    rows_by_name,
    unit_of,
    unread,
    without,
)
from rbd.lifedata.readers.log_dates import FAILED_ON, INSTALLED, REMOVED, Service, ages_of
from rbd.lifedata.readers.log_doubts import (
    note_repeated_units,
    refuse_other_entry,
    refuse_time_as_header,
    refuse_unread,
)
from rbd.lifedata.readers.log_outcomes import COUNT, FAILURES, STATUS, SUSPENSIONS, WORDS, Layout, Outcomes, outcomes
from rbd.lifedata.sample import Sample, are_bins, left_by_entry

_TIME = [
    *("time", "times", "t", "life", "lifetime", "age", "ttf", "time to failure", "failure time", "failure times"),
    *("operating time", "operating hours", "running time", "running hours", "run time", "run hours", "duration"),
    *("hours", "days", "weeks", "months", "years", "cycles", "km", "miles", "наработка", "время"),
]
_EXIT = ["exit", "exit age", "exit time", "age at exit", "end age", "age at end", "stop", "tstop", "end"]
_ENTRY = [
    *("entry", "entry age", "entry time", "age at entry", "time of entry", "entered", "entered at", "enter"),
    *("late entry", "delayed entry", "left truncation", "left truncated", "truncation", "truncation time"),
    *("truncation age", "truncated at", "initial age", "age at start", "hours at start", "entry date", "entered on"),
    *("date of entry", "observed from", "observed since", "watched from", "observation start", "first seen"),
]
_SUSPENDED_AT = ["suspension time", "suspension times", "censoring time"]
_SURVIVORS = ["survivors", "surviving", "still working"]
_START = ["start", "from", "lower", "left", "start time", "last good", "от"]
_END = ["end", "to", "upper", "right", "end time", "found failed", "до"]
_BIN = ["interval", "bin", "интервал"]
HEADERS = [*_TIME, *_EXIT, *_ENTRY, *_SURVIVORS, *_START, *_END, *_BIN, *INSTALLED, *FAILED_ON, *REMOVED]
HEADERS += [*COUNT, *FAILURES, *SUSPENSIONS, *STATUS, *BLOCK]

_NO_TIMES = set(map(folded, [*COUNT, *FAILURES, *SUSPENSIONS, *STATUS, *_SURVIVORS, "censor", "censoring", "cens"]))
_THREE_WAYS = (
    'For readings of a clock, give ages under "time". For the ages between which a unit was watched, head them '
    '"entry" and "time". For those between which it failed, head them "last good" and "found failed".'
)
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
    own = filter(None, [how.get("by"), how.get("column"), how.get("entry")])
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
    entry: str | None = None,
    since: str | None = None,
    time_unit: str | None = None,
) -> dict[str, Sample]:
    refuse_time_as_header(table)
    refuse_summaries(table)
    groups = _groups(table, by)
    log = _Log(table, groups, time_unit, entry)
    records = log.records(column, grouped, since, until)
    entries = log.entries(records)
    if units is not None and len(groups) > 1:
        raise InputError(
            f"{table.file}: the units on test are of one block, but it has {len(groups)}. Add rows instead."
        )
    if units is not None and entries.any():
        raise InputError(
            f"{table.file}: with late entry, --units does not say when the others entered. Add their rows."
        )
    refuse_unread(log.table, told=log.told, all_counted=units is not None, seeks_entry=log.seeks_entry)
    note_repeated_units(log.table)
    notes, samples = (*table.notes, *unread(table)), {}
    order = np.argsort(block := log.block[records.row], kind="stable")
    for name, own in zip(groups, np.split(order, np.searchsorted(block[order], range(1, len(groups)))), strict=True):
        start, end, count = (side[own] for side in records[1:])
        try:
            if units is not None:
                start, end, count = _with_the_rest(start, end, count, count_of("units", units, 10**12))
            samples[name] = sample = Sample.intervals(start, end, count, entry=entries[own] if entries.any() else None)
        except InputError as error:
            raise InputError(f"{table.file}: {f'block {quoted(name)}: ' if name else ''}{error}") from None
        sample.time_unit, sample.notes = log.unit, notes
        if sample._bins is not None and sample.failures == sample.units and units is None and not entries.any():
            sample.notes += (f"{table.file}: every unit is taken to have failed. If more were on test, give --units.",)
    return samples


def _groups(table: Table, by: str | None) -> dict[str, Rows]:
    everything = {"": np.arange(len(table))}
    column = None if by == "" else table.require(by) if by else table.first(*BLOCK)
    if column is None:
        return everything
    words = {folded(text) for text in set(column.texts)}
    of_record = folded(column.header) == "type" and (words in ({"f", "s"}, {"f", "c"}) or words & {"failed", "failure"})
    if by is None and (of_record or all(word in WORDS and len(word) > 1 for word in words)):
        table.taken.discard(table.headers.index(column.header))
        return everything
    groups = rows_by_name(column)
    if by is None and 2 < len(table) == len(groups):
        table.notes.append(f"{table.file}: no two rows have one {quoted(column.header)}, so all are one sample.")
        return everything
    return groups


def _with_the_rest(start: Array, end: Array, count: Array, units: int) -> tuple[Array, Array, Array]:
    if units < count.sum():
        raise InputError(
            f"it has {counted(int(count.sum()), 'unit')}, more than the {units:,} on test. Check the number."
        )
    last = np.where(np.isinf(end), start, end).max(initial=0)
    return np.append(start, last), np.append(end, np.inf), np.append(count, units - count.sum())


class _Log:
    def __init__(self, table: Table, groups: dict[str, Rows], unit: str | None, entry: str | None) -> None:
        self.table, self._wanted, self.unit = table, unit, unit_of(None, unit)
        self.rows, self._groups = np.arange(len(table)), list(groups.values())
        self.block = np.empty(len(table), dtype=np.intp)
        for number, rows in enumerate(self._groups):
            self.block[rows] = number
        self.told = False  # whether a column says what failed
        self._units = self._claim(column_of_units(table))
        self._entered = None if entry == "" else self._claim(table.require(entry) if entry else self._entry_column())
        self._entry_named, self.seeks_entry = bool(entry), entry is None and self._entered is None
        self._entry_ages: Array | None = None

    def _claim(self, column: Column | None) -> Column | None:
        if column is not None:
            self.table = without(self.table, column)
        return column

    def _entry_column(self) -> Column | None:
        """An "entry" may also be the text of a record, or the day on which it was typed in."""
        column = self.table.column(*_ENTRY)
        if column is None or is_numeric(column) or (holds_dates(column) and not self.table.has(*_TIME)):
            return column
        self.table.taken.discard(self.table.headers.index(column.header))
        return None

    def records(self, chosen: str | None, grouped: bool, since: str | None, until: str | None) -> _Records:
        time = self._time_column(chosen)
        table, ends = self.table, None if time is not None else self._ends()
        dated = isinstance(ends, Service)
        if not dated and (idle := since if until is None else until) is not None:
            raise InputError(
                f"{table.file}: it has no dates in service, so the date {quoted(idle)} is idle. Leave it out."
            )
        if self._entered is not None and holds_dates(self._entered) != dated and any(self._entered.texts):
            raise InputError(
                f"{table.file}: {quoted(self._entered.header)} holds {'ages' if dated else 'dates'}, but the rest of "
                'the log does not. Give ages under "entry" and "time", or dates under "installed", "entry" and '
                '"removed"; or add --entry "" to pass it over.'
            )
        if time is not None and not table.has(*FAILURES) and (left := table.column(*_SURVIVORS)) is not None:
            return self._from_survivors(self._numbers(self._clock(time)[0]), amounts(left, "count"))
        if time is None and ends is None and table.has("failures"):
            table.require(*_TIME)  # they may be times or counts
        if isinstance(ends, Service):
            ages, cut_short, self._entry_ages = ages_of(table, ends, self._entered, self.unit, since, until)
        elif ends is not None:
            return self._intervals(*ends)
        elif table.has(*_SUSPENDED_AT):
            return self._two_lists(time, grouped)
        else:
            ages, cut_short = self._times(*self._clock(time or self._only_numbers()))
        start = self._inspected_before(ages) if grouped else ages
        failed, suspended, *_ = self._outcomes(self._layout(start, ages) if grouped else None)
        if self.told:
            refuse_rows(table, cut_short & (failed > 0), "the unit is marked both as failed and as still working")
        if isinstance(ends, Service) and ends.failed_on is not None:
            refuse_rows(table, ~cut_short & (suspended > 0), "the unit has a date of failure, but is marked as working")
        elif isinstance(ends, Service) and not self.told:
            note(table, f"it has no status, so each date under {quoted(ends.last.header)} is that of a failure.")
        self.told |= dated and bool(cut_short.any())
        failed, suspended = failed * ~cut_short, suspended + failed * cut_short
        if grouped:
            refuse_rows(table, (ages == 0) & (failed > 0), "no bin ends at time 0")
        elif failed.max() > 1 and len(np.unique(np.diff(ages).round(9))) == 1 < len(ages) - 1:
            note(
                self.table,
                "the failures are taken to have come at these very times. If they are ends of bins, add --grouped.",
            )
        return self._both(start, ages, failed, suspended)

    def entries(self, records: _Records) -> Array:
        """The age from which each record was watched."""
        if self._entry_ages is None:
            return np.zeros(len(records.row))
        ages = self._entry_ages[records.row]
        unseen = records.row[left_by_entry(records.start, records.end, ages) & (records.units > 0)]
        remedy = "Count both from when it was new, or remove the row"
        refuse_rows(self.table, np.isin(self.rows, unseen), "the unit is gone by the time of its entry", remedy)
        if self._entered is not None and ages.any():
            header = quoted(self._entered.header)
            note(self.table, f"{header} is read as when the watching of each unit began. All ages count from new.")
        return ages

    def _time_column(self, chosen: str | None) -> Column | None:
        table = self.table
        if chosen or (sum(map(bool, table.headers)) <= 1 and len(table.filled()) == 1):
            other = not chosen and table.has(*_BIN, *_SUSPENDED_AT, *SUSPENSIONS, *_SURVIVORS)
            time = None if other else table.require(chosen) if chosen else table.require(*_TIME, alone=True)
        else:
            time = table.column(*_TIME)
            if time is None and self._entered is not None and not table.has(*_START, *INSTALLED):
                time = table.column(*_EXIT)
        if time is not None and holds_dates(time):
            raise InputError(
                f"{table.file}: the column {quoted(time.header)} holds dates, but a fit takes ages. "
                'Give the age of each unit, or the columns "installed" and "removed".'
            )
        return self._claim(time) if time and time.header else time

    def _outcomes(self, layout: Layout | None) -> Outcomes:
        found = outcomes(self.table, layout)
        self.told = found.told
        if layout in (None, "overlapping"):
            note_rows(self.table, found.failed + found.suspended == 0, "a row that counts 0 units adds none.")
        return found

    def _layout(self, start: Array, end: Array) -> Layout:
        for rows in self._groups:
            rows = rows[np.argsort(start[rows])]
            if not are_bins(start[rows][end[rows] > 0], end[rows][end[rows] > 0]):
                return "overlapping"
        widths = (end - start)[end > 0]
        return "even" if len(widths) > 2 and np.allclose(widths, widths[0], atol=0) else "apart"

    def _inspected_before(self, ages: Array) -> Array:
        """Each block has inspections of its own."""
        start = np.empty(len(ages))
        for rows in self._groups:
            edges = np.union1d([0], ages[rows])
            start[rows] = edges[np.maximum(np.searchsorted(edges, ages[rows]) - 1, 0)]
        return start

    def _both(self, start: Array, end: Array, failed: Array, suspended: Array) -> _Records:
        """The failures of each row, and its suspensions, which left at its end. An empty bin is still a bin."""
        left = suspended > 0
        return _Records(
            np.append(self.rows, self.rows[left]),
            np.append(start, np.where(np.isinf(end), start, end)[left]),
            np.append(end, np.full(left.sum(), np.inf)),
            np.append(failed, suspended[left]),
        )

    def _clock(self, *columns: Column) -> list[Column]:
        """Settles the one unit of these columns of ages, and reads the entries in it."""
        entered = [] if self._entered is None else [self._entered]
        found = in_one_unit(self.table, [*columns, *entered], self._units)
        self.unit = unit_of(found[0], self._wanted, self.table.notes)
        if entered:
            self._entry_ages = self._numbers(found.pop(), 0.0)
            if not self._entry_named:
                refuse_other_entry(entered[0], self._entry_ages)
        return found

    def _numbers(self, column: Column, blank: float | None = None) -> Array:
        return amounts(column, "time", unit_of(column, self.unit), blank=blank)

    def _times(self, column: Column) -> tuple[Array, Flags]:
        """500+ and >500 are suspensions."""
        marked = np.zeros(len(column), dtype=bool)
        if re.search(r"(?m)\+$|^>", column.as_lines):
            marked = np.array([text.endswith("+") or text.startswith(">") for text in column.texts])
            texts = [text.strip("+> ") if mark else text for text, mark in zip(column.texts, marked, strict=True)]
            column = replace(column, texts=texts)
        if "s\n" in f"{column.as_lines.lower()}\n" and re.search(r"(?m)[0-9]$", column.as_lines):
            doubtful = [re.search(r"(?i)[0-9] ?s$", text) is not None for text in column.texts]
            refuse_rows(column, doubtful, "the S may mean seconds, or a suspension", "Write 500 sec, or 500+")
        return self._numbers(column), marked

    def _from_survivors(self, times: Array, left: Array) -> _Records:
        """Counts of those still working, from the start of the test on."""
        if self._entered is not None:
            raise InputError(
                f'{self.table.file}: counts of survivors take no late entry. Give "failures" and "suspensions" instead.'
            )
        start, failed, last = np.zeros((3, len(times)))
        for rows in self._groups:
            rising = rows[1:][(np.diff(times[rows]) <= 0) | (np.diff(left[rows]) > 0)]
            what = "the time does not rise, or the survivors do"
            refuse_rows(self.table, rising.size and np.isin(self.rows, rising), what, "Give one test, in order")
            if times[rows[0]]:
                where = self.table.where(rows[0])
                raise InputError(f"{where}: the units at the start are missing. Add a row for the time 0.")
            start[rows[1:]], failed[rows[1:]], last[rows[-1]] = times[rows[:-1]], -np.diff(left[rows]), 1
        self.told = True
        return self._both(start, times, failed, left * last)

    def _two_lists(self, failures: Column | None, grouped: bool) -> _Records:
        suspensions = self.table.require(*_SUSPENDED_AT)
        if grouped or self._outcomes(None).told or self.table.has(*COUNT):
            raise InputError(
                f"{self.table.file}: two columns of times go with no status, no counts and no --grouped. Keep one way."
            )
        seen, cut = (self._numbers(x, np.nan) for x in self._clock(failures or self._only_numbers(), suspensions))
        if self._entered is not None:
            refuse_rows(self.table, seen + cut >= 0, "the row has two units, but one entry", "Give each a row")
        note_rows(self.table, np.isnan(seen) & np.isnan(cut), "a row with no time is left out.")
        start, end = np.append(seen, cut), np.append(seen, np.full(len(cut), np.inf))
        filled = ~np.isnan(start)
        return _Records(np.tile(self.rows, 2)[filled], start[filled], end[filled], np.ones(filled.sum()))

    def _ends(self) -> tuple[Column, Column] | Service | None:
        table = self.table
        if not table.has(*_START) and (bins := table.column(*_BIN)) is not None:
            parts = [_RANGE.split(text.strip("([])")) for text in bins.texts]
            refuse_rows(table, np.array([len(pair) != 2 for pair in parts]), "the bin is not written as 100-200")
            return replace(bins, texts=[pair[0] for pair in parts]), replace(bins, texts=[pair[1] for pair in parts])
        if (start := table.column(*_START, *INSTALLED)) is None:
            return None
        if holds_dates(start):
            return self._service(start)
        end = table.column(*_END, *REMOVED, *FAILED_ON) or table.column(*_EXIT) or table.require(*_END)
        if table.has(*INSTALLED):
            raise InputError(
                f"{table.file}: {quoted(start.header)} holds no dates. Write them as 2024-03-31, or format the cells "
                f"as dates. {_THREE_WAYS}"
            )
        if not table.has(*_END, *REMOVED) or (table.has(*STATUS) and _is_vague(start)):
            raise self._three_ways(start, end)
        return start, end

    def _three_ways(self, start: Column, end: Column) -> InputError:
        return InputError(
            f"{self.table.file}: {names([start.header, end.header])} can be read in three ways. {_THREE_WAYS}"
        )

    def _service(self, start: Column) -> Service:
        table = self.table
        last, failed_on = table.column(*_END, *REMOVED, "exit", "stop"), table.column(*FAILED_ON)
        if failed_on is None and (failed := table.peek("failed")) and (last is None or holds_dates(failed)):
            failed_on = self._claim(failed)
        if last is None:
            return Service(start, failed_on or table.require(*REMOVED, *FAILED_ON), None)
        return Service(start, last, failed_on)

    def _intervals(self, first: Column, last: Column) -> _Records:
        table = self.table
        last = replace(last, texts=["" if text.lower() in ("inf", "∞", "-") else text for text in last.texts])
        first, last = self._clock(first, last)
        start, end = self._numbers(first, 0.0), self._numbers(last, np.inf)
        refuse_rows(table, end < start, "the interval ends before it starts")
        refuse_rows(table, np.isinf(end) & (np.array(first.texts) == ""), "the interval has no start and no end")
        failed, suspended, _, flagged = self._outcomes(self._layout(start, end))
        if flagged:
            refuse_rows(
                table, np.isinf(end) & (failed > 0), "the unit is marked as failed, but its interval has no end"
            )
            late = (suspended > 0) & (start > 0) & (start < end) & np.isfinite(end)
            if late.any() and _is_vague(first) and self._entered is None and not _in_common_bins(start, end):
                raise self._three_ways(first, last)
        if flagged or not table.has(*COUNT, *FAILURES):
            which = "failure is taken to have come" if flagged else "unit is taken to have failed"
            text = f"each {which} between its {quoted(first.header)} and its {quoted(last.header)}."
            if flagged and _is_vague(first):
                text += ' If a unit was watched from the one to the other, head them "entry" and "time".'
            note(table, text)
        return self._both(start, end, failed, suspended)

    def _only_numbers(self) -> Column:
        table = self.table
        free = [i for i, header in enumerate(table.headers) if i not in table.taken and folded(header) not in _NO_TIMES]
        found = [i for i in free if is_numeric(table.peek_at(i))]
        if len(found) != 1:
            self._outcomes(None)  # which may know better what is amiss
            return table.require(*_TIME)
        if sum(map(bool, table.headers)) > 1:
            note(self.table, f"the column {quoted(table.headers[found[0]])} is read as the times.")
        return table.at(found[0])


def _is_vague(start: Column) -> bool:
    """Whether its header could as well mean the start of a unit's service, or of its being watched."""
    return folded(start.header).startswith(("start", "from", "от"))


def _in_common_bins(start: Array, end: Array) -> bool:
    return are_bins(*np.unique([start[np.isfinite(end)], end[np.isfinite(end)]], axis=1))
