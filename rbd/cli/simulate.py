"""`rbd simulate`."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any

import typer

from rbd._api import sampling
from rbd.analysis.simulation.run import IN_TIME, Simulation
from rbd.base.errors import InputError, quoted
from rbd.cli import options, output
from rbd.cli.output import figure


def simulate(
    files: options.Files,
    time: options.Times = None,
    histories: Annotated[
        str | None,
        typer.Option("--histories", "-n", metavar="N", help="How many; with --precision, the most.  [default: 10000]"),
    ] = None,
    precision: Annotated[
        str | None,
        typer.Option(
            "--precision", metavar="SHARE", help="Stop once each half interval is within this share, as 0.01."
        ),
    ] = None,
    seed: options.Seed = None,
    confidence: Annotated[str, typer.Option("--confidence", metavar="P", help="That of the intervals.")] = "0.95",
    mttf: Annotated[
        bool | None,
        typer.Option("--mttf/--no-mttf", help="Run on to the first failure.  [default: unless repaired, with a time]"),
    ] = None,
    workers: Annotated[int, typer.Option("--workers", metavar="N", help="Threads to run on.")] = 1,
    scheduler: Annotated[
        str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address.")
    ] = None,
    top: options.Top = None,
    settings: options.Settings = None,
    source: options.Source = None,
    sink: options.Sink = None,
    budget: options.Seconds = options.DEFAULT_BUDGET,
    json: options.Json = False,
) -> None:
    """Estimate the figures from random histories, for any laws, spares and crews, at any size.

    One seed gives one answer, whatever the workers. Without --time it gives the MTTF.

    \b
    Example:
      rbd simulate models/repair/compressors.dot --time 8760 --precision 0.02 --seed 1
    """
    model = options.model_of(files, settings, source, sink)
    times = options.times_of(time, model.time_unit)
    given: dict[str, Any] = {"histories": histories, "precision": precision, "confidence": confidence, "mttf": mttf}
    with output.progress_bar() as progress, _cluster(scheduler) as executor:
        how = {"workers": workers, "executor": executor, "budget": budget, "progress": progress}
        found = sampling.simulate(model, times or None, seed=seed, top=top, **given | how)
    answer = _answer(found)
    output.print_notes(found.notes)
    if json:
        output.print_json(answer)
    else:
        _print(found, answer)


@contextmanager
def _cluster(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask. Install rbd with its extra called dask.") from None
    try:
        client = Client(address, timeout=10)
    except (OSError, ValueError):
        raise InputError(f"No Dask scheduler answers at {quoted(address)}. Check the address.") from None
    with client:
        yield client


def _answer(found: Simulation) -> dict[str, Any]:
    several = hasattr(found.time, "tolist")
    rows = []
    for i, at in enumerate([] if found.reliability is None else found.time.tolist() if several else [found.time]):
        row = {"time": at, "top": found.top}
        for name in IN_TIME:
            value, *interval = (float(x[i] if several else x) for x in getattr(found, name))
            row |= {name: value, f"{name}_interval": interval}
        rows.append(row)
    return {
        "exact": False,
        "method": "simulation",
        **output.summary(found.model),
        "notes": found.notes,
        **{key: getattr(found, key) for key in ("histories", "seed", "confidence", "precision")},
        "mttf": found.mttf and found.mttf.value,
        "mttf_interval": found.mttf and found.mttf[1:],
        "results": rows,
    }


def _print(found: Simulation, answer: dict[str, Any]) -> None:
    print(output.headline(found.model))
    print(f"ESTIMATES from {found.histories:,} histories with the seed {found.seed}.")
    comes_back = any(row["reliability"] != row["availability"] for row in answer["results"])
    rows = [
        (name.replace("_", " "), row["time"], row[name], row[f"{name}_interval"])
        for row in answer["results"]
        for name in (IN_TIME if comes_back else IN_TIME[:2])
    ]
    rows += [("MTTF", None, answer["mttf"], answer["mttf_interval"])] * (found.mttf is not None)
    cells = [(name, figure(at), *(_short(x) for x in (value, *ends))) for name, at, value, ends in rows]
    level = f"{100 * found.confidence:g}%"
    output.print_table([("figure", "time", "estimate", f"{level} from", "to"), *cells], left=1)


def _short(value: float) -> str:
    """Five digits; of a probability near 1, five of what it lacks."""
    digits = next((5 + n for n in range(11) if not 1 - 10.0 ** -(n + 1) < value < 1), 15)
    return figure(value, digits)
