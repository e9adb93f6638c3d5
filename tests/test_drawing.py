from xml.etree import ElementTree

import generators
import pydot
import pygraphviz
import pytest
from brute_force import random_case
from conftest import ROOT
from pytest import approx

import rbd
from rbd.present.junction_dots import with_dots


def texts(path):
    return [element.text for element in ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")]


def positions(model):
    graph = pygraphviz.AGraph(string=rbd.draw(model, data_labels=False).to_string())
    graph.layout("dot")
    return {node.attr["label"].strip("<>"): tuple(map(float, node.attr["pos"].split(","))) for node in graph}


@pytest.mark.parametrize(
    "suffix, start", [("svg", b"<?xml"), ("png", b"\x89PNG"), ("pdf", b"%PDF"), ("dot", b"digraph")]
)
def test_formats(bridge, tmp_path, suffix, start):
    assert isinstance(rbd.draw(bridge, tmp_path / f"x.{suffix}"), pydot.Dot)
    assert (tmp_path / f"x.{suffix}").read_bytes().startswith(start)


def test_the_bridge_runs_left_to_right_with_its_middle_block_between_the_arms(bridge):
    at = positions(bridge)
    assert at["in"][0] < at["1"][0] == at["4"][0] < at["3"][0] < at["2"][0] == at["5"][0] < at["out"][0]
    assert min(at["1"][1], at["4"][1]) < at["3"][1] < max(at["1"][1], at["4"][1])


@pytest.mark.parametrize("path", sorted((ROOT / "models").iterdir()), ids=lambda path: path.stem)
def test_each_example_shows_its_terminals_and_data(path, tmp_path):
    model = rbd.load(path)
    rbd.draw(model, tmp_path / "x.svg")
    shown = texts(tmp_path / "x.svg")
    assert isinstance(model, rbd.FaultTree) or {model.source, model.sink} < set(shown)
    assert sum("=" in text or "(" in text for text in shown) >= len(model.blocks)


def test_names_stay_text(tmp_path):
    names = ["pump:1", "pump:2", "<b>x</b>", 'a"b\\', "\\N \\G", "50% & more", "насос", "</script>", "node"]
    rbd.draw(rbd.parallel(rbd.Block(name) for name in names), tmp_path / "x.svg")
    assert sorted(texts(tmp_path / "x.svg")) == sorted([*names, "in", "out"])


def test_colours_are_kept_but_links_and_images_are_not(read, tmp_path):
    model = read(
        'digraph { stylesheet="secret.css"; s -> A -> t; '
        'A [p=0.9, color=red, URL="javascript:secret()", image="secret.png", label=<<IMG SRC="secret.png"/>pump>] }'
    )
    rbd.draw(model, tmp_path / "x.svg")
    assert 'stroke="red"' in (tmp_path / "x.svg").read_text()
    assert "secret" not in (tmp_path / "x.svg").read_text()
    assert "pump" in texts(tmp_path / "x.svg")


def test_what_is_drawn_is_what_is_solved(tmp_path):
    for seed in range(300):
        case = random_case(seed)
        model = rbd.Diagram(case.graph())
        drawn = rbd.Diagram._with(with_dots(model._structure))
        assert rbd.solve(drawn).reliability(0.7) == approx(case.chances(0.7)[0][0], abs=1e-12), seed
        if seed < 60:
            rbd.draw(model, tmp_path / "x.svg")
            assert set(model.blocks) <= set(texts(tmp_path / "x.svg")), seed


def test_a_huge_diagram_is_refused(tmp_path):
    with pytest.raises(rbd.TooLargeError, match="as DOT"):
        rbd.draw(generators.edge_bridges(1000, 0.9), tmp_path / "x.svg")
    assert not list(tmp_path.iterdir())
