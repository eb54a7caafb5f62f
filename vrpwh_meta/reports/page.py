"""Self-contained HTML pages. Everything that goes into a template is escaped, except the charts."""

import math
from typing import Any

import jinja2
import numpy as np
from matplotlib.figure import Figure

from vrpwh_meta.reports import words
from vrpwh_meta.reports.drawing import color_of, image, inline_svg, literal, new_axes
from vrpwh_meta.reports.route_plot import plot_route
from vrpwh_meta.reports.time_plots import plot_convergence, plot_timeline
from vrpwh_meta.reports.visits import visits
from vrpwh_meta.solving.result import Result
from vrpwh_meta.support.text import printable

STOPS_PER_PANEL = 25
MOST_PANELS = 8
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
    instance, helpers = result.instance, result.plan.helpers
    panels = min(MOST_PANELS, math.ceil(len(instance) / STOPS_PER_PANEL))
    edges = np.linspace(0, result.makespan or 1.0, panels + 1)
    timelines = []
    for panel in range(panels):
        ax = new_axes(10, 0.8 + 0.3 * helpers + 0.3 * (panel == 0) + 0.2 * (panel == panels - 1))
        plot_timeline(result, ax, start=edges[panel], end=edges[panel + 1], legend=panel == 0)
        ax.xaxis.label.set_visible(panel == panels - 1)
        timelines.append(inline_svg(ax))
    steps = [
        {
            "time": words.moment(instance, visit.truck_arrives),
            "stop": "depot" if visit.stop is None else visit.stop,
            "who": "" if visit.helper is None else words.person(visit.helper, helpers),
            "color": color_of(visit.helper or 0),
            "instructions": visit.instructions,
            "wait": words.duration(instance, visit.truck_waits) if visit.truck_waits > 1e-9 * result.makespan else "",
        }
        for visit in visits(result)
    ]
    return render(
        "plan.html",
        name=instance.name,
        headline=_headline(result),
        terms=words.terms(result),
        figures=words.figures(result),
        assumptions=instance.assumptions,
        route=inline_svg(plot_route(result, new_axes(10, 7.5))),
        timelines=timelines,
        convergence=inline_svg(plot_convergence(result, new_axes(10, 2.6))),
        sections=[steps[first : first + STEPS_PER_SECTION] for first in range(0, len(steps), STEPS_PER_SECTION)],
    )


def plan_picture(result: Result, form: str) -> bytes:
    """The route above the timeline, as "png" or "svg"."""
    figure = Figure(figsize=(10, 9), layout="constrained")
    above, below = figure.subplots(2, height_ratios=(7, 0.5 + 0.4 * min(result.plan.helpers, 8)))
    figure.suptitle(f"{literal(result.instance.name)}: {_headline(result).lower()}\n{words.terms(result)}")
    plot_route(result, above)
    plot_timeline(result, below)
    return image(figure, form)


def _headline(result: Result) -> str:
    crew = "A helper saves" if result.plan.helpers == 1 else f"{result.plan.helpers} helpers save"
    return f"{crew} {words.saving(result)}"
