"""`rbd allocate`."""

from typing import Annotated, Any

from rbd.base.result import Data, figures_of
from rbd.cli import options, output
from rbd.cli.options import option
from rbd.cli.output import Answer
from rbd.cli.planning import shared
from rbd.cli.subject import Subject, Takes


def allocate(
    subject: Annotated[Subject, Takes.NEW],
    target: shared.Target = None,
    time: options.Time = None,
    of: shared.Of = "reliability",
    method: Annotated[
        str | None, option("--method", "NAME", "See above.  [default: equal, or weights if given]")
    ] = None,
    weight: Annotated[list[str] | None, option("--weight", "BLOCK=VALUE", "Such as its number of parts.")] = None,
    keep: Annotated[list[str] | None, option("--keep", "BLOCK", "Leave it as it is. May be repeated.")] = None,
    duty: Annotated[list[str] | None, option("--duty", "BLOCK=TIME", "How long it works, if not all the time.")] = None,
    fatal: Annotated[
        list[str] | None, option("--fatal", "BLOCK=SHARE", "The share of its failures that count.")
    ] = None,
    table: Annotated[str | None, option("--table", "FILE", "With the columns block and weight, duty or fatal.")] = None,
    path: shared.Saved = None,
    top: options.Top = None,
) -> Answer:
    """Share a system's target among its blocks.

    \b
    The methods:
      equal         the same reliability for all
      weights       failure rates in proportion to --weight
      rates         the present rates, all scaled alike
      importance    a higher rate where a failure is less likely to fail the system
      least-effort  the least gain in mean life in all; no block gets worse

    \b
    Example:
      rbd allocate models/pump_station.dot --target 0.995 --time 1000 --method least-effort
    """
    from rbd import planning
    from rbd.planning.goal import figure_name

    options.require("An allocation", {"--target": target})
    model, notes = subject.model, list[str]()
    shared.check_output(path, model, table)
    weights, duties, shares = shared.block_table(table, subject, ("weight", "duty", "fatal"), model, notes)
    wanted: Any = target
    result = planning.allocate(
        model,
        wanted,
        subject.time(time),
        method=method,
        of=of,
        weights=weights | options.by_name("--weight", weight) or None,
        keep=keep or (),
        duty=duties | options.by_name("--duty", duty),
        fatal=shares | options.by_name("--fatal", fatal),
        top=top,
        **subject.limits,
    )
    notes += result.notes
    shared.save_changed(result.model, path, notes)
    data: Data = figures_of(result) | {"notes": notes, "file": path}

    def show() -> None:
        print(f"What one unit of each block must achieve, by the {result.method} method.")
        shared.print_by_name("block", data["requirements"], 8)
        name = figure_name(result.of, result.time)
        output.print_pairs({f"{name}, before": result.before, f"{name}, allocated and solved": result.value})

    return shared.planned(model, data, show)
