"""`rbd importance`."""

from typing import Annotated, Any

import typer

from rbd.analysis.importance import MEASURES
from rbd.analysis.importance import importance as measures
from rbd.analysis.reducing import Way
from rbd.base.result import figures_of
from rbd.cli import options, output
from rbd.cli.output import Answer, written
from rbd.cli.subject import Subject

_SHOWN = [key for key in MEASURES if key != "diagnostic"]


def importance(
    subject: Subject,
    time: options.Times = None,
    limit: Annotated[
        int | None, typer.Option("--limit", metavar="N", min=1, help="Give only the first N blocks.")
    ] = None,
    mean: options.Mean = False,
    top: options.Top = None,
) -> Answer:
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
    model, times = subject.model, subject.times(time)
    moments: list[Any] = times
    found = [
        measures(view, at, mean=mean) for view in subject.each_top(top, Way(times=times)) for at in moments or [None]
    ]
    results = [row for each in found for row in figures_of(each, limit)["results"]]

    def show() -> None:
        for i, result in enumerate(results):
            when = "" if result["time"] is None else f" {'up to' if mean else 'at'} {written(result['time'])}"
            print("\n" * bool(i) + output.headline(model, result["top"]))
            print(f"{'Mean u' if mean else 'U'}navailability{when}: {written(result['unavailability'])}")
            rows = [[name, *(written(values[key], 6) for key in _SHOWN)] for name, values in result["blocks"].items()]
            output.print_table([["block", *(MEASURES[key].short for key in _SHOWN)], *rows], left=1)

    return Answer({"notes": [note for each in found for note in each.notes], "results": results}, show, model)
