"""`rbd cuts` and `rbd paths`."""

from collections.abc import Callable
from functools import partial
from typing import Annotated, Any, cast

import typer

from rbd.analysis.minimal_sets import MinimalSets, cuts_of_parts
from rbd.analysis.over_a_span import NO_MEAN
from rbd.analysis.reducing import Way
from rbd.analysis.risk.outputs import Parts
from rbd.base.errors import InputError, counted
from rbd.base.result import Data, figures_of
from rbd.cli import options, output
from rbd.cli.output import Answer, written
from rbd.cli.subject import Subject

_IN_A_TABLE, _IN_JSON = 100, 100_000
_HELP = """Count and list the minimal {noun}s.

    A minimal {noun} is a smallest set of blocks whose {meaning}. They are
    counted without being listed. Where there is data, each comes with its probability, and its
    share of the system's.

    \b
    Examples:
      rbd {noun}s models/bridge.dot
      rbd {noun}s models/cooling.xml --by probability --limit 5
    """


def _command(noun: str, meaning: str) -> Callable[..., Answer]:
    def command(
        subject: Subject,
        count: Annotated[bool, typer.Option("--count", help="Only count them.")] = False,
        max_order: Annotated[
            int | None, typer.Option("--max-order", metavar="N", help="List only those of up to N blocks.")
        ] = None,
        limit: Annotated[
            int | None,
            typer.Option(
                "--limit", metavar="N", help=f"List N at most.  [default: {_IN_A_TABLE}, or {_IN_JSON:,} in JSON]"
            ),
        ] = None,
        by: Annotated[
            str | None,
            typer.Option(
                "--by",
                metavar="order|probability",
                help="Smallest first, or likeliest first.  [default: order; for a cut-off or sequence, probability]",
            ),
        ] = None,
        cutoff: Annotated[
            str | None,
            typer.Option("--cutoff", metavar="X", help="List only those of at least this probability, or frequency."),
        ] = None,
        time: options.Time = None,
        mean: options.Mean = False,
        top: options.Top = None,
        as_data: bool = False,
    ) -> Answer:
        most = 0 if count else limit if limit is not None else _IN_JSON if as_data else _IN_A_TABLE
        at, found = subject.time(time), cast(Any, None)
        if noun == "cut" and subject.event_trees:
            if mean:
                raise InputError(NO_MEAN)
            found = cuts_of_parts(
                Parts(subject.event_trees, subject.budget, Way()), subject.budget, by, at, max_order, most, cutoff
            )
        else:
            how: dict[str, Any] = {"by": by or ("order" if cutoff is None else "probability"), "cutoff": cutoff}
            view = subject.solved(top, [at])
            found = MinimalSets(
                view, subject.budget, paths=noun == "path", time=at, mean=mean, max_order=max_order, limit=most, **how
            )
        data = figures_of(found)
        data |= dict.fromkeys(("complete", "sets", "probabilities", "shares") if count else ())
        return Answer(data, partial(_print, data, noun), found.model, output.headline(found.model, found.top))

    command.__name__, command.__doc__ = f"{noun}s", _HELP.format(noun=noun, meaning=meaning)
    return command


cuts = _command("cut", "failure fails the system")
paths = _command("path", "working keeps the system up")


def _print(answer: Data, noun: str) -> None:
    print(f"{counted(answer['count'], 'minimal ' + noun)}.")
    if answer["by_order"]:
        output.print_table(
            [("order", f"{noun}s"), *((str(order), f"{n:,}") for order, n in answer["by_order"].items())]
        )
    if answer["sets"]:
        columns = {noun: [", ".join(members) or "(no block)" for members in answer["sets"]]}
        for key, head in (("initiating_events", "initiator"), ("phases", "phase"), ("branches", "branches")):
            if len(set(answer.get(key) or ())) > (key != "branches"):
                columns[head] = answer[key]
        left = len(columns)
        if answer["probabilities"] is not None:
            at = (
                ""
                if answer["time"] is None
                else f"{', mean to' if answer.get('mean') else ' at'} {written(answer['time'])}"
            )
            columns[f"probability{at}"] = [written(chance, 6) for chance in answer["probabilities"]]
            if answer.get("frequencies"):
                columns[answer["frequency_unit"]] = [written(x, 6) for x in answer["frequencies"]]
            columns["share"] = [written(share, 4) for share in answer["shares"]]
        output.print_table([list(columns), *zip(*columns.values(), strict=True)], left=left)
        if not answer["complete"]:
            print(f"... and {answer['count'] - len(answer['sets']):,} more")
    if answer["cutoff"] is not None:
        print(
            f"\nThe {noun}s below the cut-off add up to {written(answer['left_out_sum'], 4)}, "
            f"which is {written(100 * answer['left_out'], 4)}% of the sum over all {noun}s."
        )
