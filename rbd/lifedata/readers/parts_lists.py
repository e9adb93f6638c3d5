"""Reads a parts list, with the user's own tables of base rates and of stress factors."""

import math
import re
from collections import defaultdict
from typing import Any

import numpy as np

from rbd.base.arrays import Array
from rbd.base.errors import InputError, did_you_mean, listed, names, quoted
from rbd.formats.paths import PathLike
from rbd.formats.tables.columns import Column, folded
from rbd.formats.tables.table import Table, read_table
from rbd.lifedata.prediction import Part, stress_factor
from rbd.lifedata.readers.log_columns import (
    amounts,
    column_of_units,
    counts_of,
    name_key,
    note,
    refuse_rows,
    refuse_summaries,
    rows_by_name,
    unread,
    with_unit,
)

_NAME = ["part", "name", "part name", "component", "item", "description", "element", "элемент", "наименование"]
_TYPE = ["type", "kind", "part type", "category", "тип"]
_BLOCK = ["block", "assembly", "board", "module", "блок"]
_COUNT = ["count", "quantity", "qty", "n", "number", "pieces", "pcs", "количество", "кол-во"]
_COUNT += ["number of parts", "no of parts", "part count", "anzahl", "menge"]
_RATE = [
    "rate",
    "base rate",
    "failure rate",
    "base failure rate",
    "mean rate",
    "rate mean",
    "lambda",
    "lambda0",
    "λ",
    "λ0",
]
_RATE += ["lambda b", "mean", "fit", "fpmh", "интенсивность отказов"]
_MEAN_LIFE = ["mttf", "mtbf"]
_LOW, _HIGH = (
    [form.format(word) for word in words for form in ("{}", "{} rate", "rate {}", "lambda {}")]
    for words in (("low", "min"), ("high", "max"))
)
_LOAD, _HEAT = ["load", "load ratio", "stress ratio"], ["temperature", "temp", "ambient"]
_FACTOR = re.compile(r"(?i).*factor.*|(?:pi|π)[ _-]?[a-z]{1,2}|(?:pi|π)[ _-]\w+|[ka][ _]?[0-9]|k")
_NO_FACTOR = re.compile(r"(?i).*(?:(?:form|power|crest)[ _-]?factor|factor[yi]|factored).*|pi(?:ns?|d|c|pe)")
_HEADERS = [*_NAME, *_TYPE, *_BLOCK, *_COUNT, *_RATE, *_MEAN_LIFE, *_LOW, *_HIGH, *_LOAD, *_HEAT, "factor", "duty"]


def read_parts(
    path: PathLike, *, rates: PathLike | None = None, factors: PathLike | None = None, by: str | None = None, **how: Any
) -> tuple[dict[str, list[Part]], list[str]]:
    """The parts of each block, under "" if the list names none; and the notes."""
    table = read_table(path, expect=_HEADERS, **how)
    refuse_summaries(table)
    notes: list[str] = []
    blocks = None if by == "" else table.require(by) if by else table.first(*_BLOCK)
    named, typed = table.first(*_NAME), table.first(*_TYPE)
    kinds = typed or named
    if kinds is None and (rates or factors):
        kinds = table.require(*_TYPE)
    base = _rates(table, required=rates is None)
    if rates is not None and kinds is not None:
        _fill_in(base, kinds, read_table(rates, expect=_HEADERS), notes)
    refuse_rows(table, np.isnan(base[0]), "the part has no base rate", "Give it one")
    factor = _own_factors(table)
    if factors is not None and kinds is not None:
        factor *= _stress_factors(table, kinds, read_table(factors, expect=_HEADERS), notes)
    sizes, duties = table.column(*_COUNT), table.column("duty", "duty cycle")
    count = np.ones(len(table)) if sizes is None else counts_of(table, sizes)
    duty = np.ones(len(table)) if duties is None else amounts(duties, "number", blank=1)
    if sizes is None:
        notes.append(f'{table.file}: it has no column "count", so each row is one piece.')
    parts = []
    for row, (rate, low, high) in enumerate(np.where(np.isnan(base), base[0], base).T.tolist()):
        name = next((str(c.texts[row]) for c in (named, typed) if c and c.texts[row]), f"line {table.lines[row]}")
        try:
            parts.append(Part(name, rate, int(count[row]), factor=factor[row], duty=duty[row], low=low, high=high))
        except InputError as error:
            raise InputError(f"{table.where(row)}: {error}") from None
    if (highest := base[0].max()) > 0.01:
        notes.append(
            f"{table.file}: a base rate of {highest:g} an hour is very high. If the rates have a unit, "
            'put it in the header, as in "rate (FIT)" or "rate (1e-6/h)".'
        )
    groups = {"": np.arange(len(table))} if blocks is None else rows_by_name(blocks)
    return {name: [parts[row] for row in rows] for name, rows in groups.items()}, table.notes + notes + unread(table)


def _rates(table: Table, *, required: bool) -> Array:
    """The mean, low and high rate of each row, with nan for what it leaves out."""
    lives = table.column(*_MEAN_LIFE)
    mean = table.require(*_RATE) if required and lives is None else table.column(*_RATE)
    if mean is not None and not mean.unit and folded(mean.header) in ("fit", "fpmh"):
        mean = mean.in_unit(mean.header)
    units = column_of_units(table) if mean is None or lives is None else None
    lives = lives and with_unit(table, lives, units)
    found = np.full((3, len(table)), np.nan)
    for side, column in zip(found, (mean, table.column(*_LOW), table.column(*_HIGH)), strict=True):
        if column is not None:  # low and high are in the unit of the mean, unless they name their own
            own = None if folded(column.header) == "min" else column.unit  # not minutes
            column = with_unit(table, column.in_unit(own or (mean.unit if mean else None)), units)
            side[:] = amounts(column, "rate", blank=math.nan)
    if lives is not None:
        life = amounts(lives, "time", blank=math.nan)
        refuse_rows(table, life < 1e-100, f"the {quoted(lives.header)} is 0")
        refuse_rows(
            table, abs(life * found[0] - 1) > 0.01, f"the rate and the {quoted(lives.header)} differ", "Keep one"
        )
        found[0] = np.where(np.isnan(found[0]), 1 / life, found[0])
    return found


def _fill_in(base: Array, kinds: Column, source: Table, notes: list[str]) -> None:
    """A part's own rate comes first."""
    known, listing = _rates(source, required=True), source.first(*_TYPE, *_NAME) or source.require(*_TYPE)
    rows = {name_key(name): found for name, found in rows_by_name(listing).items()}
    for name, found in rows.items():
        refuse_rows(source, np.isin(np.arange(len(source)), found[1:]), f"{quoted(name)} is there twice", "Keep one")
    for row in np.flatnonzero(np.isnan(base[0])).tolist():
        if name_key(kind := kinds.texts[row]) not in rows:
            raise InputError(
                f"{kinds.where(row)}: {source.file} has no rate for {quoted(kind)}."
                f"{did_you_mean(kind, listing.texts)} Add it there, or give the part its own."
            )
        base[:, row] = np.where(np.isnan(base[:, row]), known[:, rows[name_key(kind)][0]], base[:, row])
    notes += source.notes + unread(source)


def _own_factors(table: Table) -> Array:
    found = [i for i, header in enumerate(table.headers) if i not in table.taken and _FACTOR.fullmatch(header)]
    found = [i for i in found if not _NO_FACTOR.fullmatch(table.headers[i])]
    if len(found) > 1:
        note(table, f"the factors {listed([quoted(table.headers[i]) for i in found], 12)} are multiplied.")
    elif found and not re.search(r"(?i)factor|π|pi[ _-]", table.headers[found[0]]):
        note(table, f"{quoted(table.headers[found[0]])} is read as a factor on the rate.")
    return np.array(
        math.prod((amounts(table.at(i).in_unit(None), "number", blank=1) for i in found), start=np.ones(len(table)))
    )


def _scale_of(temperatures: Column) -> str:
    """The letter of its scale. One that is not named is Celsius."""
    letter = re.sub("^deg(?:rees?)?|^o", "", folded(temperatures.unit or ""))[:1]
    return letter if letter in ("f", "k") else "c"


def _stress_factors(table: Table, kinds: Column, source: Table, notes: list[str]) -> Array:
    def conditions(of: Table, blank: float | None) -> list[tuple[float, float]]:
        loads = amounts(of.require(*_LOAD), "number", blank=blank)
        return list(zip(loads.tolist(), of.require(*_HEAT).in_unit(None).numbers(blank=blank).tolist(), strict=True))

    scales = {_scale_of(heat): heat.header for heat in (table.require(*_HEAT), source.require(*_HEAT))}
    if len(scales) > 1:
        raise InputError(
            f"{table.file}: its temperatures and those of {source.file} are on different scales, "
            f"{names(scales.values())}. Give both on one, and head them alike."
        )
    listing = source.first(*_TYPE, *_NAME)
    lookups: dict[str, dict[tuple[float, float], float]] = defaultdict(dict)
    values = amounts(source.require("factor"), "number")
    for row, at in enumerate(conditions(source, None)):
        if lookups[name_key(listing.texts[row]) if listing else ""].setdefault(at, values[row]) != values[row]:
            raise InputError(f"{source.where(row)}: this load and temperature have another factor above. Keep one.")
    factors = np.ones(len(table))
    for row, at in enumerate(conditions(table, math.nan)):
        if not np.isnan(at).all():
            try:
                if (lookup := lookups.get(name_key(kinds.texts[row])) or lookups.get("")) is None:
                    raise InputError(
                        f"{source.file} has no factors for it. Add them, or clear its load and temperature."
                    )
                factors[row] = stress_factor(lookup, *at)
            except InputError as error:
                raise InputError(f"{table.where(row)}: {quoted(kinds.texts[row])}: {error}") from None
    notes += source.notes + unread(source)
    return factors
