"""From the text of cells to numbers, durations, distances and flags."""

import math
import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import TypeVar

from vrpwh_meta.errors import InputError
from vrpwh_meta.formats.tables.headers import DURATIONS, METRES, SECONDS, Column
from vrpwh_meta.formats.tables.options import TableOptions
from vrpwh_meta.formats.tables.sheets import Exact, Row, Sheet

Value = TypeVar("Value")

BLANKS = {"", "-", "–", "—", "n/a", "na", "#n/a", "null", "none", "nil", "\\n"}
YES = {"yes", "y", "true", "t", "1", "1.0", "1,0", "x", "✓", "✔", "ja", "wahr", "oui", "vrai", "si", "sí"}
NO = {"no", "n", "false", "f", "0", "0.0", "0,0", "nein", "falsch", "non", "faux"}
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234 is a thousand and more, or one and a bit.
_NUMBER = {
    mark: re.compile(rf"[+-]?((\d+|[1-9]\d{{0,2}}([{group} '’]\d{{3}})+)([{mark}]\d*)?|[{mark}]\d+)(e[+-]?\d{{1,3}})?")
    for mark, group in (".,", ",.")
}
_CLOCK = re.compile(r"(\d{1,6}):([0-5]?\d)(?::([0-5]?\d))?([.,]\d+)?")
_AMOUNT = re.compile(r"\s*([\d.,]+)\s*([a-z]+)\.?")
_BEARING = re.compile(r"([nsew]?)\s*([^°nsew]+?)\s*°?\s*([nsew]?)")


class Cells:
    """Reads the fields of a table's rows. A blank cell gives None, and a bad one an error that names its place."""

    def __init__(self, sheet: Sheet, columns: Mapping[str, Column], options: TableOptions) -> None:
        self.columns, self._sheet, self._options = columns, sheet, options
        self._marks: dict[int, set[str]] = {}
        self._hundreds: dict[int, bool] = {}

    def text(self, field: str, row: Row) -> str:
        """A cell as it stands, or "" if the table lacks the field."""
        return row.cell(self.columns[field].place) if field in self.columns else ""

    def fault(self, field: str, row: Row, cause: str) -> InputError:
        """The error for one cell."""
        return InputError(f"row {row.number}, column {self.columns[field].header!r}: {cause}")

    def number(self, field: str, row: Row) -> float | None:
        """A plain number."""
        return self._read(field, row, self._number)

    def seconds(self, field: str, row: Row) -> float | None:
        """A duration: a number in the column's unit, amounts with units, or a clock value."""
        return self._not_negative(field, row, self._read(field, row, self._seconds))

    def metres(self, field: str, row: Row) -> float | None:
        """A distance."""
        return self._not_negative(field, row, self._read(field, row, self._metres))

    def degrees(self, field: str, row: Row) -> float | None:
        """A latitude or a longitude, in decimal degrees."""
        angle = self._read(field, row, self._degrees)
        if angle is not None and not (abs(angle) <= 90 if field == "lat" else -180 <= angle <= 360):
            hint = "Are lat and lon swapped, or is the decimal mark lost?"
            raise self.fault(field, row, f"{self.text(field, row)!r:.40} is out of range. {hint}")
        return angle

    def flag(self, field: str, row: Row) -> bool | None:
        """Yes or no."""

        def parse(text: str, column: Column) -> bool:
            if text not in YES | NO:
                raise ValueError("is neither yes nor no (true or false, 1 or 0, x or blank)")
            return text in YES

        return self._read(field, row, parse)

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
            raise self.fault(field, row, f"{cell!r:.40} {error}") from None

    def _not_negative(self, field: str, row: Row, value: float | None) -> float | None:
        if value is not None and not 0 <= value < 1e50:
            raise self.fault(field, row, f"{self.text(field, row)!r:.40} is {'negative' if value < 0 else 'too large'}")
        return value

    def _number(self, text: str, column: Column) -> float:
        if isinstance(text, Exact) or text.isdecimal():
            value = float(text)
        else:
            mark = self._options.decimal or self._decimal_mark(text, column)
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
        marks = self._column_marks(column) or self._table_marks
        if len(marks) == 1:
            return min(marks)
        if not marks and "." in text and self._sheet.separator != ";" and not self._mixes_with_hundreds(column):
            return "."
        raise ValueError(
            "could have a decimal mark or a thousands separator: say which with --decimal . or --decimal ,"
        )

    def _mixes_with_hundreds(self, column: Column) -> bool:
        """Beside 900, 1.200 is more likely twelve hundred."""
        if column.place not in self._hundreds:
            cells = (row.cell(column.place) for row in self._sheet.rows)
            self._hundreds[column.place] = any(len(cell) == 3 and cell.isdecimal() for cell in cells)
        return self._hundreds[column.place]

    def _column_marks(self, column: Column) -> set[str]:
        if column.place not in self._marks:
            cells = (row.cell(column.place) for row in self._sheet.rows)
            texts = (_normal(cell) for cell in cells if not isinstance(cell, Exact) and len(cell) < 100)
            self._marks[column.place] = {mark for text in texts for mark in _marks_in(text)}
        return self._marks[column.place]

    @cached_property
    def _table_marks(self) -> set[str]:
        numeric: Sequence[str] = (*DURATIONS, "lat", "lon", "distance", "leg_distance", "distance_to_next")
        return {mark for field in numeric if field in self.columns for mark in self._column_marks(self.columns[field])}

    def _seconds(self, text: str, column: Column) -> float:
        if clock := _CLOCK.fullmatch(text):
            return self._clock(clock, column)
        if re.fullmatch(r"[\d.,]+\s*m", text) and column is not self.columns.get("service"):
            raise ValueError("may be metres or minutes. For minutes, write min")
        if (amount := self._amounts(text.removeprefix("pt"), column, SECONDS)) is not None:
            return amount
        number, unit = self._number(text, column), column.unit or self._options.unit
        if number and unit not in SECONDS:
            raise ValueError("has no unit: put one in the header, as in _s or (min), or give --unit s, min or h")
        return number * SECONDS.get(unit or "", 1.0)

    def _clock(self, clock: re.Match[str], column: Column) -> float:
        parts = [float(part) for part in clock.groups()[:3] if part is not None]
        parts[-1] += float((clock[4] or "0").replace(",", "."))
        count = sum(part * 60**power for power, part in enumerate(reversed(parts)))
        by_unit = {1.0: "mm:ss", 3600.0: "hh:mm"}.get(SECONDS.get(column.unit or "", 0.0))
        form = column.clock or self._options.clock or by_unit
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
        number, unit = self._number(text, column), column.unit or self._options.distance_unit
        if number and unit not in METRES:
            raise ValueError("has no unit: put one in the header, as in _m or (km), or give --distance-unit")
        return number * METRES.get(unit or "", 1.0)

    def _amounts(self, text: str, column: Column, units: Mapping[str, float]) -> float | None:
        """The total of a text such as "1 min 30 s", or None if it is not of that form."""
        parts = _AMOUNT.findall(text)
        if not parts or _AMOUNT.sub("", text) or any(unit not in units for _, unit in parts):
            return None
        return sum(self._number(number, column) * units[unit] for number, unit in parts)

    def _degrees(self, text: str, column: Column) -> float:
        try:
            angle = float(text.replace(",", "."))  # No angle has thousands.
        except ValueError:
            bearing = _BEARING.fullmatch(text)
            if bearing is None or not re.fullmatch(r"[+-]?\d+([.,]\d+)?", bearing[2]):
                raise ValueError("is not in decimal degrees") from None
            angle = float(bearing[2].replace(",", "."))
            angle = -abs(angle) if {"s", "w"} & {bearing[1], bearing[3]} else angle
        if not math.isfinite(angle):
            raise ValueError("is not a finite number")
        return angle


def _normal(cell: str) -> str:
    """A cell without the dress that spreadsheets give to numbers: ="12", '12, wide digits, a long minus."""
    text = cell if cell.isascii() else unicodedata.normalize("NFKC", cell).replace("−", "-")
    return (text[2:-1] if text.startswith('="') and text.endswith('"') else text).removeprefix("'").casefold()


def _marks_in(text: str) -> set[str]:
    """The decimal mark that a text proves, if it proves one."""
    marks = {mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(text)}
    return marks if len(marks) == 1 else set()
