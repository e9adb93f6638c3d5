"""The `rbd` command: parses arguments, calls the library, prints."""

import errno
import io
import os
import sys
from typing import Annotated

import typer

from rbd.cli import lifedata, planning
from rbd.cli.bounds import bounds
from rbd.cli.check import check
from rbd.cli.classify import classify
from rbd.cli.convert import convert
from rbd.cli.draw import draw
from rbd.cli.effectiveness import effectiveness
from rbd.cli.explain import explain
from rbd.cli.file_options import with_file_options
from rbd.cli.formula import formula
from rbd.cli.gain import gain
from rbd.cli.importance import importance
from rbd.cli.plot import plot
from rbd.cli.report import report
from rbd.cli.sets import cuts, paths
from rbd.cli.simulate import simulate
from rbd.cli.solve import solve
from rbd.cli.states import states
from rbd.cli.uncertainty import uncertainty
from rbd.model.errors import BudgetError, Error

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in (
    solve,
    formula,
    explain,
    bounds,
    cuts,
    paths,
    importance,
    classify,
    effectiveness,
    gain,
    states,
    simulate,
    uncertainty,
    draw,
    plot,
    report,
    check,
    convert,
):
    app.command(no_args_is_help=True)(with_file_options(command))
for name, other in (lifedata.COMMANDS | planning.COMMANDS).items():
    app.command(name, no_args_is_help=True)(with_file_options(other))
test_plan = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help=lifedata.TEST_PLAN_HELP)
for other in lifedata.TEST_PLANS:
    test_plan.command(no_args_is_help=True)(with_file_options(other))
app.add_typer(test_plan, name="test-plan")


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"rbd {version('rbd')}")
        raise typer.Exit


@app.callback()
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
    2 for bad input, and 3 when only bounds were reached.
    """


def main() -> None:
    sys.set_int_max_str_digits(0)  # a count of cuts may have any number of digits
    for name in ("stdout", "stderr"):
        if (stream := getattr(sys, name)) is None:  # it is closed, or there is no console
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8"))  # noqa: SIM115
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        try:
            app(prog_name="rbd")
        finally:
            sys.stdout.flush()
    except Error as error:
        print(error, file=sys.stderr)
        sys.exit(3 if isinstance(error, BudgetError) else 2)
    except MemoryError:
        print("The memory ran out. Free some, or split the model; --memory limits what solving takes.", file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.ENOSPC):
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # so that nothing is flushed again
        if error.errno == errno.EPIPE:  # the reader has seen enough
            sys.exit(1)
        print("The output is cut short, because the disk is full. Free some space.", file=sys.stderr)
        sys.exit(2)
