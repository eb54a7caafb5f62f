"""The toolkit's edits of whole groups: moving and reversing runs of them, and setting where they meet."""

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.reroute.links import tie_blocks
from vrpwh_meta.rules.reroute.meetings import settle
from vrpwh_meta.rules.reroute.order import reverse_lane
from vrpwh_meta.rules.reroute.state import (
    CLOSING,
    STALE,
    block_at,
    changing_block,
    drive_time,
    lane_at,
    node_at,
)
from vrpwh_meta.search.state import State, enlist, random
from vrpwh_meta.support.arrays import NOWHERE

LONGEST_RUN = 60  # Blocks.


@kernel()
def move_groups(state: State, stop: int, count: int, other: int, backward: bool) -> bool:
    """See the toolkit."""
    first = last = node_at(state, stop).block
    target = node_at(state, other).block
    if first == NOWHERE or target == NOWHERE or first == target:
        return False
    for _ in range(count - 1):
        following = block_at(state, last).next
        if following == CLOSING or following == target:
            break
        last = following
    # Turned round, the run ends with the stop's group, and so goes before the other's.
    before, after = block_at(state, first).prev, block_at(state, last).next
    target = block_at(state, target).prev if backward else target
    if target == last or target == before:
        return False
    start, end = block_at(state, first).leave, block_at(state, last).rejoin
    enters, leaves = (end, start) if backward else (start, end)
    here, there = block_at(state, target).rejoin, block_at(state, block_at(state, target).next).leave
    change = drive_time(state, here, enters) + drive_time(state, leaves, there) - drive_time(state, here, there)
    here, there = block_at(state, before).rejoin, block_at(state, after).leave
    change -= drive_time(state, here, start) + drive_time(state, end, there) - drive_time(state, here, there)
    if _hopeless(state, change):
        return False
    tie_blocks(state, before, after)
    tie_blocks(state, last, block_at(state, target).next)
    tie_blocks(state, target, first)
    if backward:
        _turn_round(state, first, last)
    return True


@kernel(inline=True)
def _hopeless(state: State, change: float) -> bool:
    return (
        change > state.totals.reach + 0.3 * state.route.scale
        and state.kept.makespan == state.kept.plain
        and not state.kept.lateness
    )


@kernel()
def reverse_groups(state: State, stop: int, other: int) -> bool:
    """See the toolkit."""
    first = block = node_at(state, stop).block
    last = node_at(state, other).block
    if first == NOWHERE or last == NOWHERE:
        return False
    here, there = block_at(state, block_at(state, first).prev).rejoin, block_at(state, block_at(state, last).next).leave
    start, end = block_at(state, first).leave, block_at(state, last).rejoin
    change = drive_time(state, here, end) + drive_time(state, start, there)
    if _hopeless(state, change - drive_time(state, here, start) - drive_time(state, end, there)):
        return False
    for _ in range(LONGEST_RUN):
        if block == last:
            _turn_round(state, first, last)
            return True
        block = block_at(state, block).next
        if block == CLOSING:
            break
    return False


@kernel()
def _turn_round(state: State, first: int, last: int) -> None:
    before, following = block_at(state, first).prev, block_at(state, last).next
    block = first
    while True:
        record = block_at(state, block)
        onward = record.next
        tie_blocks(state, block, following)
        record.leave, record.rejoin = record.rejoin, record.leave
        for person in range(state.route.helpers + 1):
            reverse_lane(state, lane_at(state, block, person).first, lane_at(state, block, person).last)
        if block == last:
            break
        following, block = block, onward
    tie_blocks(state, before, last)


@kernel()
def meet(state: State, stop: int, place: int, rejoining: bool) -> bool:
    """Set where a stop's group leaves or rejoins. NOWHERE is the depot, or either of two."""
    settle(state)
    block = node_at(state, stop).block
    if block == NOWHERE or not block_at(state, block).walked:
        return False
    changing_block(state, block)
    record = block_at(state, block)
    if place == NOWHERE:
        place = state.route.home if random(state) < 0.5 else state.totals.stops
    if rejoining:
        record.rejoin = place
    else:
        record.leave = place
    enlist(state, STALE, block)
    enlist(state, STALE, record.next)
    return True
