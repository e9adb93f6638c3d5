"""Which units of a failure log have failed, and which were still working."""

import numpy as np

from rbd.formats.columns import Column, folded
from rbd.formats.dates import holds_dates
from rbd.formats.log_columns import amounts, note, refuse_rows
from rbd.formats.tables import Table
from rbd.model.errors import InputError, names, quoted
from rbd.model.law import Array

COUNT = ["count", "counts", "quantity", "qty", "number", "n", "frequency", "units", "количество"]
FAILURES = ["failures", "failed", "failure", "number failed", "number of failures", "event", "отказы", "отказ"]
SUSPENSIONS = ["suspensions", "suspended", "censored", "right censored", "withdrawn"]
STATUS = ["status", "state", "outcome", "result", "f/s", "delta", "observed", "состояние"]
_UNCLEAR = ["censor", "censoring", "cens"]  # programs differ on what a 1 under these means

_FAILED = "f fail failed failure broken dead died event отказ".split()
_WORKING = "s c susp suspended suspension censored rightcensored running working ok alive survived".split()
_WORKING += "inservice stillrunning stillworking operating preventive исправен работает".split()
WORDS = dict.fromkeys(_FAILED, True) | dict.fromkeys(_WORKING, False)
_TRUTHS = dict.fromkeys("1 1.0 yes y true да".split(), True) | dict.fromkeys("0 0.0 no n false нет".split(), False)


def outcomes(table: Table, *, binned: bool) -> tuple[Array, Array, bool]:
    """The failures and the suspensions of each row, and whether a column told which are which."""
    sizes, status = table.column(*COUNT), table.column(*STATUS, *_UNCLEAR)
    yes, no = table.column(*FAILURES), table.column(*SUSPENSIONS)
    yes = None if yes is None or holds_dates(yes) else yes
    size = np.ones(len(table)) if sizes is None else amounts(sizes, "count")
    if status is None and yes is None and no is None:
        status = _unnamed_status(table)
    if status is not None and (other := yes or no) is not None:
        raise InputError(f"{table.file}: {names([status.header, other.header])} each say what failed. Keep one.")
    if yes is not None and (no is not None or not _is_flag(yes)):
        if sizes is not None and not (no is not None and _is_flag(yes) and _is_flag(no)):
            raise InputError(f"{table.file}: {names([sizes.header, yes.header])} each count units. Keep one.")
        return size * _counts(yes, True), size * (0 if no is None else _counts(no, False)), True
    flags = status or yes or no
    if flags is None:
        return size, 0 * size, False
    failed = _flags(table, flags, flags is not no)
    if flags is yes and sizes is None and binned:
        return failed, 0 * size, True  # counts that happen to be 0 and 1
    if flags is yes and folded(flags.header) == "failures" and not failed.all():
        note(table, 'a row with 0 under "failures" is read as a suspension.')
    return size * failed, size * (1 - failed), True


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


def _unnamed_status(table: Table) -> Column | None:
    """A status must not be passed over for its header: its suspensions would count as failures."""
    for index, header in enumerate(table.headers):
        if index not in table._taken and len(table.headers) > 1:
            texts = set(table.peek_at(index).texts)
            words = {folded(text) for text in texts} if len(texts) < 20 else set()
            if (working := words.intersection(_WORKING)) and (
                words <= WORDS.keys() or max(map(len, working)) > 1 or {"f", "s"} <= words
            ):
                return table.at(index)
            if len(words) == 2 and {text.lower() for text in texts} <= _TRUTHS.keys():
                raise InputError(
                    f"{table.file}: the column {quoted(header or index + 1)} may say which units failed. "
                    'Head it "failed" or "censored", or remove it.'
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
