"""Guaranteed bounds: test vectors, their sharpness by linear programming, and real laws that must lie inside."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, optimize, stats

import rbd
from rbd.lifedata import guarantee, partial_life, partial_repair

TIMES = np.geomspace(1, 3000, 25)


def inside(value, bounds):
    return np.all((bounds.lower * (1 - 1e-8) <= value) & (value <= bounds.upper * (1 + 1e-8)))


@pytest.mark.parametrize(
    ("reserve", "q", "e", "availability", "mttf"),
    [
        (1, (0.2, 1), (1, 1.5), (0.98529412, 0.99019608), 101),
        (3, (0, 0.66666667), (0, 0.61803399), (0.99394084, 1), 153),
        (6, (0, 0.2), (0, 0.23606798), (0.99768561, 1), 506),
    ],
)
def test_two_moments_of_the_repair_time(reserve, q, e, availability, mttf):
    unit = partial_repair(100, reserve, mean=2, sd=2)
    assert (*unit.overrun(), *unit.excess(), unit.mttf().lower) == approx((*q, *e, mttf))
    assert unit.steady_availability() == approx(availability, rel=1e-8)
    assert (unit.mttf().upper == math.inf) == (reserve >= 2)
    assert unit.reliability(100) == approx((math.exp(-0.01 * q[1] * (100 - reserve)), 1))


@pytest.mark.parametrize("reserve", [0.7, 2.9, 3.6, 4.5, 11])
def test_the_bounds_from_two_moments_are_sharp(reserve):
    x = np.concatenate([np.linspace(0, 30, 301), np.geomspace(31, 3e4, 20), [reserve, reserve + 1e-6]])
    scale = 1 + x * x

    def extremes(gain):
        given = {"A_eq": np.array([x**0, x, x**2]) / scale, "b_eq": [1, 3, 9 + 4]}
        return [sign * optimize.linprog(sign * gain / scale, **given).fun for sign in (1, -1)]

    unit = partial_repair(100, reserve, mean=3, sd=2)
    assert unit.overrun() == approx(extremes(1.0 * (x > reserve)), abs=1e-3)
    assert unit.excess() == approx(extremes(np.maximum(x - reserve, 0)), abs=1e-3)


def test_a_class_and_a_point():
    known = partial_life(points={100: 0.9}, ageing=(1, 3))
    assert (*known.reliability(50), *known.reliability(200)) == approx((0.9486833, 0.98691628, 0.43046721, 0.81))
    assert known.mttf() == approx((186.53576, 951.65331))


def test_points_alone_give_steps():
    known = partial_life(points={100: 0.9, 300: 0.5})
    assert np.ravel(known.reliability([50, 100, 200, 400])) == approx([0.9, 0.9, 0.5, 0, 1, 0.9, 0.9, 0.5])
    assert known.mttf() == approx((190, math.inf))


def test_steps_are_integrated_wherever_they_fall():
    assert partial_repair(50, 1, points={3: 0.5}).excess() == approx((1, math.inf))
    rng = np.random.default_rng(1)
    times, p = np.sort(10 ** rng.uniform(0, 4, 12)), [*np.sort(rng.random(11))[::-1], 0]
    widths = np.diff(times, prepend=0)
    known = partial_life(points=dict(zip(times, p, strict=True)))
    for found in (known, guarantee(rbd.Block("a", life=known))):
        assert found.mttf() == approx((widths @ p, widths @ [1, *p[:-1]]), rel=1e-9)
    assert guarantee(rbd.Block("a", life=partial_life(points={2: 0.999, 2.5: 0}))).mttf() == approx((1.998, 2.4995))


def test_a_mean_and_a_class_give_the_classical_bounds():
    rate = optimize.brentq(lambda w: 1 - 100 * w - math.exp(-250 * w), 1e-4, 1)
    ifr, dfr = (partial_life(mean=100, ageing=kind) for kind in ("ifr", "dfr"))
    assert (*ifr.reliability(40), *ifr.reliability(250)) == approx((math.exp(-0.4), 1, 0, math.exp(-250 * rate)))
    assert dfr.reliability([40, 250]).upper == approx([math.exp(-0.4), 0.4 / math.e])
    b = optimize.brentq(lambda b: b * (100 - 40) - math.exp(-40 * b), 1e-4, 1)
    assert partial_life(mean=100, ageing="ifra").reliability(40).lower == approx(math.exp(-40 * b))
    assert partial_life(mean=1, sd=1e-9).unreliability(0.5).upper == approx(4e-18, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("law", "ageing"),
    [
        (stats.weibull_min(2, scale=300), (1.5, 2)),
        (stats.gamma(3, scale=100), "ifr"),
        (stats.gamma(0.5, scale=400), "dfr"),
        (stats.weibull_min(0.6, scale=200), (0.3, 1)),
        (stats.lognorm(1, scale=200), None),
    ],
)
def test_real_laws_lie_inside(law, ageing):
    moments, points = {"mean": law.mean(), "sd": law.std()}, {t: law.sf(t) for t in (80, 500)}
    excess = integrate.quad(law.sf, 150, np.inf)[0]
    for given in (moments, {"points": points}, {**moments, "points": points}):
        known = partial_life(**given, ageing=ageing)
        assert inside(law.sf(TIMES), known.reliability(TIMES))
        assert inside(law.mean(), known.mttf())
    for given in ({"points": points, "ageing": ageing}, {**moments, "points": points}):
        repaired = partial_repair(1e4, 150, **given)
        assert inside(excess / (1e4 + law.mean()), repaired.steady_unavailability())
        assert inside((1e4 + law.mean() - excess) / law.sf(150), repaired.mttf())


@pytest.mark.parametrize("as_tree", [False, True])
def test_a_system_lies_inside_and_the_worst_case_is_reached(bridge, as_tree):
    laws = {name: stats.weibull_min(1 + i / 2, scale=500 + 100 * i) for i, name in enumerate(bridge.blocks)}
    graph = bridge.graph
    for *_, data in graph.edges(data=True):
        name = data["block"]
        data.clear()
        data.update(block=name, life=laws[name])
    model = rbd.to_fault_tree(graph) if as_tree else graph
    true = rbd.solve(model)
    found = guarantee(model, {name: partial_life(mean=law.mean(), sd=law.std()) for name, law in laws.items()})
    assert inside(true.reliability(TIMES), found.reliability(TIMES))
    assert inside(true.unreliability(TIMES), found.unreliability(TIMES))
    assert inside(true.mttf(), found.mttf())
    p = 0.9**2
    alike = guarantee(model, dict.fromkeys(laws, partial_life(points={100: 0.9}, ageing="ifra")))
    assert alike.reliability(200) == approx((0, 2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5))


def test_a_block_takes_the_worst_case_and_says_so(tmp_path):
    pair = rbd.Block("pump", life=partial_life(mean=5000, sd=1000), units=2)
    solution = rbd.solve(pair)
    assert solution.reliability(2000) == approx(0.99) == guarantee(pair).reliability(2000).lower
    assert ("worst case" in solution.notes[0], guarantee(pair).notes) == (True, ())
    with pytest.raises(rbd.InputError, match="no words for"):
        rbd.save(pair, tmp_path / "pair.dot")
    with pytest.raises(rbd.InputError, match="partly known"):
        rbd.Block("pump", life=partial_life(mean=5000, sd=1000), units=2, spare="cold")


def test_repaired_blocks_in_a_system():
    known = partial_repair(100, 1, mean=2, sd=2)
    found = guarantee(rbd.series(rbd.Block("a", life=known, units=2), rbd.Block("b", p=0.9)))
    assert found.steady_availability() == approx([0.9 * (1 - (e / 102) ** 2) for e in (1.5, 1)], rel=1e-12)
    assert found.steady_unavailability() == approx(1 - np.array(found.steady_availability()[::-1]))
    assert found.reliability(11) == approx((0.9 * (1 - math.expm1(-0.1) ** 2), 0.9))


def test_beside_blocks_that_are_repaired_or_tested(cli, dot_file):
    def system(**pump):
        return rbd.series(rbd.Block("pump", **pump), rbd.Block("fan", mttf=1000, mttr=10, units=2))

    found = guarantee(system(life=partial_repair(100, 1, mean=2, sd=2)))
    true = rbd.solve(system(mttf=100, mttr=2, time_reserve=1))
    assert inside(true.steady_unavailability(), found.steady_unavailability())
    assert inside(true.reliability(100), found.reliability(100))
    model = dot_file('digraph { b [life="periodic_test(1e-3, 100, 100)"]; in -> a -> b -> out }')
    answer = cli("guarantee", model, "--block", "a", "--mttf", 100, "--mean", 2, "-t", 50, "--json").json
    assert (answer["steady_availability"], answer["mttf"]) == (None, None)
    assert answer["results"][0]["availability"] == approx({"lower": math.exp(-0.55), "upper": math.exp(-0.05)})


def pair():
    return rbd.parallel(rbd.Block("a", rate=1e-3), rbd.Block("b", rate=1e-3))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: partial_life(ageing="ifr"), "scale of time"),
        (lambda: partial_life(sd=3), "without the mean"),
        (lambda: partial_life(points={100: 0.5, 200: 0.6}), r"P\(100\) is given as 0.5.*0.6 to 1"),
        (lambda: partial_life(points={100: 0.5, 200: 0.4}, ageing="ifra"), "No law has all"),
        (lambda: partial_life(mean=10, points={100: 0.5}), "only 0 to 0.1"),
        (lambda: partial_life(mean=10, sd=11, ageing="ifr"), "the sd .* 0 to 10"),
        (lambda: partial_life(mean=10, ageing=(3, 1)), "do not rise"),
        (lambda: rbd.planning.expected_renewals(partial_life(mean=5, sd=1), 9), "only partly known"),
        (lambda: guarantee(pair()), "No block is partly known"),
        (lambda: guarantee(pair(), {"c": partial_life(mean=1)}), 'no block "c"'),
        (lambda: guarantee(pair().with_common_cause(["a", "b"], beta=0.1), {"a": partial_life(mean=1)}), "common"),
        (lambda: guarantee(rbd.Gate("not", rbd.Event("a", q=0.1)), {"a": partial_life(mean=1)}), "negation"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(rbd.InputError, match=message):
        call()
