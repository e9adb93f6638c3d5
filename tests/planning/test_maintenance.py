"""Spare parts, replacement, inspection and renewals: the textbook's examples, closed forms and simulation."""

import math

import numpy as np
import pytest
from conftest import ROOT
from pytest import approx
from scipy import integrate, optimize, stats

import rbd
from rbd import Block, planning

STATION = ROOT / "models" / "pump_station.dot"
WEAR = rbd.Weibull(2, 1000)


@pytest.mark.parametrize(
    ("machines", "years", "expected"),
    [(20, 3, (18.779904, 25.908641, 26, 2.16)), (60, 2, (37.559808, 47.641364, 48, 6.48))],
)
def test_the_textbook_stocks(cli, machines, years, expected):
    times = "--time", 40 * 52 * years, "--storage", 128 * 52 * years, "--resupply", "30 days"
    part = cli("spares", "--rate", 1.5e-5, "--units", 10, "--machines", machines, *times, "--json").json["parts"][
        "unit"
    ]
    assert part["normal_estimate"] == approx(expected[1], rel=1e-4)  # the book rounds z to 1.645
    assert [part[key] for key in ("demand", "stock", "reserve")] == approx([expected[0], *expected[2:]])
    assert part["covered"] == approx(stats.poisson.cdf(part["stock"], expected[0]))
    assert part["reorder_level"] == stats.poisson.ppf(0.95, expected[3])


def test_stock_for_an_erlang_life():
    """Each second event of a Poisson process is a failure. In the long run a unit is in either stage."""
    part = planning.spares(rbd.Gamma(2, 0.01), 700, machines=3, resupply=250, confidence=0.99).parts["unit"]
    n = np.arange(40)
    new = stats.poisson.pmf(2 * n, 7) + stats.poisson.pmf(2 * n + 1, 7)
    settled = (
        stats.poisson.pmf(2 * n, 2.5) + (stats.poisson.pmf(2 * n + 1, 2.5) + stats.poisson.pmf(2 * n - 1, 2.5)) / 2
    )
    new, settled = (np.convolve(np.convolve(x, x), x).cumsum() for x in (new, settled))
    assert (part.stock, part.reorder_level) == (np.searchsorted(new, 0.99), np.searchsorted(settled, 0.99))
    assert (part.covered, part.reserve) == approx((new[part.stock], 3 * 250 / 200))


def test_pooled_parts_and_common_causes():
    model = rbd.parallel(*(Block(name, rate=1e-3) for name in "abc"))
    pooled = {"pump": ["a", "b", "c"]}
    assert planning.spares(model, 5000, parts=pooled).parts["pump"].stock == stats.poisson.ppf(0.95, 15)
    rng = np.random.default_rng(0)
    for factors, sizes in [({"beta": 0.5}, {1: 7.5, 3: 2.5}), ({"mgl": [0.5, 0.4]}, {1: 7.5, 2: 2.25, 3: 1})]:
        part = planning.spares(model.with_common_cause(list("abc"), **factors), 5000, parts=pooled).parts["pump"]
        demand = sum(size * rng.poisson(mean, 200_000) for size, mean in sizes.items())
        assert part.demand == approx(15) and part.covered == approx((demand <= part.stock).mean(), abs=2e-3)
    ageing = rbd.series(Block("a", life=WEAR, units=2)).with_common_cause(["a"], beta=0.1)
    with pytest.raises(rbd.InputError, match="several units of one part at once"):
        planning.spares(ageing, 100)


@pytest.mark.parametrize("seed", range(5))
def test_the_cheapest_kit_against_enumeration(seed):
    means, prices = np.random.default_rng(seed).uniform(0.2, 6, (2, 3))
    model = rbd.series(*(Block(name, rate=mean) for name, mean in zip("abc", means, strict=True)))
    kit = planning.spares(model, 1, overall=True, costs=dict(zip("abc", prices, strict=True)))
    stocks = np.indices((20, 20, 20)).reshape(3, -1).T
    assert kit.cost == approx((stocks @ prices)[stats.poisson.cdf(stocks, means).prod(axis=1) >= 0.95].min())
    assert kit.covered >= 0.95


def test_the_best_age():
    best = planning.replacement_age(WEAR, planned=2, failure=10)
    assert (best.age, best.cost_rate, best.utilisation) == approx((510.65522, 0.0081704836, 0.99189573))
    assert planning.replacement_age(WEAR, planned=2, failure=10, method="per-cycle").age == approx(353.55339)
    for law, planned in [(rbd.Exponential(1e-3), 2), (rbd.Weibull(0.7, 1000), 2), (WEAR, 10), (WEAR, 12)]:
        assert planning.replacement_age(law, planned=planned, failure=10).age == math.inf
    assert planning.technical_utilisation(950, 30, 20) == 0.95


@pytest.mark.parametrize("failure", [3, 12, 200])
def test_the_best_age_of_a_system_whose_cost_has_two_minima(failure):
    law = rbd.Mixture([(0.15, rbd.Weibull(8, 300)), (0.85, rbd.Weibull(6, 2000))])
    solution = rbd.solve(rbd.series(Block("a", life=law), rbd.parallel(Block("b", rate=1e-4), Block("c", rate=2e-4))))
    ages = np.linspace(0, 4000, 40001)
    p = solution.reliability(ages)
    costs = (failure * (1 - p) + p)[1:] / integrate.cumulative_trapezoid(p, ages)
    best = planning.replacement_age(solution, planned=1, failure=failure)
    assert best.cost_rate == approx(costs.min(), rel=1e-5) and best.age == approx(ages[1 + costs.argmin()], abs=0.2)


def test_inspection_of_a_uniform_life():
    for life in (None, stats.uniform(0, 2500)):
        plan = planning.inspection_times(life, check_cost=200, downtime_cost=1, horizon=2500)
        assert (*plan.times, plan.cost) == approx((900, 1600, 2100, 2400, 2500, 770))


@pytest.mark.parametrize("shape", [0.7, 1, 3])
def test_inspection_against_direct_minimisation(shape):
    life = stats.weibull_min(shape, scale=1000)
    plan = planning.inspection_times(life, check_cost=150, downtime_cost=1, horizon=2000)
    worked = integrate.quad(life.sf, 0, 2000)[0]

    def cost(inner):
        x = np.array([0, *np.sort(np.clip(inner, 0, 2000)), 2000])
        return np.exp(-((x[:-1] / 1000) ** shape)) @ (150 + np.diff(x)) - worked

    least = min(optimize.minimize(cost, np.linspace(0, 2000, n + 1)[1:-1]).fun for n in range(2, 8))
    assert plan.cost == approx(cost(plan.times[:-1])) == approx(least)


def test_expected_renewals():
    constant = rbd.series(*(Block(str(i), rate=x * 1e-6) for i, x in enumerate((250, 30, 600, 20, 150, 2))))
    found = planning.expected_renewals(constant, 1e4, mttr=10)
    assert (found.count, found.estimate, found.downtime) == approx((10.52, 10.52, 105.2))

    pairs = zip((2e4, 1.5e4, 4e4, 6e4, 1e4), (2e8, 3e8, 5e8, 6e8, 2e8), strict=True)
    laws = [(mean**2 / variance, mean / variance) for mean, variance in pairs]
    found = planning.expected_renewals(rbd.series(*(Block(str(x), life=rbd.Gamma(*x)) for x in laws)), 1e4)
    assert (found.estimate, 50 * found.estimate) == approx((2.2395833, 111.97917))
    exact = sum(stats.gamma.cdf(1e4 * rate, shape * np.arange(1, 200)).sum() for shape, rate in laws)
    assert found.count == approx(exact, rel=1e-5) and found.downtime is None

    assert planning.expected_renewals(rbd.Gamma(2, 1e-3), 1000).flow == approx(4.3233236e-4)


def test_the_commands(cli, dot_file):
    questions = "--planned", 2, "--failure", 10, "--check-cost", 50, "--downtime-cost", 1, "--cycle", 950, 30, 20
    answer = cli("maintenance", "--life", "weibull(2, 1000)", *questions, "--time", 5000, "--json").json
    assert answer["replacement"]["age"] == approx(510.65522) and answer["utilisation"] == 0.95
    assert answer["inspections"]["times"][-1] == approx(1000 * math.log(1000) ** 0.5)
    assert answer["renewals"]["count"] == approx(answer["renewals"]["estimate"], rel=1e-5)
    assert (
        cli("maintenance", STATION, "--block", "pump_b", *questions[:4], "--json").json["replacement"]["age"] == "inf"
    )

    table = dot_file("block,part,cost\nmotor_a,motor,40\nmotor_b,motor,40", "parts.csv")
    motor = cli("spares", STATION, "--time", "10 years", "--table", table, "--json").json["parts"]["motor"]
    assert (motor["units"], motor["demand"]) == (2, approx(2 * 2e-5 * 87600))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["spares", STATION], "Give the working time"),
        (["spares", STATION, "--time", -1], "out of range"),
        (["spares", STATION, "--time", 1, "--confidence", 95], "out of range"),
        (["spares", STATION, "--time", 1, "--rate", 1], "Keep one"),
        (["spares", STATION, "--time", 1, "--part", "pump_c=pump"], "Did you mean"),
        (["spares", STATION, "--time", 1, "--overall", "--cost", "supply=3"], "no cost for"),
        (["spares", "--rate", 1, "--time", 1e9], "Take a shorter"),
        (["spares", "--life", "weibull(k, 9)", "--time", 1], 'the symbol "k"'),
        (["maintenance", STATION], "Say what to plan"),
        (["maintenance", STATION, "--planned", 1], "needs --failure"),
        (["maintenance", "--planned", 1, "--failure", 2], "Give a model file"),
        (["maintenance", "--check-cost", 1, "--downtime-cost", 2], "give the horizon"),
        (["maintenance", STATION, "--check-cost", 1e-9, "--downtime-cost", 2], "monitor continuously"),
    ],
)
def test_bad_input(cli, arguments, message):
    run = cli(*arguments)
    assert (run.status, run.out) == (2, "") and message in run.err
