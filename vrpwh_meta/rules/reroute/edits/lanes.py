"""The toolkit's edits of the order. Each declines, and changes nothing, where eligibility or carry forbids it."""

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.reroute.data.links import (
    hand_over_tail,
    has_room,
    link,
    may_serve,
    open_group,
    set_rejoin,
    shift,
    unlink,
)
from vrpwh_meta.rules.reroute.data.state import (
    CLOSING,
    LIBRARY,
    group_at,
    lane_at,
    node_at,
    stop_at,
    travel_time,
    walk_time,
)
from vrpwh_meta.search.state import State, random
from vrpwh_meta.support.arrays import NOWHERE

LOOK_AHEAD = 30  # Groups in which a person's next stop is looked for.


@kernel(inline=True)
def served_next(state: State, stop: int, forward: bool) -> int:
    """The same person's stop after or before this one, or NOWHERE."""
    node = node_at(state, stop)
    group, found = node.group, node.next if forward else node.prev
    if group == NOWHERE:
        return NOWHERE
    for _ in range(LOOK_AHEAD):
        if found != NOWHERE:
            break
        group = group_at(state, group).next if forward else group_at(state, group).prev
        if group <= CLOSING:
            break
        lane = lane_at(state, group, node.helper)
        found = lane.first if forward else lane.last
    return found


@kernel()
def put_beside(state: State, stop: int, other: int, after: bool) -> bool:
    """Have whoever serves `other` serve a stop right after it or before it, in the same group."""
    node, target = node_at(state, stop), node_at(state, other)
    if stop == other or target.group == NOWHERE or not may_serve(state, target.helper, stop):
        return False
    same_lane = node.group == target.group and node.helper == target.helper
    if not (same_lane or has_room(state, target.group, target.helper, 1, stop_at(state, stop).load)):
        return False
    unlink(state, stop)
    link(state, stop, target.group, target.helper, other if after else target.prev)
    return True


@kernel(inline=True)
def _way_in(state: State, stop: int) -> int:
    """The place from which a stop is reached."""
    node, record = node_at(state, stop), group_at(state, node_at(state, stop).group)
    if node.prev != NOWHERE:
        return node.prev
    return record.leave if record.leave != stop else group_at(state, record.prev).rejoin


@kernel(inline=True)
def _way_out(state: State, stop: int) -> int:
    """The place to which its server goes on."""
    node, record = node_at(state, stop), group_at(state, node_at(state, stop).group)
    if node.next != NOWHERE:
        return node.next
    return record.rejoin if record.rejoin != stop else group_at(state, record.next).leave


@kernel()
def reverse(state: State, first: int, last: int) -> bool:
    """Reverse the part of a lane from one stop to another, if the second comes later in it."""
    start, end = node_at(state, first), node_at(state, last)
    if first == last or start.group == NOWHERE or start.group != end.group or start.helper != end.helper:
        return False
    person, stop = start.helper, first
    here, there = _way_in(state, first), _way_out(state, last)
    change = travel_time(state, person, here, last) + travel_time(state, person, first, there)
    change -= travel_time(state, person, here, first) + travel_time(state, person, last, there)
    while stop != last:
        following = node_at(state, stop).next
        if following == NOWHERE:
            return False
        change += travel_time(state, person, following, stop) - travel_time(state, person, stop, following)
        stop = following
    if change > state.totals.reach + lane_at(state, start.group, person).slack and not state.route.timed:
        return False
    reverse_lane(state, first, last)
    return True


@LIBRARY.kernel()
def reverse_lane(state: State, first: int, last: int) -> None:
    """Reverse the stops from one to a later one in the same lane."""
    end = node_at(state, last)
    while first != last:
        following = node_at(state, first).next
        shift(state, first, end.group, end.helper, last)
        first = following


@kernel(inline=True)
def _tail(state: State, first: int, person: int) -> tuple[int, float, bool]:
    """From a stop to the end of its lane: the stops, their load, and whether a person may serve them all."""
    count, load, allowed = 0, 0.0, True
    while first != NOWHERE:
        count, load = count + 1, load + stop_at(state, first).load
        allowed &= may_serve(state, person, first)
        first = node_at(state, first).next
    return count, load, allowed


@kernel()
def swap_tails(state: State, stop: int, other: int) -> bool:
    """See the toolkit."""
    one, two = node_at(state, stop), node_at(state, other)
    group, person, other_group, other_person = one.group, one.helper, two.group, two.helper
    if group == NOWHERE or other_group == NOWHERE or (group == other_group and person == other_person):
        return False
    count, load, allowed = _tail(state, stop, other_person)
    other_count, other_load, other_allowed = _tail(state, other, person)
    if not (
        allowed
        and other_allowed
        and has_room(state, group, person, other_count - count, other_load - load)
        and has_room(state, other_group, other_person, count - other_count, load - other_load)
    ):
        return False
    before = one.prev
    hand_over_tail(state, stop, other_group, other_person)
    while other != stop:
        following = node_at(state, other).next
        unlink(state, other)
        link(state, other, group, person, before)
        before, other = other, following
    return True


@kernel()
def split_group(state: State, stop: int, other: int) -> bool:
    """See the toolkit."""
    group = node_at(state, stop).group
    if group == NOWHERE or not group_at(state, group).walked:
        return False
    later = open_group(state, group, stop_at(state, stop).drop)
    set_rejoin(state, later, group_at(state, group).rejoin)
    set_rejoin(state, group, group_at(state, later).leave)
    for person in range(state.route.helpers + 1):
        if node_at(state, stop).helper == person:
            first = stop
        elif node_at(state, other).group == group and node_at(state, other).helper == person:
            first = other
        else:
            first = _cut_near(state, lane_at(state, group, person).first, stop)
        hand_over_tail(state, first, later, person)
    return True


@kernel(inline=True)
def _cut_near(state: State, first: int, place: int) -> int:
    """The stop of a lane that is nearest to a place, or by chance the one after that."""
    nearest = stop = first
    while stop != NOWHERE:
        if walk_time(state, stop, place) < walk_time(state, nearest, place):
            nearest = stop
        stop = node_at(state, stop).next
    return nearest if nearest == NOWHERE or random(state) < 0.5 else node_at(state, nearest).next


@kernel()
def merge_groups(state: State, stop: int, forward: bool) -> bool:
    """Make one group of a stop's and the one after it, or before it."""
    group = node_at(state, stop).group
    if group == NOWHERE:
        return False
    group, later = (group, group_at(state, group).next) if forward else (group_at(state, group).prev, group)
    if min(group, later) <= CLOSING or not (group_at(state, group).walked or group_at(state, later).walked):
        return False
    for helper in range(1, state.route.helpers + 1):
        if not has_room(state, group, helper, lane_at(state, later, helper).count, lane_at(state, later, helper).load):
            return False
    set_rejoin(state, group, group_at(state, later).rejoin)
    for person in range(state.route.helpers + 1):
        hand_over_tail(state, lane_at(state, later, person).first, group, person)
    return True
