"""Spares over 100 blocks, beside scipy's integer programming where that applies. Prints a table of docs/performance.md.

python tests/benchmarks/decisions.py
"""

import math
import random
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

import networkx as nx
import numpy as np
from harness import agree, measure, row, table

import rbd

SIZE, TARGET, TIME = 100, 0.999, 1000


def data():
    """Each block's rate and cost. No two costs are alike, which makes the front as long as it can be."""
    rng = random.Random(0)
    return [{"rate": rng.uniform(1e-5, 2e-4), "cost": rng.uniform(1, 10)} for _ in range(SIZE)]


def blocks():
    return [rbd.Block(f"b{i}", **own) for i, own in enumerate(data())]


def chain():
    return rbd.series(*blocks())


def nest():
    rng, parts = random.Random(0), blocks()
    while len(parts) > 1:
        pair = [parts.pop(rng.randrange(len(parts))) for _ in range(2)]
        parts.append(rbd.series(*pair) if rng.random() < 0.8 or len(parts) < 4 else rbd.parallel(*pair))
    return parts[0]


def with_data(graph, places):
    for attributes, own in zip(places, data(), strict=True):
        attributes.update(own)
    return graph


def bridges():
    graph = nx.Graph(source=0, sink=3 * SIZE // 5)
    one = (0, 1), (0, 2), (1, 2), (1, 3), (2, 3)
    graph.add_edges_from((i + a, i + b) for i in range(0, 3 * SIZE // 5, 3) for a, b in one)
    return with_data(graph, graph.edges.values())


def mesh():
    graph = nx.grid_2d_graph(10, 10)
    with_data(graph, graph.nodes.values()).add_edges_from([("in", (0, 0)), ((9, 9), "out")])
    return graph


def optimised(make):
    import scipy.special  # noqa: F401

    model, optimize = make(), rbd.planning.optimize

    def work():
        best = optimize(model, TARGET, TIME)
        assert rbd.solve(best.model).reliability(TIME) >= TARGET
        return best.cost, best.optimal

    return work


def stocked():
    import scipy.signal  # noqa: F401

    model, spares = chain(), rbd.planning.spares

    def work():
        kit = spares(model, 20 * TIME, overall=True)
        return kit.cost, not kit.notes

    return work


def programmed(kit):
    """In series, ln P is a sum, with one choice for each block."""
    from scipy import optimize, sparse, stats

    counts = np.arange(21)
    rates, costs = np.array([list(own.values()) for own in data()]).T[:, :, None]
    logs = (
        stats.poisson.logcdf(counts, 20 * TIME * rates)
        if kit
        else np.log1p(-((-np.expm1(-TIME * rates)) ** (counts + 1)))
    )
    rules = [
        optimize.LinearConstraint(sparse.kron(sparse.eye(SIZE), np.ones(len(counts))), 1, 1),
        optimize.LinearConstraint(1e3 * logs.ravel() / math.log(0.95 if kit else TARGET), ub=1e3),
    ]
    prices = (costs * counts).ravel()
    return lambda: (
        optimize.milp(prices, constraints=rules, integrality=1, bounds=(0, 1), options={"mip_rel_gap": 0}).fun
    )


if __name__ == "__main__":
    table("100 blocks", "rbd", "Proven", "scipy's milp, for one design")
    for title, work, peer in [
        ("in series", (optimised, chain), (programmed, False)),
        ("in a random series-parallel nest", (optimised, nest), None),
        ("as 20 bridges in series", (optimised, bridges), None),
        ("as a 10 x 10 grid", (optimised, mesh), None),
        ("the cheapest stock of all parts", (stocked,), (programmed, True)),
    ]:
        ours, theirs = measure(*work), peer and measure(*peer)
        cost, proven = ours.value
        if theirs:
            agree(cost, theirs.value)
        row(title, ours, "yes" if proven else "no", theirs or "does not apply")
