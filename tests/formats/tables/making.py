"""Workbooks for the tests."""

import io

import openpyxl


def workbook(merge=(), **sheets):
    """`merge` has the ranges that are merged in every sheet."""
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for cells in merge:
            sheet.merge_cells(cells)
    book.save(buffer)
    return buffer.getvalue()
