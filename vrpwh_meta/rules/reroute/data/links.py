"""The few writes that every edit is made of. Each logs what an undo needs, and notes what it leaves to be costed.

An edit writes through these alone, so it has nothing to remember.
"""

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.reroute.data.limits import count_overruns, freshest_helper
from vrpwh_meta.rules.reroute.data.overheads import (
    time_to_serve,
)
from vrpwh_meta.rules.reroute.data.state import (
    ABSENT,
    DRIVER,
    LIBRARY,
    LOOP_LIBRARY,
    LOOSE,
    OPENING,
    STALE,
    base_of,
    changing_group,
    changing_node,
    group_at,
    lane_at,
    node_at,
    stop_at,
)
from vrpwh_meta.search.state import State, enlist
from vrpwh_meta.support.arrays import NOWHERE, Records


@kernel(inline=True)
def has_room(state: State, group: int, person: int, stops: int, load: float) -> bool:
    """Whether a lane can take so many more stops, with so much more load."""
    lane = lane_at(state, group, person)
    return person == DRIVER or (lane.count + stops <= state.route.carry and lane.load + load <= state.route.carry_load)


@kernel(inline=True)
def may_serve(state: State, person: int, stop: int) -> bool:
    """Whether a stop is open to a member of the crew."""
    return stop_at(state, stop).drivable if person == DRIVER else stop_at(state, stop).eligible


@kernel(inline=True)
def _detour(state: State, person: int, before: int, stop: int, after: int) -> float:
    """What a stop adds to a lane's inner time."""
    time = stop_at(state, stop).service
    if before != NOWHERE:
        time += time_to_serve(state, person, before, stop)
    if after != NOWHERE:
        time += time_to_serve(state, person, stop, after)
        if before != NOWHERE:
            time -= time_to_serve(state, person, before, after)
    return time


@LIBRARY.kernel()
def link(state: State, stop: int, group: int, person: int, before: int) -> None:
    """Put a stop that is in no lane into one: after another, or first if that is NOWHERE.

    The driver serves it at its door or, if the truck cannot park there, on a loop of its own.
    """
    changing_group(state, group).walked += person != DRIVER
    lane, node = lane_at(state, group, person), changing_node(state, stop)
    after = lane.first if before == NOWHERE else node_at(state, before).next
    node.prev, node.next, node.group, node.helper = before, after, group, person
    node.base = stop_at(state, stop).base if person == DRIVER else stop
    node.loop = stop_at(state, stop).loop if person == DRIVER else 0
    _tie(state, group, person, before, stop)
    _tie(state, group, person, stop, after)
    lane.count += 1
    lane.timed += stop_at(state, stop).timed
    lane.load += stop_at(state, stop).load
    lane.inner += _detour(state, person, before, stop, after)


@LIBRARY.kernel()
def unlink(state: State, stop: int) -> None:
    """Take a stop out of its lane, if it is in one. A group that is left empty stays until it is costed."""
    if node_at(state, stop).group == NOWHERE:
        return
    node = changing_node(state, stop)
    group, person, node.group = node.group, node.helper, NOWHERE
    changing_group(state, group).walked -= person != DRIVER
    lane = lane_at(state, group, person)
    _tie(state, group, person, node.prev, node.next)
    lane.count -= 1
    lane.timed -= stop_at(state, stop).timed
    lane.load = lane.load - stop_at(state, stop).load if lane.count else 0.0
    lane.inner = lane.inner - _detour(state, person, node.prev, stop, node.next) if lane.count else 0.0


@kernel(inline=True)
def new_loop(state: State) -> int:
    """A number that no loop has."""
    state.totals.loops += 1
    return state.totals.stops + state.totals.loops


@LOOP_LIBRARY.kernel()
def set_loop(state: State, stop: int, base: int, loop: int) -> None:
    """Have the driver walk to a stop in the driver's lane from a place, or with `loop` 0, serve it at its door."""
    node = changing_node(state, stop)
    node.base = base
    node.loop = loop
    changing_group(state, node.group)
    _tie(state, node.group, DRIVER, node.prev, stop)
    _tie(state, node.group, DRIVER, stop, node.next)


@LIBRARY.kernel()
def shift(state: State, stop: int, group: int, person: int, before: int) -> None:
    """Move a stop to another place in a lane. If it stays the driver's, it stays on any loop."""
    node = node_at(state, stop)
    base = node.base
    loop = node.loop
    unlink(state, stop)
    link(state, stop, group, person, before)
    if loop and person == DRIVER:
        node.base = base
        node.loop = loop


@kernel(inline=True)
def take_out(state: State, stop: int) -> None:
    """Unlink a stop that may stay out for a while. It is put back, at the latest, when the cost is asked for."""
    unlink(state, stop)
    enlist(state, ABSENT, stop)


@kernel(inline=True)
def _tie(state: State, group: int, person: int, before: int, after: int) -> None:
    """Make two stops neighbors in a lane. A new end of the lane calls the meeting place there into question."""
    enlist(state, STALE, group)
    if before == NOWHERE:
        lane_at(state, group, person).first = after
        enlist(state, LOOSE, group)
    else:
        changing_node(state, before).next = after
    if after == NOWHERE:
        lane_at(state, group, person).last = before
        enlist(state, LOOSE, group_at(state, group).next)
    else:
        changing_node(state, after).prev = before


@LIBRARY.kernel()
def tie_groups(state: State, before: int, after: int) -> None:
    """Make one group follow another."""
    changing_group(state, before).next, changing_group(state, after).prev = after, before
    enlist(state, STALE, after)
    enlist(state, LOOSE, after)


@LIBRARY.kernel()
def close_group(state: State, group: int) -> None:
    """Drop an empty group."""
    record = changing_group(state, group)
    if state.route.limited:
        count_overruns(state, group)
    tie_groups(state, record.prev, record.next)
    state.sums.plain -= record.time
    record.prev = NOWHERE
    record.time = 0.0
    record.next_unused = state.sums.unused
    state.sums.unused = group


@kernel(inline=True)
def set_leave(state: State, group: int, place: int) -> None:
    """Have a group's helpers leave the truck at a place."""
    changing_group(state, group).leave = place
    enlist(state, STALE, group)


@kernel(inline=True)
def set_rejoin(state: State, group: int, place: int) -> None:
    """Have them rejoin it at a place, from which the next group is then reached."""
    changing_group(state, group).rejoin = place
    enlist(state, STALE, group)
    enlist(state, STALE, group_at(state, group).next)


@LIBRARY.kernel()
def open_group(state: State, before: int, place: int) -> int:
    """A new, empty group after another, which for now leaves and rejoins at one place."""
    if state.sums.unused == NOWHERE:
        close_group(state, _emptied(state, before))
    group = state.sums.unused
    record, after = changing_group(state, group), group_at(state, before).next
    state.sums.unused = record.next_unused
    record.leave = record.rejoin = place
    tie_groups(state, before, group)
    tie_groups(state, group, after)
    return group


@kernel(inline=True)
def _emptied(state: State, but: int) -> int:
    """An emptied group stays until it is costed. When all the groups are in use, most of them are such."""
    group = group_at(state, OPENING).next
    while group == but or group_at(state, group).walked or lane_at(state, group, DRIVER).count:
        group = group_at(state, group).next
    return group


@LIBRARY.kernel()
def alone_after(state: State, stop: int, before: int, person: int) -> int:
    """Give a stop that is in no lane a new group of its own, after another. For a helper the truck waits at it."""
    record = stop_at(state, stop)
    group = open_group(state, before, record.drop)
    link(state, stop, group, person, NOWHERE)
    if record.pick_up != record.drop:
        set_rejoin(state, group, record.pick_up)
    return group


@kernel(inline=True)
def free_after(state: State, stop: int, before: int) -> int:
    """A group of its own for a stop that is in no lane. The driver is preferred, but not a loop to a helper."""
    own = stop_at(state, stop)
    return alone_after(state, stop, before, DRIVER if own.drivable or not own.eligible else freshest_helper(state))


@LIBRARY.kernel()
def pull_call(state: State, stop: int, base: int, group: int, at_end: bool) -> None:
    """Move the driver's stops at one base to an end of another group's lane: from a stop on, or back from it."""
    while stop != NOWHERE and base_of(state, stop) == base:
        following = node_at(state, stop).next if at_end else node_at(state, stop).prev
        shift(state, stop, group, DRIVER, lane_at(state, group, DRIVER).last if at_end else NOWHERE)
        stop = following


@LIBRARY.kernel()
def split_off_call(state: State, stop: int, before: int, forward: bool) -> None:
    """Give a stop at an end of the driver's lane a new group after another, with the rest of its call."""
    node = node_at(state, stop)
    base = node.base
    loop = node.loop
    following = node.next if forward else node.prev
    unlink(state, stop)
    group = open_group(state, before, base)
    link(state, stop, group, DRIVER, NOWHERE)
    node.base = base
    node.loop = loop
    pull_call(state, following, base, group, forward)


@LIBRARY.kernel()
def hand_over_tail(state: State, first: int, group: int, person: int) -> None:
    """Move a stop and those after it in its lane to the end of another lane."""
    while first != NOWHERE:
        following = node_at(state, first).next
        shift(state, first, group, person, lane_at(state, group, person).last)
        first = following


@kernel(inline=True)
def link_row(state: State, row: Records, group: int) -> None:
    """Put the stop of a table's row last in its lane of a group."""
    link(state, row.stop, group, row.helper, lane_at(state, group, row.helper).last)
    if row.loop:
        set_loop(state, row.stop, row.base, row.loop)
