"""`write`: a result or an instance to a file, in the format that its extension names."""

from pathlib import Path

from vrpwh_meta.errors import InputError
from vrpwh_meta.fleet.result import FleetResult
from vrpwh_meta.formats.documents import dump_json
from vrpwh_meta.formats.instance_json import instance_json
from vrpwh_meta.formats.plan_json import plan_document
from vrpwh_meta.itinerary.crew import crew_data
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.reports.fleet.writing import write_fleet
from vrpwh_meta.reports.geojson import geojson
from vrpwh_meta.reports.page_files import person_paths, warn_of_stale_pages
from vrpwh_meta.reports.spreadsheet import run_sheet
from vrpwh_meta.reports.workbook import plan_workbook
from vrpwh_meta.solving.result import Result
from vrpwh_meta.support.files import StrPath, write_atomically

FORMATS = ("json", "html", "csv", "xlsx", "geojson", "png", "svg")


def write(subject: Result | FleetResult | Instance, path: StrPath) -> None:
    """Write a result as .json, .html, .csv, .xlsx, .geojson, .png or .svg, or an instance as .json.

    Beside a page go a page for each person, and for a fleet, one for each truck.
    """
    if isinstance(subject, Instance):
        if Path(path).suffix.lower() != ".json":
            raise InputError(f"{path}: an instance is written as .json")
        write_atomically(path, instance_json(subject))
    elif isinstance(subject, FleetResult):
        write_fleet(subject, Path(path), format_for(path, subject.problem.pool.blank))
    elif (form := format_for(path, subject.instance)) == "html":
        _write_pages(subject, Path(path))
    else:
        write_atomically(path, _content(subject, form))


def format_for(path: StrPath, instance: Instance) -> str:
    """The format that a path asks for, if a plan for this instance can be written in it."""
    form = Path(path).suffix.lower().removeprefix(".")
    if form not in FORMATS:
        raise InputError(f"{path}: the extension must be one of .{', .'.join(FORMATS)}")
    if form == "geojson" and not (instance.geographic and instance.coordinates is not None):
        raise InputError(f"{path}: GeoJSON needs latitudes and longitudes, and {instance.name!r} has none")
    return form


def result_json(result: Result) -> str:
    """The plan's file, with the crew's figures before its long lists. A reader passes over them."""
    items = list(plan_document(result.plan, result.instance.name).items())
    lists = [key for key, _ in items].index("driver")
    return dump_json(dict(items[:lists]) | crew_data(result) | dict(items[lists:]))


def _content(result: Result, form: str) -> str | bytes:
    if form == "json":
        return result_json(result)
    if form == "csv":
        return run_sheet(result)
    if form == "geojson":
        return geojson(result)
    if form == "xlsx":
        return plan_workbook(result)
    from vrpwh_meta.reports.page import plan_picture  # Brings in matplotlib.

    return plan_picture(result, form)


def _write_pages(result: Result, path: Path) -> None:
    # These bring in matplotlib.
    from vrpwh_meta.reports.page import plan_page
    from vrpwh_meta.reports.person_page import person_pages

    people = person_paths(path, result.plan.helpers)
    write_atomically(path, plan_page(result, people))
    for own, text in zip(people.values(), person_pages(result, result.instance.name, path.name), strict=True):
        write_atomically(own, text)
    warn_of_stale_pages(path, people.values())
