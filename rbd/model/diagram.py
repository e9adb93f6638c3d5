"""The block diagram, as users hold it."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from types import MappingProxyType
from typing import Any

from rbd.model.block import Block, prefixed
from rbd.model.errors import InputError, counted, did_you_mean, located, names, quoted
from rbd.model.rules import interpret
from rbd.model.sketch import from_networkx
from rbd.model.structure import Structure
from rbd.model.terminals import find_terminals


class Diagram:
    """A checked, immutable block diagram.

    Parameters
    ----------
    graph : networkx Graph, DiGraph, MultiGraph or MultiDiGraph
        With the same attributes as in a DOT file. It is read, and never changed.
    source, sink : node, optional
        The terminals, where the graph does not name them.

    Examples
    --------
    >>> import networkx as nx
    >>> Diagram(nx.Graph([("in", "out", {"block": "pump", "p": 0.9})]))
    <Diagram of 1 block from "in" to "out">
    """

    _structure: Structure

    def __init__(self, graph: Any, *, source: Hashable = None, sink: Hashable = None) -> None:
        self._structure = interpret(from_networkx(graph), source, sink)

    @staticmethod
    def _of(structure: Structure) -> "Diagram":
        diagram = object.__new__(Diagram)
        diagram._structure = structure
        return diagram

    @property
    def blocks(self) -> Mapping[str, Block]:
        """The blocks by name. One that stands in several places is here once."""
        return MappingProxyType(self._structure.blocks)

    @property
    def source(self) -> Hashable:
        return self._structure.source

    @property
    def sink(self) -> Hashable:
        return self._structure.sink

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names of the symbols in the failure data that have no value yet."""
        laws = (block.life for block in self.blocks.values() if block.life is not None)
        return tuple(dict.fromkeys(name for law in laws for name in law._parameters()))

    @property
    def graph(self) -> Any:
        """A new networkx graph of the diagram. Edit it and solve it: the diagram stays as it is."""
        import networkx as nx

        structure = self._structure
        nodes, edges = structure.attributed()
        ends = tuple if structure.directed else frozenset
        if len({ends(edge[:2]) for edge in edges}) < len(edges):
            graph = nx.MultiDiGraph() if structure.directed else nx.MultiGraph()
        else:
            graph = nx.DiGraph() if structure.directed else nx.Graph()
        graph.graph.update(structure.graph_attributes(), name=structure.name)
        graph.add_nodes_from(nodes.items())
        graph.add_edges_from(edges)
        return graph

    def bind(self, /, **values: object) -> "Diagram":
        """A diagram with values in place of these symbols, as in `bind(lambda_1=1e-4)`."""
        structure, known = self._structure, self.parameters
        for name in values:
            if name not in known:
                offer = f"Its symbols are {names(known)}." if known else "Write one as in rate=lambda_1."
                message = f"the model has no symbol {quoted(name)} to set.{did_you_mean(name, known)} {offer}"
                raise InputError(located(structure.where, message))
        blocks = {}
        for name, block in structure.blocks.items():
            try:
                blocks[name] = block._bind(values)
            except InputError as error:
                used = [key for key in values if block.life and key in block.life._parameters()]
                message = f"block {quoted(name)}, with {names(used)} set: {error}"
                raise InputError(located(structure.block_where.get(name, ""), message)) from None
        return self._of(replace(structure, blocks=blocks))

    def copy(self, *, prefix: str) -> "Diagram":
        """An independent twin, whose blocks are named `prefix.name`. Symbols stay shared."""
        structure = self._structure

        def renamed(block: str | None) -> str | None:
            return None if block is None else prefixed(prefix, block)

        twins = [block.copy(prefix=prefix) for block in structure.blocks.values()]
        return self._of(
            replace(
                structure,
                nodes={name: node._replace(block=renamed(node.block)) for name, node in structure.nodes.items()},
                edges=[edge._replace(block=renamed(edge.block)) for edge in structure.edges],
                blocks={twin.name: twin for twin in twins},
                block_where={prefixed(prefix, name): where for name, where in structure.block_where.items()},
            )
        )

    def _between(self, source: Hashable, sink: Hashable) -> "Diagram":
        """The same blocks and junctions between other terminals."""
        old = self._structure
        ends = (old.source if source is None else source, old.sink if sink is None else sink)
        if ends == (old.source, old.sink):
            return self
        source, sink, _ = find_terminals(old.nodes, None, *ends)
        if (old.nodes[source].k or 1) > 1:
            raise InputError(f"the source {quoted(source)} is a voter. Choose a node without k.")
        notes = list(old.notes)
        if any(node.block is not None for node in old.nodes.values()):
            notes.append(
                f"The terminals are now {names([source, sink])}, but every node is still the block or the "
                "junction that it was. To read a file afresh, give source and sink to rbd.load."
            )
        return self._of(replace(old, source=source, sink=sink, notes=tuple(notes)))

    def _summary(self) -> str:
        return f"{counted(len(self.blocks), 'block')} from {quoted(self.source)} to {quoted(self.sink)}"

    def __repr__(self) -> str:
        return f"<Diagram of {self._summary()}>"
