"""`rbd uncertainty`."""

from typing import Annotated, Any

import numpy as np
import typer

from rbd._api import sampling
from rbd.analysis.uncertainty import Uncertainty
from rbd.base.values import PROBABILITY, number_of
from rbd.cli import options, output
from rbd.cli.output import figure

_BAR = 40


def uncertainty(
    files: options.Files,
    time: options.Times = None,
    of: Annotated[
        str | None,
        typer.Option(
            "--of",
            metavar="FIGURE",
            help="reliability, availability, mean_availability or steady_availability, each also with un; or mttf.  "
            "[default: unreliability, or with repair unavailability]",
        ),
    ] = None,
    samples: Annotated[
        str | None,
        typer.Option("--samples", "-n", metavar="N", help="How many.  [default: 10000, or 1000 where each is solved]"),
    ] = None,
    quantile: Annotated[
        list[str] | None, typer.Option("--quantile", metavar="P", help="May be repeated.  [default: 0.05, 0.5, 0.95]")
    ] = None,
    bins: Annotated[int, typer.Option("--bins", metavar="N", help="Of the histogram, which is at the last time.")] = 12,
    seed: options.Seed = None,
    top: options.Top = None,
    settings: options.Settings = None,
    source: options.Source = None,
    sink: options.Sink = None,
    budget: options.Seconds = options.DEFAULT_BUDGET,
    json: options.Json = False,
) -> None:
    """Give the mean, quantiles and histogram of a figure, where rates or probabilities are distributions.

    \b
    Example:
      rbd uncertainty models/repair/uncertain_pumps.dot --time 1000 --seed 1
    """
    levels = [number_of("--quantile", text, PROBABILITY) for text in quantile or ("0.05", "0.5", "0.95")]
    model = options.model_of(files, settings, source, sink)
    times = options.times_of(time, model.time_unit)
    count: Any = samples
    of = options.figure_name(of)
    with output.progress_bar() as progress:
        found = sampling.uncertainty(
            model, times or None, of=of, samples=count, seed=seed, top=top, budget=budget, progress=progress
        )
    counts, edges = found.histogram(bins)
    answer = {
        "exact": False,
        **output.summary(model),
        "notes": found.notes,
        "of": found.of,
        "samples": found.samples.shape[-1],
        "seed": found.seed,
        "results": _results(found, levels),
        "histogram": {"counts": counts.tolist(), "edges": edges.tolist()},
    }
    output.print_notes(found.notes)
    if json:
        output.print_json(answer)
    else:
        print(output.headline(model))
        _print(answer, levels)


def _results(found: Uncertainty, levels: list[float]) -> list[dict[str, Any]]:
    keys = ("time", "point", "mean", "standard_error", "sd")
    columns = [np.ravel(getattr(found, key)).tolist() for key in keys]
    quantiles = np.reshape(found.quantile(levels), (len(levels), -1)).T.tolist()
    return [
        {
            **dict(zip(keys, row, strict=True)),
            "top": found.top,
            "quantiles": dict(zip(map(str, levels), own, strict=True)),
        }
        for *row, own in zip(*columns, quantiles, strict=True)
    ]


def _print(answer: dict[str, Any], levels: list[float]) -> None:
    print(f"The {answer['of'].replace('_', ' ')}, from {answer['samples']:,} samples with the seed {answer['seed']}.")
    rows = [["time", "at the means", "mean", "its error", "sd", *(f"{100 * level:g}%" for level in levels)]]
    for row in answer["results"]:
        values = [row["point"], row["mean"], row["standard_error"], row["sd"], *row["quantiles"].values()]
        rows.append([figure(row["time"]), *(figure(x, 2 if i in (2, 3) else 6) for i, x in enumerate(values))])
    output.print_table(rows)
    counts, edges = answer["histogram"].values()
    bars = [
        (figure(low, 6), figure(high, 6), f"{count:,}", f"{'#' * round(_BAR * count / max(counts)):<{_BAR}}")
        for low, high, count in zip(edges, edges[1:], counts, strict=False)
    ]
    output.print_table([("from", "to", "samples", ""), *bars], header=False)
