"""Many gates of one fault tree, solved into one circuit, with the work that they have in common done once."""

from collections.abc import Mapping, Sequence

from rbd.base.budget import Budget, Exhausted, memory_as_budget
from rbd.model.trees.data import Tree
from rbd.solver import kernel
from rbd.solver.circuit import FAILED, WORKING, Circuit, Node
from rbd.solver.gates.logic import FALSE, TRUE, Literal, Logic, leaf
from rbd.solver.gates.reduction import LogicReduction
from rbd.solver.gates.simplifying import simplify
from rbd.solver.gates.solve import gate_literal, solve_logic
from rbd.solver.networks.cores import Measure
from rbd.solver.networks.solve import EXACT_SHARE, Solved, solved

_TOGETHER = 8  # roots. With more, the search has to keep too many apart
_FEW_GATES, _MOST_STEPS = 40, 4e6
_FIRST_SWITCH = 2**30  # a number that no block has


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
    logic: Logic, roots: Sequence[Literal], method: str, budget: Budget, measure: Measure, *, apart: bool
) -> list[Solved]:
    """Each root gets a share of the time. Those that need more share what is left, and may end with bounds.

    With `apart`, the node of each reads only its own blocks.
    """
    waiting = list(dict.fromkeys(roots))
    reduction, nodes = LogicReduction(logic, method, budget, 0.0), dict[Literal, Node]()
    gates = [root for root in waiting if root < 0] if method == "auto" and not apart else []
    for first in range(0, len(gates), _TOGETHER):
        nodes |= _together(gates[first : first + _TOGETHER], reduction, budget.part(0.2 * _TOGETHER / len(roots)))
    waiting = [root for root in waiting if root not in nodes]
    for i, root in enumerate(waiting):
        reduction.until = budget.part(EXACT_SHARE / min(len(waiting) - i + 1, 8)).moment(1)
        if (rest := reduction.reduce(root)) >= 0:
            nodes[root] = logic.node(rest)
    found = {root: solved(logic.circuit, node, method, None) for root, node in nodes.items()}
    waiting = [root for root in waiting if root not in found]
    for i, root in enumerate(waiting):
        share = budget.part(1 / (len(waiting) - i))
        share.memory = max(budget.memory - reduction.held, 0) // (len(waiting) - i)
        found[root] = solve_logic(logic, root, (), method, share, measure)
    return [found[root] for root in roots]


def _together(roots: Sequence[Literal], reduction: LogicReduction, budget: Budget) -> dict[Literal, Node]:
    """One function of the blocks and of a switch for each root, which is that root while only its switch is on.

    Neighbouring sequences are conjunctions of the same large gates. So those are simplified once, and the search meets
    the same remainders under each switch. Gives nothing where that is not worth it, or does not succeed soon.
    """
    logic, circuit = reduction.logic, reduction.logic.circuit
    switches = [circuit.late_block(_FIRST_SWITCH + len(circuit.gates)) for _ in roots]
    whole = logic.all_of([logic.any_of([root, leaf(switch)]) for root, switch in zip(roots, switches, strict=True)])
    if len(roots) < 2 or len(logic.below(whole)) < _FEW_GATES:
        return {}
    if (whole := simplify(logic, whole)) >= 0:
        top = logic.node(whole)
    else:
        gates, inputs = logic.for_kernel(whole)
        poll = budget.poll(f"solving {len(roots)} outputs", budget.moment(1))
        try:
            with memory_as_budget():
                part = gates.solve(kernel.Entrants.SEARCH, _MOST_STEPS, max(budget.memory - reduction.held, 0), poll)
        except Exhausted:
            part = None
        if part is None:
            return {}
        reduction.held += part.bytes
        top = circuit.core(part, inputs)
    switched, moved = [], set(switches)  # the nodes that depend on a switch
    for node in circuit.below([top]):
        if not moved.isdisjoint(circuit.gates[node].inputs):
            moved.add(node)
            switched.append(node)
    found = {}
    for root, own in zip(roots, switches, strict=True):
        new = dict.fromkeys(switches, WORKING) | {own: FAILED}
        for node in switched:
            new[node] = circuit.rebuilt(gate := circuit.gates[node], [new.get(x, x) for x in gate.inputs])
        found[root] = new.get(top, top)
    return found
