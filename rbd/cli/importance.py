"""`rbd importance`."""

from typing import Annotated, Any

import typer

from rbd.analysis.importance import MEASURES, ranked
from rbd.analysis.reducing import Way
from rbd.analysis.risk.outputs import Parts
from rbd.base.result import figures_of
from rbd.cli import options, output
from rbd.cli.output import Answer, written
from rbd.cli.subject import Subject

_SHOWN = [key for key in MEASURES if key != "diagnostic"]
_OF_GROUPS = ("birnbaum", "fussell_vesely", "raw", "rrw")
_BY_CUTS = {"fussell_vesely_cuts": "F-V by cuts", "cut_share": "share of cuts"}


def importance(
    subject: Subject,
    time: options.Times = None,
    limit: Annotated[
        int | None, typer.Option("--limit", metavar="N", min=1, help="Give only the first N blocks.")
    ] = None,
    mean: options.Mean = False,
    top: options.Top = None,
    group: Annotated[
        list[str] | None,
        options.option(
            "--group", "NAME[=A,B]", "Also weigh these blocks, or a common-cause group, as one. May be repeated."
        ),
    ] = None,
    by_cuts: Annotated[
        bool, typer.Option("--by-cuts", help="Add the Fussell-Vesely measure by cuts, and the share of the cuts.")
    ] = False,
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
    model, times = subject.event_trees or subject.model, subject.times(time)
    said = (text.partition("=") for text in group or ())
    groups = {name.strip(): options.blocks_in([own], model.blocks) if sign else None for name, sign, own in said}
    moments: list[Any] = times
    way = Way(times=times)
    solved: list[Any] = [Parts(model, subject.budget, way)] if subject.event_trees else subject.each_top(top, way)
    found = [ranked(one, at, groups, by_cuts=by_cuts, mean=mean) for one in solved for at in moments or [None]]
    figure = "Probability" if subject.event_trees else "Mean unavailability" if mean else "Unavailability"
    heads = {key: MEASURES[key].short for key in _SHOWN} | (_BY_CUTS if by_cuts else {})
    results = [row for each in found for row in figures_of(each, limit)["results"]]

    def show() -> None:
        for i, result in enumerate(results):
            when = "" if result["time"] is None else f" {'up to' if mean else 'at'} {written(result['time'])}"
            print("\n" * bool(i) + output.headline(found[i].model, result["top"]))
            if result["frequency"] is None:
                print(f"{figure}{when}: {written(result['unavailability'])}")
            else:
                print(f"Frequency{when}: {written(result['frequency'])} per {solved[0].study.period}")
            for noun, shown in (("block", heads), ("group", {key: heads[key] for key in _OF_GROUPS})):
                rows = [[name, *(written(x[key], 6) for key in shown)] for name, x in result[f"{noun}s"].items()]
                if rows or noun == "block":
                    output.print_table([[noun, *shown.values()], *rows], left=1)

    return Answer({"notes": [note for each in found for note in each.notes], "results": results}, show, model)
