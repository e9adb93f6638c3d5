"""Data and states in the words that a reader expects."""

import pickle

import pytest
import sympy
from pictures import Picture
from pytest import approx

import rbd

PAIR = 'digraph { node [rate="1.956/year", mttr="12 h"]; in -> 1 -> out; in -> 2 -> out }'


def data_of(model, name="a"):
    return Picture(rbd.draw(model)).named(name)[0].lines[1:]


def states_of(graph):
    return [" ".join(symbol.lines) for symbol in Picture(rbd.draw(graph)).of("state")]


def reported(model, tmp_path):
    rbd.report(model, tmp_path / "r.md")
    return (tmp_path / "r.md").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "given, lines",
    [
        ("rate=lambda, repair_rate=mu", ["λ", "μ"]),
        ("rate=λ, mttr=MTTR", ["λ", "MTTR"]),
        ('rate="λ₄"', ["λ₄"]),
        ("rate=λ4", ["λ₄"]),
        ("rate=lambda_4", ["λ₄"]),
        ('rate="2*lambda"', ["rate = 2λ"]),
        ("rate=x", ["λ = x"]),
        ("p=p", ["p"]),
        ('q="q₁₂"', ["q₁₂"]),
        ('rate="1.956/year", mttr="2 days"', ["λ = 1.956/year", "MTTR = 2 days"]),
        ('rate="120 FIT"', ["λ = 120 FIT"]),
        ('life="weibull(2, 3 years)"', ["weibull(2, 3 years)"]),
        ('rate="2e-5"', ["λ = 2e-5/h"]),
    ],
)
def test_data(read, given, lines):
    assert data_of(read(f"digraph {{ in -> a -> out; a [{given}] }}")) == lines


def test_data_in_a_tree(read):
    tree = read('digraph { top [gate=or]; top -> a; top -> b; a [rate="1.956/year"]; b [q=q] }')
    words = Picture(rbd.draw(tree)).text()
    assert "λ = 1.956/year" in words and "q = q" not in words


def test_a_unit_is_kept_while_the_number_is(read):
    model = rbd.series(rbd.Block("a", rate="1.956/year", mttr="2 days"), rbd.Block("b", rate="lam"))
    assert data_of(pickle.loads(pickle.dumps(model)))[0] == "λ = 1.956/year"
    assert data_of(model.bind({"a.mttr": 5})) == ["λ = 1.956/year", "MTTR = 5 h"]
    assert data_of(model.bind({"a.rate": 1e-3})) == ["λ = 0.001/h", "MTTR = 2 days"]
    assert data_of(model.bind(lam="3/year"), "b") == ["λ = 3/year"]
    assert type(model.blocks["a"].attributes["rate"]) is float


def test_a_table_gives_the_unit_of_its_header(dot_file):
    model = rbd.load(dot_file("from,to,block,rate (1/year)\nin,out,a,1.956\n", "links.csv"))
    assert data_of(model) == ["λ = 1.956/year"]


def test_generated_states(read, tmp_path):
    graph = rbd.to_state_graph(read(PAIR))
    labels = ["all up start", "one of blocks 1 and 2 down", "blocks 1 and 2 down"]
    assert states_of(graph) == labels
    assert "2 × 1.956/year" in Picture(rbd.draw(graph)).text()
    assert list(graph.states) == ["all up", "1 of 1/2 down", "2 of 1/2 down"]
    assert "1/2 down" not in reported(graph, tmp_path).partition("Formula")[0]
    rbd.save(graph, tmp_path / "states.dot")
    assert states_of(rbd.load(tmp_path / "states.dot")) == labels
    assert "block 1 down" in states_of(rbd.to_state_graph(read(PAIR), lump=False))
    assert "pump: two of three down" in states_of(rbd.to_state_graph(rbd.Block("pump", rate=1e-3, units=3)))


def test_the_table_of_inputs(read, tmp_path):
    model = read('digraph { in -> a -> b -> c -> out; a [rate="1.956/year"]; b [p=p]; c [rate="λ₄"] }')
    rows = ["| a | rate=0.0002232876712 | rate=1.956/year |", "| b | p |  |", "| c | rate=λ₄ |  |"]
    assert "\n".join(rows) in reported(model, tmp_path)


def test_subscript_digits_are_digits(read, cli, dot_file):
    text = 'digraph { in -> a -> b -> c -> out; a [rate="λ₄"]; b [rate=λ4]; c [rate="2*λ₄"] }'
    model = read(text)
    assert model.parameters == rbd.series(rbd.Block("a", rate=sympy.Symbol("λ₄"))).parameters == ("λ4",)
    for name in ("λ₄", "λ4"):
        assert rbd.solve(model.bind({name: 0.25})).reliability(1) == approx(0.36787944117)
        assert "0.36787944" in cli("solve", dot_file(text), "--set", f"{name}=0.25", "--time", 1).out
    with pytest.raises(rbd.InputError, match="one symbol"):
        model.bind({"λ₄": 1, "λ4": 2})
    with pytest.raises(rbd.InputError, match="not a number"):
        rbd.Block("a", rate="λ²")
