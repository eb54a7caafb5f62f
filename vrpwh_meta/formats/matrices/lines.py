"""The rows of a text file or a workbook that holds a matrix."""

import csv
import datetime
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from vrpwh_meta.errors import InputError
from vrpwh_meta.formats.xlsx import opened
from vrpwh_meta.support.text import listing

MOST_CELLS = 7_000_000  # Of a workbook.


class Line(NamedTuple):
    """A row that holds anything. A text is split only when asked, since millions of cells would take gigabytes."""

    number: int
    content: str | list[str]
    separator: str = ""

    def cells(self) -> list[str]:
        """The cells, which may have spaces around them."""
        if isinstance(self.content, list):
            return self.content
        if '"' not in self.content:
            return self.content.split(self.separator.strip(" ") or None)
        try:
            return next(csv.reader([self.content], delimiter=self.separator, skipinitialspace=True, strict=True))
        except csv.Error as error:
            raise InputError(f"row {self.number}: a quote is not closed, or a cell is damaged ({error})") from None

    def trimmed(self) -> list[str]:
        """The cells without those spaces."""
        return [cell.strip() for cell in self.cells()]


def text_lines(text: str) -> list[Line]:
    """A comma may be the decimal mark, so any other separator goes before it."""
    lines = [(number, line) for number, line in _records(text) if re.search(r'[^\s,;|"]', line)]
    lines = [(number, line) for number, line in lines if not re.match(r'"?sep=', line, re.IGNORECASE)]
    middle = re.sub(r'"[^"]*"', "", lines[len(lines) // 2][1]) if lines else ""
    separator = next((mark for mark in "\t;|," if mark in middle), " ")
    return [Line(number, line, separator) for number, line in lines]


def _records(text: str) -> Iterator[tuple[int, str]]:
    """The lines, joined where a label in quotes runs over two."""
    lines = enumerate(text.splitlines(), start=1)
    for number, line in lines:
        for _ in range(3):
            if line.count('"') % 2 and re.search(r'(?:^|[,;|\t ])"[^"]*$', line):
                line += " " + next(lines, (0, ""))[1]
        yield number, line


def workbook_lines(content: bytes) -> list[Line]:
    """The rows of a workbook's only sheet."""
    with opened(content) as archive:
        formulas = archive.sheets(values=False)
        sheets = {title: _sheet_lines(own, formulas[title]) for title, own in archive.sheets(values=True).items()}
    if len(filled := [title for title, rows in sheets.items() if len(rows) > 1]) > 1:
        raise InputError(f"the sheets {listing(filled)} could each be the matrix: save it in a file of its own")
    return sheets[filled[0]] if filled else []


def _sheet_lines(values: Any, formulas: Any) -> list[Line]:
    rows, width = [], 0
    for number, (row, typed) in enumerate(zip(values.values, formulas.values, strict=True), start=1):
        if any(value is None and formula is not None for value, formula in zip(row, typed, strict=True)):
            raise InputError(f"row {number}: a formula was never calculated. Open the workbook, and save it")
        if any(value is not None for value in row):
            rows.append((number, list(map(_text, row))))
        if (width := max(width, len(row))) * len(rows) > MOST_CELLS or number > MOST_CELLS:
            raise InputError(f"the sheet is larger than the limit of {MOST_CELLS:,} cells")
    return [Line(number, row + [""] * (width - len(row))) for number, row in rows]


def _text(value: object) -> str:
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        return f"0:00:{value.total_seconds()}"
    return "" if value is None else repr(value).removesuffix(".0") if isinstance(value, float) else str(value).strip()
