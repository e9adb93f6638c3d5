"""The arguments that several commands share, and the model that they describe."""

from typing import Annotated

import typer

from rbd._api import load
from rbd.model.diagram import Diagram
from rbd.model.errors import InputError, quoted

DEFAULT_BUDGET = 60.0

Files = Annotated[
    list[str], typer.Argument(metavar="FILE...", help="A DOT file. Several files are the parts of one model.")
]
Settings = Annotated[
    list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="Give a symbol a value. May be repeated.")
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
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]


def model_of(files: list[str], settings: list[str] | None, source: str | None, sink: str | None) -> Diagram:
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
