"""All that runs the kernel on several threads. `.ci/sanitize` runs this file under ThreadSanitizer."""

import itertools
import random
from concurrent.futures import ThreadPoolExecutor

import generators
import pytest
from conftest import ROOT

import rbd


def test_orders_race_on_two_threads():
    """Large enough for turns that are worth a thread."""
    rng, events = random.Random(1), [rbd.Event(f"e{i}", q=0.05) for i in range(38)]
    pairs = rng.sample(list(itertools.combinations(events, 3)), 85)
    tree = rbd.FaultTree(rbd.Gate("or", [rbd.Gate("and", pair) for pair in pairs]))
    first, second = rbd.solve(tree), rbd.solve(tree)
    assert first.unavailability() == second.unavailability()
    drawn = rbd.simulate(tree, 0, histories=20_000, seed=1, confidence=0.9999).unavailability
    assert drawn.lower < first.unavailability() < drawn.upper


@pytest.mark.parametrize("memory", [None, 0.004])
def test_threads_share_a_solution(memory):
    """With little memory the sweep is not kept, and each call changes what is remembered."""

    def solved():
        return rbd.solve(generators.grid("links", 8, rate=1e-3), memory=memory)

    def ask(solution, time):
        return solution.reliability(time), memory or len(rbd.importance(solution, time))

    shared, alone, times = solved(), solved(), [10, 20, 30, 10, 20, 30]
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(ask, [shared] * 6, times)) == [ask(alone, time) for time in times]


def test_workers_share_a_plant():
    path = ROOT / "models" / "repair" / "compressors.dot"
    one, two = (rbd.simulate(path, 2000, histories=20_000, seed=1, workers=n).to_dict() for n in (1, 2))
    assert one["results"] == two["results"]
