"""What each stop is called and what is done there. Several rows may be the parcels of one stop."""

from collections import Counter

from vrpwh_meta.formats.rows import Merged, Row
from vrpwh_meta.formats.tables.cells import BLANKS, Cells
from vrpwh_meta.formats.tables.depots import order_number, same_place
from vrpwh_meta.formats.tables.headers import CHOSEN, DISTANCES, DRIVES, WALKS
from vrpwh_meta.formats.tables.ordering import number_of
from vrpwh_meta.formats.tables.remarks import Remarks
from vrpwh_meta.formats.tables.vocabulary import SAYS, folded
from vrpwh_meta.problem.durations import NEVER

Stop = list[Row]


def gather_parcels(cells: Cells, rows: list[Row], remarks: Remarks) -> list[Stop]:
    """Rows at one place are one stop if they share its id or its number, or are one customer's orders."""
    ordered = cells.has("sequence", *DRIVES, *WALKS, *DISTANCES)
    stops: list[Stop] = []
    by_key: dict[tuple[str, ...], Stop] = {}
    for row in rows:
        name, number, place = cells.text("id", row), cells.text("stop_number", row), cells.place(row)
        keyed, alike = name != "" and (cells.columns["id"].rank == 0 or isinstance(name, Merged)), number not in BLANKS
        own = by_key.get(key := (number, *(place or [name])) if alike else (name, *place))
        # In a given order, a stop that comes again after others is a second visit.
        if own and name and place and not ordered:
            alike = alike or keyed or order_number(cells, row) not in ("", order_number(cells, own[0]))
        if not (own and alike):
            own = stops[-1] if stops and _share_a_key(cells, stops[-1][0], row, keyed) else None
        returns = cells.options.depot == "none" and row is rows[-1] and len(stops) > 1 and own is stops[0]
        if own and not returns and same_place(cells, own[0], row):
            own.append(row)
        else:
            stops.append([row])
            by_key[key] = stops[-1]
    if len(stops) < len(rows):
        remarks.assume(f"{len(rows):,} rows are the parcels of {len(stops):,} stops. Their service times are summed.")
    return stops


def _share_a_key(cells: Cells, one: Row, other: Row, keyed: bool) -> bool:
    if (number := number_of(cells, one)) is not None and number == number_of(cells, other):
        return True
    if not keyed or cells.text("id", one) != cells.text("id", other):
        return False
    # Without positions, a drive between the two rows is what shows them to be two places.
    legs = (cells.text(field, other) for field in ("drive", "leg_distance") if not cells.place(other))
    return not any(leg.strip("0.,:") and not isinstance(leg, Merged) for leg in legs)


def is_break(cells: Cells, row: Row) -> bool:
    """Whether a row is the driver's break."""
    return any(folded(cells.text(field, row)) in SAYS["break"] for field in ("depot", "id"))


def stop_ids(cells: Cells, stops: list[Row], remarks: Remarks) -> list[str]:
    """A stop id must be distinct, but for a second visit to its place. Names, addresses and customers may repeat."""
    if "id" not in cells.columns:
        remarks.assume("No column names the stops, so they are numbered from 1.")
        return [str(number) for number in range(1, len(stops) + 1)]
    rows: dict[str, Row] = {}
    repeats: Counter[str] = Counter()
    for row in stops:
        name = given = str(cells.text("id", row)) or f"row {row.number}"
        if (
            name in rows
            and cells.columns["id"].rank == 0
            and not (cells.place(row) and same_place(cells, row, rows[name]))
        ):
            advice = "Parcels of one stop must share its position. Or name the stops with --column id=HEADER"
            raise cells.fault("id", row, f"duplicate id {name!r}, which row {rows[name].number} has too. {advice}")
        while name in rows:
            repeats[given] += 1
            name = f"{given} ({repeats[given] + 1})"
        rows[name] = row
    if repeats:
        remarks.assume(f"Stops that share a name are numbered, as in '{next(iter(repeats))} (2)'.")
    return list(rows)


def counted_once(cells: Cells, field: str, stop: Stop) -> list[Row]:
    """A stop's rows, without those that only share a merged cell with its first."""
    return stop[:1] + [row for row in stop[1:] if not isinstance(cells.text(field, row), Merged)]


def service_times(cells: Cells, stops: list[Stop], remarks: Remarks) -> list[float]:
    """Each stop's seconds, summed over its parcels."""
    default = cells.options.service
    if "service" not in cells.columns and default is None:
        arrive, leave = (cells.columns[field].header for field in ("arrival", "depart"))
        remarks.assume(f"Service times run from {arrive!r} to {leave!r}, with any waiting.")
        return [cells.interval(("arrival", stop[0]), ("depart", stop[-1])) for stop in stops]
    parcels = ([cells.seconds("service", row) for row in counted_once(cells, "service", stop)] for stop in stops)
    given = [None if set(own) == {None} else sum(seconds or 0.0 for seconds in own) for own in parcels]
    if None in given:
        cells.required("service", stops[given.index(None)][0], default, ". Fill it, or give --service SECONDS")
        remarks.assume(f"{given.count(None)} of {len(stops)} stops have the default service time of {default:g} s.")
    services = [(default or 0.0) if seconds is None else seconds for seconds in given]
    on_the_clock = len(stops) > 1 and all(":" in cells.text("service", stop[0]) for stop in stops)
    rising = min(services) >= 3600 and services == sorted(services) and services[0] < services[-1]
    if on_the_clock and rising and cells.columns["service"].rank != CHOSEN:
        advice = "Name the service times with --column service=HEADER, or give --column service= --service SECONDS"
        raise cells.fault("service", stops[0][0], f"these look like times of day, not durations. {advice}")
    return services


def parking(cells: Cells, stops: list[Stop]) -> list[float | None] | None:
    """Each stop's own time to park, which is the longest of its parcels'."""

    def time(row: Row) -> float | None:
        return NEVER if folded(cells.text("park", row)) in SAYS["never"] else cells.seconds("park", row)

    times = ([own for own in map(time, stop) if own is not None] for stop in stops)
    return [max(own, default=None) for own in times] if cells.has("park") else None


def eligibility(cells: Cells, stops: list[Stop], remarks: Remarks) -> list[bool]:
    """A helper may serve a stop if they may take all of its parcels."""
    field = "driver_only" if "driver_only" in cells.columns else "eligible"
    rows = [row for stop in stops for row in stop if not is_break(cells, row)]
    if has_breaks := len(rows) < sum(map(len, stops)):
        remarks.assume("A break counts as a stop that only the driver can take.")
    if field not in cells.columns:
        remarks.assume(f"A helper may serve every {'other ' * has_breaks}stop.")
        return [not is_break(cells, stop[0]) for stop in stops]
    flags = {row.number: cells.flag(field, row) for row in rows}
    given = [{flags[row.number] for row in stop if row.number in flags} for stop in stops]
    blanks = [stop[0] for stop, own in zip(stops, given, strict=True) if own == {None}]
    if blanks and False in flags.values():
        cells.required(field, blanks[0], None, ", but other rows say no. Fill it in")
    if len(blanks) == len(stops):
        remarks.warn(f"column {cells.columns[field].header!r} is blank throughout, which means no for every stop")
    elif blanks:
        remarks.assume(f"A blank in column {cells.columns[field].header!r} means no.")
    if field == "eligible":
        return [True in own and False not in own for own in given]
    return [bool(own) and True not in own for own in given]


def loads(cells: Cells, stops: list[Stop], remarks: Remarks) -> list[float] | None:
    """Each stop's load, summed over its parcels. Without a column for it, rows of parcels are counted."""
    if "load" not in cells.columns:
        if "load" in cells.options.columns or all(len(stop) == 1 for stop in stops):
            return None
        remarks.assume("A stop's load is its number of rows.")
        return [float(len(stop)) for stop in stops]
    totals, units, blanks = [], set(), 0
    for stop in stops:
        amounts = []
        for row in counted_once(cells, "load", stop):
            if (quantity := cells.quantity("load", row)) is not None:
                amounts.append(quantity[0])
                units |= {quantity[1]} - {""}
            if len(units) > 1:
                raise cells.fault("load", row, f"the loads are in two units, {' and '.join(sorted(units))}")
        totals.append(sum(amounts, 0.0))
        blanks += not amounts
    if blanks == len(stops):
        return None
    unfilled = f", which is blank for {blanks:,} of them" if blanks else ""
    unit = "".join(f", in {unit}" for unit in units)
    remarks.assume(f"The stops' loads are from column {cells.columns['load'].header!r}{unit}{unfilled}.")
    return totals
