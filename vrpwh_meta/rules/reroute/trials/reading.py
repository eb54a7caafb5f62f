"""What the toolkit reads of the windows, the schedule and the outings. Each first completes the changes so far."""

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.reroute.costs.replaying import schedule
from vrpwh_meta.rules.reroute.costs.serving import start_of_service
from vrpwh_meta.rules.reroute.data import limits
from vrpwh_meta.rules.reroute.data.state import (
    CLOSING,
    DRIVER,
    OPENING,
    drive_time,
    group_at,
    lane_at,
    node_at,
    stop_at,
    walk_time,
)
from vrpwh_meta.rules.reroute.edits.insertion import complete
from vrpwh_meta.rules.reroute.trials.keeping import appraise, cost
from vrpwh_meta.search.state import State
from vrpwh_meta.support.arrays import NOWHERE


@kernel(inline=True)
def depot_drive_time(state: State, stop: int, back: bool) -> float:
    """From the start depot, or back to the end depot."""
    return drive_time(state, stop, state.route.home) if back else drive_time(state, state.totals.stops, stop)


@kernel(inline=True)
def depot_walk_time(state: State, stop: int, back: bool) -> float:
    """From the start depot, or back to the end depot."""
    return walk_time(state, stop, state.route.home) if back else walk_time(state, state.totals.stops, stop)


@kernel(inline=True)
def load_of(state: State, stop: int) -> float:
    """See the toolkit."""
    return stop_at(state, stop).load


@kernel(inline=True)
def window_count(state: State, stop: int) -> int:
    """See the toolkit."""
    record = stop_at(state, stop)
    return record.last_window - record.first_window + 1 if record.timed else 0


@kernel(inline=True)
def window(state: State, stop: int, index: int) -> tuple[float, float]:
    """See the toolkit."""
    if not 0 <= index < window_count(state, stop):
        raise IndexError("the stop has no window with that index")
    found = state.windows[stop_at(state, stop).first_window + index]
    return found.opens, found.closes


@kernel(inline=True)
def lateness(state: State) -> float:
    """See the toolkit."""
    cost(state)
    return state.sums.lateness


@kernel(inline=True)
def excess(state: State) -> float:
    """See the toolkit."""
    appraise(state)
    return state.sums.excess


@kernel(inline=True)
def service_start(state: State, stop: int) -> float:
    """See the toolkit."""
    cost(state)
    if not state.totals.scheduled:
        schedule(state)
    return state.notes[stop].starts


@kernel(inline=True)
def lateness_of(state: State, stop: int) -> float:
    """See the toolkit."""
    return start_of_service(state, stop, service_start(state, stop))[1]


@kernel()
def next_outing(state: State, stop: int) -> int:
    """See the toolkit."""
    complete(state)
    group, helper = (OPENING, 1) if stop == NOWHERE else (node_at(state, stop).group, node_at(state, stop).helper + 1)
    while group != CLOSING:
        for person in range(helper, state.route.helpers + 1 if group_at(state, group).walked else 0):
            if lane_at(state, group, person).count:
                return lane_at(state, group, person).first
        group, helper = group_at(state, group).next, 1
    return NOWHERE


@kernel(inline=True)
def outing_of(state: State, stop: int) -> int:
    """See the toolkit."""
    complete(state)
    node = node_at(state, stop)
    return NOWHERE if node.helper == DRIVER else lane_at(state, node.group, node.helper).first


@kernel(inline=True)
def next_in_outing(state: State, stop: int) -> int:
    """See the toolkit."""
    complete(state)
    return NOWHERE if node_at(state, stop).helper == DRIVER else node_at(state, stop).next


@kernel(inline=True)
def outing_walk(state: State, stop: int) -> float:
    """See the toolkit."""
    complete(state)
    node = node_at(state, stop)
    return 0.0 if node.helper == DRIVER else limits.outing_walk(state, node.group, node.helper)


@kernel(inline=True)
def meeting_places(state: State, stop: int) -> tuple[int, int]:
    """See the toolkit."""
    complete(state)
    record, stops = group_at(state, node_at(state, stop).group), state.totals.stops
    return record.leave if record.leave < stops else NOWHERE, record.rejoin if record.rejoin < stops else NOWHERE
