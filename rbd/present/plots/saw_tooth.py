"""The probability of failure on demand against time, over the bands of the safety integrity levels."""

from collections.abc import Mapping

import numpy as np

from rbd.analysis.figures import FIGURES
from rbd.analysis.safety.levels import LIMITS, MOST_TURNS, across, edges_of
from rbd.analysis.solution.view import Q, View
from rbd.base.errors import TooLargeError
from rbd.present.plots.chart import Chart, Series, Zone

_TOOTH, _FEW = np.array([0, 0.01, 0.04, 0.12, 0.3, 0.6, 1]), 1500  # on a logarithmic axis, a tooth is steep at first
_ZONES = [
    Zone("no SIL", LIMITS[0], 1.0),
    *(Zone(f"SIL {level}", limit / 10, limit) for level, limit in enumerate(LIMITS, 1)),
]


def saw_tooth(designs: Mapping[str, View], span: float, unit: str) -> Chart:
    series, means = [], []
    for label, view in designs.items():
        if (edges := edges_of(view.turns(), span)) is None:
            raise TooLargeError(f"The curve turns over {MOST_TURNS:,} times, too many to draw. Give a shorter time.")
        times = np.unique(across(edges, _TOOTH if len(edges) < _FEW else _TOOTH[[0, -1]]))
        means.append(mean := FIGURES["pfd_avg"].of(view, span))
        series.append(Series(label or "PFD", times.tolist(), view.at(times)[Q]))
        series.append(Series(f"{label} PFDavg".strip(), times.tolist(), np.full(len(times), mean)))
    chart = Chart(f"Time ({unit})", "Probability of failure on demand", series, log_y=True, zones=_ZONES)
    if shown := [mean for mean in means if mean > 0]:
        highest = max(float(x.y.max()) for x in series if x.y is not None)
        chart.span = 10 ** np.floor(np.log10(min(shown) / 5)), min(10 ** np.ceil(np.log10(highest * 1.5)), 1.0)
    return chart
