"""Reads the driver's loops. A loop is a run of stops in the driver's lane that have the same `base` and `loop`."""

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.reroute.data.state import DRIVER, LOOP_LIBRARY, lane_at, node_at, stop_at, walk_time
from vrpwh_meta.search.state import State
from vrpwh_meta.support.arrays import NOWHERE, Records


@kernel(inline=True)
def is_same_loop(node: Records, other: Records) -> bool:
    """For the nodes of two neighbors in a lane."""
    return node.loop != 0 and node.loop == other.loop and node.base == other.base


@kernel(inline=True)
def share_a_loop(state: State, stop: int, other: int) -> bool:
    """For two neighbors in a lane, of which the second may be NOWHERE."""
    return other != NOWHERE and is_same_loop(node_at(state, stop), node_at(state, other))


@kernel(inline=True)
def along_loop(state: State, stop: int, forward: bool) -> int:
    """The stop after this one on its loop, or else the one before. NOWHERE is the truck."""
    other = node_at(state, stop).next if forward else node_at(state, stop).prev
    return other if share_a_loop(state, stop, other) else NOWHERE


@kernel(inline=True)
def end_of_loop(state: State, stop: int, forward: bool) -> int:
    """The last stop of a stop's loop, or else the first. A stop that is on no loop is its own."""
    while along_loop(state, stop, forward) != NOWHERE:
        stop = along_loop(state, stop, forward)
    return stop


@kernel(inline=True)
def measure_loop(state: State, first: int) -> tuple[int, float, float, float]:
    """A loop's stops, its load, its walking and its serving."""
    base = node_at(state, first).base
    here = base
    stop = first
    count = 0
    load = walk = service = 0.0
    while stop != NOWHERE:
        count += 1
        load += stop_at(state, stop).load
        walk += walk_time(state, here, stop)
        service += stop_at(state, stop).service
        here = stop
        stop = along_loop(state, stop, True)
    return count, load, walk + walk_time(state, here, base), service


@kernel(inline=True)
def fits_a_loop(state: State, stops: int, load: float) -> bool:
    """Whether the driver can carry the parcels of so many stops."""
    return stops <= state.route.carry and load <= state.route.carry_load


@kernel(inline=True)
def may_park(state: State, place: int) -> bool:
    """Whether the truck can be left at a stop or a depot."""
    return stop_at(state, place).drivable


@LOOP_LIBRARY.kernel()
def count_loops(state: State, group: int) -> float:
    """Bring the driver's walking up to date with a group's loops. Returns by how much they are too long."""
    lane = lane_at(state, group, DRIVER)
    walked = too_long = 0.0
    stop = lane.first
    while stop != NOWHERE:
        if node_at(state, stop).loop:
            _, _, walk, service = measure_loop(state, stop)
            walked += walk
            too_long += max(0.0, walk + service - state.route.max_outing)
        stop = node_at(state, end_of_loop(state, stop, True)).next
    state.sums.walks[DRIVER] += walked - lane.walk
    lane.walk = walked
    return too_long
