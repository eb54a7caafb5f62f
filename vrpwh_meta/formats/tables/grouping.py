"""Which rows make up which route."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from itertools import pairwise

from vrpwh_meta.errors import InputError
from vrpwh_meta.formats.rows import Row
from vrpwh_meta.formats.tables.cells import BLANKS, Cells
from vrpwh_meta.formats.tables.depots import is_depot, is_start, marked, same_place
from vrpwh_meta.formats.tables.headers import Column, plain
from vrpwh_meta.formats.tables.ordering import number_of
from vrpwh_meta.formats.tables.remarks import Remarks
from vrpwh_meta.formats.tables.sections import Section, without_footers
from vrpwh_meta.formats.tables.vocabulary import SAYS, TOTAL, Pattern, folded

Routes = dict[str, list[Row]]
Runs = list[list[Row]]

UNROUTED = "unassigned"

_KEY = Pattern.parse(
    "route|tour|trip|truckload|vehicle|driver|shift|date|group delivery? assigned? id|name|number|code|ref?"
)


def rows_by_route(cells: Cells, sections: list[Section], unused: Sequence[Column], remarks: Remarks) -> Routes:
    """The rows of each route. A table that is one route without a name has the only key "".

    Any further column that proves to tell routes apart is added to the cells' columns.
    """
    rows = [row for section in sections for row in section.rows]
    keyed = any(cells.text("route", row) for row in rows)
    routes = _by_column(cells, rows, remarks) if keyed else _by_section(cells, sections, remarks)
    new = {UNROUTED: routes.pop(UNROUTED)} if keyed and UNROUTED in routes else {}
    if "route" not in cells.options.columns:
        for column in sorted(unused, key=lambda column: not is_key(column)):
            routes = _split_by(cells, routes, column, remarks)
        routes = _split(cells, routes, _from_depots, "row {} is a depot again", remarks)
        routes = _split(cells, routes, from_restarts, "the stops' numbers start again in row {}", remarks)
    found = {name: kept for name, own in (routes | new).items() if (kept := without_footers(cells, own, remarks))}
    idle = [name for name, own in found.items() if all(is_depot(cells, row) for row in own)]
    if len(idle) < len(found):
        numbers = [row.number for name in idle for row in found.pop(name)]
        remarks.leave_out(numbers, "a route with no stops, only the depot")
    if not found:
        raise InputError("the route has no stops: there is nothing below the header")
    if keyed and len(found) > 1 and all(len(own) == 1 for own in found.values()):
        remarks.warn(
            "each route has only one row, but a table needs a row per stop. For one route, give --column route="
        )
    return found


def is_unrouted(name: str) -> bool:
    """Whether a route's name says that it is none."""
    return folded(name) in SAYS["unrouted"]


def is_key(column: Column) -> bool:
    """Whether a header, such as "Driver" or "Day", may tell routes apart."""
    return column.unit is None and _KEY.fits(column.words, False)


def _by_column(cells: Cells, rows: list[Row], remarks: Remarks) -> Routes:
    fields = [field for field in cells.columns if field.split()[0] == "route"]
    keys = [" ".join(cells.text(field, row) for field in fields).strip() for row in rows]
    named = Counter(filter(None, keys))
    # Merged cells, saved as text, leave the name on each route's first row alone.
    if keys[0] and 2 * len(named) <= len(rows) and max(named.values()) == 1:
        remarks.assume(f"A blank in column {cells.columns['route'].header!r} means the route above.")
        for at in range(1, len(keys)):
            keys[at] = keys[at] or keys[at - 1]
    routes: Routes = defaultdict(list)
    dates = [field for field in fields if cells.options.keeps_new_orders and cells.columns[field].says("date")]
    for key, row in zip(keys, rows, strict=True):
        only_dated = fields[1:] and any(key == cells.text(field, row) for field in dates)  # A new order has its day.
        routes["" if key.lower() in BLANKS or is_unrouted(key) or only_dated else key].append(row)
    if set(routes) == {""}:
        return routes
    unrouted, spellings = routes.pop("", []), dict[str, str]()
    for name in routes:
        if (first := spellings.setdefault(plain(name).rstrip("."), name)) != name:
            remarks.warn(f"routes {first!r} and {name!r} are read as two. If they are one, spell them alike")
    depots = [row for row in unrouted if is_depot(cells, row)]
    if len({cells.place(row) for row in depots}) == 1 and len(depots) <= 2 and cells.place(depots[0]):
        lacking = [own for own in routes.values() if not any(is_depot(cells, row) for row in own)]
        for own in lacking:
            own[:] = [depots[0], *own, *depots[1:]]
        if lacking:
            remarks.assume(f"The depot in row {depots[0].number} is on no route, and serves each route without one.")
            unrouted = [row for row in unrouted if row not in depots]
    if cells.options.keeps_new_orders and (new := [row for row in unrouted if _is_an_order(cells, row)]):
        routes[UNROUTED] = new
        unrouted = [row for row in unrouted if not _is_an_order(cells, row)]
    advice = ". To read the table as one route, give --column route="
    remarks.leave_out([row.number for row in unrouted], f"no route in column {cells.columns['route'].header!r}", advice)
    return routes


def _is_an_order(cells: Cells, row: Row) -> bool:
    name = folded(cells.text("id", row))
    return bool(cells.place(row) or (name and not TOTAL.match(name))) and not is_depot(cells, row)


def _by_section(cells: Cells, sections: list[Section], remarks: Remarks) -> Routes:
    """A title or a header starts a route if the rows or the title show it. It may only start a new page."""
    routes: Routes = {}
    title, current = "", list[Row]()
    for section in sections:
        first = section.rows[0]
        restarts = bool(current) and _restarts(cells, current[0], current[-1], first)
        retitled = section.names_a_route and not (title and f"{section.title} ".startswith(f"{title} "))
        if not current or restarts or retitled or (is_depot(cells, first) and len(section.rows) > 1):
            title = section.title
            current = routes[title if title and title not in routes else f"{title} {len(routes) + 1}".strip()] = []
        else:
            remarks.warn(
                f"row {first.number} goes on with the same route, after a row that repeats the header or is a title. "
                "If another route starts there, add a route column"
            )
        current += section.rows
    if len(routes) <= 1:
        return {"": current} if current else {}
    remarks.assume("The titles or headers within the table divide it into routes.")
    return routes


def _split_by(cells: Cells, routes: Routes, column: Column, remarks: Remarks) -> Routes:
    """The routes divided by another column, if that is what their sequences or depots call for."""
    key, unnamed = is_key(column), set(routes) == {""}
    if not key and not (unnamed and "sequence" in cells.columns):
        return routes
    finer: Routes = defaultdict(list)
    for name, rows in routes.items():
        for row in rows:
            if not row.cell(column.place):
                return routes
            finer[f"{name} {row.cell(column.place)}".strip()].append(row)
    if not len(routes) < len(finer) <= sum(map(len, routes.values())) / 2:
        return routes
    before, after = (sum(_clashes(cells, rows) for rows in groups.values()) for groups in (routes, finer))
    if not key:
        starts = {min(number_of(cells, row) or 0 for row in rows) for rows in finer.values()}
        called_for = before > after == 0 and len(starts) == 1
    else:
        # A driver has a route of their own, unless the table shows one depot for them all.
        crews = unnamed and column.says("driver") and not any(is_depot(cells, row) for row in routes[""])
        called_for = 2 * after < before or crews
    if not called_for:
        return routes
    known = sum(field.split()[0] == "route" for field in cells.columns)
    cells.columns[f"route {known + 1}" if known else "route"] = column
    remarks.assume(f"Column {column.header!r} tells the routes apart.")
    return finer


def _clashes(cells: Cells, rows: list[Row]) -> int:
    """How many rows could not be on one route with the others: depots on the way, and numbers that are taken."""
    count = 0
    taken: dict[float, Row] = {}
    for row in rows:
        if (number := number_of(cells, row)) is not None and not same_place(cells, taken.setdefault(number, row), row):
            count += 1
    if cells.has("sequence"):
        return count + max(0, sum(is_depot(cells, row) for row in rows) - 2)
    return count + sum(is_depot(cells, row) for row in rows[1:-1])


def _restarts(cells: Cells, first: Row, last: Row, row: Row) -> bool:
    start, end, number = (number_of(cells, own) for own in (first, last, row))
    return start is not None and end is not None and number is not None and number <= start < end


def _split(cells: Cells, routes: Routes, cut: Callable[[Cells, list[Row]], Runs], why: str, remarks: Remarks) -> Routes:
    """The routes, with any that `cut` finds to be several numbered."""
    found: Routes = {}
    for name, rows in routes.items():
        if (runs := cut(cells, rows))[1:]:
            remarks.warn(f"{why.format(runs[1][0].number)}, so a new route starts there")
        found |= {f"{name} {number}".strip() if runs[1:] else name: run for number, run in enumerate(runs, start=1)}
    return found


def from_restarts(cells: Cells, rows: list[Row]) -> Runs:
    """Rows numbered 1, 2, 3, 1, 2 are two routes."""
    runs = _runs(rows, lambda run, row: _restarts(cells, run[0], run[-1], row))
    counted = runs[1:] and all(run[1:] and _rises(cells, run) for run in runs)
    return runs if counted and _clashes(cells, rows) else [rows]


def _from_depots(cells: Cells, rows: list[Row]) -> Runs:
    """A route starts with a second "start", with another depot, or where the depot stands twice in a row."""
    following = {row.number: onward for row, onward in pairwise(rows)}

    def starts_anew(run: list[Row], row: Row) -> bool:
        if len(run) < 2 or row is rows[-1] or not is_depot(cells, row):
            return False
        if is_start(cells, row) or cells.has("sequence"):
            return is_start(cells, row)
        ends_the_run = is_depot(cells, following[row.number]) and not is_depot(cells, run[-1])
        another = marked(cells, row) and (marked(cells, run[-1]) or not same_place(cells, run[0], row))
        return not ends_the_run and (bool(another) or same_place(cells, run[-1], row))

    return _runs(rows, starts_anew) if is_depot(cells, rows[0]) else [rows]


def _runs(rows: list[Row], breaks: Callable[[list[Row], Row], bool]) -> Runs:
    runs = [rows[:1]]
    for row in rows[1:]:
        if breaks(runs[-1], row):
            runs.append([])
        runs[-1].append(row)
    return runs


def _rises(cells: Cells, rows: list[Row]) -> bool:
    numbers = [number for row in rows if (number := number_of(cells, row)) is not None]
    return numbers[0] <= 1 and all(0 <= later - earlier <= 1 for earlier, later in pairwise(numbers))
