"""What a user should know about a model beside its answer, and why one cannot give numbers."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence

import numpy as np

from rbd.model.block import Block
from rbd.model.errors import closest, did_you_mean, listed, located, names, quoted
from rbd.model.law import curves
from rbd.model.laws import Mixture, Normal
from rbd.model.scipy_law import ScipyLaw
from rbd.model.structure import Structure
from rbd.solver.network import Network, Vertex
from rbd.solver.solve import network_of
from rbd.solver.splitting import prune

_VISIBLE = 1e-6  # a chance of having failed before time 0 that is worth a note
_MOST_GUESSES = 5


def notes_on(structure: Structure) -> list[str]:
    return survey(structure, *network_of(structure))


def survey(structure: Structure, network: Network, vertex: Mapping[Hashable, Vertex]) -> list[str]:
    """All the notes on a diagram. Prunes the network, to learn what lies on no path."""
    notes = list(structure.notes)
    joined = bool(prune(network))
    stray = [name for name, v in vertex.items() if v not in network.links]
    if not joined:
        notes.append(
            f"No path leads from {quoted(structure.source)} to {quoted(structure.sink)}, "
            f"so the system never works.{_guesses(_loose_ends(structure), structure)}"
        )
    elif off_path := [*stray, *_stray_blocks(structure, set(stray))]:
        notes.append(
            f"On no path between the terminals, and so left out: {names(off_path)}.{_guesses(stray, structure)}"
        )
    places = structure.places()
    if len(places) > len(structure.blocks):
        repeated = [name for name, count in Counter(places).items() if count > 1]
        notes.append(f"Each of these stands in several places, and is one physical part: {names(repeated)}.")
    return notes + _failed_at_the_start(structure.blocks.values())


def _stray_blocks(structure: Structure, stray: set[Hashable]) -> list[str]:
    """The blocks on edges that lead nowhere."""
    return [
        block
        for tail, head, block, two_way, _ in structure.edges
        if block is not None
        and (
            tail == head
            or tail in stray
            or head in stray
            or (not two_way and (head == structure.source or tail == structure.sink))
        )
    ]


def _loose_ends(structure: Structure) -> list[Hashable]:
    degree = Counter(end for edge in structure.edges for end in edge[:2])
    return [name for name in structure.nodes if degree[name] < 2 and name not in (structure.source, structure.sink)]


def _guesses(suspects: Sequence[Hashable], structure: Structure) -> str:
    """A misspelt name shows as a stray node whose name is close to another's."""
    others = [name for name in structure.nodes if isinstance(name, str)]
    pairs: dict[frozenset[Hashable], str] = {}
    for name in suspects[: _MOST_GUESSES if len(others) < 20_000 else 1]:
        if isinstance(name, str) and (meant := closest(name, others)):
            pairs.setdefault(frozenset((name, meant)), f"{quoted(meant)} for {quoted(name)}")
    return f" Did you mean {listed(list(pairs.values()))}?" if pairs else ""


def _failed_at_the_start(blocks: Iterable[Block]) -> list[str]:
    laws = {
        block.name: block.life
        for block in blocks
        if type(block.life) in (Normal, Mixture, ScipyLaw) and block.life and not block.life._parameters()
    }
    lost = curves(list(laws.values()), np.zeros(1))[1, :, 0]
    early = [f"{quoted(name)} ({1 - q:.6g})" for name, q in zip(laws, lost, strict=True) if q > _VISIBLE]
    if not early:
        return []
    return [
        f"P(0) is below 1 for {listed(early)}: the law gives some lives below 0, which count as lives of 0. "
        "truncated_normal starts at 1."
    ]


def missing_numbers(structure: Structure, blocks: Sequence[Block]) -> str | None:
    """Why these blocks give no numbers, with the remedy; None if they do."""
    if bare := [block.name for block in blocks if block.life is None]:
        # Data under a misspelt name leaves a block with data that is not used.
        used = {block.name for block in blocks}
        unused = [name for name, block in structure.blocks.items() if block.life is not None and name not in used]
        guess = did_you_mean(bare[0], unused)
        others = f" Nor has {names(bare[1:])}." if len(bare) == 2 else f" Nor have {names(bare[1:])}." * (len(bare) > 2)
        return located(
            structure.block_where.get(bare[0], ""),
            f"block {quoted(bare[0])} has no failure data.{guess} "
            f"{'Otherwise give' if guess else 'Give'} it p, rate, mttf or life.{others}",
        )
    unbound: dict[str, str] = {}
    for block in blocks:
        for symbol in block.life._parameters() if block.life else ():
            unbound.setdefault(symbol, block.name)
    if not unbound:
        return None
    (symbol, name), *rest = unbound.items()
    others = f" Also without a value: {names(symbol for symbol, _ in rest)}." if rest else ""
    return located(
        structure.block_where.get(name, ""),
        f"block {quoted(name)} uses the symbol {quoted(symbol)}, which has no value. "
        f"Give it one with --set {symbol}=VALUE, or model.bind({symbol}=VALUE), or ask for the formula.{others}",
    )
