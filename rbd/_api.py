"""The top-level functions. Each takes a model in any form that users hold one."""

import os
import sys
from collections.abc import Hashable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from rbd.analysis import conversion
from rbd.analysis.importance import Importance
from rbd.analysis.importance import importance as measures
from rbd.analysis.minimal_sets import MinimalSets
from rbd.analysis.solution import Solution
from rbd.formats.dot_reader import read_dot
from rbd.formats.dot_writer import write_dot
from rbd.formats.files import PathLike, choose_format, decode, read_bytes, shown, write_whole
from rbd.formats.open_psa_reader import read_open_psa
from rbd.formats.xml_files import is_xml
from rbd.model.diagram import Diagram
from rbd.model.errors import InputError
from rbd.model.fault_tree import FaultTree
from rbd.model.reading import as_model
from rbd.present import drawing
from rbd.present import export as formula_export
from rbd.solver.budget import Budget, Progress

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
    model: Any = as_model(read_dot((shown(path), decode(data, path)) for path, data in parts), source, sink)
    files = tuple(os.path.abspath(part) for part in given if _is_path(part))
    return as_model(model._with(replace(model._structure, files=files)))


def save(model: Any, path: PathLike) -> None:
    """Writes a model, whole or not at all: as DOT (.dot, .gv), or as an Open-PSA fault tree (.xml)."""
    if choose_format(path, None, MODEL_FORMATS, "dot") == "dot":
        write_whole(path, write_dot(_model(model)._structure))
    else:
        from rbd.formats.open_psa_writer import write_open_psa

        write_whole(path, write_open_psa(to_fault_tree(model)._structure))


def to_fault_tree(model: Any, *, budget: float | None = None) -> FaultTree:
    """A fault tree whose top event is the failure of this diagram, and whose events are its blocks'."""
    read = _model(model)
    return read if isinstance(read, FaultTree) else conversion.to_fault_tree(read, Budget(budget))


def to_diagram(model: Any, *, top: str | None = None) -> Diagram:
    """A block diagram that fails when this tree's top event occurs. The tree must have no negation."""
    read = _model(model)
    return read if isinstance(read, Diagram) else conversion.to_diagram(read, top)


def solve(
    model: Any,
    *,
    source: Hashable = None,
    sink: Hashable = None,
    top: str | None = None,
    method: str = "auto",
    budget: float | None = None,
    memory: float | None = None,
    progress: Progress | None = None,
) -> Solution:
    """Reduces a model, once, to a solution from which numbers and formulas are read.

    Parameters
    ----------
    model : Diagram, FaultTree, Block, Gate, networkx graph, pydot.Dot or path
        It is never changed.
    source, sink : node, optional
        The terminals, in place of those that the model names.
    top : str, optional
        The gate of a fault tree to solve. It is needed only where there are several top gates.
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
    return Solution(_model(model, source, sink), method, limits, top=top)


def minimal_cuts(
    model: Any,
    *,
    by: str = "order",
    max_order: int | None = None,
    limit: int | None = None,
    time: float | None = None,
    top: str | None = None,
    budget: float | None = None,
    memory: float | None = None,
) -> MinimalSets:
    """The minimal sets of blocks whose failure fails the system, while all others work.

    They are counted without being listed, and listed one at a time.

    Parameters
    ----------
    model : a model, or a Solution
    by : {"order", "probability"}
        Smallest first, or likeliest first.
    max_order, limit : int, optional
        List only those of so many blocks at most, and only so many.
    time : float, optional
        For the probabilities.
    top, budget, memory
        As for `solve`.

    Examples
    --------
    >>> import rbd
    >>> a, b, c = (rbd.Block(name) for name in "abc")
    >>> cuts = rbd.minimal_cuts(rbd.series(a, rbd.parallel(b, c)))
    >>> cuts.by_order, [sorted(cut) for cut in cuts]
    ({1: 1, 2: 1}, [['a'], ['b', 'c']])
    """
    limits = Budget(budget, memory)
    return MinimalSets(
        _solution(model, top, limits), limits, paths=False, by=by, time=time, max_order=max_order, limit=limit
    )


def minimal_paths(
    model: Any,
    *,
    by: str = "order",
    max_order: int | None = None,
    limit: int | None = None,
    time: float | None = None,
    top: str | None = None,
    budget: float | None = None,
    memory: float | None = None,
) -> MinimalSets:
    """The minimal sets of blocks that keep the system up, while all others have failed. Otherwise as `minimal_cuts`."""
    limits = Budget(budget, memory)
    return MinimalSets(
        _solution(model, top, limits), limits, paths=True, by=by, time=time, max_order=max_order, limit=limit
    )


def importance(model: Any, time: float | None = None, *, top: str | None = None) -> dict[str, Importance]:
    """Every block's measures of importance at one time, by name, with the most critical first.

    `model` may be a `Solution`, which is then not solved again.
    """
    return measures(_solution(model, top, Budget(None)), time)


def draw(
    model: Any,
    path: PathLike | None = None,
    *,
    format: str | None = None,
    data_labels: bool = True,
    top: str | None = None,
) -> "pydot.Dot":
    """Draws a model, and returns the drawing, which can be restyled.

    With a `path` it is also written there. The suffix, or `format`, picks svg, png, pdf or dot.
    With `data_labels`, each block shows its failure data. With `top`, a tree is drawn from that gate.
    """
    return drawing.draw(_model(model), path, format, top=top, data=data_labels)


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
    of : {"reliability", "unreliability", "availability", "unavailability", "mttf"}
        The Python module always holds a pair.
    in_time : bool
        Put in the blocks' laws, to give P(t).
    form : {"auto", "nested", "equations"}
        One expression, or named equations. "auto" gives one expression while that is readable.
    """
    return formula_export.export(
        _solution(solution, None, Budget(None)), path, format, of=of, in_time=in_time, form=form
    )


def _is_path(thing: object) -> bool:
    return isinstance(thing, str | os.PathLike)


def _is_pydot(thing: object) -> bool:
    return "pydot" in sys.modules and isinstance(thing, sys.modules["pydot"].Graph)


def _model(model: Any, source: Hashable = None, sink: Hashable = None) -> Diagram | FaultTree:
    if isinstance(model, str) and "{" in model and not os.path.exists(model):
        raise InputError("This is the text of a model, and no path. Write it to a file, and give that.")
    if _is_path(model) or _is_pydot(model):
        return load(model, source=source, sink=sink)
    return as_model(model.model if isinstance(model, Solution) else model, source, sink)


def _solution(model: Any, top: str | None, budget: Budget) -> Solution:
    if isinstance(model, Solution) and top in (None, model.top):
        return model
    return Solution(_model(model), "auto", budget, top=top)
