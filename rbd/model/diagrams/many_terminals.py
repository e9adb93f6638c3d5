"""Reads and writes `terminals`: a set of nodes that must all be joined, or in a digraph reached from the source."""

import csv
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence

from rbd.base.errors import InputError, closest, did_you_mean, names, quoted
from rbd.model.diagrams.terminals import PAIRS, SPELLINGS, Terminals, loose_ends, node_named

ALL = "all"
BOTH_GIVEN = "both a sink and terminals are given. Leave the sink out, and name it among the terminals."


def is_all(given: object) -> bool:
    return isinstance(given, str) and given.strip().lower() == ALL


def as_text(terminals: Iterable[str]) -> str:
    """As `terminals_in` reads it."""
    return ", ".join(
        '"{}"'.format(x.replace('"', '""')) if not x or x != x.strip() or {*x} & {*',"\r\n'} else x for x in terminals
    )


def _items(given: object) -> list[object]:
    if not isinstance(given, str):
        return list(given) if isinstance(given, Iterable) and not isinstance(given, bytes) else [given]
    try:
        return [x for row in csv.reader(given.strip().splitlines(True), skipinitialspace=True) for x in row if x]
    except csv.Error:
        return [given]


def _matched(
    given: object, nodes: Collection[Hashable], aliases: Mapping[str, Hashable]
) -> tuple[list[Hashable], list[object]]:
    """The nodes that it names, and the names that are none. They are spelt as freely as the source is."""
    found, unknown = [], []
    spellings: list[dict[str, list[Hashable]]] = []
    for item in (aliases.get(str(x), x) for x in _items(given)):
        if isinstance(item, Hashable) and item in nodes:
            found.append(item)
            continue
        for spelt in SPELLINGS[len(spellings) :]:
            spellings.append({})
            for node in nodes:
                spellings[-1].setdefault(spelt(node), []).append(node)
        alike = (known.get(spelt(item), []) for spelt, known in zip(SPELLINGS, spellings, strict=True))
        if same := next((x for x in alike if len(x) == 1), None):
            found += same
        else:
            unknown.append(item)
    return list(dict.fromkeys(found)), unknown


def names_nodes(given: object, nodes: Collection[Hashable], aliases: Mapping[str, Hashable]) -> bool:
    """Whether a graph's attribute is meant for rbd, even with a slip in it. It may also be a user's own."""
    if is_all(given):
        return True
    found, unknown = _matched(given, nodes, aliases)
    return len(found) > 1 or bool(found and any(closest(str(x), map(str, nodes)) for x in unknown))


def terminals_in(
    given: object,
    nodes: Collection[Hashable],
    arcs: Iterable[tuple[Hashable, Hashable]] | None,
    source: object,
    aliases: Mapping[str, Hashable],
) -> Terminals:
    """`arcs` is None for an undirected graph, where a `source` is one more terminal."""
    if not nodes:
        raise InputError("the diagram is empty. Add its blocks, as in: in -> pump -> out.")
    found, unknown = (list(nodes), []) if is_all(given) else _matched(given, nodes, aliases)
    if unknown:
        raise InputError(
            f"the terminal {quoted(unknown[0])} is no node of the diagram.{did_you_mean(unknown[0], nodes)} "
            "Set terminals to names of nodes, with commas between them, or to all."
        )
    if isinstance(given, set | frozenset):  # whose order changes from run to run
        found = sorted(found, key=str)
    named = set() if is_all(given) else set(found)
    if source is not None:
        named.add(first := node_named("source", source, nodes))
    elif arcs is not None:
        first, is_named = _source(nodes, arcs)
        named.update([first] * is_named)
    else:
        first = next(iter(found), None)
    if not (others := [node for node in found if node != first]):
        only = f"only {quoted(first)}" if found else "no node"
        raise InputError(f"the terminals are {only}. Set terminals to two nodes or more, or to all.")
    return Terminals(first, others[-1], frozenset(named), tuple(others[:-1]))


def _source(nodes: Collection[Hashable], arcs: Iterable[tuple[Hashable, Hashable]]) -> tuple[Hashable, bool]:
    """And whether its name says so."""
    words = {first for first, _ in PAIRS}
    firsts: Sequence[Hashable] = list(loose_ends(nodes, arcs)[0])
    called = [node for node in nodes if isinstance(node, str) and node.lower() in words]
    if len(called := called if len(called) < 2 else [node for node in called if node in firsts]) == 1:
        return called[0], True
    if len(firsts) != 1:
        why = f"{names(firsts)} have no inputs" if firsts else "every node has inputs"
        raise InputError(
            f"the terminals of a digraph are reached from its source, which is not clear: {why}. "
            "Name it in, or set the graph's attribute source."
        )
    return firsts[0], False
