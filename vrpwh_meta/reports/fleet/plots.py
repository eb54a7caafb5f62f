"""The map of all trucks, and the bars of their days."""

import textwrap
from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from vrpwh_meta.fleet.plan import by_helpers
from vrpwh_meta.fleet.result import FleetResult
from vrpwh_meta.itinerary.ways import line_through, paths
from vrpwh_meta.reports.drawing import DARK_GREY, GREY, LATE, MOST_VECTORS, image, legend_above, literal, tidy
from vrpwh_meta.reports.fleet.changes import changes_of, listed_changes, overview
from vrpwh_meta.reports.fleet.verdict import verdict
from vrpwh_meta.reports.positions import projected
from vrpwh_meta.reports.route_plot import draw_streets, points_on
from vrpwh_meta.reports.time_plots import RELOAD, time_axis
from vrpwh_meta.support.text import counted

_SHADES = [matplotlib.colors.to_hex(color) for color in matplotlib.colormaps["tab20"].colors]  # type: ignore[attr-defined]
COLORS = [*_SHADES[0:14:2], *_SHADES[16::2], "#393b79", "#637939", "#8c6d31", "#404040", *_SHADES[1:14:2]]
MOST_LABELS = 60
MOST_CHANGES = 40  # Lines under a picture,
CHANGES_WIDTH = 150  # of so many characters,
CHANGE_LINE = 0.135  # which are so many inches apart.


def color_of(position: int) -> str:
    """A truck's color, on the map, its bar and its row."""
    return COLORS[position % len(COLORS)]


def draw_map(result: FleetResult, ax: Axes, links: Sequence[str] = ()) -> Axes:
    """Each truck's stops and path in its color. The pool must have coordinates."""
    pool, many = result.problem.pool, len(result.problem.pool) > MOST_VECTORS
    assert pool.coordinates is not None
    points, size = projected(pool.blank, pool.coordinates), float(np.clip(9000 / len(pool), 3, 30))
    for position, truck in enumerate(result.trucks):
        color, path, own = color_of(position), paths(truck).truck, pool.places(truck.instance.ids)
        # The ways out and home cross other trucks' ground, so they are faint.
        for part, alpha in (path[:2], 0.25), (path[1:-1] or path[:1], 0.8), (path[-2:], 0.25):
            line = projected(pool.blank, line_through(truck.instance, part, on_foot=False))
            ax.plot(*line.T, color=color, linewidth=0.8, alpha=alpha, zorder=1, rasterized=many)
        driven = ~np.isin(own, pool.places(by_helpers(truck.plan)))
        for stops, face in (own[driven], color), (own[~driven], "white"):
            x, y = points[stops].T
            ax.scatter(x, y, size, face, edgecolors=color, linewidths=0.7, zorder=2, rasterized=many)
        if len(result.trucks) <= MOST_LABELS:
            middle = points[own[np.argmin(np.hypot(*(points[own] - np.median(points[own], axis=0)).T))]]
            box = {"boxstyle": "round,pad=0.2", "facecolor": "white", "edgecolor": color, "alpha": 0.9}
            name = literal(truck.instance.name.removeprefix("truck ").removeprefix("vehicle "), 12)
            label = ax.annotate(name, middle, (6, 6), textcoords="offset points", fontsize=9, bbox=box, zorder=5)
            label.set_url(links[position] if links else "")
    handles = [Line2D([], [], marker="o", linestyle="", color="#5f6368", label="served by the driver")]
    if result.figures.helpers:
        handles.append(Line2D([], [], marker="o", linestyle="", color="#5f6368", fillstyle="none", label="by a helper"))
    handles += ax.plot(*points[len(pool) :].T, "k*", markersize=13, zorder=4, label="depot")
    if result.unserved:
        handles += ax.plot(*points[pool.places(result.unserved)].T, "x", color=LATE, zorder=4, label="unserved")
    for kind, marker in ("new", "s"), ("moved", "D"):
        if changed := [change.stop for change in changes_of(result) if change.kind == kind and change.stop]:
            style: dict[str, Any] = {"markersize": size**0.5 + 4, "fillstyle": "none", "markeredgewidth": 0.7}
            handles += ax.plot(
                *points[pool.places(changed)].T, marker, color=DARK_GREY, zorder=1.5, label=kind, **style
            )
    legend_above(ax, handles)
    ax.set_aspect("equal", adjustable="datalim")
    credit = "" if pool.streets is None else f". {pool.streets.credit}"
    ax.set_xlabel(f"km, with north up{credit}" if pool.geographic else "", fontsize=9)
    if pool.streets is not None:
        assert isinstance(ax.figure, Figure)
        ax.figure.draw_without_rendering()  # The streets need the final view.
        draw_streets(ax, pool.blank, pool.streets, points_on(ax, points), np.empty((0, 2)))
    return ax


def draw_days(result: FleetResult, ax: Axes, links: Sequence[str] = ()) -> Axes:
    """A bar for each truck from its departure to its return, with any overtime."""
    pool, latest = result.problem.pool, 0.0
    for position, (truck, day) in enumerate(zip(result.trucks, result.days, strict=True)):
        leaves = day.leaves
        (bar,) = ax.barh(position, day.length, 0.7, leaves, color=color_of(position))
        bar.set_url(links[position] if links else "")
        ax.barh(
            position, day.overtime, 0.7, leaves + day.length - day.overtime, color=LATE, hatch="//", edgecolor="white"
        )
        reloads = [span for span in truck.timeline.driver if span.kind == "reload"]
        spans = [(leaves + span.start, span.end - span.start) for span in reloads]
        ax.broken_barh(spans, (position - 0.35, 0.7), facecolor=RELOAD, edgecolor="white", linewidth=0.8)
        crew = f", {counted(day.helpers, 'helper')}" * bool(day.helpers)
        label, end = counted(len(truck.instance), "stop") + crew, (leaves + day.length, position)
        backing = {"facecolor": "white", "linewidth": 0, "pad": 1}  # Which hides the shift's line.
        ax.annotate(label, end, (4, 0), textcoords="offset points", va="center", fontsize=8, bbox=backing)
        latest = max(latest, leaves + day.length)
    handles: list[object] = [Patch(facecolor=LATE, hatch="//", edgecolor="white", label="overtime")]
    handles = handles if result.figures.overtime else []
    handles += [Patch(facecolor=RELOAD, label="reloads")] * any(truck.plan.reloads for truck in result.trucks)
    if (
        (shift := result.problem.terms.shift) is not None
        and shift < 1.5 * latest
        and not any(day.leaves for day in result.days)
    ):
        handles.append(ax.axvline(shift, color=GREY, linestyle="--", linewidth=1, zorder=0, label="end of the shift"))
        latest = max(latest, shift)
    ax.set_yticks(range(len(result.trucks)), [literal(truck.instance.name, 24) for truck in result.trucks])
    ax.set(xlim=(0, 1.2 * latest or 1.0), ylim=(len(result.trucks) - 0.4, -0.6))
    time_axis(ax, pool.blank, 1.2 * latest or 1.0)
    if handles:
        legend_above(ax, handles)
    return ax


def days_height(result: FleetResult) -> float:
    """Inches."""
    return 1.0 + 0.25 * len(result.trucks)


def fleet_picture(result: FleetResult, form: str) -> bytes:
    """The map, if there is one, above the days, as "png" or "svg"."""
    heights = [7.0] * (result.problem.pool.coordinates is not None) + [min(days_height(result), 100.0)]
    changes = _footnote(result)
    figure = Figure(figsize=(10, 0.7 + sum(heights) + CHANGE_LINE * len(changes)), layout="constrained")
    figure.supxlabel("\n".join(changes), x=0.01, ha="left", fontsize=8)
    *above, below = map(tidy, figure.subplots(len(heights), height_ratios=heights, squeeze=False).ravel())
    figure.suptitle(f"{literal(result.problem.pool.name)}\n{verdict(result)}", wrap=True, fontsize=11)
    draw_days(result, below)
    for ax in above:
        draw_map(result, ax)
    return image(figure, form)


def _footnote(result: FleetResult) -> list[str]:
    """The changes, in lines for the foot of a picture."""
    texts = (literal(text, 4 * CHANGES_WIDTH) for text in (overview(result), *listed_changes(result)))
    lines = [line for text in texts for line in textwrap.wrap(text, CHANGES_WIDTH, break_on_hyphens=False)]
    return lines[:MOST_CHANGES] + ["The page and the sheets have the rest."] * bool(lines[MOST_CHANGES:])
