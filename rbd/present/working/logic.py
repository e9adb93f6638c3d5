"""The working of the logic method: the condition as it is written, its minimal form, and its expansion."""

from collections.abc import Collection

from rbd.analysis.steps.walk import Move
from rbd.base.errors import counted
from rbd.present.documents.document import Display
from rbd.present.documents.notation import Box, brackets, joined, number, row, sign
from rbd.present.working.remainders import picture_after
from rbd.present.working.sheet import Sheet
from rbd.solver.circuit import WORKING, Kind, Node
from rbd.solver.minimising import MOST_VARIABLES
from rbd.solver.steps import Condition, Remainder, SumOfProducts

_MOST_TERMS, _MOST_LITERALS = 60, 300  # that are written
_OR, _AND, _NOT = sign("∨"), sign(""), sign("¬")
_BEYOND = {
    "variables": f"sympy's minimiser is exponential, and is kept to {MOST_VARIABLES} variables. This module has {{}}.",
    "length": "As it is written, this condition is too long for sympy's minimiser.",
    "allowance": "sympy's minimiser is exponential, and has had its share of time on this model's other modules.",
}


def tell_logic(sheet: Sheet, move: Move, index: int) -> None:
    record = sheet.walk.records[move.node]
    assert isinstance(record, SumOfProducts)
    source = "its paths" if isinstance(record.whole, Remainder) else "its gates"
    meaning = (
        f"Let x be true for what {'has not occurred' if sheet.tree else 'works'}, and F be the condition for success."
    )
    if record.written is not None and record.written.length() <= _MOST_LITERALS:
        sheet.say(f"{meaning} From {source}, before any absorption:")
        _display(sheet, _gates(sheet, record.written, record.written.root))
    else:
        sheet.say(f"{meaning} It is written from {source}.")
    products, size = record.products, counted(len(record.products), "term")
    if record.beyond is None:
        sheet.say(f"sympy minimises it, and its minimal form has {size}:")
    else:
        coherent = all(works for product in products for _, works in product)
        sheet.say(
            f"{_BEYOND[record.beyond].format(len(move.inputs))} So rbd's own expansion multiplies it out, and drops "
            f"the absorbed terms. That leaves {size}, which "
            f"{'without negation is the minimal form' if coherent else 'with negation need not be the fewest'}:"
        )
    terms = [joined(_AND, (_literal(sheet, *x) for x in product)) for product in products[:_MOST_TERMS]]
    _display(sheet, joined(_OR, terms + [Box("word", "...")] * (len(products) > _MOST_TERMS)))
    if not sheet.tree and (picture := picture_after(sheet.reduction, index, "Each term is a path")):
        sheet.items.append(picture)
    sheet.say("Expanded on its repeated variables, until the terms are disjoint or free of repeats:")
    _display(sheet, _expanded(sheet, move.node, set(record.nodes())))
    sheet.say("Logic now turns into arithmetic.")


def _display(sheet: Sheet, condition: Box) -> None:
    sheet.items.append(Display(row(Box("name", "F"), sign("="), condition)))


def _literal(sheet: Sheet, x: Node, works: bool = True) -> Box:
    return row(*[_NOT] * (not works), sheet.setter.set(sheet.symbol(x, "x")))


def _gates(sheet: Sheet, whole: Condition, x: int, *, inside: bool = False) -> Box:
    """Negation is pushed down to the variables."""
    if x >= 0:
        return _literal(sheet, x >> 1, not x & 1)
    need, inputs = whole.gates[x & ~1]
    need = len(inputs) - need + 1 if x & 1 else need
    signed = sorted((y ^ (x & 1) for y in inputs), key=lambda y: (y < 0, abs(y)))
    parts = [_gates(sheet, whole, y, inside=need == len(inputs)) for y in signed]
    if need == len(inputs):
        return joined(_AND, parts) if parts else number("1")
    if need > 1:
        return row(Box("word", "atleast"), brackets(joined(sign(","), [number(str(need)), *parts])))
    return brackets(joined(_OR, parts)) if inside else joined(_OR, parts)


def _expanded(sheet: Sheet, x: Node, variables: Collection[Node], *, inside: bool = False) -> Box:
    if x in variables or x <= WORKING:
        return _literal(sheet, x) if x > WORKING else number(str(x))
    kind, inputs = sheet.circuit.gates[x].kind, sheet.walk.inputs[x]
    if kind == Kind.NOT:
        return row(_NOT, _expanded(sheet, inputs[0], variables, inside=True))
    if kind == Kind.SERIES:
        return joined(_AND, (_expanded(sheet, y, variables, inside=True) for y in inputs))
    if kind == Kind.PARALLEL:
        terms = [_expanded(sheet, y, variables) for y in inputs]
    else:
        terms = [
            row(_literal(sheet, inputs[0], works), _AND, _expanded(sheet, y, variables, inside=True))
            for works, y in zip((True, False), inputs[1:], strict=True)
        ]
    return brackets(joined(_OR, terms)) if inside else joined(_OR, terms)
