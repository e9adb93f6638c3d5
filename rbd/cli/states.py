"""`rbd states`."""

import math
from typing import Annotated, Any

import typer

from rbd._api.converting import to_state_graph
from rbd.analysis.solution import Solution
from rbd.base.budget import Budget, interrupted
from rbd.base.errors import TooLargeError, counted
from rbd.cli import options, output
from rbd.cli.output import figure
from rbd.model.states.state_graph import StateGraph

_MOST_SHOWN = 200


def states(
    files: options.Files,
    time: options.Times = None,
    formulas: Annotated[
        bool,
        typer.Option("--formulas", help="Give the Kolmogorov equations, and their solution if the graph is small."),
    ] = False,
    lump: options.Lump = True,
    top: options.Top = None,
    settings: options.Settings = None,
    source: options.Source = None,
    sink: options.Sink = None,
    budget: options.Seconds = options.DEFAULT_BUDGET,
    json: options.Json = False,
) -> None:
    """List the states of a state graph, or of a diagram or tree, with their probabilities.

    \b
    Examples:
      rbd states models/repair/duplex.dot --time 100
      rbd states models/repair/two_state.dot --formulas
    """
    model = options.model_of(files, settings, source, sink)
    times = options.times_of(time, model.time_unit)
    with output.progress_bar() as progress:
        graph = to_state_graph(model, top=top, lump=lump, budget=budget)
        solution = Solution(graph, "auto", Budget(budget, None, progress))
        notes = list(graph._structure.notes)
        columns = [] if graph.parameters else [solution.state_probabilities(at) for at in (*times, math.inf)]
        if graph.parameters and not formulas:
            notes.append("Some rates are symbols. Set them for the probabilities, or ask for --formulas.")
        equations, solved = _formulas(graph, solution, notes) if formulas else (None, None)
    rows: list[dict[str, Any]] = [
        {
            "state": str(state),
            "up": up,
            "probabilities": [column[state] for column in columns[:-1]],
            "steady_probability": columns[-1][state] if columns else None,
        }
        for state, up in graph.states.items()
    ]
    arrows = len(graph._structure.law._arrows)
    if len(rows) > _MOST_SHOWN and not json:
        notes.append(f"The first {_MOST_SHOWN} states are shown. --json gives them all.")
    output.print_notes(notes)
    if json:
        own = {"times": times, "transitions": arrows, "states": rows, "equations": equations, "formulas": solved}
        output.print_json({**output.summary(model), "notes": notes, **own})
        return
    print(f"{output.headline(graph)}\n{counted(arrows, 'transition')}.")
    table = [["", "state", "", *([*(f"at {figure(t)}" for t in times), "long run"] if columns else ())]]
    for i, row in enumerate(rows[:_MOST_SHOWN]):
        chances = [*row["probabilities"], row["steady_probability"]] if columns else []
        table.append([f"p_{i}", row["state"], "up" if row["up"] else "down", *map(figure, chances)])
    output.print_table(table, left=3)
    for lines in filter(None, (equations, solved)):
        print("", *lines, sep="\n")


def _formulas(graph: StateGraph, solution: Solution, notes: list[str]) -> tuple[list[str], list[str] | None]:
    import sympy

    from rbd.present.documents.sympy_order import Order, TextPrinter

    show = TextPrinter(Order({})).doprint
    with interrupted("writing the equations"):
        equations = [f"d{show(line.lhs.expr)}/dt = {show(line.rhs)}" for line in graph.equations()]
    try:
        solved = []
        for at, text in ((sympy.Symbol("t"), "t"), (sympy.oo, "inf")):
            solved += [f"p_{i}({text}) = {show(p)}" for i, p in enumerate(solution.state_probabilities(at).values())]
    except TooLargeError as error:
        notes.append(str(error))
    return equations, solved or None
