"""The rows of a text or of a workbook, with every cell as text. Tables and matrices are both read from them."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, compress
from typing import Any, NamedTuple

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from vrpwh_meta.errors import InputError
from vrpwh_meta.formats.text import MAX_BYTES

MAX_CELLS = 20_000_000
NEVER_CALCULATED = "was never calculated. Open the workbook in a spreadsheet program, recalculate it and save it"
SEPARATOR_LINE = re.compile(r'"?sep=([^"])"?[ \t,;]*(?=[\r\n])', re.IGNORECASE)
_ZIP = b"PK\x03\x04"
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_DAY_ZERO = datetime.datetime(1899, 12, 31)


class Exact(str):
    """A workbook's own number, as Python writes it, whatever the decimal mark of the cells around it."""


class Merged(str):
    """A cell above that reaches down to this row. It names or places the row, but its amount counts only once."""


class Row(NamedTuple):
    """`number` is the line in a text file, or the row in a workbook."""

    number: int
    cells: list[str]

    def cell(self, index: int) -> str:
        """A cell, which is blank past the row's end."""
        return self.cells[index] if index < len(self.cells) else ""


def text_rows(text: str, separator: str, strict: bool = True) -> Iterator[Row]:
    """The rows of a text, one at a time. Unless it is `strict`, a quote that is not closed takes the rest."""
    text = SEPARATOR_LINE.sub("", text, count=1) if SEPARATOR_LINE.match(text) else text
    if strict and '" ' in text and separator != " ":
        # Spaces after a closing quote are common, and harmless. Whole cells are matched, to spare the quotes inside.
        text = re.sub(rf'(?<![^{re.escape(separator)}\r\n])( *"(?:[^"]++|"")*+") *', r"\1", text)
    lines = (line[0] for line in re.finditer(r"[^\r\n]*(\r\n?|\n|$)", text))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)
    limit = csv.field_size_limit(MAX_BYTES)
    number = 1
    try:
        for cells in reader:
            yield Row(number, cells)
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"row {number}: a quote is not closed, or a cell is damaged ({error})") from None
    finally:
        csv.field_size_limit(limit)


def is_workbook(content: bytes) -> bool:
    """Whether a file starts as an XLSX, ODS or XLS workbook does."""
    return content.startswith((_ZIP, _OLD_WORKBOOK))


@dataclass
class Worksheet:
    """One sheet of a workbook, which is read when its rows are asked for.

    `uncalculated` then has the addresses of the formulas with no value, by their row's number and column's index.
    """

    name: str
    visible: bool
    book: CalamineWorkbook
    content: bytes
    uncalculated: dict[tuple[int, int], str] = field(default_factory=dict)

    @cached_property
    def rows(self) -> list[Row]:
        """The rows that hold anything. A cell that is merged downwards stands in each of its rows."""
        with _readable():
            sheet = self.book.get_sheet_by_name(self.name)
            if (sheet.total_height + 1) * (sheet.total_width + 1) > MAX_CELLS:
                raise InputError(f"sheet {self.name!r} is larger than the limit of {MAX_CELLS:,} cells")
            values = sheet.to_python(skip_empty_area=False)
        with suppress(Exception), warnings.catch_warnings(action="ignore"):  # Only for the usual kind of XLSX.
            self._find_failed_formulas(values)
        filled = {at: row for at, row in enumerate(values) if row.count("") < len(row)}
        columns = map(_column_texts, zip(*filled.values(), strict=True))
        rows = {at: Row(at + 1, list(cells)) for at, cells in zip(filled, zip(*columns, strict=True), strict=True)}
        for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
            if top in rows and (value := rows[top].cell(left).strip()):
                for row in filter(None, map(rows.get, range(top + 1, min(bottom, top + len(rows)) + 1))):
                    row.cells[left] = Merged(value)
        return list(rows.values())

    def _find_failed_formulas(self, values: list[list[Any]]) -> None:
        """Calamine gives an error as a blank, and so too a formula with no value. Some programs store 0 for each."""
        import openpyxl

        def cells(saved: bool) -> Iterator[Any]:
            sheet = openpyxl.load_workbook(io.BytesIO(self.content), read_only=True, data_only=saved)[self.name]
            sheet.reset_dimensions()  # Some programs record a wrong size.
            return chain.from_iterable(sheet.iter_rows(max_row=len(values)))

        computed = [cell.data_type in ("f", "e") for cell in cells(saved=False)]
        results = list(compress(cells(saved=True), computed)) if any(computed) else []
        only_zeros = all(cell.data_type in ("n", "d") and cell.value in (0, datetime.time()) for cell in results)
        for cell in results:
            if cell.data_type == "e":
                values[cell.row - 1][cell.column - 1] = cell.value
            elif only_zeros or (cell.value is None and cell.data_type != "str"):
                self.uncalculated[cell.row, cell.column - 1] = cell.coordinate


def worksheets(content: bytes) -> list[Worksheet]:
    """The sheets of a workbook, without its charts."""
    with _readable():
        parts = zipfile.ZipFile(io.BytesIO(content)).infolist() if content.startswith(_ZIP) else []
        if sum(part.file_size for part in parts) > MAX_BYTES:
            raise InputError(f"unpacked, the workbook is larger than the limit of {MAX_BYTES // 10**6} MB")
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = (own for own in book.sheets_metadata if own.typ == SheetTypeEnum.WorkSheet)
    return [Worksheet(own.name, own.visible == SheetVisibleEnum.Visible, book, content) for own in sheets]


@contextmanager
def _readable() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # A panic in calamine is no Exception.
        cause = " ".join(str(error).split())
        raise InputError(f"this is not a readable XLSX, XLS or ODS workbook ({cause:.100})") from error


def _column_texts(values: Sequence[Any]) -> list[str]:
    """A column's times are all written alike.

    Typing 2:30 makes two and a half hours, whatever was meant. So a column that could have been typed in that way
    has no seconds, and stays ambiguous.
    """
    values = list(map(_as_duration, values))
    times = [value.total_seconds() for value in values if isinstance(value, datetime.timedelta)]
    with_seconds = max(times, default=0) < 3600 or any(time % 60 for time in times)
    midnight = " 00:00:00" * any(isinstance(value, datetime.datetime) for value in values)

    def text(value: Any) -> str:
        if isinstance(value, datetime.timedelta):
            return clock_cell(value) if with_seconds else clock_cell(value).removesuffix(":00")
        if type(value) in (int, float):
            return Exact(repr(value).removesuffix(".0"))
        return str(value) + midnight * (type(value) is datetime.date)

    return list(map(text, values))


def _as_duration(value: Any) -> Any:
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(_DAY_ZERO, value)
    return value - _DAY_ZERO if isinstance(value, datetime.datetime) and value.year <= 1900 else value


def clock_cell(duration: datetime.timedelta) -> str:
    """A duration as in 01:30:00."""
    minutes, seconds = divmod(duration.total_seconds(), 60)
    return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:09.6f}".rstrip("0").rstrip(".")
