"""A fleet's page, and a page for each of its trucks."""

from collections.abc import Sequence
from urllib.parse import quote

from vrpwh_meta.fleet.result import FleetResult
from vrpwh_meta.itinerary import words
from vrpwh_meta.reports.drawing import inline_svg, new_axes
from vrpwh_meta.reports.figures import day_figures
from vrpwh_meta.reports.fleet import summary
from vrpwh_meta.reports.fleet.plots import color_of, days_height, draw_days, draw_map
from vrpwh_meta.reports.fleet.verdict import verdict
from vrpwh_meta.reports.page import day_page, render
from vrpwh_meta.support.text import counted


def fleet_page(result: FleetResult, truck_files: Sequence[str]) -> str:
    """The planner's page. The trucks' files lie beside it."""
    pool, links = result.problem.pool, list(map(quote, truck_files))
    titles, *rows = summary.truck_rows(result)
    return render(
        "fleet.html",
        name=pool.name,
        terms=summary.terms(result),
        headline=f"{counted(result.figures.trucks, 'truck')} and {counted(result.figures.helpers, 'helper')}",
        verdict=verdict(result),
        fleets=summary.side_by_side(result),
        titles=titles,
        trucks=[{"cells": row, "link": links[at], "color": color_of(at)} for at, row in enumerate(rows)],
        map="" if pool.coordinates is None else inline_svg(draw_map(result, new_axes(10, 8), links)),
        days=inline_svg(draw_days(result, new_axes(10, days_height(result)), links)) if rows else "",
        unserved=result.unserved,
        assumptions=pool.assumptions,
    )


def truck_page(result: FleetResult, position: int, fleet_file: str) -> str:
    """A crew's page. It claims no saving, since helpers get credit only for the whole fleet."""
    truck = result.trucks[position]
    instance, helpers = truck.instance, truck.plan.helpers
    load = {} if instance.load is None else {"Load": words.amount(instance.load.sum())}
    crew = f"with {counted(helpers, 'helper')}" if helpers else "with no helper"
    return day_page(
        truck,
        name=f"{instance.name} of {result.problem.pool.name}",
        headline=f"{instance.name[:1].upper()}{instance.name[1:]}: {counted(len(instance), 'stop')}, {crew}",
        figures=day_figures(truck) | load,
        fleet_page=quote(fleet_file),
    )
