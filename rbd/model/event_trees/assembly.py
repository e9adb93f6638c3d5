"""Makes event trees of forks that lead to each other, as the builders and a graph give them."""

from collections.abc import Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

from rbd.base.arithmetic import leaves_of
from rbd.base.distributions import Uncertain
from rbd.base.errors import InputError, TooLargeError, did_you_mean, located, quoted
from rbd.base.values import Value
from rbd.model.block import values_in
from rbd.model.changes import with_values
from rbd.model.event_trees.layer import MOST_PATHS, Branch, Chart, Instructions, Layer, Set, Split, Start, Use
from rbd.model.event_trees.study import Study
from rbd.model.trees.data import Tree

_DEEPEST = 100  # forks on one path


class End(NamedTuple):
    sequence: str | None  # without a name, each path that ends here is a sequence of its own
    end_state: str | None
    where: str = ""


class Arm(NamedTuple):
    instructions: Instructions
    then: "Question | End"


@dataclass(eq=False)
class Question:
    event: str
    arms: dict[str, Arm]
    where: str = ""


class Root(NamedTuple):
    name: str
    frequency: Value | None
    arm: Arm
    where: str = ""


def assembled(tree: Tree, roots: Sequence[Root]) -> Study:
    """Each initiator gets a tree of its own, in which a fork that several branches lead to stands after each."""
    reached = [_reached(root.arm) for root in roots]
    taken = {arm.then.sequence for arms in reached for arm in arms if isinstance(arm.then, End)}
    numbers, paths = (name for i in count(1) if (name := f"S{i}") not in taken), count(1)
    sequences: dict[str, str | None] = {}

    def branch(arm: Arm, above: tuple[Question, ...]) -> Branch:
        if isinstance(then := arm.then, End):
            if next(paths) > MOST_PATHS:
                raise TooLargeError(f"The event trees have over {MOST_PATHS:,} paths. Split the model.")
            if sequences.setdefault(name := then.sequence or next(numbers), then.end_state) != then.end_state:
                raise InputError(located(then.where, f"the sequence {quoted(name)} has two end states. Keep one."))
            return Branch(arm.instructions, Use("sequence", name, then.where))
        if len(above) == _DEEPEST:
            raise InputError(located(then.where, f"a path has over {_DEEPEST} forks. Join some under one gate."))
        own = {state: branch(x, (*above, then)) for state, x in then.arms.items()}
        return Branch(arm.instructions, Split(then.event, own, then.where))

    initiators: dict[str, Start] = {}
    trees: dict[str, Chart] = {}
    for root, arms in zip(roots, reached, strict=True):
        if root.name in initiators:
            raise InputError(located(root.where, f"two initiators are named {quoted(root.name)}. Rename one."))
        for x in (x for arm in arms for x in arm.instructions if isinstance(x, Set) and x.name not in tree.houses):
            guess = did_you_mean(x.name, tree.houses)
            message = f"a path sets {quoted(x.name)}, which is no house event of the model.{guess} Name one that is."
            raise InputError(located(x.where, message))
        initiators[root.name] = Start(root.name, root.frequency, (), root.where)
        trees[root.name] = Chart(_columns(arms), branch(root.arm, ()))
    ends: dict[str, list[tuple[str | None, str]]] = {}
    for name, end_state in sequences.items():
        if end_state is not None:
            ends.setdefault(str(end_state), []).append((None, name))
    end_states = {name: tuple(own) for name, own in ends.items()}
    layer = Layer(initiators=initiators, trees=trees, sequences=dict.fromkeys(sequences, ()), end_states=end_states)
    return _with_named_distributions(Study.of(tree, layer))


def _reached(first: Arm) -> list[Arm]:
    arms, seen, stack = [], set(), [first]
    while stack:
        arms.append(arm := stack.pop())
        if isinstance(arm.then, Question) and arm.then not in seen:
            seen.add(arm.then)
            stack += reversed(arm.then.arms.values())
    return arms


def _columns(arms: list[Arm]) -> tuple[str, ...]:
    """The functional events, in an order that every path keeps."""
    forks = [arm.then for arm in arms if isinstance(arm.then, Question)]
    rank = {event: i for i, event in enumerate(dict.fromkeys(fork.event for fork in forks))}
    after = {(x.event, y.event): y.where for x in forks for _, y in x.arms.values() if isinstance(y, Question)}
    sorter: TopologicalSorter[str] = TopologicalSorter(dict.fromkeys(rank, ()))
    for earlier, later in after:
        sorter.add(later, earlier)
    try:
        sorter.prepare()
    except CycleError as error:
        loop = error.args[1]
        message = (
            f"the forks form a loop, or are asked out of order: {' -> '.join(map(quoted, loop))}. "
            "Ask each once on a path, and in the same order on all."
        )
        raise InputError(located(after[loop[-2], loop[-1]], message)) from None
    ready: list[tuple[int, str]] = []
    order = []
    while sorter.is_active():
        for event in sorter.get_ready():
            heappush(ready, (rank[event], event))
        order.append(heappop(ready)[1])
        sorter.done(order[-1])
    return tuple(order)


def _with_named_distributions(study: Study) -> Study:
    """`p ~ beta(2, 8)` on one branch gives `1 - p` on another its value."""
    values = [x for block in study.blocks.values() for x in values_in(block)]
    values += [x for amount in study.layer.amounts() for x in leaves_of(amount)]
    named = {x.name: x for x in values if isinstance(x, Uncertain) and x.name in study.settable_set}
    return with_values(study, named) if named else study
