"""Walks the event trees from each initiator, and carries out their instructions, to find every path."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from rbd.base.errors import InputError, TooLargeError, located, quoted
from rbd.base.values import symbols_in
from rbd.laws.open_psa_expressions import Expression
from rbd.model.event_trees.flavours import Flavour, Flavours
from rbd.model.event_trees.layer import (
    MOST_PATHS,
    Amount,
    Branch,
    Collect,
    Factor,
    If,
    Instructions,
    Layer,
    Phase,
    Set,
    Split,
    test_name,
)
from rbd.model.trees.deviates import is_drawn

_MOST_INSTRUCTIONS = 50 * MOST_PATHS


class Turn(NamedTuple):
    """The branch that a path takes at a fork, and how much it had collected before."""

    tree: str
    event: str
    state: str
    formulas: int
    factors: int


class Path(NamedTuple):
    initiator: str | None  # None for a gate in a phase
    phase: str | None
    turns: tuple[Turn, ...]
    formulas: tuple[Collect, ...]
    factors: tuple[Amount, ...]
    sequence: str


class _State(NamedTuple):
    initiator: str | None
    turns: tuple[Turn, ...] = ()
    settings: frozenset[Set] = frozenset()
    tests: frozenset[str] = frozenset()
    formulas: tuple[tuple[Collect, Flavour], ...] = ()
    factors: tuple[tuple[Amount, Flavour], ...] = ()
    link: str | None = None

    @property
    def flavour(self) -> Flavour:
        return self.settings, self.tests


def _with(settings: frozenset[Set], new: Set) -> frozenset[Set]:
    return frozenset([*(x for x in settings if x[:2] != new[:2]), new])


def value_now(amount: Amount) -> float | None:
    """None if it changes with time, or is a symbol."""
    if isinstance(amount, Expression):
        return amount.value
    return None if symbols_in(amount) else float(amount)  # type: ignore[arg-type]


class Walk:
    def __init__(self, layer: Layer, flavours: Flavours) -> None:
        self._layer, self._flavours = layer, flavours
        self._paths = self._carried_out = 0
        self.notes: dict[Split, str] = {}

    def paths(self, initiator: str, phase: str | None, during: Phase | None) -> Iterator[Path]:
        """From the top of the drawing to its bottom."""
        layer, start = self._layer, self._layer.initiators[initiator]
        if start.tree is None:
            return
        state = _State(initiator, tests=frozenset([test_name(initiator)]))
        state = self._run((during.instructions if during else ()) + start.instructions, state)
        stack = [(start.tree, *self._enter(layer.trees[start.tree].initial, state))]
        while stack:
            tree, branch, state = stack.pop()
            if isinstance(end := branch.end, Split):
                taken = [self._enter(x, self._turned(state, tree, end.event, own)) for own, x in end.paths.items()]
                self._check_sum(end, len(state.factors), [after for _, after in taken])
                stack += [(tree, *pair) for pair in reversed(taken)]
            elif end.kind == "branch":
                stack.append((tree, *self._enter(layer.trees[tree].branches[end.name], state)))
            elif (link := (state := self._run(layer.sequences[end.name], state)).link) is not None:
                stack.append((link, *self._enter(layer.trees[link].initial, state._replace(link=None))))
            else:
                yield self._path(state, phase, end.name, end.where)

    def gate(self, name: str, phase: str | None, during: Phase | None) -> Path:
        instructions = (*(during.instructions if during else ()), Collect(name))
        return self._path(self._run(instructions, _State(None)), phase, name, "")

    def _enter(self, branch: Branch, state: _State) -> tuple[Branch, _State]:
        return branch, self._run(branch.instructions, state)

    @staticmethod
    def _turned(state: _State, tree: str, event: str, own: str) -> _State:
        earlier = {test_name(event, x.state) for x in state.turns if x.event == event}
        turn = Turn(tree, event, own, len(state.formulas), len(state.factors))
        return state._replace(turns=(*state.turns, turn), tests=state.tests - earlier | {test_name(event, own)})

    def _run(self, instructions: Instructions, state: _State) -> _State:
        stack = list(reversed(instructions))
        while stack:
            x = stack.pop()
            self._carried_out += 1
            if self._carried_out > _MOST_INSTRUCTIONS:
                message = f"its paths carry out over {_MOST_INSTRUCTIONS:,} instructions. Split the model."
                raise TooLargeError(located(self._flavours.tree.where or "The model", message))
            if isinstance(x, Collect):
                state = state._replace(formulas=(*state.formulas, (x, state.flavour)))
            elif isinstance(x, Factor):
                state = state._replace(factors=(*state.factors, (x.amount, state.flavour)))
            elif isinstance(x, Set):
                state = self._set(x, state)
            elif isinstance(x, If):
                stack += reversed(x.then if self._holds(x, state) else x.otherwise)
            elif x.kind == "rule":
                stack += reversed(self._layer.rules[x.name])
            elif state.link is not None:
                message = f"the sequence goes on in {quoted(state.link)} already. Keep one link."
                raise InputError(located(x.where, message))
            else:
                state = state._replace(link=x.name)
        return state

    @staticmethod
    def _set(x: Set, state: _State) -> _State:
        if x.direction != "forward":
            state = state._replace(
                formulas=tuple((own, (_with(said, x), tests)) for own, (said, tests) in state.formulas),
                factors=tuple((own, (_with(said, x), tests)) for own, (said, tests) in state.factors),
            )
        return state if x.direction == "backward" else state._replace(settings=_with(state.settings, x))

    def _holds(self, x: If, state: _State) -> bool:
        test = self._flavours.expression(x.test, state.flavour)
        if test.value is None or is_drawn(test):
            why = "changes with time" if test.value is None else "is drawn at random"
            raise InputError(located(x.where, f"the condition {why}, which is not supported. Make it constant."))
        return bool(test.value)

    def _amount(self, amount: Amount, flavour: Flavour) -> Amount:
        return self._flavours.expression(amount, flavour) if isinstance(amount, Expression) else amount

    def _check_sum(self, fork: Split, before: int, states: list[_State]) -> None:
        rows = [[value_now(self._amount(*x)) for x in state.factors[before:]] for state in states]
        if any(rows) and not any(None in row for row in rows):
            total = math.fsum(math.prod(x or 0.0 for x in row) for row in rows)
            if abs(total - 1) > 1e-9:
                message = f"the branches of {quoted(fork.event)} add up to {total:.10g}, and not to 1."
                self.notes.setdefault(fork, located(fork.where, message) if fork.where else f"T{message[1:]}")

    def _path(self, state: _State, phase: str | None, sequence: str, where: str) -> Path:
        self._paths += 1
        if self._paths > MOST_PATHS:
            message = f"its event trees have over {MOST_PATHS:,} paths. Split the model, or merge some branches."
            raise TooLargeError(located(self._flavours.tree.where or "The model", message))
        formulas = tuple(Collect(self._flavours.event(x.name, own), x.negated) for x, own in state.formulas)
        self._flavours.check_apart((x.name for x in formulas), where)
        factors = tuple(self._amount(*x) for x in state.factors)
        for value in (x for x in map(value_now, factors) if x is not None and not 0 <= x < math.inf):
            message = f"the path to {quoted(sequence)} collects the factor {value:g}. Make it 0 or more."
            raise InputError(located(where, message))
        return Path(state.initiator, phase, state.turns, formulas, factors, sequence)


def exclusive_sets(paths: list[Path], gates: Mapping[str, tuple[str, tuple[str, ...]]]) -> list[list[Path]]:
    """The paths in sets, within each of which any two collect an event and its negation, and so never both occur."""

    def needed(path: Path) -> set[tuple[str, bool]]:
        found: set[tuple[str, bool]] = set()
        stack: list[tuple[str, bool]] = list(path.formulas)
        while stack:
            if (x := stack.pop()) not in found:
                found.add(x)
                kind, inputs = gates.get(x[0], ("", ()))[:2]
                if kind == "not" or (kind == "and" and not x[1]):
                    stack += [(name, x[1] != (kind == "not")) for name in inputs]
        return found

    sets: list[tuple[list[Path], dict[tuple[str, bool], int]]] = []  # with a bit for each member that needs an event
    for path in paths:
        own = needed(path) if len(paths) > 1 else set()
        for members, bits in sets[-50:]:
            excluded = 0
            for name, negated in own:
                excluded |= bits.get((name, not negated), 0)
            if excluded.bit_count() == len(members):
                break
        else:
            members, bits = [], {}
            sets.append((members, bits))
        for x in own:
            bits[x] = bits.get(x, 0) | 1 << len(members)
        members.append(path)
    return [members for members, _ in sets]
