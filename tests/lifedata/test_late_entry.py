"""Late entry, against a likelihood written with scipy and against counts made by hand."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

import rbd
from rbd.lifedata import Sample, failure_flow, fit, kaplan_meier, kolmogorov, life_table, rank_laws
from rbd.lifedata.empirical import turnbull

INF = math.inf
LAWS = {  # scipy's law from our parameters, and those to draw from
    "exponential": (lambda rate: stats.expon(scale=1 / rate), [0.01]),
    "weibull": (lambda shape, scale: stats.weibull_min(shape, scale=scale), [1.7, 100]),
    "lognormal": (lambda mu, sigma: stats.lognorm(sigma, scale=math.exp(mu)), [4.5, 0.6]),
    "gamma": (lambda shape, rate: stats.gamma(shape, scale=1 / rate), [2.5, 0.02]),
    "normal": (stats.norm, [100, 25]),
    "truncated_normal": (lambda mean, sd: stats.truncnorm(-mean / sd, INF, mean, sd), [80, 50]),
    "rayleigh": (lambda sigma: stats.rayleigh(scale=sigma), [80]),
}
SMALL = Sample([3, 5, 6, 8, 9], [1, 0, 1, 1, 0], [1, 2, 1, 1, 1], entry=[1, 2, 3, 5, 2])


def watched(law, size, rng, *, first=0, window=70):
    """The times, the failures and the entries of units that lived to be watched."""
    entry = rng.uniform(first, 110, size) * (rng.random(size) < 0.8 if not first else 1)
    lives = law.isf(rng.random(size) * law.sf(entry))
    return np.minimum(lives, entry + window), lives <= entry + window, entry


def height(law, start, end, count, entry):
    seen = start == end
    own = np.log(np.where(seen, law.pdf(start), np.where(start > 0, law.sf(start), 1) - law.sf(end)))
    return count @ (own - np.where(entry > 0, law.logsf(entry), 0))


def peak(log_likelihood, found):
    """The slopes in units of a standard error, and the covariance, both in the logarithms of the parameters."""
    at, size = np.log(list(found.parameters.values())), len(found.parameters)
    steps = 1e-3 * np.eye(size)

    def rise(x, step):
        return (log_likelihood(*np.exp(x + step)) - log_likelihood(*np.exp(x - step))) / 2e-3

    covariance = np.linalg.inv([[(rise(at - b, a) - rise(at + b, a)) / 2e-3 for a in steps] for b in steps])
    return np.array([rise(at, step) for step in steps]) * np.sqrt(np.diag(covariance)), covariance


@pytest.mark.parametrize("name", LAWS)
def test_each_law_has_scipy_s_peak_and_limits_with_suspensions_intervals_and_counts(name):
    law, true = LAWS[name]
    rng = np.random.default_rng(len(name))
    times, failed, entry = watched(law(*true), 90, rng)
    coarse, count = failed & (np.arange(90) % 3 == 0), rng.integers(1, 4, 90)
    start = np.where(coarse, times // 30 * 30, times)
    end = np.where(coarse, start + 30, np.where(failed, times, INF))
    found = fit(Sample.intervals(start, end, count, entry=entry), name)

    def theirs(*parameters):
        return height(law(*parameters), np.maximum(start, entry), end, count, entry)

    best = optimize.minimize(lambda x: -theirs(*np.exp(x)), np.log(true), method="Nelder-Mead")
    assert list(found.parameters.values()) == approx(np.exp(best.x), rel=1e-3)
    assert found.log_likelihood == approx(theirs(*found.parameters.values()), rel=1e-10)
    errors = np.sqrt(np.diag(peak(theirs, found)[1]))
    assert np.log([high / low for low, high in found.limits.values()]) == approx(2 * 1.6448536 * errors, rel=2e-3)


@pytest.mark.parametrize("window", [0.5, 70])
def test_a_large_sample_is_at_the_peak_however_short_the_watch(window):
    law = LAWS["weibull"][0]
    times, failed, entry = watched(law(1.7, 100), 20_000, np.random.default_rng(1), first=20, window=window)
    found, records = fit(Sample(times, failed, entry=entry), "weibull"), (times, np.where(failed, times, INF))
    assert peak(lambda *x: height(law(*x), *records, np.ones(20_000), entry), found)[0] == approx(0, abs=5e-3)


def test_a_mixture():
    rng = np.random.default_rng(2)
    lives = np.where(rng.random(400) < 0.4, 100 * rng.weibull(2, 400), 1000 * rng.weibull(5, 400))
    entry = rng.uniform(0, 100, 400)
    lives, entry = lives[lives > entry], entry[lives > entry]
    found = fit(Sample(lives, entry=entry), "mixture")

    def theirs(share, a, b, c, d):
        one, two = stats.weibull_min(a, scale=b), stats.weibull_min(c, scale=d)
        density = share * one.pdf(lives) + (1 - share) * two.pdf(lives)
        return np.log(density / (share * one.sf(entry) + (1 - share) * two.sf(entry))).sum()

    assert peak(theirs, found)[0] == approx(0, abs=2e-3)
    assert list(found.parameters.values()) == approx([0.4, 2, 100, 5, 1000], rel=0.2)


def test_a_life_that_is_cut_in_two_gives_the_same_figures():
    times = np.array([12, 31, 44, 58, 70, 93, 120, 161.0])
    whole = Sample(times)
    cut = Sample([*times * 0.6, *times], [0] * 8 + [1] * 8, entry=[*0 * times, *times * 0.6])
    assert kaplan_meier(cut).reliability == approx(kaplan_meier(whole).reliability)
    assert life_table(cut).reliability == approx(life_table(whole).reliability)
    for name in ("weibull", "lognormal"):
        one, other = fit(whole, name), fit(cut, name)
        assert (*one.mttf(), *one.reliability(50)) == approx((*other.mttf(), *other.reliability(50)), rel=1e-4)
        assert one.goodness.p_value == approx(other.goodness.p_value, rel=0.01)
        assert one.goodness.distance == approx(other.goodness.distance, rel=1e-4)


@pytest.mark.parametrize("binned", [False, True])
def test_limits_cover_and_the_true_law_is_rejected_as_often_as_they_claim(binned):
    rng, hits = np.random.default_rng(3), []
    for _ in range(80):
        entry = 20.0 * rng.integers(1, 6, 150)
        lives = 100 * ((entry / 100) ** 1.7 + rng.exponential(size=150)) ** (1 / 1.7)
        failed = lives <= entry + 80
        start = np.where(failed, lives // 20 * 20 if binned else lives, entry + 80)
        sample = Sample.intervals(start, np.where(failed, start + 20 * binned, INF), entry=entry)
        found = fit(sample, "weibull", confidence=0.7, significance=0.3)
        hits.append([found.limits["shape"][0] < 1.7 < found.limits["shape"][1], found.rejected is False])
    assert np.mean(hits, axis=0) == approx(0.7, abs=0.13)


def test_the_ranking_finds_the_constant_rate_that_late_entry_hides():
    times, failed, entry = watched(stats.expon(scale=50), 400, np.random.default_rng(4), first=60)
    assert fit(Sample(times, failed), "exponential").rejected
    ranking = rank_laws(Sample(times, failed, entry=entry), ["rayleigh", "exponential"])
    assert ranking.best.parameters == approx({"rate": failed.sum() / (times - entry).sum()})
    assert "No unit was watched before the age 60" in ranking.notes[0]


def test_kaplan_meier_and_the_life_table_by_hand():
    steps = kaplan_meier(SMALL)
    assert (steps.at_risk.tolist(), steps.given.tolist()) == ([4, 3, 2], [1, 1, 1])
    assert steps.reliability == approx([3 / 4, 1 / 2, 1 / 4])
    assert steps.standard_error[1] == approx(0.5 * math.sqrt(1 / 12 + 1 / 6))
    table = life_table(SMALL, [0, 1, 4, 8])
    assert table.hazard == approx([math.nan, 1 / 9, 2 / 11], nan_ok=True)
    assert table.reliability == approx([math.nan, 3 / 4, 1 / 4], nan_ok=True)
    bins = life_table(Sample.intervals([10, 20, 20, 30], [20, 30, 30, INF], [2, 1, 3, 4], entry=[10, 10, 20, 0]))
    assert (bins.at_risk.tolist(), bins.reliability) == ([4, 7, 8], approx([1, 5 / 7, 5 / 14]))


def test_p_starts_anew_after_ages_at_which_no_unit_was_watched():
    sample = Sample([2, 12, 13, 14], [1, 1, 1, 0], entry=[1, 10, 10, 11])
    steps = kaplan_meier(sample)
    assert (steps.given.tolist(), steps.reliability) == ([1, 10, 10], approx([0, 2 / 3, 1 / 3]))
    assert turnbull(sample)[1] == approx(steps.reliability, abs=1e-6)
    assert life_table(sample, [1, 5, 12.5]).reliability == approx([0, 2 / 3])


def test_turnbull_has_the_highest_likelihood():
    start, end = np.array([0, 0, 10, 10, 20, 30, 30]), np.array([10, 20, 20, 30, 30, INF, INF])
    count, entry = np.array([2, 3, 2, 4, 3, 4, 5]), np.array([0, 0, 10, 10, 20, 0, 20])

    def misfit(kept):
        p = dict(zip([0, 10, 20, 30, INF], [1, *np.cumprod(kept), 0], strict=True))
        return -count @ np.log([(p[a] - p[b]) / p[c] for a, b, c in zip(start, end, entry, strict=True)])

    best = optimize.minimize(misfit, [0.5] * 3, bounds=[(0.01, 0.99)] * 3)
    assert turnbull(Sample.intervals(start, end, count, entry=entry))[1] == approx(np.cumprod(best.x), abs=1e-4)


@pytest.mark.parametrize("what", ["probability", "reliability", "density", "hazard"])
def test_the_data_lies_on_its_law_in_each_plot(what):
    law = stats.weibull_min(1.7, scale=100)
    rng = np.random.default_rng(5)
    entry = np.maximum(60, rng.uniform(0, 110, 3000))
    times = law.isf(rng.random(3000) * law.sf(entry))
    ax = rbd.plot_fit(fit(Sample(times, entry=entry), "weibull"), what)
    if what == "probability":
        x, y = np.array(ax.collections[0].get_offsets()).T
        assert y == approx(law.cdf(x), abs=0.03)
    elif what == "reliability":
        y, x, _ = ax.patches[0].get_data()
        assert y == approx(law.sf(x[:-1]), abs=0.03)
    else:
        x, y = np.transpose([(bar.get_center()[0], bar.get_height()) for bar in ax.patches[:3]])
        assert y == approx(law.pdf(x) / (law.sf(x) if what == "hazard" else 1), rel=0.1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Sample([5, 9], entry=[1, 9]), r"entry\[1\] is 9, but that unit had failed by 9"),
        (lambda: Sample([5, 9], [0, 1], entry=6), r"entry\[0\] is 6, but that unit left at 5"),
        (lambda: Sample([5, 9], entry=[1]), "differ in length"),
        (lambda: Sample([5, 9], entry=[1, -1]), r"entry\[1\] is -1"),
        (lambda: fit(Sample([5, 9, 12], entry=1), method="moments"), "late entry"),
        (lambda: failure_flow(Sample([5, 9], entry=1), 3), "late entry"),
        (lambda: kolmogorov(SMALL, "exponential(0.1)"), "late entry"),
        (lambda: life_table(SMALL, hazard="start"), "late entry"),
        (lambda: fit(Sample([1000], [0], entry=78.966)), "no failures.*above 400 "),
    ],
)
def test_what_cannot_honour_it_refuses(call, message):
    with pytest.raises(rbd.InputError, match=message):
        call()


def test_the_commands(cli, dot_file):
    log = dot_file("bought at,time,status\n100,400,F\n0,250,F\n300,900,S\n50,300,F\n", "log.csv")
    answer = cli("fit", log, "--entry", "bought at", "--law", "exponential", "--json").json
    assert (answer["late_entries"], answer["moments"], answer["kaplan_meier"][0]["at_risk"]) == (3, None, 3)
    assert answer["fits"][0]["mttf"]["value"] == approx(1400 / 3)
    log.write_text(log.read_text().replace("bought at", "entry"))
    assert cli("test-plan", "life", log, "--json").json["total_time"] == 1400
    for command in (["growth"], ["fit", "--flow", 9], ["fit", "--units", 9], ["test-plan", "life", "--shape", 2]):
        run = cli(*command, log)
        assert (run.status, "late entr" in run.err) == (2, True)
