"""Measures, wraps and escapes text. A user's text never becomes markup.

Widths are reckoned, not asked of a font, so that a model gives the same drawing on every machine.
"""

import html
import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from rbd.base.errors import printable

_MOST_LINES, _MOST_LETTERS = 8, 1000
_LEADING = 1.25
_BOLD = 1.16  # how much wider it is
# In hundredths of the font's size: the wider of Arial and DejaVu Sans, which stands in for it on many a Linux.
_WIDTHS = {
    letter: width
    for width, letters in {
        29: "'Iijl",
        34: " ,./:;\\|·",
        41: "!()-[]frt₀₁₂₃₄₅₆₇₈₉",
        52: '"*J`sz',
        59: "?L_ckvxyλ",
        64: "$0123456789FTabdeghnopqu{}μ",
        69: "ABEKPSVXYZ",
        79: "&CDGHNOQRUДЦмы",
        86: "#+<=>M^w~МФЪфю−≤",
        100: "%@WmЫжшщ—…",
        109: "ЖШЩЮ",
    }.items()
    for letter in letters
}
_SHAPING = "\u200c\u200d\u00a0\u202f\u3000"  # joiners and spaces that are not "printable", but that scripts need


class Line(NamedTuple):
    text: str
    size: float = 11
    bold: bool = False

    @property
    def width(self) -> float:
        return sum(map(_width, self.text)) / 100 * self.size * (_BOLD if self.bold else 1)

    @property
    def height(self) -> float:
        return self.size * _LEADING


@lru_cache(maxsize=4096)
def _width(letter: str) -> int:
    if unicodedata.category(letter) in ("Mn", "Me", "Cf"):
        return 0
    if unicodedata.east_asian_width(letter) in "WF":
        return 110 if unicodedata.category(letter) == "So" else 100
    base = unicodedata.normalize("NFD", letter)[0]
    return _WIDTHS.get(base) or (80 if letter.isupper() else 65 if letter < "\u0900" else 85)


def size_of(lines: Sequence[Line]) -> tuple[float, float]:
    """Rounded up to multiples of 4, so that halves and their sums are exact."""
    width, height = max((line.width for line in lines), default=0), sum(line.height for line in lines)
    return -(-width // 4) * 4, -(-height // 4) * 4


def visible(text: str) -> str:
    return text if text.isprintable() else "".join(c if c in _SHAPING else printable(c) for c in text)


def wrapped(text: str, width: float, size: float = 11, *, bold: bool = False) -> list[Line]:
    """Breaks at spaces, then after punctuation, then anywhere. What is too long for a box ends in an ellipsis."""
    lines: list[str] = []

    def fits(words: str) -> bool:
        return Line(words.rstrip(" "), size, bold).width <= width

    def pieces(word: str) -> Iterator[str]:
        for part in [word] if fits(word) else re.findall(r"[^-_./,]+[-_./,]* *|[-_./,]+ *", word):
            yield from [part] if fits(part) else part

    for paragraph in text[:_MOST_LETTERS].replace("\t", " ").splitlines():
        line = ""
        for word in re.findall(r"[^ ]+ *", visible(paragraph)):
            for piece in pieces(word):
                if line and not fits(line + piece) and _width(piece[0]):
                    lines.append(line)
                    line = ""
                line += piece
        lines.append(line)
    lines = [line.strip(" ") for line in lines if line.strip(" ")]
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES - 1 :] = [lines[_MOST_LINES - 1][:-2] + "…"]
    return [Line(line, size, bold) for line in lines]


def label(lines: Sequence[Line], *, flush_left: bool = False) -> str:
    """As an HTML-like label of Graphviz."""

    def marked(line: Line) -> str:
        text = html.escape(line.text).replace("\\", "&#92;&#92;")
        text = f"<B>{text}</B>" if line.bold else text
        return text if line.size == 11 else f'<FONT POINT-SIZE="{line.size:g}">{text}</FONT>'

    if len(lines) < (1 if flush_left else 2):
        return f"<{marked(lines[0])}>" if lines else '""'
    cell = f'<TD ALIGN="LEFT" WIDTH="{min(size_of(lines)[0], 60_000):.0f}">' if flush_left else "<TD>"
    rows = "".join(f"<TR>{cell}{marked(line)}</TD></TR>" for line in lines)
    return f'<<TABLE BORDER="0" CELLSPACING="0" CELLPADDING="0">{rows}</TABLE>>'
