"""Charts over time: the crew's day, and the search's convergence."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import Locator, MaxNLocator, MultipleLocator, NullFormatter
from matplotlib.typing import ColorType

from vrpwh_meta.itinerary import words
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.timeline import Activity, Timeline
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
from vrpwh_meta.reports.labels import LABEL_LENGTH, LABEL_POINTS
from vrpwh_meta.solving.result import Result

ABOARD, WAITING, HANDOVER, EARLY = "#dadce0", "#f0e442", "#3c4043", "#b9a6dc"
PARKING, BREAK = "#a08560", "#8fd19e"
RELOAD = "#7b3294"
TICK_MINUTES = (1, 2, 5, 10, 15, 30, 60, 120, 240, 480, 1440)
OVERTIME_LABEL = "overtime begins"


class Lane:
    """What a timeline shows of the driver, who is 0, or of a helper, from `start` to `end`.

    Attributes:
        spans: The activities in view.
        missed: When each service in view starts that is outside its stop's windows.
        edge: The width in points of the white line between bars.
    """

    def __init__(self, timeline: Timeline, who: int, start: float, end: float) -> None:
        day = (timeline.driver, *timeline.helpers)[who]
        unpunctual = {*timeline.late, *timeline.early}
        self.who = who
        self._start = start
        self._end = end
        self.spans = [span for span in day if span.end > start and span.start < end]
        starts = [span.start for span in day if span.kind == "serve" and span.stop in unpunctual]
        self.missed = [time for time in starts if start <= time <= end]
        self.edge = 0.4 if len(self.spans) < 300 else 0

    def bars(self) -> list[tuple[ColorType, list[Activity]]]:
        """The color and the activities of each kind."""
        fills: dict[str, ColorType] = {"serve": color_of(self.who), "walk": _pale(self.who), "wait": WAITING}
        fills |= {"handover": HANDOVER, "early": EARLY, "park": PARKING, "break": BREAK, "reload": RELOAD}
        kinds = defaultdict(list)
        for span in self.spans:
            kinds[span.kind].append(span)
        return [(fills.get(kind, ABOARD), spans) for kind, spans in kinds.items()]

    def names(self, points_per_time: float) -> list[tuple[float, str]]:
        """The middle and the stop of each service whose bar has room for the stop's name."""
        names = []
        for span in self.spans:
            left = max(span.start, self._start)
            right = min(span.end, self._end)
            room = (right - left) * points_per_time
            if span.kind == "serve" and span.stop and room > 4.4 * min(len(span.stop), LABEL_LENGTH) + 2:
                names.append(((left + right) / 2, span.stop))
        return names


def plot_timeline(
    result: Result, ax: Axes | None = None, *, start: float = 0.0, end: float | None = None, legend: bool = True
) -> Axes:
    """Draw what the driver and each helper do from `start` to `end`, by default all day."""
    days = (result.timeline.driver, *result.timeline.helpers)
    ax = axes_or_new(ax, 10, 1.4 + 0.45 * len(days))
    end = (result.makespan or 1.0) if end is None else end
    ax.set(xlim=(start, end), ylim=(len(days) - 0.5, -0.5))
    ax.set_yticks(range(len(days)), [words.person(who, len(days) - 1) for who in range(len(days))])
    mark: dict[str, Any] = {"marker": "v", "color": LATE, "linestyle": "", "markersize": 6}
    for who in range(len(days)):
        lane = Lane(result.timeline, who, start, end)
        _draw_lane(ax, lane, end - start)
        if lane.missed:
            ax.plot(lane.missed, [who - 0.38] * len(lane.missed), clip_on=False, in_layout=False, **mark)
    limit: dict[str, Any] = {"color": LATE, "linestyle": "--", "linewidth": 1.2}
    if result.timeline.overtime:
        ax.axvline(result.makespan - result.timeline.overtime, **limit)
    time_axis(ax, result.instance, end - start)
    if legend:
        handles: list[Any] = [Patch(facecolor=fill, label=label) for label, fill in legend_fills(result).items()]
        if result.timeline.late or result.timeline.early:
            handles.append(Line2D([], [], label=words.missed(result.timeline), **mark))
        if result.timeline.overtime:
            handles.append(Line2D([], [], label=OVERTIME_LABEL, **limit))
        legend_above(ax, handles)
    return ax


def legend_fills(result: Result) -> dict[str, ColorType]:
    """The meaning and the color of the bars of a day's timeline."""
    days = (result.timeline.driver, *result.timeline.helpers)
    fills: dict[str, ColorType] = {
        f"{words.person(who, len(days) - 1)} serves": color_of(who) for who in range(min(len(days), 4))
    }
    if result.plan.helpers or result.plan.loops:
        fills["walks (pale)"] = _pale(min(1, result.plan.helpers))
    fills |= {"waits": WAITING, "in the truck": ABOARD}
    kinds = {span.kind for day in days for span in day}
    rarer = (
        ("handover", "handover", HANDOVER),
        ("early", "waits for a window", EARLY),
        ("park", "parks", PARKING),
        ("break", "break", BREAK),
        ("reload", "reloads", RELOAD),
    )
    return fills | {label: fill for kind, label, fill in rarer if kind in kinds}


def time_ticks(instance: Instance, shown: float) -> tuple[str, Locator | None, Callable[[float], str] | None]:
    """The title of an axis with this much time in view, and its ticks' places and words, unless time has no unit."""
    if instance.time_unit is None and instance.depart is None:
        return "time", None, None
    step = next((60 * minutes for minutes in TICK_MINUTES if 60 * minutes * 10 >= shown), None)
    locator = MultipleLocator(step, -((instance.depart or 0) % step)) if step else MaxNLocator()
    if instance.depart is None:
        return "hours and minutes since the start", locator, lambda time: words.elapsed(instance, time)[:-3]
    # The "(+1 day)" goes on a line of its own, or the labels would run into each other.
    return "time of day", locator, lambda time: words.moment(instance, time, short=True).replace(" ", "\n", 1)


def time_axis(ax: Axes, instance: Instance, shown: float) -> None:
    """Label the x axis with times, of which a span this long is in view."""
    title, locator, wording = time_ticks(instance, shown)
    ax.set_xlabel(title)
    if locator and wording:
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(lambda time, _: wording(time))


def _pale(who: int) -> ColorType:
    return to_rgba(color_of(who), 0.35)


def _draw_lane(ax: Axes, lane: Lane, shown: float) -> None:
    many = len(lane.spans) > MOST_VECTORS / 4
    edges: dict[str, Any] = {"edgecolors": "white", "linewidth": lane.edge}
    for fill, spans in lane.bars():
        bars = [(span.start, span.end - span.start) for span in spans]
        ax.broken_barh(bars, (lane.who - 0.38, 0.76), facecolors=fill, rasterized=many, **edges)
    style: dict[str, Any] = {"ha": "center", "va": "center", "fontsize": LABEL_POINTS, "color": "white"}
    for time, stop in lane.names(ax.get_window_extent().width * 72 / ax.figure.dpi / shown):
        ax.text(time, lane.who, literal(stop, LABEL_LENGTH), in_layout=False, **style)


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
