"""Tells the depot's rows from the stops'."""

import re
from typing import NamedTuple

from vrpwh_meta.errors import InputError
from vrpwh_meta.formats.tables.cells import BLANKS, NO, YES, Cells
from vrpwh_meta.formats.tables.remarks import Remarks
from vrpwh_meta.formats.tables.sheets import Row

_SURE = re.compile(r"\W*((start|end|return|to)[\W_]+)*(d[eé]p[oô]t|warehouse)([\W_]+(start|end|return))?[\W_]*\d*\W*")
_SURE_TYPE = re.compile(r"start|end|finish|origin|station|hub|base")
# A shop or a parcel can be called any of these, so they mark the depot only on a row without service.
_HINT = re.compile(r"(?<![a-z])(d[eé]p[oô]t|warehouse|station|hub|base|start|end|finish|origin|return|dc)(?![a-z])")


class Layout(NamedTuple):
    """One route's rows. Either depot row may be missing."""

    start: Row | None
    stops: list[Row]
    end: Row | None


def lay_out(cells: Cells, rows: list[Row], remarks: Remarks) -> Layout:
    """Split a route's rows, which are in driving order."""
    for row in rows[1:-1]:
        if _surely_depot(cells, row):
            raise InputError(
                f"row {row.number}: the depot comes in the middle of the route, which runs from row {rows[0].number} "
                f"to row {rows[-1].number}. Remove any row that is no stop, or give each trip a value in a route column"
            )
    first, last = rows[0], rows[-1]
    returns = len(rows) > 2 and same_depot(cells, first, last)
    starts = returns or is_depot(cells, first)
    # A flag or type column that marks any depot has the last word.
    overruled = "depot" in cells.columns and _surely_depot(cells, last)
    if not starts and not overruled and not cells.seconds("service", first):
        starts = True
        remarks.assume(f"The first row (row {first.number}) was taken for the depot.")
    elif not starts:
        remarks.assume("No depot row comes first, so the day starts at the first stop.")
    ends = len(rows) > 1 and (returns or is_depot(cells, last))
    layout = Layout(first if starts else None, rows[starts : len(rows) - ends], last if ends else None)
    if not layout.stops:
        raise InputError("the route has no stops, only the depot")
    for depot in layout.start, layout.end:
        if depot and cells.seconds("service", depot):
            remarks.warn(f"row {depot.number} is taken for the depot, so its service time is left out of the day")
    return layout


def is_depot(cells: Cells, row: Row) -> bool:
    """Whether a row is marked or named as the depot."""
    if _surely_depot(cells, row):
        return True
    mark = cells.text("depot", row).casefold()
    hinted = _HINT.search(cells.text("id", row).casefold() if mark in BLANKS else mark) is not None
    # Without a service column, every row lacks a service time.
    return hinted and "service" in cells.columns and not cells.seconds("service", row)


def same_depot(cells: Cells, first: Row, last: Row) -> bool:
    """Whether a route ends where it began: at the same name or place, which is a depot or has nothing to deliver."""
    if cells.text("id", first) and cells.text("id", first) == cells.text("id", last):
        return not cells.seconds("service", first) or _HINT.search(cells.text("id", first).casefold()) is not None
    place = [[cells.degrees(field, row) for field in ("lat", "lon")] for row in (first, last)]
    idle = not (cells.seconds("service", first) or cells.seconds("service", last))
    return None not in place[0] and place[0] == place[1] and idle


def _surely_depot(cells: Cells, row: Row) -> bool:
    mark = cells.text("depot", row).casefold()[:60]
    if mark in BLANKS:
        return _SURE.fullmatch(cells.text("id", row).casefold()[:60]) is not None
    # In a column of types, "1" or "x" may be any kind of stop.
    if cells.columns["depot"].rank <= 0 and mark in YES | NO:
        return mark in YES
    return bool(_SURE.fullmatch(mark) or _SURE_TYPE.fullmatch(mark))
