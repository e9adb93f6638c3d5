"""A figure against one parameter: a symbol of the model, or one datum of a block."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from rbd.analysis.solution import Solution
from rbd.analysis.times import times_of
from rbd.base.budget import Budget
from rbd.base.errors import InputError, did_you_mean, names, quoted
from rbd.base.units import quantity_of
from rbd.base.values import REAL
from rbd.laws.law import Law, NamedLaw
from rbd.model.as_model import AnyModel
from rbd.model.block import Block
from rbd.present.plots.chart import Chart, Series
from rbd.present.plots.figures import (
    CERTAIN,
    LOGARITHMIC,
    OVERALL,
    at_time,
    axis_label,
    is_timed,
    only_fixed,
    probabilities,
    series_of,
)

POINTS = 25
_COUNTS = ("units", "need", "crews")
_RATES = ("rate", "dormant_rate", "switch_rate", "short_rate", "repair_rate", "test_rate")
_TIMES = ("mttf", "mttr", "time_reserve", "scale", "mean", "sd", "shift", "interval", "first", "duration")
_WIDE = 50  # the ratio of its ends from which an axis is logarithmic


class Sweep(NamedTuple):
    name: str
    values: list[float]
    unit: str  # of the values; empty where it is not known

    @property
    def wide(self) -> bool:
        return min(self.values) > 0 and max(self.values) >= _WIDE * min(self.values)


def sweep_of(given: Any, models: Sequence[AnyModel], unit: str, points: int) -> Sweep:
    """From (name, values), or from (name, first, last)."""
    if not isinstance(given, tuple | list) or len(given) not in (2, 3) or np.ndim(given[1]) != 3 - len(given):
        raise InputError('A sweep is a name and its values, or a name and two ends, as in ("pump.rate", 1e-6, 1e-4).')
    key = _datum(name := str(given[0]), models)
    kind: Any = "rate" if key in _RATES else "time" if key in _TIMES else "number"
    values = [quantity_of(name, x, kind, unit, REAL) for x in (given[1] if len(given) == 2 else given[1:])]
    if len(set(values)) < 2:
        raise InputError(f"The sweep of {quoted(name)} goes nowhere. Give at least two different values.")
    sweep = Sweep(name, sorted(set(values)), {"rate": f"1/{unit}", "time": unit}.get(kind, ""))
    if len(given) == 2:
        return sweep
    steps = (np.geomspace if sweep.wide else np.linspace)(min(values), max(values), points)
    inner = [float(round(x) if key in _COUNTS else f"{x:.12g}") for x in steps[1:-1]]
    return sweep._replace(values=sorted({*values, *inner}))


def _datum(name: str, models: Sequence[AnyModel]) -> str:
    """Which datum of a block it is, or is a symbol for; empty if that is not one."""
    if not any(name in model._settable() for model in models):
        return name.rpartition(".")[2]
    blocks = [block for model in models for block in model.blocks.values()]
    pairs = [pair for block in blocks for pair in block._attributes().items()]
    pairs += [pair for block in blocks if isinstance(block.life, NamedLaw) for pair in vars(block.life).items()]
    keys = {key for key, value in pairs if not isinstance(value, Law) and str(value) == name}
    return keys.pop() if len(keys) == 1 else ""


def swept(
    designs: Mapping[str, tuple[AnyModel, str | None]],
    sweep: Sweep,
    what: str | None,
    times: Sequence[float],
    unit: str,
    budget: Budget,
) -> Chart:
    """Each design is a model and its top gate. One that lacks the parameter is a level line beside the others."""
    setters = {label: _setter(model, sweep.name) for label, (model, _) in designs.items()}
    if not any(setters.values()):
        raise InputError(_unknown([model for model, _ in designs.values()], sweep.name))
    chart = Chart(f"{sweep.name} ({sweep.unit})" if sweep.unit else sweep.name, "", [], log_x=sweep.wide)
    solved = {}
    for label, (model, top) in designs.items():
        setter = setters[label]
        changed = [setter(x) for x in sweep.values] if setter else [model]
        solved[label] = [Solution(each, "auto", budget.part(0.5), top=top, times=times) for each in changed]
        chart.notes += [note for solution in solved[label] for note in solution.notes]
        if setter is None:
            chart.notes.append(f"{quoted(label)} has no {quoted(sweep.name)}, so its line is level.")
    everything = [solution for solutions in solved.values() for solution in solutions]
    steady = not times and all(solution._repaired and solution._settles for solution in everything)
    what = what or ("steady_availability" if steady else probabilities(everything)[0])
    at: Sequence[float | None] = [None] if what in OVERALL else times or [_own_time(everything)]
    for label, solutions in solved.items():
        for time in at:
            figures = np.array([_figure(solution, what, time, budget) for solution in solutions]).T
            lower, upper = np.broadcast_to(figures, (2, len(sweep.values)))
            named = at_time(label, time, unit).strip() if len(at) > 1 else label
            exact = all(solution.exact for solution in solutions)
            chart.series.append(
                Series(named, sweep.values, lower)
                if exact
                else Series(named, sweep.values, None, (lower, upper), CERTAIN)
            )
    chart.y_label, chart.log_y = axis_label(what, unit, at[0] if len(at) == 1 else None), what in LOGARITHMIC
    chart.exact = all(solution.exact for solution in everything)
    return chart


def _own_time(solutions: Sequence[Solution]) -> float | None:
    if not any(map(is_timed, solutions)):
        return None
    defaults = {solution.model._structure.default_time for solution in solutions}
    return float(times_of(defaults.pop() if len(defaults) == 1 else None, None, needed=True))


def _figure(solution: Solution, what: str, time: float | None, budget: Budget) -> tuple[float, float]:
    if what == "mttf":
        if (bounds := solution._life.mttf_bounds(budget=budget.left())) is None:
            raise only_fixed(what)
        return bounds
    if what in OVERALL:
        if (value := getattr(solution, what)()) is None:
            raise InputError(
                f"The model has no {what.replace('_', ' ')}: nothing is repaired, or tests keep it from settling. "
                "Plot the mean_availability up to a time."
            )
        return value, value
    series = series_of("", solution, what, np.array([time or 0.0]), budget)
    lower, upper = series.band or (series.y, series.y)
    assert lower is not None and upper is not None
    return lower[0], upper[0]


def _setter(model: AnyModel, name: str) -> Callable[[float], AnyModel] | None:
    if name in model._settable():
        return lambda value: model.bind(**{name: value})
    structure, (block, _, key) = model._structure, name.rpartition(".")
    if block not in structure.blocks or key not in _data(structure.blocks[block]):
        return None
    alike = next((cause.members for cause in structure.causes if block in cause.members), [block])

    def changed(value: float) -> AnyModel:
        """The members of a common-cause group keep one law, and those of a pool one number of crews."""
        members = [block] if key in _COUNTS else alike
        if key == "crews" and (pool := structure.blocks[block]._service.crew_pool) is not None:
            members = [name for name, other in structure.blocks.items() if other._service.crew_pool == pool]
        blocks = {member: _changed(structure.blocks[member], key, value) for member in members}
        new: Any = replace(structure, blocks={**structure.blocks, **blocks})
        return model._with(new)

    return changed


def _data(block: Block) -> list[str]:
    """What can be swept. A plain datum replaces the block's law, whatever that is."""
    own = list(block.life._domains) if isinstance(block.life, NamedLaw) else []
    given = [key for key, value in block._attributes().items() if isinstance(value, int | float)]
    repair = ["mttr", "repair_rate", "crews"] * (block._service.repair is not None)
    return list(dict.fromkeys([*own, *given, "p", "q", "rate", "mttf", "fit", "units", "need", *repair]))


def _changed(block: Block, key: str, value: float) -> Block:
    life = block.life
    if isinstance(life, NamedLaw) and key in life._domains:
        try:
            law = type(life)(*(value if name == key else vars(life)[name] for name in life._domains))
        except InputError as error:
            raise InputError(f"block {quoted(block.name)}: {error}") from None
        return block._replace(life=law)
    return block._replace(**{key: value})


def _unknown(models: Sequence[AnyModel], name: str) -> str:
    symbols = [symbol for model in models for symbol in model._settable()]
    data = [
        f"{block.name}.{key}" for model in models for block in list(model.blocks.values())[:500] for key in _data(block)
    ]
    symbol = f"a symbol ({names(symbols)}), or " * bool(symbols)
    return (
        f"There is no {quoted(name)} to sweep.{did_you_mean(name, [*symbols, *data])} "
        f"Name {symbol}a block and one of its data, as in {quoted(next(iter(data), 'pump.rate'))}."
    )
