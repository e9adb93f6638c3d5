"""`rbd formula`."""

from functools import partial
from typing import Annotated

import typer

from rbd.base.errors import InputError
from rbd.cli import options
from rbd.cli.output import Answer
from rbd.cli.subject import Subject
from rbd.present.exports.export import BINARY, export


def formula(
    subject: Subject,
    in_time: Annotated[bool, typer.Option("--in-time", help="Put in the blocks' laws, to give P(t).")] = False,
    of: Annotated[
        str,
        typer.Option(
            "--of",
            metavar="FIGURE",
            help="reliability, availability or steady_availability, each also with un; or mttf.",
        ),
    ] = "reliability",
    form: Annotated[
        str,
        typer.Option(
            "--form",
            metavar="auto|nested|expanded|equations",
            help="auto gives one nested expression while that is readable, and otherwise named equations.",
        ),
    ] = "auto",
    format: Annotated[
        str | None,
        typer.Option(
            "--format",
            metavar="NAME",
            help="text, latex, mathml, markdown, word, python or excel.  [default: by the file's suffix, or text]",
        ),
    ] = None,
    path: Annotated[
        str | None,
        typer.Option("--output", "-o", metavar="FILE", help="Write a .txt, .tex, .mml, .md, .docx, .py or .xlsx file."),
    ] = None,
    document: Annotated[
        bool, typer.Option("--document", help="For LaTeX: a whole document, and not a fragment.")
    ] = False,
    top: options.Top = None,
    method: options.Method = "auto",
    special: options.Special = None,
) -> Answer:
    """Give the exact formula, in block probabilities or in time.

    Blocks need no failure data for it, and symbols need no value.

    \b
    Examples:
      rbd formula models/bridge.dot
      rbd formula models/bridge.dot --in-time -o bridge.tex
    """
    if path is None and (format or "").lower() in BINARY:
        raise InputError(f"The {format} format is no text. Name a file for it with -o FILE.")
    view = subject.solved(top, method=method, special=special or ())
    subject.budget.poll("writing the formula")(0)
    text = export(view, path, format=format, of=of, in_time=in_time, form=form, document=document)
    data = {"notes": view.notes, "file": path, "formula": text if isinstance(text, str) else None}
    return Answer(data, None if path else partial(print, text, end=""), view.model)
