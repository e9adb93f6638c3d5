"""Writes a report in the format asked for."""

from typing import Any, NamedTuple

from rbd.formats.paths import PathLike
from rbd.present.report.contents import contents
from rbd.present.report.findings import Findings
from rbd.present.report.live import Static, live_data
from rbd.present.writers import line_of, write_document


class Written(NamedTuple):
    content: str | bytes
    live: bool
    notes: list[str]  # on what the report lacks


def write(found: Findings, path: PathLike | None, format: str, title: str | None, *, live: bool) -> Written:
    document, notes = contents(found, title, line_of(format)), []
    script: dict[str, Any] | str = "it was asked to be"
    if format == "html" and live:
        try:
            script = live_data(found)
        except Static as reason:
            script = str(reason)
            notes.append(f"The page is static, because {reason}.")
    left_out = [f"The report leaves out the {part}. {why}" for part, why in found.left_out.items()]
    return Written(write_document(document, path, format, script), isinstance(script, dict), left_out + notes)
