"""Charts over time: the crew's day, and the search's convergence."""

from collections import defaultdict
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator, MultipleLocator, NullFormatter

from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.timeline import Activity
from vrpwh_meta.reports import words
from vrpwh_meta.reports.drawing import (
    GREY,
    LATE,
    MOST_VECTORS,
    PALETTE,
    PLAIN,
    axes_or_new,
    color_of,
    legend_above,
    literal,
)
from vrpwh_meta.solving.result import Result

ABOARD, WAITING, HANDOVER, EARLY = "#dadce0", "#f0e442", "#3c4043", "#b9a6dc"
PARKING, BREAK = "#a08560", "#8fd19e"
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
    missed = {*result.timeline.late, *result.timeline.early}
    mark: dict[str, Any] = {"marker": "v", "color": LATE, "linestyle": "", "markersize": 6}
    for who, day in enumerate(days):
        shown = [span for span in day if span.end > start and span.start < end]
        _draw_day(ax, who, shown, end - start)
        starts = [span.start for span in day if span.kind == "serve" and span.stop in missed]
        if starts := [time for time in starts if start <= time <= end]:
            ax.plot(starts, [who - 0.38] * len(starts), clip_on=False, in_layout=False, **mark)
    limit: dict[str, Any] = {"color": LATE, "linestyle": "--", "linewidth": 1.2}
    if result.timeline.overtime:
        ax.axvline(result.makespan - result.timeline.overtime, **limit)
    time_axis(ax, result.instance, end - start)
    if legend:
        fills: dict[str, Any] = {
            f"{words.person(who, len(days) - 1)} serves": color_of(who) for who in range(min(len(days), 4))
        }
        walking = result.plan.helpers or result.plan.loops
        fills |= {"walks (pale)": to_rgba(color_of(min(1, result.plan.helpers)), 0.35)} if walking else {}
        fills |= {"waits": WAITING, "in the truck": ABOARD}
        kinds = {span.kind for day in days for span in day}
        fills |= {"handover": HANDOVER} if "handover" in kinds else {}
        fills |= {"waits for a window": EARLY} if "early" in kinds else {}
        fills |= {
            label: fill
            for label, kind, fill in (("parks", "park", PARKING), ("break", "break", BREAK))
            if kind in kinds
        }
        marks = [Line2D([], [], label=words.missed(result.timeline), **mark)] if missed else []
        marks += [Line2D([], [], label="overtime begins", **limit)] if result.timeline.overtime else []
        legend_above(ax, [*(Patch(facecolor=fill, label=label) for label, fill in fills.items()), *marks])
    return ax


def time_axis(ax: Axes, instance: Instance, shown: float) -> None:
    """Label the x axis with times, of which a span this long is in view."""
    if instance.time_unit is None and instance.depart is None:
        ax.set_xlabel("time")
        return
    step = next((60 * minutes for minutes in TICK_MINUTES if 60 * minutes * 10 >= shown), None)
    ax.xaxis.set_major_locator(MultipleLocator(step, -((instance.depart or 0) % step)) if step else MaxNLocator())
    if instance.depart is None:
        ax.xaxis.set_major_formatter(FuncFormatter(lambda time, _: words.elapsed(instance, time)[:-3]))
        ax.set_xlabel("hours and minutes since the start")
    else:
        # The "(+1 day)" goes on a line of its own, or the labels would run into each other.
        ax.xaxis.set_major_formatter(lambda time, _: words.moment(instance, time, short=True).replace(" ", "\n", 1))
        ax.set_xlabel("time of day")


def _draw_day(ax: Axes, who: int, day: list[Activity], shown: float) -> None:
    fills = {"serve": color_of(who), "walk": to_rgba(color_of(who), 0.35), "wait": WAITING}
    fills |= {"handover": HANDOVER, "early": EARLY, "park": PARKING, "break": BREAK}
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

    handles, late = [], []
    delay = result.plan.run.get("delay", 0)  # The search counted from before `--depart latest` put the plan off.
    for restart in result.restarts[:50]:
        points = [(point.seconds, point.makespan - delay) for point in restart.history]
        seconds, makespans = np.array([*points, (restart.seconds, restart.makespan - delay)]).T
        style: dict[str, Any] = {"where": "post", "color": PALETTE[0], "alpha": 1 if len(result.restarts) == 1 else 0.6}
        handles = ax.step(np.maximum(seconds, 1e-4), percent(makespans), label="best plan so far", **style)
        late += [
            (max(point.seconds, 1e-4), percent(point.makespan - delay)) for point in restart.history if point.lateness
        ]
    if late:
        # Less lateness beats a shorter day, so the line may fall after these.
        handles += ax.plot(*np.array(late).T, "v", color=LATE, markersize=4, label="with late stops")
    if words.free_order(result) and result.alone is not None:
        label = f"{words.without_help(result)} alone"
        handles.append(ax.axhline(percent(result.alone), color="k", linestyle=":", label=label))
    if not result.loose_bound:
        handles.append(ax.axhline(percent(result.lower_bound), color=GREY, linestyle="--", label="no plan saves more"))
    ax.set(
        xscale="log",
        xlabel="seconds of search",
        ylabel="saving (%)" if result.alone is not None else "below the listed order (%)",
    )
    ax.xaxis.set_major_formatter(PLAIN)
    ax.xaxis.set_minor_formatter(NullFormatter())
    ax.set_xlim(left=min(ax.get_xlim()[0], ax.get_xlim()[1] / 100))
    legend_above(ax, handles)
    return ax
