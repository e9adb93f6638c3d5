"""The working, as a textbook sets it out. The steps are read from the circuit that the solver built."""

import itertools
from collections import Counter
from collections.abc import Callable
from contextlib import suppress

import numpy as np
import sympy

from rbd.analysis.classification import polynomial
from rbd.analysis.solution.view import View
from rbd.analysis.symbolic.formula import Formula
from rbd.analysis.symbolic.groups import group
from rbd.analysis.symbolic.leaves import Blocks
from rbd.analysis.symbolic.symbols import identifiers
from rbd.base.errors import TooLargeError, counted, listed
from rbd.base.values import Expr, as_text
from rbd.dependence.derived_laws import NoMethod
from rbd.dependence.evaluation import Numbers
from rbd.model.block import block_of, described
from rbd.model.trees.fault_tree import FaultTree
from rbd.present.documents.document import Display, Document, Heading, Item, Paragraph, Table, written
from rbd.present.documents.notation import Box, brackets, joined, number, row, sign
from rbd.present.documents.typesetter import Typesetter
from rbd.present.exports.formulas import meaning
from rbd.present.working.remainders import picture
from rbd.solver.circuit import FAILED, WORKING, Kind, Node
from rbd.solver.enumeration import by_failures
from rbd.solver.steps import Split, SumOfProducts
from rbd.solver.terms import fits, flattened

_MOST_STEPS, _MOST_BLOCKS, _MOST_PRODUCTS, _MOST_STATES_SHOWN = 80, 150, 60, 5
_METHODS = {
    "convolution": "series-parallel convolution", "factoring": "convolution, and factoring on special elements",
    "kernel": "convolution, and the kernel for what it leaves", "logic": "the logic-probabilistic method",
    "enumeration": "state enumeration", "bounds": "bounds, as the budget ran out",
}  # fmt: skip


def working(view: View, time: float | None) -> Document:
    numbered = not view.lacks_numbers and (
        time is not None or view.contents.default_time is not None or not view.numbers.timed
    )
    with suppress(NoMethod, TooLargeError):
        return _Narrator(view, view.spelt, time, numbered=numbered).document()
    return _Narrator(view, view, time, numbered=numbered).document()


class _Narrator:
    """A tree is told in failure probabilities, and a diagram in probabilities of working."""

    def __init__(self, whole: View, view: View, time: float | None, *, numbered: bool) -> None:
        """`view` has the circuit that is told, and `whole` the result."""
        self.whole, self.numbered = whole, numbered
        self.view, self.circuit, self.root = view, view.solved.circuit, view.solved.root
        self.time = view.contents.default_time if time is None else time
        self.tree = isinstance(view.model, FaultTree)
        self.letter = "q" if self.tree else "p"
        self.steps = self.circuit.steps or {}
        self.inputs = dict(
            flattened(self.circuit, self.root, {node: step.nodes() for node, step in self.steps.items()}, whole=True)
        )
        self.leaves = sorted(node for node in self.inputs if self.circuit.gates[node].kind == Kind.BLOCK)
        ids = identifiers(view.blocks, ())
        self.names = {node: view.blocks[self.circuit.gates[node].number].name for node in self.leaves}
        self.ids = {node: ids[self.circuit.gates[node].number] for node in self.leaves}
        taken = set(ids)
        self.labels = (f"E{n}" for n in itertools.count(1) if f"E{n}" not in taken)
        self.setter = Typesetter(sympy.Symbol(f"{c}_{self.ids[node]}") for node in self.leaves for c in "pqx")
        self.items: list[Item] = []
        self.values: dict[Node, tuple[float, float]] = {}

    def document(self) -> Document:
        view = self.view
        self.say(f"Method: {_METHODS[view.solved.method]}.")
        self.items += map(Paragraph, self.whole.notes)
        if view is not self.whole and any(getattr(block.life, "known", None) for block in view.read):
            self.say(
                "Some blocks depend on each other. Each is taken given the state of those before it, which is the "
                "chain rule."
            )
        if (
            not view.exact
            or len(self.inputs) - len(self.leaves) > _MOST_STEPS * (1 + 1000 * (view.solved.method == "enumeration"))
            or len(self.leaves) > _MOST_BLOCKS
        ):
            self.summary()
        else:
            if self.numbered:
                nodes = list(self.inputs)
                numbers = Numbers(self.circuit.program(nodes), view.blocks, stand_in=True)
                found = numbers.at(np.array([self.time or 0.0]), lambda done: None)[:, 0, :2].tolist()
                self.values = dict(zip(nodes, map(tuple, found), strict=True))
            self.blocks()
            self.items.append(Heading("Steps"))
            if view.solved.method == "enumeration" and self.whole.independent:
                self.states()
            elif self.circuit.gates[self.root].inputs:
                self.tell(self.root)
            else:
                self.say("There is nothing to reduce.")
        self.result()
        return Document(f"The working for {view.summary()}", self.items)

    def say(self, text: str) -> None:
        self.items.append(Paragraph(text))

    def symbol(self, node: Node, letter: str = "") -> Expr:
        letter = letter or self.letter
        if node <= WORKING:
            return sympy.Integer(node if letter == "p" else 1 - node)
        if node not in self.ids:
            self.ids[node] = self.names[node] = next(self.labels)
        return sympy.Symbol(f"{letter}_{self.ids[node]}")

    def name(self, node: Node) -> str:
        self.symbol(node)
        return self.names.get(node, "a wire" if node == WORKING else "a break")

    def blocks(self) -> None:
        self.items.append(Heading("Events" if self.tree else "Blocks"))
        at = "" if self.time is None else f" at the time {as_text(float(self.time))}"
        self.say(
            f"{'q is the probability of having occurred' if self.tree else 'p is the probability of working'}{at}."
        )
        rows: list[list[str | Box]] = []
        for node in self.leaves:
            block = self.view.blocks[self.circuit.gates[node].number]
            value = [number(written(self.values[node][self.tree]))] if self.values else []
            rows.append([self.setter.set(self.symbol(node)), block.name, described(block), *value])
        self.items.append(
            Table(["symbol", "event" if self.tree else "block", "data", "value"][: 3 + self.numbered], rows)
        )
        for node in self.leaves:
            block = self.view.blocks[self.circuit.gates[node].number]
            if 1 < block.units <= 20:
                self.say(f"{block.name} is a group, in which u stands for {meaning(block)}:")
                formula = group(block, u := sympy.Symbol("u"), 1 - u, failure=self.tree)
                self.items.append(Display(self.setter.equation(self.symbol(node), formula)))

    def show(self, node: Node, formula: Expr, inputs: list[Node]) -> None:
        """The equation, the numbers put in, and the result."""
        sides = [self.setter.equation(self.symbol(node), formula)]
        if self.values:
            known = {self.symbol(x): written(self.values[x][self.tree]) for x in inputs if x > WORKING}
            sides += [self.setter.with_numbers(formula, known), number(written(self.values[node][self.tree]))]
        self.items.append(Display(joined(sign("="), sides)))

    def tell(self, node: Node) -> None:
        if node in self.ids or node <= WORKING:
            return
        step = self.steps.get(node)
        if isinstance(step, Split):
            self.split(node, step)
            return
        if isinstance(step, SumOfProducts):
            for x in step.nodes():
                self.tell(x)
            self.boolean_steps(node, step)
        for x in self.inputs[node]:
            self.tell(x)
        if node not in self.ids:
            self.reduction(node)

    def reduction(self, node: Node) -> None:
        (kind, need, _), inputs = self.circuit.gates[node], self.inputs[node]
        parts, said = [self.symbol(x) for x in inputs], listed([self.name(x) for x in inputs], most=12)
        product = (kind == Kind.SERIES) != self.tree
        if kind == Kind.BRANCH:
            self.say(f"Expand on {self.name(inputs[0])}. The two terms are disjoint, so they add:")
            self.combine(node, *inputs)
        elif kind == Kind.MIX:
            cases = listed([self.name(x) for x in inputs[::2]], most=12)
            self.say(
                f"Just one of these holds: {cases}. Each is weighed with what it leaves, and the sum is "
                f"{self.name(node)}:"
            )
            weights = [1 - x if self.tree else x for x in parts[::2]]
            self.show(node, sympy.Add(*map(sympy.Mul, weights, parts[1::2])), inputs)
        elif kind == Kind.NOT:
            self.say(f"{self.name(node)} is the negation of {said}:")
            self.show(node, 1 - parts[0], inputs)
        elif kind in (Kind.SERIES, Kind.PARALLEL):
            how = (
                ("must all occur for" if product else "each cause")
                if self.tree
                else f"are in {'series' if product else 'parallel'}, and become"
            )
            self.say(f"{said} {how} {self.name(node)}:")
            self.show(node, sympy.Mul(*parts) if product else 1 - sympy.Mul(*(1 - x for x in parts)), inputs)
        elif kind == Kind.AT_LEAST and len(inputs) <= 5:
            k = len(inputs) - need + 1 if self.tree else need
            self.say(f"{self.name(node)} needs at least {k} of {said}:")
            states = (up for up in itertools.product((1, 0), repeat=len(parts)) if sum(up) >= k)
            self.show(
                node,
                sympy.Add(*(sympy.Mul(*(x if u else 1 - x for x, u in zip(parts, up, strict=True))) for up in states)),
                inputs,
            )
        else:
            what = f"{need} of {said} must work" if kind == Kind.AT_LEAST else f"The kernel factors the core of {said}"
            self.say(f"{what}. The terms are too many to write out, and their sum is {self.name(node)}.")
            if self.values:
                self.items.append(
                    Display(
                        row(
                            self.setter.set(self.symbol(node)), sign("="), number(written(self.values[node][self.tree]))
                        )
                    )
                )

    def combine(self, node: Node, x: Node, works: Node, failed: Node) -> None:
        then, otherwise = (failed, works) if self.tree else (works, failed)
        formula = self.symbol(x) * self.symbol(then) + (1 - self.symbol(x)) * self.symbol(otherwise)
        self.show(node, formula, [x, works, failed])

    def split(self, node: Node, step: Split) -> None:
        for place in step.places():
            self.tell(place)
        x = self.name(step.x)
        self.items.append(picture(f"Factor this on the special element {x}", step.whole, {}, self.name))
        sides = [(f"With {x} not occurred", WORKING, step.works), (f"With {x} occurred", FAILED, step.failed)]
        if not self.tree:
            sides = [(f"With {x} shorted", WORKING, step.works), (f"With {x} removed", FAILED, step.failed)]
        for caption, state, result in sides:
            self.items.append(picture(caption, step.whole, {step.x: state}, self.name))
            if result in self.ids or result <= WORKING:
                constant = (
                    {WORKING: "never occurs", FAILED: "always occurs"}
                    if self.tree
                    else {WORKING: "always works", FAILED: "never works"}
                )
                self.say(f"This {constant.get(result) or 'is ' + self.name(result)}.")
            self.tell(result)
        self.say(f"The two cases of {x} together are {self.name(node)}:")
        self.combine(node, step.x, step.works, step.failed)

    def boolean_steps(self, node: Node, step: SumOfProducts) -> None:
        def literal(x: Node, works: bool = True) -> Box:
            return row(*[sign("¬")] * (not works), self.setter.set(self.symbol(x, "x")))

        def written(x: Node, *, inside: bool = False) -> Box:
            kind, inputs = self.circuit.gates[x].kind, self.inputs[x]
            if x in variables or x <= WORKING:
                return literal(x) if x > WORKING else number(str(x))
            if kind == Kind.NOT:
                return row(sign("¬"), written(inputs[0], inside=True))
            if kind == Kind.SERIES:
                return joined(sign(""), (written(y, inside=True) for y in inputs))
            terms = (
                [written(y) for y in inputs]
                if kind == Kind.PARALLEL
                else [
                    row(literal(inputs[0], works), sign(""), written(y, inside=True))
                    for works, y in zip((True, False), inputs[1:], strict=True)
                ]
            )
            return brackets(joined(sign("∨"), terms)) if inside else joined(sign("∨"), terms)

        variables, name = set(step.nodes()), Box("name", "F")
        self.say(
            f"With x true for what {'has not occurred' if self.tree else 'works'}, the condition for success has "
            f"{counted(len(step.products), 'term')} in its minimal form:"
        )
        terms = [
            joined(sign(""), (literal(*x) for x in product)) if product else number("1")
            for product in step.products[:_MOST_PRODUCTS]
        ]
        more = [Box("word", "...")] * (len(step.products) > _MOST_PRODUCTS)
        self.items.append(Display(row(name, sign("="), joined(sign("∨"), terms + more or [number("0")]))))
        self.say("Expanded on its repeated variables, until the terms are disjoint or free of repeats:")
        self.items.append(Display(row(name, sign("="), written(node))))
        self.say("Logic now turns into arithmetic.")

    def states(self) -> None:
        function = self.view.compiled.structure_function()
        n, counts = len(function.blocks), by_failures(function)
        self.say(f"{counted(n, 'block')} have {2**n:,} states, and the system works in {sum(counts):,} of them.")
        if n <= _MOST_STATES_SHOWN:
            self.state_table(function.blocks, function.works)
        self.items.append(
            Table(["failures", "working states"], [[str(k), f"{count:,}"] for k, count in enumerate(counts) if count])
        )
        self.say("If the blocks are alike, and each works with p = 1 - q:")
        terms = [polynomial([count * (j == k) for j in range(n + 1)]) for k, count in enumerate(counts) if count]
        self.items.append(
            Display(row(Box("name", "P"), sign("="), joined(sign("+"), map(self.setter.set, terms or [sympy.S.Zero]))))
        )

    def state_table(self, blocks: list[int], works: Callable[[dict[int, int], int], int]) -> None:
        numbers = Numbers.for_blocks([self.view.blocks[block] for block in sorted(blocks)], stand_in=True)
        chances = numbers.at(np.array([self.time or 0.0]), lambda done: None)[:, 0, :2]
        rows: list[list[str | Box]] = []
        for down in sorted(itertools.product((0, 1), repeat=len(blocks)), key=sum):
            if works({block: 1 - failed for block, failed in zip(sorted(blocks), down, strict=True)}, 1):
                failed = [self.view.blocks[block].name for block, d in zip(sorted(blocks), down, strict=True) if d]
                chance = float(np.prod([pair[d] for pair, d in zip(chances, down, strict=True)]))
                rows.append([", ".join(failed) or "none", *[number(written(chance))] * self.numbered])
        self.items.append(Table(["failed in a working state", "probability"][: 1 + self.numbered], rows))

    def summary(self) -> None:
        self.items.append(Heading("Summary of the steps"))
        self.say("The model is too large for every step to be shown.")
        gates = self.circuit.gates
        kinds = Counter(gates[node].kind for node in self.inputs)
        words = {
            Kind.BLOCK: "blocks that matter",
            Kind.SERIES: "series groups",
            Kind.PARALLEL: "parallel groups",
            Kind.AT_LEAST: "votes",
            Kind.BRANCH: "special elements",
        }
        rows = [[what, f"{kinds[kind]:,}"] for kind, what in words.items() if kinds[kind]]
        cores = sorted((len(gates[node].inputs) for node in self.inputs if gates[node].kind == Kind.CORE), reverse=True)
        if cores:
            rows += [["cores given to the kernel", f"{len(cores):,}"], ["inputs of the largest", f"{cores[0]:,}"]]
        self.items.append(Table(["step", "number"], rows))

    def result(self) -> None:
        view = self.view
        self.items.append(Heading("Result"))
        try:
            if view.exact and fits(self.circuit, self.root, 400) and view.terms(failure=self.tree).extent()[0] <= 200:
                wholes = [block_of(block.name, block.life) for block in view.blocks]  # a group is one symbol here
                formula = Formula(view.terms(failure=self.tree), Blocks(wholes, (), None, failure=self.tree)).nested()
                self.items.append(Display(self.setter.equation(sympy.Symbol(self.letter.upper()), formula)))
        except TooLargeError:
            self.say("The model is too large for a formula.")
        if not self.numbered:
            self.say("For the numbers, give every block its data, and a time if they age.")
            return
        up = "availability" if self.whole.no_life else "reliability"
        self.say(f"The {up} and the un{up}{'' if self.time is None else f' at the time {as_text(float(self.time))}'}:")
        for side, letter in enumerate("PQ"):
            lower, upper = self.whole.bounds(self.time, side)
            if view.exact:
                self.items.append(Display(row(Box("name", letter), sign("="), number(written(lower)))))
            else:
                self.items.append(
                    Display(
                        row(number(as_text(lower)), sign("≤"), Box("name", letter), sign("≤"), number(as_text(upper)))
                    )
                )
