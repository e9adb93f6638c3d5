"""The figures of a repaired system that take more than its curves at one time."""

import math
from collections.abc import Callable, Iterable

import numpy as np

from rbd.analysis.chains.law import ChainLaw
from rbd.analysis.convolution.renewal import Renewal
from rbd.analysis.derived import SIMULATE, NoMethod, Unsolved
from rbd.analysis.quadrature import Indices, Rough, integrals
from rbd.model.arithmetic import worked_out
from rbd.model.block import Block
from rbd.model.common_cause import Share
from rbd.model.errors import InputError, TooLargeError
from rbd.model.law import Array, Law, curves
from rbd.model.laws import Fixed
from rbd.model.repair_laws import Constant

_MOST_TESTS = 20_000


def whole_law(law: Law | None) -> Law | None:
    return law._law if isinstance(law, Share) else law


def _breaks(blocks: Iterable[Block], end: float, reserve: float) -> Array:
    """The times at which a curve jumps or turns."""
    found = [np.array([reserve])]
    for life, service in {(whole_law(block.life), block._service) for block in blocks}:
        found.append(np.array([worked_out(service.time_reserve)]))
        if isinstance(service.repair, Constant):
            found.append(np.array([worked_out(service.repair.time)]))
        if interval := getattr(life, "interval", None):
            if end / interval > _MOST_TESTS:
                raise TooLargeError(f"The time spans over {_MOST_TESTS:,} periodic tests. Give a shorter one.")
            tests = np.arange(vars(life)["first"], end, interval)
            found += [tests, tests + getattr(life, "duration", 0)]
    return np.concatenate(found)


def totals(at: Callable[[Array], Array], times: Array, blocks: list[Block], reserve: float, error: float) -> Array:
    """The integrals, from 0 to each time, of the rows that `at` gives."""
    if np.isinf(times).any():
        raise InputError("A mean or a count is taken up to a finite time. Give one, or ask for the steady value.")
    ends, place = np.unique(np.maximum(times.ravel(), 1e-100), return_inverse=True)
    early = ends[0] * np.array([1e-200, 1e-40, 1e-16, 1e-9, 1e-6, 1e-4])
    steps = np.geomspace(ends[0] * 1e-3, ends[-1], int(math.log(ends[-1] / ends[0] * 1e3) / 1.5) + 2)
    inner = np.unique(np.concatenate([early, steps, _breaks(blocks, ends[-1], reserve)]))
    edges = np.log(np.clip(inner, np.append(early[0], ends[:-1])[:, None], ends[:, None]))
    rows = len(at(ends[:1]))

    def integrand(row: Indices, u: Array) -> Array:
        points, back = np.unique(u, return_inverse=True)
        return np.array((at(np.exp(points)) * np.exp(points))[row[:, None] // len(ends), back.reshape(u.shape)])

    try:
        areas = integrals(integrand, np.tile(edges, (rows, 1)), max(1e-9, 3 * error), most=400_000)
    except Rough:
        raise TooLargeError(f"The availability changes too roughly to be integrated. {SIMULATE}") from None
    return np.cumsum(areas.reshape(rows, -1), axis=1)[:, place.reshape(times.shape)] * (times > 0)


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
