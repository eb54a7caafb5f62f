"""The page and the picture of one truck's day."""

import textwrap
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from urllib.parse import quote

import numpy as np
from matplotlib.figure import Figure

from vrpwh_meta.itinerary import words
from vrpwh_meta.itinerary.crew import effort_sentence
from vrpwh_meta.itinerary.details import ADDRESS, CUSTOMER, NOTES, details_at
from vrpwh_meta.itinerary.particulars import particulars
from vrpwh_meta.itinerary.steps import steps
from vrpwh_meta.itinerary.visits import visits
from vrpwh_meta.problem.geography import great_circle
from vrpwh_meta.reports.close_ups import close_ups
from vrpwh_meta.reports.drawing import color_of, framed_axes, image, inline_svg, literal, new_axes
from vrpwh_meta.reports.figures import figures, headline, reordering
from vrpwh_meta.reports.rendering import render
from vrpwh_meta.reports.route_plot import draw_route, plot_route
from vrpwh_meta.reports.sketch import Sketch
from vrpwh_meta.reports.time_plots import OVERTIME_LABEL, legend_fills, plot_convergence, plot_timeline
from vrpwh_meta.reports.timeline_panels import timeline_panels
from vrpwh_meta.solving.result import Result

TITLE_WIDTH = 105  # Characters.
BESIDE = 30  # Metres between a door and the truck.
STEPS_PER_SECTION = 250  # Longer instructions fold into sections, of which only the first starts open.


def plan_page(result: Result, people: Mapping[str, Path] | None = None) -> str:
    """The planner's page, with links to the pages of these people."""
    return day_page(
        Sketch(result),
        people or {},
        name=result.instance.name,
        headline=headline(result),
        reordering=reordering(result) if words.free_order(result) else "",
        compared=result.alone is not None and result.plan.helpers > 0,
        figures=figures(result, day="Day"),
        convergence=inline_svg(plot_convergence(result, new_axes(10, 2.6))),
    )


def day_page(sketch: Sketch, people: Mapping[str, Path], **opening: Any) -> str:
    """One truck's maps, timeline and instructions, under a `name`, a `headline` and `figures`."""
    result = sketch.result
    free = words.free_order(result)
    opening = {"reordering": "", "convergence": "", "changes": ()} | opening
    return render(
        "plan.html",
        **opening,
        person_links={who: quote(path.name) for who, path in people.items()},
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


def _missed_windows(sketch: Sketch) -> list[dict[str, Any]]:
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


def _cells(result: Result, place: int, served: bool) -> dict[str, Any]:
    instance, own = result.instance, particulars(result, place, served)
    details = details_at(instance, place)
    shown = (details.get(heading) for heading in ((ADDRESS, CUSTOMER, NOTES) if served else (ADDRESS,)))
    return {
        "details": [text for text in dict.fromkeys(shown) if text and text != instance.ids[place - 1]],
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
