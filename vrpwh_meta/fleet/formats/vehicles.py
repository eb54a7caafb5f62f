"""A table with a row for each kind of truck."""

import math
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from vrpwh_meta.errors import InputError, located
from vrpwh_meta.fleet.pool import LOAD, MAX_POOL_STOPS, Vehicle
from vrpwh_meta.formats.limits import content_of
from vrpwh_meta.formats.records import is_table, plain_sheet
from vrpwh_meta.formats.rows import Row, text_rows, worksheets
from vrpwh_meta.formats.tables.cells import BLANKS, Cells
from vrpwh_meta.formats.tables.clock import spans, with_its_half
from vrpwh_meta.formats.tables.contents import Contents
from vrpwh_meta.formats.tables.headers import Column, headed
from vrpwh_meta.formats.tables.options import ReadOptions
from vrpwh_meta.formats.tables.remarks import Remarks, listed
from vrpwh_meta.formats.tables.sheets import HEADER_WITHIN, Sheet, filled, separator_of, with_units
from vrpwh_meta.formats.tables.vocabulary import SECONDS, TOTAL, folded
from vrpwh_meta.problem.terms import MAX_HELPERS
from vrpwh_meta.problem.windows import DAY

HOUR = 3600.0
# In the order in which they take their columns.
_FIELDS = (
    *("capacity", "name", "count", "seats", "depart", "back", "shift", "break_window", "break", "skills"),
    *("lat", "lon", "position", "drive_cost", "hour_cost", "truck_cost"),
)
_COSTS = ("truck_cost", "hour_cost", "drive_cost")
_OF_STOPS_TOO = {"name", "count", "depart", "back", "skills", "lat", "lon", "position"}
_TONNES = {"t", "ton", "tons", "tonne", "tonnes", "tonnen"}
_CURRENCY = re.compile(r"[€$£¥₹]|^(eur|usd|gbp|chf)\s*|\s*/\s*(h|hr|hour|day)$", re.IGNORECASE)


class Kind(NamedTuple):
    """A row of the table, and its `place` there. `depart` and `back` are times of day."""

    vehicle: Vehicle
    place: str
    depart: float | None
    back: float | None
    position: tuple[float, float] | None
    skills: str


def read_vehicles(source: Any, options: ReadOptions) -> list[Kind]:
    """The kinds of truck in a CSV file, a workbook, a data frame or a list of records."""
    name = "vehicles" if is_table(source) else str(source)
    own = ReadOptions(decimal=options.decimal, clock="hh:mm", encoding=options.encoding)
    sheet = _sheet(source, name, own)
    with located(name):
        return _VehicleTable(sheet, own, Remarks(name)).kinds()


def _sheet(source: Any, name: str, options: ReadOptions) -> Sheet:
    if is_table(source):
        with located(name):
            return plain_sheet(source)
    content = content_of(name, options.encoding)
    with located(name):
        if isinstance(content, str):
            separator = separator_of(content, _score)
            return _below_its_header(list(filled(text_rows(content, separator))), separator)
        book = (own for own in worksheets(content) if own.visible)
        sheets = (_below_its_header(list(filled(own.rows)), "")._replace(worksheet=own) for own in book)
        return max(sheets, key=lambda sheet: _score([sheet.header]), default=Sheet(Row(0, []), [], ""))


def _below_its_header(rows: list[Row], separator: str) -> Sheet:
    header = max(rows[:HEADER_WITHIN], key=lambda row: _score([row]), default=Row(0, []))
    return with_units(Sheet(header, [row for row in rows if row.number > header.number], separator))


def _score(rows: Iterable[Row]) -> int:
    """How much the best of the first rows reads as a header of vehicles, and not of stops."""
    headers = (_columns(Sheet(row, [], "")) for _, row in zip(range(HEADER_WITHIN), rows, strict=False))
    return max((len(fields) + 4 * len(fields.keys() - _OF_STOPS_TOO) for fields in headers), default=0)


def _columns(sheet: Sheet) -> dict[str, Column]:
    free = list(sheet.columns)
    columns = {}
    for field in _FIELDS:
        named = headed(free, field if field == "skills" else f"vehicle_{field}")
        # "Max km" is no shift, and a cost for each kilometre or minute is not for an hour.
        units = [HOUR] if field in _COSTS else SECONDS.values()
        named = [own for own in named if own.unit is None or SECONDS.get(own.unit) in units]
        if field == "name":
            named.sort(key=lambda own: Contents(own, sheet.rows).are_amounts)
        if named:
            columns[field] = named[0]
            free.remove(named[0])
    return columns


def _has_two_times(text: str) -> bool:
    return any(all(span) for span in spans(text) or ())


class _VehicleTable:
    def __init__(self, sheet: Sheet, options: ReadOptions, remarks: Remarks) -> None:
        columns = _columns(sheet)
        if not sheet.rows:
            raise InputError("the table has no trucks")
        if "name" not in columns:
            raise InputError(
                f"no column gives the trucks' names. Head one 'name': there are {listed(sheet.header.cells)}"
            )
        if ("lat" in columns) != ("lon" in columns):
            raise InputError("a truck's own depot needs both a column 'lat' and a column 'lon'")
        sheet.require_calculated(columns.values())
        others = [own for own in sheet.columns if own not in columns.values()]
        if unread := [own.header for own in others if Contents(own, sheet.rows).has_digits]:
            remarks.warn(f"these columns are not used: {listed(unread)}. The known ones are {', '.join(_FIELDS)}")
        self._remarks = remarks
        self._cells = Cells(sheet, columns, options)
        self._cells.figures = ("capacity", "shift", "lat", "lon", *_COSTS)

    def kinds(self) -> list[Kind]:
        """Those of which there is a truck."""
        kinds = []
        taken: dict[str, int] = {}
        for row in self._rows():
            kind = self._kind(row)
            for name in dict.fromkeys((self._cells.text("name", row), *kind.vehicle.names)):
                if (other := taken.setdefault("".join(name.casefold().split()), row.number)) != row.number:
                    raise self._cells.fault("name", row, f"duplicate name {name!r}, which row {other} has too")
            if len(taken) > 2 * MAX_POOL_STOPS:
                raise InputError(f"row {row.number}: there are far more trucks than a pool has stops")
            kinds += [kind] if kind.vehicle.names else []
        if not kinds:
            raise InputError("the table has no trucks")
        return kinds

    def _rows(self) -> list[Row]:
        """The rows without repeated headers, totals and notes. A note fills one cell, where a truck fills more."""
        sheet = self._cells.sheet
        has_figures = any(sum(map(bool, row.cells)) > 1 for row in sheet.rows)
        rows = []
        for above, row in zip([sheet.header, *sheet.rows], sheet.rows, strict=False):
            first, *rest = filter(None, row.cells)
            is_prose = first.startswith("#") or ":" in first or len(first.split()) > 3 or row.number > above.number + 1
            is_note = (has_figures and is_prose and not rest) or first.endswith(":")
            nameless = {self._cells.text(field, row).lower() for field in ("name", "skills")} <= BLANKS
            if not re.search(r"\d" if nameless and above is sheet.header else r"\w", "".join(row.cells)):
                continue  # A rule, or units under the header.
            if is_note or TOTAL.fullmatch(folded(first).partition("(")[0].strip()):
                self._remarks.leave_out([row.number], "a total or a note")
            elif len(row.cells) > len(sheet.header.cells) and sheet.separator:
                raise InputError(
                    f"row {row.number} has {len(row.cells)} cells, but the header has {len(sheet.header.cells)}. "
                    f"Put a cell that holds a {sheet.separator!r} in quotes"
                )
            elif row.cells != sheet.header.cells:
                rows.append(row)
        return rows

    def _kind(self, row: Row) -> Kind:
        cells = self._cells
        name = str(cells.text("name", row))
        if name.lower() in BLANKS:
            raise cells.fault("name", row, "the truck has no name")
        count = self._whole("count", row, MAX_POOL_STOPS)
        names = [name] if count in (None, 1) else [f"{name} {number + 1}" for number in range(count or 0)]
        capacity = self._capacity(row)
        hours = self._span("shift", row) if _has_two_times(cells.text("shift", row)) else None
        depart, back = hours or (self._time("depart", row), self._time("back", row))
        shift = None if hours else self._above_zero("shift", row, self._duration("shift", row, HOUR, 24))
        break_has_hours = _has_two_times(cells.text("break", row))
        costs: dict[str, Any] = {field: self._cost(field, row) for field in _COSTS}
        vehicle = Vehicle(
            names=tuple(names),
            available=len(names),
            titled=True,
            capacity=() if capacity is None else ((LOAD, capacity),),
            shift=shift or math.inf,
            seats=self._whole("seats", row, MAX_HELPERS),
            break_=None if break_has_hours else self._duration("break", row, 60, 120),
            break_window=self._span("break" if break_has_hours else "break_window", row),
            **costs,
        )
        if hours and cells.text("depart", row):
            depart = self._time("depart", row)
        place = f"{self._remarks.place}: row {row.number}"
        return Kind(vehicle, place, depart, back, self._position(row), cells.text("skills", row))

    def _whole(self, field: str, row: Row, most: int) -> int | None:
        number = self._cells.number(field, row)
        if number is not None and not (0 <= number <= most and number.is_integer()):
            raise self._cells.bad(field, row, f"is not a whole number from 0 to {most:,}")
        return None if number is None else int(number)

    def _above_zero(self, field: str, row: Row, value: float | None) -> float | None:
        if value == 0:
            raise self._cells.bad(field, row, "must be above 0. For the flag's value, leave the cell blank")
        return value

    def _capacity(self, row: Row) -> float | None:
        if (quantity := self._cells.quantity("capacity", row)) is None:
            return None
        amount, unit = quantity
        if _TONNES.intersection([unit, *self._cells.columns["capacity"].words]):
            self._remarks.warn(f"row {row.number}: a capacity of {amount:g} tonnes is right only for loads in tonnes")
        return self._above_zero("capacity", row, amount)

    def _cost(self, field: str, row: Row) -> float | None:
        if text := self._cells.text(field, row):
            bare = _CURRENCY.sub("", text).strip()
            row.cells[self._cells.columns[field].place] = text if bare == text else bare
        return (self._cells.quantity(field, row) or [None])[0]

    def _duration(self, field: str, row: Row, unit: float, most: float) -> float | None:
        """A bare number up to `most` is in the usual `unit`. One too large for minutes is seconds, as in a flag."""
        cells = self._cells
        if not re.fullmatch(r"-?[\d.,]+", cells.text(field, row)) or cells.columns[field].unit:
            return cells.seconds(field, row)
        number = cells.number(field, row) or 0.0
        if number < 0:
            raise cells.bad(field, row, "is negative")
        if most < number <= most * unit / 60:
            raise self._cells.bad(field, row, "could be minutes or seconds. Write it as in 8h or 480min")
        return number * unit if number <= most else number

    def _time(self, field: str, row: Row) -> float | None:
        if (time := self._cells.time_of_day(field, row)) is not None and time >= DAY + (field == "back") * DAY:
            raise self._cells.bad(field, row, "is no time of day, such as 09:30 or 2 pm")
        return time

    def _span(self, field: str, row: Row) -> tuple[float, float] | None:
        if (text := self._cells.text(field, row)).lower() in BLANKS:
            return None
        match spans(text):
            case [(opens, closes)] if opens and closes:
                start, end = (time.on_the_clock for time in (with_its_half(opens, closes), closes))
                if start < DAY and end <= DAY and (start < end or end + DAY - start <= DAY / 2):
                    return start, end % DAY
        raise self._cells.bad(field, row, "should be two times of day, as in 11:30-13:30")

    def _position(self, row: Row) -> tuple[float, float] | None:
        cells = self._cells
        if not cells.place(row):
            return None
        lat, lon = (cells.required(axis, row, cells.degrees(axis, row)) for axis in ("lat", "lon"))
        return lat, lon
