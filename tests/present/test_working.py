"""The working: its pictures, its formats, and the minimisation that it shows."""

import io
import itertools
import re
import zipfile

import generators
import pytest
import sympy
from brute_force import random_case
from conftest import ROOT
from hostile import NAMES
from lxml import html
from random_trees import random_tree

import rbd
from rbd.analysis.solution.solution import view_of
from rbd.analysis.steps.reduction import with_working
from rbd.solver.steps import SumOfProducts

BRIDGE, PUMPS = ROOT / "models" / "bridge.dot", ROOT / "models" / "pump_station.dot"


def test_each_round_of_convolutions_is_drawn_in_the_working_and_in_the_report():
    text = rbd.explain(PUMPS)
    assert re.findall("This leaves: (.*)", text) == ["[supply]-([E1] | [E2])-[outlet]", "[supply]-[E3]-[outlet]"]
    page, report = html.fromstring(rbd.explain(PUMPS, format="html")), html.fromstring(rbd.report(PUMPS, time=10))
    assert len(page.xpath("//figure")) == 3 and len(report.xpath("//*[@id='working']//figure")) == 2
    assert page.xpath("//math") and not page.xpath("//script")


def test_a_case_names_those_that_it_stands_in():
    assert "With 1 removed and 5 shorted" in rbd.explain(BRIDGE, special=["1", "5"])


def test_word_has_the_pictures_and_the_equations(tmp_path):
    content = rbd.explain(BRIDGE, tmp_path / "x.docx", time=1000)
    assert content == (tmp_path / "x.docx").read_bytes() and len(list(tmp_path.iterdir())) == 1
    body = zipfile.ZipFile(io.BytesIO(content)).read("word/document.xml").decode()
    assert body.count("<w:drawing>") == 5 and "</m:oMath>" in body and "0.98055904" in body


def test_a_long_result_is_broken_into_named_parts_where_lines_have_an_end():
    model = ROOT / "models" / "tank_overflow.dot"
    assert "A_{1}" in rbd.explain(model, format="latex") and "A_1" not in rbd.explain(model)


def test_names_stay_text():
    model = rbd.series(rbd.parallel(rbd.Block(name, p=0.9) for name in NAMES), rbd.Block("z", p=0.9))
    page = html.fromstring(rbd.explain(model, format="html"))
    assert not page.xpath("//script | //b | //comment()")
    assert all(name in page.text_content() for name in NAMES)


def test_the_command(cli, tmp_path):
    assert cli("explain", BRIDGE, "-o", tmp_path / "x.docx", "--json").json["text"] is None
    assert zipfile.is_zipfile(tmp_path / "x.docx")
    assert cli("explain", BRIDGE, "--format", "html").out.startswith("<!DOCTYPE html>")
    assert "-o working.docx" in cli("explain", BRIDGE, "--format", "word").err


def test_the_working_says_who_minimised(monkeypatch):
    calls, simplify = [], sympy.simplify_logic
    monkeypatch.setattr(sympy, "simplify_logic", lambda *a, **k: calls.append(a) or simplify(*a, **k))
    rbd.solve(BRIDGE, method="logic")
    assert not calls
    assert "sympy minimises it, and its minimal form has 4 terms" in rbd.explain(BRIDGE, method="logic")
    assert len(calls) == 1
    text = rbd.explain(generators.edge_bridges(3, 0.9), method="logic")
    assert text.count("sympy minimises it") == 3 and len(calls) == 2  # like modules are minimised once
    text = rbd.explain(generators.grid("links", 3), method="logic")
    assert "rbd's own expansion" in text and "sympy minimises" not in text and len(calls) == 2


def holds(condition, state):
    """The truth of the gates, as they were written."""
    true = {0: False} | {2 * node: up for node, up in state.items()}
    for gate, (need, inputs) in condition.gates.items():
        true[gate] = sum(true[x & ~1] != x & 1 for x in inputs) >= need
    return true[condition.root & ~1] != condition.root & 1


def test_the_minimal_form_against_brute_force():
    """It is the same function; no term can lose a variable, and none can be dropped."""
    met = set()
    for seed in range(32000, 32080):
        for model in (random_case(seed).graph(), random_tree(seed)[0]):
            circuit = with_working(view_of(rbd.solve(model, method="logic"))).reduced.solved.circuit
            for record in circuit.steps.values():
                if not isinstance(record, SumOfProducts) or record.beyond:
                    continue
                nodes, terms = record.written.places(), record.products
                states = [dict(zip(nodes, x, strict=True)) for x in itertools.product((False, True), repeat=len(nodes))]
                true = {i for i, state in enumerate(states) if holds(record.written, state)}

                def covered(*some, states=states):
                    return {i for i, x in enumerate(states) if any(all(x[n] == up for n, up in t) for t in some)}

                assert covered(*terms) == true, seed
                for term in terms:
                    assert covered(*(other for other in terms if other is not term)) != true, seed
                    assert not any(covered([x for x in term if x != lost]) <= true for lost in term), seed
                met.add((type(record.whole).__name__, all(up for term in terms for _, up in term)))
    assert met == {("Remainder", True), ("Condition", True), ("Condition", False)}


@pytest.mark.parametrize("format", ["html", "word"])
def test_a_large_model_gets_its_summary_in_any_format(format):
    assert len(rbd.explain(generators.edge_bridges(200, 0.9), format=format)) < 60_000
