"""`rbd bounds`."""

from typing import Annotated, Any

import typer

from rbd.analysis.bounds import Bounds, PathCutBounds
from rbd.analysis.solution import Solution
from rbd.base.budget import Budget
from rbd.base.errors import BudgetError, InputError
from rbd.cli import options, output
from rbd.cli.output import between, figure
from rbd.present.exports.export import export

_KEYS = ("time", "lower", "upper", "unreliability_lower", "unreliability_upper", "lower_from", "upper_from")


def bounds(
    files: options.Files,
    time: options.Times = None,
    formulas: Annotated[bool, typer.Option("--formulas", help="Also give the two bounds as formulas.")] = False,
    top: options.Top = None,
    settings: options.Settings = None,
    source: options.Source = None,
    sink: options.Sink = None,
    budget: options.Seconds = options.DEFAULT_BUDGET,
    memory: options.Memory = None,
    json: options.Json = False,
) -> None:
    """Bound the reliability by the minimal paths and cuts.

    These are the Esary-Proschan bounds; for a large model, those from paths or cuts that share no
    block. The rare-event and min-cut approximations stand beside the exact value.

    \b
    Example:
      rbd bounds models/bridge.dot --time 1000
    """
    with output.progress_bar() as progress:
        limits = Budget(budget, memory, progress)
        model = options.model_of(files, settings, source, sink)
        times = options.times_of(time, model.time_unit)
        sides = PathCutBounds(model, top, limits, times)
        solution = sides.solution
        if solution._lacks_numbers and not formulas:
            raise InputError(solution._lacks_numbers)
        found = [Bounds(sides, at) for at in times] or [Bounds(sides, None)]
        notes = [note for note in solution.notes if solution.exact or "pair of certain" not in note]
        answer: dict[str, Any] = {
            **output.summary(solution.model),
            "top": solution.top,
            "notes": notes,
            "mttf_bounds": None,
        }
        answer["formulas"] = [export(side, None, "text") for side in (sides.lower, sides.upper)] if formulas else None
        answer["results"] = [
            {key: getattr(each, key) for key in _KEYS}
            | {"unreliability": each.exact, "rare_event": each.rare_event, "min_cut": each.min_cut}
            for each in found
            if each.lower is not None
        ]
        if not solution._lacks_numbers:
            notes += ["For the bounds at a time, add --time T."] * (not answer["results"])
            try:
                answer["mttf_bounds"] = found[0].mttf(budget=max(limits.left() / 2, 2))
            except BudgetError as error:
                notes.append(str(error))
    output.print_notes(notes)
    if json:
        output.print_json(answer)
    else:
        _print(solution, answer)


def _print(solution: Solution, answer: dict[str, Any]) -> None:
    print(output.headline(solution))
    up = "availability" if solution._no_life else "reliability"
    for result in answer["results"]:
        rows = [("time", figure(result["time"]))] * (result["time"] is not None)
        rows += [
            (f"{up}, bounds", between((result["lower"], result["upper"]))),
            ("  the lower from", result["lower_from"]),
            ("  the upper from", result["upper_from"]),
            (f"un{up}, bounds", between((result["unreliability_lower"], result["unreliability_upper"]))),
            ("  exact", figure(result["unreliability"])),
            ("  rare-event approximation", figure(result["rare_event"])),
            ("  min-cut approximation", figure(result["min_cut"])),
        ]
        output.print_table(rows, left=2, header=False)
    if answer["mttf_bounds"]:
        output.print_table([("MTTF, bounds", between(answer["mttf_bounds"]))], left=2, header=False)
    for side, text in zip(("lower", "upper"), answer["formulas"] or (), strict=False):
        print(f"\n# The {side} bound:\n{text}", end="")
