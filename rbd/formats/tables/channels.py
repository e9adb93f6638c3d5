"""The columns of a vendor's table of safety data that are no attributes: λD, DC, λSD, λSU and the voting."""

import re
from collections.abc import Callable
from decimal import Decimal, InvalidOperation

from rbd.base.errors import InputError, quoted
from rbd.base.units import Kind
from rbd.formats.tables.table import Table
from rbd.laws.parse import LAW_KEYS

SPELLINGS = {
    "lambda_d": ["lambda_d", "λd", "dangerous"],
    "lambda_sd": ["lambda_sd", "λsd", "safe detected"],
    "lambda_su": ["lambda_su", "λsu", "safe undetected"],
    "dc": ["dc", "dcd", "diagnostic coverage"],
    "voting": ["voting", "architecture", "moon", "koon"],
}
KINDS: dict[str, Kind] = {"lambda_d": "rate", "lambda_sd": "rate", "lambda_su": "rate", "dc": "number"}
BETA = ["β", "beta", "beta factor", "β factor"]
_ROUNDED = Decimal("0.01")  # by how much a printed coverage may differ from that of the rates


def holds_safety_data(table: Table, hidden: list[str]) -> bool:
    """Only then are short headers, such as TI and β, taken in this sense. `hidden` are the spellings of λDU."""
    starts = {word for ways in map(table.readings_of, range(len(table.headers))) for word in ways}
    from_rate = "dc" in starts and not starts.isdisjoint({"ti", "testinterval", "prooftestinterval"})
    return from_rate or not starts.isdisjoint({*hidden, "lambdad", "λd"})


def as_attributes(said: dict[str, str], where: str, note: Callable[[str], None]) -> dict[str, str]:
    """A row, with attributes in place of those columns."""
    said = dict(said)

    def taken(key: str) -> Decimal | None:
        try:
            return Decimal(said.pop(key)) if key in said else None
        except InvalidOperation:
            raise InputError(f"{where}: {key} is no number. Give one, or give lambda_du and lambda_dd.") from None

    if voting := said.pop("voting", None):
        if not (found := re.fullmatch(r"(?i)\s*(\d{1,6}) ?(?:oo|out of|of) ?(\d{1,6})\s*", voting)):
            raise InputError(f"{where}: the voting {quoted(voting)} cannot be read. Write it as in 2oo3.")
        for key, count in (("need", found[1]), ("units", found[2])):
            if said.setdefault(key, count) != count:
                raise InputError(f"{where}: the voting {quoted(voting)} and {key} say different things. Keep one.")
    if safe := [x for x in (taken("lambda_sd"), taken("lambda_su")) if x is not None]:
        said.setdefault("lambda_s", str(sum(safe)))
    coverage, whole = taken("dc"), taken("lambda_d")
    if coverage is not None and not 0 <= coverage <= 1:
        raise InputError(f'{where}: DC is {coverage}. Give a share from 0 to 1, or head the column "DC (%)".')
    if whole is None and coverage is not None and "lambda_du" not in said:
        if (whole := taken("rate")) is None:
            raise InputError(f"{where}: DC is a share of the dangerous failures. Give their rate, as λD or λDU.")
        note("beside DC, the failure rate is taken as that of dangerous failures.")
    if whole is not None or coverage is not None:
        given = {key: said[key] for key in ("lambda_du", "lambda_dd") if key in said}  # they remember their units
        said |= _split(whole, coverage, taken("lambda_du"), taken("lambda_dd"), where, note) | given
    if "lambda_du" in said and (others := sorted(said.keys() & LAW_KEYS)):
        note(f"beside λDU, a row's {others[0]} is not read.")
        said = {key: value for key, value in said.items() if key not in others}
    return said


def _split(
    whole: Decimal | None,
    coverage: Decimal | None,
    hidden: Decimal | None,
    detected: Decimal | None,
    where: str,
    note: Callable[[str], None],
) -> dict[str, str]:
    """Any two of them give the others, and more must agree."""
    if hidden is None and whole is not None:
        hidden = whole - (whole * (coverage or 0) if detected is None else detected)
        if detected is None and coverage is None:
            note("where λD has no DC beside it, no failure is taken as detected.")
    assert hidden is not None
    if detected is None and whole is None and coverage == 1:
        raise InputError(f"{where}: with a DC of 100 %, λDU does not give λDD. Give λDD too.")
    if detected is None:
        detected = hidden / (1 - (coverage or 0)) - hidden if whole is None else whole - hidden
    both = hidden + detected
    off = abs(both - (both if whole is None else whole)), 0 if coverage is None else abs(coverage * both - detected)
    if min(hidden, detected) < 0 or max(off) > _ROUNDED * both:
        raise InputError(f"{where}: λD, λDU, λDD and DC do not agree. Correct them, or keep only λDU and λDD.")
    return {"lambda_du": repr(float(hidden)), "lambda_dd": repr(float(detected))}
