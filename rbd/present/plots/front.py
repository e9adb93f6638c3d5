"""What each amount of money buys: the front of an optimisation."""

import numpy as np

from rbd.planning import Optimum
from rbd.planning.goal import figure_name
from rbd.present.plots.chart import Chart, Series


def front(best: Optimum) -> Chart:
    """A staircase, since between two designs the money buys nothing more."""
    costs, values = np.repeat([design[:2] for design in best.front], 2, axis=0).T
    name = figure_name(best.of, best.time)
    if best.time is not None or best.of == "mttf":
        name += f" ({best.model.time_unit})" if best.time is None else f" {best.model.time_unit}"
    steps = Series("" if best.optimal else "not proven optimal", costs[1:].tolist(), values[:-1])
    log = best.of.removeprefix("steady-").startswith("un")
    return Chart("Cost of the spares", name[0].upper() + name[1:], [steps], log_y=log, notes=list(best.notes))
