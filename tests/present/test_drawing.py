import math
import re
from xml.etree import ElementTree

import generators
import hostile
import networkx as nx
import pydot
import pypdf
import pytest
from conftest import ROOT
from pictures import Picture, read_tree
from pytest import approx

import rbd
from rbd.present.drawing import picture, wording
from rbd.present.drawing.rendering import remarks_on

MODELS = ROOT / "models"
SVG = "{http://www.w3.org/2000/svg}"
NAMES = [*hostile.NAMES, "pump:1", "pump:2", "\\N \\G", "node", "&lt;", "&#60;b", "-->", "]]>", "_0", "主泵", "مضخة"]
STATES = 'digraph { ok [state=up]; failed [state=down]; ok -> failed [rate="2*lambda"]; failed -> ok [rate=mu_1] }'


def texts(model, **options):
    return [element.text for element in ElementTree.fromstring(picture(model, "svg", **options)).iter(f"{SVG}text")]


def drawn(model, **options):
    return Picture(rbd.draw(model, **options))


def figure(symbol, letter):
    (found,) = (line for line in symbol.lines if line.startswith(f"{letter} = "))
    return float(found.partition(" = ")[2])


@pytest.fixture
def tank():
    return rbd.load(MODELS / "tank_overflow.dot")


@pytest.mark.parametrize(
    "suffix, start", [("svg", b"<?xml"), ("png", b"\x89PNG"), ("pdf", b"%PDF"), ("dot", b"digraph")]
)
def test_formats(bridge, tmp_path, suffix, start):
    assert isinstance(rbd.draw(bridge, tmp_path / f"x.{suffix}"), pydot.Dot)
    assert (tmp_path / f"x.{suffix}").read_bytes().startswith(start)


def test_a_drawing_can_be_restyled(read, tmp_path):
    drawing = rbd.draw(read("digraph { in -> pump -> out }"))
    drawing.get_node("pump")[0].set_fillcolor("gold")
    drawing.write_svg(tmp_path / "x.svg")
    assert 'fill="gold"' in (tmp_path / "x.svg").read_text()


@pytest.mark.parametrize(
    "path", sorted([*MODELS.glob("*.dot"), *MODELS.glob("*.xml"), *MODELS.glob("repair/*")]), ids=lambda path: path.stem
)
def test_each_example_is_drawn_whole_and_clear(path):
    shown = drawn(model := rbd.load(path), layout="textbook")
    shown.check_geometry()
    if isinstance(model, rbd.StateGraph):
        assert len(shown.of("state")) == len(model.states) and all(shown.transitions().values())
    else:
        assert {symbol.block for symbol in shown.of("block")} == set(range(len(model.blocks)))


def test_data_is_shown_with_its_unit(read):
    model = read(
        'digraph { in -> a -> b -> c -> d -> out; a [rate="2e-5", mttr=0.01]; b [p=0.99999994]; '
        'c [life="weibull(shape=1.5, scale=8)"]; d [rate="uniform(1, 2)"] }'
    )
    data = {"λ = 2e-5/h", "MTTR = 0.01 h", "p = 0.99999994", "weibull(1.5, 8)", "λ = 1.5/h (mean)"}
    assert set(texts(model)) - set(texts(model, data_labels=False)) == data
    assert [wording.per(unit) for unit in ("years", "ms", "s")] == ["/year", "/ms", "/s"]


@pytest.mark.parametrize("kind, arrow", [("digraph", "->"), ("graph", "--")])
def test_spares_are_dashed_and_stand_behind_switches(read, kind, arrow):
    text = """KIND { node [rate="1e-4"]; in -- {grid diesel} -- pump -- cells -- out; diesel [standby_for=grid];
        pump [units=3, need=2, spare=cold, switch_p=0.98]; cells [units=12, need=10, dormant_rate="1e-6"] }"""
    shown = drawn(read(text.replace("KIND", kind).replace("--", arrow)))
    dashed = [block for block in shown.of("block") if "dashed" in block.attributes.get("style", "")]
    assert [block.lines[::2] for block in dashed] == [["diesel", "cold standby for grid"], ["pump", "cold spare"]]
    assert [switch.y for switch in shown.of("switch")] == [block.y for block in dashed]
    (voter,), (cells,) = shown.of("voter"), shown.named("cells")
    assert voter.lines == ["2/3"] and all(pump.x < voter.x for pump in shown.named("pump"))
    assert cells.lines[2:] == ["10 of 12 needed", "2 warm spares", "waiting λ = 1e-6/h"]
    assert "switch p = 0.98" in shown.text()


def test_a_cluster_is_a_frame_around_its_own_blocks():
    shown = drawn(rbd.load(MODELS / "pump_station.dot"))
    held = [[block.lines[0] for block in shown.of("block") if frame.holds(block)] for frame in shown.of("frame")]
    assert held == [["motor_a", "pump_a"], ["motor_b", "pump_b"]]


def test_a_wire_keeps_its_look_along_its_length(read):
    drawing = rbd.draw(read("digraph { node [p=0.9]; in -> a -> b -> out; in -> out [label=bypass, color=blue] }"))
    (blue,) = (
        wire for wire, edge in zip(Picture(drawing).wires, drawing.get_edges(), strict=True) if edge.get("color")
    )
    assert {x for x, _ in blue.ends} == {dot.x for dot in Picture(drawing).of("junction")}


def test_a_state_graph(read):
    shown = drawn(model := read(STATES))
    assert shown.transitions() == {("ok", "failed"): "2λ", ("failed", "ok"): "μ₁"}
    (ring,), (ok, failed) = shown.of("ring"), shown.of("state")
    assert ok.lines == ["ok", "start"] and (ring.x, ring.y) == approx((failed.x, failed.y))
    assert "state graph of 2 states" in texts(rbd.series(model, rbd.Block("pump")))
    with pytest.raises(rbd.InputError, match="has no blocks"):
        rbd.draw(model, importance=True)


def test_results_on_a_diagram():
    shown = drawn(model := rbd.load(MODELS / "pump_station.dot"), time=1000)
    assert figure(shown.named("motor_a")[0], "P") == 0.9802
    assert f"at t = 1000 h. The system has P = {rbd.solve(model).reliability(1000):.4f}." in shown.text()


def test_each_gate_has_its_exact_probability(read):
    tree = read("digraph { node [q=0.1]; T [gate=or]; x, y [gate=and]; T -> {x y}; x -> {A B}; y -> {A C} }")
    shown = drawn(tree, results=True)
    assert [figure(shown.named(name)[0], "Q") for name in "Txy"] == [0.019, 0.01, 0.01]


def test_blocks_that_share_a_crew_have_their_own_figures_and_importance():
    shown = drawn(rbd.load(MODELS / "repair" / "duplex.dot"), time=1e5, results=True, importance=True)
    # In the long run none, one and both are down as 1 : 0.2 : 0.02.
    assert [figure(block, "A") for block in shown.of("block")] == approx([1.1 / 1.22] * 2, abs=5e-5)
    assert [figure(block, "I") for block in shown.of("block")] == approx([1, 1], rel=1e-12)


def test_each_state_has_its_probability(read):
    model = read(STATES).bind(**{"lambda": 0.5, "mu_1": 3})
    assert [state.lines[-1] for state in drawn(model, results=True).of("state")] == ["0.75", "0.25"]
    assert float(drawn(model, time=0.1).of("state")[1].lines[-1]) == approx((1 - math.exp(-0.4)) / 4, rel=1e-3)


def test_the_state_graph_of_a_diagram(cli, tmp_path):
    for option, count in (("--lump", 3), ("--no-lump", 5)):  # the order in the crew's queue counts too
        assert cli("draw", MODELS / "repair" / "duplex.dot", "--states", option, "-o", tmp_path / "x.svg").status == 0
        assert (tmp_path / "x.svg").read_text(encoding="utf-8").count('class="node state ') == count


def test_bounds_are_drawn_as_bounds(cli, tmp_path):
    rbd.save(generators.grid("links", 14), path := tmp_path / "grid.dot")
    run = cli("draw", path, "--results", "--budget", 0.1, "-o", tmp_path / "x.dot")
    assert run.status == 3 and "only bounds" in run.err and "≤ P ≤" in (tmp_path / "x.dot").read_text(encoding="utf-8")


def test_a_member_of_a_common_cause_has_its_whole_probability(read):
    tree = read("digraph { T [gate=and]; T -> {A B}; A, B [q=0.5, ccf=both, ccf_beta=0.4] }")
    assert "Q = 0.44" in drawn(tree, results=True).text()  # 0.3 alone, or 0.2 in common


def test_figures_are_never_rounded_to_a_lie():
    assert wording.working(1 - 3e-6, 3e-6) == "0.999997"
    assert wording.working(1.0, 2e-20) == "1 − 2e-20"
    assert wording.between("P", 0.99999121, 0.99999349) == "0.9999912 ≤ P ≤ 0.9999935"
    assert wording.between("Q", 1.23459e-7, 1.23451e-6) == "1.234e-7 ≤ Q ≤ 1.235e-6"


def test_importance_is_written_and_is_darker_where_it_is_higher():
    shown = drawn(model := rbd.load(MODELS / "pump_station.dot"), time=1000, importance="birnbaum")
    values = [measures.birnbaum for measures in map(rbd.importance(model, 1000).get, model.blocks)]
    blocks = sorted(shown.of("block"), key=lambda block: values[block.block])
    assert [figure(block, "I") for block in blocks] == approx(sorted(values), rel=5e-3)
    greys = [sum(bytes.fromhex(block.attributes["fillcolor"][1:])) for block in blocks]
    assert greys == sorted(greys, reverse=True) and greys[0] > greys[-1]


def test_a_path_is_heavy_from_end_to_end(bridge):
    shown = drawn(bridge, highlight_path=["1", "3", "5"])
    assert sorted(block.lines[0] for block in shown.of("block") if "WORKS" in block.lines) == ["1", "3", "5"]
    ends = [end for wire in shown.wires if wire.heavy for end in wire.ends]
    touched = {symbol.lines[0] for symbol in shown.of("block", "terminal") if any(map(symbol.touches, ends))}
    assert touched == {"in", "1", "3", "5", "out"}


def test_a_cut_shows_what_occurs_and_says_when_it_is_none(tank, bridge):
    shown = drawn(tank, highlight_cut=1)
    occurs = {gate.lines[0] for gate in shown.of("event") if "OCCURS" in gate.lines}
    assert occurs == {"tank overflows", "tank is overfilled", "trip does not act"}
    assert "mark a cut: power." in shown.text()
    assert "this is no cut" in drawn(bridge, highlight_cut=["1", "5"]).text()


def test_a_repeated_branch_is_developed_once(read):
    tree = read("digraph { T [gate=and]; x, y, s [gate=or]; T -> {x y}; x -> {A s}; y -> {B s}; s -> {C D} }")
    shown = drawn(tree)
    assert (len(shown.named("s")), len(shown.named("C")), len(shown.of("transfer"))) == (2, 1, 2)
    assert set(read_tree([drawn(tree, top="x")])) == {"x", "s"}
    assert set(read_tree([cut := drawn(tree, depth=1)])) == {"T"} and len(cut.of("undeveloped")) == 2


def test_pages_are_one_pdf_or_numbered_files(cli, tmp_path):
    gates = [rbd.Gate("and", [rbd.Event(f"e{i}_{j}") for j in range(7)], name=f"g{i}") for i in range(6)]
    rbd.save(rbd.FaultTree(rbd.Gate("or", gates, name="top")), path := tmp_path / "tree.dot")
    done = cli("draw", path, "--pages", "-o", tmp_path / "t.svg", "--json").json
    assert done["pages"] > 1 and done["files"] == [str(tmp_path / "t.svg"), *sorted(map(str, tmp_path.glob("t-*")))]
    assert cli("draw", path, "--pages", "-o", tmp_path / "t.pdf").status == 0
    pages = pypdf.PdfReader(tmp_path / "t.pdf").pages
    assert [(page.mediabox.width, page.mediabox.height) for page in pages] == [approx((842, 595), abs=1)] * len(pages)
    number = re.search(r"g5\b.*?page (\d)", " ".join(pages[0].extract_text().split()))[1]
    assert len(pages) == done["pages"] and "e5_0" in pages[int(number) - 1].extract_text()


def test_names_stay_text():
    states = nx.DiGraph()
    nx.add_cycle(states, NAMES, rate=1)
    nx.set_node_attributes(states, "up", "state")
    tree = rbd.FaultTree(rbd.Gate("or", [rbd.Event(name) for name in NAMES]))
    for model in (rbd.parallel(rbd.Block(name) for name in NAMES), tree, rbd.StateGraph(states)):
        shown = "".join(texts(model)).replace(" ", "")
        assert [name for name in NAMES if name.replace(" ", "") not in shown] == []
    assert "a\\x00\\x1b\\ud800" in texts(rbd.series(rbd.Block("a\0\x1b\ud800")))


def test_long_names_wrap():
    name = "Emergency diesel generator number two, with its fuel transfer system"
    (block,) = drawn(rbd.series(rbd.Block(name))).of("block")
    assert " ".join(block.lines) == name and len(block.lines) > 2
    assert drawn(rbd.series(rbd.Block("x" * 10**5))).of("block")[0].lines[-1].endswith("…")


def test_a_script_without_a_font_is_remarked_on(cli, dot_file, tmp_path):
    path = dot_file('digraph { in -> "насос \U00010b40" -> out }')  # Parthian, for which few machines have a font
    notes = {kind: cli("draw", path, "-o", tmp_path / f"x.{kind}").err for kind in ("png", "svg")}
    if "No font" not in notes["png"] and "\U00010b40" in pdf_text(rbd.load(path), tmp_path):
        pytest.skip("this machine has a font for Parthian")
    assert 'No font on this machine has "\U00010b40",' in notes["png"] and "No font" not in notes["svg"]


def test_a_png_that_cannot_be_read_is_remarked_on(bridge):
    tall = rbd.draw(rbd.parallel(rbd.Block(f"b{i}") for i in range(800)))
    assert "Write SVG or PDF" in "".join(remarks_on([tall], "png"))
    assert [*remarks_on([tall], "pdf"), *remarks_on([rbd.draw(bridge)], "png")] == []


def pdf_text(model, folder):
    rbd.draw(model).write_pdf(folder / "x.pdf")
    return pypdf.PdfReader(folder / "x.pdf").pages[0].extract_text()


@pytest.mark.parametrize(
    "body",
    ["s -> A -> t; A [p=0.9]", "T [gate=or]; T -> {A B}", "node [state=up]; A -> B [rate=1]"],
    ids=["diagram", "tree", "states"],
)
def test_colours_are_kept_but_nothing_that_loads_or_runs(read, body):
    keys = "URL href target tooltip image shapefile fontname fontpath imagepath stylesheet id class layout style "
    keys += "color fillcolor fontcolor bgcolor colorscheme penwidth shape _background"
    bad = ", ".join(f'{key}="x\\" onload=\\"secret()"' for key in keys.split())
    model = read(
        f"digraph {{ graph [{bad}]; node [{bad}]; edge [{bad}]; {body}; subgraph cluster_x {{ graph [{bad}]; A }} "
        'A [color=red, fillcolor=navy, URL="javascript:secret()", '
        'label=<<TABLE HREF="secret"><TR><TD><IMG SRC="secret.png"/>pump</TD></TR></TABLE>>] }'
    )
    svg = picture(model, "svg").decode()
    assert "secret" not in svg + picture(model, "dot").decode()
    elements = {element.tag.removeprefix(SVG) for element in ElementTree.fromstring(svg).iter()}
    assert elements <= {"svg", "g", "polygon", "polyline", "path", "ellipse", "text"}
    assert 'fill="navy" stroke="red"' in svg and 'fill="#ffffff">pump<' in svg


def test_svg_text_is_centred_in_any_font(bridge):
    for block in ElementTree.fromstring(picture(bridge, "svg")).iterfind(f".//{SVG}g[@data-block]"):
        xs = [float(point.split(",")[0]) for point in block[0].get("points").split()]
        assert block[1].text == list(bridge.blocks)[int(block.get("data-block"))]
        assert (block[1].get("text-anchor"), float(block[1].get("x"))) == ("middle", approx((min(xs) + max(xs)) / 2))


@pytest.mark.parametrize(
    "options, message",
    [
        ({"depth": 2}, "for fault trees"),
        ({"results": True}, "changes with time"),
        ({"time": -1}, "out of range"),
        ({"time": 1, "importance": "birnbam"}, 'Did you mean "birnbaum"'),
        ({"highlight_cut": ["1", "9"]}, 'no block "9"'),
        ({"highlight_cut": 5}, "only 4 minimal cuts"),
        ({"highlight_cut": 1, "highlight_path": 1}, "not both"),
        ({"format": "gif"}, "gif"),
    ],
)
def test_bad_options_write_nothing(bridge, tmp_path, options, message):
    with pytest.raises(rbd.InputError, match=message):
        rbd.draw(bridge, tmp_path / "x.svg", **options)
    assert not list(tmp_path.iterdir())


def test_what_is_too_large_is_refused_with_the_option_to_use(tank, read, tmp_path):
    with pytest.raises(rbd.TooLargeError, match="--limit 5000"):
        rbd.draw(generators.edge_bridges(1000, 0.9), tmp_path / "x.svg")
    with pytest.raises(rbd.TooLargeError, match=r"--depth.*--top.*--pages"):
        rbd.draw(tank, tmp_path / "x.svg", limit=5)
    with pytest.raises(rbd.TooLargeError, match="--limit 4"):
        rbd.draw(read(STATES), tmp_path / "x.svg", limit=3)
    assert not list(tmp_path.glob("x.*"))
