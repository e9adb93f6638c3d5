"""The event-tree layer of a model, as it was written: initiators, forks, instructions, end states and alignments."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeAlias

from rbd.base.units import is_clock_unit
from rbd.base.values import RATE, Value, times_in, value_of
from rbd.laws.open_psa_expressions import NUMBER, PARAMETER, Expression, apply

Amount: TypeAlias = Value | Expression  # a frequency, or a factor of one
SUCCESS, FAILURE = "success", "failure"
MOST_PATHS = 100_000
_TEST = "\0"  # begins the name of a test, as it can that of no parameter


class Collect(NamedTuple):
    """The path goes on only if this event has occurred; or, if `negated`, has not."""

    name: str
    negated: bool = False


class Factor(NamedTuple):
    amount: Amount


class Set(NamedTuple):
    kind: str  # "house-event", "gate", "basic-event" or "parameter"
    name: str
    value: bool | str | Expression  # for a gate, the name of the event that takes its place
    direction: str = "forward"
    where: str = ""


class If(NamedTuple):
    test: Expression
    then: "Instructions"
    otherwise: "Instructions"
    where: str = ""


class Use(NamedTuple):
    """Refers to a "rule", an "event-tree", a "branch" or a "sequence"."""

    kind: str
    name: str
    where: str = ""


Instruction: TypeAlias = Collect | Factor | Set | If | Use
Instructions: TypeAlias = tuple[Instruction, ...]


@dataclass(frozen=True, eq=False)
class Split:
    """A fork: a branch for each state of a functional event."""

    event: str
    paths: Mapping[str, "Branch"]
    where: str = ""


class Branch(NamedTuple):
    instructions: Instructions
    end: Split | Use


class Chart(NamedTuple):
    """One event tree."""

    events: tuple[str, ...]  # the functional events, in the order of the columns
    initial: Branch
    branches: Mapping[str, Branch] = {}


class Start(NamedTuple):
    """An initiator."""

    tree: str | None
    frequency: Amount | None
    instructions: Instructions = ()
    where: str = ""


class Phase(NamedTuple):
    fraction: float
    instructions: Instructions


@dataclass(frozen=True, kw_only=True)
class Layer:
    initiators: Mapping[str, Start] = field(default_factory=dict)
    trees: Mapping[str, Chart] = field(default_factory=dict)
    sequences: Mapping[str, Instructions] = field(default_factory=dict)
    rules: Mapping[str, Instructions] = field(default_factory=dict)
    # The sequences of each, with the initiator after which they count; or None, for any.
    end_states: Mapping[str, tuple[tuple[str | None, str], ...]] = field(default_factory=dict)
    alignments: Mapping[str, Mapping[str, Phase]] = field(default_factory=dict)
    labels: Mapping[tuple[str, ...], str] = field(default_factory=dict)  # by kind, container if any, and name

    def amounts(self) -> Iterator[Amount]:
        """The frequencies, and the probabilities of branches."""
        yield from (start.frequency for start in self.initiators.values() if start.frequency is not None)
        for chart in self.trees.values():
            for branch in branches_of(chart):
                yield from (x.amount for x in branch.instructions if isinstance(x, Factor))

    def with_factors(self, new: Callable[[Amount], Amount]) -> "Layer":
        """Other probabilities on the branches. Only Open-PSA has them elsewhere, and it has no symbols."""

        def changed(branch: Branch) -> Branch:
            own = tuple(Factor(new(x.amount)) if isinstance(x, Factor) else x for x in branch.instructions)
            end = branch.end
            if isinstance(end, Split):
                end = replace(end, paths={state: changed(path) for state, path in end.paths.items()})
            return Branch(own, end)

        return replace(self, trees={name: x._replace(initial=changed(x.initial)) for name, x in self.trees.items()})


def branches_of(chart: Chart) -> Iterator[Branch]:
    """All that are written in it, at any depth."""
    stack = [*chart.branches.values(), chart.initial]
    while stack:
        yield (branch := stack.pop())
        if isinstance(branch.end, Split):
            stack += reversed(list(branch.end.paths.values()))


def flattened(instructions: Instructions) -> Iterator[Instruction]:
    """With those under each condition."""
    for x in instructions:
        yield x
        if isinstance(x, If):
            yield from flattened(x.then + x.otherwise)


def period_of(time_unit: str) -> str:
    """What frequencies are counted in: years, unless the model's time is none of the clock's."""
    return "years" if is_clock_unit(time_unit) else time_unit


def frequency_of(given: object, time_unit: str) -> Value:
    with times_in(period_of(time_unit)):
        return value_of("frequency", given, RATE)


def test_name(event: str, state: str | None = None) -> str:
    """Of an initiator; or of a functional event, with its state."""
    return _TEST.join(["", event, *([] if state is None else [state])])


def test_of(name: str) -> Expression:
    """A test is a parameter that is false, and that a path sets."""
    return replace(apply(PARAMETER, [Expression(NUMBER, value=0.0)]), name=name)


def tested(name: str) -> list[str]:
    """The event and the state, if the parameter of this name is a test."""
    return name.split(_TEST)[1:]
