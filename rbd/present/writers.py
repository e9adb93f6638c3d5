"""Chooses the writer of a document, and writes its file whole or not at all."""

import math
from pathlib import Path
from typing import Any

from rbd.formats.paths import PathLike, write_all
from rbd.present.documents import latex, markdown
from rbd.present.documents.document import Document, as_text
from rbd.present.report import page


def line_of(format: str) -> float:
    """The characters in a line of mathematics. Text is never broken."""
    if format == "word":
        from rbd.present.documents import word

        return word.LINE
    return {"text": math.inf, "html": page.LINE}.get(format, markdown.LINE)


def write_document(
    document: Document, path: PathLike | None, format: str, live: dict[str, Any] | str | None = None
) -> str | bytes:
    """Markdown and LaTeX get their pictures in a folder beside the file. `live` is as for `as_page`."""
    content: str | bytes
    pictures: dict[Path, bytes] = {}
    if format == "html":
        content = page.as_page(document, live)
    elif format == "word":
        from rbd.present.documents import word

        content = word.as_word(document, whole=True)
    elif format == "text":
        content = as_text(document)
    else:
        if path is not None:
            pictures = document.file_pictures(path, "pdf" if format == "latex" else "svg")
        content = latex.as_latex(document, whole=True) if format == "latex" else markdown.as_markdown(document)
    if path is not None:
        write_all(path, content, pictures)
    return content
