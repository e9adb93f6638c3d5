"""Common-cause groups, and their expansion into independent events.

A group of n like members becomes one event for each set of members that can fail together. An
event of k members takes a share of a member's failures, and a member works if none of its events
has occurred.
"""

import itertools
import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from rbd.base.errors import InputError, counted, did_you_mean, names, quoted
from rbd.base.names import Names
from rbd.base.values import PROBABILITY, Expr, Value, as_expr, as_text, numbers_of
from rbd.laws.combined import DutyCycle
from rbd.laws.law import Array, Curves, Law, Turn, curves
from rbd.laws.markov import Markov
from rbd.laws.named import ConstantRate, Rayleigh, Weibull
from rbd.model.block import Block, prefixed
from rbd.model.service import Service
from rbd.model.standby_conditions import vote

MODELS = ("beta", "mgl", "alpha", "phi")
MOST_EVENTS = 10_000  # of one group
UNNAMED = "ccf"  # the name of a group that was given none


@dataclass(frozen=True)
class CommonCause:
    name: str
    members: tuple[str, ...]
    model: str
    factors: tuple[float, ...]
    split: str  # "rate" or "probability": what the shares are of

    def shares(self) -> dict[int, float]:
        """For each number of members, the share that one event of so many takes."""
        n, factors = len(self.members), self.factors
        if self.model == "beta":
            return {1: 1 - factors[0], n: factors[0]}
        if self.model == "phi":
            return dict(enumerate(factors, 1))
        if self.model == "alpha":
            total = sum(k * alpha for k, alpha in enumerate(factors, 1))
            of_size = [k * alpha / total for k, alpha in enumerate(factors, 1)]
        else:
            of_size = [math.prod(factors[:i]) * (1 - rho) for i, rho in enumerate((*factors, 0))]
        return {k: share / math.comb(n - 1, k - 1) for k, share in enumerate(of_size, 1)}

    def attributes(self) -> dict[str, str]:
        return {"ccf": self.name, f"ccf_{self.model}": " ".join(map(as_text, self.factors)), "ccf_split": self.split}

    def copy(self, prefix: str) -> Self:
        return replace(self, name=prefixed(prefix, self.name), members=tuple(prefixed(prefix, m) for m in self.members))


def make_cause(
    name: str, members: Sequence[str], model: str, factors: object, split: object, blocks: Mapping[str, Block]
) -> CommonCause:
    """A checked group. `factors` is a number, a sequence, or text with spaces between the numbers."""
    try:
        life = _common_law(members, model, blocks)
        numbers = numbers_of(model, factors, PROBABILITY)
        _check_factors(model, numbers, len(members))
        can_split_rate = isinstance(life, ConstantRate | Weibull | Rayleigh | DutyCycle)
        if (
            blocks[members[0]]._service.repair
            and life
            and (not can_split_rate or str(split).strip().lower() == "probability")
        ):
            raise InputError(
                "its members are repaired, so it must split a rate. Give them an exponential or Weibull law."
            )
        chosen = str(split).strip().lower() if split is not None else "rate" if can_split_rate else "probability"
        if chosen not in ("rate", "probability") or (chosen == "rate" and not can_split_rate):
            raise InputError(
                f"the split is {quoted(split)}. Use probability; or rate, for exponential, Weibull and Rayleigh laws."
            )
        cause = CommonCause(name, tuple(members), model, tuple(numbers), chosen)
        events = sum(math.comb(len(members), k) for k, share in cause.shares().items() if share and k > 1)
        if events > MOST_EVENTS:
            raise InputError(f"it would make {events:,} events, and the limit is {MOST_EVENTS:,}. Give fewer factors.")
    except InputError as error:
        raise InputError(f"common-cause group {quoted(name)}: {error}") from None
    return cause


def _common_law(members: Sequence[str], model: str, blocks: Mapping[str, Block]) -> Law | None:
    for member in members:
        if member not in blocks:
            raise InputError(f"there is no block {quoted(member)}.{did_you_mean(member, blocks)} Name its members.")
    if len(set(members)) < len(members):
        raise InputError("a member is named twice. Name each once.")
    if sum(blocks[member].units for member in members) < 2:
        raise InputError(
            f"it has {counted(len(members), 'member')}. Give it two or more; in DOT, with one ccf=NAME on each."
        )
    first = blocks[members[0]]
    for block in map(blocks.__getitem__, members):
        if block.life != first.life:
            raise InputError(
                f"{names([first.name, block.name])} have different failure data. Give all members the same."
            )
        service = block._service
        if service.repair != first._service.repair:
            raise InputError(
                f"{names([first.name, block.name])} have different repair data. Give all members the same."
            )
        if isinstance(block.life, Markov) or not replace(service, repair=None).plain:
            raise InputError(
                f"{quoted(block.name)} has more than failure and repair data, and a common cause cannot be split from "
                "that. Write the cause as a block of its own, in series with the members."
            )
        if block.units > 1 and model != "beta":
            raise InputError(f"{quoted(block.name)} has several units. Use the beta factor, or a block for each unit.")
    return first.life


def _check_factors(model: str, factors: list[float], members: int) -> None:
    most = {"beta": 1, "mgl": members - 1}.get(model, members)
    if not 1 <= len(factors) <= most:
        raise InputError(f"it has {counted(len(factors), model + ' factor')}. Give at least 1 and at most {most}.")
    # Alpha factors are divided by their own weighted sum, so rounded ones do no harm.
    if (model == "phi" and abs(math.fsum(factors) - 1) > 1e-4) or (model == "alpha" and not any(factors)):
        raise InputError(f"its {model} factors add up to {math.fsum(factors):.6g}. Make them add up to 1.")


def check_apart(causes: Sequence[CommonCause]) -> None:
    group_of: dict[str, CommonCause] = {}
    seen: set[str] = set()
    for cause in causes:
        if cause.name in seen:
            raise InputError(f"two common-cause groups are named {quoted(cause.name)}. Rename one.")
        seen.add(cause.name)
        for member in cause.members:
            if (other := group_of.setdefault(member, cause)) is not cause:
                raise InputError(
                    f"{quoted(member)} is in the groups {names([other.name, cause.name])}. Keep it in one."
                )


def expand(blocks: Mapping[str, Block], causes: Sequence[CommonCause]) -> tuple[dict[str, Block], dict[str, list[str]]]:
    """Independent blocks, and the common events of each member. Its own event keeps its name."""
    expanded = dict(blocks)
    common: dict[str, list[str]] = {}
    fresh = Names(blocks if causes else ())
    for cause in causes:
        life, shares = blocks[cause.members[0]].life, cause.shares()
        repaired = Service(repair=blocks[cause.members[0]]._service.repair)  # each event has a repair of its own

        def part(share: float, life: Law | None = life, split: str = cause.split) -> Law | None:
            if isinstance(life, DutyCycle) and split == "rate":
                return DutyCycle((duration, share * rate) for duration, rate in life._phases)
            return None if life is None else Share(life, share, split)

        if cause.model == "beta":  # also for one block of several units
            own, events = 1 - cause.factors[0], [(cause.members, cause.factors[0])]
        else:
            own = shares.pop(1)
            events = [
                (some, share)
                for k, share in shares.items()
                if share
                for some in itertools.combinations(cause.members, k)
            ]
        for member in cause.members:
            expanded[member] = Block._of(member, part(own), blocks[member].units, blocks[member].need, repaired)
        for some, share in events:
            if share:
                name = fresh.unique(cause.name if cause.model == "beta" else f"{cause.name}[{', '.join(some)}]")
                expanded[name] = Block._of(name, part(share), service=repaired)
                for member in some:
                    common.setdefault(member, []).append(name)
    for name, block in expanded.items() if common else ():
        if not common.keys().isdisjoint(block._service.others()):  # it watches a member, which may fail by any cause
            service = block._service.reading(lambda x: vote(1 + len(common.get(x, ())), [x, *common.get(x, ())]))
            expanded[name] = Block._of(name, block.life, block.units, block.need, service)
    return expanded, common


class Share(Law):
    """A share of a law's failures: of its probability, or of its rate, which slows its clock."""

    _law: Law
    _share: float
    _split: str

    def __init__(self, law: Law, share: float, split: str) -> None:
        self.__dict__.update(_law=law, _share=share, _split=split, _timed=law._timed, _lasting=law._lasting)

    def _shape(self) -> Value:
        return self._law.shape if isinstance(self._law, Weibull) else 2.0 if isinstance(self._law, Rayleigh) else 1.0

    def _own_curves(self, times: Array) -> Array:
        share = self._share
        if self._split == "probability" or share == 0:
            p, q, f = curves([self._law], times)[:, 0]
            return np.array([1 - share + share * p, share * q, np.where(share, share * f, 0)])
        shape: Any = self._shape()
        pace = share ** (1 / shape)
        p, q, f = curves([self._law], pace * times)[:, 0]
        return np.array([p, q, pace * f])

    @classmethod
    def _curves(cls, laws: Sequence[Self], times: Array) -> Curves:
        known = {law: law._own_curves(times) for law in set(laws)}
        p, q, f = np.array([known[law] for law in laws]).transpose(1, 0, 2)
        return p, q, f

    def _formula(self, t: Expr) -> Expr:
        share = as_expr(self._share)
        if self._split == "probability":
            import sympy

            return 1 - sympy.Rational(as_text(self._share)) * (1 - self._law._formula(t))
        return self._law._formula(share ** (1 / as_expr(self._shape())) * t)

    def _turns(self) -> list[Turn]:
        shape: Any = self._shape()
        pace = self._share ** (1 / shape) if self._split == "rate" and self._share else 1
        return [Turn(time / pace, period) for time, period in self._law._turns()]

    def _identity(self) -> Hashable:
        return self._law, self._share, self._split

    def _values(self) -> Sequence[Value]:
        return self._law._values()

    def _bind(self, values: Mapping[str, object]) -> Law:
        return Share(self._law._bind(values), self._share, self._split)

    def __repr__(self) -> str:
        return f"{self._share:.6g} of the {self._split} of {self._law}"
