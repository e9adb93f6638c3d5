"""Writes the working as text, Markdown or LaTeX, with its pictures in a folder beside it."""

from collections.abc import Sequence
from typing import Any

from rbd.analysis.reducing import Way
from rbd.analysis.solution.solution import Solution, model_in, top_in, view_of
from rbd.analysis.solution.view import View
from rbd.base.budget import Budget
from rbd.base.values import quantity_of
from rbd.formats.paths import PathLike, choose_format, protect_inputs, write_all

FORMATS = {".txt": "text", ".md": "markdown", ".tex": "latex"}


def explain(
    model: Any,
    path: PathLike | None = None,
    *,
    format: str | None = None,
    time: Any = None,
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
    solved = model.method if isinstance(model, Solution) else method
    method = solved if method == "auto" and solved in ("logic", "enumeration") else method
    read, limits = model_in(model), Budget(budget, memory)
    times = [] if time is None else [quantity_of("time", time, "time", read.time_unit)]
    view = view_of(read, top_in(model, top), limits, Way(method, special, times, working=True))
    with limits.holding("writing the working"):
        return written_working(view, path, format, times[0] if times else None)


def written_working(view: View, path: PathLike | None, format: str | None, time: float | None) -> str:
    from rbd.present.documents.document import as_text
    from rbd.present.documents.latex import as_latex
    from rbd.present.documents.markdown import as_markdown
    from rbd.present.working.steps import working

    chosen = choose_format(path, format, FORMATS, "text")
    protect_inputs(path, view.contents.files)
    document = working(view, time)
    pictures = {}
    if path is not None and chosen != "text":
        pictures = document.file_pictures(path, "pdf" if chosen == "latex" else "svg")
    text = (
        as_text(document)
        if chosen == "text"
        else as_markdown(document)
        if chosen == "markdown"
        else as_latex(document, whole=True)
    )
    if path is not None:
        write_all(path, text, pictures)
    return text
