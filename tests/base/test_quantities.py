"""Spellings of numbers, and units."""

import pytest

import rbd
from rbd.base.units import read_quantity


@pytest.mark.parametrize(
    ("expected", "texts"),
    [
        (1e-4, ["1e-4", "1E-04", "1·10^-4", "1×10⁻⁴", "1 x 10^(-4)", "10^-4", "1*10**-4", "1e−4", "0,0001", "0.000 1"]),
        (0.95, ["0,95", "95 %", "95%", ".95", "+0.950", "０．９５", " 0.95\u00a0", "9,5E-1", "95,0 %"]),
        (1000, ["1 000", "1\u00a0000", "1\u202f000,0", "1'000", "1,000.0", "1.000,0", "1_000", "1000.", "1,000e3"]),
        (1234567, ["1,234,567", "1.234.567", "1 234 567"]),
        (0.125, ["0,125", "0.125"]),
        (-2.5, ["−2.5", "–2,5"]),
    ],
)
def test_spellings(expected, texts):
    assert [read_quantity(text) for text in texts] == [expected] * len(texts)


@pytest.mark.parametrize(
    ("text", "kind", "unit", "expected"),
    [
        ("4 years", "time", "h", 35040),
        ("30 min", "time", "h", 0.5),
        ("30min", "time", "Hours", 0.5),
        ("1,5 сут", "time", "h", 36),
        ("2 million hours", "time", "h", 2e6),
        ("4380 h", "time", "years", 0.5),
        ("7", "time", "years", 7),
        ("500 cycles", "time", "cycles", 500),
        ("120 FIT", "rate", "h", 1.2e-7),
        ("120 fit", "rate", "years", 1.0512e-3),
        ("0.2/year", "rate", "h", 0.2 / 8760),
        ("3 per 1e6 h", "rate", "h", 3e-6),
        ("3 failures per million hours", "rate", "h", 3e-6),
        ("3 / 10^6 h", "rate", "h", 3e-6),
        ("3 per 1,000 h", "rate", "h", 3e-3),
        ("2·10⁻⁵ 1/ч", "rate", "h", 2e-5),
        ("2e-5 h⁻¹", "rate", "h", 2e-5),
        ("1 %/1000 h", "rate", "h", 1e-5),
        ("1/day", "rate", "h", 1 / 24),
        ("0.1 per cycle", "rate", "cycles", 0.1),
    ],
)
def test_units(text, kind, unit, expected):
    assert read_quantity(text, kind, unit) == pytest.approx(expected, rel=1e-15)


@pytest.mark.parametrize(
    ("text", "kind", "words"),
    [
        ("25,000", "time", "25000 or 25"),
        ("1,250 h", "time", "1250 or 1.25"),
        ("4 yaers", "time", 'Did you mean "years"'),
        ("5 m", "time", "no unit"),
        ("5 h", "rate", "a rate is needed"),
        ("120 FIT", "time", "a time is needed"),
        ("5 %", "time", "a time is needed"),
        ("1e-400", "rate", "too small"),
        ("1e999", "rate", "too large"),
        ("3 per 106 h", "rate", "no unit"),
        *((text, "number", "not a number") for text in ["", "1 00", "1,2,3", "1.2.3", "10-4", "nan", "2024-01-02"]),
        ("2 x 100 h", "time", "not a number"),
        ("1/1000", "rate", "no unit"),
    ],
)
def test_what_has_no_single_reading_is_refused(text, kind, words):
    with pytest.raises(rbd.InputError, match=words):
        read_quantity(text, kind)
