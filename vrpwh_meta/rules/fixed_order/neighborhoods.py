"""Which stops along the route are near each other."""

import numpy as np

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.fixed_order.route import Route, offset
from vrpwh_meta.search.state import State
from vrpwh_meta.support.arrays import Records

NARROWEST, WIDEST = 5, 64  # Limits on how many stops to each side count as nearby.


@kernel()
def measure_neighborhoods(route: Route, notes: Records) -> None:
    """Two stops are near if one could be walked to and from during the other's service."""
    count = len(notes)
    narrowest = count if count <= 2 * NARROWEST else NARROWEST
    for stop in range(count):
        for step in range(1, min(WIDEST + 1, count)):
            other = stop + step
            if other >= count:
                if route.lap == np.inf:
                    break
                other -= count
            longer = max(route.stops[stop].service, route.stops[other].service)
            if step <= narrowest or 0 <= 2 * offset(route, stop, other) < longer:
                notes[stop].ahead = step
                notes[other].behind = max(notes[other].behind, step)


@kernel(inline=True)
def walk_time(state: State, stop: int, other: int) -> float:
    """By the shorter way on a closed route."""
    return abs(offset(state.route, stop, other))


@kernel(inline=True)
def depot_drive_time(state: State, stop: int, back: bool) -> float:
    """The legs before a stop, or after it."""
    before = state.route.stops[stop].drive_before
    return max(0.0, state.route.drive - before) if back else before


@kernel(inline=True)
def depot_walk_time(state: State, stop: int, back: bool) -> float:
    """By the shorter way on a closed route."""
    record = state.route.stops[stop]
    walk = record.walk_after if back else record.position
    return min(walk, state.route.lap - walk)


@kernel(inline=True)
def nearby_count(state: State, stop: int) -> int:
    """See the toolkit."""
    return state.notes[stop].behind + state.notes[stop].ahead


@kernel(inline=True)
def nearby(state: State, stop: int, rank: int) -> int:
    """Outward, on both sides in turn."""
    behind, ahead = state.notes[stop].behind, state.notes[stop].ahead
    both = min(behind, ahead)
    if rank < 2 * both:
        other = stop + (rank // 2 + 1) * (1 - 2 * (rank & 1))
    else:
        other = stop + (rank - both + 1) * (1 if ahead > behind else -1)
    count = len(state.slots)
    return other + count if other < 0 else other - count if other >= count else other
