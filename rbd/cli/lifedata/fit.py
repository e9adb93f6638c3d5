"""`rbd fit`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rbd.base.errors import MOST_ERRORS, InputError, did_you_mean, names, quoted
from rbd.base.result import Data, figures_of
from rbd.cli import options, output
from rbd.cli.lifedata import answers
from rbd.cli.lifedata.answers import DIGITS, answer_of, number
from rbd.cli.options import option, refuse
from rbd.cli.output import Answer, written
from rbd.formats.paths import TABLE_FORMATS, choose_format, protect_inputs, shown, write_whole
from rbd.lifedata.sample import spans_of, summary_of
from rbd.present.plots.plot_fit import PICTURES, PLOTS

if TYPE_CHECKING:
    from rbd.lifedata import Fit, Sample
    from rbd.lifedata.fitting import Ranking

_VERDICTS = {None: "not tested", True: "rejected", False: "fits"}
_MOST_STEPS = 10_000  # of Kaplan-Meier, in JSON that did not ask for them


def fit(
    file: Annotated[
        str, typer.Argument(metavar="FILE", help="A CSV or Excel failure log. One column of times will do.")
    ],
    law: Annotated[list[str] | None, option("--law", "NAME", "Fit this law. May be repeated.  [default: all]")] = None,
    method: Annotated[str, option("--method", "likelihood|moments", "How to fit.")] = "likelihood",
    defective: Annotated[
        bool, typer.Option("--defective", help="Only a share of the units ever fails. Fit that share too.")
    ] = False,
    time: answers.At = None,
    life: Annotated[list[str] | None, option("--life", "P", "Give the life at this P.  [default: 0.9]")] = None,
    confidence: answers.Confidence = "0.9",
    significance: Annotated[str, option("--significance", "LEVEL", "The p-value that rejects a law.")] = "0.1",
    empirical: Annotated[
        bool, typer.Option("--empirical", help="Also list P, density, hazard and Kaplan-Meier.")
    ] = False,
    bins: Annotated[int | None, option("--bins", "N", "For that list.  [default: 1 + log2 of the failures]")] = None,
    hazard: Annotated[str, option("--hazard", "mean|start", "The units at risk in a bin.")] = "mean",
    flow: Annotated[
        int | None, option("--flow", "UNITS", "No fit: the failure flow of so many repaired units.")
    ] = None,
    plot: Annotated[str | None, option("--plot", "FILE", "Write a plot as .svg, .png or .pdf.")] = None,
    what: Annotated[
        str | None, option("--of", "PLOT", "probability (the default), reliability, density or hazard.")
    ] = None,
    path: answers.BlockTable = None,
    block: Annotated[list[str] | None, option("--block", "NAME", "Take only this block. May be repeated.")] = None,
    by: answers.By = None,
    column: Annotated[str | None, option("--column", "HEADER", "The column of times.")] = None,
    grouped: Annotated[bool, typer.Option("--grouped", help="The times are the ends of bins.")] = False,
    units: Annotated[int | None, option("--units", "N", "On test; those not listed outlived the last time.")] = None,
    until: Annotated[str | None, option("--until", "DATE", "The date of the log, for units still in service.")] = None,
    entry: Annotated[
        str | None, option("--entry", "HEADER", 'The column of the ages or dates of late entry; "" for none.')
    ] = None,
    since: Annotated[
        str | None, option("--since", "DATE", "When the records began. Units installed earlier entered late.")
    ] = None,
    time_unit: answers.TimeUnit = None,
    sheet: options.Sheet = None,
    encoding: options.Encoding = None,
    as_data: bool = False,
) -> Answer:
    """Fit life laws to failure data, and rank them.

    The best is printed as DOT takes it. The columns are time, and perhaps status (F or S), count, block, and entry
    for the age from which a unit was watched; or start, end and failures for grouped data. The laws are exponential,
    weibull, lognormal, gamma, normal, truncated_normal and rayleigh, and on request mixture, of two Weibull laws.

    \b
    Example:
      rbd fit models/data/failures.xlsx --block pump --time 1000 --plot pump.svg
    """
    from rbd import lifedata
    from rbd.formats.tables.table import write_table
    from rbd.lifedata.arguments import choice
    from rbd.lifedata.readers.failure_logs import read_failures

    for target, formats in ((path, TABLE_FORMATS), (plot, PICTURES)):
        choose_format(target, None, formats, "")
        protect_inputs(target, [file])
    refuse("without --plot", {"--of": None if plot else what})
    what = choice("plot", what or "probability", PLOTS)
    how: Data = {"until": until, "time_unit": time_unit, "sheet": sheet, "encoding": encoding}
    how |= {"entry": entry, "since": since}
    samples = _chosen(read_failures(file, by=by, column=column, grouped=grouped, units=units, **how), block, file)
    unit, level = next(iter(samples.values())).time_unit, number("--confidence", confidence)
    notes = list(dict.fromkeys(note for sample in samples.values() for note in sample.notes))
    if flow is not None:
        refuse("with --flow", {"--law": law, "--plot": plot, "-o": path, "--time": time, "--life": life})
        refuse("with --flow", {"--defective": defective})
        return _flow(file, samples, flow, bins, level, notes)
    times, lives = options.times_of(time, unit), [number("--life", text) for text in life or ["0.9"]]
    fitting: Data = {"method": method, "confidence": level, "significance": number("--significance", significance)}
    fitting["defective"] = defective
    rankings, refused = {}, {}
    for name, sample in samples.items():
        try:
            rankings[name] = lifedata.rank_laws(sample, law or None, **fitting)
            notes += [_of(name, note) for note in rankings[name].notes]
        except InputError as error:
            refused[name] = f"{shown(file)}: {_of(name, str(error))}"
    if refused and (path or not (rankings or empirical)):
        raise InputError("\n".join(refused.values()))
    notes += refused.values()
    blocks = []
    for name, sample in samples.items():
        wanted = empirical or bins is not None
        tables = _empirical(sample, bins, hazard, level, wanted) if wanted or as_data else {}
        blocks.append({"block": name or None, **_answer(sample, rankings.get(name), times, lives), **tables})
    taken = {name: ranking.best or ranking.fits[0] for name, ranking in rankings.items()}
    if path and len(law or ()) != 1 and (unfit := [name for name, each in rankings.items() if not each.best]):
        raise InputError(
            f"No law fits {names(name or file for name in unfit)}, so nothing is saved. "
            "Look at it with --plot, then name one --law.\n"
            + "\n".join(_of(name, rankings[name].notes[0]) for name in unfit[:MOST_ERRORS])
        )
    if plot and taken:
        write_whole(plot, _picture(taken, what, choose_format(plot, None, PICTURES, "")))
    if path:
        write_table(path, ["block", f"life ({unit})"], [[name or Path(file).stem, str(x)] for name, x in taken.items()])

    def show() -> None:
        if len(blocks) > 1 and not blocks[0].get("life_table"):
            print(
                f"{shown(file)}: {len(blocks)} blocks; times in {unit}. --block NAME shows the ranking and the limits."
            )
            output.print_rows([_line(answer) for answer in blocks], DIGITS)
            return
        for i, ((name, sample), answer) in enumerate(zip(samples.items(), blocks, strict=True)):
            print("\n" * bool(i) + f"{shown(file)}: {_of(name, summary_of(sample))}; times in {unit}")
            _print(answer, fitting)

    only = blocks[0] if len(blocks) == 1 else {}  # a log of one block has its keys at the top too
    return Answer({"time_unit": unit, "notes": notes, **fitting, **only, "blocks": blocks}, show)


def _of(block: str, text: str) -> str:
    return f"block {quoted(block)}: {text}" if block else text


def _chosen(samples: "dict[str, Sample]", wanted: list[str] | None, file: str) -> "dict[str, Sample]":
    if wanted and list(samples) == [""]:  # the log is of these blocks
        return dict.fromkeys(wanted, samples[""])
    for name in wanted or ():
        if name not in samples:
            raise InputError(
                f"{shown(file)}: it has no block {quoted(name)}.{did_you_mean(name, samples)} It has {names(samples)}."
            )
    return {name: samples[name] for name in wanted or samples}


def _answer(sample: "Sample", ranking: "Ranking | None", times: list[float], lives: list[float]) -> Data:
    found = figures_of(ranking, times, lives) if ranking else {"best": None, "fits": [], "left_out": {}}
    return {
        "units": sample.units,
        "failures": sample.failures,
        "late_entries": sample.late_entries,
        "moments": sample.moments() if sample.failures == sample.units and not sample.late_entries else None,
        **{key: found[key] for key in ("best", "fits", "left_out")},
    }


def _empirical(sample: "Sample", bins: int | None, hazard: str, level: float, wanted: bool) -> Data:
    from rbd import lifedata
    from rbd.lifedata.empirical import overlaps

    if not wanted and (overlaps(sample) or not spans_of(sample)[1].min()):
        return {"life_table": None, "kaplan_meier": None}
    steps = lifedata.kaplan_meier(sample, confidence=level)
    return {
        "life_table": figures_of(lifedata.life_table(sample, bins, hazard=hazard))["results"],
        "kaplan_meier": figures_of(steps)["results"] if wanted or len(steps.time) <= _MOST_STEPS else None,
    }


def _shown(fits: list[Data]) -> Data:
    """The best, or else the closest."""
    return next((each for each in fits if each["best"]), fits[0])


def _line(answer: Data) -> Data:
    found = _shown(answer["fits"]) if answer["fits"] else None
    return {
        "block": answer["block"],
        "law": found["law"] if found else "-",
        "verdict": _VERDICTS[found["rejected"]] if found else "not fitted",
        "units": answer["units"],
        "failures": answer["failures"],
        "mttf": found and found["mttf"].value,
        **{f"P({row['time']:.12g})": row["reliability"].value for row in (found["results"] if found else ())},
    }


def _print(answer: Data, fitting: Data) -> None:
    if answer.get("life_table"):
        answers.print_figures(answer["moments"]._asdict() if answer["moments"] else {})
        late = any(row["given"] for row in (*answer["life_table"], *answer["kaplan_meier"]))
        hidden = {} if late else {"given": None}
        output.print_rows([row | hidden for row in answer["life_table"]], DIGITS)
        print("\nKaplan-Meier:")
        output.print_rows([row | hidden for row in answer["kaplan_meier"]], DIGITS)
        if late:
            print('\nP is that of a unit which worked at the age "given". Just before it, no unit was watched.')
    if not (fits := answer["fits"]):
        return
    rows = [
        [x["law"], _VERDICTS[x["rejected"]], f"{x['aicc']:.2f}", *(written(x[k], 3) for k in ("p_value", "distance"))]
        for x in fits
    ]
    output.print_table([[f"law, by {fitting['method']}", "verdict", "AICc", "p-value", "distance"], *rows], left=2)
    for name, reason in answer["left_out"].items():
        print(f"{name} is left out: {reason}.")
    shown_fit = _shown(fits)
    print(f"\n{'Best' if shown_fit['best'] else 'No law fits. The closest'}: {shown_fit['law']}")
    print(f"Two-sided large-sample limits at confidence {fitting['confidence']:g}.")
    figures = {**shown_fit["parameters"], "MTTF": shown_fit["mttf"]}
    figures |= {f"life at P = {row['reliability']:.12g}": row["time"] for row in shown_fit["lives"]}
    answers.print_limits(figures | {f"P({row['time']:.12g})": row["reliability"] for row in shown_fit["results"]})


def _flow(
    file: str, samples: "dict[str, Sample]", units: int, bins: int | None, level: float, notes: list[str]
) -> Answer:
    from rbd import lifedata

    sample, *others = samples.values()
    if others:
        raise InputError(
            f"{shown(file)}: the flow is of one block, but it has {names(samples)}. Choose one with --block."
        )
    figures = figures_of(lifedata.failure_flow(sample, units, bins, confidence=level))
    headline = f"{shown(file)}: failures for each of {units:,} units and each {sample.time_unit}. "
    given = {"confidence": level, "one_sided": False}
    notes = [note for note in notes if "--units" not in note]
    return answer_of(headline + answers.limits_are(given), figures, given, sample.time_unit, notes)


def _picture(fits: "dict[str, Fit]", what: str, format: str) -> bytes:
    from rbd.present.plots.life_data import plot_fits
    from rbd.present.plots.painting import as_bytes

    return as_bytes(plot_fits(fits, what), format)
