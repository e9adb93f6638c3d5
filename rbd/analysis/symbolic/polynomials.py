"""A formula multiplied out, in exact arithmetic, with a limit on its size."""

import math
from collections.abc import Sequence
from typing import Any

from rbd.analysis.symbolic.groups import group
from rbd.base.errors import TooLargeError
from rbd.base.values import Expr
from rbd.model.block import Block

_MOST_TERMS, _MOST_WORK = 2000, 3_000_000
MOST_SYMBOLS = 1000


def too_large() -> TooLargeError:
    return TooLargeError(
        f"The model is too large to be multiplied out: it would have over {_MOST_TERMS:,} terms. "
        "Ask for the nested formula, or for the number instead."
    )


class Polynomials:
    def __init__(self, ring: Any, units: dict[int, Expr], blocks: Sequence[Block], *, failure: bool = False) -> None:
        self._failure = failure
        self._ring, self._units, self._blocks = ring, units, blocks
        self._work = 0

    def _times(self, a: Any, b: Any) -> Any:
        self._work += len(a) * len(b)
        if self._work > _MOST_WORK or len(product := a * b) > _MOST_TERMS:
            raise too_large()
        return product

    def constant(self, value: int) -> Any:
        return self._ring(value)

    def block(self, number: int) -> Any:
        block, unit = self._blocks[number], self._ring(self._units[number])
        if block.units > 1 and math.comb(block.units + len(unit), len(unit)) > _MOST_TERMS // 5:
            raise too_large()
        return unit if unit in (0, 1) else group(block, unit, sum, failure=self._failure)

    def all_of(self, parts: Sequence[Any]) -> Any:
        product = self._ring.one
        for part in parts:
            product = self._times(product, part)
        return product

    def any_of(self, parts: Sequence[Any]) -> Any:
        return 1 - self.all_of([1 - part for part in parts])

    def choice(self, condition: Any, then: Any, otherwise: Any) -> Any:
        return otherwise + self._times(condition, then - otherwise)

    def one_of(self, parts: Sequence[Any]) -> Any:
        return sum(parts, self._ring.zero)
