"""Plots hold the numbers that closed forms give, say what they show, and refuse what they cannot."""

import csv
import math
import runpy
import xml.etree.ElementTree as ET

import generators
import numpy as np
import openpyxl
import pytest
from conftest import ROOT
from hostile import NAMES
from matplotlib.figure import Figure
from pytest import approx

import rbd

RATE = 1e-3
PAIR = rbd.Block("pump", rate=RATE, units=2)
MODELS = ROOT / "models"


def line(ax, number=0):
    return ax.lines[number].get_xydata().T


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def table(cli, *arguments):
    found = cli("plot", *arguments, "--json").json
    return found["columns"], np.array(found["rows"], dtype=float).T


@pytest.mark.parametrize(
    ("what", "label", "scale", "closed_form"),
    [
        (None, "Reliability", "linear", lambda p: 2 * p - p * p),
        ("unreliability", "Unreliability", "log", lambda p: (1 - p) ** 2),
        ("density", "Failure density (1/h)", "linear", lambda p: 2 * RATE * p * (1 - p)),
        ("hazard", "Hazard (1/h)", "linear", lambda p: 2 * RATE * (1 - p) / (2 - p)),
    ],
)
def test_curves(what, label, scale, closed_form):
    ax = rbd.plot(PAIR, what)
    times, values = line(ax)[:, 1:]
    assert values == approx(closed_form(np.exp(-RATE * times)), rel=1e-9)
    assert (ax.get_xlabel(), ax.get_ylabel(), ax.get_yscale()) == ("Time (h)", label, scale)
    assert 3000 < times[-1] < 8000  # nearly the whole life, and no long flat tail


def test_a_callers_axis_is_used_and_keeps_its_lines():
    ax = Figure().add_subplot()
    assert rbd.plot({"one": rbd.Block("a", rate=RATE)}, ax=ax, time=[0, "1 day", 500]) is ax
    rbd.plot({"two": PAIR}, ax=ax, time=500)
    assert line(ax) == approx(np.array([[0, 24, 500], [1, math.exp(-0.024), math.exp(-0.5)]]))
    assert legend(ax) == ["one", "two"]
    assert ax.lines[0].get_linestyle() != ax.lines[1].get_linestyle()


def test_bounds_lie_around_the_curve(cli):
    columns, (times, exact, lower, upper) = table(cli, MODELS / "bridge.dot", "--bounds", "--points", 9)
    p = np.exp(-1e-4 * times)
    assert exact == approx(2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5)
    assert (lower[1:] < exact[1:]).all() and (exact[1:] < upper[1:]).all()
    assert columns[2] == "Reliability, path and cut bounds, lower"


def test_a_model_that_is_not_solved_gets_a_band_and_no_line():
    solution = rbd.solve(generators.grid("links", 9), memory=1e-4)
    ax = rbd.plot(solution, "reliability", time=[1, 2])
    assert np.isnan(line(ax)[1]).all() and legend(ax) == ["certain bounds"]
    heights = ax.collections[0].get_paths()[0].vertices[:, 1]
    assert (heights.min(), heights.max()) == solution.reliability_bounds()


def test_each_tooth_of_a_periodic_test_is_whole(read):
    ax = rbd.plot(read('digraph { a [life="periodic_test(1e-4, 730, 730)"]; in -> a -> out }'), "unavailability")
    times, values = line(ax)
    assert values[np.isin(times, [730, 1460, 2190])] == approx([-math.expm1(-0.073)] * 3)
    assert np.nanmin(values) < 1e-6


def test_importance_is_ranked():
    model = rbd.series(rbd.Block("a", p=0.9), rbd.parallel(rbd.Block("b", p=0.8), rbd.Block("c", p=0.7)))
    ax = rbd.plot(model, measure="birnbaum", limit=2)
    assert [label.get_text() for label in ax.get_yticklabels()] == ["a", "b"]
    assert [bar.get_width() for bar in ax.patches] == approx([0.94, 0.27])
    assert ax.get_ylabel() == "Block, the first 2 of 3"


def test_sweeps():
    ax = rbd.plot(PAIR, "mttf", sweep=("pump.units", 1, 4))
    assert line(ax) == approx(np.array([[1, 2, 3, 4], np.cumsum([1, 1 / 2, 1 / 3, 1 / 4]) / RATE]))
    ax = rbd.plot(rbd.Block("a", rate="lam"), sweep=("lam", 1e-6, 1e-3), time=[100, 1000], points=4)
    rates, values = line(ax, 1)
    assert rates == approx([1e-6, 1e-5, 1e-4, 1e-3]) and values == approx(np.exp(-1000 * rates))
    assert (ax.get_xlabel(), ax.get_xscale(), legend(ax)) == ("lam (1/h)", "log", ["at 100 h", "at 1000 h"])
    shapes, values = line(rbd.plot(rbd.Block("a", life="weibull(2, 900)"), sweep=("a.shape", [1, 3]), time=450))
    assert values == approx(np.exp(-(0.5**shapes)))


def test_designs_side_by_side_and_their_numbers(cli, tmp_path):
    files = [tmp_path / name for name in ("p.csv", "p.png", "p.pdf")]
    options = [word for file in files for word in ("-o", file)]
    run = cli("plot", MODELS / "bridge.dot", "--versus", MODELS / "pump_station.dot", "-t", "1 year", *options)
    header, *rows = csv.reader(files[0].read_text(encoding="utf-8-sig").splitlines())
    assert (run.status, header) == (0, ["Time (h)", "bridge: Reliability", "pump_station: Reliability"])
    assert list(map(float, rows[-1][::2])) == [8760, rbd.solve(rbd.load(MODELS / "pump_station.dot")).reliability(8760)]
    assert files[1].read_bytes().startswith(b"\x89PNG") and files[2].read_bytes().startswith(b"%PDF")


def test_names_stay_text(tmp_path):
    designs = {name: rbd.Block(name, rate=RATE * (i + 1)) for i, name in enumerate(NAMES)}
    rbd.plot(designs, path=tmp_path / "curves.svg", points=3)
    rbd.plot(rbd.series(*designs.values()), "importance", time=1, path=tmp_path / "bars.svg")
    for file in ("curves.svg", "bars.svg"):
        texts = {text.text.strip() for text in ET.parse(tmp_path / file).findall(".//{*}text")}
        assert set(NAMES) <= texts
    rbd.plot(rbd.series(*designs.values()), "importance", time=1, path=tmp_path / "bars.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "bars.xlsx").active["A"][1:]
    assert {(cell.value, cell.data_type) for cell in cells} == {(name, "s") for name in NAMES}


@pytest.mark.parametrize(
    ("subject", "options", "message"),
    [
        (PAIR, {"of": "hazzard"}, 'Did you mean "hazard"'),
        (PAIR, {"of": "mttf"}, "with a sweep"),
        (PAIR, {"of": "importance"}, "Give one, as in"),
        (PAIR, {"of": "hazard", "bounds": True}, "no bounds on the hazard"),
        (PAIR, {"time": 0}, "ends at 0"),
        (PAIR, {"time": -1}, "out of range"),
        (PAIR, {"sweep": ("pump.rat", 1, 2), "time": 1}, 'Did you mean "pump.rate"'),
        (PAIR, {"sweep": ("pump.rate", 1, 1)}, "goes nowhere"),
        (PAIR, {"sweep": ("pump.p", 0.5, 2)}, "out of range"),
        (PAIR, {"path": "x.jpg"}, "names no format"),
        (PAIR, {"ax": "left"}, "no matplotlib axis"),
        ([PAIR, PAIR], {}, "by their labels"),
        (rbd.Block("a", p=0.9), {"of": "reliability"}, "only fixed probabilities"),
        (rbd.Block("a"), {}, "no failure data"),
    ],
)
def test_bad_requests(subject, options, message):
    with pytest.raises(rbd.Error, match=message):
        rbd.plot(subject, **options)


def test_the_gallery_makes_every_picture_of_the_manual():
    commands = runpy.run_path(ROOT / "docs" / "gallery.py")["commands"]()
    made = {command[-1].replace(".html", ".png") for command in commands}
    assert made == {picture.name for picture in (ROOT / "docs" / "images").iterdir()}


def test_axes_carry_the_models_unit(read):
    ax = rbd.plot(read("digraph { time_unit=cycles; a [rate=0.1]; in -> a -> out }"), "hazard")
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Time (cycles)", "Hazard (1/cycles)")


def test_the_figures_of_repair_are_plotted():
    unit = rbd.Block("pump", rate=RATE, repair_rate=9 * RATE)
    times, values = line(ax := rbd.plot(unit))
    assert (ax.get_ylabel(), values) == ("Availability", approx(0.9 + 0.1 * np.exp(-10 * RATE * times)))
    times, values = line(rbd.plot(unit, "expected_failures", time=500, points=5))
    assert values == approx(0.9 * RATE * times - 0.01 * np.expm1(-10 * RATE * times))
    assert line(rbd.plot(unit, "mtbf", sweep=("pump.rate", [0.1, 0.2])))[1] == approx([10, 5])


def test_a_simulated_curve_has_the_exact_one_in_its_band(cli):
    arguments = MODELS / "repair" / "duplex.dot", "--of", "unavailability", "--time", 2000, "--points", 6
    columns, (_, value, lower, upper) = table(cli, *arguments, "--band", "simulation", "--seed", 1)
    exact = table(cli, *arguments)[1][1]
    assert columns[2] == "Unavailability, simulated, 95% confidence, lower"
    assert ((lower <= exact) & (exact <= upper)).all()
    assert (value[1:] != exact[1:]).all()
    run = cli("plot", MODELS / "repair" / "compressors.dot", "--band", "simulation", "-t", 8760, "--seed", 7, "--json")
    assert (run.status, run.json["exact"], "the seed 7" in run.err) == (0, False, True)


def test_a_simulation_stands_beside_a_model():
    found = rbd.simulate(PAIR, [2000, 0, 1000], seed=1)
    ax = rbd.plot({"exact": PAIR, "drawn": found})
    assert legend(ax) == ["exact", "drawn", "drawn: simulated, 95% confidence"]
    assert line(ax, 1) == approx(line(ax, 0), abs=0.015)


def test_uncertainty_is_a_band_in_time_or_the_distribution_of_one_number(cli, tmp_path):
    rbd.save(rbd.Block("pump", rate="uniform(1e-3, 3e-3)"), model := tmp_path / "pump.dot")
    times, _, lower, upper = table(cli, model, "--band", "uncertainty", "--seed", 1, "--points", 4)[1]
    assert np.array([lower, upper]) == approx(-np.expm1(-np.outer([1.1e-3, 2.9e-3], times)), rel=0.01)
    values, shares = line(ax := rbd.plot(rbd.Block("valve", q="uniform(0.1, 0.3)"), band="uncertainty", seed=1))
    assert (ax.get_xlabel(), shares) == ("Unreliability", approx((values - 0.1) / 0.2, abs=0.02))


@pytest.mark.parametrize(
    ("subject", "arguments", "words"),
    [
        (lambda: PAIR, {"seed": 1}, "only with a band"),
        (lambda: PAIR, {"band": "simulaton"}, 'Did you mean "simulation"'),
        (lambda: PAIR, {"band": "simulation", "of": "hazard", "points": 3}, "gives no hazard"),
        (lambda: PAIR, {"band": "uncertainty"}, "No value of the model is uncertain"),
        (lambda: MODELS / "repair" / "compressors.dot", {"band": "simulation"}, "Give a time"),
        (lambda: rbd.simulate(PAIR, 1000, histories=10), {}, "several times"),
        (lambda: rbd.uncertainty(rbd.Block("a", q="beta(2, 9)")), {"of": "reliability"}, "of the unreliability"),
    ],
)
def test_bands_that_cannot_be_drawn(subject, arguments, words):
    with pytest.raises(rbd.InputError, match=words):
        rbd.plot(subject(), **arguments)
