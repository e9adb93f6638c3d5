"""The tree of a fault search, from the first check down."""

from typing import Any

import pydot

from rbd.base.errors import TooLargeError
from rbd.planning import Search, SearchStep
from rbd.present.drawing.rendering import Drawing, new_drawing
from rbd.present.drawing.styles import SMALL, TINT
from rbd.present.drawing.text import Line, label, wrapped

_MOST_STEPS, _MOST_NAMED, _WIDTH = 2000, 6, 130
_PASSES: dict[str, Any] = {"color": "#1b7a43", "label": '"  passes  "'}
_FAILS: dict[str, Any] = {"color": "#b3261e", "style": "dashed", "label": '"   fails  "'}


def search_drawing(search: Search, limit: int | None) -> Drawing:
    if (size := len(search.steps)) > (limit := limit or _MOST_STEPS):
        raise TooLargeError(
            f"The search has {size:,} steps, and at most {limit:,} are drawn. Use its table of steps; "
            f"or in Python, rbd.draw(search, limit={size})."
        )
    title = [Line(f"Fault search, {search.method}: mean cost {search.mean_cost:.4g}", 12, bold=True), Line(" ", 6)]
    dot = new_drawing(label=label(title), labelloc="t", ordering="out", ranksep="0.3", pad="0.15")
    for i, step in enumerate(search.steps):
        dot.add_node(pydot.Node(f"n{i}", shape="box", **_look(step)))
    for i, step in enumerate(search.steps):
        for following, look in ((step.passed, _PASSES), (step.failed, _FAILS)):
            if following is not None:
                dot.add_edge(pydot.Edge(f"n{i}", f"n{following}", arrowhead="normal", **look))
    return dot


def _look(step: SearchStep) -> dict[str, Any]:
    several = len(step.suspects) > 1
    if step.check is not None:
        small = [Line(f"{len(step.suspects):,} suspects", SMALL)] * several
        return {"label": label([*wrapped(f"check {step.check}", _WIDTH), *small]), "fillcolor": TINT}
    more = len(step.suspects) - _MOST_NAMED
    text = " or ".join(step.suspects[:_MOST_NAMED]) + (f" or {more:,} more" if more > 0 else "")
    lines = [*wrapped(text, _WIDTH, bold=True), Line(f"chance {step.probability:.3g}, cost {step.spent:.4g}", SMALL)]
    return {"label": label(lines), "style": "rounded,filled", "fillcolor": "#fdf1d6" if several else "white"}
