"""Life laws and life figures against textbook values, closed forms and mpmath."""

import math

import generators
import mpmath
import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

import rbd


def one(**data):
    return rbd.solve(rbd.Block("x", **data))


def test_the_bridge(bridge):
    graph = bridge.graph
    for _, _, data in graph.edges(data=True):
        del data["rate"]
        data["p"] = 1 - int(data["block"]) / 10
    assert rbd.solve(graph).reliability() == approx(0.846, rel=1e-14)
    solution = rbd.solve(bridge)
    assert solution.reliability(1000) == approx(0.98055903676647, rel=1e-13)
    assert solution.mttf() == approx(49 / 60e-4, rel=1e-12)


@pytest.mark.parametrize("method", ["auto", "kernel"])
@pytest.mark.parametrize("q", [1e-12, 1e-80, 1e-150])
def test_a_tiny_q_keeps_its_digits(bridge, method, q):
    solution = rbd.solve(bridge, method=method)
    assert solution.unreliability(q * 1e4) == approx(2 * q**2, rel=1e-11, abs=0)
    assert solution.density(q * 1e4) == approx(4e-4 * q, rel=1e-10, abs=0)
    assert solution.reliability(-math.log(q) * 1e4) == approx(2 * q**2, rel=1e-11, abs=0)
    assert solution.hazard(-math.log(q) * 1e4) == approx(2e-4, rel=1e-10)


def test_tiny_q_in_groups_votes_and_grids():
    assert one(q=1e-100, units=4, need=2).unreliability() == approx(4e-300, rel=1e-12, abs=0)
    assert one(p=1e-100, units=4, need=3).reliability() == approx(4e-300, rel=1e-12, abs=0)
    blocks = [rbd.Block(name, q=1e-100) for name in "abcd"]
    assert rbd.solve(rbd.k_of_n(2, blocks)).unreliability() == approx(4e-300, rel=1e-12, abs=0)
    assert rbd.solve(rbd.series(blocks)).unreliability() == approx(4e-100, rel=1e-12, abs=0)
    assert rbd.solve(generators.grid("links", 7, q=1e-150)).unreliability() == approx(2e-300, rel=1e-12, abs=0)


def test_q_comes_from_the_decimal_digits_of_p():
    assert one(p=0.999999999999).unreliability() == 1e-12
    assert one(p="0." + "9" * 30).unreliability() == 1e-30


@pytest.mark.parametrize(
    "life, p, hazard, mean, sd, life90",
    [
        ("exponential(1e-3)", 0.36787944, 1e-3, 1000, 1000, 105.36052),
        ("truncated_normal(1500, 500)", 0.84248201, 5.7519994e-4, 1502.2189, 496.65551, 862.67029),
        ("rayleigh(800)", 0.45783336, 1.5625e-3, 1002.6513, 524.10910, 367.23488),
        ("gamma(3, 1e-3)", 0.91969860, 2e-4, 3000, 1732.0508, 1102.0653),
        (f"weibull(1.5, {2e-5 ** (-1 / 1.5)})", 0.53128561, 9.4868330e-4, 1225.2139, 831.88186, 302.76007),
    ],
)
def test_textbook_laws(life, p, hazard, mean, sd, life90):
    s = one(life=life)
    found = s.reliability(1000), s.hazard(1000), s.mttf(), s.life_sd(), s.life(0.9)
    assert found == approx((p, hazard, mean, sd, life90), rel=1e-7)


def test_the_plain_normal_law_starts_below_one():
    s = one(life=rbd.Normal(1500, 500))
    assert (s.reliability(1000), s.hazard(1000), s.life(0.9)) == approx((0.84134475, 5.7519994e-4, 859.22422))
    assert s.mttf() == approx(1500 * stats.norm.cdf(3) + 500 * stats.norm.pdf(3), rel=1e-11)
    assert "P(0) is below 1" in s.notes[0]
    assert s.life(0.9999) == 0
    assert one(life=rbd.Normal(1500, 100)).notes == ()


def test_a_mixture():
    s = one(life="0.3*exponential(0.005) + 0.7*exponential(rate=0.001)")
    assert (s.reliability(1000), s.mttf()) == approx((0.25953699, 760), rel=1e-7)


LAWS = [
    (rbd.Weibull(0.3, 50), stats.weibull_min(0.3, scale=50)),
    (rbd.Weibull(40, 5e8), stats.weibull_min(40, scale=5e8)),
    (rbd.Lognormal(-9, 3), stats.lognorm(3, scale=math.exp(-9))),
    (rbd.Gamma(0.2, 1e5), stats.gamma(0.2, scale=1e-5)),
    (rbd.Gamma(400, 2), stats.gamma(400, scale=0.5)),
    (rbd.Normal(1e6, 3), stats.norm(1e6, 3)),
    (rbd.Rayleigh(1e-20), stats.rayleigh(scale=1e-20)),
    (rbd.TruncatedNormal(0, 7), stats.halfnorm(scale=7)),
    *((d, d) for d in (stats.uniform(100, 50), stats.lomax(3.5), stats.expon(20, 5), stats.triang(0.3, 0, 9))),
]


@pytest.mark.parametrize("life, peer", LAWS)
def test_laws_against_scipy(life, peer):
    s, levels = one(life=life), np.array([0.999, 0.5, 1e-6])
    times = peer.isf(levels)
    assert s.reliability(times) == approx(levels, rel=1e-8)
    assert s.density(times) == approx(peer.pdf(times), rel=1e-8, abs=0)
    assert s.life(levels) == approx(times, rel=1e-8, abs=0)
    assert (s.mttf(), s.life_sd()) == approx((peer.mean(), peer.std()), rel=1e-8, abs=0)


@pytest.mark.parametrize("time", [1e-200, 1e-9, 0.5, 30, 400])
def test_the_truncated_normal_keeps_its_digits_early(time):
    with mpmath.workdps(300):
        expected = (mpmath.ncdf(time, 1500, 500) - mpmath.ncdf(0, 1500, 500)) / mpmath.ncdf(3)
    assert one(life=rbd.TruncatedNormal(1500, 500)).unreliability(time) == approx(float(expected), rel=1e-12, abs=0)


def test_scipy_families_become_our_own_laws():
    assert rbd.Block("x", life=stats.weibull_min(2, scale=9)).life == rbd.Weibull(2, 9)
    assert rbd.Block("x", life=stats.expon(scale=8)).life == rbd.Exponential(0.125)
    for peer in (stats.lognorm(s=0.5, scale=30), stats.gamma(2.5, 0, 7), stats.norm(40, 2), stats.rayleigh(0, 25)):
        assert one(life=peer).reliability(35) == approx(peer.sf(35), rel=1e-12)


@pytest.mark.parametrize("peer", [stats.fisk(3, scale=900), stats.fisk(1.5), stats.burr(3, 2), stats.lomax(2.05)])
def test_the_mttf_of_heavy_tails(peer):
    assert one(life=peer).mttf() == approx(peer.mean(), rel=1e-8)


def test_hot_groups():
    for units, need, p, mean in [
        (3, 1, 0.74741954, 1833.3333),
        (6, 4, 0.13781138, 616.66667),
        (3, 2, 0.30643171, 833.33333),
    ]:
        s = one(rate=1e-3, units=units, need=need)
        assert (s.reliability(1000), s.mttf()) == approx((p, mean), rel=1e-7)
    many = one(rate=1, units=100_000, need=50_000)
    assert many.mttf() == approx(math.fsum(1 / n for n in range(50_000, 100_001)), rel=1e-9)


def test_mttf_of_mixed_laws_against_quadrature():
    a, b = rbd.Block("a", life=rbd.Weibull(0.8, 900)), rbd.Block("b", life=rbd.Lognormal(6, 1))
    s = rbd.solve(rbd.series(rbd.Block("fixed", p=0.9), rbd.parallel(a, b)))
    mean = integrate.quad(s.reliability, 0, np.inf, limit=500)[0]
    square = 2 * integrate.quad(lambda t: t * s.reliability(t), 0, np.inf, limit=500)[0]
    assert (s.mttf(), s.life_sd()) == approx((mean, math.sqrt(square - mean**2)), rel=1e-7)


def test_lives_far_apart_are_all_counted():
    rare = rbd.series(rbd.Block("gate", p=1e-12), rbd.Block("slow", rate=1e-15))
    assert rbd.solve(rbd.parallel(rbd.Block("fast", rate=1), rare)).mttf() == approx(1001, rel=1e-10)


def test_infinite_and_absent_figures():
    lasting = rbd.solve(rbd.parallel(rbd.Block("a", p=0.5), rbd.Block("b", rate=1)))
    assert (lasting.mttf(), lasting.life_sd(), lasting.life(0.4), lasting.life(0.5)) == (math.inf,) * 4
    assert lasting.life(0.75) == approx(math.log(2))
    assert one(rate=0).mttf() == math.inf
    assert (one(p=0.9).mttf(), one(p=0.9).life_sd(), one(p=0.9).life(0.5)) == (None,) * 3
    assert one(life=stats.lomax(0.9)).mttf() == one(life=stats.lomax(1)).mttf() == math.inf
    assert (one(life=stats.lomax(1.5)).mttf(), one(life=stats.lomax(1.5)).life_sd()) == (approx(2), math.inf)
    assert math.isnan(one(rate=1).hazard(1e4))


@pytest.mark.parametrize("shape, expected", [(0.3, math.inf), (0.5, 1.0), (0.7, 0.0)])
def test_density_at_zero_is_the_limit(shape, expected):
    pair = rbd.parallel(rbd.Block(name, life=rbd.Weibull(shape, 1)) for name in "ab")
    assert rbd.solve(pair).density(0) == approx(expected)


def test_answers_have_the_shape_of_the_time(bridge):
    s, times = rbd.solve(bridge), np.linspace(0, 9000, 30).reshape(2, 3, 5)
    for curve in (s.reliability, s.unreliability, s.density, s.hazard):
        assert type(curve(1000)) is float
        assert curve(times).shape == times.shape
        assert curve(times)[1, 2, 3] == curve(times[1, 2, 3])
        assert curve([]).shape == (0,)
    assert list(one(p=0.9).reliability([1, 2])) == [0.9, 0.9]


@pytest.mark.parametrize(
    "time, words", [(None, "Give one"), (-1, "0 or more"), ([1, math.nan], "0 or more"), ("x", "not a number")]
)
def test_bad_times(bridge, time, words):
    with pytest.raises(rbd.InputError, match=words):
        rbd.solve(bridge).reliability(time)
