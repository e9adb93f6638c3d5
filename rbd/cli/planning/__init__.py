"""The commands of `rbd.planning`."""

from collections.abc import Callable

COMMANDS: dict[str, Callable[..., None]] = {}
