"""Workbooks for Excel and its like. Text is always stored as text, so nothing in it is run or read as a number."""

import io
import math
import re
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import xlsxwriter

from vrpwh_meta.itinerary import words
from vrpwh_meta.itinerary.cargo import loading_order
from vrpwh_meta.itinerary.details import ADDRESS, CUSTOMER, NOTES
from vrpwh_meta.itinerary.rows import rows
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.windows import DAY
from vrpwh_meta.reports.figures import figures
from vrpwh_meta.reports.spreadsheet import MOMENTS
from vrpwh_meta.solving.result import Result
from vrpwh_meta.support.text import printable

LONGEST_NAME = 31  # Of a sheet, in UTF-16's units.
LONGEST_TEXT = 32_767  # In a cell.
WIDEST = 26  # Characters. Longer text is wrapped,
WIDEST_SENTENCE = 64  # and so are the columns that hold sentences.
PADDING = 3
LINE = 14.5  # Points.
HIGHEST_ROW = 409
# A crew's columns come first, and they alone are printed.
_PRINTED = "person", "step", "order", "arrives", "truck_arrives", "stop", ADDRESS, CUSTOMER, "window", NOTES
_SENTENCES = "instruction", "in words", "value"
_LENGTHS = "truck_waits", "late_by", "early_by"


class Formatted(NamedTuple):
    """A number with a spreadsheet's format for it."""

    value: float
    form: str


class Tab(NamedTuple):
    """A sheet: a table under a header, and lines of text below. It may have only so many columns `printed`."""

    name: str
    rows: Sequence[Mapping[str, Any]]
    remarks: Sequence[str] = ()
    printed: int | None = None


def plan_workbook(result: Result) -> bytes:
    """One truck's sheet, and its figures."""
    summary = [{"figure": label, "value": figure} for label, figure in figures(result, day="Day").items()]
    about = f"{result.instance.name}: {words.terms(result)}"
    return workbook([truck_tab(result, rows(result)), Tab("Summary", summary, [about, *result.assumptions])])


def truck_tab(result: Result, table: Iterable[Mapping[str, Any]]) -> Tab:
    """The run sheet's rows, with each stop's turn in the order of loading."""
    instance = result.instance
    trips = loading_order(result)
    turns = {
        instance.ids[parcels.place - 1]: {"trip": trip, "loading": turn}
        for trip, own in enumerate(trips, start=1)
        for turn, parcels in enumerate(own, start=1)
    }
    written = []
    for row in table:
        cells = {column: _cell(instance, column, value) for column, value in row.items()}
        written.append(cells | (turns.get(row["stop"], {}) if row["served_by"] else {}))
    present = dict.fromkeys(column for row in written for column in row)
    printed = [column for column in _PRINTED if column in present]
    printed += ["served_by"] * ("order" in present) + ["instruction"] + ["trip"] * (len(trips) > 1) + ["loading"]
    columns = dict.fromkeys([*printed, *(column for column in present if column != "trip")])
    return Tab(instance.name, [{key: row.get(key) for key in columns} for row in written], (), len(printed))


def moment(instance: Instance, time: float) -> Formatted:
    """A time of day where the departure is known, and else a time since the start."""
    if instance.depart is None:
        return length(instance, time)
    days = (instance.depart + time) / DAY
    return Formatted(days, "hh:mm" if days < 1 else f'hh:mm" (+{math.floor(days)})"')


def length(instance: Instance, time: float) -> Formatted:
    """A length of time."""
    if instance.time_unit is None and instance.depart is None:
        return Formatted(time, "0.00")
    return Formatted(time / DAY, "[h]:mm:ss")


def _cell(instance: Instance, column: str, value: Any) -> Any:
    if value is None or column not in (*MOMENTS, *_LENGTHS):
        return value
    return moment(instance, value) if column in MOMENTS else length(instance, max(0.0, value))


def workbook(tabs: Sequence[Tab]) -> bytes:
    """The file's content."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, "nan_inf_to_errors": True}) as book:
        styles = _Styles(book)
        for tab, name in zip(tabs, sheet_names([tab.name for tab in tabs]), strict=True):
            _fill(book.add_worksheet(name), tab, styles)
    return content.getvalue()


def sheet_names(wanted: Iterable[str]) -> list[str]:
    """The nearest names that Excel allows: short, unlike each other in any case, and without some characters."""
    names = []
    taken = {"history"}  # Excel keeps that one for itself.
    for text in wanted:
        legal = re.sub(r"[\[\]:*?/\\]", "_", printable(text)).strip("' ") or "truck"
        copy = 1
        while (name := _shortened(legal, f" ({copy})" * (copy > 1))).casefold() in taken:
            copy += 1
        taken.add(name.casefold())
        names.append(name)
    return names


def _shortened(name: str, ending: str) -> str:
    """The middle goes, since trucks' names often differ only at their ends."""
    head = name[:18]
    tail = name[18:]
    gap = ""
    while len((head + gap + tail + ending).encode("utf-16-le")) > 2 * LONGEST_NAME:
        gap = "…"
        if len(tail) > 4:
            tail = tail[-LONGEST_NAME:][1:]
        else:
            head = head[:-1]
    return head + gap + tail + ending


class _Styles:
    def __init__(self, book: xlsxwriter.Workbook) -> None:
        self._book = book
        self._numbers: dict[str, Any] = {}
        self._cell = {"valign": "top", "bottom": 1, "bottom_color": "#dadce0"}
        # The format "@" keeps a cell as text when someone edits it.
        self.text = book.add_format(self._cell | {"num_format": "@", "text_wrap": True, "align": "left", "indent": 1})
        self.remark = book.add_format({"num_format": "@"})
        self.header = book.add_format({"bold": True, "bg_color": "#e8eaed", "align": "center", "num_format": "@"})

    def number(self, form: str) -> Any:
        if form not in self._numbers:
            self._numbers[form] = self._book.add_format(self._cell | {"num_format": form})
        return self._numbers[form]


def _fill(sheet: Any, tab: Tab, styles: _Styles) -> None:
    columns = list(dict.fromkeys(column for row in tab.rows for column in row))
    widths = [_column_width(column, tab) for column in columns]
    for number, (column, width) in enumerate(zip(columns, widths, strict=True)):
        sheet.set_column(number, number, width)
        _write_text(sheet, 0, number, column, styles.header)
    for line, row in enumerate(tab.rows, start=1):
        # Not every program fits a row to its text.
        texts = ((row.get(column), width - PADDING) for column, width in zip(columns, widths, strict=True))
        lines = max((len(textwrap.wrap(text, room)) for text, room in texts if isinstance(text, str)), default=1)
        sheet.set_row(line, min(HIGHEST_ROW, LINE * max(1, lines)))
        for number, column in enumerate(columns):
            _write(sheet, line, number, row.get(column), styles)
    for line, remark in enumerate(tab.remarks, start=len(tab.rows) + 2):
        _write_text(sheet, line, 0, remark, styles.remark)
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.set_footer("&C&A, page &P of &N")
    if tab.printed is not None:
        sheet.print_area(0, 0, len(tab.rows), tab.printed - 1)
        sheet.autofilter(0, 0, len(tab.rows), len(columns) - 1)


def _column_width(column: str, tab: Tab) -> int:
    widest = max(len(column), *(_width(row.get(column)) for row in tab.rows))
    return PADDING + min(max(widest, 1), WIDEST_SENTENCE if column in _SENTENCES else WIDEST)


def _width(value: Any) -> int:
    if isinstance(value, Formatted):
        return len(value.form)
    return len(value if isinstance(value, str) else "" if value is None else f"{value:.9g}")


def _write(sheet: Any, line: int, column: int, value: Any, styles: _Styles) -> None:
    if value is None or value == "":
        sheet.write_blank(line, column, None, styles.text)
    elif isinstance(value, str):
        _write_text(sheet, line, column, value, styles.text)
    else:
        number, form = value if isinstance(value, Formatted) else (value, "General")
        sheet.write_number(line, column, number, styles.number(form))


def _write_text(sheet: Any, line: int, column: int, text: str, style: Any) -> None:
    text = printable(text)[:LONGEST_TEXT]
    if text.startswith("<r>"):  # The library would take it for its own markup, unless it comes in pieces.
        sheet.write_rich_string(line, column, text[0], text[1], text[2:], style)
    else:
        sheet.write_string(line, column, text, style)
