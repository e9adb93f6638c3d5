"""`rbd solve`."""

from typing import Annotated, Any

import typer

from rbd.analysis.solution import Solution, hazard_of
from rbd.cli import options, output
from rbd.cli.output import figure
from rbd.model.errors import BudgetError, Error, InputError
from rbd.model.values import Domain, number_of
from rbd.solver.budget import Budget

_LEVEL = Domain(lambda x: 0 < x < 1, "a reliability between 0 and 1, such as 0.9")
_LEAST_SECONDS = 2.0  # for the life figures, however little of the budget is left
_HOW = {
    "convolution": "Exact, by series-parallel convolution.",
    "factoring": "Exact, by factoring.",
    "kernel": "Exact, by the kernel.",
    "logic": "Exact, by the logic-probabilistic method.",
    "enumeration": "Exact, by state enumeration.",
    "bounds": "NOT EXACT: the true values lie within these bounds.",
}


def solve(
    files: options.Files,
    time: options.Times = None,
    life: Annotated[
        list[str] | None,
        typer.Option("--life", metavar="P", help="Find the time at which the reliability falls to P. May be repeated."),
    ] = None,
    top: options.Top = None,
    settings: options.Settings = None,
    source: options.Source = None,
    sink: options.Sink = None,
    method: options.Method = "auto",
    special: options.Special = None,
    budget: options.Seconds = options.DEFAULT_BUDGET,
    memory: options.Memory = None,
    json: options.Json = False,
) -> None:
    """Give the reliability, the hazard and the MTTF, or a top event's probability.

    The answer is exact. If the budget of time or memory runs out, it is a pair of certain bounds,
    and the exit status is 3. --time may be repeated.

    \b
    Example:
      rbd solve models/pump_station.dot --time 1000 --time 8760 --life 0.9
    """
    levels = [number_of("--life", text, _LEVEL) for text in life or ()]
    with output.progress_bar() as progress:
        limits = Budget(budget, memory, progress)
        model = options.model_of(files, settings, source, sink)
        times = options.times_of(time, model.time_unit)
        solutions = options.solve_each_top(model, top, method, limits, times, special)
        times = times or [at for at in [model._structure.default_time] if at is not None]
        answer = _answer(solutions, times, levels, limits)
    output.print_notes(answer["notes"])
    if json:
        output.print_json(answer)
    else:
        print(output.headline(solutions[0] if len(solutions) == 1 else model))
        _print(solutions, answer)
    if not answer["exact"]:
        raise typer.Exit(3)


def _answer(solutions: list[Solution], times: list[float], levels: list[float], limits: Budget) -> dict[str, Any]:
    notes = output.notes_of(solutions)
    answer = {
        "exact": all(solution.exact for solution in solutions),
        "method": max((solution.method for solution in solutions), key=list(_HOW).index),
        **output.summary(solutions[0].model),
        "notes": notes,
        "mttf": None,
        "mttf_bounds": None,
        "life_sd": None,
        "steady_availability": None,
        "lives": [{"reliability": level, "time": None} for level in levels],
        "results": [row for solution in solutions for row in _results(solution, times)],
    }
    if not times and any(solution._numbers.timed for solution in solutions):
        notes.append("For the probabilities at a time, add --time T.")
    if len(solutions) > 1:
        notes += ["For the MTTF and the life, choose one gate with --top."] * any(s._timed for s in solutions)
    elif solutions[0]._timed:
        try:
            _add_life(answer, solutions[0], levels, limits)
        except Error as error:
            if isinstance(error, InputError) or (isinstance(error, BudgetError) and not (times or answer["mttf"])):
                raise
            notes.append(str(error))
    if levels and answer["lives"][0]["time"] is None:
        notes.append(
            "--life gives nothing here: it needs an exact answer, for one system that ages and is not repaired."
        )
    return answer


def _add_life(answer: dict[str, Any], solution: Solution, levels: list[float], limits: Budget) -> None:
    if not solution.exact:
        answer["mttf_bounds"] = solution.mttf_bounds(budget=max(limits.left(), _LEAST_SECONDS))
        return
    answer["mttf"] = solution.mttf(budget=max(limits.left(), _LEAST_SECONDS))
    if levels:
        lives = solution.life(levels, budget=max(limits.left(), _LEAST_SECONDS)).tolist()
        answer["lives"] = [{"reliability": p, "time": t} for p, t in zip(levels, lives, strict=True)]
    answer["life_sd"] = solution.life_sd()


def _results(solution: Solution, times: list[float]) -> list[dict[str, Any]]:
    if solution._numbers.timed and not times:
        return []
    at = times or [0.0]
    nothing: list[Any] = [None] * len(at)
    p = q = density = hazard = bounds = nothing
    if solution.exact:
        values = solution._at(at, density=True)
        p, q = values[:2].tolist()
        if solution._timed and times:
            density, hazard = values[2].tolist(), hazard_of(values).tolist()
    else:
        lower, upper = solution.unavailability_bounds(at)
        bounds = list(zip(lower.tolist(), upper.tolist(), strict=True))
    columns: dict[str, list[Any]] = {
        "time": times or nothing,
        "top": [solution.top] * len(at),
        "reliability": nothing if solution._no_life else p,
        "unreliability": nothing if solution._no_life else q,
        "availability": p,
        "unavailability": q,
        "unavailability_bounds": bounds,
        "density": density,
        "hazard": hazard,
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _print(solutions: list[Solution], answer: dict[str, Any]) -> None:
    print(_HOW[answer["method"]])
    by_top = {solution.top: solution for solution in solutions}
    up = "availability" if any(solution._no_life for solution in solutions) else "reliability"
    rows = []
    for result in answer["results"]:
        row = {"top": result["top"] if len(solutions) > 1 else None, "time": result["time"]}
        if result["unavailability_bounds"] is None:
            row |= {up: result["availability"], f"un{up}": result["unavailability"]}
        else:
            row[up] = output.between(by_top[result["top"]].availability_bounds(result["time"] or 0))
            row[f"un{up}"] = output.between(result["unavailability_bounds"])
        rows.append(row | {key: result[key] for key in ("density", "hazard")})
    if rows:
        keys = [key for key in rows[0] if any(row[key] is not None for row in rows)]
        cells = [[row[key] if isinstance(row[key], str) else figure(row[key]) for key in keys] for row in rows]
        output.print_table([keys, *cells], left=keys.count("top"))
    figures = [("MTTF", answer["mttf"]), ("standard deviation", answer["life_sd"])]
    figures += [(f"life at P = {row['reliability']}", row["time"]) for row in answer["lives"]]
    lines = [(name, figure(value)) for name, value in figures if value is not None]
    if answer["mttf_bounds"]:
        lines.append(("MTTF", output.between(answer["mttf_bounds"])))
    if lines:
        output.print_table(lines, left=2, header=False)
