"""Gives each cell of a table what the merged cell that covers it holds.

Cells are also merged for looks: a title across the table, or a column or a row made wider. Those add no values.
"""

from bisect import bisect_left
from collections.abc import Sequence

from rbd.formats.tables.csv import Merge, Stored


def _put(row: list[str], column: int, text: str) -> None:
    row += [""] * (column + 1 - len(row))
    row[column] = text


def filled(row: list[str]) -> list[int]:
    return [column for column, text in enumerate(row) if text.strip()]


def spread_header(merges: Sequence[Merge], header: list[str], line: int, rows: list[list[str]]) -> None:
    """A header holds for each column under it that has cells of its own."""
    if covering := [merge for merge in merges if line in merge.lines]:
        used = {column for row in rows for column in filled(row)}
        for merge in covering:
            for column in {merge.columns.start} | used.intersection(merge.columns):
                _put(header, column, merge.text.strip())


def spread(
    merges: Sequence[Merge],
    rows: list[list[str]],
    lines: Sequence[int],
    headers: list[str],
    top: int,
    headings: bool = True,
) -> None:
    """Down, and across the columns that have a header. What begins above the line `top` belongs to the header.

    With `headings`, words that stand alone in their row are taken to head a section, and do not spread across.
    """
    alone = {line for row, line in zip(rows, lines, strict=True) if len(filled(row)) == 1} if merges else set()
    for merge in (merge for merge in merges if merge.lines.start >= top):
        first, *others = merge.columns[: max(len(headers) - merge.columns.start, 1)]
        is_heading = headings and merge.lines.start in alone and not isinstance(merge.text, Stored)
        columns = [first, *(column for column in others if headers[column] and not is_heading)]
        for row in rows[bisect_left(lines, merge.lines.start) : bisect_left(lines, merge.lines.stop)]:
            for column in columns:
                _put(row, column, merge.text)
