"""What a sheet shows and its cells do not hold: merged cells, and formulas that were never calculated."""

import math
import re
import zipfile

import openpyxl
import pytest
from openpyxl.worksheet.formula import ArrayFormula
from pytest import approx

import rbd
from rbd.formats.tables.table import read_table

CHAIN = "digraph { in -> fan -> pump -> out }"


@pytest.fixture
def book(tmp_path):
    def write(rows, merged="", saved=None, calculated=False):
        """Each formula gets the next of the `saved` values. Merged cells keep what they hide, as in LibreOffice."""
        made, values = openpyxl.Workbook(), iter(saved or ())
        for row in rows:
            made.active.append(row)
        made.save(tmp_path / "plain.xlsx")
        ranges = "".join(f'<mergeCell ref="{cells}"/>' for cells in merged.split())
        with zipfile.ZipFile(tmp_path / "plain.xlsx") as old, zipfile.ZipFile(tmp_path / "t.xlsx", "w") as new:
            for name in old.namelist():
                text = old.read(name).decode()
                if saved:
                    text = re.sub(r"</f><v\s*(/>|></v>)", lambda _: f"</f><v>{next(values)}</v>", text)
                if merged:
                    text = text.replace("</sheetData>", f"</sheetData><mergeCells>{ranges}</mergeCells>")
                new.writestr(name, text.replace('fullCalcOnLoad="1"', "") if calculated else text)
        return tmp_path / "t.xlsx"

    return write


RATES = [["part", "rate"], ["fan", "=1/400"], ["pump", "=1/100"]]


@pytest.mark.parametrize(
    "rows, saved, lines",
    [
        (RATES, [0, 0], "lines 2 and 3"),
        (RATES, [0.0025, 0], "line 3"),
        ([RATES[0], ["fan", ArrayFormula("B2:B3", "={0.1;0.2}")], ["pump", 0]], [0], "lines 2 and 3"),
        ([["part", "rate", "ccf", "ccf_beta"], ["fan", 1, "=A9", 0.1], ["pump", 1, "=A8", 0.1]], None, "lines 2 and 3"),
    ],
)
def test_formulas_that_were_never_calculated_are_refused(read, book, rows, saved, lines):
    with pytest.raises(rbd.InputError, match=rf"t\.xlsx:\d: .* NO SAVED VALUE on {lines}: .* Open it in Excel"):
        read(CHAIN, data=book(rows, saved=saved))


@pytest.mark.parametrize(
    "saved, calculated, note",
    [([0.0025, 0.01], False, "out of date"), ([0, 0], True, "every formula"), ([0, 0.01], True, None)],
)
def test_saved_values_that_are_in_doubt_get_a_note(read, book, saved, calculated, note):
    solution = rbd.solve(read(CHAIN, data=book(RATES, saved=saved, calculated=calculated)))
    assert solution.reliability(10) == approx(math.exp(-10 * sum(saved)))
    assert [note in text for text in solution.notes] == [True] * bool(note)


def test_formulas_that_nothing_reads_do_no_harm(read, book):
    rows = [["part", "rate", "share"], ["fan", 0, "=B2/B4"], ["pump", 0.01, "=B3/B4"], ["Total", "=B2+B3", "=C2+C3"]]
    assert rbd.solve(read(CHAIN, data=book(rows, saved=[0] * 4))).reliability(10) == approx(math.exp(-0.1))


def test_every_kind_of_table_refuses_a_stored_zero(book, cli):
    for command, rows in (
        ("fit", [["time", "failed"], [5, 1], [7, 1], [9, "=1"], [12, 1]]),
        ("predict", [["part", "quantity", "rate"], ["relay", 2, "=1/1e6"], ["fuse", 1, 1e-7]]),
        ("solve", [["from", "to", "q"], ["in", "out", "=1/10"]]),
    ):
        run = cli(command, book(rows, saved=[0]))
        assert (run.status, "never calculated" in run.err) == (2, True), command


@pytest.mark.parametrize(
    "rows, merged",
    [
        ([["part", "mttf", "unit"], ["fan", 2, "days"], ["pump", 2]], "C2:C3"),
        ([["part", "mttf", "unit"], ["fan", 2, "days"], ["pump", 7, "years"]], "B2:B3 C2:C3"),
        ([["Fans and pumps"], ["part", "mttf"], ["fan", 48], ["pump"], ["From the maker"]], "A1:F1 B3:B4 A5:B5"),
        ([["part", None, "mttf"], ["fan", None, 48], ["pump", None, 48]], "A1:B1 C1:D1 A2:B2 C2:D3 A3:B3"),
        ([["part", "mttf"], [None, "days"], ["fan", 2], ["pump", 2]], "A1:A2"),
        ([["part", "data"], [None, "mttf", "cost"], ["fan", 48, 1], ["pump", None, 1]], "A1:A2 B1:C1 B3:B4"),
        ([["part", "mttr", "mttf"], [None, "days"], ["fan", 1, 2], ["pump", 1, 2]], "B2:C2"),
        ([["part", "mttr", "mttf"], ["fan", 48], ["pump", 48]], "B2:C2 B3:C3"),
        ([["part", "mttf"], ["Cooling"], ["fan", 48], [], ["pump", 48]], "A2:B2 A3:A4 B3:B4"),
        ([["part", "mttf"], ["fan", 48], ["pump"]], "B2:XFD1048576"),
    ],
)
def test_a_merged_cell_holds_for_all_that_it_covers(read, book, rows, merged):
    blocks = read(CHAIN, data=book(rows, merged)).blocks
    assert [blocks[name].life for name in ("fan", "pump")] == [rbd.Exponential(1 / 48)] * 2


def test_a_header_over_two_columns_hides_neither(read, book):
    with pytest.raises(rbd.InputError, match="say different things"):
        read(CHAIN, data=book([["part", "mttf"], ["fan", 2, "days"], ["pump", 3, "days"]], "B1:C1"))


def test_merged_cells_in_other_tables(book):
    rows = [["from", "to", "p"], ["in", "x", 0.9], [None, "out"], ["x", None, 0.5], [], []]
    assert rbd.solve(book(rows, "A2:A3 C2:C3 B3:B5 A4:A5 C4:C5")).reliability() == approx(1 - 0.1 * 0.55)
    log = read_table(book([["time", "status"], [5, "failed"], [7], [9, "running"], [9]], "B2:B3 B4:B5"))
    assert log.require("status").texts == ["failed", "failed", "running", "running"]
