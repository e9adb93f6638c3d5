"""What `rbd` takes and says before any command."""

from typing import Annotated

import typer

from rbd.base.version import VERSION


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"rbd {VERSION}")
        raise typer.Exit


def root(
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
