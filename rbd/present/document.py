"""A document that any format can show: the formula with its legend, or the working."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from rbd.model.errors import printable
from rbd.present.notation import Box, plain_text


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    text: str


@dataclass(frozen=True)
class Display:
    math: Box


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    rows: Sequence[Sequence[str | Box]]


@dataclass(frozen=True)
class Picture:
    caption: str
    drawing: Any  # a pydot.Dot, or None if it is too large
    words: str  # what stands for it where it cannot be shown


Item = Heading | Paragraph | Display | Table | Picture


@dataclass
class Document:
    title: str
    items: list[Item]
    files: dict[int, str] = field(default_factory=dict)  # by an item's index: its picture, if one was written


def as_text(document: Document) -> str:
    blocks = [printable(document.title)]
    for item in document.items:
        if isinstance(item, Heading):
            blocks.append(f"{printable(item.text)}\n{'-' * len(item.text)}")
        elif isinstance(item, Paragraph):
            blocks.append(printable(item.text))
        elif isinstance(item, Display):
            blocks[-1] += f"\n    {plain_text(item.math)}"
        elif isinstance(item, Picture):
            blocks.append(printable(f"{item.caption}: {item.words}"))
        else:
            cells = [
                [printable(c) if isinstance(c, str) else plain_text(c) for c in row]
                for row in (item.header, *item.rows)
            ]
            widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
            blocks.append("\n".join("    " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in cells))
    return "\n\n".join(blocks) + "\n"
