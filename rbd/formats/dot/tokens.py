"""Splits DOT text into tokens.

Unlike Graphviz, it takes `1e-4`, `pump-1`, `pump#1` and `P1.1` as one word each, as their authors mean them.
It also takes the quotes, dashes and arrows that a word processor makes of DOT's own.
"""

import re
from typing import TypeAlias

from rbd.base.errors import quoted
from rbd.base.names import INVISIBLE
from rbd.model.sketch.sketch import Html

# A kind and a text. The kind is one of these four, a keyword in lower case, or the punctuation itself.
Token: TypeAlias = tuple[str, str]
NAME, STRING, END, BAD = "a name", "a string", "the end", "a fault"  # the text of BAD says what is wrong
KEYWORDS = frozenset({"strict", "graph", "digraph", "subgraph", "node", "edge"})
DEEPEST_HTML = 10

_MARKS = {mark: mark for mark in ["->", "--", *"[]{};,=:+"]}
_MARKS |= dict.fromkeys(["–>", "—>", "−>", "‑>", "→", "⟶", "\uf0e0"], "->") | dict.fromkeys("–—", "--")
_FIRST = rf"[^\x00-\-/:-@\[-^`{{-\x7f\s{INVISIBLE}\u2010-\u2015\u2212\u2018-\u201f«»\u2190-\u21ff⟶\uf0e0]"
_LETTER = _FIRST.replace(INVISIBLE, "")
_HYPHEN = r"[-\u2010-\u2013\u2212]"
_HTML = "<[^<>]*+>"
for _ in range(DEEPEST_HTML - 1):
    _HTML = f"<(?:[^<>]++|{_HTML})*+>"
_WORD = rf"(?:{_HYPHEN}|\+)?{_FIRST}{_LETTER}*+(?:(?:{_HYPHEN}|’|\#(?=[0-9])|(?<=[0-9.][eE])\+){_LETTER}++)*+"
_STRING = r'"(?:[^"\\]++|\\.)*+"'
_CURLY = r"""[“”„][^“”"\n]*+[“”"]|«[^»\n]*+»|['‘’‚][^'‘’\n]*+['‘’]"""

# What is never closed takes the rest with it, so that no text is searched twice.
TOKEN = re.compile(
    rf"""[\s{INVISIBLE}]*+ (?: (?: //[^\n]*+ | \#[^\n]*+ | /\*.*?\*/ ) [\s{INVISIBLE}]*+ )*+
    (?: ( [][{{}};,=:] | -[->] | {_WORD} | {_STRING} | \+ | [–—−‑]> | [–—→⟶\uf0e0] | (?!<-)(?:{_HTML}) | {_CURLY} )
      | ( <- | (?:["<]|/\*).* | [“„«][^\n]* | . | \Z ) )""",
    re.VERBOSE | re.DOTALL,
)
_ESCAPE = re.compile(r"\\(.)", re.DOTALL)


class Lexicon(dict[str, Token]):
    """What the first group of `TOKEN` stands for. Each distinct text is worked out once."""

    def __init__(self) -> None:
        super().__init__((written, (mark, mark)) for written, mark in _MARKS.items())

    def __missing__(self, text: str) -> Token:
        first = text[0]
        if first in "\"“”„«'‘’‚":
            token = STRING, _ESCAPE.sub(_unescape, text[1:-1]) if "\\" in text else text[1:-1]
        elif first == "<":
            token = STRING, Html(text[1:-1])
        else:
            token = folded if (folded := text.lower()) in KEYWORDS else NAME, text
        self[text] = token
        return token


def _unescape(match: re.Match[str]) -> str:
    return {'"': '"', "\n": ""}.get(match[1], match[0])


def fits_in_brackets(text: str) -> bool:
    match = TOKEN.match(f"<{text}>")
    return match is not None and match[1] == f"<{text}>"


def other_token(text: str) -> Token:
    """What the second group of `TOKEN` stands for."""
    if not text:
        return END, ""
    if text.startswith("/*"):
        return BAD, "this comment is never closed. End it with */."
    if text == "<-":
        return BAD, "DOT has no arrow <-. Turn the edge round, or write a -> b [dir=both] for both ways."
    if text[0] == "<":
        return BAD, f"the < here is never closed, or holds brackets over {DEEPEST_HTML} deep. Add the closing >."
    if text[0] in '"“„«':
        return BAD, f'the {text[0]} here is never closed. Add the closing ", and make both quotes straight.'
    return BAD, (
        f"unexpected {quoted(text)}. Edges are -> or --, and a name or a value with other signs in it "
        'goes in straight double quotes, as in life="weibull(2, 900)".'
    )
