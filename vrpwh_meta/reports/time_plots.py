"""Charts over time: the crew's day, and the search's convergence."""

from collections import defaultdict
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator, MultipleLocator, NullFormatter

from vrpwh_meta.problem.timeline import Activity
from vrpwh_meta.reports import words
from vrpwh_meta.reports.drawing import GREY, MOST_VECTORS, PALETTE, PLAIN, axes_or_new, color_of, legend_above, literal
from vrpwh_meta.solving.result import Result

ABOARD, WAITING = "#dadce0", "#f0e442"
TICK_MINUTES = (1, 2, 5, 10, 15, 30, 60, 120, 240, 480, 1440)


def plot_timeline(
    result: Result, ax: Axes | None = None, *, start: float = 0.0, end: float | None = None, legend: bool = True
) -> Axes:
    """Draw what the driver and each helper do from `start` to `end`, by default all day."""
    days = (result.timeline.driver, *result.timeline.helpers)
    ax = axes_or_new(ax, 10, 1.4 + 0.45 * len(days))
    end = (result.makespan or 1.0) if end is None else end
    ax.set(xlim=(start, end), ylim=(len(days) - 0.5, -0.5))
    ax.set_yticks(range(len(days)), [words.person(who, len(days) - 1) for who in range(len(days))])
    for who, day in enumerate(days):
        _draw_day(ax, who, [span for span in day if span.end > start and span.start < end], end - start)
    if result.instance.time_unit is None:
        ax.set_xlabel("time")
    else:
        step = next((60 * minutes for minutes in TICK_MINUTES if 60 * minutes * 10 >= end - start), None)
        ax.xaxis.set_major_locator(MultipleLocator(step) if step else MaxNLocator())
        ax.xaxis.set_major_formatter(FuncFormatter(lambda time, _: words.moment(result.instance, time)[:-3]))
        ax.set_xlabel("hours and minutes since the start")
    if legend:
        fills: dict[str, Any] = {
            f"{words.person(who, len(days) - 1)} serves": color_of(who) for who in range(min(len(days), 4))
        }
        fills |= {"walks (pale)": to_rgba(color_of(1), 0.35), "waits": WAITING, "in the truck": ABOARD}
        legend_above(ax, [Patch(facecolor=fill, label=label) for label, fill in fills.items()])
    return ax


def _draw_day(ax: Axes, who: int, day: list[Activity], shown: float) -> None:
    fills = {"serve": color_of(who), "walk": to_rgba(color_of(who), 0.35), "wait": WAITING}
    bars = defaultdict(list)
    for span in day:
        bars[span.kind].append((span.start, span.end - span.start))
    for kind, spans in bars.items():
        edge = 0.4 if len(day) < 300 else 0
        fill, many = fills.get(kind, ABOARD), len(day) > MOST_VECTORS / 4
        ax.broken_barh(spans, (who - 0.38, 0.76), facecolors=fill, edgecolors="white", linewidth=edge, rasterized=many)
    points_per_time = ax.get_window_extent().width * 72 / ax.figure.dpi / shown
    low, high = ax.get_xlim()
    for span in day:
        left, right = max(span.start, low), min(span.end, high)
        if span.kind == "serve" and span.stop and (right - left) * points_per_time > 4.4 * min(len(span.stop), 18) + 2:
            style: dict[str, Any] = {
                "ha": "center",
                "va": "center",
                "fontsize": 7,
                "color": "white",
                "in_layout": False,
            }
            ax.text((left + right) / 2, who, literal(span.stop, 18), **style)


def plot_convergence(result: Result, ax: Axes | None = None) -> Axes:
    """Draw each restart's best saving against time, and the most that any plan could save."""
    ax = axes_or_new(ax, 9, 3)

    def percent(makespan: Any) -> Any:
        return 100 * (1 - makespan / result.baseline) if result.baseline else 0 * makespan

    handles = []
    for restart in result.restarts[:50]:
        seconds, _, makespans = np.array([*restart.history, (restart.seconds, 0, restart.makespan)]).T
        style: dict[str, Any] = {"where": "post", "color": PALETTE[0], "alpha": 1 if len(result.restarts) == 1 else 0.6}
        handles = ax.step(np.maximum(seconds, 1e-4), percent(makespans), label="best plan so far", **style)
    handles.append(ax.axhline(percent(result.lower_bound), color=GREY, linestyle="--", label="no plan saves more"))
    ax.set(xscale="log", xlabel="seconds of search", ylabel="saving (%)")
    ax.xaxis.set_major_formatter(PLAIN)
    ax.xaxis.set_minor_formatter(NullFormatter())
    ax.set_xlim(left=min(ax.get_xlim()[0], ax.get_xlim()[1] / 100))
    legend_above(ax, handles)
    return ax
