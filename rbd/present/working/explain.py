"""Writes the working as text, Markdown or LaTeX, with its pictures in a folder beside it."""

from rbd.analysis.solution import Solution
from rbd.formats.paths import PathLike, choose_format, protect_inputs, write_all

FORMATS = {".txt": "text", ".md": "markdown", ".tex": "latex"}


def explain(solution: Solution, path: PathLike | None, format: str | None, time: float | None) -> str:
    from rbd.present.documents.document import as_text
    from rbd.present.documents.latex import as_latex
    from rbd.present.documents.markdown import as_markdown
    from rbd.present.working.steps import working

    chosen = choose_format(path, format, FORMATS, "text")
    protect_inputs(path, solution.model._structure.files)
    document = working(solution, time)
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
