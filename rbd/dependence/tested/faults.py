"""The numbers of tested channels, as the state graph and the simulator both take them."""

import math
from collections.abc import Iterator, Sequence
from enum import IntEnum
from itertools import pairwise
from typing import NamedTuple

from rbd.base.arithmetic import worked_out
from rbd.base.values import Value
from rbd.dependence.rates import rate_of
from rbd.laws.law import values_of
from rbd.laws.repair_times import Constant
from rbd.model.block import Block, service_of
from rbd.model.channel import Channel, Shock
from rbd.numerics.over_time import Turn


class Found(IntEnum):
    """What finds a dangerous failure."""

    BY_ANY_TEST = 1
    BY_PROOF_TEST = 2
    NEVER = 3
    AT_ONCE = 4


class Unit(NamedTuple):
    hidden: float  # the rates at which it fails alone
    detected: float
    partial_coverage: float
    coverage: float
    proof: Turn | None  # the first test, and the interval
    partial: Turn | None
    mrt: float | None  # the means of the repairs; None for one that is not exponential
    mttr: float | None

    def found(self, level: float) -> Found:
        """Of a hidden failure. The levels from 0 to 1 are equally likely, and the low ones are the easiest to find."""
        return Found(1 + (level >= self.partial_coverage) + (level >= self.coverage))

    def tests_for(self, found: Found) -> list[Turn]:
        tests = {Found.BY_ANY_TEST: [self.proof, self.partial], Found.BY_PROOF_TEST: [self.proof]}
        return [test for test in tests.get(found, ()) if test is not None]


class Fault(NamedTuple):
    """It fails each of these units that works."""

    rate: float
    hits: dict[int, Found]


def channel_of(block: Block) -> Channel:
    channel = service_of(block).channel
    assert channel is not None
    return channel


def number(value: Value | None, default: float = 0.0) -> float:
    return default if value is None else float(worked_out(value))


def mean_repair(block: Block) -> float | None:
    """None where it is not exponential."""
    repair = service_of(block).repair
    if repair is None or (isinstance(repair, Constant) and values_of(repair)[0] == 0):
        return 0.0
    return None if (rate := rate_of(repair)) is None else 1 / number(rate) if number(rate) else math.inf


def typical(rates: Sequence[Value]) -> float:
    """The geometric mean, which stands for the rate of unlike channels in their common cause."""
    numbers = [number(rate) for rate in rates]
    return numbers[0] if len(set(numbers)) == 1 else math.prod(x ** (1 / len(numbers)) for x in numbers)


def common_rates(shock: Shock | None) -> tuple[float, float]:
    """Of hidden failures, and of detected ones."""
    if shock is None:
        return 0.0, 0.0
    return number(shock.beta) * typical(shock.undetected), number(shock.beta_d) * typical(shock.detected)


def units_of(block: Block) -> list[tuple[Unit, int]]:
    """Each with the number of those that are like it."""
    channel, mttr = channel_of(block), mean_repair(block)
    rates = number(values_of(block.life)[0]), number(channel.lambda_dd)
    hidden, detected = (max(own - x, 0.0) for own, x in zip(rates, common_rates(channel.shock), strict=True))
    interval, partial = number(channel.test_interval), number(channel.partial_interval)
    coverage = number(channel.test_coverage, 1.0) * bool(interval)
    shares = min(number(channel.partial_coverage), coverage), coverage
    turns = block.units if channel.stagger else 1
    found = []
    for i in range(turns):
        first = interval * (i + 1) / turns
        if channel.first_test is not None:
            first = number(channel.first_test) + interval * i / turns
        tests = (
            Turn(first, interval) if interval else None,
            Turn(partial * (i + 1) / turns, partial) if partial else None,
        )
        mrt = mttr if channel.mrt is None else number(channel.mrt)
        found.append((Unit(hidden, detected, *shares, *tests, mrt, mttr), block.units // turns))
    return found


def faults_of(units: dict[int, Unit], hidden: float, detected: float) -> Iterator[Fault]:
    """Those that strike all of these at once, at these rates. A common failure is as hard to find in each."""
    levels = sorted({0.0, 1.0, *(x for unit in units.values() for x in (unit.partial_coverage, unit.coverage))})
    for low, high in pairwise(levels) if hidden else ():
        yield Fault(hidden * (high - low), {i: unit.found(low) for i, unit in units.items()})
    if detected:
        yield Fault(detected, dict.fromkeys(units, Found.AT_ONCE))


def common_faults(owners: Sequence[Block], units: Sequence[Unit]) -> Iterator[Fault]:
    """`owners` holds the block of each unit."""
    members: dict[tuple[str, str], list[int]] = {}
    for i, block in enumerate(owners):
        if shock := channel_of(block).shock:
            members.setdefault((shock.name, "" if shock.name else block.name), []).append(i)
    for own in members.values():
        yield from faults_of({i: units[i] for i in own}, *common_rates(channel_of(owners[own[0]]).shock))
