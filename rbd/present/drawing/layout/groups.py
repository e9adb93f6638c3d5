"""Lays out series, parallel and voting groups, each about the line on which its signal enters and leaves."""

from collections.abc import Sequence
from itertools import pairwise

from rbd.present.drawing.layout.figure import Figure, Look, Shape, alone

GAP = 22.0  # between neighbours in series
ROW_GAP = 16.0  # between branches
WIDEST = 1300.0  # of a drawing that is still easy to read
LEAD = 14.0  # from a trunk to its branches


def series(figures: Sequence[Figure]) -> Figure:
    whole = Figure()
    for i, figure in enumerate(figures):
        if i:
            whole.wire((whole.width, whole.drop), (whole.width + GAP, whole.drop))
            whole.width += GAP
        whole.put(figure, whole.width, whole.drop)
        whole.width += figure.width
        whole.drop += figure.drop
    return whole


def levelled(figure: Figure) -> Figure:
    """With the signal brought back to the height at which it enters."""
    if not figure.drop:
        return figure
    whole = Figure(figure.width + LEAD)
    whole.put(figure, 0, 0)
    whole.wire(
        (figure.width, figure.drop),
        (figure.width + LEAD / 2, figure.drop),
        (figure.width + LEAD / 2, 0),
        (whole.width, 0),
    )
    return whole


def mirrored(figure: Figure) -> Figure:
    whole = Figure(figure.width)
    whole.put(figure, 0, 0, mirrored=True)
    return whole


def _branches(figures: Sequence[Figure]) -> tuple[Figure, list[float]]:
    """One above the other, fed from one trunk, and open on the right. Also gives their heights."""
    heights = [0.0]
    for upper, lower in pairwise(figures):
        heights.append(heights[-1] + upper.below + ROW_GAP + lower.above)
    middle = (heights[len(heights) // 2] + heights[(len(heights) - 1) // 2]) / 2
    heights = [y - middle for y in heights]
    whole = Figure(max(figure.width for figure in figures) + 2 * LEAD)
    for figure, y in zip(figures, heights, strict=True):
        x = (whole.width - figure.width) / 2
        whole.put(figure, x, y)
        whole.wire((0, y), (x, y))
        whole.wire((x + figure.width, y), (whole.width, y))
    whole.trunk(0, [0, *heights])
    return whole, heights


def parallel(figures: Sequence[Figure]) -> Figure:
    whole, heights = _branches(figures)
    whole.trunk(whole.width, [0, *heights])
    return whole


def vote(figures: Sequence[Figure], voter: Shape) -> Figure:
    """Each branch reaches the voter on a wire of its own: a circle takes three, and a bar any number."""
    whole, heights = _branches(figures)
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


def captioned(figure: Figure, words: Shape) -> Figure:
    """With words below it."""
    whole = Figure(max(figure.width, words.width), below=figure.below + 4 + words.height)
    whole.put(figure, x := (whole.width - figure.width) / 2, 0)
    whole.wire((0, 0), (x, 0))
    whole.wire((whole.width - x, 0), (whole.width, 0))
    whole.shapes.append(words.moved(whole.width / 2, whole.below - words.height / 2))
    return whole


def labelled_wire(words: Shape, look: Look) -> Figure:
    figure = Figure(words.width, words.height + 4, 3, [words.moved(words.width / 2, -words.height / 2 - 4)])
    figure.wire((0, 0), (words.width / 2, 0), (words.width, 0), look=look)
    return figure


def folded(figures: Sequence[Figure], most: float) -> Figure:
    """A series in rows of about equal length, read like lines of text. The last figure is never alone in its row."""
    total = sum(figure.width + GAP for figure in figures)
    length = total / -(-total // most)
    rows: list[list[Figure]] = [[]]
    used = 0.0
    for i, figure in enumerate(figures):
        if used + figure.width / 2 > length and 1 < i < len(figures) - 1:
            rows.append([])
            used = 0
        rows[-1].append(figure)
        used += figure.width + GAP
    lines = [series(row) for row in rows]
    whole, y, indent = Figure(max(line.width for line in lines)), 0.0, 0.0
    whole.put(lines[0], 0, 0)
    for upper, lower in pairwise(lines):
        turn, back = indent + upper.width + GAP, y + upper.below + GAP
        start, indent, y = (indent + upper.width, y + upper.drop), figures[0].width + GAP, back + GAP + lower.above
        whole.wire(start, (turn, start[1]), (turn, back), (indent - GAP, back), (indent - GAP, y))
        whole.wire((indent - GAP, y), (indent - 8, y), arrow=True)
        whole.wire((indent - 8, y), (indent, y))
        whole.put(lower, indent, y)
    return whole
