"""`rbd plot`."""

import re
from pathlib import Path
from typing import Annotated, Any

import typer

from rbd.base.budget import Budget
from rbd.base.errors import InputError, quoted
from rbd.cli import options, output
from rbd.model.as_model import AnyModel
from rbd.present.plots import charts
from rbd.present.plots import plot as plots
from rbd.present.plots.figures import IN_TIME, OVERALL


def plot(
    files: options.Files,
    paths: Annotated[
        list[str] | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="A .svg, .png or .pdf file for the picture; .csv, .tsv or .xlsx for the numbers. May be repeated.",
        ),
    ] = None,
    what: Annotated[
        str | None,
        typer.Option(
            "--of", metavar="NAME", help=f"{', '.join(IN_TIME)} or importance; with --sweep also {', '.join(OVERALL)}."
        ),
    ] = None,
    time: Annotated[
        list[str] | None,
        typer.Option(
            "--time", "-t", metavar="T", help="The end of the time axis; the time of the importance or of a sweep."
        ),
    ] = None,
    versus: Annotated[
        list[str] | None, typer.Option("--versus", metavar="FILE", help="Another design to show. May be repeated.")
    ] = None,
    bounds: Annotated[bool, typer.Option("--bounds", help="Shade the bounds from minimal paths and cuts.")] = False,
    band: Annotated[
        str | None,
        typer.Option("--band", metavar="KIND", help="simulation or uncertainty: estimate the curve, with its spread."),
    ] = None,
    seed: options.Seed = None,
    sweep: Annotated[
        str | None,
        typer.Option(
            "--sweep", metavar="NAME=FROM..TO", help="Vary a symbol or BLOCK.DATUM, over a range or a list: A,B,C."
        ),
    ] = None,
    measure: Annotated[
        str | None, typer.Option("--measure", metavar="NAME", help="Of importance.  [default: criticality]")
    ] = None,
    limit: Annotated[int | None, typer.Option("--limit", metavar="N", help="Blocks to rank.  [default: 15]")] = None,
    points: Annotated[int | None, typer.Option("--points", metavar="N", help="Points along the axis.")] = None,
    log: Annotated[
        bool | None, typer.Option("--log/--linear", help="The figure's scale.  [default: log for Q]")
    ] = None,
    log_time: Annotated[bool, typer.Option("--log-time", help="A logarithmic time axis.")] = False,
    top: options.Top = None,
    settings: options.Settings = None,
    source: options.Source = None,
    sink: options.Sink = None,
    budget: options.Seconds = options.DEFAULT_BUDGET,
    memory: options.Memory = None,
    json: options.Json = False,
) -> None:
    """Plot a curve, a sweep or the blocks' importance, or save its numbers.

    \b
    Examples:
      rbd plot models/pump_station.dot -o p.svg -o p.csv
      rbd plot models/bridge.dot --of unreliability --bounds --time "1 year" -o q.png
      rbd plot models/server_room.dot --sweep lambda_ups=1e-7..1e-4 --of mttf -o sweep.pdf
    """
    if not paths and not json:
        raise InputError("There is nowhere to put the plot. Give a file, as in -o plot.svg or -o plot.csv.")
    what, measure = options.figure_name(what), options.figure_name(measure)
    request = charts.Request(what, time, bounds, band, seed, _sweep(sweep), measure, limit, points, log, log_time)
    with output.progress_bar() as progress:
        designs = _designs(files, versus or [], settings or [], source, sink)
        model = next(iter(designs.values()))
        chart = charts.chart_of(
            designs if versus else model, request, top, Budget(budget, memory, progress), paths or ()
        )
    plots.save(chart, paths or ())
    output.print_notes(chart.notes)
    if json:
        columns, rows = chart.table()
        found = {"exact": chart.exact and not chart.estimated, "files": paths or [], "columns": columns, "rows": rows}
        output.print_json({**output.summary(model), "notes": chart.notes, **found})
    if not chart.exact:
        raise typer.Exit(3)


def _designs(
    files: list[str], others: list[str], settings: list[str], source: str | None, sink: str | None
) -> dict[str, AnyModel]:
    """Each design takes the settings that it has a use for. One that none has is an error."""
    if not others:
        return {"": options.model_of(files, settings, source, sink)}
    groups = [files, *(options.ModelFiles([file], options.reading_of(files)) for file in others)]
    known = [options.model_of(group, None, source, sink)._settable() for group in groups]
    labels = [Path(group[0]).stem for group in groups]
    if len(set(labels)) < len(labels):
        labels = [group[0] for group in groups]
    designs = {}
    for label, group, own in zip(labels, groups, known, strict=True):
        foreign = {name for names in known for name in names} - set(own)
        taken = [setting for setting in settings if setting.partition("=")[0].strip() not in foreign]
        designs[label] = options.model_of(group, taken, source, sink)
    return designs


def _sweep(text: str | None) -> tuple[Any, ...] | None:
    if text is None:
        return None
    name, _, values = (part.strip() for part in text.rpartition("="))
    if not name or values.count("..") > 1:
        raise InputError(f"--sweep {quoted(text)} cannot be read. Write NAME=FROM..TO, or NAME=A,B,C.")
    if ".." in values:
        return (name, *values.split(".."))
    each = values.split(";" if ";" in values else ",")
    in_pairs = len(each) % 2 == 0 and len(set(each)) < len(each)  # as 0,1,0,2
    if ";" not in values and (in_pairs or any(re.match("0[0-9]", value) for value in each)):
        raise InputError(
            f"--sweep {quoted(text)} is ambiguous: a comma may be part of a number. Write A;B;C, with semicolons."
        )
    return name, each
