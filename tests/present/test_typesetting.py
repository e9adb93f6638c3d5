"""Formulas come out as a textbook prints them, and the manual's page of standard structures is what rbd writes."""

import json
import math
import runpy

import pytest
import sympy
from conftest import ROOT
from printed import read_back
from test_figures_in_symbols import TIME, value_of

import rbd
from rbd import Block
from rbd.present.documents import markdown

PAGE = runpy.run_path(str(ROOT / "docs" / "structures.py"))
STRUCTURES = {title: model for title, (model, _) in PAGE["STRUCTURES"].items()}
BRIDGE, PAIR = PAGE["_bridge"], Block("u", rate="lam", repair_rate="mu", units=2)
Q, LEADING, EXPANDED = {"of": "unreliability"}, {"form": "leading"}, {"form": "expanded"}
WEIBULL = "weibull(shape=beta, scale=eta)"


def first_line(model, **asked):
    return rbd.export(model, **{"in_time": True} | asked).splitlines()[0]


@pytest.mark.parametrize(
    ("model", "asked", "wanted"),
    [
        (BRIDGE(rate="l"), EXPANDED, "2*exp(-2*l*t) + 2*exp(-3*l*t) - 5*exp(-4*l*t) + 2*exp(-5*l*t)"),
        (BRIDGE(q="q"), Q | EXPANDED, "2*q**2 + 2*q**3 - 5*q**4 + 2*q**5"),
        (Block("u", rate="l", units=3), EXPANDED, "3*exp(-l*t) - 3*exp(-2*l*t) + exp(-3*l*t)"),
        (rbd.series(Block(str(i), rate=f"l{i}") for i in (3, 1, 2)), {}, "exp(-(l1 + l2 + l3)*t)"),
        (rbd.parallel(Block("a"), Block("b")), {}, "1 - (1 - p_a)*(1 - p_b)"),
        (rbd.standby(Block("a", rate="λ1"), Block("b", rate="λ2")), {}, "(λ1*exp(-λ2*t) - λ2*exp(-λ1*t))/(λ1 - λ2)"),
        (
            Block("u", rate="lam", repair_rate="mu"),
            {"of": "availability"},
            "mu/(lam + mu) + lam/(lam + mu)*exp(-(lam + mu)*t)",
        ),
        (PAIR, {"of": "steady_availability"}, "1 - (lam/(lam + mu))**2"),
        (PAIR, {}, "(s_1*exp(s_2*t) - s_2*exp(s_1*t))/(s_1 - s_2)"),
        (Block("u", life="weibull(1.5, 8000)"), {}, "exp(-(t/8000)**1.5)"),
        (Block("u", life="weibull(shape=alpha, rate=lam)"), {}, "exp(-lam*t**alpha)"),
        (Block("u", mttf=9000), {}, "exp(-t/9000)"),
        (rbd.parallel(Block("a", rate=1.234e-3), Block("b", rate=1.117e-3)), {"of": "mttf", "digits": 5}, "1280.3"),
        (BRIDGE(q="q"), Q | LEADING, "2*q**2"),
        (BRIDGE(), Q | LEADING, "q_1*q_4 + q_2*q_5"),
        (BRIDGE(rate="l"), Q | LEADING, "2*(l*t)**2"),
        (Block("u", rate="l", units=3, need=2), Q | LEADING, "3*(l*t)**2"),
        (PAIR, {"of": "steady_unavailability"} | LEADING, "(lam/mu)**2"),
        (PAIR, {"of": "mttf"} | LEADING, "mu/(2*lam**2)"),
        (Block("u", rate="l", units=2), {"of": "hazard"}, "2*l*(1 - exp(-l*t))/(2 - exp(-l*t))"),
        (Block("u", rate="l", units=2), {"of": "variance"}, "5/(4*l**2)"),
        (BRIDGE(p="p"), {"of": "birnbaum", "block": "3"}, "2*p**2*(1 - p)**2"),
        (Block("u", life=WEIBULL, units=2), {"of": "mttf"}, "eta*gamma(1 + 1/beta)*(2 - 2**(-1/beta))"),
        (PAIR, {"of": "mtbf"}, "(2*lam + mu)/(2*lam**2)"),
        (PAIR, {"of": "mean_down_time"}, "1/(2*mu)"),
        (Block("u", rate="l", units="n"), {"of": "mttf"}, "1/l*Sum(1/i, (i, 1, n))"),
        (Block("u", rate="l", units="n", spare="cold"), {}, "exp(-l*t)*Sum((l*t)**i/factorial(i), (i, 0, n - 1))"),
    ],
)
def test_text(model, asked, wanted):
    assert first_line(model, **asked).split(" ", 1)[1] == f"{'≈' if asked.get('form') == 'leading' else '='} {wanted}"


def test_a_polynomial_runs_by_degree_and_name():
    assert first_line(BRIDGE(), **Q, **EXPANDED).startswith("Q(t) = q_1*q_4 + q_2*q_5 + q_1*q_3*q_5 + q_2*q_3*q_4 - ")


@pytest.mark.parametrize(
    ("model", "wanted"),
    [
        (Block("u", life="normal(m, sigma)"), r"1-\Phi\left(\frac{t-m}{\sigma}\right)"),
        (Block("u", life="lognormal(m, sigma)"), r"1-\Phi\left(\frac{\mathrm{ln}(t)-m}{\sigma}\right)"),
        (
            Block("u", life="shifted_weibull(2, 100, 360)"),
            r"\left\lbrace\begin{array}{ll}\displaystyle1&\text{if}t\le360",
        ),
        (STRUCTURES["Three repaired units"], "aretherootsof"),
        (
            rbd.series(Block(x, rate=x) for x in ("lam", "lam2", "lambda3", "λ1", "λ₄")),
            r"e^{-(\lambda+\lambda_{1}+\lambda_{2}+\lambda_{3}+\lambda_{4})t}",
        ),
    ],
)
def test_typeset(model, wanted):
    text = rbd.export(model, format="markdown", in_time=True)
    assert wanted in text.replace("\\,", "").replace("\\ ", "").replace(" ", "") and "RootSum" not in text


def test_the_page_is_what_rbd_writes():
    made = markdown.as_markdown(PAGE["document"](markdown.LINE))
    assert made == PAGE["PAGE"].read_text(encoding="utf-8"), "run python docs/structures.py"


VALUES = {"lambda": 0.5, "lambda1": 0.25, "lambda2": 0.75, "lambda3": 1.5, "mu": 3, "nu": 0.125, "p": 0.875, "n": 4}
VALUES |= {"k": 2, "d": 0.375, "beta": 1.5, "eta": 2, "m": 1, "sigma": 0.5}


@pytest.mark.parametrize("title", [title for title, model in STRUCTURES.items() if model.parameters])
def test_the_page_agrees_with_the_numbers(title):
    model, wanted = PAGE["STRUCTURES"][title]
    for asked in PAGE["questions"](model, wanted):
        name, scale = asked.of.name, 1e-6 if asked.form == "leading" else 1
        values = {x: VALUES[x] * (scale if x.startswith("lambda") else 1) for x in model.parameters}
        solution = rbd.solve(model).bind(values)
        if name == "birnbaum":
            expected = rbd.importance(solution)["3"].birnbaum
        else:
            expected = getattr(solution, name.replace("variance", "life_sd"))(*[TIME] * asked.of.timed)
        printed = read_back(rbd.export(model, of=name, form=asked.form, block=asked.block, in_time=True))
        expected **= 1 + (name == "variance")
        assert value_of(printed, values) == pytest.approx(expected, rel=1e-8 if scale == 1 else 1e-4, abs=0), name


def test_digits_and_the_error_on_the_command_line(cli):
    bridge = ROOT / "models" / "bridge.dot"
    assert cli("formula", bridge, "--of", "mttf", "--digits", "3").out.startswith("MTTF = 8170\n")
    found = json.loads(cli("formula", bridge, "--of", "unreliability", "--form", "leading", "-t", 1000, "--json").out)
    value, exact = 2 * math.expm1(-0.1) ** 2, rbd.solve(bridge).unreliability(1000)
    expected = {"time": 1000, "value": value, "exact": exact, "error": value / exact - 1}
    assert found["approximate"] and found["approximation"] == pytest.approx(expected)


def test_a_formula_is_plain_sympy():
    for model in STRUCTURES.values():
        formula = rbd.solve(model).formula(rbd.t, of="availability")
        assert not formula.free_symbols & formula.atoms(sympy.Dummy)
        assert all(type(part).__module__.startswith("sympy") for part in sympy.preorder_traversal(formula))


def test_a_model_in_symbols_is_a_whole_model(tmp_path):
    rbd.report(PAIR, path := tmp_path / "x.md")
    for text in (path.read_text(encoding="utf-8"), rbd.solve(PAIR)._repr_html_()):
        assert all(f"The {x}:" in text for x in ("reliability", "MTTF", "availability", "steady availability"))
        assert "lacks" not in text and "no value" not in text


def test_the_working_of_spares_and_repair():
    text = rbd.explain(PAIR)
    for line in (
        "dp_0(t)/dt = μ p_1(t) - 2 λ p_0(t)",
        "P^*(s) = (s + 3 λ + μ)/(s^2 + (3 λ + μ) s + 2 λ^2)",
        "A = μ/(λ + μ)",
    ):
        assert line in text
    text = rbd.explain(Block("u", rate=0.5, units=2, spare="cold"), time=2)
    assert "P(t) = e^(-0.5 t) (1 + 0.5 t)" in text and "P = 0.73575888" in text and "nothing to reduce" not in text


def test_fixed_chances_under_a_time_reserve_need_a_time():
    graph = rbd.parallel(Block("a", q=0.5), Block("b", q=0.5)).graph
    graph.graph["time_reserve"] = 1
    assert list(rbd.solve(graph).unavailability([0.5, 2])) == [0, 0.25]
    with pytest.raises(rbd.InputError, match="time"):
        rbd.solve(graph).unavailability()
