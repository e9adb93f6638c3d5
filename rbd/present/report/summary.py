"""What a reader who stops after the first paragraph should know."""

from collections.abc import Iterator

from rbd.model.errors import counted, names, quoted
from rbd.present.document import Bullets, Heading, Item, Paragraph, between, figure
from rbd.present.report.findings import Findings


def summary_section(found: Findings) -> Iterator[Item]:
    exact = "It was solved exactly." if found.solution.exact else "NOT EXACT: the results are certain bounds."
    yield Heading("Summary", key="summary")
    yield Paragraph(f"A {found.kind} of {found.solution._summary()}. {exact}")
    if points := [*_figures(found), *_weak_points(found)]:
        yield Bullets(points)


def _figures(found: Findings) -> Iterator[str]:
    if not found.numbered:
        yield "The model lacks data, so there are no numbers."
        return
    up, down = (between(*getattr(found.solution, f"{what}_bounds")(found.time)) for what in (found.up, found.down))
    yield f"The {found.up}{found.when} is {up}, and the {found.down} is {down}."
    if found.life:
        lower, upper = next(iter(found.life.values()))
        yield f"The mean time to failure is {between(lower, upper)}{f' {found.unit}' * (upper < float('inf'))}."


def _weak_points(found: Findings) -> Iterator[str]:
    if found.cuts is not None and (least := min(found.cuts.by_order, default=0)):
        if least == 1:
            singles = found.cuts.singles
            number = "is one single point" if len(singles) == 1 else f"are {len(singles):,} single points"
            yield f"There {number} of failure: {names(singles)}."
        else:
            yield f"There is no single point of failure: the smallest cut has {counted(least, found.thing)}."
    if found.importance and (most := max(x.criticality for x in found.importance.values())) > 0:
        first, *rest = [name for name, x in found.importance.items() if x.criticality >= most * (1 - 1e-9)]
        which = f"s are {names([first, *rest])}, each" if rest else f" is {quoted(first)},"
        yield f"The most critical {found.thing}{which} with a criticality of {figure(most, 3)}."
