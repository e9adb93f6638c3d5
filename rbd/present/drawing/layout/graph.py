"""A drawing as nodes and links that are yet to be placed, for the layouts other than the textbook's."""

from collections.abc import Sequence
from typing import NamedTuple

from rbd.present.drawing.layout.frames import PAD, Frames
from rbd.present.drawing.layout.scene import Box, Frame, Look, Point, Scene, Shape


class Spot(NamedTuple):
    """A node. Its scene has nothing nested, and lies about (0, 0)."""

    scene: Scene
    clusters: tuple[str, ...] = ()
    caption: Shape | None = None  # words that stand wherever there is room beside it
    position: Point | None = None  # the user's, on any scale

    @property
    def size(self) -> tuple[float, float]:
        box = self.scene.bounds()
        return 2 * max(-box.left, box.right), 2 * max(-box.top, box.bottom)


class Link(NamedTuple):
    tail: int
    head: int
    look: Look
    arrow: bool = False
    block: Shape | None = None  # in its way
    words: Shape | None = None  # beside it


class Graph(NamedTuple):
    spots: Sequence[Spot]
    links: Sequence[Link]
    frames: Frames
    first: int = 0  # the source, the top or the start
    downwards: bool = False  # whether links leave the foot of a spot for the top of another, where there are ranks


def frames_around(spot: Spot, frames: Frames, x: float = 0, y: float = 0) -> list[Frame]:
    """Of the clusters that it is in, each as if it held nothing else. The outermost is last."""
    width, height = spot.size
    box, found = Box(x - width / 2, y - height / 2, x + width / 2, y + height / 2), []
    for cluster in reversed(spot.clusters):
        title = frames.titles[cluster]
        half = max(box.width, title.width) / 2 + PAD
        found.append(Frame(cluster, box := Box(x - half, box.top - PAD - title.height, x + half, box.bottom + PAD)))
    return found


def with_spots(graph: Graph, centres: Sequence[Point], frames: list[Frame]) -> Scene:
    """The spots in their places and in these frames, with no links yet."""
    whole = Scene(frames=frames)
    for spot, (x, y) in zip(graph.spots, centres, strict=True):
        whole.put(spot.scene, x, y)
    flat = whole.flattened()
    graph.frames.finish(flat)
    return flat
