"""A group of elements that fail open or short. One mode is fatal in any element, and the other only in all."""

from typing import Any

import numpy as np

from rbd.base.arrays import Array
from rbd.base.values import Expr
from rbd.dependence.derived_laws import Derived
from rbd.laws.law import Law, chance_in_sympy, curves, is_timed, values_of
from rbd.laws.named import ConstantRate, Exponential, Fixed, constant_rate
from rbd.model.block import Block, described, service_of


def two_modes(block: Block) -> tuple[Law, Law]:
    """The laws of the mode that is fatal at once, and of the mode that the others stand in for."""
    service = service_of(block)
    assert block.life is not None
    short = Fixed("q", service.short_q) if service.short_rate is None else Exponential(service.short_rate)
    return (short, block.life) if service.wiring == "parallel" else (block.life, short)


class Modes(Derived):
    laws: tuple[Law, Law]
    units: int
    exclusive: bool

    def __init__(self, block: Block) -> None:
        laws, exclusive = two_modes(block), service_of(block).modes == "exclusive"
        super().__init__(described(block), laws=laws, units=block.units, exclusive=exclusive, timed=is_timed(laws[0]))

    def _rates(self, leaf: Any) -> list[Any]:
        return [constant_rate(law, leaf(values_of(law)[0])) for law in self.laws if isinstance(law, ConstantRate)]

    def _own_curves(self, times: Array) -> Array:
        m = self.units
        (spared, fatal, f_fatal), (kept, lost, f_lost) = curves(self.laws, times).transpose(1, 0, 2)
        if self.exclusive:  # `kept` and `lost` become those of an element that is spared the fatal mode
            sound = np.maximum(kept - fatal, 0)
            if self._timed and (whole := sum(rates := self._rates(float))):
                sound, failed, f = curves([Exponential(whole)], times)[:, 0]
                (fatal, f_fatal), (lost, f_lost) = ((rate / whole * failed, rate / whole * f) for rate in rates)
                spared = sound + lost
            f = m * (spared ** (m - 1) * f_fatal + lost ** (m - 1) * f_lost)
            kept, lost = (np.where(spared > 0, x / spared, 0.0) for x in (sound, lost))
        else:
            f = m * spared ** (m - 1) * (f_fatal * _any_of(m, kept, lost) + spared * lost ** (m - 1) * f_lost)
        q = _any_of(m, fatal, spared) + (spared * lost) ** m
        return np.array([spared**m * _any_of(m, kept, lost), np.minimum(q, 1), f])

    def _formula(self, t: Expr) -> Expr:
        import sympy

        from rbd.dependence.chains.symbolic import exact

        fatal, lost = (chance_in_sympy(law, t, failure=True) for law in self.laws)
        if not self.exclusive:
            return (1 - fatal) ** self.units * (1 - lost**self.units)
        if self._timed and (whole := sum(rates := self._rates(exact))) != 0:
            lost = rates[1] / whole * (1 - (sound := sympy.exp(-whole * t)))
            return (sound + lost) ** self.units - lost**self.units
        return (1 - fatal) ** self.units - lost**self.units


def _any_of(m: int, x: Array, rest: Array) -> Array:
    """1 - (1 - x)**m, where `rest` is 1 - x."""
    return np.where(x < 0.5, -np.expm1(m * np.log1p(-x)), 1 - rest**m)
