"""The instructions of Open-PSA that other tools lack, each read, solved, written and read again."""

import math

import pytest
from pytest import approx

import rbd

DATA = """<define-fault-tree name="FT">
<define-gate name="G"><or><basic-event name="A"/><house-event name="H"/></or></define-gate></define-fault-tree>
<model-data><define-house-event name="H"><constant value="false"/></define-house-event>
<define-parameter name="p"><float value="0.1"/></define-parameter>
<define-basic-event name="A"><parameter name="p"/></define-basic-event>
<define-basic-event name="B"><float value="0.2"/></define-basic-event>
<define-basic-event name="T"><ite><test-initiating-event name="I"/><float value="0.7"/><float value="0"/></ite>
</define-basic-event></model-data>"""
START = """<define-initiating-event name="I" event-tree="ET">
<attributes><attribute name="frequency" value="2"/></attributes></define-initiating-event>"""
G = '<collect-formula><gate name="G"/></collect-formula>'


def house(direction):
    return f'<set-house-event name="H" direction="{direction}"><constant value="true"/></set-house-event>'


@pytest.fixture
def both(dot_file, tmp_path):
    def read(instructions, more=START):
        tree = f'<define-sequence name="S"/><initial-state>{instructions}<sequence name="S"/></initial-state>'
        text = f'<opsa-mef>{more}<define-event-tree name="ET">{tree}</define-event-tree>{DATA}</opsa-mef>'
        rbd.save(model := rbd.load(dot_file(text, "model.xml")), tmp_path / "again.xml")
        return model, rbd.load(tmp_path / "again.xml")

    return read


@pytest.mark.parametrize(
    ("instructions", "probability"),
    [
        (house("forward") + G, 1),
        (G + house("forward"), 0.1),
        (G + house("backward"), 1),
        (house("backward") + G, 0.1),
        (G + house("both") + G, 1),
        ('<set-gate name="G"><not><basic-event name="B"/></not></set-gate>' + G, 0.8),
        ('<set-basic-event name="A"><float value="0.4"/></set-basic-event>' + G + G, 0.4),
        ('<set-parameter name="p"><float value="0.3"/></set-parameter>' + G, 0.3),
        (G + '<set-parameter name="p" direction="both"><float value="0.3"/></set-parameter>' + G, 0.3),
        ('<collect-formula><basic-event name="T"/></collect-formula>', 0.7),
        ('<collect-expression><mul><parameter name="p"/><float value="30"/></mul></collect-expression>', 3),
        (
            '<collect-expression><exponential><float value="1e-4"/><system-mission-time/></exponential>'
            "</collect-expression>",
            -math.expm1(-0.876),
        ),
        (f'<if><test-initiating-event name="I"/><block>{house("forward")}{G}</block>{G}</if>', 1),
    ],
)
def test_instructions(both, instructions, probability):
    for model in both(instructions):
        assert rbd.solve(model).frequency(sequence="S") == approx(2 * probability)


def test_a_what_if_reaches_what_a_path_has_set(both):
    for model in both(
        '<set-basic-event name="A"><mul><parameter name="p"/><int value="4"/></mul></set-basic-event>' + G
    ):
        solution = rbd.solve(model, sequence="S")
        assert (solution.bind(p=0.2).probability(), solution.given(failed="A").probability()) == approx((0.8, 1))
        assert rbd.importance(solution)["A"].raw == approx(2.5)


@pytest.mark.parametrize(
    ("instructions", "said"),
    [
        (
            G + '<set-parameter name="p"><float value="0.3"/></set-parameter>' + G,
            '"A" with two different probabilities',
        ),
        ('<set-gate name="G"><not><gate name="G"/></not></set-gate>' + G, "set to a formula that holds it"),
        ('<set-parameter name="p"><neg><parameter name="p"/></neg></set-parameter>' + G, "expression that holds it"),
        ('<set-house-event name="A"><constant value="true"/></set-house-event>', "Use <set-basic-event>"),
        (f"<if><gt><system-mission-time/><int value='1'/></gt>{G}</if>", "changes with time"),
        ('<collect-expression><float value="-1"/></collect-expression>', "0 or more"),
        ("<collect-formla/>", 'Did you mean "collect-formula"'),
    ],
)
def test_what_has_no_meaning_is_refused(both, instructions, said):
    with pytest.raises(rbd.InputError, match=rf"model.xml:\d+: .*{said}"):
        both(instructions)


def test_groups_consequences_and_a_frequency_in_hours(both):
    more = f"""{START.replace(' event-tree="ET"', "")}
    <define-initiating-event name="J"><parameter name="f"/></define-initiating-event>
    <define-parameter name="f" unit="hours-1"><float value="1e-3"/></define-parameter>
    <define-initiating-event-group name="All" event-tree="ET">
    <initiating-event name="I"/><initiating-event name="J"/></define-initiating-event-group>
    <define-consequence name="C"><initiating-event name="I"/><sequence name="S"/></define-consequence>
    <define-consequence name="D"><initiating-event name="J"/><sequence name="S"/></define-consequence>
    <define-consequence-group name="Late"><consequence name="D"/></define-consequence-group>
    <define-consequence-group name="Any"><consequence name="C"/><consequence-group name="Late"/>
    <consequence name="D"/></define-consequence-group>"""
    for model in both(G, more):
        assert [rbd.solve(model).frequency(end_state=x) for x in ("Late", "Any")] == approx([0.876, 1.076])
        assert rbd.solve(model.bind(f=1)).frequency(end_state="Late") == approx(876)


def test_an_alignment_weighs_its_phases(both):
    phases = f"""<define-alignment name="M"><define-phase name="run" time-fraction="0.75"/>
    <define-phase name="out" time-fraction="0.25">{house("forward")}</define-phase></define-alignment>"""
    for model in both(G, START + phases):
        solution = rbd.solve(model)
        assert solution.frequency(sequence="S") == approx(0.65) and rbd.solve(model, top="G").probability() == approx(
            0.325
        )
        assert [row["probability"] for row in solution.to_dict()["alignments"]] == approx([0.1, 1])
        assert rbd.gate_probabilities(model) == {"G": approx(0.325)}
        assert list(rbd.minimal_cuts(model.select(top="G", alignment="M.out"))) == [frozenset()]
        assert rbd.to_logic(model.select(top="G", alignment="M.out")) == False  # noqa: E712 (sympy's false)
        for refused in (rbd.to_diagram, rbd.simulate, rbd.classify):
            with pytest.raises(rbd.InputError, match=r"--alignment NAME\.PHASE"):
                refused(model, top="G")
