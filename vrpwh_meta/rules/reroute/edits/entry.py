"""The best place so far in the search for a stop's, which is kept in `state.entry`."""

import numpy as np

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.reroute.costs.serving import start_of_service
from vrpwh_meta.rules.reroute.data.state import lane_at, node_at, stop_at
from vrpwh_meta.search.state import State, random
from vrpwh_meta.support.arrays import NOWHERE

# In place of `entry.after`: a new group that follows `entry.group`. An outing takes in free stops up to `entry.last`.
# With ALONE it has only the stop, at which the truck waits.
NEW_GROUP, ALONE = -2, -3


@kernel(inline=True)
def begin_entry(state: State) -> None:
    """Start the search for a stop's place."""
    state.entry.price = np.inf
    state.entry.turn += 1


@kernel(inline=True)
def skips(state: State, skip: float) -> bool:
    """Whether to overlook a place, with this probability."""
    return skip > 0 and random(state) < skip


@kernel(inline=True)
def untimely(state: State, stop: int, here: int, way: float) -> float:
    """The price of the stop's own lateness or waiting, by the times of the last replay."""
    if not stop_at(state, stop).timed:
        return 0.0
    arrives = way
    if here < state.totals.stops:
        node = node_at(state, here)
        # In a lane with no windows the replay times only the first stop.
        if node.group != NOWHERE and not lane_at(state, node.group, node.helper).timed:
            here = lane_at(state, node.group, node.helper).first
        arrives += state.notes[here].starts + stop_at(state, here).service
    starts, late = start_of_service(state, stop, arrives)
    return starts - arrives + 3 * late


@kernel(inline=True)
def note(state: State, price: float, skip: float, group: int, person: int, after: int, last: int) -> bool:
    """Make a place the entry if it is the cheapest so far, unless it is overlooked. Returns whether it now is."""
    entry = state.entry
    if not price < entry.price or skips(state, skip):
        return False
    entry.price = price
    entry.group = group
    entry.helper = person
    entry.after = after
    entry.last = last
    entry.loop = 0
    return True
