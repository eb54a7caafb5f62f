"""Tells the depot's rows from the stops'. Only a positive sign makes a row the depot."""

import re
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from vrpwh_meta.errors import InputError
from vrpwh_meta.formats.rows import Row
from vrpwh_meta.formats.tables.cells import BLANKS, Cells
from vrpwh_meta.formats.tables.headers import Column, headed, plain
from vrpwh_meta.formats.tables.remarks import Remarks, rows_named
from vrpwh_meta.formats.tables.vocabulary import SAYS, Pattern, either

_BESIDE = either("beside")
_SURE = re.compile(rf"\W*({_BESIDE}[\W_]+)*{either('depot')}([\W_]+{_BESIDE})?[\W_]*\d*\W*")
_OF = either("depot", "trip")
# As in "Start", "Tourende", "Route end 2" and "Start: the yard".
_START, _END = (
    re.compile(rf"\W*({_OF}[\W_]*)?{end}(([\W_]+{_OF})?[\W_]*\d*\W*| ?:.*)")
    for end in (either("start", "outward"), either("end"))
)
# A shop or a parcel can be called any of these, so they mark the depot only on a row without service.
_HINT = re.compile(rf"(?<![a-z]){either('depot', 'terminus', 'hint')}(?![a-z])")
# Where no row has a service time, it takes one of these, and not in an address such as 5 Depot Road.
_STRONG_HINT = re.compile(rf"(?!\d+\w? )(?!.*{either('shop')}).*?(?<![a-z])({either('depot')}|hub|dc|hq)(?![a-z])")
SERIAL = re.compile(r"(?<![.,\d])\d{6}")  # Under "parcel number", this is one parcel's, and no count of them.
_NUMBERED, _INVOICE = ("order", "parcel", "invoice"), Pattern.parse("invoice id|number|ref?")


class Layout(NamedTuple):
    """One route's rows. Either depot row may be missing."""

    start: Row | None
    stops: list[Row]
    end: Row | None


def lay_out(cells: Cells, rows: list[Row], remarks: Remarks) -> Layout:
    """Split a route's rows, which are in driving order."""
    choice = cells.options.depot
    if choice not in (None, "first", "none"):
        if (named := next((row for row in rows if is_depot(cells, row)), None)) is None:
            raise InputError(f"no row is called {choice!r}: give --depot first, none, LAT,LON or a row's name")
        rows = [named, *(row for row in rows if row is not named)]
    first, last, between = rows[0], rows[-1], rows[1:-1]
    if choice is None:
        returns = len(rows) > 2 and same_depot(cells, first, last)
        whole = [] if (given := cells.options.depot_at) and given != _position(cells, first) else rows
        starts = _is_an_end(cells, [first, last] if returns else [first], between or rows[1:], whole, remarks)
        ends = len(rows) > 1 and ((starts and returns) or _is_an_end(cells, [last], between, [], remarks))
    else:
        starts = choice != "none"
        ends = starts and len(rows) > 1 and (is_depot(cells, last) or same_place(cells, first, last))
    layout = Layout(first if starts else None, rows[starts : len(rows) - ends], last if ends else None)
    if not layout.stops:
        raise InputError("the route has no stops, only the depot")
    _refuse_a_depot_on_the_way(cells, layout, rows)
    doubtful = [row.number for row in layout.stops if _text(cells, "depot", row) in SAYS["reload"]]
    if 0 < 2 * len(doubtful) <= len(layout.stops):
        remarks.warn(f"by its type, {rows_named(doubtful)} may be a call at a depot, but it is read as a stop")
    namesakes = (row for row in layout.stops if cells.text("id", row) == cells.text("id", first) != "")
    if starts and (again := [row.number for row in namesakes if same_place(cells, first, row)]):
        advice = "If a trip ends there, give each trip a value in a route column"
        remarks.warn(f"the depot's name and place come again in {rows_named(again)}, and are read as a stop. {advice}")
    if not (starts or cells.options.depot_at or cells.options.spare_depot):
        remarks.assume("No depot row comes first, so the day starts at the first stop.")
        in_doubt = choice is None and "service" not in cells.columns and marked(cells, first) is None
        if in_doubt and "0" in (cells.text(field, first) for field in ("id", "sequence", "counter")):
            remarks.warn(f"row {first.number} is numbered 0, but is read as a stop. For a depot, give --depot first")
        elif in_doubt:
            remarks.assume("If the first row is the depot, give --depot first.")
    for depot in layout.start, layout.end:
        if depot and cells.seconds("service", depot):
            remarks.warn(f"row {depot.number} is taken for the depot, so its service time is left out of the day")
    return layout


def _is_an_end(cells: Cells, visits: list[Row], stops: list[Row], whole: list[Row], remarks: Remarks) -> bool:
    """Weighs all that speaks for and against a depot in the first row, the last, or both. A tie makes it a stop.

    A flag or the very word settles it. `whole` is the route, if this is its start.
    """
    row, returns = visits[0], len(visits) > 1
    named = _begins_or_ends(cells, row, stops) or (returns and _HINT.search(_text(cells, "id", row)) is not None)
    idle = bool(whole) and _has_nothing_to_deliver(cells, whole)
    signs = ["is named like a depot"] * named + ["comes again last"] * returns + ["has nothing to do"] * idle
    signs += ["has no load"] * (idle and "service" in cells.columns and _carries_nothing(cells, row))
    against = sorted({sign for visit in visits if signs for sign in _signs_of_a_customer(cells, visit, stops)})
    sure = named and (marked(cells, row) or any(map(_SURE.fullmatch, _names(cells, row))))
    found = sure or len(signs) > len(against)
    if against:
        advice = "For a depot, give --depot first" if whole else "For a depot, call it 'depot'"
        verdict = "the depot. If it is not, give --depot none" if found else f"a stop. {advice}"
        remarks.warn(f"row {row.number} {signs[0]}, but has {' and '.join(against)}. It is read as {verdict}")
    elif found and not (named or returns):
        remarks.assume(f"The first row (row {row.number}) was taken for the depot.")
    return found


def _signs_of_a_customer(cells: Cells, row: Row, stops: list[Row]) -> list[str]:
    """What a row has that no depot would. A depot's row may hold the total load, or a number that only counts rows."""
    measures = [cells.columns["load"]] if cells.has("load") else []
    if measures and not cells.text("load", row):  # A customer may have parcels, and no weight yet.
        measures = [own for own in cells.sheet.columns if own.as_field("load")]
    measures += headed(cells.sheet.columns, "pickup")
    loaded = (_has_a_load(Cells(cells.sheet, {"load": own}, cells.options), row, stops) for own in measures)
    signs = ["a load"] * any(loaded)
    order, usual = order_number(cells, row), order_number(cells, stops[0]) if stops else ""
    lettered = any(map(str.isalpha, order)) and not _HINT.search(plain(order))
    if int("0" + re.sub("[^0-9]", "", order)[-9:]) > (0 if lettered else len(stops) + 2):
        alike = re.sub(r"\d", "", order) == re.sub(r"\d", "", usual) or (lettered and any(map(str.isalpha, usual)))
        signs += ["an order number"] * alike
    return signs


def _has_a_load(cells: Cells, row: Row, stops: list[Row]) -> bool:
    with suppress(InputError):  # It is refused later, if the loads are wanted.
        if (load := cells.quantity("load", row)) and load[0]:
            others = [own[0] for stop in stops if (own := cells.quantity("load", stop))]
            return len(others) < 2 or abs(load[0] - sum(others)) > 1e-3 * load[0]
    return False


def order_number(cells: Cells, row: Row) -> str:
    """The number of a row's order or parcel, if the table has a column for it."""
    columns = (own for own in _telling(cells.sheet.columns) if own.says(*_NUMBERED))
    orders = (own for own in columns if _INVOICE.fits(own.words, False) or any(map(own.as_field, ("id", "counter"))))
    texts = ((own, row.cell(own.place)) for own in orders)
    numbers = (text for own, text in texts if not own.as_field("load") or SERIAL.search(text))
    return next((text for text in numbers if text.lower() not in BLANKS), "")


def is_start(cells: Cells, row: Row) -> bool:
    """Whether a row's type, name or number says that a route starts there."""
    return _says(cells, row, _START) and is_depot(cells, row)


def _says(cells: Cells, row: Row, end: re.Pattern[str]) -> bool:
    fields = cells.columns.keys() & {"depot", "id", "sequence", "counter"}
    fields -= {"depot"} if _text(cells, "depot", row) in SAYS["outward"] else set()
    return any(end.fullmatch(_text(cells, field, row)) for field in fields)


def is_depot(cells: Cells, row: Row) -> bool:
    """Whether a row, taken alone, is marked or named as the depot."""
    choice = cells.options.depot
    if choice not in (None, "first"):
        return choice != "none" and plain(choice or "") in _names(cells, row)
    if (mark := marked(cells, row)) is not None:
        return mark
    if _SURE.fullmatch(name := _text(cells, "id", row)):
        return True
    if _says(cells, row, _START) or _says(cells, row, _END):
        return _idle(cells, row)
    hinted = _HINT.search(_text(cells, "depot", row) or name) is not None
    return hinted and "service" in cells.columns and _idle(cells, row)


def names_a_depot(name: str) -> bool:
    """Whether a name, taken alone, is like a depot's."""
    return _STRONG_HINT.match(plain(name[:100])) is not None or plain(name) in SAYS["start"] | SAYS["base"]


def same_depot(cells: Cells, first: Row, last: Row) -> bool:
    """Whether a route ends where it began: at the same name or place, which is a depot or has nothing to deliver."""
    if cells.text("id", first) and cells.text("id", first) == cells.text("id", last):
        return _idle(cells, first) or _idle(cells, last) or _HINT.search(_text(cells, "id", first)) is not None
    # Two customers can share a place. Without service times, nothing says that these are not two.
    nameless = "service" in cells.columns or not (cells.text("id", first) and cells.text("id", last))
    named = _HINT.search(_text(cells, "id", first)) is not None or _says(cells, first, _START)
    unloaded = nameless or named or _carries_nothing(cells, first)
    return unloaded and _idle(cells, first) and _idle(cells, last) and same_place(cells, first, last)


def marks_depot(column: Column, mark: str) -> bool | None:
    """Whether a cell of a flag or type column, in plain letters, marks the depot or a stop. None if it says neither."""
    # In a column of types, "1" or "x" may be any kind of stop.
    if column.rank <= 0 and mark in SAYS["yes"] | SAYS["no"]:
        return mark in SAYS["yes"]
    return True if mark in SAYS["terminus"] or _SURE.fullmatch(mark[:60]) else False if mark in SAYS["stop"] else None


def marked(cells: Cells, row: Row) -> bool | None:
    """What the flag or type column says of a row."""
    return marks_depot(cells.columns["depot"], mark) if (mark := _text(cells, "depot", row)) else None


def _begins_or_ends(cells: Cells, row: Row, others: list[Row]) -> bool:
    """Whether a first or last row says "depot", in a way that the stops do not."""
    if (mark := marked(cells, row)) is not None:
        return mark
    idle, timed = _idle(cells, row), "service" in cells.columns
    for column in _telling(cells.sheet.columns):
        text = plain(row.cell(column.place)[:100])
        is_id = column.place == getattr(cells.columns.get("id"), "place", None)
        is_name = is_id or column.as_field("id")
        sure = _SURE.fullmatch(text) and (is_name or idle)
        hinted = idle and is_name and (_STRONG_HINT.match(text) or text in SAYS["terminus"] | SAYS["hint"])
        if sure or hinted:
            # Among Warehouse 2 and Warehouse 3, Warehouse 1 is one more stop.
            word = _HINT.search(text)
            rivals = {plain(other.cell(column.place)[:100]) for other in others}
            alike = [rival for rival in rivals if word and word[0] in rival and (rival != text or not is_id)]
            if not alike or (timed and idle) or (sure and not any(map(_SURE.fullmatch, alike))):
                return True
    return idle and (timed or _says(cells, row, _START) or _says(cells, row, _END)) and is_depot(cells, row)


def _has_nothing_to_deliver(cells: Cells, rows: list[Row]) -> bool:
    """Whether the first row stands out by having no service time, or where the table has none, no load."""
    first, others = rows[0], rows[1:50]
    # A flag or type column has the last word.
    if marked(cells, first) is False or marked(cells, rows[-1]):
        return False
    if "service" not in cells.columns:
        return _carries_nothing(cells, first) and not any(_carries_nothing(cells, row) for row in others[:-1] or others)
    if not _idle(cells, first):
        return False
    # A 0 was put there on purpose, but a blank is no sign where most stops have one.
    served = [not _idle(cells, row) for row in others]
    most = 2 * sum(served) > len(served) - (served[-1:] == [False])
    return not others or most or (any(served) and cells.text("service", first) != "")


def _refuse_a_depot_on_the_way(cells: Cells, layout: Layout, rows: list[Row]) -> None:
    names = {cells.text("id", row) for row in (layout.start, layout.end) if row}
    found = [row for row in layout.stops if row is not rows[0] and row is not rows[-1] and is_depot(cells, row)]
    for row in found:
        # A customer may be called Warehouse 2.
        named = _SURE.fullmatch(_text(cells, "id", row)) and (
            cells.text("id", row) in names or (not names and len({cells.text("id", own) for own in found}) == 1)
        )
        if named or marked(cells, row) or cells.options.depot not in (None, "first"):
            raise InputError(
                f"row {row.number}: the depot comes in the middle of the route, which runs from row {rows[0].number} "
                f"to row {rows[-1].number}. Give each trip a value in a route column, name the one depot to start "
                "from with --depot NAME, or give --depot none to make every row a stop"
            )


@lru_cache(maxsize=16)
def _telling(columns: tuple[Column, ...]) -> list[Column]:
    """The columns that describe a row itself, and not its neighbour or its home."""
    return [own for own in columns if not own.says("from", "previous", "next", "origin", "depot", "route")]


def _names(cells: Cells, row: Row) -> set[str]:
    others = (row.cell(column.place) for column in _telling(cells.sheet.columns) if column.as_field("id"))
    return set(map(plain, (cells.text("id", row), *others)))


def _text(cells: Cells, field: str, row: Row) -> str:
    text = cells.text(field, row)
    text = text and plain(text[:60])
    return "" if text in BLANKS else text


def _idle(cells: Cells, row: Row) -> bool:
    try:
        return not cells.seconds("service", row)
    except InputError:  # It is refused later, if its route is wanted.
        return False


def _carries_nothing(cells: Cells, row: Row) -> bool:
    return "load" in cells.columns and re.fullmatch(r"0*([.,]0+)?", cells.text("load", row)) is not None


def same_place(cells: Cells, one: Row, other: Row) -> bool:
    """Whether two rows are at one position, or where either has none, of one name."""
    if not cells.place(one) or not cells.place(other):
        return cells.text("id", one) == cells.text("id", other) != ""
    return cells.place(one) == cells.place(other) or _position(cells, one) == _position(cells, other) != (None, None)


def _position(cells: Cells, row: Row) -> tuple[float | None, float | None]:
    with suppress(InputError):  # It is refused later, if its route is wanted.
        return cells.degrees("lat", row), cells.degrees("lon", row)
    return None, None
