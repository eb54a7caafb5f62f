"""Which rows make up which route, in what order, and which of them are the depot."""

import re
from collections import defaultdict
from typing import NamedTuple

from vrpwh_meta.errors import InputError
from vrpwh_meta.formats.tables.cells import BLANKS, NO, YES, Cells
from vrpwh_meta.formats.tables.sheets import Row, Sheet

_DEPOT_WORDS = r"d[eé]p[oô]t|warehouse|station|hub|base|start|end|finish|origin|return|dc"
_DEPOT_TYPE = re.compile(rf"(({_DEPOT_WORDS})[\W_]*)+")
_DEPOT_NAME = re.compile(rf"[\W_]*(({_DEPOT_WORDS}|to)[\W_]*)+\d*\W*")
_TOTAL = re.compile(r"(grand |sub-?)?(totals?|sum|summe|gesamt)\W*")


class Layout(NamedTuple):
    """One route's rows. Either depot row may be missing."""

    start: Row | None
    stops: list[Row]
    end: Row | None


def data_rows(sheet: Sheet, notes: list[str]) -> list[Row]:
    """The rows without comments, repeats of the header, and totals."""
    rows = []
    for row in sheet.rows:
        first = next(cell for cell in row.cells if cell)
        if row.cells == sheet.header.cells or (first.startswith("# ") and len(row.cells) < len(sheet.header.cells) - 1):
            continue
        if row is sheet.rows[-1] and _TOTAL.fullmatch(first.casefold()):
            notes.append(f"Row {row.number} was taken for a row of totals, and left out.")
        elif len(row.cells) > len(sheet.header.cells) and sheet.separator:
            raise InputError(
                f"row {row.number} has {len(row.cells)} cells, but the header has {len(sheet.header.cells)}. "
                f"Is there a {sheet.separator!r} in a cell without quotes, or a column without a header?"
            )
        else:
            rows.append(row)
    if not rows:
        raise InputError("the route has no stops: there is nothing below the header")
    return rows


def rows_by_route(cells: Cells, rows: list[Row]) -> dict[str, list[Row]]:
    """The rows of each route. Without a route column, the only key is ""."""
    routes = defaultdict(list)
    for row in rows:
        routes[cells.text("route", row)].append(row)
    if "" in routes and len(routes) > 1:
        raise cells.fault("route", routes[""][0], "the route is blank. Fill it in, or ignore it with --column route=")
    return routes


def lay_out(cells: Cells, rows: list[Row], notes: list[str]) -> Layout:
    """Put a route's rows in driving order, and tell the depot from the stops."""
    rows = _in_order(cells, rows, notes)
    marked = [_marked_depot(cells, row) for row in rows]
    for row, is_depot in zip(rows[1:-1], marked[1:-1], strict=True):
        if is_depot and ("depot" in cells.columns or not cells.seconds("service", row)):
            raise InputError(
                f"row {row.number}: the depot comes in the middle of the route. "
                "Put the rows in driving order, or give each trip its own value in a route column"
            )
    first, last = rows[0], rows[-1]
    # A flag or type column has the last word on the first row, if it marks any depot at all.
    starts = marked[0] or not (("depot" in cells.columns and any(marked)) or cells.seconds("service", first))
    if starts and not marked[0]:
        notes.append(f"The first row (row {first.number}) was taken for the depot.")
    elif not starts:
        notes.append("No depot row comes first, so the day starts at the first stop.")
    ends = len(rows) > 1 and (marked[-1] or (starts and _same_place(cells, first, last)))
    stops = rows[starts : len(rows) - ends]
    if not stops:
        raise InputError("the route has no stops, only the depot")
    return Layout(first if starts else None, stops, last if ends else None)


def _marked_depot(cells: Cells, row: Row) -> bool:
    mark = cells.text("depot", row).casefold()
    column = cells.columns.get("depot")
    # In a column of types, "1" or "x" may be any kind of stop.
    is_flag = column is not None and column.rank <= 0
    if _DEPOT_TYPE.fullmatch(mark[:60]) or (is_flag and mark in YES):
        return True
    return not (is_flag and mark in NO) and _DEPOT_NAME.fullmatch(cells.text("id", row).casefold()[:60]) is not None


def _same_place(cells: Cells, first: Row, last: Row) -> bool:
    if cells.text("id", first) and cells.text("id", first) == cells.text("id", last):
        return True
    place = [[cells.degrees(field, row) for field in ("lat", "lon")] for row in (first, last)]
    return None not in place[0] and place[0] == place[1] and not cells.seconds("service", last)


def _in_order(cells: Cells, rows: list[Row], notes: list[str]) -> list[Row]:
    field = "sequence" if "sequence" in cells.columns else "counter"
    if field not in cells.columns:
        return rows
    depots = [row for row in rows if _marked_depot(cells, row)]
    unnumbered = [row for row in depots if cells.text(field, row).casefold() in BLANKS]
    # A return to the depot often repeats the depot's number.
    if len(depots) == 2 and not unnumbered and cells.text(field, depots[0]) == cells.text(field, depots[1]):
        unnumbered = depots
    numbered = [row for row in rows if row not in unnumbered[:2]]
    if field == "counter" and not _counts([cells.text(field, row) for row in numbered]):
        return rows  # An order number, say.
    places: dict[float, Row] = {}
    for row in numbered:
        if (place := cells.number(field, row)) is None:
            raise cells.fault(field, row, "the place in the sequence is blank")
        if places.setdefault(place, row) is not row:
            raise cells.fault(field, row, f"row {places[place].number} has the same place in the sequence")
    ordered = [places[place] for place in sorted(places)]
    if ordered != numbered:
        notes.append(f"The stops are in the order of column {cells.columns[field].header!r}.")
    if len(unnumbered) == 1 and ordered and _marked_depot(cells, ordered[0]):
        return [*ordered, *unnumbered]
    return [*unnumbered[:1], *ordered, *unnumbered[1:2]]


def _counts(texts: list[str]) -> bool:
    """Whether texts are small, distinct whole numbers, as a count of stops is even after a few were dropped."""
    numbers = {int(text) for text in texts if text.isdecimal() and len(text) < 9}
    return len(numbers) == len(texts) and max(numbers, default=0) <= 2 * len(texts)
