"""Figures against time, for one design or several."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from rbd.analysis.bounds import Bounds, PathCutBounds
from rbd.analysis.figures import FIGURES
from rbd.analysis.solution.view import View
from rbd.base.arrays import Array
from rbd.base.budget import Budget, within_budget
from rbd.base.errors import InputError
from rbd.present.plots.chart import Chart, Series
from rbd.present.plots.figures import LOGARITHMIC, axis_label, series_of


def curves(
    designs: Mapping[str, View], what: str, times: Array, unit: str, budget: Budget, *, bounds: bool = False
) -> Chart:
    if bounds and not FIGURES[what].bounded:
        raise InputError(f"Paths and cuts give no bounds on the {what}. Plot the reliability or the unreliability.")
    if bounds and FIGURES[what].of_life and any(view.no_life for view in designs.values()):
        raise InputError("With repair, paths and cuts bound only the availability. Plot that, or leave out the bounds.")
    series = [series_of(label, view, what, times, budget) for label, view in designs.items()]
    if bounds:
        series = [
            _with_bounds(*pair, what in LOGARITHMIC, budget) for pair in zip(series, designs.values(), strict=True)
        ]
    return Chart(f"Time ({unit})", axis_label(what, unit), series, log_y=what in LOGARITHMIC)


def _with_bounds(series: Series, view: View, down: bool, budget: Budget) -> Series:
    if series.y is None:
        return series
    sides = PathCutBounds(view, None, budget.part(0.5))
    poll, pairs = budget.poll("finding the bounds", budget.moment(1)), []
    with within_budget("finding the bounds"):
        for i, time in enumerate(np.array(series.x, dtype=float)):
            poll(i / len(series.x))
            found = Bounds(sides, time)
            pairs.append((found.unreliability_lower, found.unreliability_upper) if down else (found.lower, found.upper))
    lower, upper = np.array(pairs, dtype=float).T
    return replace(series, band=(lower, upper), band_is="path and cut bounds")
