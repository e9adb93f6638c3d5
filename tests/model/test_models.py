"""Models made in Python: graphs, builders and blocks."""

import copy
import math
import pickle

import networkx as nx
import numpy as np
import pydot
import pytest
import sympy
from pytest import approx
from scipy import stats

import rbd


def reliability(model, **options):
    return rbd.solve(model, **options).reliability()


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_each_kind_of_graph_is_read_and_left_unchanged(kind):
    graph = kind()
    graph.add_edge("in", "a", block="pump", rate=1e-4)
    graph.add_edge("a", "out", block="valve", life=rbd.Weibull(shape=1.5, scale=8000), weight=[1, 2])
    before = copy.deepcopy(graph)
    solution = rbd.solve(graph)
    assert solution.reliability(1000) == approx(math.exp(-0.1 - 0.125**1.5))
    assert solution.notes == ()
    assert nx.utils.graphs_equal(graph, before)


def test_nodes_may_be_any_hashable(tmp_path):
    graph = nx.DiGraph()
    nx.add_path(graph, [0, 1, "1", (2, 3), frozenset([4]), 5.5])
    graph.add_nodes_from(list(graph)[1:-1], p=np.float64(0.9))
    model = rbd.Diagram(graph, source=0, sink=5.5)
    rbd.save(model, tmp_path / "m.dot")
    assert len(model.blocks) == 4
    assert reliability(model) == reliability(tmp_path / "m.dot") == approx(0.9**4)


def test_other_terminals_for_a_model(bridge):
    assert rbd.solve(bridge, source="a", sink="b").formula().free_symbols == set(sympy.symbols("p_1:6"))
    assert rbd.solve(bridge, source="a", sink="b").reliability(1e4) == approx(
        1 - (1 - math.exp(-1)) * (1 - math.exp(-2)) ** 2
    )
    with pytest.raises(rbd.InputError, match='Did you mean "out"'):
        rbd.solve(bridge, sink="outt")


def test_pydot_and_what_networkx_makes_of_it():
    (dot,) = pydot.graph_from_dot_data('digraph { node [p="0.9"]; in -> a; a -> out; in -> b; b -> out; b [p="0.5"] }')
    assert reliability(dot) == reliability(nx.nx_pydot.from_pydot(dot)) == approx(0.95)


def test_blocks_and_empty_cells_in_a_graph():
    pump = rbd.Block("pump", p=0.9)
    assert (
        reliability(nx.Graph([("in", "out", {"block": pump})]))
        == reliability(nx.DiGraph([("in", pump), (pump, "out")]))
        == 0.9
    )
    row = {"block": math.nan, "p": 0.9, "rate": math.nan}
    assert reliability(nx.Graph([("in", "a", row), ("a", "out", row)])) == approx(0.81)


def test_the_textbook_convolution():
    b = {i: rbd.Block(str(i), p=0.9) for i in range(1, 9)}
    middle = rbd.parallel(rbd.series(rbd.parallel(b[3], b[4]), b[6]), rbd.series(b[5], b[7]))
    model = rbd.series(rbd.parallel(b[1], b[2]), middle, b[8])
    assert reliability(model) == reliability(model.graph) == approx(0.87254739)


def test_two_of_four_must_work():
    assert 1 - reliability(rbd.k_of_n(2, *(rbd.Block(name, p=0.9) for name in "abcd"))) == approx(0.0037)


def test_a_name_is_an_identity(bridge):
    once = rbd.solve(bridge).reliability(5000)
    with pytest.warns(UserWarning, match="copy") as caught:
        same = rbd.series(bridge, bridge)
    assert caught[0].filename == __file__
    assert rbd.solve(same).reliability(5000) == approx(once)
    assert rbd.solve(rbd.series(bridge, bridge.copy(prefix="b2"))).reliability(5000) == approx(once**2)
    a, b, c = (rbd.Block(name, p=0.9) for name in "abc")
    assert reliability(rbd.parallel(rbd.series(a, b), rbd.series(a, c))) == approx(0.891)
    with pytest.raises(rbd.InputError, match='Two blocks are named "a"'):
        rbd.series(rbd.parallel(a, b), rbd.Block("a", p=0.8))


def test_one_part_can_be_built_on_twice():
    base = rbd.series(rbd.Block("a", p=0.9), rbd.Block("b", p=0.9))
    first, second = rbd.series(base, rbd.Block("c", p=0.5)), rbd.series(base, rbd.Block("c", p=0.2))
    assert [reliability(model) for model in (base, first, second)] == approx([0.81, 0.405, 0.162])


def test_blocks_named_like_terminals_stay_blocks(tmp_path):
    model = rbd.series(rbd.Block(name, p=0.9) for name in ("in", "out", "s", "t", "join"))
    rbd.save(model, tmp_path / "m.dot")
    assert reliability(model) == reliability(model.graph) == reliability(tmp_path / "m.dot") == approx(0.9**5)


def test_deep_nesting_needs_no_recursion():
    model, expected = rbd.Block("b", p=0.9), 0.9
    for i in range(5000):
        model = (rbd.parallel if i % 2 else rbd.series)(rbd.Block(f"b{i}", p=0.9), model)
        expected = 0.9 + 0.1 * expected if i % 2 else 0.9 * expected
    assert reliability(model) == approx(expected)


def test_models_are_immutable_and_can_be_pickled(bridge):
    bridge.graph.edges["in", "a"]["rate"] = 1
    assert bridge.blocks["1"] == rbd.Block("1", mttf=10_000)
    with pytest.raises(AttributeError):
        bridge.blocks["1"].life.rate = 1
    with pytest.raises(TypeError):
        bridge.blocks["1"] = None
    assert pickle.loads(pickle.dumps(bridge)).blocks == bridge.blocks


def test_binding_symbols():
    model = rbd.series(rbd.Block("a", life="weibull(beta, 100)"), rbd.Block("b", p="r"))
    assert model.parameters == ("beta", "r")
    assert model.bind(r=0.5).parameters == ("beta",)
    assert rbd.solve(model.bind(r=0.5, beta=2)).reliability(100) == approx(0.5 / math.e)
    with pytest.raises(rbd.InputError, match='Did you mean "beta"'):
        model.bind(betta=2)
    with pytest.raises(rbd.InputError, match=r'block "b", with "r" set: p=1\.5 is out of range'):
        model.bind(r=1.5)


@pytest.mark.parametrize(
    "make, words",
    [
        (lambda: rbd.Block("a", p=1.2), 'block "a": p=1.2 is out of range'),
        (lambda: rbd.Block("a", p=math.nan), "not a number"),
        (lambda: rbd.Block("a", p=True), "not a number"),
        (lambda: rbd.Block("a", rate=-1), "0 or more"),
        (lambda: rbd.Block("a", rate=sympy.exp(sympy.Symbol("x"))), "sums, products and quotients"),
        (lambda: rbd.Block("a", rate=rbd.t), "t is the time"),
        (lambda: rbd.Block("a", p=0.9, rate=1), "two kinds of failure data, p and rate"),
        (lambda: rbd.Block("a", p=0.9, units=2, need=3), "need=3 is more than units=2"),
        (lambda: rbd.Block("a", life=stats.poisson(3)), "discrete"),
        (lambda: rbd.Block("a", life=stats.fisk(-1)), "invalid parameters"),
        (lambda: rbd.Block("a", life=100), "not a life law"),
        (lambda: rbd.Weibull(0, 1), "shape=0 is out of range"),
        (lambda: rbd.Mixture([(0.5, rbd.Exponential(1))]), "add up to 0.5"),
        (lambda: rbd.series(), "no parts"),
        (lambda: rbd.parallel("pump"), "is no part"),
        (lambda: rbd.k_of_n(2, rbd.Block("a")), "only 1 part"),
        (lambda: rbd.solve(42), "not a model"),
        (lambda: rbd.solve(nx.path_graph(3)), "no terminals"),
        (lambda: rbd.solve(rbd.Block("a"), method="kernal"), 'Did you mean "kernel"'),
        (lambda: rbd.solve(rbd.Block("a"), budget=-1), "budget=-1"),
        (lambda: rbd.solve(rbd.Block("a")).reliability(), 'block "a" has no failure data'),
    ],
)
def test_bad_input(make, words):
    with pytest.raises(rbd.InputError, match=words):
        make()
