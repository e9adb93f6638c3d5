"""`rbd solve`."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any

import numpy as np
import typer

from rbd.analysis.solution import Solution
from rbd.analysis.solution.at_times import hazard_of
from rbd.base.budget import Budget
from rbd.base.errors import Error, InputError
from rbd.base.units import quantity_of
from rbd.base.values import Domain, number_of
from rbd.cli import options, output
from rbd.cli.output import figure
from rbd.dependence.chains.law import ChainLaw
from rbd.dependence.choose import unsolved
from rbd.dependence.derived_laws import NoMethod
from rbd.laws.law import Law
from rbd.model.states.state_graph import StateGraph
from rbd.numerics.life_moments import NoIntegral

_LEVEL = Domain(lambda x: 0 < x < 1, "a reliability between 0 and 1, such as 0.9")
_LEAST_SECONDS = 2.0  # for the life figures, however little of the budget is left
_STEADY = ("steady_availability", "steady_unavailability", "failure_frequency", "mtbf", "mean_down_time")
_AT_A_TIME = (
    *("reliability", "unreliability", "availability", "unavailability", "unavailability_bounds", "density", "hazard"),
    *("mean_availability", "mean_unavailability", "failure_frequency", "expected_failures", "mission_availability"),
)
_TABLES = (
    ("availability", "unavailability", "mean_availability", "mean_unavailability"),
    ("failure_frequency", "expected_failures", "mission_availability"),
    ("reliability", "unreliability", "density", "hazard"),
)
_WORDS = {"mtbf": "MTBF", "failure_frequency": "steady failure frequency"}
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
    mission: Annotated[
        str | None,
        typer.Option(
            "--mission", metavar="T", help="With repair: the chance of being up, and staying so for this long."
        ),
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
    """Give the reliability, the hazard and the MTTF; with repair the availability; or a top event's probability.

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
        length = None if mission is None else quantity_of("--mission", mission, "time", model.time_unit)
        answer = _Answer(solutions, times, limits).whole(levels, length)
    output.print_notes(answer["notes"])
    if json:
        output.print_json(answer)
    else:
        print(output.headline(solutions[0] if len(solutions) == 1 else model))
        _print(solutions, answer)
    if not answer["exact"]:
        raise typer.Exit(3)


class _Answer:
    """A figure that cannot be found is null, with a note, as long as some other can."""

    def __init__(self, solutions: list[Solution], times: list[float], limits: Budget) -> None:
        self.solutions, self.times, self.limits = solutions, times, limits
        self.notes = output.notes_of(solutions)

    @contextmanager
    def optional(self, *, needed: bool = False) -> Iterator[None]:
        try:
            yield
        except Error as error:
            if needed or (isinstance(error, InputError) and not isinstance(error, NoMethod)):
                raise
            self.notes += [str(error)] * (str(error) not in self.notes)

    def whole(self, levels: list[float], mission: float | None) -> dict[str, Any]:
        solutions, first = self.solutions, self.solutions[0]
        answer = {
            "exact": all(solution.exact for solution in solutions),
            "method": max((solution.method for solution in solutions), key=list(_HOW).index),
            "numerical_error": max((law._error for law in _laws(solutions)), default=0.0) or None,
            **output.summary(first.model),
            "notes": self.notes,
            **dict.fromkeys(("mttf", "mttf_bounds", "life_sd", *_STEADY, "mission_availability")),
            "lives": [{"reliability": level, "time": None} for level in levels],
            "results": [row for solution in solutions for row in self.results(solution, mission)],
        }
        if not answer["results"]:
            self.notes.append("For the probabilities at a time, add --time T.")
        if len(solutions) > 1:
            if any(solution._timed or solution._repaired for solution in solutions):
                self.notes.append("For the MTTF and the steady state, choose one gate with --top.")
        else:
            if first._repaired and first.exact:
                self.add_steady(answer, first, mission)
            if first._ageing:
                self.add_life(answer, first, levels)
        if levels and answer["lives"][0]["time"] is None:
            self.notes.append("--life gives nothing here: it needs the exact reliability of one system that ages.")
        if mission is not None and not any(solution._repaired for solution in solutions):
            self.notes.append("--mission gives nothing here: without repair it is the reliability.")
        return answer

    def seconds(self) -> float:
        return max(self.limits.left(), _LEAST_SECONDS)

    def add_life(self, answer: dict[str, Any], solution: Solution, levels: list[float]) -> None:
        try:
            with self.optional(needed=not (self.times or answer["steady_availability"] is not None)):
                if not solution.exact:
                    answer["mttf_bounds"] = solution.mttf_bounds(budget=self.seconds())
                    return
                answer["mttf"] = solution.mttf(budget=self.seconds())
        except NoIntegral as error:
            self.notes.append(str(error))
        with self.optional():
            if levels:
                lives = solution.life(levels, budget=self.seconds()).tolist()
                answer["lives"] = [{"reliability": p, "time": t} for p, t in zip(levels, lives, strict=True)]
            if answer["mttf"] is not None:
                answer["life_sd"] = solution.life_sd(budget=self.seconds())

    def add_steady(self, answer: dict[str, Any], solution: Solution, mission: float | None) -> None:
        if not solution._settles:
            self.notes.append("Its availability does not settle. For the average, read the mean availability.")
            return
        with self.optional(needed=not (self.times or solution._has_reliability)):
            for key in _STEADY[:2] if solution._no_frequency else _STEADY:
                answer[key] = getattr(solution, key)()
        if mission is not None:
            with self.optional():
                answer["mission_availability"] = solution.mission_availability(mission)

    def results(self, solution: Solution, mission: float | None) -> list[dict[str, Any]]:
        solved = solution if unsolved(solution._system) is None or not solution._has_reliability else solution._life
        if (solved._numbers.timed or solution._repaired) and not self.times:
            return []
        at = self.times or [0.0]
        columns: dict[str, Any] = {
            "time": self.times or None,
            "top": [solution.top] * len(at),
            **dict.fromkeys(_AT_A_TIME),
        }
        if not solution.exact:
            columns["unavailability_bounds"] = np.transpose(solution.unavailability_bounds(at))
        else:
            with self.optional(needed=not solution._no_life):
                if solution._has_reliability:
                    values = solution._life._at(at, density=True)
                    columns |= {"reliability": values[0], "unreliability": values[1]}
                    if solution._life._timed and self.times:
                        columns |= {"density": values[2], "hazard": hazard_of(values)}
            if not solution._no_life:
                columns |= {"availability": columns["reliability"], "unavailability": columns["unreliability"]}
            else:
                with self.optional(needed=columns["reliability"] is None):
                    self.add_repair(columns, solution, at, mission)
        lists = [[None] * len(at) if x is None else np.asarray(x).tolist() for x in columns.values()]
        return [dict(zip(columns, row, strict=True)) for row in zip(*lists, strict=True)]

    def add_repair(self, columns: dict[str, Any], solution: Solution, at: list[float], mission: float | None) -> None:
        counted = not solution._no_frequency
        columns["availability"], columns["unavailability"], frequency = solution._at(at, density=counted)
        if not solution._repaired:
            return
        columns["failure_frequency"] = frequency if counted else None
        with self.optional():
            if np.isfinite(at).all():
                (columns["mean_availability"], columns["mean_unavailability"]), count = solution._means(at, counted)
                columns["expected_failures"] = count if counted else None
        if mission is not None:
            with self.optional():
                columns["mission_availability"] = [solution.mission_availability(mission, start) for start in at]


def _print(solutions: list[Solution], answer: dict[str, Any]) -> None:
    print(_how(solutions, answer["method"]))
    by_top = {solution.top: solution for solution in solutions}
    comes_back = any(solution._no_life for solution in solutions)
    up = "availability" if comes_back else "reliability"
    rows = []
    for result in answer["results"]:
        row = result | {"top": result["top"] if len(solutions) > 1 else None}
        if result["unavailability_bounds"] is not None:
            row[up] = output.between(by_top[result["top"]].availability_bounds(result["time"] or 0))
            row[f"un{up}"] = output.between(result["unavailability_bounds"])
        rows.append(row)
    for wanted in _TABLES if comes_back else _TABLES[-1:]:
        keys = [key for key in ("top", "time", *wanted) if any(row[key] is not None for row in rows)]
        if set(keys) - {"top", "time"}:
            cells = [[row[key] if isinstance(row[key], str) else figure(row[key]) for key in keys] for row in rows]
            output.print_table([[key.replace("_", " ") for key in keys], *cells], left=keys.count("top"))
    figures = [(_WORDS.get(key, key.replace("_", " ")), answer[key]) for key in (*_STEADY, "mission_availability")]
    figures += [("MTTF", answer["mttf"]), ("standard deviation", answer["life_sd"])]
    figures += [(f"life at P = {row['reliability']}", row["time"]) for row in answer["lives"]]
    lines = [(name, figure(value)) for name, value in figures if value is not None]
    if answer["mttf_bounds"]:
        lines.append(("MTTF", output.between(answer["mttf_bounds"])))
    if lines:
        output.print_table(lines, left=2, header=False)


def _laws(solutions: list[Solution]) -> list[Law]:
    views = {view for solution in solutions for view in (solution, solution._lasting) if view is not None}
    return [law for view in views for law in view._laws() if law is not None]


def _how(solutions: list[Solution], method: str) -> str:
    laws = _laws(solutions)
    if method != "bounds" and any(law._error for law in laws):
        return "Numerical, to the digits that the notes give."
    if method != "bounds" and any(isinstance(law, ChainLaw) for law in laws):
        is_graph = isinstance(solutions[0].model, StateGraph)
        return "Exact, from the state graph." if is_graph else f"{_HOW[method][:-1]} and state graphs."
    return _HOW[method]
