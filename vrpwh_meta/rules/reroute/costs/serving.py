"""When a service starts and ends, with its stop's windows."""

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.reroute.data.state import stop_at
from vrpwh_meta.search.state import State


@kernel(inline=True)
def served(state: State, stop: int, arrives: float) -> float:
    """When a service ends. Any lateness is added to the sum."""
    starts, late = start_of_service(state, stop, arrives)
    state.sums.lateness += late
    state.notes[stop].starts = starts
    return starts + stop_at(state, stop).service


@kernel(inline=True)
def start_of_service(state: State, stop: int, arrives: float) -> tuple[float, float]:
    """When a service starts, and how late that is."""
    index = stop_at(state, stop).first_window
    while arrives > state.windows[index].deadline:
        if index == stop_at(state, stop).last_window:
            return arrives, arrives - state.windows[index].closes
        index += 1
    return max(arrives, state.windows[index].opens), 0.0
