"""Workbooks for the tests."""

import io

import openpyxl


def workbook(merge=(), formats=None, **sheets):
    """`merge` has ranges, and `formats` the number formats of cells, for every sheet."""
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for cells in merge:
            sheet.merge_cells(cells)
        for cell, shown in (formats or {}).items():
            sheet[cell].number_format = shown
    book.save(buffer)
    return buffer.getvalue()
