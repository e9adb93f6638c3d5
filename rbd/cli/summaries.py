"""Stands in for commands in a list of them. To import them all takes several times as long as to print it."""

from collections.abc import Callable
from importlib.util import find_spec
from types import CodeType


def stand_in(module: str, name: str) -> Callable[[], None]:
    """A function with the docstring of that module's, which is read from its code without running it."""

    def command() -> None:
        raise AssertionError("a command that is named is loaded")

    spec = find_spec(module)
    code: CodeType = spec.loader.get_code(module)  # type: ignore[union-attr]
    own = next(x for x in code.co_consts if isinstance(x, CodeType) and x.co_name == name)
    command.__doc__ = own.co_consts[0] if own.co_consts and isinstance(own.co_consts[0], str) else None
    return command
