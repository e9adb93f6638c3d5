"""How a figure varies with the uncertain values of the model. The structure is solved once."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from rbd.analysis.draws import Draws, Sources
from rbd.analysis.simulation.run import seed_of
from rbd.analysis.solution import Solution
from rbd.analysis.times import array_of, plain
from rbd.base.arithmetic import worked_out
from rbd.base.budget import Budget
from rbd.base.errors import InputError, did_you_mean, listed, names, quoted
from rbd.base.values import PROBABILITY, Domain, count_of, number_of
from rbd.dependence.evaluation import Numbers, hot_groups
from rbd.dependence.rates import rates_of
from rbd.laws.law import Array, Law, NamedLaw
from rbd.laws.named import Fixed
from rbd.laws.open_psa_expressions import BUILT_INS, TIME, Expression, without_parameters
from rbd.laws.tested import FullPeriodicTest, Glm, ShiftedWeibull
from rbd.model.as_model import AnyModel
from rbd.model.block import Block
from rbd.model.common_cause import Share
from rbd.model.trees.data import Tree
from rbd.solver.circuit import Poll

FIGURES = (
    *("reliability", "unreliability", "availability", "unavailability"),
    *("mean_availability", "mean_unavailability", "steady_availability", "steady_unavailability", "mttf"),
)
_MOST_CELLS = 2**21
_Chances: TypeAlias = Callable[[Draws, Any], tuple[Any, Any]]  # from draws and a time to a unit's P and Q


@dataclass(frozen=True, repr=False)
class Uncertainty:
    """What `rbd.uncertainty` returns. Each figure has the shape of `time`."""

    model: AnyModel
    top: str | None
    of: str
    time: Any
    samples: Array
    """The figure under each draw, along the last axis."""
    point: Any
    """The figure with every value at its mean. It is not the mean of the figure."""
    seed: int
    notes: tuple[str, ...]

    @property
    def mean(self) -> Any:
        return plain(self.samples.mean(axis=-1))

    @property
    def sd(self) -> Any:
        with np.errstate(invalid="ignore"):
            return plain(self.samples.std(axis=-1, ddof=1))

    @property
    def standard_error(self) -> Any:
        """That of the mean, which more samples make smaller."""
        return self.sd / self.samples.shape[-1] ** 0.5

    def quantile(self, level: ArrayLike) -> Any:
        """The value that this share of the samples does not pass. Several levels make the first axis."""
        if not (abs((levels := array_of(level, "level")) - 0.5) <= 0.5).all():
            raise InputError(f"level={quoted(level)} is out of range. Give {PROBABILITY.remedy}.")
        return plain(np.quantile(self.samples, levels, axis=-1, method="inverted_cdf"))

    def histogram(self, bins: int = 20) -> tuple[Array, Array]:
        """The counts, and the edges of their bins, as numpy gives them, at the last time.

        The edges are in a geometric row where the samples span over a factor of 10.
        """
        values = self.samples.reshape(-1, self.samples.shape[-1])[-1]
        values, count = values[np.isfinite(values)], count_of("bins", bins)
        if not len(values):
            return np.zeros(0), np.zeros(0)
        low, high = values.min(), values.max()
        edges = (np.geomspace if high > 10 * low > 0 else np.linspace)(low, high, count + 1 if high > low else 2)
        return np.histogram(values, np.sort(edges))

    def __repr__(self) -> str:
        return f"<Uncertainty of the {self.of}, from {self.samples.shape[-1]:,} samples: mean {self.mean}>"


def uncertainty(solution: Solution, time: Any, of: str | None, samples: Any, seed: Any, budget: Budget) -> Uncertainty:
    of = of and of.lower().replace("-", "_")
    of = of or ("unavailability" if solution._no_life else "unreliability")
    if of not in FIGURES:
        raise InputError(f"There is no figure {quoted(of)}.{did_you_mean(of, FIGURES)} Use {listed(FIGURES, most=9)}.")
    model = solution.model._structure
    timeless = of == "mttf" or of.startswith("steady")
    time = None if timeless else model.default_time if time is None else time

    def figure(of_one: Solution) -> Any:
        return getattr(of_one, of)(*() if timeless else (time,))

    if (point := figure(solution)) is None:
        raise InputError(
            solution._no_reliability or f"The model has no {of.replace('_', ' ')}. Ask for another figure."
        )
    sources = Sources(model.branch(solution.top) if isinstance(model, Tree) else model)
    if not any(map(sources.is_drawn, sources.blocks)):
        raise InputError(
            'No value of the model is uncertain. Give some a distribution: rate="lognormal(mean=1e-4, error_factor=3)".'
        )
    view = solution._life if of.endswith("reliability") else solution
    chances = None if of == "mttf" or of.startswith("mean") else _all_chances(view, sources)
    count = count_of("samples", (1000 if chances is None else 10_000) if samples is None else samples, 10**8)
    if count < 2:
        raise InputError("One sample has no spread. Ask for 2 samples or more.")
    random, clipped = np.random.default_rng(seed := seed_of(seed)), set[str]()
    step, poll = max(_MOST_CELLS // len(sources.blocks), 8), budget.poll("sampling", budget.moment(1))
    times = np.array([np.inf]) if timeless else solution._times(time, needed=False).ravel()
    values = np.empty((len(times), count))
    with budget.holding("sampling"):
        for first in range(0, count, step):
            draws = Draws(sources, random, min(step, count - first), clipped)
            if chances is not None:
                at_once = _at_once(view, chances, draws, times, lambda done, n=first: poll(n / count))  # type: ignore[misc]
                values[:, first : first + step] = at_once[:, :, int("un" in of)]
                continue
            for i in range(draws.count):
                poll((first + i) / count)
                blocks = [draws.block(block, i) if sources.is_drawn(block) else block for block in sources.blocks]
                values[:, first + i] = np.ravel(figure(solution._with_blocks(blocks)))
    notes = [note for note in solution.notes if "at their means" not in note]
    if clipped:
        notes.append(f"Some draws were out of range, and were taken at its end, for {names(sorted(clipped))}.")
    shown = None if time is None else plain(solution._times(time, needed=False))
    drawn = values.reshape(*np.shape(point), count)
    return Uncertainty(solution.model, solution.top, of, shown, drawn, point, seed, tuple(notes))


def _all_chances(view: Solution, sources: Sources) -> dict[int, _Chances] | None:
    """For each block that is drawn; or None, if one has no law that takes all draws at once."""
    found = {}
    for number in view._solved.program.blocks:
        own, block = view._system.sources[number], view._blocks[number]
        if any(map(sources.is_drawn, own)):
            if len(own) > 1 or (chances := _chances(own[0], block.life, sources)) is None:
                return None
            found[number] = chances
    return found


def _chances(block: Block, law: Law | None, sources: Sources) -> _Chances | None:
    """`law` is the one that is solved for the block."""
    if law is block.life and law is not None:
        return _of_law(block, law, sources)
    if isinstance(law, Glm) and sources.owner(block) not in sources.expressions:
        rate, repair, dead = rates_of(block)
        return lambda draws, t: Glm._numeric(
            t, *(worked_out(x or 0.0, lambda value: draws.of_value(block, value)) for x in (dead, rate, repair))
        )[:2]
    return None


def _of_law(block: Block, law: Law, sources: Sources) -> _Chances | None:
    if isinstance(law, Share):
        whole = _of_law(block, law._law, sources)

        def shared(draws: Draws, t: Any) -> tuple[Any, Any]:
            assert whole is not None
            share = draws.share(block, law)
            if law._split == "rate":
                return whole(draws, t * share ** (1 / draws.of_value(block, law._shape())))
            p, q = whole(draws, t)
            return 1 - share + share * p, share * q

        return whole and shared
    if expression := sources.expressions.get(sources.owner(block)):
        return _of_expression(block, without_parameters(expression))
    if isinstance(law, Fixed):
        side = 1 if law._key == "p" else -1
        return lambda draws, t: ((x := draws.of_value(block, law._value)), 1 - x)[::side]
    if isinstance(law, NamedLaw) and not isinstance(law, FullPeriodicTest):
        return lambda draws, t: law._numeric(t, *(np.asarray(draws.of_value(block, x)) for x in law._values()))[:2]
    return None


def _of_expression(block: Block, expression: Expression) -> _Chances | None:
    def within(draws: Draws, part: Expression, domain: Domain) -> Any:
        return np.asarray(draws.within(block, draws.of_expression(part, block), lambda x: number_of("", x, domain)))

    if expression.value is not None:
        return lambda draws, t: (1 - (q := within(draws, expression, PROBABILITY)), q)
    *parts, last = expression.arguments or [expression]
    kind: Any = BUILT_INS.get((expression.op, len(expression.arguments)))
    if expression.op == "Weibull":
        kind, parts = ShiftedWeibull, [parts[1], parts[0], parts[2]]
    if kind is None or issubclass(kind, FullPeriodicTest) or without_parameters(last).op != TIME:
        return None
    pairs = list(zip(parts, kind._domains.values(), strict=True))
    return lambda draws, t: kind._numeric(t, *(within(draws, *pair) for pair in pairs))[:2]


def _at_once(view: Solution, chances: dict[int, _Chances], draws: Draws, times: Array, poll: Poll) -> Array:
    """[time, draw, (P, Q)]"""
    program = view._solved.program
    means = Numbers(program, view._blocks).of_blocks(times)[:2]
    results = []
    for column, t in enumerate(times):
        table = np.repeat(means[:, :, column, None], draws.count, axis=2)
        for row, number in enumerate(program.blocks):
            if number in chances:
                with np.errstate(all="ignore"):
                    table[0, row], table[1, row] = chances[number](draws, t)
                if (block := view._blocks[number]).units > 1:
                    table[:, row] = hot_groups(table[[0, 1, 0], row], block.units, block.need)[:2]
        if np.isnan(table).any():
            raise InputError("A draw gives an event a probability that is not a number. Narrow the distributions.")
        poll(0)
        results.append(program.evaluate(range(table.shape[1]), table, poll)[0, :, :2])
    return np.array(results)
