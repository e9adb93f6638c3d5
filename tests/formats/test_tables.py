"""The reader and the writer of tables."""

import csv
import math

import numpy as np
import openpyxl
import pytest

import rbd
from rbd.formats.tables.table import read_table, write_table

NAME, MTBF = ["name", "block"], ["mtbf", "mean time between failures"]


@pytest.fixture
def table(tmp_path):
    def read(text, saved_as="utf-8", **options):
        (tmp_path / "t.csv").write_bytes(text.encode(saved_as))
        return read_table(tmp_path / "t.csv", **options)

    return read


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        page = book.create_sheet(title)
        for row in rows:
            page.append(row)
    book.save(path)
    return book


@pytest.mark.parametrize("expect", [(), NAME + MTBF])
@pytest.mark.parametrize(
    "text",
    [
        "name,mtbf\npump,1200.5\nvalve,48\n",
        "Name;MTBF (h)\r\npump;1200,5\r\nvalve;48",
        "name\tMTBF, hours\rpump\t1 200,5\rvalve\t48\r",
        "name | mtbf_h\npump | 1200.5\nvalve | 2 days\n",
        'name, Mean time between failures [h]\n"pump" , "1,200.5"\nvalve, 48\n',
        "sep=;\nname;mtbf\npump;1.200,5\nvalve;48\n",
        "Parts, second issue\n\n,name,,mtbf,\n,pump,,1200.5,\n,,,,\n,valve,,48,\n,,,,\n",
        "Exported by,someone\nRows,2\n\nname,mtbf,maker\npump,1200.5,x\nvalve,48,y\nTotal,1248.5,\n",
        "name,mtbf\n,min\npump,72030\n# the spare\nvalve,2880\n",
        "part,,data\nname,maker,MTBF（h）\npump,x,1200.5\nvalve,y,48\n",
    ],
)
def test_forms_of_one_table(table, text, expect):
    read = table(text, expect=expect)
    assert read.require(*NAME).texts == ["pump", "valve"]
    assert read.require(*MTBF).numbers("time").tolist() == [1200.5, 48]


@pytest.mark.parametrize(
    ("encoding", "name", "guess"),
    [
        ("utf-8-sig", "насос", None),
        ("utf-16", "насос", None),
        ("utf-16-le", "насос", None),
        ("utf-16-be", "Kühler", None),
        ("cp1251", "насос", "Windows-1251"),
        ("cp1252", "Größe", "Windows-1252"),
    ],
)
def test_encodings(table, encoding, name, guess):
    read = table(f"name,p\n{name},0.9\n", encoding)
    assert read.require("name").texts == [name]
    assert [guess in note and name in note for note in read.notes] == [True] * bool(guess)


def test_an_encoding_can_be_named(table):
    assert table("name,p\nαντλία,0.9\n", "cp1253", encoding="windows-1253").require("name").texts == ["αντλία"]
    with pytest.raises(rbd.InputError, match="no encoding"):
        table("name\na\n", encoding="zip")


@pytest.mark.parametrize(
    "text",
    ["12.5\n1300\n", "12,5\n1300\n", "Time, h\n12,5\n1300,0\n", "Bearings\n\nlife\n12,5\n1 300\n", ",12.5\n,1300"],
)
def test_a_single_column(table, text):
    assert table(text).require("time", alone=True).numbers("time").tolist() == [12.5, 1300]


def test_the_quick_way_agrees_with_cell_by_cell(table):
    values = np.random.default_rng(1).weibull(1.5, 2000).round(5) * 1000
    for mark in ".,":
        column = table("time (min);x\n" + "".join(f"{x:.3f};1\n".replace(".", mark) for x in values)).require("time")
        assert column.numbers("time") == pytest.approx(values / 60, rel=1e-12)
        assert column.numbers("time") == pytest.approx([float(column.exact(i, "time")) for i in range(2000)], rel=1e-15)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('name,mtbf\na,"25,000"\n', r"t.csv:2: .*25000 or 25"),
        ("name;mtbf;p\na;25.000;0,9\n", r"t.csv:2: .*25000 or 25"),
        ("name,mtbf\na,1200,5\n", "t.csv:2: .*more cells"),
        ('name,mtbf\n"a\nb",x\n\nc,#N/A\nd,\n', r"(?s)t.csv:2: .*t.csv:5: .*t.csv:6: .*empty"),
        ('name,mtbf\n"a,1\nb,2\n', "t.csv:2: .*quote"),
        ("name,mtbf\na,nan\n", "not a number"),
        ("name,mtbf (furlongs)\na,1\n", "no unit"),
        ("name,mtfb\na,1\n", 'Did you mean "mtfb"'),
        ("mtbf,MTBF (h)\n1,1\n", "Keep one"),
        ("name,mtbf\n", "no rows"),
        ("\n", "empty"),
    ],
)
def test_bad_tables(table, text, words):
    with pytest.raises(rbd.InputError, match=words):
        table(text, expect=NAME + MTBF).require(*MTBF).numbers("time")


def test_a_workbook(tmp_path):
    rows = [
        ["Parts"],
        [],
        [None, "Name", "q (%)"],
        [None, 12, 0.05],
        [None, "b", "2,5"],
        [None, "c", 1.125],
        [None, "d"],
    ]
    book = workbook(path := tmp_path / "t.xlsx", About=[["Read me", 2]], Parts=rows)
    book["Parts"]["C4"].number_format = "0.0%"
    book.save(path)
    for options in ({"expect": ["name", "q"]}, {"sheet": "parts"}, {"sheet": 2}):
        read = read_table(path, **options)
        assert read.require("name").cells()[0] == ("12", f"{path}[Parts]:4")
        assert read.require("q").numbers(blank=-1).tolist() == [0.05, 0.025, 0.01125, -1]
    with pytest.raises(rbd.InputError, match='Did you mean "Parts"'):
        read_table(path, sheet="Prats")


def test_a_formula_that_was_never_calculated_is_no_empty_cell(tmp_path):
    workbook(tmp_path / "t.xlsx", Parts=[["name", "q"], ["a", "=1/8"], ["b", 0.1]])
    with pytest.raises(rbd.InputError, match="NO SAVED VALUE"):
        read_table(tmp_path / "t.xlsx", expect=["name", "q"]).require("q").numbers(blank=math.nan)


@pytest.mark.parametrize("suffix", ["csv", "tsv", "xlsx"])
def test_written_text_stays_text(tmp_path, suffix):
    texts = ["=A1", "-x", "@y", "'=z", 'a "b", c', "насос"]
    write_table(path := tmp_path / f"t.{suffix}", ["name", "q"], [(text, np.float64(-1 / 8)) for text in texts])
    read = read_table(path)
    assert read.require("name").texts == texts
    assert read.require("q").numbers().tolist() == [-1 / 8] * 6
    if suffix == "xlsx":
        assert openpyxl.load_workbook(path).active["A2"].data_type == "s"
    elif suffix == "csv":
        assert list(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))[1] == ["'=A1", "-0.125"]
