"""The steps of a solved model: what `Solution.steps` gives, and what the working tells."""

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

from rbd.analysis.solution.view import View
from rbd.analysis.steps.diagrams import diagram_left
from rbd.analysis.steps.equivalents import Equivalents
from rbd.analysis.steps.trees import tree_left
from rbd.analysis.steps.unfolding import NotNoted, Unfolding
from rbd.analysis.steps.walk import Move, Scope, Walk
from rbd.analysis.symbolic.symbols import identifiers
from rbd.base.budget import GIB, Budget
from rbd.base.errors import listed
from rbd.model.as_model import as_model
from rbd.model.block import Block, block_of
from rbd.model.diagrams.data import Structure
from rbd.model.trees.data import Tree
from rbd.solver.circuit import WORKING, Node


class Reduction:
    """The walk over a view's circuit, and what is left after each of its moves."""

    def __init__(self, view: View, whole: View) -> None:
        """`view` has the circuit, and `whole` is the first view of the same model."""
        self.view, self.whole = view, whole
        self.tree, names = isinstance(view.contents, Tree), [block.name for block in view.blocks]
        self.is_own = view.solved is whole.reduced.solved  # and not rewritten for blocks that depend on each other
        order = range(len(names)) if self.tree else view.compiled.structure_function().blocks
        enumerated = self.is_own and view.solved.method == "enumeration"
        self.walk = Walk(view.solved, names, order, enumerated=enumerated)
        self.identifiers, self._enumerated = identifiers(view.blocks, ()), enumerated

    @cached_property
    def moves(self) -> list[Move]:
        """They are made on first use, since a summary needs none."""
        self.walk.take({*(block.name for block in self.view.blocks), *self.identifiers}, self._simplification())
        return self.walk.moves

    def __reduce__(self) -> tuple[Any, ...]:
        return _of_structure, (self.whole,)

    def _simplification(self) -> list[Move]:
        """A first move, if the solver starts from other places than the model's."""
        walk = self.walk
        if self.is_own and not (self._enumerated and walk.root not in walk.made):
            with suppress(NotNoted):
                before = Counter(self.view.contents.places())
                after = Counter({walk.names[x]: n for x, n in self.unfolding(-1).places().items()})
                if before != after or getattr(self.view.contents, "houses", None):
                    return [Move("simplification", walk.root, (), Scope(walk.root))]
        return []

    def unfolding(self, index: int) -> Unfolding:
        """After the move of this number; or at the start, for -1."""
        return Unfolding(self.walk, self.moves[index].scope.root if index >= 0 else self.walk.root, index)

    def left(self, index: int, block: Callable[[Node, str], Block] | None = None) -> Structure | Tree:
        """`block` gives the blocks their data."""

        def named(node: Node) -> Block:
            return block(node, self.walk.names[node]) if block else block_of(self.walk.names[node], None)

        contents, left = self.view.contents, self.unfolding(index)
        if isinstance(contents, Tree):
            return tree_left(left, named, contents.tops[0] if left.root == self.walk.root else "top")
        own = not (self.moves[index].scope.aside or contents.others) and all(
            contents.nodes[end].block is None for end in (contents.source, contents.sink)
        )
        return diagram_left(left, named, contents, (str(contents.source), str(contents.sink)) if own else ("in", "out"))

    @cached_property
    def _equivalents(self) -> Equivalents:
        return Equivalents(self.whole, self.walk.root)

    def graph(self, index: int) -> Any:
        with self.whole.working("making the graph of a step"):
            standing = {self.walk.names[x] for x in self.unfolding(index).places()}
            left = self.left(index, partial(self._equivalents.block, standing=standing))
            own = self.view.contents
            reserve = own.time_reserve if self.walk.root <= WORKING else 0.0  # otherwise the last block's law has it
            return as_model(replace(left, time_unit=own.time_unit, time_reserve=reserve)).graph

    def step(self, index: int) -> "Step":
        walk, (kind, node, inputs, scope, _) = self.walk, self.moves[index]
        need = walk.circuit.gates[node].number
        if kind == "factoring":
            inputs = inputs[:1]
        return Step(
            kind,
            tuple(walk.names[x] for x in inputs if x > WORKING),
            walk.names[node] if kind == "module" or walk.made.get(node) == index else None,
            None if kind != "vote" else len(inputs) - need + 1 if self.tree else need,
            tuple((walk.names[x], "working" if works else "failed") for x, works in scope.case),
            self,
            index,
        )


@dataclass(frozen=True, repr=False)
class Step:
    """One step of a reduction, from `Solution.steps`.

    Attributes
    ----------
    kind : str
        "series", "parallel", "vote" or "negation", for a convolution. "module", where a part is taken aside. "case",
        for each state of a special element, and then "factoring". "kernel", "logic" or "enumeration", for those
        methods. "simplification" comes first, if the solver rewrote the model before it began.
    blocks : tuple of str
        Those that it takes. For "case" and "factoring", the special element.
    name : str or None
        That of the equivalent block that it makes, if it makes one. A module has the name that it will get.
    k : int or None
        For a vote, how many of the blocks must work; or in a fault tree, how many of the events must occur.
    """

    kind: str
    blocks: tuple[str, ...]
    name: str | None
    k: int | None
    _case: tuple[tuple[str, str], ...]
    _reduction: Reduction = field(compare=False)
    _index: int

    @property
    def case(self) -> dict[str, str]:
        """The special elements in whose case it stands, the outermost first. Each is "working" or "failed"."""
        return dict(self._case)

    @property
    def graph(self) -> Any:
        """A new networkx graph of what is left after it: of the model, or of the module or the case that is at hand.

        It is a model like any other. An equivalent block has the probability, or the law, of what it stands for.
        """
        return self._reduction.graph(self._index)

    def __repr__(self) -> str:
        taken = f" {'on' if self.kind == 'factoring' else 'of'} {listed(self.blocks, most=6)}" if self.blocks else ""
        what = self.kind if self.kind == "case" else f"{f'{self.k}-vote' if self.k else self.kind}{taken}"
        case = ", ".join(map(" ".join, self._case))
        return f"<Step: {what}{f' -> {self.name}' if self.name else ''}{f', with {case}' if case else ''}>"


def _of_structure(view: View) -> Reduction:
    return Reduction(view.structure, view)


def with_working(view: View) -> View:
    """The same model, solved in the same way and within the same budget, with the solver's notes kept."""
    if view.way.working:
        return view
    budget = Budget(view.budget.seconds, view.budget.memory / GIB, view.budget.progress)
    return View.of(view.model, view.top, view.way._replace(working=True), budget)


def steps_of(view: View) -> tuple[Step, ...]:
    view.require_exact()
    (noted := with_working(view)).require_exact()
    with noted.working("listing the steps"):
        reduction = _of_structure(noted)
        return tuple(map(reduction.step, range(len(reduction.moves))))
