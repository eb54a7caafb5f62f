"""The builder: fills a state from a table of meetings, or from an order and an assignment."""

import numpy as np

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.reroute.judging import keep
from vrpwh_meta.rules.reroute.links import hand_over_tail, has_room, link, open_block, ride_after, tie_blocks
from vrpwh_meta.rules.reroute.meetings import settle
from vrpwh_meta.rules.reroute.saving import accept_changes
from vrpwh_meta.rules.reroute.state import (
    CLOSING,
    DRIVER,
    LOOSE,
    OPENING,
    SPARE_BLOCKS,
    block_at,
    forget_changes,
    lane_at,
    node_at,
    stop_at,
    undo,
)
from vrpwh_meta.search.state import REMOVED, State, clear, tolerance
from vrpwh_meta.support.arrays import NOWHERE, Ints, Records

LONGEST_STRETCH = 64  # Rides that the builder tries to add to an outing.


@kernel()
def _empty(state: State) -> None:
    stops = state.totals.stops
    forget_changes(state)
    clear(state, REMOVED)
    for stop in range(stops):
        node_at(state, stop).block = NOWHERE
    for block in range(2 * stops + SPARE_BLOCKS):
        record = block_at(state, block)
        record.prev, record.next, record.walked, record.time = NOWHERE, block + 1, 0, 0.0
        for person in range(state.route.helpers + 1):
            lane = lane_at(state, block, person)
            lane.first, lane.last, lane.count, lane.timed = NOWHERE, NOWHERE, 0, 0
            lane.inner = lane.load = lane.spare = 0.0
    state.sums.unused, state.sums.plain = CLOSING + 1, 0.0
    block_at(state, OPENING).leave = block_at(state, OPENING).rejoin = stops
    block_at(state, CLOSING).leave = block_at(state, CLOSING).rejoin = state.route.home
    tie_blocks(state, OPENING, CLOSING)


@kernel()
def load(state: State, table: Records) -> None:
    """Start afresh from a solution, with its meeting places as they are."""
    _empty(state)
    block = OPENING
    for row in range(len(table)):
        if table[row].opens:
            block = open_block(state, block, table[row].leave)
            block_at(state, block).rejoin = table[row].rejoin
        link(state, table[row].stop, block, table[row].helper, lane_at(state, block, table[row].helper).last)
    clear(state, LOOSE)
    state.totals.best_lateness = np.inf
    keep(state)


@kernel()
def build(state: State, order: Ints, anchor: Ints, helper: Ints) -> None:
    """Start afresh from an order and an assignment.

    A helper sets out at or about the anchor, or if that is no stop of the driver's, at the driver's last stop before.
    A full helper makes another outing. Each outing then takes in as many of the driver's next stops as is best.
    """
    _empty(state)
    block = OPENING
    for stop in order:
        if helper[stop] == DRIVER:
            block = ride_after(state, stop, block)
    passed = OPENING
    for stop in order:
        if helper[stop] == DRIVER:
            passed = node_at(state, stop).block
        else:
            home = node_at(state, anchor[stop]).block if helper[anchor[stop]] == DRIVER else passed
            block = _with_room(state, home, helper[stop], stop_at(state, stop).load)
            link(state, stop, block, helper[stop], lane_at(state, block, helper[stop]).last)
    _set_aside(state)
    block = block_at(state, OPENING).next
    while block != CLOSING:
        if block_at(state, block).walked:
            _take_in(state, block, _best_stretch(state, block))
            _set_aside(state)
        block = block_at(state, block).next
    state.totals.best_lateness = np.inf
    tie_blocks(state, block_at(state, CLOSING).prev, CLOSING)
    keep(state)


@kernel(inline=True)
def _with_room(state: State, block: int, helper: int, load: float) -> int:
    while block == OPENING or not has_room(state, block, helper, 1, load):
        following = block_at(state, block).next
        if following == CLOSING or lane_at(state, following, DRIVER).count:
            return open_block(state, block, block_at(state, block).rejoin)
        block = following
    return block


@kernel()
def _set_aside(state: State) -> None:
    """As `keep`, without the replay."""
    settle(state)
    accept_changes(state)


@kernel()
def _best_stretch(state: State, block: int) -> int:
    best, least = 0, state.sums.plain
    for rides in range(1, LONGEST_STRETCH):
        if not _take_in(state, block, 1):
            break
        settle(state)
        if state.sums.plain < least - tolerance(state):
            best, least = rides, state.sums.plain
        elif rides > best + 2:
            break
    undo(state)
    return best


@kernel()
def _take_in(state: State, block: int, rides: int) -> bool:
    following = block_at(state, block).next
    for _ in range(rides):
        if following == CLOSING or block_at(state, following).walked:
            return False
        hand_over_tail(state, lane_at(state, following, DRIVER).first, block, DRIVER)
        following = block_at(state, following).next
    return True
