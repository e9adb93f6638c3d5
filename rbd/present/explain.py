"""Writes the working as text, Markdown or LaTeX, with its pictures in a folder beside it."""

import re
from pathlib import Path

from rbd.analysis.solution import Solution
from rbd.formats.files import PathLike, choose_format, protect_inputs, write_all
from rbd.present.drawing import render

FORMATS = {".txt": "text", ".md": "markdown", ".tex": "latex"}


def explain(solution: Solution, path: PathLike | None, format: str | None, time: float | None) -> str:
    from rbd.present.document import Picture, as_text
    from rbd.present.latex import as_latex
    from rbd.present.markdown import as_markdown
    from rbd.present.working import working

    chosen = choose_format(path, format, FORMATS, "text")
    protect_inputs(path, solution.model._structure.files)
    document = working(solution, time)
    pictures: dict[Path, bytes] = {}
    if path is not None and chosen != "text":
        folder, suffix = (
            re.sub(r"[^A-Za-z0-9-]", "-", Path(path).stem) + "-figures",
            "pdf" if chosen == "latex" else "svg",
        )
        for index, item in enumerate(document.items):
            if isinstance(item, Picture) and item.drawing is not None:
                document.files[index] = name = f"{folder}/{len(pictures) + 1}.{suffix}"
                pictures[Path(path).parent / name] = render(item.drawing, suffix)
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
