"""Which sheets of a workbook hold its route tables."""

from vrpwh_meta.errors import InputError
from vrpwh_meta.formats.rows import Worksheet, worksheets
from vrpwh_meta.formats.tables.headers import DISTANCES, DRIVES, fields_named
from vrpwh_meta.formats.tables.options import ReadOptions
from vrpwh_meta.formats.tables.remarks import listed
from vrpwh_meta.formats.tables.sheets import HEADER_WITHIN, Sheet, filled, find_header, sheet_of
from vrpwh_meta.support.validation import unknown

_PLACING = {"lat", "position", "x", *DISTANCES, *DRIVES}


def workbook_sheets(content: bytes, options: ReadOptions) -> tuple[list[Sheet], list[str]]:
    """The chosen sheet, or else each sheet that holds a route table, and the names of others that may hold one."""
    book = {sheet.name: sheet for sheet in worksheets(content)}
    if options.sheet is not None and options.sheet not in book:
        raise unknown("sheet", options.sheet, book)
    titles, others = _choose(book, options) if options.sheet is None else ([options.sheet], [])
    sheets = [
        sheet_of(list(filled(book[title].rows)), "", options)._replace(name=title, worksheet=book[title])
        for title in titles
    ]
    return [sheet for sheet in sheets if sheet.rows] or sheets[:1], others


def _choose(book: dict[str, Worksheet], options: ReadOptions) -> tuple[list[str], list[str]]:
    """Sheets with the same fields are a route each. Of different tables, the most complete is the route."""
    merits = {}
    fields = {}
    for title, sheet in book.items():
        if top := list(filled(sheet.rows[:HEADER_WITHIN])):
            score, index = find_header(top, options)
            named = fields_named(top[index].cells)
            fields[title] = named & {"service", "route", *_PLACING}
            complete = ("service" in named) + bool(named & _PLACING) + (score >= 3)
            merits[title] = complete > 0 and score >= 2 and sheet.visible, complete, score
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
