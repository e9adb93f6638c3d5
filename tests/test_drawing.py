from xml.etree import ElementTree

import generators
import pydot
import pytest
from conftest import ROOT
from pictures import Picture

import rbd


def texts(path):
    return [element.text for element in ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")]


@pytest.mark.parametrize(
    "suffix, start", [("svg", b"<?xml"), ("png", b"\x89PNG"), ("pdf", b"%PDF"), ("dot", b"digraph")]
)
def test_formats(bridge, tmp_path, suffix, start):
    assert isinstance(rbd.draw(bridge, tmp_path / f"x.{suffix}"), pydot.Dot)
    assert (tmp_path / f"x.{suffix}").read_bytes().startswith(start)


def test_the_bridge_runs_left_to_right_with_its_middle_block_between_the_arms(bridge):
    at = {symbol.lines[0]: symbol for symbol in Picture(rbd.draw(bridge)).of("block", "terminal")}
    assert at["in"].x < at["1"].x == at["4"].x < at["3"].x < at["2"].x == at["5"].x < at["out"].x
    assert at["1"].y == at["2"].y > at["3"].y > at["4"].y == at["5"].y


@pytest.mark.parametrize("path", sorted((ROOT / "models").glob("*.*")), ids=lambda path: path.stem)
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


def test_a_huge_diagram_is_refused(tmp_path):
    with pytest.raises(rbd.TooLargeError, match="--limit 5000"):
        rbd.draw(generators.edge_bridges(1000, 0.9), tmp_path / "x.svg")
    assert not list(tmp_path.iterdir())
