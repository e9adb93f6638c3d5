"""Random times from any law."""

import math
from typing import Any

import numpy as np
from numpy.random import Generator

from rbd.dependence.open_and_short import two_modes
from rbd.laws.combined import Competing, DutyCycle
from rbd.laws.from_scipy import ScipyLaw
from rbd.laws.law import Array, Law, curves
from rbd.laws.named import ConstantRate, Gamma, Lognormal, Mixture, Normal, Rayleigh, TruncatedNormal, Weibull
from rbd.laws.repair_times import Constant, Uniform
from rbd.laws.tested import ShiftedWeibull
from rbd.model.block import Block
from rbd.model.common_cause import Share


def times_from(source: Law | Block, random: Generator, count: int) -> Array:
    """A block stands for a group with two failure modes. A time below 0 counts as 0, and one may be infinite."""
    with np.errstate(all="ignore"):
        drawn = _of_modes(source, random, count) if isinstance(source, Block) else _of_law(source, random, count)
    return np.maximum(drawn, 0.0)


def _of_law(law: Law, random: Generator, count: int) -> Any:
    values: list[Any] = list(law._values())
    match law:
        case ConstantRate():
            return random.standard_exponential(count) / law._rate(values[0])
        case Weibull() | ShiftedWeibull():
            return random.standard_exponential(count) ** (1 / values[0]) * values[1] + sum(values[2:])
        case Rayleigh():
            return random.rayleigh(values[0], count)
        case Normal():
            return random.normal(values[0], values[1], count)
        case TruncatedNormal():  # its mean is not below 0, so that at least half are kept
            drawn = random.normal(values[0], values[1], 3 * count + 100)
            return drawn[drawn >= 0][:count]
        case Lognormal():
            return random.lognormal(values[0], values[1], count)
        case Gamma():
            return random.gamma(values[0], 1 / values[1], count)
        case Constant():
            return np.full(count, float(values[0]))
        case Uniform():
            return random.uniform(values[0], values[1], count)
        case DutyCycle() if law._exposures[-1]:
            cycles, rest = np.divmod(random.standard_exponential(count), law._exposures[-1])
            return cycles * law._starts[-1] + np.interp(rest, law._exposures, law._starts)
        case Competing():
            return np.min([_of_law(cause, random, count) for cause in law._causes], axis=0)
        case Mixture():
            chosen = random.choice(len(law.parts), count, p=np.array([share for share, _ in law.parts], dtype=float))
            return np.array([_of_law(part, random, count) for _, part in law.parts])[chosen, np.arange(count)]
        case Share(_split="rate"):
            shape: Any = law._shape()
            return _of_law(law._law, random, count) / np.float64(law._share) ** (1 / shape)
        case Share():
            return np.where(random.random(count) < law._share, _of_law(law._law, random, count), math.inf)
        case ScipyLaw():
            return law._frozen.rvs(count, random_state=random)
    return _inverted(law, random.random(count))


def _inverted(law: Law, levels: Array) -> Array:
    """The first times at which Q passes these levels. Positive floats are in the order of their bit patterns."""
    low, high = np.full(len(levels), -1), np.full(len(levels), np.inf).view(np.int64)
    while (wide := high - low > 1).any():
        middle = np.where(wide, low + (high - low) // 2, high)
        past = curves([law], middle.view(np.float64))[1, 0] > levels if law._timed else _q(law) > levels
        low, high = np.where(past, low, middle), np.where(past, middle, high)
    return high.view(np.float64)


def _q(law: Law) -> float:
    return float(curves([law], np.zeros(1))[1, 0, 0])


def _of_modes(block: Block, random: Generator, count: int) -> Array:
    laws, exclusive = two_modes(block), block._service.modes == "exclusive"
    first_fatal, last_lost = np.full(count, math.inf), np.zeros(count)
    for _ in range(block.units):
        if laws[0]._timed:
            fatal, lost = (_of_law(law, random, count) for law in laws)
            fatal = np.where(exclusive & (lost < fatal), math.inf, fatal)
        else:
            levels = random.random(count)
            fatal = np.where(levels < _q(laws[0]), 0, math.inf)
            lost = np.where((1 - levels if exclusive else random.random(count)) <= _q(laws[1]), 0, math.inf)
        first_fatal, last_lost = np.minimum(first_fatal, fatal), np.maximum(last_lost, lost)
    return np.array(np.minimum(first_fatal, last_lost))
