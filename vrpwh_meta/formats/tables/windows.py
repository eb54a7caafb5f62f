"""From the cells of time windows to seconds since the midnight that starts the route's day."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property

from vrpwh_meta.errors import InputError
from vrpwh_meta.formats.rows import Row
from vrpwh_meta.formats.tables.cells import BLANKS, Cells
from vrpwh_meta.formats.tables.clock import (
    Moment,
    Span,
    clock_text,
    days_of,
    in_time,
    is_date,
    moment,
    spans,
    with_its_half,
)
from vrpwh_meta.formats.tables.headers import WINDOWS
from vrpwh_meta.formats.tables.remarks import Remarks
from vrpwh_meta.formats.tables.vocabulary import SAYS, SECONDS, either, folded
from vrpwh_meta.problem.windows import DAY, Window

HOUR = 3600.0
DAWN = 5 * HOUR  # Hardly any delivery is due before it, so an earlier time may mean something else.
_TIMESTAMPS = 1e9  # Seconds since 1970 are at least this many.
_NO_WINDOW = re.compile(rf"{either('without')}\b(?!.*(\d|noon|midi|morning|after|before)).*")


class WindowReader:
    """Reads a table's windows. How a time is meant is settled once, by all the cells of its columns."""

    def __init__(self, cells: Cells) -> None:
        self._cells = cells
        self._zone = 0.0
        self.fields = [field for field in WINDOWS if field in cells.columns]
        self._moments = moments = self._moments_of(cells.sheet.rows)
        units = (SECONDS.get(cells.columns[field].unit or "", HOUR) for field in self.fields)
        self._header_unit = next((unit for unit in units if unit != HOUR), None)  # "Opening hours" names no unit.
        self._numbers = [time.value for time in moments if time.bare]
        self._may_have_12_hours = any(own.half for own in moments) or not any(own.shows_24_hours for own in moments)

    def set_clock(self, rows: list[Row], remarks: Remarks) -> tuple[int | None, str | None]:
        """Take up a route, and give its first day and its zone if it has them. That is the first local one it names."""
        times = [time for row in rows if (time := moment(self._cells.text("depart", row)))] + [*self._moments_of(rows)]
        zones = [time.zone for time in sorted(times, key=in_time(times).__getitem__) if time.zone is not None]
        self._zone = zone = next(filter(None, zones), 0.0)
        name = f"UTC{'-' if zone < 0 else '+'}{clock_text(abs(zone))}" if zone else "UTC"
        if len(set(zones)) > 1 or 0 in zones:
            remarks.assume(f"All clock times are in {name}.")
        # Z beside one local zone is plain. Two local zones are a change of the clocks, and Z alone names no local time.
        unzoned = self._cells.options.depart is not None or len(zones) < len(times)
        if len(set(zones) - {0}) > 1 or (zones and not zone and unzoned):
            remarks.warn(f"the times are not all given in one zone. They are read and shown in {name} throughout")
        days = (self._days[time.date] for time in times if time.date and time.date in self._days)
        return min(days, default=None), name if zones else None

    def departure(self, row: Row) -> tuple[float, int | None] | None:
        """A row's departure on the route's clock, and its day if it has a date, as the windows have."""
        seconds, time = self._cells.time_of_day("depart", row), moment(self._cells.text("depart", row))
        if seconds is None or time is None:
            return None
        days, seconds = divmod(seconds + (0.0 if time.zone is None else self._zone - time.zone), DAY)
        return seconds, self._days[time.date] + int(days) if time.date in self._days else None

    def of_row(self, row: Row) -> list[Window]:
        """A row's windows. One with a date counts from the first date of the table, and may lie days ahead."""
        found = []
        for field, (opens, closes) in self._spans(row):
            if opens and closes:
                opens = with_its_half(opens, closes)
            if opens and closes and opens.date and not closes.date:
                closes = closes._replace(date=opens.date)
            zones = [time.zone for time in (opens, closes) if time and time.zone is not None]
            stamped = any(time and time.value >= _TIMESTAMPS for time in (opens, closes))
            zones = zones or [0.0 if stamped or "utc" in self._cells.columns[field].words else self._zone]
            start = -math.inf if opens is None else self._seconds(opens, field, row) + self._zone - zones[0]
            end = math.inf if closes is None else self._seconds(closes, field, row) + self._zone - zones[-1]
            if start == end == 0:  # How some programs write "none".
                continue
            if end < start:
                end = self._past_midnight(start, end, field, row)
            found.append((start, end))
        return found

    def is_dated(self, row: Row) -> bool:
        """Whether a row's windows say which day they are on."""
        return any(time.date or time.value >= _TIMESTAMPS or self._serial_dates for time in self._moments_of([row]))

    @cached_property
    def from_departure(self) -> bool:
        """Whether the windows are amounts of time too small to count from midnight."""
        amounts = [time.value * (self._scale or 0.0) for time in self._moments if time.bare and time.value]
        has_unit = self._header_unit is not None or max(self._numbers, default=0) > 24
        return has_unit and all(time.bare for time in self._moments) and 0 < min(amounts, default=0) < DAWN

    @property
    def reading(self) -> str:
        """How bare numbers were read, if there are any."""
        if not any(self._numbers):
            return ""
        if max(self._numbers) >= _TIMESTAMPS:
            return "timestamps, with clock times in UTC"
        if self._serial_dates:
            return "a spreadsheet's serial dates"
        if self._scale is None:
            return "hours and minutes"
        unit = {1.0: "seconds", 60.0: "minutes", HOUR: "hours", DAY: "fractions of a day"}.get(self._scale, "times")
        return f"{unit} since {'the departure' if self.from_departure else 'midnight'}"

    def _spans(self, row: Row) -> Iterator[tuple[str, Span]]:
        for field in "window", "window2":
            if text := self._text(field, row):
                if (found := spans(text)) is None:
                    cause = "could be when a window opens or when it closes" if moment(text) else "is no time window"
                    raise self._cells.bad(field, row, f"{cause}. Write it as in 09:00-12:00, or as in 'before 12:00'")
                yield from ((field, span) for span in found)
            edges = [edge for edge in (f"{field}_start", f"{field}_end") if self._text(edge, row)]
            times = {edge: moment(self._text(edge, row)) for edge in edges}
            for edge in (edge for edge in edges if times[edge] is None):
                raise self._cells.bad(edge, row, "is no time of day, such as 09:30 or 2 pm")
            if edges:
                yield edges[-1], (times.get(f"{field}_start"), times.get(f"{field}_end"))

    def _text(self, field: str, row: Row) -> str:
        text = self._cells.text(field, row)
        unset = not text or text.lower() in BLANKS or folded(text) in SAYS["any_time"]
        unset = unset or _NO_WINDOW.fullmatch(folded(text)) is not None
        return "" if unset or (is_date(text) and ":" not in text) else text

    def _moments_of(self, rows: list[Row]) -> set[Moment]:
        found: set[Moment] = set()
        for row in rows if self.fields else ():
            with suppress(InputError):  # It is refused with its route, if it is on one.
                found.update(time for _, span in self._spans(row) for time in span if time)
        return found

    @cached_property
    def _serial_dates(self) -> bool:
        """Whether the numbers are days since 1900, as a spreadsheet saves a date that has lost its format."""
        numbers = self._numbers
        close = bool(numbers) and 36_500 < min(numbers) <= max(numbers) < min(numbers) + 31
        return close and any(number % 1 for number in numbers)

    @cached_property
    def _scale(self) -> float | None:
        """The seconds in a bare number's unit. None for such as 0930, and 0 if nothing says."""
        options, largest = self._cells.options, max(self._numbers, default=0)
        if largest >= _TIMESTAMPS:
            return 0.001 if largest >= 1000 * _TIMESTAMPS else 1.0
        if self._serial_dates:
            return DAY
        if self._header_unit is not None:
            return self._header_unit
        if largest <= 24:
            return DAY if largest <= 1 and any(number % 1 for number in self._numbers) else HOUR
        texts = [time.text for time in self._moments if time.bare and time.value]
        if all(re.fullmatch(r"([01]?\d|2[0-4])[0-5]\d", text) for text in texts):
            clocks = {options.clock, *(self._cells.columns[field].clock for field in self.fields)}
            if "hh:mm" in clocks or any(text.startswith("0") for text in texts):
                return None
            if all(text[-2:] in ("00", "30") for text in texts) and any(number % 30 for number in self._numbers):
                return 0.0
        return SECONDS[options.unit] if options.unit else 0.0

    def _seconds(self, time: Moment, field: str, row: Row) -> float:
        if time.bare and not time.half:
            if self._scale is None:
                return HOUR * (time.value // 100) + 60 * (time.value % 100)
            if self._scale == 0 and time.value:
                advice = "Put a unit in the header, as in (min), or give --unit, or --clock hh:mm if 930 is 09:30"
                raise self._cells.bad(field, row, f"could be read in several ways. {advice}")
            if self._scale != HOUR:
                return round(time.value * self._scale, 0 if self._scale == DAY else 6)
            if not re.fullmatch(r"\d+([.,](0+|5|25|75|\d{3,}))?", time.text):
                raise self._cells.bad(field, row, "could be decimal hours, or hours and minutes. Write it as in 09:50")
        seconds = time.on_the_clock
        unsure = not (time.half or time.shows_24_hours) and self._may_have_12_hours
        if unsure and HOUR <= seconds < DAWN + HOUR:
            raise self._cells.bad(field, row, "could be in the morning or the afternoon. Add am or pm, or write 14:00")
        if time.date:
            if (day := self._days.get(time.date)) is None:
                raise self._cells.bad(field, row, "has a date that is unclear. Write the year first, as in 2025-03-01")
            seconds += DAY * day
        return seconds

    @cached_property
    def _days(self) -> dict[str, int]:
        dates = {time.date for time in self._moments if time.date}
        departures = (moment(self._cells.text("depart", row)) for row in self._cells.sheet.rows)
        return days_of(dates | {time.date for time in departures if dates and time and time.date})

    def _past_midnight(self, start: float, end: float, field: str, row: Row) -> float:
        """The close of a window such as 22:00-02:00. One of over 12 hours is more likely a slip."""
        dated = field.endswith("_end") and (time := moment(self._text(field, row))) and time.date
        on_the_clock = self._scale in (None, HOUR, DAY) or not any(self._numbers)
        if dated or not on_the_clock or not (end % DAY == 0 or 0 < end + DAY - start <= 12 * HOUR):
            advice = "Use 24-hour times, or am and pm, and a date for a window that lasts until the next day"
            raise self._cells.bad(field, row, f"closes the window before it opens. {advice}")
        return end + DAY
