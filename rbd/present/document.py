"""A document that any format can show: the formula with its legend, the working, or a report."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from rbd.formats.files import PathLike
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
    render: Callable[[str], bytes] | None  # gives it as "svg", "png" or "pdf"; None if it is too large
    words: str  # what stands for it where it cannot be shown


Item = Heading | Paragraph | Display | Table | Picture


@dataclass
class Document:
    title: str
    items: list[Item]
    files: dict[int, str] = field(default_factory=dict)  # by an item's index: its picture, if one was written

    def file_pictures(self, path: PathLike, format: str) -> dict[Path, bytes]:
        """Gives each picture a file in a folder beside `path`, and returns what is to be written."""
        folder = re.sub(r"[^A-Za-z0-9-]", "-", Path(path).stem) + "-figures"
        pictures: dict[Path, bytes] = {}
        for index, item in enumerate(self.items):
            if isinstance(item, Picture) and item.render is not None:
                self.files[index] = name = f"{folder}/{len(pictures) + 1}.{format}"
                pictures[Path(path).parent / name] = item.render(format)
        return pictures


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
