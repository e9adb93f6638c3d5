"""Failure logs, repair logs and parts lists as people write them."""

import datetime
import math
import re

import numpy as np
import openpyxl
import pytest
from pytest import approx

import rbd
from rbd.lifedata import Sample, predict
from rbd.lifedata.families import FAMILIES

INF = math.inf
MIXED = Sample([48, 120, 240], [1, 0, 1], [1, 2, 1])
BINS = Sample.grouped([0, 100, 200, 300], [2, 0, 4], suspensions=44)
FOUND = Sample.intervals([0, 20, 90], [30, 50, INF], [1, 1, 2])
LATE = Sample([48, 120, 240], [1, 0, 1], entry=[0, 24, 96])


@pytest.fixture
def table(dot_file):
    return lambda text, name="log.csv": dot_file(text.replace("|", "\n") + "\n", name)


def records(sample):
    return np.transpose([sample._start, sample._end, sample._count]).tolist() + np.transpose(sample._entered).tolist()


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
        ("start,end,failed|0,30,1|20,50,1|0,90,0|0,90,0", {}, FOUND),
        ("start,end,failed|0,30,yes|20,50,yes|90,,no|0,90,no", {}, FOUND),
        ("last good,found failed,event|0,30,1|20,50,1|40,90,0|90,90,0", {}, FOUND),
        ("last good,found failed,status|0,30,F|20,50,F|90,,S|90,,S", {}, FOUND),
        ("time,failed|10,1|10,0|20,1|20,0", {"grouped": True}, Sample.grouped([0, 10, 20], [1, 1], [1, 1])),
        ("from,to,failures|0,10,1|10,25,0|25,30,1", {}, Sample.grouped([0, 10, 25, 30], [1, 0, 1])),
        ("time;failed|48;1,00|120;0,00|120;0,00|240;1,00", {}, MIXED),
        ("time,failures|10,2|25,3|70,0", {"units": 9}, Sample([10, 25, 70], [1, 1, 0], [2, 3, 4])),
        ("time,type|48,F|120,S|120,S|240,F", {}, MIXED),
        ("time,status,Number of units|48,F,1|120,S,2|240,F,1", {}, MIXED),
        ("Days to failure,status|2,F|5,S|5,S|10,F", {}, MIXED),
        ("time,unit,status|2,days,F|120,h,S|5,days,S|240,h,F", {}, MIXED),
        ("start (days),end,count|0,1,2|1,2,3", {}, Sample.grouped([0, 24, 48], [2, 3])),
        ("failure time (days),suspension time|2,5|10,5", {}, MIXED),
        ("serial,failed|a,48|b,240", {"column": "failed"}, Sample([48, 240])),
        (
            "installed,failed,removed|2024-01-01,2024-01-03,2024-01-04|2024-01-01,,2024-01-06|2024-01-01,-,|"
            "2024-01-01,2024-01-11,",
            {"until": "2024-01-06"},
            MIXED,
        ),
        ("entry,time,failed|0,48,1|24,120,0|96,240,1", {}, LATE),
        ("Age at entry,Age at exit,status|,48,F|24,120,S|96,240,F", {}, LATE),
        ("left truncation,age (days)|0,2|1,5+|4,10", {}, LATE),
        ("start,stop,event|0,48,1|24,120,0|96,240,1", {"entry": "start"}, LATE),
        ("entry,time,count|1,48,1|2,120+,2|3,240,1", {"entry": ""}, MIXED),
        ("entry,from,to,failures|0,0,10,2|15,10,20,3", {}, Sample.intervals([0, 15], [10, 20], [2, 3], entry=[0, 15])),
        (
            "installed,observed from,removed|2024-01-01,,2024-01-03|2024-01-05,2024-01-06,|"
            "2023-12-28,2024-01-01,2024-01-07",
            {"until": "2024-01-10"},
            LATE,
        ),
        (
            "installed,removed|2024-01-07,2024-01-09|2024-01-04,|2024-01-01,2024-01-11",
            {"since": "5 Jan 2024", "until": "2024/01/09"},
            LATE,
        ),
    ],
)
def test_layouts(table, text, options, sample):
    assert records(rbd.load_failures(table(text), **options)) == records(sample)


@pytest.mark.parametrize(
    ("text", "grouped"),
    [
        ("block,time,failures,suspensions|a,10,2,0|b,15,1,0|a,20,3,4|b,30,2,0", True),
        ("block,time,survivors|a,0,9|a,10,7|a,20,4|b,0,3|b,15,2|b,30,0", False),
    ],
)
def test_each_block_has_bins_of_its_own(table, text, grouped):
    found = rbd.load_failures(table(text), by="block", grouped=grouped)
    assert records(found["a"]) == records(Sample.grouped([0, 10, 20], [2, 3], 4))
    assert records(found["b"]) == records(Sample.grouped([0, 15, 30], [1, 2]))


@pytest.mark.parametrize(
    ("date", "hours"),
    [
        *((text, 0) for text in "2022/05/06 2022.5.6 2022-5-6 6.5.2022 20220506 06-May-2022 06MAY2022".split()),
        *((text, 0) for text in ("6 May 2022", "May 6, 2022", "Friday, 6th of May 2022", "2022-May-06", "6. Mai 2022")),
        *((text, 0) for text in ("6 мая 2022 г.", "2022年5月6日", "6 de mayo de 2022", "05/05/2022 24:00")),
        ("16/05/2022", 240),
        ("5/16/2022 2:30 PM", 254.5),
        ("6 Sept. 2022 12:15 am", 123 * 24 + 0.25),
        ("2022/05/06 8:00:36", 8.01),
        ("Fri, 06 May 2022 10:00:00 +0200", 8),
    ],
)
def test_dates(table, date, hours):
    for text, age in (
        (f"installed;removed|{date};2023-05-06", 8760 - hours),
        (f"start;end|2022-05-05;{date}", 24 + hours),
    ):
        assert rbd.load_failures(table(text))._start == approx([age])


@pytest.mark.parametrize(
    "date",
    [
        "05/06/2022",
        "5-6-2022",
        "06-May-22",
        "6.5.22",
        "31 Feb 2022",
        "6 jui 2022",
        "6 May 2022 13:00 pm",
        "6 May 2022 9:00 EST",
    ],
)
def test_dates_with_two_readings_or_none_are_refused(table, date):
    with pytest.raises(rbd.InputError, match=r"log.csv:2: .* no date that has one reading"):
        rbd.load_failures(table(f"installed;removed|2020-01-01;{date}"))


def test_one_date_shows_the_order_of_the_others(table):
    assert rbd.load_failures(table("installed,removed|04/03/2021,04/25/2021"))._start == [22 * 24]
    with pytest.raises(rbd.InputError, match=r"log.csv:3: .* day first, and .*log.csv:2: .* the month"):
        rbd.load_failures(table("installed,removed|04/03/2021,04/25/2021|25/04/2021,26/04/2021"))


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
        ("from,to,failed|0,10,1|10,20,0|20,30,1", "read as an empty bin"),
        ("time,failures|10,3|25,0|70,2", "counts 0 units adds none. See line 3"),
        ("time;;|5;;8|6;;9", "have no header, and are not read: number 3"),
        ("serial,time|a,5|a,9|b,7", "a life of its own"),
        ("number,time|1041,5|1077,9", "how many each row stands for"),
        ("All times in days||time,status|5,F|6,S", 'title says "days"'),
        ("installed,removed|03/04/2021,25/04/2021", "has the day first"),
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
        ("start,end,event|0,50,1|20,70,0|30,45,1", '"entry" and "time"'),
        ("start,stop,event|0,50,1|20,70,0", '"entry" and "time"'),
        ("start,end,failed|0,10,1|10,30,1|30,90,0", "log.csv:4: 0 under .* write F and S"),
        ("start,end,failures|0,10,1|0,90,0|0,90,0", "log.csv:3: 0 under"),
        ("start,end,failed|0,10,1|30,,1", "log.csv:3: .* no end"),
        ("start,time,status|10,50,F|20,70,S", '"start" is not read'),
        ("hours at entry to study,time|10,50|20,70", "give that age under"),
        ("entry,time|#REF!,50|20,70|30,90", "log.csv:2: .* not a number"),
        ("installed,removed|44259,44300", "format the cells as dates"),
        ("entry,time|1,50|2,70|3,90", "may only number them"),
        ("late entry,time|1,50|0,70", "which units entered late"),
        ("entry,time|60,50|20,70", "log.csv:2: the unit is gone by"),
        ("installed,entry age,removed|2024-01-01,5,2024-02-01", "holds ages, but"),
        ("n,time|1,50|2,70|3,90", "may only number them"),
        ("time,failures|12,1|41,2|96,3|170,4", "may only number them"),
        ("time,event|5,2|6,0|9,1", "code for their kind"),
        ("time,units,failures|500,10,1|900,10,0", "each count units"),
        ("time,weight|5,1|6,40", 'head it "count"'),
        ("time,reason|5,failed|6,sold", "may say which units failed"),
        ("time,remark|5,|6,still running in May", "may say which units failed"),
        ("time,end of test|5,|6,x", "may say which units failed"),
        ("time,failed|5,2024-01-01|6,", '"failed" is not read'),
        ("installed,removed,hours|2024-01-01,2024-02-01,90|2024-01-01,,200", '"removed" is not read'),
        ("Bearing life|500+|100|200", '"500\\+" looks like a unit'),
        ("time|100|500 S|200", "log.csv:3: the S may mean"),
        ("serial,time|a,10|b,30|Mean,20", "log.csv:4: .* sum up"),
        ("block,suspension time|a,10|a,30", 'no column "time"'),
        ("start (cycles),end (km)|0,10", "cannot be converted"),
        ("time,count|5,1e300", "too large"),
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
        "failed at,restored at,down time|100,102,2|402,408,6",
        "up time,down time,unit|6000,120,min|300,6,h",
    ],
)
def test_repair_logs(cli, table, text):
    answer = cli("test-plan", "availability", table(text), "--json").json
    assert [answer[key]["value"] for key in ("mtbf", "mttr", "availability")] == approx([200, 4, 200 / 204])


@pytest.mark.parametrize(
    ("command", "text", "status", "message"),
    [
        ("test-plan availability", "up time,down time,count|100,2,3|300,6,1", 2, '"count" is not read'),
        ("test-plan availability", "up time,down time,status|100,2,failed|300,6,preventive", 2, '"status" is not read'),
        ("test-plan availability", "up time,down time,cause|100,2,seal|300,6,planned stop", 0, 'whatever "cause" says'),
        ("test-plan availability", "up time (days),down time|100,2|300,0", 0, "names no unit"),
        ("test-plan availability", "up time,down time|100,2|300,0", 0, "mended at once"),
        ("test-plan repair", "job,repair time|a,2|b,|c,5", 0, "left out. See line 3"),
        ("test-plan repair", "job,repair time|a,2|c,5|Average,3.5", 2, "sum up"),
        ("test-plan life", "block,time|a,2|b,5|a,7", 2, "Keep one, or use"),
        ("growth", "failure,time|1,12|2,41|3,96", 2, "may number the events"),
        ("growth", "Time between failures|12|29|55", 2, "holds the gaps"),
        ("growth", "time|12|55|29", 0, "do not rise"),
        ("growth", "system,time|A,12|B,29|A,55", 0, "total of them all"),
        ("growth", "time,count|12,1e14|29,1|55,1", 2, "is the most"),
        ("growth", "trials,failures,successes|10,4,5|10,2,8", 2, "do not add up"),
        ("growth", "stage,trials,failures|1,10,4|2,10,3|5,10,1", 0, "counted 1, 2"),
        ("growth", "block,trials,failures|a,10,4|b,10,3", 2, "one design"),
        ("growth --model hyperbolic", "trials,failures,inherent|10,4,1|10,3,0", 0, "does not tell inherent"),
        ("predict", "part,rate|a,1e-6|b,2e-6|Subtotal,3e-6|c,1e-6", 2, "log.csv:4: .* sum up"),
        ("predict", "number,part,rate|1,a,1e-6|2,b,2e-6|3,c,1e-6", 2, "may only number them"),
        ("predict", "part,rate,k|a,1e-6,3", 0, "read as a factor"),
    ],
)
def test_other_logs_pass_over_nothing_in_silence(cli, table, command, text, status, message):
    run = cli(*command.split(), table(text))
    assert (run.status, bool(re.search(message, run.err))) == (status, True)


def test_a_dated_repair_log_starts_at_the_first_repair(cli, table):
    log = table("failed,restored|2024-01-01 00:00,2024-01-01 02:00|2024-01-02 02:00,2024-01-02 06:00")
    answer = cli("test-plan", "availability", log, "--json").json
    assert (answer["failures"], answer["repairs"], answer["mtbf"]["value"], answer["mttr"]["value"]) == (1, 2, 24, 3)
    run = cli("test-plan", "availability", table("failed at,restored at|10,30|20,40"))
    assert (run.status, "log.csv:3: the unit fails while it is down" in run.err) == (2, True)


@pytest.mark.filterwarnings("ignore:.*(multiplied|one piece|not read)")
@pytest.mark.parametrize(
    ("text", "rate"),
    [
        ("part,count,rate|a,2,1e-6|b,1,3e-6", (5e-6,) * 3),
        ("Component;Qty;λ (1e-7/h)|a;2;10|b;1;30", (5e-6,) * 3),
        ("name,n,FIT,min,max|a,2,1000,500,2000|b,1,3000,,", (5e-6, 4e-6, 7e-6)),
        ("part,count,rate,pins,form factor|a,2,1e-6,14,0805", (2e-6,) * 3),
        ("part,count,rate,unit|a,2,1000,FIT|b,1,0.003,FPMH", (2.003e-6,) * 3),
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
        ("temperature", "temperature (°F)", "different scales"),
    ):
        with pytest.raises(rbd.InputError, match=message):
            rbd.load_parts(table(parts.replace(old, new)), rates=rates, factors=factors)


@pytest.mark.parametrize("law", [*FAMILIES, "weibull --defective"])
def test_a_law_that_is_saved_in_days_holds_in_a_model_of_any_unit(cli, table, dot_file, tmp_path, law):
    days = [*range(4, 16), *range(18, 42, 2)] if law == "mixture" else [13, 19, 20, 26, 31, 44]
    log = table("|".join(["days", *map(str, days), *["400+"] * 9 * ("defective" in law)]))
    saved, model = tmp_path / ("a.xlsx" if law == "gamma" else "a.csv"), dot_file("digraph { in -> a -> out }")
    run = cli("fit", log, "--law", *law.split(), "--time-unit", "days", "--block", "a", "-t", 21, "-o", saved, "--json")
    p = run.json["fits"][0]["results"][0]["reliability"]["value"]
    for unit, time in (("days", 21), (None, 504), ("weeks", 3), ("min", 30240)):
        assert rbd.solve(rbd.load(model, data=saved, time_unit=unit)).reliability(time) == approx(p, rel=1e-4)


@pytest.mark.parametrize(
    ("text", "attributes"),
    [
        ('life (days)|a,"weibull(k, 2) * exponential(0.24)"', {"life": "weibull(k, 48) * exponential(0.01)"}),
        ('life (days)|a,"weibull(2, 1 week)"', {"life": "weibull(2, 168)"}),
        ('life,unit|a,"shifted_weibull(2, 10, 1)",days', {"life": "shifted_weibull(2, 240, 24)"}),
        ('life (days)|a,"duty_cycle(1: 0.24, 2: 0)"', {"life": "duty_cycle(24: 0.01, 48: 0)"}),
        ('mttf,repair (min)|a,9,"uniform(30, 90)"', {"mttf": 9, "repair": "uniform(0.5, 1.5)"}),
        ("life (days),shape,scale|a,weibull,2,10", {"life": "weibull(2, 240)"}),
        ("life (days),shape,rate|a,gamma,2,0.24", {"life": "gamma(2, 0.01)"}),
        ("life,mu,sigma,unit|a,lognormal,0,1,days", {"life": f"lognormal({math.log(24)}, 1)"}),
    ],
)
def test_other_laws_in_a_table_are_converted(table, dot_file, text, attributes):
    model = rbd.load(dot_file("digraph { in -> a -> out }"), data=table(f"block,{text}"))
    assert model.blocks["a"] == rbd.Block("a", **attributes)


def test_saved_data_that_cannot_be_converted_has_a_remedy_that_works(cli, table, dot_file, tmp_path):
    saved, model = tmp_path / "a.csv", dot_file("digraph { in -> a -> out }")
    cli("fit", table("Cycles to failure|100|300"), "--law", "exponential", "--block", "a", "-o", saved)
    with pytest.raises(rbd.InputError, match='Give the model the time_unit "cycles"'):
        rbd.load(model, data=saved)
    assert rbd.solve(rbd.load(model, data=saved, time_unit="cycles")).mttf() == approx(200)
    cli("predict", table("block,part,rate (1/year)|a,x,0.5"), "-o", saved)
    assert rbd.solve(rbd.load(model, data=saved, time_unit="days")).mttf() == approx(730)


def test_rates_that_lack_their_unit_get_a_warning(table):
    with pytest.warns(UserWarning, match="very high"):
        rbd.load_parts(table("part,count,rate|a,2,50"))
