"""The round trips of an assignment."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.plan import Outing
from vrpwh_meta.rules.fixed_order.route import Route
from vrpwh_meta.rules.fixed_order.state import SLOT
from vrpwh_meta.rules.round_trip.groups import link_groups
from vrpwh_meta.search.assignment import Assignment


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


def time_parked(route: Route, assignment: Assignment) -> float:
    """The sum of the dwells."""
    return link_groups(route, assignment.anchor, assignment.helper, np.zeros(len(route.stops), SLOT))


def round_trips(instance: Instance, assignment: Assignment) -> Iterator[Outing]:
    """The outings, in the order in which they start."""
    trips = defaultdict(list)
    for stop, (anchor, helper) in enumerate(zip(*(part.tolist() for part in assignment), strict=True)):
        if helper:
            trips[anchor, helper].append(stop)
    for (anchor, helper), stops in sorted(trips.items()):
        # The order of a full lap. It serves out and back too: all the stops ahead, and then those behind.
        stops.sort(key=lambda stop: (stop - anchor) % len(instance))
        name = instance.ids[anchor]
        yield Outing(helper, name, tuple(instance.ids[stop] for stop in stops), name)
