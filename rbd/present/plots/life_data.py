"""A fitted law beside its data: on probability paper, or as P(t), the density or the hazard."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FixedLocator, LogLocator, MaxNLocator, NullFormatter, NullLocator
from scipy import special

from rbd.base.arrays import Array
from rbd.base.errors import TooLargeError
from rbd.laws.law import curves
from rbd.lifedata.empirical import just_before, kaplan_meier, life_table, overlaps, turnbull, watched_since
from rbd.lifedata.fitting import Fit, family_of
from rbd.lifedata.sample import is_grouped, spans_of, summary_of
from rbd.present.plots.chart import Chart, Series
from rbd.present.plots.figures import axis_label
from rbd.present.plots.painting import Plain, fonts_for, new_axes, paint, plain_style, plain_text

_DATA = "#d55e00"
_MOST_POINTS, _MOST_PANELS = 400, 16
_LEVELS = (
    50,
    10,
    90,
    1,
    99,
    0.1,
    99.9,
    30,
    70,
    5,
    2,
    20,
    95,
    0.01,
    99.99,
    1e-3,
    99.999,
    1e-4,
    1e-5,
    1e-6,
    0.5,
    0.2,
    0.05,
)
Paper = tuple[str, Callable[[Any], Any], Callable[[Any], Any], bool]  # its name, from Q to height and back, log time


def plot_fits(fits: Mapping[str, Fit], what: str) -> Axes:
    """A new figure with a panel for each fit, under its name. Returns the first."""
    if len(fits) > _MOST_PANELS:
        raise TooLargeError(
            f"A picture holds {_MOST_PANELS} blocks at most, and there are {len(fits)}. Choose with --block."
        )
    columns = math.ceil(math.sqrt(len(fits)))
    rows = math.ceil(len(fits) / columns)
    size = (6.4, 4.4) if len(fits) == 1 else (5.0 * columns, 3.6 * rows)
    first = new_axes(Chart("", "", [Series("", [], None)]), size)
    grid = first.figure.add_gridspec(rows, columns)
    first.set_subplotspec(grid[0])
    for i, (name, fit) in enumerate(fits.items()):
        ax = plain_style(first.figure.add_subplot(grid[i])) if i else first
        plot_fit(fit, what, ax)
        title = plain_text(": ".join(filter(None, [name, summary_of(fit.sample)])), 60)
        ax.set_title(title, fontsize=10, loc="left", fontfamily=["DejaVu Sans", *fonts_for(title)])
    return first


def plot_fit(fit: Fit, what: str, ax: Axes) -> Axes:
    if what == "probability":
        _on_paper(fit, ax)
    else:
        _in_time(fit, what, ax, fit.sample.time_unit)
    return ax


def _chart(fit: Fit, y_label: str, times: Array, y: Array, band: tuple[Array, Array] | None) -> Chart:
    line = Series("", times.tolist(), y, band, f"{100 * fit.confidence:g} % limits")
    return Chart(f"Time ({fit.sample.time_unit})", y_label, [line])


def _finish(fit: Fit, chart: Chart, ax: Axes, corner: Any) -> None:
    before = len(ax.lines)
    paint(chart, ax)
    text = str(family_of(fit).law(*(float(f"{x:.4g}") for x in fit.parameters.values()))).replace(" + ", "\n+ ")
    ax.lines[before].set_label(text + ", rejected" * bool(fit.rejected))
    ax.legend(fontsize=9, framealpha=0.9, edgecolor="none", loc=corner)


def _on_paper(fit: Fit, ax: Axes) -> None:
    name, height, chance, log_time = _paper(fit)
    times, q = _positions(fit)
    shown = (q > 0) & (q < 1 - 0.01 / fit.sample.units) & ((times > 0) | (not log_time))
    times, q = times[shown], q[shown]
    most = fit.parameters["share"] if family_of(fit).of_defective else 1
    ends = np.array([times.min(), times.max()] if len(times) else [fit.life(1 - most * x).value for x in (0.1, 0.9)])
    if family_of(fit).of_defective:  # the line levels off where the survivors are
        ends[1] = max(ends[1], spans_of(fit.sample)[0][-1])
    if log_time:
        margin = max(ends[1] / ends[0], 1.01 if ends[1] > ends[0] else 1e3) ** 0.07
        grid = np.geomspace(ends[0] / margin, ends[1] * margin, 200)
    else:
        margin = 0.07 * (np.ptp(ends) or ends[1])
        grid = np.linspace(max(ends[0] - margin, 0), ends[1] + margin, 200)
    line, upper, lower = (np.clip(1 - p, 1e-15, 1 - 1e-15) for p in fit.reliability(grid))
    chart = _chart(fit, f"Failed (%), on {name} paper", grid, line, (lower, upper))
    chart.log_x = log_time
    kept = _thinned(height(q))
    ax.scatter(times[kept], q[kept], s=16 if len(kept) < 100 else 7, color=_DATA, zorder=3, label=_label(fit, "data"))
    _finish(fit, chart, ax, "lower right" if family_of(fit).of_defective else "upper left")
    ax.set_yscale("function", functions=(lambda y: height(np.clip(y, 1e-15, 1 - 1e-15)), chance))
    heights = height(q if len(q) > 1 else line)
    low, high = heights.min() - 0.12 * np.ptp(heights), heights.max() + 0.12 * np.ptp(heights)
    ax.set_ylim(chance(low), chance(high))
    ticks: list[float] = []
    for level in np.array(_LEVELS) / 100:  # the roundest first, as many as have room
        if low <= height(level) <= high and all(abs(height(level) - height(t)) > (high - low) / 16 for t in ticks):
            ticks.append(level)
    ax.yaxis.set_major_locator(
        FixedLocator(sorted(ticks if len(ticks) > 2 else _round(chance(np.linspace(low, high, 7)[1:-1]))))
    )
    ax.yaxis.set_minor_locator(NullLocator())
    ax.yaxis.set_major_formatter(lambda y, _: np.format_float_positional(100 * y, 7, fractional=False, trim="-"))
    if log_time:
        decades = math.log10(grid[-1] / grid[0])
        ax.xaxis.set_major_locator(
            LogLocator(subs=(1,) if decades > 2.5 else (1, 2, 5) if decades > 1 else range(1, 10))
        )
        if decades < 0.7:
            ax.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
            ax.xaxis.set_minor_locator(NullLocator())
        ax.xaxis.set_major_formatter(lambda x, _: Plain()(float(f"{x:.12g}")))
        ax.xaxis.set_minor_formatter(NullFormatter())


def _round(values: Array) -> list[float]:
    return [float(f"{x:.3g}") for x in values]


def _paper(fit: Fit) -> Paper:
    """The scales on which the law is a straight line; for a mixture, a share or a truncated law, those of its kin."""
    if "normal" in fit.name:
        log_time = fit.name == "lognormal"
        return "lognormal" if log_time else "normal", special.ndtri, special.ndtr, log_time
    if fit.name == "gamma":
        shape = fit.parameters["shape"]
        return (
            "gamma",
            lambda q: np.log(np.maximum(special.gammaincinv(shape, q), 1e-300)),
            lambda y: special.gammainc(shape, np.exp(y)),
            True,
        )
    return "Weibull", lambda q: np.log(-np.log1p(-q)), lambda y: -np.expm1(-np.exp(y)), True


def _positions(fit: Fit) -> tuple[Array, Array]:
    """The share that has failed: at a failure, halfway up Kaplan and Meier's step; at a bin's end, all of it."""
    times, p, given = _steps(fit)
    return times, 1 - _at_entry(fit, given) * (p if is_grouped(fit.sample) else (p + just_before(p, given)) / 2)


def _steps(fit: Fit) -> tuple[Array, Array, Array]:
    """The times at which the empirical P falls, P after each, and the age from which it counts."""
    if overlaps(fit.sample):
        times, p = turnbull(fit.sample)
        return times, p, watched_since(fit.sample, times)
    steps = kaplan_meier(fit.sample)
    return steps.time, steps.reliability, steps.given


def _at_entry(fit: Fit, given: Array) -> Array:
    """Where the data starts at a later age than 0, the law gives the empirical P its start."""
    return np.where(given > 0, fit.law.reliability(given), 1)


def _label(fit: Fit, name: str) -> str:
    return name + ", from the law's P at entry" * bool(watched_since(fit.sample, spans_of(fit.sample)[0][-1:]).any())


def _thinned(heights: Array) -> Any:
    """Points that would be printed on each other are left out."""
    if len(heights) <= _MOST_POINTS:
        return np.arange(len(heights))
    return np.unique(np.round((heights - heights[0]) / np.ptp(heights) * _MOST_POINTS), return_index=True)[1]


def _in_time(fit: Fit, what: str, ax: Axes, unit: str) -> None:
    sample = fit.sample
    last = max(spans_of(sample)[0][-1], spans_of(sample)[1][np.isfinite(spans_of(sample)[1])].max())
    grid = np.linspace(0, last, 300)
    if what == "reliability":
        label, (times, p, given) = _label(fit, "Turnbull" if overlaps(sample) else "Kaplan-Meier"), _steps(fit)
        p = p * _at_entry(fit, given)
        kept = _thinned(p)
        if is_grouped(sample) or np.ptp(given):
            ax.scatter(times[kept], p[kept], s=16, color=_DATA, zorder=3, label=label)
        else:
            heights, edges = [*_at_entry(fit, given[:1]), *p[kept]], [given[0], *times[kept], last]
            ax.stairs(heights, edges, baseline=None, color=_DATA, lw=1.3, zorder=3, label=label)
        line, lower, upper = fit.reliability(grid)
        _finish(fit, _chart(fit, axis_label(what, unit), grid, line, (lower, upper)), ax, "best")
        return
    table = life_table(sample)
    bars = np.nan_to_num(table.hazard if what == "hazard" else table.density * _at_entry(fit, table.given))
    label = "data" if what == "hazard" else _label(fit, "data")
    ax.bar(
        table.start, bars, table.end - table.start, align="edge", color=(_DATA, 0.35), edgecolor="white", label=label
    )
    grid = np.linspace(0, table.end[-1], 300)[1:]
    p, _, f = curves([fit.law], grid)[:, 0]
    with np.errstate(all="ignore"):
        line = f if what == "density" else f / p
    _finish(fit, _chart(fit, axis_label(what, unit), grid, line, None), ax, "best")
    ax.set_xlim(0, table.end[-1])
    ax.set_ylim(0, 1.35 * max(bars.max(), np.nanmax(line[len(line) // 10 :])))
