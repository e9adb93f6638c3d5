"""The effectiveness of a system that degrades: the sum over its states of probability times worth."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from rbd.analysis.advice import remedy
from rbd.analysis.notes import missing_numbers
from rbd.analysis.repair import turns_of
from rbd.analysis.times import plain, times_in
from rbd.base.budget import pulse
from rbd.base.errors import InputError, TooLargeError, did_you_mean, names, quoted
from rbd.base.values import REAL, number_of
from rbd.dependence.chains.generation import obstacle
from rbd.dependence.choose import Methods
from rbd.dependence.evaluation import Numbers
from rbd.laws.law import Array
from rbd.model.block import Block
from rbd.model.common_cause import expand
from rbd.model.contents import Contents
from rbd.model.coupling import coupled_sets
from rbd.numerics.over_time import totals

Worth: TypeAlias = Mapping[Any, float] | Callable[[frozenset[str]], float]
MOST_BLOCKS = 20  # where every state is visited


class Working(frozenset[str]):
    """The blocks that work. Counting them, or going through them, meets a group once for each unit that works."""

    _units: Mapping[str, int]

    @classmethod
    def of(cls, units: Mapping[str, int]) -> "Working":
        made = cls(name for name, count in units.items() if count)
        made._units = units
        return made

    def count(self, name: str) -> int:
        return self._units[name] if name in self else 0

    def __iter__(self) -> Iterator[str]:
        return (name for name in super().__iter__() for _ in range(self._units[name]))

    def __len__(self) -> int:
        return sum(map(self.count, super().__iter__()))

    def intersection(self, *others: Iterable[object]) -> "Working":
        return self.of({name: self._units[name] for name in super().intersection(*others)})

    def difference(self, *others: Iterable[object]) -> "Working":
        return self.of({name: self._units[name] for name in super().difference(*others)})

    __and__ = __rand__ = intersection  # type: ignore[assignment]
    __sub__ = difference


def _levels(block: Block) -> range:
    """The numbers of units that a block can have at work while it is up."""
    service = block._service
    waits = service.spare != "hot" or service.switched or service.shorts or service.time_reserve != 0
    return range(block.need, (block.need if waits else block.units) + 1)


def effectiveness(model: Contents, worth: Worth, time: ArrayLike | None, *, approximate: bool, accrued: bool) -> Any:
    events, common = expand(model.blocks, model.causes)
    if problem := missing_numbers(model, list(events.values())):
        raise InputError(problem)
    if coupled_sets(events) or model.stop_when_down or model.time_reserve:
        raise InputError(
            "Effectiveness is found for independent blocks, and some of these depend on each other. "
            + (
                remedy(model, events.values())
                if obstacle(events.values(), stop_when_down=model.stop_when_down) or model.time_reserve
                else "Weigh the probabilities of their states instead: rbd states, or rbd.to_state_graph."
            )
        )
    # A table knows blocks, and no units. Each level is the block with that many units needed.
    levels = [range(b.need, b.need + 1) if isinstance(worth, Mapping) else _levels(b) for b in events.values()]
    counts = [[0, *own] for own in levels]
    listed = isinstance(worth, Mapping) and not common
    if not (approximate or listed) and math.prod(map(len, counts)) > 2**MOST_BLOCKS:
        raise TooLargeError(
            f"The worth would be asked of over 2^{MOST_BLOCKS} states, and {MOST_BLOCKS} blocks are the most. "
            "Give a table of the states that have a worth, or ask for the approximation."
        )
    steps = [
        Block._of(b.name, b.life, b.units, k, b._service)
        for b, own in zip(events.values(), levels, strict=True)
        for k in own
    ]
    solved = Methods(model, steps).apart()
    numbers, worth_of = Numbers.for_blocks(solved), _function(worth, model)

    def given(units: Sequence[int]) -> float:
        pulse()
        own = dict(zip(events, units, strict=True))
        return worth_of(Working.of({x: own[x] * all(map(own.get, common.get(x, ()))) for x in model.blocks}))

    if approximate:
        best = [own[-1] for own in counts]
        whole = given(best)
        losses = [
            np.array([whole - given([*best[:i], k, *best[i + 1 :]]) for k in own]) for i, own in enumerate(counts)
        ]
    elif isinstance(worth, Mapping) and listed:
        table = _table(worth, model)
    else:
        worths = np.array([given(units) for units in itertools.product(*counts)])

    def terms(times: Array) -> Array:
        """The gains and the losses apart, since an integral is taken of what is never negative."""
        at_least = np.split(numbers.at(times, pulse), np.cumsum([len(own) for own in levels], dtype=int))[:-1]
        chances = [_exactly(own[..., 0], own[..., 1]) for own in at_least]
        if approximate:
            parts = [np.full((1, len(times)), whole), *(-x[:, None] * y for x, y in zip(losses, chances, strict=True))]
        elif listed:
            rows = ([own[int(name in up)] for name, own in zip(events, chances, strict=True)] for up in table)
            parts = [value * np.prod(row, axis=0)[None] for value, row in zip(table.values(), rows, strict=True)]
        else:
            signed = np.array([np.maximum(worths, 0), np.minimum(worths, 0)]).T
            parts = [np.array([_expected(signed, [own[:, i] for own in chances]) for i in range(len(times))]).T]
        both = np.concatenate([np.zeros((1, len(times))), *parts])
        return np.array([np.maximum(both, 0).sum(axis=0), np.maximum(-both, 0).sum(axis=0)])

    times = times_in(model, time, needed=numbers.timed or accrued)
    if accrued and np.isinf(times).any():
        raise InputError("Worth accrues over a task of finite length. Give its end as the time.")
    turns = turns_of(steps, solved, 0.0) if accrued else set()
    gains, lost = totals(terms, times, turns, max(1e-9, 3 * numbers.error)) if accrued else terms(times.ravel())
    return plain((gains - lost).reshape(times.shape))


def _exactly(p: Array, q: Array) -> Array:
    """[level, time], from the chances of reaching each level and of not doing so; the first row is for none."""
    return np.concatenate([q[:1], np.where(q[1:] < p[:-1], q[1:] - q[:-1], p[:-1] - p[1:]).clip(0), p[-1:]])


def _expected(worths: Array, chances: list[Array]) -> Array:
    for own in chances:
        worths = own @ worths.reshape(len(own), -1)
    return worths


def _table(worth: Mapping[Any, float], model: Contents) -> dict[frozenset[str], float]:
    table: dict[frozenset[str], float] = {}
    for key, value in worth.items():
        state = frozenset(map(str, key if isinstance(key, Iterable) and not isinstance(key, str) else [key]))
        for name in state.difference(model.blocks):
            raise InputError(
                f"There is no block {quoted(name)}.{did_you_mean(name, model.blocks)} List those that work."
            )
        if state in table:
            raise InputError(f"The state of {names(sorted(state))} has two worths. Keep one.")
        table[state] = number_of("worth", value, REAL)
    return table


def _function(worth: Worth, model: Contents) -> Callable[[frozenset[str]], float]:
    if isinstance(worth, Mapping):
        table = _table(worth, model)
        return lambda up: table.get(frozenset(up), 0.0)
    if not callable(worth):
        raise InputError("The worth is a table, or a function, of the set of blocks that work. Give one.")
    return lambda up: number_of("worth", 1 * worth(up), REAL)
