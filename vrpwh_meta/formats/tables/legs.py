"""The drive and walk time of each leg, from whatever the table has."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from vrpwh_meta.errors import InputError
from vrpwh_meta.formats.tables.cells import Cells
from vrpwh_meta.formats.tables.depots import Layout
from vrpwh_meta.formats.tables.options import TableOptions
from vrpwh_meta.formats.tables.remarks import Remarks
from vrpwh_meta.formats.tables.sheets import Row
from vrpwh_meta.problem.geography import great_circle

Legs = NDArray[np.float64]


class LegReader:
    """Gives n + 1 figures for n stops. A leg to or from a depot that has no row is 0 unless the table times it."""

    def __init__(self, cells: Cells, layout: Layout, options: TableOptions, remarks: Remarks) -> None:
        self._cells, self._layout, self._options, self._remarks = cells, layout, options, remarks
        self._rows = [layout.start, *layout.stops, layout.end]
        # Without a last depot row, the last stop's time to the next is still the way home.
        onward = "drive_to_next" if {"drive_to_next", "drive", "lat"} & cells.columns.keys() else "distance_to_next"
        self._goes_home = layout.end is not None or bool(self._figure(onward, layout.stops[-1]))
        if not self._goes_home:
            remarks.assume("No depot row comes last, so the day ends at the last stop.")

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
        lacking = (
            "nothing says where the stops are. The table needs lat and lon, a distance, or a drive time: "
            "name the column with --column FIELD=HEADER"
        )
        return self._given_or_estimated("drive", self._options.drive_speed, lacking)

    def walk(self, drive: Legs) -> Legs:
        """Seconds on foot."""
        if (alpha := self._options.alpha) is not None:
            self._remarks.assume(f"Walk times are {alpha:g} × the drive times.")
            return alpha * drive
        lacking = (
            "the table has drive times but no positions or walk times: "
            "say with --alpha how many times as long walking takes"
        )
        walk = self._given_or_estimated("walk", self._options.walk_speed, lacking)
        # The way to a depot without a row has no length, and must not pass for a short cut on foot.
        for leg, depot in (0, self._layout.start), (-1, self._layout.end):
            if depot is None and walk[leg] == 0:
                walk[leg] = drive[leg]
        return walk

    def _given_or_estimated(self, field: str, speed: float, lacking: str) -> Legs:
        if (timed := self._either_way(field, f"{field}_to_next")) is not None:
            return timed
        if field in self._options.times_elsewhere:
            return np.zeros(len(self._rows) - 1)
        if self._lengths is None:
            raise InputError(lacking)
        metres, source = self._lengths
        self._remarks.assume(f"{field.capitalize()} times are estimated: {source} at {speed:g} m/s.")
        return metres / speed

    def _place(self, row: Row) -> list[float]:
        return [self._given(field, row, self._cells.degrees(field, row)) for field in ("lat", "lon")]

    def _given(self, field: str, row: Row, value: float | None) -> float:
        if value is None:
            raise self._cells.fault(field, row, "the cell is blank")
        return value

    def _figure(self, field: str, row: Row) -> float | None:
        return (self._cells.metres if "distance" in field else self._cells.seconds)(field, row)

    def _either_way(self, field: str, onward: str) -> Legs | None:
        """The legs from a column that describes the way to each stop, or from one for the way on from it."""
        cells, (start, stops, end) = self._cells, self._layout
        if onward in cells.columns:
            return self._per_leg(onward, self._rows[:-1], optional=None if self._goes_home else stops[-1])
        if field not in cells.columns:
            return None
        first, last, header = start or stops[0], end or stops[-1], cells.columns[field].header
        shifted = first is not last and self._figure(field, first) and (start or not self._figure(field, last))
        if shifted and cells.columns[field].rank >= 0:
            raise cells.fault(
                field,
                first,
                f"this looks like the way to the next stop. If so, give --column {onward}={header!r}; "
                f"if it is from the stop before, --column {field}={header!r}",
            )
        return self._per_leg(field, self._rows[1:], optional=None if start else stops[0])

    def _per_leg(self, field: str, rows: list[Row | None], optional: Row | None) -> Legs:
        """One figure per leg, from the row that describes it. Only the `optional` row may be blank."""
        figures = np.zeros(len(rows))
        for leg, row in enumerate(rows):
            if row is not None:
                figure = self._figure(field, row)
                figures[leg] = (figure or 0.0) if row is optional else self._given(field, row, figure)
        return figures

    @cached_property
    def _lengths(self) -> tuple[Legs, str] | None:
        """Each leg's metres, and where they come from. A column that the user named beats the coordinates."""
        columns = self._cells.columns
        fields = [field for field in ("leg_distance", "distance_to_next", "distance") if field in columns]
        field = min(fields, key=lambda field: columns[field].rank, default=None)
        if self.coordinates is not None and (field is None or columns[field].rank >= 0):
            if field is not None:
                header = columns[field].header
                self._remarks.assume(
                    f"Lengths come from the coordinates. For {header!r}, give --column {field}=HEADER."
                )
            detour = self._options.detour
            return detour * great_circle(self.coordinates[:-1], self.coordinates[1:]), f"straight line × {detour:g}"
        if field is None:
            return None
        if field != "distance" and (legs := self._either_way("leg_distance", "distance_to_next")) is not None:
            return legs, f"column {columns[field].header!r}"
        start, stops, end = self._layout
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
