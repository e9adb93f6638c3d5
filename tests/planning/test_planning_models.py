"""Planning on each kind of model: repair, crews, standby, state graphs and trees; and on paths and units."""

import math
from dataclasses import asdict
from itertools import product

import pytest
from pytest import approx

import rbd
from rbd import planning

PAIR = 'a, b [rate="2e-3", mttr=40]; c [rate="1e-4", mttr=5]; in -> {a b} -> c -> out'
STAGES = "digraph { time_unit=years; new, worn [state=up]; x [state=down]; new -> worn [rate=3]; worn -> x [rate=3] }"


@pytest.mark.parametrize(
    "text",
    [
        PAIR + "; a, b [crew_pool=shop, crews=1]",
        PAIR + "; b [standby_for=a]",
        PAIR + '; b [loaded_by="a: 2"]',
        PAIR + "; stop_when_down=true",
    ],
)
def test_blocks_that_depend_on_each_other_are_allocated_to(read, text):
    model = read(f"digraph {{ {text} }}")
    for method in ("importance", "equal"):
        assert planning.allocate(model, 0.99, 200, method=method).value == approx(0.99)


def test_allocation_with_one_crew(read):
    def pair_is_up(rate):
        x = 40 * rate
        return (1 + 2 * x) / (1 + 2 * x + 2 * x * x)

    model = read(f"digraph {{ {PAIR}; a, b [crew_pool=shop, crews=1] }}")
    for how in ({"method": "rates"}, {"method": "importance", "keep": ["a", "b"]}):
        blocks = planning.allocate(model, 0.985, of="steady_availability", **how).blocks
        rate = blocks["a"].rate if "a" in blocks else 2e-3
        assert pair_is_up(rate) / (1 + 5 * blocks["c"].rate) == approx(0.985, rel=1e-9)


def test_a_long_run_that_cannot_be_aimed_at_names_the_block(read):
    tested = read('digraph { a [life="periodic_test(1e-4, 500, 100)"]; in -> a -> out }')
    for plan in (planning.allocate, planning.optimize):
        with pytest.raises(rbd.InputError, match='does not settle, as that of "a"'):
            plan(tested, 0.99, of="steady-availability")
    with pytest.raises(rbd.InputError, match='no repair of "b"'):
        planning.allocate(
            read("digraph { a [rate=1, mttr=1]; b [rate=1]; s -> a -> b -> t }"), 0.9, of="steady-availability"
        )


def test_allocation_leaves_room_for_a_short(read):
    shares = planning.allocate(read("digraph { a [q=0.1, short_q=0.4]; in -> a -> out }"), 0.05)
    assert shares.blocks["a"].unreliability == approx(0.55)


def test_spares_may_make_the_crews_too_few(read):
    def model(a=0, b=0):
        blocks = f"a [rate=0.02, mttr=30, units={1 + a}]; b [rate=0.03, mttr=20, units={1 + b}]"
        return read(f"digraph {{ crews=2; {blocks}; in -> a -> b -> out }}")

    best = planning.optimize(model(), spend=3, of="steady-availability")
    every = {x: rbd.solve(model(*x)).steady_availability() for x in product(range(4), repeat=2) if sum(x) <= 3}
    assert best.optimal and best.value == approx(max(every.values()))
    assert [x.value for x in best.front] == approx(
        [every[x.spares.get("a", 0), x.spares.get("b", 0)] for x in best.front]
    )


def test_a_standby_block_with_a_switch_gets_no_spares(read):
    model = read("digraph { a, b [rate=0.01]; b [standby_for=a, switch_p=0.9]; in -> {a b} -> out }")
    best = planning.optimize(model, spend=1, time=50)
    assert best.spares == {"a": 1} and any('switch for one unit get no spares: "b"' in note for note in best.notes)


def test_a_state_graph_keeps_its_unit_of_time(read):
    best = planning.optimize(read(STAGES), spend=1, time="6 months")
    assert best.model.time_unit == "years"
    assert best.value == approx(1 - (1 - 2.5 * math.exp(-1.5)) ** 2)


def test_allocation_keeps_a_block_that_is_a_state_graph(read):
    model = read("""digraph { a [life="markov(up: on; down: off; on -> off: 0.01; off -> on: 0.99)"]
        b [rate=0.1, mttr=2]; in -> a -> b -> out }""")
    shares = planning.allocate(model, 0.9, of="steady-availability")
    assert {name: x.rate for name, x in shares.blocks.items()} == approx({"b": (0.99 / 0.9 - 1) / 2})


def test_the_renewals_of_a_state_graph(read):
    """Its life is of two stages, so that every second event of a Poisson process is a failure."""
    assert planning.expected_renewals(read(STAGES), 2).count == approx(3 - (1 - math.exp(-12)) / 4, rel=1e-6)
    (part,) = planning.spares(read(STAGES), 2).parts.values()
    assert part.covered == approx(sum(math.exp(-6) * 6**n / math.factorial(n) for n in range(2 * part.stock + 2)))


def test_a_count_names_what_it_leaves_out(read):
    model = read('digraph { a [rate="gamma(2, 1000)"]; b [rate=0.01, mttr=2, initial=down]; in -> a -> b -> out }')
    notes = " ".join(planning.spares(model, 100).notes)
    assert 'varies more than is shown: those of "a"' in notes and '"b" that are down at the start' in notes


def test_one_unit_of_a_block_keeps_its_shorts_and_its_repair_time(cli, dot_file):
    path = dot_file("digraph { a [rate=0.01, short_rate=0.03]; b [rate=0.01, mttr=7]; in -> a -> b -> out }")
    found = [cli("maintenance", path, "--block", x, "-t", 100, "--mttr", 1, "--json").json["renewals"] for x in "ab"]
    assert [(x["count"], x["downtime"]) for x in found] == [approx((4, 4)), approx((1, 7))]


def test_a_solution_is_planned_for_its_own_gate():
    a, b, c = (rbd.Event(name, q=0.1) for name in "abc")
    tree = rbd.FaultTree(rbd.Gate("or", rbd.Gate("and", a, b, name="both"), c))
    solution = rbd.solve(tree, top="both")
    shares = planning.allocate(solution, 1e-4, of="unreliability")
    assert {name: x.unreliability for name, x in shares.blocks.items()} == approx({"a": 0.01, "b": 0.01})
    assert planning.optimize(solution, spend=1).before == approx(0.99)


CALLS = {
    "allocate": lambda model, time: planning.allocate(model, 0.9, time).blocks,
    "optimize": lambda model, time: planning.optimize(model, spend=2, time=time).front,
    "spares": lambda model, time: planning.spares(model, time, resupply=time),
    "renewals": lambda model, time: planning.expected_renewals(model, time, mttr=time),
    "age": lambda model, time: planning.replacement_age(model, planned=time, failure=100),
    "checks": lambda model, time: planning.inspection_times(model, check_cost=1, downtime_cost=1, horizon=time),
    "faults": lambda model, time: planning.fault_table(model, time).probabilities,
    "search": lambda model, time: asdict(planning.fault_search(planning.fault_table(model, time))),
}


@pytest.mark.parametrize("name", CALLS)
def test_a_path_and_a_time_with_a_unit(dot_file, name):
    path = dot_file('digraph { time_unit=days; a [rate=0.01]; b [life="weibull(3, 90)"]; in -> a -> b -> out }')
    expected = CALLS[name](rbd.load(path), 14)
    assert (
        CALLS[name](path, 14) == CALLS[name](str(path), "2 weeks") == CALLS[name](rbd.load(path), "336 h") == expected
    )


def test_a_file_is_read_for_a_fault_search_as_the_command_reads_it(cli, dot_file):
    path = dot_file("digraph { left -> mixer; right -> mixer }")
    assert planning.fault_table(path).checks["mixer"] == {"left", "right", "mixer"}
    assert planning.fault_search(path).mean_cost == cli("diagnose", path, "--json").json["search"]["mean_cost"]
    assert cli("diagnose", dot_file(STAGES), "-t", 1, "--json").json["faults"]["system"]["probability"] == 1


def test_a_fit_keeps_its_unit_of_time(dot_file):
    log = rbd.load_failures(dot_file("time\n10\n20\n30\n60", "log.csv"), time_unit="days")
    fit = rbd.lifedata.fit(log, "exponential")
    assert planning.expected_renewals(fit, "1 year").count == approx(365 / 30)
