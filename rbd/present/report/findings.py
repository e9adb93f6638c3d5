"""Everything that a report works out. A part that is out of reach is left out, with the reason."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import islice
from typing import NamedTuple, TypeVar

from rbd.analysis.importance import Importance, importance
from rbd.analysis.minimal_sets import MinimalSets
from rbd.analysis.notes import missing_numbers
from rbd.analysis.solution import Solution
from rbd.base.budget import Budget
from rbd.base.errors import Error
from rbd.laws.law import Array
from rbd.model.states.rules import States
from rbd.model.trees.data import Tree
from rbd.present.plots import time_axis
from rbd.present.plots.chart import Chart
from rbd.present.plots.curves import curves
from rbd.present.plots.figures import at_time, is_timed, probabilities

T = TypeVar("T")

LEVEL = 0.9  # the reliability whose life is given
_FEWER_POINTS = 81  # for a curve from a state graph, each of whose points is dear
_LEAST_SECONDS = 5.0  # for each part, however little of the budget is left


class Cuts(NamedTuple):
    total: int
    by_order: dict[int, int]
    singles: list[str]  # the blocks that are cuts on their own
    leading: list[tuple[list[str], float | None, float | None]]  # the blocks, the probability and the share

    @property
    def weighed(self) -> bool:
        return any(chance is not None for _, chance, _ in self.leading)


def life_figures(solution: Solution, budget: Budget) -> dict[str, tuple[float, float]]:
    """Each figure's bounds, which are equal if it is exact."""
    mttf = solution.mttf_bounds(budget=budget.seconds)
    assert mttf is not None
    figures = {f"Mean time to {'the first ' * bool(solution._no_life)}failure (MTTF)": mttf}
    if solution.exact:
        if (sd := solution._life._life_moments(budget.seconds, upper=False).sd) is not None:
            figures["Standard deviation of the life"] = sd, sd
        life = solution.life(LEVEL, budget=budget.seconds)
        figures[f"Time until the reliability falls to {LEVEL}"] = life, life
    return figures


def steady_figures(solution: Solution) -> dict[str, float]:
    """Those of the long run, by the names of their methods."""
    kinds = ["steady_availability", "steady_unavailability"]
    kinds += [] if solution._no_frequency else ["failure_frequency", "mtbf", "mean_down_time"]
    return {what: value for what in kinds if (value := getattr(solution, what)()) is not None}


class Findings:
    def __init__(self, solution: Solution, times: Sequence[float], limit: int, budget: Budget) -> None:
        self.solution, self.limit, self._budget = solution, limit, budget
        self.model, structure = solution.model, solution.model._structure
        self.contents = structure.branch(solution.top) if isinstance(structure, Tree) else structure
        self.tree, self.unit = isinstance(structure, Tree), self.model.time_unit
        self.kind = "fault tree" if self.tree else "state graph" if isinstance(structure, States) else "block diagram"
        self.thing = "event" if self.tree else "block"
        self.up, self.down = probabilities([solution])
        self.has_data = not missing_numbers(structure, list(self.contents.blocks.values()))
        self.ages = any(block.life is not None and block.life._timed for block in self.contents.blocks.values())
        self.numbered = not solution._lacks_numbers
        self.timed = self.numbered and is_timed(solution)
        self.comes_back = bool(solution._no_life)  # the circuit then gives the availability, and not the reliability
        self.repaired = self.timed and solution.exact and solution._repaired
        self.has_life = self.timed and solution._ageing is not None
        self.left_out: dict[str, str] = {}  # by part: why

        self.time_chosen = self.timed and not times and structure.default_time is None
        self.times = list(dict.fromkeys(times or [self._own_time()])) if self.timed else [0.0]
        self.time = self.times[0] if self.timed else None
        self.when = at_time("", self.time, self.unit)
        self.end = self._end() if self.timed else 0.0

        self.columns = [self.up, self.down]  # those that one pass over the circuit gives
        if self.timed and solution.exact and not solution._no_frequency:
            self.columns += ["failure_frequency"] if self.comes_back else ["density", "hazard"]
        self.totals = self._attempt("means", self._totals) if self.repaired and max(self.times) else None
        self.steady = self._attempt("long run", lambda _: steady_figures(solution)) if self.repaired else None
        mended = self.comes_back and self.has_life
        self.survival = self._attempt("reliability", self._survival) if mended else None
        self.charts = self._attempt("plots", self._charts) if self.timed else None
        self.life = self._attempt("life", partial(life_figures, solution)) if self.has_life else None
        self.cuts = self._attempt("cuts", self._cuts) if solution.exact else None
        self.importance = self._attempt("importance", self._importance) if solution.exact and self.numbered else None

    def _attempt(self, part: str, work: Callable[[Budget], T]) -> T | None:
        budget = self._budget.part(0.4)
        budget.seconds = max(budget.seconds, _LEAST_SECONDS)
        try:
            return work(budget)
        except Error as error:
            self.left_out[part] = str(error)
            return None

    def _own_time(self) -> float:
        if (mission := self.model._structure.default_time) is not None:
            return mission
        return time_axis.time_of_change(self.solution, 0.1) if not self.comes_back else time_axis.horizon(self.solution)

    def _end(self) -> float:
        if self.time_chosen or not max(self.times):
            return max(time_axis.horizon(self.solution), *self.times)
        return time_axis.rounded_up(max(self.times) * (1 if self.comes_back else 2))

    def _charts(self, budget: Budget) -> dict[str, Chart]:
        times = time_axis.grid([self.solution], self.end)
        return {what: curves({"": self.solution}, what, times, self.unit, budget) for what in self.columns}

    def _at_the_times(self, *kinds: str) -> dict[str, Array]:
        return {what: getattr(self.solution, what)(self.times) for what in kinds}

    def _totals(self, _: Budget) -> dict[str, Array]:
        counted = [] if self.solution._no_frequency else ["expected_failures"]
        return self._at_the_times("mean_availability", "mean_unavailability", *counted)

    def _survival(self, budget: Budget) -> tuple[dict[str, Array], Chart]:
        """Of a system that can come back up."""
        end = time_axis.horizon(self.solution, "reliability") if self.time_chosen else self.end
        chart = curves({"": self.solution}, "reliability", time_axis.grid([], end, _FEWER_POINTS), self.unit, budget)
        return self._at_the_times("reliability", "unreliability"), chart

    def _cuts(self, budget: Budget) -> Cuts:
        weighed = self.numbered and self.solution._structural is self.solution
        by = "probability" if weighed else "order"
        sets = MinimalSets(self.solution, budget, paths=False, by=by, time=self.time, limit=self.limit)
        rank = {block.name: i for i, block in enumerate(self.solution._structural._blocks)}
        found = sets.weighted() if weighed else ((cut, None, None) for cut in sets)
        leading = [(sorted(cut, key=rank.__getitem__), p, s) for cut, p, s in found]
        singles = [sets._names[cut[0]] for cut in islice(sets._whole.smallest_first(), sets.by_order.get(1, 0))]
        return Cuts(sets.count, sets.by_order, sorted(singles, key=rank.__getitem__), leading)

    def _importance(self, _: Budget) -> dict[str, Importance]:
        return importance(self.solution, self.time)
