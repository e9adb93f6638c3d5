"""Every figure in symbols equals its number, in sympy and as printed; and the leading terms lead."""

import math
import random

import generators
import pytest
import sympy
from printed import read_back
from pytest import approx

import rbd
from rbd import Block

TIME = 0.7
LIVES = ["weibull(shape=a, scale=b)", "weibull(shape=a, rate=b)", "gamma(a, b)", "gamma(3, b)", "normal(a, b)"]
LIVES += ["truncated_normal(a, b)", "lognormal(a, b)", "rayleigh(b)", "shifted_weibull(a, b, 0.25)"]
LIVES += ["0.25*exponential(a) + 0.75*gamma(2, b)"]
VALUES = {"a": 1.5, "b": 0.75, "c": 0.4375, "mu": 2.25, "nu": 3.5, "n": 4, "k": 2, "d": 0.375}


def value_of(formula, values=VALUES):
    exact = {name: sympy.Rational(x) for name, x in (values | {"t": TIME}).items()}
    return complex(formula.subs({x: exact[x.name] for x in formula.free_symbols}).doit().evalf(30)).real


def number(solution, figure, block=None):
    if figure == "birnbaum":
        return rbd.importance(solution, TIME)[block].birnbaum
    if figure == "variance":
        return solution.life_sd() ** 2
    timed = figure in ("reliability", "unavailability", "density", "hazard", "failure_frequency")
    return getattr(solution, figure)(*[TIME] * timed)


def check(model, figures, block=None):
    """In symbols, and with the numbers put in beforehand."""
    open_ = rbd.solve(model)
    bound = open_.bind({name: VALUES[name] for name in open_.model.parameters})
    for figure in figures.split():
        named = {"of": figure, "block": block if figure == "birnbaum" else None}
        expected = approx(number(bound, figure, block), rel=1e-8, abs=1e-13)
        assert value_of(open_.formula(rbd.t, **named)) == expected, figure
        for solution in (open_, bound):
            assert value_of(read_back(rbd.export(solution, in_time=True, **named))) == expected, figure


def random_diagram(seed, data):
    rng, graph = random.Random(seed), generators.edge_bridges(1, 0.9)
    for i, (*_, own) in enumerate(graph.edges(data=True)):
        units = rng.choice([1, 1, 1, 2, 3])
        own.update(p=None, block=f"b{i}", units=units, need=rng.randint(1, units), **rng.choice(data))
    others = [(a, b) for a, b, name in graph.edges(data="block") if name != "b2"]
    graph.remove_edges_from(rng.sample(others, rng.randint(0, 1)))
    return rbd.Diagram(graph)


@pytest.mark.parametrize("seed", range(3))
def test_random_diagrams(seed):
    ageing = random_diagram(seed, [{"rate": "a"}, {"rate": "b"}, {"mttf": "c"}][: 2 + seed % 2])
    check(ageing, "reliability density hazard mttf variance birnbaum", "b2")
    mended = random_diagram(seed, [{"rate": "a", "repair_rate": "mu"}, {"mttf": "b", "mttr": "c"}])
    check(mended, "unavailability failure_frequency steady_unavailability mtbf mean_down_time birnbaum", "b2")


@pytest.mark.parametrize("life", LIVES)
def test_each_law(life):
    check(Block("x", life=life), "reliability density hazard mttf variance")
    if "normal" not in life:
        check(Block("x", life=life, repair="gamma(2, mu)"), "steady_unavailability mtbf mean_down_time")


@pytest.mark.parametrize(
    "model",
    [
        Block("x", life=LIVES[0], units=3, need=2),
        rbd.parallel(Block("x", life=LIVES[0]), Block("y", life="weibull(shape=a, scale=c)")),
        rbd.parallel(Block("x", life="weibull(1.7, b)", units=2), Block("y", life="weibull(1.7, c)")),
        rbd.series(Block("x", life="rayleigh(b)", units=2), Block("y", life="gamma(2, a)")),
        Block("x", life=LIVES[0], units=3, spare="cold", switch_p="c"),
        Block("x", rate="a", short_rate="b", units=2),
    ],
)
def test_means_beyond_exponentials(model):
    check(model, "mttf variance")


@pytest.mark.parametrize("spares", [{}, {"spare": "cold"}, {"dormant_rate": "c"}], ids=str)
@pytest.mark.parametrize("need", [1, "k"])
def test_any_number_of_units(spares, need):
    group = Block("x", rate="a", units="n", need=need, **spares)
    check(group, "reliability hazard mttf variance")
    check(rbd.series(group, Block("y", rate="b")), "density" + " mttf" * ("dormant_rate" not in spares))


def test_a_number_of_units_waits_for_its_value(tmp_path):
    model = rbd.series(Block("x", rate=1, units="n"), Block("y", life=rbd.Weibull(2, rate=3)))
    rbd.save(model, path := tmp_path / "x.dot")
    assert "rbd_format=2" in path.read_text(encoding="utf-8")
    expected = (1 - (1 - math.exp(-1)) ** 3) * math.exp(-3)
    assert rbd.solve(rbd.load(path).bind(n=3)).reliability(1) == approx(expected)
    rbd.save(model.bind(n=3), tmp_path / "x.xml")
    assert rbd.solve(tmp_path / "x.xml").reliability(1) == approx(expected)
    with pytest.raises(rbd.InputError, match='the symbol "n"'):
        rbd.solve(model).reliability(1)
    with pytest.raises(rbd.InputError, match="whole number"):
        model.bind(n=2.5)
    with pytest.raises(rbd.InputError, match='Give "n" a value'):
        rbd.solve(Block("x", rate=1, mttr=1, crews=1, units="n"))


@pytest.mark.parametrize(
    "repair", ["exponential(mu)", "constant(c)", "uniform(0.25, b)", "weibull(a, c)", "gamma(a, mu)", "lognormal(0, b)"]
)
def test_a_time_reserve(repair):
    check(Block("x", rate="b", repair=repair, time_reserve="d"), "steady_unavailability mttf mtbf")


def test_the_published_values_of_a_time_reserve():
    solution = rbd.solve(Block("x", rate="a", mttr="b", time_reserve="d"))
    found = [value_of(solution.formula(of=x), {"a": 0.01, "b": 2, "d": 3}) for x in ("steady_availability", "mttf")]
    assert found == approx([0.9956249, 455.13229], rel=1e-7)
    leading = solution.formula(100, of="unreliability", form="leading")
    assert math.exp(-value_of(leading, {"a": 0.01, "b": 2, "d": 3})) == approx(0.80538387)


MENDED = {"rate": "a", "repair_rate": "mu"}
RARE = {
    "ageing": [{"rate": "a"}, {"rate": "b"}, {"life": "gamma(2, c)"}, {"q": "c"}],
    "spares": [{"rate": "a", "units": 3, "need": 2, "dormant_rate": "b"}, {"rate": "c"}],
    "repair": [MENDED, MENDED | {"rate": "b", "crews": 1}, {"rate": "c", "repair_rate": "nu"}],
}


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", RARE)
def test_the_error_of_the_leading_terms_vanishes(kind, seed):
    rng, graph = random.Random(seed), generators.edge_bridges(1, 0.9)
    for *_, own in graph.edges(data=True):
        own.update({"p": None, "units": rng.randint(1, 2)} | rng.choice(RARE[kind]))
    solution = rbd.solve(graph)
    figures = ["unavailability", "steady_unavailability", "failure_frequency", "mtbf", "mean_down_time", "mttf"]
    for figure in figures if kind == "repair" else ["unavailability", "density"][: 1 + (kind == "spares")]:
        formula, errors = solution.formula(rbd.t, of=figure, form="leading"), []
        for scale in (1e-2, 1e-5):
            values = {name: VALUES[name] * (scale if name in "abc" else 1) for name in solution.model.parameters}
            errors.append(abs(value_of(formula, values) / number(solution.bind(values), figure) - 1))
        assert errors[1] < min(errors[0] / 100 + 1e-12, 1e-3), figure


def smallest_cuts(solution):
    cuts = rbd.minimal_cuts(solution, limit=0)
    return set(rbd.minimal_cuts(solution, max_order=min(cuts.by_order)))


def products_in(solution):
    names = solution.legend(of="unreliability", form="leading")
    terms = sympy.expand(read_back(rbd.export(solution, of="unreliability", form="leading"))).args
    return {frozenset(names[x] for x in sympy.Mul.make_args(term)) for term in terms}


def test_leading_terms_of_a_grid_that_has_no_formula():
    solution = rbd.solve(generators.grid("links", 10, p=0.99))
    corners = [{x for x in solution.model.blocks if node in x} for node in ("(0, 0)", "(9, 9)")]
    assert products_in(solution) == set(map(frozenset, corners))
    assert "against the exact 0.00020403: an error of -1.98%" in rbd.export(
        solution, of="unreliability", form="leading"
    )


@pytest.mark.parametrize("name", ["baobab3", "das9201", "das9204", "edf9206"])
def test_leading_terms_of_industrial_trees(name, reference):
    solution = rbd.solve(next(reference.glob(f"aralia/**/{name}.xml")))
    assert products_in(solution) == smallest_cuts(solution)


@pytest.mark.parametrize("of", ["reliability", "unreliability", "density", "birnbaum"])
def test_long_formulas_as_equations(of):
    """So many that sympy is not asked to sort them."""
    count, block = (200, None) if of.endswith("ity") and of != "density" else (30, "e7" if of == "birnbaum" else None)
    graph = generators.node_bridges(count, 0.9)
    for own in (own for own in graph.nodes.values() if "p" in own):
        own.update(p=None, rate=0.05)
    solution = rbd.solve(graph)
    chance = math.exp(-0.05 * TIME)
    known = {x: chance if x.name[0] == "p" else 1 - chance for x in solution.legend(of=of, block=block)}
    for equation in solution.equations(of=of, block=block):
        known[equation.lhs] = equation.rhs.xreplace(known | {rbd.t: TIME})
    expected = 1 - solution.reliability(TIME) if of == "unreliability" else number(solution, of, block)
    assert float(known[equation.lhs]) == approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    ("model", "asked", "message"),
    [
        (Block("x", rate=1), {"of": "birnbaum"}, "Name it with block="),
        (Block("x", rate=1), {"of": "birnbaum", "block": "y"}, 'no block "y"'),
        (Block("x", rate=1), {"block": "x"}, "only for its importance"),
        (Block("x", rate=1), {"of": "mtbf"}, "Nothing is repaired"),
        (Block("x", rate=1), {"of": "hazzard"}, 'Did you mean "hazard"'),
        (Block("x", rate=1), {"digits": 0}, "digits"),
        (Block("x", rate=1), {"of": "variance", "form": "leading"}, "no leading terms"),
        (rbd.standby(Block("x", rate=1), Block("y", rate=2)), {"of": "birnbaum", "block": "y"}, "depends on others"),
        (rbd.standby(Block("x", rate=1), Block("y", rate=2)), {"form": "leading"}, "formula in time"),
        (rbd.series(Block("x", rate=1, mttr=1), Block("y", rate=2)), {"of": "mttf", "form": "leading"}, "every block"),
    ],
)
def test_refusals(model, asked, message):
    with pytest.raises(rbd.InputError, match=message):
        rbd.solve(model).formula(**asked)
