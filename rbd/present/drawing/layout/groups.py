"""Lays out series, parallel and voting groups, each about the line on which its signal enters and leaves."""

from collections.abc import Sequence
from itertools import pairwise

from rbd.present.drawing.layout.scene import Look, Scene, Shape, alone

GAP = 22.0  # between neighbours in series
ROW_GAP = 16.0  # between branches
WIDEST = 1300.0  # of a drawing that is still easy to read
LEAD = 14.0  # from a trunk to its branches


def series(scenes: Sequence[Scene]) -> Scene:
    whole = Scene()
    for i, scene in enumerate(scenes):
        if i:
            whole.wire((whole.width, whole.drop), (whole.width + GAP, whole.drop))
            whole.width += GAP
        whole.put(scene, whole.width, whole.drop)
        whole.width += scene.width
        whole.drop += scene.drop
    return whole


def levelled(scene: Scene) -> Scene:
    """With the signal brought back to the height at which it enters."""
    if not scene.drop:
        return scene
    whole = Scene(scene.width + LEAD)
    whole.put(scene, 0, 0)
    whole.wire(
        (scene.width, scene.drop), (scene.width + LEAD / 2, scene.drop), (scene.width + LEAD / 2, 0), (whole.width, 0)
    )
    return whole


def mirrored(scene: Scene) -> Scene:
    whole = Scene(scene.width)
    whole.put(scene, 0, 0, mirrored=True)
    return whole


def _branches(scenes: Sequence[Scene]) -> tuple[Scene, list[float]]:
    """One above the other, fed from one trunk, and open on the right. Also gives their heights."""
    heights = [0.0]
    for upper, lower in pairwise(scenes):
        heights.append(heights[-1] + upper.below + ROW_GAP + lower.above)
    middle = (heights[len(heights) // 2] + heights[(len(heights) - 1) // 2]) / 2
    heights = [y - middle for y in heights]
    whole = Scene(max(scene.width for scene in scenes) + 2 * LEAD)
    for scene, y in zip(scenes, heights, strict=True):
        x = (whole.width - scene.width) / 2
        whole.put(scene, x, y)
        whole.wire((0, y), (x, y))
        whole.wire((x + scene.width, y), (whole.width, y))
    whole.trunk(0, [0, *heights])
    return whole, heights


def parallel(scenes: Sequence[Scene]) -> Scene:
    whole, heights = _branches(scenes)
    whole.trunk(whole.width, [0, *heights])
    return whole


def vote(scenes: Sequence[Scene], voter: Shape) -> Scene:
    """Each branch reaches the voter on a wire of its own: a circle takes three, and a bar any number."""
    whole, heights = _branches(scenes)
    x, radius = whole.width, voter.width / 2
    if (
        voter.look.get("shape") == "circle"
        and len(heights) <= 3
        and all(y == 0 or abs(y) > radius + 8 for y in heights)
    ):
        whole.put(alone(voter), x, 0)
        for y in filter(None, heights):
            whole.wire((x, y), (x + radius, y), (x + radius, radius if y > 0 else -radius), arrow=True)
        whole.wires = [wire._replace(arrow=True) if wire.end == (x, 0) else wire for wire in whole.wires]
    else:
        bar = upright(voter, heights[-1] - heights[0] + 28)
        whole.put(alone(bar), x, (heights[0] + heights[-1]) / 2)
        whole.wires = [wire._replace(arrow=True) if wire.end[0] == x else wire for wire in whole.wires]
    whole.width += voter.width
    return captioned(whole, voter.caption) if voter.caption else whole


def upright(voter: Shape, height: float) -> Shape:
    """A circle is drawn out into a bar."""
    bar = {"shape": "box", "style": "rounded,filled"} if voter.look.get("shape") == "circle" else {}
    return voter._replace(height=max(height, voter.height), look={**voter.look, **bar})


def captioned(scene: Scene, words: Shape) -> Scene:
    """With words below it."""
    whole = Scene(max(scene.width, words.width), below=scene.below + 4 + words.height)
    whole.put(scene, x := (whole.width - scene.width) / 2, 0)
    whole.wire((0, 0), (x, 0))
    whole.wire((whole.width - x, 0), (whole.width, 0))
    whole.shapes.append(words.moved(whole.width / 2, whole.below - words.height / 2))
    return whole


def labelled_wire(words: Shape, look: Look) -> Scene:
    scene = Scene(words.width, words.height + 4, 3, [words.moved(words.width / 2, -words.height / 2 - 4)])
    scene.wire((0, 0), (words.width / 2, 0), (words.width, 0), look=look)
    return scene


def folded(scenes: Sequence[Scene], most: float) -> Scene:
    """A series in rows of about equal length, read like lines of text. The last scene is never alone in its row."""
    total = sum(scene.width + GAP for scene in scenes)
    length = total / -(-total // most)
    rows: list[list[Scene]] = [[]]
    used = 0.0
    for i, scene in enumerate(scenes):
        if used + scene.width / 2 > length and 1 < i < len(scenes) - 1:
            rows.append([])
            used = 0
        rows[-1].append(scene)
        used += scene.width + GAP
    lines = [series(row) for row in rows]
    whole, y, indent = Scene(max(line.width for line in lines)), 0.0, 0.0
    whole.put(lines[0], 0, 0)
    for upper, lower in pairwise(lines):
        turn, back = indent + upper.width + GAP, y + upper.below + GAP
        start, indent, y = (indent + upper.width, y + upper.drop), scenes[0].width + GAP, back + GAP + lower.above
        whole.wire(start, (turn, start[1]), (turn, back), (indent - GAP, back), (indent - GAP, y))
        whole.wire((indent - GAP, y), (indent - 8, y), arrow=True)
        whole.wire((indent - 8, y), (indent, y))
        whole.put(lower, indent, y)
    return whole
