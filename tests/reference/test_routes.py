"""Every route against the reference, on a few models that between them hold every pair of features."""

import itertools

import pytest

from reference.generator import PAIRS, case_of
from reference.routes import Check


def pairs_in(seed):
    return set(map(frozenset, itertools.combinations(case_of(seed).features, 2)))


def covering(seeds):
    """Again and again the model that adds most pairs."""
    pairs, left, chosen = {seed: pairs_in(seed) for seed in seeds}, set(PAIRS), []
    while left & pairs[best := max(pairs, key=lambda seed: len(left & pairs[seed]))]:
        left -= pairs[best]
        chosen.append(best)
    return chosen


SEEDS = covering(range(1200))


def test_every_pair_of_features_is_generated():
    assert not PAIRS - set().union(*map(pairs_in, SEEDS))


@pytest.mark.parametrize("seed", SEEDS)
def test_every_route_agrees_or_refuses(seed, tmp_path):
    assert {"auto", "minimal_cuts"} <= Check(seed, tmp_path).run().answered
