"""A matrix in a text file or a workbook, with or without labels."""

import csv
import datetime
import io
import math
import re
import unicodedata
import warnings
import zipfile
from typing import Any

import numpy as np

from vrpwh_meta.errors import InputError
from vrpwh_meta.formats.tables.options import TableOptions
from vrpwh_meta.formats.text import MAX_BYTES
from vrpwh_meta.support.arrays import Floats
from vrpwh_meta.support.text import listing

Cells = list[tuple[int, list[str]]]  # Each row that holds anything, with its number.

MOST_CELLS = 7_000_000
_NO_WAY = {"", "-", "–", "—", "null", "none", "nan", "na", "n/a", "#n/a", "inf", "infinity", "∞"}
_UNITS = {"s": (1.0, r"s|secs?|seconds?"), "min": (60.0, r"mins?|minutes?"), "h": (3600.0, r"h|hrs?|hours?")}
_TIME = re.compile(r"[-+]?[\d.,:]*\d[\d.,:]*(e[-+]?\d+)?", re.IGNORECASE)
_THOUSANDS = {mark: re.compile(rf"[1-9]\d{{0,2}}([{group} '’]\d{{3}})+([{mark}]\d+)?") for mark, group in (".,", ",.")}


def text_cells(text: str) -> Cells:
    """The cells of a text. A comma may be the decimal mark, so any other separator goes before it."""
    lines = [line for line in text.splitlines() if line.strip()]
    separator = next((mark for mark in "\t;|," if lines and mark in lines[-1]), " ")
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True)
    try:
        rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    except csv.Error as error:
        raise InputError(f"row {reader.line_num}: a quote is not closed, or a cell is damaged ({error})") from None
    return [(number, row) for number, row in rows if any(row) and not row[0].lower().startswith("sep=")]


def workbook_cells(content: bytes) -> Cells:
    """The cells of a workbook's only sheet."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive, warnings.catch_warnings(action="ignore"):
            if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                raise InputError(f"unpacked, the workbook is larger than the limit of {MAX_BYTES // 10**6} MB")
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=only) for only in (True, False)
            )
            sheets = {sheet.title: _sheet_cells(sheet, formulas[sheet.title]) for sheet in values.worksheets}
    except InputError:
        raise
    except Exception as error:  # A damaged archive can fail in zipfile, zlib, the XML parser or openpyxl.
        raise InputError(f"this is not a readable XLSX workbook ({type(error).__name__})") from error
    if len(filled := [title for title, rows in sheets.items() if len(rows) > 1]) > 1:
        raise InputError(f"the sheets {listing(filled)} could each be the matrix: save it in a file of its own")
    return sheets[filled[0]] if filled else []


def _sheet_cells(values: Any, formulas: Any) -> Cells:
    values.reset_dimensions(), formulas.reset_dimensions()  # Some programs record a wrong size.
    rows, width = [], 0
    for number, (row, typed) in enumerate(zip(values.values, formulas.values, strict=True), start=1):
        if any(value is None and formula is not None for value, formula in zip(row, typed, strict=True)):
            raise InputError(f"row {number}: a formula was never calculated. Open the workbook, and save it")
        if any(value is not None for value in row):
            rows.append((number, list(map(_text, row))))
        if (width := max(width, len(row))) * len(rows) > MOST_CELLS or number > MOST_CELLS:
            raise InputError(f"the sheet is larger than the limit of {MOST_CELLS:,} cells")
    return [(number, row + [""] * (width - len(row))) for number, row in rows]


def _text(value: object) -> str:
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        return f"0:00:{value.total_seconds()}"
    return "" if value is None else repr(value).removesuffix(".0") if isinstance(value, float) else str(value).strip()


class Grid:
    """Tells a table's labels from its times. One set of labels serves both the rows and the columns."""

    def __init__(self, rows: Cells, options: TableOptions) -> None:
        self._options, rows = options, _trimmed(rows)
        head, width = rows[0][1], len(rows[-1][1])
        side = [row[0] for _, row in rows]
        if len(head) == width - 1 == len(rows) - 1:  # As R writes it, with no corner.
            head = ["", *head]
        both = _has_labels(head, rows) if len(rows) == width else _are_names(head[1:]) and _are_names(side[1:])
        has_head, self._has_side = both or len(rows) == width + 1, both or len(rows) == width - 1
        self._rows, count = rows[has_head:], width - self._has_side
        for number, row in [(rows[0][0], head), *rows[1:]]:
            if len(row) != width:
                raise InputError(f"row {number} has {len(row):,} cells, but row {rows[-1][0]} has {width:,}")
        if len(self._rows) != count:
            raise InputError(f"the matrix has {len(self._rows):,} rows and {count:,} columns, but it must be square")
        across = [_label(cell) for cell in head[self._has_side :]] if has_head else None
        down = [_label(cell) for cell in side[has_head:]] if self._has_side else None
        self.row_labels, self.column_labels = down or across, across or down
        words = re.findall(r"[a-z]+", head[0].lower()) if both else []
        named = [unit for unit, (_, names) in _UNITS.items() if any(re.fullmatch(names, word) for word in words)]
        self.unit = named[0] if named else options.unit or "s"

    def seconds(self) -> Floats:
        """The times, with NaN for no way."""
        cells = [row[self._has_side :] for _, row in self._rows]
        mark, known = self._options.decimal or _decimal_mark(cells), dict[str, float]()
        for (number, _), row in zip(self._rows, cells, strict=True):
            for column, cell in enumerate(row, start=1 + self._has_side):
                if cell not in known:
                    try:
                        known[cell] = self._seconds(cell, mark)
                    except ValueError as error:
                        cause = error if isinstance(error, InputError) else "is no time"
                        raise InputError(f"row {number}, column {column}: {cell!r:.40} {cause}") from None
        return np.array([[known[cell] for cell in row] for row in cells]).reshape(len(cells), len(cells))

    def _seconds(self, cell: str, mark: str) -> float:
        if cell.lower() in _NO_WAY:
            return math.nan
        if _THOUSANDS[mark].fullmatch(cell := unicodedata.normalize("NFKC", cell)):
            cell = re.sub(rf"[^\d{mark}]", "", cell)
        parts = [float(part) for part in cell.replace(mark, ".").split(":")]
        if cell.startswith("-") and any(parts):
            raise InputError("is negative. For no way, leave the cell blank")
        if len(parts) == 1:
            return parts[0] * _UNITS[self.unit][0]
        if len(parts) == 2 and self._options.clock is None and any(parts):
            raise InputError("could be mm:ss or hh:mm: say which with --clock mm:ss or --clock hh:mm")
        hours, minutes, seconds = (
            parts if len(parts) > 2 else (*parts, 0) if self._options.clock == "hh:mm" else (0, *parts)
        )
        return 3600 * hours + 60 * minutes + seconds


def _trimmed(rows: Cells) -> Cells:
    """Without a title, and without empty columns on either side."""
    filled = [column for _, row in rows for column, cell in enumerate(row) if cell]
    if len(rows) < 2:
        raise InputError("the file holds no matrix, which needs a row for each place")
    first, last = min(filled), max(filled)
    rows = [(number, row[first : last + 1]) for number, row in rows]
    while last - first > 1 and len(rows) > 2 and not any(rows[0][1][1:]) and not _is_time(rows[0][1][0]):
        rows = rows[1:]
    return rows


def _has_labels(head: list[str], rows: Cells) -> bool:
    """Whether a square's first row is labels. Ids may be numbers, and then the corner tells."""
    if not _is_time(head[0]) or _are_names(head):
        return True
    blank_diagonal = all(row[at : at + 1] == [head[0]] for at, (_, row) in enumerate(rows))
    return not head[0] and not blank_diagonal


def _are_names(cells: list[str]) -> bool:
    return 2 * sum(not _is_time(cell) for cell in cells) >= len(cells) > 0


def _is_time(cell: str) -> bool:
    return cell.lower() in _NO_WAY or _TIME.fullmatch(cell) is not None


def _label(cell: str) -> str:
    return unicodedata.normalize("NFC", cell)


def _decimal_mark(cells: list[list[str]]) -> str:
    with_commas = {cell for row in cells for cell in row if "," in cell}
    if not with_commas or all(_THOUSANDS["."].fullmatch(cell) for cell in with_commas):
        if with_commas and not any("." in cell for row in cells for cell in row):
            raise InputError(
                f"{min(with_commas)!r} could have a decimal mark or a thousands separator: "
                "say which with --decimal . or --decimal ,"
            )
        return "."
    return ","
