"""`rbd bounds`."""

from functools import partial
from typing import Annotated

import typer

from rbd.analysis.bounds import Bounds, PathCutBounds
from rbd.analysis.figures import probabilities
from rbd.base.errors import InputError
from rbd.base.result import Data, figures_of
from rbd.cli import options, output
from rbd.cli.output import Answer, between, written
from rbd.cli.subject import Subject
from rbd.present.exports.export import export


def bounds(
    subject: Subject,
    time: options.Times = None,
    formulas: Annotated[bool, typer.Option("--formulas", help="Also give the two bounds as formulas.")] = False,
    top: options.Top = None,
) -> Answer:
    """Bound the reliability by the minimal paths and cuts.

    These are the Esary-Proschan bounds; for a large model, those from paths or cuts that share no
    block. The rare-event and min-cut approximations stand beside the exact value.

    \b
    Example:
      rbd bounds models/bridge.dot --time 1000
    """
    times = subject.times(time)
    sides = PathCutBounds(subject.model, top, subject.budget, times)
    if (view := sides.view).lacks_numbers and not formulas:
        raise InputError(view.lacks_numbers)
    found = [Bounds(sides, at) for at in times] or [Bounds(sides, None)]
    data = figures_of(found[0], budget=max(subject.budget.left() / 2, 2))
    data["results"] += [row for each in found[1:] for row in figures_of(each, mttf=False)["results"]]
    data["formulas"] = [export(x) for x in (sides.lower, sides.upper)] if formulas else None
    data["notes"] += ["For the bounds at a time, add --time T."] * (not data["results"] and not view.lacks_numbers)
    return Answer(
        data, partial(_print, probabilities([view])[0], data), view.model, output.headline(view.model, view.top)
    )


def _print(up: str, answer: Data) -> None:
    for result in answer["results"]:
        rows = [("time", written(result["time"]))] * (result["time"] is not None)
        rows += [
            (f"{up}, bounds", between((result["lower"], result["upper"]))),
            ("  the lower from", result["lower_from"]),
            ("  the upper from", result["upper_from"]),
            (f"un{up}, bounds", between((result["unreliability_lower"], result["unreliability_upper"]))),
            ("  exact", written(result["unreliability"])),
            ("  rare-event approximation", written(result["rare_event"])),
            ("  min-cut approximation", written(result["min_cut"])),
        ]
        output.print_table(rows, left=2, header=False)
    if answer["mttf_bounds"]:
        output.print_table([("MTTF, bounds", between(answer["mttf_bounds"]))], left=2, header=False)
    for side, text in zip(("lower", "upper"), answer["formulas"] or (), strict=False):
        print(f"\n# The {side} bound:\n{text}", end="")
