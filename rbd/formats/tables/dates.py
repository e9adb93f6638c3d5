"""Dates as people write them, as times since a common start. One that has two readings is refused."""

import datetime
import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from rbd.base.arrays import Array
from rbd.base.errors import InputError, quoted
from rbd.base.units import LONGEST, is_clock_unit, read_quantity
from rbd.formats.tables.columns import Column

_MONTHS = [  # in English, German, French, Spanish and Russian. Three letters or more of a name will do
    "january januar jänner janvier enero январь января",
    "february februar février fevrier febrero февраль февраля",
    "march märz maerz mrz mars marzo марта",
    "april avril abril апрель апреля",
    "may mai mayo май мая",
    "june juni juin junio июнь июня",
    "july juli juillet julio июль июля",
    "august août aout agosto августа",
    "september septembre septiembre сентябрь сентября",
    "october oktober octobre octubre октябрь октября",
    "november novembre noviembre ноябрь ноября",
    "december dezember décembre decembre diciembre декабрь декабря",
]
_GAP, _NAME, _YEAR = r"(?:[-/.,]? ?| de | of )", r"(?P<month>[^\W\d_]{3,10}?)\.?", "(?P<year>[0-9]{4}|'?[0-9]{2})"
_DAY = r"(?P<day>[0-9]{1,2})(?:st|nd|rd|th|er)?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6}\.?,? )?"
_REST = r"(?![0-9:])(?: ?г\.?)?(?P<clock>.*)"
_FORMS = [
    re.compile(_WEEKDAY + form + _REST)
    for form in (
        r"(?P<year>[0-9]{4})(?P<gap>[-/]|\. ?)(?P<month>[0-9]{1,2})(?P=gap)(?P<day>[0-9]{1,2})\.?",
        r"(?P<year>[0-9]{4}) ?[年년] ?(?P<month>[0-9]{1,2}) ?[月월] ?(?P<day>[0-9]{1,2}) ?[日일]",
        rf"(?P<day>[0-9]{{1,2}})\. ?(?P<month>[0-9]{{1,2}})\. ?{_YEAR}",
        rf"(?P<day>[0-9]{{1,2}})(?P<either>[-/])(?P<month>[0-9]{{1,2}})(?P=either){_YEAR}",
        rf"(?P<year>[0-9]{{4}}){_GAP}{_NAME}{_GAP}{_DAY}",
        f"{_DAY}{_GAP}{_NAME}{_GAP}{_YEAR}",
        f"{_NAME}{_GAP}{_DAY}(?![0-9]){_GAP}{_YEAR}",
    )
]
_CLOCK = re.compile(
    r"(?:t|,? (?:at |- )?)(?P<hour>[0-9]{1,2})(?::(?P<minute>[0-5][0-9])(?::(?P<second>[0-5][0-9](?:[.,][0-9]+)?))?)?"
    r" ?(?:(?P<half>[ap])\.?m\.?)? ?(?:z|utc|gmt)?(?:(?P<sign>[-+])(?P<ahead>[01]?[0-9])(?::?(?P<and>[0-5][0-9]))?)?"
)
_COMPACT = re.compile(r"(?:19|20)[0-9]{2}(?:0[1-9]|1[0-2])(?:0[1-9]|[12][0-9]|3[01])(?:T[0-9:]+Z?)?")
_DASHES = str.maketrans("\u2010\u2011\u2012\u2013\u2212", "-----")
_START = datetime.datetime(2000, 1, 1)
NOTHING = {"", "-", "–", "—", "n/a", "na", "nat"}  # what stands in a cell that is meant to be empty


def holds_dates(column: Column) -> bool:
    """Eight digits may be a number too, so they are dates only if all the cells are."""
    filled = (text for text in column.texts if text.lower() not in NOTHING)
    first = next(filled, "")
    return _parts(first) is not None or bool(_COMPACT.fullmatch(first) and all(map(_COMPACT.fullmatch, filled)))


def moment_of(text: str, where: str, unit: str, day_first: bool | None = None) -> float:
    """The time since the start of the year 2000. A date with no zone is taken as it is written.

    `day_first` says how to read 03/04/2021, if other dates have shown that.
    """
    try:
        seconds = _seconds(text.strip(), day_first)
    except (ValueError, OverflowError):
        raise InputError(
            f"{where}: {quoted(text)} is no date that has one reading. Write it as 2024-03-31 or 2024-03-31 14:30."
        ) from None
    if not is_clock_unit(unit):
        raise InputError(f"{where}: dates cannot be converted to {unit}. Give ages in {unit}, or work in hours.")
    return seconds / read_quantity("1", "time", "s", given_in=unit)


def moments_of(columns: Sequence[Column], unit: str, notes: list[str]) -> list[Array]:
    """The columns of one log, which writes its dates in one way. nan for an empty cell."""
    known, day_first = {}, _order(columns, notes)
    for column in columns:
        for row, text in enumerate(column.texts):
            if text not in known:
                known[text] = np.nan if text.lower() in NOTHING else moment_of(text, column.where(row), unit, day_first)
    return [np.array([known[text] for text in column.texts]) for column in columns]


def _order(columns: Sequence[Column], notes: list[str]) -> bool | None:
    """Whether the day comes first, if some date such as 25/04/2021 shows it."""
    shown: dict[bool, str] = {}
    for column in columns:
        for row, text in enumerate(column.texts):
            if not text[:4].isdigit() and (parts := _parts(text)) and parts.get("either"):
                first, second = int(parts["day"]), int(parts["month"])
                if min(first, second) <= 12 < max(first, second) and (first > 12) not in shown:
                    shown[first > 12] = f"{column.where(row)}: {quoted(text)}"
    if len(shown) > 1:
        raise InputError(f"{shown[True]} has the day first, and {shown[False]} the month. Write both as 2024-03-31.")
    for day_first, date in shown.items():
        notes.append(f"{date} has the {'day' if day_first else 'month'} first, so all such dates are read that way.")
    return next(iter(shown), None)


def _parts(text: str) -> dict[str, str] | None:
    """The year, the month's number, the day and the rest, of text in the shape of a date."""
    plain = " ".join(unicodedata.normalize("NFKC", text[:LONGEST]).translate(_DASHES).lower().split())
    for form in _FORMS:
        if match := form.fullmatch(plain):
            month = match["month"]
            found = [month] if month.isdigit() else [str(i) for i, x in enumerate(_MONTHS, 1) if f" {month}" in f" {x}"]
            if len(found) == 1:
                return match.groupdict() | {"month": found[0]}
    return None


def _seconds(text: str, day_first: bool | None) -> float:
    try:
        moment = datetime.datetime.fromisoformat(text)
    except ValueError:
        moment = _spelt(text, day_first)
    return (moment.replace(tzinfo=None) - _START - (moment.utcoffset() or datetime.timedelta())).total_seconds()


def _spelt(text: str, day_first: bool | None) -> datetime.datetime:
    parts = _parts(text)
    if parts is None or len(parts["year"]) < 4:
        raise ValueError
    year, month, day = (int(parts[key]) for key in ("year", "month", "day"))
    if parts.get("either") and day_first is None and month != day and max(month, day) <= 12:
        raise ValueError
    if parts.get("either") and (month > 12 or day_first is False):
        month, day = day, month
    return datetime.datetime(year, month, day) + _time_of_day(parts["clock"] or " 0:00")


def _time_of_day(text: str) -> datetime.timedelta:
    """Less the lead of its zone."""
    clock = _CLOCK.fullmatch(text)
    if clock is None or not (clock["minute"] or clock["half"]):
        raise ValueError
    hour, minute, ahead, more = (int(clock[key] or 0) for key in ("hour", "minute", "ahead", "and"))
    second = float((clock["second"] or "0").replace(",", "."))
    if not 1 <= hour <= 12 if clock["half"] else (hour, minute, second) > (24, 0, 0):
        raise ValueError
    hour = hour % 12 + 12 * (clock["half"] == "p") if clock["half"] else hour
    lead = (60 * ahead + more) * (-1 if clock["sign"] == "-" else 1)
    return datetime.timedelta(hours=hour, minutes=minute - lead, seconds=second)
