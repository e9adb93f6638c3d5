"""From one kind of model to another."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from rbd._api.files import model_of
from rbd.analysis import conversion
from rbd.analysis.preparing import is_coherent
from rbd.analysis.solution import Solution
from rbd.base.budget import Budget
from rbd.base.errors import InputError, did_you_mean, quoted
from rbd.formats.boolean_text import failure_of
from rbd.model.block import Block
from rbd.model.diagrams.diagram import Diagram
from rbd.model.states.state_graph import StateGraph
from rbd.model.trees.builders import check_event
from rbd.model.trees.fault_tree import FaultTree


def to_fault_tree(model: Any, *, budget: float | None = None) -> FaultTree:
    """A fault tree whose top event is the failure of this diagram, and whose events are its blocks'."""
    read = model_of(model)
    return read if isinstance(read, FaultTree) else conversion.to_fault_tree(read, Budget(budget))


def to_diagram(model: Any, *, top: str | None = None) -> Diagram:
    """A block diagram that fails when this tree's top event occurs. The tree must have no negation."""
    read = model_of(model)
    return read if isinstance(read, Diagram) else conversion.to_diagram(read._in_own_words(), top)


def to_state_graph(model: Any, *, top: str | None = None, lump: bool = True, budget: float | None = None) -> StateGraph:
    """The states of a diagram or tree whose rates are all constant, and the transitions between them.

    With `lump`, like units in like places are counted, and not told apart. Where nothing is
    repaired, a state in which the system is down leads nowhere.

    >>> to_state_graph(Block("pump", rate=1e-3, mttr=10, units=2)).states
    {'all up': True, '1 of pump down': True, '2 of pump down': False}
    """
    top = model.top if isinstance(model, Solution) and top is None else top
    if isinstance(read := model_of(model), StateGraph):
        return read
    return conversion.to_state_graph(Solution(conversion.with_named_draws(read), "auto", Budget(budget), top=top), lump)


def to_logic(model: Any, *, form: str = "minimal", top: str | None = None) -> Any:
    """The structure function as a sympy Boolean, in which a block's name is true while it works.

    `form` is "minimal", for each module's minimal sum of products; or "disjoint", in which the
    terms of every sum are disjoint or have no variable in common.
    """
    from rbd.analysis.symbolic.boolean import boolean

    top = model.top if isinstance(model, Solution) and top is None else top
    return boolean(Solution(model_of(model), "logic", Budget(None), top=top, working=True), form)


def from_logic(condition: Any, blocks: Iterable[Block] = (), **data: Any) -> Diagram | FaultTree:
    """A model that works when a condition holds: a sympy Boolean, or text such as "a & (b | c)".

    `blocks` gives some of the names their data, and `data` is that of all the others. The result is
    a diagram, or a fault tree if the condition has negation.

    >>> from rbd import solve
    >>> round(solve(from_logic("a & (b | c)", p=0.9)).reliability(), 12)
    0.891
    """
    given = {block.name: block for block in blocks}
    made: dict[str, Block] = {}

    def block(name: str) -> Block:
        return made.setdefault(name, given.get(name) or Block(name, **data))

    # The structure comes first and the data after, so that any law may stand in a diagram.
    tree = FaultTree(failure_of(condition, lambda name: Block(block(name).name)))
    for name in given.keys() - made.keys():
        raise InputError(f"The block {quoted(name)} is not in the condition.{did_you_mean(name, made)} Check its name.")
    tree = FaultTree._with(replace(tree._structure, blocks=made))
    if is_coherent(tree, None):
        return to_diagram(tree)
    for event in made.values():
        check_event(event)
    return tree
