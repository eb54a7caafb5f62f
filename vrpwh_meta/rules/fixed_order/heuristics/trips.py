"""Choosing one helper's trip from an anchor: the stops within reach, and a subset of them that fits."""

import numpy as np

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.fixed_order.route import Route, offset, trip_time
from vrpwh_meta.search.dice import Dice, uniform
from vrpwh_meta.support.arrays import Ints, Records

FIT_TOLERANCE = 1e-9
SCAN_LIMIT = 1000  # Stops looked at on each side of an anchor.
SUBSET_LIMIT = 2**16  # Subsets tried for one trip: all of them for up to 16 neighbors, and often for more.

NEIGHBOR = np.dtype(
    [
        ("key", np.int64),  # The caller's name for the stop.
        ("service", np.float64),
        ("offset", np.float64),
        ("chosen", np.bool_),
        # The search's stack, in which row d describes the trip of the first d stops taken.
        ("taken", np.int64),
        ("services", np.float64),
        ("behind", np.float64),
        ("ahead", np.float64),
    ],
    align=True,
)


@kernel(inline=True)
def fits(route: Route, anchor: int, trip: float) -> bool:
    """Whether a trip ends before the driver has served the anchor."""
    return trip <= route.stops[anchor].service + FIT_TOLERANCE


@kernel(inline=True)
def add_neighbor(route: Route, anchor: int, stop: int, key: int, reach: float, rows: Records, count: int) -> int:
    """Append a stop to the first `count` rows if a helper could serve it alone. Returns the new count."""
    service = route.stops[stop].service
    if not (route.stops[stop].eligible and fits(route, anchor, trip_time(route, service, 0.0, abs(reach)))):
        return count
    rows[count].key, rows[count].service, rows[count].offset, rows[count].chosen = key, service, reach, False
    return count + 1


@kernel()
def neighbors_around(route: Route, stops: Ints, taken: Ints, index: int, rows: Records) -> int:
    """The neighbors of `stops[index]` both ways, keyed by index. `stops` is sorted, and `taken` is 0 if free."""
    anchor, size = stops[index], len(stops)
    count = scanned = 0
    for direction in (1, -1):
        other = index
        for _ in range(min(SCAN_LIMIT, size - 1 - scanned)):
            other += direction
            if not 0 <= other < size:
                if route.lap == np.inf:
                    break
                other -= direction * size
            reach = offset(route, anchor, stops[other])
            if reach * direction < 0 or not fits(route, anchor, trip_time(route, 0.0, 0.0, abs(reach))):
                break
            scanned += 1
            if taken[other] == 0:
                count = add_neighbor(route, anchor, stops[other], other, reach, rows, count)
    return count


@kernel()
def best_trip(route: Route, anchor: int, rows: Records, count: int, walking_counts: bool, limit: int) -> float:
    """Choose the fitting subset with the longest trip, or else with the most service, and return that figure.

    Needs `count` > 0 neighbors and one spare row. Past `limit` subsets, the best one so far stands.
    """
    best = -1.0
    rows[0].services = rows[0].behind = rows[0].ahead = 0.0
    depth = candidate = 0
    while limit > 0 and best < route.stops[anchor].service - FIT_TOLERANCE:
        if candidate == count or depth == route.carry:
            if depth == 0:
                break
            depth -= 1
            candidate = rows[depth].taken + 1
            continue
        limit -= 1
        services = rows[depth].services + rows[candidate].service
        behind = min(rows[depth].behind, rows[candidate].offset)
        ahead = max(rows[depth].ahead, rows[candidate].offset)
        trip = trip_time(route, services, behind, ahead)
        if fits(route, anchor, trip):
            rows[depth].taken = candidate
            depth += 1
            rows[depth].services, rows[depth].behind, rows[depth].ahead = services, behind, ahead
            figure = trip if walking_counts else services
            if figure > best + FIT_TOLERANCE:
                best = figure
                _choose_taken(rows, count, depth)
        candidate += 1
    return best


@kernel()
def random_trip(route: Route, anchor: int, rows: Records, count: int, samples: int, dice: Dice) -> float:
    """Choose the longest of `samples` random trips, and return its length.

    Each takes the neighbors in a random order and passes over those that do not fit, so none is rejected.
    """
    best = -1.0
    for row in range(count):
        rows[row].taken = row
    for _ in range(samples if count > 1 else 1):
        services = behind = ahead = 0.0
        depth = 0
        for drawn in range(count):
            pick = drawn + int(uniform(dice) * (count - drawn))
            row = rows[pick].taken
            rows[pick].taken, rows[drawn].taken = rows[drawn].taken, row
            wider = min(behind, rows[row].offset), max(ahead, rows[row].offset)
            trip = trip_time(route, services + rows[row].service, wider[0], wider[1])
            if depth < route.carry and fits(route, anchor, trip):
                services += rows[row].service
                behind, ahead = wider
                rows[drawn].taken, rows[depth].taken = rows[depth].taken, row
                depth += 1
        trip = trip_time(route, services, behind, ahead)
        if trip > best:
            best = trip
            _choose_taken(rows, count, depth)
    return best


@kernel(inline=True)
def _choose_taken(rows: Records, count: int, depth: int) -> None:
    for row in range(count):
        rows[row].chosen = False
    for level in range(depth):
        rows[rows[level].taken].chosen = True
