"""Weighted model counters as peers. Each is given a tree's gates as clauses, and only its counting is timed."""

import itertools

from rbd.analysis.compile import compiled
from rbd.formats.files import load


def clauses_of(path):
    """They hold where the top event occurs. A variable is a block that works, or a gate that is true."""
    made = compiled(load(path))
    logic, root = made.gates()
    number, clauses = {2 * (2 + i): i + 1 for i in range(len(made.variables))}, []
    weights = {1 + i: block.life.chances()[0] for i, block in enumerate(made.variables.values())}

    def literal(x):
        return -number[x & ~1] if x & 1 else number[x]

    for gate in logic.below(root):
        own, (need, inputs) = number.setdefault(gate, len(number) + 1), logic.gates[gate]
        inputs = list(map(literal, inputs))
        clauses += ([own, *(-x for x in some)] for some in itertools.combinations(inputs, need))
        clauses += ([-own, *some] for some in itertools.combinations(inputs, len(inputs) - need + 1))
    both = {x: 1.0 for i in range(len(weights) + 1, len(number) + 1) for x in (i, -i)}
    return [*clauses, [-literal(root)]], len(number), both | weights | {-x: 1 - p for x, p in weights.items()}


def d4(path):
    import py_d4

    clauses, variables, weights = clauses_of(path)

    def work():
        solver = py_d4.Solver(clauses, variables, py_d4.OptionDpllStyleMethod())
        solver.setWeights({x: repr(weight) for x, weight in weights.items()}, py_d4.WeightType.FLOAT)
        return float(solver.count().getResult())

    return work


def tididi(path):
    import tididi_cnf

    clauses, _, weights = clauses_of(path)
    return lambda: float(tididi_cnf.count(clauses, mode="wmc", weights=weights).count)


def ganak(path):
    from pyganak import WeightedCounter

    clauses, _, weights = clauses_of(path)

    def work():
        counter = WeightedCounter()
        for clause in clauses:
            counter.add_clause(clause)
        for x, weight in weights.items():
            counter.set_lit_weight(x, weight)
        return counter.count()

    return work


COUNTERS = {"d4": d4, "tididi-cnf": tididi, "Ganak": ganak}
