"""Round trips: each anchor heads a linked list of the stops that helpers serve from it."""

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.fixed_order.route import Route, offset, trip_time
from vrpwh_meta.support.arrays import NOWHERE, Ints, Records


@kernel()
def dwell(route: Route, slots: Records, anchor: int) -> tuple[float, int]:
    """How long the truck stands: the longest of the anchor's service and its trips. Also the steps that this took."""
    longest = route.stops[anchor].service
    helper = last_helper = steps = 1
    while helper <= last_helper:
        services = behind = ahead = 0.0
        stop = slots[anchor].next
        while stop != NOWHERE:
            if slots[stop].helper == helper:
                reach = offset(route, anchor, stop)
                behind, ahead = min(behind, reach), max(ahead, reach)
                services += route.stops[stop].service
            last_helper = max(last_helper, slots[stop].helper)
            stop = slots[stop].next
            steps += 1
        longest = max(longest, trip_time(route, services, behind, ahead))
        helper += 1
    return longest, steps


@kernel()
def link_groups(route: Route, anchor: Ints, helper: Ints, slots: Records) -> float:
    """Fill the slots from a feasible assignment, and return the sum of the dwells."""
    for stop in range(len(slots)):
        slots[stop].anchor, slots[stop].helper, slots[stop].next = anchor[stop], helper[stop], NOWHERE
    for stop in range(len(slots)):
        if helper[stop] > 0:
            slots[stop].next = slots[anchor[stop]].next
            slots[anchor[stop]].next = stop
    total = 0.0
    for stop in range(len(slots)):
        slots[stop].dwell = dwell(route, slots, stop)[0] if helper[stop] == 0 else 0.0
        total += slots[stop].dwell
    return total
