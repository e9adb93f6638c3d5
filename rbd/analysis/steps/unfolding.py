"""What is left after a step is read from the circuit: each node that is not yet one block is unfolded.

A group unfolds into its inputs, and a module into what the solver noted beside it. So any step's remainder takes time
in proportion to its own size, and none is kept.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

from rbd.analysis.steps.walk import Walk
from rbd.base.budget import pulse
from rbd.solver.circuit import FAILED, WORKING, Kind, Node
from rbd.solver.steps import Condition, Products, Remainder

Piece: TypeAlias = Node | tuple[Condition, int]  # a node; or a literal of a module's gates


class Group(NamedTuple):
    """It works while so many of its pieces do."""

    need: int
    pieces: Sequence[Piece]
    whole: Condition | None = None  # the gates of which it is the top


class Negation(NamedTuple):
    piece: Piece


class NotNoted(Exception):
    """The circuit has a module of which the solver's notes were not kept."""


class Unfolding:
    def __init__(self, walk: Walk, root: Node, after: int) -> None:
        """`after` is the number of a move, or -1 for the start."""
        self.walk, self.root, self._after = walk, root, after

    def of(self, piece: Piece) -> Node | Group | Negation | Remainder:
        """A node that comes back is one block, or a constant."""
        if isinstance(piece, tuple):
            return self._literal(*piece)
        walk, node = self.walk, self.walk.settled(piece)
        if walk.is_made(node, self._after):
            return node
        whole = walk.whole(node, self._after)
        whole = whole.condition if isinstance(whole, Products) else whole
        if whole is not None:
            return whole if isinstance(whole, Remainder) else self._literal(whole, whole.root)
        (kind, need, _), inputs = walk.circuit.gates[node], walk.in_order(walk.inputs[node])
        if kind == Kind.NOT:
            return Negation(*inputs)
        if kind not in (Kind.SERIES, Kind.PARALLEL, Kind.AT_LEAST):
            raise NotNoted
        return Group({Kind.SERIES: len(inputs), Kind.PARALLEL: 1}.get(kind, need), inputs)

    def _literal(self, whole: Condition, x: int) -> Node | Group | Negation | Remainder:
        """Negation is pushed down to the leaves, so that a coherent module has none."""
        if x >= 0:
            return (FAILED, WORKING)[x] if x <= 1 else Negation(x >> 1) if x & 1 else self.of(x >> 1)
        need, inputs = whole.gates[x & ~1]
        signed = [y ^ (x & 1) for y in inputs]
        if len(signed) == 1:
            return self._literal(whole, signed[0])
        pieces: list[Piece] = [y >> 1 if y >= 0 and not y & 1 else (whole, y) for y in signed]
        pieces.sort(key=self._rank)
        return Group(len(inputs) - need + 1 if x & 1 else need, pieces, whole if x == whole.root else None)

    def _rank(self, piece: Piece) -> tuple[float, float]:
        """Blocks come in their own order, and then gates in the order in which they were made."""
        x = 2 * piece if isinstance(piece, int) else piece[1]
        return (0, self.walk.rank.get(x >> 1, 0)) if x >= 0 else (1, -x)

    def below(self, start: Piece) -> Iterator[tuple[Piece, Node | Group | Negation | Remainder]]:
        """Each piece once, with what it unfolds into."""
        seen, stack = {start}, [start]
        while stack:
            pulse()
            piece = stack.pop()
            yield piece, (found := self.of(piece))
            fresh = [x for x in dict.fromkeys(_pieces(found)) if x not in seen]
            seen.update(fresh)
            stack += reversed(fresh)

    def places(self) -> Counter[Node]:
        """The number of places in which each block stands. A gate that several use is one place."""
        unfolded = dict(self.below(self.root))
        standing = (unfolded[x] for x in (self.root, *(x for found in unfolded.values() for x in _pieces(found))))
        return Counter(x for x in standing if isinstance(x, int) and x > WORKING)


def _pieces(found: Node | Group | Negation | Remainder) -> Sequence[Piece]:
    if isinstance(found, Remainder):
        return [*(x for x, _ in found.vertices), *(edge[2] for edge in found.edges)]
    return found.pieces if isinstance(found, Group) else found if isinstance(found, Negation) else ()
