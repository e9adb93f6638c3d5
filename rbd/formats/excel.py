"""Reads the sheets of an Excel workbook into rows of cells, and writes one."""

import datetime
import io
import re
import sys
import unicodedata
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from functools import lru_cache
from typing import Any

from rbd.formats.columns import is_unit
from rbd.formats.grids import Grid, Stored, too_large
from rbd.formats.limits import MOST_CELLS, MOST_ROWS, MOST_UNPACKED
from rbd.model.errors import Error, InputError, did_you_mean, names, printable, quoted

NO_VALUE = "#FORMULA WITH NO SAVED VALUE"
_SHEET_ROWS, _CELL_LENGTH = 1_048_576, 32_767  # Excel's own limits
_UNCALCULATED = re.compile(rb"(?:</f>|<f\b[^<>]{0,200}/>)\s*(?:<v\s*/>|<v></v>|</c>)")
_LITERALS = re.compile(r'"[^"]*"|\\.')


def sheets(data: bytes, file: str, sheet: str | int | None) -> Iterator[Grid]:
    """The sheet that is chosen by name or by number from 1, or else each visible one in turn."""
    with _refusing(file):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > MOST_UNPACKED:
                raise InputError(
                    f"{file}: it unpacks to over {MOST_UNPACKED // 10**6} MB, the limit for a workbook. "
                    "Save the one sheet as CSV."
                )
            parts = (archive.read(name) for name in archive.namelist() if name.endswith((".xml", ".rels")))
            uncalculated = False
            for part in parts:
                if b"<!DOCTYPE" in part[:4096].replace(b"\0", b""):
                    raise zipfile.BadZipFile
                uncalculated = uncalculated or ((b"<f>" in part or b"<f " in part) and bool(_UNCALCULATED.search(part)))
        pages = _open(data, values=True).worksheets
        formulas = _open(data, values=False) if uncalculated else None
    titles = [page.title for page in pages]
    chosen = [page for page in pages if page.sheet_state == "visible"]
    for page in chosen if sheet is None else [pages[_number(sheet, titles, file)]]:
        where = f"{file}[{printable(page.title)}]" if len(pages) > 1 else file
        with _refusing(file):
            rows, lines = _rows(page, formulas[page.title] if formulas else None, where)
        yield Grid(where, rows, lines, sheet=page.title)


@contextmanager
def _refusing(file: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no values
            yield
    except (Error, MemoryError):
        raise
    except Exception:  # a damaged workbook raises whatever zipfile, zlib or the XML parser meets first
        raise InputError(
            f"{file}: it is no .xlsx workbook, or is damaged or locked by a password. Save it as .xlsx or CSV."
        ) from None


def _open(data: bytes, *, values: bool) -> Any:
    import openpyxl

    return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values, keep_links=False)


def _number(sheet: str | int, titles: list[str], file: str) -> int:
    folded = [unicodedata.normalize("NFC", title).strip().casefold() for title in titles]
    wanted = unicodedata.normalize("NFC", str(sheet)).strip().casefold()
    if isinstance(sheet, str) and wanted in folded:
        return folded.index(wanted)
    if wanted in map(str, range(1, len(titles) + 1)):
        return int(wanted) - 1
    raise InputError(f"{file}: it has no sheet {quoted(sheet)}.{did_you_mean(sheet, titles)} It has {names(titles)}.")


def _rows(page: Any, formulas: Any, file: str) -> tuple[list[list[str]], list[int]]:
    page.reset_dimensions()  # some programs state them wrongly
    twins = None
    if formulas is not None:
        formulas.reset_dimensions()
        twins = formulas.iter_rows()
    rows, lines, cells = [], [], 0
    for line, row in enumerate(page.iter_rows(), 1):
        cells += len(row)
        if line > MOST_ROWS or cells > MOST_CELLS:
            raise too_large(file)
        texts = [_text(cell) for cell in row]
        for i, twin in enumerate(next(twins) if twins else ()):
            if twin.data_type == "f" and row[i].value is None and row[i].data_type == "n":
                texts[i] = NO_VALUE
        while texts and not texts[-1]:
            texts.pop()
        if texts:
            rows.append(texts)
            lines.append(line)
    return rows, lines


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, str):
        return unicodedata.normalize("NFC", value[:_CELL_LENGTH])
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        if "%" in cell.number_format and "%" in _LITERALS.sub("", cell.number_format):
            return Stored(f"{Decimal(repr(value)).scaleb(2):f}%")
        return Stored(repr(value).removesuffix(".0") + _unit_shown(cell.number_format))
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        return Stored(f"{value.total_seconds()!r} s")
    return str(value).removesuffix(" 00:00:00")


@lru_cache(maxsize=256)
def _unit_shown(number_format: str) -> str:
    """A format such as 0" years" shows a unit that the value does not hold."""
    literals = _LITERALS.findall(number_format.partition(";")[0])
    shown = "".join(text[1:] if text[0] == "\\" else text[1:-1] for text in literals).strip()
    return f" {shown}" if shown and is_unit(shown) else ""


def workbook_of(rows: Iterable[Sequence[object]], file: str) -> bytes:
    """One sheet, whose first row is its header. Text is stored as text, whatever it begins with."""
    import openpyxl
    from openpyxl.styles import Font

    book = openpyxl.Workbook()
    page, widths = book.active, dict[str, int]()
    for line, row in enumerate(rows, 1):
        if line > _SHEET_ROWS or len(row) > 16_384 or any(len(str(value)) > _CELL_LENGTH for value in row):
            raise InputError(f"{file}: the table is larger than a sheet of Excel can be. Save it as CSV.")
        for column, value in enumerate(row, 1):
            is_number = isinstance(value, int | float) and abs(value) <= sys.float_info.max
            cell = page.cell(line, column, value if is_number or value is None else printable(str(value)))
            if value is not None and not is_number:
                cell.data_type, cell.quotePrefix = "s", str(value).startswith(("=", "+", "-", "@"))
            if line == 1:
                cell.font = Font(bold=True)
            if line < 100:
                widths[cell.column_letter] = max(widths.get(cell.column_letter, 10), min(60, len(str(value)) + 2))
    for letter, width in widths.items():
        page.column_dimensions[letter].width = width
    page.title, page.freeze_panes = "Results", "A2"
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()
