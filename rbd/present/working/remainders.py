"""The sub-diagrams and sub-trees of the working, as pictures and in words."""

from collections.abc import Callable, Hashable
from functools import partial

from rbd.model.block import Block, block_of
from rbd.model.diagrams.data import Edge, Node, Structure
from rbd.model.trees.data import GateData, Tree
from rbd.present.documents.document import Picture
from rbd.present.drawing import render
from rbd.present.drawing.drawings import bare_drawing
from rbd.solver.circuit import FAILED, WORKING
from rbd.solver.gates.logic import FALSE, TRUE
from rbd.solver.networks.network import SINK, SOURCE
from rbd.solver.steps import Condition, Remainder

_MOST_SHOWN = 40  # edges, or inputs of gates


def picture(caption: str, whole: Remainder | Condition, fixed: dict[int, int], name: Callable[[int], str]) -> Picture:
    """`fixed` leads from a node of the circuit to WORKING or FAILED."""
    if isinstance(whole, Remainder):
        return _diagram(caption, whole, fixed, name)
    return _tree(caption, whole, fixed, name)


def _diagram(caption: str, whole: Remainder, fixed: dict[int, int], name: Callable[[int], str]) -> Picture:
    if len(whole.edges) > _MOST_SHOWN:
        return Picture(caption, None, f"{len(whole.edges):,} edges, which are too many to show.")
    blocks: dict[str, Block] = {}

    def block(node: int) -> str | None:
        return None if node == WORKING else blocks.setdefault(name(node), block_of(name(node), None)).name

    label: dict[int, str] = {}
    nodes: dict[Hashable, Node] = {}
    for v, (node, need) in enumerate(whole.vertices):
        if (node := fixed.get(node, node)) != FAILED:
            at = block(node)
            label[v] = {SOURCE: "in", SINK: "out"}.get(v, f"j{v - 1}")
            nodes[label[v]] = Node(at, need, {})
    edges = [
        Edge(label[u], label[v], block(fixed.get(node, node)), two_way, {})
        for u, v, node, two_way in whole.edges
        if u in label and v in label and fixed.get(node, node) != FAILED
    ]

    def said(key: Hashable) -> str:
        at, need, _ = nodes[key]
        return (str(key) if at is None else f"[{at}]") + (f"(needs {need})" if (need or 1) > 1 else "")

    words = ", ".join(
        f"{said(e.tail)} -{'' if e.block is None else f'[{e.block}]'}-{'' if e.two_way else '>'} {said(e.head)}"
        for e in edges
    )
    # Edges at the terminals of an undirected core are one-way only inside the solver.
    if all(e.two_way or e.tail == "in" or e.head == "out" for e in edges) and any(e[3] for e in whole.edges):
        edges = [edge._replace(two_way=True) for edge in edges]
    structure = Structure(nodes=nodes, edges=edges, source="in", sink="out", blocks=blocks)
    return Picture(caption, partial(render, bare_drawing(structure)), words or "no edge is left.")


def _tree(caption: str, whole: Condition, fixed: dict[int, int], name: Callable[[int], str]) -> Picture:
    size = sum(len(inputs) for _, inputs in whole.gates.values())
    if size > _MOST_SHOWN:
        return Picture(caption, None, f"{len(whole.gates):,} gates, which are too many to show.")
    blocks: dict[str, Block] = {}
    houses: dict[str, bool] = {}
    gates: dict[str, GateData] = {}
    styles: dict[str, dict[str, str]] = {}

    def failing(x: int) -> tuple[str, str]:
        """The event that the literal is false: its key in the tree, and its words."""
        if x in (FALSE, TRUE):
            houses[key := "occurs" if x == FALSE else "does not occur"] = x == FALSE
            return key, key
        if x < 0:
            need, inputs = whole.gates[x & ~1]
            k = need if x & 1 else len(inputs) - need + 1
            keys, said = zip(*(failing(y ^ (x & 1)) for y in inputs), strict=True)
            kind = "or" if k == 1 else "and" if k == len(inputs) else "atleast"
            gates[key := f"gate {x}"], styles[key] = GateData(kind, keys, k), {"label": " "}
            return key, f"({f' {kind} '.join(said)})" if kind != "atleast" else f"(at least {k} of {', '.join(said)})"
        key = said_so = name(x >> 1)
        if x >> 1 in fixed:
            houses[key] = fixed[x >> 1] == FAILED
            said_so = str(houses[key]).lower()
        else:
            blocks[key] = block_of(key, None)
        if not x & 1:
            return key, said_so
        gates[f"gate {x}"], styles[f"gate {x}"] = GateData("not", (key,)), {"label": " "}
        return f"gate {x}", f"not {said_so}"

    top, words = failing(whole.root)
    tree = Tree(gates=gates, tops=(top,), houses=houses, blocks=blocks, styles=styles)
    return Picture(caption, partial(render, bare_drawing(tree)), words)
