"""How `terminals` is read, saved and shown, and a row for each of several sinks."""

import csv

import generators
import networkx as nx
import pytest
from pytest import approx

import rbd

RING = "graph {{ {}; edge [p=0.9]; a -- b -- c -- d -- a }}"
ALL = 0.9**4 + 4 * 0.9**3 * 0.1
THREE = ALL + 0.9**2 * 0.1**2


def reliability(model, **options):
    return rbd.solve(model, **options).reliability()


def test_the_attribute_the_argument_and_the_option_agree(read, dot_file, cli):
    assert reliability(read(RING.format('terminals="a, b, c"'))) == approx(THREE)
    assert reliability(read(RING.format("Terminals=ALL"))) == approx(ALL)
    path = dot_file(RING.format("source=a; sink=d"))
    for given in (["a", "b", "c"], {"a", "b", "c"}, "a,B , c", iter("abc")):
        assert reliability(path, terminals=given) == approx(THREE)
    assert reliability(rbd.load(path), terminals="b, c, d") == approx(THREE)
    answer = cli("solve", path, "--terminals", "a, b, c", "--json").json
    assert (answer["source"], answer["sink"], answer["terminals"]) == (None, None, ["a", "b", "c"])
    assert answer["results"][0]["reliability"] == approx(THREE)
    cli("solve", path, "--terminals", "a, b, c", "-o", table := path.with_suffix(".csv"))
    (row,) = csv.DictReader(table.read_text(encoding="utf-8-sig").splitlines())
    assert row["terminals"] == "a, b, c"
    assert "4 blocks between all 4 nodes" in cli("check", path, "--terminals", "all").out


def test_two_terminals_are_a_source_and_a_sink(read):
    model = read(RING.format('terminals="a, c"'))
    assert (model.source, model.sink, model.graph.graph["rbd_format"]) == ("a", "c", 1)
    assert reliability(read(RING.format("terminals=all"), source="a", sink="c")) == reliability(model)


def test_terminals_go_before_the_files_source_and_sink_with_a_note(read):
    model = read(RING.format("source=a; sink=c; terminals=all"))
    assert reliability(model) == approx(ALL)
    assert any("takes the place of the graph's source and sink" in note for note in rbd.solve(model).notes)


def test_only_listed_terminals_are_spared_the_defaults(read):
    assert reliability(read(RING.format("terminals=all; node [p=0.5]"))) == approx(ALL / 16)
    listed = read(RING.format('terminals="a, b, c"; node [p=0.5]; a [p=0.8]'))
    assert reliability(listed) == approx(0.8 * (0.5 * THREE + 0.5 * 0.81))


def test_in_a_digraph_they_are_reached_from_the_source(read):
    text = 'digraph { terminals="x, y"; edge [p=0.9]; feed -> x -> y; feed -> y }'
    assert reliability(model := read(text)) == approx(0.9 * 0.99)
    assert (model.source, model.sink, model.terminals) == ("feed", None, ("feed", "x", "y"))
    assert reliability(model, source="x") == approx(0.9)
    assert any('No path leads from "y" to "x"' in note for note in rbd.solve(model, source="y").notes)


@pytest.mark.parametrize("own", ["screw", "4", '"T1, T2"', "a"])
def test_a_file_may_use_the_word_for_its_own_ends(own, read, tmp_path):
    model = read(RING.format(f"source=a; sink=c; terminals={own}"))
    assert reliability(model) == approx(1 - 0.19**2)
    assert any("terminals=" in note and "is ignored" in note for note in rbd.solve(model).notes)
    rbd.save(model, tmp_path / "again.dot")
    again = rbd.load(tmp_path / "again.dot").graph.graph
    assert (again["rbd_format"], again["terminals"]) == (1, own.strip('"'))


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (RING.format('source=a; sink=c; terminals="a, b, e"'), {}, r'dot:1: the terminal "e" is no node'),
        (RING.format("source=a"), {"terminals": ["a"]}, 'the terminals are only "a"'),
        (RING.format("source=a"), {"terminals": []}, "the terminals are no node"),
        (RING.format("source=a"), {"terminals": "all", "sink": "b"}, "both a sink and terminals"),
        ("digraph { terminals=all; edge [p=0.9]; a -> b -> c -> a }", {}, "set the graph's attribute source"),
        ("digraph { top [gate=or]; top -> a; a [q=0.1] }", {"terminals": "all"}, "a fault tree has no source"),
    ],
)
def test_bad_terminals_are_refused(text, options, message, read):
    with pytest.raises(rbd.InputError, match=message):
        read(text, **options)


@pytest.mark.parametrize("suffix", ["dot", "graphml", "gml", "json"])
def test_they_are_saved_as_format_2(suffix, tmp_path):
    odd = nx.relabel_nodes(generators.complete(5, p=0.6), {1: "x, y", 2: 'the "hub"', 3: "all"})
    for graph, terminals in [
        (odd, ["x, y", 'the "hub"', "all"]),
        (generators.grid("links", 3), [(0, 0), (1, 1), (2, 0)]),
        (generators.grid("nodes", 3), "all"),
        (generators.grid("directed", 3), [(1, 2), (2, 1)]),
    ]:
        rbd.save(model := rbd.Diagram(graph, terminals=terminals), path := tmp_path / f"model.{suffix}")
        for again in (rbd.load(path), rbd.Diagram(model.graph)):
            assert again.graph.graph["rbd_format"] == 2
            assert set(map(str, again.terminals)) == set(map(str, model.terminals))
            assert reliability(again) == approx(reliability(model), rel=1e-12)


def test_the_hash_tells_sets_apart_and_not_orders():
    def hashed(*terminals):
        return rbd.solve(generators.complete(5, p=0.5), terminals=terminals).to_dict()["model_hash"]

    assert hashed(0, 1, 2) == hashed(2, 0, 1) != hashed(0, 1, 3)


def test_it_is_a_part_a_tree_and_a_drawing_like_any_other(read, tmp_path):
    model = read(RING.format('terminals="a, b, c"'))
    assert reliability(rbd.parallel(model, rbd.Block("spare", p=0.5))) == approx(0.5 + THREE / 2)
    assert reliability(rbd.to_fault_tree(model)) == approx(THREE)
    assert all(reliability(step.graph) == approx(THREE) for step in rbd.solve(model).steps if not step.case)
    rbd.draw(model, tmp_path / "ring.svg")
    assert (tmp_path / "ring.svg").read_text(encoding="utf-8").count('class="node terminal"') == 3


def test_each_sink_gets_its_own_row(dot_file, cli):
    path = dot_file("digraph { edge [rate=0.001, mttr=10]; in -> near -> far }")
    sinks = ["--sink", "near", "--sink", "far"]
    run = cli("solve", path, *sinks, "-t", 100, "--life", 0.5, "--require", "mttf > 700", "--json")
    for row, own, verdict in zip(*map(run.json.get, ("results", "sinks", "requirements")), strict=True):
        alone = cli("solve", path, "--sink", row["sink"], "-t", 100, "--life", 0.5, "--json").json
        assert row == alone["results"][0] and own == {key: alone[key] for key in own}
        assert (verdict["sink"], verdict["holds"]) == (row["sink"], row["sink"] == "near")
    assert run.status == 4
    assert any(note.startswith('For the sink "near": On no path') for note in run.json["notes"])
    assert 'from "in" to each of "near" and "far"' in cli("solve", path, *sinks).out
    assert "takes one" in cli("cuts", path, *sinks).err
