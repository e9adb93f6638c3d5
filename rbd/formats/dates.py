"""Columns of dates, as times since a common start."""

import datetime
import re

import numpy as np

from rbd.formats.columns import Column
from rbd.model.errors import InputError, quoted
from rbd.model.law import Array
from rbd.model.quantities import read_quantity

_LOOKS = re.compile(r"[0-9]{4}([-/.])[0-9]{1,2}\1[0-9]{1,2}(?![0-9])|[0-9]{1,2}([-/.])[0-9]{1,2}\2(?:[0-9]{2}){1,2}\b")
_DAY_FIRST = re.compile(r"([0-9]{2})\.([0-9]{2})\.([0-9]{4})")
_START = datetime.datetime(2000, 1, 1)


def holds_dates(column: Column) -> bool:
    return _LOOKS.match(next(filter(None, column.texts), "")) is not None


def moment_of(text: str, where: str, unit: str) -> float:
    """The time since the start of the year 2000. A date with no zone is taken as it is written."""
    try:
        moment = datetime.datetime.fromisoformat(_DAY_FIRST.sub(r"\3-\2-\1", text.strip()))
    except ValueError:
        raise InputError(
            f"{where}: {quoted(text)} is no date that has one reading. Write it as 2024-03-31 or 2024-03-31 14:30."
        ) from None
    seconds = (moment.replace(tzinfo=None) - (moment.utcoffset() or datetime.timedelta()) - _START).total_seconds()
    return seconds / read_quantity("1", "time", "s", given_in=unit)


def moments_of(column: Column, unit: str) -> Array:
    """nan for an empty cell."""
    known = {"": np.nan}
    for row, text in enumerate(column.texts):
        if text not in known:
            known[text] = moment_of(text, column.where(row), unit)
    return np.array([known[text] for text in column.texts])
