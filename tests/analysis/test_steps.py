"""The steps of a reduction, each held to brute force on its own graph."""

import itertools
import math
import pickle
import random

import networkx as nx
import numpy as np
import pytest
from brute_force import Case, random_case
from conftest import ROOT
from pytest import approx
from random_trees import random_tree
from reference.generator import case_of
from reference.routes import Check

import rbd

PUMPS = ROOT / "models" / "pump_station.dot"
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


def test_the_steps_of_a_series_parallel_diagram():
    solution = rbd.solve(PUMPS)
    assert [(step.kind, step.blocks, step.name) for step in solution.steps] == [
        ("series", ("motor_a", "pump_a"), "E1"),
        ("series", ("motor_b", "pump_b"), "E2"),
        ("parallel", ("E1", "E2"), "E3"),
        ("series", ("supply", "E3", "outlet"), "E4"),
    ]
    assert list(nx.shortest_path(solution.steps[2].graph, "in", "out")) == ["in", "supply", "E3", "outlet", "out"]
    assert rbd.solve(solution.steps[2].graph).mttf() == approx(solution.mttf())


def test_a_graph_keeps_the_names_of_the_terminals():
    graph = rbd.solve(ROOT / "models" / "ring_network.dot").steps[0].graph
    assert (graph.graph["source"], graph.graph["sink"]) == ("control", "substation")


def test_a_graph_is_the_users_own_and_travels_by_pickle():
    solution = rbd.solve(PUMPS)
    (step := solution.steps[1]).graph.clear()
    for graph in (step.graph, pickle.loads(pickle.dumps(step)).graph, pickle.loads(pickle.dumps(step.graph))):
        assert rbd.solve(graph).reliability(1000) == approx(solution.reliability(1000))


def test_a_what_if_has_steps_with_its_own_values():
    solution = rbd.solve(PUMPS)
    changed = solution.steps and solution.bind({"motor_a.rate": 1e-3})
    assert rbd.solve(changed.steps[-1].graph).reliability(1000) == approx(changed.reliability(1000))


@pytest.mark.parametrize("suffix", ["dot", "graphml", "xml"])
def test_the_law_of_an_equivalent_block_is_not_saved(suffix, tmp_path):
    with pytest.raises(rbd.InputError, match="E1"):
        rbd.save(rbd.solve(PUMPS).steps[0].graph, tmp_path / f"step.{suffix}")
    assert not list(tmp_path.iterdir())


def test_an_equivalent_block_that_is_repaired_gives_only_its_availability():
    solution = rbd.solve(rbd.parallel(rbd.Block(name, rate=1e-3, mttr=10) for name in "ab"))
    afresh = rbd.solve(graph := solution.steps[-1].graph)
    assert afresh.unavailability(100) == approx(solution.unavailability(100))
    for ask in (afresh.reliability, afresh.failure_frequency, lambda t: rbd.simulate(graph, t, histories=10)):
        with pytest.raises(rbd.InputError):
            ask(100)


def test_blocks_that_depend_on_each_other_have_data_together_or_not_at_all():
    main, spare = rbd.Block("main", rate=1e-3), rbd.Block("spare", rate=1e-3, spare="cold", standby_for="main")
    a, b, c = (rbd.Block(name, rate=1e-4) for name in "abc")
    together = rbd.solve(rbd.series(rbd.parallel(a, b), rbd.parallel(main, spare), c))
    for step in together.steps:
        assert rbd.solve(step.graph).reliability(500) == approx(together.reliability(500))
    apart = rbd.solve(rbd.parallel(rbd.series(main, a), rbd.series(spare, b)))
    with pytest.raises(rbd.InputError, match="no failure data"):
        rbd.solve(apart.steps[0].graph).reliability(500)
    assert rbd.solve(apart.steps[-1].graph).reliability(500) == approx(apart.reliability(500))


@pytest.mark.parametrize("pair", [("standby", "causes"), ("stopping", "negation"), ("reserves", "fixed")], ids=" ".join)
def test_what_ties_a_whole_system_together_is_counted_once(pair, tmp_path):
    seeds = (seed for seed in range(3000) if case_of(seed).features.issuperset(pair))
    checks = (Check(seed, tmp_path) for seed in seeds)
    assert any(check.by_steps() or "steps" in check.answered for check in checks)
