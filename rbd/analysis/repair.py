"""The figures of a repaired system that take more than its curves at one time."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from rbd.base.arithmetic import worked_out
from rbd.base.errors import InputError
from rbd.dependence.chains.law import ChainLaw
from rbd.dependence.derived_laws import NoMethod, Unsolved
from rbd.dependence.renewal.renewal import Renewal
from rbd.laws.law import Array, Law, Turn, curves
from rbd.laws.named import Fixed
from rbd.model.block import Block
from rbd.model.common_cause import Share


def whole_law(law: Law | None) -> Law | None:
    return law._law if isinstance(law, Share) else law


def turns_of(sources: Sequence[Block], solved: Sequence[Block], reserve: float) -> set[Turn]:
    """Where an integral over time must break: at the turns of each law, and of what it was derived from."""
    delays = {0.0, reserve, *(worked_out(block._service.time_reserve) for block in sources)}
    laws = {id(block.life): block.life for block in (*sources, *solved)}.values()
    own = {Turn(0.0), *(turn for law in laws if law is not None for turn in law._turns())}
    return {Turn(time + delay, period) for time, period in own for delay in delays}


def sudden_failures(down: Callable[[Array], Array], times: Array, blocks: list[Block], reserve: float) -> Array:
    """Those by each time that no frequency shows: an outage from time 0 counts at the very end of a reserve."""
    ends = np.array(sorted({reserve, *(worked_out(block._service.time_reserve) for block in blocks)} - {0}))
    if not len(ends := ends[ends <= times.max(initial=0)]):
        return 0 * times
    return np.array((times[..., None] >= ends) @ np.maximum(down(ends) - down(np.nextafter(ends, 0)), 0))


def through_mission(law: Law, start: float, duration: float) -> Law:
    """The chance that a part is up at the start of a mission, and stays so."""
    if isinstance(law, Renewal) and start == math.inf and law._reserve == 0:
        return Fixed("p", min(law._unit.lasts_from_any_time(duration), 1))
    if not isinstance(law, ChainLaw) or law._reserve != 0:
        raise NoMethod(law._why if isinstance(law, Unsolved) else f"a mission that starts then, with {law}")
    stays, leaves = (law._chain.at(start) @ x for x in law._chain.staying(law._chain.up, duration))
    return Fixed("p", stays) if stays < leaves else Fixed("q", leaves)


def mended_within(law: Law, times: Array) -> Array:
    """The share of outages, in the long run, that end within each time."""
    if isinstance(law, Renewal) and law._reserve == 0:
        return np.array(curves([law._repair], times)[1, 0])
    if not isinstance(law, ChainLaw) or law._reserve != 0:
        raise NoMethod(law._why if isinstance(law, Unsolved) else "the length of an outage, with a time reserve")
    chain = law._chain
    entries = ~chain.up * ((chain.limit * chain.up) @ chain.rates)
    if not entries.any():
        raise InputError("The system has no outages in the long run, and so no maintainability. Give it repair.")
    outage = chain.within(~chain.up, entries / entries.sum())
    return np.array(outage.curves(np.column_stack([~outage.up, outage.up]).astype(np.float64))(times)[0])
