"""The look-ahead and knapsack heuristics, in which the helpers only walk ahead of the truck."""

from collections.abc import Callable

import numpy as np

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.fixed_order.heuristics.trips import (
    NEIGHBOR,
    SCAN_LIMIT,
    SUBSET_LIMIT,
    add_neighbor,
    best_trip,
    fits,
)
from vrpwh_meta.rules.fixed_order.route import Route, trip_time
from vrpwh_meta.search.assignment import Assignment, all_by_driver
from vrpwh_meta.support.arrays import Ints, Records

ANCHORS_PER_CALL = 128


def lookahead(route: Route) -> Assignment:
    """At each unserved stop, the helpers take the next unserved stops for as long as they fit."""
    assignment = all_by_driver(len(route.stops))
    _look_ahead(_opened(route), assignment.anchor, assignment.helper)
    return assignment


def knapsack(route: Route, halted: Callable[[], bool] = bool) -> Assignment:
    """At each unserved stop, the helpers take the longest trip ahead that fits. The driver gets the rest if halted."""
    assignment, route = all_by_driver(len(route.stops)), _opened(route)
    for start in range(0, len(route.stops), ANCHORS_PER_CALL):
        _pack_ahead(route, assignment.anchor, assignment.helper, start)
        if halted():
            break
    return assignment


def _opened(route: Route) -> Route:
    """These helpers walk out and back, never round across the depot."""
    return Route(route.stops, np.inf, *route[2:])


@kernel()
def _look_ahead(route: Route, anchors: Ints, helpers: Ints) -> None:
    stop = 0
    for anchor in range(len(anchors)):
        if helpers[anchor] > 0:
            continue
        # Every eligible stop between the anchor and `stop` is served already.
        stop = max(stop, anchor + 1)
        for helper in range(1, route.helpers + 1):
            services, parcels = 0.0, 0
            while stop < len(anchors) and parcels < route.carry:
                if route.stops[stop].eligible:
                    services += route.stops[stop].service
                    reach = route.stops[stop].position - route.stops[anchor].position
                    if not fits(route, anchor, trip_time(route, services, 0.0, reach)):
                        break
                    anchors[stop], helpers[stop] = anchor, helper
                    parcels += 1
                stop += 1


@kernel(allocates=True)
def _pack_ahead(route: Route, anchors: Ints, helpers: Ints, start: int) -> None:
    rows = np.empty(min(len(anchors), SCAN_LIMIT) + 1, NEIGHBOR)
    for anchor in range(start, min(len(anchors), start + ANCHORS_PER_CALL)):
        if helpers[anchor] == 0:
            _pack_trips(route, anchors, helpers, anchor, rows)


@kernel(inline=True)
def _pack_trips(route: Route, anchors: Ints, helpers: Ints, anchor: int, rows: Records) -> None:
    for helper in range(1, route.helpers + 1):
        count = 0
        for stop in range(anchor + 1, min(len(anchors), anchor + 1 + SCAN_LIMIT)):
            reach = route.stops[stop].position - route.stops[anchor].position
            if not fits(route, anchor, trip_time(route, 0.0, 0.0, reach)):
                break
            if helpers[stop] == 0:
                count = add_neighbor(route, anchor, stop, stop, reach, rows, count)
        if count == 0:
            return
        best_trip(route, anchor, rows, count, True, SUBSET_LIMIT)
        for row in range(count):
            if rows[row].chosen:
                anchors[rows[row].key], helpers[rows[row].key] = anchor, helper
