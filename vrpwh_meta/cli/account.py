"""What was read from an input, as plain text."""

import math
from collections.abc import Iterator, Sequence

from vrpwh_meta.formats.tables.clock import clock_text
from vrpwh_meta.formats.tables.remarks import rows_named
from vrpwh_meta.formats.tables.routes import Table, TableRoute
from vrpwh_meta.itinerary.words import duration, moment
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.terms import key_of
from vrpwh_meta.reports.terminal import table
from vrpwh_meta.support.text import counted, listing, printable

_ENDS = 3  # So many of a route's first stops, and of its last, are named.


def reading(source: str, read: Sequence[TableRoute]) -> str:
    """An input's routes and assumptions, and for a table, what each column and row was taken for."""
    routes = [own.instance for own in read]
    sheets = list(dict.fromkeys(own.table for own in read if own.table))
    shared = [sentence for sentence in routes[0].assumptions if all(sentence in own.assumptions for own in routes)]
    stops = counted(sum(map(len, routes)), "stop")
    parts = [printable(f"{source}: {counted(len(routes), 'route')}, {stops}")]
    parts += map(_sheet, sheets)
    for route, own in zip(routes, read, strict=True):
        rows = list(_figures(route, own))
        rows += [("Assumed", sentence) for sentence in _new(route.assumptions, sheets) if sentence not in shared]
        parts.append(f"Route {printable(route.name)}\n{_indented(rows)}")
    if sentences := _new(shared, sheets):
        parts.append("\n".join(["Assumptions:", *(f"  {printable(sentence)}" for sentence in sentences)]))
    return "\n\n".join(parts)


def _new(sentences: Sequence[str], sheets: Sequence[Table]) -> list[str]:
    """The assumptions that the list of columns has not shown already."""
    return [text for text in sentences if not (sheets and text.startswith(("Columns read:", "Columns not used:")))]


def _indented(rows: Sequence[tuple[str, str]]) -> str:
    return table([(f"  {label}", text) for label, text in rows], left=2)


def _sheet(sheet: Table) -> str:
    rows = [(field.split()[0], repr(column.header)) for field, column in sheet.cells.columns.items()]
    details = sheet.matcher.details.items()
    rows += [(heading, " + ".join(repr(column.header) for column in own)) for heading, own in details if own]
    orders = {column.header: field for field, column in sheet.matcher.orders.items()}
    rows += [(field, f"{header!r}, in a fleet") for header, field in orders.items()]
    if others := [column.header for column in sheet.matcher.others if column.header not in orders]:
        rows.append(("not used", listing(others, most=len(others))))
    name = sheet.cells.sheet.name
    lines = [f"Columns{f' of sheet {name!r}' if name else ''}", _indented(rows)]
    if left_out := sheet.remarks.left_out:
        lines += ["Left out", _indented([(rows_named(own, len(own)), why) for why, own in left_out.items()])]
    return "\n".join(lines)


def _figures(route: Instance, source: TableRoute) -> Iterator[tuple[str, str]]:
    start, end = ("the depot" if known else None for known in (route.starts_at_depot, route.ends_at_depot))
    rows = len(route)
    if source.layout is not None:
        start = source.layout.start and f"{source.start_id or 'the depot'} (row {source.layout.start.number})"
        if source.layout.end is not None:
            end = f"{source.end_id or 'the depot'} (row {source.layout.end.number})"
        elif route.coordinates is None and not route.drive[-1]:
            end = None
        if start is None and route.starts_at_depot and source.table and source.table.cells.options.depot_at:
            start = end = "the depot that --depot gives"
        elif start is None and route.starts_at_depot and route.drive_matrix is not None:
            start = end = f"{source.start_id or 'the depot'} (from the matrix)"
        rows = len(source.layout.stops)
    yield "Starts at", start or "the first stop, with no depot"
    yield "Ends at", end or "the last stop, with no depot"
    ids = list(route.ids) if len(route) <= 2 * _ENDS + 1 else [*route.ids[:_ENDS], "…", *route.ids[-_ENDS:]]
    parcels = f", from {rows:,} rows" if rows > len(route) else ""
    yield "Stops", f"{len(route):,}{parcels}: {', '.join(f'{name:.40}' for name in ids)}"
    if route.geographic and route.coordinates is not None:
        lat, lon = route.coordinates[1]
        yield "First stop at", f"{abs(lat):.4f}° {'NS'[int(lat < 0)]}, {abs(lon):.4f}° {'EW'[int(lon < 0)]}"
    if not route.eligible.all():
        yield "Driver only", counted(int((~route.eligible).sum()), "stop")
    yield "Service", _total(route, route.service.sum())
    yield "Driving", _total(route, route.drive.sum())
    yield "With no helper", _total(route, route.baseline) + ", before parking" * (route.park is not None)
    matrices = [way for way in ("drive", "walk") if getattr(route, f"{way}_matrix") is not None]
    if matrices:
        yield "Matrices", " and ".join(matrices)
    if route.depart is not None:
        yield "Departure", clock_text(route.depart)
    if route.windows is not None:
        first = next(stop for stop, own in enumerate(route.windows) if own)
        example = f"{route.ids[first]:.40} {' and '.join(_window(route, *own) for own in route.windows[first])}"
        yield "Windows", f"{counted(sum(map(bool, route.windows)), 'stop')}, such as {example}"
    if route.depot_closes is not None:
        yield "Depot", f"open {_window(route, -math.inf, route.depot_closes)}"
    if route.park is not None:
        own = [time for time in route.park.tolist() if not math.isnan(time)]
        timed, never = [time for time in own if time < math.inf], own.count(math.inf)
        parts = [f"up to {_total(route, max(timed))} at {counted(len(timed), 'stop')}"] if timed else []
        yield "Parking", ", and ".join(parts + [f"never at {counted(never, 'stop')}"] * bool(never))
    for name, value in route.terms.items():
        shown = " to ".join(map(clock_text, value)) if isinstance(value, tuple) else _total(route, value)
        yield key_of(name).replace("_", " ").capitalize(), shown
    if route.load is not None:
        yield "Load", f"{route.load.sum():,g} in all, and at most {route.load.max():,g} at a stop"


def _total(route: Instance, time: float) -> str:
    exact = f" ({time:,.0f} s)" if route.time_unit and 59.5 <= time < 1e12 else ""
    return duration(route, time) + exact


def _window(route: Instance, opens: float, closes: float) -> str:
    def shown(time: float) -> str:
        return duration(route, time) if route.depart is None else moment(route, time, short=True)

    edges = [f"{word} {shown(time)}" for word, time in (("from", opens), ("until", closes)) if abs(time) < float("inf")]
    return " ".join(edges) or "at any time"
