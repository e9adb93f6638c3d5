"""The top-level functions. Each takes a model in any form that users hold one."""

import os
import sys
from collections.abc import Hashable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from rbd.analysis.solution import Solution
from rbd.formats.dot_reader import read_dot
from rbd.formats.dot_writer import write_dot
from rbd.formats.files import PathLike, choose_format, read_text, shown, write_whole
from rbd.model.builders import as_diagram
from rbd.model.diagram import Diagram
from rbd.model.errors import InputError
from rbd.model.rules import interpret
from rbd.present import drawing
from rbd.present import export as formula_export
from rbd.solver.budget import Budget, Progress

if TYPE_CHECKING:
    import pydot


def load(*paths: "PathLike | pydot.Dot", source: Hashable = None, sink: Hashable = None) -> Diagram:
    """Reads a model from a DOT file or a `pydot.Dot`. Several are the parts of one model.

    `source` and `sink` choose the terminals, in place of those that the file names.
    """
    if not paths or not all(_is_path(path) or _is_pydot(path) for path in paths):
        raise InputError("load takes the path of a DOT file, or a pydot.Dot. For a networkx graph, use rbd.Diagram.")
    parts: list[Any] = list(paths)
    texts = ((shown(part), read_text(part)) if _is_path(part) else ("pydot.Dot", part.to_string()) for part in parts)
    structure = interpret(read_dot(texts), source, sink)
    return Diagram._of(replace(structure, files=tuple(os.path.abspath(part) for part in parts if _is_path(part))))


def save(model: Any, path: PathLike) -> None:
    """Writes a model as a DOT file, whole or not at all."""
    choose_format(path, None, {".dot": "dot", ".gv": "dot"}, "dot")
    write_whole(path, write_dot(_model(model)._structure))


def solve(
    model: Any,
    *,
    source: Hashable = None,
    sink: Hashable = None,
    method: str = "auto",
    budget: float | None = None,
    memory: float | None = None,
    progress: Progress | None = None,
) -> Solution:
    """Reduces a model, once, to a solution from which numbers and formulas are read.

    Parameters
    ----------
    model : Diagram, Block, networkx graph, pydot.Dot or path
        It is never changed.
    source, sink : node, optional
        The terminals, in place of those that the model names.
    method : {"auto", "factoring", "kernel"}
        How to solve what convolution leaves. "auto" factors small cores, which gives the shortest
        formula, and sends large ones to the kernel.
    budget : float, optional
        Seconds, after which the solution holds certain bounds and is not `exact`. No limit by default.
    memory : float, optional
        GiB that the solver may hold, with the same effect. By default 3, or half of the machine's.
    progress : callable, optional
        Called during long work with a description of the task, and the share of it that is done.

    Examples
    --------
    >>> import rbd
    >>> pumps = rbd.parallel(rbd.Block("a", p=0.9), rbd.Block("b", p=0.9))
    >>> round(rbd.solve(pumps).reliability(), 12)
    0.99
    """
    limits = Budget(budget, memory, progress)
    return Solution(_model(model, source, sink), method, limits)


def draw(
    model: Any, path: PathLike | None = None, *, format: str | None = None, data_labels: bool = True
) -> "pydot.Dot":
    """Draws a model from left to right, and returns the drawing, which can be restyled.

    With a `path` it is also written there. The suffix, or `format`, picks svg, png, pdf or dot.
    With `data_labels`, each block shows its failure data.
    """
    return drawing.draw(_model(model), path, format, data=data_labels)


def export(
    solution: Any,
    path: PathLike | None = None,
    *,
    format: str | None = None,
    of: str = "reliability",
    in_time: bool = False,
    form: str = "auto",
) -> str:
    """Writes a formula with its legend, and returns the text.

    Parameters
    ----------
    solution : Solution, or a model to solve
    path : path, optional
    format : {"text", "latex", "python"}, optional
        By default the one that the suffix stands for: .txt, .tex or .py.
    of : {"reliability", "unreliability", "mttf"}
        The Python module always holds the first two.
    in_time : bool
        Put in the blocks' laws, to give P(t).
    form : {"auto", "nested", "equations"}
        One expression, or named equations. "auto" gives one expression while that is readable.
    """
    solved = solution if isinstance(solution, Solution) else solve(solution)
    return formula_export.export(solved, path, format, of=of, in_time=in_time, form=form)


def _is_path(thing: object) -> bool:
    return isinstance(thing, str | os.PathLike)


def _is_pydot(thing: object) -> bool:
    return "pydot" in sys.modules and isinstance(thing, sys.modules["pydot"].Graph)


def _model(model: Any, source: Hashable = None, sink: Hashable = None) -> Diagram:
    if _is_path(model) or _is_pydot(model):
        return load(model, source=source, sink=sink)
    return as_diagram(model.model if isinstance(model, Solution) else model, source, sink)
