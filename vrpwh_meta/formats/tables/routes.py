"""From a sheet to instances."""

from collections import Counter
from contextlib import nullcontext
from pathlib import Path

from vrpwh_meta.errors import InputError, located, warn
from vrpwh_meta.files import StrPath
from vrpwh_meta.formats.tables.cells import Cells
from vrpwh_meta.formats.tables.geography import strays
from vrpwh_meta.formats.tables.headers import Column, describe_columns, match_columns
from vrpwh_meta.formats.tables.layout import data_rows, lay_out, rows_by_route
from vrpwh_meta.formats.tables.legs import LegReader
from vrpwh_meta.formats.tables.options import TableOptions
from vrpwh_meta.formats.tables.sheets import Row, Sheet
from vrpwh_meta.problem.instance import Instance

TRUE_IDS = 1  # The last rank of id column whose values must be distinct. Names and addresses may repeat.
# A header with one of these words, left unused while its field is missing, was probably meant for it.
_TELLTALES = {"drive": ("driv", "travel"), "walk": ("walk",), "eligible": ("helper", "eligib"), "sequence": ("seq",)}


def routes_in(sheet: Sheet, path: StrPath, options: TableOptions) -> list[Instance]:
    """One instance per route, in order of first appearance."""
    notes: list[str] = []
    rows = data_rows(sheet, notes)
    columns = describe_columns(sheet.header.cells)
    matched = match_columns(columns, options.columns)
    if "service" not in matched and options.service is None:
        raise InputError(
            f"row {sheet.header.number}: no column gives service times (the headers are "
            f"{', '.join(repr(column.header) for column in columns[:12])}). "
            "Name one with --column service=HEADER, or give --service SECONDS"
        )
    _account_for_unused(path, columns, matched, notes)
    cells = Cells(sheet._replace(rows=rows), matched, options)
    routes = []
    for name, own_rows in rows_by_route(cells, rows).items():
        with located(f"route {name!r}") if name else nullcontext():
            routes.append(_route(cells, own_rows, name or Path(path).stem, path, options, list(notes)))
    return routes


def _account_for_unused(path: StrPath, columns: list[Column], matched: dict[str, Column], notes: list[str]) -> None:
    used = {column.place for column in matched.values()}
    unused = [column for column in columns if column.place not in used]
    if unused:
        notes.append(f"Columns not used: {', '.join(repr(column.header) for column in unused[:12])}.")
    if windows := [repr(column.header) for column in unused if column.is_time_window]:
        warn(f"{path}: time windows are ignored ({', '.join(windows)}), so the plan may break them")
    for field, words in _TELLTALES.items():
        if not matched.keys() & {field, f"{field}_to_next", "driver_only" if field == "eligible" else field}:
            for column in unused:
                if any(word in column.name for word in words) and not column.name.startswith("driver"):
                    warn(f"{path}: column {column.header!r} is not used. To use it, give --column {field}=HEADER")


def _route(
    cells: Cells, rows: list[Row], name: str, path: StrPath, options: TableOptions, notes: list[str]
) -> Instance:
    layout = lay_out(cells, rows, notes)
    for depot in (layout.start, layout.end):
        if depot and cells.seconds("service", depot):
            warn(f"{path}: row {depot.number} is the depot, so its service time is left out of the day")
    legs = LegReader(cells, layout, options, notes)
    ids, service = _ids(cells, layout.stops, notes), _services(cells, layout.stops, options.service, notes)
    drive = legs.drive()
    walk = legs.walk(drive)
    for stop, metres in [] if legs.coordinates is None else strays(legs.coordinates[1:-1]):
        place = f"{path}: row {layout.stops[stop].number}"
        warn(f"{place}: stop {ids[stop]!r} is {metres / 1000:,.0f} km from the nearest other stop. Check its position")
    return Instance(
        service=service,
        drive=drive,
        walk=walk,
        eligible=_eligibility(cells, layout.stops, notes),
        ids=ids,
        name=name,
        time_unit="s",
        coordinates=legs.coordinates,
        geographic=legs.coordinates is not None,
        assumptions=notes,
    )


def _ids(cells: Cells, stops: list[Row], notes: list[str]) -> list[str]:
    if "id" not in cells.columns:
        notes.append("No column names the stops, so they are numbered from 1.")
        return [str(number) for number in range(1, len(stops) + 1)]
    rows: dict[str, Row] = {}
    repeats: Counter[str] = Counter()
    for row in stops:
        name = given = str(cells.text("id", row)) or f"row {row.number}"
        if name in rows and cells.columns["id"].rank <= TRUE_IDS:
            raise cells.fault("id", row, f"duplicate id {name!r}, which row {rows[name].number} has too")
        while name in rows:
            repeats[given] += 1
            name = f"{given} ({repeats[given] + 1})"
        rows[name] = row
    if repeats:
        notes.append(f"Stops that share a name are numbered, as in '{next(iter(repeats))} (2)'.")
    return list(rows)


def _services(cells: Cells, stops: list[Row], default: float | None, notes: list[str]) -> list[float]:
    given = [cells.seconds("service", row) for row in stops]
    if None in given and default is None:
        raise cells.fault("service", stops[given.index(None)], "the cell is blank. Fill it, or give --service SECONDS")
    if None in given:
        notes.append(f"{given.count(None)} of {len(stops)} stops have the default service time of {default:g} s.")
    return [default or 0.0 if seconds is None else seconds for seconds in given]


def _eligibility(cells: Cells, stops: list[Row], notes: list[str]) -> list[bool] | None:
    field = "driver_only" if "driver_only" in cells.columns else "eligible"
    if field not in cells.columns:
        notes.append("A helper may serve every stop.")
        return None
    flags = [cells.flag(field, row) for row in stops]
    if None in flags and False in flags:
        raise cells.fault(field, stops[flags.index(None)], "the cell is blank, but other rows say no. Fill it in")
    if None in flags:
        notes.append(f"A blank in column {cells.columns[field].header!r} means no.")
    return [bool(flag) == (field == "eligible") for flag in flags]
