"""`rbd importance`."""

from dataclasses import asdict
from typing import Annotated, Any

import typer

from rbd.analysis.importance import importance as measures
from rbd.base.budget import Budget
from rbd.cli import options, output
from rbd.cli.output import figure

_COLUMNS = {
    "birnbaum": "Birnbaum",
    "criticality": "criticality",
    "fussell_vesely": "Fussell-Vesely",
    "raw": "RAW",
    "rrw": "RRW",
    "structural": "structural",
}


def importance(
    files: options.Files,
    time: options.Times = None,
    limit: Annotated[
        int | None, typer.Option("--limit", metavar="N", min=1, help="Give only the first N blocks.")
    ] = None,
    top: options.Top = None,
    settings: options.Settings = None,
    source: options.Source = None,
    sink: options.Sink = None,
    budget: options.Seconds = options.DEFAULT_BUDGET,
    memory: options.Memory = None,
    json: options.Json = False,
) -> None:
    """Rank the blocks by importance, the most critical first.

    \b
    With Q the system's unavailability, Q1 the same with the block failed, and Q0 with it working:
      Birnbaum        Q1 - Q0
      criticality     q (Q1 - Q0) / Q, where q is the block's own
      Fussell-Vesely  (Q - Q0) / Q
      RAW, RRW        Q1 / Q and Q / Q0: the risk achievement and reduction worths
      structural      Birnbaum's, when every block works with 1/2

    \b
    Example:
      rbd importance models/pump_station.dot --time 1000
    """
    results = []
    with output.progress_bar() as progress:
        model = options.model_of(files, settings, source, sink)
        times = options.times_of(time, model.time_unit)
        solutions = options.solve_each_top(model, top, "auto", Budget(budget, memory, progress), times)
        for solution in solutions:
            for at in [*times] if times else [model._structure.default_time]:
                ranked = list(measures(solution, at).items())[:limit]
                result: dict[str, Any] = {
                    "time": at,
                    "top": solution.top,
                    "unavailability": solution.unavailability(at),
                }
                results.append((solution, result | {"blocks": {name: asdict(values) for name, values in ranked}}))
    notes = output.notes_of(solutions)
    output.print_notes(notes)
    if json:
        output.print_json({**output.summary(model), "notes": notes, "results": [result for _, result in results]})
        return
    for i, (solution, result) in enumerate(results):
        when = "" if result["time"] is None else f" at {figure(result['time'])}"
        print("\n" * bool(i) + output.headline(solution))
        print(f"Unavailability{when}: {figure(result['unavailability'])}")
        rows = [[name, *(figure(values[key], 6) for key in _COLUMNS)] for name, values in result["blocks"].items()]
        output.print_table([["block", *_COLUMNS.values()], *rows], left=1)
