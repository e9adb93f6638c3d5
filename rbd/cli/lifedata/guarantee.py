"""`rbd guarantee`."""

from functools import partial
from typing import TYPE_CHECKING, Annotated

from rbd.base.errors import InputError, names
from rbd.base.result import Data, figures_of
from rbd.base.units import HOURS
from rbd.cli import options, output
from rbd.cli.lifedata import answers
from rbd.cli.lifedata.answers import number
from rbd.cli.options import given, option, refuse, require
from rbd.cli.output import Answer
from rbd.cli.subject import Subject, Takes
from rbd.model.as_model import AnyModel

if TYPE_CHECKING:
    pass


def guarantee(
    subject: Annotated[Subject, Takes.OPTIONAL, Takes.NEW],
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
) -> Answer:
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

    model = subject.model if subject.files else None
    unit = model.time_unit if model else HOURS
    times = options.times_of(time, unit)
    spans = {"mean": mean, "sd": sd, "mttf": mttf, "time_reserve": time_reserve}
    said = {key: number(f"--{key.replace('_', '-')}", text, "time", unit) for key, text in spans.items()}
    points = {
        (number("--point", t, "time", unit), number("--point", p)) for t, p in options.pairs("--point", point, "T=P")
    }
    if len(dict(points)) < len(points):
        raise InputError("--point gives one time two values. Keep one.")
    own = None
    if model is None or table is None or block or given(said | {"point": point, "ageing": ageing}):
        own = knowledge_of(**said, points=dict(points), ageing=ageing)
    if model is None:
        refuse("without a model", {"--block": block, "--table": table, "--top": top})
        assert own is not None
        return _answer("One unit, times in h.", figures_of(own, times), None)
    known, notes = read_knowledge(table, unit) if table else ({}, [])
    if own is not None:
        require("With a model, this", {"--block": block})
        if twice := known.keys() & set(block or ()):
            raise InputError(f"Both the table and --block say what is known of {names(twice)}. Keep one.")
        known |= dict.fromkeys(block or (), own)
    figures = figures_of(guarantee_of(model, known, top, subject.budget), times)
    figures["notes"][:0] = notes
    return _answer(f"{output.headline(model)}\nPartly known: {names(known)}.", figures, model)


def _answer(headline: str, figures: Data, model: AnyModel | None) -> Answer:
    data = {"time_unit": model.time_unit if model else HOURS, **figures}
    show = partial(answers.print_figures, answers.as_bounds(figures))
    return Answer(data, show, model, f"{headline} These bounds are certain to hold.")
