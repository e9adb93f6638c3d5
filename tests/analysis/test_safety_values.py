"""Safety functions against values that were found apart from rbd."""

import math

import pytest
from pytest import approx

import rbd
from rbd import Block, parallel, series

YEAR, MISSION = 8760, 87600


def group(need, units, dangerous, dc=0, beta=0, **more):
    rates = {"lambda_du": dangerous * (1 - dc), "lambda_dd": dangerous * dc, "ccf_beta": beta, "ccf_beta_d": beta / 2}
    return Block("a", units=units, need=need, **rates, **{"test_interval": YEAR, "mttr": 8} | more)


@pytest.mark.parametrize(
    ("data", "simplified", "exact"),
    [
        ((1, 1, 2.5e-6), (1.0970e-2, 2.5e-6), (1.088792e-2, 2.472780e-6)),
        ((1, 1, 2.5e-6, 0.9), (1.1150e-3, 2.5e-7), (1.113954e-3, 2.497215e-6)),
        ((2, 2, 2.5e-6, 0.6), (8.8000e-3, 2.0e-6), (8.746930e-3, 4.956265e-6)),
        ((1, 2, 2.5e-6, 0, 0.1), (1.2271e-3, 2.9443e-7), (1.222564e-3, 2.931885e-7)),
        ((1, 2, 2.5e-6, 0.6, 0.1), (4.6178e-4, 1.0737e-7), (4.592092e-4, 1.931803e-7)),
        ((1, 2, 5e-6, 0.99, 0.02), (4.8784e-6, 1.0251e-9), (4.661168e-6, 5.301653e-8)),
        ((2, 3, 2.5e-6, 0.9, 0.2), (2.2517e-4, 5.1191e-8), (2.239215e-4, 2.868392e-7)),
        ((2, 3, 2.5e-5, 0, 0.1), (4.9996e-2, 1.5829e-5), (4.098046e-2, 1.193060e-5)),
        ((1, 3, 2.5e-6, 0.6, 0.1), (4.3954e-4, 1.0006e-7), (4.384019e-4, 1.750684e-7)),
    ],
)
def test_architectures(data, simplified, exact):
    found = rbd.sil(group(*data), MISSION)
    assert (found.pfd_avg, found.pfh) == approx(exact, rel=5e-7, abs=0)
    assert found.annex_b == approx(simplified, rel=5e-5, abs=0)
    assert found.rrf == approx(1 / exact[0]) and found.sil == min(math.ceil(-math.log10(exact[0])) - 1, 4)
    assert any("assumptions of Annex B fail" in note for note in found.notes) == (data[2] == 2.5e-5)


PARTIAL = {"partial_interval": 730, "partial_coverage": 0.6}


@pytest.mark.parametrize(
    ("said", "expected"),
    [
        ({"units": 2}, (1.572708e-4, 5.356615e-8, 4.692395e-4)),
        ({"units": 2, "stagger": True}, (9.566764e-5, 5.252031e-8, 2.359043e-4)),
        ({"units": 2, "ccf_beta": 0.1}, (1.221590e-3, 2.931147e-7, 2.567685e-3)),
        ({"units": 2, "ccf_beta": 0.1, "stagger": True}, (6.298517e-4, 2.947070e-7, 1.296098e-3)),
        ({"test_coverage": 0.9}, (2.045692e-2, 2.448858e-6, 4.057093e-2)),
        (PARTIAL, (4.909898e-3, 2.487725e-6, 9.802246e-3)),
        (
            {"units": 2, "ccf_beta": 0.1, "test_coverage": 0.9, "mrt": 8} | PARTIAL,
            (1.679727e-3, 3.078502e-7, 3.621080e-3),
        ),
    ],
)
def test_programmes_of_tests(said, expected):
    found = rbd.sil(Block("a", lambda_du=2.5e-6, test_interval=YEAR, **said), MISSION)
    assert (found.pfd_avg, found.pfh, found.peak) == approx(expected, rel=5e-7, abs=0)


def test_what_the_standard_prints():
    for data, printed in {
        (1, 1, 5e-7, 0.9): "2.2e-04",
        (1, 2, 5e-7, 0.9, 0.02): "4.5e-06",
        (1, 2, 5e-6, 0.6, 0.02): "2.8e-04",
        (2, 3, 2.5e-6, 0.9, 0.02): "2.7e-05",
    }.items():
        assert f"{rbd.sil(group(*data), MISSION).annex_b.pfd_avg:.1e}" == printed
    assert f"{rbd.sil(group(1, 2, 2.5e-7, 0.9, 0.02), MISSION).annex_b.pfh:.1e}" == "5.1e-10"


def test_detected_failures_may_trip_the_plant():
    counted, tripping = (rbd.sil(group(1, 2, 5e-6, 0.99, 0.02), MISSION, detected=x) for x in ("count", "trip"))
    assert round(counted.pfh / counted.annex_b.pfh) == 52
    assert tripping.pfh == approx(tripping.annex_b.pfh, rel=1e-3) and tripping.pfd_avg == approx(counted.pfd_avg)
    assert "count in the PFH" in " ".join(counted.notes) and "not in the PFH" in " ".join(tripping.notes)


@pytest.mark.parametrize("as_laws", [False, True])
def test_a_common_cause_with_staggered_tests(as_laws):
    channels = [
        Block(name, life=f"periodic_test(2.5e-6, {YEAR}, {first})")
        if as_laws
        else Block(name, rate=2.5e-6, test_interval=YEAR, first_test=first)
        for name, first in (("a", YEAR / 2), ("b", YEAR))
    ]
    found = rbd.sil(parallel(channels).with_common_cause(channels, beta=0.1), MISSION)
    assert (found.pfd_avg, found.pfh, found.peak) == approx((6.298517e-4, 2.947070e-7, 1.296098e-3), rel=5e-7, abs=0)


@pytest.mark.parametrize(
    ("law", "expected"),
    [
        ("periodic_test(2.5e-6, 8760, 8760)", (1.221590e-3, 2.931147e-7)),
        ("periodic_test_repair(2.5e-6, 0.125, 8760, 8760)", (1.222564e-3, 2.931885e-7)),
        ("periodic_test_full(2.5e-6, 0, 1e9, 8760, 8760, 0, 0, 1, 1, 0)", (1.221590e-3, 2.931147e-7)),
    ],
)
def test_a_common_cause_splits_the_rate_of_a_periodic_test(law, expected):
    model = series(Block("a", life=law, units=2)).with_common_cause("a", beta=0.1, split="rate")
    solution = rbd.solve(model)
    assert (solution.pfd_avg(MISSION), solution.pfh(MISSION)) == approx(expected, rel=5e-7, abs=0)
    assert model.graph.graph["rbd_format"] == 2


def test_importance_and_cuts_on_the_mean():
    solution = rbd.solve(series(Block("A", rate=1e-5, test_interval=YEAR), Block("B", rate=1e-6, test_interval=6000)))
    found = rbd.importance(solution, MISSION, mean=True)
    assert found.unavailability == approx(0.04536881097, rel=1e-9)
    assert [x.fussell_vesely for x in found.values()] == approx([0.93509084, 0.06216265], abs=1e-8)
    before, after = (rbd.importance(solution, time) for time in (YEAR, YEAR + 1))
    assert (round(before["A"].fussell_vesely, 3), round(after["A"].fussell_vesely, 4)) == (0.968, 0.0036)
    assert "snapshot" in after.notes[-1] and "snapshot" not in " ".join(found.notes)
    (cut, chance, share), _ = rbd.minimal_cuts(solution, by="probability", time=YEAR + 1, mean=True).weighted()
    assert cut == {"A"} and chance == approx(1 + math.expm1(-0.0876) / 0.0876, rel=2e-4) and 0.9 < share < 1
    assert "snapshot" in (at_once := rbd.minimal_cuts(solution, by="probability", time=YEAR + 1)).notes[-1]
    assert next(iter(at_once)) == {"B"}


def test_per_flight_hour():
    model = parallel(Block("main", rate=1e-4, test_interval=5), Block("backup", rate=1e-5, test_interval=5000))
    found = rbd.per_flight(model, 5)
    assert (found.worst, found.mean, found.per_hour) == approx(
        (2.437919244e-5, 1.230336145e-5, 2.460672291e-6), rel=1e-9
    )
    assert found.flights == 1000 and rbd.per_flight(model, "300 min", 15000).mean == approx(found.mean)
    with pytest.raises(rbd.InputError, match='"b" as good as new'):
        rbd.per_flight(Block("b", rate=1e-4), 5)


def test_initiators_and_enablers():
    solution = rbd.solve(parallel(Block("demand", rate=1e-4, mttr=24), Block("trip", rate=2e-6, test_interval=YEAR)))
    assert solution.expected_failures(MISSION, initiators="demand") == approx(0.07610874773, rel=1e-9)
    assert solution.expected_failures(MISSION) == approx(0.07652445313, rel=1e-9)
    assert rbd.sil(solution, MISSION, initiators=["demand"]).pfh == approx(0.07610874773 / MISSION)
    with pytest.raises(rbd.InputError, match='Did you mean "demand"'):
        solution.failure_frequency(100, initiators="demnad")
