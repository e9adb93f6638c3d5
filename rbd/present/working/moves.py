"""Tells the steps of a reduction, each with its equation, and with pictures of what they leave."""

import itertools
from collections.abc import Callable

import sympy

from rbd.analysis.steps.walk import CONVOLUTIONS, Move
from rbd.base.errors import listed
from rbd.present.working.logic import tell_logic
from rbd.present.working.remainders import picture_after
from rbd.present.working.sheet import Sheet
from rbd.solver.circuit import FAILED, WORKING

_MOST_VOTERS = 5  # whose states are written out


def tell_moves(sheet: Sheet) -> None:
    moves = sheet.reduction.moves
    for index, (move, following) in enumerate(itertools.zip_longest(moves, moves[1:])):
        _TELLERS[move.kind](sheet, move, index)
        if sheet.walk.made.get(move.node) == index and _ends_a_round(move, following):
            _draw(sheet, "This leaves", index)
    if all(move.kind == "simplification" for move in moves):
        sheet.say("There is nothing to reduce.")


def _ends_a_round(move: Move, following: Move | None) -> bool:
    """The convolutions of a round share a picture, and so do its modules. Arithmetic on a minimal form needs none."""
    if following is None or move.scope.in_logic:
        return False
    if move.kind in CONVOLUTIONS and following.kind in CONVOLUTIONS:
        return following.round != move.round
    return move.kind in CONVOLUTIONS or following.kind != "module"


def _draw(sheet: Sheet, caption: str, index: int, otherwise: str = "") -> None:
    if picture := picture_after(sheet.reduction, index, caption):
        sheet.items.append(picture)
    elif otherwise:
        sheet.say(otherwise)


def _listed(sheet: Sheet, move: Move) -> str:
    return listed([sheet.name(x) for x in move.inputs], most=12)


def _simplification(sheet: Sheet, move: Move, index: int) -> None:
    contents, walk = sheet.view.contents, sheet.walk
    before, after = contents.places(), {walk.names[x]: n for x, n in sheet.reduction.unfolding(index).places().items()}
    houses = [name for name in getattr(contents, "houses", ()) if name not in getattr(contents, "constants", ())]
    changes = {
        "House events are put in": houses,
        "Common causes are put in": [name for name in after if name not in contents.blocks],
        "What cannot matter is left out": [name for name in contents.blocks if name not in after],
        "What is repeated is taken out of the brackets" if sheet.tree else "Places are merged": [
            name for name in contents.blocks if 0 < after.get(name, 0) < before.count(name)
        ],
    }
    if said := [f"{what}: {listed(names, most=12)}." for what, names in changes.items() if names]:
        sheet.say(" ".join(said))
    _draw(
        sheet,
        f"So the same {'tree' if sheet.tree else 'diagram'} can be written as",
        index,
        _alone(sheet, move, index, "It"),
    )


def _alone(sheet: Sheet, move: Move, index: int, subject: str) -> str:
    """What is said of a remainder that is one block already, or none."""
    if move.node <= WORKING:
        how = {WORKING: "never occurs", FAILED: "always occurs"} if sheet.tree else ("never works", "always works")
        return f"{subject} {how[move.node]}."
    return f"{subject} is {sheet.name(move.node)}." if sheet.walk.is_made(move.node, index) else ""


def _module(sheet: Sheet, move: Move, index: int) -> None:
    if not move.scope.in_logic:
        said = f"{_listed(sheet, move)} form a module, which is reduced by itself to {sheet.name(move.node)}"
        _draw(sheet, said, index, f"{said}.")


def _case(sheet: Sheet, move: Move, index: int) -> None:
    if move.scope.in_logic:
        return
    x, works = sheet.name(move.inputs[0]), move.scope.case[-1][1]
    if works:
        sheet.say(f"Factor on the special element {x}.")
    states = ("occurred", "not occurred") if sheet.tree else ("removed", "shorted")
    said = f"With {listed([f'{sheet.name(y)} {states[up]}' for y, up in move.scope.case], most=len(move.scope.case))}"
    _draw(sheet, said, index, _alone(sheet, move, index, f"{said}, it") or f"{said}, the steps are these.")


def _factoring(sheet: Sheet, move: Move, _: int) -> None:
    x, works, failed = move.inputs
    if move.scope.in_logic or move.node in sheet.walk.minimised:
        sheet.say(f"Expand on {sheet.name(x)}. The two terms are disjoint, so they add:")
    else:
        sheet.say(f"The two cases of {sheet.name(x)} together are {sheet.name(move.node)}:")
    then, otherwise = map(sheet.symbol, (failed, works) if sheet.tree else (works, failed))
    sheet.show(move.node, sheet.symbol(x) * then + (1 - sheet.symbol(x)) * otherwise, move.inputs)


def _group(sheet: Sheet, move: Move, _: int) -> None:
    parts, product = list(map(sheet.symbol, move.inputs)), (move.kind == "series") != sheet.tree
    how = ("must all occur for" if product else "each cause") if sheet.tree else f"are in {move.kind}, and become"
    sheet.say(f"{_listed(sheet, move)} {how} {sheet.name(move.node)}:")
    sheet.show(move.node, sympy.Mul(*parts) if product else 1 - sympy.Mul(*(1 - x for x in parts)), move.inputs)


def _vote(sheet: Sheet, move: Move, index: int) -> None:
    parts, k = list(map(sheet.symbol, move.inputs)), sheet.reduction.step(index).k or 0
    said = f"{sheet.name(move.node)} needs at least {k} of {_listed(sheet, move)}"
    if len(parts) > _MOST_VOTERS:
        sheet.say(f"{said}. The terms are too many to write out.")
        sheet.show(move.node, None)
        return
    sheet.say(f"{said}:")
    states = (up for up in itertools.product((1, 0), repeat=len(parts)) if sum(up) >= k)
    terms = (sympy.Mul(*(x if u else 1 - x for x, u in zip(parts, up, strict=True))) for up in states)
    sheet.show(move.node, sympy.Add(*terms), move.inputs)


def _negation(sheet: Sheet, move: Move, _: int) -> None:
    sheet.say(f"{sheet.name(move.node)} is the negation of {_listed(sheet, move)}:")
    sheet.show(move.node, 1 - sheet.symbol(move.inputs[0]), move.inputs)


def _kernel(sheet: Sheet, move: Move, _: int) -> None:
    sheet.say(
        f"The kernel factors the core of {_listed(sheet, move)}. The terms are too many to write out, and their sum is "
        f"{sheet.name(move.node)}."
    )
    sheet.show(move.node, None)


def _mix(sheet: Sheet, move: Move, _: int) -> None:
    parts, cases = list(map(sheet.symbol, move.inputs)), listed([sheet.name(x) for x in move.inputs[::2]], most=12)
    sheet.say(
        f"Just one of these holds: {cases}. Each is weighed with what it leaves, and the sum is "
        f"{sheet.name(move.node)}:"
    )
    weights = [1 - x if sheet.tree else x for x in parts[::2]]
    sheet.show(move.node, sympy.Add(*map(sympy.Mul, weights, parts[1::2])), move.inputs)


_TELLERS: dict[str, Callable[[Sheet, Move, int], None]] = {
    "simplification": _simplification, "module": _module, "case": _case, "factoring": _factoring, "series": _group,
    "parallel": _group, "vote": _vote, "negation": _negation, "kernel": _kernel, "mix": _mix, "logic": tell_logic,
}  # fmt: skip
