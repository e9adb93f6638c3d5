"""A state graph as the law of a block, and its spelling on one line."""

import math
import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from rbd.base.arithmetic import Rate, is_drawn_alone, rate_bound, rate_of, rate_text, values_in
from rbd.base.errors import InputError, TooLargeError, did_you_mean, quoted
from rbd.base.value_grammar import NAME, name_of, name_text, split
from rbd.base.values import PROBABILITY, Expr, Value, as_text, number_of
from rbd.laws.law import Array, Curves, Law

MOST_STATES = 250_000
_ARROW = re.compile(rf"({NAME})\s*->\s*({NAME})")


def too_many_states(what: str) -> TooLargeError:
    return TooLargeError(
        f"{what} has over {MOST_STATES:,} states, the most that are solved exactly. "
        "Simulate the model instead: rbd simulate, or rbd.simulate."
    )


class Markov(Law):
    """States that are up or down, and constant rates between them. rbd.analysis.chains gives its numbers."""

    _states: Sequence[Hashable]
    _up: NDArray[np.bool_]
    _initial: Mapping[int, Any]  # numbers, or in a generated graph any Rate
    _arrows: NDArray[np.int64]  # a row of (from, to, index of the rate) for each transition
    _rates: tuple[Rate, ...]

    def __init__(
        self,
        states: Sequence[Hashable],
        up: Sequence[bool] | NDArray[np.bool_],
        initial: Mapping[int, Rate],
        arrows: Sequence[int] | Sequence[tuple[int, int, int]] | NDArray[np.int64],
        rates: Iterable[Rate],
    ) -> None:
        self.__dict__.update(
            _states=states,
            _up=np.array(up, dtype=bool),
            _initial=initial,
            _arrows=np.array(arrows, dtype=np.int64).reshape(-1, 3),
            _rates=tuple(rates),
        )
        tails, heads, which = self._arrows.T
        live = np.array([rate != 0 for rate in self._rates], dtype=bool)[which]
        self.__dict__["_lasting"] = not (~self._up[tails] & self._up[heads] & live).any()

    @classmethod
    def _checked(
        cls,
        up: Mapping[Hashable, bool],
        initial: Mapping[Hashable, float],
        arrows: Iterable[tuple[Hashable, Hashable, Rate]],
    ) -> Self:
        """From what a user wrote. Without `initial` it starts in the first state."""
        if not any(up.values()):
            raise InputError("the state graph has no up state. Mark those in which it works with state=up.")
        if len(up) > MOST_STATES:
            raise too_many_states("The state graph")
        number = {state: i for i, state in enumerate(up)}

        def place(state: Hashable) -> int:
            if state not in number:
                raise InputError(
                    f"there is no state {quoted(state)}.{did_you_mean(state, up)} Say if it is up or down."
                )
            return number[state]

        if initial and abs((whole := math.fsum(initial.values())) - 1) > 1e-12:
            raise InputError(f"the initial probabilities add up to {whole:.12g}. Make them add up to 1.")
        rates: list[Rate] = []
        known: dict[Rate, int] = {}
        rows = []
        for tail, head, rate in arrows:
            if rate not in known or is_drawn_alone(rate):
                known[rate] = len(rates)
                rates.append(rate)
            rows.append((place(tail), place(head), known[rate]))
        start = {place(state): chance for state, chance in initial.items() if chance} or {0: 1.0}
        return cls(list(up), list(up.values()), start, [row for row in rows if row[0] != row[1]], rates)

    def _transitions(self) -> list[tuple[int, int, Rate]]:
        return [(tail, head, self._rates[which]) for tail, head, which in self._arrows.tolist()]

    def _until_down(self) -> "Markov":
        return Markov(self._states, self._up, self._initial, self._arrows[self._up[self._arrows[:, 0]]], self._rates)

    @classmethod
    def _curves(cls, laws: Sequence[Self], times: Array) -> Curves:
        raise InputError("This does not take a state graph as the law of a block. Solve it with rbd.solve.")

    def _formula(self, t: Expr) -> Expr:
        raise InputError("This does not take a state graph as the law of a block. Solve it with rbd.solve.")

    @cached_property
    def _key(self) -> Hashable:
        names = [str(state) for state in self._states]
        arrows = sorted((names[tail], names[head], rate_text(rate)) for tail, head, rate in self._transitions())
        starts = frozenset((names[i], chance) for i, chance in self._initial.items())
        return frozenset(zip(names, self._up.tolist(), strict=True)), starts, tuple(arrows)

    def _identity(self) -> Hashable:
        return self._key

    def __hash__(self) -> int:
        return hash((len(self._states), len(self._arrows)))

    def _values(self) -> Sequence[Value]:
        return [value for rate in self._rates for value in values_in(rate)]

    def _bind(self, values: Mapping[str, object]) -> Law:
        return Markov(self._states, self._up, self._initial, self._arrows, (rate_bound(r, values) for r in self._rates))

    def __str__(self) -> str:
        names = [name_text(str(state)) for state in self._states]
        lists = {
            "up": [name for name, up in zip(names, self._up, strict=True) if up],
            "down": [name for name, up in zip(names, self._up, strict=True) if not up],
            "initial": [names[i] + f"={as_text(p)}" * (p != 1) for i, p in self._initial.items()],
        }
        parts = [f"{key}: {', '.join(found)}" for key, found in lists.items() if found]
        parts += [f"{names[tail]} -> {names[head]}: {rate_text(rate)}" for tail, head, rate in self._transitions()]
        return f"markov({'; '.join(parts)})"

    def __repr__(self) -> str:
        return f"<state graph of {len(self._states):,} states>"


def markov_of(text: str) -> Markov:
    """From what is between the brackets of `markov(up: a, b; down: c; a -> b: 2*lam; b -> c: lam)`."""
    up: dict[Hashable, bool] = {}
    initial: dict[Hashable, float] = {}
    arrows = []
    for part in filter(None, split(text, ";")):
        head, *rest = split(part, ":")
        if len(rest) == 1 and (ends := _ARROW.fullmatch(head)):
            arrows.append((name_of(ends[1]), name_of(ends[2]), rate_of(rest[0])))
        elif len(rest) == 1 and head.lower() in ("up", "down"):
            for name in map(name_of, split(rest[0], ",")):
                if up.setdefault(name, head.lower() == "up") != (head.lower() == "up"):
                    raise InputError(f"the state {quoted(name)} is both up and down. Keep one.")
        elif len(rest) == 1 and head.lower() == "initial":
            for name, *chance in (split(one, "=") for one in split(rest[0], ",")):
                initial[name_of(name)] = number_of("initial", "=".join(chance) or 1, PROBABILITY)
        else:
            raise InputError(
                f"{quoted(part)} cannot be read. Write as in markov(up: new, worn; down: failed; "
                "new -> worn: 2e-3; worn -> failed: 1e-3)."
            )
    return Markov._checked(dict(sorted(up.items(), key=lambda pair: not pair[1])), initial, arrows)
