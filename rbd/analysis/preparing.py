"""Takes a model of either kind through its solver, and gathers the notes on the way."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rbd.analysis.notes import survey, survey_tree
from rbd.analysis.numbers import Numbers
from rbd.model.block import Block
from rbd.model.bulk import in_bulk
from rbd.model.common_cause import expand
from rbd.model.errors import InputError, did_you_mean, listed, located, names, quoted
from rbd.model.law import Array
from rbd.model.reading import AnyModel
from rbd.model.tree import Tree
from rbd.solver.budget import Budget
from rbd.solver.circuit import Poll, Program
from rbd.solver.solve import METHODS, Solved, network_of, solve_network
from rbd.solver.trees import solve_logic, tree_logic

RAN_OUT = {
    "time": "The budget of time ran out",
    "memory": "The model is too wide for the memory allowed",
    "width": "The model is wider than the kernel can hold",
    "depth": "The model is too large for plain factoring",
}


class Prepared(NamedTuple):
    solved: Solved
    blocks: list[Block]  # independent ones, as the circuit numbers them
    top: str | None
    notes: tuple[str, ...]
    no_life: str | None  # why the circuit gives no reliability, if it does not


@in_bulk()
def prepare(model: AnyModel, top: object, method: str, budget: Budget, times: Sequence[float]) -> Prepared:
    if method not in METHODS:
        raise InputError(
            f"There is no method {quoted(method)}.{did_you_mean(method, METHODS)} The methods are {listed(METHODS)}."
        )
    structure = model._structure
    expanded, common = expand(structure.blocks, structure.causes)
    blocks = list(expanded.values())
    wanted = list(times) or [time for time in [structure.default_time] if time is not None]

    def measure(program: Program, poll: Poll) -> Array:
        numbers = Numbers(program, blocks, stand_in=True)
        return numbers.at(np.array(wanted or [numbers.typical_time()], dtype=float), poll, density=bool(times))

    gate, coherent = None, True
    if isinstance(structure, Tree):
        gate, notes = structure.top(top), survey_tree(structure)
        logic, root = tree_logic(structure, gate, list(expanded), common)
        coherent = logic.is_monotone(root)
        solved = solve_logic(logic, root, method, budget, measure)
    elif top is not None:
        raise InputError(located(structure.where, "a block diagram has no top gate. Use source and sink instead."))
    else:
        network, vertex = network_of(structure, list(expanded), common)
        notes, named = survey(structure, network, vertex)
        solved = solve_network(network, method, budget, measure)
        if solved.program.exact and len(solved.program.blocks) < len(blocks):
            named.update(blocks[number].name for number in solved.program.blocks)
            if idle := [name for name in structure.blocks if name not in named]:
                notes.append(f"These are bypassed, and have no effect on the system: {names(idle)}.")

    read = [blocks[number] for number in sorted(solved.program.blocks)] if solved.program.exact else blocks
    no_life = _no_life([block for block in read if block.life is not None and block.life._timed], coherent)
    if no_life:
        notes.append(f"{no_life} Only its availability is given.")
    if structure.default_time is not None and not times:
        notes.append(f"Where no time is given, an Open-PSA model is solved at {structure.default_time:g} h.")
    if solved.ran_out:
        notes.append(f"{RAN_OUT[solved.ran_out]}, so the answer is a pair of certain bounds.")
    return Prepared(solved, blocks, gate, tuple(notes), no_life)


def _no_life(timed: list[Block], coherent: bool) -> str | None:
    if mended := [block.name for block in timed if block.life and not block.life._lasting]:
        why = f"the probability of {names(mended)} can fall with time, as with repair or tests"
    elif timed and not coherent:
        why = "the tree has negation, so that a later failure can clear the top event"
    else:
        return None
    return f"The system can come back up, and has no reliability or MTTF here: {why}."
