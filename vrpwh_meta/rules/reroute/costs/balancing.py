"""Evens out the groups that a change has touched, by shifting the seams between them.

A good change often looks bad at first, because it leaves the driver waiting in one group and the helper in the next.
"""

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.reroute.costs.meetings import settle
from vrpwh_meta.rules.reroute.costs.scores import plain_score
from vrpwh_meta.rules.reroute.data.links import pull_call, split_off_call
from vrpwh_meta.rules.reroute.data.overheads import (
    free_stop_time,
)
from vrpwh_meta.rules.reroute.data.state import (
    DRIVER,
    LIBRARY,
    TOUCHED_GROUPS,
    base_of,
    drive_time,
    group_at,
    is_free_stop,
    lane_at,
    walk_time,
)
from vrpwh_meta.search.state import State

LEAST_WAIT = 0.25  # In units of the scale. A shorter one is not worth a try.
MOST_SHIFTS = 3  # Stops, at each end of a group.
MOST_TAKEN_IN = 8


@LIBRARY.kernel()
def rebalance(state: State) -> None:
    """Wherever the driver of a touched group waits, fill the wait with the driver's stops on either side."""
    for index in range(1, state.lists[TOUCHED_GROUPS, 0] + 1):
        for at_end in range(2):
            for _ in range(MOST_SHIFTS):
                if not _takes_in(state, state.lists[TOUCHED_GROUPS, index], at_end == 1):
                    break


@LIBRARY.kernel()
def take_in_free_stops(state: State, group: int, helper: int) -> None:
    """While the driver would wait for a helper, widen their group by the free stop beside it that helps more."""
    record, lane = group_at(state, group), lane_at(state, group, helper)
    for _ in range(MOST_TAKEN_IN):
        if not (is_free_stop(state, record.prev) or is_free_stop(state, record.next)):
            return
        settle(state)
        sooner, later = group_at(state, record.prev).leave, group_at(state, record.next).leave
        early = late = 0.0
        if is_free_stop(state, record.prev):
            early = free_stop_time(state, record.prev) + drive_time(state, sooner, record.leave)
            early += walk_time(state, record.leave, lane.first) - walk_time(state, sooner, lane.first)
        if is_free_stop(state, record.next):
            late = free_stop_time(state, record.next) + drive_time(state, record.rejoin, later)
            late += walk_time(state, lane.last, record.rejoin) - walk_time(state, lane.last, later)
        if lane_at(state, group, DRIVER).slack <= 0 or max(early, late) <= 0:
            return
        _pull(state, record.prev if early > late else record.next, group, early <= late)


@kernel(inline=True)
def _pull(state: State, other: int, group: int, at_end: bool) -> None:
    """Have a group take over the driver's nearest call from the group after it, or else before it."""
    stop = lane_at(state, other, DRIVER).first if at_end else lane_at(state, other, DRIVER).last
    pull_call(state, stop, base_of(state, stop), group, at_end)


@kernel(inline=True)
def _takes_in(state: State, group: int, at_end: bool) -> bool:
    """Move the driver's next call, or last, into a settled group if that makes the day no longer."""
    record, lane, least = group_at(state, group), lane_at(state, group, DRIVER), LEAST_WAIT * state.route.scale
    if not record.walked or lane.slack < least:
        return False
    other = record.next if at_end else record.prev
    theirs, shared = lane_at(state, other, DRIVER), group_at(state, other).walked > 0
    if not theirs.count or (shared and theirs.slack > 0):
        return False
    before = plain_score(state, state.sums)
    _pull(state, other, group, at_end)
    settle(state)
    if plain_score(state, state.sums) <= before:
        return True
    if shared:
        _pull(state, group, other, not at_end)
    else:
        split_off_call(state, lane.last if at_end else lane.first, group if at_end else record.prev, not at_end)
    settle(state)
    return False
