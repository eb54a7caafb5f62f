"""Finds a good place for a stop that is out of the plan, by estimates that cost a few look-ups each.

A place's price is what it adds to the day, plus a share of the work that it adds. The share keeps a stop from
squandering slack that the next one could use.
"""

import numpy as np

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.reroute.costs.balancing import take_in_free_stops
from vrpwh_meta.rules.reroute.costs.meetings import settle
from vrpwh_meta.rules.reroute.data.limits import freshest_helper, outing_time, overrun_price, price_of_moving
from vrpwh_meta.rules.reroute.data.links import (
    alone_after,
    free_after,
    hand_over_tail,
    has_room,
    link,
    may_serve,
    open_group,
    set_loop,
    set_rejoin,
    unlink,
)
from vrpwh_meta.rules.reroute.data.overheads import (
    free_stop_time,
    parking_time,
    with_handover,
)
from vrpwh_meta.rules.reroute.data.state import (
    ABSENT,
    CLOSING,
    DRIVER,
    LIBRARY,
    OPENING,
    STALE,
    base_of,
    detour_after,
    drive_time,
    group_at,
    is_free_stop,
    lane_at,
    node_at,
    stop_at,
    travel_time,
    walk_time,
)
from vrpwh_meta.rules.reroute.edits.entry import ALONE, NEW_GROUP, begin_entry, note, skips, untimely
from vrpwh_meta.rules.reroute.edits.loop_entries import weigh_loop_in_gap, weigh_loops
from vrpwh_meta.search.state import State, clear, random
from vrpwh_meta.support.arrays import NOWHERE

NEIGHBORS = 8  # The stops beside which places are looked for.
OUTINGS = 4  # The new outings that are weighed.
LONGEST_SPAN = 12  # Free stops that a new outing may take in.
USUAL_SHARE = 0.1


@kernel()
def insert(state: State, stop: int, skip: float, share: float) -> None:
    """See the toolkit."""
    unlink(state, stop)
    find_entry(state, stop, True, stop_at(state, stop).eligible, skip, share)
    enter(state, stop)


@kernel()
def bring_back(state: State, stop: int) -> None:
    """Give the driver a stop that is out."""
    if node_at(state, stop).group == NOWHERE:
        find_entry(state, stop, True, False, 0.0, USUAL_SHARE)
        enter(state, stop)


@LIBRARY.kernel()
def weigh_outing(state: State, stop: int, before: int, share: float) -> None:
    """Weigh a new outing from the gap after a group. It takes in free stops while the truck would wait."""
    after = group_at(state, before).next
    leave, rejoin = group_at(state, before).rejoin, group_at(state, after).leave
    own = with_handover(state, stop_at(state, stop).service)
    truck = drive_time(state, leave, rejoin)
    out, back = walk_time(state, leave, stop), walk_time(state, stop, rejoin)
    last, helper = before, freshest_helper(state)
    if spares_parking_or_walking(state, stop):
        price = (detour_after(state, before, stop, stop) + own) * (1 + share)
        if price < state.entry.price:
            price += untimely(state, stop, leave, drive_time(state, leave, stop))
            note(state, price, 0.0, before, helper, ALONE, before)
    for _ in range(LONGEST_SPAN):
        # A helper who leaves or rejoins at a free stop is out while the driver serves it.
        early, late = _free_service(state, before), _free_service(state, after)
        wait = own + out + back - truck - max(0.0, early) - max(0.0, late)
        price = max(0.0, wait) + share * (own + out + back)
        if price < state.entry.price:
            if state.route.limited:
                price += overrun_price(state, helper, out + stop_at(state, stop).service + back, out + back)
            note(state, price + untimely(state, stop, leave, out), 0.0, before, helper, NEW_GROUP, last)
        if wait <= 0 or (early < 0 and late < 0):
            return
        sooner = group_at(state, group_at(state, before).prev).rejoin if early >= 0 else leave
        later = group_at(state, group_at(state, after).next).leave if late >= 0 else rejoin
        sooner_gain = early + drive_time(state, sooner, leave) + out - walk_time(state, sooner, stop)
        later_gain = late + drive_time(state, rejoin, later) + back - walk_time(state, stop, later)
        if late < 0 or (early >= 0 and sooner_gain > later_gain):
            truck += early + drive_time(state, sooner, leave)
            before, leave, out = group_at(state, before).prev, sooner, walk_time(state, sooner, stop)
        else:
            truck += late + drive_time(state, rejoin, later)
            last, after, rejoin, back = after, group_at(state, after).next, later, walk_time(state, stop, later)


@LIBRARY.kernel()
def find_entry(state: State, stop: int, by_driver: bool, by_helper: bool, skip: float, share: float) -> int:
    """Put the best place near a stop in `state.entry`. Returns the nearby stop that led to it, or NOWHERE."""
    settle(state)
    entry, guide, seen, outings = state.entry, NOWHERE, 0, 0
    begin_entry(state)
    if by_driver:
        _weigh_free_stop(state, stop, OPENING, 0.0, share)
        _weigh_free_stop(state, stop, group_at(state, CLOSING).prev, 0.0, share)
        if state.route.loops:
            weigh_loop_in_gap(state, stop, OPENING, state.totals.stops, skip, share)
            weigh_loop_in_gap(state, stop, group_at(state, CLOSING).prev, state.route.home, skip, share)
    for rank in range(state.route.nearby):
        other, price = state.nearby[stop, rank], entry.price
        if node_at(state, other).group == NOWHERE:
            continue
        weigh_beside(state, stop, other, by_driver, by_helper, skip, share)
        if state.route.loops and by_driver:
            weigh_loops(state, stop, other, skip, share)
        # A new outing is tried beside the nearest stop, and beside the nearest few free stops.
        group = node_at(state, other).group
        if by_helper and (seen == 0 or (outings < OUTINGS and not group_at(state, group).walked)):
            outings += 1
            if not skips(state, skip):
                weigh_outing(state, stop, group if random(state) < 0.5 else group_at(state, group).prev, share)
        guide = other if entry.price < price else guide
        seen += 1
        if seen == NEIGHBORS:
            break
    if by_helper and not seen and not skips(state, skip):
        weigh_outing(state, stop, OPENING, share)
    state.totals.effort += 10 * seen
    return guide


@kernel(inline=True)
def spares_parking_or_walking(state: State, stop: int) -> bool:
    """Whether the terms may make it worth the truck's while to bring a helper to a stop's very door."""
    return stop_at(state, stop).drivable and (parking_time(state, stop, True) > 0 or state.route.limited > 0)


@kernel(inline=True)
def weigh_beside(
    state: State, stop: int, other: int, by_driver: bool, by_helper: bool, skip: float, share: float
) -> None:
    """Weigh the places on either side of another stop, and if that is the driver's, at the ends of the outings."""
    node = node_at(state, other)
    group, person, record = node.group, node.helper, group_at(state, node.group)
    if by_driver and node.prev == NOWHERE:
        _weigh_free_stop(state, stop, record.prev, skip, share)
    if by_driver and node.next == NOWHERE:
        _weigh_free_stop(state, stop, group, skip, share)
    if not record.walked:
        return
    load = stop_at(state, stop).load
    wanted = by_driver if person == DRIVER else by_helper
    if wanted and may_serve(state, person, stop) and has_room(state, group, person, 1, load):
        _weigh_lane(state, stop, group, person, node.prev, other, skip, share)
        _weigh_lane(state, stop, group, person, other, node.next, skip, share)
    for helper in range(1, state.route.helpers + 1 if by_helper and person == DRIVER else 0):
        lane = lane_at(state, group, helper)
        if has_room(state, group, helper, 1, load):
            _weigh_lane(state, stop, group, helper, NOWHERE, lane.first, skip, share)
            if lane.count:
                _weigh_lane(state, stop, group, helper, lane.last, NOWHERE, skip, share)


@kernel(inline=True)
def _weigh_lane(
    state: State, stop: int, group: int, person: int, before: int, after: int, skip: float, share: float
) -> None:
    """Weigh one place in a lane, unless another nearby stop has led to it already."""
    if before != NOWHERE or after != NOWHERE:
        beside, side = (np.uint64(after), 0) if before == NOWHERE else (np.uint64(before), 1)
        if state.weighed[beside, side] == state.entry.turn:
            return
        state.weighed[beside, side] = state.entry.turn
    record, lane = group_at(state, group), lane_at(state, group, person)
    here = record.leave if before == NOWHERE else base_of(state, before)
    there = record.rejoin if after == NOWHERE else base_of(state, after)
    if here == there and before != NOWHERE and after != NOWHERE:
        return  # The truck would have to leave in the middle of a call.
    way, own = travel_time(state, person, here, stop), stop_at(state, stop).service
    own += _parking(state, here, stop, there) if person == DRIVER else 0.0
    work = way + own + travel_time(state, person, stop, there)
    sets_out = person != DRIVER and not lane.count
    work = with_handover(state, work) if sets_out else work - travel_time(state, person, here, there)
    price = max(0.0, work - lane.slack) + share * work
    if price < state.entry.price and state.route.limited and person != DRIVER:
        more = work - with_handover(state, 0.0) if sets_out else work
        price += overrun_price(state, person, outing_time(state, group, person) + more, more - own)
    if (before == NOWHERE) != (after == NOWHERE):
        price = min(price, _price_with_meeting(state, stop, own, group, person, after == NOWHERE, share))
    if price < state.entry.price:
        note(state, price + untimely(state, stop, here, way), skip, group, person, before, group)


@kernel()
def _price_with_meeting(
    state: State, stop: int, own: float, group: int, person: int, at_end: bool, share: float
) -> float:
    """The price of a place at one end of a lane, if the crew then meets at the stop, which takes `own` itself."""
    record = group_at(state, group)
    beside = record.next if at_end else record.prev
    old, beyond = (
        (record.rejoin, group_at(state, beside).leave) if at_end else (record.leave, group_at(state, beside).rejoin)
    )
    longer, work = _shift_meeting(state, group, at_end, stop, person, own)
    onward = drive_time(state, stop, beyond) - drive_time(state, old, beyond)
    if not at_end:
        onward = drive_time(state, beyond, stop) - drive_time(state, beyond, old)
    price, shared = longer + onward + share * (work + onward), np.inf
    if old == beyond and group_at(state, beside).walked:
        other_longer, other_work = _shift_meeting(state, beside, not at_end, stop, NOWHERE, 0.0)
        shared = longer + other_longer + share * (work + other_work)
    if min(price, shared) < state.entry.price and state.route.limited:
        shared += price_of_moving(state, beside, not at_end, stop, NOWHERE)
        return min(price, shared) + price_of_moving(state, group, at_end, stop, person)
    return min(price, shared)


@kernel(inline=True)
def _shift_meeting(
    state: State, group: int, at_end: bool, place: int, server: int, service: float
) -> tuple[float, float]:
    """How much longer a group takes with one of its ends elsewhere, and how much more work that is for all."""
    record, longer, work = group_at(state, group), -np.inf, 0.0
    for person in range(state.route.helpers + 1):
        lane, extra = lane_at(state, group, person), service if person == server else 0.0
        if lane.count or person == DRIVER:
            if at_end:
                last = base_of(state, lane.last) if lane.count else record.leave
                extra += travel_time(state, person, last, place) - travel_time(state, person, last, record.rejoin)
            else:
                first = base_of(state, lane.first) if lane.count else record.rejoin
                extra += travel_time(state, person, place, first) - travel_time(state, person, record.leave, first)
            longer, work = max(longer, extra - lane.slack), work + extra
    return longer, work


@kernel(inline=True)
def _weigh_free_stop(state: State, stop: int, before: int, skip: float, share: float) -> None:
    own = stop_at(state, stop)
    price = (detour_after(state, before, own.drop, own.pick_up) + own.service) * (1 + share)
    if price < state.entry.price:
        here, there = group_at(state, before).rejoin, group_at(state, group_at(state, before).next).leave
        if own.drivable:
            price += _parking(state, here, stop, there) * (1 + share)
        else:
            walk = walk_time(state, own.drop, stop) + walk_time(state, stop, own.pick_up)
            price += with_handover(state, walk) * (1 + share)
        price += untimely(state, stop, here, drive_time(state, here, own.drop))
        note(state, price, skip, before, DRIVER, NEW_GROUP, before)


@kernel(inline=True)
def _parking(state: State, here: int, stop: int, there: int) -> float:
    """What parking adds on the way between two places. It adds nothing beside another stop at the same spot."""
    if not state.route.parks:
        return 0.0
    comes = here == stop or drive_time(state, here, stop) > 0
    return parking_time(state, stop, comes and (there == stop or drive_time(state, stop, there) > 0))


@kernel(inline=True)
def _free_service(state: State, group: int) -> float:
    """Negative for a group that is no free stop."""
    return free_stop_time(state, group) if is_free_stop(state, group) else -1.0


@LIBRARY.kernel()
def enter(state: State, stop: int) -> None:
    """Put a stop at `state.entry`."""
    entry = state.entry
    if entry.after == ALONE:
        alone_after(state, stop, entry.group, entry.helper)
    elif entry.after != NEW_GROUP:
        link(state, stop, entry.group, entry.helper, entry.after)
        if entry.helper != DRIVER:
            take_in_free_stops(state, entry.group, entry.helper)
    elif entry.helper == DRIVER:
        free_after(state, stop, entry.group)
    else:
        link(state, stop, open_outing(state, entry.group, entry.last), entry.helper, NOWHERE)
    if entry.loop:
        set_loop(state, stop, entry.base, entry.loop)


@kernel(inline=True)
def open_outing(state: State, before: int, last: int) -> int:
    """A new group after another, in which the driver serves the free stops up to the group `last`."""
    group = taken = open_group(state, before, group_at(state, before).rejoin)
    while last != before and taken != last:
        taken = group_at(state, taken).next
        hand_over_tail(state, lane_at(state, taken, DRIVER).first, group, DRIVER)
    set_rejoin(state, group, group_at(state, group_at(state, taken).next).leave)
    return group


@LIBRARY.kernel()
def complete(state: State) -> None:
    """Give the driver any stop that is still out, and settle."""
    if state.lists[ABSENT, 0] or state.lists[STALE, 0]:
        for index in range(1, state.lists[ABSENT, 0] + 1):
            bring_back(state, state.lists[ABSENT, index])
        clear(state, ABSENT)
        settle(state)
