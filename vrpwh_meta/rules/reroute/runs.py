"""The toolkit's edits of whole groups: moving and reversing runs of them, and setting where they meet."""

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.reroute.links import tie_blocks
from vrpwh_meta.rules.reroute.meetings import settle
from vrpwh_meta.rules.reroute.order import reverse_lane
from vrpwh_meta.rules.reroute.state import (
    CLOSING,
    OPENING,
    STALE,
    block_at,
    changing_block,
    detour_after,
    detour_around,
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
    target = block_at(state, target).prev if backward else target
    if target == last or target == block_at(state, first).prev:
        return False
    return _move(state, first, last, target, backward)


@kernel()
def refit_groups(state: State, stop: int, count: int, noise: float) -> bool:
    """See the toolkit."""
    first = last = node_at(state, stop).block
    if first == NOWHERE:
        return False
    forward = random(state) < 0.5
    for _ in range(count - 1):
        if forward and block_at(state, last).next != CLOSING:
            last = block_at(state, last).next
        elif not forward and block_at(state, first).prev != OPENING:
            first = block_at(state, first).prev
    start, end, noise = block_at(state, first).leave, block_at(state, last).rejoin, noise * state.route.scale
    target, backward = block_at(state, first).prev, True
    least = detour_around(state, first, last, end, start) + noise * random(state)
    for later in range(2):
        block = block_at(state, last).next if later else block_at(state, block_at(state, first).prev).prev
        for _ in range(LONGEST_RUN):
            if block == NOWHERE or block == CLOSING:
                break
            for turned in range(2):
                price = detour_after(state, block, end, start) if turned else detour_after(state, block, start, end)
                price += noise * random(state) if price < least else 0.0
                if price < least:
                    least, target, backward = price, block, turned == 1
            block = block_at(state, block).next if later else block_at(state, block).prev
    return _move(state, first, last, target, backward)


@kernel()
def _move(state: State, first: int, last: int, target: int, backward: bool) -> bool:
    """Put a run after a block outside it."""
    before = block_at(state, first).prev
    if _hopeless(state, first, last, target, backward):
        return False
    if target != before:
        tie_blocks(state, before, block_at(state, last).next)
        tie_blocks(state, last, block_at(state, target).next)
        tie_blocks(state, target, first)
    if backward:
        _turn_round(state, first, last)
    return True


@kernel(inline=True)
def _hopeless(state: State, first: int, last: int, target: int, backward: bool) -> bool:
    """Whether the extra driving alone rules out a move. Where windows bite, it may well pay."""
    start, end = block_at(state, first).leave, block_at(state, last).rejoin
    enters, leaves = (end, start) if backward else (start, end)
    if target == block_at(state, first).prev:
        change = detour_around(state, first, last, enters, leaves)
    else:
        change = detour_after(state, target, enters, leaves)
    return (
        change - detour_around(state, first, last, start, end) > state.totals.reach + 0.3 * state.route.scale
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
    if _hopeless(state, first, last, block_at(state, first).prev, True):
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
