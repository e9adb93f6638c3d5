"""`rbd states`."""

import math
from typing import Annotated, Any

import typer

from rbd.analysis.solution.repair import state_formulas
from rbd.analysis.solution.solution import solve
from rbd.analysis.state_graphs import to_state_graph
from rbd.base.budget import interrupted
from rbd.base.errors import TooLargeError, counted
from rbd.base.names import labels_of
from rbd.base.values import Expr
from rbd.cli import options, output
from rbd.cli.output import Answer, written
from rbd.cli.subject import Subject
from rbd.model.as_model import contents_of
from rbd.model.states.state_graph import StateGraph

_MOST_SHOWN = 200


def states(
    subject: Subject,
    time: options.Times = None,
    formulas: Annotated[
        bool,
        typer.Option("--formulas", help="Give the Kolmogorov equations, and their solution if the graph is small."),
    ] = False,
    lump: options.Lump = True,
    top: options.Top = None,
    as_data: bool = False,
) -> Answer:
    """List the states of a state graph, or of a diagram or tree, with their probabilities.

    \b
    Examples:
      rbd states models/repair/duplex.dot --time 100
      rbd states models/repair/two_state.dot --formulas
    """
    model = subject.model
    times = subject.times(time)
    graph = to_state_graph(model, top=top, lump=lump, budget=subject.budget.left())
    solution, notes = solve(graph, **subject.limits), list(contents_of(graph).notes)
    columns = [] if graph.parameters else [solution.state_probabilities(at) for at in (*times, math.inf)]
    if graph.parameters and not formulas:
        notes.append("Some rates are symbols. Set them for the probabilities, or ask for --formulas.")
    equations, solved = _formulas(graph, notes) if formulas else (None, None)
    rows: list[dict[str, Any]] = [
        {
            "state": str(state),
            "up": up,
            "probabilities": [column[state] for column in columns[:-1]],
            "steady_probability": columns[-1][state] if columns else None,
        }
        for state, up in graph.states.items()
    ]
    arrows = len(contents_of(graph).law.arrows)
    if len(rows) > _MOST_SHOWN and not as_data:
        notes.append(f"The first {_MOST_SHOWN} states are shown. --json gives them all.")

    def show() -> None:
        table = [["", "state", "", *([*(f"at {written(t)}" for t in times), "long run"] if columns else ())]]
        labels = list(labels_of(contents_of(graph).law.states).values())
        for i, row in enumerate(rows[:_MOST_SHOWN]):
            chances = [*row["probabilities"], row["steady_probability"]] if columns else []
            table.append([f"p_{i}", labels[i], "up" if row["up"] else "down", *map(written, chances)])
        output.print_table(table, left=3)
        for lines in filter(None, (equations, solved)):
            print("", *lines, sep="\n")

    data = {"times": times, "transitions": arrows, "states": rows, "equations": equations, "formulas": solved}
    return Answer({"notes": notes, **data}, show, model, f"{output.headline(graph)}\n{counted(arrows, 'transition')}.")


def _formulas(graph: StateGraph, notes: list[str]) -> tuple[list[str], list[str] | None]:
    import sympy

    from rbd.present.documents.notation import plain_text
    from rbd.present.documents.typesetter import SourceSetter

    setter = SourceSetter((), {*graph.parameters, *(f"p_{i}" for i in range(len(graph.states)))})

    def show(expr: Expr) -> str:
        return plain_text(setter.set(expr), python=True)

    def defined() -> list[str]:
        lines = [plain_text(box, python=True) for box in setter.definitions()]
        return ["# where"] * bool(lines) + lines

    solved = []
    with interrupted("writing the equations"):
        equations = [f"d{show(line.lhs.expr)}/dt = {show(line.rhs)}" for line in graph.equations()] + defined()
        try:
            for at, text in ((sympy.Symbol("t"), "t"), (sympy.oo, "inf")):
                found = state_formulas(contents_of(graph).law, at)
                solved += [f"p_{i}({text}) = {show(p)}" for i, p in enumerate(found)]
        except TooLargeError as error:
            notes.append(str(error))
    return equations, solved + defined() or None
