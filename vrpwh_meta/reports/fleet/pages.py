"""A fleet's pages: the dispatcher's, one for each truck, and one for each person."""

import re
from pathlib import Path

from vrpwh_meta.fleet.result import FleetResult
from vrpwh_meta.itinerary import words
from vrpwh_meta.itinerary.cargo import delivered_in_all
from vrpwh_meta.reports.figures import day_figures
from vrpwh_meta.reports.fleet.changes import badges, listed_changes
from vrpwh_meta.reports.fleet.dispatcher import TruckPages, dispatcher_page
from vrpwh_meta.reports.page import day_page
from vrpwh_meta.reports.page_files import person_paths, warn_of_stale_pages
from vrpwh_meta.reports.person_page import person_pages
from vrpwh_meta.reports.sketch import Sketch
from vrpwh_meta.support.files import write_atomically
from vrpwh_meta.support.progress import progress_bar
from vrpwh_meta.support.text import counted

LONGEST_TAG = 40  # Characters of a truck's name in a file's.


def write_pages(result: FleetResult, path: Path) -> None:
    """The dispatcher's page goes to the path, and the others beside it."""
    trucks = _pages_of_the_trucks(result, path)
    marked = badges(result)
    with progress_bar("Pages") as update:
        for position, pages in enumerate(trucks):
            update(position, len(trucks), pages.path.name)
            truck = pages.sketch.result
            changes = listed_changes(result, truck.instance.name)
            write_atomically(pages.path, _truck_page(result, pages, path, changes))
            texts = person_pages(truck, truck.instance.name, path.name, changes, marked)
            for own, text in zip(pages.people.values(), texts, strict=True):
                write_atomically(own, text)
    write_atomically(path, dispatcher_page(result, trucks))
    warn_of_stale_pages(path, [own for pages in trucks for own in (pages.path, *pages.people.values())])


def _pages_of_the_trucks(result: FleetResult, path: Path) -> list[TruckPages]:
    """A truck's page has its number. Its crew's have its name, so that the right one is sent."""
    names = [truck.instance.name for truck in result.trucks]
    numbers = [f"truck-{number}" for number in range(1, len(names) + 1)]
    tags = _tags(names)
    # After a start, "truck 3" may be the second truck.
    if result.fleet.changes is not None and all(re.fullmatch(r"truck-\d+", tag) for tag in tags):
        numbers = tags
    return [
        TruckPages(
            Sketch(truck),
            path.with_stem(f"{path.stem}-{number}"),
            person_paths(path.with_stem(f"{path.stem}-{tag}"), truck.plan.helpers),
        )
        for truck, number, tag in zip(result.trucks, numbers, tags, strict=True)
    ]


def _tags(names: list[str]) -> list[str]:
    """For files' names, which some systems do not tell apart by case."""
    tags: dict[str, str] = {}
    for number, name in enumerate(names, start=1):
        tag = re.sub(r"\W+", "-", name)[:LONGEST_TAG].strip("-") or f"truck-{number}"
        while tag.casefold() in tags:
            tag += f"-{number}"
        tags[tag.casefold()] = tag
    return list(tags.values())


def _truck_page(result: FleetResult, pages: TruckPages, fleet_path: Path, changes: list[str]) -> str:
    """It claims no saving, since helpers get credit only for the whole fleet."""
    truck = pages.sketch.result
    instance = truck.instance
    load = delivered_in_all(truck)
    crew = f"with {counted(truck.plan.helpers, 'helper')}" if truck.plan.helpers else "with no helper"
    return day_page(
        pages.sketch,
        pages.people,
        name=f"{instance.name} of {result.problem.pool.name}",
        headline=f"{instance.name[:1].upper()}{instance.name[1:]}: {counted(len(instance), 'stop')}, {crew}",
        figures=day_figures(truck) | ({} if load is None else {"Load": words.amount(load)}),
        changes=changes,
        part_of=fleet_path.name,
    )
