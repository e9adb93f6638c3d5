"""Samples, empirical figures and fits, against textbook vectors, scipy, and their own claims of coverage."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import rbd
from rbd.lifedata import Sample, failure_flow, fit, kaplan_meier, kolmogorov, life_table, rank_laws
from rbd.lifedata.empirical import turnbull
from rbd.lifedata.goodness import weighted_chi2_tail

FIFTY = Sample.grouped(range(0, 600, 100), [2, 4, 6, 4, 2], suspensions=32)
GROUPED = Sample.grouped(91 + 103 * np.arange(19), [1, 2, 1, 6, 9, 15, 23, 25, 50, 27, 21, 25, 21, 8, 11, 4, 0, 1])

# For each law: scipy's, its parameters from ours, ours to draw from, and what scipy must hold fixed.
SCIPY = {
    "exponential": (stats.expon, lambda rate: (0, 1 / rate), [0.01], {"floc": 0}),
    "weibull": (stats.weibull_min, lambda shape, scale: (shape, 0, scale), [1.7, 100], {"floc": 0}),
    "lognormal": (stats.lognorm, lambda mu, sigma: (sigma, 0, math.exp(mu)), [4.5, 0.6], {"floc": 0}),
    "gamma": (stats.gamma, lambda shape, rate: (shape, 0, 1 / rate), [2.5, 0.02], {"floc": 0}),
    "normal": (stats.norm, lambda mean, sd: (mean, sd), [100, 15], {}),
    "rayleigh": (stats.rayleigh, lambda sigma: (0, sigma), [80], {"floc": 0}),
}


def censored(lives, rng, longest=250):
    watched = rng.uniform(0, longest, len(lives))
    return np.minimum(lives, watched), lives <= watched


def test_the_empirical_figures_of_fifty_units():
    table = life_table(FIFTY)
    assert table.hazard * 1e3 == approx([0.40816327, 0.86956522, 1.4634146, 1.1111111, 0.60606061])
    assert (table.reliability[-1], table.standard_error[-1]) == approx((0.64, math.sqrt(0.64 * 0.36 / 50)))
    law = rbd.Exponential(table.hazard.mean())
    assert (law.rate, math.exp(-500 * law.rate)) == approx((0.89166297e-3, 0.64029166))
    assert kolmogorov(FIFTY, law) == approx((0.04530655, 0.32036568, True))


def test_density_hazard_and_flow_in_one_bin():
    table = life_table(Sample.grouped([0, 900, 1000], [50, 15], suspensions=935))
    assert (table.density[1], table.hazard[1]) == approx((1.5e-4, 1.5915119e-4))
    flow = failure_flow([30, 80, 150, 160, 199], units=20, bins=[0, 100, 200])
    assert flow.flow == approx([1e-3, 1.5e-3])
    assert stats.poisson.cdf([2, 3], flow.upper * 2000) == approx(0.05)


def test_the_table_and_the_moments_of_grouped_data():
    table = life_table(GROUPED)
    left = [996, 988, 984, 960, 924, 864, 772, 672, 472, 364, 280, 180, 96, 64, 20, 4, 4, 0]
    assert table.reliability * 1000 == approx(left)
    assert table.density[[8, 0]] == approx([0.0019417476, 3.8834951e-5])
    assert table.hazard[[0, 8, 14, 17]] == approx([3.8912777e-5, 0.0033946636, 0.010171059, 0.019417476])
    assert life_table(GROUPED, hazard="start").hazard[8] == approx(0.0028895053)
    mean, sd, _, skewness, excess = GROUPED.moments()
    assert (mean, sd**2, sd, skewness, excess) == approx((1032.832, 92736.07, 304.52598, 0.0074596521, -0.097966858))
    assert len(life_table(np.arange(1, 251)).end) == 9  # 1 + 3.322 log10(250) = 8.97


@pytest.mark.parametrize(
    ("law", "parameters", "statistic", "freedom", "p"),
    [
        ("normal", [1032.832, 304.52598], 18.423777, 10, 0.048222221),
        ("weibull", [3.7858056, 1143.0207], 19.816111, 10, 0.031040736),
        ("lognormal", [6.8983794, 0.28872275], 51.003174, 10, 1.7440747e-7),
        ("exponential", [1 / 1032.832], 455.68363, 11, 8.8853844e-91),
    ],
)
def test_moments_and_pearson(law, parameters, statistic, freedom, p):
    found = fit(GROUPED, law, method="moments")
    assert list(found.parameters.values()) == approx(parameters)
    assert found.goodness[1:4] == approx((statistic, freedom, p), rel=1e-6, abs=0)


def test_it_says_when_no_law_fits():
    ranking = rank_laws(GROUPED, ["exponential", "lognormal", "weibull", "normal"], method="moments")
    assert (ranking.best, ranking.fits[0].name) == (None, "normal")
    assert ranking.notes[0].startswith("No law fits")
    rng = np.random.default_rng(1)
    two_kinds = np.append(100 * rng.weibull(1.5, 90), 3000 * rng.weibull(5, 210))
    with pytest.warns(UserWarning, match="No law fits.*mixture"):
        fit(two_kinds)
    mixture = fit(two_kinds, "mixture")
    assert list(mixture.parameters.values()) == approx([0.3, 1.5, 100, 5, 3000], rel=0.15)
    assert not mixture.rejected
    assert rbd.solve(rbd.Block("a", life=str(mixture))).mttf() == approx(mixture.mttf().value, rel=1e-5)


@pytest.mark.parametrize("law", SCIPY)
def test_fits_agree_with_scipy_on_censored_samples(law):
    family, theirs, true, fixed = SCIPY[law]
    rng = np.random.default_rng(len(law))
    times, failed = censored(family(*theirs(*true)).rvs(90, random_state=rng), rng)
    start, end = times.copy(), np.where(failed, times, np.inf)
    coarse = failed & (np.arange(90) % 3 == 0)  # found at the next inspection
    start[coarse] = times[coarse] // 40 * 40
    end[coarse] = start[coarse] + 40
    for sample, data in (
        (Sample(times, failed), stats.CensoredData.right_censored(times, ~failed)),
        (Sample.intervals(start, end), stats.CensoredData(interval=np.transpose([start, end]))),
    ):
        ours = theirs(*fit(sample, law).parameters.values())
        assert ours == approx(family.fit(data, **fixed), rel=1e-4)


def test_a_large_sample_solves_the_likelihood_equations_with_the_exact_information():
    rng = np.random.default_rng(2)
    times, failed = censored(100 * rng.weibull(1.7, 20_000), rng)
    found = fit(Sample(times, failed), "weibull")
    shape, scale = found.parameters.values()
    u, r = shape * np.log(times / scale), failed.sum()
    z = np.exp(u)
    assert (z.sum(), z @ u - u[failed].sum()) == approx((r, r), rel=1e-7)
    information = [[r + z @ u**2, -shape * z @ u], [-shape * z @ u, shape**2 * r]]  # in the two logarithms
    errors = np.sqrt(np.diag(np.linalg.inv(information)))
    assert np.log([high / low for low, high in found.limits.values()]) == approx(2 * 1.6448536 * errors, rel=1e-4)


def test_the_truncated_normal_matches_the_moments_of_a_complete_sample():
    times = stats.truncnorm(-1, np.inf, 100, 100).rvs(200, random_state=3)
    solution = rbd.solve(rbd.Block("a", life=fit(times, "truncated_normal").law))
    assert (solution.mttf(), solution.life_sd()) == approx((times.mean(), times.std()))


@pytest.mark.parametrize("unit", [1e-9, 1e12])
def test_the_unit_of_time_changes_nothing(unit):
    times, failed = censored(100 * np.random.default_rng(4).weibull(3, 40), np.random.default_rng(5))
    for one, other in zip(*(rank_laws(Sample(times * k, failed)).fits for k in (1, unit)), strict=True):
        assert one.name == other.name
        assert one.goodness.p_value == approx(other.goodness.p_value, rel=1e-3)
        assert np.multiply(one.mttf(), unit) == approx(other.mttf(), rel=1e-4, abs=0)


def test_limits_cover_and_the_true_law_is_rejected_as_often_as_they_claim():
    rng, hits = np.random.default_rng(6), []
    for _ in range(120):
        found = fit(Sample(*censored(100 * rng.weibull(1.7, 60), rng)), "weibull", confidence=0.7, significance=0.3)
        _, low, high = found.reliability(50)
        covered = found.limits["shape"][0] < 1.7 < found.limits["shape"][1], low < math.exp(-(0.5**1.7)) < high
        hits.append([*covered, not found.rejected])
    assert np.mean(hits, axis=0) == approx(0.7, abs=0.11)


def test_the_tail_of_cramer_von_mises_meets_its_tabulated_points():
    weights = 1 / (np.pi * np.arange(1, 2000)) ** 2
    assert [weighted_chi2_tail(weights, x) for x in (0.3473, 0.4614, 0.7435)] == approx([0.1, 0.05, 0.01], rel=0.05)


@pytest.mark.parametrize("law", [*SCIPY, "truncated_normal"])
def test_a_fit_and_its_text_give_a_block_the_same_figures(law):
    found = fit([61, 75, 88, 93, 104, 120, 131, 170], law)
    for life, tolerance in ((found.law, 1e-8), (str(found), 1e-4)):
        solution = rbd.solve(rbd.Block("a", life=life))
        figures = found.reliability(80).value, found.mttf().value, found.life(0.9).value
        assert (solution.reliability(80), solution.mttf(), solution.life(0.9)) == approx(figures, rel=tolerance)


def test_kaplan_meier_agrees_with_scipy_and_with_turnbull():
    rng = np.random.default_rng(7)
    times, failed = censored(100 * rng.weibull(1.2, 80), rng, 150)
    times = np.ceil(times / 5)  # with ties
    ours = kaplan_meier(Sample(times, failed))
    theirs = stats.ecdf(stats.CensoredData.right_censored(times, ~failed)).sf
    assert ours.reliability == approx(theirs.evaluate(ours.time))
    with pytest.warns(RuntimeWarning) if theirs.probabilities[0] == 1 else np.errstate(all="ignore"):
        limits = theirs.confidence_interval(0.9, method="log-log")
    assert ours.lower == approx(limits.low.evaluate(ours.time))
    assert ours.upper == approx(limits.high.evaluate(ours.time))
    assert turnbull(Sample(times, failed))[1] == approx(ours.reliability, abs=1e-4)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fit([10, -2, 30]), r"times\[1\] is -2"),
        (lambda: fit([10, math.nan, 30]), r"times\[1\] is nan"),
        (lambda: fit([]), "no units"),
        (lambda: fit([10, 20]), "2 failures no law can be chosen"),
        (lambda: fit([10], "weibull"), "takes 2 failures.*rate=0.1"),
        (lambda: fit([7, 7, 7], "weibull"), "no spread"),
        (lambda: fit([0, 5, 9], "lognormal"), "no failure at time 0"),
        (lambda: fit(Sample([921.034], [False])), "no failures.*above 400 "),
        (lambda: fit(Sample.intervals([0, 0, 20], [10, 5, np.inf], [3, 3, 4]), "weibull"), "does not converge"),
        (lambda: fit(FIFTY, "weibull", method="moments"), "32 suspensions"),
        (lambda: fit([1, 2, 3], "weibul"), 'Did you mean "weibull"'),
        (lambda: fit([1, 2, 3], confidence=95), "between 0 and 1"),
        (lambda: fit("log.csv"), "no such file"),
        (lambda: Sample([1, 2], [1]), "differ in length"),
        (lambda: Sample.intervals([5], [2]), "ends before it starts"),
        (lambda: kaplan_meier(Sample.intervals([0, 5], [10, 20])), "overlap"),
        (lambda: life_table(FIFTY, [0, 150, 500]), "cut through a group"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(rbd.InputError, match=message):
        call()
