"""Reads the logs of repaired units, the logs of growth, and tables of partial knowledge."""

import math
import re
from typing import Any, NamedTuple

import numpy as np

from rbd.base.arrays import Array
from rbd.base.errors import InputError, quoted
from rbd.base.units import HOURS, time_unit
from rbd.formats.paths import PathLike
from rbd.formats.tables.columns import Column, folded
from rbd.formats.tables.dates import holds_dates, moments_of
from rbd.formats.tables.table import Table, read_table
from rbd.lifedata.partial import Partial, partial_life, partial_repair
from rbd.lifedata.readers.failure_logs import samples_of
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
    untaken,
    with_unit,
    without,
)
from rbd.lifedata.readers.log_doubts import SERIAL, refuse_time_as_header
from rbd.lifedata.readers.log_outcomes import COUNT, FAILURES, STATUS, SUSPENSIONS, WORDS
from rbd.lifedata.sample import Sample

_UP = ["up time", "up", "time between failures", "tbf", "operating time", "running time", "наработка"]
_DOWN = ["down time", "down", "repair time", "time to repair", "ttr", "repair", "outage", "время восстановления"]
_FAILED = ["failed at", "failed", "failed on", "failure time", "failure date", "down at", "start", "from"]
_RESTORED = ["restored at", "restored", "restored on", "repaired at", "repaired", "up at", "end", "to"]
_BETWEEN = re.compile(r"(?i)between|since (?:the )?(?:last|previous)|inter-?arrival|\btbf\b|\bgaps?\b")
_PLANNED = re.compile(r"(?im)^(?:planned|scheduled|preventive|pm)\b")
_MOST_FAILURES = 10**7
TRIALS = ["trials", "tests", "n", "units", "tested"]


class RepairLog(NamedTuple):
    up: Array  # with the last of each unit, which may not have ended
    down: Array
    failures: int  # the up times that ended in one
    time_unit: str
    notes: list[str]


def read_repairs(path: PathLike, wanted: str | None, *, needs_up: bool = True, **how: Any) -> RepairLog:
    """From the length of each up and down time, or from the moments of each failure and repair."""
    table = read_table(path, expect=[*_UP, *_DOWN, *_FAILED, *_RESTORED], **how)
    refuse_time_as_header(table)
    refuse_summaries(table)
    _refuse_several_kinds(table, 'Keep one kind, and name its units under "unit"')
    if (units := column_of_units(table)) is not None:
        table = without(table, units)
    by_moments = table.has(*_RESTORED) and (not table.has(*_DOWN) or (needs_up and not table.has(*_UP)))
    up, down, failures, unit = (
        _from_moments(table, wanted, units) if by_moments else _from_lengths(table, wanted, units, needs_up)
    )
    for column in untaken(table):
        _refuse_unread(table, column, needs_up)
    return RepairLog(up, down, failures, unit, [*table.notes, *unread(table)])


def _refuse_several_kinds(table: Table, remedy: str) -> None:
    if (kinds := table.first(*BLOCK)) is not None and len(set(kinds.texts)) > 1:
        raise InputError(f"{table.file}: it has several of {quoted(kinds.header)}. {remedy}.")


def _refuse_unread(table: Table, column: Column, needs_up: bool) -> None:
    """Each row is taken for one failure and its repair, so a column that says otherwise must not be passed over."""
    header, texts = folded(column.header), set(column.texts)
    counts = header in map(folded, {*COUNT, *FAILURES, "repairs"} - {"event", "failure", "number", "n"})
    flags = header in map(folded, (*STATUS, *SUSPENSIONS, "failed", "planned", "scheduled")) and len(texts) > 1
    words = {WORDS.get(folded(text)) for text in texts if len(text) > 1} if len(texts) < 20 else set()
    if (counts and is_numeric(column) and texts - {"1", ""}) or (flags and needs_up and False in words):
        raise InputError(
            f"{table.file}: the column {quoted(column.header)} is not read, but may bear on the estimate. Give each "
            "failure a row, and a run that did not end in one no down time; then remove the column."
        )
    if (flags and not holds_dates(column)) or _PLANNED.search("\n".join(texts)):
        note(table, f"each down time counts as the repair of a failure, whatever {quoted(column.header)} says.")


def _from_lengths(
    table: Table, wanted: str | None, units: Column | None, needs_up: bool
) -> tuple[Array, Array, int, str]:
    spent = table.require(*_DOWN, *() if needs_up else ("time", "hours", "duration"), alone=not needs_up)
    spent, ran = with_unit(table, spent, units), with_unit(table, table.require(*_UP), units) if needs_up else None
    unit = unit_of(ran or spent, wanted, table.notes)
    for one, other in ((ran, spent), (spent, ran)):
        if one and other and one.unit and not other.unit and time_unit(one.unit) != unit:
            note(table, f"{quoted(other.header)} names no unit, so it is read in {unit}, unlike {quoted(one.header)}.")
    down = amounts(spent, "time", unit, blank=math.nan)
    up, running = np.zeros(0) if ran is None else amounts(ran, "time", unit), np.isnan(down)
    if running.any() and needs_up:
        note(table, "an up time with no down time is taken not to have ended in a failure.")
    note_rows(table, running & (not needs_up), "a row with no down time is left out.")
    note_rows(
        table, down == 0, "a down time of 0 counts as a failure that was mended at once. For none, clear the cell."
    )
    return up, down[~running], int((~running).sum()), unit


def _from_moments(table: Table, wanted: str | None, units: Column | None) -> tuple[Array, Array, int, str]:
    sides, machines = [table.require(*_FAILED), table.require(*_RESTORED)], table.first(*SERIAL)
    if dated := holds_dates(sides[0]):
        failed, restored = moments_of(sides, unit := wanted or HOURS, table.notes)
    else:
        sides = in_one_unit(table, sides, units)
        unit = unit_of(sides[0], wanted, table.notes)
        failed, restored = (amounts(side, "time", unit) for side in sides)
    refuse_rows(table, np.isnan(failed + restored), "a date is missing")
    refuse_rows(table, restored < failed, "the repair ends before the failure")
    note_rows(table, restored == failed, "a repair that ends when it starts counts as one that took no time.")
    before = np.empty(len(table))  # when the unit last came up
    for rows in [np.arange(len(table))] if machines is None else rows_by_name(machines).values():
        order = rows[np.lexsort((restored[rows], failed[rows]))]
        before[order] = np.append(math.nan if dated else 0, restored[order[:-1]])
    refuse_rows(table, failed < before, "the unit fails while it is down", 'Check the times, or name each "unit"')
    up = (failed - before)[~np.isnan(before)]
    start = "each unit's first repair" if dated else "time 0"
    note(table, f"up time is counted from {start} to its last failure.")
    return up, restored - failed, len(up), unit


def read_stages(table: Table) -> tuple[Array, Array, Array | None]:
    """The trials, the failures and the inherent failures of each stage."""
    refuse_summaries(table)
    _refuse_several_kinds(table, "Growth is of one design, so give each a table of its own")
    trials, inherent = amounts(table.require(*TRIALS), "count"), table.column("inherent", "inherent failures")
    successes = table.column("successes", "passed")
    failures = rest = trials if successes is None else trials - amounts(successes, "count")
    if successes is None or table.has("failures", "failed"):
        failures = amounts(table.require("failures", "failed"), "count")
    wrong = (failures < 0) | (failures > trials) | (trials == 0) | ((failures != rest) & (successes is not None))
    refuse_rows(table, wrong, "the trials and their results do not add up")
    if (stage := table.column("stage", "phase")) is not None and all(map(str.isdecimal, stage.texts)):
        numbers = amounts(stage, "count")
        refuse_rows(table, np.diff(numbers, prepend=-1) <= 0, "the stage is out of order", "Sort the rows by stage")
        if (numbers != np.arange(1, len(table) + 1)).any():
            note(table, f"the stages are counted 1, 2 and so on, whatever {quoted(stage.header)} calls them.")
    elif stage is not None and len(set(stage.texts)) < len(table):
        note(table, f"some rows have the same {quoted(stage.header)}, but each is read as a stage of its own.")
    return trials, failures, None if inherent is None else amounts(inherent, "count", blank=0)


def read_growth_times(table: Table) -> tuple[Array, str, list[str]]:
    """The total running time at each failure, its unit, and the notes."""
    machines = table.first(*SERIAL) if column_of_units(table) is None else None
    if machines is not None and len(set(machines.texts)) > 1:
        note(table, f"it has several of {quoted(machines.header)}, so each time is taken as the total of them all.")
    sample, *others = samples_of(table).values()
    if others or sample._failed_at[1].sum() < sample.units or sample.late_entries:
        raise InputError(
            f"{table.file}: growth takes the failure times of one system, and nothing else: no suspensions, intervals "
            "or late entry. Leave the rest out, and give the end of the test with --duration."
        )
    notes = list(sample.notes)
    for column in (table.peek_at(index) for index in sorted(table.taken)):
        if _BETWEEN.search(column.header):
            raise InputError(
                f"{table.file}: {quoted(column.header)} holds the gaps between failures, but growth takes the total "
                'running time at each. Add them up, under "time".'
            )
        if (
            _falls(column)
            and folded(column.header) not in map(folded, (*COUNT, *FAILURES))
            and folded(column.header) not in map(folded, SERIAL)
        ):
            notes.append(f"{table.file}: the times do not rise, but are read as totals. If they are gaps, add them up.")
    return failure_times(sample, table.file), sample.time_unit, list(dict.fromkeys(notes))


def _falls(column: Column) -> bool:
    try:
        return bool((np.diff(column.numbers("time", unit_of(column, None))) < 0).any())
    except InputError:
        return False


def failure_times(sample: Sample, file: str) -> Array:
    """One for each failure of a sample that has nothing else."""
    if sample.units > _MOST_FAILURES:
        raise InputError(f"{file}: it counts {sample.units:,} failures, and {_MOST_FAILURES:,} is the most. Check it.")
    return np.repeat(sample._start, sample._count.astype(int))


def read_knowledge(path: PathLike, unit: str) -> tuple[dict[str, Partial], list[str]]:
    """What is known of each block. One with several points has a row for each."""
    spellings = {
        "mean": ["mean"],
        "sd": ["sd", "standard deviation"],
        "mttf": ["mttf", "mtbf"],
        "time_reserve": ["time reserve", "reserve"],
    }
    table = read_table(path, expect=["block", "time", "p", "ageing", *spellings])
    rows_of = rows_by_name(table.require("block", "name", "event"))

    def cells(column: Column | None, kind: Any) -> list[Any]:
        if column is None:
            return [None] * len(table)
        return [None if math.isnan(x) else float(x) for x in amounts(column, kind, unit, blank=math.nan)]

    columns = {key: cells(table.column(*words), "time") for key, words in spellings.items()}
    columns["ageing"] = [text or None for text in ageing.texts] if (ageing := table.column("ageing", "aging")) else []
    times, chances = cells(table.column("time"), "time"), cells(table.column("p", "reliability"), "number")
    refuse_rows(
        table, [(t is None) != (p is None) for t, p in zip(times, chances, strict=True)], "a point needs a time and a p"
    )
    known = {}
    for name, numbers in rows_of.items():
        rows = list(map(int, numbers))
        try:
            said = {key: {values[row] for row in rows if values} - {None} for key, values in columns.items()}
            points = {(times[row], chances[row]) for row in rows if times[row] is not None}
            if max(map(len, said.values())) > 1 or len(dict(points)) < len(points):
                raise InputError("its rows give one figure two values. Keep one.")
            known[name] = knowledge_of(points=dict(points), **{key: min(x, default=None) for key, x in said.items()})
        except InputError as error:
            raise InputError(f"{table.where(rows[0])}: block {quoted(name)}: {error}") from None
    return known, [*table.notes, *unread(table)]


def knowledge_of(*, mttf: float | None, time_reserve: float | None, **known: Any) -> Partial:
    """With an MTTF, what is known is of the repair time."""
    if mttf is not None:
        return partial_repair(mttf, time_reserve or 0, **known)
    if time_reserve is not None:
        raise InputError("A time reserve is for a unit that is repaired. Give its MTTF too.")
    return partial_life(**known)
