"""Times the driver's lane stop by stop, where it may have loops."""

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.reroute.costs.serving import served
from vrpwh_meta.rules.reroute.data.loops import share_a_loop
from vrpwh_meta.rules.reroute.data.overheads import parking_time
from vrpwh_meta.rules.reroute.data.state import (
    DRIVER,
    LONG_AGO,
    LOOP_LIBRARY,
    base_of,
    drive_time,
    group_at,
    lane_at,
    node_at,
    stop_at,
    walk_time,
)
from vrpwh_meta.search.state import State
from vrpwh_meta.support.arrays import NOWHERE


@kernel(inline=True)
def inner_time(state: State, stop: int) -> float:
    """From when the truck is parked for this stop, until the driver is back from the last of the lane."""
    time = 0.0
    while stop != NOWHERE:
        following = node_at(state, stop).next
        time += _walk_to(state, stop) + stop_at(state, stop).service + _walk_back(state, stop)
        if following != NOWHERE:
            drive = drive_time(state, base_of(state, stop), base_of(state, following))
            time += drive + parking_time(state, base_of(state, following), drive > 0)
        stop = following
    return time


@kernel(inline=True)
def _walk_to(state: State, stop: int) -> float:
    """From the stop before on the loop, or from the truck."""
    node = node_at(state, stop)
    if not node.loop:
        return 0.0
    return walk_time(state, node.prev if share_a_loop(state, stop, node.prev) else node.base, stop)


@kernel(inline=True)
def _walk_back(state: State, stop: int) -> float:
    """To the truck, if the stop is the last of a loop."""
    node = node_at(state, stop)
    return walk_time(state, stop, node.base) if node.loop and not share_a_loop(state, stop, node.next) else 0.0


@LOOP_LIBRARY.kernel()
def drive_and_walk(state: State, group: int, now: float, timed: bool) -> float:
    """Take the driver through a group, from whose first place the truck may leave `now`.

    Moves the driver's `available` on, and returns when the truck arrives where the group rejoins. A call serves before
    its loops, so to serve after one takes a new call in the same place.
    """
    record = group_at(state, group)
    here = record.leave
    looped = group_at(state, record.prev).looped != 0 and group_at(state, record.prev).rejoin == here
    arrives = LONG_AGO
    done = state.crew[DRIVER].available
    stop = lane_at(state, group, DRIVER).first
    while stop != NOWHERE:
        node = node_at(state, stop)
        drive = 0.0
        if node.base != here or (looped and not node.loop):
            drive = drive_time(state, here, node.base)
            arrives = done = max(now, done) + drive
            here = node.base
        done += record.parks if node.prev == NOWHERE else parking_time(state, here, drive > 0)
        done += _walk_to(state, stop)
        done = served(state, stop, done) if timed else done + stop_at(state, stop).service
        done += _walk_back(state, stop)
        looped = node.loop != 0
        stop = node.next
    if here != record.rejoin:
        arrives = done = max(now, done) + drive_time(state, here, record.rejoin)
    state.crew[DRIVER].available = done
    return arrives
