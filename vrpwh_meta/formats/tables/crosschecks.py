"""Holds the reading of a route against the table's own figures, which show where it is wrong."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise

import numpy as np

from vrpwh_meta.errors import InputError
from vrpwh_meta.formats.rows import Row
from vrpwh_meta.formats.tables.angles import first_axis
from vrpwh_meta.formats.tables.audit import flag_for
from vrpwh_meta.formats.tables.cells import Cells
from vrpwh_meta.formats.tables.clock import in_time, moment
from vrpwh_meta.formats.tables.contents import SAMPLE
from vrpwh_meta.formats.tables.headers import CHOSEN, DISTANCES, DRIVES, PLACES
from vrpwh_meta.formats.tables.matching import Matcher
from vrpwh_meta.formats.tables.remarks import Remarks, listed
from vrpwh_meta.formats.tables.vocabulary import Pattern
from vrpwh_meta.problem.geography import Points, great_circle
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.windows import DAY

LONGEST_GAP = DAY / 4  # Between two stops, if it is to pass for a night.
_PLANNED = Pattern.parse("time stop|visit|delivery?")
_RUNNING_TOTALS = {"service": "arrival", "drive": "cumulative_drive", "leg_distance": "distance"}


def check_order(cells: Cells, stops: Sequence[Row], matcher: Matcher, remarks: Remarks) -> None:
    """Warn if the stops' times or numbers run backwards. A time without a date may pass midnight."""
    planned = (own for own in matcher.unused if _PLANNED.fits(own.words, False) and matcher.contents(own).are_times)
    arrival = matcher.arrival or cells.columns.get("depart") or next(planned, None)
    for column in filter(None, (arrival, cells.columns.get("stop_number"))):
        times = [(time, row) for row in stops if (time := moment(row.cell(column.place))) and time.value]
        order = in_time([time for time, _ in times])
        for (earlier, _), (later, row) in pairwise(times):
            step = order[later] - order[earlier]
            if step < 0 and (later.bare or later.date or step > LONGEST_GAP - DAY):
                advice = f"To put the stops in its order, give {flag_for('sequence', column)}"
                remarks.warn(f"column {column.header!r} runs backwards at row {row.number}. {advice}")
                break


def check_route(route: Instance, cells: Cells, stops: Sequence[Row], remarks: Remarks) -> None:
    """Warn of what is probably wrong."""
    sources = [own.header for field, own in cells.columns.items() if field in (*DRIVES, *DISTANCES, *PLACES)]
    if "drive" not in cells.options.times_elsewhere and len(route) > 1 and not route.drive.any():
        advice = "Check that this is the right column"
        remarks.warn(f"the route has no length: by {listed(sources)}, every leg is 0. {advice}")
    for field, total in _RUNNING_TOTALS.items():
        if (column := cells.columns.get(field)) and column.tier != CHOSEN and _only_rises(cells, field, stops):
            flags = flag_for(total, column) + " --service SECONDS" * (field == "service")
            remarks.warn(f"column {column.header!r} rises from row to row. If it is a running total, give {flags}")
    if route.geographic and route.coordinates is not None and (abs(route.coordinates[:, 1]) <= 90).all():
        _check_axes(route.coordinates[1:-1], cells, stops, remarks)


def _only_rises(cells: Cells, field: str, stops: Sequence[Row]) -> bool:
    """Four figures rise by chance once in 24 times, so a header that says whose they are takes six."""
    read, least = cells.metres if "distance" in field else cells.seconds, 4
    least += 2 * cells.columns[field].says("service", "stop", "leg", "previous")
    with suppress(InputError):
        steps = np.diff([figure for row in stops[:SAMPLE] if (figure := read(field, row))])
        return bool((steps >= 0).all() and (steps > 0).sum() >= max(least - 1, len(steps) / 2))
    return False


def _check_axes(places: Points, cells: Cells, stops: Sequence[Row], remarks: Remarks) -> None:
    """No road is shorter than the straight line. Without distances, square brackets may be GeoJSON's [lon, lat]."""
    if pairs := cells.columns.get("position"):
        flags = flag_for("position" if first_axis(pairs) == "lon" else "lon_lat", pairs)
    else:
        flags = f"{flag_for('lat', cells.columns['lon'])} {flag_for('lon', cells.columns['lat'])}"
    for field in cells.columns.keys() & {"leg_distance", "distance_to_next", "distance"}:
        with suppress(InputError):
            given = np.array([cells.metres(field, row) or 0.0 for row in stops])
            roads = np.diff(given) if field == "distance" else given[1:] if field == "leg_distance" else given[:-1]
            as_read, swapped = (great_circle(own[:-1], own[1:]) > 1.1 * roads + 50 for own in (places, places[:, ::-1]))
            if as_read.any() and not swapped.any():
                header = cells.columns[field].header
                remarks.warn(f"by column {header!r}, lat and lon seem to be swapped. If so, give {flags}")
            if as_read.any() != swapped.any():
                return
    if pairs and pairs.tier != CHOSEN and not first_axis(pairs) and cells.text("position", stops[0])[:1] == "[":
        advice = f"Say which with {flag_for('position', pairs)} or {flags}"
        remarks.warn(f"column {pairs.header!r} is read as [lat, lon], but may be [lon, lat]. {advice}")
