"""The laws of times, as densities that can be weighted, mixed and summed.

The law of a sum is tabulated as the logarithm of its density over the logarithm of time, so that a
small value is as right as a large one.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.polynomial import legendre

from rbd.base.arrays import Array
from rbd.laws.law import Law, curves
from rbd.numerics.bisection import TAILS
from rbd.numerics.quadrature import TO_SERIES, WEIGHTS, Indices, Rough, gauss, integrals

Function: TypeAlias = Callable[[Array], Array]
ERROR = 1e-8  # relative, of what is above 1e-40
_LOG_NOTHING = -115.0  # 1e-50
_MOST_PANELS = 3000


def law_curve(law: Law, which: int) -> Function:
    return lambda t: curves([law], t.ravel())[which, 0].reshape(t.shape)


@dataclass(frozen=True)
class Measure:
    atom: float  # the mass at time 0
    density: Function
    breaks: Array  # times that show where the mass lies; there is none to speak of after the last

    def weighted(self, weight: Function) -> "Measure":
        return Measure(self.atom * float(weight(np.zeros(1))[0]), lambda t: self.density(t) * weight(t), self.breaks)

    def __add__(self, other: "Measure") -> "Measure":
        breaks = np.union1d(self.breaks, other.breaks)
        return Measure(self.atom + other.atom, lambda t: self.density(t) + other.density(t), breaks)

    def then(self, other: "Measure") -> "Measure":
        """The law of the sum of the two times."""
        sums = np.quantile(self.breaks, shares := np.linspace(0, 1, 11)) + np.quantile(other.breaks, shares)
        edges = np.concatenate([self.breaks, other.breaks, sums])
        return Table(lambda t: density_of_sum(self, other, t), edges).measure(self.atom * other.atom)


def density_of_sum(a: Measure, b: Measure, times: Array) -> Array:
    """Each half of the range is taken from its own end, where a density may be infinite."""
    total = sum((x.atom * y.density(times) for x, y in ((a, b), (b, a)) if x.atom), np.zeros_like(times))
    half = times[:, None] / 2
    for near, far in ((a, b), (b, a)):

        def integrand(row: Indices, u: Array, near: Measure = near, far: Measure = far) -> Array:
            x = np.exp(u)
            return np.nan_to_num(x * near.density(x) * far.density(times[row, None] - x), posinf=0)

        small = np.minimum(half, np.median(near.breaks)) * [1e-200, 1e-40, 1e-12, 1e-4, 0.02]
        own = np.tile(near.breaks, (len(times), 1))
        edges = np.hstack([small, half, own, 2 * half - far.breaks])
        with np.errstate(all="ignore"):
            total += integrals(integrand, np.log(np.clip(edges, np.maximum(small[:, :1], 1e-307), half)), 1e-9)
    return total


class Table:
    """A density in panels of Legendre series, each of which is halved until its last terms are negligible."""

    def __init__(self, density: Function, breaks: Array) -> None:
        edges: Array = np.unique(np.round(np.log([1e-300, *breaks, 2 * breaks.max()]), 9))
        low, high = edges[:-1], edges[1:]
        kept: list[Array] = []
        while len(low):
            if len(low) + sum(map(len, kept)) > _MOST_PANELS:
                raise Rough
            u = gauss(len(WEIGHTS), low, high)[0]
            logs = np.log(np.maximum(density(np.exp(u).ravel()).reshape(u.shape), 1e-300)) + u
            series, top, width = logs @ TO_SERIES, logs.max(axis=1), high - low
            error = abs(series[:, -2:]).sum(axis=1)
            smooth = (error < ERROR / 5) & (top - logs.min(axis=1) < 14)
            # The nodes stop short of a panel's ends, towards which the density may still rise.
            nothing = top + np.minimum(0.02 * (top - logs.min(axis=1)), 10) < _LOG_NOTHING
            # Around a jump, or the start of a shifted law, halving ends where the panel holds next to no mass.
            flat = ~smooth & (width < 1e-5) & (np.minimum(error, 1) * np.exp(top) * width < 1e-13)
            series[flat | nothing] = 0
            series[flat, 0], series[nothing, 0] = np.log(np.exp(logs[flat]) @ WEIGHTS / 2 + 1e-320), -1e4
            done = smooth | nothing | flat
            kept.append(np.column_stack([low, high, series])[done])
            low, middle, high = low[~done], (low + high)[~done] / 2, high[~done]
            low, high = np.append(low, middle), np.append(middle, high)
        panels = np.vstack(kept)
        panels = panels[np.argsort(panels[:, 0])]
        self._low, self._high, self._series = panels[:, 0], panels[:, 1], np.ascontiguousarray(panels[:, 2:].T)
        masses = self._mass(np.arange(len(panels)), self._low, self._high)
        self.before, self.after = np.append(0, np.cumsum(masses)), np.append(np.cumsum(masses[::-1])[::-1], 0)
        self.earliest = float(np.exp(self._low[np.argmax(masses > 0)]))

    def _log(self, panel: Indices, u: Array) -> Array:
        low, high = self._low[panel], self._high[panel]
        x = (2 * u - low - high) / (high - low)
        return np.array(legendre.legval(x, self._series[:, panel], tensor=False))

    def _mass(self, panel: Indices, low: Array, high: Array) -> Array:
        points, weights = gauss(len(WEIGHTS), low, high)
        return np.array((np.exp(self._log(panel[:, None], points)) * weights).sum(axis=-1))

    def _place(self, times: Array) -> tuple[Indices, Array]:
        u = np.clip(np.log(np.maximum(times, 1e-300)), self._low[0], self._high[-1])
        return np.searchsorted(self._high, u), u

    def __call__(self, times: Array) -> Array:
        panel, u = self._place(times)
        return np.where(u < self._high[-1], np.exp(self._log(panel, u) - u), 0)

    def sides(self, times: Array) -> tuple[Array, Array]:
        """The mass before each time, and after it."""
        panel, u = self._place(times)
        low, high = self._low[panel], self._high[panel]
        return self.before[panel] + self._mass(panel, low, u), self.after[panel + 1] + self._mass(panel, u, high)

    def measure(self, atom: float) -> Measure:
        edges, whole = np.exp(np.append(self._low, self._high[-1])), self.before[-1]
        rising = np.searchsorted(self.before, whole * np.append(TAILS, 0.5))
        falling = len(edges) - 1 - np.searchsorted(self.after[::-1], whole * TAILS)
        ends = np.minimum(np.concatenate([rising - 1, falling + 1]).clip(0), len(edges) - 1)
        return Measure(atom, self, np.unique(edges[ends]))
