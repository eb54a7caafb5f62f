"""Which rows make up which route, and in what order."""

import re
from collections import defaultdict
from itertools import pairwise

from vrpwh_meta.errors import InputError
from vrpwh_meta.formats.tables.cells import BLANKS, Cells
from vrpwh_meta.formats.tables.depots import is_depot, same_depot
from vrpwh_meta.formats.tables.remarks import Remarks
from vrpwh_meta.formats.tables.sheets import Row, Sheet

_TOTAL = re.compile(r"(grand |sub-?|route )?(totals?|sum|summe|gesamt|average|mean)\b")
_COUNT = re.compile(r"\d{1,9}([.,]0+)?")


def data_rows(sheet: Sheet, remarks: Remarks) -> list[Row]:
    """The rows without comments and repeats of the header."""
    rows, width = [], len(sheet.header.cells)
    for row in sheet.rows:
        if row.cells == sheet.header.cells:
            remarks.warn(f"row {row.number} repeats the header. If another route starts there, add a route column")
        elif len(row.cells) > width and sheet.separator:
            raise InputError(
                f"row {row.number} has {len(row.cells)} cells, but the header has {width}. "
                f"Is there a {sheet.separator!r} in a cell without quotes, or a column without a header?"
            )
        elif not (row.cells[0].startswith("# ") and len(row.cells) < width - 1):
            rows.append(row)
    return rows


def rows_by_route(cells: Cells, rows: list[Row], remarks: Remarks) -> dict[str, list[Row]]:
    """The rows of each route, without totals and footers. Without a route column, the only key is ""."""
    routes = defaultdict(list)
    for row in _without_footers(cells, rows, remarks):
        routes[cells.text("route", row)].append(row)
    if "" in routes and len(routes) > 1:
        raise cells.fault("route", routes[""][0], "the route is blank. Fill it in, or ignore it with --column route=")
    found = {name: kept for name, own in routes.items() if (kept := _without_footers(cells, own, remarks))}
    if not found:
        raise InputError("the route has no stops: there is nothing below the header")
    return found


def _without_footers(cells: Cells, rows: list[Row], remarks: Remarks) -> list[Row]:
    end = len(rows)
    while end and _is_footer(cells, rows[end - 1], rows[: end - 1]):
        end -= 1
        remarks.warn(f"row {rows[end].number} looks like a total or a footer, and is left out")
    return rows[:end]


def _is_footer(cells: Cells, row: Row, above: list[Row]) -> bool:
    filled, name = [cell for cell in row.cells if cell], cells.text("id", row)
    labelled = bool(_TOTAL.match(filled[0].casefold()) or _TOTAL.match(name.casefold()))
    if lat := cells.text("lat", row):
        # A shop can be called Total. A sum of latitudes gives itself away by its whole degrees.
        whole, before = (re.split("[.,]", text)[0] for text in (lat, cells.text("lat", above[-1]) if above else lat))
        return labelled and whole != before
    if labelled:
        return True
    if len(filled) == 1 and len(cells.columns) > 2:
        return not any(char.isdigit() for char in filled[0][:1]) and (" " in filled[0] or not filled[0].isalnum())
    if "id" not in cells.columns or name or len(above) < 2 or not (service := cells.seconds("service", row)):
        return False
    return abs(service - sum(cells.seconds("service", other) or 0.0 for other in above)) < 1e-3 * service


def in_order(cells: Cells, rows: list[Row], remarks: Remarks) -> list[Row]:
    """One route's rows in driving order."""
    field = "sequence" if "sequence" in cells.columns else "counter"
    if field not in cells.columns:
        return rows
    header = cells.columns[field].header
    before, after = _depots_without_a_place(cells, field, rows)
    numbered = [row for row in rows if row not in before + after]
    texts = [cells.text(field, row) for row in numbered]
    # "Stop no." is a sequence if it holds numbers. "Order" or "No." may as well be a parcel's or a house's.
    vague = field == "counter" and cells.columns[field].rank > 0
    if field == "counter" and not all(_COUNT.fullmatch(text) for text in texts if text):
        return rows
    if vague and not _counts_the_stops(numbers := [int(re.split("[.,]", text)[0]) for text in texts if text], texts):
        if any(later < earlier for earlier, later in pairwise(numbers)):
            remarks.warn(
                f"the stops are in the rows' order. To order them by {header!r}, give --column sequence=HEADER"
            )
        return rows
    places: dict[float, Row] = {}
    for row in numbered:
        if (place := cells.number(field, row)) is None:
            raise cells.fault(
                field, row, "the place in the sequence is blank. To keep the rows' order, give --column sequence="
            )
        if places.setdefault(place, row) is not row:
            raise cells.fault(field, row, f"row {places[place].number} has the same place in the sequence")
    ordered = [places[place] for place in sorted(places)]
    if ordered != numbered and vague:
        remarks.warn(f"the stops are put in the order of {header!r}. To keep the rows' order, give --column sequence=")
    elif ordered != numbered:
        remarks.assume(f"The stops are in the order of column {header!r}.")
    if ordered and before and not after and is_depot(cells, ordered[0]):
        before, after = after, before
    return [*before, *ordered, *after]


def _depots_without_a_place(cells: Cells, field: str, rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """The depot rows that go first and last: those with a blank, or a return that repeats the depot's number."""
    depots = [row for row in rows if is_depot(cells, row)]
    if not depots and len(rows) > 2 and same_depot(cells, rows[0], rows[-1]):
        depots = [rows[0], rows[-1]]
    loose = [row for row in depots if cells.text(field, row).casefold() in BLANKS]
    if len(depots) == 2 and cells.text(field, depots[0]) == cells.text(field, depots[1]):
        loose = depots
    return ([], loose) if loose == rows[-1:] else (loose[:1], loose[1:2])


def _counts_the_stops(numbers: list[int], texts: list[str]) -> bool:
    """Whether every row has a number of its own, from a range not much longer than the route."""
    return len(set(numbers)) == len(texts) > 0 and max(numbers) - min(numbers) < 2 * len(texts)
