"""A page's timeline, in panels that each show a part of the day.

A page has many, and matplotlib is slow to draw a small chart, so they are laid out here for `templates/charts.html`.
"""

import math
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.ticker import AutoLocator

from vrpwh_meta.itinerary import words
from vrpwh_meta.reports import time_plots
from vrpwh_meta.reports.drawing import shortened
from vrpwh_meta.reports.labels import LABEL_LENGTH
from vrpwh_meta.solving.result import Result

STOPS_PER_PANEL = 25
MOST_PANELS = 8
WIDTH = 636  # Points from a panel's first moment to its last.


def timeline_panels(result: Result) -> list[dict[str, Any]]:
    """The day in parts of equal length."""
    count = min(MOST_PANELS, math.ceil(len(result.instance) / STOPS_PER_PANEL))
    edges = np.linspace(0, result.makespan or 1.0, count + 1).tolist()
    return [_panel(result, start, end) for start, end in pairwise(edges)]


def _panel(result: Result, start: float, end: float) -> dict[str, Any]:
    timeline = result.timeline
    points_per_time = WIDTH / (end - start)

    def x_of(time: float) -> float:
        return round((min(max(time, start), end) - start) * points_per_time, 2)

    rows = []
    for who in range(1 + len(timeline.helpers)):
        lane = time_plots.Lane(timeline, who, start, end)
        bars = [(fill, [(x_of(span.start), x_of(span.end)) for span in spans]) for fill, spans in lane.bars()]
        names = [(x_of(time), shortened(stop, LABEL_LENGTH)) for time, stop in lane.names(points_per_time)]
        person = words.person(who, len(timeline.helpers))
        missed = [x_of(time) for time in lane.missed]
        rows.append({"person": person, "bars": bars, "edge": lane.edge, "names": names, "missed": missed})
    title, locator, wording = time_plots.time_ticks(result.instance, end - start)
    times = [time for time in (locator or AutoLocator()).tick_values(start, end) if start <= time <= end]
    limit = result.makespan - (timeline.overtime or 0)
    return {
        "width": WIDTH,
        "rows": rows,
        "ticks": [(x_of(time), wording(time).splitlines() if wording else [f"{time:.10g}"]) for time in times],
        "title": title,
        "overtime": x_of(limit) if timeline.overtime and start <= limit <= end else None,
    }
