"""What the solver notes beside a node of the circuit, so that its working can be shown."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import or_


def bits(product: int) -> list[int]:
    return [i for i in range(product.bit_length()) if product >> i & 1]


@dataclass(frozen=True, eq=False)
class Remainder:
    """A sub-diagram, as `Network` takes it."""

    vertices: list[tuple[int, int]]
    edges: list[tuple[int, int, int, bool]]

    def places(self) -> list[int]:
        """The nodes that stand in it, other than wires and breaks."""
        return sorted({*(node for node, _ in self.vertices), *(edge[2] for edge in self.edges)} - {0, 1})

    def renamed(self, new: Mapping[int, int]) -> "Remainder":
        return Remainder([(new[x], k) for x, k in self.vertices], [(u, v, new[x], way) for u, v, x, way in self.edges])


@dataclass(frozen=True, eq=False)
class Condition:
    """A sub-tree: the literal that is true while it works, and the votes under it, each after its inputs."""

    root: int
    gates: Mapping[int, tuple[int, tuple[int, ...]]]

    def places(self) -> list[int]:
        return sorted({x >> 1 for x in (self.root, *(x for _, inputs in self.gates.values() for x in inputs)) if x > 1})

    def length(self) -> int:
        """The number of leaves, if it is written as one expression."""
        sizes: dict[int, int] = {}
        for gate, (_, inputs) in self.gates.items():
            sizes[gate] = sum(sizes.get(x & ~1, 1) for x in inputs)
        return sizes.get(self.root & ~1, 1)


@dataclass(frozen=True, eq=False)
class Products:
    """A sum of products. Each has bit 2i set for variable i, and bit 2i + 1 for its negation."""

    variables: Sequence[int]
    masks: Collection[int]

    def places(self) -> list[int]:
        return sorted({self.variables[i // 2] for i in bits(reduce(or_, self.masks, 0))})

    @cached_property
    def terms(self) -> list[list[tuple[int, bool]]]:
        """The shortest first. Each lists nodes, and whether each must work."""
        terms = (sorted((self.variables[i // 2], i % 2 == 0) for i in bits(x)) for x in self.masks)
        return sorted(terms, key=lambda term: (len(term), term))

    @cached_property
    def condition(self) -> Condition:
        gates = {
            -2 * n: (len(term), tuple(2 * node + (not works) for node, works in term))
            for n, term in enumerate(self.terms, 1)
        }
        return Condition(root := -2 * len(gates) - 2, gates | {root: (1, tuple(gates))})


@dataclass(frozen=True)
class Split:
    """The node is `whole`, factored on the special element x into the nodes `works` and `failed`."""

    whole: Remainder | Condition | Products
    x: int
    works: int
    failed: int

    def nodes(self) -> list[int]:
        return [*self.whole.places(), self.works, self.failed]


@dataclass(frozen=True)
class InKernel:
    """The node is `whole`, as the kernel solved it."""

    whole: Remainder | Condition

    def nodes(self) -> list[int]:
        return self.whole.places()


@dataclass(frozen=True)
class SumOfProducts:
    """The node is `whole`, by the logic method."""

    whole: Remainder | Condition
    written: Condition | None  # before any absorption; None where paths were absorbed as they were found
    minimal: Products
    beyond: str | None  # what kept sympy from minimising it: "variables", "length" or "allowance"

    @property
    def products(self) -> list[list[tuple[int, bool]]]:
        return self.minimal.terms

    def nodes(self) -> list[int]:
        return self.minimal.places()


Record = Split | InKernel | SumOfProducts
