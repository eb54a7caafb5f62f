"""A result stop by stop, for the formats that have a row, a point or a marker per stop."""

from collections import defaultdict
from typing import NamedTuple

from vrpwh_meta.itinerary import words
from vrpwh_meta.itinerary.turns import turns
from vrpwh_meta.itinerary.workday import Workday
from vrpwh_meta.problem.referee.listed_replay import Points


class Visit(NamedTuple):
    """One of the route's n + 2 points. `stop` and `helper` are None at the depot, and helper 0 is the driver."""

    stop: str | None
    helper: int | None
    start: float  # Of the service, in time since the day began.
    end: float
    truck_arrives: float
    truck_waits: float
    instructions: tuple[str, ...]


def visits(result: Workday) -> list[Visit]:
    """The depot, the stops in driving order, and the depot again."""
    plan, timeline, points = result.plan, result.timeline, Points(result.instance)
    days = enumerate((timeline.driver, *timeline.helpers))
    served = {span.stop: (who, span.start, span.end) for who, day in days for span in day if span.kind == "serve"}
    waits = {span.stop: span.end - span.start for span in timeline.driver if span.kind == "wait"}
    orders = defaultdict(list)
    for outing in sorted(plan.outings, key=points.ends):
        leave, rejoin = points.ends(outing)
        orders[leave].append(words.instruction(outing, plan.helpers))
        if rejoin != leave:
            orders[rejoin].append(f"{words.subject(outing.helper, plan.helpers).capitalize()} gets back on.")
    for point in turns(result):
        orders[point].append("The truck turns round.")
    found, now = [], 0.0
    for point, (name, leg) in enumerate(zip(points.names, [0.0, *result.instance.drive.tolist()], strict=True)):
        now += leg
        helper, start, end = (None, now, now) if name is None else served[name]
        wait = waits.get(name, 0.0) if point else 0.0
        found.append(Visit(name, helper, start, end, now, wait, tuple(orders.get(point, ()))))
        now += wait + (end - start if helper == 0 else 0.0)
    return found
