import itertools
import math
import random

import networkx as nx
import pytest
from brute_force import random_case
from pytest import approx

import rbd

PAIR = rbd.parallel(rbd.Block("a", rate=1e-3), rbd.Block("b", rate=1e-3))


def test_the_beta_factor_splits_a_rate():
    solution = rbd.solve(PAIR.with_common_cause(["a", "b"], beta=0.1))
    assert solution.reliability(500) == approx(math.exp(-0.05) * (1 - (1 - math.exp(-0.45)) ** 2))
    assert solution.mttf() == approx(float(solution.formula(of="mttf"))) == approx(2 / 1e-3 - 1 / 1.9e-3)
    assert float(solution.formula(500)) == approx(solution.reliability(500))
    group = rbd.series(rbd.Block("a", rate=1e-3, units=2)).with_common_cause("a", beta=0.1)
    assert rbd.solve(group).reliability(500) == approx(solution.reliability(500))


@pytest.mark.parametrize("life", ["exponential(0.1)", "weibull(2.5, 9)", "rayleigh(7)"])
@pytest.mark.parametrize("factors", [{"beta": 0.3}, {"mgl": [0.3, 0.4]}, {"alpha": [0.8, 0.15, 0.05]}])
def test_splitting_a_rate_leaves_each_member_its_own_law(life, factors, tmp_path):
    a, b, c = (rbd.Event(name, life=life) for name in "abc")
    tree = rbd.FaultTree(rbd.Gate("and", rbd.Gate("or", a, name="one"), b, c)).with_common_cause([a, b, c], **factors)
    assert rbd.solve(tree, top="one").reliability(5) == approx(rbd.solve(a).reliability(5))
    expected, module = rbd.solve(tree).unreliability(5), {}
    exec(rbd.export(tree, format="python", in_time=True), module)
    assert module["unreliability"](t=5) == approx(expected)
    for name in ("tree.dot", "tree.xml"):
        rbd.save(tree, tmp_path / name)
        assert rbd.solve(tmp_path / name).unreliability(5) == approx(expected)


@pytest.mark.parametrize(
    "factors, shares",
    [
        ({"beta": 0.2}, [0.8, 0, 0.2]),
        ({"mgl": [0.2, 0.1]}, [0.8, 0.09, 0.02]),
        ({"alpha": [0.7, 0.2, 0.1]}, [0.5, 0.2 / 1.4, 0.3 / 1.4]),
        ({"phi": [0.7, 0.2, 0.1]}, [0.7, 0.2, 0.1]),
    ],
)
def test_each_model_in_random_diagrams_against_brute_force(factors, shares, tmp_path):
    tried = 0
    for seed in range(70):
        case = random_case(seed, most_blocks=7, timed=False)
        if len(case.data) < 3:
            continue
        members = random.Random(seed).sample(list(case.data), 3)
        case.data.update({member: {"q": 0.3} for member in members})
        model = rbd.Diagram(case.graph()).with_common_cause(members, **factors)
        events = [(set(some), 0.3 * shares[k - 1]) for k in (1, 2, 3) for some in itertools.combinations(members, k)]
        chance_of = {}
        for occurred in itertools.product([False, True], repeat=len(events)):
            failed = frozenset().union(*(some for (some, _), yes in zip(events, occurred, strict=True) if yes))
            weight = math.prod(q if yes else 1 - q for (_, q), yes in zip(events, occurred, strict=True))
            chance_of[failed] = chance_of.get(failed, 0) + weight
        expected = 0
        for failed, weight in chance_of.items():
            case.data.update({member: {"q": float(member in failed)} for member in members})
            expected += weight * case.chances(0)[0][1]
        rbd.save(model, tmp_path / "m.dot")
        rbd.save(model, tmp_path / "m.xml")
        for again in (model, rbd.series(model.copy(prefix="x")), tmp_path / "m.dot", tmp_path / "m.xml"):
            assert rbd.solve(again).unreliability() == approx(expected, rel=1e-10, abs=0), seed
        tried += 1
    assert tried > 50


@pytest.mark.parametrize(
    "members, options, words",
    [
        (["a", "bb"], {"beta": 0.1}, 'Did you mean "b"'),
        (["a"], {"beta": 0.1}, "two or more"),
        (["a", "b"], {"beta": 1.5}, "out of range"),
        (["a", "b"], {}, "one model"),
        (["a", "b"], {"mgl": [0.1, 0.2]}, "at most 1"),
        (["a", "b"], {"phi": [0.5, 0.2]}, "add up to 0.7"),
        (["a", "b"], {"beta": 0.1, "split": "cost"}, "Use probability"),
    ],
)
def test_bad_groups(members, options, words):
    with pytest.raises(rbd.InputError, match=words):
        PAIR.with_common_cause(members, **options)


def test_members_are_alike_and_in_one_group():
    graph = nx.DiGraph([("in", "a"), ("a", "b"), ("b", "out")])
    graph.add_nodes_from([("a", {"p": 0.9}), ("b", {"p": 0.8})], ccf="g", ccf_beta=0.1)
    with pytest.raises(rbd.InputError, match="different failure data"):
        rbd.solve(graph)
    with pytest.raises(rbd.InputError, match="Keep it in one"):
        PAIR.with_common_cause(["a", "b"], beta=0.1).with_common_cause(["a", "b"], beta=0.2)
