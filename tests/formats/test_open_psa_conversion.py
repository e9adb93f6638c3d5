"""A model means the same, in its numbers and its uncertainty, on its way to Open-PSA and back."""

import math

import numpy as np
import pytest
from lxml import etree
from pytest import approx
from random_models import HOURS_IN, mixed_model
from test_open_psa import T, event, model, numbers, one_event

import rbd


@pytest.fixture
def through(tmp_path):
    def saved_and_loaded(given, suffix="xml"):
        rbd.save(given, tmp_path / f"saved.{suffix}")
        return rbd.load(tmp_path / f"saved.{suffix}")

    return saved_and_loaded


def mean_of(given, time=1):
    found = rbd.uncertainty(given, time, of="unavailability", seed=1, samples=20_000)
    return approx(found.mean, abs=4 * found.standard_error)


def deviate(kind, *values):
    return f"<{kind}-deviate>{numbers(*values)}</{kind}-deviate>"


def parameter(name, expression):
    return f'<define-parameter name="{name}">{expression}</define-parameter>'


def both(first, second, more=""):
    gate = '<define-gate name="top"><and><event name="a"/><event name="b"/></and></define-gate>'
    return model(gate + event("a", first) + event("b", second) + more)


def group(distribution, factors, kind="beta-factor"):
    return model(
        '<define-gate name="top"><and><event name="a"/><event name="b"/></and></define-gate>'
        f'<define-CCF-group name="g" model="{kind}"><members><basic-event name="a"/><basic-event name="b"/></members>'
        f"<distribution>{distribution}</distribution>"
        f"<factors>{''.join(f'<factor>{x}</factor>' for x in factors)}</factors></define-CCF-group>"
    )


X, EVEN = '<parameter name="x"/>', deviate("uniform", 0, 1)


def test_a_repaired_common_cause_keeps_its_shares(read, through):
    def down(rate):
        return rate / (rate + 0.5) * -math.expm1(-(rate + 0.5) * 3)

    trio = read("digraph { time_unit=days; x [mttf=20, mttr=2, units=3, ccf_beta=0.2]; in -> x -> out }")
    expected = 1 - (1 - down(0.04) ** 3) * (1 - down(0.01))
    assert rbd.solve(through(trio)).unavailability(72) == approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    "blocks, expected",
    [
        ('a [q="uniform(0, 1)", units=3]; b [q=1]', 1 / 4),
        ('a, b [q="uniform(0, 1)", units=2]', 1 / 9),
        ('a [q="x ~ uniform(0, 1)", units=2]; b [p=x]', 1 / 3 - 1 / 4),
        ('a, b [q="uniform(0, 2)"]', (3 / 4) ** 2),
        ('a, b [q="uniform(0, 1)", units=2, ccf=g, ccf_beta=0]', 1 / 5),
        ('a, b [rate="gamma(1, 1)", ccf=g, ccf_beta=0.5]', 1 - 2 / 2 + 1 / 2.5),  # the mean of exp(-s x) is 1/(1 + s)
        ('a [rate="uniform(50, 150)", repair_rate="uniform(50, 150)"]; b [rate="x ~ gamma(1, 1)"]', 1 / 4),
    ],
)
def test_each_draw_holds_for_all_its_places_and_no_more(read, through, blocks, expected):
    assert expected == mean_of(through(read(f"digraph {{ {blocks}; in -> {{a b}} -> out }}")))


def test_two_attributes_with_one_text_are_two_draws(through):
    again = through(rbd.Block("a", rate="uniform(50, 150)", repair_rate="uniform(50, 150)", units=2))
    rate, repair = np.random.default_rng(1).uniform(50, 150, (2, 100_000))
    assert rbd.uncertainty(again, 1, seed=1).sd == approx(np.std((rate / (rate + repair)) ** 2), rel=0.05)


def test_models_in_which_features_meet(through):
    for seed in range(60):
        given = mixed_model(seed)
        hours = HOURS_IN[given.time_unit]
        expected = rbd.solve(given).unavailability([0, 1, 5])
        assert rbd.solve(through(given)).unavailability([0, hours, 5 * hours]) == approx(expected, rel=1e-9), seed


def test_a_cause_may_have_the_name_of_a_gate(read, through):
    tree = read("digraph { a, b [rate=1, ccf=top, ccf_beta=0.5]; top [gate=and]; top -> {a b} }")
    assert rbd.solve(through(tree)).unavailability(2) == approx(1 - 2 * math.exp(-2) + math.exp(-3))


def test_a_duty_cycle_is_written_phase_by_phase(through):
    again = through(rbd.Block("a", life="duty_cycle(2: 0.1, 8: 0.001)"))
    exposures = np.array([0.1, 0.203, 0.208, 0.466])
    assert rbd.solve(again).unavailability([1, 5, 10, 20.5]) == approx(-np.expm1(-exposures))


def test_a_rate_of_zero_comes_back_as_zero(through, tmp_path):
    again = through(rbd.Block("a", rate=0, mttr=4, initial="down"))
    assert (rbd.solve(again).unavailability(4), rbd.solve(again).steady_unavailability()) == (approx(1 / math.e), 0)
    assert etree.parse(tmp_path / "saved.xml").find(".//GLM/max") is not None


REWORDED = [
    f"<exponential>{numbers(1e-3)}<mod>{T}{numbers(700.5)}</mod></exponential>",
    f"<neg><mod>{numbers(-7.25, 0.5)}</mod></neg>",
    f"<add><mul>{numbers(0.5)}</mul></add>",
    f"<div><exponential>{numbers(1e-4)}{T}</exponential><mul>{numbers(1e-4)}{T}</mul></div>",
    f"<div>{numbers(0.01)}{deviate('normal', 1, 0.5)}</div>",
    f"<pow>{T}{numbers(-0.5)}</pow>",
    f"<exponential>{deviate('normal', 1e-4, 5e-5)}{T}</exponential>",
    f"<histogram>{numbers(10)}<bin>{numbers(11, 0.1)}</bin><bin>{numbers(14)}{EVEN}</bin></histogram>",
    f"<mul>{deviate('uniform', 0.5, 0.5)}{deviate('lognormal', 0.1, 1, 0.95)}{EVEN}</mul>",
]


@pytest.mark.parametrize("expression", REWORDED)
def test_rewording_for_other_tools_changes_nothing(read, through, tmp_path, expression):
    tree = read(one_event(expression))
    again = through(tree)
    first = (tmp_path / "saved.xml").read_text()
    assert rbd.solve(again).unavailability([5, 8760]) == approx(rbd.solve(tree).unavailability([5, 8760]), rel=1e-12)
    assert rbd.solve(through(again)).unavailability() == approx(rbd.solve(tree).unavailability(), rel=1e-12)
    assert len((tmp_path / "saved.xml").read_text()) == len(first)
    assert expression not in "".join(line.strip() for line in first.splitlines())


def test_a_histogram_keeps_its_values(read, through):
    again = through(
        read(one_event(f"<histogram>{numbers(0)}<bin>{numbers(1, 0.1)}</bin><bin>{numbers(4, 0.5)}</bin></histogram>"))
    )
    assert set(rbd.uncertainty(again, seed=1).samples.round(12)) == {0.1, 0.5}
    assert mean_of(again) == 0.4


@pytest.mark.parametrize(
    "text, words",
    [
        (one_event(f"<uniform-deviate>{numbers(0)}{EVEN}</uniform-deviate>"), 'event "a": the arguments of <uniform'),
        (group(numbers(0.1), [EVEN, EVEN], "phi-factor"), 'group "g": Open-PSA cannot draw its factors'),
    ],
)
def test_what_other_tools_would_misread_is_refused(read, through, text, words):
    with pytest.raises(rbd.InputError, match=words):
        through(read(text))


def test_data_added_to_a_tree_is_written_with_its_deviates(read, through, dot_file):
    text = both(f"<exponential>{X}{T}</exponential>", numbers(1), parameter("x", deviate("gamma", 1, 1)))
    pair = read(text, data=dot_file("name,units\na,2\n", "t.csv"))
    assert mean_of(through(pair)) == 1 - 2 / 2 + 1 / 3
    assert rbd.solve(pair.bind(x=2)).unavailability(1) == approx(math.expm1(-2) ** 2)
    table = dot_file("name,ccf_beta\na,0.5\nb,0.5\n", "t.csv")
    other_factor = read(group(numbers(0.2), [numbers(0.1)]), data=table)
    assert rbd.solve(through(other_factor)).unavailability() == approx(0.1 + 0.9 * 0.01)


def test_setting_a_parameter_leaves_a_shared_draw_shared(read):
    shared = parameter("x", f'<uniform-deviate>{numbers(0)}<parameter name="high"/></uniform-deviate>')
    tree = read(both(X, f"<mul>{numbers(1)}{X}</mul>", shared + parameter("high", numbers(0.5))))
    assert mean_of(tree.bind(high=1)) == 1 / 3


LABELLED = """<opsa-mef name="станция"><label>The plant</label>
<define-fault-tree name="охлаждение"><label>Cooling</label>
<define-gate name="отказ"><label>No flow</label><or><gate name="泵"/><not><basic-event name="клапан"/></not></or>
</define-gate></define-fault-tree>
<define-fault-tree name="supply"><label>Supply</label><define-component name="pumps"><label>Pump room</label>
<define-gate name="泵"><and><basic-event name="насос-1"/><basic-event name="насос-2"/></and></define-gate>
</define-component></define-fault-tree>
<define-CCF-group name="насосы" model="beta-factor"><label>One maker</label>
<members><basic-event name="насос-1"/><basic-event name="насос-2"/></members>
<distribution><parameter name="доля"/></distribution><factor><float value="0.1"/></factor></define-CCF-group>
<model-data><define-basic-event name="клапан"><label>Valve</label><float value="0.9"/></define-basic-event>
<define-parameter name="доля"><label>From the log</label><float value="0.01"/></define-parameter>
<define-parameter name="запас"><label>Not used yet</label><float value="2"/></define-parameter>
</model-data></opsa-mef>"""


def test_labels_and_names_in_any_script_are_kept(read, through, tmp_path):
    def labels(root):
        return {(x.getparent().tag, x.getparent().get("name"), x.text) for x in root.iter("label")}

    again = through(read(LABELLED))
    written = etree.parse(tmp_path / "saved.xml")
    assert labels(written) == labels(etree.XML(LABELLED))
    assert written.find("*[@name='supply']/*[@name='pumps']/*[@name='泵']") is not None
    assert rbd.solve(again.bind(доля=0)).unavailability() == approx(0.1)


def test_the_name_of_a_model_and_the_label_of_a_member_come_back(read, through):
    again = through(
        read('digraph "my plant" { a, b [q=0.1, ccf=g, ccf_beta=0.1]; a [label=Fan]; in -> a -> b -> out }')
    )
    assert (again.graph.name, again.graph.nodes["a"]["label"]) == ("my plant", "Fan")


@pytest.mark.parametrize(
    "expression, data",
    [
        (deviate("lognormal", 1e-3, 3, 0.95), {"q": "lognormal(mean=1e-3, error_factor=3)"}),
        (f"<min>{numbers(1)}{deviate('beta', 2, 5)}</min>", {"q": "beta(2, 5)"}),
        (f"<sub>{numbers(1)}{deviate('beta', 2, 5)}</sub>", {"q": "beta(5, 2)"}),
        (f"<exponential>{deviate('gamma', 2, 0.25)}{T}</exponential>", {"rate": "gamma(2, 4)"}),
        (f"<exponential><div>{deviate('normal', 8, 2)}{numbers(4)}</div>{T}</exponential>", {"rate": "normal(2, 0.5)"}),
        (f"<exponential><div>{numbers(1)}{deviate('uniform', 1, 3)}</div>{T}</exponential>", {"mttf": "uniform(1, 3)"}),
        (
            f"<Weibull>{deviate('lognormal', 5, 1)}{deviate('uniform', 1, 2)}{numbers(0)}{T}</Weibull>",
            {"life": "weibull(uniform(1, 2), lognormal(mu=5, sigma=1))"},
        ),
        (
            f"<GLM>{numbers(1, 0.5)}<div>{numbers(1)}{deviate('uniform', 1, 3)}</div>{T}</GLM>",
            {"rate": 0.5, "mttr": "uniform(1, 3)", "initial": "down"},
        ),
    ],
)
def test_deviates_become_distributions(read, through, expression, data):
    tree = read(one_event(expression))
    for again in (through(tree, "dot"), through(tree, "json"), rbd.FaultTree(tree.graph)):
        assert again.blocks["a"] == rbd.Block("a", **data)


def test_a_shared_deviate_stays_one_draw_in_other_formats(read, through):
    tree = read(both('<parameter name="1-x"/>', '<parameter name="1-x"/>', parameter("1-x", EVEN)))
    for again in (through(tree, "dot"), through(tree, "gml"), through(rbd.to_diagram(tree), "dot")):
        assert mean_of(again) == 1 / 3
    assert mean_of(through(read(group(EVEN, [numbers(0)])), "dot")) == 1 / 3


def test_an_error_factor_at_another_level(read, through):
    found = rbd.uncertainty(through(read(one_event(deviate("lognormal", 1e-3, 2, 0.75))), "dot"), 1, seed=1)
    assert found.quantile(0.75) / found.quantile(0.5) == approx(2, rel=0.05)


@pytest.mark.parametrize(
    "text, lost",
    [
        (both(f"<exponential>{EVEN}{numbers(24)}</exponential>", EVEN), "a"),
        (both(X, f"<mul>{numbers(0.5)}{X}</mul>", parameter("x", EVEN)), "b"),
        (both(f"<histogram>{numbers(0)}<bin>{numbers(1, 0.1)}</bin></histogram>", EVEN), "a"),
        (both(f"<max>{numbers(0.25)}{EVEN}</max>", EVEN), "a"),
        (both(f"<exponential><div>{numbers(1)}{deviate('normal', 1, 1)}</div>{T}</exponential>", EVEN), "a"),
        (group(numbers(0.1), [EVEN]), "g"),
    ],
)
def test_uncertainty_that_dot_cannot_hold_is_named(read, through, text, lost):
    tree, words = read(text), f'Uncertainty is lost for "{lost}":'
    with pytest.warns(UserWarning, match=words):
        again = through(tree, "dot")
    assert rbd.solve(again).unavailability(1) == approx(rbd.solve(tree).unavailability(1))
    assert any(words in note for note in rbd.solve(rbd.to_diagram(tree)).notes)


def test_an_uncertain_p_in_a_tree(through):
    tree = rbd.to_fault_tree(rbd.parallel(rbd.Block(name, p="x ~ beta(1, 3)") for name in "ab"))
    assert mean_of(through(tree, "dot")) == 3 / 5
    with pytest.warns(UserWarning, match='Uncertainty is lost for "a"'):
        through(rbd.to_fault_tree(rbd.Block("a", p="gamma(2, 5)")), "dot")
