"""Which units of a failure log have failed, and which were still working."""

import re
from typing import Literal, NamedTuple

import numpy as np

from rbd.base.arrays import Array
from rbd.base.errors import InputError, names, quoted
from rbd.formats.tables.columns import Column, folded
from rbd.formats.tables.dates import holds_dates
from rbd.formats.tables.table import Table
from rbd.lifedata.readers.log_columns import amounts, counts_of, note, refuse_numbering, refuse_rows

COUNT = ["count", "counts", "quantity", "qty", "number", "n", "frequency", "units", "количество"]
COUNT += ["number of units", "no of units", "unit count", "number in state", "freq", "pieces", "pcs", "anzahl"]
FAILURES = ["failures", "failed", "failure", "number failed", "number of failures", "event", "отказы", "отказ"]
SUSPENSIONS = ["suspensions", "suspended", "censored", "right censored", "withdrawn"]
STATUS = ["status", "state", "outcome", "result", "f/s", "delta", "observed", "состояние"]
_PLURAL = ["failures", "numberfailed", "numberoffailures", "отказы", "suspensions"]  # headers of counts
_ON_TEST = ["n", "units", "number", "numberofunits", "noofunits"]  # these may be all the units of a batch
_UNCLEAR = ["censor", "censoring", "cens"]  # programs differ on what a 1 under these means

_FAILED = "f fail failed failure broken dead died event отказ".split()
_WORKING = "s c susp suspended suspension censored rightcensored running working ok alive survived".split()
_WORKING += "inservice stillrunning stillworking operating preventive исправен работает".split()
_WORKING += "notfailed unfailed nofailure survivor surviving".split()
_OF_OUTCOME = re.compile(r"(?im)^(?:fail|failed|failure)$|\bstill (?:running|working|in service)|censored|\bno failure")
WORDS = dict.fromkeys(_FAILED, True) | dict.fromkeys(_WORKING, False)
_TRUTHS = dict.fromkeys("1 yes y true да".split(), True) | dict.fromkeys("0 no n false нет".split(), False)
_TRUTHS |= {f"{digit}{mark}{'0' * n}": bool(digit) for digit in (0, 1) for mark in ".," for n in range(19)}

# How the intervals of each block lie: equal bins, other bins that are apart, or some on top of each other.
Layout = Literal["even", "apart", "overlapping"]


class Outcomes(NamedTuple):
    failed: Array  # the units of each row
    suspended: Array
    told: bool  # whether a column says which are which
    flagged: bool = False  # whether it does so by yes or no, and not by counts


def outcomes(table: Table, layout: Layout | None) -> Outcomes:
    """`layout` is None for single times."""
    sizes, status = table.column(*COUNT), table.column(*STATUS, *_UNCLEAR)
    yes, no = table.column(*FAILURES), table.column(*SUSPENSIONS)
    if yes is not None and holds_dates(yes):
        table.taken.discard(table.headers.index(yes.header))
        yes = None
    size = np.ones(len(table)) if sizes is None else counts_of(table, sizes)
    if status is None and yes is None and no is None:
        status = unnamed_status(table)
    if status is not None and (other := yes or no) is not None:
        raise InputError(f"{table.file}: {names([status.header, other.header])} each say what failed. Keep one.")
    on_test = sizes is not None and size.max() > 1 and folded(sizes.header) in _ON_TEST
    for column in filter(None, (yes, no)):
        if sizes is not None and (not _is_flag(column) or (_may_count(column) and on_test)):
            raise InputError(
                f"{table.file}: {names([sizes.header, column.header])} each count units. Give the counts under "
                '"failures" and "suspensions" alone, or under "count" beside a "status" of F or S.'
            )
    if yes is not None and (no is not None or not _is_flag(yes)):
        failed, suspended = _counts(yes, True), 0 * size if no is None else _counts(no, False)
        if no is None and layout is None:
            _refuse_labels(yes, failed)
        return Outcomes(size * failed, size * suspended, True)
    flags = status or yes or no
    if flags is None:
        return Outcomes(size, 0 * size, False)
    failed = _flags(table, flags, flags is not no)
    if flags is yes and sizes is None and layout and _counts_in_bins(table, flags, failed, layout):
        return Outcomes(failed, 0 * size, True)
    if flags is yes and folded(flags.header) in _PLURAL and not failed.all():
        note(table, f"a row with 0 under {quoted(flags.header)} is read as a suspension.")
    if flags is not status and sizes is not None and (on_test or _may_count(flags)):
        note(table, f"{quoted(flags.header)} is read as a yes or no for all the {quoted(sizes.header)} of its row.")
    return Outcomes(size * failed, size * (1 - failed), True, True)


def _counts_in_bins(table: Table, column: Column, failed: Array, layout: Layout) -> bool:
    """Whether a 0 beside an interval is a bin in which nothing failed, and not a unit that survived it."""
    plural = _may_count(column)
    if failed.all() or not "".join(column.texts)[:1].isdigit():
        return plural
    if layout == ("overlapping" if plural else "apart"):
        refuse_rows(
            table,
            failed == 0,
            f"0 under {quoted(column.header)} may be a unit that did not fail, or a bin in which none did",
            'For units, write F and S in that column. For bins, head it "failures" and add a column "suspensions"',
        )
    if layout == "even" and not plural:
        note(table, f"0 under {quoted(column.header)} is read as an empty bin. If it is a unit, write F and S there.")
    return layout != "overlapping"


def _may_count(column: Column) -> bool:
    return folded(column.header) in _PLURAL and "".join(column.texts)[:1].isdigit()


def _refuse_labels(column: Column, counts: Array) -> None:
    """Beside single times, such a column is often the number of each failure, or a code for its kind."""
    remedy = 'If it counts the failures at each time, head it "count"'
    if folded(column.header) in ("event", "failure", "отказ"):
        raise InputError(
            f"{column.file}: the column {quoted(column.header)} may number the events, or be a code for their kind. "
            f"{remedy}; otherwise write F and S in it, or remove it."
        )
    refuse_numbering(column, counts, remedy, fewest=4)


def _flags(table: Table, column: Column, one_failed: bool) -> Array:
    if digits := _TRUTHS.keys() & {text.lower() for text in set(column.texts)}:
        if folded(column.header) in (*_UNCLEAR, ""):
            raise InputError(
                f"{column.file}: {quoted(min(digits))} under {quoted(column.header)} may mean either. "
                'Head the column "failed" or "censored", or write F and S.'
            )
        if folded(column.header) in STATUS[:4]:
            note(table, f"under {quoted(column.header)}, 1 is read as a failure and 0 as a suspension.")
    return _failed(column, one_failed)


def unnamed_status(table: Table) -> Column | None:
    """A status must not be passed over for its header: its suspensions would count as failures."""
    for index, header in enumerate(table.headers):
        if index not in table.taken and len(table.headers) > 1:
            texts = set(table.peek_at(index).texts)
            words = {folded(text) for text in texts} if len(texts) < 20 else set()
            if (working := words.intersection(_WORKING)) and (
                words <= WORDS.keys() or max(map(len, working)) > 1 or {"f", "s"} <= words
            ):
                return table.at(index)
            marks = len(words) == 2 and {text.lower() for text in texts} <= {*_TRUTHS, "", "x", "+", "*", "✓"}
            if marks or (
                len(texts) > 1 and not (words and words <= {*_FAILED}) and _OF_OUTCOME.search("\n".join(texts))
            ):
                raise InputError(
                    f"{table.file}: the column {quoted(header or index + 1)} may say which units failed. "
                    'Head it "failed" or "censored" and fill it with yes and no, or remove it.'
                )
    return None


def _is_flag(column: Column) -> bool:
    """Whether it says yes or no, and does not count."""
    return not any(text[:1].isdigit() and text not in _TRUTHS for text in set(column.texts))


def _counts(column: Column, of_failures: bool) -> Array:
    if any(text[:1].isalpha() for text in set(column.texts)):
        failed = _failed(column, of_failures)
        return failed if of_failures else 1 - failed
    return amounts(column, "count", blank=0)


def _failed(column: Column, one_failed: bool) -> Array:
    meaning = {}
    for text in set(column.texts):
        truth = _TRUTHS.get(text.lower())
        meaning[text] = WORDS.get(folded(text), np.nan) if truth is None else truth == one_failed
    failed = np.array([meaning[text] for text in column.texts], dtype=float)
    if (unknown := np.isnan(failed)).any():
        text = quoted(column.texts[int(unknown.argmax())])
        refuse_rows(column, unknown, f"the status {text} is neither failed nor suspended", "Write F or S")
    return failed
