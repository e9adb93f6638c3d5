"""`rbd formula`."""

from typing import Annotated

import typer

from rbd._api import documents, solving
from rbd.base.errors import InputError
from rbd.cli import options, output
from rbd.present.exports.export import BINARY


def formula(
    files: options.Files,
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
    settings: options.Settings = None,
    source: options.Source = None,
    sink: options.Sink = None,
    method: options.Method = "auto",
    special: options.Special = None,
    budget: options.Seconds = options.DEFAULT_BUDGET,
    memory: options.Memory = None,
    json: options.Json = False,
) -> None:
    """Give the exact formula, in block probabilities or in time.

    Blocks need no failure data for it, and symbols need no value.

    \b
    Examples:
      rbd formula models/bridge.dot
      rbd formula models/bridge.dot --in-time -o bridge.tex
    """
    if path is None and (format or "").lower() in BINARY:
        raise InputError(f"The {format} format is no text. Name a file for it with -o FILE.")
    model = options.model_of(files, settings, source, sink)
    with output.progress_bar() as progress:
        solution = solving.solve(
            model, top=top, method=method, special=special or (), budget=budget, memory=memory, progress=progress
        )
        if progress is not None:
            progress("writing the formula", 0)
        text = documents.export(solution, path, format=format, of=of, in_time=in_time, form=form, document=document)
    output.print_notes(solution.notes)
    if json:
        output.print_json(
            {
                **output.summary(model),
                "notes": solution.notes,
                "file": path,
                "formula": text if isinstance(text, str) else None,
            }
        )
    elif path is None:
        print(text, end="")
