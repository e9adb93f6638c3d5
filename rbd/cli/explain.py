"""`rbd explain`."""

from typing import Annotated

import typer

from rbd.analysis.solution import Solution
from rbd.base.budget import Budget
from rbd.cli import options, output
from rbd.present.working.explain import explain as write


def explain(
    files: options.Files,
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
    settings: options.Settings = None,
    source: options.Source = None,
    sink: options.Sink = None,
    budget: options.Seconds = options.DEFAULT_BUDGET,
    memory: options.Memory = None,
    json: options.Json = False,
) -> None:
    """Show the working, step by step.

    The steps are those that the solver took. A large model gets a summary.

    \b
    Examples:
      rbd explain models/bridge.dot --time 1000
      rbd explain models/bridge.dot --method logic -o working.md
    """
    with output.progress_bar() as progress:
        model, limits = options.model_of(files, settings, source, sink), Budget(budget, memory, progress)
        at = options.one_time(time, model.time_unit)
        solution = Solution(
            model, method, limits, top=top, times=[] if at is None else [at], special=special or (), working=True
        )
    with output.libraries_silenced():
        text = write(solution, path, format, at)
    output.print_notes(solution.notes)
    if json:
        output.print_json(
            {**output.summary(model), "notes": solution.notes, "method": solution.method, "file": path, "text": text}
        )
    elif path is None:
        print(text, end="")
    if not solution.exact:
        raise typer.Exit(3)
