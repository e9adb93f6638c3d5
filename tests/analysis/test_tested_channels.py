"""Tested channels in the model, in files and tables, and in each analysis."""

import json
import math
import pickle

import numpy as np
import pytest
from conftest import ROOT
from pytest import approx

import rbd
from rbd import Block, parallel, series

TRIP, YEAR, MISSION = ROOT / "models" / "trip.dot", 8760, 87600


def one(read, said, before=""):
    return read(f"digraph {{ {before} v [{said}]; in -> v -> out }}")


def tooth(rate, interval):
    """The mean unavailability of one unit."""
    return 1 + math.expm1(-rate * interval) / (rate * interval)


@pytest.mark.parametrize(
    ("said", "message"),
    [
        ("lambda_du=1e-6, test_interval=100, test_coverage=90", 'test_coverage=90 is out of range.*"90 %"'),
        ("lambda_du=1e-6, test_interval=100, partial_interval=200, partial_coverage=0.5", "rarer than the proof test"),
        ("rate=1e-6, test_interval=100, test_coverage=0.5, partial_interval=9, partial_coverage=0.6", "finds more"),
        ("lambda_du=1e-6, test_interval=100, partial_interval=10", "Give partial_coverage"),
        ("lambda_du=1e-6, test_interval=100, partial_coverage=0.5", "Give partial_interval"),
        ("lambda_du=1e-6, test_coverage=0.5", "Give test_interval"),
        ("lambda_du=1e-6, test_interval=0", "test_interval=0 is out of range"),
        ('lambda_du="-1e-6"', "lambda_du=.* out of range"),
        ("lambda_du=1e-6, lambda_dd=1e-5", "Give mttr"),
        ("lambda_dd=1e-5, mttr=8", "Give lambda_du"),
        ("lambda_du=1e-6, test_interval=100, stagger=true", "several units"),
        ("lambda_du=1e-6, units=2, ccf_mgl=0.1", "ccf_beta alone"),
        ("lambda_du=1e-6, units=2, ccf_beta=0.1, ccf_split=probability", "ccf_beta alone"),
        ("lambda_du=1e-6, units=2, spare=cold", "take no spare"),
        ("lambda_du=1e-6, test_interval=100, exposure=5", "exposure"),
        ("lambda_du=1e-6, mttr=8, crews=1", "take no crews"),
        ("lambda_du=1e-6, rate=1e-5", "Keep one of the two"),
        ('life="weibull(2, 900)", test_interval=100', "test_interval would change the answer"),
        ("lambda_du=1e-6, initial_age=5", "first_test"),
    ],
)
def test_bad_input(read, said, message):
    with pytest.raises(rbd.InputError, match=rf":1: .*{message}"):
        rbd.sil(one(read, said), 1000)


@pytest.mark.parametrize(
    ("said", "note"),
    [
        ("lambda_du=1e-6", "stay for good"),
        ("lambda_du=1e-6, test_interval=1", "taken in hours"),
        ("lambda_du=1e-6, test_interval=100", "give test_coverage"),
        ("lambda_du=1e-6, test_interval=100", "repaired in no time"),
        ("lambda_du=1e-6, test_interval=100, units=2", "no common cause"),
        ("lambda_du=1e-6, test_interval=100, ccf_beta=0.1", "no effect on a single channel"),
        ("lambda_du=1e-6, lambda_dd=1e-6, mttr=8, units=2, ccf_beta=0.1", "give ccf_beta_d"),
        ("lambda_du=1e-6, test_interval=100, units=2, stagger=true", "all tests at once"),
        ("lambda_du=1e-6, test_interval=300", "whole test intervals"),
        ("rate=1e-6, mttr=8", "detected at once"),
        ("q=1e-3", "systematic capability"),
    ],
)
def test_no_default_is_silent(read, said, note):
    assert note in " ".join(rbd.sil(one(read, said), 1000).notes)


def test_an_older_file_may_use_the_names_for_its_own_ends(read, tmp_path):
    model = one(read, 'rate=1e-3, test_interval=yearly, lambda_du="see the manual", stagger=left, lambda_s=low')
    assert rbd.solve(model).reliability(1000) == approx(math.exp(-1)) and model.graph.graph["rbd_format"] == 1
    rbd.save(model, tmp_path / "again.dot")
    assert rbd.load(tmp_path / "again.dot").graph.nodes["v"]["test_interval"] == "yearly"
    assert one(read, "rate=1e-3, test_interval=T").parameters == ("T",)
    assert one(read, "rate=1e-3, test_interval=T", "rbd_format=1;").parameters == ()


def test_defaults_reach_the_channels_alone(read):
    model = read(
        'digraph { node [test_interval="1 year", ccf_beta=0.1]; a [fit=1000]; b [lambda_du=2e-6]; in -> a -> b -> out }'
    )
    assert rbd.solve(model).pfd_avg(MISSION) == approx(tooth(3e-6, YEAR))
    model = read("digraph { node [test_interval=100]; a [q=0.25]; b [lambda_du=0]; in -> a -> b -> out }")
    assert rbd.sil(model, 1000).annex_b.pfd_avg == approx(0.25)
    tree = read("digraph { node [lambda_du=1e-6, test_interval=8760]; top [gate=or]; top -> {a b} }")
    assert rbd.solve(tree).pfd_avg(MISSION) == approx(tooth(2e-6, YEAR))
    edges = read("graph { in -- m [lambda_du=1e-6, test_interval=8760]; m -- out }")
    assert rbd.solve(edges).pfd_avg(MISSION) == approx(tooth(1e-6, YEAR))


def test_a_block_is_read_back_and_saved(tmp_path):
    model = rbd.load(TRIP)
    block = model.blocks["PT"]
    assert (block.lambda_du, block.rate, block.ccf_beta, block.stagger, block.mrt) == (2.5e-7, 2.5e-7, 0.1, False, None)
    assert all(Block(x.name, **x.attributes) == x for x in model.blocks.values())
    rbd.save(model, tmp_path / "again.dot")
    assert "rbd_format=2" in (tmp_path / "again.dot").read_text().replace('"', "")
    assert dict(rbd.load(tmp_path / "again.dot").blocks) == dict(model.blocks)
    with pytest.raises(rbd.InputError, match="Keep to DOT"):
        rbd.save(model, tmp_path / "again.xml")
    found = rbd.sil(model, MISSION)
    assert pickle.loads(pickle.dumps(found)).to_dict() == found.to_dict()


def test_the_level_at_a_limit_and_in_other_units(read):
    assert [rbd.sil(Block("a", q=q), 10).sil for q in (0.1, 1e-3, 0.999e-3, 1e-9)] == [0, 2, 3, 4]
    said = 'lambda_du="200 FIT", test_interval="1 year"'
    hours, years = (rbd.sil(one(read, said, x), "10 years", mode="high") for x in ("", "time_unit=years;"))
    assert (years.pfd_avg, years.pfh, *years.annex_b) == approx(
        (hours.pfd_avg, hours.pfh, *hours.annex_b), rel=1e-9, abs=0
    )
    assert (years.sil, years.sil_by_pfd) == (2, 3)
    assert rbd.solve(years.model).meets("sil >= 3", "pfh < 200 FIT", "pfh > 1e-7", "rrf > 1000", time=10)
    assert not rbd.solve(years.model).meets("sil >= 4", time=10)


def test_the_time_in_each_band():
    found = rbd.sil(Block("a", lambda_du=2.5e-6, test_interval=YEAR), MISSION)
    below = [-math.log1p(-limit) / 2.5e-6 / YEAR for limit in (1e-2, 1e-3, 1e-4)]
    assert found.bands == approx([0, *-np.diff([1, *below, 0])], abs=1e-8) and found.peak_time == YEAR


def test_hardware_figures_and_spurious_trips():
    def of(need, units, **more):
        data = {"lambda_du": 1e-7, "lambda_dd": 3e-7, "lambda_s": 1e-6, "mttr": 8, "test_interval": YEAR} | more
        return rbd.sil(Block("a", units=units, need=need, **data), MISSION)

    rates = [of(*vote).spurious_trip_rate for vote in ((1, 1), (1, 2), (2, 2), (2, 3))]
    assert rates == approx([1e-6, 2e-6, 2 * 8e-12, 6 * 8e-12], rel=1e-4, abs=0)
    assert of(2, 3, ccf_beta=0.1).spurious_trip_rate == approx(1e-7 + 6 * 8 * 0.81e-12)
    assert [of(*vote).subsystems[0].fault_tolerance for vote in ((1, 1), (1, 3), (2, 2), (2, 3))] == [0, 2, 0, 1]
    assert of(1, 1).subsystems[0].safe_failure_fraction == approx(13 / 14)
    assert rbd.sil(of(1, 1).model, MISSION, detected="trip").spurious_trip_rate == approx(1.3e-6, rel=1e-3)


def test_separate_blocks_are_as_one_group():
    data = {"lambda_du": 2e-6, "lambda_dd": 3e-6, "lambda_s": 1e-6, "test_interval": YEAR, "mttr": 8}
    apart = rbd.k_of_n(2, [Block(name, **data) for name in "abc"]).with_common_cause(list("abc"), beta=0.1)
    first, second = (rbd.sil(x, MISSION) for x in (apart, Block("g", units=3, need=2, ccf_beta=0.1, **data)))
    for key in ("pfd_avg", "pfh", "peak", "annex_b", "spurious_trip_rate"):
        assert getattr(first, key) == approx(getattr(second, key), rel=1e-9, abs=0)
    assert (first.subsystems[0].architecture, first.subsystems[0].fault_tolerance) == ("2oo3", 1)


def test_unlike_channels_have_no_simplified_value():
    pair = parallel(Block("a", lambda_du=1e-6, test_interval=YEAR), Block("b", lambda_du=4e-6, test_interval=YEAR))
    found = rbd.sil(pair.with_common_cause(["a", "b"], beta=0.1), MISSION)
    assert found.pfd_avg == approx(tooth(1e-6, YEAR) + tooth(4e-6, YEAR) - tooth(4.8e-6, YEAR))
    assert found.annex_b == (None, None) and "geometric mean" in " ".join(found.notes)


def test_small_probabilities_keep_their_digits():
    block = Block("a", units=4, lambda_du=1e-12, test_interval=100, stagger=True, ccf_beta=1e-60, test_coverage=0.5)
    assert rbd.solve(block).unavailability(10) == approx(1e-44, rel=1e-9, abs=0)


def test_any_number_of_tests_where_the_curve_repeats():
    block = Block("a", units=2, lambda_du=1e-3, ccf_beta=0.1, test_interval=1.5, stagger=True, mrt=0.01)
    solution = rbd.solve(block)
    assert solution.unavailability(1.5e9 + 1) == approx(solution.unavailability(151), rel=1e-6)
    settled = 2 * solution.pfd_avg(300) - solution.pfd_avg(150)
    assert rbd.sil(solution, 1.5e7).pfd_avg == approx(settled, rel=1e-6)


def test_the_pfh_of_each_periodic_test():
    def failures(life, time=1000):
        return rbd.solve(Block("a", life=life)).expected_failures(time)

    channel = rbd.solve(Block("a", lambda_du=1e-3, test_interval=100, mrt=0.5))
    assert failures("periodic_test_repair(1e-3, 2, 100, 100)") == approx(channel.expected_failures(1000))
    assert failures("periodic_test_full(0, 0, 2, 100, 50, 0, 5, 0, 1, 0)") == approx(10)  # down for each test
    assert failures("periodic_test_full(0, 0, 2, 100, 50, 0.25, 0, 1, 1, 0)") == approx(2.5)
    assert failures("periodic_test_full(0, 0.1, 2, 100, 50, 0, 5, 1, 1, 0)") == approx(-10 * math.expm1(-0.5))
    turns = [
        Block(x, life=f"periodic_test_full(0, 0, 2, 100, {at}, 0, 5, 0, 1, 0)")
        for x, at in zip("ab", (50, 55), strict=True)
    ]
    assert rbd.solve(parallel(turns)).pfh(1000) == approx(0, abs=1e-15)


def test_the_first_test_follows_the_interval_in_a_sweep():
    expected = [tooth(1e-5, x) for x in (876, 17520)]
    for said, key in (
        ({"life": "periodic_test(1e-5, 8760, 8760)"}, "interval"),
        ({"rate": 1e-5, "test_interval": YEAR}, "test_interval"),
        ({"rate": 1e-5, "test_interval": YEAR, "first_test": YEAR}, "test_interval"),
    ):
        assert rbd.solve(Block("a", **said)).bind({f"a.{key}": [876, 17520]}).pfd_avg(MISSION) == approx(expected)
    ax = rbd.plot(Block("a", rate=1e-5, test_interval=1), sweep=("a.test_interval", [876, "2 years"]), time=MISSION)
    assert ax.lines[0].get_ydata() == approx(expected)


def test_simulation_and_uncertainty():
    model = rbd.load(TRIP).bind({"PT.lambda_du": 2e-5, "XV.lambda_du": 3e-5, "XV.stagger": True, "XV.mrt": 500})
    exact, found = rbd.sil(model, MISSION), rbd.simulate(model, MISSION, histories=40_000, seed=1, confidence=0.9999)
    assert found.mean_unavailability.lower < exact.pfd_avg < found.mean_unavailability.upper
    assert found.expected_failures.lower < exact.pfh * MISSION < found.expected_failures.upper
    pair = Block("a", units=2, lambda_du=1e-8, ccf_beta="uniform(0.05, 0.15)", test_interval=YEAR)
    spread = rbd.uncertainty(pair, YEAR, of="pfd_avg", samples=100, seed=1)
    assert spread.quantile([0, 1]) == approx(np.array([0.05, 0.15]) * 1e-8 * YEAR / 2, rel=0.1)


def test_a_formula_in_time_for_a_simple_group():
    for more in ({}, {"stagger": True}, {"ccf_beta": "b"}):
        solution = rbd.solve(Block("a", units=3, need=2, lambda_du="lam", test_interval="T", **more))
        values = {key: x for key, x in {"lam": 1e-3, "T": 90, "b": 0.2}.items() if key in solution.model.parameters}
        found = solution.formula(rbd.t, of="unavailability").subs(values).subs(rbd.t, 200)
        assert float(found) == approx(solution.bind(values).unavailability(200))


def test_plans_aim_at_the_pfd():
    model = rbd.load(TRIP)
    found = rbd.planning.longest_intervals(model, 2.5e-3, MISSION, blocks=["logic", "XV"])
    assert rbd.sil(found.model, MISSION).pfd_avg == approx(found.value) and 2.499e-3 < found.value < 2.5e-3
    shorter, longer = (
        rbd.solve(model).bind({"XV.test_interval": found.alone["XV"] + np.array([0, 10])}).pfd_avg(MISSION)
    )
    assert shorter < 2.5e-3 < longer
    with pytest.raises(rbd.InputError, match=r"cannot be met.*test coverage"):
        rbd.planning.longest_intervals(series(model.blocks["XV"]).bind({"XV.test_coverage": 0.6}), "SIL 3", 20000.0 * 2)
    allocated = rbd.planning.allocate(model, "SIL 3", MISSION, of="pfd-avg", method="rates")
    assert rbd.sil(allocated.model, MISSION).sil == 3 and allocated.value == approx(1e-3)
    best = rbd.planning.optimize(model, 1.9e-3, MISSION, of="pfd_avg", most_spares=1)
    assert best.spares == {"logic": 1} and best.value == approx(rbd.sil(best.model, MISSION).pfd_avg)
    with pytest.raises(rbd.InputError, match="tested channels of"):
        rbd.planning.spares(model, 1000)


@pytest.mark.parametrize(
    "table",
    [
        "Tag,λDU (FIT),λDD (FIT),β,PTC,TI (months),MTTR (h)\nv,100,900,5 %,0.9,12,8",
        "Tag,λD (1/h),DC (%),Beta (%),Proof test coverage (%),Proof test interval,MTTR\nv,1e-6,90,5,90,1 year,8",
        "Tag,Lambda DU (FIT),DC,β,PTC,TI (years),MTTR,PFD,Voting\nv,100,0.9,0.05,0.9,1,8,4e-4,1oo2",
        "Tag,Failure rate (FIT),DC,β,PTC,TI (h),MTTR\nv,1000,0.9,0.05,0.9,8760,8",
    ],
)
def test_a_table_of_a_vendor(tmp_path, table):
    (tmp_path / "m.dot").write_text("digraph { v [units=2]; in -> v -> out }")
    (tmp_path / "v.csv").write_text(table, encoding="utf-8")
    expected = {"lambda_du": 1e-7, "lambda_dd": 9e-7, "ccf_beta": 0.05, "test_coverage": 0.9, "test_interval": YEAR}
    found = rbd.load(tmp_path / "m.dot", data=tmp_path / "v.csv").blocks["v"].attributes
    assert found == approx(expected | {"mttr": 8, "units": 2, "need": 1}, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("Tag,λDU,λDD,DC,MTTR\nv,1e-7,9e-7,0.6,8", "do not agree"),
        ("Tag,λD,DC,MTTR\nv,1e-7,90,8", r"DC \(%\)"),
        ("Tag,λDU,TI,PTC\nv,1e-7,8760,90", "test_coverage=90"),
        ("Tag,λDU,Voting\nv,1e-7,1oo2D", "as in 2oo3"),
    ],
)
def test_a_bad_table(tmp_path, table, message):
    (tmp_path / "m.dot").write_text("digraph { in -> v -> out }")
    (tmp_path / "v.csv").write_text(table, encoding="utf-8")
    with pytest.raises(rbd.InputError, match=rf"v.csv:2: .*{message}"):
        rbd.load(tmp_path / "m.dot", data=tmp_path / "v.csv")


def test_the_command(cli):
    run = cli("sil", str(TRIP), "-t", "10 years", "--json", "--require", "sil >= 3")
    found = json.loads(run.out)
    assert (run.status, found["sil"], found["requirements"][0]["holds"]) == (4, 2, False)
    assert found.items() >= rbd.sil(TRIP, MISSION).to_dict().items() and found["annex_b"].keys() == {"pfd_avg", "pfh"}
    assert sum(x["share"] for x in found["subsystems"]) == approx(1) and "PFD = " in found["subsystems"][0]["formula"]
    for detected, status in (("count", 4), ("trip", 0)):
        assert cli("sil", str(TRIP), "-t", "87600", "--detected", detected, "--require", "pfh < 4e-7").status == status
    assert "mission time" in cli("sil", str(TRIP)).err


def test_a_function_that_is_down_has_no_level(cli):
    run = cli("sil", str(TRIP), "-t", "87600", "--failed", "logic", "--mode", "high", "--require", "sil >= 1")
    assert run.status == 4 and "no SIL in high demand" in run.out and "flatters" in run.err


def test_reports_and_drawings(read):
    page = rbd.report(one(read, 'lambda_du="1 FIT", test_interval="1 year", block="<b>&"'), time=MISSION)
    assert "Safety function report" in page and "as means up to 87600 h" in page and "<b>&" not in page
    assert "λDU = 250 FIT" in rbd.draw(TRIP, format="dot").to_string()
    text = rbd.report(Block("a", life="periodic_test(1e-5, 8760, 8760)"), time=MISSION + 1, format="markdown")
    assert "| 0.04254" in text.partition("Minimal cuts")[2]
