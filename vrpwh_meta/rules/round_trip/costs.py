"""A round-trip state's groups, and its running cost."""

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.fixed_order.state import STALE, begin, book
from vrpwh_meta.rules.round_trip.groups import dwell, link_groups
from vrpwh_meta.search.state import State, clear
from vrpwh_meta.support.arrays import Ints


@kernel()
def load(state: State, anchor: Ints, helper: Ints) -> None:
    """Start afresh from a feasible assignment."""
    begin(state, link_groups(state.route, anchor, helper, state.slots))


@kernel()
def cost(state: State) -> float:
    """See the toolkit."""
    for index in range(1, state.lists[STALE, 0] + 1):
        stop = state.lists[STALE, index]
        book(state, stop, dwell_at(state, stop) if state.slots[stop].helper == 0 else 0.0)
    clear(state, STALE)
    return state.totals.kept + state.totals.change


@kernel(inline=True)
def dwell_at(state: State, anchor: int) -> float:
    """Work out a group's dwell afresh."""
    time, steps = dwell(state.route, state.slots, anchor)
    state.totals.effort += steps
    return time


@kernel(inline=True)
def anchor_of(state: State, stop: int) -> int:
    """See the toolkit."""
    return state.slots[stop].anchor


@kernel(inline=True)
def next_in_group(state: State, stop: int) -> int:
    """See the toolkit."""
    return state.slots[stop].next
