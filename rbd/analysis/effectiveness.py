"""The effectiveness of a system that degrades: the sum over its states of probability times worth."""

import itertools
import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from rbd.analysis.effective import Methods
from rbd.analysis.notes import missing_numbers
from rbd.analysis.numbers import Numbers
from rbd.analysis.times import plain, times_of
from rbd.model.common_cause import expand
from rbd.model.contents import Contents
from rbd.model.coupling import coupled_sets
from rbd.model.errors import InputError, TooLargeError, did_you_mean, names, quoted
from rbd.model.law import Array
from rbd.model.values import REAL, number_of
from rbd.solver.budget import Budget

Worth: TypeAlias = Mapping[Any, float] | Callable[[frozenset[str]], float]
MOST_BLOCKS = 20  # where every state is visited


def effectiveness(model: Contents, worth: Worth, time: ArrayLike | None, *, approximate: bool, accrued: bool) -> Any:
    events, common = expand(model.blocks, model.causes)
    if problem := missing_numbers(model, list(events.values())):
        raise InputError(problem)
    if coupled_sets(events) or model.stop_when_down or model.time_reserve:
        raise InputError(
            "Effectiveness is found for independent blocks, and some of these depend on each other. Weigh the "
            "probabilities of their states instead: rbd states, or rbd.to_state_graph."
        )
    numbers = Numbers.for_blocks(Methods(model, list(events.values()), Budget(None)).apart())
    worth_of = _function(worth, model)
    place = {name: i for i, name in enumerate(events)}
    needs = {name: [place[x] for x in (name, *common.get(name, ()))] for name in model.blocks}

    def given(up: tuple[bool, ...]) -> float:
        return worth_of(frozenset([name for name, own in needs.items() if all(up[i] for i in own)]))

    n = len(events)
    if approximate:
        whole = given((True,) * n)
        losses = np.array([whole - given((*(True,) * i, False, *(True,) * (n - 1 - i))) for i in range(n)])
    elif isinstance(worth, Mapping) and not common:
        table = _table(worth, model)
        states = np.array([[name in up for name in events] for up in table], dtype=bool).reshape(len(table), n)
    elif n <= MOST_BLOCKS:
        worths = np.array([given(up) for up in itertools.product((True, False), repeat=n)])
    else:
        raise TooLargeError(
            f"The worth would be asked of 2^{n} states, and {MOST_BLOCKS} blocks are the most. "
            "Give a table of the states that have a worth, or ask for the approximation."
        )

    def at(t: float) -> float:
        p, q, _ = numbers.at(np.array([t]), lambda done: None)[:, 0].T
        if approximate:
            return float(whole - q @ losses)
        if isinstance(worth, Mapping) and not common:
            return float(np.where(states, p, q).prod(axis=1) @ np.array(list(table.values())))
        expected: Array = worths
        for chances in zip(p, q, strict=True):
            expected = np.array(chances) @ expected.reshape(2, -1)
        return float(expected[0])

    times = times_of(time, model.default_time, needed=numbers.timed or accrued)
    return plain(np.vectorize((lambda t: _integral(at, t)) if accrued else at, otypes=[float])(times))


def _integral(at: Callable[[float], float], end: float) -> float:
    """The breaks close in on 0, so that a task far longer than a life still sees the life."""
    from scipy.integrate import quad

    if not math.isfinite(end):
        raise InputError("Worth accrues over a task of finite length. Give its end as the time.")
    value, error, *_ = (
        quad(at, 0, end, points=end * 4.0 ** -np.arange(1, 16), limit=2000, epsabs=0, epsrel=1e-10, full_output=1)
        if end
        else (0, 0)
    )
    if error > 1e-6 * abs(value) + 1e-300:
        raise TooLargeError("The effectiveness changes too roughly to be integrated. Ask for it at single times.")
    return float(value)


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
        return lambda up: table.get(up, 0.0)
    if not callable(worth):
        raise InputError("The worth is a table, or a function, of the set of blocks that work. Give one.")
    return lambda up: number_of("worth", 1 * worth(up), REAL)
