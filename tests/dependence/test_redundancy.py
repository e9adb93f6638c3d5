"""Spares, switches, load and failure modes without repair, against the textbook's figures and closed forms."""

import math

import numpy as np
import pytest
import sympy
from scipy import integrate, stats

import rbd
from rbd import Block, k_of_n, parallel, series, standby

L, W, T = 1e-3, 2e-4, 1000


def near(expected, rel=1e-7):
    return pytest.approx(expected, rel=rel, abs=0)


def chain(name, **data):
    return series(Block(f"{name}{i}", **data) for i in range(3))


def loaded_pair():
    return parallel(Block("a", rate=1e-3, loaded_by={"b": 1.5}), Block("b", rate=2e-3, loaded_by="a: 2"))


TEXTBOOK = {
    "hot": (Block("a", rate=L, units=3), 0.74741954, 1833.3333),
    "warm": (Block("a", rate=L, units=3, spare="warm", dormant_rate=W), 0.88262531, 2547.6190),
    "cold": (Block("a", rate=L, units=3, spare="cold"), 0.91969860, 3000),
    "cold chains": (standby(chain(name, rate=L / 3) for name in "abc"), 0.91969860, 3000),
    "warm chains": (standby([chain(name, rate=L / 3) for name in "abc"], dormant_rate=W / 3), 0.88262531, 2547.6190),
    "hot elements": (chain("a", rate=L, units=2), 0.21645781, 700),
    "cold elements": (chain("a", rate=L, units=2, spare="cold"), 0.39829655, 962.96296),
    "hot chains": (parallel(chain("a", rate=L), chain("b", rate=L)), 0.097095385, 500),
    "hot pool": (Block("a", rate=L, units=6, need=4), 0.13781138, 616.66667),
    "warm pool": (Block("a", rate=L, units=6, need=4, dormant_rate=W), 0.21110016, 715.36797),
    "cold pool": (Block("a", rate=L, units=6, need=4, spare="cold"), 0.23810331, 750),
    "pool and switch": (Block("a", rate=L, units=5, need=4, spare="cold", switch_rate=1e-4), 0.088034178, 493.90244),
    "vote": (Block("a", rate=L, units=3, need=2), 0.30643171, 833.33333),
    "load": (loaded_pair(), 0.31238262, 861.11111),
}


@pytest.mark.parametrize("name", TEXTBOOK)
def test_textbook_values_as_numbers_and_as_formulas(name):
    model, p, mttf = TEXTBOOK[name]
    solution = rbd.solve(model)
    assert (solution.reliability(T), solution.mttf()) == near((p, mttf))
    assert float(solution.formula(rbd.t).subs(rbd.t, T)) == near(p)
    assert float(solution.formula(of="mttf")) == near(mttf)
    assert solution.availability(T) == solution.reliability(T)


def test_switches_and_voters_with_fixed_probabilities():
    def branch(name, elements):
        return series(Block(f"switch {name}", p=0.95), *(Block(f"{name}{i}", p=0.9) for i in range(elements)))

    assert rbd.solve(parallel(branch("a", 3), branch("b", 3))).reliability() == near(0.90547450)
    each = series(parallel(branch(f"a{i}", 1), branch(f"b{i}", 1)) for i in range(3))
    assert rbd.solve(each).reliability() == near(0.93824186)
    channels = Block("channel", p=0.9, units=3, need=2)
    assert rbd.solve(channels).reliability() == near(0.972)
    assert rbd.solve(series(channels, Block("voter", p=0.99))).reliability() == near(0.96228)
    assert rbd.solve(k_of_n(2, [Block(str(p), p=p) for p in (0.9, 0.8, 0.7)])).reliability() == near(0.902)
    assert rbd.solve(TEXTBOOK["vote"][0]).life(0.5) == near(693.14718)
    spare = rbd.solve(Block("a", p=0.9, units=3, spare="cold", switch_p=0.8))
    assert spare.reliability() == near(0.9 + 0.1 * 0.8 * 0.99)
    assert spare.mttf() is None


def test_closed_forms_in_symbols():
    lam, w, s, t = sympy.symbols("lam w s t")
    cold = rbd.solve(Block("a", rate="lam", units=3, spare="cold", switch_p="s"))
    assert cold.formula(t) == sympy.exp(-lam * t) * (1 + s * lam * t + (s * lam * t) ** 2 / 2)
    warm = rbd.solve(Block("a", rate="lam", units=3, dormant_rate="w"))
    assert sympy.simplify(warm.formula(of="mttf") - sum(1 / (lam + j * w) for j in range(3))) == 0
    unlike = rbd.solve(series(standby(Block("a", rate="lam"), Block("b", rate="w")), Block("c", rate="s")))
    expected = sympy.exp(-s * t) * (w * sympy.exp(-lam * t) - lam * sympy.exp(-w * t)) / (w - lam)
    assert sympy.simplify(unlike.formula(t) - expected) == 0
    assert sorted(unlike.legend().values()) == ["a", "b (given a down)", "c"]
    assert {frozenset(cut) for cut in rbd.minimal_cuts(unlike)} == {frozenset("ab"), frozenset("c")}


def test_warm_is_hot_at_the_working_rate_and_cold_at_none():
    times = np.array([1e-3, 500, 9000])
    for dormant, spare in ((L, "hot"), (1e-18, "cold")):
        warm = rbd.solve(Block("a", rate=L, units=4, need=2, dormant_rate=dormant))
        other = rbd.solve(Block("a", rate=L, units=4, need=2, spare=spare))
        assert warm.unreliability(times) == near(other.unreliability(times), 1e-12)


def test_a_tiny_unreliability_keeps_its_digits():
    solution = rbd.solve(Block("a", rate=1e-9, units=6, spare="cold"))
    assert solution.unreliability(1) == near(stats.gamma.cdf(1e-9, 6), 1e-12)
    assert solution.reliability(4e11) == near(stats.gamma.sf(400, 6), 1e-10)


def test_load_sharing_state_by_state():
    graph = rbd.to_state_graph(loaded_pair())
    found = rbd.solve(graph).state_probabilities(T)
    assert [found[name] for name in ("all up", "a down", "b down")] == near([0.049787068, 0.031471429, 0.23112412])
    shared = rbd.solve(Block("a", rate=L, units=3, load_factors=[1.5, 3]))  # the whole rate stays 3 L
    assert shared.reliability(T) == near(stats.gamma.sf(3, 3), 1e-12)


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        ({"p": 0.9, "short_q": 0.05, "modes": "independent"}, 0.893475),
        ({"p": 0.9, "short_q": 0.05, "modes": "independent", "wiring": "series"}, 0.807975),
        ({"q": 0.1, "short_q": 0.05}, 0.95**2 - 0.1**2),
        ({"q": 0.1, "short_q": 0.05, "wiring": "series"}, 0.9**2 - 0.05**2),
        ({"rate": 1e-3, "short_rate": 5e-4, "modes": "independent"}, 0.22088350),
        ({"rate": 1e-3, "short_rate": 5e-4}, 0.28091119),
    ],
)
def test_open_and_short(data, expected):
    solution = rbd.solve(block := Block("diode", units=2, **data))
    assert (solution.reliability(T), solution.unreliability(T)) == near((expected, 1 - expected), 1e-6)
    formula = solution.formula(rbd.t)
    assert float(formula.subs(rbd.t, T)) == near(expected)
    assert solution.density(T) == near(-float(formula.diff(rbd.t).subs(rbd.t, T)))
    found = rbd.simulate(block, T, seed=1, confidence=0.9999).reliability
    assert found.lower < expected < found.upper


def test_drift_and_duty_cycles(read):
    life = rbd.Exponential(1e-4) * rbd.Normal(1500, 500) * rbd.Normal(2000, 400)
    assert rbd.solve(Block("a", life=life)).reliability(T) == near(0.75655291)
    written = read('digraph { in -> a -> out; a [life="exponential(1e-4) * normal(1500, 500) * normal(2000, 400)"] }')
    assert written.blocks["a"].life == life
    cycled = rbd.solve(Block("a", life="duty_cycle(8: 1e-3, 16: 1e-4)"))
    assert cycled.hazard([25, 40]) == near([1e-3, 1e-4])
    assert cycled.reliability(48) == near(math.exp(-4e-4 * 48))
    # Drift that is 15% of all failures is 0.15 / 0.85 of the sudden ones, and not the book's 0.15.
    both = rbd.importance(series(Block("sudden", rate=1e-6), Block("drift", rate=0.17647059e-6)), 1e-3)
    assert both["drift"].diagnostic == near(0.15)


def test_the_linear_rule_for_a_series():
    exact = rbd.solve(series(Block("a", rate=4e-5), Block("b", rate=6e-5))).reliability(T)
    assert (exact, exact - 0.9, (exact - 0.9) / exact) == near((0.90483742, 0.0048374180, 0.0053461737))


def test_gain():
    found = rbd.gain(Block("a", rate=L, units=3, spare="cold"), T)
    assert (found.multiplicity, found.mttf, found.reliability) == near((2, 3, 2.5))
    assert found.unreliability == near((1 - math.exp(-1)) / (1 - 0.91969860), 1e-6)
    unlike = rbd.gain(parallel(Block("poor", p=0.8), Block("good", p=0.9)))
    assert (list(unlike.baseline.blocks), unlike.unreliability, unlike.mttf) == (["good"], near(5), None)
    assert rbd.gain(TEXTBOOK["cold chains"][0]).mttf == near(3)
    assert rbd.gain(TEXTBOOK["vote"][0], baseline=Block("one", rate=L)).mttf == near(5 / 6)


class TestOtherLaws:
    """Gamma laws of one rate add their shapes, and a mixture of one exponential law hides its closed form."""

    def test_cold_units(self):
        solution = rbd.solve(Block("a", life=rbd.Gamma(0.6, L), units=3, spare="cold"))
        times, law = np.array([1e-9, 1, 900, 5000, 60000]), stats.gamma(1.8, scale=1 / L)
        assert solution.unreliability(times) == near(law.cdf(times), 1e-8)
        assert solution.reliability(times) == near(law.sf(times), 1e-8)
        assert solution.density(times) == near(law.pdf(times), 1e-8)
        assert solution.mttf() == near(1800, 1e-8)
        assert any("adding up the lives numerically" in note for note in solution.notes)
        with pytest.raises(rbd.InputError, match="no formula in time"):
            solution.formula(rbd.t)

    @pytest.mark.parametrize(
        "group",
        [
            {"units": 3, "dormant_rate": W, "switch_p": 0.9, "switch_rate": 1e-4},
            {"units": 5, "need": 3, "spare": "cold", "switch_p": 0.9},
            {"units": 5, "need": 4, "dormant_rate": W, "switch_rate": 1e-4},
        ],
    )
    def test_against_the_state_graph(self, group):
        hidden = rbd.Mixture([(1, rbd.Exponential(L))])
        numerical, exact = (rbd.solve(Block("a", life=law, **group)) for law in (hidden, rbd.Exponential(L)))
        times = np.array([0, 1e-3, 700, 9000])
        for name in ("reliability", "unreliability", "density"):
            assert getattr(numerical, name)(times) == near(getattr(exact, name)(times), 2e-8)

    def test_unlike_subsystems_against_quadrature(self):
        main = series(Block("a", life=rbd.Weibull(2, 900)), Block("b", rate=2e-4))
        spare = series(Block("c", life=rbd.Lognormal(6, 0.5)), Block("d", life=rbd.Normal(900, 50)))
        first, second = rbd.solve(main), rbd.solve(spare)

        def takes_over(x):
            return first.density(x) * 0.95 * math.exp(-2 * W * x) * second.reliability(T - x)

        expected = first.reliability(T) + integrate.quad(takes_over, 0, T, epsabs=1e-10)[0]
        assert rbd.solve(standby(main, spare, dormant_rate=W, switch_p=0.95)).reliability(T) == near(expected)

    def test_what_has_no_method_says_so(self):
        block = Block("a", life=rbd.Weibull(2, 900), units=2, load_factors=2)
        solution = rbd.solve(series(block, Block("b", p=0.9)))
        assert len(solution.formula().free_symbols) == 2
        with pytest.raises(rbd.InputError, match=r"no exact method.*rbd\.simulate"):
            solution.reliability(T)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ("rate=1, units=2, need=3", "more than units"),
        ("rate=1, units=2, dormant_rate=-1", "out of range"),
        ("rate=1, mttr=-5", "out of range"),
        ("rate=1, units=2, spare=warm", "needs dormant_rate"),
        ("rate=1, units=2, spare=colt", 'Did you mean "cold"'),
        ("rate=1, spare=cold", "more units than need"),
        ("rate=1, crews=2", "mttr"),
        ("p=0.9, mttr=2", "rate or a life law"),
        ("rate=1, standby_for=b", "no block"),
        ("rate=1, mttr=1, repair_rate=1", "two kinds of repair data"),
    ],
)
def test_bad_data(read, data, words):
    with pytest.raises(rbd.InputError, match=words):
        rbd.solve(read(f"digraph {{ in -> a -> out; a [{data}] }}"))


def test_the_python_export_holds_state_graphs_and_competing_causes():
    spares = Block("pump", rate="lam", units=3, dormant_rate=W, switch_p=0.9)
    worn = Block("worn", life="exponential(1e-4) * weibull(2, 900)")
    exec(rbd.export(model := parallel(spares, loaded_pair(), worn), in_time=True, format="python"), module := {})
    times, solution = np.array([0, 1e-6, T, 1e5]), rbd.solve(model.bind(lam=L))
    assert module["reliability"](t=times, lam=L) == near(solution.reliability(times), 1e-9)
    assert module["unreliability"](t=times, lam=L) == near(solution.unreliability(times), 1e-9)
    stiff = Block("unit", rate=1e-9, repair_rate=1, units=3, crews=1)
    exec(rbd.export(stiff, in_time=True, format="python"), module := {})
    assert module["unavailability"](t=1e12) == near(rbd.solve(stiff).steady_unavailability(), 1e-9)
