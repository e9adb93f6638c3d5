"""The `rbd` command: parses arguments, calls the library, prints."""

import sys
from importlib import import_module
from typing import Annotated

import typer

from rbd.base.errors import BudgetError, Error
from rbd.base.version import VERSION
from rbd.cli import streams
from rbd.cli.summaries import SUMMARIES

_COMMANDS = {  # by the module that has them, in the order of the help
    "solve": "solve",
    "formula": "formula",
    "explain": "explain",
    "bounds": "bounds",
    "sets": "cuts paths",
    "importance": "importance",
    "classify": "classify",
    "effectiveness": "effectiveness",
    "gain": "gain",
    "states": "states",
    "simulate": "simulate",
    "uncertainty": "uncertainty",
    "compare": "compare",
    "draw": "draw",
    "plot": "plot",
    "report": "report",
    "check": "check",
    "convert": "convert",
    "lifedata.fit": "fit",
    "lifedata.predict": "predict",
    "lifedata.stress_strength": "stress-strength",
    "lifedata.growth": "growth",
    "lifedata.guarantee": "guarantee",
    "planning.allocate": "allocate",
    "planning.optimize": "optimize",
    "planning.spares": "spares",
    "planning.maintenance": "maintenance",
    "planning.diagnose": "diagnose",
}
_TEST_PLANS = {
    "lifedata.estimates": "life storage trials repair availability",
    "lifedata.plans": "size accept sequential chances",
}
_LISTING = ("--help", "--version")  # these end the run before any command starts


def application(command: str = "") -> typer.Typer:
    """With that command alone, if it is one: to load them all takes longer than to solve most models."""
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback()(_options)
    only = {module: command for module, names in _COMMANDS.items() if command in names.split()}
    listing = command in _LISTING
    (_list if listing else _add)(app, only or _COMMANDS)
    if not only:
        plans = typer.Typer(no_args_is_help=True, rich_markup_mode=None)
        _add(plans, {} if listing else _TEST_PLANS)
        app.add_typer(plans, name="test-plan", help="Plan a test, or estimate from its results.")
    return app


def _add(app: typer.Typer, commands: dict[str, str]) -> None:
    from rbd.cli.ambiguity import Unambiguous
    from rbd.cli.commands import command_of

    for module, names in commands.items():
        for name in names.split():
            function = getattr(import_module(f"rbd.cli.{module}"), name.replace("-", "_"))
            app.command(name, cls=Unambiguous, no_args_is_help=True)(command_of(function))


def _list(app: typer.Typer, commands: dict[str, str]) -> None:
    """Commands that can be listed, and not run."""
    for module, names in commands.items():
        for name in names.split():
            if name in SUMMARIES:
                app.command(name, help=SUMMARIES[name])(lambda: None)
            else:
                _add(app, {module: name})


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"rbd {VERSION}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Reliability block diagrams and fault trees: the exact formula, the numbers and the drawing.

    \b
    A model is an Open-PSA, GraphML, GML or JSON file, an edge list, or a DOT file such as:
      digraph { node [rate="1e-4"]; in -> motor -> {pump_a pump_b} -> out }

    Results go to standard output, and notes to standard error. The exit status is 0 when done,
    2 for bad input, 3 when only bounds were reached, and 4 when a requirement is not certain to hold.
    """


def main() -> None:
    sys.set_int_max_str_digits(0)  # a count of cuts may have any number of digits
    streams.prepare()
    try:
        try:
            application(*sys.argv[1:2] or _LISTING[:1])(prog_name="rbd")
        finally:
            sys.stdout.flush()
    except Error as error:
        streams.complain(error)
        sys.exit(3 if isinstance(error, BudgetError) else 2)
    except MemoryError:
        streams.complain("The memory ran out. Free some, or split the model; --memory limits what solving takes.")
        sys.exit(2)
    except OSError as error:
        if (status := streams.status_after(error)) is None:
            raise
        sys.exit(status)
