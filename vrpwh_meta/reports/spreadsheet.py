"""CSV that is safe to open in a spreadsheet, and the crew's run sheet."""

import csv
import io
from collections.abc import Iterable, Sequence

from vrpwh_meta.reports import words
from vrpwh_meta.reports.visits import visits
from vrpwh_meta.solving.result import Result
from vrpwh_meta.support.text import printable


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    """Rows as CSV. Text that a spreadsheet would run as a formula gets an apostrophe in front."""

    def inert(cell: object) -> object:
        if not isinstance(cell, str):
            return cell
        text = printable(cell)
        return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text

    buffer = io.StringIO()
    # Quoting all text keeps a cell whole in a spreadsheet that splits on semicolons.
    csv.writer(buffer, quoting=csv.QUOTE_NONNUMERIC).writerows([inert(cell) for cell in row] for row in rows)
    return buffer.getvalue()


def run_sheet(result: Result) -> str:
    """One row per stop, in driving order, between two depot rows. Times count from the start of the day."""
    instance = result.instance
    rows: list[Sequence[object]] = [
        ("order", "stop", "served_by", "service_starts", "service_ends", "truck_arrives", "truck_waits", "instruction")
    ]
    for order, visit in enumerate(visits(result)):
        who = "" if visit.helper is None else words.person(visit.helper, result.plan.helpers)
        times = [words.moment(instance, t) for t in (visit.start, visit.end, visit.truck_arrives, visit.truck_waits)]
        cells = times if instance.time_unit else [float(time) for time in times]
        rows.append((order, "depot" if visit.stop is None else visit.stop, who, *cells, " ".join(visit.instructions)))
    # Excel reads UTF-8 only with a byte-order mark. Plain ASCII needs none.
    text = csv_text(rows)
    return text if text.isascii() else "\ufeff" + text
