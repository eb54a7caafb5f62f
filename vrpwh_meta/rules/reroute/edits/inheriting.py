"""What a crossover can read of its donor's order, and take over from it."""

import numpy as np

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.reroute.costs.meetings import settle
from vrpwh_meta.rules.reroute.data.links import link_row, open_group, set_rejoin, unlink
from vrpwh_meta.rules.reroute.data.state import CLOSING, OPENING, detour_after, group_at
from vrpwh_meta.search.state import State
from vrpwh_meta.support.arrays import NOWHERE


@kernel(inline=True)
def donor_next(state: State, stop: int) -> tuple[int, bool]:
    """See the toolkit."""
    row = 0 if stop == NOWHERE else _row_of(state, stop) + 1
    if row == state.totals.stops:
        return NOWHERE, True
    return state.donor[row].stop, state.donor[row].opens != 0


@kernel(inline=True)
def _row_of(state: State, stop: int) -> int:
    if not state.donor[0].opens:
        raise ValueError("only a crossover has a donor")
    return state.donor_row[stop]


@kernel()
def inherit(state: State, stop: int, count: int) -> None:
    """See the toolkit."""
    donor, first = state.donor, _row_of(state, stop)
    while not donor[first].opens:
        first -= 1
    end = first + 1
    while end < state.totals.stops and (end < first + count or not donor[end].opens):
        end += 1
    for row in range(first, end):
        unlink(state, donor[row].stop)
    settle(state)
    group = _cheapest_gap(state, donor[first].leave, donor[end - 1].rejoin)
    for row in range(first, end):
        if donor[row].opens:
            group = open_group(state, group, donor[row].leave)
            set_rejoin(state, group, donor[row].rejoin)
        link_row(state, donor[row], group)


@kernel(inline=True)
def _cheapest_gap(state: State, enters: int, leaves: int) -> int:
    group, best, least = OPENING, OPENING, np.inf
    while group != CLOSING:
        detour = detour_after(state, group, enters, leaves)
        if detour < least:
            best, least = group, detour
        group = group_at(state, group).next
    return best
