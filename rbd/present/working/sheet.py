"""What the parts of the working write on: its items so far, and each node's name, symbol and value."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
import sympy

from rbd.analysis.steps.reduction import Reduction
from rbd.base.budget import pulse
from rbd.base.values import Expr
from rbd.dependence.evaluation import Numbers
from rbd.present.documents.document import Display, Item, Paragraph, written
from rbd.present.documents.notation import joined, number, sign
from rbd.present.documents.typesetter import Typesetter
from rbd.solver.circuit import WORKING, Node


class Sheet:
    """A tree is told in failure probabilities, and a diagram in probabilities of working."""

    def __init__(self, reduction: Reduction, time: float | None, *, numbered: bool) -> None:
        """`view` has the circuit that is told, and `whole` the result."""
        self.reduction, self.numbered = reduction, numbered
        self.view, self.whole, self.walk, self.tree = reduction.view, reduction.whole, reduction.walk, reduction.tree
        self.circuit, self.letter = self.walk.circuit, "q" if self.tree else "p"
        self.time = self.view.contents.default_time if time is None else time
        self._ids = {node: reduction.identifiers[self.circuit.gates[node].number] for node in self.walk.leaves}
        self.setter = self.setter_for(())
        self.items: list[Item] = []

    def setter_for(self, equivalents: Iterable[str]) -> Typesetter:
        """The blocks are written in their order, and before the equivalent ones."""
        symbols = (sympy.Symbol(f"{c}_{name}") for name in (*self._ids.values(), *equivalents) for c in "pqx")
        return Typesetter(symbols, self.view.model.parameters)

    @cached_property
    def values(self) -> dict[Node, tuple[float, float]]:
        """P and Q, if there are numbers."""
        if not self.numbered:
            return {}
        nodes = list(self.walk.inputs)
        numbers = Numbers(self.circuit.program(nodes), self.view.blocks, stand_in=True)
        found = numbers.at(np.array([self.time or 0.0]), pulse)[:, 0, :2].tolist()
        return dict(zip(nodes, map(tuple, found), strict=True))

    def say(self, text: str) -> None:
        self.items.append(Paragraph(text))

    def equation(self, left: Expr, right: Expr) -> None:
        self.items.append(Display(self.setter.equation(left, right)))
        if definitions := list(self.setter.definitions()):
            self.items += [Paragraph("where"), *map(Display, definitions)]

    def symbol(self, node: Node, letter: str = "") -> Expr:
        letter = letter or self.letter
        if node <= WORKING:
            return sympy.Integer(node if letter == "p" else 1 - node)
        return sympy.Symbol(f"{letter}_{self._ids.get(node) or self.name(node)}")

    def name(self, node: Node) -> str:
        return self.walk.names[self.walk.settled(node)] if node > WORKING else ("a break", "a wire")[node]

    def show(self, node: Node, formula: Expr | None, inputs: Sequence[Node] = ()) -> None:
        """The equation, the numbers put in, and the result. Without a formula, only the result."""
        own = self.symbol(node)
        sides = [self.setter.set(own) if formula is None else self.setter.equation(own, formula)]
        if self.values:
            known = {self.symbol(x): written(self.values[x][self.tree]) for x in inputs if x > WORKING}
            sides += [] if formula is None else [self.setter.with_numbers(formula, known)]
            sides.append(number(written(self.values[node][self.tree])))
        if self.values or formula is not None:
            self.items.append(Display(joined(sign("="), sides)))
