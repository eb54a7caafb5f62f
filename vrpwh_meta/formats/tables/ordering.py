"""In what order a route's rows are driven."""

import re
from itertools import pairwise

from vrpwh_meta.formats.rows import Row
from vrpwh_meta.formats.tables.cells import BLANKS, Cells
from vrpwh_meta.formats.tables.clock import in_time, moment
from vrpwh_meta.formats.tables.depots import is_depot, same_depot, same_place
from vrpwh_meta.formats.tables.headers import CHOSEN
from vrpwh_meta.formats.tables.remarks import Remarks, rows_named

_COUNT = re.compile(r"(\d{1,9})([.,]0+)?")


def number_of(cells: Cells, row: Row) -> int | None:
    """A row's whole number in the sequence, or in a column that may count the stops."""
    found = _COUNT.fullmatch(cells.text("sequence", row) or cells.text("counter", row))
    return int(found[1]) if found else None


def in_order(cells: Cells, rows: list[Row], remarks: Remarks) -> list[Row]:
    """One route's rows in driving order."""
    field = "sequence" if "sequence" in cells.columns else "counter"
    if field not in cells.columns:
        return rows
    header = cells.columns[field].header
    before, after = _depots_without_a_place(cells, field, rows)
    numbered = [row for row in rows if row not in before and row not in after]
    texts = [cells.text(field, row) for row in numbered]
    # "Stop no." is a sequence if it holds numbers. "Order" or "No." may as well be a parcel's or a house's.
    vague = field == "counter" and cells.columns[field].rank > 0
    texts = ["" if text.lower() in BLANKS else text for text in texts]
    if field == "counter" and not all(_COUNT.fullmatch(text) for text in texts if text):
        return rows
    numbers = [int(re.split("[.,]", text)[0]) for text in texts if text and vague]
    # It counts the stops if every row has a number of its own, from a range not much longer than the route.
    if vague and not (len(set(numbers)) == len(texts) > 0 and max(numbers) - min(numbers) < 2 * len(texts)):
        if any(later < earlier for earlier, later in pairwise(numbers)):
            remarks.warn(
                f"the stops are in the rows' order. To order them by {header!r}, give --column sequence=HEADER"
            )
        return rows
    places: dict[float, list[Row]] = {}
    # A column that the user names may hold times.
    times = in_time([*filter(None, map(moment, texts))] if cells.columns[field].tier == CHOSEN else [])
    loose: list[Row] = []
    parcels: list[Row] = []
    for row, text in zip(numbered, texts, strict=True):
        rank = times[time] if times and (time := moment(text)) and not time.bare else cells.number(field, row)
        if rank is None:
            (parcels if parcels and same_place(cells, parcels[0], row) else loose).append(row)
            continue
        parcels = places.setdefault(rank, [])
        if parcels and not same_place(cells, parcels[0], row):
            advice = "If these are several routes, name their column with --column route=HEADER"
            raise cells.fault(field, row, f"row {parcels[0].number} has the same place in the sequence. {advice}")
        parcels.append(row)
    ordered = [row for place in sorted(places) for row in places[place]]
    moved = any(later.number < earlier.number for earlier, later in pairwise(ordered))
    if loose and ordered:
        remarks.warn(
            f"column {header!r} gives no place in the sequence to {rows_named([row.number for row in loose])}, "
            "which will come last. To keep the rows' order, give --column sequence="
        )
    returns = len(ordered) > 1 and (is_depot(cells, ordered[-1]) or same_depot(cells, ordered[0], ordered[-1]))
    end = len(ordered) - returns
    ordered[end:end] = loose
    if moved and vague:
        remarks.warn(f"the stops are put in the order of {header!r}. To keep the rows' order, give --column sequence=")
    elif moved:
        remarks.assume(f"The stops are in the order of column {header!r}.")
    if ordered and before and not after and is_depot(cells, ordered[0]):
        before, after = after, before
    return [*before, *ordered, *after]


def _depots_without_a_place(cells: Cells, field: str, rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """The depot rows that go first and last: those with a blank, or a return that repeats the depot's number."""
    depots = [row for row in rows if is_depot(cells, row)]
    if not depots and len(rows) > 2 and same_depot(cells, rows[0], rows[-1]):
        depots = [rows[0], rows[-1]]
    if cells.options.depot == "first" and not depots:
        depots = rows[:1]
    loose = [row for row in depots if not re.search(r"\d", cells.text(field, row))]
    if len(depots) == 2 and cells.text(field, depots[0]) == cells.text(field, depots[1]):
        loose = depots
    return ([], loose) if loose == rows[-1:] else (loose[:1], loose[1:2])
