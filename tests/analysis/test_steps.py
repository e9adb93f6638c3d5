"""The steps of a reduction, each held to brute force on its own graph."""

import itertools
import math
import random

import networkx as nx
import numpy as np
import pytest
from brute_force import Case, random_case
from conftest import ROOT
from pytest import approx
from random_trees import random_tree

import rbd

BRIDGE, PUMPS = ROOT / "models" / "bridge.dot", ROOT / "models" / "pump_station.dot"
METHODS = ["auto", "factoring", "kernel", "logic", "enumeration"]


def blocks_in(graph):
    places = [*graph.nodes.values(), *(data for *_, data in graph.edges(data=True))]
    if "source" in graph.graph:
        return [data["block"] for data in places if "block" in data]
    return [name for name, data in graph.nodes.items() if not {"gate", "house"} & set(data)]


def failing(graph, q):
    """The probability that the graph's system is down, from every state of its blocks. It uses no code of rbd's."""
    names = list(dict.fromkeys(blocks_in(graph)))
    if "source" in graph.graph:
        both = not graph.is_directed()
        nodes = {name: (data.get("block"), data.get("k", 1)) for name, data in graph.nodes.items()}
        edges = [(u, v, data.get("block"), both or "dir" in data) for u, v, data in graph.edges(data=True)]
        return Case(not both, nodes, edges, {name: {"q": q[name]} for name in names}).chances(0)[0][1]
    states = np.arange(2 ** len(names))
    occurs = {name: (states >> i & 1).astype(bool) for i, name in enumerate(names)}
    weight = math.prod((np.where(occurs[name], q[name], 1 - q[name]) for name in names), start=np.ones(len(states)))
    for name in reversed(list(nx.topological_sort(graph))):
        data, count = graph.nodes[name], sum(occurs[x].astype(int) for x in graph[name])
        if "house" in data:
            occurs[name] = np.full(len(states), data["house"] == "true")
        elif "gate" in data:
            need = {"and": len(graph[name]), "atleast": data.get("k")}.get(data["gate"], 1)
            occurs[name] = (count >= need) != (data["gate"] == "not")
    return weight[occurs[name]].sum()


def follow(solution, q, whole):
    """Works each equivalent block out from the step's own fields, as a reader would. Returns the kinds met."""
    q, tree = dict(q), isinstance(solution.model, rbd.FaultTree)
    scopes = [(None, whole)]  # what is at hand, with its probability, inside what was at hand before
    for step in (steps := solution.steps):
        graph, taken = step.graph, [q[name] for name in step.blocks]
        if step.kind in ("module", "case"):
            scopes.append((step.name, failing(graph, q)))
        elif step.kind == "factoring":
            (_, failed), (_, works) = scopes.pop(), scopes.pop()
            q[step.name] = taken[0] * failed + (1 - taken[0]) * works
            assert q[step.name] == approx(scopes[-1][1], rel=1e-6, abs=1e-15), step
        elif step.kind in ("kernel", "enumeration"):
            q[step.name] = scopes[-1][1]
        elif step.name:
            n = len(taken)
            fatal = {"series": 1, "parallel": n, "vote": step.k and (step.k if tree else n - step.k + 1)}.get(step.kind)
            states = (
                down for down in itertools.product((0, 1), repeat=n) if (sum(down) >= fatal if fatal else not down[0])
            )
            q[step.name] = sum(
                math.prod(x if d else 1 - x for x, d in zip(taken, down, strict=True)) for down in states
            )
        if step.name and step.kind != "module" and scopes[-1][0] == step.name:
            scopes.pop()
        assert failing(graph, q) == approx(scopes[-1][1], rel=1e-6, abs=1e-15), step
        assert rbd.solve(graph).unavailability(0.7) == approx(scopes[-1][1], rel=1e-6, abs=1e-15), step
        assert step.kind == "module" or step.name in (None, *blocks_in(graph)), step
    assert len(scopes) == 1 and (not steps or (len(blocks_in(steps[-1].graph)) <= 1 and not steps[-1].case))
    return {step.kind for step in steps}


def check(seed, method):
    case, (top, q, table), rng = random_case(seed), random_tree(seed), random.Random(seed)
    own = {
        name: Case(True, {"in": (None, 1), "out": (None, 1)}, [("in", "out", name, False)], {name: data})
        for name, data in case.data.items()
    }
    kinds = set()
    for model, chances, whole in (
        (case.graph(), {name: one.chances(0.7)[0][1] for name, one in own.items()}, case.chances(0.7)[0][1]),
        (top, q, table.unavailability(q)),
    ):
        special = rng.sample(
            list(chances), min(len(chances), seed % 5 // 3 * (1 + seed % 2) * (method != "enumeration"))
        )
        kinds |= follow(rbd.solve(model, method=method, special=special), chances, whole)
    return kinds


@pytest.mark.parametrize("method", METHODS)
def test_each_graph_has_the_probability_of_the_one_before(method):
    kinds = set().union(*(check(seed, method) for seed in range(31000, 31030)))
    assert kinds >= {method.replace("auto", "factoring"), "simplification"}
    assert method == "enumeration" or kinds >= {"series", "parallel", "negation", "module", "case"}
    assert method not in ("auto", "factoring") or "vote" in kinds
