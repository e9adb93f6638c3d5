"""Takes a model of either kind through its solver, and gathers the notes on the way."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rbd.analysis.notes import survey, survey_tree
from rbd.base.budget import RAN_OUT, Budget
from rbd.base.bulk import in_bulk
from rbd.base.errors import InputError, did_you_mean, listed, located, names, quoted
from rbd.dependence.choose import Methods
from rbd.dependence.evaluation import Numbers
from rbd.laws.law import Array
from rbd.model.as_model import AnyModel
from rbd.model.block import Block
from rbd.model.common_cause import expand
from rbd.model.coupling import check_couplings
from rbd.model.trees.data import Tree
from rbd.solver.circuit import Circuit, Node, Poll, Program
from rbd.solver.enumeration import enumerate_states
from rbd.solver.gates.solve import solve_logic, tree_logic
from rbd.solver.networks.network import Network
from rbd.solver.networks.solve import METHODS, Solved, places_of, solve_network
from rbd.solver.networks.solve import solved as solved_by
from rbd.solver.special_elements import MOST_NAMED
from rbd.solver.steps import Remainder
from rbd.solver.structure_function import OfDiagram, OfGates, StructureFunction


class Prepared(NamedTuple):
    solved: Solved
    methods: Methods
    top: str | None
    notes: tuple[str, ...]
    coherent: bool


@in_bulk()
def prepare(
    model: AnyModel,
    top: object,
    method: str,
    budget: Budget,
    times: Sequence[float],
    special: Sequence[str],
    working: bool,
) -> Prepared:
    if method not in METHODS:
        raise InputError(
            f"There is no method {quoted(method)}.{did_you_mean(method, METHODS)} The methods are {listed(METHODS)}."
        )
    structure = model._structure
    if isinstance(structure, Tree):
        structure = structure.branch(top)
    expanded, common = expand(structure.blocks, structure.causes)
    blocks = list(expanded.values())
    check_couplings(expanded, structure.block_where)
    methods = Methods(structure, blocks)
    apart = methods.apart()
    wanted = list(times) or [time for time in [structure.default_time] if time is not None]

    def measure(program: Program, poll: Poll) -> Array:
        numbers = Numbers(program, apart, stand_in=True)
        return numbers.at(np.array(wanted or [numbers.typical_time()], dtype=float), poll, density=bool(times))

    def enumerated(function: StructureFunction, circuit: Circuit) -> Solved:
        return solved_by(circuit, enumerate_states(function, circuit), method, None)

    gate, coherent, named_nodes = None, True, _special(special, list(expanded), method)
    if isinstance(structure, Tree):
        gate, notes = structure.tops[0], survey_tree(structure)
        logic, root = tree_logic(structure, gate, list(expanded), common)
        coherent = logic.is_monotone(root)
        logic.circuit.steps = {} if working else None
        if method == "enumeration":
            solved = enumerated(OfGates(logic, root), logic.circuit)
        else:
            solved = solve_logic(logic, root, named_nodes, method, budget, measure)
    elif top is not None:
        raise InputError(located(structure.where, "a block diagram has no top gate. Use source and sink instead."))
    else:
        vertices, edges, vertex = places_of(structure, list(expanded), common)
        network = Network(Circuit(len(blocks)), vertices, edges)
        network.circuit.steps = {} if working else None
        notes, named = survey(structure, network, vertex)
        if method == "enumeration":
            solved = enumerated(OfDiagram(vertices, edges), network.circuit)
        else:
            solved = solve_network(network, Remainder(vertices, edges), named_nodes, method, budget, measure)
        if solved.program.exact and len(solved.program.blocks) < len(blocks):
            named.update(blocks[number].name for number in solved.program.blocks)
            if idle := [name for name in structure.blocks if name not in named]:
                notes.append(f"These are bypassed, and have no effect on the system: {names(idle)}.")

    if structure.default_time is not None and not times:
        notes.append(f"Where no time is given, an Open-PSA model is solved at {structure.default_time:g} h.")
    if solved.ran_out:
        notes.append(f"{RAN_OUT[solved.ran_out]}, so the answer is a pair of certain bounds.")
    return Prepared(solved, methods, gate, tuple(notes), coherent)


def is_coherent(model: AnyModel, top: object) -> bool:
    """Whether it has no negation. This needs no solving."""
    structure = model._structure
    if not isinstance(structure, Tree):
        return True
    branch = structure.branch(top)
    logic, root = tree_logic(branch, branch.tops[0], list(branch.blocks), {})
    return logic.is_monotone(root)


def require_coherent(model: AnyModel, top: object, what: str, remedy: str) -> None:
    if not is_coherent(model, top):
        raise InputError(f"{what} do not apply to a tree with negation, where a failure can mend it. {remedy}")


def structure_function(model: AnyModel, top: str | None) -> StructureFunction:
    structure = model._structure
    if isinstance(structure, Tree):
        structure = structure.branch(top)
    expanded, common = expand(structure.blocks, structure.causes)
    if isinstance(structure, Tree):
        return OfGates(*tree_logic(structure, structure.tops[0], list(expanded), common))
    return OfDiagram(*places_of(structure, list(expanded), common)[:2])


def _special(special: Sequence[str], blocks: list[str], method: str) -> list[Node]:
    wanted = list(
        dict.fromkeys(
            x.name if isinstance(x, Block) else str(x)
            for x in ([special] if isinstance(special, str | Block | int) else special)
        )
    )
    for name in wanted:
        if name not in blocks:
            raise InputError(
                f"The special element {quoted(name)} is no block.{did_you_mean(name, blocks)} Name a block."
            )
    if len(wanted) > MOST_NAMED or (wanted and method == "enumeration"):
        raise InputError(
            f"Name {MOST_NAMED} special elements at most, and none for enumeration. Others are chosen as needed."
        )
    return [Circuit.block(blocks.index(name)) for name in wanted]
