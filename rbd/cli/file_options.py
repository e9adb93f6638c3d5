"""Gives every command the options for its files, so that none has to declare them or can lack them.

A command that takes `files: options.Files` gets those for reading a model. One that has `--json`, and no `-o` of its
own, gets `-o` for its answer as a table.
"""

import contextlib
import functools
import inspect
import io
import json
from collections.abc import Callable
from typing import Annotated, Any, get_args

import typer

from rbd.base.budget import Budget
from rbd.base.errors import InputError
from rbd.cli import options
from rbd.formats.load import Reading
from rbd.formats.paths import TABLE_FORMATS, choose_format, keeping_inputs, protect_inputs

Command = Callable[..., None]

_READING = {
    "data": Annotated[
        list[str] | None,
        typer.Option("--data", metavar="FILE", help="A CSV or Excel table of failure data by block. May be repeated."),
    ],
    "encoding": options.Encoding,
    "sheet": options.Sheet,
    "time_unit": Annotated[
        str | None,
        typer.Option("--time-unit", metavar="UNIT", help="The model's unit of time, if it names none.  [default: h]"),
    ],
    "directed": Annotated[
        bool | None, typer.Option("--directed/--undirected", help="How the edges of an edge list conduct.")
    ],
}
_SHARED = ("encoding", "sheet")  # a command may declare these itself, for its own tables too
_Table = Annotated[
    str | None, typer.Option("--output", "-o", metavar="FILE", help="Save the results as .csv, .tsv or .xlsx.")
]


def with_file_options(command: Command) -> Command:
    own = inspect.signature(command).parameters
    reads_model = "files" in own and own["files"].annotation == options.Files
    taken = {flag for parameter in own.values() for flag in _flags(parameter.annotation)}
    wanted = (_READING if reads_model else {}) | ({"path": _Table} if "json" in own else {})
    added = {f"added_{name}": kind for name, kind in wanted.items() if taken.isdisjoint(_flags(kind))}

    @functools.wraps(command)
    def run(**given: Any) -> None:
        extra = {name.removeprefix("added_"): given.pop(name) for name in added}
        path = extra.pop("path", None)
        if reads_model:
            if not given["files"] and any(value not in (None, []) for value in extra.values()):
                raise InputError("An option for reading a model is given, but no model file. Add one, or leave it out.")
            said: dict[str, Any] = {key: given.get(key) for key in _SHARED} | extra | {"data": extra.get("data") or ()}
            how = Reading(**said)
            given["files"] = options.ModelFiles(given["files"] or (), how)
            protect_inputs(path, [*given["files"], *how.data])
        with keeping_inputs(), Budget(given.get("budget"), given.get("memory")).holding("working out the answer"):
            if path is None:
                command(**given)
            else:
                _into_table(command, given, path)

    keyword = inspect.Parameter.KEYWORD_ONLY
    more = [inspect.Parameter(name, keyword, default=None, annotation=kind) for name, kind in added.items()]
    kept = [x.replace(default=None) if x.default == [] else x for x in own.values()]  # click before 8.3 takes no []
    run.__signature__ = inspect.Signature([*kept, *more])  # type: ignore[attr-defined]
    run.__annotations__ = command.__annotations__ | added
    return run


def _flags(annotation: object) -> list[str]:
    infos = get_args(annotation)[1:]
    return [
        flag
        for info in infos
        for flag in (info.default, *(getattr(info, "param_decls", None) or ()))
        if isinstance(flag, str)
    ]


def _into_table(command: Command, given: dict[str, Any], path: str) -> None:
    """The table is the JSON answer laid flat, so that the two always hold the same figures."""
    from rbd.cli.flattening import table_of
    from rbd.formats.tables.table import write_table

    choose_format(path, None, TABLE_FORMATS, "csv")
    status = 0
    with contextlib.redirect_stdout(printed := io.StringIO()):
        try:
            command(**given | {"json": True})
        except typer.Exit as stop:  # bounds are an answer too
            status = stop.exit_code
    write_table(path, *table_of(json.loads(printed.getvalue())))
    if given["json"]:
        print(printed.getvalue(), end="")
    raise typer.Exit(status)
