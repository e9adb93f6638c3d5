"""Convolution for gates. Each rule keeps the function, and leaves fewer gates or fewer leaves."""

from collections import Counter, defaultdict

from rbd.solver.gates.logic import Literal, Logic

_MOST_ROUNDS = 12


def simplify(logic: Logic, root: Literal) -> Literal:
    for _ in range(_MOST_ROUNDS):
        before = root
        for rule in (_convolve, _merge_twins, _take_out_common):
            if root < 0:
                root = rule(logic, root)
        if root == before or root >= 0:
            break
    return root


def _convolve(logic: Logic, root: Literal) -> Literal:
    """Merges an AND into the only AND that uses it, and makes one leaf of the leaves that only one gate uses."""
    order = logic.below(root)
    uses = logic.uses(order)
    flat: dict[Literal, list[Literal]] = {}
    absorbed = set()
    for gate in reversed(order):
        if gate in absorbed:
            continue
        vote = logic.gates[gate]
        inputs, stack = [], list(vote.inputs)
        while stack:
            x = stack.pop()
            if x < 0 and not x & 1 and uses[x] == 1 and vote.is_and and logic.gates[x].is_and:
                absorbed.add(x)
                stack += logic.gates[x].inputs
            else:
                inputs.append(x)
        flat[gate] = inputs

    new: dict[Literal, Literal] = {}
    private = {x for x, count in uses.items() if x > 0 and count == 1}  # and gates that became such leaves
    for gate, inputs in reversed(flat.items()):
        vote = logic.gates[gate]
        own = [new.get(x & ~1, x & ~1) ^ (x & 1) for x in inputs if x & ~1 in private]
        rest = [new.get(x & ~1, x & ~1) ^ (x & 1) for x in inputs if x & ~1 not in private]
        if not rest:
            new[gate] = logic.convolved(len(own) if vote.is_and else vote.need, own)
            if uses[gate] == 1:
                private.add(gate)
        elif vote.is_and and len(own) > 1:
            new[gate] = logic.all_of([*rest, logic.convolved(len(own), own)])
        else:
            new[gate] = logic.rebuilt(vote, rest + own)
    return new[root & ~1] ^ (root & 1)


def _merge_twins(logic: Logic, root: Literal) -> Literal:
    """Inputs that only ever stand together, in the same ANDs, become one."""
    order = logic.below(root)
    parents: dict[Literal, list[Literal]] = defaultdict(list)
    for gate in order:
        for x in logic.gates[gate].inputs:
            parents[x].append(gate)
    twins: dict[tuple[Literal, ...], list[Literal]] = defaultdict(list)
    for x, gates in parents.items():
        if x > 0 and x ^ 1 not in parents:
            twins[tuple(gates)].append(x)
    merged = {}
    for users, group in twins.items():
        if len(group) > 1 and all(logic.gates[gate].is_and for gate in users):
            both = logic.convolved(len(group), group)
            merged.update({x & ~1: both ^ (x & 1) for x in group})
    return logic.substituted(root, merged) if merged else root


def _take_out_common(logic: Logic, root: Literal) -> Literal:
    """(x or a) and (x or b) is x or (a and b), and its dual likewise."""
    order = logic.below(root)
    uses = logic.uses(order)
    new: dict[Literal, Literal] = {}
    for gate in order:
        vote = logic.gates[gate]
        inputs = [new.get(x & ~1, x & ~1) ^ (x & 1) for x in vote.inputs]
        if vote.is_and:
            own = {y for x, y in zip(vote.inputs, inputs, strict=True) if y < 0 and y & 1 and uses[x & ~1] == 1}
            own = {y for y in own if logic.gates[y ^ 1].is_and}
            if len(own) > 1:
                inputs = [y for y in inputs if y not in own] + _factored(logic, sorted(own))
        new[gate] = gate if tuple(inputs) == vote.inputs else logic.rebuilt(vote, inputs)
    return new[root & ~1] ^ (root & 1)


def _factored(logic: Logic, negated: list[Literal]) -> list[Literal]:
    """Inputs of an AND, each a negated AND, grouped by the input that most of them have."""
    terms = {y: logic.gates[y ^ 1].inputs for y in negated}
    counts = Counter(x for inputs in terms.values() for x in inputs)
    groups: dict[Literal, list[Literal]] = defaultdict(list)
    for y, inputs in terms.items():
        groups[max(inputs, key=lambda x: (counts[x], x))].append(y)
    result = []
    for group in groups.values():
        if len(group) == 1:
            result += group
            continue
        common = set(terms[group[0]]).intersection(*(terms[y] for y in group))
        rest = logic.any_of([logic.all_of([x for x in terms[y] if x not in common]) for y in group])
        result.append(logic.all_of([*common, rest]) ^ 1)
    return result
