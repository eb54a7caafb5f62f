"""Puts a route on the clock: its stops' windows, and its departure."""

import math
from dataclasses import replace
from itertools import chain, product
from typing import NamedTuple

import numpy as np

from vrpwh_meta.formats.tables.cells import Cells
from vrpwh_meta.formats.tables.clock import clock_text
from vrpwh_meta.formats.tables.depots import Layout
from vrpwh_meta.formats.tables.remarks import Remarks, rows_named
from vrpwh_meta.formats.tables.stops import Stop
from vrpwh_meta.formats.tables.windows import HOUR, WindowReader
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.travel import MAX_FREE_STOPS
from vrpwh_meta.problem.windows import DAY, Window, checked_windows, shifted

NOON = DAY / 2
NIGHT = 6 * HOUR  # How far past midnight the day before may last.
LEAVES = "The truck leaves at"

# Seconds since midnight, the words for where that is from, and its day among the table's dates.
Departure = tuple[float, str, int | None]


class Hours(NamedTuple):
    """The windows count from `depart`. If that is `provisional`, `leaving_for_the_windows` has the right one."""

    windows: list[list[Window]] | None = None
    depart: float | None = None
    provisional: bool = False
    depot_closes: float | None = None


def stated_departure(cells: Cells, reader: WindowReader, layout: Layout) -> Departure | None:
    """The departure that the user or the table gives."""
    if cells.options.depart is not None:
        return cells.options.depart, "as --depart says", None
    if "depart" not in cells.columns:
        return None
    # Beside a stop, a departure is from that stop, unless the route has only the one.
    texts = {cells.text("depart", row) for row in layout.stops} - {""}
    of_the_route = len(texts) == 1 and (len(layout.stops) > 1 or cells.columns["depart"].rank <= 0)
    for row in ([layout.start] if layout.start else []) + (layout.stops if of_the_route else []):
        if leaves := reader.departure(row):
            return leaves[0], f"as column {cells.columns['depart'].header!r} says", leaves[1]
    return None


def day_of(
    cells: Cells, reader: WindowReader, layout: Layout, stops: list[Stop], stated: Departure | None, remarks: Remarks
) -> Hours:
    """The departure is the stated one, else the depot's opening, else still to be found from the windows."""
    rows = list(filter(None, (layout.start, layout.end, *chain(*stops)))) if reader.fields else []
    found = {row.number: reader.of_row(row) for row in rows}
    if not any(found.values()):
        return on_its_own(stated, remarks)
    if not reader.from_departure:
        dated = {row.number for row in rows if reader.is_dated(row)}
        found = _on_one_day(found, dated, stated, remarks)
    depot = found[layout.start.number] if layout.start else []
    home = (found[layout.end.number] if layout.end else []) or depot
    closing = max((closes for _, closes in home), default=math.inf)
    windows = [_shared([found[row.number] for row in stop], stop, remarks) for stop in stops]
    if any(windows):
        headers = " and ".join(repr(cells.columns[field].header) for field in reader.fields)
        remarks.assume(f"Time windows are from {headers}{reader.reading and ', in ' + reader.reading}.")
    if stated is None and not reader.from_departure and depot and (opens := min(depot)[0]) > 0:
        stated = opens, "when the depot opens", None
    leaves = 0.0 if stated is None or reader.from_departure else stated[0]
    back = closing - leaves if closing < math.inf else None
    if stated is None and not reader.from_departure:
        return Hours(windows, 0.0, provisional=True, depot_closes=back) if any(windows) else Hours()
    since = [[(opens - leaves, closes - leaves) for opens, closes in own] for own in windows]
    return on_its_own(stated, remarks)._replace(windows=since, depot_closes=back)


def on_its_own(stated: Departure | None, remarks: Remarks) -> Hours:
    """A day without windows."""
    if stated is None:
        return Hours()
    remarks.assume(f"{LEAVES} {clock_text(stated[0])}, {stated[1]}.")
    return Hours(depart=stated[0] % DAY)


def leaving_for_the_windows(instance: Instance) -> Instance:
    """The route with the latest departure that reaches its earliest window as that opens.

    A deadline, which has no opening, is kept by leaving early enough to reach it in the listed order, unless that
    order is longer than a day, and so is no route.
    """
    assert instance.windows is not None and instance.depart is not None
    listed = np.cumsum(instance.drive[:-1]) + np.cumsum(instance.service) - instance.service
    direct = listed if listed[-1] < DAY else np.full(len(listed), listed[0])
    if len(instance) <= MAX_FREE_STOPS and (instance.coordinates is not None or instance.drive_matrix is not None):
        drive = instance.travel.drive
        straight = (drive[0, 1:] if instance.starts_at_depot else drive[0, 1] + drive[1, 1:])[: len(listed)]
        direct = np.where(np.isfinite(straight), straight, direct)
    firsts = [(stop, *own[0]) for stop, own in enumerate(instance.windows) if own]
    earliest = min((opens for _, opens, _ in firsts if opens > -math.inf), default=math.inf)
    reach, how = (listed, "in the listed order") if listed[-1] < DAY else (direct, "if driven to directly")
    deadlines = (closes - reach[stop] for stop, opens, closes in firsts if opens == -math.inf and closes < math.inf)
    choices = [(time, f"keeps every deadline {how}") for time in deadlines]
    if earliest < math.inf:
        nearest = min(direct[stop] for stop, opens, _ in firsts if opens == earliest)
        choices.append((earliest - nearest, "reaches the earliest window as it opens"))
    later, reason = min(choices)
    later = math.floor(later + 1e-6)
    sentence = f"{LEAVES} {clock_text(leaves := instance.depart + later)}, the latest time that {reason}."
    if leaves >= DAY + NIGHT and earliest == math.inf:
        later, sentence = 0, f"{LEAVES} {clock_text(instance.depart)}, since no deadline falls on that day."
    elif leaves >= DAY + NIGHT:
        sentence += f" That is on day {leaves // DAY + 1:.0f} of the table's times."
    return replace(
        instance,
        windows=shifted(instance.windows, -later),
        depart=(instance.depart + later) % DAY,
        depot_closes=None if instance.depot_closes is None else instance.depot_closes - later,
        assumptions=(*(other for other in instance.assumptions if not other.startswith(LEAVES)), sentence),
    )


def _on_one_day(
    found: dict[int, list[Window]], dated: set[int], stated: Departure | None, remarks: Remarks
) -> dict[int, list[Window]]:
    """Windows from the midnight before the departure. On a night's route, 01:00 comes after 23:00."""
    depart, _, day = stated or (None, "", None)
    by_date = _dated_shift([window for number in dated for window in found[number]], depart)
    by_date = by_date if day is None else -DAY * day
    undated = [window for number, own in found.items() if number not in dated for window in own]
    ends = [closes for _, closes in undated]
    # Without a departure, a long gap from the small hours to the evening is the time between two such routes.
    evening = min((opens for opens, closes in undated if closes > NOON), default=0.0) if depart is None else depart
    night = depart is not None or any(DAY < closes < math.inf for closes in ends)
    next_day = evening - NOON if night else min(evening - NOON, NIGHT + 1)
    if depart is not None and ends and max(ends) < depart and min(ends) < next_day:
        next_day = depart

    def placed(number: int, opens: float, closes: float) -> Window:
        since_yesterday = depart is not None and 0 < opens < DAY + NIGHT and depart < closes - DAY < DAY
        shift = by_date if number in dated else DAY if closes < next_day else -DAY * since_yesterday
        if number not in dated and (shift or DAY < closes < math.inf):
            remarks.assume("Some windows run past midnight, or lie after it.")
        opens, closes = opens + shift, closes + shift
        # From midnight means from any time, and 00:00-23:59 is no window at all.
        return (-math.inf, math.inf if DAY - 60 <= closes <= DAY else closes) if opens == 0 else (opens, closes)

    moved = {number: [placed(number, *window) for window in own] for number, own in found.items()}
    always = (((-math.inf, math.inf),),)
    return {number: [] if own and checked_windows([own], [""]) == always else own for number, own in moved.items()}


def _dated_shift(windows: list[Window], depart: float | None) -> float:
    """What to add to times with dates, so that they count from the day of the departure."""
    times = [time for window in windows for time in window if math.isfinite(time)] or [0.0]
    midnight = DAY * (min(times) // DAY)
    first, last = min(times) - midnight, max(times) - midnight
    if depart is not None and first < depart - NOON and last < depart:
        return DAY - midnight
    if depart is not None and first > depart + NOON and last > depart + DAY:
        return -DAY - midnight
    return -midnight


def _shared(parcels: list[list[Window]], stop: Stop, remarks: Remarks) -> list[Window]:
    """The times that suit all of a stop's parcels, or if there are none, the windows that close first."""
    given = [own for own in parcels if own]
    common = given[0] if given else []
    for own in given[1:]:
        overlaps = ((max(one[0], other[0]), min(one[1], other[1])) for one, other in product(common, own))
        common = sorted({(opens, closes) for opens, closes in overlaps if opens <= closes})
    if given and not common:
        remarks.warn(
            f"{rows_named([row.number for row in stop])} are parcels of one stop, but their windows do not overlap. "
            "The one that closes first is kept"
        )
        return min(given, key=lambda own: max(closes for _, closes in own))
    return common
