"""`rbd draw`."""

from typing import Annotated

import typer

from rbd._api import drawing
from rbd.analysis.notes import notes_on
from rbd.cli import options, output


def draw(
    files: options.Files,
    path: Annotated[
        str, typer.Option("--output", "-o", metavar="FILE", help="The .svg, .png, .pdf or .dot file to write.")
    ],
    format: Annotated[
        str | None, typer.Option("--format", metavar="svg|png|pdf|dot", help="[default: by the file's suffix]")
    ] = None,
    data: Annotated[
        bool, typer.Option("--data-labels/--no-data-labels", help="Show each block's failure data.")
    ] = True,
    top: options.Top = None,
    settings: options.Settings = None,
    source: options.Source = None,
    sink: options.Sink = None,
    json: options.Json = False,
) -> None:
    """Draw the diagram or the tree.

    \b
    Example:
      rbd draw models/bridge.dot -o bridge.svg
    """
    model = options.model_of(files, settings, source, sink)
    with output.libraries_silenced():
        drawing.draw(model, path, format=format, data_labels=data, top=top)
    notes = notes_on(model)
    output.print_notes(notes)
    if json:
        output.print_json({**output.summary(model), "notes": notes, "file": path})
