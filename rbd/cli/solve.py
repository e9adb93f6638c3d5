"""`rbd solve`."""

import decimal
import math
import time as clock
from typing import Annotated, Any

import typer

from rbd.analysis.solution import Solution, hazard_of
from rbd.cli import options, output
from rbd.cli.output import figure
from rbd.model.errors import BudgetError, Error, InputError
from rbd.model.values import NOT_NEGATIVE, Domain, number_of
from rbd.solver.budget import Budget

_LEVEL = Domain(lambda x: 0 < x < 1, "a reliability between 0 and 1, such as 0.9")
_LEAST_SECONDS = 2.0  # for the life figures, however little of the budget is left
_HOW = {"convolution": "series-parallel convolution", "factoring": "factoring", "kernel": "the kernel's sweep"}


def solve(
    files: options.Files,
    time: Annotated[
        list[str] | None,
        typer.Option("--time", "-t", metavar="T", help="A time, in the unit of the model's data. May be repeated."),
    ] = None,
    life: Annotated[
        list[str] | None,
        typer.Option("--life", metavar="P", help="Find the time at which the reliability falls to P. May be repeated."),
    ] = None,
    settings: options.Settings = None,
    source: options.Source = None,
    sink: options.Sink = None,
    method: options.Method = "auto",
    budget: options.Seconds = options.DEFAULT_BUDGET,
    memory: options.Memory = None,
    json: options.Json = False,
) -> None:
    """Give the reliability, the hazard and the MTTF.

    The answer is exact. If the budget of time or memory runs out, it is a pair of certain bounds,
    and the exit status is 3.

    \b
    Example:
      rbd solve models/pump_station.dot --time 1000 --time 8760 --life 0.9
    """
    times = [number_of("--time", text, NOT_NEGATIVE) for text in time or ()]
    levels = [number_of("--life", text, _LEVEL) for text in life or ()]
    with output.progress_bar() as progress:
        limits = Budget(budget, memory, progress)
        solution = Solution(options.model_of(files, settings, source, sink), method, limits, times)
        answer = _answer(solution, times, levels, limits)
    output.print_notes(answer["notes"])
    if json:
        output.print_json(answer)
    else:
        _print(solution, answer)
    if not solution.exact:
        raise typer.Exit(3)


def _answer(solution: Solution, times: list[float], levels: list[float], limits: Budget) -> dict[str, Any]:
    notes = list(solution.notes)
    answer = {
        "exact": solution.exact,
        "method": solution.method,
        **output.summary(solution.model),
        "notes": notes,
        "mttf": None,
        "mttf_bounds": None,
        "life_sd": None,
        "steady_availability": None,
        "lives": [{"reliability": level, "time": None} for level in levels],
        "results": _results(solution, times) if times or not solution._numbers.timed else [],
    }
    if not answer["results"]:
        notes.append("For the reliability at a time, add --time T.")
    if not solution._timed:
        notes += ["The model has only fixed probabilities, and so no life."] * bool(levels)
        return answer

    def seconds() -> float:
        return max(limits.moment(1) - clock.monotonic(), _LEAST_SECONDS)

    try:
        if solution.exact:
            answer.update(mttf=solution.mttf(budget=seconds()), life_sd=solution.life_sd())
            lives = solution.life(levels, budget=seconds()).tolist() if levels else []
            answer["lives"] = [{"reliability": p, "time": t} for p, t in zip(levels, lives, strict=True)]
        else:
            answer["mttf_bounds"] = solution.mttf_bounds(budget=seconds())
    except Error as error:
        if isinstance(error, InputError) or (isinstance(error, BudgetError) and solution.exact and not times):
            raise
        notes.append(str(error))
    return answer


def _results(solution: Solution, times: list[float]) -> list[dict[str, Any]]:
    at = times or [0.0]
    nothing: list[Any] = [None] * len(at)
    p = q = density = hazard = bounds = nothing
    if solution.exact:
        values = solution._at(at, density=True)
        p, q = values[:2].tolist()
        if solution._timed and times:
            density, hazard = values[2].tolist(), hazard_of(values).tolist()
    else:
        lower, upper = solution.unreliability_bounds(at)
        bounds = list(zip(lower.tolist(), upper.tolist(), strict=True))
    columns: dict[str, list[Any]] = {
        "time": times or nothing,
        "top": nothing,
        "reliability": p,
        "unreliability": q,
        "availability": p,
        "unavailability": q,
        "unavailability_bounds": bounds,
        "density": density,
        "hazard": hazard,
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _print(solution: Solution, answer: dict[str, Any]) -> None:
    print(output.headline(solution.model))
    print(
        f"Exact, by {_HOW[solution.method]}."
        if solution.exact
        else "NOT EXACT: the true values lie within these bounds."
    )
    if results := answer["results"]:
        if solution.exact:
            keys = ["reliability", "unreliability", "density", "hazard"]
            columns = {key: [figure(row[key]) for row in results] for key in keys if results[0][key] is not None}
        else:
            lower, upper = solution.reliability_bounds([row["time"] or 0 for row in results])
            columns = {
                "reliability": [_between(pair) for pair in zip(lower, upper, strict=True)],
                "unreliability": [_between(row["unavailability_bounds"]) for row in results],
            }
        if results[0]["time"] is not None:
            columns = {"time": [figure(row["time"]) for row in results]} | columns
        output.print_table([list(columns), *zip(*columns.values(), strict=True)])
    figures = [("MTTF", answer["mttf"]), ("standard deviation", answer["life_sd"])]
    figures += [(f"life at P = {row['reliability']}", row["time"]) for row in answer["lives"]]
    rows = [(name, figure(value)) for name, value in figures if value is not None]
    if answer["mttf_bounds"]:
        rows.append(("MTTF", _between(answer["mttf_bounds"])))
    if rows:
        output.print_table(rows, left=2, header=False)


def _between(bounds: tuple[float, float]) -> str:
    """Rounded outwards, so that the printed bounds hold too."""
    lower, upper = (
        float(decimal.Context(10, rounding).create_decimal(bound)) if math.isfinite(bound) else bound
        for bound, rounding in zip(bounds, (decimal.ROUND_FLOOR, decimal.ROUND_CEILING), strict=True)
    )
    return f"{figure(lower)} to {figure(upper)}"
