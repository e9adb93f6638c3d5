"""`Event`, `HouseEvent` and `Gate`: the builders of a fault tree."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from rbd.base.errors import InputError, quoted
from rbd.base.names import Names
from rbd.base.values import truth_of
from rbd.laws.named import Fixed
from rbd.model.block import Block
from rbd.model.trees.data import GateData, Tree, in_order, make_gate
from rbd.model.trees.flavors import CONDITIONING, INHIBIT, check_inhibit, checked_flavor, is_inhibit


class Event(Block):
    """A basic event: the failure of one part. It takes the data of a `Block`, except the ambiguous `p`.

    With `flavor`, "undeveloped" or "conditioning", it is drawn as such an event.

    >>> Event("pump fails", rate=1e-4)
    Event('pump fails', rate=0.0001)
    """

    __slots__ = ("_flavor",)

    def __init__(self, name: str, *, flavor: str | None = None, **data: Any) -> None:
        if "p" in data:
            raise InputError(
                f"event {quoted(name)}: p is ambiguous in a fault tree. Give q, the chance that it occurs."
            )
        Block.__init__(self, name, **data)
        try:
            object.__setattr__(self, "_flavor", None if flavor is None else checked_flavor(flavor))
        except InputError as error:
            raise InputError(f"event {quoted(name)}: {error}") from None


@dataclass(frozen=True)
class HouseEvent:
    """A switch in a fault tree: an event that is known to have occurred, or not."""

    name: str
    occurred: bool

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", str(self.name))
        object.__setattr__(self, "occurred", truth_of(self.name, self.occurred))


class Gate:
    """An event that occurs according to which of its inputs have.

    Parameters
    ----------
    kind : {"and", "or", "atleast", "not", "xor", "nand", "nor", "iff", "imply", "cardinality", "inhibit"}
    *inputs : Event, HouseEvent or Gate, or one list of them
        For imply, the premise comes first. An inhibit gate is an and gate of an event and then its condition.
    name : str, optional
    k, k_max : int, optional
        For atleast and cardinality: the least, and the most, inputs that have *occurred*.
    """

    def __init__(
        self, kind: str, *inputs: Any, name: str | None = None, k: int | None = None, k_max: int | None = None
    ) -> None:
        given = list(inputs[0]) if len(inputs) == 1 and isinstance(inputs[0], list | tuple | Iterator) else list(inputs)
        try:
            for x in given:
                if not isinstance(x, Block | HouseEvent | Gate):
                    raise InputError(f"{quoted(x)} is no input. Give events such as rbd.Event('a', q=0.1), or gates.")
            if inhibit := is_inhibit(kind):
                check_inhibit(len(given))
            data = make_gate("and" if inhibit else kind, [f"input {i}" for i in range(len(given))], k, k_max)
        except InputError as error:
            raise InputError(f"gate {quoted(name or kind)}: {error}") from None
        self._name, self._data, self._inputs = None if name is None else str(name), data, given
        self._inhibit = inhibit

    def __repr__(self) -> str:
        return (
            f"<Gate {self._data.kind} of {len(self._inputs)}{'' if self._name is None else ': ' + quoted(self._name)}>"
        )


def tree_of(tops: Sequence[Gate]) -> Tree:
    return named_tree(tops)[0]


def named_tree(given: Sequence[Block | HouseEvent | Gate]) -> tuple[Tree, dict[Gate, str]]:
    """Of all that is under these, and with the name that each gate has in it."""
    met: dict[Gate, None] = dict.fromkeys(tops := [x for x in given if isinstance(x, Gate)])
    events: dict[str, Block | HouseEvent] = {}
    stack: list[Any] = list(reversed(given))
    opened: set[Gate] = set()
    while stack:
        x = stack.pop()
        if not isinstance(x, Gate):
            if (known := events.setdefault(x.name, x)) != x:
                raise InputError(
                    f"Two events are named {quoted(x.name)}, with different data: {known!r} and {x!r}. Rename one."
                )
        elif x not in opened:
            opened.add(x)
            met[x] = None
            stack += reversed(x._inputs)

    fresh = Names([*events, *(gate._name for gate in met)], "{}_{}")
    name_of = {gate: gate._name or fresh.unique("top" if i < len(tops) else f"G{i}") for i, gate in enumerate(met)}
    gates: dict[str, GateData] = {}
    for gate, name in name_of.items():
        inputs = [name_of[x] if isinstance(x, Gate) else x.name for x in gate._inputs]
        try:
            data = make_gate(gate._data.kind, inputs, gate._data.k, gate._data.k_max)
        except InputError as error:
            raise InputError(f"gate {quoted(name)}: {error}") from None
        if name in events or gates.setdefault(name, data) != data:
            raise InputError(f"{quoted(name)} is defined twice, in different ways. Rename one.")
    blocks = {name: x for name, x in events.items() if isinstance(x, Block)}
    for block in blocks.values():
        check_event(block)
    ordered, found = in_order(gates, {})
    houses = {name: x.occurred for name, x in events.items() if isinstance(x, HouseEvent)}
    flavors = {name: flavor for name, block in blocks.items() if (flavor := getattr(block, "_flavor", None))}
    for gate in (gate for gate in name_of if gate._inhibit):
        flavors[name_of[gate]] = INHIBIT
        if isinstance(condition := gate._inputs[1], Block):
            flavors.setdefault(condition.name, CONDITIONING)
    styles = {name: {"flavor": flavor} for name, flavor in flavors.items()}
    return Tree(gates=ordered, tops=found, blocks=blocks, houses=houses, styles=styles), name_of


def check_event(block: Block) -> None:
    """A block may stand for its own failure, if its data can be written as an event's."""
    if isinstance(block.life, Fixed) and block.life.key == "p" and block.life.parameters:
        raise InputError(f"block {quoted(block.name)}: {block.life!r} cannot stand in a fault tree. Set it, or give q.")
