"""The limits on foot: by how much a solution overruns them, and what an edit would pay for adding to that."""

import numpy as np

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.reroute.data.loops import count_loops
from vrpwh_meta.rules.reroute.data.state import (
    DRIVER,
    LIBRARY,
    changing_group,
    group_at,
    lane_at,
    node_at,
    stop_at,
    walk_time,
)
from vrpwh_meta.search.state import State
from vrpwh_meta.support.arrays import NOWHERE

OUTING_WEIGHT = 10.0  # In estimates. A change that does make an outing too long is refused.


@kernel(inline=True)
def outing_time(state: State, group: int, helper: int) -> float:
    """A helper's walking and serving in a group."""
    record, lane = group_at(state, group), lane_at(state, group, helper)
    if not lane.count:
        return 0.0
    return walk_time(state, record.leave, lane.first) + lane.inner + walk_time(state, lane.last, record.rejoin)


@kernel(inline=True)
def outing_walk(state: State, group: int, helper: int) -> float:
    """The walking alone."""
    here, stop, walk = group_at(state, group).leave, lane_at(state, group, helper).first, 0.0
    if stop == NOWHERE:
        return 0.0
    while stop != NOWHERE:
        walk, here, stop = walk + walk_time(state, here, stop), stop, node_at(state, stop).next
    return walk + walk_time(state, here, group_at(state, group).rejoin)


@LIBRARY.kernel()
def count_overruns(state: State, group: int) -> None:
    """Bring the sums up to date with a group's outings and loops."""
    route, record, too_long, too_far = state.route, changing_group(state, group), 0.0, 0.0
    if route.loops:
        too_long = count_loops(state, group)
        too_far = max(0.0, state.sums.walks[DRIVER] - route.max_walk)
    for helper in range(1, route.helpers + 1):
        lane = lane_at(state, group, helper)
        walk = outing_walk(state, group, helper)
        state.sums.walks[helper] += walk - lane.walk
        lane.walk = walk
        too_far += max(0.0, state.sums.walks[helper] - route.max_walk)
        too_long += max(0.0, outing_time(state, group, helper) - route.max_outing)
    too_long = np.ceil(too_long / route.grain) * route.grain  # Whole grains add up exactly.
    state.sums.too_long += too_long - record.too_long
    record.too_long, state.sums.too_far = too_long, too_far


@LIBRARY.kernel()
def overrun_price(state: State, helper: int, outing: float, more_walk: float) -> float:
    """For an outing that takes so long, and by which its walker walks so much more than now."""
    over = state.sums.walks[helper] - state.route.max_walk
    too_far = max(0.0, over + more_walk) - max(0.0, over)
    return OUTING_WEIGHT * max(0.0, outing - state.route.max_outing) + state.totals.walk_weight * too_far


@LIBRARY.kernel()
def price_of_moving(state: State, group: int, at_end: bool, place: int, server: int) -> float:
    """The same for all of a group's outings, if an end moves to a place, at which `server` then serves too."""
    record, price = group_at(state, group), 0.0
    for helper in range(1, state.route.helpers + 1):
        lane = lane_at(state, group, helper)
        if lane.count:
            if at_end:
                more = walk_time(state, lane.last, place) - walk_time(state, lane.last, record.rejoin)
            else:
                more = walk_time(state, place, lane.first) - walk_time(state, record.leave, lane.first)
            service = stop_at(state, place).service if helper == server else 0.0
            price += overrun_price(state, helper, outing_time(state, group, helper) + more + service, more)
    return price


@kernel(inline=True)
def freshest_helper(state: State) -> int:
    """The one who has walked the least, where that counts."""
    found = 1
    for helper in range(2, state.route.helpers + 1 if state.route.limited else 0):
        if state.sums.walks[helper] < state.sums.walks[found]:
            found = helper
    return found
