"""Randomized expansion on a free order.

A trip is an outing from a free stop, its anchor, through removed stops near it. The driver serves the anchor and the
next free stops meanwhile, and the trip fits if the helper is back before that is done.
"""

import numpy as np

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.reroute.data.limits import freshest_helper, overrun_price
from vrpwh_meta.rules.reroute.data.links import hand_over_tail, has_room, link, set_rejoin, unlink
from vrpwh_meta.rules.reroute.data.overheads import (
    free_stop_time,
    with_handover,
)
from vrpwh_meta.rules.reroute.data.state import (
    DRIVER,
    LONGEST_TRIP,
    base_of,
    drive_time,
    group_at,
    is_free_stop,
    lane_at,
    node_at,
    stop_at,
    walk_time,
)
from vrpwh_meta.rules.reroute.edits.assigning import fill, is_free
from vrpwh_meta.rules.reroute.edits.insertion import complete
from vrpwh_meta.search.state import REMOVED, State, random, random_nearby, removed, removed_count
from vrpwh_meta.support.arrays import NOWHERE

LONGEST_SPAN = 12  # Free stops that are looked at after the anchor.


@kernel()
def expand(state: State, samples: int) -> None:
    """Each removed stop goes to the driver, and draws trips. The best trip with the least slack is made, and so on."""
    complete(state)
    for index in range(removed_count(state)):
        _sample(state, removed(state, index), samples)
    while True:
        anchor, least = NOWHERE, np.inf
        for index in range(removed_count(state)):
            if state.trips[removed(state, index)].slack < least:
                anchor, least = removed(state, index), state.trips[removed(state, index)].slack
        if anchor == NOWHERE:
            return
        word, state.dice.word = state.dice.word, state.trips[anchor].word
        slack, _, count, last = _draw(state, anchor)
        state.dice.word = word
        if slack == least:
            _make(state, anchor, count, last)
        _sample(state, anchor, samples)  # If an earlier trip took some of its stops, it draws anew.


@kernel()
def _sample(state: State, anchor: int, samples: int) -> None:
    """Note the trip that takes the most service off the driver, for the time that it takes."""
    best, most = state.trips[anchor], 0.0
    best.slack = np.inf
    for _ in range(samples if is_free(state, anchor) else 0):
        word = state.dice.word
        slack, share, _, _ = _draw(state, anchor)
        if slack < np.inf and share >= most:
            best.slack, best.word, most = slack, word, share
    state.totals.effort += 10 * samples


@kernel()
def _draw(state: State, anchor: int) -> tuple[float, float, int, int]:
    """A random trip, in `state.trip`. Gives its slack, its share of service, its length and the driver's last group."""
    group, here, count, walk, service, load = node_at(state, anchor).group, anchor, 0, 0.0, 0.0, 0.0
    for _ in range(1 + int(random(state) ** 2 * LONGEST_TRIP) if is_free(state, anchor) else 0):
        stop = random_nearby(state, here)
        own, listed = stop_at(state, stop), state.notes[stop].listed & 1 << REMOVED
        if listed and own.eligible and is_free(state, stop) and stop != anchor and not _on_trip(state, stop, count):
            if not has_room(state, group, 1, count + 1, load + own.load):
                break
            state.trip[count], walk, here, count = stop, walk + walk_time(state, here, stop), stop, count + 1
            service, load = service + own.service, load + own.load
    place, busy, last = anchor, free_stop_time(state, group), group
    for _ in range(LONGEST_SPAN if count else 0):
        walked = walk + walk_time(state, here, place)
        slack = busy - with_handover(state, 0.0) - service - walked
        if slack >= 0 and overrun_price(state, freshest_helper(state), service + walked, walked) == 0:
            return slack, service / busy if busy else 0.0, count, last
        group = group_at(state, group).next
        if not is_free_stop(state, group):
            break
        stop = group_at(state, group).leave
        if not _on_trip(state, stop, count):
            place, busy, last = stop, busy + drive_time(state, place, stop) + free_stop_time(state, group), group
    return np.inf, 0.0, 0, NOWHERE


@kernel(inline=True)
def _on_trip(state: State, stop: int, count: int) -> bool:
    found = False
    for index in range(count):
        found |= state.trip[index] == stop
    return found


@kernel(inline=True)
def _make(state: State, anchor: int, count: int, last: int) -> None:
    """Any other helpers then take what fits beside it."""
    group, helper = node_at(state, anchor).group, freshest_helper(state)
    for index in range(count):
        unlink(state, state.trip[index])
        link(state, state.trip[index], group, helper, lane_at(state, group, helper).last)
    taken = group
    while taken != last:
        taken = group_at(state, taken).next
        hand_over_tail(state, lane_at(state, taken, DRIVER).first, group, DRIVER)
    set_rejoin(state, group, base_of(state, lane_at(state, group, DRIVER).last))
    if state.route.helpers > 1:
        fill(state, anchor, True)
    complete(state)
