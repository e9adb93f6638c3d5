"""A model as a function of the exposures of its blocks, for allocation.

The members of a common-cause group must have the same data, so they have one exposure between them.
"""

import math
from collections.abc import Collection, Mapping

import numpy as np

from rbd.analysis.compile import compiled
from rbd.base.arrays import Array
from rbd.base.errors import InputError, names
from rbd.laws.law import Law, curves, domains_of, is_timed
from rbd.laws.markov import Markov
from rbd.laws.named import ConstantRate, Exponential, Fixed, Weibull
from rbd.model.as_model import AnyModel, contents_of, with_blocks
from rbd.model.block import Block, service_of, with_data
from rbd.model.coupling import coupled_sets
from rbd.planning.front_search import birnbaum
from rbd.planning.goal import Goal, Pair, badness
from rbd.planning.independence import bare, chances_of
from rbd.planning.renewal import WITH_A_RATE, moments_of, rate_of
from rbd.planning.subjects import require_a_say
from rbd.solver.circuit import Kind

LEAST, MOST = 1e-100, 1e9  # an exposure that is as good as none, and one that is as good as failed
_STEP = 1e-5


class Exposures:
    """For a target at a time, x is -ln P of a unit then. For any other, it is `span` over the unit's mean life."""

    def __init__(self, model: AnyModel, goal: Goal, target: Pair, keep: Collection[str]) -> None:
        self.model, self.goal = model, goal
        self.at_a_time = goal.of != "mttf" and not goal.of.startswith("steady")
        self.span = goal.time if self.at_a_time else target[0] if goal.of == "mttf" else 1.0
        if self.span == 0:
            raise InputError("Nothing has aged at time 0, so there is nothing to allocate. Give a later time.")
        self.solution = goal.solve(model)
        layout = self.solution if (plain := bare(model)) is model else goal.solve(plain)
        require_a_say(layout)
        self._program = layout.solved.program
        self._inputs = [layout.blocks[i].name for i in self._program.blocks]
        self._poll = goal.budget.poll("allocating", goal.budget.moment(1))
        read = set(self._inputs).union(*coupled_sets(model.blocks))
        cause_of = {member: cause.members for cause in contents_of(model).causes for member in cause.members}
        cause_of = {x: own for x, own in cause_of.items() if not service_of(model.blocks[x]).channel}  # they may differ
        groups = dict.fromkeys(cause_of.get(name, (name,)) for name in model.blocks if name in read)
        self.groups = [group for group in groups if all(self._can_change(name, keep) for name in group)]
        self.kept = [name for group in groups.keys() - set(self.groups) for name in group]
        self.kept.sort(key=list(model.blocks).index)
        if not self.groups:
            raise InputError(
                "No block that bears on the system is left to allocate to: each is kept, is a state graph, or has a "
                "fixed probability where the target needs a rate. Keep fewer, or change the target."
            )
        self._laws = [model.blocks[group[0]].life for group in self.groups]
        if self.span is None and any(is_timed(law) for law in self._laws):
            raise InputError("The model changes with time. Give the time of the target, as in --time 1000.")
        self.present = np.array([self._exposure(law) for law in self._laws])
        services = [service_of(model.blocks[group[0]]) for group in self.groups]
        # A unit that has shorted cannot also open.
        shorts = [x.short_q if x.modes == "exclusive" and isinstance(x.short_q, float) else 0 for x in services]
        self.most = np.array([-math.log(short) if short else MOST for short in shorts])
        self.lacking = [
            name for group, x in zip(self.groups, self.present, strict=True) if math.isnan(x) for name in group
        ]
        self._moment = goal.moment(model)
        circuit, root = layout.solved.circuit, layout.solved.root
        leaves = {circuit.block(i) for i in self._program.blocks}
        gate = circuit.gates[root]
        chain = root in leaves or (gate.kind == Kind.SERIES and leaves.issuperset(gate.inputs))
        self.in_series = chain and layout is self.solution and all(x.units == x.need for x in model.blocks.values())

    def _can_change(self, name: str, keep: Collection[str]) -> bool:
        law = self.model.blocks[name].life
        return name not in keep and not isinstance(law, Markov) and (self.at_a_time or not isinstance(law, Fixed))

    def span_of(self, name: str) -> float | None:
        """What turns a block's exposure into a rate. None for a fixed probability."""
        return None if isinstance(self.model.blocks[name].life, Fixed) else self.span

    def by_group(self, key: str, values: Mapping[str, float]) -> Array:
        if lacking := [name for group in self.groups for name in group if name not in values]:
            raise InputError(f"There is no {key} for {names(lacking)}. Give one for every block that is not kept.")
        if unlike := next((group for group in self.groups if len({values[name] for name in group}) > 1), None):
            raise InputError(f"{names(unlike)} share a common cause, and so their data. Give them the same {key}.")
        return np.array([values[group[0]] for group in self.groups])

    def _exposure(self, law: Law | None) -> float:
        span = self.span or 0.0
        if law is None or law.parameters:
            return math.nan
        if isinstance(law, ConstantRate | WITH_A_RATE):
            return min(span * (rate_of(law) if isinstance(law, ConstantRate) else vars(law)["rate"]), MOST)
        if not self.at_a_time:
            return min(span / moments_of(law).mean, MOST)
        p, q, _ = curves([law], np.array([span]))[:, 0, 0]
        return min(-math.log1p(-q) if q < p else -math.log(p) if p else MOST, MOST) + 0.0

    def _law(self, old: Law | None, x: float) -> Law:
        if self.span is None or isinstance(old, Fixed):
            return Fixed("q", -math.expm1(-x)) if x < 0.5 else Fixed("p", math.exp(-x))
        if isinstance(old, WITH_A_RATE):
            return type(old)(*(x / self.span if key == "rate" else vars(old)[key] for key in domains_of(old)))
        if isinstance(old, Weibull) and isinstance(shape := old.shape, float):
            log_x = math.log(x) / shape if self.at_a_time else math.log(x) + math.lgamma(1 + 1 / shape)
            return Weibull(shape, math.exp(min(math.log(self.span) - log_x, 700)))
        return Exponential(x / self.span)

    def _changed(self, x: Array) -> dict[str, Block]:
        changed: dict[str, Block] = {}
        for group, now, new in zip(self.groups, self.present, x.tolist(), strict=True):
            if new != now:
                blocks = self.model.blocks  # staggered members keep their own first tests
                changed |= {name: with_data(blocks[name], life=self._law(blocks[name].life, new)) for name in group}
        return changed

    def model_at(self, x: Array) -> AnyModel:
        return with_blocks(self.model, self._changed(x))

    def _chances(self, x: Array, time: float) -> Array:
        self._poll(0)
        blocks = compiled(self.model_at(x), self.goal.top).variables
        return chances_of([blocks[name] for name in self._inputs], time)

    def pair(self, x: Array) -> Pair:
        if self._moment is None:
            self._poll(0)
            return self.goal.pair(self.goal.solve(self.model_at(x)))
        table = self._chances(x, self._moment)[:, :, None]
        p, q, _ = self._program.evaluate(range(len(self._inputs)), table, self._poll)[0, 0]
        return p, q

    def slopes(self, x: Array) -> Array:
        """How fast the system gets worse with each ln x, up to a common factor."""
        if self._moment is None:
            steps = np.exp(_STEP * np.eye(len(x)))
            return np.array([badness(self.pair(x * step)) - badness(self.pair(x / step)) for step in steps])
        (p, q), better, worse = (self._chances(x * math.exp(step), self._moment) for step in (0, -_STEP, _STEP))
        losses = birnbaum(self._program, p, q, self.goal.budget) * np.where(
            q < p, worse[1] - better[1], better[0] - worse[0]
        )
        common = self.solution.compiled.common
        loss = dict(zip(self._inputs, losses, strict=True))
        events = ({event for name in group for event in (name, *common.get(name, ()))} for group in self.groups)
        return np.array([math.fsum(loss.get(event, 0.0) for event in group) for group in events])

    def notes(self, x: Array) -> list[str]:
        notes = [f"These are kept as they are: {names(self.kept)}."] if self.kept else []
        if served := [name for name, block in self._changed(x).items() if not service_of(block).plain]:
            notes.append(f"Only the failure data of a working unit changes for {names(served)}, and all else stays.")
        if reshaped := [
            name
            for name, block in self._changed(x).items()
            if isinstance(block.life, Exponential) and not isinstance(self.model.blocks[name].life, ConstantRate | None)
        ]:
            same = "reliability at that time" if self.at_a_time else "mean life"
            notes.append(f"The allocated model gives {names(reshaped)} a constant rate, with the required {same}.")
        return notes
