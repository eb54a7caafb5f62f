"""Puts the driver's lane in order after an edit, where it may have loops."""

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.reroute.costs.loops import inner_time
from vrpwh_meta.rules.reroute.data.links import hand_over_tail, new_loop, open_group, set_loop, shift, tie_groups
from vrpwh_meta.rules.reroute.data.loops import along_loop, fits_a_loop
from vrpwh_meta.rules.reroute.data.state import (
    DRIVER,
    LOOP_LIBRARY,
    base_of,
    group_at,
    is_free_stop,
    lane_at,
    node_at,
    stop_at,
)
from vrpwh_meta.search.state import State
from vrpwh_meta.support.arrays import NOWHERE


@LOOP_LIBRARY.kernel()
def tidy_loops(state: State, group: int) -> None:
    """Bring a changed group's loops within the carry, split it if it has no outing, and time the driver's lane."""
    lane = lane_at(state, group, DRIVER)
    stop = lane.first
    while stop != NOWHERE:
        following = node_at(state, stop).next
        if base_of(state, stop) == stop:
            _serve_on_arrival(state, stop)
        stop = following
    stop = lane.first
    while stop != NOWHERE:
        if node_at(state, stop).loop and along_loop(state, stop, False) == NOWHERE:
            _cut_if_overfull(state, stop)
        stop = node_at(state, stop).next
    if lane.count and not group_at(state, group).walked:
        _split_into_calls(state, group)
        if not state.route.break_:  # It may be best taken after a loop, and before the call's own stop is served.
            _go_before_loops(state, group)
    lane.inner = inner_time(state, lane.first)


@kernel(inline=True)
def _serve_on_arrival(state: State, stop: int) -> None:
    """A call serves its own stop first, and on no loop. Only windows and constraints can be a reason not to."""
    node = node_at(state, stop)
    before = node.prev
    timed = stop_at(state, stop).timed + state.route.constraints
    while before != NOWHERE and base_of(state, before) == stop:
        timed += stop_at(state, before).timed
        before = node_at(state, before).prev
    midway = along_loop(state, stop, False) != NOWHERE and along_loop(state, stop, True) != NOWHERE
    if (node.loop or before != node.prev) and not (timed or midway):
        shift(state, stop, node.group, DRIVER, before)
        set_loop(state, stop, stop, 0)


@kernel(inline=True)
def _split_into_calls(state: State, group: int) -> None:
    """Give each call after the first a group of its own. A break falls between groups, so then each loop gets one."""
    lane = lane_at(state, group, DRIVER)
    first = lane.last
    while first != lane.first:
        before = node_at(state, first).prev
        base = base_of(state, first)
        if base_of(state, before) != base or (state.route.break_ and along_loop(state, first, False) == NOWHERE):
            later = open_group(state, group, base)
            hand_over_tail(state, first, later, DRIVER)
            lane_at(state, later, DRIVER).inner = inner_time(state, first)
        first = before


@kernel(inline=True)
def _go_before_loops(state: State, group: int) -> None:
    """A free stop also comes before the groups that are loops from there."""
    record = group_at(state, group)
    lane = lane_at(state, group, DRIVER)
    before = record.prev
    while is_free_stop(state, before) and _is_untimed_at(state, before, lane.first):
        before = group_at(state, before).prev
    if before != record.prev and not (node_at(state, lane.first).loop or lane.timed or state.route.constraints):
        tie_groups(state, record.prev, record.next)
        tie_groups(state, group, group_at(state, before).next)
        tie_groups(state, before, group)


@kernel(inline=True)
def _is_untimed_at(state: State, group: int, base: int) -> bool:
    lane = lane_at(state, group, DRIVER)
    return lane.count > 0 and not lane.timed and base_of(state, lane.first) == base == base_of(state, lane.last)


@kernel(inline=True)
def _cut_if_overfull(state: State, first: int) -> None:
    """Two parts of a loop become one again when what lay between them goes. What is too much gets a new loop."""
    stop = first
    count = 0
    load = 0.0
    while stop != NOWHERE and (stop == first or fits_a_loop(state, count + 1, load + stop_at(state, stop).load)):
        count += 1
        load += stop_at(state, stop).load
        stop = along_loop(state, stop, True)
    loop = 0 if stop == NOWHERE else new_loop(state)
    while stop != NOWHERE:
        following = along_loop(state, stop, True)
        set_loop(state, stop, base_of(state, stop), loop)
        stop = following
