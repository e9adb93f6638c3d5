"""The commands that get a block's figures, and the plots of a fit."""

import math
import sys

import numpy as np
import pytest
from conftest import ROOT
from pytest import approx

import rbd
from rbd import lifedata

DATA = ROOT / "models" / "data"
LOG = DATA / "failures.xlsx"


@pytest.fixture
def column(dot_file):
    return lambda values: dot_file("\n".join(map(str, values)), "times.csv")


@pytest.fixture
def two_kinds(column):
    return column([*range(10, 50), *range(3000, 3400, 10)])


def test_a_single_column_is_enough(cli, column, read):
    times = 5200 * np.random.default_rng(1).weibull(3.5, 400)
    answer = cli("fit", column(times), "--law", "weibull", "--law", "exponential", "-t", 1000, "--json").json
    best, other = answer["fits"]
    assert (answer["best"], other["name"], other["rejected"]) == (best["law"], "exponential", True)
    assert best["parameters"]["shape"]["lower"] < 3.5 < best["parameters"]["shape"]["upper"]
    solution = rbd.solve(read(f'digraph {{ a [life="{answer["best"]}"]; in -> a -> out }}'))
    assert solution.reliability(1000) == approx(best["results"][0]["reliability"]["value"])
    assert answer["moments"]["sd"] == approx(times.std(ddof=1))
    assert (len(answer["kaplan_meier"]), sum(row["failures"] for row in answer["life_table"])) == (400, 400)


def test_a_law_that_does_not_fit_is_not_saved_unless_it_is_named(cli, two_kinds, tmp_path):
    run = cli("fit", two_kinds)
    assert (run.status, "No law fits" in run.out, "Best" in run.out) == (0, True, False)
    run = cli("fit", two_kinds, "-o", saved := tmp_path / "laws.csv")
    assert (run.status, "nothing is saved" in run.err, saved.exists()) == (2, True, False)
    assert cli("fit", two_kinds, "-o", saved, "--law", "weibull", "--block", "seal").status == 0
    assert "seal," in saved.read_text()
    assert "input file" in cli("fit", two_kinds, "-o", two_kinds).err


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such signal")
def test_ctrl_c_ends_a_fit_and_leaves_no_file(python, two_kinds, tmp_path):
    script = (
        "import signal; from rbd.lifedata import likelihood; from rbd.__main__ import run\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "likelihood.log_likelihood = lambda *_: signal.raise_signal(signal.SIGINT); run()"
    )
    run = python("-c", script, "fit", two_kinds, "--law", "mixture", "-o", saved := tmp_path / "laws.csv", cwd=ROOT)
    assert (run.status, "Traceback" in run.err, saved.exists()) == (130, False, False)


def test_one_thin_block_does_not_stop_the_others(cli, dot_file):
    log = dot_file("block,time\n" + "".join(f"a,{t}\n" for t in (3, 9, 20, 41, 77)) + "b,5\n", "log.csv")
    run = cli("fit", log, "--json")
    assert [bool(block["best"]) for block in run.json["blocks"]] == [True, False]
    assert 'block "b": With 1 failure' in run.err
    assert cli("fit", log, "--block", "b").status == 2


def test_empirical_figures_and_the_flow(cli, dot_file):
    log = dot_file("from,to,failures\n0,100,2\n100,200,4\n200,300,6\n300,400,4\n400,500,2\n", "bins.csv")
    assert "0.000408163" in cli("fit", log, "--units", 50, "--empirical").out
    assert cli("fit", log, "--flow", 50, "--json").json["results"][2]["flow"] == approx(6 / 5000)


@pytest.mark.parametrize("law", ["weibull", "lognormal", "normal", "gamma", "exponential"])
def test_a_law_is_straight_on_its_paper(law):
    found = lifedata.fit(rbd.load_failures(LOG, by="block")["pump"], law)
    ax = rbd.plot_fit(found)
    x, y = ax.transScale.transform(ax.lines[0].get_xydata()).T
    assert np.corrcoef(x, y)[0, 1] == approx(1, abs=1e-12)
    times, q = ax.collections[0].get_offsets().T
    assert (len(times), q[0]) == (23, approx(0.5 / 40))
    assert ax.get_ylim()[0] < q.min() < q.max() < ax.get_ylim()[1]


def test_plots_in_time_and_in_a_file(cli, dot_file, tmp_path):
    found = lifedata.fit(lifedata.Sample.grouped([0, 100, 200], [2, 4], 44), "exponential")
    assert [bar.get_height() for bar in rbd.plot_fit(found, "density").patches] == approx([4e-4, 8e-4])
    assert rbd.plot_fit(found, "hazard").lines[0].get_ydata() == approx(found.law.rate)
    log = dot_file("block,time\n" + "".join(f"{b},{t}\n" for b in ("$x^$", "<b>") for t in (3, 9, 20)), "log.csv")
    assert cli("fit", log, "--law", "weibull", "--of", "reliability", "--plot", tmp_path / "p.svg").status == 0
    assert all(name in (tmp_path / "p.svg").read_text(encoding="utf-8") for name in ("$x^$: 3 units", "&lt;b&gt;: 3"))


def test_predicted_blocks_go_into_a_model(cli, dot_file, tmp_path):
    parts = dot_file("block,part,count,rate (1e-7/h)\na,x,2,10\na,y,1,30\nb,x,1,10\n", "parts.csv")
    answer = cli("predict", parts, "--factor", 2, "--factor", 1.5, "-o", saved := tmp_path / "rates.csv", "--json").json
    assert (answer["rate"]["value"], answer["parts"][0]["share"]) == approx((1.8e-5, 0.5))
    model = rbd.load(dot_file("digraph { in -> a -> b -> out }"), data=saved)
    assert rbd.solve(model).mttf() == approx(answer["mttf"]["value"])


@pytest.mark.parametrize(
    ("command", "path", "value"),
    [
        ("test-plan life --failures 5 --total-time 1000 --one-sided", "mttf lower", 107.8205),
        ("test-plan life --failures 0 --units 10 --duration 1day --confidence 80%", "rate upper", math.log(10) / 240),
        (f"test-plan life {DATA / 'prototype.csv'} --units 12", "total_time", 9144 + 2710),
        ("test-plan storage --units 200 --cycle 1year=1 --cycle 8760=3", "mttf value", 876000),
        ("test-plan trials --trials 20 --failures 2 --one-sided", "reliability lower", 0.75523468),
        ("test-plan repair --repairs 102 --down 213 -t 5", "results 0 repaired value", 0.90876952),
        (f"test-plan repair {DATA / 'outages.csv'} --law normal", "mttr value", 5.75),
        ("test-plan availability --up 1000 --down 100 --failures 1 --mission 50", "mission_availability", 0.86475402),
        ("test-plan size --mttf 400", "total_time", 921.03404),
        ("test-plan size --reliability 95%", "trials", 45),
        ("test-plan size --ratio 1.35", "sample_size", 121),
        ("test-plan accept --good 2000 --bad 1000", "consumer_risk", 0.083660605),
        ("test-plan accept --of reliability --good 0.99 --bad 0.9", "trials", 38),
        ("test-plan accept --of mttr --good 100 --bad 120", "limit", 109.18547),
        ("test-plan sequential --good 200 --bad 100", "lines 0 accept_at", 439.44492),
        ("test-plan chances --failures 2 --mean 1", "exactly", 0.18393972),
        ("stress-strength --strength normal(240,25) --stress normal(200,20)", "reliability", 0.89423879),
        (f"growth {DATA / 'stages.csv'}", "results 2 reliability", 0.82962963),
        (f"growth {DATA / 'prototype.csv'} --duration 3000", "failures", 11),
        ("guarantee --point 100=0.9 --ageing 1..3", "mttf upper", 951.65331),
        ("guarantee --mttf 100 --mean 2 --sd 2 --time-reserve 3", "steady_availability lower", 0.99394084),
    ],
)
def test_each_command_in_json(cli, command, path, value):
    answer = cli(*command.split(), "--json").json
    for key in path.split():
        answer = answer[int(key) if key.isdigit() else key]
    assert answer == approx(value)


def test_a_table_of_partial_knowledge(cli, dot_file):
    model = dot_file("digraph { c [p=0.5]; in -> {a b} -> c -> out }")
    known = dot_file("block,mean (days),sd (days),time,p\na,5,1,,\nb,,,100,0.6\nb,,,24,0.9\n", "known.csv")
    (result,) = cli("guarantee", model, "--table", known, "-t", "2 days", "--json").json["results"]
    assert result["reliability"] == approx({"lower": 0.5 * (1 - 0.1 * 0.4), "upper": 0.5})


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (f"fit {LOG} --block pumb", 'Did you mean "pump"'),
        (f"fit {LOG} --plot x.txt", "suffix"),
        (f"fit {LOG} --of hazard", "without --plot"),
        (f"fit {LOG} --method moments", "suspensions"),
        (f"predict {DATA / 'parts.csv'} --phase 8", "T=K"),
        (f"growth {DATA / 'stages.csv'} --target 5", "cannot be used with stages"),
        ("test-plan size --mttf 4 --error 0.1", "one aim"),
        ("test-plan availability --up 4", "--down and --failures"),
        ("test-plan sequential --good 2 --bad 1 --failures 1", "--total-time"),
        ("guarantee --mean 2 --time-reserve 3", "MTTF too"),
        (f"guarantee {ROOT / 'models' / 'bridge.dot'} --mean 2", "--block"),
    ],
)
def test_bad_input(cli, command, message):
    run = cli(*command.split())
    assert (run.status, run.out, message in run.err) == (2, "", True)
