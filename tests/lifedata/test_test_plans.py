"""Estimates from tests, sample sizes, acceptance plans and growth: textbook vectors, and simulations."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

import rbd
from rbd import lifedata as ld


@pytest.mark.parametrize(
    ("given", "plan", "total", "rate"),
    [
        ({}, "NUN", 600, 3 / 600),
        ({"units": 10, "duration": 400}, "NUT", 3400, 3 / 3400),
        ({"units": 10}, "NUr", 2700, 3 / 2700),
        ({"units": 10, "unbiased": True}, "NUr", 2700, 2 / 2700),
        ({"units": 10, "duration": 400, "replaced": True}, "NRT", 4000, 3 / 4000),
        ({"units": 10, "replaced": True, "downtime": 50}, "NRr", 2950, 3 / 2950),
    ],
)
def test_each_kind_of_life_test(given, plan, total, rate):
    test = ld.life_test(times=[100, 200, 300], **given)
    assert (test.plan, test.total_time, test.rate.value) == (plan, total, approx(rate))
    assert test.rate.upper == approx(stats.chi2.ppf(0.95, 8 if plan.endswith("T") else 6) / 2 / total)


def test_limits_on_a_constant_rate():
    assert ld.life_test(10, total_time=10000, stop="failure").rate[1:] == approx((5.4254057e-4, 1.5705216e-3))
    assert ld.life_test(10, total_time=10000).rate.upper == approx(1.6962219e-3)
    by_time, by_failure = (ld.life_test(5, total_time=1000, one_sided=True, stop=s) for s in ("time", "failure"))
    assert (*by_time.mttf(), by_failure.mttf().lower) == approx((200, 107.8205, 411.08431, 125.10024))
    assert by_time.reliability(50) == approx(np.exp(-50 / np.array(by_time.mttf())))
    none = ld.life_test(0, total_time=1000, one_sided=True)
    assert (none.rate.upper, none.mttf().value) == (approx(math.log(10) / 1000), math.inf)
    assert none.law == none.worst == rbd.Exponential(none.rate.upper)  # never a block that cannot fail


def test_a_known_weibull_shape():
    test = ld.life_test(times=[100, 200], units=5, duration=300, shape=2)
    assert test.law.scale == approx(math.sqrt((100**2 + 200**2 + 3 * 300**2) / 2))
    assert rbd.solve(rbd.Block("a", life=test.worst)).mttf() == approx(test.mttf().lower)


def test_mean_storage_life():
    assert ld.storage_test(500, 2000, 4).mttf().value == approx(500 * 2000 / 4)
    assert ld.storage_test(500, [2000, 3000, 1000], [4, 0, 2]).mttf().value == approx(500 * 6000 / 6)


def test_pass_fail_trials():
    found = ld.pass_fail(20, 2, one_sided=True)
    assert found.reliability == approx((0.9, 0.75523468, 0.97308587))
    assert rbd.solve(rbd.Block("a", life=found.worst)).reliability() == approx(0.75523468)
    assert (ld.pass_fail(5, 5).reliability.lower, ld.pass_fail(5, 0).reliability.upper) == (0, 1)
    assert ld.pass_fail(10**12, 0, one_sided=True).unreliability.upper == approx(math.log(10) / 1e12, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("mean", "chances"),
    [
        (0.08414, {0: 0.91930254, 1: 0.077350116, 2: 0.0032541194, 3: 9.1267202e-5}),
        (0.8414, {0: 0.43110655, 1: 0.36273305, 2: 0.1526018, 3: 0.042799717}),
        (8.414, {0: 2.2174112e-4, 1: 0.0018657298, 2: 0.0078491251, 3: 0.022014179}),
        (1, {2: 0.18393972}),
        (3, {2: 0.22404181, 5: 0.10081881, 10: 0.00081015118}),
    ],
)
def test_poisson_counts(mean, chances):
    assert {n: ld.count_chances(n, mean=mean).exactly for n in chances} == approx(chances)


def test_binomial_counts():
    assert ld.count_chances(1, trials=10, q=0.1).at_most == approx(0.73609893)
    assert ld.count_chances(2, trials=10, q=0.1)[::2] == approx((0.19371024, 1 - 0.73609893))


def test_availability_and_repair():
    assert ld.availability_test(10000, 100, failures=10).availability[1:] == approx((0.97920027, 0.99531431))
    assert ld.availability_test(4400, 204, failures=70).availability.value == approx(0.9556907)
    repair = ld.repair_time(213, repairs=102)
    assert repair.mttr.value == approx(2.0882353)
    assert repair.repaired_by([1, 2, 5, 10]).value == approx([0.38051899, 0.61624328, 0.90876952, 0.991677])
    assert ld.repair_time([50, 150]).repaired_by(100).value == approx(0.63212056)
    assert ld.availability_test([700, 1300], [50, 150]).mission(50) == approx(0.86475402)
    assert ld.availability_test([500], [0.5]).ready(100, 5) - math.exp(-0.2) == approx(0.18126102)
    assert ld.availability_test([1 / 1.5e-4], [0.4]).ready(500, 3) == approx(0.99996004, rel=1e-8)
    times = [3, 4, 4.5, 6, 7]
    limits = stats.t.interval(0.9, 4, np.mean(times), stats.sem(times))
    assert ld.repair_time(times, law="normal").mttr[1:] == approx(limits)


def test_measured_repairs_in_hot_groups():
    repair = ld.repair_time([0.25, 0.75])
    three, two = (rbd.solve(rbd.Block("a", rate=x, repair=repair, units=n)) for n, x in ((3, 0.001), (2, 0.01)))
    assert (three.mttf(), three.reliability(2000)) == approx((1.3356685e9, 0.9999985), rel=1e-8)
    overrun = (1 - repair.repaired_by(0.25).value) ** 2  # the textbook's approximation for a tolerated outage
    assert math.exp(-16 * overrun / two.mttf()) == approx(0.99942026, rel=1e-8)


def test_limits_on_availability_cover_with_unequal_counts():
    rng = np.random.default_rng(1)
    found = [ld.availability_test(rng.exponential(9, 12), rng.exponential(1, 2), confidence=0.6) for _ in range(1500)]
    _, lower, upper = np.transpose([each.availability for each in found])
    assert (np.mean(lower > 0.9), np.mean(upper < 0.9)) == approx((0.2, 0.2), abs=0.035)


def test_sample_sizes():
    assert ld.sample_size(error=0.2) == 57
    assert ld.sample_size(error=0.2, cv=1, confidence=0.95) == 99
    assert (ld.sample_size(ratio=1.35), ld.sample_size(ratio=2, confidence=0.95)) == (121, 33)
    assert 50 * 50 / ld.repair_time(50 * 33, 33, confidence=0.9).mttr.lower == approx(65.12493)
    assert ld.time_to_show(400) == approx(921.03404)
    assert (ld.trials_to_show(0.95), ld.trials_to_show(0.5, confidence=0.75)) == (45, 2)
    n = ld.trials_to_show(0.9, failures=3)
    assert stats.binom.cdf(3, n, 0.1) <= 0.1 < stats.binom.cdf(3, n - 1, 0.1)


@pytest.mark.parametrize(
    ("r", "risk", "ratio", "time"),
    [
        (1, 0.05, 58.403975, 0.051293294),
        (1, 0.1, 21.854345, 0.10536052),
        (1, 0.2, 7.2125674, 0.22314355),
        (2, 0.05, 13.349404, 0.35536151),
        (2, 0.1, 7.3140941, 0.53181161),
        (2, 0.2, 3.6321577, 0.82438831),
    ],
)
def test_the_table_of_single_stage_plans(r, risk, ratio, time):
    plan, next_ = (ld.acceptance_plan(1, k / ratio, producer_risk=risk, consumer_risk=risk) for k in (0.9999, 1.0001))
    assert (plan.reject_at, plan.ratio, plan.total_time, next_.reject_at) == approx((r, ratio, time, r + 1))


def test_real_risks_of_single_stage_plans():
    plan = ld.acceptance_plan(1, 0.5)
    assert (plan.reject_at, plan.total_time) == approx((15, 10.299617))
    assert (plan.producer_risk, plan.consumer_risk) == approx((0.1, 0.083660605))
    assert (plan.units(0.5), plan.units(0.5, replaced=False)) == (21, 35)


@pytest.mark.parametrize(("good", "bad", "alpha", "beta"), [(0.99, 0.9, 0.1, 0.1), (0.9, 0.75, 0.05, 0.2)])
def test_no_smaller_pass_fail_plan_keeps_the_risks(good, bad, alpha, beta):
    plan = ld.pass_fail_plan(good, bad, producer_risk=alpha, consumer_risk=beta)
    n, allowed = np.mgrid[1:120, 0:30]
    keeps = (stats.binom.sf(allowed, n, 1 - good) <= alpha) & (stats.binom.cdf(allowed, n, 1 - bad) <= beta)
    assert (plan.trials, plan.reject_at - 1) == (n[keeps][0], allowed[keeps][0])


@pytest.mark.parametrize(
    ("good", "bad", "cv", "alpha", "beta", "repairs", "limit"),
    [
        (100, 120, 0.2, 0.1, 0.1, 8, 109.09091),
        (100, 120, 0.2, 0.05, 0.05, 14, 109.09091),
        (100, 120, None, 0.1, 0.1, 199, 109.18547),
        (200, 400, None, 0.05, 0.1, 18, 283.32478),
    ],
)
def test_repair_time_plans(good, bad, cv, alpha, beta, repairs, limit):
    plan = ld.repair_plan(good, bad, cv=cv, producer_risk=alpha, consumer_risk=beta)
    assert (plan.repairs, plan.limit) == (repairs, approx(limit))
    assert 0.8 * alpha < plan.producer_risk <= alpha + 1e-12
    assert 0.8 * beta < plan.consumer_risk <= beta


def test_the_lines_of_sequential_plans():
    plan = ld.sequential_plan(1, 0.5)
    assert (1 / plan.step, -plan.reject_from / plan.step, plan.accept_from) == approx((1.442695, 3.169925, 2.1972246))
    plan = ld.sequential_plan(200, 100)
    assert [plan.accept_time(m) for m in (0, 3)] == approx([439.44492, 439.44492 + 3 * 138.62944])
    assert [plan.decide(*at) for at in ((0, 440), (0, 439), (4, 115), (4, 116))] == [
        *("accept", "continue", "reject", "continue")
    ]


@pytest.mark.parametrize("cap", [None, 2, 8])
@pytest.mark.parametrize("mttf", [100, 160, 250])
def test_real_risks_of_sequential_plans_by_simulation(cap, mttf):
    plan = ld.sequential_plan(250, 100, producer_risk=0.05, consumer_risk=0.2, cap=cap)
    r = np.arange(cap or 60)
    failures = np.random.default_rng(mttf).exponential(mttf, (20_000, len(r))).cumsum(axis=1)
    accept = np.array([plan.accept_time(k) for k in r])
    accepted = failures >= accept
    ended = accepted | (failures <= [plan.reject_time(k + 1) or -1 for k in r])
    last = np.arange(len(failures)), ended.argmax(axis=1)
    assert plan.acceptance(mttf) == approx(accepted[last].mean(), abs=0.012)
    assert plan.mean_time(mttf) == approx(np.minimum(failures, accept)[last].mean(), rel=0.02)


def test_trinomial_growth_and_smoothing():
    found = ld.stage_growth([10, 10, 10], [4, 4, 2], "trinomial", inherent=[1, 0, 1])
    assert found.reliability == approx([0.58947368, 0.58947368, 0.82962963])
    assert rbd.solve(rbd.Block("a", life=found.law)).reliability() == approx(0.82962963)
    assert ld.stage_growth([10] * 3, [5, 3, 1], "smoothing", weight=0.25).reliability == approx([0.5, 0.55, 0.6375])
    assert "no growth" in ld.stage_growth([10] * 3, [1, 3, 5]).notes[0]


@pytest.mark.parametrize(
    ("model", "parameters", "curve"),
    [
        ("hyperbolic", {"limit": 0.95, "a": 0.4}, lambda i: 0.95 - 0.4 / i),
        ("exponential", {"start": 0.4, "a": 0.3}, lambda i: 1 - 0.6 * np.exp(-0.3 * i)),
        ("learning", {"limit": 0.9, "start": 0.3, "a": 0.27}, lambda i: 0.9 - 0.6 * 0.7**i),
    ],
)
def test_growth_curves_are_recovered(model, parameters, curve):
    found = ld.stage_growth([1e6] * 6, np.round(1e6 * (1 - curve(np.arange(1, 7)))), model)
    assert (found.parameters, found.forecast(9)) == (approx(parameters, rel=1e-4), approx(curve(9), rel=1e-4))


def test_growth_in_time_maximises_the_likelihood():
    times = np.array([10, 40, 120, 300, 650])
    found = ld.time_growth(times, 1000)

    def misfit(x):
        return np.exp(x[0]) * 1000 ** x[1] - (x[0] + np.log(x[1]) + (x[1] - 1) * np.log(times)).sum()

    size, shape = optimize.minimize(misfit, [-1, 0.5], method="Nelder-Mead", tol=1e-9).x
    assert (found.shape.value, found.forecast(3000)) == approx((shape, 3000 ** (1 - shape) / shape / np.exp(size)))
    assert found.time_to_reach(found.forecast(3000)) == approx(3000)


@pytest.mark.parametrize("by_time", [False, True])
def test_limits_on_the_grown_mtbf_cover(by_time):
    rng, misses = np.random.default_rng(2), []
    for _ in range(1500):
        times = rng.exponential(size=80).cumsum() ** 2  # shape 0.5, so that the MTBF at t is 2 sqrt(t)
        found = ld.time_growth(*((times[times < 900], 900) if by_time else (times[:6],)), confidence=0.6)
        true = 2 * math.sqrt(found.duration)
        misses.append([found.mtbf.lower > true, found.mtbf.upper < true, found.shape.lower > 0.5])
    # A count is a whole number, so limits that rest on it miss less often than they may.
    assert np.mean(misses, axis=0) == approx([0.17, 0.17, 0.2] if by_time else [0.2] * 3, abs=0.03)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ld.life_test(3, units=10, duration=100), "Give when each failed"),
        (lambda: ld.life_test(times=[50, 200], units=5, duration=100), "after the test's end"),
        (lambda: ld.life_test(times=[1, 2, 3], units=2), "unless they are replaced"),
        (lambda: ld.life_test(0, total_time=100, stop="failure"), "cannot have ended"),
        (lambda: ld.life_test(2, total_time=-5), "out of range"),
        (lambda: ld.storage_test(3, [10], [4]), "cannot give 4 failures"),
        (lambda: ld.pass_fail(3, 4), "cannot give 4 failures"),
        (lambda: ld.acceptance_plan(100, 200), "not above"),
        (lambda: ld.repair_plan(200, 100), "shorter"),
        (lambda: ld.sequential_plan(100.1, 100), "at least 1.038 times"),
        (lambda: ld.sample_size(error=1e-9), "less precision"),
        (lambda: ld.availability_test(100, 5), "number of failures"),
        (lambda: ld.stage_growth([5, 5], [1, 6]), "Stage 2"),
        (lambda: ld.time_growth([80, 90, 100]).time_to_reach(500), "not growing"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(rbd.Error, match=message):
        call()
