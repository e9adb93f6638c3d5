"""Shapes, wires and frames with their positions, and scenes made of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple, TypeAlias

Point: TypeAlias = tuple[float, float]
Look: TypeAlias = Mapping[str, str]  # Graphviz attributes

PLAIN: Look = {}


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    @property
    def centre(self) -> Point:
        return (self.left + self.right) / 2, (self.top + self.bottom) / 2

    def meets(self, other: "Box") -> bool:
        return (
            self.left < other.right and other.left < self.right and self.top < other.bottom and other.top < self.bottom
        )

    def grown(self, by: float) -> "Box":
        return Box(self.left - by, self.top - by, self.right + by, self.bottom + by)


def around(boxes: Sequence[Box]) -> Box:
    left, top, right, bottom = zip(*boxes, strict=True)
    return Box(min(left), min(top), max(right), max(bottom))


class Shape(NamedTuple):
    """A Graphviz node, by its centre. `strokes` are chains of cubic Bezier curves about that centre."""

    width: float
    height: float
    look: Look
    x: float = 0
    y: float = 0
    name: str = ""  # of the block or the event that it stands for
    strokes: Sequence[Sequence[Point]] = ()
    pen: Look = PLAIN  # of the strokes
    parts: Sequence["Shape"] = ()  # about the same centre, and behind it
    caption: "Shape | None" = None  # what a layout sets below it
    opened: "Scene | None" = None  # its units and switches, for a place where the signal runs only one way

    @property
    def box(self) -> Box:
        return Box(self.x - self.width / 2, self.y - self.height / 2, self.x + self.width / 2, self.y + self.height / 2)

    @property
    def extent(self) -> Box:
        """With its parts."""
        return around([self.box, *(part.moved(self.x, self.y).box for part in self.parts)])

    def moved(self, x: float, y: float) -> "Shape":
        return self._replace(x=self.x + x, y=self.y + y)


class Wire(NamedTuple):
    """One horizontal or vertical stretch. Wires are joined where their ends meet, and nowhere else."""

    start: Point
    end: Point
    look: Look = PLAIN
    arrow: bool = False  # at its end

    @property
    def box(self) -> Box:
        (left, right), (top, bottom) = map(sorted, zip(self.start, self.end, strict=True))
        return Box(left, top, right, bottom)


class Run(NamedTuple):
    """A chain of cubic Bezier curves. With an arrowhead, the last of them is straight."""

    curve: list[Point]
    look: Look
    arrow: bool


class Frame(NamedTuple):
    cluster: str
    box: Box


@dataclass
class Scene:
    """Part of a drawing. In a block diagram the signal enters at (0, 0), and leaves at (width, drop)."""

    width: float = 0
    above: float = 0
    below: float = 0
    shapes: list[Shape] = field(default_factory=list)
    wires: list[Wire] = field(default_factory=list)
    frames: list[Frame] = field(default_factory=list)
    drop: float = 0  # only a mesh has one, and a series that holds a mesh
    inner: list[tuple["Scene", float, float, bool]] = field(default_factory=list)
    curves: list[Run] = field(default_factory=list)  # only where nothing is nested

    def put(self, scene: "Scene", x: float, y: float, mirrored: bool = False) -> None:
        self.inner.append((scene, x, y, mirrored))
        self.above, self.below = max(self.above, scene.above - y), max(self.below, scene.below + y)

    def wire(self, *points: Point, look: Look = PLAIN, arrow: bool = False) -> None:
        steps = [(a, b) for a, b in pairwise(points) if a != b]
        self.wires += [Wire(a, b, look, arrow and b == points[-1]) for a, b in steps]

    def trunk(self, x: float, heights: Sequence[float]) -> None:
        """An upright wire that the wires which end at these heights are joined to."""
        self.wire(*((x, y) for y in sorted(set(heights))))

    def bounds(self) -> Box:
        """Of a scene with nothing nested."""
        return around([*(shape.extent for shape in self.shapes), *self.lines()])

    def lines(self) -> list[Box]:
        """A box around each wire, and around each piece of a curve."""
        pieces = (curve[i : i + 4] for curve, _, _ in self.curves for i in range(0, len(curve) - 1, 3))
        return [*(wire.box for wire in self.wires), *(around([Box(*p, *p) for p in piece]) for piece in pieces)]

    def flattened(self) -> "Scene":
        """The same with nothing nested."""
        flat = replace(self, shapes=[], wires=[], frames=[], inner=[])
        stack = [(self, 0.0, 0.0, 1)]
        while stack:
            scene, x, y, way = stack.pop()
            for shape in scene.shapes:
                strokes = [[(way * a, b) for a, b in stroke] for stroke in shape.strokes]
                flat.shapes.append(shape._replace(x=x + way * shape.x, y=y + shape.y, strokes=strokes))
            for (x0, y0), (x1, y1), look, arrow in scene.wires:
                start, end = ((round(x + way * a, 2), round(y + b, 2)) for a, b in ((x0, y0), (x1, y1)))
                if start != end:
                    flat.wires.append(Wire(start, end, look, arrow))
            for cluster, box in scene.frames:
                left, right = sorted((x + way * box.left, x + way * box.right))
                flat.frames.append(Frame(cluster, Box(left, y + box.top, right, y + box.bottom)))
            for inner, dx, dy, mirrored in reversed(scene.inner):
                stack.append((inner, x + way * (dx + inner.width * mirrored), y + dy, -way if mirrored else way))
        return flat


def alone(shape: Shape) -> Scene:
    """A shape in a wire's way. Its parts may stand out above and below it."""
    extent = shape.extent
    return Scene(shape.width, -extent.top, extent.bottom, [shape.moved(shape.width / 2, 0)])
