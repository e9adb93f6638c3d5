"""State graphs, written and generated, against dense linear algebra and closed forms."""

import math
import random

import networkx as nx
import numpy as np
import pytest
import sympy
from conftest import ROOT
from scipy import linalg, stats

import rbd
from rbd import Block, parallel, series

MODELS = ROOT / "models" / "repair"


def near(expected, rel=1e-9):
    return pytest.approx(expected, rel=rel, abs=0)


def graph_of(arrows, up, **attributes):
    graph = nx.DiGraph(**attributes)
    graph.add_weighted_edges_from(arrows, weight="rate")
    nx.set_node_attributes(graph, {state: "up" if up(state) else "down" for state in graph}, "state")
    return graph


def test_the_textbook_graph():
    a, b, c, d = (Block(name, rate=1e-3) for name in "abcd")
    model = series(parallel(a, c), parallel(b, d))
    graph = rbd.to_state_graph(model, lump=False)
    assert (len(graph.states), sum(graph.states.values()), graph.graph.number_of_edges()) == (15, 9, 24)
    lumped = rbd.to_state_graph(model)
    assert len(lumped.states) == 8
    assert [rbd.solve(x).mttf() for x in (graph, lumped)] == near([2750 / 3] * 2)
    fixed = [Block(str(p), p=p) for p in (0.9, 0.8, 0.7, 0.6)]
    assert rbd.solve(series(parallel(fixed[::2]), parallel(fixed[1::2]))).reliability() == near(0.8924)


@pytest.mark.parametrize("seed", range(12))
def test_random_graphs_against_dense_algebra(seed):
    rng = random.Random(seed)
    size = rng.choice([3, 6, 20, 180])
    arrows = {(i, rng.randrange(size)): 10 ** rng.uniform(-1, 1) for i in range(size) for _ in range(rng.randint(1, 4))}
    down = set(rng.sample(range(1, size), max(size // 5, 1)))
    graph = graph_of([(*ends, rate) for ends, rate in arrows.items()], lambda state: state not in down, initial=0)
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    solution = rbd.solve(graph)
    rates = nx.to_numpy_array(graph, range(size), weight="rate")
    matrix, up = rates - np.diag(rates.sum(axis=1)), np.array([state not in down for state in range(size)])
    for t in (0.3, 4, 2000):
        expected = linalg.expm(matrix * t)[0]
        found = solution.state_probabilities(t)
        assert [found[state] for state in range(size)] == pytest.approx(expected, abs=1e-10)
        assert solution.availability(t) == pytest.approx(expected @ up, abs=1e-10)
        assert solution.failure_frequency(t) == pytest.approx((expected * up) @ rates @ ~up, abs=1e-10)
        assert solution.reliability(t) == pytest.approx(linalg.expm(matrix[up][:, up] * t)[0].sum(), abs=1e-10)
    assert solution.availability(math.inf) == pytest.approx(linalg.expm(matrix * 1e5)[0] @ up, abs=1e-8)
    if solution.reliability(math.inf) == 0:
        inside = matrix[up][:, up] - 1e-13 * np.eye(up.sum())
        assert solution.mttf() == near(np.linalg.solve(-inside, np.ones(up.sum()))[0], 1e-8)
    else:
        assert solution.mttf() == math.inf


def test_parallel_arrows_add_up():
    graph = nx.MultiDiGraph(graph_of([(0, 1, 1.0), (1, 0, 8.0)], lambda state: state == 0, initial=0))
    graph.add_edge(0, 1, rate=3.0)
    solution = rbd.solve(graph)
    assert (solution.mttf(), solution.steady_availability()) == near((1 / 4, 2 / 3))


def test_a_long_queue_whose_probabilities_span_more_than_a_float():
    size = 3000
    arrows = [(i, i + 1, 2.0) for i in range(size)] + [(i + 1, i, 1.0) for i in range(size)]
    solution = rbd.solve(graph_of(arrows, lambda state: state < size - 900, initial=0))
    assert solution.steady_availability() == near(2.0**-901)
    assert solution.mttf() == near(size - 901)


def test_a_wide_stiff_graph_against_the_circuit():
    """Unlike units, so that nothing is lumped: too wide for elimination, and stepped event by event."""
    blocks = [Block(f"b{i}", rate=1e-7 * (1 + i), repair_rate=1 + i / 7) for i in range(13)]
    model = rbd.k_of_n(9, blocks)
    graph, circuit = rbd.solve(rbd.to_state_graph(model)), rbd.solve(model)
    assert len(graph.model.states) == 2**13
    times = [1e-3, 2, 1e7, math.inf]
    assert graph.unavailability(times) == near(circuit.unavailability(times))
    assert graph.failure_frequency(times) == near(circuit.failure_frequency(times))
    assert graph.mttf() == near(circuit.mtbf(), 1e-5)
    assert graph.reliability(graph.mttf()) == near(1 / math.e)


def test_a_long_chain_of_stages():
    solution = rbd.solve(Block("a", rate=1, units=400, spare="cold"))
    times = np.array([100, 400, 900])
    assert solution.unreliability(times) == near(stats.gamma.cdf(times, 400))
    assert solution.reliability(times) == near(stats.gamma.sf(times, 400))
    assert (solution.mttf(), solution.life_sd()) == near((400, 20))


def test_equations_and_their_solution():
    graph = rbd.load(MODELS / "two_state.dot")
    lam, mu, t = sympy.symbols("lam mu t")
    found = rbd.solve(graph).state_probabilities(t)
    assert sympy.simplify(found["failed"] - lam / (lam + mu) * (1 - sympy.exp(-(lam + mu) * t))) == 0
    known = {sympy.Function(f"p_{i}")(t): p for i, p in enumerate(found.values())}
    assert all(sympy.simplify((line.lhs - line.rhs).subs(known).doit()) == 0 for line in graph.equations())
    assert rbd.solve(graph).state_probabilities() == {"working": mu / (lam + mu), "failed": lam / (lam + mu)}


@pytest.mark.parametrize("size", [3, 4, 5])
def test_formulas_of_graphs_that_oscillate(size):
    ring = rbd.StateGraph(
        graph_of([(i, (i + 1) % size, f"{1 + i % 2}*x") for i in range(size)], lambda state: state < 2)
    )
    numbers = rbd.solve(ring.bind(x=0.5))
    assert complex(numbers.formula(rbd.t, of="availability").subs(rbd.t, 3)) == near(numbers.availability(3))
    formula = rbd.solve(ring).formula(rbd.t, of="availability")
    assert complex(formula.subs({rbd.t: 3, "x": sympy.Rational(1, 2)}).evalf()) == near(numbers.availability(3))


def test_a_state_graph_as_a_block(read, tmp_path):
    pump = rbd.load(MODELS / "wearing_pump.dot")
    alone = rbd.solve(pump)
    pair = parallel(pump, pump.copy(prefix="b"))
    rbd.save(pair, tmp_path / "pair.dot")
    for model in (pair, Block("pumps", life=pump, units=2), rbd.load(tmp_path / "pair.dot")):
        solution = rbd.solve(model)
        assert solution.unavailability(500) == near(alone.unavailability(500) ** 2)
        assert solution.mttf() == near(rbd.solve(rbd.to_state_graph(pair)).mttf())
    inside = read(
        "digraph { in -> a -> b -> out; b [rate=1]; x [state=up, block=a]; y [state=down, block=a]; x -> y [rate=3] }"
    )
    assert rbd.solve(inside).mttf() == near(0.25)


def test_a_tree_with_negation_has_a_reliability_by_its_states():
    a, b = rbd.Event("a", rate=1), rbd.Event("b", rate=2)
    solution = rbd.solve(rbd.Gate("and", a, rbd.Gate("not", b)))
    assert solution.unavailability(1) == near(-math.expm1(-1) * math.exp(-2))
    assert solution.unreliability(1) == near(-math.expm1(-3) / 3)


def test_too_many_states_are_refused_without_being_generated():
    model = parallel(Block(f"b{i}", rate=1 + i, mttr=1) for i in range(60))
    with pytest.raises(rbd.TooLargeError, match=r"250,000 states.*rbd\.simulate"):
        rbd.to_state_graph(model)
    assert len(rbd.to_state_graph(parallel(Block(f"b{i}", rate=1, mttr=1) for i in range(60))).states) == 61


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("a [state=down]; b [state=down]; a -> b [rate=1]", "no up state"),
        ("a [state=up]; b [state=down]; a -> b [rate=-1]", "out of range"),
        ('a [state=up]; b [state=down]; a -> b [rate="1 - 2"]', "out of range"),
        ("a [state=up]; b [state=down]; a -> b", "no rate"),
        ("a [state=up]; a -> b [rate=1]", "neither up nor down"),
        ("initial=c; a [state=up]; b [state=down]; a -> b [rate=1]", "no state"),
        ("a [state=up, initial=0.5]; b [state=down]; a -> b [rate=1]", "add up to 0.5"),
    ],
)
def test_bad_graphs(read, body, words):
    with pytest.raises(rbd.InputError, match=words):
        read(f"digraph {{ {body} }}")


def test_the_commands(cli, tmp_path):
    answer = cli("states", MODELS / "duplex.dot", "--time", 100, "--formulas", "--json").json
    assert [row["steady_probability"] for row in answer["states"]] == near([x / 1.22 for x in (1, 0.2, 0.02)])
    assert answer["states"][2]["probabilities"] == near([1 - 0.99513751], 1e-6)
    assert len(answer["equations"]) == 3
    for lump, count in (("--lump", 3), ("--no-lump", 5)):
        assert cli("convert", MODELS / "duplex.dot", "--to", "states", lump, "-o", tmp_path / "states.dot").status == 0
        assert len((graph := rbd.load(tmp_path / "states.dot")).states) == count
        assert rbd.solve(graph).mttf() == near(6500)
