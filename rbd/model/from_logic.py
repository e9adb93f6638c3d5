"""A model from a condition for success: a sympy Boolean, or text such as `a & (b | c)`.

The result is the tree of the condition's failing, in which
AND and OR have changed places.
"""

from collections.abc import Callable
from typing import Any

from rbd.base.boolean_text import parse_condition
from rbd.base.errors import InputError, quoted
from rbd.model.block import Block
from rbd.model.trees.builders import Gate, HouseEvent

_FAILING = {"|": "and", "^": "iff", "&": "or", "~": "not", "Or": "and", "Xor": "iff", "And": "or", "Not": "not"}


def failure_of(condition: Any, block: Callable[[str], Block]) -> Gate:
    top = parse_condition(condition, block, _failing) if isinstance(condition, str) else _from_sympy(condition, block)
    return top if isinstance(top, Gate) else Gate("or", top)


def _gate(kind: str, inputs: list[Any]) -> Gate:
    """A parity gate takes an input only once, so each of its inputs gets a gate of its own."""
    return Gate(kind, [Gate("or", x) for x in inputs] if kind == "iff" and len(set(inputs)) < len(inputs) else inputs)


def _failing(sign: str | int, inputs: list[Any]) -> Gate:
    if isinstance(sign, str):
        return _gate(_FAILING[sign], inputs)
    return Gate("atleast", [Gate("or", x) for x in inputs], k=len(inputs) - sign + 1)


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
