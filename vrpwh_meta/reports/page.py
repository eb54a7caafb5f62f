"""Self-contained HTML pages. Everything that goes into a template is escaped, except the charts."""

import math
import textwrap
from typing import Any

import jinja2
import numpy as np
from matplotlib.figure import Figure

from vrpwh_meta.problem.geography import great_circle
from vrpwh_meta.problem.windows import DAY
from vrpwh_meta.reports import words
from vrpwh_meta.reports.crew import effort_sentence
from vrpwh_meta.reports.drawing import color_of, framed_axes, image, inline_svg, literal, new_axes
from vrpwh_meta.reports.figures import figures, headline, reordering
from vrpwh_meta.reports.particulars import particulars
from vrpwh_meta.reports.route_plot import draw_close_up, draw_route, plot_route
from vrpwh_meta.reports.sketch import Sketch
from vrpwh_meta.reports.steps import steps
from vrpwh_meta.reports.time_plots import plot_convergence, plot_timeline
from vrpwh_meta.reports.visits import visits
from vrpwh_meta.solving.result import Result
from vrpwh_meta.support.text import printable

STOPS_PER_PANEL = 25
MOST_PANELS = 8
STOPS_PER_CLOSE_UP = 20
MOST_CLOSE_UPS = 12
TITLE_WIDTH = 105  # Characters.
BESIDE = 30  # Metres between a door and the truck.
STEPS_PER_SECTION = 250  # Longer instructions fold into sections, of which only the first starts open.


def render(template: str, **content: Any) -> str:
    """Fill one of the package's templates."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("vrpwh_meta.reports"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["printable"] = printable
    return environment.get_template(template).render(**content)


def plan_page(result: Result) -> str:
    """The page for a planner and a crew."""
    return day_page(
        result,
        name=result.instance.name,
        headline=headline(result),
        reordering=reordering(result) if words.free_order(result) else "",
        compared=result.alone is not None and result.plan.helpers > 0,
        figures=figures(result),
        convergence=inline_svg(plot_convergence(result, new_axes(10, 2.6))),
    )


def day_page(result: Result, **opening: Any) -> str:
    """One truck's maps, timeline and instructions, under a `name`, a `headline` and `figures`."""
    free, sketch = words.free_order(result), Sketch(result)
    return render(
        "plan.html",
        **{"reordering": "", "convergence": "", "fleet_page": ""} | opening,
        parks=result.timeline.parking > 0,
        walks_loops=result.plan.driver_loops,
        terms=words.terms(result),
        assumptions=result.assumptions,
        missed=_missed_windows(sketch),
        route=inline_svg(draw_route(sketch, new_axes(10, 7.5))),
        close_ups=_close_ups(sketch) if free else [],
        timelines=_timelines(result),
        clock=result.instance.depart is not None,
        columns=particulars(result, 0, served=False),
        people=_people(result) if free else {},
        sections=[] if free else _sections(_stops_in_order(result)),
    )


def plan_picture(result: Result, form: str) -> bytes:
    """The route above the timeline, as "png" or "svg"."""
    figure = Figure(figsize=(10, 9), layout="constrained")
    above, below = figure.subplots(2, height_ratios=(7, 0.5 + 0.4 * min(result.plan.helpers, 8)))
    title = f"{literal(result.instance.name)}: {headline(result).lower()}"
    title += f"\n{reordering(result)}" if words.free_order(result) else ""
    # Lines break between the terms, and never within one.
    whole = words.terms(result).replace(" ", "\0").replace(",\0", ", ")
    terms = textwrap.fill(whole, TITLE_WIDTH, break_on_hyphens=False).replace("\0", " ")
    figure.suptitle(f"{title}\n{terms}", wrap=words.free_order(result))
    figure.supxlabel(effort_sentence(result), fontsize=10, wrap=True)
    plot_route(result, above)
    plot_timeline(result, below)
    return image(figure, form)


def _timelines(result: Result) -> list[str]:
    panels = min(MOST_PANELS, math.ceil(len(result.instance) / STOPS_PER_PANEL))
    edges = np.linspace(0, result.makespan or 1.0, panels + 1)
    timelines = []
    for panel in range(panels):
        top = 0.5 if panel == 0 else 0.05  # For the legend.
        bottom = (0.5 if panel == panels - 1 else 0.3) + 0.15 * ((result.instance.depart or 0) + result.makespan >= DAY)
        ax = framed_axes(10, top + 0.45 + 0.3 * result.plan.helpers + bottom, 0.8, 0.3, bottom, top)
        plot_timeline(result, ax, start=edges[panel], end=edges[panel + 1], legend=panel == 0)
        ax.xaxis.label.set_visible(panel == panels - 1)
        timelines.append(inline_svg(ax))
    return timelines


def _close_ups(sketch: Sketch) -> list[dict[str, str]]:
    """Maps of a few stops each, in the order of the day, since neighbours overlap on the map of the whole."""
    instance = sketch.result.instance
    count = min(MOST_CLOSE_UPS, round(len(instance) / STOPS_PER_CLOSE_UP))
    parts = np.array_split(np.sort(sketch.served_at), count) if count > 1 else []
    return [
        {
            "title": f"Served from {words.moment(instance, part[0])} to {words.moment(instance, part[-1])}",
            "map": inline_svg(draw_close_up(sketch, framed_axes(5, 4.6, *[0.05] * 4), part[0], part[-1])),
        }
        for part in parts
    ]


def _missed_windows(sketch: Sketch) -> list[dict[str, str]]:
    instance, stops = sketch.result.instance, np.flatnonzero(sketch.unpunctual).tolist()
    return [
        {"stop": instance.ids[stop], "time": words.moment(instance, sketch.served_at[stop])}
        | _cells(sketch.result, stop + 1, served=True)
        for stop in sorted(stops, key=lambda stop: sketch.served_at[stop])
    ]


def _stops_in_order(result: Result) -> list[dict[str, Any]]:
    instance = result.instance
    return [
        {
            "time": words.moment(instance, visit.truck_arrives),
            "stop": "depot" if visit.stop is None else visit.stop,
            "who": "" if visit.helper is None else words.person(visit.helper, result.plan.helpers),
            "color": color_of(visit.helper or 0),
            "instructions": visit.instructions,
            "wait": words.duration(instance, visit.truck_waits) if visit.truck_waits > 1e-9 * result.makespan else "",
        }
        | _cells(result, place, served=visit.helper is not None)
        for place, visit in enumerate(visits(result))
    ]


def _people(result: Result) -> dict[str, list[list[dict[str, Any]]]]:
    """The sections of each person's instructions."""
    people = {}
    for who, day in enumerate(steps(result)):
        rows = [
            {
                "number": number,
                "time": words.moment(result.instance, step.arrives),
                "leaves": words.moment(result.instance, step.leaves),
                "stop": "depot" if step.stop is None else step.stop,
                "meeting": step.meeting,
                "instruction": step.instruction,
            }
            | _cells(result, step.place, served=step.service is not None)
            for number, step in enumerate(day, start=1)
        ]
        people[words.subject(who, result.plan.helpers)] = _sections(rows)
    return people


def _cells(result: Result, place: int, served: bool) -> dict[str, str]:
    instance, own = result.instance, particulars(result, place, served)
    return {
        "window": own.get("window") or "",
        "missed": words.unpunctual(instance, result.timeline, instance.ids[place - 1]) if served else "",
        "load": "" if own.get("load") is None else words.amount(own["load"]),
        "position": _position(own),
    }


def _position(own: dict[str, Any]) -> str:
    """Where a stop is, and where the truck stands if that is not beside it."""
    if "lat" not in own:
        return ""
    door = own["lat"], own["lon"]
    truck = own.get("truck_lat", door[0]), own.get("truck_lon", door[1])
    apart = great_circle(np.array(door), np.array(truck)) > BESIDE
    return f"{door[0]:.5f}, {door[1]:.5f}" + f" (truck: {truck[0]:.5f}, {truck[1]:.5f})" * bool(apart)


def _sections(rows: list[dict[str, Any]]) -> list[list[dict[str, Any]]]:
    return [rows[first : first + STEPS_PER_SECTION] for first in range(0, len(rows), STEPS_PER_SECTION)]
