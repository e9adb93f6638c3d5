"""Many gates of one fault tree, solved into one circuit, with the work that they have in common done once."""

from collections.abc import Mapping, Sequence

from rbd.base.budget import Budget
from rbd.model.trees.data import Tree
from rbd.solver.circuit import Circuit
from rbd.solver.gates.logic import FALSE, TRUE, Literal, Logic, leaf
from rbd.solver.gates.reduction import LogicReduction
from rbd.solver.gates.solve import gate_literal, solve_logic
from rbd.solver.networks.cores import Measure
from rbd.solver.networks.solve import EXACT_SHARE, Solved, solved


def logic_of_tops(
    tree: Tree, blocks: Sequence[str], common: Mapping[str, Sequence[str]], certain: Mapping[str, bool]
) -> tuple[Logic, list[Literal]]:
    """For each top, the literal that is true while it has not occurred. `certain` makes some blocks constants."""
    logic = Logic(Circuit(len(blocks)))
    own = {name: leaf(logic.circuit.block(i)) ^ 1 for i, name in enumerate(blocks)}
    own |= {name: TRUE if state else FALSE for name, state in certain.items()}
    occurred = own | {name: logic.any_of(own[x] for x in (name, *events)) for name, events in common.items()}
    occurred |= {name: TRUE if state else FALSE for name, state in tree.houses.items()}
    for name, gate in tree.gates.items():
        occurred[name] = gate_literal(logic, gate, [occurred[x] for x in gate.inputs])
    return logic, [occurred[top] ^ 1 for top in tree.tops]


def solve_outputs(
    logic: Logic, roots: Sequence[Literal], method: str, budget: Budget, measure: Measure
) -> list[Solved]:
    """Each root gets a share of the time. Those that need more share what is left, and may end with bounds."""
    found: dict[Literal, Solved] = {}
    simpler = _simplified(logic, roots)
    waiting = list(dict.fromkeys(simpler))
    reduction = LogicReduction(logic, method, budget, 0.0)
    for i, root in enumerate(waiting):
        reduction.until = budget.part(EXACT_SHARE / min(len(waiting) - i + 1, 8)).moment(1)
        if (rest := reduction.reduce(root)) >= 0:
            found[root] = solved(logic.circuit, logic.node(rest), method, None)
    waiting = [root for root in waiting if root not in found]
    for i, root in enumerate(waiting):
        share = budget.part(1 / (len(waiting) - i))
        share.memory = max(budget.memory - reduction.held, 0) // (len(waiting) - i)
        found[root] = solve_logic(logic, root, (), method, share, measure)
    return [found[root] for root in simpler]


def _simplified(logic: Logic, roots: Sequence[Literal]) -> list[Literal]:
    return list(roots)
