"""Documents as Markdown, with mathematics between $$ as GitHub, Jupyter and Pandoc read it."""

import re

from rbd.base.errors import printable
from rbd.present.documents.document import Bullets, Display, Document, Heading, Paragraph, Picture
from rbd.present.documents.latex import math
from rbd.present.documents.notation import Box, lines

LINE = 72  # characters


def _text(words: str) -> str:
    words = re.sub(r"[\\`*_\[\]#$|~!]", r"\\\g<0>", printable(words))
    words = re.sub(r"^( *[0-9]*)([-+=.)])(?= |$)", r"\1\\\2", words)  # it would begin a list
    words = re.sub(r"(?i)(?<=\w)(:(?=//)|@)|(?<=\bwww)\.", r"\\\g<0>", words)  # or become a link
    return words.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def _cell(cell: str | Box) -> str:
    return _text(cell) if isinstance(cell, str) else f"${math(cell, for_web=True)}$"


def as_markdown(document: Document) -> str:
    blocks = [f"# {_text(document.title)}"]
    for index, item in enumerate(document.items):
        if isinstance(item, Heading):
            blocks.append(f"#{'#' * item.level} {_text(item.text)}")
        elif isinstance(item, Paragraph):
            blocks.append(_text(item.text))
        elif isinstance(item, Bullets):
            blocks.append("\n".join(f"- {_text(text)}" for text in item.texts))
        elif isinstance(item, Display):
            first, *rest = (math(line, for_web=True) for line in lines(item.math, LINE))
            body = (
                " \\\\\n&\\quad ".join([f"\\begin{{aligned}}\n&{first}", *rest]) + "\n\\end{aligned}" if rest else first
            )
            blocks.append(f"$$\n{body}\n$$")
        elif isinstance(item, Picture) and index in document.files:
            image = f"![{_text(item.caption)}]({document.files[index]})"
            blocks += [image, f"*{_text(item.title)}*"] if item.number else [_text(item.title), image]
        elif isinstance(item, Picture):
            blocks.append(_text(f"{item.caption}: {item.words}"))
        else:
            rows = [
                [_text(cell) for cell in item.header],
                ["---"] * (len(item.header) - item.figures) + ["---:"] * item.figures,
                *(map(_cell, row) for row in item.rows),
            ]
            blocks.append("\n".join(f"| {' | '.join(row)} |" for row in rows))
    return "\n\n".join(blocks) + "\n"
