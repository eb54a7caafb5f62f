"""The builder: fills a state from a table of meetings, or from an order and an assignment."""

import numpy as np

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.reroute.costs.keeping import keep
from vrpwh_meta.rules.reroute.costs.meetings import settle
from vrpwh_meta.rules.reroute.data.links import (
    free_after,
    hand_over_tail,
    has_room,
    link,
    open_group,
    set_rejoin,
    tie_groups,
)
from vrpwh_meta.rules.reroute.data.saving import accept_changes
from vrpwh_meta.rules.reroute.data.state import (
    CLOSING,
    DRIVER,
    LOOSE,
    OPENING,
    SPARE_GROUPS,
    forget_changes,
    group_at,
    lane_at,
    node_at,
    stop_at,
    undo,
)
from vrpwh_meta.search.state import REMOVED, State, clear, tolerance
from vrpwh_meta.support.arrays import NOWHERE, Ints, Records

LONGEST_STRETCH = 64  # Free stops that the builder tries to add to an outing.


@kernel()
def _empty(state: State) -> None:
    stops = state.totals.stops
    forget_changes(state)
    clear(state, REMOVED)
    for stop in range(stops):
        node_at(state, stop).group = NOWHERE
    for group in range(2 * stops + SPARE_GROUPS):
        record = group_at(state, group)
        record.prev, record.next, record.walked, record.time = NOWHERE, group + 1, 0, 0.0
        for person in range(state.route.helpers + 1):
            lane = lane_at(state, group, person)
            lane.first, lane.last, lane.count, lane.timed = NOWHERE, NOWHERE, 0, 0
            lane.inner = lane.load = lane.spare = 0.0
    record.next = NOWHERE
    state.sums.unused, state.sums.plain = CLOSING + 1, 0.0
    group_at(state, OPENING).leave = group_at(state, OPENING).rejoin = stops
    group_at(state, CLOSING).leave = group_at(state, CLOSING).rejoin = state.route.home
    tie_groups(state, OPENING, CLOSING)


@kernel()
def load(state: State, table: Records) -> None:
    """Start afresh from a solution, with its meeting places as they are."""
    _empty(state)
    group = OPENING
    for row in range(len(table)):
        if table[row].opens:
            group = open_group(state, group, table[row].leave)
            set_rejoin(state, group, table[row].rejoin)
        link(state, table[row].stop, group, table[row].helper, lane_at(state, group, table[row].helper).last)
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
    group = OPENING
    for stop in order:
        if helper[stop] == DRIVER:
            group = free_after(state, stop, group)
    passed = OPENING
    for stop in order:
        if helper[stop] == DRIVER:
            passed = node_at(state, stop).group
        else:
            home = node_at(state, anchor[stop]).group if helper[anchor[stop]] == DRIVER else passed
            group = _with_room(state, home, helper[stop], stop_at(state, stop).load)
            link(state, stop, group, helper[stop], lane_at(state, group, helper[stop]).last)
    _set_aside(state)
    group = group_at(state, OPENING).next
    while group != CLOSING:
        if group_at(state, group).walked:
            _take_in(state, group, _best_stretch(state, group))
            _set_aside(state)
        group = group_at(state, group).next
    state.totals.best_lateness = np.inf
    tie_groups(state, group_at(state, CLOSING).prev, CLOSING)
    keep(state)


@kernel(inline=True)
def _with_room(state: State, group: int, helper: int, load: float) -> int:
    while group == OPENING or not has_room(state, group, helper, 1, load):
        following = group_at(state, group).next
        if following == CLOSING or lane_at(state, following, DRIVER).count:
            return open_group(state, group, group_at(state, group).rejoin)
        group = following
    return group


@kernel()
def _set_aside(state: State) -> None:
    """As `keep`, without the replay."""
    settle(state)
    accept_changes(state)


@kernel()
def _best_stretch(state: State, group: int) -> int:
    best, least = 0, state.sums.plain
    for taken in range(1, LONGEST_STRETCH):
        if not _take_in(state, group, 1):
            break
        settle(state)
        if state.sums.plain < least - tolerance(state):
            best, least = taken, state.sums.plain
        elif taken > best + 2:
            break
    undo(state)
    return best


@kernel()
def _take_in(state: State, group: int, count: int) -> bool:
    following = group_at(state, group).next
    for _ in range(count):
        if following == CLOSING or group_at(state, following).walked:
            return False
        hand_over_tail(state, lane_at(state, following, DRIVER).first, group, DRIVER)
        following = group_at(state, following).next
    return True
