"""The arguments that several commands share, and the model that they describe."""

from typing import Annotated

import typer

from rbd._api import load
from rbd.analysis.solution import Solution
from rbd.model.errors import InputError, quoted
from rbd.model.fault_tree import FaultTree
from rbd.model.reading import AnyModel
from rbd.model.values import NOT_NEGATIVE, number_of
from rbd.solver.budget import Budget

DEFAULT_BUDGET = 60.0

Files = Annotated[
    list[str],
    typer.Argument(metavar="FILE...", help="A DOT or Open-PSA file. Several files are the parts of one model."),
]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Set a symbol, a house event or a parameter. May be repeated."),
]
Source = Annotated[str | None, typer.Option("--source", metavar="NODE", help="The source, in place of the file's.")]
Sink = Annotated[str | None, typer.Option("--sink", metavar="NODE", help="The sink, in place of the file's.")]
Method = Annotated[
    str,
    typer.Option(
        "--method",
        metavar="auto|factoring|kernel",
        help="How to solve what convolution leaves. auto factors small cores, and sends large ones to the kernel.",
    ),
]
Seconds = Annotated[float, typer.Option("--budget", metavar="SECONDS", help="The time allowed for solving.")]
Memory = Annotated[
    float | None,
    typer.Option("--memory", metavar="GIB", help="The memory allowed.  [default: 3, or half of the machine's]"),
]
Times = Annotated[
    list[str] | None,
    typer.Option(
        "--time", "-t", metavar="T", help="A time, in the unit of the model's data. For Open-PSA, 8760 h by default."
    ),
]
Top = Annotated[str | None, typer.Option("--top", metavar="GATE", help="The gate of a fault tree to take as its top.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]


def times_of(texts: list[str] | None) -> list[float]:
    return [number_of("--time", text, NOT_NEGATIVE) for text in texts or ()]


def solve_each_top(model: AnyModel, top: str | None, method: str, budget: Budget, times: list[float]) -> list[Solution]:
    """Each gate gets an equal share of the time that is left."""
    tops = model.tops if isinstance(model, FaultTree) and top is None else [top]
    return [
        Solution(model, method, budget.part(1 / (len(tops) - i)), top=gate, times=times) for i, gate in enumerate(tops)
    ]


def model_of(files: list[str], settings: list[str] | None, source: str | None, sink: str | None) -> AnyModel:
    values: dict[str, str] = {}
    for setting in settings or ():
        name, equals, value = (part.strip() for part in setting.partition("="))
        if not equals:
            raise InputError(
                f"--set {quoted(setting)} has no value. Write --set NAME=VALUE, as in --set lambda_1=1e-4."
            )
        if values.setdefault(name, value) != value:
            raise InputError(f"--set gives {quoted(name)} two values. Keep one.")
    model = load(*files, source=source, sink=sink)
    return model.bind(**values) if values else model
