"""The route, drawn with who serves what."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from vrpwh_meta.itinerary import words
from vrpwh_meta.itinerary.ways import break_place
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.plan import DRIVER
from vrpwh_meta.problem.streets import Streets
from vrpwh_meta.reports.backdrop import NAME_COLOR, Backdrop
from vrpwh_meta.reports.drawing import DARK_GREY, GREY, axes_or_new, color_of, legend_above, literal
from vrpwh_meta.reports.labels import LABEL_COLOR, LABEL_LENGTH, LABEL_POINTS, place_labels, spots_under
from vrpwh_meta.reports.positions import projected
from vrpwh_meta.reports.scene import DEPOT_POINTS, WALK_ALPHA, Scene, half_view, marker_of
from vrpwh_meta.reports.sketch import Sketch
from vrpwh_meta.solving.result import Result
from vrpwh_meta.support.arrays import Floats

_CREDIT: dict[str, Any] = {"ha": "right", "va": "bottom", "fontsize": 7, "color": DARK_GREY, "zorder": 5}


def plot_route(result: Result, ax: Axes | None = None) -> Axes:
    """Draw the truck's path, each outing, and the stops by who serves them.

    A route without coordinates is a schematic, or where the order is free, laid out by its travel times.
    """
    return draw_route(Sketch(result), axes_or_new(ax, 9, 7))


def draw_route(sketch: Sketch, ax: Axes) -> Axes:
    """The whole day."""
    result, instance = sketch.result, sketch.result.instance
    scene = Scene(sketch, sketch.truck, range(len(result.plan.outings)), np.arange(len(instance)))
    handles = _draw(ax, scene)
    depots = sketch.stands[sketch.depots]
    marks = ax.plot(*depots.T, "k*", markersize=DEPOT_POINTS, zorder=4, label="depot") if len(depots) else []
    if not _frame(ax, sketch, sketch.places[1:-1], depots):
        marks[0].set_label("depot (off the map)")
    _name_axes(ax, sketch)
    if (rest := break_place(result)) is not None:
        square: dict[str, Any] = {"markersize": 13, "markeredgewidth": 2, "fillstyle": "none", "zorder": 4}
        marks += ax.plot(*sketch.stands[rest], "s", color="#1e8e3e", label="break", **square)
    legend_above(ax, [*handles, *marks][:12])
    _annotate(ax, scene)
    return ax


def points_on(ax: Axes, places: Floats) -> Floats:
    """Where places are on the figure, in points."""
    return ax.transData.transform(places) * 72 / ax.figure.dpi


def draw_streets(ax: Axes, instance: Instance, streets: Streets, taken: Floats, route: Floats) -> None:
    """The streets in the axes' final view. Their names keep off the `taken` points, and favor the `route`'s."""
    corner, far_corner = ax.get_window_extent().get_points() * 72 / ax.figure.dpi

    def to_places(points: Floats) -> Floats:
        return ax.transData.inverted().transform((points + corner) * ax.figure.dpi / 72)

    backdrop = Backdrop(
        streets.lines(), lambda rows: points_on(ax, projected(instance, rows)) - corner, far_corner - corner
    )
    for lines, color, width in backdrop.layers():
        # As one path, with gaps between the ways, it makes a small file.
        joined = np.vstack([part for line in lines for part in (to_places(line), [[np.nan, np.nan]])])
        ax.add_artist(Line2D(*joined.T, color=color, linewidth=width, solid_capstyle="round", zorder=0))
    style: dict[str, Any] = {"ha": "center", "va": "center", "style": "italic", "color": NAME_COLOR, "zorder": 2.5}
    style |= {"fontsize": LABEL_POINTS, "in_layout": False, "rotation_mode": "anchor"}
    backing = {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0}
    for name in backdrop.names(LABEL_POINTS, taken - corner, route - corner):
        x, y = to_places(name.spot)
        ax.text(x, y, literal(name.text), rotation=name.angle, bbox=backing, **style)


def _draw(ax: Axes, scene: Scene) -> list[Any]:
    """Draws the lines and the stops, and gives what the legend needs."""
    result = scene.sketch.result
    many = scene.many
    color = DARK_GREY if result.instance.streets else GREY
    handles: list[Any] = ax.plot(*scene.drive.T, color=color, linewidth=1, zorder=1, label="truck", rasterized=many)
    for who, places in scene.served.items():
        style: dict[str, Any] = {"color": color_of(who), "marker": marker_of(who)}
        ax.scatter(places[:, 0], places[:, 1], s=scene.size, linewidths=0, zorder=3, rasterized=many, **style)
        label = f"served by {words.person(who, result.plan.helpers)}"
        handles.append(Line2D([], [], linestyle="", label=label, **style))
    pale: dict[str, Any] = {"linewidths": scene.walk_width, "alpha": WALK_ALPHA}
    ax.add_collection(LineCollection(scene.walks, colors=scene.walk_colors, zorder=2, rasterized=many, **pale))
    if helpers := [who for who in scene.walkers if who != DRIVER]:
        handles.append(Line2D([], [], color=color_of(helpers[0]), alpha=WALK_ALPHA, label="on foot"))
    if DRIVER in scene.walkers:
        handles.append(Line2D([], [], color=color_of(DRIVER), alpha=WALK_ALPHA, label="driver's loop"))
    if scene.doors:
        dotted: dict[str, Any] = {"linestyle": ":", "linewidth": 1.2}
        ax.add_collection(LineCollection(scene.doors, colors=scene.door_colors, zorder=2, rasterized=many, **dotted))
        handles.append(Line2D([], [], color=GREY, label="to the door", **dotted))
    if streets := result.instance.streets:
        ax.annotate(streets.credit, (1, 0), (-3, 3), xycoords="axes fraction", textcoords="offset points", **_CREDIT)
    for centres, label, color, diameter, width in scene.rings():
        ring: dict[str, Any] = {"markersize": diameter, "markeredgewidth": width, "fillstyle": "none"}
        handles += ax.plot(*centres.T, "o", color=color, zorder=3, label=label, rasterized=many, **ring)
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
        half = half_view(span, np.array(ax.get_window_extent().size))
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


def _annotate(ax: Axes, scene: Scene) -> None:
    """Names and arrows, which need the final view."""
    to_points = partial(points_on, ax)
    ax.apply_aspect()
    stops = scene.sketch.places[1:-1]
    left, right = ax.get_window_extent().intervalx * 72 / ax.figure.dpi
    names = {stop: literal(name, LABEL_LENGTH) for stop, name in scene.names().items()}
    style: dict[str, Any] = {"fontsize": LABEL_POINTS, "color": LABEL_COLOR, "in_layout": False}
    spots = to_points(stops)
    labels = list(place_labels(names, spots, scene.sketch.unpunctual, left, right))
    for stop, text, shift in labels:
        side = "left" if shift[0] > 0 else "right"
        ax.annotate(text, stops[stop], xytext=shift, textcoords="offset points", ha=side, **style)
    instance = scene.sketch.result.instance
    if instance.streets is not None:
        taken = np.vstack((spots, *(spots_under(label, spots) for label in labels)))
        draw_streets(ax, instance, instance.streets, taken, to_points(scene.drive))
    size: dict[str, Any] = {"units": "inches", "scale_units": "inches", "scale": 12, "width": 0.01}
    head: dict[str, Any] = {"headwidth": 6, "headlength": 8, "headaxislength": 7, "pivot": "middle"}
    for where, towards, color in scene.arrows(to_points) if scene.sketch.free else []:
        ax.quiver(*where.T, *towards.T, color=color, zorder=2, **size, **head)
