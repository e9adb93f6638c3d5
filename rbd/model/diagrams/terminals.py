"""Finds the source and the sink of a diagram."""

from collections.abc import Callable, Collection, Hashable, Iterable
from typing import NamedTuple

from rbd.base.errors import InputError, did_you_mean, listed, names, quoted
from rbd.base.names import plain_name

PAIRS = [("in", "out"), ("input", "output"), ("source", "sink"), ("s", "t"), ("start", "end")]
# As text, where nodes are numbers; and then in any letter case.
SPELLINGS: tuple[Callable[[object], str], ...] = (str, lambda name: plain_name(str(name)).strip().casefold())
_REMEDY = "Name them in and out, or set the graph's attributes source and sink."


class Terminals(NamedTuple):
    source: Hashable
    sink: Hashable
    named: frozenset[Hashable]  # those not merely inferred from the arrows
    others: tuple[Hashable, ...] = ()  # where there are more than two


def find_terminals(
    nodes: Collection[Hashable], arcs: Iterable[tuple[Hashable, Hashable]] | None, source: object, sink: object
) -> Terminals:
    """`arcs` is None for an undirected graph; `source` and `sink` are None where not given."""
    if not nodes:
        raise InputError("the diagram is empty. Add its blocks, as in: in -> pump -> out.")
    given = [None if v is None else node_named(role, v, nodes) for role, v in (("source", source), ("sink", sink))]
    if given[0] is not None and given[1] is not None:
        if given[0] == given[1]:
            raise InputError(f"the source and the sink are both {quoted(given[0])}. Give two different nodes.")
        return Terminals(given[0], given[1], frozenset(given))

    words = {word for pair in PAIRS for word in pair}
    called: dict[str, list[Hashable]] = {word: [] for word in words}
    for node in nodes:
        if isinstance(node, str) and node.lower() in words and node not in given:
            called[node.lower()].append(node)
    pairs = [
        (first, last)
        for first_word, last_word in PAIRS
        for first in (called[first_word] if given[0] is None else given[:1])
        for last in (called[last_word] if given[1] is None else given[1:])
    ]
    if len(pairs) == 1:
        return Terminals(*pairs[0], frozenset(pairs[0]))

    firsts, lasts = loose_ends(nodes, arcs)
    if pairs:
        fitting = [(a, b) for a, b in pairs if (a in firsts or a in given) and (b in lasts or b in given)]
        if len(fitting) == 1:
            return Terminals(*fitting[0], frozenset(fitting[0]))
        choices = listed([f"{quoted(a)} to {quoted(b)}" for a, b in pairs])
        raise InputError(
            f"several pairs of nodes could be the terminals: {choices}. Set the graph's attributes source and sink."
        )
    if arcs is None:
        raise InputError(f"the diagram has no terminals. {_REMEDY}")
    ends = []
    for chosen, candidates, side in zip(given, (firsts, lasts), ("inputs", "outputs"), strict=True):
        if chosen is None and len(candidates) != 1:
            why = f"{names(candidates)} have no {side}" if candidates else f"every node has {side}"
            raise InputError(f"the diagram has no clear terminals: {why}. {_REMEDY}")
        ends.append(next(iter(candidates)) if chosen is None else chosen)
    if ends[0] == ends[1] and len(nodes) > 1:
        raise InputError(f"the diagram has no clear terminals: {quoted(ends[0])} would be both. {_REMEDY}")
    return Terminals(ends[0], ends[1], frozenset(node for node in given if node is not None))


def node_named(role: str, given: object, nodes: Collection[Hashable]) -> Hashable:
    if isinstance(given, Hashable) and given in nodes:
        return given
    for spelt in SPELLINGS:
        if len(alike := [node for node in nodes if spelt(node) == spelt(given)]) == 1:
            return alike[0]
    raise InputError(
        f"the {role} {quoted(given)} is no node of the diagram.{did_you_mean(given, nodes)} "
        f"Set {role} to the name of a node."
    )


def loose_ends(
    nodes: Collection[Hashable], arcs: Iterable[tuple[Hashable, Hashable]] | None
) -> tuple[dict[Hashable, None], dict[Hashable, None]]:
    """The nodes without predecessors, and those without successors."""
    if arcs is None:
        return {}, {}
    firsts, lasts = dict.fromkeys(nodes), dict.fromkeys(nodes)
    for tail, head in arcs:
        firsts.pop(head, None)
        lasts.pop(tail, None)
    return firsts, lasts
