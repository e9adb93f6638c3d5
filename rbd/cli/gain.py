"""`rbd gain`."""

from typing import Annotated, Any

import numpy as np
import typer

from rbd._api.files import load
from rbd.analysis import standby_builder as redundancy
from rbd.analysis.solution import Solution
from rbd.base.budget import Budget
from rbd.base.errors import names
from rbd.cli import options, output
from rbd.cli.output import figure


def gain(
    files: options.Files,
    time: options.Times = None,
    baseline: Annotated[
        str | None,
        typer.Option(
            "--baseline",
            metavar="FILE",
            help="The model to compare with.  [default: the likeliest path, with no spares]",
        ),
    ] = None,
    top: options.Top = None,
    settings: options.Settings = None,
    source: options.Source = None,
    sink: options.Sink = None,
    budget: options.Seconds = options.DEFAULT_BUDGET,
    json: options.Json = False,
) -> None:
    """Give what redundancy gains. Each ratio is above 1 where it helps.

    \b
    Example:
      rbd gain models/repair/cold_standby.dot --time 1000
    """
    model = options.model_of(files, settings, source, sink)
    times = options.times_of(time, model.time_unit)
    other = None if baseline is None else load(baseline, time_unit=options.reading_of(files).time_unit)
    if other is not None:
        other = options.with_settings(
            other, [x for x in settings or () if x.split("=")[0].strip() in other._settable()]
        )
    with output.progress_bar() as progress:
        solution = Solution(model, "auto", Budget(budget, None, progress), top=top, times=times)
        found = redundancy.gain(solution, times or None, baseline=other)
    ratios = [] if found.reliability is None else [np.ravel(found.reliability), np.ravel(found.unreliability)]
    at: list[Any] = times or [model._structure.default_time]
    results = (
        [{"time": t, "reliability": p, "unreliability": q} for t, p, q in zip(at, *ratios, strict=True)]
        if ratios
        else []
    )
    output.print_notes(solution.notes)
    whole = {key: getattr(found, key) for key in ("multiplicity", "mttf", "steady_unavailability")}
    if json:
        blocks = list(found.baseline.blocks)
        output.print_json(
            {**output.summary(model), "notes": solution.notes, "baseline": blocks, **whole, "results": results}
        )
        return
    print(output.headline(solution))
    print(f"Against {baseline or f'{names(found.baseline.blocks)} alone, with no spares'}.")
    rows = [("spare units for each unit", whole["multiplicity"]), ("gain in MTTF", whole["mttf"])]
    rows.append(("gain in steady unavailability", whole["steady_unavailability"]))
    for row in results:
        when = "" if row["time"] is None else f" at {figure(row['time'])}"
        rows += [(f"gain in {key}{when}", row[key]) for key in ("reliability", "unreliability")]
    output.print_table([(name, figure(value)) for name, value in rows if value is not None], left=2, header=False)
