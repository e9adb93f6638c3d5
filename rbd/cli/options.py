"""The arguments that several commands share, and the model that they describe."""

from collections.abc import Iterable
from typing import Annotated

import typer

from rbd._api.files import load
from rbd.analysis.solution import Solution
from rbd.base.budget import Budget
from rbd.base.errors import Error, InputError, quoted
from rbd.base.names import plain_name
from rbd.base.units import HOURS, quantity_of
from rbd.formats.load import Reading
from rbd.model.as_model import AnyModel
from rbd.model.trees.fault_tree import FaultTree

DEFAULT_BUDGET = 60.0
_TIME = "A time, as 1000 in the model's unit, or '4 years'. For Open-PSA, 8760 h by default."


def _seconds(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        pass
    try:
        return quantity_of("--budget", text, "time", "s")
    except InputError as error:  # as a ValueError, it would lose its message
        raise Error(str(error)) from None


Files = Annotated[
    list[str],
    typer.Argument(
        metavar="FILE...",
        help="A model: DOT, Open-PSA, GraphML, GML, JSON or an edge list; - for standard input. Several are its parts.",
    ),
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
        metavar="NAME",
        help="auto, factoring, kernel, logic or enumeration. auto factors small cores; the kernel takes large ones.",
    ),
]
Seconds = Annotated[
    float,
    typer.Option(
        "--budget", metavar="SECONDS", parser=_seconds, help="The time allowed for solving, as 90 or '5 min'."
    ),
]
Memory = Annotated[
    float | None,
    typer.Option("--memory", metavar="GIB", help="The memory allowed.  [default: 3, or half of the machine's]"),
]
Time = Annotated[str | None, typer.Option("--time", "-t", metavar="T", help=_TIME)]
Times = Annotated[list[str] | None, typer.Option("--time", "-t", metavar="T", help=f"{_TIME} May be repeated.")]
Top = Annotated[str | None, typer.Option("--top", metavar="GATE", help="The gate of a fault tree to take as its top.")]
Special = Annotated[
    list[str] | None, typer.Option("--special", metavar="BLOCK", help="Factor on this block first. May be repeated.")
]
Encoding = Annotated[
    str | None, typer.Option("--encoding", metavar="NAME", help="The encoding of a text file, such as cp1251.")
]
Sheet = Annotated[
    str | None, typer.Option("--sheet", metavar="NAME", help="The sheet of a workbook, by name or by number from 1.")
]
Seed = Annotated[int | None, typer.Option("--seed", metavar="N", help="Of the random numbers.  [default: drawn]")]
Lump = Annotated[
    bool, typer.Option("--lump/--no-lump", help="In a state graph, count like units in like places as one.")
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]


class ModelFiles(list[str]):
    """What a command gets for `Files`: the paths, and what the options say about reading them."""

    def __init__(self, paths: Iterable[str], how: Reading) -> None:
        super().__init__(paths)
        self.how = how


def times_of(texts: list[str] | None, unit: str = HOURS) -> list[float]:
    return [quantity_of("--time", text, "time", unit) for text in texts or ()]


def one_time(text: str | None, unit: str = HOURS) -> float | None:
    return None if text is None else quantity_of("--time", text, "time", unit)


def figure_name(text: str | None) -> str | None:
    """As the library spells it."""
    return text and text.strip().lower().replace("-", "_")


def solve_each_top(
    model: AnyModel, top: str | None, method: str, budget: Budget, times: list[float], special: list[str] | None = None
) -> list[Solution]:
    """Each gate gets a share of the time. Those that need more then share what the others have left."""
    tops = model.tops if isinstance(model, FaultTree) and top is None else [top]
    solutions: dict[str | None, Solution] = {}
    waiting = list(tops)
    for _ in range(2):
        for i, gate in enumerate(waiting):
            share = budget.part(1 / (len(waiting) - i))
            solutions[gate] = Solution(model, method, share, top=gate, times=times, special=special or ())
        waiting = [gate for gate in tops if solutions[gate]._solved.ran_out == "time"]
        if len(tops) == 1 or budget.left() < 2 * len(waiting) * budget.seconds / len(tops):
            break
    return list(solutions.values())


def model_of(files: list[str], settings: list[str] | None, source: str | None, sink: str | None) -> AnyModel:
    return with_settings(load(*files, source=source, sink=sink, **vars(reading_of(files))), settings)


def reading_of(files: list[str]) -> Reading:
    assert isinstance(files, ModelFiles)
    return files.how


def with_settings(model: AnyModel, settings: list[str] | None) -> AnyModel:
    values: dict[str, str] = {}
    for setting in settings or ():
        name, equals, value = (plain_name(part).strip() for part in setting.partition("="))
        if not equals:
            raise InputError(
                f"--set {quoted(setting)} has no value. Write --set NAME=VALUE, as in --set lambda_1=1e-4."
            )
        if values.setdefault(name, value) != value:
            raise InputError(f"--set gives {quoted(name)} two values. Keep one.")
    return model.bind(**values) if values else model
