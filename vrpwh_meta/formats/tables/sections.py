"""Sifts out the rows that are no stop and no depot: titles, repeated headers, totals and notes."""

import re
from collections import defaultdict
from typing import NamedTuple

from vrpwh_meta.errors import InputError
from vrpwh_meta.formats.rows import Row
from vrpwh_meta.formats.tables.cells import Cells
from vrpwh_meta.formats.tables.depots import is_depot
from vrpwh_meta.formats.tables.headers import DISTANCES, DURATIONS, PLACES, plain
from vrpwh_meta.formats.tables.remarks import Remarks
from vrpwh_meta.formats.tables.vocabulary import TOTAL, concepts, folded, words_of

_FIGURE = re.compile(r"\W{0,2}\d[\d.,:; ]*\D{0,8}|.*\d[.,]\d{3}.*")
_NOTE = "a note outside the table's columns"
_TITLE = "a title or a note"


class Section(NamedTuple):
    """The rows from one title or header to the next."""

    title: str
    names_a_route: bool
    rows: list[Row]


def sections_of(cells: Cells, remarks: Remarks) -> list[Section]:
    """The table's rows of data. Every other row is accounted for in the remarks."""
    sheet, places = cells.sheet, {column.place for column in cells.columns.values()}
    header = [plain(cell) for cell in sheet.header.cells]
    sections, moves = [Section(sheet.title, _names_a_route(sheet.title), [])], None
    odd: dict[str, list[int]] = defaultdict(list)
    for row, below in zip(sheet.rows, [*sheet.rows[1:], None], strict=False):
        if _is_header(row, header):
            odd["it repeats the header"].append(row.number)
            names = [plain(cell) for cell in row.cells]
            moves = None if names == header else [names.index(name) for name in header]
            if sections[-1].rows:
                sections.append(Section("", False, []))
        elif row.cells[0].startswith("# ") and len(row.cells) < len(header) - 1:
            odd["a comment"].append(row.number)
        elif below and _is_title(cells, row, heads_a_table := _is_header(below, header)):
            title = " ".join(filter(None, row.cells))
            sections.append(Section(title, _names_a_route(title) or cells.text("route", row) == title, []))
            odd["a title" if sections[-1].names_a_route or heads_a_table else _TITLE].append(row.number)
        elif places and not any(map(row.cell, places)):
            odd[_NOTE].append(row.number)
        elif len(row.cells) > len(header) and sheet.separator:
            raise InputError(
                f"row {row.number} has {len(row.cells)} cells, but the header has {len(header)}. "
                f"Is there a {sheet.separator!r} in a cell without quotes, or a column without a header?"
            )
        else:
            sections[-1].rows.append(row._replace(cells=list(map(row.cell, moves))) if moves else row)
    for reason, numbers in odd.items():
        remarks.leave_out(numbers, reason, "" if reason in (_TITLE, _NOTE) else None)
    return [own._replace(rows=rows) for own in sections if (rows := without_footers(cells, own.rows, remarks))]


def _names_a_route(title: str) -> bool:
    """Whether a title is like "Route 2" or "Van 7"."""
    return not concepts(words_of(title[:200])).isdisjoint({"route", "tour", "trip", "vehicle", "driver"})


def _is_header(row: Row, header: list[str]) -> bool:
    """The same headers, in any order."""
    return (
        len(row.cells) == len(header)
        and plain(row.cells[0]) in header
        and sorted(map(plain, row.cells)) == sorted(header)
    )


def _is_title(cells: Cells, row: Row, heads_a_table: bool) -> bool:
    filled = [cell for cell in row.cells if cell]
    if (
        len(filled) > 1
        and not heads_a_table
        and not (len(filled[0]) < 30 and ":" in filled[0] and _names_a_route(filled[0]))
    ):
        return False
    if len(cells.columns) < 2 or is_depot(cells, row) or TOTAL.match(folded(filled[0])):
        return False
    figures = (cells.text(field, row) for field in (*PLACES, *DURATIONS, *DISTANCES))
    if len(filled) > 1:
        return not any(_FIGURE.fullmatch(text) for text in figures)
    if heads_a_table or _names_a_route(filled[0]) or cells.text("route", row):
        return True
    # A lone name is more likely a stop whose figures are missing.
    return _is_prose(filled[0]) and not cells.text("id", row) and len(cells.columns) > 2


def _is_prose(text: str) -> bool:
    return not text[:1].isdigit() and (" " in text or not text.isalnum())


def without_footers(cells: Cells, rows: list[Row], remarks: Remarks) -> list[Row]:
    """Rows without the totals and notes at their end."""
    end = len(rows) - _summary_rows(cells, rows)
    while end and _is_footer(cells, rows[end - 1], rows[: end - 1]):
        end -= 1
    remarks.leave_out([row.number for row in rows[end:]], "a total or a footer")
    return rows[:end]


def _summary_rows(cells: Cells, rows: list[Row]) -> int:
    """How many rows at the end stand apart, each with only a label and a value, as in "Driver, Ann"."""

    def width(row: Row) -> int:
        return sum(map(bool, row.cells))

    count = 0
    while count < len(rows) and width(rows[-1 - count]) <= 2 and not is_depot(cells, rows[-1 - count]):
        count += 1
    apart = 0 < count < len(rows) and rows[-count].number > rows[-count - 1].number + 1
    return count if apart and width(rows[-count - 1]) >= 4 and max(map(width, rows[-count:])) == 2 else 0


def _is_footer(cells: Cells, row: Row, above: list[Row]) -> bool:
    filled, name = [cell for cell in row.cells if cell], cells.text("id", row)
    labelled = bool(TOTAL.match(folded(filled[0])) or TOTAL.match(folded(name)))
    if (place := cells.place(row)) and re.match(r"[^\d\s]{0,6}\s?\(?-?\d", place[0]):
        # A shop can be called Total. A sum of latitudes gives itself away by its whole degrees.
        whole, before = (re.split("[.,]", own[0])[0] for own in (place, (above and cells.place(above[-1])) or place))
        return labelled and whole != before
    if labelled:
        return True
    if len(filled) <= 2 < len(cells.columns) and not is_depot(cells, row):
        if filled[0].endswith(":"):
            return True
        if len(filled) == 1:
            return _is_prose(filled[0]) and not (above and name == cells.text("id", above[0]) != "")
    if "id" not in cells.columns or name or len(above) < 2:
        return False
    if not (service := cells.seconds("service", row)):
        return False
    return abs(service - sum(cells.seconds("service", other) or 0.0 for other in above)) < 1e-3 * service
