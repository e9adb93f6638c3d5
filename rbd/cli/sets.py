"""`rbd cuts` and `rbd paths`."""

from collections.abc import Callable
from typing import Annotated, Any

import typer

from rbd.analysis.minimal_sets import MinimalSets
from rbd.analysis.solution import Solution
from rbd.base.budget import Budget
from rbd.base.errors import InputError, counted
from rbd.cli import options, output
from rbd.cli.output import figure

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


def _command(noun: str, meaning: str) -> Callable[..., None]:
    def command(
        files: options.Files,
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
            str, typer.Option("--by", metavar="order|probability", help="Smallest first, or likeliest first.")
        ] = "order",
        time: options.Time = None,
        top: options.Top = None,
        settings: options.Settings = None,
        source: options.Source = None,
        sink: options.Sink = None,
        budget: options.Seconds = options.DEFAULT_BUDGET,
        memory: options.Memory = None,
        json: options.Json = False,
    ) -> None:
        most = 0 if count else limit if limit is not None else _IN_JSON if json else _IN_A_TABLE
        with output.progress_bar() as progress:
            limits = Budget(budget, memory, progress)
            model = options.model_of(files, settings, source, sink)
            at = options.one_time(time, model.time_unit)
            solution = Solution(model, "auto", limits, top=top, times=[] if at is None else [at])
            at = solution.model._structure.default_time if at is None else at
            sets = MinimalSets(solution, limits, paths=noun == "path", by=by, time=at, max_order=max_order, limit=most)
            answer = _answer(solution, sets, at, noun, count)
        output.print_notes(answer["notes"])
        if json:
            output.print_json(answer)
        else:
            _print(solution, answer, noun)

    command.__name__, command.__doc__ = f"{noun}s", _HELP.format(noun=noun, meaning=meaning)
    return command


cuts = _command("cut", "failure fails the system")
paths = _command("path", "working keeps the system up")


def _answer(solution: Solution, sets: MinimalSets, time: float | None, noun: str, only_count: bool) -> dict[str, Any]:
    notes = list(solution.notes)
    if not solution._coherent:
        notes.append(
            f"The tree has negation. A {noun} leaves out the negated events, so its probability and share overstate it."
        )
    chances = shares = None
    try:
        weighted = list(sets.weighted())
        found = [members for members, _, _ in weighted]
        chances, shares = [row[1] for row in weighted], [row[2] for row in weighted]
    except InputError:
        if time is not None and solution.model._structure.default_time is None:
            raise
        found = list(sets)  # without data or a time, the sets are still what was asked for
    if not (sets.complete or only_count):
        notes.append(
            f"The list is cut short, to {len(found):,} of {counted(sets.count, noun)}. See --limit and --max-order."
        )
    return {
        **output.summary(solution.model),
        "top": solution.top,
        "notes": notes,
        "count": sets.count,
        "by_order": {str(order): number for order, number in sets.by_order.items()},
        "complete": None if only_count else sets.complete,
        "time": time,
        "sets": None if only_count else [sorted(members) for members in found],
        "probabilities": None if only_count else chances,
        "shares": None if only_count else shares,
    }


def _print(solution: Solution, answer: dict[str, Any], noun: str) -> None:
    print(output.headline(solution))
    print(f"{counted(answer['count'], 'minimal ' + noun)}.")
    if answer["by_order"]:
        output.print_table([("order", f"{noun}s"), *((order, f"{n:,}") for order, n in answer["by_order"].items())])
    if answer["sets"]:
        columns = {noun: [", ".join(members) or "(no block)" for members in answer["sets"]]}
        if answer["probabilities"] is not None:
            at = "" if answer["time"] is None else f" at {figure(answer['time'])}"
            columns[f"probability{at}"] = [figure(chance, 6) for chance in answer["probabilities"]]
            columns["share"] = [figure(share, 4) for share in answer["shares"]]
        output.print_table([list(columns), *zip(*columns.values(), strict=True)], left=1)
        if not answer["complete"]:
            print(f"... and {answer['count'] - len(answer['sets']):,} more")
