"""`rbd effectiveness`."""

from typing import Annotated, Any

import typer

from rbd._api import structure
from rbd.base.errors import InputError, quoted
from rbd.cli import options, output


def effectiveness(
    files: options.Files,
    worth: Annotated[
        list[str],
        typer.Option(
            "--worth",
            metavar="A,B=VALUE",
            help="The worth of the state in which just these blocks work. Others have 0.",
        ),
    ],
    time: options.Times = None,
    accrued: Annotated[bool, typer.Option("--accrued", help="Add the worth up from 0 to the time.")] = False,
    settings: options.Settings = None,
    json: options.Json = False,
) -> None:
    """Give the expected worth of a system that degrades.

    \b
    Example:
      rbd effectiveness models/radars.dot --worth north,south=1 --worth north=0.7 --worth south=0.6
    """
    table: dict[frozenset[str], Any] = {}
    for row in worth:
        blocks, equals, value = row.rpartition("=")
        state = frozenset(filter(None, map(str.strip, blocks.split(","))))
        if not equals or state in table:
            raise InputError(
                f"--worth {quoted(row)} has no value, or is there twice. Write each state once, as a,b=0.7."
            )
        table[state] = value
    model = options.model_of(files, settings, None, None)
    times: list[Any] = options.times_of(time, model.time_unit) or [model._structure.default_time]
    results = [
        {
            "time": at,
            **{
                key: structure.effectiveness(model, table, at, approximate=key == "approximation", accrued=accrued)
                for key in ("effectiveness", "approximation")
            },
        }
        for at in times
    ]
    if json:
        output.print_json({**output.summary(model), "notes": [], "results": results})
        return
    print(output.headline(model))
    keys = [key for key, value in results[0].items() if value is not None]
    output.print_table([keys, *([output.figure(result[key]) for key in keys] for result in results)])
