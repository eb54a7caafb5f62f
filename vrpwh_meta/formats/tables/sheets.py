"""From a text, or any rows of cells, to a header and the rows below it."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import NamedTuple

from vrpwh_meta.errors import InputError
from vrpwh_meta.formats.tables.headers import has_unit, header_score, unit_word
from vrpwh_meta.formats.tables.options import TableOptions
from vrpwh_meta.formats.tables.remarks import listed
from vrpwh_meta.formats.text import MAX_BYTES
from vrpwh_meta.problem.values import MAX_STOPS

MAX_ROWS = MAX_STOPS + 20_000  # With room for many routes' depot rows.
MAX_COLUMNS = 1000
MAX_CELLS = 20_000_000
HEADER_WITHIN = 50  # Rows that are not empty.
_INVISIBLE = " \t\r\n\xa0\u200b\u200e\u200f\u202f\u2007\u2009\u3000\ufeff"
_NO_HEADER = (
    "no row looks like a header. A route table needs columns such as id, lat, lon and service_s; "
    "name others with --column FIELD=HEADER"
)


class Exact(str):
    """A workbook's own number, as Python writes it, whatever the decimal mark of the cells around it."""


class Merged(str):
    """A cell above that reaches down to this row. It names or places the row, but its amount counts only once."""


class Uncalculated(str):
    """In place of a formula's value, which was never worked out. The text is the cell's address, after a =."""


class Row(NamedTuple):
    """`number` is the line in a text file, or the row in a workbook."""

    number: int
    cells: list[str]

    def cell(self, index: int) -> str:
        """A cell, which is blank past the row's end."""
        return self.cells[index] if index < len(self.cells) else ""


class Sheet(NamedTuple):
    """A table without its title and empty rows. `separator` is empty for a workbook, whose sheets have a `name`."""

    header: Row
    rows: list[Row]
    separator: str
    title: str = ""
    name: str = ""


def text_sheet(text: str, options: TableOptions) -> Sheet:
    """Split a text by whichever separator gives the most convincing header."""
    hint = re.match(r'"?sep=(.)"?\s*$', text[:20].splitlines()[0] if text else "", re.IGNORECASE)
    with _cells_of_any_length():
        scores = {
            separator: find_header(_text_rows(text[:1_000_000], separator, strict=False), options)[0]
            for separator in (hint[1] if hint and hint[1] != '"' else ",;\t|")
        }
        separator = max(scores, key=lambda separator: (scores[separator], text[:1000].count(separator)))
        return sheet_of(list(_text_rows(text, separator, strict=True)), separator, options)


@contextmanager
def _cells_of_any_length() -> Iterator[None]:
    limit = csv.field_size_limit(MAX_BYTES)
    try:
        yield
    finally:
        csv.field_size_limit(limit)


def _text_rows(text: str, separator: str, strict: bool) -> Iterator[Row]:
    if strict and '" ' in text:
        # Spaces after a closing quote are common, and harmless. Whole cells are matched, to spare the quotes inside.
        text = re.sub(rf'(?<![^{re.escape(separator)}\r\n])( *"(?:[^"]++|"")*+") *', r"\1", text)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=strict)

    def numbered() -> Iterator[tuple[int, list[str]]]:
        line = 1
        try:
            for cells in reader:
                yield line, cells
                line = reader.line_num + 1
        except csv.Error as error:
            if strict:
                raise InputError(f"row {line}: a quote is not closed, or a cell is damaged ({error})") from None

    return filled(numbered())


def filled(rows: Iterable[tuple[int, list[str]]]) -> Iterator[Row]:
    """The rows that hold anything, trimmed, within the limits."""
    count = cell_count = 0
    for number, raw in rows:
        cell_count += len(raw) + 5
        if cell_count > MAX_CELLS:
            raise InputError(f"row {number}: the table is larger than the limit of {MAX_CELLS:,} cells")
        cells = [_trimmed(cell) if type(cell) is str else cell for cell in raw]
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


def _trimmed(cell: str) -> str:
    return (cell if cell.isascii() else unicodedata.normalize("NFC", cell)).strip(_INVISIBLE)


def find_header(rows: Iterable[Row], options: TableOptions) -> tuple[int, int]:
    """The best score among the first rows, and that row's index."""
    scores = [header_score(row.cells, options.columns) for row in islice(rows, HEADER_WITHIN)] or [0]
    return max(scores), scores.index(max(scores))


def sheet_of(rows: list[Row], separator: str, options: TableOptions) -> Sheet:
    """The table among some rows."""
    score, index = find_header(rows, options)
    if not rows:
        raise InputError("the file is empty")
    if score == 0:
        first = max(rows[:HEADER_WITHIN], key=lambda row: len(row.cells))
        raise InputError(f"{_NO_HEADER}. Row {first.number} has {listed(first.cells)}")
    title = " ".join(filter(None, rows[index - 1].cells)) if index else ""
    header, body = rows[index], rows[index + 1 :]
    below = [cell for cell in body[0].cells if cell] if body else []
    if any(map(unit_word, below)) and not any(char.isdigit() for char in "".join(below)):
        units = (unit_word(body[0].cell(place)) for place in range(len(header.cells)))
        headers = [
            f"{cell} ({unit})" if unit and not has_unit(cell) else cell
            for cell, unit in zip(header.cells, units, strict=True)
        ]
        return Sheet(Row(header.number, headers), body[1:], separator, title)
    return Sheet(header, body, separator, title)
