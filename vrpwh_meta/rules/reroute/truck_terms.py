"""The constraints that a fleet adds to a truck's search: its load through the day, and the cost of its driving."""

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.reroute.data.state import CLOSING, DRIVER, OPENING, drive_time, group_at, lane_at, node_at
from vrpwh_meta.search.constraint import constraint
from vrpwh_meta.search.state import State
from vrpwh_meta.support.arrays import NOWHERE, Floats

OVERTIME = 1000.0  # What each unit counts as, against one of the day's length.


@constraint("the truck's load")
@kernel()
def overload(state: State, params: Floats) -> float:
    """By how much each trip is overloaded, and how many reloads find a helper away.

    `params` marks the stops that are reloads. For each measure it then has every delivery and every pickup, as shares
    of the capacity. A helper takes deliveries off the truck on leaving it, and brings pickups on rejoining.
    """
    count = state.totals.stops
    excess = 0.0
    for deliveries in range(count, len(params), 2 * count):
        pickups = deliveries + count
        loaded = gained = most_gained = 0.0
        group = group_at(state, OPENING).next
        while group != CLOSING:
            collected = 0.0
            for helper in range(1, state.route.helpers + 1):
                stop = lane_at(state, group, helper).first
                while stop != NOWHERE:
                    loaded += params[deliveries + stop]
                    gained -= params[deliveries + stop]
                    collected += params[pickups + stop]
                    stop = node_at(state, stop).next
            stop = lane_at(state, group, DRIVER).first
            while stop != NOWHERE:
                if params[stop]:
                    excess += max(0.0, loaded + most_gained - 1) + (group_at(state, group).walked > 0)
                    loaded = gained = most_gained = 0.0
                loaded += params[deliveries + stop]
                gained += params[pickups + stop] - params[deliveries + stop]
                most_gained = max(most_gained, gained)
                stop = node_at(state, stop).next
            gained += collected
            most_gained = max(most_gained, gained)
            group = group_at(state, group).next
        excess += max(0.0, loaded + most_gained - 1)
    return excess


@constraint("the cost of driving", price=1.0)
@kernel()
def driving(state: State, params: Floats) -> float:
    """`params` has what a unit of driving counts as, and the longest day, which no saving in driving may break."""
    driven = 0.0
    here = state.totals.stops
    group = group_at(state, OPENING).next
    while group != CLOSING:
        driven += drive_time(state, here, group_at(state, group).leave)
        here = group_at(state, group).leave
        stop = lane_at(state, group, DRIVER).first
        while stop != NOWHERE:
            driven += drive_time(state, here, node_at(state, stop).base)
            here = node_at(state, stop).base
            stop = node_at(state, stop).next
        driven += drive_time(state, here, group_at(state, group).rejoin)
        here = group_at(state, group).rejoin
        group = group_at(state, group).next
    driven += drive_time(state, here, state.route.home)
    return params[0] * driven + OVERTIME * max(0.0, state.sums.makespan - params[1])
