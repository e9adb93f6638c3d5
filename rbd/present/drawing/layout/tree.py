"""Lays out a tree from the top down, with each branch pushed as near to its neighbour as their outlines allow."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Generic, NamedTuple, TypeVar

T = TypeVar("T")
GAP = 12.0  # between neighbours


@dataclass(eq=False)
class Branch(Generic[T]):
    item: T
    left: float  # its reach from the wire that it hangs on
    right: float
    inputs: list["Branch[T]"] = field(default_factory=list)


class Placed(NamedTuple, Generic[T]):
    branch: Branch[T]
    x: float
    level: int
    above: "Placed[T] | None"


class _Outline(NamedTuple, Generic[T]):
    """A branch about its own top: its left and right edge at each level, and where its inputs are."""

    branch: Branch[T]
    edges: list[tuple[float, float]]
    inputs: list[tuple["_Outline[T]", float, int]]


def extent(root: Branch[T], columns: int) -> tuple[float, int]:
    """Its width, and its number of levels."""
    edges = _outline(root, columns).edges
    return max(right for _, right in edges) - min(left for left, _ in edges), len(edges)


def placed(root: Branch[T], columns: int) -> Iterator[Placed[T]]:
    """Each branch before its inputs. More inputs than `columns`, an even number, hang in several rows."""
    stack: list[tuple[_Outline[T], float, int, Placed[T] | None]] = [(_outline(root, columns), 0, 0, None)]
    while stack:
        outline, x, level, above = stack.pop()
        yield (here := Placed(outline.branch, x, level, above))
        stack += [(inner, x + dx, level + down, here) for inner, dx, down in reversed(outline.inputs)]


def _outline(branch: Branch[T], columns: int) -> _Outline[T]:
    whole = _Outline(branch, [(-branch.left, branch.right)], [])
    inputs = [_outline(x, columns) for x in branch.inputs]
    if len(inputs) > columns:
        inputs.sort(key=lambda outline: len(outline.edges) > 1)
    rows = -(-len(inputs) // columns)
    length = -(-len(inputs) // (2 * rows)) * 2 if rows > 1 else columns
    for first in range(0, len(inputs), length):
        row = inputs[first : first + length]
        if first + length < len(inputs):  # the wire to the next row runs down its middle
            (left, left_edges), (right, right_edges) = _row(row[: length // 2]), _row(row[length // 2 :])
            back, on = max(x for _, x in left_edges) + GAP, min(x for x, _ in right_edges) - GAP
            xs = [*(x - back for x in left), *(x - on for x in right)]
        else:
            xs, _ = _row(row)
            middle = (xs[0] + xs[-1]) / 2
            nearest = min(xs, key=lambda x: abs(x - middle))
            xs = [x - (nearest if abs(nearest - middle) < 2 * GAP else middle // 1) for x in xs]
        level = len(whole.edges)
        edges: list[tuple[float, float]] = []
        for outline, x in zip(row, xs, strict=True):
            whole.inputs.append((outline, x, level))
            _widen(edges, outline.edges, x)
        whole.edges.extend(
            (min(left, -GAP), max(right, GAP)) if first + length < len(inputs) else (left, right)
            for left, right in edges
        )
    return whole


def _row(row: Sequence[_Outline[T]]) -> tuple[list[float], list[tuple[float, float]]]:
    xs: list[float] = []
    edges: list[tuple[float, float]] = []
    for outline in row:
        xs.append(max((taken[1] + GAP - own[0] for taken, own in zip(edges, outline.edges, strict=False)), default=0))
        _widen(edges, outline.edges, xs[-1])
    return xs, edges


def _widen(edges: list[tuple[float, float]], more: Sequence[tuple[float, float]], x: float) -> None:
    for level, (left, right) in enumerate(more):
        if level == len(edges):
            edges.append((left + x, right + x))
        edges[level] = min(edges[level][0], left + x), max(edges[level][1], right + x)
