"""What a standby block waits on: `a`, `a & b`, `(a & b) | c` or `atleast(2, a, b, c)` working."""

from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeAlias

from rbd.base.errors import InputError, counted, quoted
from rbd.base.value_grammar import call_of, name_of, name_text, refuse_if_long, split
from rbd.base.values import count_of

DEEPEST = 50


class Vote(NamedTuple):
    need: int
    parts: tuple["Condition", ...]


Condition: TypeAlias = str | Vote  # a name is a block's


def vote(need: int, parts: Iterable[Condition]) -> Condition:
    """With an "and" in an "and", or an "or" in an "or", made one."""
    given = tuple(parts)
    if len(given) == 1:
        return given[0]
    if need not in (1, len(given)):
        return Vote(need, given)
    flat: list[Condition] = []
    for part in given:
        alike = isinstance(part, Vote) and part.need == (1 if need == 1 else len(part.parts))
        flat += part.parts if isinstance(part, Vote) and alike else [part]
    return Vote(1 if need == 1 else len(flat), tuple(flat))


def condition_of(given: object, depth: int = 0) -> Condition:
    if isinstance(given, Vote):
        return given
    if not isinstance(given, str):
        return str(getattr(given, "name", given))  # a block
    if depth > DEEPEST:
        raise InputError(f"standby_for is over {DEEPEST} brackets deep. Simplify it.")
    refuse_if_long("standby_for", text := given.strip())
    for sign in "|&":
        if len(parts := split(text, sign)) > 1:
            return vote(1 if sign == "|" else len(parts), [condition_of(part, depth + 1) for part in parts])
    if text.startswith("(") and text.endswith(")"):
        return condition_of(text[1:-1], depth + 1)
    if (call := call_of(text)) and call[0] == "atleast":
        first, *parts = split(call[1], ",")
        if (need := count_of("atleast", first)) > len(parts):
            raise InputError(f"{quoted(text)} has only {counted(len(parts), 'part')}. Lower its number.")
        return vote(need, [condition_of(part, depth + 1) for part in parts])
    if len(split(text, ",")) > 1:
        raise InputError(f"standby_for={quoted(text)} is ambiguous. Join blocks in series by &, and in parallel by |.")
    return text if depth == 0 and text and "'" not in text else name_of(text)


def condition_text(condition: Condition, inner: bool = False) -> str:
    if isinstance(condition, str):
        return name_text(condition)
    if condition.need not in (1, len(condition.parts)):
        return f"atleast({condition.need}, {', '.join(map(condition_text, condition.parts))})"
    text = (" | " if condition.need == 1 else " & ").join(condition_text(part, True) for part in condition.parts)
    return f"({text})" if inner else text


def names_in(condition: Condition) -> list[str]:
    return [condition] if isinstance(condition, str) else [name for part in condition.parts for name in names_in(part)]


def renamed(condition: Condition, new: Callable[[str], Condition]) -> Condition:
    if isinstance(condition, str):
        return new(condition)
    return vote(condition.need, [renamed(part, new) for part in condition.parts])


def holds(condition: Condition, works: Callable[[str], bool]) -> bool:
    if isinstance(condition, str):
        return works(condition)
    return sum(holds(part, works) for part in condition.parts) >= condition.need
