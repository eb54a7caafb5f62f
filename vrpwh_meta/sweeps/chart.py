"""A sweep as a plot, with a panel for each measure."""

import math
from itertools import zip_longest
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from vrpwh_meta.reports.drawing import LATE, PALETTE, PLAIN, literal, tidy
from vrpwh_meta.sweeps.series import Series
from vrpwh_meta.sweeps.subject import COST, COST_ALONE, Measure
from vrpwh_meta.sweeps.variable import in_words

MOST_TICKS = 20
MOST_LETTERS = 45  # Side by side along a panel.
HOURS_FROM = 24 * 3600  # Seconds. Shorter times are in minutes.


def sweep_figure(sweep: Series) -> Figure:
    """The panels, two to a row."""
    columns = {measure: figures for measure, figures in sweep.columns().items() if measure.plotted}
    rows = math.ceil(len(columns) / 2)
    figure = Figure(figsize=(10, 0.4 + 3.2 * rows), layout="constrained")
    figure.suptitle(f"{literal(sweep.subject.instance.name)}, by {literal(sweep.variable.key)}")
    for ax, measure in zip_longest(figure.subplots(rows, 2).flat, columns):
        if measure is None:
            ax.remove()
        else:
            _draw(tidy(ax), sweep, measure, np.array(columns[measure], float))
    return figure


def _draw(ax: Axes, sweep: Series, measure: Measure, figures: Any) -> None:
    values = list(sweep.results)
    numeric = all(isinstance(value, int | float) and not isinstance(value, bool) for value in values)
    places = np.array(values, float) if numeric else np.arange(len(values))
    unit, seconds = "", 1
    if measure.unit == "time" and sweep.subject.instance.time_unit:
        unit, seconds = (" (hours)", 3600) if np.nanmax(figures) >= HOURS_FROM else (" (minutes)", 60)
    order = np.argsort(places)
    ax.plot(places[order], figures[order] / seconds, "o-", color=LATE if measure.fault else PALETTE[0], clip_on=False)
    if measure == COST and (alone := sweep.columns().get(COST_ALONE)):
        ax.plot(places[order], np.array(alone, float)[order], "--", color="grey", zorder=1)
        ax.legend(ax.lines, ["plan", "no helper"], frameon=False)
    ax.set(xlabel=literal(sweep.variable.key), ylabel=measure.title + unit)
    ax.yaxis.set_major_formatter(PLAIN)
    if all(figure.is_integer() for figure in figures.tolist()) and measure.unit == "number":
        ax.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    if ax.get_ylim()[0] < 0:
        ax.set_ylim(bottom=0)
    if not numeric or _are_spread_out(places):
        labels = [literal(in_words(value), 16) for value in values]
        ax.set_xticks(places, labels, rotation=90 if len("".join(labels)) > MOST_LETTERS else 0)


def _are_spread_out(places: Any) -> bool:
    """Whether each has room for a tick of its own."""
    return bool(np.diff(np.sort(places)).min(initial=math.inf) * MOST_TICKS >= np.ptp(places))
