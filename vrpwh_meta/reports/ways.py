"""The lines along which the crew drives and walks. Places are numbered as the rows of `Instance.coordinates`."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.referee.free_replay import Places, absent_depots
from vrpwh_meta.problem.referee.listed_replay import Points
from vrpwh_meta.reports import words
from vrpwh_meta.solving.result import Result
from vrpwh_meta.support.arrays import Floats


class Paths(NamedTuple):
    """The places that the truck passes, and those of each of the plan's outings from end to end."""

    truck: list[int]
    outings: list[list[int]]


def paths(result: Result) -> Paths:
    """Where the truck and the helpers go."""
    instance, plan = result.instance, result.plan
    if not words.free_order(result):
        points = Points(instance)
        return Paths(list(range(len(instance) + 2)), [points.path(outing) for outing in plan.outings])
    places = Places(instance, plan)
    truck = [places.of_call[call] for call in real_calls(instance, places)]
    return Paths(truck, [places.path(outing) for outing in plan.outings])


def real_calls(instance: Instance, places: Places) -> list[int]:
    """The positions of a plan's calls, without those that only stand for a missing depot."""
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
