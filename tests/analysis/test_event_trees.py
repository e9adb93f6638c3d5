"""Event trees: known values, every answer for a sequence or an end state, and what is refused."""

import csv
import itertools
import math
import pickle
import random
import re

import pytest
import sympy
from conftest import ROOT
from pytest import approx

import rbd
from rbd import Event, Fork, Gate, HouseEvent, Initiator

POWER = ROOT / "models" / "risk" / "loss_of_power.dot"
DAMAGE = 1.7088255812e-5
SEQUENCES = {  # by enumeration in fractions: the frequency, and the number of cuts
    "S1": (4.9812214787e-2, 1),
    "S2": (8.0977566315e-5, 3),
    "S3": (1.8716373046e-6, 9),
    "S4": (8.9719390492e-5, 3),
    "S5": (9.9688211658e-6, 3),
    "S6": (5.2477973421e-6, 6),
}


def exactly(value):
    return approx(value, rel=1e-9, abs=0)


@pytest.fixture(scope="module")
def power():
    return rbd.load(POWER)


@pytest.fixture(scope="module")
def bow_tie():
    """Two threats, of which one is frequent, lead through their own barriers to the same consequences."""
    operator = Event("operator", q=0.1)
    ignition = Fork("ignition", states={"yes": (0.25, Fork(operator, "burnt", "lost")), "no": (0.75, "dispersed")})
    return rbd.EventTree(
        Initiator("corrosion", Fork(Event("inspection", q=0.2), "safe", ignition), frequency=0.01),
        Initiator("surge", Fork([Event("trip", q=0.01), Event("relief", q=0.05)], "safe", ignition), frequency=12),
    )


def rows_of(folder, name="expected.csv"):
    with (folder / name).open() as file:
        return list(csv.DictReader(file))


def test_each_sequence_has_its_frequency_cuts_and_formula(power):
    solution = rbd.solve(power)
    for name, (frequency, cuts) in SEQUENCES.items():
        assert solution.frequency(sequence=name) == exactly(frequency)
        assert rbd.minimal_cuts(power, sequence=name).count == cuts
        legend = solution.legend(sequence=name)
        values = {x: power.blocks[own].q if own in power.blocks else 0.05 for x, own in legend.items()}
        values = {x: 0.03 if isinstance(value, str) else value for x, value in values.items()}
        assert float(solution.formula(sequence=name).subs(values)) == exactly(frequency)
    assert list(rbd.minimal_cuts(power, sequence="S1")) == [frozenset()]


def test_an_end_state_has_its_importances_and_what_ifs(power):
    ranked, solution = rbd.importance(power, end_state="damage"), rbd.solve(power, end_state="damage")
    assert (ranked.frequency, solution.frequency()) == exactly((DAMAGE, DAMAGE))
    found = ranked["diesel_a"].fussell_vesely, ranked["both_diesels"].raw, ranked["recovery"].rrw
    assert found == approx((0.47859959, 424.29301, 2.4002265), rel=1e-7)
    assert solution.given(failed="diesel_a").frequency() == approx(2.81524229e-4, rel=1e-8)
    assert solution.bind({"LOOP.frequency": [0.05, 5]}).frequency() == exactly([DAMAGE, 100 * DAMAGE])
    assert pickle.loads(pickle.dumps(solution)).unavailability() == exactly(DAMAGE / 0.05)
    assert solution.meets("frequency < 2e-5") and not solution.meets("frequency < 1e-9/h")


def test_the_mean_of_an_end_state_has_the_shared_draw(power):
    found = rbd.uncertainty(power, end_state="damage", samples=200_000, seed=3)
    assert found.point == exactly(DAMAGE) and abs(found.mean - 2.07234935e-5) < 4 * found.standard_error


def test_uncertain_frequencies_and_branches_are_drawn():
    wind = Fork("wind", states={"north": ("p ~ uniform(0.2, 0.4)", "town"), "south": ("1 - p", "town")})
    found = rbd.uncertainty(Initiator("leak", wind, frequency="uniform(1, 3)"), end_state="town", seed=1)
    assert (found.samples.min(), found.mean, found.samples.max()) == approx((1, 2, 3), abs=0.02)


def test_a_cut_off_says_what_it_leaves_out(power):
    every = [x for _, x, _ in rbd.minimal_cuts(power, end_state="damage").weighted()]
    assert len(every) == 18 and every == exactly(sorted(every, reverse=True))
    for cutoff in (0, 2e-7, 1e-6, 1):
        cuts, kept = rbd.minimal_cuts(power, end_state="damage", cutoff=cutoff), sum(x >= cutoff * 0.999 for x in every)
        assert (len(cuts), cuts.left_out) == (kept, approx(sum(every[kept:]) / sum(every)))
    of_a_gate = rbd.minimal_cuts(power, top="power", cutoff=5e-4)
    assert (len(of_a_gate), of_a_gate.left_out) == (2, approx(2 / 21))


def test_several_initiators_add_up(bow_tie):
    release = 0.01 * 0.2 + 12 * 0.01 * 0.05
    solution = rbd.solve(bow_tie)
    assert solution.frequency(end_state="lost") == exactly(release * 0.025)
    assert solution.frequency(end_state="safe") == exactly(12.01 - release)
    assert solution.probability(end_state="lost", initiator="corrosion") == exactly(0.005)
    assert float(solution.formula(rbd.t, end_state="lost")) == exactly(release * 0.025)
    cuts = rbd.minimal_cuts(bow_tie, end_state="lost").to_dict()
    assert cuts["initiating_events"] == ["surge", "corrosion"] and cuts["frequencies"] == exactly([1.5e-4, 5e-5])
    ranked = rbd.importance(bow_tie, end_state="lost")
    assert (ranked["operator"].raw, ranked["trip"].fussell_vesely) == exactly((10, 0.75))
    with pytest.raises(rbd.InputError, match="given one initiator"):
        solution.probability(end_state="lost")
    with pytest.raises(rbd.InputError, match=r"sum over several initiators.*--initiator"):
        rbd.simulate(bow_tie.select(end_state="lost"))
    with pytest.raises(rbd.InputError, match="--sequence or --end-state"):
        rbd.classify(bow_tie)


@pytest.mark.parametrize("suffix", ["dot", "xml", "graphml", "gml", "json"])
def test_a_bow_tie_is_saved(bow_tie, tmp_path, suffix):
    rbd.save(bow_tie, path := tmp_path / f"model.{suffix}")
    before, after = (rbd.solve(x).to_dict()["sequences"] for x in (bow_tie, path))
    assert after == [row | {key: exactly(row[key]) for key in ("probability", "frequency")} for row in before]
    assert suffix != "dot" or "rbd_format=2" in path.read_text()


def test_a_house_event_is_set_for_the_rest_of_a_path():
    cooling = Gate("or", HouseEvent("dark", False), Event("pump", q=0.1), name="cooling")
    first = Fork(
        Event("grid", q=0.5), Fork(cooling, "safe", "damage"), Fork(cooling, "safe", "damage", sets={"dark": 1})
    )
    solution = rbd.solve(Initiator("storm", first, frequency=2))
    assert (solution.frequency(end_state="damage"), solution.bind(dark=True).frequency(end_state="damage")) == exactly(
        (1.1, 2)
    )


def test_an_event_that_was_certain_can_be_changed():
    solution = rbd.solve(Initiator("leak", Fork([Event("a", q=1), Event("b", q=0)], "safe", "spill"), frequency=1))
    assert solution.frequency(end_state="spill") == 0
    assert solution.bind({"a.q": 0.5, "b.q": 0.5}).frequency(end_state="spill") == 0.25
    assert rbd.importance(solution, end_state="spill")["b"].birnbaum == 1


def test_symbols_stay_in_a_formula():
    model = rbd.EventTree(Initiator("leak", Fork(Event("a", rate="lam", exposure="T"), "safe", "spill"), frequency="f"))
    f, lam, exposure = sympy.symbols("f lam T")
    assert (
        sympy.simplify(rbd.solve(model).formula(rbd.t, end_state="spill") - f * (1 - sympy.exp(-lam * exposure))) == 0
    )
    with pytest.raises(rbd.InputError, match='symbol "f"'):
        rbd.solve(model.bind(lam=1, T=1)).frequency(end_state="spill")


def test_branches_that_do_not_add_up_get_a_note(read):
    model = read(
        "digraph { i [frequency=1]; i -> wind -> a [branch=x, probability=0.5]\nwind -> b [branch=y, probability=0.4] }"
    )
    assert any(re.search(r'model.dot:\d: the branches of "wind" add up to 0.9,', x) for x in rbd.solve(model).notes)


def test_past_the_budget_each_sequence_has_its_own_bounds():
    events = [Event(f"e{i}", q=0.05) for i in range(36)]
    pairs = [Gate("and", random.Random(i).sample(events, 3)) for i in range(70)]
    model = rbd.EventTree(Initiator("i", Fork([Event("a", q=0.1), Gate("or", pairs)], "safe", "spill"), frequency=3))
    exact, bounded = (rbd.solve(model, **limits) for limits in ({}, {"memory": 1e-4}))
    rows = bounded.to_dict()["sequences"]
    assert not bounded.exact and rows[0]["frequency"] == exactly(2.7) and rows[2]["frequency"] is None
    for row in rows[1:]:
        assert row["frequency_bounds"][0] <= exact.frequency(sequence=row["sequence"]) <= row["frequency_bounds"][1]
    with pytest.raises(rbd.BudgetError, match="frequency_bounds"):
        bounded.frequency(end_state="spill")


def test_every_gate_has_its_probability(power):
    table = rbd.gate_probabilities(power)
    assert len(table) == 10 and table == {x: exactly(rbd.solve(power, top=x).unavailability()) for x in table}
    assert list(rbd.gate_probabilities(power, top="power")) == ["power", "bus_b", "bus_a"]


def test_groups_and_the_measures_by_cuts():
    a, b, c = (Event(name, q=0.1) for name in "abc")
    tree = rbd.FaultTree(Gate("atleast", a, b, c, k=2))
    own = rbd.importance(tree, by_cuts=True, groups={"two": [a, b]})
    assert (own["a"].fussell_vesely_cuts, own["a"].cut_share) == exactly((0.019 / 0.028, 2 / 3))
    assert (own.groups["two"].raw, own.groups["two"].fussell_vesely) == exactly((1 / 0.028, 1))
    caused = rbd.FaultTree(Gate("or", Gate("and", a, b), c)).with_common_cause([a, b], beta=0.5, name="x")
    whole = rbd.importance(caused, groups=["x"])
    assert (whole.groups["x"].rrw, whole.groups["x"].birnbaum) == exactly((whole.unavailability / 0.1, 0.9))
    with pytest.raises(rbd.InputError, match='no common-cause group "y"'):
        rbd.importance(caused, groups=["y"])


@pytest.mark.parametrize("suffix", ["dot", "xml"])
def test_exposures_and_staggered_factors(tmp_path, suffix):
    def again(model):
        rbd.save(model, path := tmp_path / f"model.{suffix}")
        assert suffix == "xml" or "rbd_format=2" in path.read_text()
        return rbd.solve(path).unavailability()

    flight = Gate("and", Event("main", rate=1e-4, exposure=5), Event("backup", rate=1e-5, exposure="5000 h"))
    assert rbd.solve(flight).unavailability() == exactly(2.437919244e-5) == again(flight)
    three = rbd.FaultTree(Gate("and", [Event(name, q=0.01) for name in "abc"]))
    staggered = three.with_common_cause(list("abc"), staggered_alpha=[0.95, 0.04, 0.01])
    assert sorted({round(x, 12) for x in rbd.importance(staggered).chances.values()}) == [1e-4, 2e-4, 9.5e-3]
    assert again(staggered) == exactly(rbd.solve(staggered).unavailability())


def test_older_files_keep_the_new_names_for_their_own_ends(read):
    model = read("digraph { a [p=0.9, frequency=50, exposure=high, flavor=mint]; in -> a [branch=main]; a -> out }")
    assert rbd.solve(model).reliability() == 0.9
    saved = read("digraph { rbd_format=1; a [p=0.9]; in [frequency=50]; in -> a -> out [branch=success] }")
    assert rbd.solve(saved).reliability() == 0.9
    symbolic = read("digraph { rbd_format=2; a [rate=1, exposure=T]; in -> a -> out }")
    assert rbd.solve(symbolic.bind(T=2)).reliability() == exactly(math.exp(-2))


@pytest.mark.parametrize(
    ("edges", "said"),
    [
        ("a -> b [branch=failure]; b -> a [branch=failure]", 'loop, or are asked out of order: "'),
        ("a -> b [branch=failure]", 'node "b": no branch leaves it'),
        ("a -> x [branch=failure]; a -> y", "it has no state. Add branch="),
        ("a -> x [branch=failure]; a -> y [branch=sucess]", 'Did you mean "success"'),
        ("a -> x [branch=failure]; a -> y [branch=failure]", 'two branches have the state "failure"'),
        ("a -> c [branch=failure]; c [asks=bb]; c -> x [branch=failure]", 'no event or gate "bb"'),
        ('a -> x [branch=failure, set="h=true"]', "no house event"),
    ],
)
def test_a_fault_in_dot_has_its_line(read, edges, said):
    with pytest.raises(rbd.InputError, match=rf"model.dot:\d: .*{re.escape(said)}"):
        read(f"digraph {{\ni [frequency=1]; a, b [q=0.1]; i -> a\n{edges}\n}}")


def test_the_drawing_and_the_report(power, bow_tie, tmp_path):
    rbd.draw(power.select(end_state="damage"), path := tmp_path / "tree.svg")
    texts = re.findall(r">([^<]+)</text>", path.read_text().replace("&#45;", "-"))
    assert {"Feedwater", "S6", "5.248e-06", "failure 0.1", "The heavy lines lead to the end state damage."} <= set(
        texts
    )
    assert len(rbd.draw(bow_tie, pages=True)) == 2
    page = rbd.report(rbd.EventTree(Initiator("<b>", Fork(Event("<i>", q=0.5), "<u>", "lost"), frequency=3)))
    assert "1.5 per year" in page and not re.search("<[biu]>", page)


def test_the_flavors_of_gates_and_events_are_drawn_and_kept(tmp_path):
    tree = Gate("inhibit", Event("leak", q=0.1, flavor="undeveloped"), Event("spark", q=0.5), name="fire")
    for suffix in ("xml", "dot", "xml"):
        rbd.save(tree, path := tmp_path / f"model.{suffix}")
        text = rbd.draw(tree := rbd.load(path)).to_string()
        assert (
            all(x in text for x in ("gate inhibit", "diamond", "ellipse")) and rbd.solve(tree).unavailability() == 0.05
        )


def test_the_command_line(cli):
    run = cli("solve", POWER, "--end-state", "damage", "--require", "frequency < 1e-5", "--json")
    assert run.status == 4 and run.json["end_states"][0]["frequency"] == exactly(DAMAGE)
    assert run.json["sequences"][0].keys() >= {"initiating_event", "sequence", "probability", "probability_bounds"}
    assert 'Did you mean "damage"' in cli("cuts", POWER, "--end-state", "damge").err
    assert "no event tree" in cli("cuts", ROOT / "models" / "bridge.dot", "--sequence", "S1").err
    assert (
        "by 0.05 per year"
        in cli("explain", POWER, "--sequence", "S6").err + cli("classify", POWER, "--sequence", "S6").err
    )
    rows = cli("compare", POWER, "--end-state", "damage", "--set", "LOOP.frequency=0.1", "--json").json["results"]
    assert (rows[0]["figure"], rows[0]["ratio"]) == ("frequency", exactly(2))


def test_the_small_reference_models(reference, tmp_path):
    folder = reference / "event-trees"
    for files, group in itertools.groupby(rows_of(folder), lambda row: row["files"]):
        paths, rows = [folder / name for name in files.split()], list(group)
        if "substitution" in files:
            with pytest.raises(rbd.InputError, match="<define-substitution> is not supported"):
                rbd.load(*paths)
            continue
        rbd.save(model := rbd.load(*paths), tmp_path / "again.xml")
        for own in (model, rbd.load(tmp_path / "again.xml")):
            for row in (row for row in rows if row["probability"]):
                part = {"sequence": row["sequence"], "initiator": row["initiating_event"], "top": row["top_gate"]}
                part["alignment"] = row["phase"] and f"{row['alignment']}.{row['phase']}"
                # SCRAM gave these with its common causes switched off.
                own = own.bind({"Pumps.beta": 0, "Valves.beta": 0}) if row["top_gate"] else own
                chosen = own.select(**{key: x for key, x in part.items() if x})
                assert rbd.solve(chosen).probability() == approx(float(row["probability"]), rel=1e-5), row
    rows = rbd.solve(folder / "loss-of-power.xml").to_dict()["sequences"]
    assert [row["frequency"] for row in rows] == exactly([x for x, _ in SEQUENCES.values()])


FAULTS = {  # in the words of SCRAM, and in ours
    "cycle in .* branch": "branches form a loop",
    "cycle in .* link": "links between event trees form a loop",
    "cycle in .* rule": "rules form a loop",
    "Duplicate|Redefinition": "defined twice",
    "2 or more arguments": "<and> has 1 argument",
    "is duplicated": "asked twice",
    "must appear after": "out of order",
    "only be used in end-state": "outside a sequence",
    "Mixed": "mixes <collect-formula> and <collect-expression>",
}


def test_each_invalid_model_is_refused_for_its_own_fault(reference):
    folder = reference / "event-trees" / "invalid"
    rows = rows_of(folder)
    assert len(rows) == len(list(folder.glob("*.xml")))
    for row in rows:
        missing = re.search(r"(\w+) is not defined|Undefined \S+ (\w+)", row["scram_message"])
        ours = [f'"{missing[1] or missing[2]}" is not defined'] if missing else []
        ours += [words for theirs, words in FAULTS.items() if re.search(theirs, row["scram_message"])]
        with pytest.raises(rbd.InputError, match=rf"{row['file']}:\d+: [^\n]*{ours[0]}[^\n]*\. [A-Z]"):
            rbd.load(folder / row["file"])


def test_the_reactor_models(reference):
    rows = rows_of(reference / "pwr")
    for file in {row["file"] for row in rows}:
        found = {x["sequence"]: x for x in rbd.solve(reference / "pwr" / file).to_dict()["sequences"]}
        for row in (row for row in rows if row["file"] == file):
            assert found[row["sequence"]]["probability"] == exactly(float(row["probability"])), row
            frequency = float(row["probability"]) * float(row["initiator_frequency"])
            assert found[row["sequence"]]["frequency"] == exactly(frequency)
