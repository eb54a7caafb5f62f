"""Finds a good place for a stop that is out of the plan, by estimates that cost a few look-ups each.

A place's price is what it adds to the day, plus a share of the work that it adds. The share keeps a stop from
squandering slack that the next one could use.
"""

import numpy as np

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.reroute.balancing import take_in_rides
from vrpwh_meta.rules.reroute.links import hand_over_tail, has_room, link, open_block, ride_after, unlink
from vrpwh_meta.rules.reroute.meetings import settle
from vrpwh_meta.rules.reroute.state import (
    CLOSING,
    DRIVER,
    LIBRARY,
    OPENING,
    block_at,
    detour_after,
    drive_time,
    is_ride,
    lane_at,
    node_at,
    stop_at,
    travel_time,
    walk_time,
)
from vrpwh_meta.rules.reroute.timing import start_of_service
from vrpwh_meta.search.state import State, random
from vrpwh_meta.support.arrays import NOWHERE

# In place of `entry.after`: a new block that follows `entry.block`. An outing takes in the rides up to `entry.last`.
NEW_BLOCK = -2
NEIGHBORS = 8  # The stops beside which places are looked for.
OUTINGS = 4  # The new outings that are weighed.
LONGEST_SPAN = 12  # Rides that a new outing may take in.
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
    if node_at(state, stop).block == NOWHERE:
        find_entry(state, stop, True, False, 0.0, USUAL_SHARE)
        enter(state, stop)


@LIBRARY.kernel()
def weigh_outing(state: State, stop: int, before: int, share: float) -> None:
    """Weigh a new outing from the gap after a block. It takes in rides on either side while the truck would wait."""
    after = block_at(state, before).next
    leave, rejoin = block_at(state, before).rejoin, block_at(state, after).leave
    own, truck = state.route.handover + stop_at(state, stop).service, drive_time(state, leave, rejoin)
    out, back = walk_time(state, leave, stop), walk_time(state, stop, rejoin)
    last = before
    for _ in range(LONGEST_SPAN):
        # A helper who leaves or rejoins at a ride's stop is out while the driver serves it.
        early, late = _service_of_ride(state, before), _service_of_ride(state, after)
        wait = own + out + back - truck - max(0.0, early) - max(0.0, late)
        price = max(0.0, wait) + share * (own + out + back)
        if price < state.entry.price:
            _note(state, price + _untimely(state, stop, leave, out), 0.0, before, 1, NEW_BLOCK, last)
        if wait <= 0 or (early < 0 and late < 0):
            return
        sooner = block_at(state, block_at(state, before).prev).rejoin if early >= 0 else leave
        later = block_at(state, block_at(state, after).next).leave if late >= 0 else rejoin
        sooner_gain = early + drive_time(state, sooner, leave) + out - walk_time(state, sooner, stop)
        later_gain = late + drive_time(state, rejoin, later) + back - walk_time(state, stop, later)
        if late < 0 or (early >= 0 and sooner_gain > later_gain):
            truck += early + drive_time(state, sooner, leave)
            before, leave, out = block_at(state, before).prev, sooner, walk_time(state, sooner, stop)
        else:
            truck += late + drive_time(state, rejoin, later)
            last, after, rejoin, back = after, block_at(state, after).next, later, walk_time(state, stop, later)


@LIBRARY.kernel()
def find_entry(state: State, stop: int, by_driver: bool, by_helper: bool, skip: float, share: float) -> int:
    """Put the best place near a stop in `state.entry`. Returns the nearby stop that led to it, or NOWHERE."""
    settle(state)
    entry, guide, seen, outings = state.entry, NOWHERE, 0, 0
    entry.price = np.inf
    if by_driver:
        _weigh_ride(state, stop, OPENING, 0.0, share)
        _weigh_ride(state, stop, block_at(state, CLOSING).prev, 0.0, share)
    for rank in range(state.route.nearby):
        other, price = state.nearby[stop, rank], entry.price
        if node_at(state, other).block == NOWHERE:
            continue
        weigh_beside(state, stop, other, by_driver, by_helper, skip, share)
        # A new outing is tried beside the nearest stop, and beside the nearest few rides.
        block = node_at(state, other).block
        if by_helper and (seen == 0 or (outings < OUTINGS and not block_at(state, block).walked)):
            outings += 1
            if not _skips(state, skip):
                weigh_outing(state, stop, block if random(state) < 0.5 else block_at(state, block).prev, share)
        guide = other if entry.price < price else guide
        seen += 1
        if seen == NEIGHBORS:
            break
    if by_helper and not seen and not _skips(state, skip):
        weigh_outing(state, stop, OPENING, share)
    state.totals.effort += 10 * seen
    return guide


@kernel(inline=True)
def _skips(state: State, skip: float) -> bool:
    return skip > 0 and random(state) < skip


@kernel(inline=True)
def weigh_beside(
    state: State, stop: int, other: int, by_driver: bool, by_helper: bool, skip: float, share: float
) -> None:
    """Weigh the places on either side of another stop, and if that is the driver's, at the ends of the outings."""
    node = node_at(state, other)
    block, person, record = node.block, node.helper, block_at(state, node.block)
    if by_driver and node.prev == NOWHERE:
        _weigh_ride(state, stop, record.prev, skip, share)
    if by_driver and node.next == NOWHERE:
        _weigh_ride(state, stop, block, skip, share)
    if not record.walked:
        return
    load = stop_at(state, stop).load
    if by_driver if person == DRIVER else by_helper and has_room(state, block, person, 1, load):
        _weigh_lane(state, stop, block, person, node.prev, other, skip, share)
        _weigh_lane(state, stop, block, person, other, node.next, skip, share)
    for helper in range(1, state.route.helpers + 1 if by_helper and person == DRIVER else 0):
        lane = lane_at(state, block, helper)
        if has_room(state, block, helper, 1, load):
            _weigh_lane(state, stop, block, helper, NOWHERE, lane.first, skip, share)
            if lane.count:
                _weigh_lane(state, stop, block, helper, lane.last, NOWHERE, skip, share)


@kernel(inline=True)
def _weigh_lane(
    state: State, stop: int, block: int, person: int, before: int, after: int, skip: float, share: float
) -> None:
    record, lane = block_at(state, block), lane_at(state, block, person)
    here, there = record.leave if before == NOWHERE else before, record.rejoin if after == NOWHERE else after
    way = travel_time(state, person, here, stop)
    work = way + stop_at(state, stop).service + travel_time(state, person, stop, there)
    work += state.route.handover if person != DRIVER and not lane.count else -travel_time(state, person, here, there)
    price = max(0.0, work - lane.slack) + share * work
    if (before == NOWHERE) != (after == NOWHERE):
        price = min(price, _price_with_meeting(state, stop, block, person, after == NOWHERE, share))
    if price < state.entry.price:
        _note(state, price + _untimely(state, stop, here, way), skip, block, person, before, block)


@kernel()
def _price_with_meeting(state: State, stop: int, block: int, person: int, at_end: bool, share: float) -> float:
    """The price of a place at one end of a lane, if the crew then meets at the stop."""
    record, service = block_at(state, block), stop_at(state, stop).service
    beside = record.next if at_end else record.prev
    old, beyond = (
        (record.rejoin, block_at(state, beside).leave) if at_end else (record.leave, block_at(state, beside).rejoin)
    )
    longer, work = _shift_meeting(state, block, at_end, stop, person, service)
    onward = drive_time(state, stop, beyond) - drive_time(state, old, beyond)
    if not at_end:
        onward = drive_time(state, beyond, stop) - drive_time(state, beyond, old)
    price = longer + onward + share * (work + onward)
    if old == beyond and block_at(state, beside).walked:
        other_longer, other_work = _shift_meeting(state, beside, not at_end, stop, NOWHERE, 0.0)
        price = min(price, longer + other_longer + share * (work + other_work))
    return price


@kernel(inline=True)
def _shift_meeting(
    state: State, block: int, at_end: bool, place: int, server: int, service: float
) -> tuple[float, float]:
    """How much longer a block takes with one of its ends elsewhere, and how much more work that is for all."""
    record, longer, work = block_at(state, block), -np.inf, 0.0
    for person in range(state.route.helpers + 1):
        lane, extra = lane_at(state, block, person), service if person == server else 0.0
        if lane.count or person == DRIVER:
            if at_end:
                last = lane.last if lane.count else record.leave
                extra += travel_time(state, person, last, place) - travel_time(state, person, last, record.rejoin)
            else:
                first = lane.first if lane.count else record.rejoin
                extra += travel_time(state, person, place, first) - travel_time(state, person, record.leave, first)
            longer, work = max(longer, extra - lane.slack), work + extra
    return longer, work


@kernel(inline=True)
def _weigh_ride(state: State, stop: int, before: int, skip: float, share: float) -> None:
    price = (detour_after(state, before, stop, stop) + stop_at(state, stop).service) * (1 + share)
    if price < state.entry.price:
        here = block_at(state, before).rejoin
        price += _untimely(state, stop, here, drive_time(state, here, stop))
        _note(state, price, skip, before, DRIVER, NEW_BLOCK, before)


@kernel(inline=True)
def _service_of_ride(state: State, block: int) -> float:
    """Negative for a block that is no ride."""
    return stop_at(state, block_at(state, block).leave).service if is_ride(state, block) else -1.0


@kernel(inline=True)
def _untimely(state: State, stop: int, here: int, way: float) -> float:
    """The price of the stop's own lateness or waiting, by the times of the last replay."""
    if not stop_at(state, stop).timed:
        return 0.0
    arrives = way
    if here < state.totals.stops:
        node = node_at(state, here)
        # In a lane with no windows the replay times only the first stop.
        if node.block != NOWHERE and not lane_at(state, node.block, node.helper).timed:
            here = lane_at(state, node.block, node.helper).first
        arrives += state.notes[here].starts + stop_at(state, here).service
    starts, late = start_of_service(state, stop, arrives)
    return starts - arrives + 3 * late


@kernel(inline=True)
def _note(state: State, price: float, skip: float, block: int, person: int, after: int, last: int) -> None:
    entry = state.entry
    if price < entry.price and not _skips(state, skip):
        entry.price, entry.block, entry.helper, entry.after, entry.last = price, block, person, after, last


@LIBRARY.kernel()
def enter(state: State, stop: int) -> None:
    """Put a stop at `state.entry`."""
    entry = state.entry
    if entry.after != NEW_BLOCK:
        link(state, stop, entry.block, entry.helper, entry.after)
        if entry.helper != DRIVER:
            take_in_rides(state, entry.block, entry.helper)
    elif entry.helper == DRIVER:
        ride_after(state, stop, entry.block)
    else:
        block = ride = open_block(state, entry.block, block_at(state, entry.block).rejoin)
        while entry.last != entry.block and ride != entry.last:
            ride = block_at(state, ride).next
            hand_over_tail(state, lane_at(state, ride, DRIVER).first, block, DRIVER)
        block_at(state, block).rejoin = block_at(state, block_at(state, ride).next).leave
        link(state, stop, block, entry.helper, NOWHERE)
