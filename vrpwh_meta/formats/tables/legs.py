"""The drive and walk time of each leg, from whatever the table has."""

from contextlib import suppress
from functools import cached_property
from itertools import pairwise

import numpy as np

from vrpwh_meta.errors import InputError
from vrpwh_meta.formats.rows import Row
from vrpwh_meta.formats.tables import estimates
from vrpwh_meta.formats.tables.angles import require_the_right_way_round
from vrpwh_meta.formats.tables.cells import BLANKS, Cells
from vrpwh_meta.formats.tables.depots import Layout
from vrpwh_meta.formats.tables.headers import CHOSEN, DISTANCES, DRIVES, PLACES, WALKS
from vrpwh_meta.formats.tables.remarks import Remarks
from vrpwh_meta.formats.tables.stops import Stop, is_break
from vrpwh_meta.formats.tables.vocabulary import METRES, USUAL
from vrpwh_meta.problem.geography import great_circle
from vrpwh_meta.problem.windows import DAY
from vrpwh_meta.support.arrays import Floats

NEAR = 100.0  # Metres between two positions of one depot.


class LegReader:
    """Gives n + 1 figures for n stops. A leg to or from a depot that has no row is 0 unless the table times it."""

    def __init__(self, cells: Cells, layout: Layout, stops: list[Stop], remarks: Remarks) -> None:
        self._cells, self._options, self._remarks = cells, cells.options, remarks
        self._layout = layout._replace(stops=[stop[0] for stop in stops])
        self._parcels = {stop[0].number: stop for stop in stops if len(stop) > 1}
        self._rows = [layout.start, *self._layout.stops, layout.end]
        self.geographic = "x" not in cells.columns
        # Without a last depot row, the last stop's time to the next is still the way home.
        timed = {"drive_to_next", "drive", "lat", "position"} & cells.columns.keys()
        onward = "drive_to_next" if timed else "distance_to_next"
        self.given_depot = self._given_depot()
        self.goes_home = bool(layout.end or self.given_depot or self._figure(onward, stops[-1][0]))
        if not self.goes_home:
            remarks.assume("No depot row comes last, so the day ends at the last stop.")

    def _given_depot(self) -> tuple[float, float] | None:
        """The depot's position from the options, unless one of its rows has a position."""
        cells = self._cells
        given = self._options.depot_at
        if not (cells.has("lat", "position") and any(map(cells.place, self._layout.stops))):
            if given:
                raise InputError("a position for the depot needs the stops' lat and lon too, and the table has none")
            return None
        placed = [row for row in (self._layout.start, self._layout.end) if row and cells.place(row)]
        if given and placed and great_circle(np.array(given), np.array(self._place(placed[0]))) > NEAR:
            self._remarks.warn(f"row {placed[0].number} is the depot, so the position that --depot gives is not used")
        if given and not placed:
            stop = np.array(self._place(next(filter(cells.place, self._layout.stops))))
            require_the_right_way_round(given, stop, "the depot")
            self._remarks.assume("The depot is at {:.10g}, {:.10g}.".format(*given))
        return None if placed else given or self._options.spare_depot

    @cached_property
    def coordinates(self) -> Floats | None:
        """The places of the depot, the stops and the depot again: in degrees, or in metres on a grid."""
        cells, stops = self._cells, self._layout.stops
        if ("lat" in cells.columns) != ("lon" in cells.columns):
            lacking = "lon" if "lat" in cells.columns else "lat"
            raise InputError(f"one coordinate has no column: name it with --column {lacking}=HEADER")
        if not any(map(cells.place, stops)):
            return None
        if not self.geographic and (cells.columns["x"].unit or self._options.distance_unit) not in METRES:
            return None
        try:
            return self._places()
        except InputError as error:
            # Columns that only may be the positions are no reason to refuse a table that can do without them.
            loose = all(cells.columns[axis].tier > USUAL for axis in PLACES if axis in cells.columns)
            walked = self._options.alpha is not None or cells.has(*WALKS)
            if not (loose and (cells.has(*DISTANCES) or (cells.has(*DRIVES) and walked))):
                raise
            self._remarks.warn(f"{error}. The route is read without its positions")
            return None

    def _places(self) -> Floats:
        cells, (start, stops, end) = self._cells, self._layout
        places = [self.given_depot or self._place(start or next(filter(cells.place, stops)))]
        for row in stops:
            places.append(places[-1] if is_break(cells, row) and not cells.place(row) else self._place(row))
        home = self._place(end) if end and cells.place(end) else places[0 if self.goes_home else -1]
        return np.array([*places, home])

    def drive(self, field: str | None, service: list[float], lacking: str) -> Floats:
        """Seconds by truck, from the field that gives them if any does. `lacking` is the error if nothing will do."""
        speed = self._options.drive_speed
        if field in ("cumulative_drive", "arrival"):
            return self._with_the_depot(self._between_readings(field, service), speed)
        return self._given_or_estimated("drive", speed, lacking)

    def walk(self, drive: Floats) -> Floats:
        """Seconds on foot."""
        if self._options.alpha is not None:
            walk, how = estimates.walks(None, drive, self._options)
            self._remarks.assume(how)
            return walk
        walk = self._given_or_estimated("walk", self._options.walk_speed, f"the table {estimates.NO_WALKS}")
        # The way to a depot without a row has no length, and must not pass for a short cut on foot.
        for leg, depot in (0, self._layout.start), (-1, self._layout.end):
            if depot is None and walk[leg] == 0:
                walk[leg] = drive[leg]
        return walk

    def _given_or_estimated(self, field: str, speed: float, lacking: str) -> Floats:
        if (timed := self._either_way(field, f"{field}_to_next")) is not None:
            return self._with_the_depot(timed, speed)
        if field in self._options.times_elsewhere:
            return np.zeros(len(self._rows) - 1)
        if self._lengths is None:
            raise InputError(lacking)
        metres, source = self._lengths
        self._remarks.assume(f"{field.capitalize()} times are estimated: {source} at {speed:g} m/s.")
        return self._with_the_depot(metres / speed, speed)

    def _with_the_depot(self, legs: Floats, speed: float) -> Floats:
        """The legs, with an estimate for the way to and from a given depot where the table has no figure for it."""
        if self.given_depot and (places := self.coordinates) is not None:
            guesses = self._options.detour * great_circle(places[[0, -2]], places[[1, -1]]) / speed
            legs[[0, -1]] = np.where(legs[[0, -1]] > 0, legs[[0, -1]], guesses)
        return legs

    def _place(self, row: Row) -> list[float]:
        cells = self._cells
        if self.geographic:
            return [cells.required(field, row, cells.degrees(field, row)) for field in ("lat", "lon")]
        size = METRES[cells.columns["x"].unit or self._options.distance_unit or ""]
        return [size * cells.required(field, row, cells.number(field, row)) for field in "xy"]

    def _figure(self, field: str, row: Row) -> float | None:
        """A stop's figure, which stands on one of its parcels' rows or is repeated on them all."""
        read = self._cells.metres if "distance" in field else self._cells.seconds
        figures = (read(field, parcel) for parcel in self._parcels.get(row.number, [row]))
        return max((figure for figure in figures if figure is not None), default=None)

    def _between_readings(self, field: str, service: list[float]) -> Floats:
        """The legs from a running total of driving, or from the times of arrival less the time at each stop."""
        cells, header = self._cells, self._cells.columns[field].header
        legs = np.zeros(len(self._rows) - 1)
        for leg, (row, onward) in enumerate(pairwise(self._rows)):
            if row is None or onward is None:
                continue
            leaves = cells.text("depart", last := self._parcels.get(row.number, [row])[-1])
            unread = leg == 0 and cells.text(field, row).lower() in BLANKS  # No one arrives at the start.
            if field == "arrival" and leaves and (unread or leaves != cells.text("depart", onward)):
                legs[leg] = cells.interval(("depart", last), (field, onward))
            elif unread and cells.columns[field].says("cumulative"):
                legs[leg] = cells.required(field, onward, cells.seconds(field, onward))
            elif unread and row is self._layout.start:
                legs[leg] = self._first_leg(field, row, onward)
            else:
                dwell = service[leg - 1] if leg and field == "arrival" else 0.0
                legs[leg] = cells.interval((field, row), (field, onward)) - dwell
            if legs[leg] < -60:  # Times are often rounded to the minute.
                advice = f"If it counts driving alone, give --column cumulative_drive={header!r}"
                raise cells.fault(field, onward, f"this leaves no time to serve the stop before. {advice}")
        if field == "arrival":
            self._remarks.assume(f"Drive times are the gaps in column {header!r}, less the time at each stop.")
        return np.maximum(legs, 0.0)

    def _first_leg(self, field: str, start: Row, stop: Row) -> float:
        """The way from a depot whose row has no time: from --depart if that is given, or else an estimate."""
        cells = self._cells
        if self._options.depart is not None:
            return (cells.required(field, stop, cells.time_of_day(field, stop)) - self._options.depart) % DAY
        metres, source = cells.required(field, start, self._lengths, ". Fill it, or give --depart HH:MM")
        self._remarks.assume(f"The first drive is estimated: {source} at {self._options.drive_speed:g} m/s.")
        return float(metres[0] / self._options.drive_speed)

    def _either_way(self, field: str, onward: str) -> Floats | None:
        """The legs from a column that describes the way to each stop, or from one for the way on from it."""
        cells, (start, stops, end) = self._cells, self._layout
        if onward in cells.columns:
            return self._per_leg(onward, self._rows[:-1], optional=None if self.goes_home else stops[-1])
        if field not in cells.columns:
            return None
        first, last, header = start or stops[0], end or stops[-1], cells.columns[field].header
        shifted = first is not last and self._figure(field, first) and (start or not self._figure(field, last))
        if shifted and cells.columns[field].rank != CHOSEN:
            advice = f"--column {onward}={header!r}; if it is from the stop before, --column {field}={header!r}"
            raise cells.fault(field, first, f"this looks like the way to the next stop. If so, give {advice}")
        return self._per_leg(field, self._rows[1:], optional=None if start else stops[0])

    def _per_leg(self, field: str, rows: list[Row | None], optional: Row | None) -> Floats:
        """One figure per leg, from the row that describes it. Only the `optional` row may be blank."""
        figures = np.zeros(len(rows))
        for leg, row in enumerate(rows):
            if row is not None:
                figure = self._figure(field, row)
                figures[leg] = (figure or 0.0) if row is optional else self._cells.required(field, row, figure)
        return figures

    @cached_property
    def _lengths(self) -> tuple[Floats, str] | None:
        """Each leg's metres, and where they come from. The firmer of a column and the coordinates has the say."""
        columns = self._cells.columns
        fields = [field for field in DISTANCES if field in columns]
        field = min(fields, key=lambda field: (columns[field].tier, columns[field].rank), default=None)
        axes = [columns[axis] for axis in PLACES if axis in columns]
        if field is not None and (self.coordinates is None or columns[field].tier == CHOSEN):
            return self._measured(field)
        if self.coordinates is None:
            return None
        if field is not None:
            if columns[field].tier == USUAL < axes[0].tier:
                with suppress(InputError):
                    return self._measured(field)
            header = columns[field].header
            self._remarks.assume(f"Lengths come from the coordinates. For {header!r}, give --column {field}=HEADER.")
        here, there, detour = self.coordinates[:-1], self.coordinates[1:], self._options.detour
        lines = great_circle(here, there) if self.geographic else np.hypot(*(there - here).T)
        return detour * lines, f"straight line × {detour:g}"

    def _measured(self, field: str) -> tuple[Floats, str]:
        columns = self._cells.columns
        if field != "distance" and (legs := self._either_way("leg_distance", "distance_to_next")) is not None:
            return legs, f"column {columns[field].header!r}"
        start, stops, end = self._layout
        rows = [start or stops[0], *stops, end or stops[-1]]
        legs = np.diff(self._per_leg(field, list(rows), optional=start))
        if (legs < 0).any():
            row = rows[int(np.argmax(legs < 0)) + 1]
            advice = f"If it is the length of each leg, give --column leg_distance={columns[field].header!r}"
            raise self._cells.fault(field, row, f"the distance along the route goes down. {advice}")
        return legs, f"column {columns[field].header!r}, as distance along the route,"
