"""Numbers that remember the unit that they were given in, so that a reader can be shown the same words."""

import re
from typing import Any

from rbd.base.units import HOURS


class Quantity(float):
    """A time or a rate in `unit`, which was given as `text`. In all else it is its number.

    Without a text it is a plain float, and so is whatever is worked out from it.
    """

    __slots__ = ("text", "unit")
    text: str
    unit: str

    def __new__(cls, number: float, text: str = "", unit: str = HOURS) -> Any:
        if not text and cls is Quantity:
            return float(number)
        made = super().__new__(cls, number)
        made.text, made.unit = text, unit
        return made

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (float(self), self.text, self.unit)


class InHours(Quantity):
    """Read from text with a unit before it was part of a model. A model in another unit must not take it."""

    __slots__ = ()


class Converted(str):
    """The digits of a number that a reader has converted to the model's unit, from the text `given`."""

    given: str


def spelling(value: object, unit: str) -> str | None:
    """As it was given, if that was with a unit. A model that takes its number in another `unit` makes that untrue."""
    if not (isinstance(value, Quantity) and value.text and value.unit == unit):
        return None
    return re.sub(r"\.0(?= FIT$)", "", " ".join(value.text.split()))
