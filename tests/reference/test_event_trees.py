"""Random event trees against the reference, through each route that gives a sequence or an end state."""

import itertools
import pickle
import warnings
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import rbd
from rbd.solver.gates import outputs
from reference.generator import study_of
from reference.meaning import walk
from reference.truth import Truth

TIME = 1.0


def close(expected):
    return pytest.approx(expected, rel=1e-6, abs=1e-10)


def truth_of(study, plant=None):
    """By initiator and sequence, the frequency; and each path with its weight and the worlds in which it occurs."""
    truth, found, paths = Truth(plant or study.plant), Counter(), []
    chances = truth.at([TIME])["worlds"][0, 0]
    for initiator, (frequency, first) in study.initiators.items():
        for sequence, weight, collected in walk(first, study.houses):
            occurs = [all(truth.rules.sees(world, x) != down for x, down in collected) for world in truth.worlds]
            found[initiator, sequence] += frequency * weight * (chances @ occurs)
            paths.append((initiator, sequence, weight, collected))
    return found, paths, truth.rules


def frequencies(model):
    rows = rbd.solve(model).to_dict(TIME)["sequences"]
    return {(row["initiating_event"], row["sequence"]): row["frequency"] for row in rows}


def check(seed, folder):
    """Returns the routes that gave an answer."""
    study, answered = study_of(seed), set()
    (path := folder / "trees.dot").write_text(study.text)
    model = rbd.load(path)
    model = model.bind({name: study.symbols[name] for name in model.parameters})
    expected, paths, rules = truth_of(study)
    try:
        assert (found := frequencies(model)) == close(dict(expected))
    except rbd.InputError as error:
        assert "simulat" in str(error) or "no exact method" in str(error)
        return answered
    for initiator, (frequency, _) in study.initiators.items():
        assert sum(x for (own, _), x in found.items() if own == initiator) == close(frequency)
    end = study.end_states[paths[-1][1]]

    def total(frequencies):
        return sum(x for (_, sequence), x in frequencies.items() if study.end_states[sequence] == end)

    solution, chosen = pickle.loads(pickle.dumps(rbd.solve(model))), model.select(end_state=end)
    assert solution.frequency(TIME, end_state=end) == close(total(expected))

    def saved(suffix):
        with warnings.catch_warnings(action="ignore"):
            rbd.save(model, again := folder / f"again.{suffix}")
        time = TIME * (24 if suffix == "xml" and model.time_unit == "days" else 1)
        assert rbd.solve(again).frequency(time, end_state=end) == close(total(expected))

    def what_if():
        name, part = next(iter(study.plant.parts.items()))
        held = replace(study.plant, parts=study.plant.parts | {name: replace(part, held="down")})
        down = total(truth_of(study, held)[0])
        assert solution.given(failed=name).frequency(TIME, end_state=end) == close(down)
        if total(expected) > 1e-9:
            assert rbd.importance(chosen, TIME, groups={"one": [name]}).groups["one"].raw == close(
                down / total(expected)
            )

    def formula():
        assert complex(solution.formula(rbd.t, end_state=end).subs(rbd.t, TIME)).real == close(total(expected))

    def cuts():
        initiator, sequence, _, _ = paths[-1]
        own = [x for x in paths if x[:2] == (initiator, sequence)]
        if any(weight != 1 for _, _, weight, _ in own):
            return False
        subsets = (set(x) for n in range(len(rules.parts) + 1) for x in itertools.combinations(rules.parts, n))
        sets = [
            x
            for x in subsets
            if any(all(rules.holds(y, lambda name, x=x: name not in x) != down for y, down in path[3]) for path in own)
        ]
        minimal = {frozenset(x) for x in sets if not any(y < x for y in sets)}
        assert set(rbd.minimal_cuts(model.select(initiator=initiator, sequence=sequence), by="order")) == minimal
        return None

    def importance():
        ranked = rbd.importance(chosen, TIME)
        assert ranked.frequency == close(total(expected))
        for name, x in ranked.items():
            q = ranked.chances[name]
            if total(expected) > 1e-9 and 0 < q < 1 and np.isfinite(x.birnbaum):
                assert q * x.raw + (1 - q) / x.rrw == close(1)
                assert (x.raw - 1 / x.rrw) * ranked.frequency == pytest.approx(x.birnbaum, rel=1e-6, abs=1e-8)

    def given_the_initiator():
        initiator, sequence, _, _ = paths[0]
        simulated = rbd.simulate(model.select(initiator=initiator, sequence=sequence), TIME, histories=3000, seed=1)
        wanted = expected[initiator, sequence] / study.initiators[initiator][0]
        assert simulated.to_dict()["results"][0]["unavailability"] == pytest.approx(wanted, abs=0.05)

    routes = {x.__name__: x for x in (what_if, formula, cuts, importance, given_the_initiator)}
    routes |= {suffix: lambda suffix=suffix: saved(suffix) for suffix in ("dot", "xml", "json")}
    for name, route in routes.items():
        try:
            answered |= {name} if route() is None else set()
        except rbd.Error as error:
            assert name not in ("dot", "json") and str(error).count(". ") >= 1, error  # a refusal has a remedy
    return answered


def test_random_event_trees_agree_with_the_reference(tmp_path, monkeypatch):
    monkeypatch.setattr(outputs, "_FEW_GATES", 8)  # so that many of these small ones are solved together
    answered = Counter(route for seed in range(16) for route in check(seed, tmp_path))
    assert len(answered) == 8 and min(answered.values()) >= 3, answered
