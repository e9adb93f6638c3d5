"""The constant rates in a block's data, which a state graph and the simulator both need."""

from collections.abc import Hashable
from typing import NamedTuple

from rbd.base.arithmetic import Rate, combined, product, worked_out
from rbd.base.values import Parameter
from rbd.dependence.derived_laws import Derived
from rbd.laws.law import Array, Law, curves
from rbd.laws.named import ConstantRate, Exponential, FailuresInTime, Fixed, Gamma, MeanLife, Weibull
from rbd.laws.tested import Glm
from rbd.model.block import Block
from rbd.model.common_cause import Share


class Rates(NamedTuple):
    """Of one unit. A rate is None where the law has none that is constant."""

    failure: Rate | None
    repair: Rate | None
    dead: Rate  # the chance of having failed at the start


class AtRate(Derived):
    """The exponential law at a rate that is a sum of others. It stands only inside a state graph."""

    _rate: Rate

    def _own_curves(self, times: Array) -> Array:
        return curves([Exponential(worked_out(self._rate))], times)[:, 0]

    def _identity(self) -> Hashable:
        return "rate", self._rate


def rates_of(block: Block) -> Rates:
    life, service = block.life, block._service
    if isinstance(life, Glm):
        dead, failure, mending = life._values()
        return Rates(failure, mending, dead)
    if life is not None and not life._timed:
        return Rates(0.0, 0.0, _fixed(life))
    repair = 0.0 if service.repair is None else rate_of(service.repair)
    return Rates(None if life is None else rate_of(life), repair, float(service.initial == "down"))


def _fixed(life: Law) -> Rate:
    if isinstance(life, Share):
        return product(life._share, _fixed(life._law))
    assert isinstance(life, Fixed)
    if life._key == "q":
        return life._value
    return life._other if type(life._value) is float else combined("-", 1.0, life._value)


def rate_of(law: Law) -> Rate | None:
    if isinstance(law, AtRate):
        return law._rate
    if isinstance(law, Share):
        whole = rate_of(law._law) if law._split == "rate" else None
        return None if whole is None else product(law._share, whole)
    if isinstance(law, Weibull | Gamma) and not isinstance(law.shape, Parameter) and law.shape == 1.0:
        return law.rate if isinstance(law, Gamma) else combined("/", 1.0, law.scale)
    if not isinstance(law, ConstantRate):
        return None
    (value,) = law._values()
    if isinstance(law, MeanLife):
        return combined("/", 1.0, value)
    return combined("/", value, 1e9) if isinstance(law, FailuresInTime) else value


def is_mended(block: Block) -> bool:
    """Whether it can come back up."""
    repair = block._service.repair
    return (repair is not None and rate_of(repair) != 0) or (block.life is not None and not block.life._lasting)
