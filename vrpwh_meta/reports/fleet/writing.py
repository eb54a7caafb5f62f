"""A fleet to a file, in any of the formats of a single route."""

from pathlib import Path

from vrpwh_meta.errors import warn
from vrpwh_meta.fleet.formats.fleet_json import fleet_json
from vrpwh_meta.fleet.result import FleetResult
from vrpwh_meta.reports.geojson import collection, features_of, marker
from vrpwh_meta.reports.spreadsheet import sheet_of, sheet_rows
from vrpwh_meta.support.files import write_atomically
from vrpwh_meta.support.progress import progress_bar


def write_fleet(result: FleetResult, path: Path, form: str) -> None:
    """Write one format."""
    if form == "html":
        _write_pages(result, path)
    elif form == "json":
        write_atomically(path, fleet_json(result.fleet, result.problem.pool.name))
    elif form in ("csv", "geojson"):
        write_atomically(path, _run_sheet(result) if form == "csv" else _geojson(result))
    else:
        from vrpwh_meta.reports.fleet.plots import fleet_picture  # Brings in matplotlib.

        write_atomically(path, fleet_picture(result, form))


def truck_path(path: Path, number: int) -> Path:
    """Where a truck's page goes, given the fleet's."""
    return path.with_stem(f"{path.stem}-truck-{number}")


def _write_pages(result: FleetResult, path: Path) -> None:
    from vrpwh_meta.reports.fleet.pages import fleet_page, truck_page  # Brings in matplotlib.

    paths = [truck_path(path, number) for number in range(1, len(result.trucks) + 1)]
    with progress_bar("Pages") as update:
        for position, own in enumerate(paths):
            update(position, len(paths), own.name)
            write_atomically(own, truck_page(result, position, path.name))
    write_atomically(path, fleet_page(result, [own.name for own in paths]))
    if (stale := truck_path(path, len(paths) + 1)).exists():
        warn(f"{stale} and any after it are left from a fleet with more trucks. They are no part of this one")


def _run_sheet(result: FleetResult) -> str:
    rows = [{"truck": truck.instance.name} | row for truck in result.trucks for row in sheet_rows(truck)]
    rows += [{"truck": "", "stop": stop, "instruction": "No truck serves this stop."} for stop in result.unserved]
    return sheet_of(rows)


def _geojson(result: FleetResult) -> str:
    pool, features = result.problem.pool, []
    assert pool.coordinates is not None
    for truck, day in zip(result.trucks, result.days, strict=True):
        figures = {"helpers": day.helpers, "stops": len(truck.instance), "cost": result.problem.cost([day])}
        for feature in features_of(truck, figures):
            features.append(feature | {"properties": {"truck": truck.instance.name} | feature["properties"]})
    features += [marker(pool.coordinates[pool.index[stop]], kind="unserved", id=stop) for stop in result.unserved]
    return collection(features, pool.streets)
