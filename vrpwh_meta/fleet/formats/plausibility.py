"""Looks over a pool that has been read for what no real day is like, as is done for a route."""

from collections.abc import Iterator, Sequence

import numpy as np

from vrpwh_meta.fleet.pool import Pool
from vrpwh_meta.fleet.times import Matrix
from vrpwh_meta.formats.plausibility import of_halves, of_huge_times, of_places, of_services, of_windows
from vrpwh_meta.formats.tables.routes import TableRoute
from vrpwh_meta.problem.streets import WAYS
from vrpwh_meta.problem.windows import shifted


def doubts_of_stops(pool: Pool) -> Iterator[str]:
    """Of the positions, the services and the windows. A window may be on the day of any vehicle."""
    if pool.geographic and pool.coordinates is not None:
        yield from of_places(pool.coordinates[[len(pool), *range(len(pool) + 1)]], pool.ids, ())
    if pool.time_unit == "s":
        yield from of_services(pool.service, pool.ids)
        by_departure = (
            next(of_windows(shifted(pool.windows, -leaves), pool.ids), None)
            for leaves in (0.0, max(vehicle.leaves for vehicle in pool.vehicles))
        )
        if (doubt := next(by_departure)) and next(by_departure):
            yield doubt


def doubts_of_times(pool: Pool) -> Iterator[str]:
    """Of the matrices, among the first depot and the stops."""
    order = np.array([len(pool), *range(len(pool))])
    for way in WAYS:
        if isinstance(times := getattr(pool, way), Matrix):
            own = {way: times.between(order, order)}
            if found := [*of_halves(own), *of_huge_times(own, pool.ids, pool.time_unit)]:
                yield from found
                return  # The walks may be scaled from the drives.


def doubts_of_clocks(routes: Sequence[TableRoute]) -> Iterator[str]:
    """Each route's times count from its own midnight, but a pool has one clock."""
    days, zones = ({route.clock[part] for route in routes} - {None} for part in (0, 1))
    if len(days) > 1:
        yield f"the routes are on {len(days)} different dates, but are pooled as one day. Give each day a file"
    if len(zones) > 1:
        named = " and ".join(sorted(map(str, zones)))
        yield f"the routes' times are in {named}, but are pooled as if on one clock. Write them all in one zone"
