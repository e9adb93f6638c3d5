"""Conditions on blocks, such as `a & (b | ~c)` and `atleast(2, a, b, c)`. Text is parsed, and never evaluated."""

import re
from collections.abc import Callable
from typing import Any, NoReturn

from rbd.base.errors import InputError, counted, quoted
from rbd.base.value_grammar import NAME, name_of
from rbd.base.values import count_of

_TOKEN = re.compile(rf'\s*(?:(?i:atleast)\s*\(([^,()]*),|(&&?|\|\|?|[~!^(),])|"([^"]+)"|({NAME}|[\w.]+)|(\S))')
_WORDS = {"and": "&", "or": "|", "xor": "^", "!": "~", "&&": "&", "||": "|"}
_BINDING = {"|": 1, "^": 2, "&": 3, "~": 4}  # as in Python
_BEGINS_A_VALUE = re.compile(r"""\s*[\w("'~!]""")


def parse_condition(
    text: str, block: Callable[[str], Any], gate: Callable[[str | int, list[Any]], Any], deepest: int | None = None
) -> Any:
    """`gate` is given a sign, or the number of an atleast, and its inputs."""
    values: list[Any] = []
    waiting: list[str] = []  # signs and open brackets
    opened: list[tuple[int | None, int]] = []  # for each open bracket: its atleast, and the values before it
    wants_value, position = True, 0

    def fail(what: str) -> NoReturn:
        raise InputError(f"{quoted(text)}, at character {position + 1}: {what}. Write it as in: a & (b | c).")

    def settle(binding: int) -> None:
        while waiting and waiting[-1] != "(" and _BINDING[waiting[-1]] >= binding:
            count = 1 if waiting[-1] == "~" else 2
            values[-count:] = [gate(waiting.pop(), values[-count:])]

    for match in _TOKEN.finditer(text):
        position, (need, sign, in_quotes, name, other) = match.end() - len(match[0].lstrip()), match.groups()
        sign = "(" if need is not None else _WORDS.get(sign or ("" if wants_value else (name or "").lower()), sign)
        if wants_value and (name or "").lower() == "not" and _BEGINS_A_VALUE.match(text, match.end()):
            sign = "~"
        if other:
            fail(f"{quoted(other)} is unknown, and a name that holds it goes in quotes")
        if wants_value != (sign in (None, "~", "(")):
            fail("a name is missing" if wants_value else "an operator is missing")
        if sign is None:
            values.append(block(in_quotes or (name_of(name) if name[0] == "'" else name)))
        elif sign in "),":
            settle(0)
            if not opened or (sign == "," and opened[-1][0] is None):
                fail("this bracket was never opened" if sign == ")" else "a comma is ambiguous, and may mean & or |")
            if sign == ")":
                (least, before), _ = opened.pop(), waiting.pop()
                if least is not None and least > len(values) - before:
                    fail(f"atleast has only {counted(len(values) - before, 'part')}, so lower its number")
                values[before:] = values[before:] if least is None else [gate(least, values[before:])]
        else:
            if sign == "(":
                opened.append((None if need is None else count_of("atleast", need), len(values)))
            elif sign != "~":
                settle(_BINDING[sign])
            if deepest is not None and len(opened) > deepest:
                fail(f"it is over {deepest} brackets deep")
            waiting.append(sign)
        wants_value = sign not in (None, ")")
    position = len(text)
    if wants_value:
        fail("a name is missing")
    settle(0)
    if waiting:
        fail("a bracket is not closed")
    return values[0]
