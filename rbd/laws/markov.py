"""A state graph as the law of a block, and its spelling on one line."""

import math
import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from rbd.base.arithmetic import OVER_A_LETTER, leaves_of
from rbd.base.arrays import Array
from rbd.base.distributions import Uncertain
from rbd.base.errors import InputError, TooLargeError, did_you_mean, quoted
from rbd.base.value_grammar import NAME, name_of, name_text, split
from rbd.base.values import PROBABILITY, RATE, Expr, Value, arithmetic_of, as_text, bound, number_of, value_of
from rbd.laws.law import Curves, Law

MOST_STATES = 250_000
_ARROW = re.compile(rf"({NAME})\s*->\s*({NAME})")


def too_many_states(what: str) -> TooLargeError:
    return TooLargeError(
        f"{what} has over {MOST_STATES:,} states, the most that are solved exactly. "
        "Simulate the model instead: rbd simulate, or rbd.simulate."
    )


def rate_of(given: object) -> Value:
    """That of a transition, in which 1/d is one over a symbol."""
    if isinstance(given, str) and OVER_A_LETTER.search(given):
        return arithmetic_of("rate", given, RATE)
    return value_of("rate", given, RATE)


def is_drawn_alone(rate: Value) -> bool:
    """Whether it holds a distribution without a name, which is no other's draw, however alike they are written."""
    return type(rate) is not float and any(isinstance(x, Uncertain) and not x.name for x in leaves_of(rate))


class Markov(Law):
    """States that are up or down, and constant rates between them. rbd.dependence.chains gives its numbers."""

    states: Sequence[Hashable]
    up: NDArray[np.bool_]
    initial: Mapping[int, Any]  # numbers, or in a generated graph any Value
    arrows: NDArray[np.int64]  # a row of (from, to, index of the rate) for each transition
    rates: tuple[Value, ...]

    def __init__(
        self,
        states: Sequence[Hashable],
        up: Sequence[bool] | NDArray[np.bool_],
        initial: Mapping[int, Value],
        arrows: Sequence[int] | Sequence[tuple[int, int, int]] | NDArray[np.int64],
        rates: Iterable[Value],
    ) -> None:
        self.__dict__.update(
            states=states,
            up=np.array(up, dtype=bool),
            initial=initial,
            arrows=np.array(arrows, dtype=np.int64).reshape(-1, 3),
            rates=tuple(rates),
        )
        tails, heads, which = self.arrows.T
        live = np.array([rate != 0 for rate in self.rates], dtype=bool)[which]
        self.__dict__["_lasting"] = not (~self.up[tails] & self.up[heads] & live).any()

    @classmethod
    def checked(
        cls,
        up: Mapping[Hashable, bool],
        initial: Mapping[Hashable, float],
        arrows: Iterable[tuple[Hashable, Hashable, Value]],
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
        rates: list[Value] = []
        known: dict[Value, int] = {}
        rows = []
        for tail, head, rate in arrows:
            if rate not in known or is_drawn_alone(rate):
                known[rate] = len(rates)
                rates.append(rate)
            rows.append((place(tail), place(head), known[rate]))
        start = {place(state): chance for state, chance in initial.items() if chance} or {0: 1.0}
        return cls(list(up), list(up.values()), start, [row for row in rows if row[0] != row[1]], rates)

    def transitions(self) -> list[tuple[int, int, Value]]:
        return [(tail, head, self.rates[which]) for tail, head, which in self.arrows.tolist()]

    def until_down(self) -> "Markov":
        return Markov(self.states, self.up, self.initial, self.arrows[self.up[self.arrows[:, 0]]], self.rates)

    @classmethod
    def _curves(cls, laws: Sequence[Self], times: Array) -> Curves:
        raise InputError("This does not take a state graph as the law of a block. Solve it with rbd.solve.")

    def _formula(self, t: Expr) -> Expr:
        raise InputError("This does not take a state graph as the law of a block. Solve it with rbd.solve.")

    @cached_property
    def _key(self) -> Hashable:
        names = [str(state) for state in self.states]
        arrows = sorted((names[tail], names[head], as_text(rate)) for tail, head, rate in self.transitions())
        starts = frozenset((names[i], chance) for i, chance in self.initial.items())
        return frozenset(zip(names, self.up.tolist(), strict=True)), starts, tuple(arrows)

    def _identity(self) -> Hashable:
        return self._key

    def __hash__(self) -> int:
        return hash((len(self.states), len(self.arrows)))

    def _values(self) -> Sequence[Value]:
        return self.rates

    def _bind(self, values: Mapping[str, object]) -> Law:
        return Markov(
            self.states, self.up, self.initial, self.arrows, (rate_of(bound(rate, values)) for rate in self.rates)
        )

    def __str__(self) -> str:
        names = [name_text(str(state)) for state in self.states]
        lists = {
            "up": [name for name, up in zip(names, self.up, strict=True) if up],
            "down": [name for name, up in zip(names, self.up, strict=True) if not up],
            "initial": [names[i] + f"={as_text(p)}" * (p != 1) for i, p in self.initial.items()],
        }
        parts = [f"{key}: {', '.join(found)}" for key, found in lists.items() if found]
        parts += [f"{names[tail]} -> {names[head]}: {as_text(rate)}" for tail, head, rate in self.transitions()]
        return f"markov({'; '.join(parts)})"

    def __repr__(self) -> str:
        return f"<state graph of {len(self.states):,} states>"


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
    return Markov.checked(dict(sorted(up.items(), key=lambda pair: not pair[1])), initial, arrows)
