"""Fault tables and searches: the textbook's examples, and every possible tree on small random tables."""

import itertools
import math
import random

import networkx as nx
import pytest
from brute_force import random_case
from conftest import ROOT
from pytest import approx
from random_trees import random_tree, table_of_diagram

import rbd
from rbd.planning import FaultTable, fault_search, fault_table, inspection_benefit
from rbd.planning.search_trees import METHODS

RECEIVER = ROOT / "models" / "flow" / "receiver.dot"
COVERS = {"T1": "1256", "T2": "24", "T3": "356", "T4": "16", "T5": "134"}
Q = dict(zip("123456", (0.1, 0.1, 0.2, 0.3, 0.1, 0.05), strict=True))
COSTS = dict(zip(COVERS, (1, 2, 1.2, 1.5, 2.5), strict=True))


def flow(edges):
    graph = nx.DiGraph()
    graph.add_nodes_from(sorted(set(edges) - {" "}))
    graph.add_edges_from(edges.split())
    return graph


def walk(search, table, fault):
    """The checks that are made under this fault, and the suspects that are left."""
    step, made = search.steps[0], []
    while step.check is not None:
        made.append(step.check)
        fails = fault == step.check if search.method == "time-probability" else fault in table.checks[step.check]
        step = search.steps[step.failed if fails else step.passed]
    return made, step.suspects


def test_the_table_of_a_signal_flow_graph():
    table = fault_table(flow("12 23 42 45 53"))
    assert [table.signature(fault) for fault in "12345"] == ["00011", "10011", "11011", "10000", "11010"]
    assert table.indistinguishable == table.undetected == ()


def test_half_split():
    graph = flow("12 23 34 45 62")
    search = fault_search(graph, "half-split")
    assert (search.steps[0].check, search.mean_checks) == ("2", approx(2.6666667))
    assert fault_search(graph).mean_cost == approx(2.6666667)
    for n in (2, 7, 8, 9, 100):
        assert fault_search(nx.path_graph(n, nx.DiGraph), "half-split").worst_cost == math.ceil(math.log2(n))
    chain, weights = flow("12 23 34"), {"1": 1, "2": 1, "3": 1, "4": 3}
    assert fault_search(fault_table(chain, weights=weights), "half-split").steps[0].check == "3"
    timed = fault_table(chain, weights=weights, costs={"1": 0.2, "2": 1, "3": 1, "4": 1})
    assert fault_search(timed, "half-split-time").steps[0].check == "1"


def test_walking_upstream():
    table = fault_table(flow("12 23 34"))
    assert walk(fault_search(table, "upstream"), table, "1") == (["3", "2", "1"], ("1",))


def test_time_probability_order():
    table = fault_table(flow("12 23"), weights={"1": 0.5, "2": 0.3, "3": 0.2}, costs={"1": 10, "2": 2, "3": 5})
    checked, inferred = (fault_search(table, "time-probability", confirm=confirm) for confirm in (True, False))
    assert (checked.order, checked.mean_cost) == (("2", "1", "3"), approx(10))
    assert (inferred.order, inferred.mean_cost) == (("2", "3"), approx(5.5))


def test_information_criterion():
    table = fault_table(flow("12 25 32 34 45"))
    readings = ["".join(column) for column in zip(*map(table.signature, "12345"), strict=True)]
    assert readings == ["01111", "00011", "11011", "11001", "00000"]
    search = fault_search(table, "information")
    assert (search.order, search.mean_checks) == (("2", "4", "1"), approx(2.4))
    assert search.gains == approx((0.97095059, 0.9509775, 0.4))
    assert sum(search.gains) == approx(2.3219281)


def test_overlapping_tests():
    table = FaultTable({name: list(faults) for name, faults in COVERS.items()}, q=Q, costs=COSTS)
    odds = [0.11111111, 0.11111111, 0.25, 0.42857143, 0.11111111, 0.052631579]
    assert list(table.probabilities.values()) == approx([x / sum(odds) for x in odds])
    greedy, best = fault_search(table, "greedy"), fault_search(table)
    assert [" ".join(walk(greedy, table, fault)[0]) for fault in "3416"] == ["T1 T2"] * 2 + ["T1 T3 T4"] * 2
    assert (greedy.mean_cost, greedy.optimal) == (approx(3.2537964), False)
    assert (best.mean_cost, best.optimal) == (approx(2.7438493), True)


def every_tree(table, suspects):
    """The cost of each tree that there is, with nothing remembered and nothing pruned."""
    splits = [name for name, seen in table.checks.items() if suspects & seen and suspects - seen]
    for name in splits:
        here = table.costs[name] * sum(table.probabilities[fault] for fault in suspects)
        sides = (every_tree(table, side) for side in (suspects & table.checks[name], suspects - table.checks[name]))
        yield from (here + a + b for a, b in itertools.product(*sides))
    if not splits:
        yield 0


@pytest.mark.parametrize("seed", range(25))
def test_searches_against_every_tree(seed):
    rng = random.Random(seed)
    faults = list("abcdef"[: rng.randint(1, 6)])
    checks = {f"T{j}": rng.sample(faults, rng.randint(1, len(faults))) for j in range(rng.randint(1, 5))}
    costs = {name: rng.uniform(0.1, 5) for name in checks}
    table = FaultTable(checks, weights={fault: rng.random() for fault in faults}, costs=costs)
    least = min(every_tree(table, frozenset(faults)))
    for method in set(METHODS) - {"time-probability", "half-split-time"}:
        search, mean = fault_search(table, method), 0
        for fault in faults:
            made, left = walk(search, table, fault)
            assert set(left) == {other for other in faults if table.signature(other) == table.signature(fault)}
            mean += table.probabilities[fault] * sum(map(costs.get, made))
        assert search.mean_cost == approx(mean)
        assert search.mean_cost == approx(least) if method == "least-cost" else search.mean_cost >= least - 1e-12

    times = {fault: rng.uniform(0.1, 5) for fault in faults}
    single = FaultTable({fault: fault for fault in faults}, weights=table.probabilities, costs=times)
    assert fault_search(single, "time-probability").mean_cost == approx(min(every_tree(single, frozenset(faults))))


def test_a_table_too_large_for_a_proof_says_so(monkeypatch):
    rng, faults = random.Random(1), [f"f{i}" for i in range(30)]
    table = FaultTable({f"T{j}": rng.sample(faults, 12) for j in range(14)})
    monkeypatch.setattr("rbd.planning.search_trees._MOST_SPLITS", 1000)
    search = fault_search(table)
    assert not search.optimal and search.mean_cost <= fault_search(table, "greedy").mean_cost
    assert all(fault in walk(search, table, fault)[1] for fault in table.faults)


@pytest.mark.parametrize("seed", range(15))
def test_tables_against_ancestors_and_truth_tables(seed):
    graph = nx.relabel_nodes(nx.gnp_random_graph(9, 0.15, seed=seed, directed=True), str)
    graph.graph.clear()
    assert fault_table(graph).checks == {v: nx.ancestors(graph, v) | {v} for v in graph}

    top, _, truth = random_tree(seed)
    tree = rbd.FaultTree(top)
    seen = {name for i, name in enumerate(truth.names) if truth.down[1 << i] != truth.down[0]}
    assert fault_table(tree).checks.get(tree.tops[0], set()) == seen

    case = random_case(seed + 1, timed=False)
    diagram, truth = rbd.Diagram(case.graph()), table_of_diagram(case)
    if not truth.down[0] and case.nodes["out"][0] is None:
        seen = {name for i, name in enumerate(truth.names) if truth.down[1 << i]}
        assert fault_table(diagram).checks.get("out", set()) == seen


def test_coverage():
    table = fault_table(flow("12 23 34"), checks=["2"], q=dict.fromkeys("1234", 0.1))
    assert table.undetected == ("3", "4") and table.indistinguishable == (("1", "2"), ("3", "4"))
    assert list(vars(table.coverage).values()) == approx([0.5, 0.19 / 0.3439, 0.5])
    assert inspection_benefit(0.96, 0.9, 0.98) == approx(0.75)


def test_a_common_cause_is_a_fault_that_redundancy_does_not_mask():
    pair = rbd.parallel(rbd.Block("a", rate=1e-4), rbd.Block("b", rate=1e-4)).with_common_cause("a b".split(), beta=0.1)
    table = fault_table(pair, 1)
    assert table.checks["out"] == {"ccf"} and table.checks["a"] == {"a", "ccf"}
    assert table.probabilities["ccf"] == approx(0.1 / 1.9, rel=1e-3)


def test_the_command(cli, tmp_path, dot_file):
    answer = cli("diagnose", RECEIVER, "--json", "-o", tmp_path / "search.svg").json
    assert answer["notes"] == [] and answer["indistinguishable"] == [["filter", "gain"]] and answer["search"]["optimal"]
    assert answer["faults"]["amplifier"]["probability"] == approx(1 / 3)
    assert "check detector" in (tmp_path / "search.svg").read_text()

    rows = [f'{name},"{", ".join(faults)}",{COSTS[name]}' for name, faults in COVERS.items()]
    checks = dot_file("\n".join(["test,covers,cost", *rows]), "checks.csv")
    chances = dot_file("\n".join(["block,q", *(f"{name},{q}" for name, q in Q.items())]), "q.csv")
    assert cli("diagnose", checks, "--table", chances, "--json").json["search"]["mean_cost"] == approx(2.7438493)
    spaced = dot_file('check,covers\nT1,power supply\nT2,"fan, power supply"', "spaced.csv")
    assert list(cli("diagnose", spaced, "--json").json["faults"]) == ["power supply", "fan"]
    assert cli("diagnose", "--benefit", 0.96, 0.9, 0.98, "--json").json["benefit"] == approx(0.75)

    pair = dot_file("digraph { in -> {a b} -> c -> out; a [check=false] }")
    as_flow, as_diagram = (cli("diagnose", pair, "--as", way, "--json").json for way in ("flow", "diagram"))
    assert as_flow["undetected"] == [] and any("--as diagram" in note for note in as_flow["notes"])
    assert as_diagram["undetected"] == ["a"]


def test_names_stay_text_in_the_drawing(cli, dot_file, tmp_path):
    cli("diagnose", dot_file('digraph { "<b>&" -> "x y" }'), "-o", tmp_path / "search.svg")
    assert "check &lt;b&gt;&amp;" in (tmp_path / "search.svg").read_text()


@pytest.mark.parametrize(
    ("text", "arguments", "message"),
    [
        ("graph { a -- b }", [], "is directed"),
        ("digraph { a -> b; a [q=0.1] }", [], '"b" has no failure data'),
        ("digraph { a -> b; a [check_cost=2] }", [], 'no cost for "b"'),
        ("digraph { a -> b }", ["--cost", "a=-1", "--cost", "b=1"], "out of range"),
        ("digraph { a -> b }", ["--q", "a=0.1"], 'no q for "b"'),
        ("digraph { pump -> b }", ["--check", "pmup"], 'Did you mean "pump"'),
        ("digraph { a -> b }", ["--method", "halfsplit"], 'Did you mean "half-split"'),
        ('digraph { node [life="weibull(2, 9)"]; a -> b }', [], "changes with time"),
        ("digraph { a -> b }", ["-o", "search.doc"], "names no format"),
    ],
)
def test_bad_input(cli, dot_file, text, arguments, message):
    run = cli("diagnose", dot_file(text), *arguments)
    assert (run.status, run.out) == (2, "") and message in run.err
