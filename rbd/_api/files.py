"""Reading and writing models."""

import os
import sys
from collections.abc import Hashable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from rbd.analysis import conversion
from rbd.analysis.solution import Solution
from rbd.formats.dot_reader import read_dot
from rbd.formats.dot_writer import write_dot
from rbd.formats.files import PathLike, choose_format, read_bytes, shown, write_whole
from rbd.formats.open_psa_reader import read_open_psa
from rbd.formats.text import decode
from rbd.formats.xml_files import is_xml
from rbd.model.diagram import Diagram
from rbd.model.errors import InputError
from rbd.model.fault_tree import FaultTree
from rbd.model.reading import as_model
from rbd.solver.budget import Budget

if TYPE_CHECKING:
    import pydot


MODEL_FORMATS = {".dot": "dot", ".gv": "dot", ".xml": "open-psa"}


def load(*paths: "PathLike | pydot.Dot", source: Hashable = None, sink: Hashable = None) -> Diagram | FaultTree:
    """Reads a model from a DOT file, a `pydot.Dot` or an Open-PSA file. Several are the parts of one model.

    `source` and `sink` choose a diagram's terminals, in place of those that the file names.
    """
    if not paths or not all(_is_path(path) or _is_pydot(path) for path in paths):
        raise InputError("load takes the path of a model file, or a pydot.Dot. For a networkx graph, use rbd.Diagram.")
    given: list[Any] = list(paths)
    parts = [(part, read_bytes(part)) if _is_path(part) else ("pydot.Dot", part.to_string().encode()) for part in given]
    kinds = {is_xml(data) for _, data in parts}
    if len(kinds) > 1:
        raise InputError(
            f"{', '.join(shown(path) for path, _ in parts)}: these mix DOT and XML. Convert them to one format."
        )
    if True in kinds:
        return as_model(FaultTree._with(read_open_psa(parts)), source, sink)
    model: Any = as_model(read_dot((shown(path), decode(data, path).text) for path, data in parts), source, sink)
    files = tuple(os.path.abspath(part) for part in given if _is_path(part))
    return as_model(model._with(replace(model._structure, files=files)))


def save(model: Any, path: PathLike) -> None:
    """Writes a model, whole or not at all: as DOT (.dot, .gv), or as an Open-PSA fault tree (.xml)."""
    if choose_format(path, None, MODEL_FORMATS, "dot") == "dot":
        write_whole(path, write_dot(model_of(model)._structure))
    else:
        from rbd.formats.open_psa_writer import write_open_psa

        read = model_of(model)
        tree = read if isinstance(read, FaultTree) else conversion.to_fault_tree(read, Budget(None))
        write_whole(path, write_open_psa(tree._structure))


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
