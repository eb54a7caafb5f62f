"""The schedule builder: the makespan and the outings of any feasible assignment."""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.plan import Outing, Plan
from vrpwh_meta.problem.problem import Problem
from vrpwh_meta.schedule.assignment import Assignment, round_trip_fault
from vrpwh_meta.schedule.groups import SLOT, link_groups
from vrpwh_meta.schedule.route import Route, route_of
from vrpwh_meta.schedule.stretches import LONGEST_STRETCH, cut_into_stretches, new_path
from vrpwh_meta.support.arrays import Records


def makespan(route: Route, assignment: Assignment) -> float:
    """The length of the day."""
    return _schedule(route, assignment)[0]


def build(problem: Problem, assignment: Assignment) -> Plan:
    """The plan, with its outings in the order in which they start."""
    instance, route = problem.instance, route_of(problem)
    length, path = _schedule(route, assignment)
    outings = _round_trips(instance, assignment) if path is None else _drop_offs(instance, assignment, path)
    return Plan(
        rule=problem.rule,
        helpers=problem.helpers,
        carry=problem.carry,
        makespan=length,
        baseline=instance.baseline,
        driver=tuple(instance.ids[stop] for stop in np.flatnonzero(assignment.helper == 0).tolist()),
        outings=tuple(outings),
    )


def _schedule(route: Route, assignment: Assignment) -> tuple[float, Records | None]:
    """The makespan, and the path of stretches unless round trips are the better way."""
    slots = np.zeros(len(route.stops), SLOT)
    parked = math.inf
    # Round trips are legal under drop-off too, and can win by crossing the depot or by interleaving.
    if not route.drop_off or round_trip_fault(route, assignment) is None:
        parked = link_groups(route, assignment.anchor, assignment.helper, slots)
    if route.drop_off:
        slots["helper"] = assignment.helper
        path = new_path(route)
        moving = cut_into_stretches(route, slots, path, 0, len(slots), LONGEST_STRETCH)
        if moving < parked:
            return route.drive + moving, path
    return route.drive + parked, None


def _round_trips(instance: Instance, assignment: Assignment) -> Iterator[Outing]:
    trips = defaultdict(list)
    for stop, (anchor, helper) in enumerate(zip(*(part.tolist() for part in assignment), strict=True)):
        if helper:
            trips[anchor, helper].append(stop)
    for (anchor, helper), stops in sorted(trips.items()):
        # The order of a full lap. It serves out and back too: all the stops ahead, and then those behind.
        stops.sort(key=lambda stop: (stop - anchor) % len(instance))
        name = instance.ids[anchor]
        yield Outing(helper, name, tuple(instance.ids[stop] for stop in stops), name)


def _drop_offs(instance: Instance, assignment: Assignment, path: Records) -> Iterator[Outing]:
    ids, helpers, firsts = instance.ids, assignment.helper.tolist(), path["first"].tolist()
    quicker_on_foot = instance.walk < instance.drive
    cuts = [len(ids)]
    while cuts[-1] > 0:
        cuts.append(firsts[cuts[-1]])
    for first, end in zip(cuts[:0:-1], cuts[-2::-1], strict=True):
        leave = None if first == 0 and quicker_on_foot[0] else ids[first]
        rejoin = None if end == len(ids) and quicker_on_foot[-1] else ids[end - 1]
        for helper in sorted(set(helpers[first:end]) - {0}):
            yield Outing(helper, leave, tuple(ids[s] for s in range(first, end) if helpers[s] == helper), rejoin)
