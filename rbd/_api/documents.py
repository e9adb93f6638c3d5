"""Formulas and workings, written out."""

from collections.abc import Sequence
from typing import Any

from rbd._api.files import model_of
from rbd._api.solving import solution_of
from rbd.analysis.solution import Solution
from rbd.base.budget import Budget
from rbd.base.units import quantity_of
from rbd.formats.paths import PathLike
from rbd.present.exports import export as formula_export
from rbd.present.working.explain import explain as write_working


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
    read, limits = model_of(model), Budget(budget, memory)
    times = [] if time is None else [quantity_of("time", time, "time", read.time_unit)]
    solution = Solution(read, method, limits, top=top, times=times, special=special, working=True)
    with limits.holding("writing the working"):
        return write_working(solution, path, format, times[0] if times else None)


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
        solution_of(solution, None, Budget(None)), path, format, of=of, in_time=in_time, form=form, document=document
    )
