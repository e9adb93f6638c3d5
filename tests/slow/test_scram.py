"""SCRAM accepts the Open-PSA files that we write, and finds our probabilities in them."""

import re
import subprocess

import pytest
from brute_force import random_case
from conftest import ROOT
from pytest import approx
from random_models import HOURS_IN, is_uncertain, mixed_model
from random_trees import random_tree
from test_open_psa import EXPRESSIONS, one_event
from test_open_psa_conversion import LABELLED, REWORDED

import rbd


def scram(model, folder, time=8760):
    rbd.save(model, path := folder / "model.xml")
    subprocess.run(["scram", "--validate", path], check=True, capture_output=True)
    options = ["--probability", "true", "--ccf", "true", "--mission-time", str(time), "-l", "1"]
    report = subprocess.run(["scram", *options, path], check=True, capture_output=True, text=True).stdout
    return approx(float(re.search(r'<sum-of-products [^>]*probability="([^"]+)"', report)[1]), rel=1e-5, abs=1e-14)


def assert_same_spread(model, folder, time, hours=1):
    """Of the file that `scram` has just written."""
    options = [
        "--probability",
        "true",
        "--uncertainty",
        "true",
        "--ccf",
        "true",
        "--num-trials",
        "20000",
        "--seed",
        "1",
    ]
    command = ["scram", *options, "--mission-time", str(time * hours), "-l", "1", folder / "model.xml"]
    report = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    mean, sd = (float(re.search(rf'<{tag} value="([^"]+)"', report)[1]) for tag in ("mean", "standard-deviation"))
    ours = rbd.uncertainty(model, time, of="unavailability", seed=1)
    error = 5 * max(sd, ours.sd) / len(ours.samples) ** 0.5 + 1e-5 * mean + 1e-14
    assert ours.mean == approx(mean, abs=error)
    assert (ours.samples**2).mean() == approx(mean**2 + sd**2, abs=2 * error * ours.samples.max() + error**2)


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


@pytest.mark.parametrize("seed", range(60))
def test_models_in_which_features_meet(seed, tmp_path):
    model = mixed_model(seed)
    hours = HOURS_IN[model.time_unit]
    assert rbd.solve(model).unavailability(5) == scram(model, tmp_path, 5 * hours)
    if is_uncertain(model):
        assert_same_spread(model, tmp_path, 5, hours)
        assert_same_spread(tmp_path / "model.xml", tmp_path, 5 * hours)


@pytest.mark.parametrize(
    "data",
    [
        {"q": "lognormal(mean=0.08, error_factor=12)"},
        {"p": "beta(3, 0.5)", "units": 2},
        {"q": "gamma(0.4, 0.8)"},
        {"rate": "normal(2e-3, 1e-3)"},
        {"mttf": "normal(400, 200)", "mttr": "normal(50, 30)"},
        {"rate": 0, "mttr": 300, "initial": "down"},
        {"life": "glm(0.2, 0, 0)"},
        {"life": "periodic_test(0, 120, 40)"},
        {"life": "periodic_test(1e-3, normal(120, 40), 40)"},
        {"life": "periodic_test_full(1e-3, 3e-3, 0.02, 120, 40, 0.01, 0, 1, 0.9, 0.05)"},
        {"life": "periodic_test_full(1e-3, 3e-3, 0.02, gamma(100, 1), 40, 0.01, 6, 1, 0.9, 0.05)"},
        {"life": "duty_cycle(30: 1e-2, 70: 1e-5)"},
    ],
    ids=str,
)
def test_values_at_the_end_of_their_range(data, tmp_path):
    top = rbd.Gate("or", rbd.Event("other", q=1e-3), rbd.Block("a", **data))
    assert rbd.solve(top).unavailability(300) == scram(top, tmp_path, 300)
    if is_uncertain(rbd.FaultTree(top)):
        assert_same_spread(top, tmp_path, 300)


@pytest.mark.parametrize("expression", [*(x for x, _ in EXPRESSIONS), *REWORDED])
def test_expressions(read, expression, tmp_path):
    tree = read(one_event(expression))
    assert rbd.solve(tree).unavailability(8760) == scram(tree, tmp_path)
    if "deviate" in expression or "histogram" in expression:
        assert_same_spread(tree, tmp_path, 8760)


def test_labels_and_names_in_any_script(read, tmp_path):
    letters = [chr(code) for code in range(33, 0x3200) if chr(code).isprintable()]
    events = [rbd.Event(f"{x}{i}{x}", q=1e-5) for i, x in enumerate(letters)]
    for model in (read(LABELLED), rbd.Gate("or", events)):
        rbd.save(model, tmp_path / "model.xml")
        assert subprocess.run(["scram", "--validate", tmp_path / "model.xml"]).returncode == 0
