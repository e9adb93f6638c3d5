"""What the solver notes beside a node of the circuit, so that its working can be shown."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Remainder:
    """A sub-diagram, as `Network` takes it."""

    vertices: list[tuple[int, int]]
    edges: list[tuple[int, int, int, bool]]


@dataclass(frozen=True)
class Condition:
    """A sub-tree: the literal that is true while it works, and the votes under it, each after its inputs."""

    root: int
    gates: dict[int, tuple[int, tuple[int, ...]]]


@dataclass(frozen=True)
class Split:
    """The node is `whole`, factored on the special element x into the nodes `works` and `failed`."""

    whole: Remainder | Condition
    x: int
    works: int
    failed: int

    def places(self) -> list[int]:
        """The nodes that stand in the whole."""
        whole = self.whole
        if isinstance(whole, Remainder):
            return sorted({node for node, _ in whole.vertices} | {edge[2] for edge in whole.edges})
        return sorted(
            {x >> 1 for x in (whole.root, *(x for _, inputs in whole.gates.values() for x in inputs)) if x > 1}
        )

    def nodes(self) -> list[int]:
        return [*self.places(), self.works, self.failed]


@dataclass(frozen=True)
class SumOfProducts:
    """The node is this minimal form. Each product lists nodes, and whether each must work."""

    products: list[list[tuple[int, bool]]]

    def nodes(self) -> list[int]:
        return sorted({node for product in self.products for node, _ in product})


Step = Split | SumOfProducts
