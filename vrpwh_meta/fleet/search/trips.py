"""Makes a duty one that its truck can carry: puts off the pickups that would not fit, and places the reloads."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from vrpwh_meta.fleet.loads import Loads
from vrpwh_meta.problem.rounding import ROUNDING
from vrpwh_meta.problem.windows import Window
from vrpwh_meta.support.arrays import Floats, Ints


class _Way(NamedTuple):
    """One way to have served the stops so far. The lesser is the better, and the last trip started at `first`."""

    trips: int
    lateness: float
    now: float
    detours: float
    first: int
    reloads: tuple[int, ...]


def best_reloads(
    trip_starts: Sequence[int], legs: Floats, by_the_depot: Floats, windows: Sequence[Window], most_trips: float
) -> tuple[int, ...]:
    """The legs on which to reload, for the least lateness and then the earliest end. Times count from the departure.

    `trip_starts` is as in `Loads`, and `by_the_depot` has each leg's time if the truck reloads on the way.
    """
    found = _cheapest_way(trip_starts, legs.tolist(), by_the_depot.tolist(), windows, trip_counts=False)
    if len(found) >= most_trips:
        found = _cheapest_way(trip_starts, legs.tolist(), by_the_depot.tolist(), windows, trip_counts=True)
    return found


def _cheapest_way(
    trip_starts: Sequence[int],
    legs: list[float],
    by_the_depot: list[float],
    windows: Sequence[Window],
    trip_counts: bool,
) -> tuple[int, ...]:
    """A way whose last trip started earlier has less room left, so it is followed only while it is the better."""
    ways = [_Way(0, 0.0, 0.0, 0.0, 0, ())]
    for leg, (earliest, (opens, closes)) in enumerate(zip(trip_starts, windows, strict=True)):
        choices = [(way, legs[leg]) for way in ways if way.first >= earliest]
        if leg:
            best = ways[0]
            detours = best.detours + (by_the_depot[leg] - legs[leg] if legs[leg] < math.inf else 0.0)
            reloading = _Way(best.trips + trip_counts, best.lateness, best.now, detours, leg, (*best.reloads, leg))
            choices.append((reloading, by_the_depot[leg]))
        ways = []
        for (trips, lateness, now, *rest), time in reversed(choices):
            now = max(now + time, opens)
            way = _Way(trips, lateness + (now - closes if now > closes else 0.0), now, *rest)  # type: ignore[arg-type]
            if not ways or way < ways[-1]:
                ways.append(way)
        ways.reverse()
    return ways[0].reloads


def with_pickups_put_off(loads: Loads, vehicle: int, path: Ints, detours: Callable[[Ints, int], Floats]) -> Ints:
    """A path from depot to depot, in which each pickup that would overload the truck goes where there is room for it.

    `detours` gives what a stop adds to each leg of a path.
    """
    room = loads.capacities[vehicle] * (1 + ROUNDING)
    gains = loads.pickups - loads.deliveries
    load = loads.deliveries[path[1:-1]].sum(axis=0)
    kept = []
    put_off = []
    for place in path[1:-1].tolist():
        if (load + gains[place] <= room).all():
            load = load + gains[place]
            kept.append(place)
        else:
            put_off.append(place)
    path = np.array([path[0], *kept, path[-1]])
    while put_off:
        aboard = loads.aboard(path[1:-1]) + loads.deliveries[put_off].sum(axis=0)
        place = put_off.pop(0)
        fits = (np.maximum.accumulate(aboard[::-1])[::-1] + gains[place] <= room).all(axis=1)
        fits[-1] = True
        legs = np.flatnonzero(fits)
        path = np.insert(path, legs[np.argmin(detours(path, place)[legs])] + 1, place)
    return path
