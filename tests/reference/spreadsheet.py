"""Works out the formulas of an exported workbook. The second stage of CI has LibreOffice do the same."""

import io
import math
import re
from functools import cache

import openpyxl
from scipy import special

_FUNCTIONS = {
    "EXP": math.exp,
    "LN": math.log,
    "MIN": min,
    "MAX": max,
    "INT": math.floor,
    "MOD": lambda x, y: x % y,
    "IF": lambda test, a, b: a if test else b,
    "ISNUMBER": lambda x: x is not None,
    "NA": lambda: math.nan,
    "BETADIST": lambda x, a, b: special.betainc(a, b, x),
    "GAMMADIST": lambda x, shape, scale, _: special.gammainc(shape, x / scale),
    "TRUE": True,
}


def results_of(content, inputs):
    """The figures of the sheet Result, with these values typed in."""
    book = openpyxl.load_workbook(io.BytesIO(content))
    for block, key, value in book["Inputs"].iter_rows(min_row=2):
        if not block.value and key.value in inputs:
            value.value = inputs[key.value]

    @cache
    def cell(sheet, place):
        value = book[sheet][place].value
        if not (isinstance(value, str) and value.startswith("=")):
            return value
        value = re.sub(
            r"SUM\((\w+)!\$(\w)\$(\d+):\$\w\$(\d+)\)", r"sum(cell('\1', f'\2{i}') for i in range(\3, \4 + 1))", value
        )
        text = re.sub(r"(\w+)!\$(\w)\$(\d+)", r"cell('\1', '\2\3')", value[1:]).replace("^", "**")
        return eval(text, {"cell": cell, **_FUNCTIONS})

    return {
        name.value: cell("Result", value.coordinate) for name, value in book["Result"].iter_rows(min_row=2, max_row=3)
    }
