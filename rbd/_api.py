"""The top-level functions. Each takes a model in any form that users hold one."""

import os
import sys
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from rbd.analysis import classification, conversion
from rbd.analysis.bounds import Bounds, PathCutBounds
from rbd.analysis.classification import Classification
from rbd.analysis.effectiveness import Worth
from rbd.analysis.effectiveness import effectiveness as expected_worth
from rbd.analysis.importance import Importance
from rbd.analysis.importance import importance as measures
from rbd.analysis.minimal_sets import MinimalSets
from rbd.analysis.preparing import is_coherent
from rbd.analysis.solution import Solution
from rbd.formats.dot_reader import read_dot
from rbd.formats.dot_writer import write_dot
from rbd.formats.files import PathLike, choose_format, decode, read_bytes, shown, write_whole
from rbd.formats.logic_text import failure_of
from rbd.formats.open_psa_reader import read_open_psa
from rbd.formats.xml_files import is_xml
from rbd.model.block import Block
from rbd.model.diagram import Diagram
from rbd.model.errors import InputError, did_you_mean, quoted
from rbd.model.fault_tree import FaultTree
from rbd.model.gates import check_event
from rbd.model.reading import as_model
from rbd.model.values import NOT_NEGATIVE, number_of
from rbd.present import drawing
from rbd.present import export as formula_export
from rbd.present.explain import explain as write_working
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
    special: Sequence[str] = (),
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
    method : {"auto", "factoring", "kernel", "logic", "enumeration"}
        How to solve what convolution leaves. "auto" factors small cores, which gives the shortest
        formula, and sends large ones to the kernel.
    special : names of blocks, optional
        Special elements to factor on first, in this order.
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
    return Solution(_model(model, source, sink), method, limits, top=top, special=special)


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


def bounds(
    model: Any,
    time: float | None = None,
    *,
    top: str | None = None,
    budget: float | None = 60.0,
    memory: float | None = None,
) -> Bounds:
    """Bounds on a coherent system from its minimal paths and cuts, with the usual approximations.

    Where the sets cannot be found within `budget` seconds, the bounds rest on some that share no block.
    """
    subject = model if isinstance(model, Solution) else _model(model)
    return Bounds(PathCutBounds(subject, top, Budget(budget, memory)), time)


def classify(model: Any, *, top: str | None = None) -> Classification:
    """Kmax, Kmin, and whether the structure is simple."""
    return classification.classify(_solution(model, top, Budget(None)), Budget(None))


def reliability_polynomial(model: Any, *, top: str | None = None) -> Any:
    """P in sympy, if all blocks are alike: the working states by their number of failures, in `p` and `q`."""
    return classification.polynomial(classification.working_states(_solution(model, top, Budget(None))))


def to_logic(model: Any, *, form: str = "minimal", top: str | None = None) -> Any:
    """The structure function as a sympy Boolean, in which a block's name is true while it works.

    `form` is "minimal", for each module's minimal sum of products; or "disjoint", in which the
    terms of every sum are disjoint or have no variable in common.
    """
    from rbd.analysis.boolean import boolean

    top = model.top if isinstance(model, Solution) and top is None else top
    return boolean(Solution(_model(model), "logic", Budget(None), top=top, working=True), form)


def from_logic(condition: Any, blocks: Iterable[Block] = (), **data: Any) -> Diagram | FaultTree:
    """A model that works when a condition holds: a sympy Boolean, or text such as "a & (b | c)".

    `blocks` gives some of the names their data, and `data` is that of all the others. The result is
    a diagram, or a fault tree if the condition has negation.

    >>> round(solve(from_logic("a & (b | c)", p=0.9)).reliability(), 12)
    0.891
    """
    given = {block.name: block for block in blocks}
    made: dict[str, Block] = {}

    def block(name: str) -> Block:
        return made.setdefault(name, given.get(name) or Block(name, **data))

    # The structure comes first and the data after, so that any law may stand in a diagram.
    tree = FaultTree(failure_of(condition, lambda name: Block(block(name).name)))
    for name in given.keys() - made.keys():
        raise InputError(f"The block {quoted(name)} is not in the condition.{did_you_mean(name, made)} Check its name.")
    tree = FaultTree._with(replace(tree._structure, blocks=made))
    if is_coherent(tree, None):
        return to_diagram(tree)
    for event in made.values():
        check_event(event)
    return tree


def effectiveness(
    model: Any, worth: Worth, time: Any = None, *, approximate: bool = False, accrued: bool = False
) -> Any:
    """The expected worth of a system that degrades, at a time or an array of times.

    Parameters
    ----------
    worth : dict or callable
        From the set of blocks that work to that state's worth. States that a table leaves out have 0.
    approximate : bool
        Count single failures only. It is close while every q is far below 1 / n, and works at any size.
    accrued : bool
        Give the integral from 0 to the time: the worth of a long task.
    """
    return expected_worth(_model(model)._structure, worth, time, approximate=approximate, accrued=accrued)


def explain(
    model: Any,
    path: PathLike | None = None,
    *,
    format: str | None = None,
    time: float | None = None,
    method: str = "auto",
    special: Sequence[str] = (),
    top: str | None = None,
    budget: float | None = None,
    memory: float | None = None,
) -> str:
    """Solves a model, and returns the steps that the solver took, as a textbook would show them.

    The suffix of `path`, or `format`, picks "text", "markdown" or "latex". A Markdown or LaTeX file
    gets its pictures in a folder beside it. The other arguments are those of `solve`.
    """
    if isinstance(model, Solution):
        top, method = (
            top or model.top,
            model.method if method == "auto" and model.method in ("logic", "enumeration") else method,
        )
    times = [] if time is None else [number_of("time", time, NOT_NEGATIVE)]
    solution = Solution(
        _model(model), method, Budget(budget, memory), top=top, times=times, special=special, working=True
    )
    return write_working(solution, path, format, times[0] if times else None)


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
    document: bool = False,
) -> Any:
    """Writes a formula with its legend, and returns the text; for Word and Excel, the bytes.

    Parameters
    ----------
    solution : Solution, or a model to solve
    path : path, optional
    format : {"text", "latex", "mathml", "markdown", "word", "python", "excel"}, optional
        By default the one that the suffix stands for: .txt, .tex, .mml, .md, .docx, .py or .xlsx.
    of : {"reliability", "unreliability", "availability", "unavailability", "mttf"}
        The Python module and the workbook always hold a pair.
    in_time : bool
        Put in the blocks' laws, to give P(t).
    form : {"auto", "nested", "expanded", "equations"}
        "auto" gives one nested expression while that is readable, and otherwise named equations.
    document : bool
        For LaTeX: a whole document, and not a fragment.
    """
    return formula_export.export(
        _solution(solution, None, Budget(None)), path, format, of=of, in_time=in_time, form=form, document=document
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
