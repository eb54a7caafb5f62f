"""Weighs the places for a stop that the driver's loops offer, at the same prices as any other place."""

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.reroute.data.limits import overrun_price
from vrpwh_meta.rules.reroute.data.links import new_loop
from vrpwh_meta.rules.reroute.data.loops import along_loop, end_of_loop, fits_a_loop, may_park, measure_loop
from vrpwh_meta.rules.reroute.data.overheads import parking_time
from vrpwh_meta.rules.reroute.data.state import (
    DRIVER,
    LOOP_LIBRARY,
    base_of,
    group_at,
    lane_at,
    node_at,
    stop_at,
    walk_time,
)
from vrpwh_meta.rules.reroute.edits.entry import ALONE, note, untimely
from vrpwh_meta.search.state import State
from vrpwh_meta.support.arrays import NOWHERE

NEW_LOOP = -1


@LOOP_LIBRARY.kernel()
def weigh_loop_in_gap(state: State, stop: int, before: int, base: int, skip: float, share: float) -> None:
    """Weigh a new loop after a group, from where that one ends or the next begins. It may fill the driver's wait."""
    if not (stop_at(state, stop).walkable and may_park(state, base)):
        return
    record = group_at(state, before)
    walk = walk_time(state, base, stop) + walk_time(state, stop, base)
    work = walk + stop_at(state, stop).service + parking_time(state, base, not record.parked or record.rejoin != base)
    slack = lane_at(state, before, DRIVER).slack if record.rejoin == base else 0.0
    if group_at(state, record.next).leave == base:
        slack = max(slack, lane_at(state, record.next, DRIVER).slack)
    price = max(0.0, work - slack) + share * work
    if price < state.entry.price:
        price += overrun_price(state, DRIVER, walk + stop_at(state, stop).service, walk) if state.route.limited else 0.0
        if note(state, price + untimely(state, stop, record.rejoin, walk / 2), skip, before, DRIVER, ALONE, before):
            state.entry.base = base
            state.entry.loop = new_loop(state)


@LOOP_LIBRARY.kernel()
def weigh_loops(state: State, stop: int, other: int, skip: float, share: float) -> None:
    """Weigh serving a stop while the truck stands for another: on that one's loop, or on a new one.

    For a helper's stop, the truck stands where the helper leaves and rejoins.
    """
    if node_at(state, other).helper != DRIVER:
        group = node_at(state, other).group
        weigh_loop_in_gap(state, stop, group_at(state, group).prev, group_at(state, group).leave, skip, share)
        weigh_loop_in_gap(state, stop, group, group_at(state, group).rejoin, skip, share)
        return
    base = base_of(state, other)
    if base == stop:  # The truck is parked there already.
        _weigh(state, stop, other, node_at(state, end_of_loop(state, other, False)).prev, 0, 0.0, 0.0, skip, share)
    if not stop_at(state, stop).walkable:
        return
    walk = walk_time(state, base, stop) + walk_time(state, stop, base)
    _weigh(state, stop, other, end_of_loop(state, other, True), NEW_LOOP, walk, 0.0, skip, share)
    loop = node_at(state, other).loop
    if not loop:
        return
    count, load, walked, serving = measure_loop(state, end_of_loop(state, other, False))
    if fits_a_loop(state, count + 1, load + stop_at(state, stop).load):
        for forward in range(2):
            beside = along_loop(state, other, forward == 1)
            beside = base if beside == NOWHERE else beside
            here, there = (other, beside) if forward else (beside, other)
            walk = walk_time(state, here, stop) + walk_time(state, stop, there) - walk_time(state, here, there)
            after = other if forward else node_at(state, other).prev
            _weigh(state, stop, other, after, loop, walk, walked + serving, skip, share)


@kernel(inline=True)
def _weigh(
    state: State, stop: int, other: int, after: int, loop: int, walk: float, outing: float, skip: float, share: float
) -> None:
    """One place at the call of `other`. It adds `walk` to a loop that takes `outing` so far."""
    group = node_at(state, other).group
    work = walk + stop_at(state, stop).service
    price = max(0.0, work - lane_at(state, group, DRIVER).slack) + share * work
    if price >= state.entry.price:
        return
    if loop and state.route.limited:
        price += overrun_price(state, DRIVER, outing + work, walk)
    if note(state, price + untimely(state, stop, other, walk / 2), skip, group, DRIVER, after, group):
        state.entry.base = base_of(state, other)
        state.entry.loop = new_loop(state) if loop == NEW_LOOP else loop
