"""Graphviz's layouts, and maps."""

from itertools import combinations
from xml.etree import ElementTree

import hostile
import networkx as nx
import numpy as np
import pytest
from conftest import ROOT
from pictures import Picture
from pytest import approx

import rbd
from rbd.present.drawing import picture
from rbd.present.drawing.options import ENGINES

MODELS = ROOT / "models"
PLACES = {"a": (0, 0), "b": (3, 4.5), "c": (4, -2), "d": (9, 1.25)}
SQUARE = "graph {{ {}; source=a; sink=d; node [p=0.9]; a -- b -- d -- c -- a; {} }}"
POSITIONS = "; ".join(f'{name} [pos="{x},{y}"]' for name, (x, y) in PLACES.items())


def drawn(model, **options):
    return Picture(rbd.draw(model, **options))


def source_of(model, **options):
    return rbd.draw(model, **options).to_string()


def centres(shown, names):
    return np.array([(symbol.x, symbol.y) for name in names for symbol in shown.symbols if symbol.lines[:1] == [name]])


def assert_is_map(model, places=PLACES, **options):
    """The same form: one scale for both axes, and no turning."""
    found, wanted = centres(drawn(model, **options), places), np.array(list(places.values()), dtype=float)
    found, wanted = found - found[0], wanted - wanted[0]
    assert found / np.abs(found).max() == approx(wanted / np.abs(wanted).max(), abs=2e-3)


def assert_apart(shown):
    for a, b in combinations(shown.of("block", "terminal", "event", "gate", "state", "voter", "rate"), 2):
        assert min(a.box[2], b.box[2]) <= max(a.box[0], b.box[0]) or min(a.box[3], b.box[3]) <= max(a.box[1], b.box[1])


def square(pos=tuple):
    graph = nx.Graph(["ab", "bd", "dc", "ca"], source="a", sink="d")
    graph.add_nodes_from((name, {"p": 0.9, "pos": pos(place)}) for name, place in PLACES.items())
    return graph


@pytest.mark.parametrize("layout", ENGINES)
@pytest.mark.parametrize("name", ["ring_network", "pump_station", "tank_overflow", "repair/wearing_pump"])
def test_each_engine_draws_each_kind_whole_and_clear(name, layout):
    shown = drawn(model := rbd.load(MODELS / f"{name}.dot"), layout=layout)
    assert_apart(shown)
    if isinstance(model, rbd.StateGraph):
        assert len(shown.of("state")) == 3 and len(shown.of("rate")) == 5
    else:
        assert {symbol.block for symbol in shown.of("block")} == set(range(len(model.blocks)))


@pytest.mark.parametrize("layout", ENGINES)
def test_wires_join_what_the_model_joins(layout):
    graph = nx.relabel_nodes(nx.petersen_graph(), str)
    graph.graph.update(source="0", sink="7")
    nx.set_node_attributes(graph, 0.9, "p")
    drawing = rbd.draw(graph, layout=layout)
    shown = Picture(drawing)

    def nearest(point):
        def away(symbol):
            return np.hypot(*np.maximum(np.maximum(symbol.box[:2] - point, point - symbol.box[2:]), 0))

        found = min(shown.of("block"), key=away)
        assert away(found) < 2
        return found.lines[0]

    joined = [{nearest(np.array(end)) for end in wire.ends} for wire in shown.wires if not wire.arrow]
    assert sorted(map(sorted, joined)) == sorted(map(sorted, graph.edges))
    assert drawing.to_string() == source_of(graph, layout=layout)


def test_a_tree_in_ranks_has_level_rows():
    shown = drawn(rbd.load(MODELS / "tank_overflow.dot"), layout="dot")
    assert len({round(symbol.box[3]) for symbol in shown.of("block", "event") if symbol.lines}) == 4


@pytest.mark.parametrize("pos", [tuple, list, np.array, lambda x: "{},{}!".format(*x), str])
@pytest.mark.parametrize("suffix", [None, "dot", "graphml", "gml", "json"])
def test_positions_are_kept_through_files(tmp_path, pos, suffix):
    model = rbd.Diagram(square(pos))
    if suffix:
        rbd.save(model, tmp_path / f"x.{suffix}")
        model = rbd.load(tmp_path / f"x.{suffix}")
    assert_is_map(model)
    assert_is_map(model.graph)


def test_degrees_are_true_to_scale_across_the_date_line(read):
    said = "a [lon=178, lat=59]; b [lon=-178, lat=61]; c [Longitude=-178, Latitude=59]; d [lon=-172, lat=60]"
    assert_is_map(read(SQUARE.format("label=x", said)), {"a": (0, 0), "b": (2, 2), "c": (2, 0), "d": (5, 1)})


def test_degrees_and_the_layout_count_as_read(cli, dot_file):
    run = cli(
        "check", dot_file(SQUARE.format("layout=neato", "a [lon=1, lat=2]; b [Longitude=2, Latitude=3]")), "--strict"
    )
    assert run.status == 0 and "ignored" not in run.out + run.err


def test_a_layout_that_is_named_goes_before_the_map(read):
    plain, placed = (read(SQUARE.format("label=x", said)) for said in ("", POSITIONS))
    for layout in ("textbook", "circo"):
        assert source_of(placed, layout=layout) == source_of(plain, layout=layout)
    assert_is_map(placed, layout="fdp")


def test_a_model_names_its_own_layout(read):
    plain, own, foreign = (read(SQUARE.format(f"layout={x}", "")) for x in ("textbook", "circo", "patchwork"))
    assert source_of(own) == source_of(plain, layout="circo") != source_of(plain)
    assert source_of(own, layout="textbook") == source_of(foreign) == source_of(plain)


def test_nodes_without_a_position_are_named(read, tmp_path):
    model = read(SQUARE.format("label=x", POSITIONS + '; d -- e -- f; e [pos="north"]; a -- g [p=0.5]; g [pos="1,9"]'))
    with pytest.warns(UserWarning) as caught:
        rbd.draw(model, tmp_path / "x.svg")
    first, second = (str(warning.message) for warning in caught)
    assert '"e" cannot be read' in first and 'near their neighbours: "f"' in second
    assert_apart(drawn(model))


def test_a_few_positions_make_no_map(read, tmp_path):
    model = read(SQUARE.format("label=x", 'a [pos="0,0"]; d [pos="0,5"]'))
    with pytest.warns(UserWarning, match="Only 2 of the 4 nodes .* --layout neato"):
        Picture(rbd.draw(model, tmp_path / "x.svg")).check_geometry()
    (a, d) = centres(drawn(model, layout="neato"), "ad")
    assert a[0] == approx(d[0], abs=0.5) and a[1] < d[1]


def test_nodes_in_one_place_move_apart(read):
    assert_apart(drawn(read(SQUARE.format("label=x", POSITIONS + '; c [pos="3,4.5"]; a -- a; a -- b [p=0.5]'))))


def test_the_places_of_a_map_are_named(read):
    model = read(
        'graph { source=a; sink=c; a [pos="0,0"]; Ulm [pos="1,1"]; c [pos="2,0"]; '
        "a -- Ulm [block=L1]; Ulm -- c [block=L2] }"
    )
    assert "Ulm" in drawn(model).text()


def test_the_report_has_the_map(read, tmp_path):
    rbd.report(model := read(SQUARE.format("label=x", POSITIONS)), tmp_path / "r.md")
    assert (tmp_path / "r-figures" / "1.svg").read_bytes() == picture(model, "svg", data_labels=False)


@pytest.mark.parametrize("layout", ["dot", "neato"])
def test_names_stay_text(layout):
    graph = nx.path_graph(["in", *hostile.NAMES, "out"])
    svg = ElementTree.fromstring(picture(rbd.Diagram(graph), "svg", layout=layout))
    tags = {element.tag.rpartition("}")[2] for element in svg.iter()}
    assert tags <= {"svg", "g", "title", "polygon", "path", "text", "ellipse"}


def test_refusals(bridge, read):
    with pytest.raises(rbd.InputError, match=r'no layout "neat"\. Did you mean "neato"'):
        rbd.draw(bridge, layout="neat")
    with pytest.raises(rbd.InputError, match="Leave out --pages or --layout"):
        rbd.draw(rbd.load(MODELS / "tank_overflow.dot"), layout="dot", pages=True)
    long = read("digraph { layout=circo; in -> " + " -> ".join(f"b{i}" for i in range(301)) + " -> out }")
    with pytest.raises(rbd.TooLargeError, match="limit of circo: use --layout sfdp"):
        rbd.draw(long, layout="circo")
    assert "too large for its layout=circo" in rbd.draw(long).notes[0]


def test_the_command_is_quiet(python, tmp_path):
    run = python("-m", "rbd", "draw", MODELS / "bridge.dot", "--layout", "sfdp", "-o", tmp_path / "x.svg")
    assert "Error" not in run.err
    assert (tmp_path / "x.svg").read_bytes() == picture(rbd.load(MODELS / "bridge.dot"), "svg", layout="sfdp")
