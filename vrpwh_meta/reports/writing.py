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
from vrpwh_meta.reports.spreadsheet import run_sheet
from vrpwh_meta.solving.result import Result
from vrpwh_meta.support.files import StrPath, write_atomically

FORMATS = ("json", "html", "csv", "geojson", "png", "svg")


def write(subject: Result | FleetResult | Instance, path: StrPath) -> None:
    """Write a result as .json, .html, .csv, .geojson, .png or .svg, or an instance as .json.

    A fleet's page comes with a page for each truck, beside it.
    """
    if isinstance(subject, Instance):
        if Path(path).suffix.lower() != ".json":
            raise InputError(f"{path}: an instance is written as .json")
        write_atomically(path, instance_json(subject))
    elif isinstance(subject, FleetResult):
        write_fleet(subject, Path(path), format_for(path, subject.problem.pool.blank))
    else:
        write_atomically(path, _content(subject, format_for(path, subject.instance)))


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
    from vrpwh_meta.reports import page  # Brings in matplotlib.

    return page.plan_page(result) if form == "html" else page.plan_picture(result, form)
