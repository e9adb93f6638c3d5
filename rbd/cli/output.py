"""Tables, JSON, notes and progress."""

import decimal
import json
import math
import os
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from typing import Any

from rbd.analysis.solution import Solution
from rbd.base.budget import Progress
from rbd.base.errors import printable
from rbd.model.as_model import AnyModel
from rbd.model.diagrams.diagram import Diagram

ON_OPTIONS: ContextVar[Sequence[str]] = ContextVar("notes", default=())  # notes on how the command line is read
_QUIET = 0.5  # seconds of work that need no progress bar


def summary(model: AnyModel) -> dict[str, Any]:
    """The keys that every command's JSON has."""
    source, sink = (str(model.source), str(model.sink)) if isinstance(model, Diagram) else (None, None)
    tops = None if isinstance(model, Diagram) else model.tops
    return {"source": source, "sink": sink, "tops": tops, "blocks": len(model.blocks), "time_unit": model.time_unit}


def headline(subject: AnyModel | Solution) -> str:
    model = subject.model if isinstance(subject, Solution) else subject
    return (
        f"{model._structure.where}: {subject._summary()}{f', times in {model.time_unit}' * model._structure.has_times}"
    )


def notes_of(solutions: Iterable[Solution]) -> list[str]:
    return list(dict.fromkeys(note for solution in solutions for note in solution.notes))


def print_notes(notes: Iterable[str]) -> None:
    for note in notes:
        print(f"note: {note}", file=sys.stderr)


def print_json(answer: dict[str, Any]) -> None:
    notes = [*ON_OPTIONS.get(), *answer["notes"]]
    print(json.dumps(_strict(answer | {"notes": notes}), indent=2, allow_nan=False))


def _strict(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _strict(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(inner) for inner in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(float(value))
    return value


def figure(value: float | None, digits: int = 10) -> str:
    """At full length, a probability that is not 1 is never rounded to 1."""
    if value is None or math.isnan(value):
        return "-"
    text = f"{value:.{digits}g}"
    return repr(float(value)) if text == "1" and value < 1 and digits >= 10 else text


def between(bounds: tuple[float, float]) -> str:
    """Rounded outwards, so that the printed bounds hold too."""
    lower, upper = (
        float(decimal.Context(10, rounding).create_decimal(bound)) if math.isfinite(bound) else bound
        for bound, rounding in zip(bounds, (decimal.ROUND_FLOOR, decimal.ROUND_CEILING), strict=True)
    )
    return f"{figure(lower)} to {figure(upper)}"


def print_table(rows: Sequence[Sequence[str]], *, left: int = 0, header: bool = True) -> None:
    """The first `left` columns are text, and the others numbers. No cell is ever cut or wrapped."""
    from rich.cells import cell_len

    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    if header:
        cells.insert(1, ["-" * width for width in widths])
    print()
    for row in cells:
        gaps = [" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)]
        padded = [cell + gap if i < left else gap + cell for i, (cell, gap) in enumerate(zip(row, gaps, strict=True))]
        print("  ".join(padded).rstrip())


@contextmanager
def libraries_silenced() -> Iterator[None]:
    """The font library inside Graphviz writes its own remarks straight to standard error."""
    sys.stderr.flush()
    kept = os.dup(2)
    with open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), 2)
    try:
        yield
    finally:
        os.dup2(kept, 2)
        os.close(kept)


@contextmanager
def progress_bar() -> Iterator[Progress | None]:
    """On a terminal only, once work has gone on for a moment. It leaves no trace."""
    if not sys.stderr.isatty():
        yield None
        return
    start = time.monotonic()
    bar: Any = None

    def report(task: str, done: float) -> None:
        nonlocal bar
        if bar is None and time.monotonic() - start > _QUIET:
            from rich import console, progress

            columns = (
                progress.SpinnerColumn(),
                "{task.description}",
                progress.BarColumn(),
                progress.TimeElapsedColumn(),
            )
            bar = stack.enter_context(progress.Progress(*columns, console=console.Console(stderr=True), transient=True))
            bar.add_task(task, total=1)
        if bar is not None:
            bar.update(bar.task_ids[0], description=task, completed=min(done, 0.999))

    with ExitStack() as stack:
        yield report
