"""Splits DOT text into tokens, each with its line.

Unlike Graphviz, it takes `1e-4`, `pump-1` and `P1.1` as one word each, as their authors mean them.
"""

import re
from collections.abc import Iterator
from typing import TypeAlias

from rbd.model.errors import InputError, quoted
from rbd.model.sketch import Html

# Its kind is NAME, STRING, END, a keyword in lower case, or the punctuation itself.
Token: TypeAlias = tuple[str, str, int]
NAME, STRING, END = "name", "string", "end"
KEYWORDS = frozenset({"strict", "graph", "digraph", "subgraph", "node", "edge"})

_LETTER = r"(?:[A-Za-z0-9_.]|[^\x00-\x7f\s\u200b\u2010-\u2015\u2018-\u201f\u2190-\u21ff\ufeff])"
_TOKEN = re.compile(
    rf"""
    ( (?: \s | //[^\n]* | \#[^\n]* | /\*.*?\*/ )*+ )
    (?: ( -> | -- | [][{{}};,=:] | \+(?![0-9.]) )
      | ( [-+]? {_LETTER}++ (?: (?: - | (?<=[0-9.][eE])\+ ) {_LETTER}++ )*+ )
      | " ( (?: [^"\\]++ | \\. )*+ ) "
      | ( . | \Z ) )
    """,
    re.VERBOSE | re.DOTALL,
)
_ESCAPE = re.compile(r"\\(.)", re.DOTALL)
_BRACKET = re.compile("[<>]")


def tokens(text: str, file: str) -> Iterator[Token]:
    position, line = 0, 1
    while match := _TOKEN.match(text, position):
        space, mark, word, string, other = match.groups()
        line += space.count("\n")
        position = match.end()
        if mark:
            yield mark, mark, line
        elif word:
            folded = word.lower()
            yield folded if folded in KEYWORDS else NAME, word, line
        elif string is not None:
            yield STRING, _ESCAPE.sub(_unescape, string) if "\\" in string else string, line
            line += string.count("\n")
        elif other == "<" and (end := _html_end(text, position)):
            yield NAME, Html(text[position : end - 1]), line
            line += text.count("\n", position, end)
            position = end
        elif other:
            raise InputError(f"{file}:{line}: {_complaint(text[position - 1 : position + 1])}")
        else:
            yield END, "", line
            return


def _unescape(match: re.Match[str]) -> str:
    return {'"': '"', "\n": ""}.get(match[1], match[0])


def _html_end(text: str, position: int) -> int | None:
    depth = 1
    for bracket in _BRACKET.finditer(text, position):
        depth += 1 if bracket[0] == "<" else -1
        if depth == 0:
            return bracket.end()
    return None


def _complaint(text: str) -> str:
    if text == "/*":
        return "this comment is never closed. End it with */."
    if text == "<-":
        return "DOT has no arrow <-. Turn the edge round, or write a -> b [dir=both] for both ways."
    if text[0] in '"<':
        return f"the {text[0]} here is never closed. Add the closing {text[0].replace('<', '>')}."
    return (
        f"unexpected {quoted(text[0])}. Edges are -> or --, and a name or a value with other signs in it "
        'goes in straight double quotes, as in life="weibull(2, 900)".'
    )
