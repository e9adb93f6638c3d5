"""Mathematics as it is set on a page: a small tree that LaTeX, MathML and Word are all written from."""

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import sympy

from rbd.base.names import Names
from rbd.base.values import Expr
from rbd.present.documents.sympy_order import Order, float_text

GREEK = dict(
    zip("alpha beta gamma delta eta theta lambda mu nu rho sigma tau omega".split(), "αβγδηθλμνρστω", strict=True)
)
_FUNCTIONS = {
    "log": "ln",
    "lowergamma": "γ",
    "gamma": "Γ",
    "Mod": "mod",
    "Max": "max",
    "Min": "min",
    "Piecewise": "cases",
}
_LONGEST_NAME, _STACKED = 20, 24  # characters of a name; of a numerator, a denominator or an exponent


class Box(NamedTuple):
    """A name, word, number or sign has text. A row, brackets, root, sub, sup or fraction has parts."""

    kind: str
    text: str = ""
    parts: tuple["Box", ...] = ()

    def width(self) -> float:
        """In characters, roughly."""
        widths = [part.width() for part in self.parts]
        if self.kind in ("sub", "sup"):
            return widths[0] + 0.8 * widths[1]
        if self.kind == "fraction":
            return max(widths) + 1
        return (
            len(self.text) + sum(widths) + {"sign": 1.5 * bool(self.text), "brackets": 1.6, "root": 2}.get(self.kind, 0)
        )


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


class Typesetter:
    def __init__(self, symbols: Iterable[Expr]) -> None:
        """`symbols` gives the order in which blocks are written."""
        self._order = Order(symbols)
        self._short: dict[str, str] = {}
        self._numbers: Mapping[Expr, str] = {}

    def with_numbers(self, expr: Expr, values: Mapping[Expr, str]) -> Box:
        """The same expression with numbers in place of its symbols, and nothing worked out."""
        self._numbers = values
        try:
            return self.set(expr)
        finally:
            self._numbers = {}

    def equation(self, *sides: Expr) -> Box:
        return joined(sign("="), map(self.set, sides))

    def set(self, expr: Expr) -> Box:
        if expr.is_Symbol:
            return number(self._numbers[expr]) if expr in self._numbers else self._symbol(expr.name)
        if expr.is_Add:
            terms = [
                (sign("−"), self._product(-t)) if t.as_coeff_Mul()[0].is_negative else (sign("+"), self.set(t))
                for t in self._order.terms(expr)
            ]
            boxes = [box for term in terms for box in term]
            return row(*boxes[boxes[0].text == "+" :])
        if expr is sympy.oo or expr is sympy.pi:
            return Box("word", "∞" if expr is sympy.oo else "π")
        if (expr.is_Mul or expr.is_Number) and expr.as_coeff_Mul()[0].is_negative:
            return row(sign("−"), self._product(-expr))
        if expr.is_Integer or expr.is_Float:
            return number(float_text(expr) if expr.is_Float else str(expr))
        if expr.is_Mul or expr.is_Rational or (expr.is_Pow and expr.exp.is_negative):
            return self._product(expr)
        if expr.is_Pow and expr.exp == sympy.S.Half:
            return Box("root", parts=(self.set(expr.base),))
        if expr.is_Pow or (isinstance(expr, sympy.exp) and self.set(expr.exp).width() <= _STACKED):
            base = self.set(expr.base) if expr.is_Pow else Box("name", "e")
            return Box(
                "sup",
                parts=(base if base.kind in ("name", "word", "number", "sub") else brackets(base), self.set(expr.exp)),
            )
        if expr.is_Relational:
            return row(
                self.set(expr.lhs), sign({"<=": "≤", ">=": "≥"}.get(expr.rel_op, expr.rel_op)), self.set(expr.rhs)
            )
        if expr is sympy.true:
            return Box("word", "otherwise")
        name = "" if isinstance(expr, sympy.Tuple) else type(expr).__name__
        head = [self._symbol(name) if len(name) == 1 else Box("word", _FUNCTIONS.get(name, name))] * bool(name)
        return row(*head, brackets(joined(sign(","), map(self.set, expr.args))))

    def _product(self, expr: Expr) -> Box:
        above, below = [], []
        for factor in self._order.factors(expr) if expr.is_Mul else [expr]:
            if factor.is_Rational:
                above += [sympy.Integer(factor.p)] * (factor.p != 1)
                below += [sympy.Integer(factor.q)] * (factor.q != 1)
            elif factor.is_Pow and factor.exp.is_negative:
                below.append(1 / factor)
            else:
                above.append(factor)
        if not below:
            return self._factors(above, alone=False)
        top, bottom = self._factors(above, alone=True), self._factors(below, alone=True)
        if max(top.width(), bottom.width()) <= _STACKED:
            return Box("fraction", parts=(top, bottom))
        return row(self._factors(above, alone=False), sign("/"), brackets(bottom) if bottom.kind == "row" else bottom)

    def _factors(self, factors: Sequence[Expr], *, alone: bool) -> Box:
        boxes = []
        for factor in factors:
            box = (
                brackets(self.set(factor)) if factor.is_Add and not (alone and len(factors) == 1) else self.set(factor)
            )
            first = box
            while first.kind in ("row", "sup"):
                first = first.parts[0]
            boxes += [sign("·") if first.kind == "number" else TIMES, box]
        return row(*boxes[1:]) if boxes else number("1")

    def _symbol(self, name: str) -> Box:
        head, _, tail = name.partition("_")
        if not head or not tail:
            head, tail = name, ""
        base = (
            Box("name", GREEK.get(head, head))
            if head in GREEK or len(head) == 1
            else Box("word", self._shortened(head))
        )
        return (
            Box(
                "sub",
                parts=(base, Box("number" if tail.isascii() and tail.isdigit() else "word", self._shortened(tail))),
            )
            if tail
            else base
        )

    def _shortened(self, text: str) -> str:
        if len(text) <= _LONGEST_NAME:
            return text
        block, conditional, _ = text.partition("_given_")
        if conditional and len(block) <= _LONGEST_NAME - 3:
            return self._short.setdefault(text, f"{block}|{len(self._short) + 1}")
        return self._short.setdefault(text, f"{text[: _LONGEST_NAME - 5]}..{len(self._short) + 1}")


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


def narrowed(equations: Sequence[tuple[Expr, Expr]], setter: Typesetter, width: float) -> Iterator[tuple[Expr, Expr]]:
    """The same equations, with a name for each bracket that is wider than a line."""
    taken = Names(symbol.name for pair in equations for side in pair for symbol in side.free_symbols)
    labels = (sympy.Symbol(f"A_{n}") for n in itertools.count(1) if f"A_{n}" not in taken.taken)
    named: dict[Expr, Expr] = {}
    fresh: list[tuple[Expr, Expr]] = []

    def fitted(expr: Expr, *, outermost: bool) -> Expr:
        if expr in named or not (expr.is_Add or expr.is_Mul or expr.is_Pow or isinstance(expr, sympy.exp)):
            return named.get(expr, expr)
        if not outermost and setter.set(expr).width() <= width:
            return expr
        inner = expr.func(*(fitted(part, outermost=False) for part in expr.args))
        if outermost or not inner.is_Add or setter.set(inner).width() <= width:
            return inner
        fresh.append((named.setdefault(expr, next(labels)), inner))
        return named[expr]

    for name, value in equations:
        value = fitted(value, outermost=True)
        yield from fresh
        fresh.clear()
        yield name, value


def plain_text(box: Box) -> str:
    parts = [plain_text(part) for part in box.parts]
    if box.kind == "sign":
        return {"": " ", ",": ", ", "·": "*", "×": "* ", "¬": "not ", "∨": " + ", "∧": " "}.get(
            box.text, f" {box.text.replace('−', '-')} "
        )
    if box.kind in ("sup", "fraction"):
        parts = [f"({text})" if part.kind == "row" else text for part, text in zip(box.parts, parts, strict=True)]
    pattern = {"brackets": "({})", "root": "sqrt({})", "sub": "{}_{}", "sup": "{}^{}", "fraction": "{}/{}"}.get(
        box.kind
    )
    return (pattern.format(*parts) if pattern else box.text.replace("−", "-") + "".join(parts)).replace("( - ", "(-")
