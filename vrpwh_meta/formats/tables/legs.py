"""The drive and walk time of each leg, from whatever the table has."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from vrpwh_meta.errors import InputError
from vrpwh_meta.formats.tables.cells import Cells
from vrpwh_meta.formats.tables.geography import great_circle
from vrpwh_meta.formats.tables.layout import Layout
from vrpwh_meta.formats.tables.options import TableOptions
from vrpwh_meta.formats.tables.sheets import Row

Legs = NDArray[np.float64]


class LegReader:
    """Gives n + 1 figures for n stops. A leg to or from a depot that has no row is 0 unless the table times it."""

    def __init__(self, cells: Cells, layout: Layout, options: TableOptions, notes: list[str]) -> None:
        self._cells, self._layout, self._options, self._notes = cells, layout, options, notes
        self._rows = [layout.start, *layout.stops, layout.end]
        # Without a last depot row, the last stop's time to the next is still the way home.
        self._goes_home = layout.end is not None or bool(cells.seconds("drive_to_next", layout.stops[-1]))
        if not self._goes_home:
            notes.append("No depot row comes last, so the day ends at the last stop.")

    @cached_property
    def coordinates(self) -> NDArray[np.float64] | None:
        """Latitude and longitude of the depot, the stops and the depot again."""
        cells, (start, stops, end) = self._cells, self._layout
        if ("lat" in cells.columns) != ("lon" in cells.columns):
            lacking = "lon" if "lat" in cells.columns else "lat"
            raise InputError(f"one coordinate has no column: name it with --column {lacking}=HEADER")
        if not any(cells.text("lat", row) for row in stops):
            return None
        first = self._place(start or stops[0])
        last = self._place(end) if end and cells.text("lat", end) else first if self._goes_home else None
        return np.array([first, *map(self._place, stops), last or self._place(stops[-1])])

    def drive(self) -> Legs:
        """Seconds by truck."""
        if (timed := self._timed("drive")) is not None:
            return timed
        speed = self._options.drive_speed
        if self._lengths is None:
            raise InputError(
                "nothing says where the stops are. The table needs lat and lon, a distance, or a drive time: "
                "name the column with --column FIELD=HEADER"
            )
        metres, source = self._lengths
        self._notes.append(f"Drive times are estimated: {source} at {speed:g} m/s.")
        return metres / speed

    def walk(self, drive: Legs) -> Legs:
        """Seconds on foot."""
        alpha, speed = self._options.alpha, self._options.walk_speed
        if alpha is not None:
            self._notes.append(f"Walk times are {alpha:g} × the drive times.")
            return alpha * drive
        if (timed := self._timed("walk")) is not None:
            return timed
        if self._lengths is None:
            raise InputError(
                "the table has drive times but no positions or walk times: "
                "say with --alpha how many times as long walking takes"
            )
        metres, source = self._lengths
        self._notes.append(f"Walk times are estimated: {source} at {speed:g} m/s.")
        return metres / speed

    def _place(self, row: Row) -> list[float]:
        return [self._given(field, row, self._cells.degrees(field, row)) for field in ("lat", "lon")]

    def _given(self, field: str, row: Row, value: float | None) -> float:
        if value is None:
            raise self._cells.fault(field, row, "the cell is blank")
        return value

    def _timed(self, field: str) -> Legs | None:
        cells, onward = self._cells, f"{field}_to_next"
        if onward in cells.columns:
            return self._per_leg(onward, self._rows[:-1], optional=None if self._goes_home else self._rows[-2])
        if field not in cells.columns:
            return None
        start, column = self._layout.start, cells.columns[field]
        last = self._layout.end or self._layout.stops[-1]
        odd_start = cells.seconds(field, start) if start else not cells.text(field, last)
        if odd_start and column.rank >= 0 and len(self._layout.stops) + bool(start) > 1:
            raise cells.fault(
                field,
                start or last,
                f"this looks like the time to the next stop. If so, give --column {onward}={column.header!r}; "
                f"if it is from the stop before, --column {field}={column.header!r}",
            )
        return self._per_leg(field, self._rows[1:], optional=None if start else self._rows[1])

    def _per_leg(self, field: str, rows: list[Row | None], optional: Row | None) -> Legs:
        """One figure per leg, from the row that describes it. Only the `optional` row may be blank."""
        read = self._cells.metres if "distance" in field else self._cells.seconds
        figures = np.zeros(len(rows))
        for leg, row in enumerate(rows):
            if row is not None:
                figure = read(field, row)
                figures[leg] = figure or 0.0 if row is optional else self._given(field, row, figure)
        return figures

    @cached_property
    def _lengths(self) -> tuple[Legs, str] | None:
        """Each leg's metres, and where they come from. A column that the user named beats the coordinates."""
        columns = self._cells.columns
        field = min(
            (f for f in ("distance", "leg_distance") if f in columns), key=lambda f: columns[f].rank, default=None
        )
        if self.coordinates is not None and (field is None or columns[field].rank >= 0):
            detour = self._options.detour
            return detour * great_circle(self.coordinates[:-1], self.coordinates[1:]), f"straight line × {detour:g}"
        if field is None:
            return None
        start, stops, end = self._layout
        if field == "leg_distance":
            return self._per_leg(
                field, self._rows[1:], None if start else stops[0]
            ), f"column {columns[field].header!r}"
        rows = [start or stops[0], *stops, end or stops[-1]]
        legs = np.diff(self._per_leg(field, list(rows), optional=start))
        if (legs < 0).any():
            raise self._cells.fault(
                field,
                rows[int(np.argmax(legs < 0)) + 1],
                "the distance along the route goes down. "
                f"If it is the length of each leg, give --column leg_distance={columns[field].header!r}",
            )
        return legs, f"column {columns[field].header!r}, as distance along the route,"
