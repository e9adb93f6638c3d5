"""Formulas in sympy, and their exports."""

from xml.etree import ElementTree

import generators
import networkx as nx
import numpy as np
import pytest
import sympy
from pytest import approx
from scipy import stats

import rbd

AWKWARD = ["E", "I", "S", "N", "pi", "lambda", "t", "a_b", "a b", "a-b", "насос", "ﬁ", "fi", "50% & $x_1^2$", "'''\n"]


def module_of(model, **options):
    module = {}
    exec(rbd.export(model, format="python", **options), module)
    return module


def test_the_bridge_has_its_textbook_formula(bridge):
    p1, p2, p3, p4, p5 = sympy.symbols("p_1:6")
    shorted = (1 - (1 - p1) * (1 - p4)) * (1 - (1 - p2) * (1 - p5))
    removed = 1 - (1 - p1 * p2) * (1 - p4 * p5)
    assert rbd.solve(bridge).formula() == p3 * shorted + (1 - p3) * removed
    assert rbd.export(bridge).splitlines()[0] == (
        "P = p_3*(1 - (1 - p_1)*(1 - p_4))*(1 - (1 - p_2)*(1 - p_5)) + (1 - p_3)*(1 - (1 - p_1*p_2)*(1 - p_4*p_5))"
    )


def test_symbolic_rates_in_time_and_in_the_mttf(bridge):
    rate = sympy.Symbol("lam", positive=True)
    graph = bridge.graph
    nx.set_edge_attributes(graph, rate, "rate")
    solution, x = rbd.solve(graph), sympy.exp(-rate * rbd.t)
    assert sympy.expand(solution.formula(rbd.t)) == generators.bridge_probability(x)
    assert solution.formula(of="mttf") == 49 / (60 * rate)
    with pytest.raises(rbd.InputError, match='symbol "lam", which has no value'):
        solution.mttf()
    assert rbd.solve(solution.model.bind(lam=0.01)).reliability(10) == approx(0.98055903676647)


def test_closed_form_mttf_agrees_with_quadrature():
    a, b = rbd.Block("a", mttf="T"), rbd.Block("b", life="0.3*exponential(2) + 0.7*exponential(r)")
    c, d = rbd.Block("c", fit=5e8, units=3, need=2), rbd.Block("d", q="u")
    model, values = rbd.series(d, rbd.k_of_n(2, a, b, c)), {"T": 3, "r": 0.25, "u": 0.1}
    closed = rbd.solve(model).formula(of="mttf").subs(values)
    assert float(closed) == approx(rbd.solve(model.bind(**values)).mttf(), rel=1e-11)
    assert rbd.solve(rbd.parallel(a, d)).formula(of="mttf") == sympy.oo


def test_closed_form_mttf_says_where_there_is_none():
    with pytest.raises(rbd.InputError, match='no closed form with the law of "w"'):
        rbd.solve(rbd.series(rbd.Block("w", life=rbd.Weibull(3, 3)), rbd.Block("e", rate=1))).formula(of="mttf")
    with pytest.raises(rbd.TooLargeError, match="number instead"):
        rbd.solve(rbd.parallel(rbd.Block(f"b{i}", rate=f"r{i}") for i in range(30))).formula(of="mttf")


LIVES = ["exponential(0.02)", "weibull(1.5, 40)", "normal(50, 9)", "truncated_normal(20, 15)", "lognormal(3, 0.7)"]
LIVES += ["gamma(3, 0.1)", "gamma(2.7, 0.1)", "gamma(40, 1.2)", "gamma(0.3, 0.1)", "rayleigh(30)"]
LIVES += ["0.25*weibull(3, 20) + 0.75*gamma(2, 0.1)"]


@pytest.mark.parametrize("life", [*LIVES, stats.fisk(3, scale=40)])
def test_each_law_has_its_formula(life):
    solution = rbd.solve(rbd.Block("x", life=life, units=5, need=2))
    assert float(solution.formula(rbd.t).subs(rbd.t, 33).evalf()) == approx(solution.reliability(33), rel=1e-12)
    assert float(solution.formula(33, of="unreliability").evalf()) == approx(solution.unreliability(33), rel=1e-11)


@pytest.mark.parametrize("life", LIVES)
def test_the_python_module_keeps_the_digits_of_each_law(life):
    solution = rbd.solve(rbd.series(rbd.Block("x", life=life), rbd.Block("y", life=life, units=3, need=2)))
    module, times = module_of(solution, in_time=True), np.array([0, 1e-4, 3, 33, 70, 200])
    assert module["reliability"](t=times) == approx(solution.reliability(times), rel=1e-10, abs=1e-300)
    assert module["unreliability"](t=times) == approx(solution.unreliability(times), rel=1e-10, abs=1e-300)


def test_the_python_module_has_one_keyword_for_each_symbol(bridge):
    module = module_of(bridge)
    assert module["reliability"](**{f"p_{i}": 0.9 for i in range(1, 6)}) == approx(0.97848)
    assert module["unreliability"](**{f"q_{i}": 1e-12 for i in range(1, 6)}) == approx(
        2.000000000002e-24, rel=1e-13, abs=0
    )
    model = rbd.series(
        rbd.Block("a", rate="lambda"), rbd.Block("b", mttf="sum"), rbd.Block("c"), rbd.Block("d", q="p_c")
    )
    module = module_of(model, in_time=True)
    assert module["reliability"](t=1, lambda_=2, sum=0.5, p_c_2=0.5, p_c=0.2) == approx(np.exp(-4) * 0.4)
    assert module["LEGEND"]["p_c_2"] == "c"


def test_the_legend_of_a_repaired_part_with_a_block_that_has_no_data():
    pair = rbd.parallel(rbd.Block("a", rate=0.1, mttr=2), rbd.Block("b"))
    lines = rbd.export(rbd.series(pair, rbd.Block("c", rate=0.5)), in_time=True).splitlines()
    assert (lines[0], lines[-1].split(maxsplit=1)[1]) == ("P(t) = p_a_b*exp(-0.5*t)", "p_a_b  a + b")


def test_a_power_of_the_gamma_law_survives_lambdify():
    solution = rbd.solve(rbd.series(rbd.Block(name, life="gamma(2.5, 0.002)") for name in "ab"))
    assert sympy.lambdify(rbd.t, solution.formula(rbd.t))(1000.0) == approx(solution.reliability(1000))


def test_fixed_probabilities_keep_their_digits_in_a_formula():
    solution = rbd.solve(rbd.series(rbd.Block("a", q=1e-40), rbd.Block("b", q=2e-40)))
    assert float(solution.formula(rbd.t, of="unreliability")) == approx(3e-40, rel=1e-12, abs=0)


def test_awkward_names_are_distinct_plain_symbols():
    chances = {name: 0.5 + i / 50 for i, name in enumerate(AWKWARD)}
    solution = rbd.solve(rbd.series(rbd.Block(name) for name in AWKWARD))
    legend = solution.legend()
    assert sorted(legend.values()) == sorted(AWKWARD)
    assert legend[sympy.Symbol("p_a_b")] == "a_b"
    assert solution.formula() == solution.formula(rbd.t) == sympy.Mul(*legend)
    assert sympy.sympify(rbd.export(solution).splitlines()[0].removeprefix("P = ")) == solution.formula()
    module = module_of(solution)
    values = {symbol.name: chances[module["LEGEND"][symbol.name]] for symbol in legend}
    assert module["reliability"](**values) == approx(np.prod(list(chances.values())))
    latex = rbd.export(solution, format="latex")
    assert len({line.split("$")[1] for line in latex.splitlines() if "$: " in line}) == len(AWKWARD)
    mathml = ElementTree.fromstring(rbd.export(solution, format="mathml"))
    assert len({"".join(symbol.itertext()) for symbol in mathml.findall(".//{*}msub")}) == len(AWKWARD)
    assert ": 50% & $x_1^2$" in mathml.itertext()
    assert r"| 50% &amp; \$x\_1^2\$ |" in rbd.export(solution, format="markdown")
    assert r"50\% \& \$x\_1\textasciicircum{}2\$" in latex


def test_the_formula_for_bridges_in_series_grows_linearly():
    sizes = [sympy.count_ops(rbd.solve(generators.edge_bridges(n, 0.9)).formula()) for n in (1, 100)]
    assert sizes[1] <= 100 * (sizes[0] + 1)


@pytest.mark.parametrize("graph", [generators.deep(3000, 0.9)[0], generators.grid("links", 6)], ids=["deep", "grid"])
def test_equations_work_where_one_expression_does_not(graph):
    solution = rbd.solve(graph)
    with pytest.raises(rbd.TooLargeError, match="equations"):
        solution.formula()
    values = dict.fromkeys(solution.legend(), 0.9)
    for equation in solution.equations():
        values[equation.lhs] = float(equation.rhs.xreplace(values))
    assert values[sympy.Symbol("P")] == approx(solution.reliability(), rel=1e-11)
    assert module_of(solution, in_time=True)["unreliability"](t=0) == approx(solution.unreliability(), rel=1e-10)


def test_the_suffix_picks_the_format(bridge, tmp_path):
    for name, start in [("f.txt", "P = "), ("f.tex", "% 5 blocks"), ("f.py", "# 5 blocks")]:
        text = rbd.export(rbd.solve(bridge), tmp_path / name)
        assert text.startswith(start)
        assert (tmp_path / name).read_text(encoding="utf-8") == text
    with pytest.raises(rbd.InputError, match="suffix names no format"):
        rbd.export(bridge, tmp_path / "f.xyz")
