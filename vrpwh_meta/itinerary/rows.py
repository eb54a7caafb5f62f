"""The rows of the run sheet, with their times as numbers."""

import math
from collections.abc import Iterator
from typing import Any

from vrpwh_meta.itinerary import words
from vrpwh_meta.itinerary.crew import effort_sentence
from vrpwh_meta.itinerary.particulars import further_particulars, particulars
from vrpwh_meta.itinerary.steps import steps
from vrpwh_meta.itinerary.visits import visits
from vrpwh_meta.itinerary.workday import Workday
from vrpwh_meta.problem.windows import Window

Row = dict[str, Any]


def rows(result: Workday) -> Iterator[Row]:
    """Each stop in driving order, or where the order is free, each person's steps in turn. A blank is None."""
    return _by_person(result) if words.free_order(result) else _by_stop(result)


def records(result: Workday) -> list[Row]:
    """The rows for `Result.steps`. A window is two numbers there, and a stop that is served in time misses it by 0."""
    instance, found = result.instance, []
    windows = dict(zip(instance.ids, instance.windows or (), strict=False))
    for row in rows(result):
        record: Row = {}
        for key, value in row.items():
            if key == "window":
                record |= _edges(windows[row["stop"]] if value else (), row["service_starts"])
            else:
                record[key] = 0.0 if key in ("late_by", "early_by") and row["served_by"] and not value else value
        found.append(record)
    return found


def _edges(windows: tuple[Window, ...], starts: float) -> Row:
    """Of the window that a service starts in, or nearest to."""
    nearest = min(windows, key=lambda own: max(own[0] - starts, starts - own[1]), default=(-math.inf, math.inf))
    opens, closes = (edge if math.isfinite(edge) else None for edge in nearest)
    return {"window_start": opens, "window_end": closes}


def _by_stop(result: Workday) -> Iterator[Row]:
    for order, visit in enumerate(visits(result)):
        closing = effort_sentence(result) if order > len(result.instance) else ""
        yield {
            "order": order,
            "stop": "depot" if visit.stop is None else visit.stop,
            "served_by": None if visit.helper is None else words.person(visit.helper, result.plan.helpers),
            "service_starts": visit.start,
            "service_ends": visit.end,
            "truck_arrives": visit.truck_arrives,
            "truck_waits": visit.truck_waits,
            **particulars(result, order, served=visit.helper is not None),
            "instruction": " ".join((*visit.instructions, closing)).strip(),
            **further_particulars(result, order, served=visit.helper is not None),
        }


def _by_person(result: Workday) -> Iterator[Row]:
    for who, day in enumerate(steps(result)):
        person = words.person(who, result.plan.helpers)
        for number, step in enumerate(day, start=1):
            start, end = step.service or (None, None)
            yield {
                "person": person,
                "step": number,
                "stop": "depot" if step.stop is None else step.stop,
                "served_by": person if step.service else None,
                "arrives": step.arrives,
                "service_starts": start,
                "service_ends": end,
                "leaves": step.leaves,
                **particulars(result, step.place, served=step.service is not None),
                "instruction": step.instruction,
                **further_particulars(result, step.place, served=step.service is not None),
            }
