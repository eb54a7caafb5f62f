"""The lines along which the crew drives and walks. Places are numbered as the rows of `Instance.coordinates`."""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from vrpwh_meta.itinerary import words
from vrpwh_meta.itinerary.workday import Workday
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.referee.free_replay import Places, absent_depots, calls_of
from vrpwh_meta.problem.referee.listed_replay import Points
from vrpwh_meta.support.arrays import Floats

TRIFLE = 15.0  # Seconds. A short cut that saves less is not worth telling a driver of.


class Paths(NamedTuple):
    """The places that the truck passes, and those of each of the plan's outings from end to end."""

    truck: list[int]
    outings: list[list[int]]


def paths(result: Workday) -> Paths:
    """Where the truck and the helpers go."""
    instance, plan = result.instance, result.plan
    if not words.free_order(result):
        points = Points(instance)
        return Paths(list(range(len(instance) + 2)), [points.path(outing) for outing in plan.outings])
    places = Places(instance, plan)
    truck = [places.of_call[call] for call in shown_calls(result, places)]
    return Paths(truck, [places.path(outing) for outing in plan.outings])


def halts(result: Workday, places: Places) -> list[int]:
    """The positions of the calls where the day starts or ends, or where anything is done."""
    calls = _real_calls(result.instance, places)
    busy = {calls[0], calls[-1], break_call(result, places), *result.plan.reloads}
    busy.update(call for outing in result.plan.outings for call in calls_of(outing))
    return [call for call in calls if call in busy or places.calls[call].serve]


def shown_calls(result: Workday, places: Places) -> list[int]:
    """The halts, and between them the calls of each short cut that saves more than a trifle."""
    drive, stays = result.instance.travel.drive, halts(result, places)
    trifle = TRIFLE if result.instance.time_unit else 0.0

    def driving(calls: Iterable[int]) -> float:
        return sum(drive.item(places.of_call[here], places.of_call[there]) for here, there in pairwise(calls))

    shown = stays[:1]
    for before, halt in pairwise(stays):
        via = list(range(before + 1, halt))
        planned = driving([before, *via, halt])
        for spared in via, *([call] for call in via):
            fewer = [call for call in via if call not in spared]
            via = fewer if abs(driving([before, *fewer, halt]) - planned) < trifle else via
        shown += [*via, halt]
    return shown


def break_call(result: Workday, places: Places) -> int | None:
    """The call of the break. One that only stands for a missing depot gives way to the call beside it."""
    if result.timeline.break_ is None:
        return None
    calls = _real_calls(result.instance, places)
    return min(max(result.timeline.break_.call, calls[0]), calls[-1])


def break_place(result: Workday) -> int | None:
    """Where the crew takes its break."""
    if result.timeline.break_ is None:
        return None
    places = Places(result.instance, result.plan)
    return places.of_call[break_call(result, places) or 0]


def _real_calls(instance: Instance, places: Places) -> list[int]:
    absent = absent_depots(instance)
    return [call for call, place in enumerate(places.of_call) if place not in absent]


def way(instance: Instance, here: int, there: int, on_foot: bool) -> Floats:
    """The line from one place to another, as rows of coordinates with both ends. Every drawn leg comes from here."""
    assert instance.coordinates is not None
    path = None if instance.streets is None else instance.streets.path("walk" if on_foot else "drive", here, there)
    return instance.coordinates[[here, there]] if path is None else path


def stand(instance: Instance, place: int) -> Floats:
    """Where the truck stands for a place. Only a map tells that from the place itself."""
    assert instance.coordinates is not None
    return instance.coordinates[place] if instance.streets is None else instance.streets.door_path(place)[0]


def line_through(instance: Instance, path: list[int], on_foot: bool) -> Floats:
    """The ways from place to place as one line, which has at least two points."""
    first, *others = (way(instance, here, there, on_foot) for here, there in pairwise(path if path[1:] else path * 2))
    return np.vstack((first, *(other[1:] for other in others)))
