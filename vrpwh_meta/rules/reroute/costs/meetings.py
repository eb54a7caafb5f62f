"""After an edit: tidies the groups that it changed, chooses their meeting places, and times them."""

import numpy as np

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.reroute.costs.tidying import tidy_loops
from vrpwh_meta.rules.reroute.costs.timing import retime
from vrpwh_meta.rules.reroute.data.limits import price_of_moving
from vrpwh_meta.rules.reroute.data.links import close_group, set_leave, set_rejoin, split_off_call
from vrpwh_meta.rules.reroute.data.overheads import (
    parking_time,
    stand_time,
    with_handover,
)
from vrpwh_meta.rules.reroute.data.state import (
    CLOSING,
    DRIVER,
    LIBRARY,
    LOOSE,
    MOST_OPTIONS,
    STALE,
    UNKNOWN,
    base_of,
    drive_time,
    group_at,
    lane_at,
    stop_at,
    walk_time,
)
from vrpwh_meta.search.state import State, clear, enlist
from vrpwh_meta.support.arrays import NOWHERE

EFFORT_SHARE = 1e-3  # Of two places that cost the same, the one that leaves more slack wins.


@LIBRARY.kernel()
def settle(state: State) -> None:
    """Bring the makespan with the windows aside up to date, for the stops that are in the plan."""
    index = 0
    if state.lists[STALE, 0]:
        state.sums.known, state.totals.scheduled = UNKNOWN, 0
    while index < state.lists[STALE, 0]:
        index += 1
        group = state.lists[STALE, index]
        if group > CLOSING and group_at(state, group).prev != NOWHERE:
            if state.route.loops:
                tidy_loops(state, group)
            if not group_at(state, group).walked:
                _into_free_stops(state, group)
    for index in range(1, state.lists[LOOSE, 0] + 1):
        group = state.lists[LOOSE, index]
        before = group_at(state, group).prev
        if before != NOWHERE and (group_at(state, before).walked or group_at(state, group).walked):
            _choose_meeting(state, before, group)
    for index in range(1, state.lists[STALE, 0] + 1):
        if group_at(state, state.lists[STALE, index]).prev != NOWHERE:
            retime(state, state.lists[STALE, index])
    clear(state, STALE)
    clear(state, LOOSE)


@kernel()
def _into_free_stops(state: State, group: int) -> None:
    """A group with no outing becomes a group for each of the driver's stops. With loops it is one call already."""
    lane, record = lane_at(state, group, DRIVER), group_at(state, group)
    if lane.count == 0:
        close_group(state, group)
        return
    while lane.count > 1 and not state.route.loops:
        split_off_call(state, lane.last, group, False)
    place = base_of(state, lane.first)
    if record.leave != place or record.rejoin != place:
        set_leave(state, group, place)
        set_rejoin(state, group, place)
        enlist(state, LOOSE, group)
        enlist(state, LOOSE, record.next)


@kernel()
def _choose_meeting(state: State, before: int, after: int) -> None:
    """Choose where one group rejoins and the next leaves, with their other ends held.

    The places worth a look are the ends of the lanes, and each group's other end. This only estimates the times,
    and takes it that the truck has moved before each parking.
    """
    ending, starting, options = group_at(state, before), group_at(state, after), state.options
    state.totals.meetings += 1
    count = _offer(state, _offer(state, 0, ending.rejoin), starting.leave)
    present = count - 1
    for person in range(state.route.helpers + 1):
        if ending.walked and lane_at(state, before, person).count:
            count = _offer(state, count, stop_at(state, base_of(state, lane_at(state, before, person).last)).pick_up)
        if starting.walked and lane_at(state, after, person).count:
            count = _offer(state, count, stop_at(state, base_of(state, lane_at(state, after, person).first)).drop)
    count = _offer(state, count, ending.leave) if ending.walked else count
    count = _offer(state, count, starting.rejoin) if starting.walked else count
    rejoins = count if ending.walked else 1
    first_leave, leaves = (0, count) if starting.walked else (present, present + 1)

    _look_both_ways(state, before, after)
    for rejoin in range(rejoins):
        _time_ending(state, before, rejoin)
    for leave in range(first_leave, leaves):
        options[leave].starts = _time_starting(state, after, options[leave].place, 0.0, 0.0)
    for index in range(count if state.route.limited else 0):
        option = options[index]
        option.overrun = price_of_moving(state, after, False, option.place, NOWHERE)
        option.starts += option.overrun
        option.ends += price_of_moving(state, before, True, option.place, NOWHERE)
    least, best_rejoin, best_leave = np.inf, 0, present
    for rejoin in range(rejoins):
        option = options[rejoin]
        for leave in range(first_leave, leaves):
            time = option.ends + drive_time(state, option.place, options[leave].place) + options[leave].starts
            if leave == rejoin and option.driver_spare + option.helper_spare > 0:
                time = option.ends + option.overrun
                time += _time_starting(state, after, option.place, option.driver_spare, option.helper_spare)
            if time < least:
                least, best_rejoin, best_leave = time, rejoin, leave
    if best_rejoin != 0:
        set_rejoin(state, before, options[best_rejoin].place)
    if best_leave != present:
        set_leave(state, after, options[best_leave].place)


@kernel(inline=True)
def _offer(state: State, count: int, place: int) -> int:
    """Add a place to the options, unless it is among them. A branch on that would often be mispredicted."""
    if count == MOST_OPTIONS:
        return count
    is_new = state.offered[np.uint64(place)] != state.totals.meetings
    state.offered[np.uint64(place)], state.options[np.uint64(count)].place = state.totals.meetings, place
    return count + is_new


@kernel(inline=True)
def _look_both_ways(state: State, before: int, after: int) -> None:
    """For each person: when the last stop of the one group is done, and what the other takes from its first stop."""
    leave = group_at(state, before).leave
    rejoin = group_at(state, after).rejoin
    for helper in range(1, state.route.helpers + 1):
        lane = lane_at(state, before, helper)
        if lane.count:
            state.crew[helper].ready = with_handover(state, walk_time(state, leave, lane.first)) + lane.inner
        lane = lane_at(state, after, helper)
        if lane.count:
            state.crew[helper].rest = lane.inner + walk_time(state, lane.last, rejoin)
    lane = lane_at(state, before, DRIVER)
    ready = with_handover(state, 0.0) if group_at(state, before).walked else 0.0
    state.gap.before = state.gap.after = NOWHERE
    if lane.count:
        first = base_of(state, lane.first)
        if first == leave:
            ready = max(0.0, ready - parking_time(state, leave, True) - stop_at(state, leave).service)
        ready += drive_time(state, leave, first) + parking_time(state, first, True) + lane.inner
        state.gap.before = base_of(state, lane.last)
    state.crew[DRIVER].ready = ready
    lane = lane_at(state, after, DRIVER)
    state.crew[DRIVER].rest = 0.0
    if lane.count:
        state.crew[DRIVER].rest = lane.inner + drive_time(state, base_of(state, lane.last), rejoin)
        state.gap.after = base_of(state, lane.first)


@kernel(inline=True)
def _time_ending(state: State, group: int, index: int) -> None:
    option = state.options[index]
    last = state.gap.before
    driver = state.crew[DRIVER].ready
    driver += drive_time(state, group_at(state, group).leave if last == NOWHERE else last, option.place)
    helpers = 0.0
    for helper in range(1, state.route.helpers + 1):
        lane = lane_at(state, group, helper)
        if lane.count:
            helpers = max(helpers, state.crew[helper].ready + walk_time(state, lane.last, option.place))
    ends = max(driver, helpers)
    option.ends, option.driver_spare = ends + EFFORT_SHARE * (driver + helpers), ends - driver
    option.helper_spare = 0.0
    if option.place == last:
        option.helper_spare = min(ends - helpers, stand_time(state, last))


@kernel(inline=True)
def _time_starting(state: State, group: int, leave: int, driver_spare: float, helper_spare: float) -> float:
    record = group_at(state, group)
    first = state.gap.after
    sets_off = with_handover(state, -helper_spare) if record.walked else 0.0
    if first == leave:
        driver = max(0.0, sets_off, stand_time(state, first) - driver_spare) - stop_at(state, first).service
    elif first == NOWHERE:
        driver = max(0.0, sets_off) + drive_time(state, leave, record.rejoin)
    else:
        driver = max(0.0, sets_off) + drive_time(state, leave, first) + parking_time(state, first, True)
    driver += state.crew[DRIVER].rest
    helpers = 0.0
    for helper in range(1, state.route.helpers + 1):
        lane = lane_at(state, group, helper)
        if lane.count:
            helpers = max(helpers, sets_off + walk_time(state, leave, lane.first) + state.crew[helper].rest)
    return max(driver, helpers) + EFFORT_SHARE * (driver + helpers)
