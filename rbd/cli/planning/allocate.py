"""`rbd allocate`."""

from dataclasses import asdict
from typing import Annotated, Any

from rbd.cli import options, output
from rbd.cli.planning import shared
from rbd.cli.planning.shared import option


def allocate(
    files: options.Files,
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
    settings: options.Settings = None,
    source: options.Source = None,
    sink: options.Sink = None,
    budget: options.Seconds = options.DEFAULT_BUDGET,
    memory: options.Memory = None,
    json: options.Json = False,
) -> None:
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

    shared.require("An allocation", {"--target": target})
    model, notes = options.model_of(files, settings, source, sink), list[str]()
    shared.check_output(path, model, table)
    weights, duties, shares = shared.block_table(table, files, ("weight", "duty", "fatal"), model, notes)
    wanted: Any = target
    with output.progress_bar() as progress:
        result = planning.allocate(
            model,
            wanted,
            options.one_time(time, model.time_unit),
            method=method,
            of=of,
            weights=weights | shared.by_name("--weight", weight) or None,
            keep=keep or (),
            duty=duties | shared.by_name("--duty", duty),
            fatal=shares | shared.by_name("--fatal", fatal),
            top=top,
            budget=budget,
            memory=memory,
            progress=progress,
        )
    notes += result.notes
    shared.save_changed(result.model, path, notes)
    requirements = {name: asdict(requirement) for name, requirement in result.blocks.items()}
    answer = {key: getattr(result, key) for key in ("method", "of", "time", "before", "value")}
    if shared.begin(model, notes, json, {**answer, "requirements": requirements, "file": path}):
        print(f"What one unit of each block must achieve, by the {result.method} method.")
        shared.print_columns("block", requirements, 8)
        name = figure_name(result.of, result.time)
        shared.print_figures({f"{name}, before": result.before, f"{name}, allocated and solved": result.value})
