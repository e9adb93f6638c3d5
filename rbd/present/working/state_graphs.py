"""The working for spares and repair: each state graph, its Kolmogorov equations, their transform, and the result."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import sympy

from rbd.analysis.solution.view import View
from rbd.analysis.state_graphs import as_state_graph
from rbd.analysis.symbolic.time_symbol import t
from rbd.base.budget import interrupted
from rbd.base.errors import Error, counted, names
from rbd.base.held_parts import LAPLACE
from rbd.base.names import labels_of
from rbd.base.values import Expr, as_text
from rbd.dependence.chains.generation import Generator
from rbd.dependence.chains.law import ChainLaw
from rbd.dependence.chains.symbolic import Symbolic, exact, in_powers
from rbd.dependence.joint import Case
from rbd.laws.law import Law, chance_in_sympy, curves, is_lasting
from rbd.laws.markov import Markov
from rbd.laws.tested import Glm
from rbd.model.block import block_of
from rbd.model.states.rules import States
from rbd.present.documents.document import Display, Heading, Item, Paragraph, Picture, Table, written
from rbd.present.documents.notation import joined, number, sign
from rbd.present.documents.typesetter import Typesetter
from rbd.present.drawing import picture
from rbd.solver.circuit import Circuit

_MOST_GRAPHS, _MOST_STATES, _MOST_SOLVED, _MOST_BLOCKS = 6, 16, 8, 12
_LONGEST, _SECONDS = 700, 5.0  # characters of a closed form; for each graph


class _Process(NamedTuple):
    title: str
    law: Law
    graph: Callable[[], Markov]


def state_graph_sections(view: View, time: float | None, line: float) -> list[Item]:
    """Like blocks share one. `time` is that of the numbers, if there are any."""
    processes = list(_processes(view)) if view.exact else []
    items: list[Item] = []
    for process in processes[:_MOST_GRAPHS]:
        told = _Told(view, process, line)
        try:
            with view.working("writing the working", _SECONDS), interrupted("writing the working"):
                told.tell(time)
        except Error:
            told.say("It is too large to be solved here in closed form. Its numbers are still exact.")
        items += told.items
    if (more := len(processes) - _MOST_GRAPHS) > 0:
        items.append(Paragraph(f"{counted(more, 'more state graph')}, solved in the same way, would follow."))
    return items


def _processes(view: View) -> Iterator[_Process]:
    first_failure = view.lasting if view.no_life and not view.no_reliability else None
    for shown in filter(None, (view, first_failure)):
        found: dict[object, tuple[Law, Callable[[], Markov], dict[str, None]]] = {}
        for place in sorted(shown.solved.program.blocks):
            law, sources = shown.blocks[place].life, shown.sources_of(place)
            key: object
            if isinstance(law, Case):
                key, graph = law.joint, law.joint.named
            elif isinstance(law, ChainLaw):
                key, graph = law, law.named or law.build
            elif isinstance(law, Glm) and not is_lasting(law):
                key, graph = law, partial(_of_a_unit, law)
            else:
                continue
            if shown is view or not any(x.life is law for x in view.read):
                found.setdefault(key, (law, graph, {}))[2].update(dict.fromkeys(x.name for x in sources))
        for law, graph, blocks in found.values():
            if len(blocks) <= _MOST_BLOCKS or isinstance(law, Glm):
                whose = "" if isinstance(view.contents, States) else f" of {_whose(view, law, list(blocks))}"
                yield _Process(f"The state graph{whose}{', up to the first failure' * (shown is not view)}", law, graph)


def _whose(view: View, law: Law, blocks: list[str]) -> str:
    grouped = isinstance(law, Glm) and any(view.compiled.variables[name].units > 1 for name in blocks)
    each = isinstance(law, Glm) and len(blocks) > 1
    return f"{'one unit of ' * grouped}{'each of ' * each}{names(blocks)}"


def _of_a_unit(law: Glm) -> Markov:
    graph = Generator(Circuit(1), Circuit.block(0), {0: block_of("unit", law)}).graph("runs")
    return Markov(["up" if up else "down" for up in graph.up], graph.up, graph.initial, graph.arrows, graph.rates)


class _Told:
    def __init__(self, view: View, process: _Process, line: float) -> None:
        self._view, self._process, self._line = view, process, line
        self._setter = Typesetter((), view.model.parameters)
        self.items: list[Item] = [Heading(process.title)]

    def say(self, text: str) -> None:
        self.items.append(Paragraph(text))

    def _show(self, words: str, *sides: Expr) -> None:
        self._setter.name_wide_brackets(sides[-1], self._line - 10)
        box, definitions = self._setter.equation(*sides), list(self._setter.definitions())
        if sum(x.width() for x in (box, *definitions)) <= _LONGEST:
            self.items += [Paragraph(words), Display(box), *[Paragraph("where")] * bool(definitions)]
            self.items += map(Display, definitions)

    def tell(self, time: float | None) -> None:
        law, graph = self._process.law, self._process.graph()
        if len(graph.up) > _MOST_STATES:
            self.say(f"It has {len(graph.up):,} states and {len(graph.arrows):,} transitions, too many to be shown.")
            return
        chances = [sympy.Function(f"p_{i}")(t) for i in range(len(graph.up))]
        self._equations(graph, chances)
        if isinstance(law, Case):
            self.say("Their solution gives the probabilities of these blocks' states, on which the steps below rest.")
            return
        letter = "P" if is_lasting(law) else "A"
        if len(graph.up) <= _MOST_SOLVED:
            self._solution(graph, chances, letter)
        if time is not None and not law.parameters and getattr(law, "ready", True):
            value = number(written(float(curves([law], np.array([float(time)]))[0, 0, 0])))
            self.say(f"At the time {as_text(float(time))}:")
            self.items.append(Display(joined(sign("="), [self._setter.set(sympy.Symbol(letter)), value])))

    def _equations(self, graph: Markov, chances: list[Expr]) -> None:
        model = as_state_graph(graph, self._view.contents)
        words = f"{counted(len(chances), 'state')} and {counted(len(graph.arrows), 'transition')}"
        self.items.append(Picture("Its states and transitions", partial(picture, model), words))
        labels, judged = labels_of(graph.states), not isinstance(self._process.law, Case)
        rows: list[list[Any]] = [
            [
                self._setter.set(chance),
                labels[state],
                self._setter.set(exact(graph.initial.get(i, 0.0))),
                *["up" if up else "down"] * judged,
            ]
            for i, (chance, (state, up)) in enumerate(zip(chances, model.states.items(), strict=True))
        ]
        self.items.append(Table(["probability", "state", "at the start", "it is"][: 3 + judged], rows))
        self.say("The Kolmogorov equations set what enters each state against what leaves it:")
        self.items += (Display(self._setter.equation(*equation.args)) for equation in model.equations())

    def _solution(self, graph: Markov, chances: list[Expr], letter: str) -> None:
        law, solver = self._process.law, Symbolic.of(graph)
        whole, reserve = sympy.Function(letter)(t), isinstance(law, ChainLaw) and law.reserve != 0
        (transform,) = solver.transforms([dict.fromkeys(solver.up, sympy.S.One)])
        if not reserve:
            up = sympy.Add(*(chances[i] for i in sorted(solver.up)))
            self._show("It works in its up states:", whole, up)
            (a, top), (b, bottom) = (_in_factors(x) for x in sympy.fraction(transform))
            words = "The Laplace transform makes the equations linear in the transforms, and their solution gives:"
            self._show(words, sympy.Function(f"{letter}_*")(LAPLACE), sympy.Mul(a / b, top, 1 / bottom))
        words = "Only an outage that outlasts the reserve counts:" if reserve else "Its inverse, by its poles, is:"
        self._show(words, whole, chance_in_sympy(law, t, failure=False))
        if letter == "A":
            self._show("In the long run it is:", sympy.Symbol("A"), chance_in_sympy(law, sympy.oo, failure=False))
        elif not reserve:
            self._show("The transform at 0 is the mean life:", sympy.Symbol("MTTF"), solver.moment(1))


def _in_factors(polynomial: Expr) -> tuple[Expr, Expr]:
    """A constant, and factors that each fall from a bare power of the variable."""
    constant, factors = sympy.factor_list(polynomial, LAPLACE)
    leads = [sympy.LC(x, LAPLACE) if x.has(LAPLACE) else x for x, _ in factors]
    powers = (in_powers(sympy.expand(x / lead)) ** k for (x, k), lead in zip(factors, leads, strict=True))
    return sympy.Mul(constant, *(lead**k for (_, k), lead in zip(factors, leads, strict=True))), sympy.Mul(*powers)
