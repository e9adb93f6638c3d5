"""More than two terminals, and the kernel's methods for undirected cores, against brute force."""

import math
import pickle
import random
from collections import Counter
from fractions import Fraction
from functools import cache

import generators
import networkx as nx
import numpy as np
import pytest
from brute_force import Case, random_case
from pytest import approx

import rbd
from rbd.analysis.solution.solution import view_of
from rbd.solver.networks import widths

TIMES = [1e-5, 0.7, 40]  # Q is tiny at the first, and P at the last


def with_terminals(case, seed):
    rng, others = random.Random(seed), [name for name in case.nodes if name != "in"]
    case.sinks = rng.sample(others, min(len(others), rng.choice([2, 3, 4, 99])))
    return case


def mesh(seed):
    """Undirected, with no shared block, and two terminals, some or all."""
    rng = random.Random(seed)
    case, names = Case(directed=False), ["in", *range(rng.randint(3, 6)), "out"]

    def block(chance):
        if rng.random() >= chance or len(case.data) == 13:
            return None
        case.data[name := f"b{len(case.data)}"] = {"rate": rng.uniform(0.1, 1)}
        return name

    failing = rng.choice([0, 0.4])
    case.nodes = {name: (block(failing), 1) for name in names}
    graph = nx.gnm_random_graph(len(names), min(13 - len(case.data), 2 * len(names)), seed)
    case.edges = [(names[u], names[v], block(0.95), True) for u, v in graph.edges]
    return with_terminals(case, seed) if seed % 3 else case


def solved(case, **way):
    return rbd.solve(case.graph(), source="in", terminals=case.sinks, **way)


def parts_of(solution):
    return {type(part).__name__ for part in view_of(solution).solved.circuit.parts}


def assert_agrees(solution, case, seed):
    p, q = np.transpose(case.chances(*TIMES))
    assert solution.reliability(TIMES) == approx(p, rel=1e-11, abs=1e-300), seed
    assert solution.unreliability(TIMES) == approx(q, rel=1e-11, abs=0), seed


@pytest.fixture
def forced(monkeypatch):
    def force(part):
        monkeypatch.setattr(widths, "CHEAP", math.inf if part == "Sweep" else 0)
        monkeypatch.setattr(widths, "STATES_PER_PRODUCT", 0 if part == "Elimination" else 1e30)
        monkeypatch.setattr(widths, "STATES_PER_TERM", 0 if part == "Subsets" else 1e30)

    return force


def test_every_method_takes_many_terminals():
    """With loops, voters, shared blocks and failing terminals."""
    used = Counter()
    for seed in range(120):
        case = with_terminals(random_case(seed, most_blocks=9), seed)
        for method in ("auto", "kernel", ("factoring", "logic", "enumeration")[seed % 3]):
            assert_agrees(solution := solved(case, method=method), case, (seed, method))
            used[solution.method] += 1
    assert min(used["convolution"], used["factoring"], used["kernel"]) > 20


@pytest.mark.parametrize("part", ["Sweep", "Elimination", "Subsets"])
def test_each_of_the_kernels_methods_keeps_the_digits_of_p_and_q(part, forced):
    forced(part)
    used = 0
    for seed in range(90):
        case = mesh(seed)
        assert_agrees(solution := solved(case, method="kernel"), case, seed)
        (_, before), (_, after) = case.chances(0.7 - 1e-5, 0.7 + 1e-5)
        assert solution.density(0.7) == approx((after - before) / 2e-5, rel=1e-6, abs=1e-9), seed
        used += part in parts_of(solution)
    assert used > 60


@pytest.mark.parametrize("part", ["Sweep", "Elimination", "Subsets"])
def test_each_gives_importance_cuts_and_a_formula(part, forced):
    forced(part)
    for seed in range(100, 112):
        case = mesh(seed)
        solution, (up, works) = solved(case, method="kernel"), case.states()
        if not works.any():
            continue
        weights = {name: np.where(up[name], *case.unit(name, 0.7)) for name in case.data}
        for name, found in rbd.importance(solution, 0.7).items():
            others = math.prod(weight for other, weight in weights.items() if other != name)
            assert found.birnbaum == approx((others * works * np.where(up[name], 1, -1)).sum(), abs=1e-13), seed
        bits = {name: 1 << i for i, name in enumerate(case.data)}
        failing = ((n, [name for name, bit in bits.items() if not n & bit]) for n in np.flatnonzero(~works))
        cuts = {frozenset(down) for n, down in failing if all(works[n | bits[name]] for name in down)}
        assert set(map(frozenset, rbd.minimal_cuts(solution))) == cuts, seed
        module = {}
        exec(rbd.export(solution, format="python", in_time=True), module)
        assert module["reliability"](t=0.7) == approx(case.chances(0.7)[0][0], rel=1e-9), seed
        assert_agrees(pickle.loads(pickle.dumps(solution)), case, seed)


@pytest.mark.parametrize("terminals", ["all", "some"])
def test_frontiers_of_several_words(terminals):
    """Wide for the kernel, and easy to list: a few blocks stand in many places."""
    for seed in range(12):
        rng, graph = random.Random(seed), nx.random_regular_graph(5, 40 + 4 * seed, seed)
        names = ["in", *range(len(graph) - 1)]
        case = Case(False, dict.fromkeys(names, (None, 1)), data={f"b{i}": {"p": 0.8} for i in range(9)})
        case.edges = [(names[u], names[v], rng.choice(list(case.data)), True) for u, v in graph.edges]
        case.sinks = names[1:] if terminals == "all" else names[1:9]
        assert_agrees(solved(case, method="kernel"), case, seed)


@cache
def joined(n, q):
    """The chance that a complete graph is connected (Gilbert), in exact fractions."""
    return 1 - sum(math.comb(n - 1, k - 1) * joined(k, q) * q ** (k * (n - k)) for k in range(1, n))


@pytest.mark.parametrize("q", ["0.001", "0.999999"])
def test_a_dense_network_takes_the_sets_of_its_nodes(q):
    solution = rbd.solve(generators.complete(14, q=q), terminals="all")
    assert parts_of(solution) == {"Subsets"}
    assert solution.reliability() == approx(float(joined(14, Fraction(q))), rel=1e-11, abs=0)
    assert solution.unreliability() == approx(float(1 - joined(14, Fraction(q))), rel=1e-11, abs=0)


@pytest.mark.parametrize("family", [generators.ring_tree, generators.three_tree])
def test_a_network_like_a_tree_is_eliminated(family, forced):
    large = rbd.solve(graph := family(1500, q=1e-30), terminals="all", memory=0.02)
    assert parts_of(large) == {"Elimination"}
    nodes = sum(degree == 3 for _, degree in graph.degree)
    cuts = nodes + (len(graph) // 3 - 1) * (family is generators.ring_tree)
    assert large.unreliability() == approx(cuts * 1e-90, rel=1e-11, abs=0)
    assert sum(x.criticality for x in rbd.importance(large).values()) == approx(3, rel=1e-9)
    assert pickle.loads(pickle.dumps(large)).unreliability() == large.unreliability()
    with pytest.raises(rbd.TooLargeError, match="too large for a formula"):
        large.formula()
    small, found = family(100, p=0.7), []
    for part in ("Sweep", "Elimination"):
        forced(part)
        found.append(rbd.solve(small).unreliability())
    assert found[0] == approx(found[1], rel=1e-12)


def test_without_the_memory_there_are_bounds():
    for graph, memory in ((generators.three_tree(600, p=0.9), 1e-4), (generators.complete(16, p=0.3), 1e-4)):
        lower, upper = rbd.solve(graph, terminals="all", memory=memory, budget=0.5).reliability_bounds()
        assert lower <= rbd.solve(graph, terminals="all").reliability() <= upper


def test_a_radial_network_is_a_series():
    graph = nx.balanced_tree(2, 9)
    nx.set_edge_attributes(graph, 0.999, "p")
    nx.set_node_attributes(graph, 0.9999, "p")
    solution = rbd.solve(graph, terminals="all")
    assert solution.method == "convolution"
    assert solution.reliability() == approx(0.999 ** len(graph.edges) * 0.9999 ** len(graph), rel=1e-11)


@pytest.mark.parametrize(("size", "expected"), [(8, 0.925028216530), (10, 0.914321046795)])
def test_grids_as_graphillion_has_them(size, expected):
    assert rbd.solve(generators.grid("links", size), terminals="all").reliability() == approx(expected, abs=1e-12)


@pytest.mark.parametrize(
    ("name", "of_all", "of_four"),
    [
        ("abilene", 0.800091495791, 0.842007008012),
        ("polska", 0.964393058537, 0.991290525459),
        ("nobel-eu", 0.840008501479, 0.952353519206),
        ("cost266", 0.869292655334, 0.989446600616),
        ("germany50", 0.872211216352, 0.995451606838),
    ],
)
def test_backbones_as_graphillion_has_them(name, of_all, of_four, reference):
    model = rbd.load(reference / "networks" / f"{name}.dot", terminals="all")
    assert rbd.solve(model).reliability() == approx(of_all, abs=1e-12)
    assert rbd.solve(model, terminals=sorted(model.terminals)[:4]).reliability() == approx(of_four, abs=1e-12)
