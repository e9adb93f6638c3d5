"""How a number is written for a reader."""

import math
import re
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import Literal, TypeAlias

from rbd.base.values import as_text

# 0.00012 and 1.2e-05 on a terminal, 0.00012 and 1.2e-5 in a document, and 1.2e-4 and 1.2e-5 in a label.
Style: TypeAlias = Literal["terminal", "document", "label"]


def numeral(value: float | None, digits: int, style: Style = "terminal", *, lacking: int = 0) -> str:
    """A probability near 1 gets the digits that show `lacking` of what it lacks; at full length it is never 1."""
    if value is None or math.isnan(value):
        return "-"
    if math.isinf(value):
        return "infinite" if style == "document" else str(float(value))
    if lacking and 0 < value < 1:
        digits = min(max(digits, lacking - 1 - math.floor(math.log10(1 - value))), 17)
    while (text := f"{value:.{digits}g}") == "1" and value != 1 and style == "label":
        digits += 1
    if text == "1" and value < 1 and digits >= 8:
        text = repr(float(value))
    if style == "label" and (0 < abs(value) < 1e-3 or abs(value) >= 1e7):
        return re.sub(r"\.?0*e\+?(-?)0*", r"e\1", f"{value:.{digits - 1}e}")
    return text if style == "terminal" else as_text(float(text))


def outwards(lower: float, upper: float, digits: int, style: Style = "terminal") -> tuple[str, str]:
    """Bounds are rounded away from each other, so that they hold as they are written."""
    low, high = (
        float(Context(digits, way).create_decimal(float(bound))) if math.isfinite(bound) else bound
        for bound, way in ((lower, ROUND_FLOOR), (upper, ROUND_CEILING))
    )
    return numeral(low, digits, style), numeral(high, digits, style)
