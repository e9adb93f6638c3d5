"""Failure logs, repair logs and parts lists as people write them."""

import datetime
import math

import numpy as np
import openpyxl
import pytest
from pytest import approx

import rbd
from rbd.lifedata import Sample, predict

INF = math.inf
MIXED = Sample([48, 120, 240], [1, 0, 1], [1, 2, 1])
BINS = Sample.grouped([0, 100, 200, 300], [2, 0, 4], suspensions=44)


@pytest.fixture
def table(dot_file):
    return lambda text, name="log.csv": dot_file(text.replace("|", "\n") + "\n", name)


def records(sample):
    return np.transpose([sample._start, sample._end, sample._count]).tolist()


@pytest.mark.parametrize(
    ("text", "options", "sample"),
    [
        ("120|48.5|240", {}, Sample([48.5, 120, 240])),
        ("Bearing life|120|48,5|240", {}, Sample([48.5, 120, 240])),
        ("serial,TTF|a,120|b,48|c,240", {}, Sample([48, 120, 240])),
        ("part,time|a,120|b,48|c,240", {}, Sample([48, 120, 240])),
        ("time,status|48,F|120,S|120,suspended|240,Failed", {}, MIXED),
        ("48,F|120,S|120,S|240,F", {}, MIXED),
        ("time,what happened|48,failed|120,running|120,running|240,failed", {}, MIXED),
        ("time,failed,count|48,1,1|120,0,2|240,1,1", {}, MIXED),
        ("time,censored,n|48,no,1|120,yes,2|240,no,1", {}, MIXED),
        ("time,censored|48,0|120,1|120,1|240,0", {}, MIXED),
        ("time,event|48,1|120,0|120,0|240,1", {}, MIXED),
        ("time,failures|48,1|120,0|120,0|240,1", {}, MIXED),
        ("time,failures,suspensions|48,1,|120,0,2|240,1,0", {}, MIXED),
        ("time|48|120+|>120|240", {}, MIXED),
        ("failure time,suspension time|48,120|240,120", {}, MIXED),
        ("age (days);state|2;F|5;S|5;S|10;F", {}, MIXED),
        ("a,b,status|1,48,F|2,120,S|3,120,S|4,240,F", {"column": "b"}, MIXED),
        ("cycles,status,qty|48,F,1|120,S,2|240,F,1", {}, MIXED),
        (
            "installed,removed|2024-02-28,2024-03-01|2024-03-05,|05.03.2024,|2024-01-01 12:00,2024-01-11 12:00",
            {"until": "2024-03-10"},
            MIXED,
        ),
        ("from,to,failures|0,100,2|100,200,0|200,300,4", {"units": 50}, BINS),
        ("start,end,count|0,100,2|100,200,0|200,300,4|300,,44", {}, BINS),
        ("interval,failures,suspensions|0-100,2,|100 - 200,0,|200–300,4,44", {}, BINS),
        ("time,survivors|0,50|100,48|200,48|300,44", {}, BINS),
        ("failures|120|48|240", {}, Sample([48, 120, 240])),
        ("hours,type|48,failure|120,suspension|120,suspension|240,failure", {}, MIXED),
        ("installed,failed|2024-01-01,2024-01-03|2024-01-01,", {"until": "2024-01-06"}, Sample([48, 120], [1, 0])),
        ("time,failures|100,2|200,0|300,4", {"grouped": True, "units": 50}, BINS),
        ("last good;found failed|;10|5;20|7;7|30;", {}, Sample.intervals([0, 5, 7, 30], [10, 20, 7, INF])),
    ],
)
def test_layouts(table, text, options, sample):
    assert records(rbd.load_failures(table(text), **options)) == records(sample)


def test_a_workbook_with_a_title_blocks_and_real_dates(tmp_path):
    book, day = openpyxl.Workbook(), lambda n: datetime.date(2024, 1, n)
    rows = [["Pump house log"], [], ["Component", "Installed", "Removed", "Status"], ["Pump", day(1), day(3), "F"]]
    for row in [*rows, ["fan", day(2), day(9), "S"], ["pump ", day(3), day(4), "F"]]:
        book.active.append(row)
    book.save(path := tmp_path / "log.xlsx")
    found = rbd.load_failures(path, by="component", time_unit="days")
    assert {name: records(x) for name, x in found.items()} == {"Pump": [[1, 1, 1], [2, 2, 1]], "fan": [[7, INF, 1]]}
    assert rbd.load_failures(path, by="").units == 3
    with pytest.raises(rbd.InputError, match='"Pump" and "fan"'):
        rbd.load_failures(path)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("time,status|5,1|6,0", "1 is read as a failure"),
        ("time,mode|5,seal|6,shaft", 'not read: "mode"'),
        ("time (days)|5|6", "converted from days to hours"),
        ("from,to,failures|0,10,3|10,20,4", "give --units"),
        ("time,failures|10,3|20,4|30,2", "add --grouped"),
    ],
)
def test_what_is_assumed_is_said(table, text, note):
    assert note in " ".join(rbd.load_failures(table(text)).notes)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time|5|-3|7|-1", r'log.csv:3: "-3" under "time" is negative.*line 5'),
        ("time,status|5,F|6,?", r'log.csv:3: the status "\?"'),
        ("time,status|5,F|6,", 'log.csv:3: the status ""'),
        ("time,status|5+,F|6,F", "log.csv:2: .* both"),
        ("time,censor|5,1|6,0", "may mean either"),
        ("time,flag|5,1|6,0", '"flag" may say which units failed'),
        ("5,1|6,0|7,1", "may say which units failed"),
        ("time,count|5,1.5", "no whole number"),
        ("time,status,failed|5,F,1", "each say what failed"),
        ("time|2024-01-05|2024-02-01", "holds dates"),
        ("installed,removed|01/02/2024,03/04/2024", "log.csv:2: .* no date that has one reading"),
        ("installed,removed|2024-01-01,", "log.csv:2: .*--until"),
        ("start,end,status|100,400,F", "readings of a clock"),
        ("start,end|400,100", "log.csv:2: the interval ends before"),
        ("block,time|a,5|,6|a,7", 'log.csv:3: the "block" is missing'),
        ("time,at risk,failures|100,50,2|200,48,4", '"at risk" is not read.*--units'),
        ("time,cumulative failures|100,2|200,6", '"cumulative failures" is not read'),
        ("time,survivors|100,48|200,44", "row for the time 0"),
        ("x,y|3,4|5,6", 'no column "time"'),
    ],
)
def test_doubtful_logs_are_refused(table, text, message):
    with pytest.raises(rbd.InputError, match=message):
        rbd.load_failures(table(text))


@pytest.mark.parametrize(
    "text",
    [
        "up time,down time|100,2|300,6",
        "uptime (h),repair time (min)|100,120|250,360|50,",
        "failed at,restored at|402,408|100,102",
        "unit,failed at,restored at|a,100,102|b,300,306",
    ],
)
def test_repair_logs(cli, table, text):
    answer = cli("test-plan", "availability", table(text), "--json").json
    assert [answer[key]["value"] for key in ("mtbf", "mttr", "availability")] == approx([200, 4, 200 / 204])


def test_a_dated_repair_log_starts_at_the_first_repair(cli, table):
    log = table("failed,restored|2024-01-01 00:00,2024-01-01 02:00|2024-01-02 02:00,2024-01-02 06:00")
    answer = cli("test-plan", "availability", log, "--json").json
    assert (answer["failures"], answer["repairs"], answer["mtbf"]["value"], answer["mttr"]["value"]) == (1, 2, 24, 3)
    run = cli("test-plan", "availability", table("failed at,restored at|10,30|20,40"))
    assert (run.status, "log.csv:3: the unit fails while it is down" in run.err) == (2, True)


@pytest.mark.filterwarnings("ignore:.*(multiplied|one piece)")
@pytest.mark.parametrize(
    ("text", "rate"),
    [
        ("part,count,rate|a,2,1e-6|b,1,3e-6", (5e-6,) * 3),
        ("Component;Qty;λ (1e-7/h)|a;2;10|b;1;30", (5e-6,) * 3),
        ("name,n,FIT,min,max|a,2,1000,500,2000|b,1,3000,,", (5e-6, 4e-6, 7e-6)),
        ("part,MTBF|a,500000|b,1e6", (3e-6,) * 3),
        ("part,count,rate,pi_Q,k1,stress factor,duty|a,2,1e-6,2,3,,50%|b,1,1e-6,,,4,", (1e-5,) * 3),
    ],
)
def test_parts_lists(table, text, rate):
    assert predict(rbd.load_parts(table(text))).rate == approx(rate, rel=1e-12, abs=0)


def test_parts_stress_with_tables_of_rates_and_factors(table):
    parts = "block,part,type,count,rate (FIT),load,temperature|x,C1,Cap,2,,0.75,40|x,R1,resistor,3,,,|y,C2,cap,1,7,1,60"
    rates = table("type,rate (FIT)|cap,10|resistor,1", "rates.csv")
    factors = table("type,load,temperature,factor|cap,0.5,20,0.4|cap,0.5,60,1|cap,1,20,1|cap,1,60,3", "factors.csv")
    found = rbd.load_parts(table(parts), by="block", rates=rates, factors=factors)
    assert {name: predict(each).rate.value * 1e9 for name, each in found.items()} == approx({"x": 30, "y": 21})
    for old, new, message in (
        ("resistor", "resistr", 'log.csv:3: .* mean "resistor"'),
        ("1,60", "1,85", "log.csv:4: .*85"),
    ):
        with pytest.raises(rbd.InputError, match=message):
            rbd.load_parts(table(parts.replace(old, new)), rates=rates, factors=factors)


def test_laws_fitted_in_days_are_not_read_as_hours(cli, table, dot_file, tmp_path):
    cli(
        "fit", table("days|3|9|20"), "--law", "weibull", "--time-unit", "days", "--block", "a", "-o", tmp_path / "a.csv"
    )
    model = dot_file("digraph { in -> a -> out }")
    assert 10 < rbd.solve(rbd.load(model, data=tmp_path / "a.csv", time_unit="days")).mttf() < 11
    with pytest.raises(rbd.InputError, match="days"):
        rbd.load(model, data=tmp_path / "a.csv")


def test_rates_that_lack_their_unit_get_a_warning(table):
    with pytest.warns(UserWarning, match="very high"):
        rbd.load_parts(table("part,count,rate|a,2,50"))
