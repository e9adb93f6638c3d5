"""Finds what a command line says in two ways: an option with two values, and a number that may be a list."""

import re
from copy import copy
from typing import Any

from typer.core import TyperCommand

from rbd.base.errors import InputError, listed, quoted
from rbd.base.units import split_quantity
from rbd.cli import output

# What the help calls the values that are no numbers.
_WORDS = {"A,B", "ADDRESS", "BLOCK", "BLOCKS", "CHECK", "CLASS", "COLUMN", "DATE", "FILE", "FROM..TO", "GATE", "HEADER"}
_WORDS |= {"LAW", "NAME", "NODE", "NODES", "PART", "TEXT", "UNIT"}
_BETWEEN = re.compile(r"\s*[,;]\s*|(?<=[0-9]) (?=[0-9]{3})")
_USUAL = re.compile(r"([0-9.]+,[0-9]|0,[0-9]*[1-9]|[0-9]{1,3}( [0-9]{3})+)(?![0-9,;])")  # 1,5 and 0,25 and 8 760


class Unambiguous(TyperCommand):
    """A command that checks its options before it takes them."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        every = copy(self)  # whose parser keeps each value of an option, and not only the last
        every.params = [copy(option) for option in self.params]
        for option in every.params:
            option.multiple = option.nargs > 0
        given = every.make_parser(ctx).parse_args(list(args))[0]
        notes = []
        for option in self.params:
            if option.param_type_name == "option" and option.name in given:
                values = list(dict.fromkeys(given[option.name]))
                _require_one(option, values)
                notes += [note for text in _numbers(option, values) if (note := _doubt(option, text))]
        output.print_notes(notes)
        output.ON_OPTIONS.set(notes)
        return super().parse_args(ctx, args)


def _require_one(option: Any, values: list[Any]) -> None:
    if option.multiple or len(values) == 1:
        return
    if option.secondary_opts:
        raise InputError(f"{option.opts[0]} and {option.secondary_opts[0]} contradict each other. Keep one.")
    shown = listed([quoted(value if isinstance(value, str) else " ".join(value)) for value in values])
    raise InputError(
        f"{option.opts[0]} is given {len(values)} times, as {shown}, but this command takes one. Keep one."
    )


def _numbers(option: Any, values: list[Any]) -> list[str]:
    """The parts of the values that stand for numbers."""
    if option.is_flag:
        return []
    if option.nargs > 1:
        return [text for value in values for text in value]
    kinds = (option.metavar or "").split("=")
    pairs = (pair for value in values for pair in zip(kinds, value.rsplit("=", len(kinds) - 1), strict=False))
    return [text.strip() for kind, text in pairs if kind not in _WORDS]


def _doubt(option: Any, text: str) -> str | None:
    """A note, where the text is one number and may be several. Where several are as likely, it is refused."""
    flag, parts = option.opts[0], _BETWEEN.split(text)
    if len(parts) < 2 or not all(re.match(r"[-+]?(?!0[0-9])\.?[0-9]", part) for part in parts):
        return None
    repeats = option.multiple and "=" not in (option.metavar or "")
    remedy = f"For several, repeat {flag}." if repeats else "Only one is taken here."
    try:
        number, unit = split_quantity(text) or (None, "")
    except InputError as error:
        raise InputError(f"{flag} {error} It may also be {listed(parts)}. {remedy}") from None
    if number is None or re.search("[,;]", unit):
        raise InputError(f"{flag} {quoted(text)} is a list, and not one number. {remedy}")
    one = f"{number.normalize():f} {unit}".strip()
    if (repeats or flag == "--time") and not _USUAL.match(text):
        raise InputError(
            f"{flag} {quoted(text)} is ambiguous: it may be {one}, or {listed(parts)}. "
            f"Write one number as {quoted(one)}. {remedy}"
        )
    if parts[0] == "0" and flag != "--time":  # a probability or a rate
        return None
    return f"{flag} {quoted(text)} is read as {one}, and not as {listed(parts)}. {remedy}"
