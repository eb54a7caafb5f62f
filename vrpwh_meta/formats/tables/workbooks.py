"""From an XLSX workbook to its route tables, with the cells as its user sees them."""

import datetime
import re
from collections.abc import Iterator
from typing import Any

from vrpwh_meta.errors import InputError
from vrpwh_meta.formats.tables.headers import DISTANCES, DRIVES, fields_named
from vrpwh_meta.formats.tables.options import TableOptions
from vrpwh_meta.formats.tables.remarks import listed
from vrpwh_meta.formats.tables.sheets import Exact, Merged, Row, Sheet, Uncalculated, filled, find_header, sheet_of
from vrpwh_meta.formats.tables.vocabulary import METRES, SECONDS
from vrpwh_meta.formats.xlsx import Archive, opened
from vrpwh_meta.support.validation import unknown

_PLACING = {"lat", "position", "x", *DISTANCES, *DRIVES}
_DAY_ZERO = datetime.datetime(1899, 12, 31)


def workbook_sheets(content: bytes, options: TableOptions) -> tuple[list[Sheet], list[str]]:
    """The chosen sheet, or else each sheet that holds a route table, and the names of others that may hold one."""
    with opened(content) as archive:
        book = _Workbook(archive)
        titles, others = book.choose(options)
        tables = {title: book.rows(title) for title in titles}
    sheets = [sheet_of(rows, "", options)._replace(name=title) for title, rows in tables.items()]
    return [sheet for sheet in sheets if sheet.rows] or sheets[:1], others


class _Workbook:
    def __init__(self, archive: Archive) -> None:
        self._archive, self._parts, self._sheets = archive, archive.parts, archive.sheets(values=True)

    def choose(self, options: TableOptions) -> tuple[list[str], list[str]]:
        """Sheets with the same fields are a route each. Of different tables, the most complete is the route."""
        if options.sheet is not None:
            if options.sheet not in self._sheets:
                raise unknown("sheet", options.sheet, self._sheets)
            return [options.sheet], []
        merits, fields = {}, {}
        for title, sheet in self._sheets.items():
            score, index = find_header(self._values(title, set()), options)
            header = next((row for at, row in enumerate(self._values(title, set())) if at == index), None)
            if header is not None:
                named = fields_named(header.cells)
                fields[title] = named & {"service", "route", *_PLACING}
                complete = ("service" in named) + bool(named & _PLACING) + (score >= 3)
                is_table = complete > 0 and score >= 2 and sheet.sheet_state == "visible"
                merits[title] = is_table, complete, score
        if not merits:
            raise InputError("the file is empty")
        best = max(merits, key=merits.__getitem__)
        tables = [title for title in merits if merits[title][0]] or [best]
        alike = {title: [other for other in tables if fields[other] == fields[title]] for title in tables}
        chosen, *rest = sorted(tables, key=lambda title: (merits[title][1], len(alike[title])), reverse=True)
        rivals = [title for title in rest if title not in alike[chosen]]
        if rivals and (merits[rivals[0]][1], len(alike[rivals[0]])) == (merits[chosen][1], len(alike[chosen])):
            raise InputError(f"sheets {listed(tables)} look like routes, but their columns differ: choose with --sheet")
        return alike[chosen], [title for title in rivals if fields[title] & _PLACING]

    def rows(self, title: str) -> list[Row]:
        """A sheet's rows. A cell that is merged downwards stands in each of its rows."""
        from openpyxl.utils import range_boundaries

        # In read-only mode openpyxl tells of neither merged cells nor formulas beside their values.
        markup = self._parts[self._sheets[title]._worksheet_path]
        stale = self._uncalculated(title) if re.search(rb"<(\w+:)?f[ >/]", markup) else set()
        rows = {row.number: row for row in self._values(title, stale)}
        for merged in re.findall(rb"""mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""", markup):
            left, top, _, bottom = range_boundaries(merged.decode())
            if top in rows and (value := rows[top].cell(left - 1)):
                for row in filter(None, map(rows.get, range(top + 1, min(bottom, top + len(rows)) + 1))):
                    row.cells.extend([""] * (left - len(row.cells)))
                    row.cells[left - 1] = Merged(value)
        return list(rows.values())

    def _values(self, title: str, stale: set[str]) -> Iterator[Row]:
        def text(cell: Any) -> str:
            address = getattr(cell, "coordinate", None) if stale else None
            return Uncalculated(f"={address}") if address in stale else _cell_text(cell)

        rows = enumerate(self._sheets[title].iter_rows(), start=1)
        return filled((number, list(map(text, cells))) for number, cells in rows)

    def _uncalculated(self, title: str) -> set[str]:
        """The formulas with no value. Some programs store 0 for each, and ask for a calculation on opening."""
        asks = re.search(rb"""fullCalcOnLoad=["'](1|true)""", self._parts.get("xl/workbook.xml", b""))
        stale, by_column = set(), dict[int, dict[str, Any]]()
        typed = self._archive.sheets(values=False)[title]
        for values, formulas in zip(self._sheets[title].rows, typed.rows, strict=True):
            for cell, formula in zip(values, formulas, strict=True):
                if formula.data_type == "f":
                    by_column.setdefault(cell.column, {})[cell.coordinate] = cell.value
                    if cell.value is None and cell.data_type != "str":
                        stale.add(cell.coordinate)
        zeros = (own for own in by_column.values() if all(value in (0, datetime.time()) for value in own.values()))
        return stale.union(*zeros) if asks else stale


def _cell_text(cell: Any) -> str:
    value = cell.value
    if value is None or isinstance(value, str | bool):
        return "" if value is None else str(value)
    shown = cell.number_format.lower()
    if isinstance(value, int | float):
        number = repr(value).removesuffix(".0")
        unit = re.fullmatch(r'[#0.,]+[\\ ]*" ?([a-z]+)\.?"', shown)
        if unit and (unit[1] in SECONDS or unit[1] in METRES):
            return f"{value:.6f} {unit[1]}"
        return Exact(number)
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(_DAY_ZERO, value)
    if isinstance(value, datetime.datetime) and value.year <= 1900:
        value -= _DAY_ZERO
    if not isinstance(value, datetime.timedelta):
        return str(value) if "h" in shown else str(value).removesuffix(" 00:00:00")
    minutes, seconds = divmod(round(value.total_seconds(), 6), 60)
    clock = f"{minutes // 60:02.0f}:{minutes % 60:02.0f}"
    # Typing 2:30 makes two and a half hours, whatever was meant, and 25:30 is then even shown as 25:30:00.
    # Each stays as it was typed, and so ambiguous.
    if seconds or ("s" in shown and not (value.days and "[h" in shown)):
        return f"{clock}:{seconds:09.6f}".rstrip("0").rstrip(".")
    return clock
