"""A share of the units that can fail, against a likelihood written with scipy; and the advice of a fit."""

import math
import re

import numpy as np
import pytest
from pytest import approx
from scipy import special
from test_late_entry import LAWS, peak

import rbd
from rbd.lifedata import Sample, fit, rank_laws

EARLY = Sample([2, 5, 11, 19, 40, 1000], [1, 1, 1, 1, 1, 0], [1, 1, 1, 1, 1, 495])


@pytest.fixture
def log(dot_file):
    lives = 50 * np.random.default_rng(1).weibull(1.3, 40)
    return dot_file("time,status,count\n" + "".join(f"{t:.2f},F,1\n" for t in lives) + "5000,S,1960\n", "seal.csv")


@pytest.mark.parametrize("name", LAWS)
def test_each_law_has_scipy_s_peak_and_limits_with_late_entry_and_intervals(name):
    law, true = LAWS[name]
    rng = np.random.default_rng(len(name))
    lives = np.where(rng.random(400) < 0.3, abs(law(*true).rvs(400, random_state=rng)), math.inf)
    entry = rng.uniform(0, 60, 400) * (rng.random(400) < 0.5)
    lives, entry = lives[lives > entry], entry[lives > entry]
    times = np.minimum(lives, entry + rng.uniform(0, 600, len(entry)))
    failed, coarse = times == lives, (times == lives) & (times > 150)
    start, end = np.where(coarse, 150, times), np.where(coarse, 700, np.where(failed, times, math.inf))
    found = fit(Sample.intervals(start, end, entry=entry), name, defective=True)

    def theirs(share, *parameters):
        own = law(*parameters)
        between = share * (own.cdf(end) - own.cdf(start))
        chances = np.where(coarse, between, np.where(failed, share * own.pdf(times), 1 - share * own.cdf(times)))
        return np.log(chances / (1 - share * own.cdf(entry) * (entry > 0))).sum()

    slopes, covariance = peak(theirs, found)
    assert slopes == approx(0, abs=5e-3)
    assert found.log_likelihood == approx(theirs(*found.parameters.values()), rel=1e-10)
    share, *others = found.limits.values()
    widths = [np.ptp(special.logit(share)) * (1 - found.parameters["share"]), *(math.log(b / a) for a, b in others)]
    assert widths == approx(2 * 1.6448536 * np.sqrt(np.diag(covariance)), rel=5e-3)


def test_the_figures_where_every_defective_unit_has_failed():
    found = fit(EARLY, "exponential", defective=True)
    assert found.parameters == approx({"share": 0.01, "rate": 5 / 77})
    assert found.reliability(20).value == approx(1 - 0.01 * -math.expm1(-100 / 77))
    assert (found.mttf(), found.life(0.9)) == ((math.inf,) * 3,) * 2
    life = found.life(0.995)  # the lower limit of the share is below 0.005
    assert (life.value, life.upper) == (approx(77 / 5 * math.log(2)), math.inf)
    assert found.reliability(life.lower).lower == approx(0.995)
    assert rbd.solve(rbd.Block("a", life=found)).reliability(20) == approx(found.reliability(20).value)


def test_the_advice_is_followed_and_the_law_goes_into_a_model(cli, log, dot_file, tmp_path):
    for first in ([], ["--law", "mixture"], ["--law", "lognormal"], ["-o", tmp_path / "no.csv"]):
        advice = re.search(r"Try (--law \w+ --defective)", cli("fit", log, *first).err)[1].split()
        assert cli("fit", log, *first, *advice, "--json").json["best"]
    saved = tmp_path / "laws.csv"
    answer = cli("fit", log, "--defective", "--law", "weibull", "-t", 60, "-o", saved, "--json").json
    (found,) = answer["fits"]
    assert (answer["defective"], found["rejected"], found["mttf"]["value"]) == (True, False, "inf")
    share, shape, scale = (x["value"] for x in found["parameters"].values())
    assert (share, shape, scale) == (approx(0.02), approx(1.3, rel=0.2), approx(50, rel=0.2))
    model = rbd.load(dot_file("digraph { in -> seal -> out }"), data=saved)
    rbd.save(model, again := tmp_path / "again.dot")
    q = share * -math.expm1(-((60 / scale) ** shape))
    assert rbd.solve(rbd.load(again)).unreliability(60) == approx(q, rel=1e-5)


def test_no_law_is_advised_that_does_not_fit():
    three_kinds = np.concatenate([np.linspace(x, 1.1 * x, 40) for x in (10, 300, 9000)])
    assert rank_laws(three_kinds).notes[0].endswith("Look for several kinds of failure in the data.")


def test_it_says_when_the_data_does_not_show_a_share():
    lives = 100 * np.random.default_rng(3).weibull(2, 60)
    ranking = rank_laws(Sample(np.minimum(lives, 90), lives < 90), ["rayleigh", "exponential"], defective=True)
    assert "no peak at a share below 1" in ranking.left_out["exponential"]
    assert any("does not show that some units never fail" in note for note in ranking.notes)


@pytest.mark.parametrize("what", ["probability", "reliability", "density", "hazard"])
def test_plots(what):
    found = fit(EARLY, "weibull", defective=True)
    x, y = rbd.plot_fit(found, what).lines[0].get_xydata().T
    share, shape, scale = found.parameters.values()
    own = LAWS["weibull"][0](shape, scale)
    q, f = share * own.cdf(x), share * own.pdf(x)
    assert y == approx({"probability": q, "reliability": 1 - q, "density": f, "hazard": f / (1 - q)}[what])


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        ([3, 9, 20], {}, "Every unit has failed"),
        (EARLY, {"method": "moments"}, "moments cannot find a defective share"),
        (EARLY, {"law": "mixture"}, "mixture law cannot be fitted to a defective share"),
        (Sample([3, 90], [1, 0]), {"law": "exponential"}, "takes 2 failures.*without --defective"),
    ],
)
def test_refusals(data, options, message):
    with pytest.raises(rbd.InputError, match=message):
        fit(data, defective=True, **options)
