"""CSV that is safe to open in a spreadsheet, and the crew's run sheet."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence

from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.reports import words
from vrpwh_meta.reports.crew import effort_sentence
from vrpwh_meta.reports.particulars import particulars
from vrpwh_meta.reports.steps import steps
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
    """The day as rows: one for each stop in driving order, or where the order is free, each person's steps in turn."""
    rows = list(_rows_by_person(result) if words.free_order(result) else _rows_by_stop(result))
    # Excel reads UTF-8 only with a byte-order mark. Plain ASCII needs none.
    text = csv_text([list(rows[0]), *(list(row.values()) for row in rows)])
    return text if text.isascii() else "\ufeff" + text


def _rows_by_stop(result: Result) -> Iterator[dict[str, object]]:
    instance = result.instance
    for order, visit in enumerate(visits(result)):
        closing = effort_sentence(result) if order > len(instance) else ""
        yield {
            "order": order,
            "stop": "depot" if visit.stop is None else visit.stop,
            "served_by": "" if visit.helper is None else words.person(visit.helper, result.plan.helpers),
            **_moments(instance, service_starts=visit.start, service_ends=visit.end, truck_arrives=visit.truck_arrives),
            "truck_waits": _cell(instance, words.elapsed(instance, visit.truck_waits)),
            **_particulars(result, order, served=visit.helper is not None),
            "instruction": " ".join((*visit.instructions, closing)).strip(),
        }


def _rows_by_person(result: Result) -> Iterator[dict[str, object]]:
    instance = result.instance
    for who, day in enumerate(steps(result)):
        person = words.person(who, result.plan.helpers)
        for number, step in enumerate(day, start=1):
            start, end = step.service or (None, None)
            yield {
                "person": person,
                "step": number,
                "stop": "depot" if step.stop is None else step.stop,
                "served_by": person if step.service else "",
                **_moments(instance, arrives=step.arrives, service_starts=start, service_ends=end, leaves=step.leaves),
                **_particulars(result, step.place, served=step.service is not None),
                "instruction": step.instruction,
            }


def _moments(instance: Instance, **times: float | None) -> dict[str, object]:
    return {key: "" if time is None else _cell(instance, words.moment(instance, time)) for key, time in times.items()}


def _cell(instance: Instance, time: str) -> object:
    return time if instance.time_unit or instance.depart is not None else float(time)


def _particulars(result: Result, place: int, served: bool) -> dict[str, object]:
    instance, found = result.instance, particulars(result, place, served)
    for key in "late_by", "early_by":
        if found.get(key):
            found[key] = _cell(instance, words.elapsed(instance, max(found[key], 1 if instance.time_unit else 0.01)))
    return {key: "" if value is None else value for key, value in found.items()}
