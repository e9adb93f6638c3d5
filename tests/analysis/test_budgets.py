"""Numerical routes end with their budget. Each model here takes a minute or more without one."""

import pytest

import rbd
from rbd.base import budget


@pytest.fixture(autouse=True)
def short_overtime(monkeypatch):
    monkeypatch.setattr(budget, "_OVERTIME", 0.1, raising=False)


def side_by_side(count, data, more=""):
    blocks = "".join(f"b{i} [{data.format(1 + i / 7)}]; in -> b{i} -> v; " for i in range(count))
    return f"digraph {{ v [k={count // 2}]; {more} {blocks} v -> out }}"


SPARES = side_by_side(150, 'life="weibull({}, 900)", units=12, spare=cold')
RENEWALS = side_by_side(300, 'life="weibull({}, 900)", repair="lognormal(1, 0.4)"')


@pytest.mark.parametrize("model", [SPARES, RENEWALS], ids=["spares", "renewals"])
@pytest.mark.parametrize(
    "line", ["importance", "plot -o a.csv", "report -o a.md", "explain", "draw -o a.svg", "bounds"]
)
def test_commands_end_with_the_budget(cli, dot_file, tmp_path, monkeypatch, model, line):
    monkeypatch.chdir(tmp_path)
    run = cli(*line.split(), dot_file(model), "--time", 20_000, "--budget", 0.1)
    assert (run.status, "Allow more with budget" in run.err) == (3, True)
    assert [path.name for path in tmp_path.iterdir()] == ["model.dot"]


def test_a_solution_keeps_its_budget_for_work_that_was_put_off(read):
    with pytest.raises(rbd.BudgetError, match="time ran out in finding the numbers"):
        rbd.solve(read(SPARES), budget=0.1).reliability(5000)


def test_a_formula_ends_with_the_budget(cli, dot_file):
    run = cli("formula", dot_file(side_by_side(900, "rate={}")), "--budget", 0.5)
    assert (run.status, run.out, "time ran out in writing the formula" in run.err) == (3, "", True)


def test_a_state_graph_keeps_to_the_memory(cli, dot_file):
    run = cli("solve", dot_file(side_by_side(8, "rate=0.01, mttr={}", "crews=1;")), "--memory", 0.005)
    assert run.status == 3 and "memory allowed" in run.err
