"""The route, drawn with who serves what."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from vrpwh_meta.problem.plan import DRIVER
from vrpwh_meta.reports import words
from vrpwh_meta.reports.drawing import GREY, LATE, MOST_VECTORS, axes_or_new, color_of, legend_above
from vrpwh_meta.reports.labels import label_stops
from vrpwh_meta.reports.sketch import Sketch
from vrpwh_meta.reports.ways import break_place
from vrpwh_meta.solving.result import Result
from vrpwh_meta.support.arrays import Floats, Ints

MOST_LABELS = 400  # Tried, that is. Those that would overlap are left out.
HELPER_MARKERS = "sD^v<>p"
FAINT = "#dadce0"
ARROW_POINTS = 16  # A leg that is drawn shorter than this has no room for an arrow.
_CREDIT: dict[str, Any] = {"ha": "right", "va": "bottom", "fontsize": 7, "color": "#5f6368", "zorder": 5}


def plot_route(result: Result, ax: Axes | None = None) -> Axes:
    """Draw the truck's path, each outing, and the stops by who serves them.

    A route without coordinates is a schematic, or where the order is free, laid out by its travel times.
    """
    return draw_route(Sketch(result), axes_or_new(ax, 9, 7))


def draw_route(sketch: Sketch, ax: Axes) -> Axes:
    """The whole day."""
    result, instance = sketch.result, sketch.result.instance
    stops, outings = np.arange(len(instance)), range(len(result.plan.outings))
    handles = _draw(ax, sketch, sketch.truck, outings, stops)
    depots = sketch.stands[sketch.depots]
    marks = ax.plot(*depots.T, "k*", markersize=11, zorder=4, label="depot") if len(depots) else []
    if not _frame(ax, sketch, sketch.places[1:-1], depots):
        marks[0].set_label("depot (off the map)")
    _name_axes(ax, sketch)
    if (rest := break_place(result)) is not None:
        square: dict[str, Any] = {"markersize": 13, "markeredgewidth": 2, "fillstyle": "none", "zorder": 4}
        marks += ax.plot(*sketch.stands[rest], "s", color="#1e8e3e", label="break", **square)
    legend_above(ax, [*handles, *marks][:12])
    _annotate(ax, sketch, sketch.truck, outings, stops)
    return ax


def draw_close_up(sketch: Sketch, ax: Axes, start: float, end: float) -> Axes:
    """A part of a day with a free order: the stops that are served from `start` to `end`, and the ways to them."""
    timeline = sketch.result.timeline
    stops = np.flatnonzero((start <= sketch.served_at) & (sketch.served_at <= end))
    outings = [n for n, times in enumerate(timeline.outings) if times.returns > start and times.starts <= end]
    truck = sketch.truck_between(start, end)
    x, y = sketch.places[1:-1].T
    ax.scatter(x, y, s=10, color=FAINT, linewidths=0, rasterized=len(x) > MOST_VECTORS)
    _draw(ax, sketch, truck, outings, stops)
    ax.plot(*sketch.stands[sketch.depots].T, "k*", markersize=11, zorder=4)
    _frame(ax, sketch, sketch.places[1 + stops], sketch.places[:0])
    ax.set(xticks=[], yticks=[])
    ax.spines[:].set(visible=True, color=FAINT)
    if sketch.result.instance.coordinates is not None:
        _draw_scale(ax, sketch.result.instance.geographic)
    _annotate(ax, sketch, truck, outings, stops)
    return ax


def _draw_scale(ax: Axes, geographic: bool) -> None:
    """A bar of a round length in the corner. On the globe the axes count kilometres."""
    left, right = ax.get_xlim()
    power = 10 ** math.floor(math.log10((right - left) / 4))
    length = max(step * power for step in (1, 2, 5) if step * power <= (right - left) / 4 or step == 1)
    label = f"{length:g}" if not geographic else f"{length:g} km" if length >= 1 else f"{1000 * length:g} m"
    end = 0.02 + length / (right - left)
    ax.plot([0.02, end], [0.025, 0.025], color="#5f6368", linewidth=2, transform=ax.transAxes)
    style: dict[str, Any] = _CREDIT | {"ha": "left", "va": "center", "fontsize": 8}
    ax.text(end + 0.015, 0.025, label + ", north is up" * geographic, transform=ax.transAxes, **style)


def _draw(ax: Axes, sketch: Sketch, truck: list[int], outings: Sequence[int], stops: Ints) -> list[Any]:
    """Draws the lines and the stops, and gives what the legend needs."""
    result, places, many = sketch.result, sketch.places, len(stops) > MOST_VECTORS
    handles: list[Any] = ax.plot(
        *sketch.drive(truck).T, color=GREY, linewidth=1, zorder=1, label="truck", rasterized=many
    )
    size = float(np.clip(3000 / len(stops), 1.5, 32))
    for who in np.unique(sketch.helper[stops]).tolist():
        marker = HELPER_MARKERS[(who - 1) % len(HELPER_MARKERS)] if who else "o"
        style: dict[str, Any] = {"color": color_of(who), "marker": marker}
        x, y = places[1 + stops[sketch.helper[stops] == who]].T
        ax.scatter(x, y, s=size, linewidths=0, zorder=3, rasterized=many, **style)
        label = f"served by {words.person(who, result.plan.helpers)}"
        handles.append(Line2D([], [], linestyle="", label=label, **style))
    walks = [sketch.walk(outing) for outing in outings]
    colors = [color_of(result.plan.outings[outing].helper) for outing in outings]
    width = 0.6 if many else 1.4
    ax.add_collection(LineCollection(walks, colors=colors, linewidths=width, alpha=0.7, zorder=2, rasterized=many))
    loops = [outing for outing in outings if result.plan.outings[outing].helper == DRIVER]
    helped = [outing for outing in outings if result.plan.outings[outing].helper != DRIVER]
    for own, label in (helped, "on foot"), (loops, "driver's loop"):
        if own:
            handles.append(Line2D([], [], color=color_of(result.plan.outings[own[0]].helper), alpha=0.7, label=label))
    if doors := sketch.door_walks(stops):
        dotted: dict[str, Any] = {"linestyle": ":", "linewidth": 1.2}
        owners = [color_of(who) for who in sketch.helper[stops].tolist()]
        ax.add_collection(LineCollection(doors, colors=owners, zorder=2, rasterized=many, **dotted))
        handles.append(Line2D([], [], color=GREY, label="to the door", **dotted))
    if streets := result.instance.streets:
        ax.annotate(streets.credit, (1, 0), (-3, 3), xycoords="axes fraction", textcoords="offset points", **_CREDIT)
    meetings = sorted({sketch.outings[outing][end] for outing in helped for end in (0, -1)}) if sketch.free else []
    bases = sorted({sketch.outings[outing][0] for outing in loops})
    for ringed, label, color, room in (
        (sketch.stands[meetings], "meeting", "#3c4043", 3),
        (sketch.stands[bases], "parks for a loop", color_of(DRIVER), 5),
        (places[1 + stops[sketch.unpunctual[stops]]], words.missed(result.timeline), LATE, 7),
    ):
        if len(ringed):
            ring: dict[str, Any] = {"markersize": size**0.5 + room, "markeredgewidth": room / 4.5, "fillstyle": "none"}
            handles += ax.plot(*ringed.T, "o", color=color, zorder=3, label=label, rasterized=many, **ring)
    return handles


def _frame(ax: Axes, sketch: Sketch, stops: Floats, depots: Floats) -> bool:
    """Fit the view to the stops, since a real depot is often far away. Says whether the depot is in view."""
    instance = sketch.result.instance
    low, high = stops.min(axis=0), stops.max(axis=0)
    extent, may_be_far = float((high - low).max()), instance.geographic or sketch.free
    depot_near = not may_be_far or extent == 0 or bool(np.all(abs(depots[:1] - (low + high) / 2) <= extent))
    if depot_near:
        low, high = np.vstack((stops, depots)).min(axis=0), np.vstack((stops, depots)).max(axis=0)
    middle, half = (low + high) / 2, (high - low) / 2 + (1, 0.3)
    if not sketch.is_schematic or instance.closed:
        # Equal scales, with the view widened to fill the axes.
        middle, span = (0 * middle, np.full(2, 2.0)) if sketch.is_schematic else (middle, high - low)
        shape = np.array(ax.get_window_extent().size)
        half = shape * (0.56 * (span / shape).max() or 1 / shape.max())
        ax.set_aspect("equal")
    ax.set(xlim=(middle[0] - half[0], middle[0] + half[0]), ylim=(middle[1] - half[1], middle[1] + half[1]))
    return depot_near


def _name_axes(ax: Axes, sketch: Sketch) -> None:
    instance = sketch.result.instance
    if instance.coordinates is not None:
        names = ("km east of the first stop", "km north of the first stop") if instance.geographic else ("x", "y")
        ax.set(xlabel=names[0], ylabel=names[1])
        return
    order = "clockwise from the depot" if instance.closed else "in driving order, not to scale"
    listed = f"stops {order}, with a helper's stops set off the road"
    ax.set(xticks=[], yticks=[], xlabel="not a map: stops are placed by their drive times" if sketch.free else listed)
    ax.spines[:].set_visible(False)


def _annotate(ax: Axes, sketch: Sketch, truck: list[int], outings: Sequence[int], stops: Ints) -> None:
    """Names and arrows, which need the final view. Unpunctual stops are named first, and then those of outings."""
    in_outings = {place - 1 for outing in outings for place in sketch.outings[outing]}
    tried = stops[:: 1 + len(stops) // MOST_LABELS].tolist()
    tried.sort(key=lambda stop: (not sketch.unpunctual[stop], stop not in in_outings))
    # A close-up's lines lead on to stops of other parts of the day.
    passed = {place - 1 for place in truck} | in_outings
    tried += sorted(passed.difference(stops.tolist(), (-1, len(sketch.helper))))[:MOST_LABELS]
    label_stops(ax, {stop: sketch.result.instance.ids[stop] for stop in tried}, sketch.places[1:-1], sketch.unpunctual)
    if sketch.free:
        _draw_arrows(ax, [sketch.drive(truck)], "#5f6368")
        walkers = [sketch.result.plan.outings[outing].helper for outing in outings]
        for helper in sorted(set(walkers)):
            own = (outing for outing, walker in zip(outings, walkers, strict=True) if walker == helper)
            _draw_arrows(ax, [sketch.walk(outing) for outing in own], color_of(helper))


def _draw_arrows(ax: Axes, lines: list[Floats], color: str) -> None:
    """An arrowhead on each long leg. It is short of the middle, so that a way there and back shows both."""
    tails, heads = np.vstack([line[:-1] for line in lines]), np.vstack([line[1:] for line in lines])
    points = np.hypot(*(ax.transData.transform(heads) - ax.transData.transform(tails)).T) * 72 / ax.figure.dpi
    if (long := points > ARROW_POINTS).any():
        tails, legs = tails[long], (heads - tails)[long]
        size: dict[str, Any] = {"units": "inches", "scale_units": "inches", "scale": 12, "width": 0.01}
        head: dict[str, Any] = {"headwidth": 6, "headlength": 8, "headaxislength": 7, "pivot": "middle"}
        where, towards = tails + 0.42 * legs, legs / np.hypot(*legs.T)[:, None]
        ax.quiver(*where.T, *towards.T, color=color, zorder=2, **size, **head)
