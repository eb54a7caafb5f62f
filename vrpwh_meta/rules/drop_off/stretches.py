"""Drop-off: the meeting points, as a shortest path over stretches of consecutive stops."""

import numpy as np

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.fixed_order.route import Route
from vrpwh_meta.support.arrays import Records

LONGEST_STRETCH = 256

# Row i describes the best path over the stops before stop i. The loads are per person, not per stop,
# and share the array to spare kernels an argument.
STEP = np.dtype(
    [
        ("cost", np.float64),
        ("first", np.int64),  # Where that path's last stretch starts.
        ("floor", np.float64),  # The least `cost - even_share_before` of this row and the rows above.
        ("load", np.float64),
        ("parcels", np.int64),
    ],
    align=True,
)


def new_path(route: Route) -> Records:
    """Room for `cut_into_stretches` to work in."""
    return np.zeros(max(len(route.stops), route.helpers) + 1, STEP)


@kernel(inline=True)
def stretch_time(route: Route, first: int, last: int, driver: float, helper: float) -> float:
    """What a stretch adds to the drive time, given the services of the driver and the busiest helper."""
    return max(driver, helper + route.stops[last].rejoin_lag - route.stops[first].leave_lag)


@kernel(inline=True)
def even_share_before(route: Route, first: int) -> float:
    """With `even_share_after`: their difference is what a stretch costs if its work divides perfectly."""
    stop = route.stops[first]
    return (stop.service_before + route.helpers * stop.leave_lag) / (route.helpers + 1)


@kernel(inline=True)
def even_share_after(route: Route, last: int) -> float:
    """See `even_share_before`."""
    stop = route.stops[last]
    return (stop.service_before + stop.service + route.helpers * stop.rejoin_lag) / (route.helpers + 1)


@kernel()
def cut_into_stretches(route: Route, slots: Records, path: Records, start: int, end: int, longest: int) -> float:
    """The least time beyond driving for stops `start` to `end` - 1. The cuts are left in `path`."""
    path[start].cost = 0.0
    floor = np.inf
    for last in range(start, end):
        floor = path[last].floor = min(floor, path[last].cost - even_share_before(route, last))
        share = even_share_after(route, last)
        for helper in range(1, route.helpers + 1):
            path[helper].load, path[helper].parcels = 0.0, 0
        best, best_first, driver, busiest = np.inf, last, 0.0, 0.0
        for first in range(last, max(start, last + 1 - longest) - 1, -1):
            if path[first].floor + share >= best:
                break
            helper = slots[first].helper
            if helper == 0:
                driver += route.stops[first].service
            else:
                path[helper].load += route.stops[first].service
                path[helper].parcels += 1
                if path[helper].parcels > route.carry:
                    break
                busiest = max(busiest, path[helper].load)
            cost = path[first].cost + stretch_time(route, first, last, driver, busiest)
            # On a tie the shorter stretch wins, which spares the helpers a walk.
            if cost < best - 1e-11 * route.scale:
                best, best_first = cost, first
        path[last + 1].cost, path[last + 1].first = best, best_first
    return path[end].cost
