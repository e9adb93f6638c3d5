"""From sympy to notation. These rules, and those of `order.py`, hold in every format."""

import itertools
import keyword
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

import sympy
from sympy.core.function import AppliedUndef

from rbd.base.held_parts import LAPLACE, Bell, Held, OverRoots, Phi, held, upper_tail
from rbd.base.values import Expr
from rbd.present.documents.lettering import decimal_of, is_own, letters_of
from rbd.present.documents.notation import TIMES, Box, brackets, joined, number, row, sign
from rbd.present.documents.order import Order, Product, is_complement, is_negative, is_time, is_timed

_FUNCTIONS = {"log": "ln", "lowergamma": "γ", "gamma": "Γ", "Max": "max", "Min": "min", "Phi": "Φ", "Bell": "φ"}
_RELATIONS = {"<=": "≤", ">=": "≥"}
_LONGEST_NAME, _STACKED, _RAISED = 20, 56, 36  # characters of a name; of a numerator or a denominator; of an exponent
_UNBROKEN = 24  # characters of a term that stays on one line
_WORTH_A_NAME = 8  # operations
_ONE = sympy.S.One


class Typesetter:
    _usual_digits = 6

    def __init__(self, symbols: Iterable[Expr], taken: Collection[str] = (), digits: int | None = None) -> None:
        """`symbols` gives the order in which blocks are written. No part gets a name that is `taken`."""
        self._order, self._taken, self._digits = Order(symbols), {*taken, "t"}, digits
        self._boxes: dict[str, Box] = {}
        self._owners: dict[Box, str] = {}
        self._short: dict[str, str] = {}
        self._roots: dict[Expr, str] = {}  # the letter for those of each polynomial
        self._variable: Box | None = None  # what stands for that of a transform
        self._numbers: Mapping[Expr, str] = {}
        self._pending: list[tuple[Expr, Expr]] = []  # names that have been used, and are still to be defined
        self._met: set[Expr] = set()
        self._inline = False
        self.rounded_to: int | None = None  # the digits, once a number has lost some

    def with_numbers(self, expr: Expr, values: Mapping[Expr, str]) -> Box:
        """The same expression with numbers in place of its symbols, and nothing worked out."""
        self._numbers = values
        try:
            return self.set(expr)
        finally:
            self._numbers = {}

    def equation(self, *sides: Expr, relation: str = "=") -> Box:
        return joined(sign(relation), map(self.set, sides))

    # Names for parts.

    def name_repeats(self, values: Iterable[Expr], names: Mapping[Expr, str]) -> None:
        """A long bracket that is written twice gets a name, and so does a law in pieces within a larger formula."""
        uses: Counter[Expr] = Counter()
        stack = [part for value in values for part in value.args]
        while stack:
            uses[part := stack.pop()] += 1
            if uses[part] == 1 and not isinstance(part, sympy.Sum | OverRoots | sympy.exp):
                stack += part.args
        for part, count in uses.items():
            long = count > 1 and (part.is_Add or isinstance(part, sympy.Sum | OverRoots))
            if isinstance(part, sympy.Piecewise) or (long and sympy.count_ops(part) >= _WORTH_A_NAME):
                self._order.labels[part] = self._fresh(names.get(part, "A"), numbered=part not in names)

    def name_wide_brackets(self, value: Expr, width: float) -> None:
        """For a format that cannot break a line within a bracket."""
        trial = Typesetter((), self._taken, self._digits)
        trial._order = self._order

        def fit(part: Expr, *, outermost: bool) -> None:
            whole = isinstance(part, sympy.Sum | OverRoots)
            if part.args and not whole and part not in self._order.labels and trial.set(part).width() > width:
                for inner in part.args:
                    fit(inner, outermost=False)
                if part.is_Add and not outermost and trial.set(part).width() > width:
                    self._order.labels[part] = self._fresh("A")

        before = set(self._order.labels)
        fit(value, outermost=True)
        for part in [x for x in self._order.labels if isinstance(x, Held) and x not in before]:
            del self._order.labels[part]

    def _fresh(self, stem: str, *, numbered: bool = True) -> Expr:
        names = itertools.chain([stem] * (not numbered), (f"{stem}_{n}" for n in itertools.count(1)))
        self._taken.add(name := next(name for name in names if name not in self._taken))
        return sympy.Symbol(name)

    def definitions(self) -> Iterator[Box]:
        """Of the names that have been written since the last call."""
        while self._pending:
            name, meaning = self._pending.pop(0)
            if name is LAPLACE:
                root, letter = (self._symbol(self._roots[meaning] + tail) for tail in ("_i", ""))
                yield row(root, Box("phrase", " are the roots of "), self._in(letter, meaning), sign("="), number("0"))
            else:
                yield row(self.set(name), sign("="), self._own(meaning))

    def _labelled(self, part: Expr) -> Box:
        labels = self._order.labels
        if part not in labels:
            for member in part.family:
                labels[member] = self._fresh(part.stem, numbered=len(part.family) > 1)
        return self.set(labels[part])

    def _note(self, symbol: Expr) -> None:
        for part, label in self._order.labels.items():
            if label == symbol:
                for member in part.family if isinstance(part, Held) else [part]:
                    self._met.add(self._order.labels[member])
                    self._pending.append((self._order.labels[member], getattr(member, "meaning", member)))

    # Expressions.

    def set(self, expr: Expr) -> Box:
        if isinstance(expr, Held):
            return self._labelled(expr) if expr.stem else self.set(expr.meaning)
        if expr is LAPLACE:
            self._variable = self._variable or self.set(self._fresh("s", numbered=False))
            return self._variable
        if expr.is_Symbol:
            if expr.name in self._taken and expr not in self._met:
                self._met.add(expr)
                self._note(expr)
            return number(self._numbers[expr]) if expr in self._numbers else self._symbol(expr.name)
        return self.set(self._order.labels[expr]) if expr in self._order.labels else self._own(expr)

    def _own(self, expr: Expr) -> Box:
        if expr.is_Symbol:
            return self.set(expr)
        if expr.is_Number and expr.is_finite and not expr.is_Integer and not _is_plain_fraction(expr):
            return row(*[sign("−")] * is_negative(expr), self._number(abs(expr)))
        if expr.is_Add and is_complement(expr) and type(expr.args[1].args[1]) is sympy.Symbol and not self._numbers:
            return Box("row", parts=(number("1"), sign("−"), self.set(expr.args[1].args[1])))
        if expr.is_Add or expr.is_Mul or expr.is_Pow or expr.is_Rational or isinstance(expr, sympy.exp):
            boxes = []
            for term in self._order.terms(expr) if expr.is_Add else [self._order.factors(expr)]:
                negative = is_negative(term.number)
                positive = term._replace(number=-term.number) if negative else term
                box = self._product(positive, alone=not (expr.is_Add or negative))
                if len(expr.args) > 4 and expr.is_Add and box.kind == "row" and box.width() < _UNBROKEN:
                    box = Box("group", parts=box.parts)
                boxes += [sign("−" if negative else "+"), box]
            return row(*boxes[boxes[0].text == "+" :])
        if expr.is_Relational:
            return row(self.set(expr.lhs), sign(_RELATIONS.get(expr.rel_op, expr.rel_op)), self.set(expr.rhs))
        return self._special(expr)

    def _product(self, term: Product, *, alone: bool) -> Box:
        value, powers, decay = term
        if value is _ONE and decay is None and all(exponent is _ONE for _, exponent in powers):
            return self._factors([], powers, alone=alone)
        if grouped := _as_one_power(powers):
            powers = [grouped]
        divisors = [is_negative(exponent) and (exponent.is_Number or not base.is_Number) for base, exponent in powers]
        above = [power for power, divides in zip(powers, divisors, strict=True) if not divides]
        below = [(base, -exponent) for (base, exponent), divides in zip(powers, divisors, strict=True) if divides]
        top, bottom = self._coefficient(value, powers)
        stays = decay is not None and not below and not bottom
        if stays:
            late = [i for i, (base, _) in enumerate(above) if not base.is_Symbol and is_timed(base)]
            above.insert(late[0] if late else len(above), (sympy.E, decay))
        if not below and not bottom:
            return self._factors(top, above, alone=alone)
        after = [(sympy.E, decay)] * (decay is not None)
        if len(above) > 1 and all(base.is_Symbol or not is_timed(base) for base, _ in below):
            after += [power for power in above if not power[0].is_Symbol and is_timed(power[0])]
            above = [power for power in above if power not in after]
        if not top and not above:
            above, after = after, []
        if all(base.is_Symbol for base, _ in below):
            after += [power for power in above if isinstance(power[0], sympy.Sum | Phi | Bell)]
            above = [power for power in above if power not in after]
        return self._factors([self._fraction(top, above, bottom, below)], after, alone=False)

    def _fraction(
        self, top: list[Box], above: list[tuple[Expr, Expr]], bottom: list[Box], below: list[tuple[Expr, Expr]]
    ) -> Box:
        numerator, denominator = self._factors(top, above, alone=True), self._factors(bottom, below, alone=True)
        if not self._inline and max(numerator.width(), denominator.width()) <= _STACKED:
            return Box("fraction", parts=(numerator, denominator))
        if not top and len(above) == 1 and numerator.kind == "row":
            numerator = brackets(numerator)
        return row(numerator, sign("/"), brackets(denominator) if denominator.kind == "row" else denominator)

    def _coefficient(self, value: Expr, powers: Sequence[tuple[Expr, Expr]]) -> tuple[list[Box], list[Box]]:
        if value is _ONE:
            return [], []
        if not value.is_Rational or not (value.q == 1 or _stays_a_fraction(value, powers)):
            return [self._number(value)], []
        return [self._number(sympy.Integer(value.p))] * (value.p != 1), [number(str(value.q))] * (value.q != 1)

    def _number(self, value: Expr) -> Box:
        return number(self._decimal(value))

    def _decimal(self, value: Expr) -> str:
        if value.is_Integer:
            return str(value)
        digits = self._digits or self._usual_digits
        text = decimal_of(value, digits, keep_own=self._digits is None)
        if digits < 15 and abs(sympy.Float(text, 40) - value) > 1e-14 * value:
            self.rounded_to = digits
        return text

    def _factors(self, boxes: list[Box], powers: Sequence[tuple[Expr, Expr]], *, alone: bool) -> Box:
        boxes = list(boxes)
        for base, exponent in powers:
            if exponent is not _ONE or base is sympy.E:
                boxes.append(self._power(base, exponent))
            elif ((box := self.set(base)).kind == "row" and not (alone and len(powers) == 1 and not boxes)) or (
                box.kind == "sum" and base is not powers[-1][0]
            ):
                boxes.append(brackets(box))
            else:
                boxes.append(box)
        spaced = []
        for box in boxes:
            first = box
            while first.kind in ("row", "sup"):
                first = first.parts[0]
            spaced += [sign("·") if first.kind in ("number", "fraction") else TIMES, box]
        return row(*spaced[1:]) if spaced else number("1")

    def _power(self, base: Expr, exponent: Expr) -> Box:
        if exponent == sympy.S.Half and base is not sympy.E:
            return Box("root", parts=(self.set(base),))
        raised = self._on_one_line(exponent)
        if base is sympy.E:
            return self._exponential(raised)
        box = self.set(base)
        return Box(
            "sup", parts=(box if box.kind in ("name", "word", "number", "sub", "group") else brackets(box), raised)
        )

    def _on_one_line(self, expr: Expr) -> Box:
        before, self._inline = self._inline, True
        try:
            return self.set(expr)
        finally:
            self._inline = before

    def _exponential(self, exponent: Box) -> Box:
        if exponent.width() <= _RAISED:
            return Box("sup", parts=(Box("name", "e"), exponent))
        return _call(Box("word", "exp"), exponent)

    def _special(self, expr: Expr) -> Box:
        parts = expr.args
        if not parts:
            return Box("word", {sympy.oo: "∞", sympy.pi: "π", sympy.E: "e"}.get(expr, str(expr)))
        if isinstance(expr, sympy.Piecewise):
            cases = [(self.set(value), self._condition(condition)) for value, condition in parts]
            return Box("cases", parts=tuple(box for case in cases for box in case))
        if isinstance(expr, sympy.Sum):
            term = brackets(self.set(parts[0])) if parts[0].is_Add else self.set(parts[0])
            return Box("sum", parts=(self.equation(*parts[1][:2]), self._on_one_line(parts[1][2]), term))
        if isinstance(expr, OverRoots):
            return self._over_roots(*parts)
        if isinstance(expr, sympy.binomial):
            return Box("binomial", parts=tuple(map(self._on_one_line, parts)))
        if isinstance(expr, sympy.factorial):
            inner = self.set(parts[0])
            return Box("group", parts=(brackets(inner) if inner.kind == "row" else inner, sign("!")))
        if isinstance(expr, sympy.Mod):
            left, right = (brackets(box) if box.kind == "row" else box for box in map(self.set, parts))
            return brackets(row(left, Box("phrase", " mod "), right))
        if isinstance(expr, sympy.Derivative):
            top, bottom = (Box("group", parts=(Box("word", "d"), self.set(x))) for x in (parts[0], expr.variables[0]))
            return Box("fraction", parts=(top, bottom))
        name = type(expr).__name__
        if name.endswith("_*"):  # a transform
            return _call(Box("sup", parts=(self._symbol(name[:-2]), Box("word", "*"))), *map(self.set, parts))
        head = self._symbol(name) if isinstance(expr, AppliedUndef) else Box("word", _FUNCTIONS.get(name, name))
        return _call(head, *map(self._on_one_line if name == "gamma" else self.set, parts))

    def _over_roots(self, polynomial: Expr, weight: Expr, time: Expr) -> Box:
        if polynomial not in self._roots:
            free = (x for x in itertools.chain("srzxy", map("root{}".format, itertools.count(1))))
            used = {name.partition("_")[0] for name in self._taken}
            self._roots[polynomial] = letter = next(x for x in free if x not in used)
            self._taken.add(letter)
            self._pending.append((LAPLACE, polynomial))
        term = self._in(self._symbol(f"{self._roots[polynomial]}_i"), weight * sympy.exp(LAPLACE * time))
        first = row(Box("name", "i"), sign("="), number("1"))
        return Box("sum", parts=(first, number(str(sympy.degree(polynomial, LAPLACE))), term))

    def _in(self, variable: Box, expr: Expr) -> Box:
        before, self._variable = self._variable, variable
        try:
            return self.set(expr)
        finally:
            self._variable = before

    def _condition(self, condition: Expr) -> Box:
        if condition is sympy.true:
            return Box("phrase", "otherwise")
        turned = condition.is_Relational and is_time(condition.rhs)
        return row(Box("phrase", "if "), self.set(condition.reversed if turned else condition))

    def _symbol(self, name: str) -> Box:
        """Two names never look the same: the later one is then written as it is spelt."""
        if name not in self._boxes:
            head, tail = letters_of(name)
            box = Box("name", head) if len(head) == 1 else Box("word", self._shortened(head))
            if tail:
                kind = "number" if tail.isascii() and tail.isdigit() else "name" if tail == "i" else "word"
                box = Box("sub", parts=(box, Box(kind, self._shortened(tail))))
            own = self._owners.setdefault(box, name) == name
            self._boxes[name] = box if own else Box("word", self._shortened(name) + "′" * (len(name) == 1))
        return self._boxes[name]

    def _shortened(self, text: str) -> str:
        if len(text) <= _LONGEST_NAME:
            return text
        block, conditional, _ = text.partition("_given_")
        if conditional and len(block) <= _LONGEST_NAME - 3:
            return self._short.setdefault(text, f"{block}|{len(self._short) + 1}")
        return self._short.setdefault(text, f"{text[: _LONGEST_NAME - 5]}..{len(self._short) + 1}")


class SourceSetter(Typesetter):
    """For text that sympy reads: on one line, with the user's own names and sympy's functions."""

    _usual_digits = 15

    def __init__(self, symbols: Iterable[Expr], taken: Collection[str] = (), digits: int | None = None) -> None:
        super().__init__(symbols, taken, digits)
        self._inline = True

    def _symbol(self, name: str) -> Box:
        """A name that Python or the formula needs for itself is written with an underscore, and defined."""
        if name not in self._boxes:
            spelt = name
            if keyword.iskeyword(name) or name in _CALLED:
                spelt = self._fresh(f"{name}_", numbered=False).name
                self._pending.append((sympy.Symbol(spelt), _Declared(sympy.Symbol(name))))
            self._boxes[name] = Box("word", spelt)
        return self._boxes[name]

    def _number(self, value: Expr) -> Box:
        return Box("number", self._decimal(value))

    def _exponential(self, exponent: Box) -> Box:
        return _call(Box("word", "exp"), exponent)

    def set(self, expr: Expr) -> Box:
        if expr.is_Add and any(type(x) is Phi for term in expr.args for x in (term, *term.args[:2] * term.is_Mul)):
            expr = sympy.Add(*(term.replace(Phi, _by_erfc) for term in expr.args))
        return super().set(expr)

    def _special(self, expr: Expr) -> Box:
        parts, name = expr.args, type(expr).__name__
        if isinstance(expr, _Declared):
            return _call(Box("word", "Symbol"), Box("word", repr(parts[0].name)))
        if isinstance(expr, Phi | Bell):
            return brackets(self.set(_by_erfc(*parts) if name == "Phi" else _bell(*parts)))
        if isinstance(expr, OverRoots):
            polynomial, term = self.set(parts[0]), self.set(parts[1] * sympy.exp(LAPLACE * parts[2]))
            s = self.set(LAPLACE)
            return _call(Box("word", "RootSum"), polynomial, _call(Box("word", "Lambda"), s, term), s)
        if not parts:
            return Box("word", str(expr))
        return _call(Box("word", "" if isinstance(expr, sympy.Tuple) else name), *map(self.set, parts))


class _Declared(sympy.Function):  # type: ignore[misc]
    """A symbol, as sympy makes it from its name."""


_CALLED = frozenset(
    "exp log sqrt erfc gamma lowergamma binomial factorial sin cos pi oo Max Min Mod Sum Piecewise RootSum Lambda "
    "Symbol Integer Float Rational Function".split()
)


def _by_erfc(z: Expr) -> Expr:
    return 1 - upper_tail(z, held(sympy.sqrt(2)))


def _bell(z: Expr) -> Expr:
    return sympy.exp(-(z**2) / 2) / held(sympy.sqrt(2 * sympy.pi, evaluate=False))


def _call(head: Box, *arguments: Box) -> Box:
    return Box("group", parts=(head, brackets(joined(sign(","), arguments))))


def _as_one_power(powers: Sequence[tuple[Expr, Expr]]) -> tuple[Expr, Expr] | None:
    """(λt)² and (λ/μ)², where all the factors have one exponent."""
    if len(powers) < 2 or not (exponent := abs(powers[0][1])).is_Integer or exponent == 1:
        return None
    if any(abs(k) != exponent for _, k in powers) or all(k < 0 for _, k in powers):
        return None
    if not any(k < 0 or is_time(base) for base, k in powers):
        return None
    return sympy.Mul(*(base if k > 0 else sympy.Pow(base, -1) for base, k in powers), evaluate=False), exponent


def _is_plain_fraction(value: Expr) -> bool:
    return bool(value.is_Rational and value.q <= 12 and value.q != 10 and abs(value.p) <= 12)


def _stays_a_fraction(value: Expr, powers: Sequence[tuple[Expr, Expr]]) -> bool:
    """As in 49/(60λ), t/9000 and λ/2. What was a decimal, such as 0.001 t, is one again."""
    symbols = [(base, k) for base, k in powers if not is_time(base)]
    if any(is_negative(k) for _, k in symbols):
        return bool(max(value.p, value.q) < 10**5)
    if is_own(value):
        return _is_plain_fraction(value) or (value.p == 1 and value.q == 16)
    return bool(max(value.p, value.q) < (1000 if symbols else 25) or (powers and value.p < 10 and value.q < 10**8))
