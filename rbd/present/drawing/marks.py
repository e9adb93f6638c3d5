"""What the options add to a drawing. Each mark is also written out, so that none rests on colour alone."""

from collections import defaultdict
from dataclasses import dataclass, field

from rbd.present.drawing.layout.scene import Look


@dataclass
class Marks:
    """By the name of a block or a gate."""

    figures: defaultdict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    fills: dict[str, str] = field(default_factory=dict)
    heavy: dict[str, str] = field(default_factory=dict)  # each that is highlighted, with its word
    pen: Look = field(default_factory=dict)  # of what is highlighted
    route: bool = False  # whether the wires between highlighted blocks are highlighted too
    exact: bool = True  # whether no figure is only bounded, or missing for lack of time
    legend: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # for whoever asked for the drawing, and not on it
    scale: list[tuple[str, str]] = field(default_factory=list)  # fills, with their values

    def look(self, name: str) -> dict[str, str]:
        fill = {"fillcolor": self.fills[name], "fontcolor": "black"} if name in self.fills else {}
        return {**(self.pen if name in self.heavy else {}), **fill}
