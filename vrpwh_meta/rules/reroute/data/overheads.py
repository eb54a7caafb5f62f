"""What the terms add to travel and service: the handover, and the parking. The timing and the estimates share these."""

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.reroute.data.state import DRIVER, group_at, lane_at, stop_at, travel_time
from vrpwh_meta.search.state import State


@kernel(inline=True)
def with_handover(state: State, time: float) -> float:
    """A helper takes parcels at the truck before each outing. This is a helper's time or work with that added."""
    return time + state.route.handover


@kernel(inline=True)
def parking_time(state: State, place: int, moved: bool) -> float:
    """The driver parks before serving, unless the truck has not moved since it last parked."""
    return stop_at(state, place).park if moved else 0.0


@kernel(inline=True)
def stand_time(state: State, stop: int) -> float:
    """How long the truck stands at a stop to which it has come for the driver to serve it."""
    return parking_time(state, stop, True) + stop_at(state, stop).service


@kernel(inline=True)
def time_to_serve(state: State, person: int, served: int, stop: int) -> float:
    """From the end of one service to the start of the next."""
    time = travel_time(state, person, served, stop)
    return time + parking_time(state, stop, time > 0) if person == DRIVER else time


@kernel(inline=True)
def free_stop_time(state: State, group: int) -> float:
    """How long the truck stands at a settled free stop."""
    record = group_at(state, group)
    work = lane_at(state, group, DRIVER).inner if state.route.loops else stop_at(state, record.leave).service
    return record.parks + work
