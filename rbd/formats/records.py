"""Reads the logs of repaired units, the stages of a test programme, and tables of partial knowledge."""

import math
from typing import Any, NamedTuple

import numpy as np

from rbd.formats.columns import Column
from rbd.formats.dates import holds_dates, moments_of
from rbd.formats.files import PathLike
from rbd.formats.log_columns import BLOCK, amounts, refuse_rows, rows_by_name, unit_of, unread
from rbd.formats.tables import Table, read_table
from rbd.lifedata.partial import Partial, partial_life, partial_repair
from rbd.model.errors import InputError, quoted
from rbd.model.law import Array

_UP = ["up time", "up", "time between failures", "tbf", "operating time", "running time", "наработка"]
_DOWN = ["down time", "down", "repair time", "time to repair", "ttr", "repair", "outage", "время восстановления"]
_FAILED = ["failed at", "failed", "failed on", "failure time", "failure date", "down at", "start", "from"]
_RESTORED = ["restored at", "restored", "restored on", "repaired at", "repaired", "up at", "end", "to"]
_UNIT = ["unit", "machine", "serial", "serial number", "asset", "tag"]
TRIALS = ["trials", "tests", "n", "units", "tested"]


class RepairLog(NamedTuple):
    up: Array  # with the last of each unit, which may not have ended
    down: Array
    failures: int  # the up times that ended in one
    time_unit: str
    notes: list[str]


def read_repairs(path: PathLike, time_unit: str | None, *, needs_up: bool = True, **how: Any) -> RepairLog:
    """From the length of each up and down time, or from the moments of each failure and repair."""
    table = read_table(path, expect=[*_UP, *_DOWN, *_FAILED, *_RESTORED], **how)
    if (kinds := table.first(*BLOCK)) is not None and len(set(kinds.texts)) > 1:
        raise InputError(
            f'{table.file}: it has several of {quoted(kinds.header)}. Keep one kind, and name its units under "unit".'
        )
    if not table.has(*_DOWN) and table.has(*_RESTORED):
        return _from_moments(table, time_unit)
    spent = table.require(*_DOWN, *() if needs_up else ("time", "hours", "duration"), alone=not needs_up)
    ran = table.require(*_UP) if needs_up else None
    unit = unit_of(ran or spent, time_unit, table.notes)
    down = amounts(spent, "time", unit, blank=math.nan)
    up = np.zeros(0) if ran is None else amounts(ran, "time", unit)
    if (running := np.isnan(down)).any() and needs_up:
        table.notes.append(f"{table.file}: an up time with no down time is taken not to have ended in a failure.")
    return RepairLog(up, down[~running], int((~running).sum()), unit, [*table.notes, *unread(table)])


def _from_moments(table: Table, time_unit: str | None) -> RepairLog:
    first, last, units = table.require(*_FAILED), table.require(*_RESTORED), table.first(*_UNIT)
    dated = holds_dates(first)
    unit = unit_of(None if dated else first, time_unit, table.notes)
    failed, restored = (moments_of(side, unit) if dated else amounts(side, "time", unit) for side in (first, last))
    refuse_rows(table, np.isnan(failed + restored), "a date is missing")
    refuse_rows(table, restored < failed, "the repair ends before the failure")
    before = np.empty(len(table))  # when the unit last came up
    for rows in [np.arange(len(table))] if units is None else rows_by_name(units).values():
        order = rows[np.argsort(failed[rows])]
        before[order] = np.append(math.nan if dated else 0, restored[order[:-1]])
    refuse_rows(table, failed < before, "the unit fails while it is down", 'Check the times, or name each "unit"')
    up = (failed - before)[~np.isnan(before)]
    start = "each unit's first repair" if dated else "time 0"
    table.notes.append(f"{table.file}: up time is counted from {start} to its last failure.")
    return RepairLog(up, restored - failed, len(up), unit, [*table.notes, *unread(table)])


def read_stages(table: Table) -> tuple[Array, Array, Array | None]:
    """The trials, the failures and the inherent failures of each stage."""
    trials, inherent = amounts(table.require(*TRIALS), "count"), table.column("inherent", "inherent failures")
    if table.has("failures", "failed") or (successes := table.column("successes", "passed")) is None:
        failures = amounts(table.require("failures", "failed"), "count")
    else:
        failures = trials - amounts(successes, "count")
    refuse_rows(
        table, (failures < 0) | (failures > trials) | (trials == 0), "the trials and their results do not add up"
    )
    if (stage := table.column("stage", "phase")) is not None and all(map(str.isdigit, stage.texts)):
        numbers = amounts(stage, "count")
        refuse_rows(table, np.diff(numbers, prepend=-1) <= 0, "the stage is out of order", "Sort the rows by stage")
    return trials, failures, None if inherent is None else amounts(inherent, "count", blank=0)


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
