"""The toolkit's functions that every rule has. A group's anchor is its first stop.

A stop that was taken out counts as free, and as a group of its own.
"""

import numpy as np

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.reroute.costs.meetings import settle
from vrpwh_meta.rules.reroute.data.links import free_after, has_room, link, may_serve, open_group, take_out, unlink
from vrpwh_meta.rules.reroute.data.overheads import (
    stand_time,
)
from vrpwh_meta.rules.reroute.data.state import DRIVER, detour_around, group_at, lane_at, node_at, stop_at
from vrpwh_meta.rules.reroute.edits.entry import begin_entry
from vrpwh_meta.rules.reroute.edits.insertion import (
    USUAL_SHARE,
    bring_back,
    enter,
    find_entry,
    weigh_beside,
    weigh_outing,
)
from vrpwh_meta.search.state import REMOVED, State, enlist, random, services_of_group
from vrpwh_meta.support.arrays import NOWHERE


@kernel(inline=True)
def nearby_count(state: State, stop: int) -> int:
    """See the toolkit."""
    return state.route.nearby


@kernel(inline=True)
def nearby(state: State, stop: int, rank: int) -> int:
    """See the toolkit."""
    return state.nearby[np.uint64(stop), np.uint64(rank)]


@kernel(inline=True)
def helper_of(state: State, stop: int) -> int:
    """See the toolkit."""
    return DRIVER if node_at(state, stop).group == NOWHERE else node_at(state, stop).helper


@kernel(inline=True)
def is_free(state: State, stop: int) -> bool:
    """See the toolkit."""
    return node_at(state, stop).group == NOWHERE or not group_at(state, node_at(state, stop).group).walked


@kernel(inline=True)
def anchor_of(state: State, stop: int) -> int:
    """See the toolkit."""
    return stop if is_free(state, stop) else _first_from(state, node_at(state, stop).group, DRIVER)


@kernel(inline=True)
def next_in_group(state: State, stop: int) -> int:
    """Along each lane in turn."""
    node = node_at(state, stop)
    if is_free(state, stop):
        return NOWHERE
    return node.next if node.next != NOWHERE else _first_from(state, node.group, node.helper + 1)


@kernel(inline=True)
def _first_from(state: State, group: int, person: int) -> int:
    for lane in range(person, state.route.helpers + 1):
        if lane_at(state, group, lane).count:
            return lane_at(state, group, lane).first
    return NOWHERE


@kernel()
def waste(state: State, stop: int) -> float:
    """With the drive that leads to the group."""
    settle(state)
    group = node_at(state, stop).group
    if group == NOWHERE:
        return 0.0
    return group_at(state, group).time - services_of_group(state, anchor_of(state, stop)) / (state.route.helpers + 1)


@kernel(inline=True)
def remove(state: State, stop: int) -> None:
    """The stop is out of the plan until it is placed, or the cost is asked for."""
    take_out(state, stop)
    enlist(state, REMOVED, stop)


@kernel()
def release(state: State, stop: int) -> None:
    """The driver serves it just before its group if it led its lane, and else just after."""
    if is_free(state, stop):
        return
    node = node_at(state, stop)
    before = group_at(state, node.group).prev if node.prev == NOWHERE and node.next != NOWHERE else node.group
    unlink(state, stop)
    free_after(state, stop, before)


@kernel()
def join(state: State, stop: int, other: int) -> bool:
    """If the helpers there are full, the stop gets an outing of its own beside the group."""
    if stop == other or not stop_at(state, stop).eligible:
        return False
    bring_back(state, other)
    unlink(state, stop)
    settle(state)
    begin_entry(state)
    weigh_beside(state, stop, other, False, True, 0.0, USUAL_SHARE)
    group = node_at(state, other).group
    if state.entry.price == np.inf:
        weigh_outing(state, stop, group if random(state) < 0.5 else group_at(state, group).prev, USUAL_SHARE)
    enter(state, stop)
    return True


@kernel()
def cheapest_join(state: State, stop: int, skip: float) -> tuple[int, float, float]:
    """The change is an estimate, and the runner-up is to stay free."""
    if not stop_at(state, stop).eligible:
        return NOWHERE, 0.0, 0.0
    find_entry(state, stop, True, False, 0.0, USUAL_SHARE)
    staying, group = state.entry.price, node_at(state, stop).group
    if group != NOWHERE:
        staying = (detour_around(state, group, group, stop, stop) + stand_time(state, stop)) * (1 + USUAL_SHARE)
    other = find_entry(state, stop, False, True, skip, USUAL_SHARE)
    if other == NOWHERE or state.entry.price >= staying:
        return NOWHERE, 0.0, 0.0
    return other, state.entry.price - staying, 0.0


@kernel()
def assign(state: State, stop: int, anchor: int, helper: int) -> None:
    """Last on the helper's outing in the anchor's group, or if that is full, on another outing after it."""
    bring_back(state, anchor)
    if helper_of(state, anchor) != DRIVER or anchor == stop:
        release(state, anchor)
    group = node_at(state, anchor).group
    unlink(state, stop)
    if not has_room(state, group, helper, 1, stop_at(state, stop).load):
        group = open_group(state, group, group_at(state, group).rejoin)
    link(state, stop, group, helper, lane_at(state, group, helper).last)


@kernel()
def exchange(state: State, stop: int, other: int) -> None:
    """See the toolkit."""
    if stop == other:
        return
    bring_back(state, stop)
    bring_back(state, other)
    if node_at(state, other).next == stop:
        stop, other = other, stop
    one, two = node_at(state, stop), node_at(state, other)
    group, person, before = one.group, one.helper, one.prev
    other_group, other_person, other_before = two.group, two.helper, two.prev
    heavier = stop_at(state, other).load - stop_at(state, stop).load
    if (group != other_group or person != other_person) and not (
        may_serve(state, person, other)
        and may_serve(state, other_person, stop)
        and has_room(state, group, person, 0, heavier)
        and has_room(state, other_group, other_person, 0, -heavier)
    ):
        return
    unlink(state, stop)
    if other_before == stop:
        link(state, stop, group, person, other)
        return
    unlink(state, other)
    link(state, other, group, person, before)
    link(state, stop, other_group, other_person, other_before)


@kernel()
def refill(state: State, anchor: int) -> None:
    """See the toolkit."""
    bring_back(state, anchor)
    group = node_at(state, anchor).group
    while group_at(state, group).walked and node_at(state, anchor).group == group:
        release(state, _first_from(state, group, 1))
    fill(state, anchor, False)


@kernel()
def fill(state: State, anchor: int, only_removed: bool) -> None:
    """Send free stops nearby with the helpers, where the driver would not have to wait for them."""
    for rank in range(state.route.nearby):
        stop = nearby(state, anchor, rank)
        wanted = state.notes[stop].listed & 1 << REMOVED or not only_removed
        if wanted and is_free(state, stop) and stop_at(state, stop).eligible:
            settle(state)
            begin_entry(state)
            weigh_beside(state, stop, anchor, False, True, 0.0, 0.0)
            if is_free(state, anchor):
                weigh_outing(state, stop, node_at(state, anchor).group, 0.0)
            if state.entry.price <= 0:
                join(state, stop, anchor)
