"""Drawings of random models are read back from their geometry, and must be those models."""

import random
from dataclasses import replace

import generators
import networkx as nx
import numpy as np
import pytest
from brute_force import random_case
from pictures import Picture, read_tree
from random_trees import random_tree

import rbd
from rbd.model.as_model import as_model, contents_of
from rbd.model.sketch.sketch import Cluster
from rbd.present.drawing import render
from rbd.present.drawing.layout.scene import Scene
from rbd.present.drawing.marks import Marks
from rbd.present.drawing.sheets import sheet

WORDS = ["pump", "emergency diesel generator", "X", "насос подпитки", "very_long_name_without_any_space_in_it"]


def with_clusters(model, names, rng):
    """Some nested, and some scattered."""
    clusters, free = {}, list(names)
    for i in range(rng.choice([0, 1, 3])):
        first = rng.randrange(len(free) + 1)
        nodes = free[first : first + rng.randint(1, 5)]
        free = [name for name in free if name not in nodes]
        parent = rng.choice([None, None, *clusters])
        clusters[f"cluster_{i}"] = Cluster(f"cluster_{i}", parent, {"label": f"part {i}"}, nodes)
    return as_model(replace(contents_of(model), clusters=clusters))


def check_diagram(seed):
    rng, case = random.Random(seed), random_case(seed)
    for data in case.data.values():
        if "rate" in data and rng.random() < 0.3:
            data.update(units=rng.choice([2, 3, 7]), need=1, spare="cold", switch_p=0.9)
    graph = case.graph()
    for attributes in [*graph.nodes.values(), *(edge[2] for edge in graph.edges(data=True))]:
        if seed % 3 == 0 and rng.random() < 0.2:
            attributes["xlabel"] = rng.choice(WORDS)
    model = with_clusters(rbd.Diagram(graph), graph, rng)
    picture = Picture(rbd.draw(model))
    picture.check_geometry()
    picture.check_dots()
    assert {symbol.block for symbol in picture.of("block")} == set(range(len(model.blocks)))
    up, system = case.states()
    assert (picture.conducts([up[name] for name in model.blocks]) == system).all()


def check_tree(seed):
    rng = random.Random(seed)
    tree = rbd.FaultTree(random_tree(seed, 14)[0]) if seed % 4 else wide_tree(rng)
    gates = contents_of(tree).gates
    if framed := seed % 3 == 0:
        tree = with_clusters(tree, [*gates, *tree.blocks], rng)
    pictures = [Picture(page) for page in rbd.draw(tree, pages=True)] if seed % 2 else [Picture(rbd.draw(tree))]
    for picture in pictures:
        picture.check_geometry()
    if not framed:
        drawn = {name: (kind, inputs) for name, (kind, _, inputs) in read_tree(pictures).items()}
        assert drawn == {name: (gate.kind, sorted(gate.inputs)) for name, gate in gates.items()}


def wide_tree(rng):
    made = [rbd.Event(f"e{i}", q=0.1) for i in range(80)]
    for i in range(6):
        inputs = rng.sample(made, rng.choice([2, 9, 12, 45]))
        made.append(rbd.Gate(rng.choice(["and", "or"]), [*inputs, made[-1]], name=f"g{i}"))
    return rbd.FaultTree(made[-1])


def check_state_graph(seed):
    rng = random.Random(seed)
    size = rng.randint(2, 12)
    graph = nx.gnm_random_graph(size, rng.randint(1, 3 * size), seed, directed=True)
    graph.add_edges_from((v, u) for u, v in list(graph.edges) if rng.random() < 0.4)
    for name, attributes in graph.nodes.items():
        attributes["state"] = rng.choice(["up", "down"]) if name else "up"
        if seed % 3 == 0:
            attributes["label"] = f"{name}\\n{rng.choice(WORDS)}"
    for i, attributes in enumerate(graph.edges.values()):
        attributes["rate"] = rng.choice([f"rate{i}", f"a_longer_rate_{i}"])
    picture = Picture(rbd.draw(with_clusters(rbd.StateGraph(graph), graph, rng)))
    assert picture.transitions() == {(str(u), str(v)): rate for u, v, rate in graph.edges(data="rate")}
    drawn = {symbol.lines[0]: symbol.attributes["class"] for symbol in picture.of("state")}
    assert drawn == {str(name): f"state {state}" for name, state in graph.nodes(data="state")}
    picture.check_geometry()


@pytest.mark.parametrize("check, count", [(check_diagram, 50), (check_tree, 14), (check_state_graph, 15)])
def test_what_is_drawn_is_what_is_solved(check, count):
    for seed in range(count):
        print("seed", seed)
        check(seed)


@pytest.mark.parametrize(
    "text",
    [
        "graph { edge [p=0.9]; in -- x [block=a]; in -- y [block=b]; x -- y [block=e]; "
        "x -- out [block=c]; y -- out [block=d] }",
        "digraph { edge [p=0.9]; in -> x [block=a]; in -> y [block=b]; x -> y -> x [block=e]; "
        "x -> out [block=c]; y -> out [block=d] }",
        "digraph { node [p=0.9]; in -> {a b} -> e -> {c d} -> out; a -> c; b -> d }",
        "digraph { node [p=0.9]; x, y [shape=point]; in -> a -> x -> c -> out; in -> b -> y -> d -> out; "
        "{x y} -> e -> {x y} }",
    ],
)
def test_a_bridge_looks_like_one_however_it_is_written(read, text):
    picture = Picture(rbd.draw(read(text)))
    (a,), (b,), (c,), (d,), (e,) = map(picture.named, "abcde")
    assert a.x == b.x < e.x < c.x == d.x
    assert a.y == c.y > e.y > b.y == d.y
    assert not any(wire.arrow for wire in picture.wires)


@pytest.mark.parametrize("extra", ["a -> out", "in -> f -> c", "a -> f -> out", "e -> out", "c [k=2]"])
def test_what_is_nearly_a_bridge_is_not_drawn_as_one(read, extra):
    model = read(f"digraph {{ node [p=0.5]; in -> {{a b}} -> e -> {{c d}} -> out; a -> c; b -> d; {extra} }}")
    up = [np.arange(2 ** len(model.blocks)) >> i & 1 == 1 for i in range(len(model.blocks))]
    assert Picture(rbd.draw(model)).conducts(up).mean() == rbd.solve(model).reliability()


def test_a_long_series_is_folded_and_a_deep_nest_needs_no_recursion():
    picture = Picture(rbd.draw(rbd.series(rbd.Block(f"b{i}") for i in range(60))))
    picture.check_geometry()
    assert max(symbol.x for symbol in picture.symbols) < 1500
    assert len({(symbol.attributes["width"], symbol.attributes["height"]) for symbol in picture.of("block")}) == 1
    assert len(Picture(rbd.draw(generators.deep(1100, 0.9)[0], data_labels=False)).of("block")) == 1100


def test_a_chain_of_states_is_a_row(read):
    model = read("digraph { node [state=up]; edge [rate=1]; a -> b -> c -> d; {b c d} -> a; d [state=down] }")
    states = Picture(rbd.draw(model)).of("state")
    assert [state.lines[0] for state in sorted(states, key=lambda state: state.x)] == list("abcd")
    assert np.ptp([state.y for state in states]) < 4


def test_a_wire_with_very_many_hops_is_still_read_by_graphviz():
    scene = Scene()
    scene.wire((0, 0), (4000, 0))
    for x in range(10, 4000, 10):
        scene.wire((x, -10), (x, 10))
    assert render(sheet(scene, {}, Marks(), dots=True), "svg").count(b"<path") == 400
