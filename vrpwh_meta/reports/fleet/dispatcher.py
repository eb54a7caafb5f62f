"""The dispatcher's page, which finds a stop and shows one truck at a time."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

import numpy as np

from vrpwh_meta.fleet.result import FleetResult
from vrpwh_meta.itinerary import words
from vrpwh_meta.itinerary.details import ADDRESS, CUSTOMER
from vrpwh_meta.itinerary.steps import steps
from vrpwh_meta.reports.close_ups import close_up
from vrpwh_meta.reports.drawing import inline_svg, new_axes
from vrpwh_meta.reports.fleet import summary
from vrpwh_meta.reports.fleet.changes import changes_of, listed_changes, overview
from vrpwh_meta.reports.fleet.plots import color_of, days_height, draw_days, draw_map
from vrpwh_meta.reports.fleet.tables import StopFacts
from vrpwh_meta.reports.fleet.verdict import verdict
from vrpwh_meta.reports.rendering import render
from vrpwh_meta.reports.sketch import Sketch
from vrpwh_meta.support.text import counted

SHAPE = np.array([720.0, 440.0])  # Of one truck's map, in points.


class TruckPages(NamedTuple):
    """One truck, where its page goes, and where each person's does."""

    sketch: Sketch
    path: Path
    people: Mapping[str, Path]


def dispatcher_page(result: FleetResult, trucks: Sequence[TruckPages]) -> str:
    """The trucks' and the people's pages lie beside it."""
    pool = result.problem.pool
    links = [quote(pages.path.name) for pages in trucks]
    titles, *cells = summary.truck_rows(result)
    panels = [_panel(result, pages, position) | {"cells": cells[position]} for position, pages in enumerate(trucks)]
    facts = StopFacts(result)
    stops = [stop | _about(facts, stop["id"]) for stop in _stops(result, trucks, panels)]
    stops += [_cancelled(change.stop) for change in changes_of(result) if change.kind == "cancelled"]
    return render(
        "fleet.html",
        script="dispatcher.js",
        name=pool.name,
        terms=summary.terms(result),
        headline=f"{counted(result.figures.trucks, 'truck')} and {counted(result.figures.helpers, 'helper')}",
        verdict=verdict(result),
        driving=summary.driving(result),
        overview=overview(result),
        changes=listed_changes(result),
        fleets=summary.side_by_side(result),
        titles=titles,
        trucks=panels,
        stops=stops,
        columns={column for stop in stops for column, value in stop.items() if value},
        map="" if pool.coordinates is None else inline_svg(draw_map(result, new_axes(10, 8), links)),
        days=inline_svg(draw_days(result, new_axes(10, days_height(result)), links)) if trucks else "",
        unserved=summary.unserved_stops(result),
        assumptions=pool.assumptions,
    )


def _panel(result: FleetResult, pages: TruckPages, position: int) -> dict[str, Any]:
    truck = pages.sketch.result
    return {
        "name": truck.instance.name,
        "description": summary.description(result, truck.instance.name),
        "rates": summary.rates(result.problem.vehicle_terms[result.days[position].vehicle]),
        "color": color_of(position),
        "link": quote(pages.path.name),
        "people": {who: quote(path.name) for who, path in pages.people.items()},
        "changes": listed_changes(result, truck.instance.name),
        "map": None if truck.instance.coordinates is None else close_up(pages.sketch, 0.0, truck.makespan, SHAPE),
    }


def _stops(result: FleetResult, trucks: Sequence[TruckPages], panels: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    """Truck by truck in the order of the day, and then the unserved."""
    for position, (pages, panel) in enumerate(zip(trucks, panels, strict=True)):
        truck = pages.sketch.result
        served = [
            (step.service[0], number, who, step)
            for who, day in zip(pages.people, steps(truck), strict=True)
            for number, step in enumerate(day, start=1)
            if step.service
        ]
        for starts, number, who, step in sorted(served, key=lambda own: own[0]):
            yield {
                "id": step.stop,
                "truck": position,
                "who": f"{who}, step {number}",
                "link": f"{panel['people'][who]}#step-{number}",
                "time": words.minute(truck.instance, starts),
                "window": words.windows(truck.instance, step.place, at_the_door=True),
                "late": words.unpunctual(truck.instance, truck.timeline, step.stop or ""),
                "spot": None if panel["map"] is None else panel["map"]["spots"][step.place - 1].round(1).tolist(),
            }
    yield from ({"id": stop, "truck": None, "state": "unserved"} for stop in result.unserved)


def _about(facts: StopFacts, stop: str) -> dict[str, Any]:
    known = facts.with_details(stop)
    found = {column: known.get(column) or "" for column in (ADDRESS, CUSTOMER, "change")}
    return found | {"priority": words.amount(known["priority"]) if known.get("priority") else ""}


def _cancelled(stop: str | None) -> dict[str, Any]:
    return {"id": stop, "truck": None, "state": "cancelled"}
