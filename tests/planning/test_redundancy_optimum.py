"""Optimal redundancy, against the textbook's examples and against trying every design."""

import itertools
import math
import random

import numpy as np
import pytest
from brute_force import random_case
from conftest import ROOT
from generators import grid
from pytest import approx
from random_trees import random_tree, table_of_diagram
from scipy.stats import binom

import rbd
from rbd import Block, planning
from rbd.planning import optimize

CHAIN = rbd.series(Block("a", p=0.8), Block("b", p=0.9), Block("c", p=0.95))
COSTS = {"a": 2, "b": 3, "c": 1}
STATION = ROOT / "models" / "pump_station.dot"


def test_the_textbook_optima():
    best = optimize(CHAIN, spend=8, costs=COSTS)
    assert (best.spares, best.value, best.optimal) == ({"a": 2, "b": 1, "c": 1}, approx(0.9796248), True)
    best = optimize(CHAIN, 0.99, costs=COSTS)
    assert (best.spares, best.cost, best.value) == ({"a": 2, "b": 2, "c": 2}, 12, approx(0.99088412))
    assert best.front[0] == (0, approx(0.684), {}) and best.front[-1].spares == best.spares


def test_a_target_that_is_met_exactly_needs_no_more():
    assert optimize(Block("a", p=0.9), 0.999).spares == {"a": 2}
    assert optimize(Block("a", p=0.9), 0.9).cost == 0


def agrees_with_enumeration(model, costs, most, badness, rng, **goal):
    """`badness` gives the figure of a design by an independent route, or its negative where more is better."""
    designs = (dict(zip(costs, x, strict=True)) for x in itertools.product(range(most + 1), repeat=len(costs)))
    table = np.array([(sum(costs[name] * n for name, n in x.items()), badness(x)) for x in designs])
    spend = rng.uniform(0.2, 0.9) * table[:, 0].max()
    best = optimize(model, spend=spend, costs=costs, most_spares=most, **goal)
    assert best.optimal and best.cost <= spend
    assert best.value == approx(abs(table[table[:, 0] <= spend, 1].min()), rel=1e-9, abs=0)
    for _, value, spares in best.front:
        assert value == approx(abs(badness(dict.fromkeys(costs, 0) | spares)), rel=1e-9, abs=0)
    for cost, bad in table[table[:, 0] <= spend]:
        value = [x.value for x in best.front if x.cost <= cost + 1e-9][-1]
        assert math.copysign(value, bad) <= bad + 1e-9 * abs(bad)
    target = rng.choice(table[:, 1])
    if abs(target := target + 1e-6 * abs(target)) > 0 and target < 1:
        cheapest = optimize(model, abs(target), costs=costs, most_spares=most, **goal)
        assert cheapest.optimal and cheapest.cost == approx(table[table[:, 1] <= target, 0].min())


def some_costs(names, rng, count=5):
    chosen = rng.sample(list(names), min(len(names), count))
    return {name: rng.choice([rng.randint(1, 4), rng.uniform(0.5, 4)]) for name in chosen}


@pytest.mark.parametrize("seed", [seed for seed in range(33) if seed % 10])
def test_random_diagrams(seed):
    case, rng = random_case(seed, most_blocks=7), random.Random(seed)
    model, truth = rbd.Diagram(case.graph()), table_of_diagram(case)
    blocks = model.blocks
    own = {name: rbd.solve(Block(name, life=block.life)).unreliability(1) for name, block in blocks.items()}
    q = {
        name: binom.sf(x.units + np.arange(3) - x.need, x.units + np.arange(3), own[name]) for name, x in blocks.items()
    }

    def unreliability(design):
        return truth.unavailability({name: q[name][design.get(name, 0)] for name in q})

    agrees_with_enumeration(model, some_costs(blocks, rng), 2, unreliability, rng, time=1, of="unreliability")


@pytest.mark.parametrize("seed", range(16))
def test_random_trees_with_and_without_negation(seed):
    (top, q, truth), rng = random_tree(seed, most_events=8), random.Random(seed)

    def unavailability(design):
        return truth.unavailability({name: x ** (1 + design.get(name, 0)) for name, x in q.items()})

    agrees_with_enumeration(top, some_costs(q, rng, 3 if seed % 2 else 5), 2, unavailability, rng, of="unavailability")


def solved(model, design):
    """The model with these spares, by way of its graph."""
    graph = model.graph
    for data in (*graph.nodes.values(), *graph.edges.values()):
        if more := design.get(data.get("block")):
            data["units"] = data.get("units", 1) + more
    return rbd.solve(graph)


def test_the_mean_life(bridge):
    costs = {"1": 1, "2": 1.5, "3": 0.5}
    agrees_with_enumeration(bridge, costs, 2, lambda x: -solved(bridge, x).mttf(), random.Random(0), of="mttf")


def test_a_common_cause_strikes_the_spares_too(bridge):
    model, costs = bridge.with_common_cause(["1", "4"], beta=0.2), {"1": 1, "2": 2, "4": 1.2}
    goal = {"time": 3000, "of": "unreliability"}
    agrees_with_enumeration(model, costs, 2, lambda x: solved(model, x).unreliability(3000), random.Random(0), **goal)
    with pytest.raises(rbd.InputError, match=f"best reliability is {math.exp(-0.06):.7f}"):
        optimize(model, 0.99, 3000)
    greek = bridge.with_common_cause(["1", "2", "4"], mgl=[0.1, 0.3])
    assert optimize(greek, spend=3, time=3000).unit_costs.keys() == {"3", "5"}
    with pytest.raises(rbd.InputError, match="present size"):
        optimize(greek, spend=3, time=3000, blocks=["1"])


def test_a_core_in_the_kernel(monkeypatch):
    model, rng = rbd.Diagram(grid("links", 4, p=0.7)), random.Random(1)
    costs = some_costs(model.blocks, rng, 3)
    agrees_with_enumeration(model, costs, 2, lambda x: solved(model, x).unreliability(), rng, of="unreliability")
    monkeypatch.setattr("rbd.planning.front_search._WORK", 1e6)
    best = optimize(model, 0.999)
    assert not best.optimal and best.value == approx(solved(model, best.spares).reliability()) and best.value >= 0.999


def test_a_search_by_solving_that_is_too_large_for_a_proof(bridge, monkeypatch):
    proven = optimize(bridge, spend=3, of="mttf")
    monkeypatch.setattr("rbd.planning.design_search._MOST_SOLVED", 20)
    found = optimize(bridge, spend=3, of="mttf")
    assert proven.optimal and not found.optimal and found.before < found.value <= proven.value * (1 + 1e-9)


def test_a_long_series_against_a_knapsack():
    rng = random.Random(0)
    q, costs = (
        {f"b{i}": draw() for i in range(40)} for draw in (lambda: rng.uniform(0.01, 0.3), lambda: rng.randint(1, 9))
    )
    best = np.zeros(401)  # ln P, for each amount
    for name, cost in costs.items():
        shifted = (
            np.append(np.full(n * cost, -np.inf), best)[:401] + math.log1p(-(q[name] ** (n + 1))) for n in range(21)
        )
        best = np.max(list(shifted), axis=0)
    found = optimize(rbd.series(*(Block(name, q=x) for name, x in q.items())), spend=400, costs=costs)
    assert found.optimal and [x.value for x in found.front] == approx(
        [math.exp(best[int(x.cost)]) for x in found.front]
    )
    assert found.value == approx(math.exp(best[-1]))


def test_sections_payback_and_lifetime_cost(cli):
    answer = cli("optimize", "--sections", "--unreliability", 0.01, "--switch-q", 0.001, "--json").json
    figures = [answer[key] for key in ("sections", "estimate", "unreliability", "undivided")]
    assert figures == approx([10, 10, 4.0140366e-5, 1.2078010e-4])
    exact = [1 - (1 - (1 - 0.99 * 0.7 ** (1 / n)) ** 3) ** n for n in range(1, 500)]
    assert planning.best_sections(0.3, switch_q=0.01, spares=2).sections == 1 + np.argmin(exact)

    rates = "--old-rate", "0.2/year", "--new-rate", "0.1/year"
    answer = cli(
        "optimize", "--payback", *rates, "--cost-ratio", 1.1, "--price", 1e5, "--time", "3 years", "--json"
    ).json
    assert (answer["time"] / 8760, answer["gain"], answer["worthwhile"]) == (approx(0.9531018), approx(13712.542), True)
    dear = planning.payback(0.2, 0.1, exponent=1.5)
    assert (dear.cost_ratio, dear.worthwhile) == (approx(2**1.5), False)

    answer = cli("optimize", "--lifetime", "--price", 1, "--failure-cost", 400, "--json").json
    assert (answer["reliability"], answer["cost"]) == approx((0.95122942, 40))
    x = np.geomspace(1e-3, 1, 100_000)
    least = (1000 * (-math.log(0.9) / x) ** 0.7 + 5000 * 20 * x).min()
    assert planning.lifetime_optimum(1000, 5000, reliability=0.9, missions=20, exponent=0.7).cost == approx(least)


def test_the_command(cli, dot_file, tmp_path):
    model = dot_file("digraph { a [p=0.8]; b [p=0.9]; c [p=0.95]; in -> a -> b -> c -> out }")
    table = dot_file("block,price,most spares\na,2,\nb,3,\nc,1,1", "costs.csv")
    files = "-o", tmp_path / "better.dot", "--front-table", tmp_path / "front.csv"
    answer = cli(
        "optimize",
        model,
        "--target",
        0.99,
        "--table",
        table,
        *files,
        "--front",
        "--plot",
        tmp_path / "front.svg",
        "--json",
    ).json
    assert "Cost of the spares" in (tmp_path / "front.svg").read_text()
    assert (
        "typo.csv:3"
        in cli("optimize", model, "--spend", 1, "--table", dot_file("block,cost\na,1\nd,2", "typo.csv")).err
    )
    assert (
        "no block bears"
        in cli("optimize", dot_file("digraph { node [p=0.9]; in -> a; b -> out }", "cut.dot"), "--target", 0.9).err
    )
    assert (answer["spares"], answer["cost"], answer["optimal"]) == ({"a": 3, "b": 2, "c": 1}, 13, True)
    assert any("most spares allowed" in note for note in answer["notes"])
    assert rbd.solve(rbd.load(tmp_path / "better.dot")).reliability() == approx(answer["value"])
    assert len((tmp_path / "front.csv").read_text().splitlines()) == 1 + len(answer["front"])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--time", 1000], "--spend"),
        (["--target", 0.99], "changes with time"),
        (["--time", 1000, "--target", 0.999, "--block", "pump_a"], "cannot be met: with all the spares allowed"),
        (["--time", 1000, "--target", 0.9999, "--spend", 2], "cannot be met for 2: the best reliability is 0.99"),
        (["--time", 1000, "--spend", -2], "out of range"),
        (["--time", 1000, "--spend", 2, "--cost", "supply=0"], "above 0"),
        (["--time", 1000, "--spend", 2, "--cost", "suply=1"], 'Did you mean "supply"'),
        (["--time", 1000, "--spend", 2, "--cost", "supply"], "NAME=VALUE"),
        (["--time", 1000, "--spend", 2, "--of", "mttf"], "belongs to no time"),
        (["--time", 1000, "--spend", 2, "--switch-q", 0.1], "without --sections"),
        (["--time", 1000, "--spend", 2, "-o", STATION], "would be lost"),
        (["--time", 1000, "--sections"], "needs --switch-q"),
        (["--sections", "--payback"], "one at a time"),
    ],
)
def test_bad_input(cli, arguments, message):
    run = cli("optimize", STATION, *arguments)
    assert (run.status, run.out) == (2, "") and message in run.err
