"""Other values and known states, on a model, on a solution and from the command line."""

import math

import numpy as np
import pytest
from conftest import ROOT

import rbd

MODELS = ROOT / "models"
PAIR = 'digraph { a, b [life="weibull(2, 1000)"]; in -> {a b} -> out }'
STATION = """digraph {
  motor [rate=lam]; valve [q=0.01]; fan [rate="2*lam", units=3, need=2]; a, b [life="weibull(2, 1000)"]
  in -> motor -> {a b}; a -> valve -> out; b -> fan -> out; a -> fan
}"""


@pytest.fixture
def no_solving(monkeypatch):
    return lambda: monkeypatch.setattr("rbd.analysis.solution.view.reduced", None)


def test_the_present_state(read, cli, dot_file):
    """From quadrature of P(a + t) / P(a)."""
    aged = rbd.solve(read(PAIR)).given(ages={"a": 800, "b": "12000 min"})
    assert aged.reliability(300) == pytest.approx(0.9177036734, rel=1e-9)
    assert aged.mttf() == pytest.approx(822.589222, rel=1e-8)
    assert aged.given(failed="b").reliability(300) == pytest.approx(0.5655254387, rel=1e-9)
    run = cli("solve", dot_file(PAIR), "-t", 300, "--age", "a=800", "--failed", "b", "--json")
    assert run.json["results"][0]["reliability"] == pytest.approx(0.5655254387, rel=1e-9)


@pytest.mark.parametrize(
    ("values", "old", "new"),
    [
        ({"valve.q": 0.3}, "q=0.01", "q=0.3"),
        ({"valve.mttf": "1 year"}, "q=0.01", "mttf=8760"),
        ({"fan.need": 1, "fan.units": 2}, "units=3, need=2", "units=2"),
        ({"fan.need": 1, "fan.units": 1}, ", units=3, need=2", ""),
        ({"valve.units": 4, "valve.need": 3}, "q=0.01", "q=0.01, units=4, need=3"),
        ({"fan.spare": "cold"}, "need=2", "need=2, spare=cold"),
        ({"motor.mttr": 24}, "rate=lam]", "rate=lam, mttr=24]"),
        ({"a.shape": 3}, "a, b [", 'a [life="weibull(3, 1000)"]; b ['),
        ({"motor.rate": "lam/3 + 1e-5"}, "rate=lam]", 'rate="lam/3 + 1e-5"]'),
    ],
)
def test_a_what_if_is_the_edited_file(read, no_solving, values, old, new):
    solution, edited = rbd.solve(read(STATION)), rbd.solve(read(STATION.replace(old, new)).bind(lam=2e-4))
    no_solving()
    for found in (solution.bind(values, lam=2e-4), solution.bind(values).bind(lam=2e-4)):
        assert found.unavailability([100, 900]) == pytest.approx(edited.unavailability([100, 900]), rel=1e-12)
        assert found.mttf() == pytest.approx(edited.mttf(), rel=1e-8)
    assert solution.model.parameters == ("lam",) and solution.model.blocks["valve"].q == 0.01


def test_a_what_if_knows_what_it_lacks(read):
    solution = rbd.solve(read("digraph { a [q=x]; b [q=0.5]; c [q=y]; in -> {a b c} -> out }"))
    with pytest.raises(rbd.InputError, match='"y"'):
        solution.bind(x=0.1).unreliability()
    timed = solution.bind({"b.rate": 1e-3}, x=0.1, y=0.2)
    with pytest.raises(rbd.InputError, match="time"):
        timed.unreliability()
    assert timed.bind({"b.q": 0.25}).unreliability() == pytest.approx(0.005)


def test_arrays_of_values_give_arrays_of_answers(read, no_solving):
    solution = rbd.solve(read(STATION))
    no_solving()
    rates, chances, times = np.array([[1e-5], [1e-4], [1e-3]]), [0, 0.5], [10, 100, 1000, 5000]
    cases = solution.bind({"valve.q": chances}, lam=rates)
    each = [[solution.bind({"valve.q": q}, lam=rate) for q in chances] for rate in rates.ravel()]
    for ask in (lambda x: x.unreliability(times), lambda x: x.hazard(times), lambda x: x.mttf()):
        assert ask(cases) == pytest.approx(np.array([[ask(x) for x in row] for row in each]), rel=1e-12)
    assert cases.to_frame(100).shape[0] == 6 and "6 cases" in repr(cases)
    aged = solution.bind(lam=1e-4).given(ages={"a": [0, 500]}).reliability(100)
    assert aged[0] == pytest.approx(solution.bind(lam=1e-4).reliability(100)) and aged[1] < aged[0]
    with pytest.raises(rbd.InputError, match="many cases"):
        rbd.importance(cases, 100)


def test_a_block_that_is_held_down_wakes_its_standby(read):
    solution = rbd.solve(read('digraph { a, b [rate="1e-3"]; b [standby_for=a, switch_p=0.9]; in -> {a b} -> out }'))
    assert solution.given(failed="a").reliability(500) == pytest.approx(0.9 * math.exp(-0.5))
    assert solution.given(working="a").reliability(500) == 1
    assert solution.given(failed="b").reliability(500) == pytest.approx(math.exp(-0.5))


def test_a_house_event_changes_the_logic():
    a, b, test = rbd.Event("a", q=0.1), rbd.Event("b", q=0.2), rbd.HouseEvent("test", False)
    solution = rbd.solve(rbd.Gate("and", a, rbd.Gate("or", b, test)))
    assert solution.bind(test=[False, True]).unavailability() == pytest.approx([0.02, 0.1])


def test_a_state_is_saved_in_the_newer_format(read, tmp_path):
    model = read(PAIR).given(working="b", ages={"a": 800})
    rbd.save(model, path := tmp_path / "now.dot")
    assert "rbd_format=2" in path.read_text() and dict(rbd.load(path).blocks) == dict(model.blocks)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["--set", "valve.qq=1"], 'Did you mean "valve.q"'),
        (["--set", "valv.q=0.1"], 'Did you mean "valve"'),
        (["--set", "valve.q=2"], "valve"),
        (["--set", "motor.rate=1/0"], "motor"),
        (["--set", "motor.rate=2*(lam +"], "lacks a value or a bracket"),
        (["--set", "motor.rate=((lam^99)^99)^99"], "too high a power"),
        (["--set", "motor.rate=__import__('os').getpid()"], "motor"),
        (["--failed", "vlave"], 'Did you mean "valve"'),
        (["--failed", "a", "--working", "a"], "cannot both"),
        (["--age", "valve=10"], "fixed probability"),
        (["--age", "a"], "--age"),
        (["--age", "a=-1"], "age"),
    ],
)
def test_a_bad_what_if_gets_one_error(cli, dot_file, options, said):
    run = cli("solve", dot_file(STATION), "-t", 100, "--set", "lam=1e-4", *options)
    assert (run.status, run.out) == (2, "") and said in run.err and "Traceback" not in run.err


@pytest.mark.parametrize(
    ("text", "rate"),
    [
        ("1/3000", 1 / 3000),
        ("(1 - dc)*lam", 1e-5),
        ("2*lam + 100 FIT", 2.001e-4),
        ("1/(2 years)", 1 / 17520),
        ("-lam*-2**2/8 - -lam", 1.5e-4),
        ("lam*(1 - dc)^2", 1e-6),
        ("lam*(1 - 10 %)", 9e-5),
    ],
)
def test_arithmetic_in_a_value(read, text, rate):
    model = read(f'digraph {{ a [rate="{text}"]; in -> a -> out }}')
    values = {name: {"dc": 0.9, "lam": 1e-4}[name] for name in model.parameters}
    assert rbd.solve(model.bind(values)).mttf() == pytest.approx(1 / rate)
    formula = rbd.solve(model).formula(rbd.t)
    numbers = {x: values.get(x.name, 1000) for x in formula.free_symbols}
    assert float(formula.subs(numbers)) == pytest.approx(math.exp(-1000 * rate))
