"""The figures of a report, and their plots."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from rbd.present.document import Heading, Item, Paragraph, Picture, Table, between, figure
from rbd.present.plots.figures import axis_label
from rbd.present.plots.painting import picture
from rbd.present.report.findings import Findings

_PLOT_SIZE = 3.5, 2.5


def results_section(found: Findings) -> Iterator[Item]:
    solution, times = found.solution, np.array(found.times)
    yield Heading("Results", key="results")
    if solution._lacks_numbers:
        yield Paragraph(f"There are no numbers. {solution._lacks_numbers}")
        return
    if found.time_chosen:
        yield Paragraph(f"No mission time was given, so {figure(found.times[0])} {found.unit} was taken as an example.")
    columns = {f"Time ({found.unit})": [figure(time, 10) for time in found.times]} if found.timed else {}
    for what in found.columns:
        bounds = [getattr(solution, what)(times)] * 2 if solution.exact else getattr(solution, f"{what}_bounds")(times)
        columns[axis_label(what, found.unit)] = list(map(between, *bounds))
    yield Table(list(columns), list(zip(*columns.values(), strict=True)), len(columns))
    if found.tree:
        yield Paragraph(f"The {found.down} is the probability of the top event.")
    if found.has_life:
        yield Heading("Life", 2, "life")
        rows = [[name, between(*bounds)] for name, bounds in (found.life or {}).items()]
        yield Table(["Figure", f"Time ({found.unit})"], rows, 1) if rows else Paragraph(found.left_out["life"])


def plots_section(found: Findings) -> Iterator[Item]:
    if found.timed:
        yield Heading("Plots", key="plots")
        for chart in (found.charts or {}).values():
            caption = chart.y_label + ", on a logarithmic scale" * chart.log_y
            yield Picture(
                caption, partial(picture, chart, size=_PLOT_SIZE), "see the table of results.", 0.88, half=True
            )
        if found.charts is None:
            yield Paragraph(found.left_out["plots"])
