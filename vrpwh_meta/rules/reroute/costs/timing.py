"""The one cost formula: how the crew gets through a group. With it, the running cost."""

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.reroute.costs.loops import drive_and_walk
from vrpwh_meta.rules.reroute.costs.serving import served
from vrpwh_meta.rules.reroute.data.limits import count_overruns
from vrpwh_meta.rules.reroute.data.overheads import (
    parking_time,
    time_to_serve,
    with_handover,
)
from vrpwh_meta.rules.reroute.data.state import (
    CLOSING,
    DRIVER,
    LONG_AGO,
    base_of,
    changing_group,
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
def pass_through(state: State, group: int, now: float, timed: bool) -> float:
    """When a group ends, if the one before ended `now`. Windows count only if `timed`.

    `crew[person].available` is when each could start something at the truck: before `now` for one who has been waiting.
    They gain by that if the group leaves from the call at which the last one ended.
    """
    record, crew = group_at(state, group), state.crew
    leave, rejoin, here = record.leave, record.rejoin, group_at(state, record.prev).rejoin
    if here != leave:
        now += drive_time(state, here, leave)
        for person in range(state.route.helpers + 1):
            crew[person].available = now
    for helper in range(1, state.route.helpers + 1 if record.walked else 0):
        lane = lane_at(state, group, helper)
        if lane.count:
            sets_off = with_handover(state, crew[helper].available)
            now = max(now, sets_off)
            arrives = sets_off + walk_time(state, leave, lane.first)
            if timed:
                state.notes[lane.first].starts = arrives
            done = arrives + lane.inner
            if timed and (lane.timed or state.totals.scheduled):
                done = _serve_from(state, helper, lane.first, arrives)[1]
            crew[helper].available = done + walk_time(state, lane.last, rejoin)

    arrives = drive_and_walk(state, group, now, timed) if state.route.loops else _drive(state, group, now, timed)
    crew[DRIVER].ready = crew[DRIVER].available
    now = max(now, crew[DRIVER].available)
    for helper in range(1, state.route.helpers + 1):
        crew[helper].ready = crew[helper].available
        crew[helper].available = max(crew[helper].available, arrives)
        now = max(now, crew[helper].available)
    return now


@kernel(inline=True)
def _drive(state: State, group: int, now: float, timed: bool) -> float:
    """Take a driver with no loops through a group, from whose first place the truck may leave `now`.

    Moves the driver's `available` on, and returns when the truck arrives where the group rejoins.
    """
    record = group_at(state, group)
    leave = record.leave
    rejoin = record.rejoin
    lane = lane_at(state, group, DRIVER)
    first, inner, parks, done = lane.first, lane.inner, record.parks, state.crew[DRIVER].available
    if timed and first != NOWHERE:
        state.notes[first].starts = now
    timed = timed and lane.timed + state.totals.scheduled > 0
    if first == leave:  # The driver serves this one on arrival, while the helpers take their parcels.
        done = served(state, first, done + parks) if timed else done + parks + stop_at(state, first).service
        first, parks = node_at(state, first).next, 0.0
        inner -= stop_at(state, leave).service
        if first != NOWHERE:
            parks = parking_time(state, first, drive_time(state, leave, first) > 0)
    elif first != NOWHERE:
        inner += drive_time(state, leave, first) + parks
    arrives, here = LONG_AGO, leave
    if first != NOWHERE:
        here, done = lane.last, max(now, done)
        if timed:
            arrives, done = _serve_from(state, DRIVER, first, done + drive_time(state, leave, first) + parks)
        else:
            arrives, done = done + inner - stop_at(state, here).service, done + inner
        if state.route.parks:
            arrives -= _last_parking(state, group)
    if here != rejoin:
        arrives = done = max(now, done) + drive_time(state, here, rejoin)
    state.crew[DRIVER].available = done
    return arrives


@kernel(inline=True)
def _last_parking(state: State, group: int) -> float:
    """Before the driver's last stop in a group."""
    last = lane_at(state, group, DRIVER).last
    before = node_at(state, last).prev
    if before == NOWHERE:
        return group_at(state, group).parks
    return parking_time(state, last, drive_time(state, before, last) > 0)


@kernel(inline=True)
def _serve_from(state: State, person: int, stop: int, arrives: float) -> tuple[float, float]:
    """Serve a lane from a stop on. Returns when its last stop could be started, and when that is done."""
    while True:
        done, following = served(state, stop, arrives), node_at(state, stop).next
        if following == NOWHERE:
            return arrives, done
        arrives, stop = done + time_to_serve(state, person, stop, following), following


@kernel()
def retime(state: State, group: int) -> None:
    """Time a group anew, windows aside, and then those after it for as long as they are affected."""
    if state.route.limited and group > CLOSING:
        count_overruns(state, group)
    while True:
        record = changing_group(state, group)
        reparked = state.route.parks and _find_parking(state, group)
        for person in range(state.route.helpers + 1):
            state.crew[person].available = -lane_at(state, record.prev, person).spare
        time, changed = pass_through(state, group, 0.0, False), False
        for person in range(state.route.helpers + 1):
            lane, spare = lane_at(state, group, person), time - state.crew[person].available
            changed |= spare != lane.spare
            lane.spare, lane.slack = spare, time - state.crew[person].ready
        state.sums.plain += time - record.time
        record.time = time
        if group == CLOSING or not (reparked or (changed and group_at(state, record.next).leave == record.rejoin)):
            return
        group = record.next


@kernel(inline=True)
def _find_parking(state: State, group: int) -> bool:
    """Set a group's `parks`, `parked` and `looped`, and say whether the next group is affected."""
    record = group_at(state, group)
    before = group_at(state, record.prev)
    lane = lane_at(state, group, DRIVER)
    here = record.leave
    parked = before.parked != 0 and drive_time(state, before.rejoin, here) == 0
    looped = before.looped != 0 and before.rejoin == here
    record.parks = 0.0
    if lane.count:
        first = base_of(state, lane.first)
        record.parks = parking_time(state, first, not parked or drive_time(state, here, first) > 0)
        here = base_of(state, lane.last)
        parked = True
        looped = node_at(state, lane.last).loop != 0
    parked = parked and drive_time(state, here, record.rejoin) == 0
    looped = looped and here == record.rejoin
    changed = parked != (record.parked != 0) or looped != (record.looped != 0)
    record.parked = parked
    record.looped = looped
    return changed
