"""The drawing of a model, or as much of it as can be read on paper."""

import re
from functools import cache, partial
from typing import Any

from rbd.model.errors import TooLargeError, counted
from rbd.present.document import Item, Paragraph, Picture
from rbd.present.drawing import pictures
from rbd.present.report.findings import Findings

_LEGIBLE = 950, 1250  # points: the largest sheet that is still read when it is shrunk to a page
_MOST_ON_PAGES, _MOST_AT_THE_TOP = 450, 120  # symbols
_SCALE = 0.85


def drawing_of(found: Findings) -> list[Item]:
    if found.tree:
        return _tree(found)
    try:
        sheets = _Sheets(found)
    except TooLargeError:
        return [Paragraph("The model is too large to be drawn in a report. Use the command rbd draw, with --limit.")]
    small = Paragraph("On paper the drawing is too small to be read. The command rbd draw gives it at its full size.")
    return [*sheets.items("The block diagram"), *[small] * (not sheets.legible)]


def _tree(found: Findings) -> list[Item]:
    """Whole, or over pages, or its top."""
    try:
        if (sheets := _Sheets(found, limit=_MOST_ON_PAGES)).legible:
            return sheets.items("The fault tree")
        return _Sheets(found, pages=True).items("The fault tree")
    except TooLargeError:
        rest = Paragraph("The tree is too large to be drawn whole in a report. Use the command rbd draw, with --pages.")
    for depth in (4, 3, 2, 1):
        try:
            if (sheets := _Sheets(found, depth=depth, limit=_MOST_AT_THE_TOP)).legible or depth == 1:
                return [*sheets.items(f"The top of the fault tree, to {counted(depth, 'level')} of gates"), rest]
        except TooLargeError:
            continue
    return [rest]


class _Sheets:
    def __init__(self, found: Findings, **options: Any) -> None:
        self._in = cache(partial(pictures, found.model, top=found.solution.top, data_labels=False, **options))
        sides = re.findall(rb'(?:width|height)="([0-9.]+)pt"', self._in("svg")[0])
        self.legible = all(float(side) <= most for side, most in zip(sides, _LEGIBLE, strict=False))

    def items(self, caption: str) -> list[Item]:
        count = len(self._in("svg"))
        return [
            Picture(caption + f", page {i + 1} of {count}" * (count > 1), partial(self._one, i), "", _SCALE)
            for i in range(count)
        ]

    def _one(self, page: int, format: str) -> bytes:
        return self._in(format)[page]
