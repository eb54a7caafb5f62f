"""CSV that is safe to open in a spreadsheet, and the crew's run sheet."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from vrpwh_meta.itinerary import words
from vrpwh_meta.itinerary.rows import rows
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.solving.result import Result
from vrpwh_meta.support.text import printable

MOMENTS = "arrives", "service_starts", "service_ends", "leaves", "truck_arrives"


def csv_text(table: Iterable[Sequence[object]]) -> str:
    """Rows as CSV. Text that a spreadsheet would run as a formula gets an apostrophe in front."""

    def inert(cell: object) -> object:
        if not isinstance(cell, str):
            return cell
        text = printable(cell)
        return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text

    buffer = io.StringIO()
    # Quoting all text keeps a cell whole in a spreadsheet that splits on semicolons.
    csv.writer(buffer, quoting=csv.QUOTE_NONNUMERIC).writerows([inert(cell) for cell in row] for row in table)
    return buffer.getvalue()


def run_sheet(result: Result) -> str:
    """The day as rows: one for each stop in driving order, or where the order is free, each person's steps in turn."""
    return sheet_of(list(sheet_rows(result)))


def sheet_of(written: Sequence[dict[str, object]]) -> str:
    """Rows under a header. A column that only some of them have stays on its side of the instruction."""
    shapes = dict.fromkeys(tuple(row) for row in written)
    before = [column for shape in shapes for column in shape[: shape.index("instruction")]]
    columns = list(dict.fromkeys([*before, "instruction", *(column for shape in shapes for column in shape)]))
    text = csv_text([columns, *([row.get(column, "") for column in columns] for row in written)])
    # Excel reads UTF-8 only with a byte-order mark. Plain ASCII needs none.
    return text if text.isascii() else "\ufeff" + text


def sheet_rows(result: Result) -> Iterator[dict[str, object]]:
    """The rows as a person reads them."""
    return ({key: _written(result.instance, key, value) for key, value in row.items()} for row in rows(result))


def _written(instance: Instance, key: str, value: Any) -> object:
    if value is None:
        return ""
    if key in MOMENTS:
        time = words.moment(instance, value)
    elif key == "truck_waits":
        time = words.elapsed(instance, value)
    elif key in ("late_by", "early_by") and value:
        time = words.elapsed(instance, max(value, 1 if instance.time_unit else 0.01))
    else:
        return value
    return time if instance.time_unit or instance.depart is not None else float(time)
