"""The route, drawn with who serves what."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from vrpwh_meta.problem.geography import EARTH_RADIUS
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.referee.listed_replay import Points
from vrpwh_meta.reports import words
from vrpwh_meta.reports.drawing import GREY, MOST_VECTORS, axes_or_new, color_of, legend_above, literal
from vrpwh_meta.solving.result import Result
from vrpwh_meta.support.arrays import Floats

LABEL_POINTS = 7
MOST_LABELS = 400  # Tried, that is. Those that would overlap are left out.
HELPER_MARKERS = "sD^v<>p"
LINE_STOPS = 40  # To a line, where a route without coordinates is folded like text.


def plot_route(result: Result, ax: Axes | None = None) -> Axes:
    """Draw the stops by who serves them, and each outing. A route without coordinates is drawn as a schematic."""
    ax = axes_or_new(ax, 9, 7)
    instance, helper, helpers = result.instance, result.assignment.helper, result.plan.helpers
    places, points, many = _places(instance, helper), Points(instance), len(instance) > MOST_VECTORS
    road = places if instance.coordinates is not None else _places(instance, 0 * helper)
    curve = _ring(np.linspace(0, 1, 200)) if instance.closed and instance.coordinates is None else road
    handles = ax.plot(*curve.T, color=GREY, linewidth=1, zorder=1, label="truck", rasterized=many)
    size = float(np.clip(3000 / len(instance), 1.5, 32))
    for who in np.unique(helper).tolist():
        style: dict[str, Any] = {
            "color": color_of(who),
            "marker": HELPER_MARKERS[(who - 1) % len(HELPER_MARKERS)] if who else "o",
        }
        x, y = places[1:-1][helper == who].T
        ax.scatter(x, y, s=size, linewidths=0, zorder=3, rasterized=many, **style)
        handles.append(Line2D([], [], linestyle="", label=f"served by {words.person(who, helpers)}", **style))
    walks = [_walk(instance, points.path(outing), road, places) for outing in result.plan.outings]
    colors = [color_of(outing.helper) for outing in result.plan.outings]
    width = 0.6 if many else 1.4
    ax.add_collection(LineCollection(walks, colors=colors, linewidths=width, alpha=0.7, zorder=2, rasterized=many))
    if walks:
        handles.append(Line2D([], [], color=colors[0], alpha=0.7, label="on foot"))
    handles += ax.plot(*places[[0, -1]].T, "k*", markersize=11, zorder=4, label="depot")

    if not _frame(ax, instance, places):
        handles[-1].set_label("depot (off the map)")
    legend_above(ax, handles[:12])
    in_outings = {point - 1 for outing in result.plan.outings for point in points.path(outing)}
    stops = sorted(range(0, len(instance), 1 + len(instance) // MOST_LABELS), key=lambda stop: stop not in in_outings)
    _label_stops(ax, {stop: instance.ids[stop] for stop in stops}, places[1:-1])
    return ax


def _places(instance: Instance, helper: np.ndarray) -> Floats:
    """Where to draw the depot, the stops and the depot again."""
    if instance.coordinates is None:
        # A schematic sets each helper's stops off the road, in a lane of their own.
        lane = np.pad(helper, 1) / max(1, helper.max())
        if instance.closed:
            along = np.concatenate(([0.0], np.cumsum(instance.drive if instance.drive.any() else instance.drive + 1)))
            return _ring(along / along[-1]) * (1 - 0.2 * lane[:, None])
        lines = math.ceil(len(lane) / max(LINE_STOPS, np.sqrt(8 * len(lane))))
        per_line = math.ceil(len(lane) / lines)
        line, along = np.divmod(np.arange(len(lane)), per_line)
        return np.column_stack((np.where(line % 2, per_line - 1 - along, along), 0.45 * lane - line))
    if not instance.geographic:
        return instance.coordinates
    lat, lon = (instance.coordinates - instance.coordinates[1]).T
    east = ((lon + 180) % 360 - 180) * np.cos(np.radians(instance.coordinates[1, 0]))
    return np.radians(np.column_stack((east, lat))) * EARTH_RADIUS / 1000


def _ring(turns: Floats) -> Floats:
    """Points of the unit circle, clockwise from the west as in the paper."""
    return np.column_stack((-np.cos(math.tau * turns), np.sin(math.tau * turns)))


def _walk(instance: Instance, path: list[int], road: Floats, places: Floats) -> Floats:
    """An outing as a line: along the route on a map, and in a schematic from stop to stop or as spokes."""
    if instance.coordinates is not None and not instance.closed:
        return road[min(path) : max(path) + 1]
    if path[0] == path[-1]:
        return np.array([end for stop in path[1:-1] for end in (road[path[0]], places[stop])]).reshape(-1, 2)
    return np.vstack((road[path[0]], places[path[1:-1]], road[path[-1]]))


def _frame(ax: Axes, instance: Instance, places: Floats) -> bool:
    """Fit the view to the stops, since a real depot is often far away. Says whether the depot is in view."""
    low, high = places[1:-1].min(axis=0), places[1:-1].max(axis=0)
    extent = float((high - low).max())
    depot_near = not instance.geographic or extent == 0 or bool(np.all(abs(places[0] - (low + high) / 2) <= extent))
    if depot_near:
        low, high = places.min(axis=0), places.max(axis=0)
    middle, half = (low + high) / 2, (high - low) / 2 + (1, 0.3)
    if instance.coordinates is not None or instance.closed:
        # Equal scales, with the view widened to fill the axes.
        middle, span = (middle, high - low) if instance.coordinates is not None else (0 * middle, np.full(2, 2.0))
        shape = np.array(ax.get_window_extent().size)
        half = shape * (0.56 * (span / shape).max() or 1 / shape.max())
        ax.set_aspect("equal")
    if instance.coordinates is None:
        order = "clockwise from the depot" if instance.closed else "in driving order, not to scale"
        ax.set(xticks=[], yticks=[], xlabel=f"stops {order}, with a helper's stops set off the road")
        ax.spines[:].set_visible(False)
    else:
        names = ("km east of the first stop", "km north of the first stop") if instance.geographic else ("x", "y")
        ax.set(xlabel=names[0], ylabel=names[1])
    ax.set(xlim=(middle[0] - half[0], middle[0] + half[0]), ylim=(middle[1] - half[1], middle[1] + half[1]))
    return depot_near


def _label_stops(ax: Axes, names: dict[int, str], places: Floats) -> None:
    """Name as many of these stops, in this order, as can be named without covering a label or another stop."""
    ax.apply_aspect()
    spots = ax.transData.transform(places) * 72 / ax.figure.dpi
    left, right = ax.get_window_extent().intervalx * 72 / ax.figure.dpi
    boxes = np.hstack((spots - 2, spots + 2))
    for stop, name in names.items():
        label = literal(name, 18)
        width = 0.62 * LABEL_POINTS * len(label)
        for dx, dy in (4, 2), (4, -2 - LABEL_POINTS), (-4 - width, 2), (-4 - width, -2 - LABEL_POINTS):
            box = np.tile(spots[stop], 2) + np.array([dx, dy, dx + width, dy + LABEL_POINTS + 1])
            if (
                left < box[0]
                and box[2] < right
                and not np.any(np.all((boxes[:, :2] < box[2:]) & (boxes[:, 2:] > box[:2]), axis=1))
            ):
                boxes = np.vstack((boxes, box))
                shift, side = ((dx, dy), "left") if dx > 0 else ((-4, dy), "right")
                style: dict[str, Any] = {"fontsize": LABEL_POINTS, "color": "#333333", "ha": side, "in_layout": False}
                ax.annotate(label, places[stop], xytext=shift, textcoords="offset points", **style)
                break
