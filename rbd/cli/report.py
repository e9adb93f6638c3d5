"""`rbd report`."""

from typing import Annotated

import typer

from rbd.base.budget import Budget
from rbd.cli import options, output
from rbd.present.report.report import LISTED, write_report


def report(
    files: options.Files,
    path: Annotated[
        str, typer.Option("--output", "-o", metavar="FILE", help="The .html, .md, .tex or .docx file to write.")
    ],
    format: Annotated[
        str | None, typer.Option("--format", metavar="html|markdown|latex|word", help="[default: by the file's suffix]")
    ] = None,
    time: options.Times = None,
    title: Annotated[str | None, typer.Option("--title", metavar="TEXT", help="[default: by the model's name]")] = None,
    limit: Annotated[int, typer.Option("--limit", metavar="N", help="The cuts, and the blocks, to rank.")] = LISTED,
    live: Annotated[
        bool, typer.Option("--live/--static", help="Whether the reader of an HTML page can change its figures.")
    ] = True,
    top: options.Top = None,
    settings: options.Settings = None,
    source: options.Source = None,
    sink: options.Sink = None,
    budget: options.Seconds = options.DEFAULT_BUDGET,
    memory: options.Memory = None,
    json: options.Json = False,
) -> None:
    """Write a report: the drawing, the inputs, the results, the plots, the cuts and the working.

    An HTML report is one file that needs no network, and its numbers are live. A Markdown or LaTeX report
    gets its pictures in a folder beside it. --time may be repeated.

    \b
    Example:
      rbd report models/pump_station.dot --time "1 year" -o pumps.html
    """
    with output.progress_bar() as progress:
        model, limits = options.model_of(files, settings, source, sink), Budget(budget, memory, progress)
        times = options.times_of(time, model.time_unit)
        with output.libraries_silenced():
            solution, written = write_report(model, path, format, times, title, limit, top, limits, live=live)
    notes = [*solution.notes, *filter(None, [solution._lacks_numbers]), *written.notes]
    output.print_notes(notes)
    if json:
        found = {"exact": solution.exact, "live": written.live, "file": path}
        output.print_json({**output.summary(model), "notes": notes, **found})
    if not solution.exact:
        raise typer.Exit(3)
