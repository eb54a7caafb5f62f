"""Looks over the columns that were not read, for any that would change the plan."""

import shlex
from collections.abc import Sequence
from itertools import groupby, pairwise
from statistics import median

from vrpwh_meta.errors import InputError
from vrpwh_meta.formats.rows import Row
from vrpwh_meta.formats.tables.cells import Cells
from vrpwh_meta.formats.tables.contents import SAMPLE
from vrpwh_meta.formats.tables.grouping import Runs, from_restarts, is_key
from vrpwh_meta.formats.tables.headers import CHOSEN, DISTANCES, DRIVES, DURATIONS, WALKS, WINDOWS, Column
from vrpwh_meta.formats.tables.matching import Matcher
from vrpwh_meta.formats.tables.remarks import Remarks, listed
from vrpwh_meta.formats.tables.vocabulary import LIKELY, METRES, SAYS, SECONDS, TIMETABLE, concepts
from vrpwh_meta.support.text import counted


def flag_for(field: str, *columns: Column) -> str:
    """The option that reads a column as a field, ready to paste."""
    return f"--column {field}={shlex.quote('+'.join(column.header for column in columns))}"


def no_service_column(matcher: Matcher, header: Row) -> InputError:
    """The error for a table without service times, with the columns that may hold them."""
    likely = [column for column in matcher.unused if _may_be_service(matcher, column)]
    offer = " or ".join(flag_for("service", column) for column in likely) or "--column service=HEADER"
    headers = listed([column.header for column in matcher.columns])
    place = f"row {header.number}: " if header.number else ""
    return InputError(
        f"{place}no column gives service times. Name one with {offer}, or give --service SECONDS. "
        f"The headers are {headers}"
    )


def offer_of_places(matcher: Matcher) -> str:
    """Advice for a table in which nothing says where the stops are."""
    matched, unused = matcher.matched, matcher.unused
    if "x" in matched:
        return f"If {listed([matched['x'].header, matched['y'].header])} are on a flat grid, give --distance-unit"
    named = [own for own in unused if own.says("lat", "lon", "coordinate") and matcher.contents(own).has_digits]
    if angles := [column.header for column in unused if column in named or matcher.contents(column).are_degrees]:
        flags = "lat=HEADER --column lon=HEADER" if angles[1:] else "position=HEADER or --column lon_lat=HEADER"
        return f"{listed(angles)} may be coordinates: name them with --column {flags}"
    offers = [flag_for(field, column) for column in unused if (field := _likely_leg(matcher, column))]
    if offers:
        return f"Name the column, perhaps with {' or '.join(offers)}"
    return (
        f"Addresses alone are not looked up: add coordinates for the {counted(len(matcher.rows), 'row')}, or give the "
        "times between them with --drive-matrix FILE. To name a column, give --column FIELD=HEADER"
    )


def audit_columns(matcher: Matcher, cells: Cells, routes: Sequence[list[Row]], remarks: Remarks) -> None:
    """Say how the less obvious headers were read, and which columns were not."""
    matched = matcher.matched
    ordering = {column.place for column in matcher.orders.values()}
    unused = [own for own in matcher.others if not (cells.options.most_stops and own.place in ordering)]
    renamed = [
        f"{column.header!r} as {field.replace('_', ' ')}"
        for field, column in matched.items()
        if (field in (*DURATIONS, "eligible", "driver_only") and field.replace("_", "") not in "".join(column.words))
        or (field in ("lat", "lon", "position") and column.tier == LIKELY and not column.says(field))
    ]
    if renamed:
        remarks.assume(f"Columns read: {', '.join(renamed)}.")
    if unused:
        remarks.assume(f"Columns not used: {listed([column.header for column in unused])}.")
    keys = [column for field, column in matched.items() if field.split()[0] == "route"]
    counters = (Cells(cells.sheet, {"counter": column}, cells.options) for column in unused)
    counts = [from_restarts(counter, routes[0][:SAMPLE]) for counter in counters]
    if pair := _likely_window_pair(matcher):
        flags = " ".join(map(flag_for, ("window_start", "window_end"), pair))
        remarks.warn(f"columns {listed([column.header for column in pair])} are not used. For windows, give {flags}")
    splitting = []
    for column in unused:
        if column in pair or not matcher.contents(column).texts:
            continue
        if (field := _likely_field(matcher, column)) and field not in matcher.settled:
            remarks.warn(f"column {column.header!r} is not used. To use it, give {flag_for(field, column)}")
        elif "route" not in matcher.settled and _may_split(column, routes, counts):
            splitting.append(column)
    if splitting:
        named, flag = " + ".join(repr(own.header) for own in splitting), flag_for("route", *keys, *splitting)
        remarks.warn(f"column {named} changes within a route. To split by it, give {flag}")
    if (load := matched.get("load")) and "route" not in matcher.settled and _numbers_trips(load, routes):
        advice = f"If it numbers the trips, give {flag_for('route', load)}"
        remarks.warn(f"column {load.header!r} is read as each stop's load, but its values come in groups. {advice}")


def _numbers_trips(column: Column, routes: Sequence[list[Row]]) -> bool:
    """Whether a "load" is a truck's: each value is on several rows, of one route or else side by side."""
    texts = [[row.cell(column.place) for row in rows if row.cell(column.place).strip("0")] for rows in routes]
    groups = [text for own in texts for text in (set(own) if routes[1:] else (text for text, _ in groupby(own)))]
    alike = 1 < len(set(groups)) == len(groups) <= sum(map(len, texts)) / 2
    return alike and column.tier != CHOSEN and is_key(column) and all(map(str.isalnum, groups))


def _may_split(column: Column, routes: Sequence[list[Row]], counts: list[Runs]) -> bool:
    """Whether a column changes within a route, and is headed like a route's name or changes as a count restarts."""
    if is_key(column):
        return any(len({row.cell(column.place) for row in rows} - {""}) > 1 for rows in routes)
    runs = [list(run) for _, run in groupby(routes[0][:SAMPLE], key=lambda row: row.cell(column.place))]
    return len(runs) > 1 and runs in counts


def _likely_field(matcher: Matcher, column: Column) -> str | None:
    """The field that an unused column was probably meant for, if the table has nothing else in its place."""
    cells, has = matcher.contents(column), matcher.matched.keys()
    if not has & {"eligible", "driver_only"} and column.says("helper", "eligible"):
        return "eligible"
    if not has & {"sequence", "counter"} and column.says("sequence") and cells.numbers:
        return "sequence"
    if field := _likely_window(matcher, column):
        return field
    if not has & {"lat", "position", "x"} and cells.are_positions:
        return "position"
    if not has & {"lat", "position", "x"} and column.says("lat", "lon") and cells.are_degrees:
        return "lat" if column.says("lat") else "lon"
    if field := _likely_leg(matcher, column):
        rivals = WALKS if field in WALKS else DRIVES if field in DRIVES else (*DISTANCES, "lat", "position")
        return None if has & set(rivals) else field
    wanted = "service" not in has or column.as_field("service")
    if wanted and _may_be_service(matcher, column) and any(text.strip("0.,:") for text in cells.texts):
        return "service"
    is_amount = column.says("quantity", "weight", "volume") or not SAYS["amount"].isdisjoint(column.words)
    other = is_key(column) or column.says("limit", "order", "id", "code")
    return "load" if is_amount and cells.numbers and "load" not in has and not other else None


def _likely_window_pair(matcher: Matcher) -> tuple[Column, ...]:
    """Two columns of times side by side, whose headers do not say that they are a timetable."""
    planned = ("arrival", "departure", "shift", "service", "drive", "limit")
    free = matcher.unused if (matcher.matched.keys() | matcher.settled).isdisjoint(WINDOWS) else []
    timed = {own for own in free if matcher.contents(own).are_times and not own.says(*planned)}
    return next(filter(timed.issuperset, pairwise(free)), ())


def _likely_window(matcher: Matcher, column: Column) -> str | None:
    cells, has = matcher.contents(column), matcher.matched.keys()
    if cells.are_dates or not matcher.settled.isdisjoint(WINDOWS):
        return None
    if not has.isdisjoint(WINDOWS):
        lacking = (field for field in WINDOWS if field not in has and field.split("_")[0] not in has and "_" in field)
        named = ((field, column.as_field(field)) for field in lacking)
        return next((field for field, own in named if own and own.tier != TIMETABLE), None)
    if cells.are_spans:
        return "window"
    if cells.are_times or (column.says("window") and cells.has_digits):
        if column.says("latest", "closing", "before") or (column.says("window") and column.says("end", "to")):
            return "window_end"
        if column.says("window", "earliest", "opening", "after"):
            return "window_start"
    return None


def _likely_leg(matcher: Matcher, column: Column) -> str | None:
    cells = matcher.contents(column)
    if column.says("limit", "window", "total") and not cells.grows:
        return None
    if cells.are_times and cells.grows and not column.says("end", "departure", "drive", "walk", "window", "latest"):
        return "arrival"
    if not cells.are_amounts:
        return None
    onward = column.says("next")
    if column.says("distance") or (column.unit in METRES and column.unit not in SECONDS):
        return "distance_to_next" if onward else "distance" if cells.grows else "leg_distance"
    if column.says("walk"):
        return WALKS[onward]
    if column.says("drive") and (column.says("time") or column.unit):
        return "cumulative_drive" if column.says("cumulative", "total") else DRIVES[onward]
    if column.says("arrival") or (column.says("cumulative", "total") and (column.says("time") or column.unit)):
        return "arrival" if cells.grows else None
    return None


def _may_be_service(matcher: Matcher, column: Column) -> bool:
    cells = matcher.contents(column)
    timed = column.says("time", "service") or column.unit in SECONDS or column.clock is not None
    other = {"drive", "walk", "arrival", "departure", "window", "cumulative", "start", "end", "earliest", "latest"}
    other |= {"opening", "closing", "distance", "date", "total", "limit", "id", "type", "code"}
    of_the_day = cells.are_times and not cells.mostly(lambda text: text.startswith(("0:", "00:")))
    hours = cells.numbers and median(cells.numbers) * SECONDS.get(column.unit or "", 0.0) > 3600
    return timed and cells.are_amounts and not (of_the_day or hours) and other.isdisjoint(concepts(column.words))
