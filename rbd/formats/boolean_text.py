"""A model from a condition for success: a sympy Boolean, or text such as `a & (b | c)`.

The text is parsed, never evaluated. The result is the tree of the condition's failing, in which
AND and OR have changed places.
"""

import re
from collections.abc import Callable
from typing import Any, NoReturn

from rbd.base.errors import InputError, quoted
from rbd.model.block import Block
from rbd.model.trees.builders import Gate, HouseEvent

_TOKEN = re.compile(r'\s*(?:(&&?|\|\|?|[~!^()])|"([^"]+)"|([\w.]+)|(\S))')
_WORDS = {"and": "&", "or": "|", "not": "~", "xor": "^", "!": "~", "&&": "&", "||": "|"}
_BINDING = {"|": 1, "^": 2, "&": 3, "~": 4}  # as in Python
_FAILING = {"|": "and", "^": "iff", "&": "or", "~": "not", "Or": "and", "Xor": "iff", "And": "or", "Not": "not"}


def failure_of(condition: Any, block: Callable[[str], Block]) -> Gate:
    top = _from_text(condition, block) if isinstance(condition, str) else _from_sympy(condition, block)
    return top if isinstance(top, Gate) else Gate("or", top)


def _gate(kind: str, inputs: list[Any]) -> Gate:
    """A parity gate takes an input only once, so each of its inputs gets a gate of its own."""
    return Gate(kind, [Gate("or", x) for x in inputs] if kind == "iff" and len(set(inputs)) < len(inputs) else inputs)


def _from_sympy(condition: Any, block: Callable[[str], Block]) -> Any:
    import sympy

    known: dict[Any, Any] = {}

    def failing(part: Any) -> Any:
        if isinstance(part, sympy.Symbol):
            return block(part.name)
        if part in (sympy.true, sympy.false):
            return HouseEvent("never" if part else "always", not part)
        if not isinstance(part, sympy.logic.boolalg.BooleanFunction):
            raise InputError(
                f"{quoted(part)} is no condition on blocks. Give symbols joined by &, | and ~, or such a text."
            )
        if part not in known:
            kind = _FAILING.get(type(part).__name__)
            known[part] = _gate(kind, [failing(x) for x in part.args]) if kind else failing(part.to_nnf(simplify=False))
        return known[part]

    return failing(condition)


def _from_text(text: str, block: Callable[[str], Block]) -> Any:
    values: list[Any] = []
    waiting: list[str] = []  # operators and open brackets
    wants_value, position = True, 0

    def fail(what: str) -> NoReturn:
        raise InputError(f"{quoted(text)}, at character {position + 1}: {what}. Write it as in: a & (b | ~c).")

    def settle(binding: int) -> None:
        while waiting and waiting[-1] != "(" and _BINDING[waiting[-1]] >= binding:
            sign = waiting.pop()
            count = 1 if sign == "~" else 2
            values[-count:] = [_gate(_FAILING[sign], values[-count:])]

    for match in _TOKEN.finditer(text):
        position = match.start(match.lastindex or 0)
        sign = _WORDS.get((match[1] or match[3] or "").lower(), match[1])
        if match[4]:
            fail(f"{quoted(match[4])} is unknown, and a name that holds it goes in double quotes")
        if wants_value != (sign in (None, "~", "(")):
            fail("a name is missing" if wants_value else "an operator is missing")
        if sign is None:
            values.append(block(match[2] or match[3]))
        elif sign == ")":
            settle(0)
            if not waiting:
                fail("this bracket was never opened")
            waiting.pop()
        else:
            if sign not in "~(":
                settle(_BINDING[sign])
            waiting.append(sign)
        wants_value = sign not in (None, ")")
    position = len(text)
    if wants_value:
        fail("a name is missing")
    settle(0)
    if waiting:
        fail("a bracket is not closed")
    return values[0]
