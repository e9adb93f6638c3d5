"""The blocks, ranked by one measure of importance."""

from collections.abc import Mapping

import numpy as np

from rbd.analysis.importance import MEASURES, Importance
from rbd.present.plots.chart import Chart, Series
from rbd.present.plots.figures import at_time

SHOWN = 15


def ranking(
    designs: Mapping[str, Mapping[str, Importance]],
    measure: str,
    time: float | None,
    unit: str,
    limit: int,
    thing: str,
    *,
    mean: bool = False,
) -> Chart:
    """Among several designs, a block ranks by its highest figure."""
    values = {label: {name: getattr(x, measure) for name, x in found.items()} for label, found in designs.items()}
    highest: dict[str, float] = {}
    for found in values.values():
        for name, value in found.items():
            highest[name] = max(highest.get(name, 0.0), 0.0 if np.isnan(value) else abs(value))
    names = sorted(highest, key=lambda name: -highest[name])[:limit]
    series = [Series(label, names, np.array([x.get(name, np.nan) for name in names])) for label, x in values.items()]
    rest = f", the first {len(names)} of {len(highest):,}" * (len(names) < len(highest))
    label = at_time(MEASURES[measure].label, None if measure == "structural" else time, unit)
    label = label.replace(" at ", " on the mean up to ") if mean else label
    return Chart(thing.title() + rest, label, series, bars=True)
