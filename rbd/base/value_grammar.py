"""The small grammar that laws, distributions and lists share inside an attribute's value."""

import re

from rbd.base.errors import InputError, quoted

LONGEST = 20_000  # characters in a law, a condition or a rate
NAME = r"'(?:[^']|'')*'|\w+(?:(?:[.#]|-(?!>))\w+)*"  # of a block or a state; any other goes in single quotes
_NAME = re.compile(NAME)
_CALL = re.compile(r"\s*+(\w++)\s*+\((.*)\)\s*+", re.DOTALL)
_PIECE = re.compile(r"'[^']*'|(?<![\w.])[0-9.]++[eE][-+]?[0-9]+|\^\s?[-+]|\w+|.", re.DOTALL)


def refuse_if_long(key: str, text: str) -> None:
    """Nested brackets are split level by level, so a long text costs more than its length."""
    if len(text) > LONGEST:
        raise InputError(f"{key}={quoted(text)} is over {LONGEST:,} characters, the limit for a value. Shorten it.")


def split(text: str, separator: str) -> list[str]:
    """At each separator outside brackets, quotes and exponents."""
    parts, depth, start = [], 0, 0
    for piece in _PIECE.finditer(text):
        depth += (piece[0] == "(") - (piece[0] == ")")
        if piece[0] == separator and depth == 0:
            parts.append(text[start : piece.start()].strip())
            start = piece.end()
    return [*parts, text[start:].strip()]


def call_of(text: str) -> tuple[str, str] | None:
    """The name, in lower case, and what is between the brackets of `name(...)`."""
    match = _CALL.fullmatch(text)
    return None if match is None else (match[1].lower(), match[2])


def arguments_of(text: str, keys: list[str]) -> dict[str, str] | None:
    """The value of each key, given by name or by position; None if they do not fit."""
    pairs = [split(argument, "=") for argument in items_of(text, len(keys))]
    if len(pairs) != len(keys) or any(len(pair) > 2 for pair in pairs):
        return None
    given = {pair[0].lower() if len(pair) == 2 else key: pair[-1] for key, pair in zip(keys, pairs, strict=True)}
    return {key: given[key] for key in keys} if given.keys() == set(keys) else None


def items_of(text: str, wanted: int) -> list[str]:
    """Commas part them; or, where numbers have commas too, semicolons or commas with a space after."""
    if len(parts := split(text, ";")) > 1:
        return parts
    parts = split(text, ",")
    if len(parts) == wanted:
        return parts
    return split(re.sub(r"('[^']*')|(?<![0-9]),|,(?![0-9])", lambda found: found[1] or ";", text), ";")


def name_of(text: str) -> str:
    if not _NAME.fullmatch(text := text.strip()):
        raise InputError(f"{quoted(text)} is no name. Put one with spaces or signs in single quotes.")
    return text[1:-1].replace("''", "'") if text[0] == "'" else text


def name_text(name: str) -> str:
    return name if _NAME.fullmatch(name) and name[0] != "'" else "'" + name.replace("'", "''") + "'"
