"""Allocation: the textbook's formulas on series systems, and the target on any other."""

import math

import numpy as np
import pytest
from brute_force import random_case
from conftest import ROOT
from pytest import approx
from random_trees import COHERENT, random_tree
from scipy.optimize import brentq, minimize

import rbd
from rbd import Block
from rbd.planning import allocate

STATION = ROOT / "models" / "pump_station.dot"


def chain(key, values):
    return rbd.series(*(Block(name, **{key: value}) for name, value in zip("abcde", values, strict=False)))


def each(allocation, figure):
    return [getattr(requirement, figure) for requirement in allocation.blocks.values()]


def test_equal_shares():
    five = chain("p", [None] * 5)
    shares = allocate(five, 0.95, 1000)
    assert each(shares, "reliability") == approx([0.98979378] * 5) and each(shares, "rate") == approx(
        [1.0258659e-5] * 5
    )
    assert (shares.before, shares.value) == (None, approx(0.95, rel=1e-12))
    assert each(allocate(five, 2000, of="mttf"), "rate") == approx([1 / (5 * 2000)] * 5)
    assert each(allocate(five, "1e-20", of="unreliability"), "unreliability") == approx([2e-21] * 5, rel=1e-9, abs=0)


def test_weighted_shares():
    model, counts = chain("rate", (0.005, 0.003, 0.001)), {"a": 100, "b": 60, "c": 40}
    assert each(allocate(model, 0.95, 20, method="rates"), "reliability") == approx(
        [0.97190591, 0.98304757, 0.99431696]
    )
    assert each(allocate(model, 0.95, 20, weights=counts), "reliability") == approx([0.95**x for x in (0.5, 0.3, 0.2)])
    shares = allocate(model, 0.95, 20, method="importance", weights=counts, fatal={"b": 0.3}, duty={"b": 5, "c": 10})
    rows = [(100, 1, 20), (60, 0.3, 5), (40, 1, 10)]
    assert each(shares, "rate") == approx([-n * math.log(0.95) / (200 * w * t) for n, w, t in rows])


def test_importance_comes_from_the_structure():
    model = rbd.series(Block("a", q=0.01), rbd.parallel(Block("b", q=0.2), Block("c", q=0.1)))
    a, b, c = (-math.log(p) for p in each(allocate(model, 0.99, method="importance"), "reliability"))
    assert (a / b, a / c) == approx((1 - 0.99 * 0.9, 1 - 0.99 * 0.8))


def test_least_effort():
    shares = allocate(chain("p", (0.7, 0.8, 0.9)), 0.65, method="least-effort")
    assert each(shares, "reliability") == approx([0.84983659, 0.84983659, 0.9], rel=1e-8)
    assert each(allocate(chain("p", (0.7, 0.8, 0.9)), 0.5, method="least-effort"), "improvement") == [1, 1, 1]


@pytest.mark.filterwarnings("ignore:Values in x were outside bounds")  # the minimiser's own, in scipy 1.13
@pytest.mark.parametrize("seed", range(8))
def test_least_effort_against_a_general_minimiser(seed):
    top, q, truth = random_tree(seed, most_events=7, kinds=COHERENT)
    if not 0 < (before := truth.unavailability(q)) < 0.999:
        return
    present = np.log([-math.log1p(-x) for x in q.values()])
    shares = allocate(top, before / 5, of="unreliability", method="least-effort")
    ours = np.log([-math.log1p(-shares.blocks[x].unreliability if x in shares.blocks else -q[x]) for x in q])

    def effort(u):
        return math.log((np.exp(-u) - np.exp(-present)).sum() + 1e-12)

    def room(u):
        return math.log(before / 5 / truth.unavailability(dict(zip(q, -np.expm1(-np.exp(u)), strict=True))))

    limits = [(u - 20, u) for u in present]
    start = present - brentq(lambda drop: room(present - drop), 0, 20)
    peer = minimize(
        lambda u: math.exp(effort(u) - effort(start)),
        start,
        bounds=limits,
        constraints={"type": "ineq", "fun": room},
        tol=1e-11,
    )
    assert room(ours) == approx(0, abs=1e-9) and room(peer.x) == approx(0, abs=1e-6) and (ours <= present + 1e-12).all()
    assert effort(ours) == approx(effort(peer.x), abs=1e-5)


@pytest.mark.parametrize("seed", range(1, 7))
def test_every_method_meets_the_target_on_any_diagram(seed):
    case = random_case(seed, most_blocks=8)
    model = rbd.Diagram(case.graph())
    target = rbd.solve(model).unreliability(1) / 10
    for method in ("equal", "rates", "importance", "least-effort"):
        shares = allocate(model, target, 1, of="unreliability", method=method)
        solved = rbd.solve(shares.model, method="enumeration").unreliability(1)
        assert solved == approx(target, rel=1e-9, abs=0) == shares.value
        for name, requirement in shares.blocks.items():
            unit = rbd.solve(Block(name, life=shares.model.blocks[name].life))
            assert unit.unreliability(1) == approx(requirement.unreliability, rel=1e-9, abs=0)


def test_common_causes_and_tested_events_keep_their_kind(read, tmp_path):
    tank = rbd.load(ROOT / "models" / "tank_overflow.dot")
    shares = allocate(tank, 1e-4, 8760, of="unreliability", method="least-effort", keep=["operator"])
    assert shares.blocks["LS1"] == shares.blocks["LS3"] and shares.blocks["LS1"].improvement > 1
    assert shares.model.blocks["valve"].life.shape == 1.5 and shares.model.blocks["operator"] == tank.blocks["operator"]

    cooling = rbd.load(ROOT / "models" / "cooling.xml")
    target = rbd.solve(cooling).unavailability() / 10
    rbd.save(allocate(cooling, target, of="unavailability", method="rates").model, tmp_path / "better.xml")
    assert rbd.solve(rbd.load(tmp_path / "better.xml")).unavailability() == approx(target)


def test_a_target_for_the_mean_life():
    pumps = Block("pump_a", life=rbd.Weibull(1.5, 8000)), Block("pump_b", mttf=9000)
    shares = allocate(
        rbd.series(Block("supply", rate=1e-7), rbd.parallel(*pumps)), "2 years", of="mttf", method="least-effort"
    )
    assert rbd.solve(shares.model).mttf() == approx(17520)
    assert shares.blocks["supply"].improvement == 1 < max(each(shares, "improvement"))
    assert any("not proven" in note for note in shares.notes)


def test_the_command(cli, dot_file, tmp_path):
    model = dot_file("digraph { in -> a -> b -> out }")
    table = dot_file("Block;Weight;Duty (days)\na;3;\nb;1;5", "weights.csv")
    run = cli(
        "allocate", model, "--target", "90 %", "--time", 240, "--table", table, "-o", tmp_path / "new.dot", "--json"
    )
    rates = [x["rate"] for x in run.json["requirements"].values()]
    assert rates == approx([-math.log(0.9) * 0.75 / 240, -math.log(0.9) * 0.25 / 120])
    assert rbd.solve(rbd.load(tmp_path / "new.dot")).reliability(240) == approx(0.9)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--time", 1000], "needs --target"),
        (["--target", 0.99], "changes with time"),
        (["--target", 1, "--time", 1000], "out of range"),
        (["--target", 0.99, "--time", 0], "later time"),
        (["--target", 0.999, "--time", 1000, "--keep", "supply"], 'is 0.9950124792, because of "supply"'),
        (
            ["--target", 0.5, "--time", 1, *"--keep supply --keep outlet --keep motor_a --keep pump_a".split()],
            "nothing",
        ),
        (["--target", 0.99, "--time", 1000, "--weight", "supply=2"], "no weight for"),
        (["--target", 0.99, "--time", 1000, "--duty", "supply=2000"], "up to 1000"),
        (["--target", 0.99, "--time", 1000, "-o", STATION], "would be lost"),
    ],
)
def test_bad_input(cli, arguments, message):
    run = cli("allocate", STATION, *arguments)
    assert (run.status, run.out) == (2, "") and message in run.err


def test_negation_is_refused():
    with pytest.raises(rbd.InputError, match="negation"):
        allocate(rbd.Gate("xor", rbd.Event("a", q=0.1), rbd.Event("b", q=0.1)), 0.9)
