"""Reading and writing models."""

import os
import sys
import warnings
from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from rbd.analysis import conversion
from rbd.analysis.solution import Solution
from rbd.base.budget import Budget
from rbd.base.errors import InputError
from rbd.formats.dot.writer import write_dot
from rbd.formats.load import Reading, read_model, read_parts
from rbd.formats.paths import STANDARD_INPUT, PathLike, choose_format, without_sheet, write_whole
from rbd.model.as_model import as_model
from rbd.model.diagrams.diagram import Diagram
from rbd.model.trees.deviates import for_a_graph
from rbd.model.trees.fault_tree import FaultTree

if TYPE_CHECKING:
    import pydot


MODEL_FORMATS = {".dot": "dot", ".gv": "dot", ".xml": "open-psa", ".graphml": "graphml", ".gml": "gml", ".json": "json"}


def load(
    *paths: "PathLike | pydot.Dot",
    source: Hashable = None,
    sink: Hashable = None,
    data: PathLike | Iterable[PathLike] = (),
    encoding: str | None = None,
    sheet: str | int | None = None,
    time_unit: str | None = None,
    directed: bool | None = None,
) -> Diagram | FaultTree:
    """Reads a model: DOT, Open-PSA, GraphML, GML, node-link JSON, an edge list in a table, or a `pydot.Dot`.

    Several are the parts of one model, and "-" is standard input. One error lists all that is wrong with them.

    Parameters
    ----------
    source, sink
        A diagram's terminals, in place of those that the file names.
    data
        One or more CSV or Excel tables, which give blocks their failure data by name.
    encoding
        Of the text files, where the guess would be wrong.
    sheet
        Of the workbooks, by name or by number from 1. "book.xlsx[Parts]" chooses for one file.
    time_unit
        The unit of bare times and rates and of the answers, for a model that names none. By default "h".
    directed
        Whether the edges of an edge list conduct one way only.
    """
    if not paths or not all(_is_path(path) or _is_pydot(path) for path in paths):
        raise InputError("load takes the path of a model file, or a pydot.Dot. For a networkx graph, use rbd.Diagram.")
    tables: list[Any] = list(data) if isinstance(data, Iterable) and not _is_path(data) else [data] * (data is not None)
    if not all(map(_is_path, tables)):
        raise InputError("data takes the path of a CSV or Excel table, or a list of paths. Save the table first.")
    given: list[Any] = list(paths)
    parts = [read_parts([part])[0] if _is_path(part) else ("pydot.Dot", _utf8(part)) for part in given]
    read = read_model(parts, Reading(tables, encoding, sheet, time_unit, directed))
    model: Any = as_model(read, source, sink)
    files = [without_sheet(path)[0] for path in [*given, *tables] if _is_path(path)]
    inputs = (*model._structure.files, *(os.path.abspath(file) for file in files if file != STANDARD_INPUT))
    return as_model(model._with(replace(model._structure, files=tuple(dict.fromkeys(inputs)))))


def save(model: Any, path: PathLike) -> None:
    """Writes a model, whole or not at all: as .dot or .gv, .graphml, .gml, .json, or an Open-PSA fault tree, .xml.

    A warning names the events of a fault tree whose uncertainty the format cannot hold.
    """
    format, read = choose_format(path, None, MODEL_FORMATS, "dot"), model_of(model)
    if format == "open-psa":
        from rbd.formats.open_psa.writer import write_open_psa

        tree = read if isinstance(read, FaultTree) else conversion.to_fault_tree(read, Budget(None))
        write_whole(path, write_open_psa(tree._structure))
        return
    structure, losses = for_a_graph(read._structure) if isinstance(read, FaultTree) else (read._structure, [])
    if format == "dot":
        text = write_dot(structure)
    else:
        from rbd.formats.graph_writer import write_graph

        text = write_graph(structure, format)
    for loss in losses:
        warnings.warn(loss, stacklevel=2)
    write_whole(path, text)


def _utf8(graph: Any) -> bytes:
    """With the mark, which goes before any `encoding`."""
    return str(graph.to_string()).encode("utf-8-sig", "replace")


def _is_path(thing: object) -> bool:
    return isinstance(thing, str | os.PathLike)


def _is_pydot(thing: object) -> bool:
    return "pydot" in sys.modules and isinstance(thing, sys.modules["pydot"].Graph)


def model_of(model: Any, source: Hashable = None, sink: Hashable = None) -> Diagram | FaultTree:
    if isinstance(model, str) and "{" in model and not os.path.exists(model):
        raise InputError("This is the text of a model, and no path. Write it to a file, and give that.")
    if _is_path(model) or _is_pydot(model):
        return load(model, source=source, sink=sink)
    return as_model(model.model if isinstance(model, Solution) else model, source, sink)
