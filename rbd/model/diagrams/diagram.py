"""The block diagram, as users hold it."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

from rbd.base.errors import InputError, names, quoted
from rbd.model.block import prefixed
from rbd.model.diagrams.data import Structure
from rbd.model.diagrams.rules import interpret
from rbd.model.diagrams.terminals import find_terminals
from rbd.model.model import Model
from rbd.model.sketch.sketch import from_networkx


class Diagram(Model[Structure]):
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

    def __init__(self, graph: Any, *, source: Hashable = None, sink: Hashable = None) -> None:
        self._structure = interpret(from_networkx(graph), source, sink)

    @staticmethod
    def _with(structure: Structure) -> "Diagram":
        diagram = object.__new__(Diagram)
        diagram._structure = structure
        return diagram

    @property
    def source(self) -> Hashable:
        return self._structure.source

    @property
    def sink(self) -> Hashable:
        return self._structure.sink

    def copy(self, *, prefix: str) -> "Diagram":
        """An independent twin, whose blocks are named `prefix.name`. Symbols stay shared."""
        structure = self._structure

        def renamed(block: str | None) -> str | None:
            return None if block is None else prefixed(prefix, block)

        nodes = {name: node._replace(block=renamed(node.block)) for name, node in structure.nodes.items()}
        edges = [edge._replace(block=renamed(edge.block)) for edge in structure.edges]
        return self._with(replace(self._copied(prefix), nodes=nodes, edges=edges))

    def _with_terminals(self, source: Hashable, sink: Hashable) -> "Diagram":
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
        return self._with(replace(old, source=source, sink=sink, notes=tuple(notes)))
