"""Minimal cuts, or paths, that share no block. They are found without solving the model."""

import time
from collections.abc import Sequence

from rbd.solver.structure_function import StructureFunction

_MOST_SETS = 40


def disjoint_sets(
    function: StructureFunction, chances: Sequence[float], *, paths: bool, until: float
) -> list[list[int]]:
    """Greedy, from the blocks that are likeliest to work (for paths) or to fail (for cuts)."""
    free = sorted(function.blocks, key=lambda block: -chances[block])
    sets: list[list[int]] = []
    while len(sets) < _MOST_SETS and (found := _minimal(function, free, paths, until)) is not None:
        sets.append(found)
        used = set(found)
        # Of equally likely blocks, those at each end of the system come first by turns.
        free = sorted((block for block in reversed(free) if block not in used), key=lambda block: -chances[block])
        if not found:
            break
    return sets


def _minimal(function: StructureFunction, free: list[int], paths: bool, until: float) -> list[int] | None:
    """In case k, the chosen blocks and the first k free ones are taken. The last block of the shortest
    run that is enough cannot be done without. So it is chosen, and the search goes on before it."""
    chosen: list[int] = []
    while True:
        every = 2 ** (len(free) + 1) - 1
        taken = dict.fromkeys(function.blocks, 0) | dict.fromkeys(chosen, every)
        taken |= {block: every >> i + 1 << i + 1 for i, block in enumerate(free)}
        works = function.works(taken if paths else {block: every ^ cases for block, cases in taken.items()}, every)
        enough = works if paths else every ^ works
        if not enough:
            return None
        shortest = (enough & -enough).bit_length() - 1
        if shortest == 0 or time.monotonic() > until:
            return chosen if shortest == 0 else None
        chosen.append(free[shortest - 1])
        free = free[: shortest - 1]
