"""What a plan asks of its crew: how far they walk, and how large their outings are."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from vrpwh_meta.itinerary.workday import Workday
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.plan import DRIVER

_PACE = re.compile(r"Walk times .* at (\d+(?:\.\d+)?) m/s\b")


class Size(NamedTuple):
    """Of an outing. Its time is that of walking and serving, and its load is None if the route has none."""

    stops: int
    load: float | None
    time: float


class Walk(NamedTuple):
    """One person's in the day. `to_doors` is the part of its time that the services include, where a map tells it."""

    time: float
    metres: float | None
    to_doors: float


def walks(result: Workday) -> dict[int, Walk]:
    """Each helper's by number, after the driver's if the plan has loops."""
    instance = result.instance
    between = {DRIVER: result.timeline.driver_walking} if result.plan.loops else {}
    between |= dict(enumerate(result.timeline.walking, start=1))
    to_doors = dict.fromkeys(between, 0.0)
    if (streets := instance.streets) is not None:
        places = {stop: place for place, stop in enumerate(instance.ids, start=1)}
        for outing in result.plan.outings:
            to_doors[outing.helper] += 2 * math.fsum(streets.door_time(places[stop]) for stop in outing.serve)
    times = {person: between[person] + to_doors[person] for person in between}
    return {person: Walk(time, _metres_walked(instance, time), to_doors[person]) for person, time in times.items()}


def longest_walk(result: Workday) -> Walk:
    """That of whoever walks most."""
    return max(walks(result).values(), key=lambda walk: walk.time, default=Walk(0.0, None, 0.0))


def outing_sizes(result: Workday) -> list[Size]:
    """The size of each of the plan's outings."""
    instance = result.instance
    loads = None if instance.load is None else dict(zip(instance.ids, instance.load.tolist(), strict=True))
    return [
        Size(len(outing.serve), None if loads is None else math.fsum(loads[stop] for stop in outing.serve), time)
        for outing, time in zip(result.plan.outings, result.timeline.outing_work, strict=True)
    ]


def largest(sizes: Sequence[Size]) -> Size | None:
    """The most stops, load and time of any outing, which need not all be of the same one. None with no outing."""
    if not sizes:
        return None
    stops, loads, times = zip(*sizes, strict=True)
    return Size(max(stops), None if None in loads else max(loads), max(times))


def _metres_walked(instance: Instance, time: float) -> float | None:
    """How far a walk goes, where its time came from a distance. The assumptions, which files keep, have the pace."""
    paces = [found[1] for sentence in instance.assumptions if (found := _PACE.match(sentence))]
    return time * float(paces[-1]) if paces and instance.time_unit else None
