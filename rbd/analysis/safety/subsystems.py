"""The independent subsystems that a safety function is a series of, and the voting of each."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from rbd.analysis.safety.annex_b import Voted, voted
from rbd.analysis.solution.view import View
from rbd.model.block import Block
from rbd.model.coupling import merged_sets
from rbd.model.diagrams.data import Structure
from rbd.model.shocks import as_channel
from rbd.solver.circuit import WORKING, Kind, Node


class Part(NamedTuple):
    blocks: Sequence[Block]  # its variables
    logic: Sequence[Node]  # in series, in the circuit over those
    solved: Sequence[Node]  # the same in the circuit over independent blocks


def parts_of(view: View) -> list[Part]:
    """From the source to the sink; in a tree, in the order of its events."""
    variables, given = view.systems.variables, view.systems.given
    number = {block.name: i for i, block in enumerate(variables)}
    sets: list[set[tuple[str, int]]] = []
    for node in given.circuit.inputs_of(given.root, Kind.SERIES) if given.root > WORKING else ():
        sets.append({("logic", node), *(("block", n) for n in given.circuit.blocks_under(node))})
    for node in view.solved.circuit.inputs_of(view.solved.root, Kind.SERIES) if sets else ():
        sources = (x for n in view.solved.circuit.blocks_under(node) for x in view.sources_of(n))
        sets.append({("solved", node), *(("block", number[x.name]) for x in sources)})
    for member, events in view.compiled.common.items():  # a common cause belongs with its members
        sets += [{("cause", number[member]), ("block", number[x])} for x in (member, *events)]
    parts = []
    for one in merged_sets(sets):
        blocks, logic, solved = (sorted(n for kind, n in one if kind == own) for own in ("block", "logic", "solved"))
        parts += [Part([variables[n] for n in blocks], logic, solved)] * bool(logic)
    rank = _from_the_source(view.contents) if isinstance(view.contents, Structure) else {}
    return sorted(parts, key=lambda part: min(rank.get(x.name, len(rank) + number[x.name]) for x in part.blocks))


def _from_the_source(structure: Structure) -> dict[str | None, int]:
    onward = defaultdict(list)
    for tail, head, block, two_way, _ in structure.edges:
        onward[tail].append((head, block))
        onward[head] += [(tail, block)] * two_way
    reached, seen, met = [structure.source], {structure.source}, []
    for node in reached:
        met += [structure.nodes[node].block, *(block for _, block in onward[node])]
        reached += (new := [head for head in dict(onward[node]) if head not in seen])
        seen.update(new)
    return {name: i for i, name in enumerate(dict.fromkeys(met))}


def vote_of(view: View, part: Part) -> tuple[int, int] | None:
    """K and N, where it is K out of N units. Common causes are left aside."""
    circuit, variables = view.systems.given.circuit, view.systems.variables

    def is_event(node: Node) -> bool:
        return (gate := circuit.gates[node]).kind == Kind.BLOCK and variables[gate.number].name not in view.model.blocks

    if not (nodes := [node for node in part.logic if not is_event(node)]):
        return None
    kind, need, inputs = circuit.gates[nodes[0]]
    if len(nodes) > 1 or kind == Kind.BLOCK:
        need, inputs = len(nodes), tuple(nodes)
    elif kind == Kind.PARALLEL:
        need, inputs = 1, tuple(circuit.inputs_of(nodes[0], Kind.PARALLEL))
    elif kind != Kind.AT_LEAST:
        return None
    if any(circuit.gates[x].kind != Kind.BLOCK for x in inputs):
        return None
    blocks = [view.model.blocks.get(variables[circuit.gates[x].number].name) for x in inputs]
    if len(blocks) == 1 and blocks[0]:
        return blocks[0].need, blocks[0].units
    return (need, len(blocks)) if all(block and block.units == 1 for block in blocks) else None


def voted_of(view: View, part: Part, span: float) -> Voted | None:
    channels, vote = list(filter(None, map(as_channel, part.blocks))), vote_of(view, part)
    if vote is None or len(channels) < len(part.blocks) or sum(x.units for x in channels) != vote[1]:
        return None
    return voted(vote[0], channels, span)


def fault_tolerance(view: View, part: Part) -> int | None:
    """The failures of single units that it always outlasts. A common cause is none of those."""
    circuit, variables = view.systems.given.circuit, view.systems.variables
    fewest: dict[Node, float] = {}
    for node in circuit.below(part.logic):
        kind, number, inputs = circuit.gates[node]
        own = [fewest[x] for x in inputs]
        if kind == Kind.BLOCK:
            block = view.model.blocks.get(variables[number].name)
            whole = block.units - block.need + 1 if block and not block.held else math.inf
            fewest[node] = 0 if block and block.held == "down" else whole
        elif kind == Kind.CONSTANT:
            fewest[node] = math.inf if number else 0
        elif kind == Kind.BRANCH:
            fewest[node] = min(own[1], own[0] + own[2])
        elif kind in (Kind.SERIES, Kind.PARALLEL, Kind.AT_LEAST):
            need = {Kind.SERIES: len(own), Kind.PARALLEL: 1}.get(kind, number)
            fewest[node] = sum(sorted(own)[: len(own) - need + 1])
        else:
            return None
    least = min(fewest[node] for node in part.logic)
    return int(least) - 1 if 0 < least < math.inf and view.coherent else None
