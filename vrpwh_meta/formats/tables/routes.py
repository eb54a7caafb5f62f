"""From a table to instances."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext, suppress
from itertools import compress
from pathlib import Path
from typing import NamedTuple, TypeVar

from vrpwh_meta.errors import InputError, located, warn
from vrpwh_meta.formats.rows import Row
from vrpwh_meta.formats.tables.angles import depot_position
from vrpwh_meta.formats.tables.audit import audit_columns, flag_for, no_service_column, offer_of_places
from vrpwh_meta.formats.tables.cells import Cells
from vrpwh_meta.formats.tables.crosschecks import check_order, check_route
from vrpwh_meta.formats.tables.day import day_of, leaving_for_the_windows, on_its_own, stated_departure
from vrpwh_meta.formats.tables.depots import Layout, is_depot, lay_out
from vrpwh_meta.formats.tables.details import details
from vrpwh_meta.formats.tables.grouping import is_unrouted, rows_by_route
from vrpwh_meta.formats.tables.headers import CHOSEN, DISTANCES, DRIVES, PLACES, WALKS, WINDOWS, fields_named
from vrpwh_meta.formats.tables.legs import LegReader
from vrpwh_meta.formats.tables.matching import Matcher
from vrpwh_meta.formats.tables.options import ReadOptions
from vrpwh_meta.formats.tables.ordering import in_order
from vrpwh_meta.formats.tables.remarks import Remarks, listed
from vrpwh_meta.formats.tables.sections import sections_of
from vrpwh_meta.formats.tables.sheets import Sheet, text_sheet
from vrpwh_meta.formats.tables.stops import Stop, eligibility, gather_parcels, loads, parking, service_times, stop_ids
from vrpwh_meta.formats.tables.vocabulary import TIMETABLE
from vrpwh_meta.formats.tables.windows import WindowReader
from vrpwh_meta.formats.tables.workbooks import workbook_sheets
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.support.files import StrPath
from vrpwh_meta.support.validation import unknown

Value = TypeVar("Value")
_OF_A_ROUTE = {"sequence", "counter", "stop_number", *DRIVES, *WALKS, *DISTANCES} - {"arrival"}
_UNPLACED = "nothing says where the stops are. The table needs lat and lon, a distance, or a drive time"


class TableRoute(NamedTuple):
    """`given` says which of "drive" and "walk" the table's own columns time. A depot without a row has no id."""

    instance: Instance
    given: frozenset[str]
    start_id: str | None
    end_id: str | None
    layout: Layout | None = None
    leaves_for_windows: bool = False
    table: "Table | None" = None
    stops: Sequence[Stop] = ()
    new: bool = False  # Whether these are orders that have no route yet, so that their legs mean nothing.
    clock: tuple[int | None, str | None] = None, None  # Its day among the table's dates, and its time zone.

    @property
    def rows(self) -> list[int]:
        """The number of each stop's first row."""
        return [stop[0].number for stop in self.stops]


def read_table(content: str | bytes | list[Sheet], path: StrPath, options: ReadOptions) -> list[TableRoute]:
    """The routes of a decoded text, of a workbook's bytes or of ready sheets, in order of first appearance.

    The instances have the options' `depot`, `depart` and `ignore_windows` applied. Errors do not name the file.

    Where `options.times_elsewhere` names "drive" or "walk" and the table has no column for it, the legs are zeros for
    the caller to replace, and no assumption speaks of estimates. A depot row with a blank id has the id "".
    """
    content = [text_sheet(content, options)] if isinstance(content, str) else content
    sheets, others = (content, []) if isinstance(content, list) else workbook_sheets(content, options)
    if others:
        warn(f"{path}: sheets with other columns are not read: {listed(others)}. To read one, give --sheet")
    tables = []
    for sheet in sheets:
        label = sheet.name if len(sheets) > 1 else ""
        with located(f"sheet {label!r}") if label else nullcontext():
            tables.append(Table(sheet, options, Remarks(f"{path}: sheet {label!r}" if label else str(path))))
    routes: list[TableRoute] = []
    names: list[str] = []
    for table in (tables := _without_repeats(tables, path) if tables[1:] else tables):
        label = table.cells.sheet.name if len(tables) > 1 else ""
        with located(f"sheet {label!r}") if label else nullcontext():
            several = len(tables) + len(table.rows) > 2
            for key in table.rows:
                prefixed = label and key and (len(table.rows) > 1 or key in names)
                names.append(name := f"{label} {key}" if prefixed else key or label or Path(path).stem)
                if options.route in (None, name):
                    with located(f"route {key!r}") if key else nullcontext():
                        routes.append(table.route(key, name, several))
    if not routes:
        raise unknown("route", options.route, names)
    return routes


def _without_repeats(tables: list["Table"], path: StrPath) -> list["Table"]:
    """A sheet whose stops are all on shorter or earlier ones is a list of them, or another order, and no more work."""
    seen: set[tuple[str, ...]] = set()
    kept, loaded = [], all(table.cells.has("load") for table in tables)
    for table, stops in sorted(((table, table.stops(loaded)) for table in tables), key=lambda pair: len(pair[1])):
        place = f"{path}: sheet {table.cells.sheet.name!r}"
        if stops and stops <= seen:
            warn(f"{place} only repeats the stops of other sheets, and is not read. To read it, give --sheet")
            continue
        if 2 * len(stops & seen) > min(len(stops), len(seen)):
            warn(f"{place} shares {len(stops & seen):,} of its stops with other sheets. To read only one, give --sheet")
        kept.append(table)
        seen |= stops
    return [table for table in tables if table in kept]


def _refuse_far_too_many(cells: Cells, most: int) -> None:
    """Rows with the same id or the same position may be one stop's parcels, so only rows that differ in both count."""
    rows = cells.sheet.rows
    sample = rows[:: 1 + len(rows) // (8 * most)]  # It has no more stops than the whole, and is quicker to count.
    ids = {cells.text("id", row) for row in sample} - {""}
    places = set(map(cells.place, sample)) - {()}
    if min(len(ids or places), len(places or ids)) > 2 * most:  # Some rows may yet be left out.
        raise InputError(f"its {len(rows):,} rows hold far more stops than the limit for a fleet, which is {most:,}")


class Table:
    """A sheet whose columns are matched, and whose `rows` are sorted by route."""

    def __init__(self, sheet: Sheet, options: ReadOptions, remarks: Remarks) -> None:
        ignored = dict.fromkeys(WINDOWS, "") if options.ignore_windows else {}
        self.matcher = Matcher(sheet, options.columns | ignored, options.labels)
        self.remarks = remarks
        matched = self.matcher.matched
        named = (own for own in self.matcher.unused if fields_named([own.header]) - self.matcher.settled)
        sheet.require_calculated([*matched.values(), *named])
        remarks.leave_out([row.number for row in sheet.others], "another table, or a legend")
        self._unplaced = f"{_UNPLACED}. {offer_of_places(self.matcher)}"
        if sheet.rows and not (options.drive_matrix or matched.keys() & {*PLACES, *DISTANCES, *DRIVES}):
            raise InputError(self._unplaced)
        arrival = self.matcher.arrival
        timetabled = "service" not in matched and options.service is None
        if timetabled and not (arrival and "depart" in matched and self.matcher.contents(arrival).are_times):
            raise no_service_column(self.matcher, sheet.header)
        # Arrival times hold any waiting too, so they give the drive times only on request or for want of others.
        others = (matched.keys() | options.times_elsewhere) & {*DRIVES, *DISTANCES, "lat", "position"} - {"arrival"}
        self._times_by_arrival = arrival and (arrival.tier == CHOSEN or not others)
        if not (self._times_by_arrival or timetabled):
            matched.pop("arrival", None)
        self.cells = Cells(sheet, matched, options)
        position = depot_position(options.depot or "")
        if position and not any(is_depot(self.cells, row) for row in sheet.rows):
            self.cells.options = options.model_copy(update={"depot": None, "depot_at": position})
        if options.most_stops and options.route is None:
            _refuse_far_too_many(self.cells, options.most_stops)
        self.rows = rows_by_route(self.cells, sections_of(self.cells, remarks), self.matcher.unused, remarks)
        self._drop_a_timetable()
        self._windows = WindowReader(self.cells)
        self._depot: Row | None = None  # The first route's, from which new orders are reached.
        audit_columns(self.matcher, self.cells, list(self.rows.values()), remarks)

    def _drop_a_timetable(self) -> None:
        """A start and an end time that are just the service time apart are a plan, and no promise."""
        cells = self.cells
        start, end = (cells.columns.get(edge) for edge in ("window_start", "window_end"))
        if not (start and end and start.tier == TIMETABLE and cells.has("service")):
            return
        rows = [row for own in self.rows.values() for row in own[1:-1] or own][:100]
        with suppress(InputError):
            spans = ((cells.interval(("window_start", row), ("window_end", row)), row) for row in rows)
            if all(abs(span - (cells.seconds("service", row) or 0.0)) <= 60 for span, row in spans):
                del cells.columns["window_start"], cells.columns["window_end"]
                self.matcher.settled |= {*WINDOWS, "arrival"}
                flags = f"{flag_for('window_start', start)} {flag_for('window_end', end)}"
                self.remarks.assume(f"{listed([start.header, end.header])} are a timetable. For windows, give {flags}.")

    def stops(self, loaded: bool) -> set[tuple[str, ...]]:
        """Each stop's position or else its name, with its load if that is asked for."""
        cells = self.cells
        rows = (row for own in self.rows.values() for row in own if not is_depot(cells, row))
        places = ((cells.place(row) or (cells.text("id", row),), row) for row in rows)
        return {(*place, cells.text("load", row) * loaded) for place, row in places if place[0]}

    def route(self, key: str, name: str, several: bool) -> TableRoute:
        """One of the sheet's routes. Among `several`, it may be a fleet's new orders."""
        new = several and self.cells.options.keeps_new_orders and is_unrouted(key or self.cells.sheet.name)
        cells = self.cells
        reader = self._windows
        rows = self.rows[key]
        remarks = self.remarks.for_route(key)
        if new:
            columns = {field: own for field, own in cells.columns.items() if field not in _OF_A_ROUTE}
            cells = Cells(cells.sheet, columns, cells.options)
            layout = Layout(self._depot, [row for row in rows if not is_depot(cells, row)], None)
        else:
            layout = lay_out(cells, in_order(cells, rows, remarks), remarks)
            self._depot = self._depot or layout.start
        stops = gather_parcels(cells, layout.stops, remarks)
        firsts = [stop[0] for stop in stops]
        by_arrival = self._times_by_arrival and not new
        drives = [own for own in DRIVES if own in cells.columns and (own != "arrival" or by_arrival)]
        legs = LegReader(cells, layout, stops, remarks)
        ids, service = stop_ids(cells, firsts, remarks), service_times(cells, stops, remarks)
        drive = legs.drive(drives[0] if drives else None, service, self._unplaced)
        walk = legs.walk(drive)
        eligible = eligibility(cells, stops, remarks)
        placed = legs.coordinates is not None
        load = self._optional("loads", ["load"], lambda: loads(cells, stops, remarks), remarks)
        park = self._optional("parking times", ["park"], lambda: parking(cells, stops), remarks)
        clock = reader.set_clock(rows, remarks)
        stated = self._optional("departure", ["depart"], lambda: stated_departure(cells, reader, layout), remarks)
        day = self._optional(
            "time windows", reader.fields, lambda: day_of(cells, reader, layout, stops, stated, remarks), remarks
        ) or on_its_own(stated, remarks)
        instance = Instance(
            service=service,
            drive=drive,
            walk=walk,
            eligible=eligible,
            ids=ids,
            name=name,
            time_unit="s",
            coordinates=legs.coordinates,
            geographic=placed and legs.geographic,
            assumptions=remarks.assumptions,
            windows=day.windows,
            load=load,
            depart=day.depart,
            park=park,
            depot_closes=day.depot_closes,
            starts_at_depot=bool(layout.start or legs.given_depot) if placed else None,
            ends_at_depot=legs.goes_home if placed else None,
            details=details(self.matcher.details, self.matcher.others, stops),
        )
        if not new:
            check_order(cells, firsts, self.matcher, remarks)
            check_route(instance, cells, firsts, remarks)
        given = frozenset(compress(("drive", "walk"), (drives, cells.has(*WALKS))))
        start_id, end_id = (None if row is None else cells.text("id", row) for row in (layout.start, layout.end))
        instance = leaving_for_the_windows(instance) if day.provisional else instance
        return TableRoute(instance, given, start_id, end_id, layout, day.provisional, self, stops, new, clock)

    def _optional(self, what: str, fields: list[str], read: Callable[[], Value], remarks: Remarks) -> Value | None:
        """A plan in a fixed order does not depend on these fields, so it is made even if they cannot be read."""
        try:
            return read()
        except InputError as error:
            remedy = "--ignore-windows" if fields[0] in WINDOWS else f"--column {fields[0]}="
            if self.cells.options.free_order or any(self.cells.columns[field].tier == CHOSEN for field in fields):
                raise InputError(f"{error}. To do without the {what}, give {remedy}") from None
            remarks.warn(f"{error}. The route is read without its {what}")
            remarks.assume(f"The {what} could not be read.")
            return None
