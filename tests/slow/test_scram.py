"""SCRAM accepts the Open-PSA files that we write, and finds our probabilities in them."""

import re
import subprocess

import pytest
from brute_force import random_case
from conftest import ROOT
from pytest import approx
from random_trees import random_tree

import rbd


def scram(model, folder, time=8760):
    rbd.save(model, path := folder / "model.xml")
    subprocess.run(["scram", "--validate", path], check=True, capture_output=True)
    options = ["--probability", "true", "--ccf", "true", "--mission-time", str(time), "-l", "1"]
    report = subprocess.run(["scram", *options, path], check=True, capture_output=True, text=True).stdout
    return approx(float(re.search(r'<sum-of-products [^>]*probability="([^"]+)"', report)[1]), rel=1e-5, abs=1e-14)


def test_random_trees(tmp_path):
    for seed in range(300):
        top, q, table = random_tree(seed)
        assert table.unavailability(q) == scram(top, tmp_path), seed


def test_random_diagrams(tmp_path):
    for seed in range(150):
        case = random_case(seed)
        assert case.chances(0.7)[0][1] == scram(case.graph(), tmp_path, 0.7), seed


@pytest.mark.parametrize(
    "name", ["bridge.dot", "cooling.xml", "ring_network.dot", "tank_overflow.dot", "trip_system.dot"]
)
def test_examples(name, tmp_path):
    assert rbd.solve(ROOT / "models" / name).unavailability(8760) == scram(ROOT / "models" / name, tmp_path)


@pytest.mark.parametrize(
    "life",
    [
        "rayleigh(900)",
        "0.3*exponential(0.005) + 0.7*weibull(2, 900)",
        "shifted_weibull(2, 900, 30)",
        "glm(0.1, 1e-3, 0.01)",
        "periodic_test(1e-3, 120, 40)",
        "periodic_test_repair(1e-3, 0.02, 120, 40)",
        "periodic_test_full(1e-3, 3e-3, 0.02, 120, 40, 0.01, 6, 1, 0.9, 0.05)",
        "periodic_test_full(1e-3, 3e-3, 0.02, 120, 40, 0.01, 6, 0, 0.9, 0.05)",
    ],
)
def test_laws(life, tmp_path):
    top = rbd.Gate("or", rbd.Event("a <b>", life=life), name="the top")
    for time in (35, 40, 43, 100, 160, 163, 166, 1234):
        assert rbd.solve(top).unavailability(time) == scram(top, tmp_path, time), time


@pytest.mark.parametrize(
    "factors", [{"beta": 0.2}, {"mgl": [0.2, 0.3]}, {"alpha": [0.9, 0.06, 0.03, 0.01]}, {"phi": [0.9, 0.1]}]
)
@pytest.mark.parametrize("split", ["rate", "probability"])
def test_common_causes(factors, split, tmp_path):
    events = [rbd.Event(f"pump {i}", rate=2e-5) for i in range(4)]
    tree = rbd.FaultTree(rbd.Gate("atleast", events, k=3)).with_common_cause(events, split=split, **factors)
    assert rbd.solve(tree).unavailability(8760) == scram(tree, tmp_path)
