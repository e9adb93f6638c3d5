"""Plotting a model, a result, or several of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from rbd._api.files import model_of
from rbd.analysis.importance import importance
from rbd.analysis.solution import Solution, times_of
from rbd.formats.files import PathLike, choose_format, protect_inputs, write_whole
from rbd.model.errors import InputError, did_you_mean, listed, names, quoted
from rbd.model.fault_tree import FaultTree
from rbd.model.law import Array
from rbd.model.quantities import quantity_of
from rbd.model.reading import AnyModel
from rbd.model.values import count_of
from rbd.present.plots import sweep as sweeps
from rbd.present.plots import time_axis
from rbd.present.plots.chart import Chart
from rbd.present.plots.curves import curves
from rbd.present.plots.figures import IN_TIME, is_timed, probabilities
from rbd.present.plots.ranking import MEASURES, SHOWN, ranking
from rbd.solver.budget import Budget

if TYPE_CHECKING:
    from matplotlib.axes import Axes

KINDS = (*IN_TIME, "importance", "mttf")
_PICTURES = {".svg": "svg", ".png": "png", ".pdf": "pdf"}
_FORMATS = _PICTURES | dict.fromkeys((".csv", ".tsv", ".xlsx"), "table")


def plot(
    subject: Any,
    what: str | None = None,
    *,
    ax: "Axes | None" = None,
    path: PathLike | None = None,
    time: Any = None,
    bounds: bool = False,
    sweep: Sequence[Any] | None = None,
    measure: str | None = None,
    limit: int | None = None,
    points: int | None = None,
    log: bool | None = None,
    log_time: bool = False,
    top: str | None = None,
    budget: float | None = None,
    memory: float | None = None,
) -> "Axes":
    """Plots a figure against time or against a parameter, or ranks the blocks. Returns the matplotlib axis.

    Parameters
    ----------
    subject : a model or a Solution; or a dict of them by label, to set them side by side
        Or the Optimum from `planning.optimize`, for its front.
    what : str, optional
        "reliability", "unreliability", "availability", "unavailability", "density", "hazard" or "importance";
        in a sweep also "mttf". By default the reliability; the availability where there is none; and the
        importance where nothing changes with time.
    ax : matplotlib Axes, optional
        By default a new one, whose figure pyplot does not know.
    path : path, optional
        A .svg, .png or .pdf file for the picture, or a .csv, .tsv or .xlsx file for the numbers.
    time : number, text or array, optional
        The end of the time axis, or all its times. For the importance and a sweep, the time of the figures.
    bounds : bool
        Shade the bounds from minimal paths and cuts around the curve.
    sweep : (name, values) or (name, first, last), optional
        The parameter of the horizontal axis: a symbol, or a block's datum such as "pump.rate".
    measure, limit : optional
        The measure of importance, by default "criticality"; and the number of blocks, by default 15.
    points : int, optional
        The number of steps along the axis.
    log, log_time : bool, optional
        Logarithmic axes. By default only the unreliability and the unavailability have one.
    top, budget, memory
        As for `solve`. Without `top`, every top gate is plotted.

    Examples
    --------
    >>> import rbd
    >>> rbd.plot(rbd.Block("pump", rate=1e-4), "hazard", time="1 year").get_ylabel()
    'Hazard (1/h)'
    """
    from matplotlib.axes import Axes

    from rbd.planning import Optimum
    from rbd.present.plots.front import front

    if ax is not None and not isinstance(ax, Axes):
        raise InputError(f"ax={quoted(ax)} is no matplotlib axis. Give one, as from plt.subplots().")
    request = Request(what, time, bounds, sweep, measure, limit, points, log, log_time)
    paths = [] if path is None else [path]
    chart = (
        front(subject)
        if isinstance(subject, Optimum)
        else chart_of(subject, request, top, Budget(budget, memory), paths)
    )
    ax = painted(chart, ax)
    save(chart, paths, ax)
    return ax


@dataclass(frozen=True)
class Request:
    """The arguments of `plot` that say what is to be shown."""

    what: str | None
    time: Any
    bounds: bool
    sweep: Sequence[Any] | None
    measure: str | None
    limit: int | None
    points: int | None
    log: bool | None
    log_time: bool

    def __post_init__(self) -> None:
        for word, given, known in (("plot of", self.what, KINDS), ("measure", self.measure, tuple(MEASURES))):
            if given is not None and given not in known:
                raise InputError(
                    f"There is no {word} {quoted(given)}.{did_you_mean(given, known)} Choose from {listed(known, 20)}."
                )
        if self.what == "mttf" and self.sweep is None:
            raise InputError("The MTTF is one number. Plot it against a parameter, with a sweep.")
        if self.ranks and (self.what not in (None, "importance") or self.sweep is not None):
            raise InputError("The importance, with its measure and limit, is a plot of its own. Ask for it alone.")
        if (self.bounds or self.log_time) and (self.ranks or self.sweep is not None):
            raise InputError("Bounds and a logarithmic time go only with a curve in time. Leave them out.")

    @property
    def ranks(self) -> bool:
        return self.what == "importance" or self.measure is not None or self.limit is not None

    def steps(self, default: int) -> int:
        return default if self.points is None else max(count_of("points", self.points, 100_000), 2)


def chart_of(subject: Any, request: Request, top: str | None, budget: Budget, paths: Sequence[PathLike]) -> Chart:
    """`paths` are checked before the work begins."""
    designs = _designs(subject, top)
    models = [model_of(design) for design, _ in designs.values()]
    for path in paths:
        choose_format(path, None, _FORMATS, "")
        protect_inputs(path, [file for model in models for file in model._structure.files])
    unit, *others = dict.fromkeys(model.time_unit for model in models)
    if others:
        raise InputError(f"The designs count time in {names([unit, *others])}. Give them one unit.")
    given = [] if request.time is None else np.ravel(np.array(request.time, dtype=object)).tolist()
    times = [quantity_of("time", time, "time", unit) for time in given]
    if request.sweep is not None:
        sweep = sweeps.sweep_of(request.sweep, models, unit, request.steps(sweeps.POINTS))
        unsolved = {label: (model, gate) for (label, (_, gate)), model in zip(designs.items(), models, strict=True)}
        chart = sweeps.swept(unsolved, sweep, request.what, times, unit, budget)
    else:
        solutions = {}
        for i, (label, (design, gate)) in enumerate(designs.items()):
            share = budget.part(0.7 / (len(designs) - i))
            solutions[label] = design if isinstance(design, Solution) else Solution(design, "auto", share, top=gate)
        chart = _of_solutions(solutions, request, times, unit, budget)
        chart.exact = all(solution.exact for solution in solutions.values())
        chart.notes += [note for solution in solutions.values() for note in solution.notes]
    chart.notes = list(dict.fromkeys(chart.notes))
    chart.log_y = chart.log_y if request.log is None else request.log
    return chart


def painted(chart: Chart, ax: "Axes | None" = None) -> "Axes":
    from rbd.present.plots.painting import new_axes, paint

    paint(chart, ax := ax or new_axes(chart))
    return ax


def save(chart: Chart, paths: Sequence[PathLike], ax: "Axes | None" = None) -> None:
    for path in paths:
        if (format := choose_format(path, None, _FORMATS, "")) == "table":
            from rbd.formats.tables import write_table

            write_table(path, *chart.table())
        else:
            from rbd.present.plots.painting import as_bytes

            write_whole(path, as_bytes(ax or painted(chart), format))


def _designs(subject: Any, top: str | None) -> dict[str, tuple[AnyModel | Solution, str | None]]:
    """By label, a model or a solution, and its gate."""
    if isinstance(subject, list | tuple) or (isinstance(subject, Mapping) and not subject):
        raise InputError('Give one model, or several by their labels, as in {"old": first, "new": second}.')
    designs: dict[str, tuple[AnyModel | Solution, str | None]] = {}
    for label, design in subject.items() if isinstance(subject, Mapping) else [("", subject)]:
        if isinstance(design, Solution) and top in (None, design.top):
            designs[str(label)] = design, design.top
            continue
        model = model_of(design)
        gates = model.tops if isinstance(model, FaultTree) and top is None else [top]
        for gate in gates:
            designs[f"{label}: {gate}".removeprefix(": ") if len(gates) > 1 else str(label)] = model, gate
    return designs


def _of_solutions(
    designs: dict[str, Solution], request: Request, times: list[float], unit: str, budget: Budget
) -> Chart:
    solutions = list(designs.values())
    timed = [solution for solution in solutions if is_timed(solution)]
    if request.ranks or not (timed or request.what or times or request.bounds or request.log_time):
        if len(times) > 1:
            raise InputError("The importance is plotted at one time. Give one.")
        time = times[0] if times else next((s.model._structure.default_time for s in timed), None)
        times_of(time, None, needed=bool(timed))
        found = {label: importance(solution, time) for label, solution in designs.items()}
        limit = SHOWN if request.limit is None else count_of("limit", request.limit, 200)
        thing = "event" if all(isinstance(solution.model, FaultTree) for solution in solutions) else "block"
        return ranking(found, request.measure or "criticality", time, unit, limit, thing)
    if not timed and not times:
        raise InputError(
            "The model has only fixed probabilities, so nothing changes with time. "
            "Plot the importance, or sweep one of its figures."
        )
    axis = _time_axis(timed, request, times)
    chart = curves(designs, request.what or probabilities(solutions)[0], axis, unit, budget, bounds=request.bounds)
    chart.log_x = request.log_time
    return chart


def _time_axis(timed: list[Solution], request: Request, times: list[float]) -> Array:
    if len(times) > 1:
        return np.unique(times)
    end = times[0] if times else max(map(time_axis.horizon, timed))
    if end == 0:
        raise InputError("The time axis ends at 0. Give a later time.")
    return time_axis.grid(timed, end, request.steps(time_axis.POINTS), log=request.log_time)
