"""The search, and the folding of flags, each forced on and held to brute force."""

import itertools
import math
import pickle
import random

import pytest
from pytest import approx
from random_trees import random_tree
from test_random_trees import assert_importance, assert_sets

import rbd
from rbd.analysis.solution.solution import view_of
from rbd.solver import kernel
from rbd.solver.gates import reduction


@pytest.fixture
def searching(monkeypatch):
    monkeypatch.setattr(reduction, "ENTRANTS", kernel.Entrants.SEARCH)


def has(solution, kind):
    return any(isinstance(part, kind) for part in view_of(solution).solved.circuit.parts)


def test_the_search_agrees_with_brute_force(searching):
    used = 0
    for seed in range(400):
        top, q, table = random_tree(seed, most_events=12)
        solution = rbd.solve(top, method="kernel")
        used += has(solution, kernel.Searched)
        assert solution.unavailability() == approx(table.unavailability(q), rel=1e-11, abs=0), seed
        assert_importance(rbd.importance(solution), table, q, seed)
        if seed % 4 == 0:
            assert_sets(pickle.loads(pickle.dumps(solution)), table, seed)
    assert used > 100


def crowded(events, cuts, seed=1, **data):
    rng, events = random.Random(seed), [rbd.Event(f"e{i}", **data) for i in range(events)]
    return rbd.Gate("or", [rbd.Gate("and", x) for x in rng.sample(list(itertools.combinations(events, 3)), cuts)])


def test_both_sides_and_the_density_keep_their_digits(monkeypatch):
    """The tree is large enough for keys of many words, and for the search to be taken up again."""
    tree, times = crowded(36, 70, rate=1), [1e-40, 1e-9, 0.1, 1, 3, 8, 12, 20, 25]
    monkeypatch.setattr(reduction, "ENTRANTS", kernel.Entrants.DIAGRAMS)
    diagram = rbd.solve(tree)
    monkeypatch.setattr(reduction, "ENTRANTS", kernel.Entrants.SEARCH)
    searched = rbd.solve(tree)
    assert has(searched, kernel.Searched) and not has(diagram, kernel.Searched)
    assert searched.unreliability(1e-40) == approx(70e-120, rel=1e-12, abs=0) and searched.reliability(25) < 1e-100
    for figure in ("reliability", "unreliability", "density"):
        assert getattr(searched, figure)(times) == approx(getattr(diagram, figure)(times), rel=1e-11, abs=0)
    leading = [x.formula(of="unreliability", form="leading").expand() for x in (searched, diagram)]
    assert leading[0] == leading[1] and len(leading[0].args) == 70


def test_a_search_that_does_not_fit_ends_in_bounds(searching):
    tree = crowded(40, 90, q=0.05)
    lower, upper = (cramped := rbd.solve(tree, memory=2e-4)).unavailability_bounds()
    assert not cramped.exact and lower <= rbd.solve(tree).unavailability() <= upper


def test_flags_are_folded_and_can_still_be_changed(monkeypatch):
    monkeypatch.setattr(reduction, "SHORT_TRY", 0)
    used = 0
    for seed in range(300):
        (top, q, table), rng = random_tree(seed, least_events=6), random.Random(seed)
        names = [name for name in q if name in rbd.FaultTree(top).blocks]
        flags = {name: rng.choice([0, 1]) for name in rng.sample(names, min(len(names), 3))}
        solution = rbd.solve(rbd.FaultTree(top).bind({f"{name}.q": x for name, x in flags.items()}), method="kernel")
        used += has(solution, kernel.Flagged)
        assert solution.unavailability() == approx(table.unavailability(q | flags), rel=1e-11, abs=0), seed
        for name, found in rbd.importance(solution).items():
            q1, q0 = (table.unavailability(q | flags | {name: x}) for x in (1, 0))
            assert found.birnbaum == approx(q1 - q0, rel=1e-9, abs=1e-13 * max(q1, q0)), seed
            assert math.isfinite(found.structural)
        solution = pickle.loads(pickle.dumps(solution))
        for name in flags:
            expected = [table.unavailability(q | flags | {name: x}) for x in (0, 0.25, 1)]
            assert solution.bind({f"{name}.q": [0, 0.25, 1]}).unavailability() == approx(expected, rel=1e-11, abs=0)
        assert set(rbd.minimal_cuts(solution)) == table.cuts(), seed
    assert used > 60
