"""`rbd guarantee`."""

from typing import TYPE_CHECKING, Annotated, Any

from rbd.base.budget import Budget
from rbd.base.errors import BudgetError, InputError, names
from rbd.base.units import HOURS
from rbd.cli import options, output
from rbd.cli.lifedata import answers
from rbd.cli.lifedata.answers import number
from rbd.cli.planning.shared import given, option, refuse, require
from rbd.numerics.life_moments import NoIntegral

if TYPE_CHECKING:
    from rbd.lifedata.partial import Partial


def guarantee(
    files: options.Files = [],  # noqa: B006
    time: answers.At = None,
    block: Annotated[
        list[str] | None, option("--block", "NAME", "The block that is so known. May be repeated.")
    ] = None,
    mean: Annotated[str | None, option("--mean", "T", "The mean of the life.")] = None,
    sd: Annotated[str | None, option("--sd", "T", "Its standard deviation.")] = None,
    point: Annotated[list[str] | None, option("--point", "T=P", "P at a time. May be repeated.")] = None,
    ageing: Annotated[str | None, option("--ageing", "CLASS", "ifr, ifra, dfr, dfra, or shapes such as 1..3.")] = None,
    mttf: Annotated[
        str | None, option("--mttf", "T", "Of a repaired unit. The above are then of its repair time.")
    ] = None,
    time_reserve: Annotated[str | None, option("--time-reserve", "T", "How long its repair is tolerated.")] = None,
    table: Annotated[str | None, option("--table", "FILE", "What is known of several blocks, in such columns.")] = None,
    top: options.Top = None,
    settings: options.Settings = None,
    source: options.Source = None,
    sink: options.Sink = None,
    budget: options.Seconds = options.DEFAULT_BUDGET,
    memory: options.Memory = None,
    json: options.Json = False,
) -> None:
    """Bound a system whose laws are only partly known.

    The bounds hold for every law that has these moments, points or class of ageing.

    \b
    Examples:
      rbd guarantee --point 100=0.9 --ageing 1..3 --time 200
      rbd guarantee --mttf 100 --mean 2 --sd 2 --time-reserve 3
      rbd guarantee models/pump_station.dot --block pump_a --block pump_b --mean 8000 --ageing ifr --time 1000
    """
    from rbd.lifedata.guarantee import guarantee_of
    from rbd.lifedata.readers.records import knowledge_of, read_knowledge

    model = options.model_of(files, settings, source, sink) if files else None
    unit = model.time_unit if model else HOURS
    times = options.times_of(time, unit)
    spans = {"mean": mean, "sd": sd, "mttf": mttf, "time_reserve": time_reserve}
    said = {key: number(f"--{key.replace('_', '-')}", text, "time", unit) for key, text in spans.items()}
    points = {
        (number("--point", t, "time", unit), number("--point", p)) for t, p in answers.pairs("--point", point, "T=P")
    }
    if len(dict(points)) < len(points):
        raise InputError("--point gives one time two values. Keep one.")
    own = None
    if model is None or table is None or block or given(said | {"point": point, "ageing": ageing}):
        own = knowledge_of(**said, points=dict(points), ageing=ageing)
    if model is None:
        refuse("without a model", {"--block": block, "--table": table, "--top": top, "--set": settings})
        assert own is not None
        _show("One unit, times in h.", own, [own], times, json, [], {}, unit)
        return
    known, notes = read_knowledge(table, unit) if table else ({}, [])
    if own is not None:
        require("With a model, this", {"--block": block})
        if twice := known.keys() & set(block or ()):
            raise InputError(f"Both the table and --block say what is known of {names(twice)}. Keep one.")
        known |= dict.fromkeys(block or (), own)
    with output.progress_bar() as progress:
        found = guarantee_of(model, known, top, Budget(budget, memory, progress))
    headline = f"{output.headline(model)}\nPartly known: {names(known)}."
    _show(headline, found, list(known.values()), times, json, [*notes, *found.notes], output.summary(model), unit)


def _show(
    headline: str,
    found: Any,
    known: "list[Partial]",
    times: list[float],
    json: bool,
    notes: list[str],
    summary: answers.Answer,
    unit: str,
) -> None:
    from rbd.lifedata.partial import PartialRepair

    repaired, one = any(isinstance(each, PartialRepair) for each in known), isinstance(found, PartialRepair)
    up = "reliability" if getattr(found, "_has_life", True) else "availability"
    answer: answers.Answer = dict.fromkeys(
        ("overrun", "excess", "steady_availability", "steady_unavailability", "mttf")
    )
    for key in ["overrun", "excess"] * one + ["steady_availability", "steady_unavailability"] * repaired + ["mttf"]:
        try:
            answer[key] = getattr(found, key)()
        except (BudgetError, NoIntegral) as error:
            notes.append(str(error))
    answer["results"] = [{"time": t, **{key: getattr(found, key)(t) for key in (up, f"un{up}")}} for t in times]
    notes += ["For the bounds at a time, add --time T."] * (not times and not repaired)
    answer = answer if json else answers.outwards(answer)
    answers.show(f"{headline} These bounds are certain to hold.", answer, json, notes=notes, given=summary, unit=unit)
