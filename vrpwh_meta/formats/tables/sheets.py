"""From a text, or any rows of cells, to a header and the rows below it."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice, product
from typing import NamedTuple

from vrpwh_meta.errors import InputError
from vrpwh_meta.formats.rows import MAX_CELLS, NEVER_CALCULATED, SEPARATOR_LINE, Row, Worksheet, text_rows
from vrpwh_meta.formats.tables.headers import Column, describe_columns, fields_named, header_score, plain, unit_word
from vrpwh_meta.formats.tables.options import ReadOptions
from vrpwh_meta.formats.tables.remarks import listed
from vrpwh_meta.formats.tables.vocabulary import TOTAL, concepts
from vrpwh_meta.problem.values import MAX_STOPS

MAX_ROWS = MAX_STOPS + 20_000  # With room for many routes' depot rows.
MAX_COLUMNS = 1000
HEADER_WITHIN = 50  # Rows that are not empty.
_INVISIBLE = " \t\r\n\xa0\u200b\u200e\u200f\u202f\u2007\u2009\u3000\ufeff"
_FIGURE = re.compile(r"[+-]?\d+([.,]\d+)?")
_DEGREES = re.compile(r"[+-]?\d{1,3}[.,]\d{4,}")
_NO_HEADER = (
    "no row looks like a header. A route table needs columns such as id, lat, lon and service_s. Name others with "
    "--column FIELD=HEADER, or with no header give their numbers, as in --column lat={} --column lon={}"
)


class Sheet(NamedTuple):
    """A table without its title and empty rows. `separator` is empty for a workbook, whose sheets have a `name`."""

    header: Row
    rows: list[Row]
    separator: str
    title: str = ""
    name: str = ""
    others: Sequence[Row] = ()  # The rows of another table, or of a legend.
    worksheet: Worksheet | None = None

    @property
    def columns(self) -> tuple[Column, ...]:
        """Those that have a header."""
        return describe_columns(tuple(self.header.cells))

    def require_calculated(self, columns: Iterable[Column]) -> None:
        """Refuse a formula with no value in any of these columns, unless it is in a total's row."""
        stale = self.worksheet.uncalculated if self.worksheet else {}
        for row, column in product(self.rows if stale else (), columns):
            if (cell := stale.get((row.number, column.place))) and not TOTAL.match(plain(" ".join(row.cells))):
                raise InputError(f"column {column.header!r}: the formula in cell {cell} {NEVER_CALCULATED}")


def text_sheet(text: str, options: ReadOptions) -> Sheet:
    """The route table in a text."""
    separator = separator_of(text, lambda rows: find_header(rows, options)[0])
    return sheet_of(list(filled(text_rows(text, separator))), separator, options)


def separator_of(text: str, header_score: Callable[[Iterable[Row]], int]) -> str:
    """Whichever separator gives the most convincing header."""
    hint = SEPARATOR_LINE.match(text)
    marks = hint[1] if hint else ",;\t|"
    scores = {mark: header_score(filled(text_rows(text[:1_000_000], mark, strict=False))) for mark in marks}
    # A comma may be the decimal mark, so it counts for less.
    return max(marks, key=lambda mark: (scores[mark], text[:1000].count(mark) / (1 + 2 * (mark == ","))))


def filled(rows: Iterable[tuple[int, list[str]]]) -> Iterator[Row]:
    """The rows that hold anything, trimmed, within the limits."""
    count = cell_count = 0
    for number, raw in rows:
        cell_count += len(raw) + 5
        if cell_count > MAX_CELLS:
            raise InputError(f"row {number}: the table is larger than the limit of {MAX_CELLS:,} cells")
        cells = [trimmed(cell) if type(cell) is str else cell for cell in raw]
        while cells and not cells[-1]:
            cells.pop()
        if not cells:
            continue
        count += 1
        if count > MAX_ROWS:
            raise InputError(f"the table has more than {MAX_ROWS:,} rows, and the limit is {MAX_STOPS:,} stops")
        if len(cells) > MAX_COLUMNS:
            raise InputError(f"row {number} has {len(cells):,} columns, and the limit is {MAX_COLUMNS:,}")
        yield Row(number, cells)


def trimmed(cell: str) -> str:
    """A cell without the spaces around it, and with its accents in one form."""
    return (cell if cell.isascii() else unicodedata.normalize("NFC", cell)).strip(_INVISIBLE)


def find_header(rows: Iterable[Row], options: ReadOptions) -> tuple[int, int]:
    """The best score among the first rows, and that row's index. A row with a coordinate is no header."""
    scores = [
        0 if any(map(_DEGREES.fullmatch, row.cells)) else header_score(row.cells, options.columns)
        for row in islice(rows, HEADER_WITHIN)
    ] or [0]
    return max(scores), scores.index(max(scores))


def sheet_of(rows: list[Row], separator: str, options: ReadOptions) -> Sheet:
    """The table among some rows. Without a header, its columns are named by their numbers."""
    score, index = find_header(rows, options)
    if not rows:
        raise InputError("the file is empty")
    widest = max(rows[:HEADER_WITHIN], key=lambda row: len(row.cells))
    if any(map(str.isdecimal, options.columns.values())) and (score == 0 or _has_figures(rows[index])):
        numbers = [str(number) for number in range(len(widest.cells) + 1)]
        index = rows.index(widest)
        if widest.cells not in (numbers[1:], numbers[:-1]) and _has_figures(widest):
            return Sheet(Row(0, numbers[1:]), rows, separator)
    elif score == 0:
        angles = [number for number, cell in enumerate(widest.cells, start=1) if _DEGREES.fullmatch(cell)]
        advice = _NO_HEADER.format(*angles if angles[1:] else (1, 2))
        advice += "" if angles else ". Addresses alone are not looked up: add coordinates, or give --drive-matrix FILE"
        raise InputError(f"{advice}. Row {widest.number} has {listed(widest.cells)}")
    index, end, others = _among_tables(rows, index, options)
    title = " ".join(filter(None, rows[index - 1].cells)) if index else ""
    return with_units(Sheet(rows[index], rows[index + 1 : end], separator, title, others=others))


def with_units(sheet: Sheet) -> Sheet:
    """The table with any row of units under its header made part of the header."""
    below = sheet.rows[0] if sheet.rows else Row(0, [])
    if not any(map(unit_word, below.cells)) or any(map(str.isdigit, "".join(below.cells))):
        return sheet
    headers = list(sheet.header.cells)
    for column in sheet.columns:
        if (unit := unit_word(below.cell(column.place))) and not (column.unit or column.clock):
            headers[column.place] += f" ({unit})"
    return sheet._replace(header=Row(sheet.header.number, headers), rows=sheet.rows[1:])


def _has_figures(row: Row) -> bool:
    return any(map(_FIGURE.fullmatch, row.cells))


def _among_tables(rows: list[Row], best: int, options: ReadOptions) -> tuple[int, int, list[Row]]:
    """The index of the route's header, where its table ends, and the rows of any other table or legend.

    A longer table of named places above the best header is the route, unless the user names a column of the lower one.
    """

    def names(row: Row) -> set[str]:
        return {plain(cell) for cell in row.cells if cell}

    def heads(row: Row) -> set[str]:
        return set() if any(map(str.isdigit, "".join(row.cells))) else fields_named(row.cells)

    def explains(at: int) -> bool:
        """Whether a legend starts here, with one of the table's headers to a row."""
        return sum(plain(next(filter(None, row.cells)).rstrip(":")) in header for row in rows[at : at + 3]) > 1

    def starts_a_table(row: Row) -> bool:
        known = all(fields_named([name]) for name in names(row)) or concepts(names(row)) & {"street", "address"}
        return "id" in heads(row) and len(names(row)) > (1 if known else 2)

    header, end = names(rows[best]), len(rows)
    above = next((at for at in range(best - 1) if starts_a_table(rows[at])), best)
    above = best if explains(above) else above
    if best - above > len(rows) - best and header.isdisjoint(map(plain, options.columns.values())):
        return above, best, rows[best:]
    for at in range(len(rows) - 1, best + 1, -1):
        if len(rows) - at > HEADER_WITHIN or names(rows[at]) == header:
            break
        apart = rows[at].number > rows[at - 1].number + 1
        headed = apart and len(heads(rows[at]) - {"depot", "window_start", "window_end"}) > 2
        end = at if headed or ((apart or not _has_figures(rows[at])) and explains(at)) else end
    return best, end, rows[above:best] + rows[end:]
