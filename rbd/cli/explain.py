"""`rbd explain`."""

from functools import partial
from typing import Annotated

import typer

from rbd.base.errors import InputError
from rbd.cli import options, output
from rbd.cli.output import Answer
from rbd.cli.subject import Subject
from rbd.formats.paths import choose_format
from rbd.present.working.explain import FORMATS, written_working


def explain(
    subject: Subject,
    time: options.Time = None,
    method: options.Method = "auto",
    special: options.Special = None,
    format: Annotated[
        str | None,
        typer.Option(
            "--format", metavar="text|markdown|latex|word|html", help="[default: by the file's suffix, or text]"
        ),
    ] = None,
    path: Annotated[
        str | None, typer.Option("--output", "-o", metavar="FILE", help="Write a .txt, .md, .tex, .docx or .html file.")
    ] = None,
    top: options.Top = None,
) -> Answer:
    """Show the working, step by step.

    The steps are those that the solver took. A large model gets a summary. A Markdown or LaTeX file gets its
    pictures in a folder beside it.

    \b
    Examples:
      rbd explain models/bridge.dot --time 1000
      rbd explain models/bridge.dot --method logic -o working.docx
    """
    if choose_format(path, format, FORMATS, "text") == "word" and path is None:
        raise InputError("A Word document cannot be printed. Give it a file, as in -o working.docx.")
    view = subject.solved(top, [at := subject.time(time)], method=method, special=special or (), working=True)
    with output.libraries_silenced():
        text = written_working(view, path, format, at)
    data = {
        "notes": view.notes,
        "method": view.solved.method,
        "file": path,
        "text": text if isinstance(text, str) else None,
    }
    return Answer(data, None if path else partial(print, text, end=""), view.model, exact=view.exact)
