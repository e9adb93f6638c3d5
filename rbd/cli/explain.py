"""`rbd explain`."""

from functools import partial
from typing import Annotated

import typer

from rbd.cli import options, output
from rbd.cli.output import Answer
from rbd.cli.subject import Subject
from rbd.present.working.explain import written_working


def explain(
    subject: Subject,
    time: options.Time = None,
    method: options.Method = "auto",
    special: options.Special = None,
    format: Annotated[
        str | None,
        typer.Option("--format", metavar="text|markdown|latex", help="[default: by the file's suffix, or text]"),
    ] = None,
    path: Annotated[
        str | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="Write a .txt, .md or .tex file, with its pictures beside it."
        ),
    ] = None,
    top: options.Top = None,
) -> Answer:
    """Show the working, step by step.

    The steps are those that the solver took. A large model gets a summary.

    \b
    Examples:
      rbd explain models/bridge.dot --time 1000
      rbd explain models/bridge.dot --method logic -o working.md
    """
    view = subject.solved(top, [at := subject.time(time)], method=method, special=special or (), working=True)
    with output.libraries_silenced():
        text = written_working(view, path, format, at)
    data = {"notes": view.notes, "method": view.solved.method, "file": path, "text": text}
    return Answer(data, None if path else partial(print, text, end=""), view.model, exact=view.exact)
