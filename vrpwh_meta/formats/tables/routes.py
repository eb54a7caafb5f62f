"""From a sheet to instances."""

from collections import Counter
from contextlib import nullcontext
from pathlib import Path
from typing import NamedTuple

from vrpwh_meta.errors import InputError, located
from vrpwh_meta.formats.tables.audit import audit_columns, audit_places
from vrpwh_meta.formats.tables.cells import Cells
from vrpwh_meta.formats.tables.depots import lay_out
from vrpwh_meta.formats.tables.headers import describe_columns, match_columns
from vrpwh_meta.formats.tables.layout import data_rows, in_order, rows_by_route
from vrpwh_meta.formats.tables.legs import LegReader
from vrpwh_meta.formats.tables.options import TableOptions
from vrpwh_meta.formats.tables.remarks import Remarks
from vrpwh_meta.formats.tables.sheets import Row, Sheet, text_sheet, workbook_sheet
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.support.files import StrPath
from vrpwh_meta.support.validation import unknown

BREAKS = {"break", "lunch", "lunch break", "rest", "pause"}


class TableRoute(NamedTuple):
    """`given` says which of "drive" and "walk" the table's own columns time. A depot without a row has no id."""

    instance: Instance
    given: frozenset[str]
    start_id: str | None
    end_id: str | None


def read_table(content: str | bytes, path: StrPath, options: TableOptions) -> list[TableRoute]:
    """The routes of a decoded text or of a workbook's bytes, in order of first appearance.

    The instances have the options' `depot`, `depart` and `ignore_windows` applied. Errors do not name the file.

    Where `options.times_elsewhere` names "drive" or "walk" and the table has no column for it, the legs are zeros for
    the caller to replace, the table needs no positions, and no assumption speaks of estimates. `alpha` is applied to
    whatever drive legs there are, and never counts as given. A depot row with a blank id has the id "".
    """
    sheet = text_sheet(content, options) if isinstance(content, str) else workbook_sheet(content, options)
    return _routes(sheet, path, options)


def routes_in(sheet: Sheet, path: StrPath, options: TableOptions) -> list[Instance]:
    """The instances alone. New callers use `read_table`."""
    return [route.instance for route in _routes(sheet, path, options)]


def _routes(sheet: Sheet, path: StrPath, options: TableOptions) -> list[TableRoute]:
    remarks, columns = Remarks(str(path)), describe_columns(sheet.header.cells)
    matched = match_columns(columns, options.columns)
    if "service" not in matched and options.service is None:
        raise InputError(
            f"row {sheet.header.number}: no column gives service times (the headers are "
            f"{', '.join(repr(column.header) for column in columns[:12])}). "
            "Name one with --column service=HEADER, or give --service SECONDS"
        )
    rows = data_rows(sheet, remarks)
    cells = Cells(sheet._replace(rows=rows), matched, options)
    by_route = rows_by_route(cells, rows, remarks)
    audit_columns(columns, matched, list(by_route.values()), remarks)
    routes = []
    for key, own in by_route.items():
        if options.route in (None, name := key or Path(path).stem):
            with located(f"route {key!r}") if key else nullcontext():
                routes.append(_route(cells, own, name, options, remarks.for_route(key)))
    if not routes:
        raise unknown("route", options.route, [key or Path(path).stem for key in by_route][:20])
    return routes


def _route(cells: Cells, rows: list[Row], name: str, options: TableOptions, remarks: Remarks) -> TableRoute:
    layout = lay_out(cells, in_order(cells, rows, remarks), remarks)
    legs = LegReader(cells, layout, options, remarks)
    ids, service = _ids(cells, layout.stops, remarks), _services(cells, layout.stops, options.service, remarks)
    drive = legs.drive()
    if legs.coordinates is not None:
        audit_places(legs.coordinates, layout.stops, ids, remarks)
    instance = Instance(
        service=service,
        drive=drive,
        walk=legs.walk(drive),
        eligible=_eligibility(cells, layout.stops, remarks),
        ids=ids,
        name=name,
        time_unit="s",
        coordinates=legs.coordinates,
        geographic=legs.coordinates is not None,
        assumptions=remarks.assumptions,
        depart=options.depart,
    )
    given = frozenset(field for field in ("drive", "walk") if {field, f"{field}_to_next"} & cells.columns.keys())
    return TableRoute(
        instance, given, *(None if row is None else cells.text("id", row) for row in (layout.start, layout.end))
    )


def _ids(cells: Cells, stops: list[Row], remarks: Remarks) -> list[str]:
    """A stop id must be distinct. Names, addresses and customers may repeat."""
    if "id" not in cells.columns:
        remarks.assume("No column names the stops, so they are numbered from 1.")
        return [str(number) for number in range(1, len(stops) + 1)]
    rows: dict[str, Row] = {}
    repeats: Counter[str] = Counter()
    for row in stops:
        name = given = str(cells.text("id", row)) or f"row {row.number}"
        if name in rows and cells.columns["id"].rank == 0:
            raise cells.fault("id", row, f"duplicate id {name!r}, which row {rows[name].number} has too")
        while name in rows:
            repeats[given] += 1
            name = f"{given} ({repeats[given] + 1})"
        rows[name] = row
    if repeats:
        remarks.assume(f"Stops that share a name are numbered, as in '{next(iter(repeats))} (2)'.")
    return list(rows)


def _services(cells: Cells, stops: list[Row], default: float | None, remarks: Remarks) -> list[float]:
    given = [cells.seconds("service", row) for row in stops]
    if None in given and default is None:
        raise cells.fault("service", stops[given.index(None)], "the cell is blank. Fill it, or give --service SECONDS")
    if None in given:
        remarks.assume(f"{given.count(None)} of {len(stops)} stops have the default service time of {default:g} s.")
    services = [(default or 0.0) if seconds is None else seconds for seconds in given]
    on_the_clock = len(stops) > 1 and all(":" in cells.text("service", row) for row in stops)
    if on_the_clock and min(services) >= 3600 and services == sorted(services) and cells.columns["service"].rank >= 0:
        advice = "Name the service times with --column service=HEADER, or give --column service= --service SECONDS"
        raise cells.fault("service", stops[0], f"these look like times of day, not durations. {advice}")
    return services


def _eligibility(cells: Cells, stops: list[Row], remarks: Remarks) -> list[bool]:
    field = "driver_only" if "driver_only" in cells.columns else "eligible"
    breaks = [cells.text("depot", row).casefold() in BREAKS for row in stops]
    if any(breaks):
        remarks.assume("A break counts as a stop that only the driver can take.")
    if field not in cells.columns:
        remarks.assume(f"A helper may serve every {'other ' * any(breaks)}stop.")
        return [not is_break for is_break in breaks]
    flags = [cells.flag(field, row) for row in stops]
    blanks = [row for row, flag, is_break in zip(stops, flags, breaks, strict=True) if flag is None and not is_break]
    if blanks and False in flags:
        raise cells.fault(field, blanks[0], "the cell is blank, but other rows say no. Fill it in")
    if len(blanks) == len(stops):
        remarks.warn(f"column {cells.columns[field].header!r} is blank throughout, which means no for every stop")
    elif blanks:
        remarks.assume(f"A blank in column {cells.columns[field].header!r} means no.")
    return [bool(flag) == (field == "eligible") and not is_break for flag, is_break in zip(flags, breaks, strict=True)]
