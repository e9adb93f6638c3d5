"""Numbers as people spell them, and the units of times and rates.

`read_quantity("0,2 / year", "rate", unit="h")` is the way in. Text is matched against patterns, and never evaluated.
Digits stay decimal until the unit is converted, so "95 %" and 0.95 are the same float.
"""

import re
import unicodedata
from datetime import timedelta
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from functools import lru_cache
from typing import Any, Literal, NamedTuple, TypeAlias

from rbd.base.errors import InputError, closest, did_you_mean, quoted

Kind: TypeAlias = Literal["number", "time", "rate"]  # a plain number may be a percentage
HOURS = "h"
LONGEST = 500  # characters in one quantity

_EXACT = Context(prec=LONGEST + 100, Emax=MAX_EMAX, Emin=MIN_EMIN)
_TIMES = {  # our name for each: its seconds, and its other spellings
    "ms": ("0.001", "msec millisecond milliseconds мс"),
    "s": ("1", "sec secs second seconds с сек"),
    "min": ("60", "mins minute minutes мин"),
    "h": ("3600", "hr hrs hour hours std stunden heure heures ч час часа часов часы"),
    "days": ("86400", "d day tag tage jour jours сут сутки суток день дня дней дни"),
    "weeks": ("604800", "w wk wks week нед"),
    "months": ("2628000", "mo month мес"),
    "years": ("31536000", "a y yr yrs year annum jahr jahre an ans г год года лет годы"),
}
_SPELT = {word: name for name, (_, words) in _TIMES.items() for word in (name, *words.split())}
_SECONDS = {name: Decimal(seconds) for name, (seconds, _) in _TIMES.items()}
_NUMPY_UNITS = {"Y": ("", "years"), "M": ("", "months"), "m": ("", "min"), "us": ("e-6", "s"), "ns": ("e-9", "s")}
_MULTIPLES = {"thousand": "1e3", "million": "1e6", "billion": "1e9", "тыс": "1e3", "млн": "1e6"}
_SHORTHANDS = {"fit": "/1e9 h", "fits": "/1e9 h", "фит": "/1e9 h", "fpmh": "/1e6 h", "kh": "1e3 h", "percent": "%"}

_EXAMPLES = {"number": "0.95, 1e-4 or 95 %", "time": "8760, 1e4 or 4 years", "rate": "1e-4, 0.2/year or 120 FIT"}

_RAISED = re.compile("[⁺⁻⁰¹²³⁴-⁹]+")
_SIGNS = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014", "-")
    | dict.fromkeys("·×⋅∙•", "*")
    | {"\u2019": "'", "\u2215": "/", "\u200b": "", "\ufeff": ""}
)
_POWER = r"10 ?(?:\^|\*\*) ?[({]?(?P<power>[-+]?[0-9]{1,6})[)}]?"
_NUMBER = re.compile(
    rf"""(?P<sign>[-+]?)
    (?: (?=10\ ?(?:\^|\*\*)) | (?P<digits> [0-9]+ (?:[.,'_\ ][0-9]+)* \.? | [.,][0-9]+ ) )
    (?: \ ?[eе](?P<exponent>[-+]?[0-9]{{1,6}}) | (?(digits)\ ?[*xх]\ ?) {_POWER.replace(" ", "[ ]")} )?
    (?![0-9])""",
    re.VERBOSE,
)
_GROUPED = re.compile(r"([1-9][0-9]{0,2}([.,'_ ])[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)[.,]([0-9]+))?")
_SPACED_DECIMALS = re.compile(r"[0-9]+[.,](?:[0-9]{3} )+[0-9]{1,3}")
_UNGROUPED = re.compile(r"[0-9]*[.,]?[0-9]*")
_TWO_READINGS = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
_PER = re.compile(r"(?:(?:failures?|f|1|(?P<percent>%)) ?)?(?:/|per\b|в\b) ?(?P<time>.+)")
_BEGINS_UNIT = re.compile(r"[%/]|1 ?/ ?[^\W\d]|(?![xe] ?[-+]?[0-9])[^\W\d]")
_INVERSE = re.compile(r"(?P<time>[^\W\d_]+) ?\^?\(?-1\)?")


class Unit(NamedTuple):
    """`size` times `base`, or `size` for each `span` times `base` if it is a rate."""

    kind: Kind
    base: str = ""
    size: Decimal = Decimal(1)
    span: Decimal = Decimal(1)


def read_quantity(text: str, kind: Kind = "number", unit: str = HOURS, *, given_in: str | None = None) -> float:
    """The number that `text` spells: a time in `unit`, a rate for each `unit`, or a plain number.

    Text with no unit of its own is in `given_in`, such as a column's header names, else in `unit`.
    The message of an `InputError` begins with the quoted text, so that a caller can put `key=` or a place before it.

    >>> read_quantity("4 years", "time"), read_quantity("3 per 1e6 h", "rate"), read_quantity("99,5 %")
    (35040.0, 3e-06, 0.995)
    """
    return float(exact_quantity(text, kind, unit, given_in=given_in))


def as_written(given: Any) -> Any:
    """A duration, or one of pint's quantities, as text with its unit. Anything else stays as it is."""
    if type(given) in (float, int, str):
        return given
    if isinstance(given, timedelta):  # pandas's too
        return f"{given.total_seconds()!r} s"
    if type(given).__name__ == "timedelta64" and (found := re.fullmatch(r"timedelta64\[(\d*)(\w+)]", str(given.dtype))):
        size, unit = _NUMPY_UNITS.get(found[2], ("", found[2]))
        return str(given) if given != given else f"{int(given.astype('int64')) * int(found[1] or 1)}{size} {unit}"
    if hasattr(given, "magnitude") and hasattr(given, "units") and not getattr(given.magnitude, "ndim", 0):
        # Their year has 365.25 days, and ours 365: a quantity is read as its words would be.
        return f"{float(given.magnitude)!r} {given.units:D}".replace("1 / ", "/").removesuffix(" dimensionless")
    return given


def exact_quantity(
    text: str, kind: Kind = "number", unit: str = HOURS, *, given_in: str | None = None, decimal_mark: str = ""
) -> Decimal:
    """As `read_quantity`, with every digit. `decimal_mark` is as for `split_quantity`."""
    found = split_quantity(text, decimal_mark)
    if found is None:
        raise InputError(f"{quoted(text)} is not a number. Write one such as {_EXAMPLES[kind]}.")
    number, written = found
    if written and not _BEGINS_UNIT.match(written):
        raise InputError(f"{quoted(text)} is not a number. Write one such as {_EXAMPLES[kind]}.")
    try:
        number = convert(number, written or given_in, kind, unit)
    except InputError as error:
        raise InputError(f"{quoted(text)} cannot be read: {error}") from None
    if number and not 0 < abs(float(number)) < float("inf"):
        size = "small" if number.adjusted() < 0 else "large"
        raise InputError(f"{quoted(text)} is too {size} for a floating-point number. Check its exponent.")
    return number


def split_quantity(text: str, decimal_mark: str = "") -> tuple[Decimal, str] | None:
    """The number that `text` begins with, and the rest. None if it begins with none.

    "25,000" is refused unless `decimal_mark` is "." or ",". "25.000" is 25, but refused if `decimal_mark` is "?".
    """
    plain = _plain(text) if len(text) <= LONGEST else ""
    match = _NUMBER.match(plain)
    if match is None or not (match["digits"] or match["power"]):
        return None
    digits, exponent = match["digits"] or "1", match["exponent"] or match["power"]
    if doubt := _TWO_READINGS.fullmatch(digits):
        mark = doubt[1]
        decimal, whole = digits.replace(mark, "."), digits.replace(mark, "")
        if exponent or mark == decimal_mark or (mark == "." and not decimal_mark):
            digits = decimal
        elif decimal_mark in (".", ","):
            digits = whole
        else:
            raise InputError(
                f"{quoted(text)} is ambiguous: it may be {whole} or {decimal.rstrip('0').rstrip('.')}. "
                f"Write the one that you mean{', with one more 0 after a decimal point' * (mark == '.')}."
            )
    elif _UNGROUPED.fullmatch(digits) or _SPACED_DECIMALS.fullmatch(digits):
        digits = digits.replace(",", ".").replace(" ", "")
    elif grouped := _GROUPED.fullmatch(digits):
        digits = f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or ''}"
    else:
        return None
    return Decimal(f"{match['sign']}{digits}e{exponent or 0}"), plain[match.end() :].strip()


def convert(number: Decimal, written: str | None, kind: Kind, unit: str = HOURS) -> Decimal:
    """From the unit that is `written`, if any, to a time in `unit`, a rate for each `unit`, or a plain number."""
    if not written:
        return number
    target = time_unit(unit)
    found = unit_of(written, target)
    if found is None:
        known = {"number": ["%"], "time": list(_TIMES), "rate": ["FIT", *(f"/{name}" for name in _TIMES)]}[kind]
        raise InputError(
            f"there is no unit {quoted(written)}.{did_you_mean(written, known) * (len(written) > 2)} "
            f"Use {', '.join(known)}, or give the number alone."
        )
    if found.kind != kind:
        what = "a plain number" if kind == "number" else f"a {kind}"
        it_is = "a plain number" if found.kind == "number" else f"a {found.kind}"
        raise InputError(f"{quoted(written)} makes it {it_is}, but {what} is needed, such as {_EXAMPLES[kind]}.")
    above, below = _EXACT.multiply(number, found.size), found.span
    if kind != "number" and found.base != target:
        if target not in _SECONDS:
            raise InputError(f"{found.base} cannot be converted to {quoted(target)}. Give it in {quoted(target)}.")
        up, down = (found.base, target) if kind == "time" else (target, found.base)
        above, below = _EXACT.multiply(above, _SECONDS[up]), _EXACT.multiply(below, _SECONDS[down])
    return _EXACT.divide(above, below)


def time_unit(text: str) -> str:
    """Our name for a unit of time: "h" for "Hours". Another measure of use, such as "cycles", is kept as it is."""
    plain = _plain(text).rstrip(".")
    return _SPELT.get(plain, plain)


def unit_meant(text: str) -> str | None:
    """The unit of the clock that this other measure may be a slip for."""
    return None if is_clock_unit(text) else closest(text, (word for word in _SPELT if len(word) > 3), 0.75)


def is_clock_unit(text: str) -> bool:
    """Whether it can be converted to hours."""
    return time_unit(text) in _SECONDS


@lru_cache(maxsize=256)
def unit_of(text: str, own: str = HOURS) -> Unit | None:
    """The unit that `text` spells, or None. `own` is a measure, such as "cycles", that is known beside the clock's."""
    plain = _plain(text).lstrip("*x ") if len(text) <= LONGEST else ""
    size = Decimal(1)
    if not plain.startswith(("1/", "1 /")) and (factor := _factor(plain)):
        size, plain = factor
        if not plain:
            return Unit("number", size=size) if size != 1 and size.normalize().as_tuple().digits == (1,) else None
    plain = _SHORTHANDS.get(plain, plain)
    if plain == "%":
        return Unit("number", size=size, span=Decimal(100))
    rate = _PER.fullmatch(plain) or _INVERSE.fullmatch(plain)
    time = rate["time"].strip("() ") if rate else plain
    span, time = _factor(_SHORTHANDS.get(time, time)) or (Decimal(1), time)
    base = own if time in (own, own.removesuffix("s"), f"{own}s") else time_unit(time)
    if base != own and base not in _SECONDS:
        return None
    if rate:
        return Unit("rate", base, size, _EXACT.multiply(span, 100 if rate.groupdict().get("percent") else 1))
    return Unit("time", base, _EXACT.multiply(size, span))


def _factor(text: str) -> tuple[Decimal, str] | None:
    """The multiple that begins a unit, as in "1e6 h" and "million hours"."""
    word, _, rest = text.partition(" ")
    if word.rstrip(".") in _MULTIPLES:
        return Decimal(_MULTIPLES[word.rstrip(".")]), rest
    if re.match("10-[0-9]|10[3-9](?![0-9])", text):  # a power of ten that lost its superscript
        return None
    found = split_quantity(re.sub("^e(?=[-+]?[0-9])", "1e", text), ".")
    return (found[0], found[1].lstrip("* ")) if found and found[0] > 0 else None


def _plain(text: str) -> str:
    """In lower case, with keyboard signs for typographic ones, and single spaces."""
    if not text.isascii():
        text = _RAISED.sub(r"^\g<0>", text)
        text = unicodedata.normalize("NFKC", text).translate(_SIGNS)
    return " ".join(text.lower().split())
