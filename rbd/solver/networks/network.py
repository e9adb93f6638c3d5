"""The graph that the solver reduces in place, and `Core`, a frozen piece of it.

A vertex is live if its block works and it is the source or has enough live inputs. An edge is a
live input if its block works and its tail is live. Only the least such set of vertices is live,
so a loop never feeds itself. The system works if the sink is live.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from rbd.solver.circuit import FAILED, WORKING, Circuit, Node

Vertex: TypeAlias = int
Edge: TypeAlias = tuple[Vertex, Vertex, Node, bool]  # tail, head, block, whether it is two-way
SOURCE: Vertex = 0
SINK: Vertex = 1
PERFECT = -1  # in a Shape, in place of a block's number

_SCAN = 8  # edges of a bundle in which a partner is sought; mergeable ones are kept in front


class Shape(NamedTuple):
    """A core with its vertices and blocks numbered from 0, so that repeated subsystems are equal."""

    vertices: tuple[tuple[int, int], ...]  # block, need
    edges: tuple[Edge, ...]


class Core(NamedTuple):
    shape: Shape
    blocks: tuple[Node, ...]

    def placed(self) -> tuple[list[tuple[Node, int]], list[Edge]]:
        """Its vertices and edges with the blocks put in, as `Network` takes them."""
        blocks = (*self.blocks, WORKING)  # at PERFECT
        vertices = [(blocks[block], need) for block, need in self.shape.vertices]
        return vertices, [(u, v, blocks[block], two_way) for u, v, block, two_way in self.shape.edges]


class Network:
    """Invariants: the terminals are perfect and no voters, and their edges are one-way.

    An equivalent block is a node of the circuit, as a plain block is. WORKING stands for a wire.
    """

    def __init__(self, circuit: Circuit, vertices: Sequence[tuple[Node, int]], edges: Sequence[Edge]) -> None:
        """`vertices` holds each one's block and the number of inputs that it needs."""
        self.circuit = circuit
        self.blocks = {v: block for v, (block, _) in enumerate(vertices) if block > WORKING}
        self.needs = {v: need for v, (block, need) in enumerate(vertices) if need > 1 and block != FAILED}
        # links[u][v] and links[v][u] are one list: the bundle of all edges between u and v.
        self.links: dict[Vertex, dict[Vertex, list[Edge]]] = {
            v: {} for v, (block, _) in enumerate(vertices) if block != FAILED
        }
        self._fresh = len(vertices)
        self.shared: dict[Node, int] = {}  # the number of places of each block that has several
        places = [*self.blocks.values(), *(edge[2] for edge in edges if edge[2] > WORKING)]
        if len(set(places)) < len(places):
            for block in places:
                self.shared[block] = self.shared.get(block, 0) + 1
            self.shared = {block: count for block, count in self.shared.items() if count > 1}
        for tail, head, block, two_way in edges:
            if tail in self.links and head in self.links:
                self.add(tail, head, block, two_way)
            else:
                self.release(block)

    @classmethod
    def of(cls, circuit: Circuit, core: Core) -> "Network":
        return cls(circuit, *core.placed())

    def new_vertex(self) -> Vertex:
        self._fresh += 1
        self.links[self._fresh] = {}
        return self._fresh

    def is_junction(self, v: Vertex) -> bool:
        return v not in self.blocks and v not in self.needs

    def release(self, block: Node) -> None:
        """One place of the block is gone."""
        if block in self.shared:
            self.shared[block] -= 1
            if self.shared[block] == 1:
                del self.shared[block]

    def add(self, tail: Vertex, head: Vertex, block: Node, two_way: bool) -> None:
        """Adds an edge, and convolves it with one in parallel where that is exact."""
        if two_way and (tail <= SINK or head <= SINK):
            two_way = False
            if head == SOURCE or tail == SINK:
                tail, head = head, tail
        if block == FAILED or tail == head or head == SOURCE or tail == SINK:
            self.release(block)
            return
        edge = (tail, head, block, two_way)
        bundle = self.links[tail].get(head)
        if bundle is None:
            self.links[tail][head] = self.links[head][tail] = [edge]
        elif head in self.needs or (two_way and tail in self.needs):
            bundle.append(edge)  # a voter counts each
        else:
            self._merge(bundle, edge)

    def _merge(self, bundle: list[Edge], edge: Edge) -> None:
        tail, head, block, two_way = edge
        for i, (other_tail, _, other, other_two_way) in enumerate(bundle[:_SCAN]):
            if two_way == other_two_way and (two_way or tail == other_tail):
                if block == other:
                    self.release(block)
                    return
                if WORKING in (block, other) or not (block in self.shared or other in self.shared):
                    self.release(block)
                    self.release(other)
                    bundle[i] = (tail, head, self.circuit.parallel((other, block)), two_way)
                    return
            elif block == other and tail not in self.needs:  # one block, written once for each way
                self.release(block)
                del bundle[i]
                self._merge(bundle, (tail, head, block, True))
                return
        bundle.insert(len(bundle) if block in self.shared else 0, edge)

    def unlink(self, u: Vertex, v: Vertex) -> list[Edge]:
        """Takes out a bundle. Its blocks still count as placed, until they are released."""
        del self.links[v][u]
        return self.links[u].pop(v)

    def take(self, v: Vertex) -> list[Edge]:
        """Takes out a vertex and its edges. Their blocks still count as placed."""
        edges = []
        for other, bundle in self.links.pop(v).items():
            del self.links[other][v]
            edges += bundle
        self.blocks.pop(v, None)
        self.needs.pop(v, None)
        return edges

    def remove(self, v: Vertex) -> None:
        self.release(self.blocks.get(v, WORKING))
        for edge in self.take(v):
            self.release(edge[2])

    def edges(self) -> list[Edge]:
        return [e for u, bundles in self.links.items() for v, bundle in bundles.items() if u < v for e in bundle]

    def result(self) -> Node | None:
        """The one equivalent block, if that is all that is left."""
        direct = self.links[SOURCE].get(SINK, [])
        if not self.links[SOURCE] or not self.links[SINK]:
            return FAILED
        if len(direct) == 1 and len(self.links) == 2:
            return direct[0][2]
        return WORKING if any(edge[2] == WORKING for edge in direct) else None

    def core(self) -> Core:
        inner = [v for v in self.links if v > SINK]
        return freeze(SOURCE, SINK, inner, self.edges(), self.blocks, self.needs)


def conducts(edge: Edge, start: Vertex) -> bool:
    """Whether the edge leads away from this end of it."""
    return edge[3] or edge[0] == start


def freeze(
    source: Vertex,
    sink: Vertex,
    inner: Iterable[Vertex],
    edges: Iterable[Edge],
    blocks: Mapping[Vertex, Node],
    needs: Mapping[Vertex, int],
) -> Core:
    """The core between two vertices, without their own blocks."""
    number = {source: SOURCE, sink: SINK}
    block_number = {WORKING: PERFECT}
    vertices = [(PERFECT, 1), (PERFECT, 1)]
    for v in inner:
        number[v] = len(vertices)
        vertices.append((block_number.setdefault(blocks.get(v, WORKING), len(block_number) - 1), needs.get(v, 1)))
    ends = []
    for tail, head, block, two_way in edges:
        u, v = number[tail], number[head]
        ends.append((v, u, block, True) if two_way and v < u else (u, v, block, two_way))
    ends.sort()
    numbered = [(u, v, block_number.setdefault(block, len(block_number) - 1), both) for u, v, block, both in ends]
    return Core(Shape(tuple(vertices), tuple(numbered)), tuple(block_number)[1:])
