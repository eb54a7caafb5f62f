"""The rows of a text file or a workbook that holds a matrix."""

import re
from typing import NamedTuple

from vrpwh_meta.errors import InputError
from vrpwh_meta.formats.limits import MAX_PLACES
from vrpwh_meta.formats.rows import NEVER_CALCULATED, Row, Worksheet, text_rows, worksheets
from vrpwh_meta.support.text import listing

ONE_ROW_EACH = "It needs a row and a column for each place"
_MOST_LINES = MAX_PLACES + 100  # With labels, titles and notes.


class Line(NamedTuple):
    """A row with its cells packed into one text, since millions of cells would take gigabytes."""

    number: int
    packed: str
    separator: str

    def cells(self) -> list[str]:
        """The cells, which may have spaces around them."""
        return self.packed.split("\0")

    def trimmed(self) -> list[str]:
        """The cells without those spaces."""
        return [cell.strip() for cell in self.cells()]


def lines_of(content: str | bytes) -> list[Line]:
    """The rows that hold anything, of a text or of a workbook's only sheet."""
    separator = _separator(content) if isinstance(content, str) else ""
    rows = text_rows(content, separator) if isinstance(content, str) else _only_sheet(worksheets(content))
    lines: list[Line] = []
    for number, cells in rows:
        if re.search(r"[^\s\0,;|]", packed := "\0".join(filter(None, cells) if separator == " " else cells)):
            lines.append(Line(number, packed, separator))
        if max(len(lines), len(cells) - cells.count("")) > _MOST_LINES:
            raise InputError(f"the matrix has more places than the limit of {MAX_PLACES:,}. {ONE_ROW_EACH}")
    return lines


def _separator(text: str) -> str:
    """A row in the middle tells it. A comma may be the decimal mark, so any other separator goes before it."""
    lines = [line for line in re.sub(r'"[^"]*"', "0", text[:1_000_000]).splitlines() if re.search(r"\d", line)]
    middle = lines[len(lines) // 2] if lines else ""
    return next((mark for mark in "\t;|," if mark in middle), " ")


def _only_sheet(sheets: list[Worksheet]) -> list[Row]:
    """Sheets of notes are passed over."""
    timed = [own for own in sheets if sum(any(cell[:1].isdigit() for cell in row.cells[1:]) for row in own.rows) > 1]
    if timed[1:]:
        names = listing([sheet.name for sheet in timed])
        raise InputError(f"the sheets {names} could each be the matrix: save it in a file of its own")
    for cell in (cell for sheet in timed for cell in sheet.uncalculated.values()):
        raise InputError(f"the formula in cell {cell} {NEVER_CALCULATED}")
    return timed[0].rows if timed else []
