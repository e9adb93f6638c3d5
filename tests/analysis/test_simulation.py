"""The simulator against the exact methods on seeded random models, and its own promises."""

import math
import random
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import networkx as nx
import numpy as np
import pytest
from conftest import ROOT
from scipy import stats

import rbd
from rbd import Block, parallel, series

COMPRESSORS = ROOT / "models" / "repair" / "compressors.dot"
SURE = 1 - 1e-6  # thousands of intervals are checked
FIGURES = ("unreliability", "unavailability", "mean_unavailability", "expected_failures")


def agrees(model, times, figures=FIGURES, histories=100_000, **more):
    solution = rbd.solve(model)
    found = rbd.simulate(model, times, histories=histories, seed=7, confidence=SURE, **more)
    for name in figures:
        exact = solution.mttf() if name == "mttf" else getattr(solution, name)(times)
        _, lower, upper = getattr(found, name)
        assert not name.endswith("ability") or np.all(upper - lower < 0.016)  # so that an error of 0.01 is seen
        assert np.all((lower - 1e-9 <= exact) & (exact <= upper + 1e-9)), (name, exact, lower, upper)


def random_plant(rng, *, repaired):
    """A small mesh, whose blocks have any of the attributes that a state graph can hold."""
    graph = nx.MultiDiGraph(source="in", sink="out") if rng.random() < 0.5 else nx.MultiGraph(source="in", sink="out")
    ends = [
        ("in", "x"),
        ("x", "out"),
        *rng.sample([("in", "y"), ("y", "out"), ("x", "y"), ("in", "x"), ("in", "out")], 3),
    ]
    for i, edge in enumerate(ends[: rng.randint(3, 5)]):
        data = {"block": f"b{i}", "rate": rng.choice([0.3, 0.3, 0.7])}
        waiting = rng.choice([{"spare": "cold"}, {"spare": "hot"}, {"dormant_rate": 0.2}])
        switch = rng.choice([{}, {"switch_p": 0.7}, {"switch_rate": 0.4}])
        kind = rng.random()
        if kind < 0.2:
            data |= {"units": 3, "need": rng.randint(1, 2), **waiting, **switch}
        elif kind < 0.3:
            data |= {"units": 2, "load_factors": 2.5}
        elif kind < 0.55 and i >= 2:
            data |= {"standby_for": rng.choice(["b0", "b0 & b1", f"b0 | b{i - 1}"]), **waiting, **switch}
        elif kind < 0.65 and i:
            data["loaded_by"] = "b0: 3"
        if repaired and rng.random() < 0.85:
            data["mttr"] = rng.choice([1, 1, 2])
            pool = {"crew_pool": "p"} if i == 1 or "units" not in data else {}
            data |= rng.choice([{}, {}, {"crews": 1}, pool, pool, {"initial": "down"}])
        graph.add_edge(*edge, **data)
    graph.graph["stop_when_down"] = rng.random() < 0.25
    return graph


@pytest.mark.parametrize("seed", range(24))
def test_closed_form_state_graph_and_simulation_agree(seed):
    repaired, times = seed % 3 > 0, np.array([0, 0.7, 3])
    model = random_plant(random.Random(seed), repaired=repaired)
    agrees(model, times, (*FIGURES, "mttf"), mttf=True)
    solution = rbd.solve(model)
    for lump in (True, False):
        whole = rbd.solve(rbd.to_state_graph(model, lump=lump))
        for name in ("unreliability", "unavailability", "failure_frequency"):
            assert getattr(whole, name)(times) == pytest.approx(getattr(solution, name)(times), rel=1e-9, abs=1e-15)
        assert whole.mttf() == pytest.approx(solution.mttf(), rel=1e-9)
    if not repaired and len(whole.model.states) < 60:
        assert float(solution.formula(3).evalf(30)) == pytest.approx(solution.reliability(3), rel=1e-9)


LAWS = [
    rbd.Weibull(0.7, 2),
    rbd.Rayleigh(1.5),
    rbd.Normal(1.5, 1),
    rbd.TruncatedNormal(0.5, 2),
    rbd.Lognormal(0.3, 0.8),
    rbd.Gamma(2.5, 1.2),
    rbd.Weibull(3, 2) * rbd.Exponential(0.2),
    rbd.Mixture([(0.3, rbd.Exponential(4)), (0.7, rbd.Weibull(2, 3))]),
    stats.fisk(3, scale=2),
    "shifted_weibull(1.5, 2, 0.5)",
    "glm(0.2, 0.5, 1)",
    "periodic_test(0.5, 0.8, 0.3)",
    "periodic_test_repair(0.5, 2, 0.8, 0.3)",
    "markov(up: a, b; down: c; initial: a=0.5, b=0.5; a -> b: 1; b -> c: 1; b -> a: 2; c -> a: 1)",
]


@pytest.mark.parametrize("law", LAWS, ids=range(len(LAWS)))
def test_every_law(law):
    agrees(Block("a", life=law, units=3, need=2), [0.2, 1.1, 2.5], ["unavailability"])


@pytest.mark.parametrize(
    "data",
    [
        {"life": rbd.Weibull(2.5, 2), "repair": "lognormal(-1, 0.7)"},
        {"life": rbd.Weibull(0.8, 2), "repair": "uniform(0.2, 1)", "time_reserve": 0.5},
        {"rate": 1, "repair": "constant(0.4)", "initial": "down"},
    ],
)
def test_repair_times_that_are_not_exponential(data):
    agrees(Block("a", **data), [0.3, 5], ("unreliability", "unavailability", "mttf"), mttf=True)


def test_reserves_and_spares_with_other_laws(read):
    text = "digraph {{ {} a [rate=1, mttr=1, units=3, need=2, crews=1 {}] in -> a -> out }}"
    for parts in (("time_reserve=0.5", ""), ("", "time_reserve=0.5"), ("time_reserve=0.5 stop_when_down=true", "")):
        agrees(read(text.format(*parts)), [0.4, 4], FIGURES[1:])
    agrees(Block("a", life=rbd.Normal(1, 0.6), units=3, need=2, spare="cold"), [0, 1], ("unreliability", "mttf"))


def test_meshes_voters_trees_and_common_causes():
    grid = nx.grid_2d_graph(4, 4)
    nx.set_edge_attributes(grid, 0.3, "rate")
    nx.set_edge_attributes(grid, 1, "mttr")
    agrees(rbd.Diagram(grid, source=(0, 0), sink=(3, 3)), [0.5, 4], FIGURES[1:])
    agrees(rbd.load(ROOT / "models" / "trip_system.dot"), [8760, 4e5], ["unavailability"])
    a, b, c = (rbd.Event(name, rate=0.4, mttr=2) for name in "abc")
    tree = rbd.FaultTree(rbd.Gate("or", rbd.Gate("xor", a, b), rbd.Gate("and", c, rbd.Gate("not", a))))
    agrees(tree, [0.5, 4], FIGURES[:3])
    agrees(parallel(a, b, c).with_common_cause([a, b, c], mgl=[0.3, 0.5]), [0.5, 4])
    agrees(rbd.k_of_n(2, [Block(name, p=0.7) for name in "abc"]), None, FIGURES[:2])


def test_no_failure_gives_an_upper_limit_and_not_certainty():
    found = rbd.simulate(Block("a", rate=1e-12, mttr=1), 10, histories=1000, seed=1)
    assert found.unreliability == (0, 0, pytest.approx(1 - 0.025**0.001))
    assert found.mean_unavailability.upper == pytest.approx(-math.log(0.025) / 1000)
    assert found.expected_failures.upper > 0
    assert found.reliability.lower < 1
    assert any("No failure was seen" in note for note in found.notes)


def test_intervals_hold_as_often_as_they_say():
    block = Block("a", rate=0.01, mttr=1)
    exact = rbd.solve(block).mean_unavailability(3)
    runs = [rbd.simulate(block, 3, histories=250, seed=seed, confidence=0.8).mean_unavailability for seed in range(200)]
    assert 0.8 <= np.mean([run.lower <= exact <= run.upper for run in runs]) < 1


def test_it_stops_at_the_precision_and_reports_progress():
    seen = []
    found = rbd.simulate(Block("a", rate=1), 0.5, precision=0.02, seed=3, progress=lambda task, done: seen.append(done))
    assert 0.017 < found.precision <= 0.02
    assert found.mttf.upper - found.mttf.lower <= 0.04 * found.mttf.value
    assert 0.7 < max(seen) <= 1
    short = rbd.simulate(Block("a", rate=1), 0.5, precision=1e-4, histories=500, seed=3)
    assert (short.histories, "not reached" in short.notes[-1]) == (500, True)


def numbers(found):
    return found.histories, [np.array(getattr(found, name)).tolist() for name in FIGURES]


def test_one_seed_gives_one_answer_whatever_runs_it():
    def run(seed=5, **how):
        return numbers(rbd.simulate(COMPRESSORS, [100, 8760], precision=0.05, seed=seed, **how))

    with ProcessPoolExecutor(2, mp_context=get_context("spawn")) as processes:
        assert run() == run(workers=3) == run(executor=processes) != run(seed=6)
    drawn = rbd.simulate(COMPRESSORS, 8760, histories=300)
    assert numbers(drawn) == numbers(rbd.simulate(COMPRESSORS, 8760, histories=300, seed=drawn.seed))


@pytest.mark.filterwarnings("ignore")
def test_on_a_dask_cluster(cli):
    from distributed import Client, LocalCluster

    alone = rbd.simulate(COMPRESSORS, [8760], histories=3000, seed=5)
    own = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0", "processes": False}
    with LocalCluster(n_workers=2, threads_per_worker=1, **own) as cluster, Client(cluster) as client:
        for executor in (client, client.get_executor()):
            assert numbers(rbd.simulate(COMPRESSORS, [8760], histories=3000, seed=5, executor=executor)) == numbers(
                alone
            )
        run = cli(
            "simulate",
            COMPRESSORS,
            "-t",
            8760,
            "-n",
            3000,
            "--seed",
            5,
            "--json",
            "--scheduler",
            cluster.scheduler_address,
        )
    assert run.json["results"][0]["mean_unavailability"] == alone.mean_unavailability.value[0]


def test_a_history_that_does_not_end_is_stopped_by_the_budget():
    model = series(Block("a", rate=1e-6, mttr=1, units=5))
    for workers in (1, 2):
        with pytest.raises(rbd.BudgetError, match="no MTTF"):
            rbd.simulate(model, budget=0.05, workers=workers)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"histories": 0}, "histories=0"),
        ({"precision": 5}, "between 0 and 1"),
        ({"seed": -1}, "seed=-1"),
        ({"time": -1}, "time=-1"),
        ({"time": math.inf}, "finite time"),
        ({"executor": 4}, "no submit"),
    ],
)
def test_bad_arguments(arguments, words):
    with pytest.raises(rbd.InputError, match=words):
        rbd.simulate(Block("a", rate=1), **arguments)
