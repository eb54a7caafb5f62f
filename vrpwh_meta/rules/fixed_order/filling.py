"""The paper's ways to fill trips, as edits of a state."""

import numpy as np

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.fixed_order.heuristics import expansion
from vrpwh_meta.rules.fixed_order.heuristics.trips import NEIGHBOR, add_neighbor, best_trip
from vrpwh_meta.rules.fixed_order.neighborhoods import nearby, nearby_count
from vrpwh_meta.rules.fixed_order.route import offset
from vrpwh_meta.rules.fixed_order.state import is_free
from vrpwh_meta.search.state import State, kernels_of, random, removed, removed_count
from vrpwh_meta.support.arrays import NOWHERE, Ints, Records

SUBSETS = 300  # Tried for each trip. A search comes by often, so each visit is kept short.


@kernel(allocates=True)
def refill(state: State, anchor: int) -> None:
    """See the toolkit."""
    _refill(state, anchor, np.empty(nearby_count(state, anchor) + 1, NEIGHBOR))


@kernel()
def _refill(state: State, anchor: int, rows: Records) -> None:
    rule = kernels_of(state)
    member = rule.next_in_group(state, anchor)
    while member != NOWHERE:
        following = rule.next_in_group(state, member)
        rule.release(state, member)
        member = following
    for helper in range(1, state.route.helpers + 1):
        count = 0
        for rank in range(nearby_count(state, anchor)):
            stop = nearby(state, anchor, rank)
            if is_free(state, stop):
                count = add_neighbor(state.route, anchor, stop, stop, offset(state.route, anchor, stop), rows, count)
        if count == 0:
            return
        best_trip(state.route, anchor, rows, count, False, SUBSETS)
        for row in range(count):
            if rows[row].chosen:
                rule.assign(state, rows[row].key, anchor, helper)


@kernel(allocates=True)
def expand(state: State, samples: int) -> None:
    """See the toolkit."""
    stops = np.empty(removed_count(state), np.int64)
    _sort_removed(state, stops)
    _expand_into(state, expansion.begin_expansion(stops, samples, int(random(state) * 2.0**53)))


@kernel()
def _sort_removed(state: State, stops: Ints) -> None:
    # By insertion: the list is either short, or a whole block that is in order already.
    for index in range(len(stops)):
        stop, place = removed(state, index), index
        while place > 0 and stops[place - 1] > stop:
            stops[place] = stops[place - 1]
            place -= 1
        stops[place] = stop


@kernel()
def _expand_into(state: State, grown: expansion.Expansion) -> None:
    expansion.expand(state.route, grown, state.dice, 2**62)
    for index in range(len(grown.stops)):
        if grown.role[index] > 0:
            kernels_of(state).assign(state, grown.stops[index], grown.anchor[index], grown.role[index])
