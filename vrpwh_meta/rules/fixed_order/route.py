"""A problem in the form that kernels read."""

import math
from typing import NamedTuple

import numpy as np

from vrpwh_meta.jit import kernel
from vrpwh_meta.problem.problem import Problem
from vrpwh_meta.support.arrays import Records

STOP = np.dtype(
    [
        ("service", np.float64),
        ("position", np.float64),  # Walk time from the depot.
        # How far a walker who never stops has fallen behind a truck that never stops, by the time that
        # an outing starts or ends with this stop. The first and last use the depot if that is quicker.
        ("leave_lag", np.float64),
        ("rejoin_lag", np.float64),
        ("service_before", np.float64),
        ("drive_before", np.float64),
        ("walk_after", np.float64),
        ("eligible", np.bool_),
    ],
    align=True,
)


class Route(NamedTuple):
    """Stops count from 0. On an open route `lap` is infinite, and with no limit `carry` is the stop count."""

    stops: Records
    lap: float
    drive: float
    scale: float  # The mean service time: the unit of temperatures and tolerances.
    helpers: int
    carry: int


def route_of(problem: Problem) -> Route:
    """Lay a problem out for the kernels."""
    instance = problem.instance
    # No useful plan walks a leg that outlasts the whole day, and a huge one would swamp the sums after it.
    walk = np.minimum(instance.walk, 2 * instance.baseline or 1.0)
    position, lag = np.cumsum(walk), np.cumsum(walk - instance.drive)
    stops = np.zeros(len(instance), STOP)
    stops["service"], stops["eligible"] = instance.service, instance.eligible
    stops["service_before"][1:] = np.cumsum(instance.service[:-1])
    stops["position"] = position[:-1]
    stops["drive_before"] = np.cumsum(instance.drive[:-1])
    stops["walk_after"] = position[-1] - position[:-1]
    stops["leave_lag"] = stops["rejoin_lag"] = lag[:-1]
    stops["leave_lag"][0] = max(lag[0], 0.0)
    stops["rejoin_lag"][-1] = min(lag[-2], lag[-1])
    return Route(
        stops=stops,
        lap=float(position[-1]) if instance.closed else math.inf,
        drive=float(instance.drive.sum()),
        scale=float(instance.service.mean()) or 1.0,
        helpers=int(problem.helpers),
        carry=int(min(problem.carry or len(instance), len(instance))),
    )


@kernel(inline=True)
def offset(route: Route, anchor: int, stop: int) -> float:
    """The walk from an anchor to a stop by the shorter way: positive ahead, negative behind."""
    ahead = route.stops[stop].position - route.stops[anchor].position
    if 2 * ahead > route.lap:
        return ahead - route.lap
    if 2 * ahead < -route.lap:
        return ahead + route.lap
    return ahead


@kernel(inline=True)
def trip_time(route: Route, services: float, behind: float, ahead: float) -> float:
    """A round trip's length, given its furthest offsets. Once they span half a lap, walking round is best."""
    return services + min(2 * (ahead - behind), route.lap)
