"""Prediction from parts, the textbook systems built on it, and stress-strength."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

import rbd
from rbd.lifedata import Part, predict, stress_factor, stress_strength


def assembly(counts, rates):
    return predict([Part(f"part {i}", x * 1e-7, n) for i, (n, x) in enumerate(zip(counts, rates, strict=True))])


def unit(life):
    return rbd.solve(rbd.Block("unit", life=life))


def test_parts_count():
    board = assembly([24, 65, 32, 15, 70, 10, 150, 1000], [50, 70, 7, 50, 7, 5, 1, 1])
    assert (board.rate.value, board.mttf().value, unit(board.law).life_sd()) == approx((8.414e-4, 1188.4954, 1188.4954))
    assert board.reliability(1188.4954).value == approx(0.36787944)


def test_factors_duty_phases_and_the_bracket():
    parts = [Part("a", "100 FIT", 4, factor=3, low="50 FIT", high="300 FIT"), Part("b", 1e-6, 2, duty=0.25)]
    found = predict(parts, factor=2, phases=[(8, 1), ("16 h", 0.25)])
    assert found.rate == approx((1.7e-6, 1.1e-6, 4.1e-6))
    assert found.rates == approx((1.2e-6, 0.5e-6))
    assert found.reliability().lower == approx(math.exp(-2 * 4.1e-6 * (8 + 16 * 0.25)), rel=1e-12)
    assert unit(found.worst).mttf() == approx(found.mttf().lower)


def test_the_table_of_stress_factors_is_never_extrapolated():
    table = {(load, heat): 1 + 2 * load + load * heat for load in (0.2, 0.6, 1) for heat in (20, 70)}
    assert stress_factor(table, 0.7, 33) == approx(1 + 1.4 + 0.7 * 33)
    with pytest.raises(rbd.InputError, match=r"temperature 85 is outside.*20 to 70"):
        stress_factor(table, 0.7, 85)


@pytest.mark.parametrize(
    ("shape", "values"),
    [
        (1, [0.91930254, 0.43110655, 2.2174112e-4, 2.8738381e-37, 0]),
        (0.5, [0.9916213, 0.97374345, 0.91930254, 0.76638238, 0.43110655]),
        (1.5, [0.43110655, 2.7832432e-12, 0, 0, 0]),
    ],
)
def test_one_rate_under_three_shapes(shape, values):
    law = rbd.Weibull(shape, 8.414e-4 ** (-1 / shape))
    assert unit(law).reliability(np.logspace(2, 6, 5)) == approx(values, rel=1e-6, abs=0)


def test_textbook_laws():
    assert (unit("exponential(2e-5)").reliability(100), unit("exponential(2e-5)").mttf()) == approx((0.998002, 5e4))
    assert unit("normal(4e4, 1e4)").reliability(1.5e4) == approx(0.99379033)
    assert unit("normal(1e4, 6e3)").life(0.8) == approx(4950.2726)
    assert unit(rbd.Lognormal(3 * math.log(10), 1.5 * math.log(10))).unreliability(100) == approx(0.25249254)
    assert unit(rbd.Weibull(1.5, 1e-7 ** (-1 / 1.5))).reliability(1e4) == approx(0.90483742)


def test_two_predicted_blocks_plain_and_duplicated():
    rates = [50, 12, 7, 10, 50, 1, 1]
    one, two = assembly([80, 25, 32, 30, 26, 100, 600], rates), assembly([120, 20, 25, 28, 40, 150, 500], rates)
    single, pairs = (
        [rbd.Block(name, life=x.law, units=units) for name, x in (("one", one), ("two", two))] for units in (1, 2)
    )
    solved = [rbd.solve(model) for model in (*single, rbd.series(*single), *pairs, rbd.series(*pairs))]
    assert [solved[i].mttf() for i in (0, 1, 2, 5)] == approx([1465.4162, 1070.091, 618.46744, 1129.3902])
    expected = [
        [0.93403628, 0.50540257, 0.032975184, 0.0010873628],
        [0.91078356, 0.39278221, 0.0093488681, 8.7401335e-5],
        [0.85070488, 0.19851314, 3.0828065e-4, 9.5036957e-8],
        [0.99564879, 0.75537338, 0.064863005, 0.0021735432],
        [0.99204043, 0.63128655, 0.018610335, 1.7479503e-4],
        [0.98772385, 0.47685706, 0.0012071223, 3.7992455e-7],
    ]
    for solution, values in zip(solved, expected, strict=True):
        assert solution.reliability([100, 1000, 5000, 10000]) == approx(values, rel=1e-6, abs=0)


def test_textbook_structures():
    a, b, c, d, e = (rbd.Block(name, p=0.9) for name in "abcde")
    chain = [rbd.Block(str(p), p=p) for p in (0.99, 0.999, 0.998, 0.995, 0.997)]
    models = rbd.parallel(rbd.series(a, rbd.parallel(b, c)), rbd.series(d, e)), rbd.k_of_n(2, a, b, c, d, e)
    found = [rbd.solve(model).reliability() for model in (*models, rbd.series(*chain))]
    assert found == approx([0.97929, 0.99954, 0.97915053])


def test_a_system_that_works_and_is_stored():
    def block(name, *rates, **group):
        found = predict([Part(name, x * 1e-5) for x in rates], phases=[(4, 1), (20, 0.001)])
        return rbd.Block(name, life=found.law, **group)

    parts = [block("a", 5, 3.6), block("b", 9, 6, units=2), block("c", 3, units=3, need=2)]
    parts.append(rbd.series(block("d", 1000, units=3), block("e", 3000, units=3)))
    found = [rbd.solve(model).reliability(24) for model in (*parts, rbd.series(*parts))]
    assert found == approx([0.99965434, 0.99999964, 0.99999996, 0.99847246, 0.99812692], abs=6e-9)


def test_normal_stress_and_strength():
    assert stress_strength("normal(240, 25)", rbd.Normal(200, 20)).reliability == approx(0.89423879)
    joint = stress_strength(rbd.Normal(15700, 0.08 * 15700), rbd.Normal(9600, 0.2 * 9600))
    assert (joint.index, unit(joint.law).reliability()) == approx((2.6587318, 0.99607823))


@pytest.mark.parametrize(
    ("strength", "stress", "loads", "unreliability"),
    [
        ("exponential(1e-9)", "exponential(3)", 1, 1e-9 / (3 + 1e-9)),
        ("weibull(4, 1000)", "weibull(4, 10)", 1, 1 / (1 + 1e8)),
        ("lognormal(6, 0.03)", "lognormal(5.5, 0.04)", 1, stats.norm.sf(10)),
        ("lognormal(6, 2)", "lognormal(5, 1e-4)", 1, stats.norm.sf(1 / math.hypot(2, 1e-4))),
        ("gamma(2, 0.1)", "gamma(2, 0.1)", 999, 0.999),
        ("normal(1, 5)", "normal(1, 5)", 3, 0.75),
        (300, "normal(200, 20)", 1000, -math.expm1(1000 * stats.norm.logcdf(5))),
        ("weibull(2, 100)", 10, 7, -math.expm1(-0.01)),
    ],
)
def test_any_laws_against_closed_forms(strength, stress, loads, unreliability):
    assert stress_strength(strength, stress, loads=loads).unreliability == approx(unreliability, rel=1e-8, abs=0)


@pytest.mark.parametrize("stress", [stats.gumbel_r(150, 20), stats.uniform(100, 150)])
def test_scipy_laws_against_quadrature(stress):
    strength = stats.weibull_min(8, scale=300)
    expected = integrate.quad(lambda x: stress.pdf(x) * strength.cdf(x), 0, 900, points=[100, 250])[0]
    assert stress_strength(strength, stress).unreliability == approx(expected, rel=1e-7)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Part("relay", -1), 'part "relay": rate=-1'),
        (lambda: Part("relay", 1e-6, low=2e-6), "out of order"),
        (lambda: Part("relay", 1e-6, 2.5), "whole number"),
        (lambda: predict([]), "list of parts"),
        (lambda: stress_strength(3, 2), "both fixed"),
        (lambda: stress_strength("normal(m, 2)", 2), "strength: .* no distribution in numbers"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(rbd.InputError, match=message):
        call()
