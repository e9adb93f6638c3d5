"""The commands of `rbd.planning`. Each imports it only when it runs, so that the others start fast."""

from collections.abc import Callable

from rbd.cli.planning.allocate import allocate
from rbd.cli.planning.diagnose import diagnose
from rbd.cli.planning.maintenance import maintenance
from rbd.cli.planning.optimize import optimize
from rbd.cli.planning.spares import spares

COMMANDS: dict[str, Callable[..., None]] = {
    command.__name__: command for command in (allocate, optimize, spares, maintenance, diagnose)
}
