"""Mathematics as it is set on a page: a small tree that LaTeX, MathML and Word are all written from."""

from collections.abc import Iterable
from typing import NamedTuple


class Box(NamedTuple):
    """A name, word, number, sign or phrase has text. The others have parts.

    They are a row; a group, which is a row that stays whole; brackets, a root, sub, sup, fraction or binomial; a sum,
    of its two limits and its term; and cases, of each value and its condition in turn.
    """

    kind: str
    text: str = ""
    parts: tuple["Box", ...] = ()

    def width(self) -> float:
        """In characters, roughly."""
        widths = [part.width() for part in self.parts]
        if self.kind in ("sub", "sup"):
            return widths[0] + 0.8 * widths[1]
        if self.kind in ("fraction", "binomial"):
            return max(widths) + 1
        if self.kind == "sum":
            return 3 + widths[2]
        if self.kind == "cases":
            return max(widths[::2]) + max(widths[1::2]) + 4
        return (
            len(self.text)
            + sum(widths)
            + {"sign": 1.5 if self.text else 0.3, "brackets": 1.6, "root": 2}.get(self.kind, 0)
        )

    def is_tall(self) -> bool:
        inner = self.parts[:1] if self.kind in ("sub", "sup") else self.parts
        return self.kind in ("fraction", "binomial", "sum", "cases") or any(part.is_tall() for part in inner)


TIMES = Box("sign", "")  # between factors, and not shown


def row(*parts: Box) -> Box:
    flat = [inner for part in parts for inner in (part.parts if part.kind == "row" else [part])]
    return flat[0] if len(flat) == 1 else Box("row", parts=tuple(flat))


def sign(text: str) -> Box:
    return Box("sign", text)


def joined(between: Box, parts: Iterable[Box]) -> Box:
    return row(*[box for part in parts for box in (between, part)][1:])


def brackets(inner: Box) -> Box:
    return Box("brackets", parts=(inner,))


def number(text: str) -> Box:
    mantissa, _, exponent = text.partition("e")
    if not exponent:
        return Box("number", text)
    power = Box("sup", parts=(Box("number", "10"), Box("number", str(int(exponent)).replace("-", "−"))))
    return power if mantissa == "1" else row(Box("number", mantissa), sign("·"), power)


def lines(box: Box, width: float) -> list[Box]:
    """Breaks a row before a sign, and marks a product that goes on."""
    pieces: list[list[Box]] = [[]]
    for part in box.parts if box.kind == "row" else [box]:
        if part.kind == "sign" and pieces[-1] and pieces[-1][-1].kind != "sign":
            pieces.append([])
        pieces[-1].append(part)
    result: list[list[Box]] = [[]]
    used = 0.0
    for piece in pieces:
        size = sum(part.width() for part in piece)
        if used + size > width and len(result[-1]) > 1:
            result.append([])
            used, piece[0] = 0, sign("×") if piece[0] == TIMES else piece[0]
        result[-1] += piece
        used += size
    return [row(*line) for line in result]


_PATTERNS = {
    "brackets": "({})",
    "root": "sqrt({})",
    "sub": "{}_{}",
    "sup": "{}^{}",
    "fraction": "{}/{}",
    "binomial": "C({}, {})",
    "sum": "sum({2}, for {0} to {1})",
}
_SIGNS = {"": " ", ",": ", ", "·": "*", "×": "* ", "¬": "not ", "∨": " + ", "∧": " ", "/": "/", "−": " - ", "!": "!"}
_PYTHON_SIGNS = _SIGNS | {"": "*", "≤": " <= ", "≥": " >= "}


def plain_text(box: Box, *, python: bool = False) -> str:
    """On one line. With `python`, in the signs that sympy reads."""
    kind, text, inner = box
    if not inner:
        return (
            (_PYTHON_SIGNS if python else _SIGNS).get(text, f" {text} ") if kind == "sign" else text.replace("−", "-")
        )
    parts = [plain_text(part, python=python) for part in inner]
    if kind in ("row", "group"):
        leading = (i == 0 or (inner[i - 1].kind == "sign" and inner[i - 1].text != "!") for i in range(len(parts)))
        return "".join("-" if text == " - " and first else text for text, first in zip(parts, leading, strict=True))
    if kind in ("sup", "fraction"):
        loose = ("row", "fraction", "sup")[: 2 + (kind == "sup")]
        parts = [f"({text})" if part.kind in loose else text for part, text in zip(inner, parts, strict=True)]
    if kind == "cases":
        return "{" + "; ".join(map(" ".join, zip(parts[::2], parts[1::2], strict=True))) + "}"
    return ("{}**{}" if python and kind == "sup" else _PATTERNS[kind]).format(*parts)
