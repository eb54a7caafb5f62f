"""The encoding of a solution."""

from typing import NamedTuple

import numpy as np

from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.plan import Plan
from vrpwh_meta.schedule.route import Route
from vrpwh_meta.support.arrays import Ints


class Assignment(NamedTuple):
    """Who serves each stop, with stops counted from 0.

    `helper[stop]` is 0 for the driver, else the helper's number. `anchor[stop]` is the driver's stop from
    which that helper sets out, and a driver's stop is its own anchor. Under drop-off the builder picks the
    meeting points, so a helper's stop may be its own anchor too.
    """

    anchor: Ints
    helper: Ints

    def differences(self, other: "Assignment") -> Ints:
        """The stops that the two assign differently."""
        return np.flatnonzero((self.anchor != other.anchor) | (self.helper != other.helper))


def all_by_driver(count: int) -> Assignment:
    """The baseline."""
    return Assignment(np.arange(count, dtype=np.int64), np.zeros(count, np.int64))


def assignment_of(instance: Instance, plan: Plan) -> Assignment:
    """The assignment behind a legal plan."""
    index = {name: stop for stop, name in enumerate(instance.ids)}
    assignment = all_by_driver(len(instance))
    for outing in plan.outings:
        stops = [index[name] for name in outing.serve]
        assignment.helper[stops] = outing.helper
        if outing.leave is not None and outing.leave == outing.rejoin:
            assignment.anchor[stops] = index[outing.leave]
    return assignment


def fault_in(route: Route, assignment: Assignment) -> str | None:
    """Why an assignment is infeasible, or None if it is feasible."""
    anchor, helper = assignment
    count = len(route.stops)
    if anchor.shape != (count,) or helper.shape != (count,):
        return f"it must have one anchor and one helper for each of the {count} stops"
    if anchor.min() < 0 or anchor.max() >= count:
        return "an anchor is not a stop"
    if helper.min() < 0 or helper.max() > route.helpers:
        return f"a helper's number is not between 0 and {route.helpers}"
    if (barred := np.flatnonzero((helper > 0) & ~route.stops["eligible"])).size:
        return f"stop {barred[0]} is not eligible for a helper"
    return None if route.drop_off else round_trip_fault(route, assignment)


def round_trip_fault(route: Route, assignment: Assignment) -> str | None:
    """Why an otherwise feasible assignment cannot be served by round trips, or None if it can."""
    anchor, helper = assignment
    own = anchor == np.arange(len(anchor))
    if (adrift := np.flatnonzero((helper[anchor] > 0) | (own != (helper == 0)))).size:
        return f"stop {adrift[0]} is neither the driver's own nor a helper's at a driver's stop"
    if route.carry < len(anchor):
        _, sizes = np.unique((anchor * (route.helpers + 1) + helper)[~own], return_counts=True)
        if sizes.max(initial=0) > route.carry:
            return f"a trip serves {sizes.max()} stops, but carry is {route.carry}"
    return None
