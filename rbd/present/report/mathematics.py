"""The formula and the working of a report, where they are short enough to be read."""

from dataclasses import replace
from itertools import takewhile

import sympy

from rbd.analysis.figures import FIGURES, probabilities
from rbd.analysis.solution.formulas import letter_of
from rbd.analysis.solution.view import View
from rbd.base.budget import interrupted
from rbd.base.errors import Error
from rbd.base.values import Expr
from rbd.model.block import Block
from rbd.model.trees.fault_tree import FaultTree
from rbd.present.documents.document import Display, Heading, Item, Paragraph, Table
from rbd.present.documents.notation import Typesetter, narrowed
from rbd.present.exports.export import Equations, equations_of, meaning
from rbd.present.report.findings import Findings
from rbd.present.working.steps import working
from rbd.solver.terms import fits

_LONGEST, _LONGEST_IN_TIME = 9000, 700  # characters
_LEAST_EACH = 6  # characters that a branch of the circuit takes, at the least


def formula_section(found: Findings, line: float) -> list[Item]:
    """`line` is the number of characters that the format sets in one."""
    view = found.view
    items: list[Item] = [Heading("Formula", key="formula")]
    if not view.exact:
        return [*items, Paragraph("There is no exact formula, because the model was not solved exactly.")]
    if not (shown := formula(view, line, _LONGEST)):
        return [*items, Paragraph("The formula is too long for a report. The command rbd formula writes it to a file.")]
    up, down = (f"{letter_of(view, FIGURES[what])} is the {what}" for what in (found.up, found.down))
    if found.tree:
        items += [Paragraph(f"{down}, and each q the probability that an event has occurred."), *shown]
    else:
        items += [Paragraph(f"{up}, and each p the probability that a block works."), *shown]
    if any(getattr(block.life, "known", None) for block in view.spelt.read):
        items.append(
            Paragraph("Some blocks depend on each other, and so have their probabilities given the state of others.")
        )
    if found.ages and (shown := formula(view, line, _LONGEST_IN_TIME, in_time=True)):
        items += [Heading("With the data put in, to 8 digits", 2, "in-time"), *shown]
    return items


def formula(view: View, line: float, longest: int, *, in_time: bool = False) -> list[Item]:
    """Q for a tree, and otherwise P; nothing if it has none so short. The legend has only what needs one."""
    if not view.exact or not fits(view.solved.circuit, view.solved.root, longest // _LEAST_EACH):
        return []
    try:
        of = probabilities([view])[isinstance(view.model, FaultTree)]
        with interrupted("writing the formula"):
            return _set(*equations_of(view, FIGURES[of], in_time, "auto"), line, longest)
    except Error:  # a law with no formula, or no time for it
        return []


def _set(equations: Equations, legend: dict[Expr, Block], line: float, longest: int) -> list[Item]:
    setter = Typesetter(legend)
    equations = [(name, _rounded(value)) for name, value in equations]
    boxes = [setter.equation(*sides) for sides in narrowed(equations, setter, line - 10)]
    if sum(box.width() for box in boxes) > longest:
        return []
    pairs = [(setter.set(symbol), meaning(block)) for symbol, block in legend.items()]
    rows = [(box, words) for box, words in pairs if not box.parts or box.parts[-1].text != words]
    return [*map(Display, boxes), *[Table(["Symbol", "Stands for"], rows)] * bool(rows)]


def _rounded(value: Expr) -> Expr:
    """A number near 1 keeps its digits, as they may be those of a small probability."""
    long = [x for x in value.atoms(sympy.Float) if abs(abs(x) - 1) > 0.1]
    return value.xreplace({x: sympy.Float(f"{float(x):.8g}") for x in long}) if long else value


def working_section(found: Findings) -> list[Item]:
    """Without its notes and its result, which other sections give."""
    notes = {Paragraph(note) for note in found.view.notes}
    items = takewhile(lambda item: item != Heading("Result"), working(found.view, found.time, drawn=True).items)
    steps = [item for item in items if not (isinstance(item, Paragraph) and item in notes)]
    return [Heading("Working", key="working"), *(replace(x, level=2) if isinstance(x, Heading) else x for x in steps)]
