"""The few changes to the linked lists that every edit is made of. Each notes what it leaves to be costed."""

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.reroute.state import (
    ABSENT,
    DRIVER,
    LIBRARY,
    LOOSE,
    STALE,
    block_at,
    changing_block,
    changing_node,
    lane_at,
    node_at,
    stop_at,
    travel_time,
)
from vrpwh_meta.search.state import State, enlist
from vrpwh_meta.support.arrays import NOWHERE


@kernel(inline=True)
def has_room(state: State, block: int, person: int, stops: int, load: float) -> bool:
    """Whether a lane can take so many more stops, with so much more load."""
    lane = lane_at(state, block, person)
    return person == DRIVER or (lane.count + stops <= state.route.carry and lane.load + load <= state.route.carry_load)


@kernel(inline=True)
def may_serve(state: State, person: int, stop: int) -> bool:
    """Whether a stop is open to a member of the crew."""
    return person == DRIVER or stop_at(state, stop).eligible


@kernel(inline=True)
def _detour(state: State, person: int, before: int, stop: int, after: int) -> float:
    """What a stop adds to a lane's inner time."""
    time = stop_at(state, stop).service
    if before != NOWHERE:
        time += travel_time(state, person, before, stop)
    if after != NOWHERE:
        time += travel_time(state, person, stop, after)
        if before != NOWHERE:
            time -= travel_time(state, person, before, after)
    return time


@LIBRARY.kernel()
def link(state: State, stop: int, block: int, person: int, before: int) -> None:
    """Put a stop that is in no lane into one: after another, or first if that is NOWHERE."""
    changing_block(state, block)
    lane, node = lane_at(state, block, person), changing_node(state, stop)
    after = lane.first if before == NOWHERE else node_at(state, before).next
    node.prev, node.next, node.block, node.helper = before, after, block, person
    _tie(state, block, person, before, stop)
    _tie(state, block, person, stop, after)
    lane.count += 1
    lane.timed += stop_at(state, stop).timed
    lane.load += stop_at(state, stop).load
    lane.inner += _detour(state, person, before, stop, after)
    block_at(state, block).walked += person != DRIVER


@LIBRARY.kernel()
def unlink(state: State, stop: int) -> None:
    """Take a stop out of its lane, if it is in one. A block that is left empty stays until it is costed."""
    if node_at(state, stop).block == NOWHERE:
        return
    node = changing_node(state, stop)
    block, person, node.block = node.block, node.helper, NOWHERE
    changing_block(state, block)
    lane = lane_at(state, block, person)
    _tie(state, block, person, node.prev, node.next)
    lane.count -= 1
    lane.timed -= stop_at(state, stop).timed
    lane.load = lane.load - stop_at(state, stop).load if lane.count else 0.0
    lane.inner = lane.inner - _detour(state, person, node.prev, stop, node.next) if lane.count else 0.0
    block_at(state, block).walked -= person != DRIVER


@kernel(inline=True)
def take_out(state: State, stop: int) -> None:
    """Unlink a stop that may stay out for a while. It is put back, at the latest, when the cost is asked for."""
    unlink(state, stop)
    enlist(state, ABSENT, stop)


@kernel(inline=True)
def _tie(state: State, block: int, person: int, before: int, after: int) -> None:
    """Make two stops neighbors in a lane. A new end of the lane calls the meeting place there into question."""
    enlist(state, STALE, block)
    if before == NOWHERE:
        lane_at(state, block, person).first = after
        enlist(state, LOOSE, block)
    else:
        changing_node(state, before).next = after
    if after == NOWHERE:
        lane_at(state, block, person).last = before
        enlist(state, LOOSE, block_at(state, block).next)
    else:
        changing_node(state, after).prev = before


@LIBRARY.kernel()
def tie_blocks(state: State, before: int, after: int) -> None:
    """Make one block follow another."""
    changing_block(state, before)
    changing_block(state, after)
    block_at(state, before).next, block_at(state, after).prev = after, before
    enlist(state, STALE, after)
    enlist(state, LOOSE, after)


@LIBRARY.kernel()
def open_block(state: State, before: int, place: int) -> int:
    """A new, empty block after another, which for now leaves and rejoins at one place."""
    block = state.sums.unused
    changing_block(state, block)
    record, after = block_at(state, block), block_at(state, before).next
    state.sums.unused = record.next
    record.leave = record.rejoin = place
    tie_blocks(state, before, block)
    tie_blocks(state, block, after)
    return block


@LIBRARY.kernel()
def close_block(state: State, block: int) -> None:
    """Drop an empty block."""
    changing_block(state, block)
    record = block_at(state, block)
    tie_blocks(state, record.prev, record.next)
    state.sums.plain -= record.time
    record.prev, record.next, record.time = NOWHERE, state.sums.unused, 0.0
    state.sums.unused = block


@LIBRARY.kernel()
def ride_after(state: State, stop: int, before: int) -> int:
    """Give a stop that is in no lane to the driver, in a new block after another. Returns that block."""
    block = open_block(state, before, stop)
    link(state, stop, block, DRIVER, NOWHERE)
    return block


@LIBRARY.kernel()
def hand_over_tail(state: State, first: int, block: int, person: int) -> None:
    """Move a stop and those after it in its lane to the end of another lane."""
    while first != NOWHERE:
        following = node_at(state, first).next
        unlink(state, first)
        link(state, first, block, person, lane_at(state, block, person).last)
        first = following
