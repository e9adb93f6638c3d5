"""The working of state enumeration."""

import itertools
from collections.abc import Callable

import numpy as np
import sympy

from rbd.analysis.classification import polynomial
from rbd.base.errors import counted
from rbd.dependence.evaluation import Numbers
from rbd.present.documents.document import Display, Table, written
from rbd.present.documents.notation import Box, joined, number, row, sign
from rbd.present.working.sheet import Sheet
from rbd.solver.enumeration import by_failures

_MOST_STATES_SHOWN = 5  # blocks


def tell_states(sheet: Sheet) -> None:
    function = sheet.view.compiled.structure_function()
    n, counts = len(function.blocks), by_failures(function)
    sheet.say(f"{counted(n, 'block')} have {2**n:,} states, and the system works in {sum(counts):,} of them.")
    if n <= _MOST_STATES_SHOWN:
        _state_table(sheet, function.blocks, function.works)
    sheet.items.append(
        Table(["failures", "working states"], [[str(k), f"{count:,}"] for k, count in enumerate(counts) if count])
    )
    sheet.say("If the blocks are alike, and each works with p = 1 - q:")
    terms = [polynomial([count * (j == k) for j in range(n + 1)]) for k, count in enumerate(counts) if count]
    sheet.items.append(
        Display(row(Box("name", "P"), sign("="), joined(sign("+"), map(sheet.setter.set, terms or [sympy.S.Zero]))))
    )


def _state_table(sheet: Sheet, blocks: list[int], works: Callable[[dict[int, int], int], int]) -> None:
    numbers = Numbers.for_blocks([sheet.view.blocks[block] for block in sorted(blocks)], stand_in=True)
    chances = numbers.at(np.array([sheet.time or 0.0]), lambda done: None)[:, 0, :2]
    rows: list[list[str | Box]] = []
    for down in sorted(itertools.product((0, 1), repeat=len(blocks)), key=sum):
        if works({block: 1 - failed for block, failed in zip(sorted(blocks), down, strict=True)}, 1):
            failed = [sheet.view.blocks[block].name for block, d in zip(sorted(blocks), down, strict=True) if d]
            chance = float(np.prod([pair[d] for pair, d in zip(chances, down, strict=True)]))
            rows.append([", ".join(failed) or "none", *[number(written(chance))] * sheet.numbered])
    sheet.items.append(Table(["failed in a working state", "probability"][: 1 + sheet.numbered], rows))
