"""Failure data from tables, edge lists, and the graph formats of other tools."""

import openpyxl
import pytest
from conftest import ROOT
from pytest import approx

import rbd
from rbd.model.as_model import contents_of

SERIES = "digraph { in -> pump -> valve -> out; pump [rate=1] }"


@pytest.fixture
def load(dot_file):
    return lambda model, table, **more: rbd.load(dot_file(model), data=dot_file(table, "parts.csv"), **more)


def notes_of(model):
    return "\n".join(contents_of(model).notes)


@pytest.mark.parametrize(
    "header, row, expected",
    [
        ("MTBF (years),MTTR (min)", "2,30", {"mttf": 17520, "mttr": 0.5}),
        ("Failure rate (per 1e6 h),Repair rate (1/day)", "3,12", {"rate": 3e-6, "repair_rate": 0.5}),
        ("FIT,Unit cost ($)", "120,40", {"fit": 120, "cost": 40}),
        ('"λ·10⁶, 1/ч"', "3", {"rate": 3e-6}),
        ("Failure rate x10^-6 (1/h),Life (years)", "3,20", {"rate": 3e-6}),
        ("MTBF,MTBF unit,MTTR,MTTR units", "2,years,30,min", {"mttf": 17520, "mttr": 0.5}),
        ("λ", "lambda_1", {"rate": "lambda_1"}),
        ("life", '"weibull(2, 1 year)"', {"life": "weibull(2, 8760)"}),
        ("life (h)", '"weibull(2, 900)"', {"life": "weibull(2, 900)"}),
        ("beta,eta (days)", "2,10", {"life": "weibull(2, 240)"}),
        ("Distribution,mu,sigma", "Log-normal,7,0.5", {"life": "lognormal(7, 0.5)"}),
        ("rate,mu", "7,0.5", {"rate": 7, "repair_rate": 0.5}),
        (
            "rate,units,need,spare,dormant rate (FIT),switch p (%)",
            "1,3,2,Warm,10,99",
            {"rate": 1, "units": 3, "need": 2, "dormant_rate": 1e-8, "switch_p": 0.99},
        ),
        (
            "rate,standby for,repair,crews,time reserve (min)",
            "1,pump,constant(2),1,6",
            {"rate": 1, "standby_for": "pump", "repair": "constant(2)", "crews": 1, "time_reserve": 0.1},
        ),
    ],
)
def test_headers(load, header, row, expected):
    assert load(SERIES, f"name,{header}\nvalve,{row}\n").blocks["valve"] == rbd.Block("valve", **expected)


def test_a_table_is_converted_to_the_model_s_unit(load):
    model = load(SERIES, "name,FIT,MTTR (h)\nvalve,1e6,12\n", time_unit="days")
    assert model.blocks["valve"] == rbd.Block("valve", rate=0.024, mttr=0.5)
    with pytest.raises(rbd.InputError, match="cannot be converted"):
        load(SERIES, 'name,life (h)\nvalve,"weibull(2, eta)"\n', time_unit="days")


@pytest.mark.parametrize(
    "table, words",
    [
        ("name,p\npump,0.9\nvlave,0.8", '"vlave" (line 3). Did you mean "valve"'),
        ("name,p\npump,0.9", 'replaces values of the model: "pump" (rate=1 by p=0.9)'),
        ("name,p\nVALVE,0.9", '"VALVE" as "valve"'),
        ("name,p\nin,0.9", 'makes blocks of these junctions or wires: "in"'),
        ("name,rate,mtrt\nvalve,1,5", 'Did you mean "mttr"'),
        ("name,rate\nvalve,5\nAll rates in FIT,", '"rate" has no unit'),
        ("name,rate,qty\nvalve,1,5", "does not multiply"),
        ("Failures per million hours\nname,rate\nvalve,5", '"rate" has no unit'),
    ],
)
def test_notes(load, table, words):
    assert words in notes_of(load(SERIES, table))


def test_the_same_value_replaces_nothing(load):
    assert notes_of(load(SERIES, "name,MTBF\npump,1")) == ""


@pytest.mark.parametrize(
    "table, pattern",
    [
        ("name,p\npump,95\nvalve,0.9 h", r'(?s)parts.csv:2: block "pump".*parts.csv:3: '),
        ('name,mtbf\nvalve,"25,000"', "parts.csv:2: .* 25000 or 25"),
        ("name,p\nvalve,0,95", "parts.csv:2: the row has more cells"),
        ("name,probability\nvalve,0.1", "ambiguous"),
        ("name,rate,mtbf\nvalve,1e-3,2000", "say different things"),
        ("name,p\nvalve,0.9\nvalve,0.8", "parts.csv:3: .* other data on line 2"),
        ("name,p\nmotor,0.9", "no row names a block"),
        ("name,rate (10^6/h)\nvalve,3", "may multiply or divide"),
        ("name,rate,Data unit\nvalve,3,FIT", "whose units"),
        ("name,value\nvalve,0.9", "no row has failure data"),
    ],
)
def test_bad_tables(load, table, pattern):
    with pytest.raises(rbd.InputError, match=pattern):
        load(SERIES, table)


def test_a_row_goes_to_the_block_and_not_to_a_junction_of_its_name(load):
    text = "graph { source=1; sink=3; 1 -- 2 [label=1]; 2 -- 3 [label=x]; 2 -- 3 [label=x]; 2 -- 3 [label=x] }"
    model = load(text, "id,p\nx#2,0.5\n1,0.9\nx,0.8")
    assert rbd.solve(model).reliability() == approx(0.9 * (1 - 0.2 * 0.5 * 0.2))


def test_a_table_changes_one_event_of_an_open_psa_tree(dot_file):
    before = rbd.load(ROOT / "models" / "cooling.xml")
    after = rbd.load(ROOT / "models" / "cooling.xml", data=dot_file("event,probability\ntank,0.5", "q.csv"))
    assert dict(after.blocks) == {**before.blocks, "tank": rbd.Block("tank", q=0.5)}
    assert contents_of(after).causes == contents_of(before).causes


def test_one_workbook_holds_the_edges_and_the_data(tmp_path):
    book = openpyxl.Workbook()
    sheets = {"Old": [["name", "p"], ["a", 0.5]], "New": [["name", "p"], ["a", 0.9]]}
    for title, rows in (sheets | {"Links": [["from", "to"], ["in", "a"], ["a", "out"]]}).items():
        page = book.create_sheet(title)
        for row in rows:
            page.append(row)
    book.save(path := tmp_path / "plant.xlsx")
    assert rbd.solve(rbd.load(path, data=f"{path}[new]")).reliability() == 0.9
    assert rbd.solve(rbd.load(f"{path}[Links]", data=path, sheet="New")).reliability() == 0.9
    assert 'the sheet "Old" is read, and not "New"' in notes_of(rbd.load(path, data=path))


BRIDGE = "s,a,0.9\ns,b,0.9\na,b,0.9\na,t,0.9\nb,t,0.9\n"


@pytest.mark.parametrize(
    "text, options, expected, words",
    [
        ("from,to,p\n" + BRIDGE, {}, 0.97119, "--undirected"),
        ("from,to,p\n" + BRIDGE, {"directed": False}, 0.97848, ""),
        ("Node 1,Node 2,R\n" + BRIDGE, {}, 0.97848, "--directed"),
        ("Source,Target,p,Type\n" + BRIDGE.replace("\n", ",Undirected\n"), {}, 0.97848, ""),
        ("from,to,p,dir\n" + BRIDGE.replace("a,b,0.9", "a,b,0.9,both"), {"directed": True}, 0.97848, ""),
        ("u v p\ns t 0.9\nt s 0.9\n", {}, 0.99, "listed twice"),
        ("from,to,p\ns,a,0.9\nA,t,0.9\n", {}, 0, '"a" and "A" are two nodes'),
    ],
)
def test_edge_lists(dot_file, text, options, expected, words):
    model = rbd.load(dot_file(text, "links.csv"), **options)
    assert rbd.solve(model).reliability() == approx(expected)
    assert words in notes_of(model) if words else not notes_of(model)


def test_graphml_keeps_defaults_groups_and_mixed_edges(dot_file):
    text = """<graphml><key id="p" for="edge" attr.name="p"><default>0.9</default></key>
      <graph edgedefault="directed"><node id="s"/><node id="t"/>
        <node id="group"><graph><node id="a"/><node id="b"/>
          <edge source="a" target="b" directed="false"/></graph></node>
        <edge id="e" source="s" target="a"/><edge id="e" source="s" target="b"/>
        <edge source="a" target="t"/><edge source="b" target="t"/></graph></graphml>"""
    assert rbd.solve(rbd.load(dot_file(text, "g.graphml"))).reliability() == approx(0.97848)


@pytest.mark.parametrize(
    "text",
    [
        '{"nodes": [{"name": "s"}, {"name": "t"}], "links": [{"source": 0, "target": 1, "p": 9e-1}]}',
        '// typed\n{"nodes": ["s", "t"], "edges": [{"source": "s ", "target": "t", "p": 0.9},]}',
        'graph [ node [ id 7 label "s" graphics [ x 1 ] ] node [ id 8 label "t" ] edge [ source 7 target 8 q 1e-1 ] ]',
    ],
)
def test_loose_graph_files(dot_file, text):
    assert rbd.solve(rbd.load(dot_file(text, "graph"))).reliability() == 0.9


@pytest.mark.parametrize(
    "text, words",
    [
        ('{"nodes": ["pump"], "links": [{"source": "pump", "target": "pupm"}]}', 'Did you mean "pump"'),
        ('{"nodes": [{"id": "a", "p": 0.9, "p": 0.8}], "links": []}', 'the key "p" twice'),
        ('{"nodes": [\n"a" "b"]}', "graph:2: the JSON is malformed"),
        ('{"nodes": [\n{"id": "a", "p": 2}], "links": [], "directed": true}', 'graph:2: block "a"'),
        ('graph [ directed 1\nnode [ id 0 label "a" p 2 ] ]', 'graph:2: block "a"'),
        ('{"top": 1}', "no node-link graph"),
        ("<graphml><graph/><graph/></graphml>", "2 graphs"),
        ("<graphml><graph><hyperedge/></graph></graphml>", "hyperedges"),
        ("name,p\npump,0.9\n", "this file with --data"),
    ],
)
def test_bad_graph_files(dot_file, text, words):
    with pytest.raises(rbd.InputError) as caught:
        rbd.load(dot_file(text, "graph"))
    assert words in str(caught.value)
