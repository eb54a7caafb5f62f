"""From a text file or a workbook to a header and rows of cells."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any, NamedTuple

from vrpwh_meta.errors import InputError
from vrpwh_meta.formats.tables.headers import has_unit, header_score, unit_word
from vrpwh_meta.formats.tables.options import TableOptions
from vrpwh_meta.formats.text import MAX_BYTES
from vrpwh_meta.problem.values import MAX_STOPS
from vrpwh_meta.support.validation import unknown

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


class Row(NamedTuple):
    """`number` is the line in a text file, or the row in a workbook."""

    number: int
    cells: list[str]

    def cell(self, index: int) -> str:
        """A cell, which is blank past the row's end."""
        return self.cells[index] if index < len(self.cells) else ""


class Sheet(NamedTuple):
    """A table without its title and empty rows. `separator` is empty for a workbook."""

    header: Row
    rows: list[Row]
    separator: str


def text_sheet(text: str, options: TableOptions) -> Sheet:
    """Split a text by whichever separator gives the most convincing header."""
    hint = re.match(r'"?sep=(.)"?\s*$', text[:20].splitlines()[0] if text else "", re.IGNORECASE)
    scores = {
        separator: _find_header(_text_rows(text[:1_000_000], separator, strict=False), options)[0]
        for separator in (hint[1] if hint and hint[1] != '"' else ",;\t|")
    }
    separator = max(scores, key=scores.__getitem__)
    return _sheet(list(_text_rows(text, separator, strict=True)), separator, options)


def _text_rows(text: str, separator: str, strict: bool) -> Iterator[Row]:
    # Spaces after a closing quote are common, and harmless.
    text = re.sub(rf'" +(?=[{re.escape(separator)}\r\n]|$)', '"', text) if strict else text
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

    return _filled(numbered())


def _filled(rows: Iterable[tuple[int, list[str]]]) -> Iterator[Row]:
    """The rows that hold anything, trimmed, within the limits."""
    count = cell_count = 0
    for number, raw in rows:
        cell_count += len(raw) + 5
        if cell_count > MAX_CELLS:
            raise InputError(f"row {number}: the table is larger than the limit of {MAX_CELLS:,} cells")
        cells = [cell if isinstance(cell, Exact) else cell.strip(_INVISIBLE) for cell in raw]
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


def _find_header(rows: Iterable[Row], options: TableOptions) -> tuple[int, int]:
    """The best score among the first rows, and that row's index."""
    scores = [header_score(row.cells, options.columns) for row in islice(rows, HEADER_WITHIN)] or [0]
    return max(scores), scores.index(max(scores))


def _sheet(rows: list[Row], separator: str, options: TableOptions) -> Sheet:
    score, index = _find_header(rows, options)
    if score == 0:
        raise InputError(_NO_HEADER if rows else "the file is empty")
    header, body = rows[index], rows[index + 1 :]
    below = [cell for cell in body[0].cells if cell] if body else []
    if any(map(unit_word, below)) and not any(char.isdigit() for char in "".join(below)):
        units = (unit_word(body[0].cell(place)) for place in range(len(header.cells)))
        headers = [
            f"{cell} ({unit})" if unit and not has_unit(cell) else cell
            for cell, unit in zip(header.cells, units, strict=True)
        ]
        return Sheet(Row(header.number, headers), body[1:], separator)
    return Sheet(header, body, separator)


def workbook_sheet(content: bytes, options: TableOptions) -> Sheet:
    """The chosen sheet of an XLSX file, or the only one that holds a route table."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                raise InputError(f"unpacked, the workbook is larger than the limit of {MAX_BYTES // 10**6} MB")
        with warnings.catch_warnings(action="ignore"):  # Of styles and extensions, which do not matter here.
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            sheets = {sheet.title: sheet for sheet in book.worksheets}
            rows = list(_workbook_rows(sheets[_choose_sheet(sheets, options)]))
    except InputError:
        raise
    except Exception as error:  # A damaged archive can fail in zipfile, zlib, the XML parser or openpyxl.
        cause = " ".join(str(error).split())
        raise InputError(f"this is not a readable XLSX workbook ({type(error).__name__}: {cause:.100})") from error
    return _sheet(rows, "", options)


def _choose_sheet(sheets: dict[str, Any], options: TableOptions) -> str:
    if options.sheet is not None:
        if options.sheet not in sheets:
            raise unknown("sheet", options.sheet, sheets)
        return options.sheet
    scores = {title: _find_header(_workbook_rows(sheet), options)[0] for title, sheet in sheets.items()}
    tables = [title for title, score in scores.items() if score >= 3 and sheets[title].sheet_state == "visible"]
    if len(tables) > 1:
        raise InputError(f"sheets {tables[0]!r} and {tables[1]!r} both look like routes: choose with --sheet")
    return tables[0] if tables else max(scores, key=scores.__getitem__)


def _workbook_rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # Some programs record a wrong size, which would cut the table short.
    return _filled((number, list(map(_cell_text, cells))) for number, cells in enumerate(sheet.iter_rows(), start=1))


def _cell_text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        clock = f"{minutes // 60:.0f}:{minutes % 60:02.0f}"
        # Typing 2:30 makes two and a half hours, whatever was meant. As it is shown, it stays ambiguous.
        return f"{clock}:{seconds:09.6f}" if seconds or "s" in cell.number_format.lower() else clock
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Exact(repr(value).removesuffix(".0"))
    return "" if value is None else str(value)
