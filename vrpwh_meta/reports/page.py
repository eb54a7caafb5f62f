"""Self-contained HTML pages. Everything that goes into a template is escaped, except matplotlib's charts."""

import textwrap
from functools import cache, partial
from typing import Any

import jinja2
import numpy as np
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from vrpwh_meta.itinerary import words
from vrpwh_meta.itinerary.crew import effort_sentence
from vrpwh_meta.itinerary.particulars import particulars
from vrpwh_meta.itinerary.steps import steps
from vrpwh_meta.itinerary.visits import visits
from vrpwh_meta.problem.geography import great_circle
from vrpwh_meta.reports.close_ups import close_ups
from vrpwh_meta.reports.drawing import DARK_GREY, LATE, color_of, framed_axes, image, inline_svg, literal, new_axes
from vrpwh_meta.reports.figures import figures, headline, reordering
from vrpwh_meta.reports.labels import LABEL_COLOR, LABEL_POINTS
from vrpwh_meta.reports.route_plot import draw_route, plot_route
from vrpwh_meta.reports.sketch import Sketch
from vrpwh_meta.reports.time_plots import OVERTIME_LABEL, legend_fills, plot_convergence, plot_timeline
from vrpwh_meta.reports.timeline_panels import timeline_panels
from vrpwh_meta.solving.result import Result
from vrpwh_meta.support.text import printable

TITLE_WIDTH = 105  # Characters.
BESIDE = 30  # Metres between a door and the truck.
STEPS_PER_SECTION = 250  # Longer instructions fold into sections, of which only the first starts open.


def render(template: str, **content: Any) -> str:
    """Fill one of the package's templates."""
    return _environment().get_template(template).render(**content)


@cache
def _environment() -> jinja2.Environment:
    """One for all pages, so that each template is compiled once."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("vrpwh_meta.reports"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["printable"] = printable
    environment.filters["css_color"] = partial(to_hex, keep_alpha=True)
    environment.globals.update(DARK_GREY=DARK_GREY, LATE=LATE, LABEL_COLOR=LABEL_COLOR, LABEL_POINTS=LABEL_POINTS)
    return environment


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
        route=_route_map(sketch),
        close_ups=close_ups(sketch) if free else [],
        timelines=timeline_panels(result),
        legend={
            "fills": legend_fills(result),
            "missed": words.missed(result.timeline) if sketch.unpunctual.any() else "",
            "overtime": OVERTIME_LABEL if result.timeline.overtime else "",
        },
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


def _route_map(sketch: Sketch) -> str:
    ax = draw_route(sketch, framed_axes(10, 7.5, left=0.8, right=0.15, bottom=0.5, top=0.55))
    if legend := ax.get_legend():
        legend.set_bbox_to_anchor((-0.08, 1))  # A long one needs the left margin too.
    return inline_svg(ax)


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
