"""What may be asked of a drawing. `rbd.draw` describes each option."""

from dataclasses import dataclass

LIMIT = 3000  # symbols on one sheet


@dataclass(frozen=True, kw_only=True)
class Options:
    data_labels: bool = True
    results: bool = False
    time: float | None = None
    importance: str | bool | None = None
    highlight_cut: object = None
    highlight_path: object = None
    top: str | None = None
    depth: int | None = None
    pages: bool = False
    paper: bool = True  # otherwise a tree's page is only as large as what it holds, for a report
    limit: int | None = None
    budget: float | None = 60.0
