"""What is written in the box of a block or an event."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from rbd.model.block import Block
from rbd.model.laws import Fixed, Mixture
from rbd.model.sketch import Attributes
from rbd.model.structure import Structure
from rbd.model.tree import Tree
from rbd.present.drawing.marks import Marks
from rbd.present.drawing.styles import SMALL, own_label
from rbd.present.drawing.text import Line, size_of, wrapped

_KEYS = {"rate": "λ", "mttf": "MTTF", "mtbf": "MTBF", "fit": "FIT"}
_DECIMAL = re.compile(r"(?<![\w.])\d+(\.\d+(e-?\d+)?|e-?\d+)")


def number(value: float, digits: int = 4) -> str:
    """0.012, 1.2e-4. A probability that is not 1 is never rounded to 1."""
    if 0 < abs(value) < 1e-3 or abs(value) >= 1e7:
        return re.sub(r"\.?0*e\+?(-?)0*", r"e\1", f"{value:.{digits - 1}e}")
    while (text := f"{value:.{digits}g}") == "1" and value != 1:
        digits += 1
    return f"{float(text):.0f}" if "e" in text else text


def _law(block: Block, failure: bool) -> str:
    assert block.life is not None
    key, value = block.life._attribute()
    if failure and isinstance(block.life, Fixed):
        key, value = "q", block.life._chances()[1]
    if isinstance(value, float):
        return f"{_KEYS.get(key, key)} = {number(value, 7)}"
    text = _DECIMAL.sub(lambda found: number(float(found[0]), 7), re.sub(r"\w+=", "", str(value)))
    if key != "life":
        return f"{_KEYS.get(key, key)} = {text}"
    return text.replace(" + ", "\n+ ").replace("*", " ") if isinstance(value, Mixture) else text


class Captions:
    def __init__(self, contents: Structure | Tree, marks: Marks, *, data: bool, width: float) -> None:
        self.contents, self.marks, self.data, self.width = contents, marks, data, width
        self._cause = {member: cause.name for cause in contents.causes for member in cause.members}
        self._places = Counter(contents.places())
        self._number = {name: i for i, name in enumerate(contents.blocks)}

    def title(self, name: str, style: Attributes, node: object, size: float = 11) -> list[Line]:
        own = own_label(style, node)
        return wrapped(name if own is None else own, self.width, size)

    def small(self, texts: Iterable[str | None], *, bold: bool = False) -> list[Line]:
        return [line for text in texts if text for line in wrapped(text, self.width, SMALL, bold=bold)]

    def unit(self, block: Block) -> list[Line]:
        """The data of one unit."""
        known = self.data and block.life is not None
        return self.small([_law(block, isinstance(self.contents, Tree))] if known else [])

    def group(self, block: Block) -> list[Line]:
        """How its units back each other up."""
        return self.small([f"{block.need} of {block.units} needed"] if block.units > 1 else [])

    def ties(self, name: str) -> list[Line]:
        """What it shares with other places."""
        cause, places = self._cause.get(name), self._places[name]
        return self.small([cause and f"common cause: {cause}", f"in {places} places" if places > 1 else None])

    def findings(self, name: str) -> list[Line]:
        return self.small([*self.marks.figures.get(name, ()), self.marks.heavy.get(name)], bold=True)

    def identity(self, name: str) -> dict[str, str]:
        """What lets a reader of the picture find the block."""
        return {"class": f"block b{self._number[name]}"}


def common_size(captions: Iterable[Sequence[Line]], least: tuple[float, float]) -> tuple[float, float]:
    """Of boxes that are all alike, except that a few long captions do not make the rest tall."""
    sizes = [size_of(lines) for lines in captions] or [(0, 0)]
    heights = sorted(height for _, height in sizes)
    height = max(height for height in heights if height <= heights[len(heights) // 2] + 28)
    return max(max(width for width, _ in sizes) + 12, least[0]), max(height + 8, least[1])
