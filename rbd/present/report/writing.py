"""Writes a report in the format asked for."""

from pathlib import Path
from typing import NamedTuple

from rbd.formats.paths import PathLike, write_all, write_whole
from rbd.present.documents import latex, markdown
from rbd.present.report import page
from rbd.present.report.contents import contents
from rbd.present.report.findings import Findings
from rbd.present.report.live import Static, live_data


class Written(NamedTuple):
    content: str | bytes
    live: bool
    notes: list[str]  # on what the report lacks


def write(found: Findings, path: PathLike | None, format: str, title: str | None, *, live: bool) -> Written:
    content: str | bytes
    pictures: dict[Path, bytes] = {}
    is_live, notes = False, []
    if format == "html":
        document = contents(found, title, page.LINE)
        try:
            content, is_live = page.as_page(document, live_data(found) if live else "it was asked to be"), live
        except Static as reason:
            content = page.as_page(document, str(reason))
            notes.append(f"The page is static, because {reason}.")
    elif format == "word":
        from rbd.present.documents import word

        content = word.as_word(contents(found, title, word.LINE), whole=True)
    else:
        kind = "pdf" if format == "latex" else "svg"
        document = contents(found, title, markdown.LINE)
        pictures = {} if path is None else document.file_pictures(path, kind)
        content = latex.as_latex(document, whole=True) if format == "latex" else markdown.as_markdown(document)
    if path is not None and isinstance(content, str):
        write_all(path, content, pictures)
    elif path is not None:
        write_whole(path, content)
    return Written(
        content, is_live, [f"The report leaves out the {part}. {why}" for part, why in found.left_out.items()] + notes
    )
