"""Known values of large models, and what happens past the budget."""

import csv
import gc
import itertools
import math
import random
import weakref

import generators
import networkx as nx
import numpy as np
import pytest
from conftest import ROOT
from pytest import approx
from scipy import stats

import rbd
from rbd.analysis.solution.solution import view_of


@pytest.mark.parametrize("kind, size", generators.GRIDS)
def test_grids(kind, size):
    solution = rbd.solve(generators.shuffled(generators.grid(kind, size), size))
    assert solution.method == "kernel"
    assert solution.reliability() == approx(generators.GRIDS[kind, size], abs=1e-13)


def test_reference_networks(reference, cli):
    rows = list(csv.DictReader((reference / "networks" / "expected.csv").read_text().splitlines()))
    known = [row for row in rows if row["unreliability"]]
    assert len(known) == 34
    for row, method in itertools.product(known, ("auto", "kernel")):
        answer = cli("solve", reference / "networks" / row["file"], "--json", "--method", method).json
        assert answer["results"][0]["unreliability"] == approx(float(row["unreliability"]), rel=1e-9, abs=0), row


@pytest.mark.parametrize("name, sampled, error", [("south_america", 0.8707, 5e-4), ("europe_nosc", 0.3084, 7e-4)])
def test_networks_known_only_by_sampling(reference, name, sampled, error):
    model = rbd.load(reference / "networks" / f"{name}.dot")
    value = rbd.solve(model).reliability()
    assert value == approx(sampled, abs=3 * error)
    backwards = rbd.solve(generators.shuffled(model.graph, 1), source=model.sink, sink=model.source)
    assert backwards.reliability() == approx(value, rel=1e-12)


def test_complete_graph_against_gilberts_recursion():
    n, q = 10, 0.5
    connected = {}
    for m in range(1, n + 1):
        connected[m] = 1 - sum(math.comb(m - 1, j - 1) * connected[j] * q ** (j * (m - j)) for j in range(1, m))
    apart = sum(math.comb(n - 2, j - 1) * connected[j] * q ** (j * (n - j)) for j in range(1, n))
    graph = nx.complete_graph(n)
    nx.set_edge_attributes(graph, q, "q")
    assert rbd.solve(graph, source=0, sink=1).unreliability() == approx(apart, rel=1e-12)


@pytest.mark.parametrize("family", [generators.edge_bridges, generators.node_bridges])
def test_a_thousand_bridges(family):
    solution = rbd.solve(generators.shuffled(family(1000, 0.99), 0))
    assert solution.method == "factoring"
    assert solution.reliability() == approx(generators.bridge_probability(0.99) ** 1000, rel=1e-11)


@pytest.mark.parametrize("family, value", [(generators.wide, 0.999), (generators.deep, 0.9)])
def test_ten_thousand_blocks_in_series_and_parallel(family, value, tmp_path):
    graph, expected = family(10_000, value)
    rbd.save(graph, tmp_path / "model.dot")
    solution = rbd.solve(tmp_path / "model.dot")
    assert solution.method == "convolution"
    assert solution.reliability() == approx(expected, rel=1e-11)


def test_bridges_of_bridges_are_found_as_modules():
    graph, expected = nx.Graph([("in", "out")]), 0.6
    for _ in range(4):
        expected = generators.bridge_probability(expected)
        for u, v in list(graph.edges):
            a, b = len(graph), len(graph) + 1
            graph.remove_edge(u, v)
            graph.add_edges_from([(u, a), (u, b), (a, b), (a, v), (b, v)], p=0.6)
    solution = rbd.solve(generators.shuffled(graph, 0))
    assert solution.method == "factoring"
    assert solution.reliability() == approx(expected, rel=1e-12)


def test_stages_wired_all_to_all_are_convolved():
    stages = [["in"], *([f"b{i}_{j}" for j in range(70)] for i in range(4)), ["out"]]
    for graph in (nx.DiGraph(), nx.Graph()):
        graph.add_nodes_from(itertools.chain(*stages[1:-1]), p=0.02)
        graph.add_edges_from(pair for a, b in itertools.pairwise(stages) for pair in itertools.product(a, b))
        solution = rbd.solve(graph)
        assert solution.method == "convolution"
        assert solution.reliability() == approx((1 - 0.98**70) ** 4)


def test_a_large_vote():
    blocks = [rbd.Block(f"b{i}", p=0.7) for i in range(1500)]
    assert rbd.solve(rbd.k_of_n(900, blocks)).unreliability() == approx(
        stats.binom.cdf(899, 1500, 0.7), rel=1e-10, abs=0
    )


def test_one_supply_shared_by_many_stages():
    supply = rbd.Block("supply", p=0.9)
    stages = [
        rbd.parallel(rbd.series(supply, rbd.Block(f"a{i}", p=0.8)), rbd.Block(f"b{i}", p=0.99)) for i in range(500)
    ]
    assert rbd.solve(rbd.series(stages)).reliability() == approx(0.9 * 0.998**500 + 0.1 * 0.99**500)


def test_no_two_neighbours_may_fail():
    blocks = [rbd.Block(f"b{i}", p=0.9) for i in range(300)]
    last_works, last_failed = 0.9, 0.1
    for _ in blocks[1:]:
        last_works, last_failed = 0.9 * (last_works + last_failed), 0.1 * last_works
    model = rbd.series(rbd.parallel(a, b) for a, b in itertools.pairwise(blocks))
    assert rbd.solve(model).reliability() == approx(last_works + last_failed)


def test_numbers_flow_through_a_sweep_that_is_too_large_to_keep():
    graph = generators.grid("links", 9, rate=0.1)
    kept, streamed = rbd.solve(graph), rbd.solve(graph, memory=0.004)
    assert streamed.exact
    times = np.linspace(0, 3, 11)
    assert streamed.unreliability(times) == approx(kept.unreliability(times), rel=1e-12)
    assert streamed.density(times) == approx(kept.density(times), rel=1e-12)
    with pytest.raises(rbd.TooLargeError, match="numbers are still exact"):
        streamed.equations()


@pytest.mark.parametrize("kind, size", [("links", 10), ("nodes", 12), ("directed", 16)])
@pytest.mark.parametrize("limits", [{"memory": 0.0003}, {"method": "factoring", "budget": 0}])
def test_past_the_budget_there_are_bounds_and_nothing_else(kind, size, limits):
    solution = rbd.solve(generators.grid(kind, size), **limits)
    lower, upper = solution.reliability_bounds()
    assert lower <= generators.GRIDS[kind, size] + 1e-14 and generators.GRIDS[kind, size] - 1e-14 <= upper
    if "memory" in limits:
        assert (solution.exact, solution.method) == (False, "bounds")
        assert 0.1 < lower < upper < 0.999
        assert "bounds" in solution.notes[-1]
        for question in (solution.reliability, solution.unreliability, solution.mttf, solution.formula):
            with pytest.raises(rbd.BudgetError, match="no exact answer"):
                question()


def test_bounds_hold_at_every_time_on_random_meshes():
    bounded, times = 0, np.array([1e-3, 0.1, 1, 5])
    for seed in range(40):
        rng = random.Random(seed)
        graph = generators.grid(rng.choice(["links", "nodes", "directed"]), rng.randint(8, 9), rate=0.2)
        if graph.is_directed():
            graph.add_edges_from([(v, u) for u, v in rng.sample(sorted(graph.edges), 25)], rate=1)
            for node in rng.sample([v for v in graph if graph.in_degree(v) > 1 and v != (0, 0)], 3):
                graph.nodes[node]["k"] = 2
        for u, v in rng.sample(sorted(graph.edges), 3):
            graph.edges[u, v].update(block="common", rate=0.2)
        model = rbd.parallel(graph, rbd.Block("spare", rate=3))
        exact, rough = rbd.solve(model), rbd.solve(model, memory=rng.choice([2e-5, 1e-4, 1e-3]))
        bounded += not rough.exact
        for name in ("reliability", "unreliability"):
            lower, upper = getattr(rough, f"{name}_bounds")(times)
            value = getattr(exact, name)(times)
            assert (lower <= value * (1 + 1e-13)).all() and (value * (1 - 1e-13) <= upper).all(), seed
        if seed < 5 and not rough.exact:
            lower, upper = rough.mttf_bounds()
            assert lower <= exact.mttf() <= upper
    assert bounded > 15


def test_a_frontier_wider_than_any_state_gets_tight_bounds():
    solution = rbd.solve(generators.grid("links", 64), memory=0.05)
    lower, upper = solution.reliability_bounds()
    assert not solution.exact
    assert 0.97 < lower <= generators.GRIDS["links", 12] + 1e-9 and generators.GRIDS["links", 12] <= upper < 0.976


def test_progress_is_reported_and_can_stop_the_kernel():
    seen = []

    def progress(task, done):
        seen.append(done)
        if task.startswith("solving") and done > 0.3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        rbd.solve(generators.grid("links", 11), progress=progress)
    assert all(0 <= done <= 1 for done in seen)


@pytest.mark.parametrize("name", ["bridge.dot", "cooling.xml", "repair/duplex.dot"])
def test_a_dropped_solution_frees_its_circuit_without_the_collector(name):
    """The collector cannot see the kernel's memory, so a loop over large models would fill the machine."""
    gc.disable()
    try:
        solution = rbd.solve(ROOT / "models" / name, method="kernel")
        assert solution.unavailability(1000) > 0 and solution.mttf() != 0
        circuit = weakref.ref(view_of(solution).solved.circuit)
        del solution
        assert circuit() is None
    finally:
        gc.enable()
