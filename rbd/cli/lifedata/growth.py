"""`rbd growth`."""

from typing import TYPE_CHECKING, Annotated

import typer

from rbd.base.errors import counted
from rbd.base.result import Data, figures_of
from rbd.cli import options
from rbd.cli.lifedata import answers
from rbd.cli.lifedata.answers import answer_of, levels, limits_are, number
from rbd.cli.options import option, refuse
from rbd.cli.output import Answer

if TYPE_CHECKING:
    from rbd.formats.tables.table import Table


def growth(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A CSV or Excel table of stages, or of failure times.")],
    model: Annotated[
        str | None,
        option("--model", "NAME", "Stages: hyperbolic (the default), exponential, learning, smoothing or trinomial."),
    ] = None,
    weight: Annotated[str | None, option("--weight", "W", "Smoothing: that of each new stage.  [default: 0.5]")] = None,
    duration: Annotated[str | None, option("--duration", "T", "Times: the test's end.  [default: the last]")] = None,
    target: Annotated[str | None, option("--target", "MTBF", "Times: give the total time that reaches it.")] = None,
    forecast: Annotated[list[str] | None, option("--forecast", "AT", "A later stage or time. May be repeated.")] = None,
    confidence: Annotated[str | None, option("--confidence", "LEVEL", "Times: of the limits.  [default: 0.9]")] = None,
    one_sided: answers.OneSided = False,
    sheet: options.Sheet = None,
    encoding: options.Encoding = None,
) -> Answer:
    """Follow the growth of reliability in testing.

    The table has a row for each stage, with the columns trials and failures, and perhaps inherent.
    Or it has the total running time at each failure, which gets the power law of Duane and Crow.

    \b
    Examples:
      rbd growth models/data/stages.csv --model trinomial
      rbd growth models/data/prototype.csv --duration 3000 --target 600
    """
    from rbd.formats.tables.table import read_table
    from rbd.lifedata.readers.failure_logs import HEADERS
    from rbd.lifedata.readers.log_columns import column_of_units
    from rbd.lifedata.readers.records import TRIALS

    table = read_table(file, sheet=sheet, encoding=encoding, expect=[*TRIALS, *HEADERS])
    if table.has(*TRIALS) and column_of_units(table) is None:
        refuse(
            "with stages",
            {"--duration": duration, "--target": target, "--confidence": confidence, "--one-sided": one_sided},
        )
        return _by_stage(table, model, weight, forecast or [])
    refuse('without a column "trials"', {"--model": model, "--weight": weight})
    return _by_time(table, duration, target, forecast or [], levels(confidence or "0.9", one_sided))


def _by_stage(table: "Table", model: str | None, weight: str | None, forecast: list[str]) -> Answer:
    from rbd import lifedata
    from rbd.lifedata.readers.log_columns import unread
    from rbd.lifedata.readers.records import read_stages

    trials, failures, inherent = read_stages(table)
    model = model or ("hyperbolic" if inherent is None else "trinomial")
    found = lifedata.stage_growth(
        trials, failures, model, inherent=inherent, weight=number("--weight", weight or "0.5")
    )
    refuse(f"with the {found.model} model", {"--weight": None if found.model == "smoothing" else weight})
    if inherent is not None and found.model != "trinomial":
        table.notes.append(f"{table.file}: the {found.model} model does not tell inherent failures from the others.")
    figures = figures_of(found, [number("--forecast", text) for text in forecast])
    headline = f"{table.file}: {counted(len(trials), 'stage')}, by the {found.model} model."
    return answer_of(headline, figures, {"model": found.model}, None, [*table.notes, *unread(table)])


def _by_time(table: "Table", duration: str | None, target: str | None, forecast: list[str], level: Data) -> Answer:
    from rbd import lifedata
    from rbd.lifedata.readers.records import read_growth_times

    times, unit, notes = read_growth_times(table)
    found = lifedata.time_growth(times, number("--duration", duration, "time", unit), **level)
    if found.trend_p_value > 0.1:
        notes.append("A constant rate could well have given these times, so the trend is not shown.")
    later = [number("--forecast", x, "time", unit) for x in forecast]
    figures = figures_of(found, later, number("--target", target, "time", unit))
    headline = f"{table.file}: the power law, with the MTBF at the end; times in {unit}. {limits_are(level)}"
    return answer_of(headline, figures, {"model": "power law", **level}, unit, notes)
