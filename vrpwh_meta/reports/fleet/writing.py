"""A fleet to a file, in any of the formats of a single route."""

from pathlib import Path

from vrpwh_meta.fleet.formats.fleet_json import fleet_json
from vrpwh_meta.fleet.result import FleetResult
from vrpwh_meta.reports.fleet import tables
from vrpwh_meta.support.files import write_atomically


def write_fleet(result: FleetResult, path: Path, form: str) -> None:
    """Write one format."""
    if form == "html":
        from vrpwh_meta.reports.fleet.pages import write_pages  # Brings in matplotlib.

        write_pages(result, path)
    else:
        write_atomically(path, _content(result, form))


def _content(result: FleetResult, form: str) -> str | bytes:
    if form == "json":
        return fleet_json(result.fleet, result.problem.pool.name)
    if form == "csv":
        return tables.run_sheet(result)
    if form == "xlsx":
        return tables.fleet_workbook(result)
    if form == "geojson":
        return tables.geojson(result)
    from vrpwh_meta.reports.fleet.plots import fleet_picture  # Brings in matplotlib.

    return fleet_picture(result, form)
