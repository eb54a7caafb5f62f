"""From the text of cells to numbers, durations, distances and flags."""

import math
import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from functools import cache, cached_property
from typing import TypeVar

from vrpwh_meta.errors import InputError
from vrpwh_meta.formats.rows import Exact, Row
from vrpwh_meta.formats.tables.angles import decimal_degrees, degree_pair
from vrpwh_meta.formats.tables.clock import moment
from vrpwh_meta.formats.tables.headers import DISTANCES, DURATIONS, PLACES, Column
from vrpwh_meta.formats.tables.options import ReadOptions
from vrpwh_meta.formats.tables.sheets import Sheet
from vrpwh_meta.formats.tables.vocabulary import METRES, SAYS, SECONDS, folded
from vrpwh_meta.problem.windows import DAY

Value = TypeVar("Value")

BLANKS = SAYS["none"]
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234 is a thousand and more, or one and a bit.
_NUMBER = {
    mark: re.compile(rf"[+-]?((\d+|[1-9]\d{{0,2}}([{group} '’]\d{{3}})+)([{mark}]\d*)?|[{mark}]\d+)(e[+-]?\d{{1,3}})?")
    for mark, group in (".,", ",.")
}
_CLOCK = re.compile(r"(\d{1,6}):([0-5]?\d)(?::([0-5]?\d))?([.,]\d+)?")
_DAYS = re.compile(r"(\d{1,3}) days?,? (.+:.+:.+)")
_AMOUNT = re.compile(r"\s*([\d.,]+)\s*([a-z]+)\.?")


class Cells:
    """Reads the fields of a table's rows. A blank cell gives None, and a bad one an error that names its place."""

    figures: Sequence[str] = (*DURATIONS, "lat", "lon", *DISTANCES)  # The fields that show the table's decimal mark.

    def __init__(self, sheet: Sheet, columns: dict[str, Column], options: ReadOptions) -> None:
        self.columns, self.sheet, self.options = columns, sheet, options
        self._axes = [columns[field].place for field in PLACES if field in columns]
        self._evidence = cache(self._evidence_in)

    def has(self, *fields: str) -> bool:
        """Whether the table has a column for any of these fields."""
        return not self.columns.keys().isdisjoint(fields)

    def text(self, field: str, row: Row) -> str:
        """A cell as it stands, or "" if the table lacks the field."""
        return row.cell(self.columns[field].place) if field in self.columns else ""

    def fault(self, field: str, row: Row, cause: str) -> InputError:
        """The error for one cell."""
        return InputError(f"row {row.number}, column {self.columns[field].header!r}: {cause}")

    def bad(self, field: str, row: Row, cause: str) -> InputError:
        """The same, with the cell's text before the cause."""
        return self.fault(field, row, f"{self.text(field, row)!r:.60} {cause}")

    def required(self, field: str, row: Row, value: Value | None, advice: str = "") -> Value:
        """A value that must be there."""
        if value is None:
            field = "position" if field in ("lat", "lon") and "position" in self.columns else field
            text = self.text(field, row)
            raise self.fault(field, row, (f"{text!r} is no value" if text else "the cell is blank") + advice)
        return value

    def place(self, row: Row) -> tuple[str, ...]:
        """A row's position as it is written, which is empty if it has none."""
        return tuple([text for place in self._axes if (text := row.cell(place)).lower() not in BLANKS])

    def number(self, field: str, row: Row) -> float | None:
        """A plain number."""
        return self._read(field, row, self._number)

    def quantity(self, field: str, row: Row) -> tuple[float, str] | None:
        """A number that is not negative, and any unit after it."""

        def parse(text: str, column: Column) -> tuple[float, str]:
            found = re.fullmatch(r"(.*\d)\s*([a-z]+3?)\.?", text)
            return (self._number(found[1], column), found[2]) if found else (self._number(text, column), "")

        value = self._read(field, row, parse)
        self._not_negative(field, row, value[0] if value else None)
        return value

    def seconds(self, field: str, row: Row) -> float | None:
        """A duration: a number in the column's unit, amounts with units, or a clock value."""
        return self._not_negative(field, row, self._read(field, row, self.duration))

    def time_of_day(self, field: str, row: Row) -> float | None:
        """Seconds since midnight, whatever the date."""
        time = moment(text := _normal(self.text(field, row)))
        if text not in BLANKS and (time is None or time.bare):
            raise self.bad(field, row, "is no time of day, such as 09:30 or 2 pm")
        return time.on_the_clock if time else None

    def interval(self, since: tuple[str, Row], until: tuple[str, Row]) -> float:
        """The seconds between two cells, which hold times of day or running totals."""
        times, zones = [], []
        for field, row in since, until:
            time = moment(self.text(field, row))
            zones += [time.zone] if time and time.zone is not None else []
            is_total = time is None or time.bare or self.columns[field].says("cumulative", "drive")
            times.append(self.required(field, row, (self.seconds if is_total else self.time_of_day)(field, row)))
        if len(zones) == 2:
            times[1] += zones[0] - zones[1]
        if times[1] < times[0] - DAY / 2 and not is_total:
            times[1] += DAY
        if times[1] < times[0]:
            earlier = f"{self.text(*since)!r:.40} in row {since[1].number}"
            raise self.bad(*until, f"comes before {earlier}")
        return times[1] - times[0]

    def metres(self, field: str, row: Row) -> float | None:
        """A distance."""
        return self._not_negative(field, row, self._read(field, row, self._metres))

    def degrees(self, field: str, row: Row) -> float | None:
        """A latitude or a longitude, in decimal degrees."""
        is_lat = field == "lat"
        if "position" in self.columns:
            field, pair = "position", self._read("position", row, degree_pair)
            angle = None if pair is None else pair[not is_lat]
        else:
            angle = self._read(field, row, decimal_degrees)
        if angle is not None and not (abs(angle) <= 90 if is_lat else -180 <= angle <= 360):
            flags = "lon_lat=HEADER" if field == "position" else "lat=HEADER --column lon=HEADER"
            hint = f"Are lat and lon swapped, or is the decimal mark lost? To swap them, give --column {flags}"
            raise self.bad(field, row, f"is out of range. {hint}")
        return angle

    def flag(self, field: str, row: Row) -> bool | None:
        """Yes or no."""
        word = self._read(field, row, lambda text, _: folded(text))
        if word is not None and word not in SAYS["yes"] | SAYS["no"]:
            raise self.bad(field, row, "is neither yes nor no (true or false, 1 or 0, x or blank)")
        return None if word is None else word in SAYS["yes"]

    def _read(self, field: str, row: Row, parse: Callable[[str, Column], Value]) -> Value | None:
        cell = self.text(field, row)
        text = cell if isinstance(cell, Exact) else _normal(cell)
        if text in BLANKS:
            return None
        try:
            if len(text) > 100:
                raise ValueError("is too long to be a value")
            return parse(text, self.columns[field])
        except ValueError as error:
            raise self.bad(field, row, str(error)) from None

    def _not_negative(self, field: str, row: Row, value: float | None) -> float | None:
        if value is not None and not 0 <= value < 1e50:
            raise self.bad(field, row, "is negative" if value < 0 else "is too large")
        return value

    def _number(self, text: str, column: Column) -> float:
        if isinstance(text, Exact) or text.isdecimal():
            value = float(text)
        else:
            mark = self.options.decimal or self._decimal_mark(text, column)
            if not _NUMBER[mark].fullmatch(text):
                raise ValueError("is not a number" + (f" with {mark!r} as its decimal mark" if _marks_in(text) else ""))
            value = float(re.sub(rf"[^\d{mark}e+-]", "", text).replace(",", "."))
        if not math.isfinite(value):
            raise ValueError("is not a finite number")
        return value

    def _decimal_mark(self, text: str, column: Column) -> str:
        """The cell's own mark if it is plain, else its column's, else the table's."""
        if not _EITHER_WAY.fullmatch(text):
            return min(_marks_in(text), default=".")
        marks, hundreds = self._evidence(column.place)
        marks = marks or self._table_marks
        if len(marks) == 1:
            return min(marks)
        if not marks and "." in text and self.sheet.separator != ";" and not hundreds:
            return "."
        raise ValueError(
            "could have a decimal mark or a thousands separator: say which with --decimal . or --decimal ,"
        )

    def _evidence_in(self, place: int) -> tuple[set[str], bool]:
        """The marks that a column proves, and whether it has hundreds: beside 900, 1.200 is likely twelve hundred."""
        cells = [cell for row in self.sheet.rows if len(cell := row.cell(place)) < 100]
        marks = {mark for cell in cells if not isinstance(cell, Exact) for mark in _marks_in(_normal(cell))}
        return marks, any(len(cell) == 3 and cell.isdecimal() for cell in cells)

    @cached_property
    def _table_marks(self) -> set[str]:
        numeric = (own for field, own in self.columns.items() if field in self.figures)
        return {mark for column in numeric for mark in self._evidence(column.place)[0]}

    def duration(self, text: str, column: Column) -> float:
        """The seconds in a text of a column, or a ValueError with the cause."""
        if clock := _CLOCK.fullmatch(text):
            return self._clock(clock, column)
        if (days := _DAYS.fullmatch(text)) and (clock := _CLOCK.fullmatch(days[2])):
            return int(days[1]) * DAY + self._clock(clock, column)
        if re.fullmatch(r"[\d.,]+\s*m", text) and column is not self.columns.get("service"):
            raise ValueError("may be metres or minutes. For minutes, write min")
        if not _NUMBER["."].fullmatch(text) and (amount := self._amounts(_in_words(text), column, SECONDS)) is not None:
            return amount
        number, unit = self._number(text, column), column.unit or self.options.unit
        if number and unit not in SECONDS:
            raise ValueError("has no unit: put one in the header, as in _s or (min), or give --unit s, min or h")
        return number * SECONDS.get(unit or "", 1.0)

    def _clock(self, clock: re.Match[str], column: Column) -> float:
        parts = [float(part) for part in clock.groups()[:3] if part is not None]
        parts[-1] += float((clock[4] or "0").replace(",", "."))
        count = sum(part * 60**power for power, part in enumerate(reversed(parts)))
        by_unit = {1.0: "mm:ss", 3600.0: "hh:mm"}.get(SECONDS.get(column.unit or "", 0.0))
        form = column.clock or self.options.clock or by_unit
        if len(parts) == 3 and parts[0] and column.clock == "mm:ss":
            raise ValueError("has hours, but the header says mm:ss")
        if len(parts) == 3 or form == "mm:ss" or count == 0:
            return count
        if form is None:
            raise ValueError("could be mm:ss or hh:mm: say which with --clock mm:ss or --clock hh:mm")
        return 60 * count

    def _metres(self, text: str, column: Column) -> float:
        if (amount := self._amounts(text, column, METRES)) is not None:
            return amount
        number, unit = self._number(text, column), column.unit or self.options.distance_unit
        if number and unit not in METRES:
            raise ValueError("has no unit: put one in the header, as in _m or (km), or give --distance-unit")
        return number * METRES.get(unit or "", 1.0)

    def _amounts(self, text: str, column: Column, units: Mapping[str, float]) -> float | None:
        """The total of a text such as "1 min 30 s", or None if it is not of that form."""
        parts = _AMOUNT.findall(text)
        if not parts or _AMOUNT.sub("", text) or any(unit not in units for _, unit in parts):
            return None
        return sum(self._number(number, column) * units[unit] for number, unit in parts)


def _normal(cell: str) -> str:
    """A cell without the dress that spreadsheets give to numbers: ="12", '12, wide digits, a long minus."""
    text = cell if cell.isascii() else unicodedata.normalize("NFKC", cell).replace("−", "-")
    return (text[2:-1] if text.startswith('="') and text.endswith('"') else text).removeprefix("'").casefold()


def _in_words(duration: str) -> str:
    """A duration such as 5' 30", 1h30 or PT5M with a unit after each amount."""
    text = re.sub("['’′]", "min", re.sub("''|′′|[\"”]", "s", re.sub("^p(0d)?t", "", duration)))
    return re.sub(r"(?<=\d)\s*(h|min)\s*([0-5]\d)$", lambda end: end[0] + ("min" if end[1] == "h" else "s"), text)


def _marks_in(text: str) -> set[str]:
    """The decimal mark that a text proves, if it proves one."""
    marks = {mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(text)}
    return marks if len(marks) == 1 else set()
